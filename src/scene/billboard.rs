//! Entities that turn to face each camera.

use std::sync::LazyLock;

use bevy_ecs::prelude::*;
use glam::{Affine3, Mat3, Vec3};

use crate::math;
use crate::scene::{Aabb3d, Mesh, Transform, View};

/// Turns an entity, with its descendants, so that its +Z faces each camera and its +Y is up in that
/// camera's picture. It keeps its place and its scale.
///
/// Shadows, mirror images and picking are of the entity as the camera sees it. Its `GlobalTransform`
/// does not turn.
///
/// ```
/// # use rastrum::prelude::*;
/// use rastrum::Billboard;
///
/// fn tree(mut commands: Commands) {
///     commands.spawn((Mesh::rectangle(2.0, 4.0), Billboard::upright()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq)]
#[require(Transform)]
#[non_exhaustive]
#[must_use]
pub struct Billboard {
    /// Whether it turns only about the world's Y, as a tree must.
    pub upright: bool,
    /// Radians by which it is then turned counter-clockwise, as the camera sees it.
    pub roll: f32,
}

impl Billboard {
    /// One that turns only about the world's Y.
    pub const fn upright() -> Self {
        Self { upright: true, roll: 0.0 }
    }

    /// Sets [`Billboard::roll`].
    pub const fn with_roll(self, roll: f32) -> Self {
        Self { roll, ..self }
    }

    /// The rotation about its origin that makes it face a viewer. `scale` is that of its own `Transform`,
    /// whose signs tell a flip from a turn.
    pub(crate) fn rotation(&self, world_from_local: &Affine3, scale: Vec3, viewer: &View) -> Mat3 {
        let mut facing = viewer.world_from_view().matrix3;
        if self.upright {
            // From straight above or below, the picture's up says which way the camera has turned.
            let level = |axis: Vec3| axis.with_y(0.0);
            let is_steep = level(facing.z_axis).length_squared() < 1e-8;
            let back = if is_steep { -facing.y_axis * facing.z_axis.y } else { facing.z_axis };
            facing = frame(Vec3::Y.cross(level(back)), Vec3::Y);
        }
        if self.roll != 0.0 && self.roll.is_finite() {
            let (sin, cos) = math::sin_cos(self.roll);
            facing *= Mat3::from_cols(Vec3::new(cos, sin, 0.0), Vec3::new(-sin, cos, 0.0), Vec3::Z);
        }
        let Mat3 { x_axis, y_axis, .. } = world_from_local.matrix3;
        facing * frame(x_axis * scale.x.signum(), y_axis * scale.y.signum()).transpose()
    }

    /// The box that holds `bounds` however they are turned about `pivot`.
    pub(crate) fn swept(bounds: &Aabb3d, pivot: Vec3) -> Aabb3d {
        if bounds.is_empty() {
            return *bounds;
        }
        let farthest = (bounds.min - pivot).abs().max((bounds.max - pivot).abs());
        let radius = farthest.as_dvec3().length() as f32;
        Aabb3d { min: pivot - radius, max: pivot + radius }
    }
}

/// The rotation whose Y is along `up`, and whose X is as near to `right` as it can be.
fn frame(right: Vec3, up: Vec3) -> Mat3 {
    let unit = |axis: Vec3| (axis * (1.0 / axis.abs().max_element())).try_normalize();
    let up = unit(up).unwrap_or(Vec3::Y);
    let back = unit(right.cross(up)).unwrap_or_else(|| up.any_orthonormal_vector());
    Mat3::from_cols(up.cross(back), up, back)
}

/// A square [`Billboard`], one unit a side, that shows its entity's `Material`.
///
/// Size it with its `Transform`. For one picture of many, see
/// [`Texture::atlas_cells`](crate::Texture::atlas_cells).
///
/// ```
/// # use rastrum::prelude::*;
/// use rastrum::Sprite;
///
/// fn spark(mut commands: Commands) {
///     let glow = Material::unlit(Color::srgb(1.0, 0.7, 0.2)).with_alpha_mode(AlphaMode::Add);
///     commands.spawn((Sprite, glow, Transform::from_scale(Vec3::splat(0.1))));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default)]
#[require(Billboard, Mesh = unit_square())]
pub struct Sprite;

fn unit_square() -> Mesh {
    static SQUARE: LazyLock<Mesh> = LazyLock::new(|| Mesh::rectangle(1.0, 1.0));
    SQUARE.clone()
}
