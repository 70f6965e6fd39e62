//! What can be compared with a reference.

use bevy_ecs::prelude::*;

use crate::render::Frame;
use crate::scene::Image;

/// A [`Frame`], an [`Image`], or a reference to either. No other type can implement it.
pub trait Picture: Compared {}

impl<T: Compared> Picture for T {}

/// Not exported, so that it can change.
pub trait Compared {
    fn image(&self) -> &Image;

    /// The entity that shows at a pixel, if that is known.
    fn entity_at(&self, _x: u32, _y: u32) -> Option<Entity> {
        None
    }

    fn name_of(&self, _entity: Entity) -> Option<&Name> {
        None
    }
}

impl Compared for Image {
    fn image(&self) -> &Image {
        self
    }
}

impl Compared for Frame {
    fn image(&self) -> &Image {
        self
    }

    fn entity_at(&self, x: u32, y: u32) -> Option<Entity> {
        Frame::entity_at(self, x, y)
    }

    fn name_of(&self, entity: Entity) -> Option<&Name> {
        Frame::name_of(self, entity)
    }
}

impl<P: Compared> Compared for &P {
    fn image(&self) -> &Image {
        P::image(self)
    }

    fn entity_at(&self, x: u32, y: u32) -> Option<Entity> {
        P::entity_at(self, x, y)
    }

    fn name_of(&self, entity: Entity) -> Option<&Name> {
        P::name_of(self, entity)
    }
}
