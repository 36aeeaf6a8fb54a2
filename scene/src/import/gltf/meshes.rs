//! Mesh primitives.

use std::sync::Arc;

use gltf::json;
use gltf::json::mesh::{Mode, Semantic};
use gltf::json::validation::Checked;
use rayon::prelude::*;
use ronder_source::Diagnostic;

use super::Document;
use crate::geometry::add_tangents;
use crate::{Mesh, MeshData, Topology};

pub(super) struct Primitive {
    pub mesh: Arc<Mesh>,
    pub material: Option<json::Index<json::Material>>,
}

/// The primitives of each mesh.
pub(super) fn read_all(document: &Document) -> Result<Vec<Vec<Primitive>>, Diagnostic> {
    let read_mesh = |mesh: &json::Mesh| {
        mesh.primitives.par_iter().filter_map(|primitive| read(document, primitive).transpose()).collect()
    };
    document.root.meshes.par_iter().map(read_mesh).collect()
}

/// A primitive with no positions is allowed, and draws nothing.
fn read(document: &Document, primitive: &json::mesh::Primitive) -> Result<Option<Primitive>, Diagnostic> {
    let attribute = |semantic| primitive.attributes.get(&Checked::Valid(semantic)).copied();
    let Some(positions) = attribute(Semantic::Positions) else { return Ok(None) };
    macro_rules! floats {
        ($semantic:expr, $fill:expr) => {
            attribute($semantic).map_or(Ok(Vec::new()), |accessor| document.floats(accessor, $fill))?
        };
    }
    let positions = document.floats(positions, [0.0; 3])?;
    let order = primitive
        .indices
        .map_or_else(|| Ok((0..positions.len() as u32).collect()), |indices| document.indices(indices))?;
    let (topology, indices) = as_list(document.valid(primitive.mode, "primitive mode")?, order);
    let mut data = MeshData {
        topology,
        indices,
        positions,
        normals: floats!(Semantic::Normals, [0.0; 3]),
        tangents: floats!(Semantic::Tangents, [1.0; 4]),
        uvs: [floats!(Semantic::TexCoords(0), [0.0; 2]), floats!(Semantic::TexCoords(1), [0.0; 2])],
        colors: floats!(Semantic::Colors(0), [1.0; 4]),
    };
    data.check().map_err(|error| document.corrupt(error.message()))?;
    if let Some(map) = primitive
        .material
        .map(|material| document.get(material))
        .transpose()?
        .and_then(|material| material.normal_texture.as_ref())
    {
        add_tangents(&mut data, map.tex_coord.min(1) as usize);
    }
    Ok(Some(Primitive { mesh: Arc::new(Mesh::of_checked(data)), material: primitive.material }))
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
            order.extend(order.first().copied().filter(|_| mode == Mode::LineLoop));
            (Topology::Lines, order.windows(2).flatten().copied().collect())
        }
        Mode::TriangleStrip => {
            let triangles = order
                .windows(3)
                .enumerate()
                .flat_map(|(index, three)| [three[0], three[1 + index % 2], three[2 - index % 2]]);
            (Topology::Triangles, triangles.collect())
        }
        Mode::TriangleFan => {
            (Topology::Triangles, order.windows(2).skip(1).flat_map(|two| [two[0], two[1], order[0]]).collect())
        }
    }
}
