//! [`Stage::Shade`](super::Stage): texturing and lighting each visible surface once.

mod color_buffer;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

pub use self::color_buffer::ColorBuffer;
pub(super) use self::color_buffer::premultiplied;
use super::rasterize::Raster;
use super::{DepthBuffer, Warnings};
use crate::limits::MAX_SHADOW_LIGHTS;
use crate::raster::frustum::Frustum;
use crate::raster::tiles::Tile;
use crate::scene::visibility::Inherited;
use crate::scene::{Aabb3d, Background, Camera, Color, GlobalTransform, Light, LightKind};
use crate::shading::colors::ColorTile;
use crate::shading::lamps::{Lamp, Lighting};
use crate::shading::opaque::OpaqueTile;
use crate::shading::shader::Shader;
use crate::simd::{Cpu, PackedColors, dispatch};

/// The world's lights.
#[derive(SystemParam)]
pub(super) struct Lights<'w, 's> {
    lights: Query<
        'w,
        's,
        (
            Entity,
            Option<&'static Name>,
            &'static Light,
            &'static GlobalTransform,
            &'static Inherited,
        ),
    >,
    order: Local<'s, Vec<(bool, u32, Entity)>>,
    warnings: ResMut<'w, Warnings>,
}

impl Lights<'_, '_> {
    /// Fills `lighting` with those that may reach into a frustum.
    fn gather(&mut self, frustum: &Frustum, lighting: &mut Lighting) {
        lighting.clear();
        // Sums of floats depend on their order, so it is fixed. Suns come first, to get shadows.
        self.order.clear();
        let shown = self.lights.iter().filter(|(.., inherited)| !inherited.hidden);
        self.order.extend(shown.map(|(entity, _, light, ..)| {
            (light.kind != LightKind::Directional, entity.index_u32(), entity)
        }));
        self.order.sort_unstable();
        for (entity, name, light, place, _) in
            self.order.iter().filter_map(|&(.., entity)| self.lights.get(entity).ok())
        {
            let lamp = lighting.prepare(light, place).unwrap_or_else(|problem| {
                self.warnings.entity(entity, name, "light", || {
                    format!("the light is off, because {problem}")
                });
                None
            });
            let reaches = |lamp: &Lamp| {
                lamp.position.is_none_or(|position| frustum.touches_ball(position, lamp.range))
            };
            let Some(lamp) = lamp.filter(reaches) else { continue };
            let has_room = lighting.shadow_casters.len() < MAX_SHADOW_LIGHTS;
            if light.shadows && !has_room {
                self.warnings.scene("shadow lights", || {
                    format!("more than {MAX_SHADOW_LIGHTS} lights in view cast shadows; entity {entity} and any after it shine without")
                });
            }
            lighting.add(lamp, light.shadows && has_room);
        }
    }
}

/// The shader for what a tile shows within a range of z. `lamps` is working memory.
pub(super) fn tile_shader<'a>(
    raster: &'a Raster,
    lighting: &'a Lighting,
    tile: &Tile,
    z_range: Option<[f32; 2]>,
    lamps: &'a mut Vec<Lamp>,
) -> Shader<'a> {
    let shot = &raster.shot;
    lamps.clear();
    if let Some(z_range) = z_range {
        let corners = shot.lens.tile_corners(tile, raster.depths(z_range));
        // No box is tried against every lamp.
        let is_finite = corners.iter().all(|corner| corner.is_finite());
        lighting
            .reaching(&if is_finite { Aabb3d::from_points(corners) } else { Aabb3d::EMPTY }, lamps);
    }
    Shader {
        materials: &shot.draws.materials,
        lighting,
        lamps,
        seconds: shot.seconds,
        traces: shot.traces,
    }
}

pub(super) fn shade(
    cpu: Res<Cpu>,
    mut cameras: Query<(&Camera, &DepthBuffer, &mut ColorBuffer)>,
    mut lights: Lights,
    mut scratch: Local<Vec<Vec<Lamp>>>,
) {
    for (Camera { background, .. }, depth, mut colors) in &mut cameras {
        let (raster, shot) = (&depth.raster, &*depth.raster.shot);
        colors.raster = raster.clone();
        let ColorBuffer { tiles, lighting, .. } = &mut *colors;
        // A mirror can show what any lamp lights.
        let seen = if shot.traces { Frustum::EVERYTHING } else { Frustum::new(&shot.view) };
        lights.gather(&seen, lighting);
        tiles.resize_with(shot.grid.len(), ColorTile::default);
        let plain =
            PackedColors::splat(premultiplied(if let Background::Color(color) = background {
                *color
            } else {
                Color::NONE
            }));
        // Backwards, to start with the tiles that the last stage left in the cache.
        let rows = shot.grid.in_rows(tiles).rev();
        cpu.for_each_in_rows(&mut scratch, rows, |lamps, (tile, colors)| {
            let fragments = &raster.tiles[tile.index];
            let shader = tile_shader(raster, lighting, &tile, fragments.z_range, lamps);
            let opaque = OpaqueTile { background, shot, tile: &tile, fragments };
            colors.clear(plain);
            dispatch!(cpu.simd(), simd => opaque.shade(simd, &shader, colors));
        });
    }
}
