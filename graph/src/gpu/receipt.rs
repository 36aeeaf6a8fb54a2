//! Finds out what the host has done with the encoder of the last frame.
//!
//! wgpu does not say when an encoder is submitted. But it can be told to map a buffer at that moment, and it refuses
//! at once to map a buffer twice. So a second request tells, with no waiting, whether the first has been made.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use wgpu::{BufferUsages, MapMode};

use super::context::Context;
use crate::sync::lock;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fate {
    Submitted,
    /// The host still has the encoder, or its command buffer.
    Held,
    Dropped,
}

#[derive(Default)]
pub(crate) struct Receipt {
    beacon: Option<wgpu::Buffer>,
    /// `Held` until wgpu calls or drops the request.
    latest: Option<Arc<Mutex<Fate>>>,
}

impl Receipt {
    /// Follows an encoder. The one before it must have been [settled](Self::settle).
    pub fn follow(&mut self, context: &Context, encoder: &mut wgpu::CommandEncoder) {
        let beacon = self.beacon.get_or_insert_with(|| {
            context.buffer("receipt", wgpu::MAP_ALIGNMENT, BufferUsages::MAP_READ)
        });
        let fate = self.latest.insert(Arc::new(Mutex::new(Fate::Held)));
        let witness = Witness(fate.clone());
        encoder.map_buffer_on_submit(beacon, MapMode::Read, .., move |_| witness.note_submit());
    }

    pub fn is_dropped(&self) -> bool {
        let latest = self.latest.as_ref();
        latest.is_some_and(|fate| *lock(fate) == Fate::Dropped)
    }

    /// Tells the fate of the encoder that it follows. Unless that is still held, it is forgotten.
    pub fn settle(&mut self) -> Fate {
        let (Some(latest), Some(beacon)) = (&self.latest, &self.beacon) else {
            return Fate::Submitted;
        };
        let mut fate = *lock(latest);
        if fate == Fate::Held && map_is_refused(beacon) {
            fate = Fate::Submitted;
        }
        if fate != Fate::Dropped {
            beacon.unmap();
        }
        if fate != Fate::Held {
            self.latest = None;
        }
        fate
    }
}

fn map_is_refused(beacon: &wgpu::Buffer) -> bool {
    let is_refused = Arc::new(AtomicBool::new(false));
    let answer = is_refused.clone();
    beacon.map_async(MapMode::Read, .., move |mapped| {
        answer.store(mapped.is_err(), Ordering::Relaxed)
    });
    is_refused.load(Ordering::Relaxed)
}

/// It lives in the encoder's request.
struct Witness(Arc<Mutex<Fate>>);

impl Witness {
    fn note_submit(self) {
        *lock(&self.0) = Fate::Submitted;
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        let mut fate = lock(&self.0);
        if *fate == Fate::Held {
            *fate = Fate::Dropped;
        }
    }
}
