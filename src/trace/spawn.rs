//! Starting rays from a surface without their meeting it again.

use glam::{Mat3, Vec3};

use super::accel::scene::TracedScene;
use crate::shading::geometry::interaction::{HitPoints, SurfaceInteraction};
use crate::simd::{Floats, Ints, Mask, Simd, Vec3s, simd};

/// Where rays leave a surface, so as not to meet it again.
///
/// A computed point is only near its triangle. It is lifted by a bound on that error, which
/// follows the coordinates' own rounding and so suits a scene of any size, anywhere.
#[derive(Clone, Copy)]
pub(crate) struct SpawnPoints<S: Simd> {
    /// On the side from which the point is seen, and on the other.
    pub above: Vec3s<S>,
    pub below: Vec3s<S>,
}

impl TracedScene {
    /// Where rays leave points on these `instances`, which were seen from `distance` away.
    #[simd]
    pub fn spawn_points<S: Simd>(
        &self,
        simd: S,
        hits: &SurfaceInteraction<'_, S>,
        instances: Ints<S>,
        distance: Floats<S>,
        lanes: Mask<S>,
    ) -> SpawnPoints<S> {
        let mut pending = lanes;
        let corners = hits.positions();
        let normal = hits.face_normal();
        let size = corners.to_second.abs() + corners.to_third.abs();
        // The weights keep the point on its triangle, however far the ray has come. But on a
        // triangle far larger than that distance, the ray gives the more precise position in its
        // plane.
        let HitPoints { weights, position, .. } = hits.points(simd);
        let mut point = corners.at(weights * (1.0 / (weights.x + weights.y).max(1.0)));
        let slip = position - point;
        point += (slip - normal * slip.dot(normal)).only(size.max_abs().gt(distance * 16.0));

        let top_level = self.top_level();
        let transforms = &top_level.transforms;
        let mut leaders = instances;
        for lane in lanes.lanes() {
            leaders.set_lane(
                lane,
                top_level
                    .leaders
                    .get(instances.lane(lane) as usize)
                    .map_or(-1, |&leader| leader as i32),
            );
        }
        let mut error = point.abs() * 2.5e-7;
        while let Some((instance, group)) = pending.take_group(leaders) {
            let (origin, error_spread) = match transforms.get(instance as usize) {
                Some(transform) => (transform.origin, transform.error_spread),
                None => (Vec3::ZERO, Mat3::IDENTITY),
            };
            error += (((corners.first - origin).abs() + size).transformed(&error_spread) * 1e-6)
                .only(group);
        }
        let lift = normal * normal.abs().dot(error);
        SpawnPoints { above: point + lift, below: point - lift }
    }
}
