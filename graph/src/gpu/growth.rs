//! Buffers that have grown, and have yet to get the content of the smaller ones that they replace.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::sync::lock;

/// The copies wait for a frame's encoder. Writes through the queue land before them.
#[derive(Default)]
pub(crate) struct Growths(Mutex<Vec<Growth>>);

struct Growth {
    smaller: wgpu::Buffer,
    larger: wgpu::Buffer,
}

impl Growths {
    pub fn add(&self, smaller: wgpu::Buffer, larger: wgpu::Buffer) {
        lock(&self.0).push(Growth { smaller, larger });
    }

    /// Writes to a buffer. What a copy would overwrite goes to the source of that copy instead.
    pub fn write(&self, queue: &wgpu::Queue, buffer: &wgpu::Buffer, offset: u64, mut bytes: &[u8]) {
        let growths = lock(&self.0);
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

    /// Sets `are_lost` if the encoder is dropped and never submitted.
    pub fn record(&self, encoder: &mut wgpu::CommandEncoder, are_lost: &Arc<AtomicBool>) {
        let growths = std::mem::take(&mut *lock(&self.0));
        if growths.is_empty() {
            return;
        }
        for Growth { smaller, larger } in growths {
            encoder.copy_buffer_to_buffer(&smaller, 0, &larger, 0, None);
        }
        let alarm = Alarm(Some(are_lost.clone()));
        encoder.on_submitted_work_done(move || alarm.disarm());
    }
}

/// It sets a flag when it is dropped.
struct Alarm(Option<Arc<AtomicBool>>);

impl Alarm {
    fn disarm(mut self) {
        self.0 = None;
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        if let Some(flag) = &self.0 {
            flag.store(true, Ordering::Relaxed);
        }
    }
}
