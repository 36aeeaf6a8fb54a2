//! The node hierarchy, with its cameras and lights.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, Mat4, Vec3, Vec4};
use gltf::json;
use ronder_source::Diagnostic;
use serde::Deserialize;

use super::extensions::Extensions;
use super::meshes::Primitive;
use super::{Document, animations};
use crate::animation::{Attachment, Hierarchy, Joint, RigNode, RigPart};
use crate::model::check_instance_count;
use crate::{Camera, Light, LightKind, Material, Projection, Selector};

const LIGHTS: &str = "KHR_lights_punctual";

#[derive(Deserialize)]
struct Instancing {
    attributes: HashMap<String, json::Index<json::Accessor>>,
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

/// A node's place in the hierarchy.
struct Placed {
    index: usize,
    parent: Option<usize>,
    /// A node outside the chosen scene draws nothing, but may be a joint.
    is_shown: bool,
}

/// `materials` ends with the default one.
pub(super) fn read_hierarchy(
    document: &Document,
    scene: Option<&Selector>,
    meshes: &[Vec<Primitive>],
    materials: &[Arc<Material>],
) -> Result<Hierarchy, Diagnostic> {
    let root = &document.root;
    let placed = place(document, scene)?;
    let defined = document.extension::<LightList>(
        root.extensions
            .as_ref()
            .map(|extensions| &extensions.others),
        LIGHTS,
    )?;
    let mut hierarchy = Hierarchy::default();
    let mut places = vec![0; root.nodes.len()];
    let mut instances = 0;
    for (place, placed) in placed.into_iter().enumerate() {
        let index = placed.index;
        let node = &root.nodes[index];
        let (matrix, rest) = read_transform(node);
        if !(matrix.unwrap_or_default() * rest.affine()).is_finite() {
            return Err(document.corrupt(format!("the transform of node {index} is not finite")));
        }
        places[index] = place as u32;
        hierarchy.nodes.push(RigNode {
            parent: placed.parent.map(|parent| parent as u32),
            matrix: matrix.map(Box::new),
        });
        hierarchy.names.push(node.name.clone());
        hierarchy.rest.joints.push(rest);
        if !placed.is_shown {
            continue;
        }
        let mut attachment = Attachment {
            node: place,
            ..Attachment::default()
        };
        add_mesh(document, node, meshes, materials, &mut attachment)?;
        instances += attachment.instance_count() as u64;
        check_instance_count(instances).map_err(|error| error.in_file(document.path))?;
        if let Some(weights) = read_weights(document, node, &attachment)? {
            hierarchy.rest.weights.insert(place, weights);
        }
        if let Some(camera) = node.camera {
            attachment.camera = read_camera(document.get(camera)?).map(Box::new);
        }
        attachment.light = find_light(document, node, defined.as_ref())?.map(Box::new);
        if !attachment.is_empty() {
            hierarchy.attachments.push(attachment);
        }
    }
    hierarchy.skins = animations::read_skins(document, &places)?;
    hierarchy.clips = animations::read_clips(document, &places);
    Ok(hierarchy)
}

/// One for each morph target, if its mesh has any.
fn read_weights(
    document: &Document,
    node: &json::Node,
    attachment: &Attachment,
) -> Result<Option<Vec<f64>>, Diagnostic> {
    let deformers = attachment
        .parts
        .iter()
        .filter_map(|part| part.mesh.deformer());
    let count = deformers.map(|deformer| deformer.targets.len()).max();
    let (Some(mesh), Some(count @ 1..)) = (node.mesh, count) else {
        return Ok(None);
    };
    let given = node
        .weights
        .as_ref()
        .or(document.get(mesh)?.weights.as_ref());
    let mut weights: Vec<_> = given
        .into_iter()
        .flatten()
        .copied()
        .map(f64::from)
        .collect();
    weights.resize(count, 0.0);
    Ok(Some(weights))
}

fn extensions_of(node: &json::Node) -> Option<&Extensions> {
    Some(&node.extensions.as_ref()?.others)
}

fn add_mesh(
    document: &Document,
    node: &json::Node,
    meshes: &[Vec<Primitive>],
    materials: &[Arc<Material>],
    made: &mut Attachment,
) -> Result<(), Diagnostic> {
    let Some(mesh) = node.mesh else {
        return Ok(());
    };
    document.get(mesh)?;
    if let Some(skin) = node.skin {
        document.get(skin)?;
        made.skin = Some(skin.value());
    }
    if let Some(instancing) = document.extension(extensions_of(node), "EXT_mesh_gpu_instancing")? {
        made.copies = read_copies(document, &instancing)?;
    }
    let default_material = materials.len() - 1;
    for primitive in &meshes[mesh.value()] {
        let material = primitive
            .material
            .map_or(default_material, |index| index.value());
        made.parts.push(RigPart {
            mesh: primitive.mesh.clone(),
            material: materials[material].clone(),
        });
    }
    Ok(())
}

fn find_light(
    document: &Document,
    node: &json::Node,
    defined: Option<&LightList>,
) -> Result<Option<Light>, Diagnostic> {
    let Some(LightUse { light }) = document.extension(extensions_of(node), LIGHTS)? else {
        return Ok(None);
    };
    match defined.and_then(|list| list.lights.get(light)) {
        Some(found) => Ok(Some(read_light(found))),
        None => Err(document.corrupt(format!("light {light} does not exist"))),
    }
}

/// Every node, parents first.
fn place(document: &Document, scene: Option<&Selector>) -> Result<Vec<Placed>, Diagnostic> {
    let root = &document.root;
    let scene = if let Some(selector) = scene {
        let names = root.scenes.iter().map(|scene| scene.name.as_deref());
        Some(&root.scenes[selector.find(document.path, "scene", names)?])
    } else if let Some(default) = root.scene {
        Some(document.get(default)?)
    } else {
        root.scenes.first()
    };
    let mut is_child = vec![false; root.nodes.len()];
    let mut is_listed = vec![scene.is_none(); root.nodes.len()];
    for &child in root
        .nodes
        .iter()
        .flat_map(|node| node.children.iter().flatten())
    {
        document.get(child)?;
        if std::mem::replace(&mut is_child[child.value()], true) {
            return Err(document.corrupt(format!("node {} has two parents", child.value())));
        }
    }
    for &listed in scene.iter().flat_map(|scene| &scene.nodes) {
        document.get(listed)?;
        is_listed[listed.value()] = true;
    }

    let roots = (0..root.nodes.len())
        .rev()
        .filter(|&index| !is_child[index]);
    let mut placed = Vec::new();
    let mut pending: Vec<_> = roots
        .map(|index| Placed {
            index,
            parent: None,
            is_shown: is_listed[index],
        })
        .collect();
    while let Some(node) = pending.pop() {
        for child in root.nodes[node.index].children.iter().flatten().rev() {
            let index = child.value();
            pending.push(Placed {
                index,
                parent: Some(placed.len()),
                is_shown: node.is_shown || is_listed[index],
            });
        }
        placed.push(node);
    }
    if placed.len() < root.nodes.len() {
        Err(document.corrupt("a node is its own ancestor"))
    } else {
        Ok(placed)
    }
}

fn trs(translation: Option<Vec3>, rotation: Option<Vec4>, scale: Option<Vec3>) -> Joint {
    Joint {
        translation: translation.unwrap_or_default().as_dvec3(),
        rotation: DQuat::from_vec4(rotation.unwrap_or(Vec4::W).as_dvec4()),
        scale: scale.unwrap_or(Vec3::ONE).as_dvec3(),
    }
}

/// Its matrix if it has one, and its place after that.
fn read_transform(node: &json::Node) -> (Option<DAffine3>, Joint) {
    if let Some(matrix) = node.matrix {
        let matrix = DAffine3::from_mat4(Mat4::from_cols_array(&matrix).as_dmat4());
        return (Some(matrix), Joint::IDENTITY);
    }
    let rest = trs(
        node.translation.map(Vec3::from),
        node.rotation.map(|rotation| rotation.0.into()),
        node.scale.map(Vec3::from),
    );
    (None, rest)
}

fn read_copies(
    document: &Document,
    Instancing { attributes }: &Instancing,
) -> Result<Vec<DAffine3>, Diagnostic> {
    let vectors = |name: &str| {
        attributes.get(name).map_or(Ok(Vec::new()), |&accessor| {
            document.floats::<4, Vec4>(accessor, [0.0; 4])
        })
    };
    let translations = vectors("TRANSLATION")?;
    let rotations = vectors("ROTATION")?;
    let scales = vectors("SCALE")?;
    let copy = |index: usize| {
        trs(
            translations.get(index).map(|at| at.truncate()),
            rotations.get(index).copied(),
            scales.get(index).map(|by| by.truncate()),
        )
    };
    let count = translations.len().max(rotations.len()).max(scales.len());
    Ok((0..count).map(|index| copy(index).affine()).collect())
}

fn read_camera(camera: &json::Camera) -> Option<Camera> {
    let projection = match (&camera.perspective, &camera.orthographic) {
        (Some(perspective), _) => Projection::Perspective {
            fov_y: f64::from(perspective.yfov).to_degrees().clamp(0.01, 179.0),
        },
        (_, Some(orthographic)) if orthographic.ymag != 0.0 => Projection::Orthographic {
            height: 2.0 * f64::from(orthographic.ymag.abs()),
        },
        _ => return None,
    };
    Some(Camera::new(DVec3::ZERO, DVec3::NEG_Z).projection(projection))
}

fn read_light(light: &LightJson) -> Light {
    let spot = |angle: fn(&SpotJson) -> Option<f32>| {
        light.spot.as_ref().and_then(angle).map(f32::to_degrees)
    };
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
    let range = match light.range {
        Some(range) if range > 0.0 => Some(range),
        _ => None,
    };
    Light {
        kind,
        range,
        ..plain
    }
}
