//! Mesh primitives.

use std::sync::Arc;

use gltf::json;
use gltf::json::mesh::{Mode, Semantic};
use gltf::json::validation::Checked;
use rayon::prelude::*;
use ronder_source::Diagnostic;

use super::{Document, materials};
use crate::geometry::{Deformer, Influence, MorphTarget, add_tangents};
use crate::{Mesh, MeshData, Topology};

pub(super) struct Primitive {
    pub mesh: Arc<Mesh>,
    pub material: Option<json::Index<json::Material>>,
}

/// The primitives of each mesh.
pub(super) fn read_all(document: &Document) -> Result<Vec<Vec<Primitive>>, Diagnostic> {
    let read_mesh = |mesh: &json::Mesh| {
        let primitives = mesh
            .primitives
            .par_iter()
            .map(|primitive| read(document, primitive));
        primitives
            .inspect(|_| document.progress.step())
            .filter_map(Result::transpose)
            .collect()
    };
    document.root.meshes.par_iter().map(read_mesh).collect()
}

/// A primitive with no positions is allowed, and draws nothing.
fn read(
    document: &Document,
    primitive: &json::mesh::Primitive,
) -> Result<Option<Primitive>, Diagnostic> {
    let attribute = |semantic| primitive.attributes.get(&Checked::Valid(semantic)).copied();
    let Some(positions) = attribute(Semantic::Positions) else {
        return Ok(None);
    };
    macro_rules! floats {
        ($semantic:expr, $fill:expr) => {
            attribute($semantic)
                .map_or(Ok(Vec::new()), |accessor| document.floats(accessor, $fill))?
        };
    }
    let positions: Vec<glam::Vec3> = document.floats(positions, [0.0; 3])?;
    let order = match primitive.indices {
        Some(accessor) => document.indices(accessor)?,
        None => (0..positions.len() as u32).collect(),
    };
    let (topology, indices) = as_list(document.valid(primitive.mode, "primitive mode")?, order);
    let needs = match primitive.material {
        Some(material) => materials::needs(&materials::to_json(document.get(material)?)),
        None => materials::needs(&serde_json::Value::Null),
    };
    let mut data = MeshData {
        topology,
        indices,
        sources: (0..positions.len() as u32).collect(),
        positions,
        normals: floats!(Semantic::Normals, [0.0; 3]),
        tangents: floats!(Semantic::Tangents, [1.0; 4]),
        uvs: [
            floats!(Semantic::TexCoords(needs.uv_sets[0]), [0.0; 2]),
            floats!(Semantic::TexCoords(needs.uv_sets[1]), [0.0; 2]),
        ],
        colors: floats!(Semantic::Colors(0), [1.0; 4]),
        ..MeshData::default()
    };
    data.check()
        .map_err(|error| document.corrupt(error.message()))?;
    if let Some(uv_set) = needs.tangents {
        add_tangents(&mut data, uv_set);
    }
    let sources = std::mem::take(&mut data.sources);
    let mut targets = Vec::new();
    for target in primitive.targets.iter().flatten() {
        targets.push(MorphTarget {
            positions: by_source(document, target.positions, &sources)?,
            normals: by_source(document, target.normals, &sources)?,
            tangents: by_source(document, target.tangents, &sources)?,
        });
    }
    let mut influences = Vec::new();
    while let Some(joints) = attribute(Semantic::Joints(influences.len() as u32))
        && let Some(weights) = attribute(Semantic::Weights(influences.len() as u32))
    {
        influences.push(read_influences(document, joints, weights, &sources)?);
    }
    let mesh = if targets.is_empty() && influences.is_empty() {
        Mesh::of_checked(data)
    } else {
        let deformer = Deformer::new(&data.positions, targets, influences);
        Mesh::of_deformable(data, deformer)
    };
    Ok(Some(Primitive {
        mesh: Arc::new(mesh),
        material: primitive.material,
    }))
}

fn read_influences(
    document: &Document,
    joints: json::Index<json::Accessor>,
    weights: json::Index<json::Accessor>,
    sources: &[u32],
) -> Result<Vec<Influence>, Diagnostic> {
    let joints: Vec<[f32; 4]> = by_source(document, Some(joints), sources)?;
    let weights: Vec<[f32; 4]> = by_source(document, Some(weights), sources)?;
    let mut influences = Vec::with_capacity(sources.len());
    for (joints, weights) in joints.into_iter().zip(weights) {
        let joints = joints.map(|joint| joint as u16);
        // The specification forbids negative weights, with which a vertex could leave its bounds.
        let weights = weights.map(|weight| weight.max(0.0));
        influences.push(Influence { joints, weights });
    }
    Ok(influences)
}

/// An attribute for the vertices as they are after some were split.
fn by_source<const N: usize, T: From<[f32; N]> + Copy>(
    document: &Document,
    accessor: Option<json::Index<json::Accessor>>,
    sources: &[u32],
) -> Result<Vec<T>, Diagnostic> {
    let Some(accessor) = accessor else {
        return Ok(Vec::new());
    };
    let values: Vec<T> = document.floats(accessor, [0.0; N])?;
    let split = sources
        .iter()
        .map(|&source| values.get(source as usize).copied())
        .collect::<Option<_>>();
    split.ok_or_else(|| document.corrupt("a morph target or a skin lacks some vertices"))
}

/// Turns strips, fans and loops into plain lists.
fn as_list(mode: Mode, mut order: Vec<u32>) -> (Topology, Vec<u32>) {
    let whole = |topology: Topology, mut order: Vec<u32>| {
        order.truncate(order.len() - order.len() % topology.corners());
        (topology, order)
    };
    match mode {
        Mode::Points => whole(Topology::Points, order),
        Mode::Lines => whole(Topology::Lines, order),
        Mode::Triangles => whole(Topology::Triangles, order),
        Mode::LineStrip | Mode::LineLoop => {
            if mode == Mode::LineLoop
                && let Some(&first) = order.first()
            {
                order.push(first);
            }
            let lines = order.windows(2).flatten().copied();
            (Topology::Lines, lines.collect())
        }
        Mode::TriangleStrip => {
            let mut indices = Vec::new();
            for (index, three) in order.windows(3).enumerate() {
                // Every other triangle of a strip is wound the other way.
                let odd = index % 2;
                indices.extend([three[0], three[1 + odd], three[2 - odd]]);
            }
            (Topology::Triangles, indices)
        }
        Mode::TriangleFan => {
            let mut indices = Vec::new();
            for two in order.windows(2).skip(1) {
                indices.extend([two[0], two[1], order[0]]);
            }
            (Topology::Triangles, indices)
        }
    }
}
