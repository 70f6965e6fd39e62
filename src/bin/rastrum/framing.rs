//! Placing a camera so that a model fills its picture.

use rastrum::prelude::*;

/// How much wider the picture is than the model.
const MARGIN: f32 = 1.08;

/// The tightest frustum of some shape and direction around the points that it is shown.
///
/// Each side is a plane of known slope, so only how far it must be pushed out is to be found. The eye is
/// where opposite sides meet.
pub struct Framing {
    rotation: Quat,
    aspect: f32,
    /// Of the sides, across and up. Zero for an orthographic camera.
    slopes: Vec2,
    /// In the camera's axes: the offsets of the right and top sides, and of the left and bottom ones.
    offsets: [Vec2; 2],
    bounds: Aabb3d,
}

impl Framing {
    pub fn new(rotation: Quat, fov_y: Option<f32>, aspect: f32) -> Self {
        let slope = fov_y.map_or(0.0, |fov_y| math::tan(fov_y / 2.0) / MARGIN);
        let slopes = vec2(slope * aspect, slope);
        Self { rotation, aspect, slopes, offsets: [Vec2::NEG_INFINITY; 2], bounds: Aabb3d::EMPTY }
    }

    /// Takes in the vertices of what shows of an entity and its descendants, as the last step left them.
    pub fn include(&mut self, world: &World, root: Entity) {
        let view_from_world = Mat4::from_quat(self.rotation.inverse());
        let mut pending = vec![root];
        while let Some(entity) = pending.pop().map(|entity| world.entity(entity)) {
            if entity.get() == Some(&Visibility::Hidden) {
                continue;
            }
            pending.extend(entity.get::<Children>().into_iter().flatten());
            let Ok((mesh, place)) = entity.get_components::<(&Mesh, &GlobalTransform)>() else {
                continue;
            };
            let view_from_mesh = view_from_world * place.to_matrix();
            let points = mesh.positions().iter().map(|&at| view_from_mesh.transform_point3(at));
            let points = points.filter(|point| point.is_finite()).inspect(|point| {
                let [sideways, spread] = [point.truncate(), self.slopes * point.z];
                self.offsets = [
                    self.offsets[0].max(spread + sideways),
                    self.offsets[1].max(spread - sideways),
                ];
            });
            self.bounds = self.bounds.union(Aabb3d::from_points(points));
        }
    }

    /// The camera's place, its distance from the middle of the points, and the height that it must span
    /// if it is orthographic. `None` if there were no points.
    pub fn finish(&self) -> Option<(Transform, f32, f32)> {
        let size = Some(self.bounds.size().as_dvec3().length() as f32)
            .filter(|&size| size > 0.0)
            .unwrap_or(1.0);
        let [positive, negative] = self.offsets;
        let half = (positive + negative) / 2.0;
        let z = match self.slopes {
            Vec2::ZERO => self.bounds.max.z + size,
            slopes => (half / slopes).max_element().max(self.bounds.max.z + 0.05 * size),
        };
        let eye = self.rotation * ((positive - negative) / 2.0).extend(z);
        let place = Transform::from_translation(eye).with_rotation(self.rotation);
        let height = (2.0 * MARGIN * half.y.max(half.x / self.aspect)).max(0.01 * size);
        (!self.bounds.is_empty()).then_some((place, z - self.bounds.center().z, height))
    }
}
