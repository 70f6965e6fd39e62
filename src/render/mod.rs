//! The renderer: one module for each [`Stage`], holding its systems and the data that it hands on.

mod advice;
mod blend;
mod camera_transform;
mod changes;
mod clip;
mod cull;
#[cfg(test)]
mod cull_tests;
mod frame;
mod gizmos;
mod lineage;
mod overlay;
mod post_process;
mod rasterize;
mod shade;
mod shadow;
mod stage;
mod stats;
mod trace;
mod turn;
mod warnings;
mod wireframes;

use std::sync::{Arc, LazyLock};

use bevy_ecs::prelude::*;
use glam::UVec2;

pub use self::clip::{ScreenTriangle, ScreenTriangles};
pub use self::cull::VisibleEntities;
pub use self::frame::{Frame, PixelRect};
pub use self::gizmos::{GizmoConfig, Gizmos};
pub use self::post_process::{Pixel, PostProcess};
pub use self::rasterize::DepthBuffer;
pub use self::shade::ColorBuffer;
pub(crate) use self::stage::BuiltIn;
pub use self::stage::{Render, Stage};
pub use self::stats::FrameStats;
pub(crate) use self::trace::RayWorld;
pub use self::trace::TraceProgress;
pub use self::warnings::Warnings;
use crate::raster::shot::Shot;
use crate::scene::{Camera, Light, Material};

/// What the app asks of the next run of [`Render`].
#[derive(Resource, Clone, Copy, Debug)]
pub(crate) struct FrameRequest {
    /// In pixels, within the engine's limits.
    pub size: UVec2,
    /// Since the app started, for users' surface functions.
    pub seconds: f32,
    /// If false, only [`Stage::CameraTransform`] runs.
    pub draw: bool,
}

/// Adds the renderer's resources and systems. Before `schedule` runs, the world also needs a
/// [`FrameRequest`] and a [`Cpu`](crate::Cpu).
pub(crate) fn install(world: &mut World, schedule: &mut Schedule) {
    world.add_observer(camera_transform::despawn_deep_descendants);
    world.init_resource::<Frame>();
    world.init_resource::<lineage::Lineage>();
    world.init_resource::<clip::SceneTree>();
    world.init_resource::<FrameStats>();
    world.init_resource::<Warnings>();
    world.init_resource::<RayWorld>();
    world.init_resource::<trace::Tracing>();
    world.init_resource::<GizmoConfig>();
    world.init_resource::<gizmos::Sketches>();
    world.init_resource::<camera_transform::WorldBounds>();
    world.register_required_components_with::<Camera, _>(VisibleEntities::empty);
    world.register_required_components_with::<Camera, _>(ScreenTriangles::empty);
    world.register_required_components_with::<Camera, _>(DepthBuffer::empty);
    world.register_required_components_with::<Camera, _>(ColorBuffer::empty);
    world.register_required_components::<Camera, shadow::Shadows>();
    world.register_required_components::<Camera, blend::strokes::ScreenStrokes>();
    world.register_required_components::<Camera, blend::strokes::StrokeMarks>();
    let systems = (
        (
            camera_transform::place_entities,
            camera_transform::update_views,
            trace::refresh_for_users,
            lineage::update,
            advice::warn_of_mistakes::<Camera>,
            advice::warn_of_mistakes::<Light>,
            advice::warn_of_mistakes::<Material>,
            advice::warn_of_stray_materials,
        )
            .chain()
            .in_set(Stage::CameraTransform),
        gizmos::drop_undrawn.after(Stage::CameraTransform).before(Stage::Cull),
        (
            release,
            cull::cull,
            clip::update_tree,
            wireframes::choose_wireframes,
            trace::prepare,
            turn::open::<VisibleEntities>,
        )
            .chain()
            .in_set(Stage::Cull),
        (clip::clip, turn::close::<VisibleEntities>, turn::open::<ScreenTriangles>)
            .chain()
            .in_set(Stage::Clip),
        (rasterize::rasterize, turn::close::<ScreenTriangles>, turn::open::<DepthBuffer>)
            .chain()
            .in_set(Stage::Rasterize),
        (shade::shade, turn::close::<DepthBuffer>, turn::open::<ColorBuffer>)
            .chain()
            .in_set(Stage::Shade),
        (trace::trace_shadows, shadow::shadow, trace::trace_mirrors).chain().in_set(Stage::Shadow),
        (blend::strokes::project_strokes, blend::blend, blend::strokes::record_marks)
            .chain()
            .in_set(Stage::Blend),
        (overlay::develop, turn::close::<ColorBuffer>, gizmos::write_labels)
            .chain()
            .in_set(Stage::Overlay),
    );
    schedule.add_systems(systems.in_set(BuiltIn));
    chain_stages(schedule);
}

/// Puts the stages in order, with a reading of the clock between each two.
fn chain_stages(schedule: &mut Schedule) {
    let drawing = |request: Res<FrameRequest>| request.draw;
    let start = |mut stats: ResMut<FrameStats>| stats.start_frame();
    schedule.add_systems(start.before(Stage::CameraTransform).in_set(BuiltIn));
    for (index, &stage) in Stage::ALL.iter().enumerate() {
        let end = move |mut stats: ResMut<FrameStats>| stats.end_stage(stage);
        let end = end.after(stage).run_if(drawing).in_set(BuiltIn);
        match Stage::ALL.get(index + 1) {
            Some(&next) => schedule
                .add_systems(end.before(next))
                .configure_sets(next.after(stage).run_if(drawing)),
            None => schedule.add_systems(end),
        };
    }
}

/// Has the later stages let go of the last frame's data, so that the earlier ones can reuse its
/// memory.
fn release(
    mut frame: ResMut<Frame>,
    mut cameras: Query<(&mut ScreenTriangles, &mut DepthBuffer, &mut ColorBuffer)>,
) {
    static NO_RASTER: LazyLock<Arc<rasterize::Raster>> = LazyLock::new(Arc::default);
    frame.captures.clear();
    for (mut triangles, mut depth, mut colors) in &mut cameras {
        colors.raster = NO_RASTER.clone();
        reclaim(&mut depth.raster).shot = empty_shot();
        triangles.release();
    }
}

fn empty_shot() -> Arc<Shot> {
    static EMPTY: LazyLock<Arc<Shot>> = LazyLock::new(Arc::default);
    EMPTY.clone()
}

/// The value for writing over, or a new one if a captured frame still shares it.
fn reclaim<T: Clone + Default>(shared: &mut Arc<T>) -> &mut T {
    if Arc::strong_count(shared) > 1 {
        *shared = Arc::default();
    }
    Arc::make_mut(shared)
}
