//! From a mesh's coordinates to the screen, sixteen triangles at a time.
//!
//! Most triangles end here: they face away, are out of view, or slip between the samples. Few
//! need clipping, because the rasterizer copes with corners far outside the viewport, anywhere
//! within a *guard band*. Only those that reach past it or past the near plane go to [`clip`].
//!
//! [`clip`]: super::clip

use glam::{IVec2, Mat4, Vec3, Vec4};

use super::bins::{Bins, ScreenLanes};
use super::clip::clip_triangle;
use super::draw_list::{DrawList, Instance, Pass};
use super::occlusion::Role;
use super::samples::SUBPIXELS;
use crate::raster::draw_list::flag;
use crate::scene::View;
use crate::scene::mesh::{CLUSTER_TRIANGLES, TrianglePack};
use crate::simd::{Floats, Ints, LANES, Mask, Simd, Vec3s, WAVE, Wave, apply, kernel, prefetch};

/// Subpixels from the viewport's centre within which [`edges`](super::edges) cannot overflow.
pub(crate) const GUARD_BAND: f32 = 12_000.0 * SUBPIXELS as f32;

/// A view, as the projection of triangles needs it.
#[derive(Clone, Copy)]
pub(crate) struct ClipSpace {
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

impl ClipSpace {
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

    /// The rows of the matrix that takes an instance's mesh to clip space.
    #[inline(always)]
    pub fn clip_from_local(&self, instance: &Instance) -> [Vec4; 4] {
        // A loop, because `map` is not inlined here and this runs for every entity.
        let ([x, y, z], mut rows) =
            (bytemuck::cast::<_, [Vec4; 3]>(instance.rows), [Vec4::ZERO; 4]);
        for (index, row) in rows.iter_mut().enumerate() {
            let of_world = self.clip_from_world.row(index);
            *row = x * of_world.x + y * of_world.y + z * of_world.z + Vec4::W * of_world.w;
        }
        rows
    }

