//! From a mesh's coordinates to the screen, sixteen triangles at a time.
//!
//! Most triangles end here: they face away, are out of view, or slip between the samples. Few
//! need clipping, because the rasterizer copes with corners far outside the viewport, anywhere
//! within a *guard band*. Only those that reach past it or past the near plane go to [`clip`].
//!
//! [`clip`]: super::clip

use std::ops::Range;

use glam::{IVec2, Mat4, Vec3, Vec4};

use super::bins::{Bins, ScreenTriangles};
use super::clip::clip_triangle;
use super::draw_list::{DrawList, Instance};
use super::samples::SUBPIXELS;
use crate::scene::View;
use crate::scene::mesh::{CLUSTER_TRIANGLES, TrianglePack};
use crate::simd::{Floats, Ints, LANES, Mask, Simd, Vec3s, simd};

/// Subpixels from the viewport's centre within which [`edges`](super::edges) cannot overflow.
pub(crate) const GUARD_BAND: f32 = 12_000.0 * SUBPIXELS as f32;

/// A view, as the projection of triangles needs it.
#[derive(Clone, Copy)]
pub(crate) struct Screen {
    /// Clip space, scaled so that `x / w` and `y / w` are subpixels right of and below the centre.
    pub clip_from_world: Mat4,
    /// The viewport's centre, in subpixels from its corner.
    pub centre: IVec2,
    pub far_z: f32,
    /// False for the sun's shadow map, where what is before the near plane still casts a shadow.
    pub clips_near: bool,
    /// False for shadow maps, where the back of a one-sided surface still blocks light.
    pub culls_backs: bool,
}

impl Screen {
    pub fn new(view: &View) -> Self {
        let centre = view.size.as_ivec2() * (SUBPIXELS / 2);
        let scale = Mat4::from_scale(Vec3::new(centre.x as f32, -centre.y as f32, 1.0));
        Self {
            clip_from_world: scale * view.clip_from_world(),
            centre,
            far_z: view.far_z(),
            clips_near: true,
            culls_backs: true,
        }
    }

    /// Which ways round an instance's triangles are drawn.
    #[inline(always)]
    pub fn windings(&self, instance: &Instance) -> Windings {
        match (instance.two_sided || !self.culls_backs, instance.mirrored) {
            (true, _) => Windings::Both,
            (false, false) => Windings::CounterClockwise,
            (false, true) => Windings::Clockwise,
        }
    }
}

/// The directions in which a triangle's corners may run, as seen on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Windings {
    CounterClockwise,
    Clockwise,
    Both,
}

/// How many triangles went on to the rasterizer, and how many of those were cut.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TriangleCounts {
    pub drawn: usize,
    pub clipped: usize,
}

/// A corner of each of sixteen triangles in clip space, as `[x, y, z, w]`.
pub(crate) type ClipCorners<S> = [Floats<S>; 4];

/// Projects some of the list's clusters into the bins of their passes.
#[simd]
pub(crate) fn project_clusters<S: Simd>(
    simd: S,
    screen: &Screen,
    draws: &DrawList,
    places: Range<usize>,
    passes: &mut [Bins; 3],
) {
    let mut current = (u32::MAX, [Vec4::ZERO; 4]);
    for place in places {
        let used = draws.clusters[place];
        let instance = &draws.instances[used.instance as usize];
        if instance.removed {
            continue;
        }
        if current.0 != used.instance {
            let clip_from_local = screen.clip_from_world * instance.world_from_local();
            current =
                (used.instance, clip_from_local.transpose().to_cols_array_2d().map(Vec4::from));
        }
        let packs = &draws.meshes[instance.mesh as usize].clusters().packs;
        let packs = packs[used.cluster as usize * (CLUSTER_TRIANGLES / LANES)..].iter();
        let mut ids = Ints::lane_numbers(simd) + DrawList::first_id(place);
        for pack in packs.take(CLUSTER_TRIANGLES / LANES) {
            let corners = transform(simd, pack, &current.1);
            project(
                screen,
                &corners,
                ids,
                screen.windings(instance),
                &mut passes[instance.pass as usize],
            );
            ids += LANES as i32;
        }
    }
}

#[inline(always)]
fn transform<S: Simd>(simd: S, pack: &TrianglePack, rows: &[Vec4; 4]) -> [ClipCorners<S>; 3] {
    let mut corners = [[Floats::splat(simd, 0.0); 4]; 3];
    for (corner, [x, y, z]) in corners.iter_mut().zip(pack) {
        let position = Vec3s::new(x.load(simd), y.load(simd), z.load(simd));
        for (coordinate, &row) in corner.iter_mut().zip(rows) {
            *coordinate = position.times_row(row);
        }
    }
    corners
}

