//! An allocator that keeps count.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

static CALLS: AtomicUsize = AtomicUsize::new(0);
static REQUESTED: AtomicUsize = AtomicUsize::new(0);
static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

fn count(freed: usize, taken: usize) {
    CALLS.fetch_add(1, Relaxed);
    REQUESTED.fetch_add(taken, Relaxed);
    LIVE.fetch_sub(freed, Relaxed);
    PEAK.fetch_max(LIVE.fetch_add(taken, Relaxed) + taken, Relaxed);
}

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: our caller has made the same promises.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(layout.size(), size);
        // SAFETY: as above.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

/// What all threads asked of the heap during some work.
pub struct Usage {
    pub calls: f64,
    pub bytes: f64,
    /// The most bytes held at once, beyond those held at the start.
    pub peak: f64,
}

/// Measurements must not nest.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    let counters = || [&CALLS, &REQUESTED, &PEAK].map(|counter| counter.load(Relaxed));
    PEAK.store(LIVE.load(Relaxed), Relaxed);
    let before = counters();
    let result = work();
    let after = counters();
    let [calls, bytes, peak] = [0, 1, 2].map(|index| (after[index] - before[index]) as f64);
    (result, Usage { calls, bytes, peak })
}
