//! Reads geometry back out of a pipeline.

use std::sync::Arc;

use glam::Vec3;
use ronder_graph::headless::Gpu;
use ronder_graph::wgpu::util::DrawIndexedIndirectArgs;
use ronder_graph::{Code, Diagnostic, Renderer};
use ronder_scene::{Material, Mesh, MeshData, Model, Object, Scene};

use crate::scene::{ATTRIBUTES, Content, Generated};

/// The geometry of a wanted output that is a `Scene`, a `Surface` or a `Solution`, as the last frame had it, with no
/// materials.
///
/// [`Scene::export`] writes it to a file.
pub fn read_geometry(gpu: &Gpu, renderer: &Renderer, output: &str) -> Result<Scene, Diagnostic> {
    if let Some(colored) = crate::radiosity::read_colored(gpu, renderer, output)? {
        return Ok(colored);
    }
    let (content, is_whole_scene) = match renderer.output_data::<Content>(output) {
        Ok(content) => (content, true),
        Err(_) => (content_of_surface(renderer, output)?, false),
    };
    let surfaces = read_surfaces(gpu, renderer, output, content.volumes.len())?;
    let mut scene = Scene::new();
    let material = Arc::new(Material::default());
    let object = |mesh: &Arc<Mesh>| Object::new(Model::of_mesh(mesh.clone(), material.clone()));
    if !is_whole_scene {
        for surface in &surfaces {
            scene.add(object(surface));
        }
        return Ok(scene);
    }
    for (_, placed) in content.in_order() {
        if !placed.is_finest() {
            continue;
        }
        let batch = content.batch_of(placed);
        let surface = batch.volume.and_then(|volume| surfaces.get(volume));
        scene.add(object(surface.unwrap_or(&batch.mesh)).transform(placed.transform));
    }
    Ok(scene)
}

fn content_of_surface<'a>(renderer: &'a Renderer, output: &str) -> Result<&'a Content, Diagnostic> {
    renderer
        .output_data(&format!("{output}#content"))
        .map_err(|_| {
            Diagnostic::error(
                Code::WrongType,
                format!("the output `{output}` is not geometry"),
            )
            .with_help(
                "use `--show` to name a `Scene` or a `Surface`, such as `scene` or `surface`",
            )
        })
}

/// One for each volume, or none if no node has made any.
fn read_surfaces(
    gpu: &Gpu,
    renderer: &Renderer,
    output: &str,
    count: usize,
) -> Result<Vec<Arc<Mesh>>, Diagnostic> {
    let read = |part| gpu.read_buffer(renderer, &format!("{output}#{part}"));
    if renderer.output_buffer(&format!("{output}#draws")).is_err() {
        return Ok(Vec::new());
    }
    let draws = read("draws")?;
    let attributes = read("attributes")?;
    let indices: Vec<u32> = bytemuck::pod_collect_to_vec(&read("indices")?);
    let positions: Vec<f32> = bytemuck::pod_collect_to_vec(&read("positions")?);
    let position = |vertex: usize| Vec3::from_slice(&positions[3 * vertex..]);
    let normal = |vertex: usize| {
        let start = vertex * ATTRIBUTES.stride() as usize;
        let packed: [i16; 3] = bytemuck::pod_read_unaligned(&attributes[start..start + 6]);
        Vec3::from(packed.map(f32::from)).normalize_or_zero()
    };
    let mut surfaces = Vec::new();
    for volume in 0..count {
        let start = Generated::arguments_offset(volume) as usize;
        let end = Generated::arguments_offset(volume + 1) as usize;
        let draw: DrawIndexedIndirectArgs = bytemuck::pod_read_unaligned(&draws[start..end]);
        let own = &indices[draw.first_index as usize..][..draw.index_count as usize];
        let first = own.iter().copied().min().unwrap_or(0);
        let end = own.iter().max().map_or(0, |last| last + 1);
        let vertices = first as usize..end as usize;
        let mut data = MeshData::triangles(
            vertices.clone().map(position).collect(),
            own.iter().map(|index| index - first).collect(),
        );
        data.normals = vertices.map(normal).collect();
        surfaces.push(Arc::new(Mesh::new(data)?));
    }
    Ok(surfaces)
}
