//! The texels of a render target, which change from frame to frame.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use glam::UVec2;

use super::radiance_map::RadianceMap;

/// How often any target has been drawn.
static VERSIONS: AtomicU64 = AtomicU64::new(0);

#[derive(Debug)]
pub(crate) struct TargetTexels {
    pub size: UVec2,
    picture: RwLock<TargetPicture>,
}

/// What was last drawn into a target.
#[derive(Debug, Default)]
pub(crate) struct TargetPicture {
    /// With the opacity multiplied in. It has no texels until something is drawn.
    pub light: RadianceMap,
    /// In each channel. Stale if `is_opaque`.
    pub opacity: RadianceMap,
    pub is_opaque: bool,
    /// Greater than that of every picture that was drawn before it, in any target. 0 until it is drawn.
    pub version: u64,
}

impl TargetTexels {
    pub fn new(size: UVec2) -> Self {
        Self { size, picture: RwLock::default() }
    }

    /// The version for a picture that has just been drawn.
    pub fn new_version() -> u64 {
        VERSIONS.fetch_add(1, Ordering::Relaxed) + 1
    }

    /// No picture has a greater version yet.
    pub fn latest_version() -> u64 {
        VERSIONS.load(Ordering::Relaxed)
    }

    pub fn read(&self) -> RwLockReadGuard<'_, TargetPicture> {
        self.picture.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self) -> RwLockWriteGuard<'_, TargetPicture> {
        self.picture.write().unwrap_or_else(PoisonError::into_inner)
    }
}
