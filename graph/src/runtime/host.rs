//! What the host has supplied. It outlives every plan.

use std::any::{Any, TypeId};
use std::collections::HashMap;

use super::changes::Changes;
use crate::gpu::{CACHED_BIND_GROUPS, Resource};
use crate::typed::Source;

/// Frame `n` is at `n / 60` seconds unless the host sets the time.
const FRAMES_A_SECOND: f64 = 60.0;

#[derive(Default)]
pub(crate) struct Host {
    pub data: HashMap<TypeId, Box<dyn Any + Send + Sync>>,
    /// The latest texture or buffer for each input comes last. A few earlier ones stay, so a ring of them reuses bind groups.
    inputs: HashMap<String, Vec<Resource>>,
    pub frame_number: u64,
    pub set_time: Option<f64>,
    /// In `uv`.
    pub pointer: [f32; 2],
    pub buttons: u32,
    /// That of the latest frame.
    time: f64,
    /// That of the one before it.
    earlier_time: f64,
    /// The seconds between the latest frame and the one before it.
    pub delta: f64,
}

impl Host {
    pub fn time(&self) -> f64 {
        self.set_time
            .unwrap_or(self.frame_number as f64 / FRAMES_A_SECOND)
    }

    pub fn begin_frame(&mut self, changes: &mut Changes) {
        self.earlier_time = self.time;
        changes.touch(Source::FrameNumber);
    }

    /// Takes the time of the frame that has begun, and notes what that changes.
    pub fn follow_clock(&mut self, changes: &mut Changes) {
        let time = self.time();
        let delta = match self.set_time {
            Some(_) if self.frame_number > 0 => (time - self.earlier_time).max(0.0),
            _ => 1.0 / FRAMES_A_SECOND,
        };
        if time != self.time {
            self.time = time;
            changes.touch(Source::Time);
        }
        if delta != self.delta {
            self.delta = delta;
            changes.touch(Source::Delta);
        }
    }

    pub fn input(&self, name: &str) -> Option<&Resource> {
        self.inputs.get(name)?.last()
    }

    pub fn set_input(&mut self, name: &str, given: Resource) {
        let recent = self.inputs.entry(name.to_owned()).or_default();
        let is_same = |known: &Resource| {
            known.texture() == given.texture() && known.buffer() == given.buffer()
        };
        let resource = match recent.iter().position(is_same) {
            Some(index) => recent.remove(index),
            None => given,
        };
        recent.retain(|other| other.desc() == resource.desc());
        if recent.len() == CACHED_BIND_GROUPS {
            recent.remove(0);
        }
        recent.push(resource);
    }

    pub fn forget_earlier_inputs(&mut self) {
        for recent in self.inputs.values_mut() {
            recent.drain(..recent.len() - 1);
        }
    }
}
