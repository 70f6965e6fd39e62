//! Keyframes, and the values between them.

use glam::{BVec4, Vec4};

use super::property::Property;
use crate::math::EaseFunction;

/// How one property of some entities changes.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub subject: Subject,
    pub property: Property,
    /// Each sets some of the value's four numbers. The others stay at rest.
    pub curves: Vec<Curve>,
    /// The value when no clip sets it. For a [`Subject::Named`], it is taken from the entity instead.
    pub rest: Vec4,
}

/// The entities that a track changes.
#[derive(Clone, Debug)]
pub(crate) enum Subject {
    /// By their indices in a model.
    Nodes(Vec<usize>),
    Parts(Vec<usize>),
    /// The player's nearest descendant of this name, or its own entity if the name is empty.
    Named(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub components: BVec4,
    pub interpolation: Interpolation,
    /// At least one, in order.
    pub times: Vec<f32>,
    /// One for each time. Cubic curves have three: the slope in, the value and the slope out.
    pub values: Vec<Vec4>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Interpolation {
    Step,
    /// Straight from each value to the next, at this pace.
    Linear(EaseFunction),
    Cubic,
}

impl Track {
    pub fn sample(&self, time: f32) -> Vec4 {
        self.curves.iter().fold(self.rest, |value, curve| {
            Vec4::select(curve.components, curve.sample(&self.property, time), value)
        })
    }

    /// The indices of the model's nodes that it changes.
    pub fn nodes(&self) -> &[usize] {
        if let Subject::Nodes(nodes) = &self.subject { nodes } else { &[] }
    }
}

impl Curve {
    /// The indices of those of its values that are not slopes.
    pub fn key_indices(&self) -> impl Iterator<Item = usize> + use<> {
        let is_cubic = self.interpolation == Interpolation::Cubic;
        (0..self.times.len()).map(move |key| if is_cubic { 3 * key + 1 } else { key })
    }

    /// The value at a time. Outside the keyframes it is that of the nearest.
    fn sample(&self, property: &Property, time: f32) -> Vec4 {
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
        match self.interpolation {
            Interpolation::Step => from,
            Interpolation::Linear(easing) => property.mix(from, to, easing.sample_clamped(t)),
            Interpolation::Cubic => {
                // Hermite's curve: it leaves and arrives with the given slopes.
                let leaving = self.values[3 * previous + 2];
                let arriving = self.values[3 * next];
                let slopes = (leaving * (1.0 - t) - arriving * t) * (span * t * (1.0 - t));
                from.lerp(to, t * t * (3.0 - 2.0 * t)) + slopes
            }
        }
    }
}
