//! Using the whole processor: choosing an instruction set, and sharing work between threads.

mod dispatch;
mod level;
mod threads;

use std::sync::Arc;

use bevy_ecs::prelude::*;
use rayon::ThreadPool;

pub(crate) use self::dispatch::dispatch;
pub use self::level::SimdLevel;
pub(crate) use self::threads::with_enough_stack;
use self::threads::{CALLER_WORKS, shared_pool};
use crate::error::Error;
use crate::host;

const MAX_THREADS: usize = 256;

/// How much of the processor the renderer uses. It never changes a pixel.
///
/// By default that is the best instruction set and every core, unless `RASTRUM_SIMD`
/// (`baseline`, `avx2` or `avx512`) or `RASTRUM_THREADS` says otherwise. Insert this resource
/// to decide in code.
#[derive(Resource, Clone, Debug)]
pub struct Cpu {
    simd: SimdLevel,
    threads: usize,
    /// The threads besides the caller's.
    pool: Option<Arc<ThreadPool>>,
}

impl Cpu {
    /// Uses the best instruction set that the processor has, on 1 to 256 threads.
    pub fn new(threads: usize) -> Result<Self, Error> {
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::invalid(format!(
                "{threads} threads is not from 1 to {MAX_THREADS}"
            )));
        }
        let simd = SimdLevel::available().pop().unwrap_or(SimdLevel::Baseline);
        let others = threads - usize::from(CALLER_WORKS);
        Ok(Self { simd, threads, pool: (others > 0).then(|| shared_pool(others)).transpose()? })
    }

    /// Uses no better instruction set than this.
    #[must_use]
    pub fn with_max_simd(self, level: SimdLevel) -> Self {
        Self { simd: self.simd.min(level), ..self }
    }

    /// What the environment variables ask for.
    pub(crate) fn from_env() -> Result<Self, Error> {
        let variable = |name| host::variable(name).map(|value| value.to_lowercase());
        let simd = match variable("RASTRUM_SIMD").as_deref() {
            Some("baseline") => SimdLevel::Baseline,
            Some("avx2") => SimdLevel::Avx2,
            Some("avx512") | None => SimdLevel::Avx512,
            Some(other) => {
                return Err(Error::invalid(format!(
                    "RASTRUM_SIMD is `{other}`; use baseline, avx2 or avx512"
                )));
            }
        };
        let threads = match variable("RASTRUM_THREADS") {
            Some(text) => {
                text.parse().ok().filter(|count| (1..=MAX_THREADS).contains(count)).ok_or_else(
                    || {
                        Error::invalid(format!(
                            "RASTRUM_THREADS is `{text}`; use a number from 1 to {MAX_THREADS}"
                        ))
                    },
                )?
            }
            None => std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS),
        };
        Ok(Self::new(threads)?.with_max_simd(simd))
    }

    /// The instruction set in use.
    pub fn simd(&self) -> SimdLevel {
        self.simd
    }

    /// The number of threads in use.
    pub fn threads(&self) -> usize {
        self.threads
    }
}
