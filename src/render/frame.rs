//! The finished picture, and what is known about each of its pixels.

use std::ops::{Deref, DerefMut};

use bevy_ecs::prelude::*;
use glam::{UVec2, Vec3};

use crate::scene::{Color, Image};

/// The last picture drawn. It dereferences to its [`Image`].
#[derive(Resource, Clone, Debug)]
pub struct Frame {
    pub(super) image: Image,
}

impl Frame {
    /// The entity whose surface shows at a pixel.
    pub fn entity_at(&self, _x: u32, _y: u32) -> Option<Entity> {
        None
    }

    /// The distance along the camera's gaze to the surface at a pixel.
    pub fn depth_at(&self, _x: u32, _y: u32) -> Option<f32> {
        None
    }

    /// The unit normal, in world coordinates, of the surface at a pixel.
    pub fn normal_at(&self, _x: u32, _y: u32) -> Option<Vec3> {
        None
    }

    /// Every pixel at which `entity` shows, row by row.
    pub fn pixels_of(&self, entity: Entity) -> impl Iterator<Item = UVec2> {
        let all = (0..self.height()).flat_map(|y| (0..self.width()).map(move |x| UVec2::new(x, y)));
        all.filter(move |pixel| self.entity_at(pixel.x, pixel.y) == Some(entity))
    }
}

impl Default for Frame {
    fn default() -> Self {
        Self { image: Image::new(1, 1, Color::BLACK).expect("1×1 is a valid size") }
    }
}

impl Deref for Frame {
    type Target = Image;
    fn deref(&self) -> &Image {
        &self.image
    }
}

impl DerefMut for Frame {
    fn deref_mut(&mut self) -> &mut Image {
        &mut self.image
    }
}
