//! Large allocations that the kernel can back with huge pages.

/// An empty vector that is cheap to fill.
pub(crate) fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let mut vector = Vec::with_capacity(capacity);
    prefer_huge_pages(vector.spare_capacity_mut());
    vector
}

/// A vector of zeros that is cheap to fill.
pub(crate) fn zeros<T: bytemuck::Zeroable>(len: usize) -> Vec<T> {
    let mut vector = bytemuck::zeroed_vec(len);
    prefer_huge_pages(&mut vector);
    vector
}

/// Faulting in a large buffer 4 KiB at a time takes longer than filling it, and slows every sweep over it.
pub(crate) fn prefer_huge_pages<T>(buffer: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = buffer.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let len = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            // SAFETY: the range lies within `buffer`, and this advice changes neither its content nor its validity.
            unsafe { libc::madvise(start.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = buffer;
}

thread_local! {
    static MAY_FAIL: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `work`, which gives an error of its own if there is no memory for it.
#[cfg_attr(not(feature = "files"), allow(dead_code, reason = "only a file is loaded so"))]
pub(crate) fn fallibly<T>(work: impl FnOnce() -> T) -> T {
    let before = MAY_FAIL.replace(true);
    let outcome = work();
    MAY_FAIL.set(before);
    outcome
}

/// Whether the caller of an allocation that fails now can go on without it.
#[cfg(feature = "frontend")]
pub fn may_fail_here() -> bool {
    MAY_FAIL.get()
}
