//! GGX microfacets as paths need them: choosing one that the eye sees, and the density of that choice.
//!
//! The distribution and the masking are those of [`microfacet`](super::microfacet), in the surface's own
//! frame, which keeps them precise down to a mirror's roughness.

use std::f32::consts::PI;

use crate::simd::{Floats, Mask, Simd, Vec2s, Vec3s};

/// Microfacets at sixteen points, and the eye that looks at them.
#[derive(Clone, Copy)]
pub(super) struct Microfacets<S: Simd> {
    /// Two unit tangents and the normal.
    axes: [Vec3s<S>; 3],
    /// The squared roughness along each tangent.
    alpha: Vec2s<S>,
    /// In that frame, and above the surface.
    pub to_eye: Vec3s<S>,
}

/// What microfacets do with light from one direction, but for Fresnel's term.
pub(super) struct Scattering<S: Simd> {
    /// The BSDF times `N·L`.
    pub value: Floats<S>,
    /// By solid angle, of choosing that direction.
    pub density: Floats<S>,
    pub v_dot_h: Floats<S>,
}

impl<S: Simd> Microfacets<S> {
    #[inline(always)]
    pub fn new(normal: Vec3s<S>, tangent: Vec3s<S>, alpha: Vec2s<S>, to_eye: Vec3s<S>) -> Self {
        let own = Self { axes: [tangent, normal.cross(tangent), normal], alpha, to_eye };
        Self { to_eye: own.to_local(to_eye), ..own }
    }

    #[inline(always)]
    pub fn no_smoother_than(&self, alpha: Floats<S>) -> Self {
        Self { alpha: Vec2s { x: self.alpha.x.max(alpha), y: self.alpha.y.max(alpha) }, ..*self }
    }

    #[inline(always)]
    pub fn to_local(self, direction: Vec3s<S>) -> Vec3s<S> {
        let [x, y, z] = self.axes;
        Vec3s::new(direction.dot(x), direction.dot(y), direction.dot(z))
    }

    #[inline(always)]
    pub fn to_world(self, direction: Vec3s<S>) -> Vec3s<S> {
        let [x, y, z] = self.axes;
        x * direction.x + y * direction.y + z * direction.z
    }

    #[inline(always)]
    fn stretched(&self, direction: Vec3s<S>) -> Vec3s<S> {
        Vec3s::new(direction.x * self.alpha.x, direction.y * self.alpha.y, direction.z)
    }

    #[inline(always)]
    fn stretched_length(&self, direction: Vec3s<S>) -> Floats<S> {
        let stretched = self.stretched(direction);
        stretched.dot(stretched).sqrt()
    }

    /// A microfacet's normal, in proportion to how much of the view it fills, by Dupuy and Benyoub's
    /// spherical caps.
    #[inline(always)]
    pub fn sample(&self, random: Vec2s<S>) -> Vec3s<S> {
        let eye = self.stretched(self.to_eye).normalize();
        let z = (1.0 - random.x) * (eye.z + 1.0) - eye.z;
        let Vec2s { x, y } = on_circle(random.y) * (1.0 - z * z).max(0.0).sqrt();
        self.stretched(Vec3s::new(x, y, z) + eye).normalize()
    }

    /// The density of that choice, over `V·H`.
    #[inline(always)]
    fn visible(&self, half: Vec3s<S>) -> Floats<S> {
        let slopes = Vec3s::new(half.x / self.alpha.x, half.y / self.alpha.y, half.z);
        let spread = slopes.dot(slopes).max(0.5);
        (2.0 / PI)
            / (self.alpha.x
                * self.alpha.y
                * spread
                * spread
                * (self.to_eye.z + self.stretched_length(self.to_eye)))
    }

    /// The share of the light that leaves visible microfacets in a direction without meeting another.
    #[inline(always)]
    pub fn unmasked(&self, to_light: Vec3s<S>) -> Floats<S> {
        let eye = self.stretched_length(self.to_eye);
        let both = to_light.z * eye + self.to_eye.z * self.stretched_length(to_light);
        (to_light.z * (self.to_eye.z + eye) / both).only(to_light.z.gt(0.0))
    }

    /// Reflection. Its density holds below the surface too, where its value is 0.
    #[inline(always)]
    pub fn reflection(&self, to_light: Vec3s<S>) -> Scattering<S> {
        let half = (self.to_eye + to_light).normalize();
        let density = (self.visible(half) * 0.25).only(half.z.gt(0.0));
        Scattering {
            value: density * self.unmasked(to_light),
            density,
            v_dot_h: self.to_eye.dot(half),
        }
    }

    /// Refraction, where `eta` is the index on the eye's side over the other.
    #[inline(always)]
    pub fn refraction(&self, to_light: Vec3s<S>, eta: Floats<S>) -> Scattering<S> {
        let sum = self.to_eye * eta + to_light;
        let half = sum.z.lt(0.0).select(-sum, sum).normalize();
        let v_dot_h = self.to_eye.dot(half);
        let l_dot_h = to_light.dot(half);
        let is_possible: Mask<S> = v_dot_h.gt(0.0) & l_dot_h.lt(0.0);
        let density = (self.visible(half) * v_dot_h * -l_dot_h / sum.dot(sum)).only(is_possible);
        Scattering { value: density, density, v_dot_h }
    }
}

/// The points so many turns round the unit circle.
#[inline(always)]
pub(crate) fn on_circle<S: Simd>(turns: Floats<S>) -> Vec2s<S> {
    let x = turns.cos_turns();
    let y = (turns - 0.25).cos_turns();
    // One step of Newton's method takes out the polynomials' error in its length.
    Vec2s { x, y } * (1.5 - (x * x + y * y) * 0.5)
}