    /// Which ways round an instance's triangles are drawn.
    #[inline(always)]
    pub fn windings(&self, instance: &Instance) -> Windings {
        match (instance.has(flag::DOUBLE_SIDED) || !self.culls_backs, instance.has(flag::MIRRORED))
        {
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

/// Projects into the bins of their passes those clusters, from `first` on, that have a role.
#[apply(kernel)]
pub(crate) fn project_clusters<S: Simd>(
    simd: S,
    screen: &ClipSpace,
    draws: &DrawList,
    first: usize,
    roles: &[Role],
    wanted: Role,
    passes: &mut [Bins; 3],
) {
    const PACKS: usize = CLUSTER_TRIANGLES / LANES;
    let (mut current, mut wave) = ((u32::MAX, [Vec4::ZERO; 4]), Wave::new());
    for (place, _) in (first..).zip(roles).filter(|&(_, &role)| role == wanted) {
        let used = draws.clusters[place];
        let instance = &draws.instances[used.instance as usize];
        if instance.removed {
            continue;
        }
        if current.0 != used.instance {
            current = (used.instance, screen.clip_from_local(instance));
        }
        let packs = &draws.meshes[instance.mesh as usize].clusters().packs;
        let first = used.cluster as usize * PACKS;
        let mut ids = Ints::lane_numbers(simd) + DrawList::first_id(place);
        for (index, pack) in packs.iter().enumerate().skip(first).take(PACKS) {
            if index + 2 * PACKS < packs.len() {
                prefetch(packs, index + 2 * PACKS..index + 2 * PACKS + 1);
            }
            let (corners, windings) =
                (transform(simd, pack, &current.1), screen.windings(instance));
            wave.push(snap(screen, &corners, ids, windings, instance.pass, passes));
            ids += LANES as i32;
            if wave.is_full() {
                emit(simd, screen, &mut wave, passes);
            }
        }
    }
    emit(simd, screen, &mut wave, passes);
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

/// Sixteen triangles on the screen that are yet to be culled.
struct Snapped<S: Simd> {
    triangles: ScreenLanes<S>,
    lanes: Mask<S>,
    windings: Windings,
    /// The place of their bins.
    bins: usize,
}

/// Sends sixteen triangles in clip space to `bins`, if any of them shows. Unused lanes are NaN.
#[inline(always)]
pub(crate) fn project<S: Simd>(
    screen: &ClipSpace,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
    windings: Windings,
    bins: &mut Bins,
) {
    let (mut wave, bins) = (Wave::new(), std::slice::from_mut(bins));
    wave.push(snap(screen, corners, ids, windings, Pass::Opaque, bins));
    emit(ids.simd(), screen, &mut wave, bins);
}

/// Brings to the screen those triangles that need no clipping. The others are dealt with at once.
#[inline(always)]
fn snap<S: Simd>(
    screen: &ClipSpace,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
    windings: Windings,
    pass: Pass,
    passes: &mut [Bins],
) -> Snapped<S> {
    let simd = ids.simd();
    let (mut whole, ignores_near) =
        (Mask::splat(simd, true), Mask::splat(simd, !screen.clips_near));
    for &[x, y, z, w] in corners {
        whole = whole
            & x.abs().le(w * GUARD_BAND)
            & y.abs().le(w * GUARD_BAND)
            & (z.le(w) | ignores_near);
    }
    // NaN equals nothing, itself included.
    let rest = !whole & corners[0][3].eq(corners[0][3]);
    if rest.any() {
        // A copy, so that the usual way through keeps the corners in registers.
        let copy = [corners[0], corners[1], corners[2]];
        clip_and_emit(simd, screen, &copy, ids, rest, windings, &mut passes[pass as usize]);
    }
    Snapped { triangles: divide(screen, corners, ids), lanes: whole, windings, bins: pass as usize }
}

/// Divides by `w`, and snaps to subpixels.
#[inline(always)]
fn divide<S: Simd>(
    screen: &ClipSpace,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
) -> ScreenLanes<S> {
    let mut triangles = ScreenLanes { x: [ids; 3], y: [ids; 3], z: [ids.as_floats(); 3], ids };
    for (corner, &[x, y, z, w]) in corners.iter().enumerate() {
        let shrink = 1.0 / w;
        triangles.x[corner] = (x * shrink).round_to_ints() + screen.centre.x;
        triangles.y[corner] = (y * shrink).round_to_ints() + screen.centre.y;
        triangles.z[corner] = z * shrink;
    }
    triangles
}

/// Empties a wave, binning what faces the right way and may cover a sample.
#[apply(kernel)]
fn emit<S: Simd>(simd: S, screen: &ClipSpace, wave: &mut Wave<Snapped<S>>, passes: &mut [Bins]) {
    let mut backwards = [Mask::splat(simd, false); WAVE];
    for (Snapped { triangles, lanes, windings, bins }, backwards) in
        wave.iter_mut().zip(&mut backwards)
    {
        // With y downwards, a positive area means clockwise.
        let area = triangles.double_area();
        let faces_us = match windings {
            Windings::CounterClockwise => area.lt(0.0),
            Windings::Clockwise => area.gt(0.0),
            Windings::Both => !area.eq(0.0),
        };
        let [a, b, c] = triangles.z;
        let is_in_view =
            a.max(b).max(c).gt(screen.far_z) & !passes[*bins].pixel_bounds(triangles).is_empty();
        (*lanes, *backwards) = (*lanes & faces_us & is_in_view, area.lt(0.0));
    }
    for (snapped, backwards) in wave.iter().zip(backwards) {
        if snapped.lanes.any() {
            passes[snapped.bins].push(snapped.triangles.reversed_where(backwards), snapped.lanes);
        }
    }
    wave.clear();
}

#[apply(kernel)]
fn clip_and_emit<S: Simd>(
    simd: S,
    screen: &ClipSpace,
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
        let triangles = divide(screen, &fan, Ints::splat(simd, ids.lane(lane)));
        let (mut wave, before) = (Wave::new(), bins.counts.drawn);
        wave.push(Snapped {
            triangles,
            lanes: Mask::from_bits(simd, (1 << pieces) - 1),
            windings,
            bins: 0,
        });
        emit(simd, screen, &mut wave, std::slice::from_mut(bins));
        // However many pieces show, they count as one triangle.
        let shows = usize::from(bins.counts.drawn > before);
        (bins.counts.drawn, bins.counts.clipped) = (before + shows, bins.counts.clipped + shows);
    }
}
