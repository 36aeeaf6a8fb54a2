//! A scene's objects, flattened into instances and batches, with a tree to cull them by.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use glam::DAffine3;
use ronder_graph::Diagnostic;
use ronder_graph::node::{Data, Node, Table};
use ronder_scene::spatial::{Aabb, Bvh};
use ronder_scene::{Material, Mesh, Scene};

use super::materials::{self, Switches};
use super::meshes::{MeshBuffers, Placement};

#[derive(Default)]
pub(crate) struct Content {
    pub instances: Vec<Placed>,
    pub batches: Vec<Batch>,
    pub tree: Bvh,
    pub has_emission: bool,
    /// What this was made from.
    source: Option<Scene>,
    /// What the buffers hold.
    meshes: Vec<Arc<Mesh>>,
    placements: Vec<Placement>,
}

pub(crate) struct Placed {
    pub transform: DAffine3,
    pub bounds: Aabb,
    pub batch: u32,
}

/// What instances must have in common to be drawn together.
pub(crate) struct Batch {
    pub mesh: Arc<Mesh>,
    pub placement: Placement,
    /// The row of the material table.
    pub material: usize,
    pub switches: Switches,
    pub is_double_sided: bool,
    /// A mirrored instance has its front faces wound clockwise.
    pub is_mirrored: bool,
}

pub(super) fn declare(node: &mut Node, source: Data<Scene>) -> Result<(Data<Content>, MeshBuffers, Table), Diagnostic> {
    let settings = materials::Settings::new(node.get("anisotropy")?, node.limits().max_texture_dimension_2d);
    let mut task = node.task("content").reads(source);
    let (buffers, table) = (MeshBuffers::declare(&mut task), task.table("materials", materials::COLUMNS));
    let content = task.run(move |context, content: &mut Content| {
        let scene = context.data(source)?.clone();
        if content.source.as_ref().is_some_and(|before| before.shares_objects_with(&scene)) {
            context.unchanged();
            return Ok(());
        }
        let (mut meshes, mut materials, mut batches) =
            (Numbering::default(), Numbering::default(), Numbering::default());
        content.instances.clear();
        scene.for_each_instance(|instance| {
            let mesh = meshes.number(Arc::as_ptr(instance.mesh), instance.mesh);
            let material = materials.number(Arc::as_ptr(instance.material), instance.material);
            let key = (mesh, material, instance.transform.matrix3.determinant() < 0.0);
            let batch = batches.number(key, key) as u32;
            content.instances.push(Placed { transform: instance.transform, bounds: instance.bounds(), batch });
        });
        content.instances.retain(|instance| instance.bounds.radius().is_finite());

        let (meshes, materials): (Vec<&Arc<Mesh>>, Vec<&Arc<Material>>) = (meshes.items, materials.items);
        if content.source.is_none()
            || !meshes.iter().copied().map(Arc::as_ptr).eq(content.meshes.iter().map(Arc::as_ptr))
        {
            content.meshes = meshes.iter().copied().cloned().collect();
            content.placements = buffers.write(context, &content.meshes)?;
        }
        context
            .write_table(table, materials.iter().map(|material| settings.row(material)).collect::<Result<_, _>>()?)?;
        let batch = |(mesh, material, is_mirrored): (usize, usize, bool)| Batch {
            mesh: meshes[mesh].clone(),
            placement: content.placements[mesh],
            material,
            switches: Switches::of(materials[material], meshes[mesh]),
            is_double_sided: materials[material].double_sided,
            is_mirrored,
        };
        content.batches = batches.items.into_iter().map(batch).collect();
        content.has_emission = materials.iter().any(|material| material.emission != glam::Vec3::ZERO);
        content.tree = Bvh::new(content.instances.iter().map(|instance| instance.bounds));
        content.source = Some(scene.clone());
        Ok(())
    });
    Ok((content, buffers, table))
}

/// Numbers things in the order that they first appear.
struct Numbering<K, T> {
    numbers: HashMap<K, usize>,
    items: Vec<T>,
}

impl<K, T> Default for Numbering<K, T> {
    fn default() -> Self {
        Self { numbers: HashMap::new(), items: Vec::new() }
    }
}

impl<K: Eq + Hash, T> Numbering<K, T> {
    fn number(&mut self, key: K, item: T) -> usize {
        *self.numbers.entry(key).or_insert_with(|| {
            self.items.push(item);
            self.items.len() - 1
        })
    }
}
