//! The node hierarchy, with its cameras and lights.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DQuat, Mat4, Vec3, Vec4};
use gltf::json;
use ronder_source::Diagnostic;
use serde::Deserialize;

use super::extensions::Extensions;
use super::lights::{self, LIGHTS};
use super::materials::Materials;
use super::meshes::Primitive;
use super::passed_over::Omission;
use super::pointers::Pointers;
use super::{Document, animations, cameras, visibility};
use crate::animation::{Attachment, Hierarchy, Joint, RigNode, RigPart};
use crate::model::check_instance_count;
use crate::{Light, Material, ModelCamera, Selector};

const NOTHING_SHOWN: Omission = Omission {
    problem: "shows none of its meshes",
    help: "if another of its scenes has them, pick that with `Model(file: …, scene: …)`",
};
const UNUSED_BY_COPIES: Omission = Omission {
    problem: "has attributes of instances that are not drawn",
    help: "only TRANSLATION, ROTATION and SCALE count",
};

#[derive(Deserialize)]
struct Instancing {
    attributes: HashMap<String, json::Index<json::Accessor>>,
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

pub(super) fn read_hierarchy(
    document: &Document,
    scene: Option<&Selector>,
    meshes: &[Vec<Primitive>],
    materials: Materials,
) -> Result<Hierarchy, Diagnostic> {
    let placed = place(document, scene)?;
    let mut hierarchy = Hierarchy::default();
    let mut places = vec![0; placed.len()];
    for (place, placed) in placed.iter().enumerate() {
        places[placed.index] = place as u32;
        add_node(document, placed, &mut hierarchy)?;
    }
    let mut pointers = Pointers::new(materials.textures);
    hierarchy.skins = animations::read_skins(document, &places)?;
    hierarchy.clips = animations::read_clips(document, &places, &mut pointers);
    let is_never_visible = visibility::settle(&mut hierarchy);

    let mut instances = 0;
    for (place, placed) in placed.iter().enumerate() {
        if !placed.is_shown {
            continue;
        }
        let node = &document.root.nodes[placed.index];
        let mut attachment = Attachment {
            node: place,
            camera: find_camera(document, node)?.map(Box::new),
            ..Attachment::default()
        };
        if !is_never_visible[place] {
            add_mesh(document, node, meshes, &materials.list, &mut attachment)?;
            attachment.light = find_light(document, node)?.map(Box::new);
        }
        let is_animated = |part: &RigPart| pointers.animates_material(part.material_number);
        attachment.has_animated_material = attachment.parts.iter().any(is_animated);
        instances += attachment.instance_count() as u64;
        check_instance_count(instances).map_err(|error| error.in_file(document.path))?;
        if let Some(weights) = read_weights(document, node, &attachment)? {
            hierarchy.rest.weights.insert(place, weights);
        }
        if !attachment.is_empty() {
            hierarchy.attachments.push(attachment);
        }
    }
    if instances == 0 && !meshes.is_empty() {
        let count = format!("0 of {}", meshes.len());
        document.passed_over.note(NOTHING_SHOWN, count);
    }
    hierarchy.pointer_targets = pointers.finish(document);
    Ok(hierarchy)
}

fn add_node(
    document: &Document,
    placed: &Placed,
    hierarchy: &mut Hierarchy,
) -> Result<(), Diagnostic> {
    let index = placed.index;
    let node = &document.root.nodes[index];
    let (matrix, rest) = read_transform(node);
    if !(matrix.unwrap_or_default() * rest.affine()).is_finite() {
        return Err(document.corrupt(format!("the transform of node {index} is not finite")));
    }
    if visibility::is_hidden(extensions_of(node)) {
        hierarchy.rest.hidden.insert(hierarchy.nodes.len());
    }
    hierarchy.nodes.push(RigNode {
        parent: placed.parent.map(|parent| parent as u32),
        matrix: matrix.map(Box::new),
    });
    hierarchy.names.push(node.name.clone());
    hierarchy.rest.joints.push(rest);
    Ok(())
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

/// `materials` ends with the default one.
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
            material_number: material,
        });
    }
    Ok(())
}

fn find_light(
    document: &Document,
    node: &json::Node,
) -> Result<Option<(usize, Light)>, Diagnostic> {
    let Some(LightUse { light }) = document.extension(extensions_of(node), LIGHTS)? else {
        return Ok(None);
    };
    let Some(json) = document.lights.get(light) else {
        return Err(document.corrupt(format!("light {light} does not exist")));
    };
    if !lights::has_known_type(json) {
        let name = format!("light {light}");
        document.passed_over.note(lights::UNKNOWN_LIGHT, name);
    }
    match lights::read(json) {
        Ok(found) => Ok(Some((light, found))),
        Err(error) => Err(document.corrupt(format!("in light {light}: {error}"))),
    }
}

fn find_camera(
    document: &Document,
    node: &json::Node,
) -> Result<Option<(usize, ModelCamera)>, Diagnostic> {
    let Some(index) = node.camera.map(|index| index.value()) else {
        return Ok(None);
    };
    let Some(json) = document.cameras.get(index) else {
        return Err(document.corrupt(format!("camera {index} does not exist")));
    };
    let Some(camera) = cameras::read(json) else {
        let name = format!("camera {index}");
        document.passed_over.note(cameras::BLIND_CAMERA, name);
        return Ok(None);
    };
    let name = node.name.as_deref().or(json["name"].as_str());
    let name = name.map(Arc::from);
    Ok(Some((index, ModelCamera { name, camera })))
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
    for name in attributes.keys() {
        if !matches!(name.as_str(), "TRANSLATION" | "ROTATION" | "SCALE") {
            document.passed_over.note(UNUSED_BY_COPIES, name);
        }
    }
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
