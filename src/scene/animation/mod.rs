//! Moving a model's entities by the clips in its file, and deforming its meshes to follow.

mod clip;
mod nodes;
mod skin;

use std::sync::Arc;

use bevy_ecs::prelude::*;

pub(crate) use self::clip::{Clip, Interpolation, Property, Track};
pub(crate) use self::nodes::{ModelNode, NodeEntities};
pub(crate) use self::skin::{Influence, Skin, SkinnedMesh};

/// Plays one of a model's animation clips. Insert it on the entity that `Model::spawn` returns.
///
/// The default plays the model's first clip, if it has any, over and over. Naming a clip that the
/// model lacks is an error.
///
/// The clip sets `Transform`s after `Update`. To adjust the pose, add a system to `Render` before
/// `Stage::CameraTransform`; skinned meshes follow in the same frame.
///
/// ```no_run
/// # use rastrum::prelude::*;
/// fn setup(mut commands: Commands) -> Result {
///     let fox = Model::load("assets/fox.glb")?;
///     fox.spawn(&mut commands).insert(AnimationPlayer::new("Walk").with_speed(1.5));
///     Ok(())
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct AnimationPlayer {
    /// The name of the clip, or `None` for the first.
    pub clip: Option<String>,
    /// 1 is normal, 0 pauses, and a negative speed plays backwards.
    pub speed: f32,
    /// Whether it starts again at the end. If not, it holds the last pose.
    pub looping: bool,
    /// Seconds into the clip. Set it to seek.
    pub time: f32,
    finished: bool,
}

impl Default for AnimationPlayer {
    fn default() -> Self {
        Self { clip: None, speed: 1.0, looping: true, time: 0.0, finished: false }
    }
}

impl AnimationPlayer {
    /// Plays the clip of this name, over and over.
    pub fn new(clip: impl Into<String>) -> Self {
        Self { clip: Some(clip.into()), ..Self::default() }
    }

    /// Sets [`AnimationPlayer::speed`].
    pub fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// Sets [`AnimationPlayer::looping`].
    pub fn with_looping(self, looping: bool) -> Self {
        Self { looping, ..self }
    }

    /// Starts a clip from its beginning, unless it is already playing.
    pub fn play(&mut self, clip: &str) {
        if self.finished || self.clip.as_deref() != Some(clip) {
            *self = Self::new(clip).with_speed(self.speed).with_looping(self.looping);
        }
    }

    /// Whether a clip that does not loop has run to its end.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// Lets `seconds` pass in a clip that lasts `duration`.
    pub(crate) fn advance(&mut self, seconds: f32, duration: f32) {
        let time = self.time + seconds * self.speed;
        // A player that is paused at the very end shows the end.
        let wraps = self.looping && duration > 0.0 && !(0.0..=duration).contains(&time);
        self.time = if wraps { time.rem_euclid(duration) } else { time.clamp(0.0, duration) };
        self.finished =
            !self.looping && if self.speed < 0.0 { time <= 0.0 } else { time >= duration };
    }
}

/// A spawned model's clips, and the entities that they move.
#[derive(Component, Clone)]
pub(crate) struct Rig {
    pub clips: Arc<[Clip]>,
    /// By [`Track::node`].
    pub nodes: NodeEntities,
    /// The clip that last set the pose.
    pub posed_by: Option<usize>,
}
