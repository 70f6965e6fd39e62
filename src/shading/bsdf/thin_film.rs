//! Iridescence: interference between the light that the two sides of a thin film reflect.
//!
//! This is Belcour and Barla's model, as glTF specifies it. The reflectance is a Fourier series in the
//! difference between the two paths, so the eye's response to it is a sum of Gaussians, and no
//! spectrum has to be sampled.

use std::f32::consts::{LOG2_E, TAU};

use glam::{Mat3, Vec3, vec3};

use super::fresnel::schlick_weight;
use crate::simd::{Floats, Simd, Vec3s, simd};

/// The reflectance of a film, `nanometres` thick, over a base that reflects `base_f0` head on, for
/// light that meets it at this `cosine`.
#[simd]
pub(super) fn thin_film<S: Simd>(
    simd: S,
    film_ior: &Floats<S>,
    nanometres: &Floats<S>,
    base_f0: &Vec3s<S>,
    cosine: &Floats<S>,
) -> Vec3s<S> {
    let cosine = cosine.clamp(0.0, 1.0);
    // A film of no thickness is not there.
    let ior = (*nanometres * (1.0 / 0.03)).clamp(0.0, 1.0) * (*film_ior - 1.0) + 1.0;
    let cos_inside = (1.0 - (1.0 - cosine * cosine) / (ior * ior)).max(0.0).sqrt();
    let top = schlick((ior - 1.0) / (ior + 1.0), cosine);
    let path_difference = ior * *nanometres * cos_inside * 2.0;
    let first = sensitivity(simd, &path_difference);
    let second = sensitivity(simd, &(path_difference * 2.0));

    let mut channels = [base_f0.x, base_f0.y, base_f0.z];
    let responses = [[first.x, second.x], [first.y, second.y], [first.z, second.z]];
    for (channel, [first, second]) in channels.iter_mut().zip(responses) {
        let amplitude = channel.clamp(0.0, 0.9999).sqrt();
        let base_ior = (amplitude + 1.0) / (1.0 - amplitude);
        let bottom = schlick((base_ior - ior) / (base_ior + ior), cos_inside);
        let round_trip = (top * bottom).clamp(0.0, 0.9999);
        let returned = (1.0 - top) * (1.0 - top) * bottom / (1.0 - round_trip);
        // Reflection off a denser medium turns the phase by half a cycle.
        let first = base_ior.lt(ior).select(first, -first);
        let interference = first * round_trip.sqrt() + second * round_trip;
        *channel = (top + returned + (returned - 1.0 + top) * interference * 2.0).clamp(0.0, 1.0);
    }
    Vec3s::new(channels[0], channels[1], channels[2])
}

/// The reflectance of a boundary that reflects this `amplitude` head on.
#[inline(always)]
fn schlick<S: Simd>(amplitude: Floats<S>, cosine: Floats<S>) -> Floats<S> {
    let f0 = amplitude * amplitude;
    f0 + (1.0 - f0) * schlick_weight(cosine)
}

/// The colour of a spectrum that is the cosine of 2π × `nanometres` over the wavelength.
#[simd]
fn sensitivity<S: Simd>(simd: S, nanometres: &Floats<S>) -> Vec3s<S> {
    /// Gaussians over the wave number, per metre, that fit the CIE's X, Y and Z: the axis, the height,
    /// the mean and the spread.
    const FIT: [(Vec3, f32, f32, f32); 4] = [
        (Vec3::X, 5.4856e-13, 1.6810e6, 4.3278e9),
        (Vec3::X, 9.7470e-14, 2.2399e6, 4.5282e9),
        (Vec3::Y, 4.4201e-13, 1.7953e6, 9.3046e9),
        (Vec3::Z, 5.2481e-13, 2.2084e6, 6.6121e9),
    ];
    const AREA_OF_Y: f32 = 1.0685e-7;
    const RGB_FROM_XYZ: Mat3 = Mat3::from_cols(
        vec3(3.240_454_2, -0.969_266, 0.055_643_4),
        vec3(-1.537_138_5, 1.876_010_8, -0.204_025_9),
        vec3(-0.498_531_4, 0.041_556, 1.057_225_2),
    );
    let metres = *nanometres * 1e-9;
    let mut color = Vec3s::splat(simd, Vec3::ZERO);
    for (axis, height, mean, spread) in FIT {
        let fading = (metres * metres * (-TAU * TAU * spread * LOG2_E)).max(-60.0).exp2();
        let area = height * (TAU * spread).sqrt() / AREA_OF_Y;
        color +=
            Vec3s::splat(simd, RGB_FROM_XYZ * axis * area) * ((metres * mean).cos_turns() * fading);
    }
    color
}
