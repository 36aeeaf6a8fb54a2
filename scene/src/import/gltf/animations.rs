//! Animations and skins.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DAffine3, Mat4};
use gltf::json;
use ronder_source::Diagnostic;

use super::Document;
use crate::animation::{Channel, Clip, Interpolation, Keyframes, Property, Skin, Track};

/// What a track is read from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sampler {
    times: json::Index<json::Accessor>,
    values: json::Index<json::Accessor>,
    interpolation: Interpolation,
}

/// `places` gives each of the file's nodes its place in the rig.
pub(super) fn read_clips(document: &Document, places: &[u32]) -> Vec<Clip> {
    let mut clips = Vec::new();
    for animation in &document.root.animations {
        clips.push(Clip {
            name: animation.name.clone(),
            keyframes: read_keyframes(document, animation, places),
        });
    }
    clips
}

fn read_keyframes(
    document: &Document,
    animation: &json::Animation,
    places: &[u32],
) -> Result<Keyframes, Diagnostic> {
    let mut keyframes = Keyframes::default();
    let mut known = HashMap::new();
    for channel in &animation.channels {
        let Some((property, sampler)) = read_channel(document, animation, channel)? else {
            continue;
        };
        let track = match known.entry(sampler) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                keyframes.tracks.push(read_track(document, sampler)?);
                *new.insert(keyframes.tracks.len() as u32 - 1)
            }
        };
        keyframes.channels.push(Channel {
            node: places[channel.target.node.value()],
            property,
            track,
        });
    }
    Ok(keyframes)
}

fn read_channel(
    document: &Document,
    animation: &json::Animation,
    channel: &json::animation::Channel,
) -> Result<Option<(Property, Sampler)>, Diagnostic> {
    use json::animation::{Interpolation as Given, Property as Target};
    let json::validation::Checked::Valid(target) = channel.target.path else {
        return Ok(None);
    };
    let property = match target {
        Target::Translation => Property::Translation,
        Target::Rotation => Property::Rotation,
        Target::Scale => Property::Scale,
        Target::MorphTargetWeights => Property::Weights,
    };
    document.get(channel.target.node)?;
    let sampler = animation
        .samplers
        .get(channel.sampler.value())
        .ok_or_else(|| document.corrupt("an animation lacks a sampler"))?;
    let interpolation = match document.valid(sampler.interpolation, "interpolation")? {
        Given::Step => Interpolation::Step,
        Given::CubicSpline => Interpolation::Hermite,
        Given::Linear if property == Property::Rotation => Interpolation::Spherical,
        Given::Linear => Interpolation::Linear,
    };
    let sampler = Sampler {
        times: sampler.input,
        values: sampler.output,
        interpolation,
    };
    Ok(Some((property, sampler)))
}

fn read_track(document: &Document, sampler: Sampler) -> Result<Track, Diagnostic> {
    let track = Track::new(
        document.numbers(sampler.times)?,
        document.numbers(sampler.values)?,
        sampler.interpolation,
    );
    track.ok_or_else(|| document.corrupt("an animation's keyframes are out of order or incomplete"))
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
