//! Animations and skins.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DAffine3, Mat4};
use gltf::json;
use ronder_source::Diagnostic;

use super::Document;
use super::extensions::POINTER;
use super::passed_over::Omission;
use super::pointers::{LEADS_NOWHERE, Pointers};
use super::schema::{self, TargetPath};
use crate::animation::{
    Channel, Clip, Interpolation, Keyframes, PointerChannel, Property, Skin, Track,
};

/// What a track is read from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sampler {
    times: json::Index<json::Accessor>,
    values: json::Index<json::Accessor>,
    interpolation: Interpolation,
}

/// What a channel drives.
enum Target<'a> {
    Node(json::Index<json::Node>, Property),
    /// A JSON pointer to anything else.
    Other(&'a str),
}

const WRONG_WIDTH: Omission = Omission {
    problem: "has animation channels whose keyframes are of the wrong type, in",
    help: "they move nothing: export the model again",
};
const NO_TARGET: Omission = Omission {
    problem: "has animation channels with no node or an unknown path, in",
    help: "they move nothing: export it without the extension that they belong to",
};

/// `places` gives each of the file's nodes its place in the rig.
pub(super) fn read_clips(
    document: &Document,
    places: &[u32],
    pointers: &mut Pointers,
) -> Vec<Clip> {
    let mut clips = Vec::new();
    for (index, animation) in document.animations.iter().enumerate() {
        clips.push(Clip {
            name: animation.name.clone(),
            keyframes: read_keyframes(document, index, places, pointers),
        });
    }
    clips
}

fn read_keyframes(
    document: &Document,
    index: usize,
    places: &[u32],
    pointers: &mut Pointers,
) -> Result<Keyframes, Diagnostic> {
    let animation = &document.animations[index];
    let mut keyframes = Keyframes::default();
    let mut known = HashMap::new();
    for channel in &animation.channels {
        let Some(target) = read_target(document, &channel.target) else {
            let name = format!("animation {index}");
            document.passed_over.note(NO_TARGET, name);
            continue;
        };
        let is_rotation = matches!(target, Target::Node(_, Property::Rotation));
        let sampler = read_sampler(document, animation, channel, is_rotation)?;
        let track = match known.entry(sampler) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                keyframes.tracks.push(read_track(document, index, sampler)?);
                *new.insert(keyframes.tracks.len() as u32 - 1)
            }
        };
        let width = keyframes.tracks[track as usize].width();
        match target {
            Target::Node(_, property) if !fits(property, width) => {
                let name = format!("animation {index}");
                document.passed_over.note(WRONG_WIDTH, name);
            }
            Target::Node(node, property) => {
                document.get(node)?;
                keyframes.channels.push(Channel {
                    node: places[node.value()],
                    property,
                    track,
                });
            }
            Target::Other(path) => match pointers.add(document, path, width) {
                Some(pointer) => keyframes.pointers.push(PointerChannel { pointer, track }),
                None => document.passed_over.note(LEADS_NOWHERE, path),
            },
        }
    }
    Ok(keyframes)
}

/// Whether keyframes of so many numbers can drive it.
fn fits(property: Property, width: usize) -> bool {
    match property {
        Property::Translation | Property::Scale => width == 3,
        Property::Rotation => width == 4,
        Property::Weight(_) | Property::Visible => width == 1,
        Property::Weights => true,
    }
}

fn read_target<'a>(document: &Document, target: &'a schema::Target) -> Option<Target<'a>> {
    let property = match target.path {
        TargetPath::Translation => Property::Translation,
        TargetPath::Rotation => Property::Rotation,
        TargetPath::Scale => Property::Scale,
        TargetPath::Weights => Property::Weights,
        TargetPath::Pointer => {
            let pointer = target.extension(POINTER)?["pointer"].as_str()?;
            return Some(follow_to_node(document, pointer).unwrap_or(Target::Other(pointer)));
        }
        TargetPath::Unknown => return None,
    };
    Some(Target::Node(target.node?, property))
}

fn follow_to_node(document: &Document, pointer: &str) -> Option<Target<'static>> {
    let (node, path) = pointer.strip_prefix("/nodes/")?.split_once('/')?;
    let node = json::Index::new(node.parse().ok()?);
    document.root.get(node)?;
    let property = match path {
        "translation" => Property::Translation,
        "rotation" => Property::Rotation,
        "scale" => Property::Scale,
        "weights" => Property::Weights,
        "extensions/KHR_node_visibility/visible" => Property::Visible,
        _ => Property::Weight(path.strip_prefix("weights/")?.parse().ok()?),
    };
    Some(Target::Node(node, property))
}

fn read_sampler(
    document: &Document,
    animation: &schema::Animation,
    channel: &schema::Channel,
    is_rotation: bool,
) -> Result<Sampler, Diagnostic> {
    use json::animation::Interpolation as Given;
    let sampler = animation
        .samplers
        .get(channel.sampler as usize)
        .ok_or_else(|| document.corrupt("an animation lacks a sampler"))?;
    let interpolation = match document.valid(sampler.interpolation, "interpolation")? {
        Given::Step => Interpolation::Step,
        Given::CubicSpline => Interpolation::Hermite,
        Given::Linear if is_rotation => Interpolation::Spherical,
        Given::Linear => Interpolation::Linear,
    };
    Ok(Sampler {
        times: sampler.input,
        values: sampler.output,
        interpolation,
    })
}

fn read_track(document: &Document, clip: usize, sampler: Sampler) -> Result<Track, Diagnostic> {
    let track = Track::new(
        document.numbers(sampler.times)?,
        document.numbers(sampler.values)?,
        sampler.interpolation,
    );
    track.ok_or_else(|| {
        document.corrupt(format!(
            "the keyframes of animation {clip} are out of order, incomplete or not finite"
        ))
    })
}

pub(super) fn read_skins(document: &Document, places: &[u32]) -> Result<Vec<Skin>, Diagnostic> {
    let mut skins = Vec::new();
    let mut known = HashMap::new();
    for skin in &document.root.skins {
        let inverse_binds = match known.entry(skin.inverse_bind_matrices) {
            Entry::Occupied(known) => Arc::clone(known.get()),
            Entry::Vacant(new) => new.insert(read_inverse_binds(document, skin)?).clone(),
        };
        let mut nodes = Vec::new();
        for &node in &skin.joints {
            document.get(node)?;
            nodes.push(places[node.value()]);
        }
        skins.push(Skin {
            nodes,
            inverse_binds,
        });
    }
    Ok(skins)
}

fn read_inverse_binds(
    document: &Document,
    skin: &json::Skin,
) -> Result<Arc<[DAffine3]>, Diagnostic> {
    let matrices: Vec<[f32; 16]> = match skin.inverse_bind_matrices {
        Some(accessor) => document.floats(accessor, [0.0; 16])?,
        None => Vec::new(),
    };
    let affine = |matrix| DAffine3::from_mat4(Mat4::from_cols_array(matrix).as_dmat4());
    Ok(matrices.iter().map(affine).collect())
}
