//! A generated glTF model: a closed tube on three joints, with a morph target and two clips.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{Mat4, Quat, Vec3};
use ronder_scene::Model;
use serde_json::{Value, json};

use crate::support::Project;

const SIDES: u16 = 10;
const RINGS: u16 = 9;
pub const HEIGHT: f32 = 2.0;
const RADIUS: f32 = 0.25;

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    accessors: Vec<Value>,
}

impl Buffer {
    /// Returns the accessor.
    fn add<T: bytemuck::Pod>(&mut self, ty: &str, component: u32, items: &[T]) -> usize {
        self.accessors.push(json!({
            "bufferView": 0, "byteOffset": self.bytes.len(), "componentType": component, "type": ty, "count": items.len(),
        }));
        self.bytes.extend(bytemuck::cast_slice(items));
        self.accessors.len() - 1
    }

    fn floats<T: bytemuck::Pod>(&mut self, ty: &str, items: &[T]) -> usize {
        self.add(ty, 5126, items)
    }
}

fn primitive(buffer: &mut Buffer) -> Value {
    let mut positions = Vec::new();
    let mut normals = Vec::new();
    let mut weights = Vec::new();
    let mut swellings = Vec::new();
    let mut tilts = Vec::new();
    for ring in 0..RINGS {
        let share = f32::from(ring) / f32::from(RINGS - 1);
        for side in 0..SIDES {
            let normal = Quat::from_rotation_y(TAU * f32::from(side) / f32::from(SIDES)) * Vec3::X;
            positions.push(normal * RADIUS + Vec3::Y * share * HEIGHT);
            normals.push(normal);
            weights
                .push([0.0, 0.5, 1.0, 9.0].map(|peak| (1.0 - 2.0 * (share - peak).abs()).max(0.0)));
            swellings.push(normal * share * 0.4);
            tilts.push(Vec3::NEG_Y * 0.2);
        }
    }
    let vertex = |ring, side| ring * SIDES + side % SIDES;
    let mut indices = Vec::new();
    for ring in 0..RINGS - 1 {
        for side in 0..SIDES {
            indices.extend([
                vertex(ring, side),
                vertex(ring, side + 1),
                vertex(ring + 1, side + 1),
            ]);
            indices.extend([
                vertex(ring, side),
                vertex(ring + 1, side + 1),
                vertex(ring + 1, side),
            ]);
        }
    }
    for side in 1..SIDES - 1 {
        indices.extend([0, side + 1, side]);
        indices.extend([0, side, side + 1].map(|side| vertex(RINGS - 1, side)));
    }
    json!({
        "attributes": {
            "POSITION": buffer.floats("VEC3", &positions),
            "NORMAL": buffer.floats("VEC3", &normals),
            "WEIGHTS_0": buffer.floats("VEC4", &weights),
            "JOINTS_0": buffer.add("VEC4", 5123, &vec![[0_u16, 1, 2, 0]; positions.len()]),
        },
        "targets": [{"POSITION": buffer.floats("VEC3", &swellings), "NORMAL": buffer.floats("VEC3", &tilts)}],
        "indices": buffer.add("SCALAR", 5123, &indices),
    })
}

/// Each clip lasts two seconds. `bend` turns the middle joint a quarter about Z, and `swell` turns it a quarter about X
/// and takes the morph target from 0 to 1.
fn animations(buffer: &mut Buffer) -> Value {
    let times = buffer.floats("SCALAR", &[0.0_f32, 2.0]);
    let mut turn = |axis| {
        let keys = [Quat::IDENTITY, Quat::from_axis_angle(axis, TAU / 4.0)];
        json!({"input": times, "output": buffer.floats("VEC4", &keys)})
    };
    let about_z = turn(Vec3::Z);
    let about_x = turn(Vec3::X);
    let growth = json!({"input": times, "output": buffer.floats("SCALAR", &[0.0_f32, 1.0])});
    let of_middle = json!({"sampler": 0, "target": {"node": 2, "path": "rotation"}});
    let of_weights = json!({"sampler": 1, "target": {"node": 0, "path": "weights"}});
    json!([
        {"name": "bend", "samplers": [about_z], "channels": [of_middle]},
        {"name": "swell", "samplers": [about_x, growth], "channels": [of_middle, of_weights]},
    ])
}

/// Adds it as `tentacle.gltf`.
pub fn with_tentacle(project: Project) -> Project {
    let mut buffer = Buffer::default();
    let primitive = primitive(&mut buffer);
    let animations = animations(&mut buffer);
    let inverse_binds =
        [0.0, 0.5, 1.0].map(|share| Mat4::from_translation(Vec3::NEG_Y * share * HEIGHT));
    let inverse_binds = buffer.floats("MAT4", &inverse_binds);
    let step = [0.0, HEIGHT / 2.0, 0.0];
    let document = json!({
        "asset": {"version": "2.0"},
        "buffers": [{"uri": "tentacle.bin", "byteLength": buffer.bytes.len()}],
        "bufferViews": [{"buffer": 0, "byteLength": buffer.bytes.len()}],
        "accessors": buffer.accessors,
        "meshes": [{"primitives": [primitive]}],
        "nodes": [
            {"name": "body", "mesh": 0, "skin": 0},
            {"name": "root", "children": [2]},
            {"name": "middle", "translation": step, "children": [3]},
            {"name": "tip", "translation": step},
        ],
        "skins": [{"joints": [1, 2, 3], "inverseBindMatrices": inverse_binds}],
        "animations": animations,
    });
    project
        .file("tentacle.gltf", document.to_string())
        .file("tentacle.bin", buffer.bytes)
}

/// It plays `bend`.
pub fn tentacle() -> Arc<Model> {
    let project = with_tentacle(Project::empty());
    Model::load(project.compiler.files(), "ronder:/test/tentacle.gltf").unwrap()
}
