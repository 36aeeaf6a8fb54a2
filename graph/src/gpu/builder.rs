//! Builds pipelines on a thread of its own, so that no frame waits for a shader compiler.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use super::context::Context;
use super::program::GpuProgram;
use crate::pass::Variant;
use crate::sync::lock;
use crate::typed::LinkedProgram;

pub(crate) struct Builder {
    context: Arc<Context>,
    queue: Arc<Mutex<Queue>>,
}

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    /// The thread ends when it finds no job, and takes this with it.
    thread: Option<JoinHandle<()>>,
}

struct Job {
    program: Arc<GpuProgram>,
    linked: LinkedProgram,
    variant: Variant,
}

impl Builder {
    pub fn new(context: Arc<Context>) -> Self {
        Self {
            context,
            queue: Arc::default(),
        }
    }

    /// Returns whether the pipeline is on its way. If not, the caller must build it, and so gets any error.
    pub(super) fn request(
        &self,
        program: &Arc<GpuProgram>,
        linked: &LinkedProgram,
        variant: Variant,
    ) -> bool {
        let mut queue = lock(&self.queue);
        if program.was_requested(variant) {
            return program.is_building(variant);
        }
        if queue.thread.is_none() {
            let context = self.context.clone();
            let jobs = self.queue.clone();
            let thread = std::thread::Builder::new().name("ronder pipelines".into());
            queue.thread = thread.spawn(move || work(&context, &jobs)).ok();
        }
        // Some platforms have no threads.
        if queue.thread.is_none() {
            return false;
        }
        program.set_building(variant, true);
        queue.jobs.push_back(Job {
            program: program.clone(),
            linked: linked.clone(),
            variant,
        });
        true
    }
}

fn work(context: &Context, queue: &Mutex<Queue>) {
    loop {
        let mut queue = lock(queue);
        let Some(job) = queue.jobs.pop_front() else {
            queue.thread = None;
            return;
        };
        drop(queue);
        // After an error or a panic, a frame builds it again and so reports that.
        let build = || job.program.pipeline(context, &job.linked, job.variant);
        _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(build));
    }
}

/// Frames must not go on waiting for a job that has been given up.
impl Drop for Job {
    fn drop(&mut self) {
        self.program.set_building(self.variant, false);
    }
}

/// A driver may crash if the process ends while it compiles.
impl Drop for Builder {
    fn drop(&mut self) {
        let Queue { jobs, thread } = std::mem::take(&mut *lock(&self.queue));
        drop(jobs);
        if let Some(thread) = thread {
            _ = thread.join();
        }
    }
}
