//! The points that rays find: readying them for shading, and leaving them again.

use glam::{Mat3, Vec3};

use super::scene::Scene;
use super::search::{Found, transform};
use super::walk::Rays;
use crate::raster::draw_list::TriangleUse;
use crate::shading::corners::{Corners, Varying};
use crate::shading::hit::{Hits, Place, Points};
use crate::simd::{Floats, Ints, LANES, Mask, Pick, Simd, Vec2s, Vec3s, apply, kernel};

/// The beam of one pixel around each ray, which decides how finely textures are read.
#[derive(Clone, Copy)]
pub(super) struct Cones<S: Simd> {
    /// At the ray's origin.
    pub width: Floats<S>,
    /// How the width grows with distance.
    pub spread: Floats<S>,
}

impl<S: Simd> Cones<S> {
    /// Of no width, so that textures are read at their finest.
    #[inline(always)]
    pub fn thin(simd: S) -> Self {
        Self { width: Floats::splat(simd, 0.0), spread: Floats::splat(simd, 0.0) }
    }

    /// What they have grown to at some distance.
    #[inline(always)]
    pub fn at(&self, distance: Floats<S>) -> Self {
        Self { width: self.width + self.spread * distance, spread: self.spread }
    }
}

/// Where rays leave a surface, so as not to meet it again.
///
/// A computed point is only near its triangle. It is lifted by a bound on that error, which
/// follows the coordinates' own rounding and so suits a scene of any size, anywhere.
#[derive(Clone, Copy)]
pub(super) struct Departure<S: Simd> {
    /// On the side from which the point is seen, and on the other.
    pub above: Vec3s<S>,
    pub below: Vec3s<S>,
}

/// Room for what the [`Hits`] of sixteen rays refer to.
pub(super) struct Landing<S: Simd> {
    corners: Corners<S>,
    points: Option<Points<S>>,
}

impl<S: Simd> Landing<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { corners: Corners::new(simd), points: None }
    }
}

/// Of unit length, even if its square would be out of range.
#[inline(always)]
pub(super) fn unit<S: Simd>(vector: Vec3s<S>) -> Vec3s<S> {
    (vector * (1.0 / vector.largest().max(f32::MIN_POSITIVE))).normalize()
}

#[inline(always)]
fn abs<S: Simd>(vector: Vec3s<S>) -> Vec3s<S> {
    Vec3s::new(vector.x.abs(), vector.y.abs(), vector.z.abs())
}

impl Scene {
    /// The points that were found. Their triangles are looked up into `landing`.
    #[apply(kernel)]
    pub(super) fn hits<'a, S: Simd>(
        &self,
        simd: S,
        rays: &Rays<S>,
        found: &Found<S>,
        cones: &Cones<S>,
        landing: &'a mut Landing<S>,
    ) -> Hits<'a, S> {
        let Landing { corners, points } = landing;
        let mut triangles = [TriangleUse::default(); LANES];
        let (mut pending, mut slots, mut count, mut turned) =
            (found.lanes, Ints::splat(simd, 0), 0, 0);
        // Each side of each triangle is looked up once.
        while let Some(lane) = pending.lanes().next() {
            let (instance, triangle) = (found.instances.lane(lane), found.triangles.lane(lane));
            let is_back = found.backs.bits() >> lane & 1;
            let side = if is_back == 1 { found.backs } else { !found.backs };
            let group =
                pending & side & found.instances.eq(instance) & found.triangles.eq(triangle);
            triangles[count] = TriangleUse { instance: instance as u32, triangle: triangle as u32 };
            slots = slots.or_else(!group, count as i32);
            turned |= is_back << count;
            (pending, count) = (pending ^ group, count + 1);
        }
        corners.fetch(simd, &self.draws, &triangles[..count]);
        corners.turn(Mask::from_bits(simd, turned));

        let distance = found.distance.only(found.lanes);
        let (to_eye, width) = (-rays.direction, cones.at(distance).width);
        let points = points.insert(Points {
            weights: found.weights,
            weight_steps: weight_steps(corners, slots, to_eye, width),
            position: rays.origin + rays.direction * distance,
            to_eye,
        });
        Hits { lanes: found.lanes, corners, slots, place: Place::AtPoints(points) }
    }

    /// Where rays leave points on these `instances`, which were seen from `distance` away.
    #[apply(kernel)]
    pub(super) fn departure<S: Simd>(
        &self,
        simd: S,
        hits: &Hits<'_, S>,
        instances: Ints<S>,
        distance: Floats<S>,
        lanes: Mask<S>,
    ) -> Departure<S> {
        let mut pending = lanes;
        let (corners, normal) = (hits.positions(), hits.face_normal());
        let size = abs(corners.to_second) + abs(corners.to_third);
        // The weights keep the point on its triangle, however far the ray has come. But on a
        // triangle far larger than that distance, the ray knows better where along it the point is.
        let Points { weights, position, .. } = hits.points(simd);
        let mut point = corners.at(weights * (1.0 / (weights.x + weights.y).max(1.0)));
        let slip = position - point;
        point += (slip - normal * slip.dot(normal)).only(size.largest().gt(distance * 16.0));

        let (placements, mut error) = (&self.index().placements, abs(point) * 2.5e-7);
        while let Some((instance, group)) = pending.take_group(instances) {
            let (origin, blur) = match placements.get(instance as usize) {
                Some(placement) => (placement.origin, placement.blur),
                None => (Vec3::ZERO, Mat3::IDENTITY),
            };
            error += (transform(&blur, abs(corners.first - origin) + size) * 1e-6).only(group);
        }
        let lift = normal * abs(normal).dot(error);
        Departure { above: point + lift, below: point - lift }
    }
}

/// How the barycentric weights change across the ellipse in which a beam meets each triangle:
/// along its short axis, and along its long one.
#[inline(always)]
fn weight_steps<S: Simd>(
    corners: &Corners<S>,
    slots: Ints<S>,
    to_eye: Vec3s<S>,
    width: Floats<S>,
) -> [Vec2s<S>; 2] {
    let Varying { to_second, to_third, .. } = corners.positions.pick(slots);
    let (normal, to_eye) = (corners.face_normal.pick(slots), to_eye.normalize());
    let shrink = 1.0 / to_second.largest().max(to_third.largest());
    let (to_second, to_third) = (to_second * shrink, to_third * shrink);
    let sideways = normal.cross(to_eye);
    let short = sideways.or_else(sideways.largest().gt(1e-4), to_second).normalize();
    let long = normal.cross(short) * (1.0 / normal.dot(to_eye).abs().max(0.01));
    // Each weight rises at right angles to the edge on which it is zero.
    let scale = width * shrink / to_second.cross(to_third).dot(normal);
    let (second, third) = (to_third.cross(normal) * scale, normal.cross(to_second) * scale);
    [
        Vec2s { x: second.dot(short), y: third.dot(short) },
        Vec2s { x: second.dot(long), y: third.dot(long) },
    ]
}
