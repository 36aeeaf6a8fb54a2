//! Measures passes with timestamp queries, and never waits for the results.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use wgpu::BufferUsages;

use super::context::Context;
use super::mapping::read_on_submit;
use crate::sync::lock;

#[derive(Default)]
pub(crate) struct Timer {
    queries: Option<Queries>,
    /// The passes of this frame. `None` while an earlier frame's results are on their way.
    measured: Option<Vec<String>>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    is_reading: AtomicBool,
    latest: Mutex<HashMap<String, Duration>>,
}

struct Queries {
    set: wgpu::QuerySet,
    count: u32,
    resolved: wgpu::Buffer,
    readable: wgpu::Buffer,
}

/// Two neighbouring queries, for the beginning and the end of one pass.
pub(crate) struct Timestamps<'a> {
    set: &'a wgpu::QuerySet,
    first: u32,
}

impl<'a> Timestamps<'a> {
    pub fn for_render(self) -> wgpu::RenderPassTimestampWrites<'a> {
        wgpu::RenderPassTimestampWrites {
            query_set: self.set,
            beginning_of_pass_write_index: Some(self.first),
            end_of_pass_write_index: Some(self.first + 1),
        }
    }

    pub fn for_compute(self) -> wgpu::ComputePassTimestampWrites<'a> {
        wgpu::ComputePassTimestampWrites {
            query_set: self.set,
            beginning_of_pass_write_index: Some(self.first),
            end_of_pass_write_index: Some(self.first + 1),
        }
    }
}

impl Timer {
    pub fn latest(&self, pass: &str) -> Option<Duration> {
        lock(&self.shared.latest).get(pass).copied()
    }

    pub fn retain(&self, passes: &HashSet<&str>) {
        lock(&self.shared.latest).retain(|name, _| passes.contains(name.as_str()));
    }

    pub fn begin(&mut self, context: &Context, passes: usize) {
        let is_reading = self.shared.is_reading.load(Ordering::Acquire);
        self.measured = if is_reading { None } else { Some(Vec::new()) };
        let count = (2 * passes as u32)
            .next_power_of_two()
            .clamp(64, wgpu::QUERY_SET_MAX_QUERIES);
        if self
            .queries
            .as_ref()
            .is_none_or(|queries| queries.count < count)
        {
            let bytes = u64::from(count * wgpu::QUERY_SIZE);
            self.queries = Some(Queries {
                set: context
                    .create()
                    .create_query_set(&wgpu::QuerySetDescriptor {
                        label: Some("timer"),
                        ty: wgpu::QueryType::Timestamp,
                        count,
                    }),
                count,
                resolved: context.buffer(
                    "timer",
                    bytes,
                    BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
                ),
                readable: context.buffer(
                    "timer",
                    bytes,
                    BufferUsages::MAP_READ | BufferUsages::COPY_DST,
                ),
            });
        }
    }

    /// Where the pass that is about to begin writes its times.
    pub fn measure(&mut self, pass: &str) -> Option<Timestamps<'_>> {
        let queries = self.queries.as_ref()?;
        let measured = self.measured.as_mut()?;
        let first = 2 * measured.len() as u32;
        if first >= queries.count {
            return None;
        }
        measured.push(pass.to_owned());
        Some(Timestamps {
            set: &queries.set,
            first,
        })
    }

    pub fn end(&mut self, context: &Context, encoder: &mut wgpu::CommandEncoder) {
        let Some(queries) = &self.queries else { return };
        let measured = self.measured.take().unwrap_or_default();
        if measured.is_empty() {
            return;
        }
        encoder.resolve_query_set(
            &queries.set,
            0..2 * measured.len() as u32,
            &queries.resolved,
            0,
        );
        encoder.copy_buffer_to_buffer(&queries.resolved, 0, &queries.readable, 0, None);
        self.shared.is_reading.store(true, Ordering::Release);
        let shared = self.shared.clone();
        let period = context.queue.get_timestamp_period();
        read_on_submit(encoder, &queries.readable, move |bytes| {
            if let Some(bytes) = bytes {
                let ticks = bytes
                    .chunks_exact(16)
                    .map(bytemuck::pod_read_unaligned::<[u64; 2]>);
                let times = ticks.map(|[start, end]| {
                    Duration::from_nanos(
                        (end.saturating_sub(start) as f64 * f64::from(period)) as u64,
                    )
                });
                lock(&shared.latest).extend(measured.into_iter().zip(times));
            }
            shared.is_reading.store(false, Ordering::Release);
        });
    }
}
