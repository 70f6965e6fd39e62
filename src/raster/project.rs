//! From a mesh's coordinates to the screen, sixteen triangles at a time.
//!
//! Most triangles end here: they face away, are out of view, or slip between the samples. Few
//! need clipping, because the rasterizer copes with corners far outside the viewport, anywhere
//! within a *guard band*. Only those that reach past it or past the near plane go to [`clip`].
//!
//! [`clip`]: super::clip

use glam::Vec4;

use super::bins::Bins;
use super::clip::clip_triangle;
use super::clip_space::{ClipSpace, GUARD_BAND, PIXELS_PER_DEPTH_BIAS, Windings};
use super::edges::DepthPlanes;
use super::occlusion::ClusterRole;
use super::screen::ScreenLanes;
use crate::scene::mesh::{CLUSTER_TRIANGLES, TrianglePack};
use crate::simd::{Floats, Ints, LANES, Mask, Simd, Vec3s, WAVE, Wave, prefetch, simd};
use crate::view::draw_list::DrawList;

/// A corner of each of sixteen triangles in clip space, as `[x, y, z, w]`.
pub(crate) type ClipCorners<S> = [Floats<S>; 4];

/// Projects the clusters whose role is `wanted` into the bins of their passes. `roles` are those of
/// the list's clusters from `first` on.
#[simd]
pub(crate) fn project_clusters<S: Simd>(
    simd: S,
    clip_space: &ClipSpace,
    draws: &DrawList,
    first: usize,
    roles: &[ClusterRole],
    wanted: ClusterRole,
    passes: &mut [Bins; 3],
) {
    const PACKS: usize = CLUSTER_TRIANGLES / LANES;
    let mut current = (u32::MAX, [Vec4::ZERO; 4]);
    let mut wave = Wave::new();
    for (list_index, _) in (first..).zip(roles).filter(|&(_, &role)| role == wanted) {
        let used = draws.clusters[list_index];
        let instance = &draws.instances[used.instance as usize];
        if instance.removed {
            continue;
        }
        if current.0 != used.instance {
            current = (used.instance, clip_space.clip_from_local(instance));
        }
        let packs = &draws.meshes[instance.mesh as usize].clusters().packs;
        let state = RasterState {
            windings: clip_space.windings(instance),
            depth_bias: draws.depth_bias(instance),
            bins: instance.pass as usize,
        };
        let first = used.cluster as usize * PACKS;
        let mut ids = Ints::lane_numbers(simd) + DrawList::first_id(list_index);
        for (index, pack) in packs.iter().enumerate().skip(first).take(PACKS) {
            if index + 2 * PACKS < packs.len() {
                prefetch(packs, index + 2 * PACKS..index + 2 * PACKS + 1);
            }
            let corners = transform(simd, pack, &current.1);
            wave.push(snap(clip_space, &corners, ids, state, passes));
            ids += LANES as i32;
            if wave.is_full() {
                emit(simd, clip_space, &mut wave, passes);
            }
        }
    }
    emit(simd, clip_space, &mut wave, passes);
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

/// How an instance's triangles are drawn.
#[derive(Clone, Copy)]
struct RasterState {
    windings: Windings,
    depth_bias: f32,
    /// The index of their pass's bins.
    bins: usize,
}

/// Sixteen triangles on the screen that are yet to be culled.
struct Snapped<S: Simd> {
    triangles: ScreenLanes<S>,
    lanes: Mask<S>,
    state: RasterState,
}

/// Sends sixteen triangles in clip space to `bins`, if any of them shows. Unused lanes are NaN.
#[inline(always)]
pub(crate) fn project<S: Simd>(
    clip_space: &ClipSpace,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
    windings: Windings,
    bins: &mut Bins,
) {
    let mut wave = Wave::new();
    let bins = std::slice::from_mut(bins);
    wave.push(snap(
        clip_space,
        corners,
        ids,
        RasterState { windings, depth_bias: 0.0, bins: 0 },
        bins,
    ));
    emit(ids.simd(), clip_space, &mut wave, bins);
}

/// Brings to the screen those triangles that need no clipping. The others are clipped and binned.
#[inline(always)]
fn snap<S: Simd>(
    clip_space: &ClipSpace,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
    state: RasterState,
    passes: &mut [Bins],
) -> Snapped<S> {
    let simd = ids.simd();
    let mut whole = Mask::splat(simd, true);
    let ignores_near = Mask::splat(simd, !clip_space.clips_near);
    for &[x, y, z, w] in corners {
        whole = whole
            & x.abs().le(w * GUARD_BAND)
            & y.abs().le(w * GUARD_BAND)
            & (z.le(w * clip_space.near_z) | ignores_near);
    }
    // Unused lanes are NaN, which is not equal to itself.
    let rest = !whole & corners[0][3].eq(corners[0][3]);
    if rest.any() {
        // A copy, so that the usual way through keeps the corners in registers.
        let copy = [corners[0], corners[1], corners[2]];
        clip_and_emit(simd, clip_space, &copy, ids, rest, state, &mut passes[state.bins]);
    }
    Snapped { triangles: divide(clip_space, corners, ids), lanes: whole, state }
}

/// Divides by `w`, and snaps to subpixels.
#[inline(always)]
fn divide<S: Simd>(
    clip_space: &ClipSpace,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
) -> ScreenLanes<S> {
    let mut triangles = ScreenLanes { x: [ids; 3], y: [ids; 3], z: [ids.as_floats(); 3], ids };
    for (corner, &[x, y, z, w]) in corners.iter().enumerate() {
        let inv_w = 1.0 / w;
        triangles.x[corner] = (x * inv_w).round_to_ints() + clip_space.centre.x;
        triangles.y[corner] = (y * inv_w).round_to_ints() + clip_space.centre.y;
        triangles.z[corner] = z * inv_w;
    }
    triangles
}

/// Empties a wave, binning what faces the right way and may cover a sample.
#[simd]
fn emit<S: Simd>(
    simd: S,
    clip_space: &ClipSpace,
    wave: &mut Wave<Snapped<S>>,
    passes: &mut [Bins],
) {
    let mut backwards = [Mask::splat(simd, false); WAVE];
    for (Snapped { triangles, lanes, state }, backwards) in wave.iter_mut().zip(&mut backwards) {
        // With y downwards, a positive area means clockwise.
        let area = triangles.double_area();
        let faces_us = match state.windings {
            Windings::CounterClockwise => area.lt(0.0),
            Windings::Clockwise => area.gt(0.0),
            Windings::Both => !area.eq(0.0),
        };
        let [a, b, c] = triangles.z;
        let is_in_view = a.max(b).max(c).gt(clip_space.far_z)
            & !passes[state.bins].pixel_bounds(triangles).is_empty();
        *lanes = *lanes & faces_us & is_in_view;
        *backwards = area.lt(0.0);
    }
    for (snapped, backwards) in wave.iter_mut().zip(backwards) {
        if snapped.lanes.any() {
            if snapped.state.depth_bias != 0.0 {
                add_depth_bias(simd, clip_space, &mut snapped.triangles, snapped.state.depth_bias);
            }
            passes[snapped.state.bins]
                .push(snapped.triangles.reversed_where(backwards), snapped.lanes);
        }
    }
    wave.clear();
}

/// A polygon offset: the error in a triangle's z grows with its slope, so the bias does too.
#[simd]
#[inline(never)]
fn add_depth_bias<S: Simd>(
    simd: S,
    clip_space: &ClipSpace,
    triangles: &mut ScreenLanes<S>,
    bias: f32,
) {
    let Some([factor, term]) = clip_space.z_per_pixel else { return };
    let DepthPlanes { per_column, per_row, .. } = DepthPlanes::new(triangles, [0, 0]);
    let slope = per_column.abs() + per_row.abs();
    for z in &mut triangles.z {
        *z += (slope + *z * factor + term) * (bias * PIXELS_PER_DEPTH_BIAS);
    }
}

#[simd]
fn clip_and_emit<S: Simd>(
    simd: S,
    clip_space: &ClipSpace,
    corners: &[ClipCorners<S>; 3],
    ids: Ints<S>,
    lanes: Mask<S>,
    state: RasterState,
    bins: &mut Bins,
) {
    // Outcodes, as in Cohen–Sutherland: a triangle wholly beyond one plane needs no clipping.
    let half = clip_space.centre.as_vec2();
    let mut beyond = [lanes; 5];
    for &[x, y, z, w] in corners {
        let near = z.gt(w * clip_space.near_z) & Mask::splat(simd, clip_space.clips_near);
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
        let polygon = clip_triangle(triangle, clip_space.clips_near.then_some(clip_space.near_z));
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
        let triangles = divide(clip_space, &fan, Ints::splat(simd, ids.lane(lane)));
        let mut wave = Wave::new();
        let before = bins.counts.drawn;
        wave.push(Snapped {
            triangles,
            lanes: Mask::from_bits(simd, (1 << pieces) - 1),
            state: RasterState { bins: 0, ..state },
        });
        emit(simd, clip_space, &mut wave, std::slice::from_mut(bins));
        // However many pieces show, they count as one triangle.
        let shows = usize::from(bins.counts.drawn > before);
        bins.counts.drawn = before + shows;
        bins.counts.clipped += shows;
    }
}
