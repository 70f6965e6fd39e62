//! Keyframes, and the values between them.

use glam::{Quat, Vec4};

use crate::scene::Transform;

#[derive(Debug)]
pub(crate) struct Clip {
    pub name: String,
    /// The time of the last keyframe, in seconds.
    pub duration: f32,
    pub tracks: Vec<Track>,
}

/// How one property of one node changes.
#[derive(Debug)]
pub(crate) struct Track {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// At least one, in order.
    pub times: Vec<f32>,
    /// One for each time. Cubic tracks have three: the slope in, the value and the slope out.
    pub values: Vec<Vec4>,
    /// The value when no clip sets it.
    pub rest: Vec4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    Cubic,
}

impl Property {
    pub fn get(self, transform: &Transform) -> Vec4 {
        match self {
            Self::Translation => transform.translation.extend(0.0),
            Self::Rotation => transform.rotation.into(),
            Self::Scale => transform.scale.extend(0.0),
        }
    }

    pub fn set(self, transform: &mut Transform, value: Vec4) {
        match self {
            Self::Translation => transform.translation = value.truncate(),
            Self::Rotation => transform.rotation = rotation(value),
            Self::Scale => transform.scale = value.truncate(),
        }
    }
}

impl Track {
    /// The value at a time. Outside the keyframes it is that of the nearest.
    pub fn sample(&self, time: f32) -> Vec4 {
        let is_cubic = self.interpolation == Interpolation::Cubic;
        let value = |key: usize| self.values[if is_cubic { 3 * key + 1 } else { key }];
        let next = self.times.partition_point(|&key_time| key_time <= time);
        let previous = next.saturating_sub(1);
        if next == 0 || next == self.times.len() {
            return value(previous);
        }
        let span = self.times[next] - self.times[previous];
        let t = (time - self.times[previous]) / span;
        let from = value(previous);
        let to = value(next);
        match (self.interpolation, self.property) {
            (Interpolation::Step, _) => from,
            (Interpolation::Linear, Property::Rotation) => {
                rotation(from).slerp(rotation(to), t).into()
            }
            (Interpolation::Linear, _) => from.lerp(to, t),
            (Interpolation::Cubic, _) => {
                // Hermite's curve: it leaves and arrives with the given slopes.
                let leaving = self.values[3 * previous + 2];
                let arriving = self.values[3 * next];
                let slopes = (leaving * (1.0 - t) - arriving * t) * (span * t * (1.0 - t));
                from.lerp(to, t * t * (3.0 - 2.0 * t)) + slopes
            }
        }
    }
}

fn rotation(value: Vec4) -> Quat {
    value.try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4)
}
