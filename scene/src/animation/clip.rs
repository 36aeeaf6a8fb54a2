//! Animation clips.

use glam::{DQuat, DVec3};
use ronder_source::Diagnostic;

use super::{Locals, Track};

/// One of a model's animations, such as a walk.
#[derive(Debug)]
pub struct Clip {
    pub(crate) name: Option<String>,
    /// A broken clip is an error only when it is chosen.
    pub(crate) keyframes: Result<Keyframes, Diagnostic>,
}

#[derive(Debug, Default)]
pub(crate) struct Keyframes {
    /// Channels that have the same keys share a track, which is sampled once.
    pub tracks: Vec<Track>,
    pub channels: Vec<Channel>,
    pub pointers: Vec<PointerChannel>,
}

/// It drives a value of a material, a light or a camera.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PointerChannel {
    pub pointer: u32,
    pub track: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub node: u32,
    pub property: Property,
    pub track: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
    /// That of one morph target.
    Weight(u16),
    Visible,
}

impl Clip {
    /// The name that the file gives it.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The seconds after which it starts again.
    pub fn duration(&self) -> f64 {
        let tracks = self.keyframes.iter().flat_map(|own| &own.tracks);
        tracks.map(Track::end).fold(0.0, f64::max)
    }

    pub(crate) fn channels(&self) -> &[Channel] {
        self.keyframes.as_ref().map_or(&[], |own| &own.channels)
    }

    pub(crate) fn pointers(&self) -> &[PointerChannel] {
        self.keyframes.as_ref().map_or(&[], |own| &own.pointers)
    }

    /// Sets what it moves.
    pub(crate) fn apply(&self, time: f64, locals: &mut Locals) {
        let Ok(Keyframes {
            tracks,
            channels,
            pointers,
        }) = &self.keyframes
        else {
            return;
        };
        let duration = self.duration();
        let own_time = if duration > 0.0 {
            time.rem_euclid(duration)
        } else {
            0.0
        };
        let mut numbers = Vec::with_capacity(4 * tracks.len());
        let mut samples = Vec::with_capacity(tracks.len());
        for track in tracks {
            let sample = numbers.len()..numbers.len() + track.width();
            numbers.resize(sample.end, 0.0);
            track.sample_into(own_time, &mut numbers[sample.clone()]);
            samples.push(sample);
        }
        for channel in channels {
            let joint = &mut locals.joints[channel.node as usize];
            let sample = &numbers[samples[channel.track as usize].clone()];
            match (channel.property, sample) {
                (Property::Translation, &[x, y, z]) => joint.translation = DVec3::new(x, y, z),
                (Property::Scale, &[x, y, z]) => joint.scale = DVec3::new(x, y, z),
                (Property::Rotation, &[x, y, z, w]) => {
                    joint.rotation = DQuat::from_xyzw(x, y, z, w)
                }
                (Property::Weights, _) => locals.set_weights(channel.node as usize, sample),
                (Property::Weight(target), &[weight]) => {
                    locals.set_weight(channel.node as usize, target.into(), weight)
                }
                (Property::Visible, &[value]) => {
                    locals.set_visible(channel.node as usize, value != 0.0)
                }
                _ => {}
            }
        }
        for channel in pointers {
            let sample = &numbers[samples[channel.track as usize].clone()];
            locals.pointers.insert(channel.pointer, sample.to_vec());
        }
    }
}
