//! Keeps the C library's allocator from holding on to memory that is free.

/// glibc gives each thread a heap of its own, and seldom returns what is freed there. Models are decoded on many
/// threads, and a software driver fills its bins on others, so with one heap each reuses what the last has freed.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "glibc has no safe call for this, and reads its environment before `main`")]
pub fn share_one_heap() {
    // SAFETY: it only sets a number, and no other thread has started.
    unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn share_one_heap() {}
