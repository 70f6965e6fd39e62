//! The texels of a render target, which change from frame to frame.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use glam::UVec2;

use super::radiance_map::RadianceMap;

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
    /// How often it has been drawn.
    pub version: u64,
}

impl TargetTexels {
    pub fn new(size: UVec2) -> Self {
        Self { size, picture: RwLock::default() }
    }

    pub fn read(&self) -> RwLockReadGuard<'_, TargetPicture> {
        self.picture.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self) -> RwLockWriteGuard<'_, TargetPicture> {
        self.picture.write().unwrap_or_else(PoisonError::into_inner)
    }
}
