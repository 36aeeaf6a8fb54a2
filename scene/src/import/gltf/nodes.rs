//! The node hierarchy, with its cameras and lights.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Mat4, Quat, Vec3};
use gltf::json;
use ronder_source::Diagnostic;
use serde::Deserialize;

use super::Document;
use super::meshes::Primitive;
use crate::model::Part;
use crate::{Camera, Light, LightKind, Material, Model, Projection};

const LIGHTS: &str = "KHR_lights_punctual";

pub(super) struct Placed<'a> {
    node: &'a json::Node,
    transform: DAffine3,
}

#[derive(Deserialize)]
struct LightList {
    lights: Vec<LightJson>,
}

#[derive(Deserialize)]
struct LightJson {
    #[serde(rename = "type")]
    kind: String,
    color: Option<[f32; 3]>,
    intensity: Option<f32>,
    range: Option<f64>,
    spot: Option<SpotJson>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SpotJson {
    inner_cone_angle: Option<f32>,
    outer_cone_angle: Option<f32>,
}

#[derive(Deserialize)]
struct LightUse {
    light: usize,
}

/// The nodes of the default scene, parents first.
pub(super) fn place<'a>(document: &'a Document) -> Result<Vec<Placed<'a>>, Diagnostic> {
    let root = &document.root;
    let roots = match root.scene.map(|scene| document.get(scene)).transpose()?.or(root.scenes.first()) {
        Some(scene) => scene.nodes.clone(),
        None => {
            let children: std::collections::HashSet<_> =
                root.nodes.iter().flat_map(|node| node.children.iter().flatten()).collect();
            (0..root.nodes.len() as u32).map(json::Index::new).filter(|index| !children.contains(index)).collect()
        }
    };
    let (mut placed, mut is_placed) = (Vec::new(), vec![false; root.nodes.len()]);
    let mut pending: Vec<_> = roots.into_iter().rev().map(|index| (index, DAffine3::IDENTITY)).collect();
    while let Some((index, parent)) = pending.pop() {
        let node = document.get(index)?;
        if std::mem::replace(&mut is_placed[index.value()], true) {
            return Err(document.corrupt(format!("node {} has two parents, or is its own ancestor", index.value())));
        }
        let transform = parent * local_transform(node);
        if !transform.is_finite() {
            return Err(document.corrupt(format!("the transform of node {} is not finite", index.value())));
        }
        pending.extend(node.children.iter().flatten().rev().map(|&child| (child, transform)));
        placed.push(Placed { node, transform });
    }
    Ok(placed)
}

fn local_transform(node: &json::Node) -> DAffine3 {
    if let Some(matrix) = node.matrix {
        return DAffine3::from_mat4(Mat4::from_cols_array(&matrix).as_dmat4());
    }
    let rotation = node
        .rotation
        .and_then(|rotation| glam::Vec4::from(rotation.0).try_normalize())
        .map_or(Quat::IDENTITY, Quat::from_vec4);
    let (scale, translation) =
        (node.scale.map_or(Vec3::ONE, Vec3::from), node.translation.map_or(Vec3::ZERO, Vec3::from));
    DAffine3::from_scale_rotation_translation(scale.as_dvec3(), rotation.as_dquat().normalize(), translation.as_dvec3())
}

/// `materials` ends with the default one.
pub(super) fn assemble(
    document: &Document,
    placed: &[Placed],
    meshes: &[Vec<Primitive>],
    materials: &[Arc<Material>],
) -> Result<Model, Diagnostic> {
    let defined = document
        .extension::<LightList>(document.root.extensions.as_ref().map(|extensions| &extensions.others), LIGHTS)?;
    let (mut parts, mut lights, mut camera) = (Vec::new(), Vec::new(), None);
    for &Placed { node, transform } in placed {
        if let Some(mesh) = node.mesh {
            document.get(mesh)?;
            for primitive in &meshes[mesh.value()] {
                let material = &materials[primitive.material.map_or(materials.len() - 1, |material| material.value())];
                parts.push(Part { mesh: primitive.mesh.clone(), material: material.clone(), transform });
            }
            crate::model::check_instance_count(parts.len() as u64).map_err(|error| error.in_file(document.path))?;
        }
        if let (Some(index), None) = (node.camera, camera) {
            camera = read_camera(document.get(index)?, &transform);
        }
        if let Some(LightUse { light }) =
            document.extension(node.extensions.as_ref().map(|extensions| &extensions.others), LIGHTS)?
        {
            let light = defined
                .as_ref()
                .and_then(|list| list.lights.get(light))
                .ok_or_else(|| document.corrupt(format!("light {light} does not exist")))?;
            lights.push(read_light(light).transformed(&transform));
        }
    }
    Ok(Model::of_parts(parts, lights, camera))
}

/// A camera's node may be scaled, which does not change what it sees.
fn read_camera(camera: &json::Camera, transform: &DAffine3) -> Option<Camera> {
    let projection = match (&camera.perspective, &camera.orthographic) {
        (Some(perspective), _) => {
            Projection::Perspective { fov_y: f64::from(perspective.yfov).to_degrees().clamp(0.01, 179.0) }
        }
        (_, Some(orthographic)) if orthographic.ymag != 0.0 => {
            Projection::Orthographic { height: 2.0 * f64::from(orthographic.ymag.abs()) }
        }
        _ => return None,
    };
    Some(Camera::new(DVec3::ZERO, DVec3::NEG_Z).transformed(transform).projection(projection))
}

fn read_light(light: &LightJson) -> Light {
    let spot = |angle: fn(&SpotJson) -> Option<f32>| light.spot.as_ref().and_then(angle).map(f32::to_degrees);
    let kind = match light.kind.as_str() {
        "directional" => LightKind::Sun,
        "spot" => LightKind::Spot {
            inner: spot(|spot| spot.inner_cone_angle).unwrap_or(0.0),
            outer: spot(|spot| spot.outer_cone_angle).unwrap_or(45.0),
        },
        _ => LightKind::Point,
    };
    let plain = Light::sun(DVec3::NEG_Z)
        .color(light.color.map_or(Vec3::ONE, Vec3::from))
        .intensity(light.intensity.unwrap_or(1.0));
    Light { kind, range: light.range.filter(|&range| range > 0.0), ..plain }
}
