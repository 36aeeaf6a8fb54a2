//! Buffers that have grown, and have yet to get the content of the smaller ones that they replace.

use std::sync::Mutex;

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

    pub fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        for Growth { smaller, larger } in lock(&self.0).drain(..) {
            encoder.copy_buffer_to_buffer(&smaller, 0, &larger, 0, None);
        }
    }
}
