//! Finds out what the host has done with the encoder of the last frame.
//!
//! wgpu does not say when an encoder is submitted. But it can be told to map a buffer at that moment, and it refuses
//! at once to map a buffer twice. So a second request tells, with no waiting, whether the first has been made.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use wgpu::{BufferUsages, MapMode};

use crate::sync::lock;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Submitted,
    /// The host still has the encoder, or its command buffer.
    Held,
    Dropped,
}

/// Tells what became of one encoder.
#[derive(Clone)]
pub(crate) struct Receipt(Arc<Mutex<Fate>>);

impl Receipt {
    pub fn is_dropped(&self) -> bool {
        *lock(&self.0) == Fate::Dropped
    }
}

/// Follows one encoder at a time, for all the viewports of a renderer.
#[derive(Default)]
pub(crate) struct Beacon {
    buffer: Option<wgpu::Buffer>,
    latest: Option<Receipt>,
}

impl Beacon {
    /// The encoder before this one must no longer be [held](Self::is_held).
    pub fn follow(&mut self, device: &wgpu::Device, encoder: &mut wgpu::CommandEncoder) -> Receipt {
        let buffer = self.buffer.get_or_insert_with(|| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("beacon"),
                size: wgpu::MAP_ALIGNMENT,
                usage: BufferUsages::MAP_READ,
                mapped_at_creation: false,
            })
        });
        let receipt = Receipt(Arc::new(Mutex::new(Fate::Held)));
        let witness = Witness(receipt.0.clone());
        encoder.map_buffer_on_submit(buffer, MapMode::Read, .., move |_| witness.note_submit());
        self.latest = Some(receipt.clone());
        receipt
    }

    /// Whether the latest encoder is neither submitted nor dropped.
    pub fn is_held(&mut self) -> bool {
        let (Some(latest), Some(buffer)) = (&self.latest, &self.buffer) else {
            return false;
        };
        let mut fate = *lock(&latest.0);
        if fate == Fate::Held && map_is_refused(buffer) {
            fate = Fate::Submitted;
        }
        if fate != Fate::Dropped {
            buffer.unmap();
        }
        if fate != Fate::Held {
            self.latest = None;
        }
        fate == Fate::Held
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
