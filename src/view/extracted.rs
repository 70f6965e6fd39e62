//! One view of a scene in one frame.

use super::depth_only::DepthOnlyTriangles;
use super::draw_list::DrawList;
use super::projection::PixelProjection;
use super::samples::SamplePattern;
use super::tiles::TileGrid;
use crate::scene::{Aabb3d, RenderLayers, View, Wireframe};

/// All that drawing needs of the world, as it was when the view was culled. The world is then
/// free to change: what is despawned or swapped between stages cannot upset the later ones.
#[derive(Clone)]
pub(crate) struct ExtractedView {
    pub draws: DrawList,
    /// By instance. Empty if the world has no wireframes.
    pub wireframes: Vec<Option<Wireframe>>,
    pub depth_only: DepthOnlyTriangles,
    /// Where it is seen from. For a shadow map, that is the light.
    pub camera: View,
    /// The camera's.
    pub render_layers: RenderLayers,
    /// Around every mesh in the world, in view or not.
    pub scene_bounds: Aabb3d,
    pub projection: PixelProjection,
    pub grid: TileGrid,
    pub pattern: SamplePattern,
    /// For users' surface functions.
    pub seconds: f32,
    /// The factor by which light is stored in its colour buffers.
    pub light_scale: f32,
    /// Whether rays are traced from its mirrors and glass.
    pub traces: bool,
    /// Whether paths stand in for its shading, shadows, fog and transparent surfaces.
    pub traces_paths: bool,
    /// Whether it has glass that shows a copy of the opaque picture.
    pub refracts: bool,
    /// Whether the z of every sample is kept, for ambient occlusion.
    pub keeps_sample_z: bool,
}

impl ExtractedView {
    /// Starts again from another view, keeping the memory.
    pub fn reset(&mut self, view: &View, pattern: SamplePattern, seconds: f32) {
        self.draws.clear();
        self.wireframes.clear();
        self.depth_only = DepthOnlyTriangles::default();
        self.camera = *view;
        self.projection = PixelProjection::new(view);
        self.grid = TileGrid::new(view.size);
        self.pattern = pattern;
        self.seconds = seconds;
        self.light_scale = 1.0;
        self.traces = false;
        self.traces_paths = false;
        self.refracts = false;
        self.keeps_sample_z = false;
    }
}

impl Default for ExtractedView {
    /// Has no pixels.
    fn default() -> Self {
        let view = View::default();
        Self {
            draws: DrawList::default(),
            wireframes: Vec::new(),
            depth_only: DepthOnlyTriangles::default(),
            camera: view,
            scene_bounds: Aabb3d::EMPTY,
            render_layers: RenderLayers::default(),
            projection: PixelProjection::new(&view),
            grid: TileGrid::default(),
            pattern: SamplePattern::CENTRE,
            seconds: 0.0,
            light_scale: 1.0,
            traces: false,
            traces_paths: false,
            refracts: false,
            keeps_sample_z: false,
        }
    }
}
