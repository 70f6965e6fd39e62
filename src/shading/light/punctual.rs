//! Directional, point and spot lights in world coordinates, and how much of each arrives at a point.

use std::f32::consts::FRAC_PI_2;

use glam::Vec3;

use crate::limits::MAX_SUN_RADIUS;
use crate::scene::{Aabb3d, GlobalTransform, Light, LightKind, RenderLayers};
use crate::simd::{Mask, Simd, Vec3s};

/// A light that reaches each point from one direction. Only its shadows know of its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PunctualLight {
    /// Colour times intensity.
    pub color: Vec3,
    /// `None` for a directional light.
    pub position: Option<Vec3>,
    /// Which way it shines.
    pub forward: Vec3,
    pub range: f32,
    inverse_range_squared: f32,
    pub cone: Option<Cone>,
    /// Its index among the view's lights that cast shadows, if it does.
    pub shadow_index: Option<usize>,
    pub shadow_map_size: Option<u32>,
    pub shadow_cascades: u32,
    /// That of its source, for its shadows. For a directional light, at a distance of 1.
    pub radius: f32,
    /// Those of what it lights, and of what casts its shadows.
    pub render_layers: RenderLayers,
}

/// A spot light's beam, by cosines of angles from its axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cone {
    pub outer: f32,
    inverse_width: f32,
}

/// What arrives from one light at sixteen points.
pub(crate) struct LightSample<S: Simd> {
    pub color: Vec3s<S>,
    /// Of unit length.
    pub to_light: Vec3s<S>,
    /// Those that get any.
    pub lanes: Mask<S>,
}

impl Cone {
    fn new(inner_angle: f32, outer_angle: f32) -> Result<Self, &'static str> {
        if inner_angle.is_nan() || outer_angle.is_nan() {
            return Err("an angle of its cone is not a number");
        }
        let [inner, outer] =
            [inner_angle, outer_angle].map(|angle| crate::math::cos(angle.clamp(0.0, FRAC_PI_2)));
        Ok(Self { outer, inverse_width: 1.0 / (inner - outer).max(1e-6) })
    }
}

impl PunctualLight {
    /// One of this `color`, with no shadow yet. Fails, saying why, if it makes no sense.
    pub fn new(
        light: &Light,
        color: Vec3,
        transform: &GlobalTransform,
        render_layers: RenderLayers,
    ) -> Result<Self, &'static str> {
        let cone = match light.kind {
            LightKind::Spot { inner_angle, outer_angle } => {
                Some(Cone::new(inner_angle, outer_angle)?)
            }
            _ => None,
        };
        let forward = transform.forward();
        let is_directional = light.kind == LightKind::Directional;
        if !transform.0.is_finite() {
            return Err("its transform is not finite");
        } else if forward == Vec3::ZERO && light.kind != LightKind::Point {
            return Err("it is scaled to nothing, so it points nowhere");
        } else if !is_directional && (light.range.is_nan() || light.range < 0.0) {
            return Err("its range is negative or not a number");
        }
        let radius = match light.radius {
            radius if !(0.0..f32::INFINITY).contains(&radius) => 0.0,
            radius if is_directional => crate::math::tan(radius.min(MAX_SUN_RADIUS)),
            radius => radius,
        };
        Ok(Self {
            color,
            position: (!is_directional).then(|| transform.translation()),
            forward: if light.kind == LightKind::Point { Vec3::NEG_Z } else { forward },
            range: light.range,
            inverse_range_squared: 1.0 / (light.range * light.range),
            cone,
            shadow_index: None,
            shadow_map_size: light.shadow_map_size,
            shadow_cascades: light.shadow_cascades,
            radius,
            render_layers,
        })
    }

    #[inline(always)]
    pub fn with_color(&self, color: Vec3) -> Self {
        Self { color, ..*self }
    }

    /// False only if it cannot reach a box. Empty bounds stand for unknown ones.
    pub fn may_reach(&self, bounds: &Aabb3d) -> bool {
        let Some(position) = self.position.filter(|_| !bounds.is_empty()) else { return true };
        let gap = (bounds.min - position).max(position - bounds.max).max(Vec3::ZERO);
        let is_beyond_range = gap.length_squared() * self.inverse_range_squared > 1.01;
        let is_beside_cone = self.cone.is_some_and(|cone| {
            let to_box = bounds.center() - position;
            let radius = bounds.size().length() * 0.51;
            let sine = (1.0 - cone.outer * cone.outer).sqrt();
            to_box.cross(self.forward).length() * cone.outer - to_box.dot(self.forward) * sine
                > radius
        });
        !is_beyond_range && !is_beside_cone
    }

    /// What arrives at some of sixteen points, unless it reaches none. A directional light needs no
    /// `points`.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &self,
        points: Option<&Vec3s<S>>,
        mut lanes: Mask<S>,
    ) -> Option<LightSample<S>> {
        let simd = lanes.simd();
        let color = Vec3s::splat(simd, self.color);
        let Some(position) = self.position else {
            return Some(LightSample { color, to_light: Vec3s::splat(simd, -self.forward), lanes });
        };
        let offset = Vec3s::splat(simd, position) - *points?;
        let distance_squared = offset.dot(offset).max(1e-30);
        let reach_squared = distance_squared * self.inverse_range_squared;
        lanes = lanes & reach_squared.lt(1.0);
        if !lanes.any() {
            return None;
        }
        let inverse_square = 1.0 / distance_squared;
        let to_light = offset * inverse_square.sqrt();
        let mut strength = (1.0 - reach_squared * reach_squared) * inverse_square;
        if let Some(cone) = self.cone {
            let inside =
                ((to_light.along(-self.forward) - cone.outer) * cone.inverse_width).clamp(0.0, 1.0);
            strength = strength * (inside * inside * (3.0 - inside * 2.0));
            lanes = lanes & inside.gt(0.0);
        }
        Some(LightSample { color: color * strength, to_light, lanes })
    }
}