/// Sends sixteen triangles in clip space to `bins`, if any of them shows. Unused lanes are NaN.
#[inline(always)]
pub(crate) fn project<S: Simd>(
    screen: &Screen,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
    windings: Windings,
    bins: &mut Bins,
) {
    let simd = ids.simd();
    let mut whole = Mask::splat(simd, true);
    for &[x, y, z, w] in corners {
        whole = whole & x.abs().le(w * GUARD_BAND) & y.abs().le(w * GUARD_BAND);
        if screen.clips_near {
            whole = whole & z.le(w);
        }
    }
    bins.counts.drawn += emit(screen, corners, ids, whole, windings, bins).count();
    // NaN equals nothing, itself included.
    let rest = !whole & corners[0][3].eq(corners[0][3]);
    if rest.any() {
        clip_and_emit(simd, screen, corners, ids, rest, windings, bins);
    }
}

/// Divides by `w`, snaps to subpixels, and bins what faces the right way and may cover a sample.
#[inline(always)]
fn emit<S: Simd>(
    screen: &Screen,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
    lanes: Mask<S>,
    windings: Windings,
    bins: &mut Bins,
) -> Mask<S> {
    let mut triangles = ScreenTriangles { x: [ids; 3], y: [ids; 3], z: [ids.as_floats(); 3], ids };
    for (corner, &[x, y, z, w]) in corners.iter().enumerate() {
        let shrink = 1.0 / w;
        triangles.x[corner] = (x * shrink).round_to_ints() + screen.centre.x;
        triangles.y[corner] = (y * shrink).round_to_ints() + screen.centre.y;
        triangles.z[corner] = z * shrink;
    }
    // With y downwards, a positive area means clockwise.
    let area = triangles.double_area();
    let faces_us = match windings {
        Windings::CounterClockwise => area.lt(0.0),
        Windings::Clockwise => area.gt(0.0),
        Windings::Both => !area.eq(0.0),
    };
    let [a, b, c] = triangles.z;
    let shows = lanes & faces_us & a.max(b).max(c).gt(screen.far_z);
    if !shows.any() {
        return shows;
    }
    let shows = shows & !bins.pixel_bounds(&triangles).is_empty();
    bins.push(triangles.reversed_where(area.lt(0.0)), shows);
    shows
}

#[inline(never)]
#[simd]
fn clip_and_emit<S: Simd>(
    simd: S,
    screen: &Screen,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
    lanes: Mask<S>,
    windings: Windings,
    bins: &mut Bins,
) {
    // Outcodes, as in Cohen–Sutherland: a triangle wholly beyond one plane needs no clipping.
    let (half, mut beyond) = (screen.centre.as_vec2(), [lanes; 5]);
    for &[x, y, z, w] in corners {
        let near = z.gt(w) & Mask::splat(simd, screen.clips_near);
        let sides =
            [x.gt(w * half.x), x.lt(w * -half.x), y.gt(w * half.y), y.lt(w * -half.y), near];
        for (all, side) in beyond.iter_mut().zip(sides) {
            *all = *all & side;
        }
    }
    for lane in (lanes & !(beyond[0] | beyond[1] | beyond[2] | beyond[3] | beyond[4])).lanes() {
        let triangle = corners
            .each_ref()
            .map(|corner| Vec4::from(corner.each_ref().map(|axis| axis.lane(lane))));
        let polygon = clip_triangle(triangle, screen.clips_near);
        // What is left is convex, so a fan covers it. The pieces keep their triangle's id.
        let mut fan = [[Floats::splat(simd, 1.0); 4]; 3];
        let pieces = polygon.len().saturating_sub(2);
        for piece in 0..pieces {
            for (corner, point) in fan.iter_mut().zip([0, piece + 1, piece + 2]) {
                for (axis, value) in corner.iter_mut().zip(polygon[point].as_vec4().to_array()) {
                    axis.set_lane(piece, value);
                }
            }
        }
        let used = Mask::from_bits(simd, (1 << pieces) - 1);
        let shows =
            emit(screen, &fan, Ints::splat(simd, ids.lane(lane)), used, windings, bins).any();
        bins.counts.drawn += usize::from(shows);
        bins.counts.clipped += usize::from(shows);
    }
}
