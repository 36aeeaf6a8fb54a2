//! The processor time of the engine's own threads, without that of a driver's.

use std::time::Duration;

/// The sum for the calling thread and rayon's pool, since they started.
#[cfg(unix)]
pub fn of_engine() -> Option<Duration> {
    use rustix::time::{ClockId, clock_gettime};
    let of_thread = || Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).ok();
    let of_pool: Option<Duration> = rayon::broadcast(|_| of_thread()).into_iter().sum();
    Some(of_pool? + of_thread()?)
}

/// Windows counts a thread's time in steps that are longer than a frame's.
#[cfg(not(unix))]
pub fn of_engine() -> Option<Duration> {
    None
}
