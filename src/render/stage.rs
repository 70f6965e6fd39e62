//! The `Render` schedule and the order of its stages.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::ScheduleLabel;

/// The schedule that draws a frame, after `Update`. It is a chain of the sets in [`Stage`].
#[derive(ScheduleLabel, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Render;

/// A step of the renderer. Each leaves its result in a component of the camera's entity.
///
/// Order your own systems against these. What they change shows in the same frame.
///
/// ```
/// # use rastrum::prelude::*;
/// fn count(cameras: Query<&VisibleEntities>) {
///     for visible in &cameras {
///         println!("{} entities may be in view", visible.iter().count());
///     }
/// }
/// App::headless(8, 8).add_systems(Render, count.after(Stage::Cull).before(Stage::Clip)).step(1)?;
/// # Ok::<(), BevyError>(())
/// ```
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Works out every `GlobalTransform` and each camera's `View`.
    CameraTransform,
    /// Finds the entities, and the clusters of their triangles, that may be in view:
    /// `VisibleEntities`.
    Cull,
    /// Projects triangles, drops those that face away, clips the rest and sorts them into tiles:
    /// `ScreenTriangles`.
    Clip,
    /// Finds the nearest triangle at every sample: `DepthBuffer`.
    Rasterize,
    /// Textures and lights what is visible: `ColorBuffer`. What comes from each light that casts
    /// shadows is held apart.
    Shade,
    /// Draws the scene's depth from each such light, and adds what was held where it reaches.
    Shadow,
    /// Adds fog, lines, points and transparent surfaces, and averages each pixel's samples.
    Blend,
    /// Adds bloom, and then your effects, to the finished `ColorBuffer`.
    PostProcess,
    /// Tone-maps every camera's picture into the 8-bit `Frame`, which your systems here can draw on.
    Overlay,
    /// Shows the `Frame` in the window, if there is one.
    Present,
}

impl Stage {
    /// Every stage, in order.
    pub const ALL: &[Self] = &[
        Self::CameraTransform,
        Self::Cull,
        Self::Clip,
        Self::Rasterize,
        Self::Shade,
        Self::Shadow,
        Self::Blend,
        Self::PostProcess,
        Self::Overlay,
        Self::Present,
    ];
}

/// One of the engine's effects, to order your own before or after.
///
/// ```
/// # use rastrum::prelude::*;
/// fn dim(mut post: PostProcess) {
///     post.map(|pixel| pixel.color() * 0.5);
/// }
/// App::headless(8, 8).add_systems(Render, dim.before(rastrum::Effect::Bloom)).step(1)?;
/// # Ok::<(), BevyError>(())
/// ```
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// Reads the `DepthBuffer` as [`Stage::Shade`] begins.
    AmbientOcclusion,
    /// Changes the `ColorBuffer` in [`Stage::PostProcess`].
    Bloom,
}

/// Holds every system of the engine's own, to tell them from users' systems in the same stage.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BuiltIn;
