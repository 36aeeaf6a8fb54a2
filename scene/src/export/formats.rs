//! OBJ, PLY, STL and GLB.

use std::fmt::Write;

use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use super::merged::Merged;
use crate::mips::linear_to_srgb;
use crate::spatial::Aabb;

pub(super) fn obj(mesh: &Merged) -> String {
    let needs_doubles = mesh.needs_doubles();
    let mut text = String::new();
    for (vertex, (position, normal)) in mesh.positions.iter().zip(&mesh.normals).enumerate() {
        if needs_doubles {
            _ = write!(text, "v {} {} {}", position.x, position.y, position.z);
        } else {
            let Vec3 { x, y, z } = position.as_vec3();
            _ = write!(text, "v {x} {y} {z}");
        }
        if let Some(color) = mesh.colors.get(vertex) {
            let color = color.map(linear_to_srgb);
            _ = write!(text, " {:.4} {:.4} {:.4}", color.x, color.y, color.z);
        }
        _ = writeln!(text, "\nvn {:.4} {:.4} {:.4}", normal.x, normal.y, normal.z);
    }
    for triangle in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| vertex + 1);
        _ = writeln!(text, "f {a}//{a} {b}//{b} {c}//{c}");
    }
    text
}

fn little_endian(floats: &[f32]) -> impl Iterator<Item = u8> {
    floats.iter().flat_map(|float| float.to_le_bytes())
}

pub(super) fn ply(mesh: &Merged) -> Vec<u8> {
    let needs_doubles = mesh.needs_doubles();
    let position_type = if needs_doubles { "double" } else { "float" };
    let mut floats = String::new();
    for (ty, prefix) in [(position_type, ""), ("float", "n")] {
        for axis in ["x", "y", "z"] {
            _ = writeln!(floats, "property {ty} {prefix}{axis}");
        }
    }
    let colors = if mesh.colors.is_empty() {
        ""
    } else {
        "property uchar red\nproperty uchar green\nproperty uchar blue\n"
    };
    let vertices = mesh.positions.len();
    let faces = mesh.indices.len() / 3;
    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}\n{floats}{colors}element face {faces}\n\
        property list uchar uint vertex_indices\nend_header\n"
    )
    .into_bytes();
    for (vertex, (position, normal)) in mesh.positions.iter().zip(&mesh.normals).enumerate() {
        if needs_doubles {
            bytes.extend(position.to_array().map(f64::to_le_bytes).as_flattened());
        } else {
            bytes.extend(little_endian(&position.as_vec3().to_array()));
        }
        bytes.extend(little_endian(&normal.to_array()));
        if let Some(color) = mesh.colors.get(vertex) {
            for channel in color.truncate().to_array() {
                bytes.push((linear_to_srgb(channel) * 255.0).round() as u8);
            }
        }
    }
    for triangle in mesh.indices.chunks(3) {
        bytes.push(3);
        for index in triangle {
            bytes.extend(index.to_le_bytes());
        }
    }
    bytes
}

pub(super) fn stl(mesh: &Merged) -> Vec<u8> {
    let mut bytes = format!("{:80}", "Ronder").into_bytes();
    bytes.extend((mesh.indices.len() as u32 / 3).to_le_bytes());
    for triangle in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let record = [normal, a, b, c].map(|vector| vector.as_vec3());
        bytes.extend(little_endian(bytemuck::cast_slice(&record)));
        // Each record ends in two bytes that have no agreed meaning.
        bytes.extend([0, 0]);
    }
    bytes
}

/// The one buffer of a GLB file, and the JSON that divides it up.
#[derive(Default)]
struct GlbBuffer {
    blob: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl GlbBuffer {
    /// Returns the number of the new accessor.
    fn add<T: bytemuck::Pod>(&mut self, elements: &[T], ty: &str, component: u32) -> usize {
        let index = self.views.len();
        self.views.push(json!({
            "buffer": 0,
            "byteOffset": self.blob.len(),
            "byteLength": size_of_val(elements),
        }));
        self.accessors.push(json!({
            "bufferView": index,
            "type": ty,
            "count": elements.len(),
            "componentType": component,
        }));
        for word in bytemuck::cast_slice::<T, u32>(elements) {
            self.blob.extend(word.to_le_bytes());
        }
        index
    }
}

/// The vertices are relative to `origin`, where their node stands.
pub(super) fn glb(mesh: &Merged, origin: DVec3) -> Vec<u8> {
    const FLOAT: u32 = 5126;
    const UNSIGNED_INT: u32 = 5125;
    let mut buffer = GlbBuffer::default();
    let indices = buffer.add(&mesh.indices, "SCALAR", UNSIGNED_INT);
    let offsets = mesh
        .positions
        .iter()
        .map(|position| (position - origin).as_vec3());
    let offsets: Vec<_> = offsets.collect();
    let positions = buffer.add(&offsets, "VEC3", FLOAT);
    let normals = buffer.add(&mesh.normals, "VEC3", FLOAT);
    let mut attributes = json!({"POSITION": positions, "NORMAL": normals});
    if !mesh.colors.is_empty() {
        attributes["COLOR_0"] = buffer.add(&mesh.colors, "VEC4", FLOAT).into();
    }
    let GlbBuffer {
        blob,
        views,
        mut accessors,
    } = buffer;
    let bounds = Aabb::around(offsets.iter().map(|offset| offset.as_dvec3()));
    accessors[positions]["min"] = json!(bounds.min.to_array());
    accessors[positions]["max"] = json!(bounds.max.to_array());
    let mut node = json!({"mesh": 0});
    if origin != DVec3::ZERO {
        node["translation"] = json!(origin.to_array());
    }
    let document = json!({
        "asset": {"version": "2.0", "generator": "Ronder"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [node],
        "meshes": [{"primitives": [{"attributes": attributes, "indices": indices, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0}, "doubleSided": true}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": blob.len()}],
    });
    let mut text = document.to_string().into_bytes();
    let word = |value: usize| (value as u32).to_le_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    [
        b"glTF",
        &word(2)[..],
        &word(28 + text.len() + blob.len()),
        &word(text.len()),
        b"JSON",
        &text,
        &word(blob.len()),
        b"BIN\0",
        &blob,
    ]
    .concat()
}
