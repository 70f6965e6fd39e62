//! Pictures of the renderer's own buffers.

use glam::{UVec2, Vec3};

use crate::cpu::dispatch;
use crate::raster::zbuffer::count_overdraw;
use crate::render::clip::ScreenTriangles;
use crate::render::rasterize::visibility_buffer::VisibilityBuffer;
use crate::render::shadow::Shadows;
use crate::scene::{Color, DebugView};
use crate::shading::shadow::map::ShadowMap;
use crate::simd::Aligned;
use crate::view::tiles::{TILE_BLOCKS, Tile};

/// By the number of triangles: black, blue, green, yellow, red, and white for more.
const HEAT: [Vec3; 6] =
    [Vec3::ZERO, Vec3::Z, Vec3::Y, Vec3::new(1.0, 1.0, 0.0), Vec3::X, Vec3::ONE];

/// Draws one debug view of one camera.
pub(super) struct DebugPainter<'a> {
    kind: DebugView,
    visibility: &'a VisibilityBuffer,
    triangles: &'a ScreenTriangles,
    shadow_map: Option<&'a ShadowMap>,
    /// Of the nearest and the farthest surface.
    depths: [f32; 2],
}

impl<'a> DebugPainter<'a> {
    pub fn new(
        kind: DebugView,
        visibility: &'a VisibilityBuffer,
        triangles: &'a ScreenTriangles,
        shadows: &'a Shadows,
    ) -> Self {
        let ranges = visibility
            .tiles
            .iter()
            .filter_map(|fragments| fragments.unshaded.widen(fragments.z_range));
        let z_range = ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([1.0; 2]);
        let shadow_map =
            shadows.0.iter().flat_map(|shadow| &shadow.maps).find(|map| !map.view.is_empty());
        Self { kind, visibility, triangles, shadow_map, depths: visibility.depths(z_range) }
    }

    /// Writes a tile into `pixels`, which starts at the tile's corner and has rows `stride` apart.
    pub fn draw(&self, tile: &Tile, pixels: &mut [[u8; 4]], stride: usize) {
        let visibility = self.visibility;
        let grid = self.visibility.view.grid;
        let mut counts = [Aligned::default(); TILE_BLOCKS];
        if self.kind == DebugView::Overdraw && self.triangles.view.grid == grid {
            for bins in self.triangles.projector.all_bins().filter(|bins| bins.touches(tile.index))
            {
                dispatch!(visibility.cpu.simd(), simd => count_overdraw(simd, bins, tile, &mut counts));
            }
        }
        for (x, y) in (0..tile.size.y).flat_map(|y| (0..tile.size.x).map(move |x| (x, y))) {
            let pixel = tile.origin + UVec2::new(x, y);
            let at = grid.address_inside(pixel);
            let value = match self.kind {
                DebugView::Depth => {
                    visibility.stored_depth(at).map(|depth| Vec3::splat(self.nearness(depth)))
                }
                DebugView::Normals => visibility.normal(at).map(|normal| normal * 0.5 + 0.5),
                DebugView::Entity => {
                    visibility.entity(at).map(|entity| distinct_color(entity.index_u32()))
                }
                DebugView::Overdraw => {
                    Some(HEAT[(counts[at.block][at.lane] as usize).min(HEAT.len() - 1)])
                }
                DebugView::ShadowMap => self.shadow_map.map(|map| {
                    Vec3::splat(map.brightness((pixel.as_vec2() + 0.5) / grid.size.as_vec2()))
                }),
            };
            let bytes = (value.unwrap_or(Vec3::ZERO) * 255.0 + 0.5).as_u8vec3();
            pixels[y as usize * stride + x as usize] = bytes.extend(255).to_array();
        }
    }

    /// From 1 for the nearest surface to 0.1 for the farthest, so that it differs from none. A
    /// perspective goes by ratios, or a horizon would leave everything else white.
    fn nearness(&self, depth: f32) -> f32 {
        let scale =
            |depth| if self.visibility.view.camera.perspective { libm::logf(depth) } else { depth };
        let [nearest, farthest] = self.depths.map(scale);
        1.0 - 0.9 * (scale(depth) - nearest) / (farthest - nearest).max(1e-4)
    }
}

/// Steps of the golden angle keep consecutive numbers' hues far apart.
fn distinct_color(number: u32) -> Vec3 {
    let color = Color::hsl((number % 3600) as f32 * 137.508, 0.7, 0.4 + 0.1 * (number % 3) as f32);
    glam::U8Vec4::from(color.to_srgba_u8()).truncate().as_vec3() / 255.0
}
