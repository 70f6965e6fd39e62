//! Loading a model again when its files change, without holding up the window.

use std::path::PathBuf;
use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

use rastrum::prelude::*;

use crate::loading::{LoadFlags, load};

/// How often the files are looked at. A change must then have rested for as long, since a program may be
/// half way through writing.
const PERIOD: Duration = Duration::from_millis(200);

/// When each file was changed, and its length.
type Stamps = Vec<Option<(SystemTime, u64)>>;

#[derive(Resource)]
pub struct Watcher {
    path: PathBuf,
    flags: LoadFlags,
    /// Those that the model was read from, besides `path`.
    files: Vec<PathBuf>,
    /// As of the last load, and of the last look.
    loaded: Stamps,
    seen: (Stamps, Instant),
    /// Another file, which is to be loaded next.
    requested: Option<PathBuf>,
    loading: Option<JoinHandle<Result<Loaded>>>,
}

pub struct Loaded {
    pub model: Model,
    /// Set if it is not the same file again.
    pub new_path: Option<PathBuf>,
}

impl Watcher {
    /// Loads a model, and starts to watch its files.
    pub fn new(path: PathBuf, flags: LoadFlags) -> Result<(Self, Model)> {
        let model = load(&path, &flags, None)?;
        let seen = (Vec::new(), Instant::now());
        let mut watcher = Self {
            path,
            flags,
            files: Vec::new(),
            loaded: Vec::new(),
            seen,
            requested: None,
            loading: None,
        };
        watcher.follow(&model);
        Ok((watcher, model))
    }

    /// Goes over to another file, if that loads.
    pub fn open(&mut self, path: PathBuf) {
        self.requested = Some(path);
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    /// Starts a load if one is due, and returns one that has ended.
    pub fn poll(&mut self) -> Option<Result<Loaded>> {
        if let Some(thread) = self.loading.take_if(|thread| thread.is_finished()) {
            let outcome = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            if let Ok(Loaded { model, new_path }) = &outcome {
                if let Some(path) = new_path {
                    (self.path, self.flags) = (path.clone(), self.flags.for_another_file());
                }
                // Otherwise the stamps from before the load stand, so that a change during it is seen.
                if new_path.is_some() || model.files() != self.files {
                    self.follow(model);
                }
            }
            return Some(outcome);
        }
        if !self.is_loading() && (self.requested.is_some() || self.has_changed()) {
            let new_path = self.requested.take();
            let (path, flags) = match &new_path {
                Some(path) => (path.clone(), self.flags.for_another_file()),
                None => (self.path.clone(), self.flags.clone()),
            };
            let work = move || Ok(Loaded { model: load(&path, &flags, None)?, new_path });
            self.loading = Some(std::thread::spawn(work));
        }
        None
    }

    fn follow(&mut self, model: &Model) {
        self.files = model.files().to_vec();
        self.loaded = self.stamps();
    }

    fn has_changed(&mut self) -> bool {
        if self.seen.1.elapsed() < PERIOD {
            return false;
        }
        let now = self.stamps();
        let has_changed = now == self.seen.0 && now != self.loaded;
        if has_changed {
            self.loaded.clone_from(&now);
        }
        self.seen = (now, Instant::now());
        has_changed
    }

    fn stamps(&self) -> Stamps {
        let stamp = |path: &PathBuf| {
            path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok()
        };
        self.files.iter().chain([&self.path]).map(stamp).collect()
    }
}
