//! Sharing work between threads.

use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError};

use arrayvec::ArrayVec;
use rayon::ThreadPool;

use super::Cpu;
use crate::error::Error;

/// How many rows are handed out at a time, which keeps their queues on the stack.
const MAX_ROWS: usize = 64;

/// Items that any thread may take. No other queue shares its cache lines.
#[repr(align(128))]
struct Queue<Items>(Mutex<Items>);

impl<Items: Iterator> Queue<Items> {
    fn next(&self) -> Option<Items::Item> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).next()
    }

    fn drain<Scratch>(&self, scratch: &mut Scratch, work: impl Fn(&mut Scratch, Items::Item)) {
        while let Some(item) = self.next() {
            work(scratch, item);
        }
    }
}

impl Cpu {
    /// Calls `work` on every item, on whichever thread is free.
    pub(crate) fn for_each<T>(
        &self,
        items: impl Iterator<Item = T> + Send,
        work: impl Fn(T) + Sync,
    ) {
        self.for_each_with(&mut Vec::new(), items, |(), item| work(item));
    }

    /// The same, where each thread has working memory of its own, which is kept in `scratch`.
    pub(crate) fn for_each_with<Scratch: Default + Send, T>(
        &self,
        scratch: &mut Vec<Scratch>,
        items: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut Scratch, T) + Sync,
    ) {
        let most = most_in(&items);
        let queue = Queue(Mutex::new(items));
        self.on_threads(most, scratch, |scratch| queue.drain(scratch, &work));
    }

    /// The same for numbered rows of tiles. A thread starts with the same rows in every stage, so
    /// that it finds them in its own cache, and only then helps with the others.
    pub(crate) fn for_each_in_rows<Scratch: Default + Send, Row: Iterator + Send>(
        &self,
        scratch: &mut Vec<Scratch>,
        mut rows: impl Iterator<Item = (usize, Row)>,
        work: impl Fn(&mut Scratch, Row::Item) + Sync,
    ) {
        loop {
            let mut queues = ArrayVec::<_, MAX_ROWS>::new();
            let mut most = 0_usize;
            for (number, row) in rows.by_ref().take(MAX_ROWS) {
                most = most.saturating_add(most_in(&row));
                queues.push((number % self.threads(), Queue(Mutex::new(row))));
            }
            self.on_threads(most, scratch, |scratch| {
                let in_pool = self.pool.as_ref().and_then(|pool| pool.current_thread_index());
                let thread = in_pool.map_or(0, |index| index + usize::from(CALLER_WORKS));
                let own = queues.iter().filter(|(owner, _)| *owner == thread);
                for (_, queue) in own.chain(queues.iter().rev()) {
                    queue.drain(scratch, &work);
                }
            });
            if !queues.is_full() {
                return;
            }
        }
    }

    /// Runs `job` once for each thread, but no more than `most` times.
    fn on_threads<Scratch: Default + Send>(
        &self,
        most: usize,
        scratch: &mut Vec<Scratch>,
        job: impl Fn(&mut Scratch) + Sync,
    ) {
        let threads = most.min(self.threads());
        if scratch.len() < threads {
            scratch.resize_with(threads, Scratch::default);
        }
        let (own, others) = scratch[..threads].split_at_mut(usize::from(CALLER_WORKS).min(threads));
        match &self.pool {
            Some(pool) if !others.is_empty() => pool.in_place_scope(|scope| {
                others.iter_mut().for_each(|scratch| scope.spawn(|_| job(scratch)));
                own.iter_mut().for_each(&job);
            }),
            _ => own.iter_mut().for_each(job),
        }
    }
}

fn most_in(items: &impl Iterator) -> usize {
    items.size_hint().1.unwrap_or(usize::MAX)
}

/// Unoptimised kernels need more stack than a test's thread has, so they stay on ours.
pub(super) const CALLER_WORKS: bool = !cfg!(unoptimised);

thread_local! {
    static IS_OURS: Cell<bool> = const { Cell::new(false) };
}

/// Runs a kernel here or, if this thread's stack may be too small for it, on one of ours.
#[inline(always)]
pub(crate) fn with_enough_stack<T: Send>(kernel: impl FnOnce() -> T + Send) -> T {
    if !CALLER_WORKS
        && !IS_OURS.get()
        && let Ok(pool) = shared_pool(1)
    {
        return pool.install(kernel);
    }
    kernel()
}

/// Apps with the same number of threads share them, so that creating an app starts none.
pub(super) fn shared_pool(threads: usize) -> Result<Arc<ThreadPool>, Error> {
    static POOLS: Mutex<Vec<Arc<ThreadPool>>> = Mutex::new(Vec::new());
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(pool) = pools.iter().find(|pool| pool.current_num_threads() == threads) {
        return Ok(pool.clone());
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(if CALLER_WORKS { 8 << 20 } else { 64 << 20 })
        .start_handler(|_| IS_OURS.set(true))
        .thread_name(|index| format!("rastrum-{index}"))
        .build()
        .map_err(|error| Error::invalid(format!("cannot start {threads} threads: {error}")))?;
    pools.push(Arc::new(pool));
    Ok(pools[pools.len() - 1].clone())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_of_every_row_is_visited_once() {
        for (threads, rows) in [1, 2, 5].into_iter().flat_map(|n| [0, 1, 64, 150].map(|r| (n, r))) {
            let cpu = Cpu::new(threads).unwrap();
            let mut visits = vec![0; rows * 3];
            let numbered = visits.chunks_mut(3).map(<[_]>::iter_mut).enumerate();
            cpu.for_each_in_rows(&mut Vec::new(), numbered, |(), count| *count += 1);
            assert_eq!(visits, vec![1; rows * 3], "{threads} threads");
        }
    }
}
