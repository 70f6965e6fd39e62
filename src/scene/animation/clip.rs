//! Named sets of tracks.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::{BVec4, Quat, Vec3, Vec4};

use super::nodes::NodeEntities;
use super::property::Property;
use super::track::{Curve, Interpolation, Subject, Track};
use crate::error::Error;
use crate::math::EaseFunction;

/// An animation that is made in code, for [`AnimationPlayer::with_clip`](crate::AnimationPlayer::with_clip).
/// Clones share their keyframes.
///
/// Each track has a *target*: the `Name` of a descendant of the player's entity, or `""` for that
/// entity itself. Its keys are times in seconds, each with a value.
///
/// ```
/// # use rastrum::prelude::*;
/// use rastrum::AnimationClip;
///
/// let hop = AnimationClip::new("Hop")
///     .with_translations("", [(0.0, Vec3::ZERO), (0.5, Vec3::Y), (1.0, Vec3::ZERO)])?
///     .with_easing(math::EaseFunction::SineInOut);
/// let mut app = App::headless(8, 8);
/// let ball = app.world_mut().spawn((Mesh::sphere(1.0), AnimationPlayer::default().with_clip(hop))).id();
/// app.step_without_drawing(30)?;
/// assert!(app.world().get::<Transform>(ball).unwrap().translation.y > 0.99);
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct AnimationClip {
    name: Arc<str>,
    duration: f32,
    tracks: Arc<Vec<Track>>,
}

impl AnimationClip {
    /// A clip with no tracks yet, which players know by this name.
    pub fn new(name: &str) -> Self {
        Self::from_tracks(name, Vec::new())
    }

    pub(crate) fn from_tracks(name: &str, tracks: Vec<Track>) -> Self {
        let curves = tracks.iter().flat_map(|track| &track.curves);
        let duration = curves.filter_map(|curve| curve.times.last().copied()).fold(0.0, f32::max);
        Self { name: name.into(), duration, tracks: Arc::new(tracks) }
    }

    /// Adds a track for a target's position. Fails if there is no key, if the times fall, or if a
    /// number is not finite.
    pub fn with_translations(
        self,
        target: &str,
        keys: impl IntoIterator<Item = (f32, Vec3)>,
    ) -> Result<Self, Error> {
        let keys = keys.into_iter().map(|(time, value)| (time, value.extend(0.0)));
        self.with_track(target, Property::Translation, keys.unzip())
    }

    /// The same for its rotation, which takes the short way from each key to the next.
    pub fn with_rotations(
        self,
        target: &str,
        keys: impl IntoIterator<Item = (f32, Quat)>,
    ) -> Result<Self, Error> {
        let keys = keys.into_iter().map(|(time, value)| (time, Vec4::from(value)));
        self.with_track(target, Property::Rotation, keys.unzip())
    }

    /// The same for its scale.
    pub fn with_scales(
        self,
        target: &str,
        keys: impl IntoIterator<Item = (f32, Vec3)>,
    ) -> Result<Self, Error> {
        let keys = keys.into_iter().map(|(time, value)| (time, value.extend(0.0)));
        self.with_track(target, Property::Scale, keys.unzip())
    }

    /// Sets the pace from each key to the next, in the tracks that have been added so far.
    pub fn with_easing(mut self, easing: EaseFunction) -> Self {
        for curve in Arc::make_mut(&mut self.tracks).iter_mut().flat_map(|it| &mut it.curves) {
            curve.interpolation = Interpolation::Linear(easing);
        }
        self
    }

    fn with_track(
        self,
        target: &str,
        property: Property,
        (times, values): (Vec<f32>, Vec<Vec4>),
    ) -> Result<Self, Error> {
        let is_finite = |(time, value): (&f32, &Vec4)| time.is_finite() && value.is_finite();
        let problem = if times.is_empty() {
            Some("it has no keys".to_owned())
        } else if let Some(key) = times.iter().zip(&values).position(|key| !is_finite(key)) {
            Some(format!("key {key} is not finite"))
        } else {
            let falls = times.windows(2).position(|pair| pair[1] < pair[0]);
            falls.map(|key| format!("key {} is earlier than the one before", key + 1))
        };
        if let Some(problem) = problem {
            let place = format!("the {property:?} of `{target}` in clip `{}`", self.name);
            return Err(Error::invalid(problem).at(place));
        }
        let interpolation = Interpolation::Linear(EaseFunction::Linear);
        let curves = vec![Curve { components: BVec4::TRUE, interpolation, times, values }];
        let mut tracks = Arc::unwrap_or_clone(self.tracks);
        let subject = Subject::Named(target.to_owned());
        tracks.push(Track { subject, property, curves, rest: Vec4::ZERO });
        Ok(Self::from_tracks(&self.name, tracks))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The time of its last key, in seconds.
    pub fn duration(&self) -> f32 {
        self.duration
    }

    pub(crate) fn tracks(&self) -> &[Track] {
        &self.tracks
    }
}

/// A clip is equal only to its clones.
impl PartialEq for AnimationClip {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.tracks, &other.tracks)
    }
}

/// A spawned model's clips, and the entities that they move.
#[derive(Component, Clone)]
pub(crate) struct Rig {
    pub clips: Arc<[AnimationClip]>,
    /// By [`Subject::Nodes`] and by [`Subject::Parts`].
    pub nodes: NodeEntities,
    pub parts: NodeEntities,
}
