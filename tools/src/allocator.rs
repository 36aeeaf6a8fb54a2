//! Keeps the C library's allocator from holding on to memory that is free.

/// glibc gives each thread a heap of its own, and seldom returns what is freed there. Models are decoded on many
/// threads, and a software driver fills its bins on others, so with one heap each reuses what the last has freed.
/// It also moves ever larger blocks into that heap once it has seen some freed, where pictures would leave holes.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(
    unsafe_code,
    reason = "glibc has no safe call for this, and reads its environment before `main`"
)]
pub fn keep_heap_small() {
    // Smaller blocks come and go in each frame, and a mapped one would be faulted in each time.
    const LEAST_MAPPED_BYTES: libc::c_int = 1 << 20;
    // Fixing that threshold fixes this one too, at a size that would give back and fault in the bins each frame.
    const MOST_IDLE_BYTES: libc::c_int = 64 << 20;
    for (setting, value) in [
        (libc::M_ARENA_MAX, 1),
        (libc::M_MMAP_THRESHOLD, LEAST_MAPPED_BYTES),
        (libc::M_TRIM_THRESHOLD, MOST_IDLE_BYTES),
    ] {
        // SAFETY: it only sets a number, and no other thread has started.
        unsafe { libc::mallopt(setting, value) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn keep_heap_small() {}
