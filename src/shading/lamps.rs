//! A frame's lights in world coordinates, and how much of each arrives at a point.

use std::f32::consts::FRAC_PI_2;

use glam::Vec3;

use crate::scene::{Aabb3d, GlobalTransform, Light, LightKind};
use crate::simd::{Mask, Simd, Vec3s};

/// The ambient light of a scene that has no light of that kind.
const DEFAULT_AMBIENT: f32 = 0.12;

/// All the lights that may affect a view.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lighting {
    /// `None` until a light gives some.
    ambient: Option<[Vec3; 2]>,
    pub lamps: Vec<Lamp>,
    /// Places in `lamps` of those that cast shadows, by [`Lamp::shadow_slot`].
    pub shadow_casters: Vec<usize>,
}

/// A light that comes from somewhere.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lamp {
    /// Colour times intensity.
    pub color: Vec3,
    /// `None` for the sun.
    pub position: Option<Vec3>,
    /// Which way it shines.
    pub forward: Vec3,
    pub range: f32,
    inverse_range_squared: f32,
    pub cone: Option<Cone>,
    /// Where its light is held until shadows are known, if it casts any.
    pub shadow_slot: Option<usize>,
    pub shadow_map_size: Option<u32>,
    pub shadow_cascades: u32,
}

/// A spot light's beam, by cosines of angles from its axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cone {
    pub outer: f32,
    inverse_width: f32,
}

/// One lamp's light at sixteen points.
pub(crate) struct Arriving<S: Simd> {
    pub color: Vec3s<S>,
    /// Of unit length.
    pub to_light: Vec3s<S>,
    /// Those that get any.
    pub lanes: Mask<S>,
}

impl Lighting {
    pub fn clear(&mut self) {
        self.ambient = None;
        self.lamps.clear();
        self.shadow_casters.clear();
    }

    /// Adds an ambient light, or returns any other as a lamp. Fails, saying why, on nonsense.
    pub fn prepare(
        &mut self,
        light: &Light,
        place: &GlobalTransform,
    ) -> Result<Option<Lamp>, &'static str> {
        let scaled = |color: crate::scene::Color| {
            Some(color.to_vec3() * light.intensity)
                .filter(|color| color.is_finite() && color.min_element() >= 0.0)
                .ok_or("its colour or intensity is negative or not finite")
        };
        let (color, forward) = (scaled(light.color)?, place.forward());
        let cone = match light.kind {
            LightKind::Ambient => return Ok(self.add_ambient(color, color)),
            LightKind::Hemisphere { ground } => return Ok(self.add_ambient(color, scaled(ground)?)),
            LightKind::Directional | LightKind::Point => None,
            LightKind::Spot { inner_angle, outer_angle } => {
                Some(Cone::new(inner_angle, outer_angle)?)
            }
        };
        let is_sun = light.kind == LightKind::Directional;
        if !place.0.is_finite() {
            return Err("its transform is not finite");
        } else if forward == Vec3::ZERO && light.kind != LightKind::Point {
            return Err("it is scaled to nothing, so it points nowhere");
        } else if !is_sun && (light.range.is_nan() || light.range < 0.0) {
            return Err("its range is negative or not a number");
        }
        let lamp = Lamp {
            color,
            position: (!is_sun).then(|| place.translation()),
            forward: if light.kind == LightKind::Point { Vec3::NEG_Z } else { forward },
            range: light.range,
            inverse_range_squared: 1.0 / (light.range * light.range),
            cone,
            shadow_slot: None,
            shadow_map_size: light.shadow_map_size,
            shadow_cascades: light.shadow_cascades,
        };
        Ok((color != Vec3::ZERO).then_some(lamp))
    }

    fn add_ambient(&mut self, sky: Vec3, ground: Vec3) -> Option<Lamp> {
        let [mean, slope] = self.ambient.get_or_insert_default();
        (*mean, *slope) = (*mean + (sky + ground) * 0.5, *slope + (sky - ground) * 0.5);
        None
    }

    pub fn add(&mut self, lamp: Lamp, casts_shadows: bool) {
        let shadow_slot = casts_shadows.then_some(self.shadow_casters.len());
        self.shadow_casters.extend(shadow_slot.map(|_| self.lamps.len()));
        self.lamps.push(Lamp { shadow_slot, ..lamp });
    }

    /// The ambient light on a wall, and how much more a floor gets.
    #[inline(always)]
    pub fn ambient(&self) -> [Vec3; 2] {
        self.ambient.unwrap_or([Vec3::splat(DEFAULT_AMBIENT), Vec3::ZERO])
    }

    /// Lists the lamps that may reach a box, so that each costs time only where it does.
    pub fn reaching(&self, bounds: &Aabb3d, lamps: &mut Vec<Lamp>) {
        lamps.clear();
        lamps.extend(self.lamps.iter().filter(|lamp| lamp.may_reach(bounds)));
    }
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

impl Lamp {
    fn may_reach(&self, bounds: &Aabb3d) -> bool {
        let Some(position) = self.position.filter(|_| !bounds.is_empty()) else { return true };
        let gap = (bounds.min - position).max(position - bounds.max).max(Vec3::ZERO);
        let is_beyond_range = gap.length_squared() * self.inverse_range_squared > 1.01;
        let is_beside_cone = self.cone.is_some_and(|cone| {
            let (to_box, radius) = (bounds.center() - position, bounds.size().length() * 0.51);
            let sine = (1.0 - cone.outer * cone.outer).sqrt();
            to_box.cross(self.forward).length() * cone.outer - to_box.dot(self.forward) * sine
                > radius
        });
        !is_beyond_range && !is_beside_cone
    }

    /// Its light at some of sixteen points, unless it reaches none. The sun need not know where they are.
    #[inline(always)]
    pub fn arriving<S: Simd>(
        &self,
        points: Option<&Vec3s<S>>,
        mut lanes: Mask<S>,
    ) -> Option<Arriving<S>> {
        let simd = lanes.simd();
        let color = Vec3s::splat(simd, self.color);
        let Some(position) = self.position else {
            return Some(Arriving { color, to_light: Vec3s::splat(simd, -self.forward), lanes });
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
        Some(Arriving { color: color * strength, to_light, lanes })
    }
}
