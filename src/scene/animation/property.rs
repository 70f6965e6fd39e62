//! What an animation can change. Every value is held as four numbers, of which it may use fewer.

use std::sync::Arc;

use glam::{Quat, Vec4};

use crate::scene::{Camera, Light, Material, Transform};

#[derive(Clone, Debug)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    /// That of one of the targets.
    MorphWeight(usize),
    /// 1 for shown, and 0 for hidden.
    Visibility,
    Material(Setter<Material>),
    Light(Setter<Light>),
    Camera(Setter<Camera>),
}

/// Equal for the same property, in whichever of a model's clips.
pub(crate) type PropertyKey = (u8, usize);

/// Changes one setting of a component.
#[derive(Clone)]
pub(crate) struct Setter<T> {
    /// Tells it from the component's other settings.
    pub id: usize,
    pub set: Arc<dyn Fn(&mut T, Vec4) + Send + Sync>,
}

impl<T> std::fmt::Debug for Setter<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Setter({})", self.id)
    }
}

impl Property {
    pub fn key(&self) -> PropertyKey {
        match self {
            Self::Translation => (0, 0),
            Self::Rotation => (0, 1),
            Self::Scale => (0, 2),
            Self::MorphWeight(target) => (1, *target),
            Self::Visibility => (2, 0),
            Self::Material(setter) => (3, setter.id),
            Self::Light(setter) => (4, setter.id),
            Self::Camera(setter) => (5, setter.id),
        }
    }

    /// Its value, if it is part of a transform.
    pub fn get(&self, transform: &Transform) -> Option<Vec4> {
        match self {
            Self::Translation => Some(transform.translation.extend(0.0)),
            Self::Rotation => Some(transform.rotation.into()),
            Self::Scale => Some(transform.scale.extend(0.0)),
            _ => None,
        }
    }

    /// Sets it, if it is part of a transform.
    pub fn set(&self, transform: &mut Transform, value: Vec4) {
        match self {
            Self::Translation => transform.translation = value.truncate(),
            Self::Rotation => transform.rotation = rotation(value),
            Self::Scale => transform.scale = value.truncate(),
            _ => {}
        }
    }

    /// The value `amount` of the way from one to another. A rotation takes the short way.
    pub fn mix(&self, from: Vec4, to: Vec4, amount: f32) -> Vec4 {
        match self {
            Self::Rotation => rotation(from).slerp(rotation(to), amount).into(),
            _ => from.lerp(to, amount),
        }
    }
}

fn rotation(value: Vec4) -> Quat {
    value.try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4)
}
