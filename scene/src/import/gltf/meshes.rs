//! Mesh primitives.

use std::sync::Arc;

use gltf::json;
use gltf::json::mesh::{Mode, Semantic};
use gltf::json::validation::Checked;
use rayon::prelude::*;
use ronder_source::Diagnostic;
use serde_json::Value;

use super::attributes::Vertices;
use super::passed_over::Omission;
use super::{Document, materials};
use crate::geometry::{Deformer, Influence, MorphTarget, add_tangents};
use crate::{Mesh, MeshData, Topology};

const MORE_UVS_WITH_COLORS: Omission = Omission {
    problem: "has vertex colours beside more than two sets of coordinates in one material, so the second set stands in for",
    help: "remove the colours, or bake the maps to two sets",
};
const MORE_UVS_OUT_OF_RANGE: Omission = Omission {
    problem: "has values outside −1.5 to 2.5, which are clamped, in a material's third or fourth set of coordinates",
    help: "scale them with KHR_texture_transform instead",
};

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
    let positions: Vec<glam::Vec3> = document.floats(positions, [0.0; 3])?;
    let order = match primitive.indices {
        Some(accessor) => document.indices(accessor)?,
        None => (0..positions.len() as u32).collect(),
    };
    let (topology, indices) = as_list(document.valid(primitive.mode, "primitive mode")?, order);
    let needs = materials::needs(find_material(document, primitive)?);
    let vertices = Vertices {
        document,
        count: positions.len(),
    };
    let uvs = |set| vertices.read(attribute(Semantic::TexCoords(set)), "TEXCOORD", [0.0; 2]);
    let mut data = MeshData {
        topology,
        indices,
        sources: (0..positions.len() as u32).collect(),
        positions,
        normals: vertices.read(attribute(Semantic::Normals), "NORMAL", [0.0; 3]),
        tangents: vertices.read(attribute(Semantic::Tangents), "TANGENT", [1.0; 4]),
        uvs: [0, 1].map(|slot| uvs(needs.uv_sets[slot])),
        more_uvs: [2, 3].map(|slot| needs.uv_sets.get(slot).map_or(Vec::new(), |&set| uvs(set))),
        colors: vertices.read(attribute(Semantic::Colors(0)), "COLOR", [1.0; 4]),
        ..MeshData::default()
    };
    data.check()
        .map_err(|error| document.corrupt(error.message()))?;
    warn_of_more_uvs(document, &data, &needs.uv_sets);
    if let Some(uv_set) = needs.tangents {
        add_tangents(&mut data, uv_set);
    }
    let sources = std::mem::take(&mut data.sources);
    let mut targets = Vec::new();
    for target in primitive.targets.iter().flatten() {
        let offsets = |accessor| vertices.read_split(accessor, "morph target", &sources);
        targets.push(MorphTarget {
            positions: offsets(target.positions),
            normals: offsets(target.normals),
            tangents: offsets(target.tangents),
        });
    }
    let mut influences = Vec::new();
    while let Some(joints) = attribute(Semantic::Joints(influences.len() as u32))
        && let Some(weights) = attribute(Semantic::Weights(influences.len() as u32))
        && let Some(set) = read_influences(&vertices, joints, weights, &sources)
    {
        influences.push(set);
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

fn warn_of_more_uvs(document: &Document, data: &MeshData, uv_sets: &[u32]) {
    for (uvs, set) in data.more_uvs.iter().zip(&uv_sets[2..]) {
        let mut values = uvs.iter().flat_map(|uv| uv.to_array());
        if !data.colors.is_empty() {
            document
                .passed_over
                .note(MORE_UVS_WITH_COLORS, format!("TEXCOORD_{set}"));
        } else if values.any(|value| !MeshData::MORE_UVS_RANGE.contains(&value)) {
            document
                .passed_over
                .note(MORE_UVS_OUT_OF_RANGE, format!("TEXCOORD_{set}"));
        }
    }
}

/// The default material has no JSON.
fn find_material<'a>(
    document: &'a Document,
    primitive: &json::mesh::Primitive,
) -> Result<&'a Value, Diagnostic> {
    let Some(index) = primitive.material.map(|index| index.value()) else {
        return Ok(&Value::Null);
    };
    let material = document.materials.get(index);
    material.ok_or_else(|| document.corrupt(format!("material {index} does not exist")))
}

fn read_influences(
    vertices: &Vertices,
    joints: json::Index<json::Accessor>,
    weights: json::Index<json::Accessor>,
    sources: &[u32],
) -> Option<Vec<Influence>> {
    let joints: Vec<[f32; 4]> = vertices.read_split(Some(joints), "JOINTS", sources);
    let weights: Vec<[f32; 4]> = vertices.read_split(Some(weights), "WEIGHTS", sources);
    if joints.is_empty() || weights.is_empty() {
        return None;
    }
    let mut influences = Vec::with_capacity(sources.len());
    for (joints, weights) in joints.into_iter().zip(weights) {
        let joints = joints.map(|joint| joint as u16);
        // The specification forbids negative weights, with which a vertex could leave its bounds.
        let weights = weights.map(|weight| weight.max(0.0));
        influences.push(Influence { joints, weights });
    }
    Some(influences)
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
