//! Buffers that have grown, and have yet to get the content of the smaller ones that they replace.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::sync::lock;

/// The copies wait for a frame's encoder. Writes through the queue land before them.
#[derive(Default)]
pub(crate) struct Growths {
    waiting: Mutex<Vec<Growth>>,
    losses: Arc<AtomicU64>,
}

struct Growth {
    smaller: wgpu::Buffer,
    larger: wgpu::Buffer,
}

impl Growths {
    pub fn add(&self, smaller: wgpu::Buffer, larger: wgpu::Buffer) {
        lock(&self.waiting).push(Growth { smaller, larger });
    }

    /// Writes to a buffer. What a copy would overwrite goes to the source of that copy instead.
    pub fn write(&self, queue: &wgpu::Queue, buffer: &wgpu::Buffer, offset: u64, mut bytes: &[u8]) {
        let growths = lock(&self.waiting);
        let mut target = buffer;
        for Growth { smaller, larger } in growths.iter().rev() {
            if larger != target || offset >= smaller.size() {
                continue;
            }
            let copied = bytes.len().min((smaller.size() - offset) as usize);
            if copied < bytes.len() {
                queue.write_buffer(larger, smaller.size(), &bytes[copied..]);
            }
            bytes = &bytes[..copied];
            target = smaller;
        }
        queue.write_buffer(target, offset, bytes);
    }

    /// How many encoders with copies have been dropped and never submitted.
    pub fn losses(&self) -> u64 {
        self.losses.load(Ordering::Relaxed)
    }

    pub fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        let growths = std::mem::take(&mut *lock(&self.waiting));
        if growths.is_empty() {
            return;
        }
        for Growth { smaller, larger } in growths {
            encoder.copy_buffer_to_buffer(&smaller, 0, &larger, 0, None);
        }
        let alarm = Alarm(Some(self.losses.clone()));
        encoder.on_submitted_work_done(move || alarm.disarm());
    }
}

/// It counts a loss when it is dropped.
struct Alarm(Option<Arc<AtomicU64>>);

impl Alarm {
    fn disarm(mut self) {
        self.0 = None;
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        if let Some(losses) = &self.0 {
            losses.fetch_add(1, Ordering::Relaxed);
        }
    }
}
