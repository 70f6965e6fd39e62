//! Easing functions, and moving smoothly towards a target.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{Quat, Vec2, Vec3, Vec4};
use libm::{cosf as cos, exp2f as exp2, expf as exp, sinf as sin};

/// A pace at which to go from 0 to 1, with the same bits on every machine. `In` starts slowly, `Out`
/// ends slowly, and `InOut` does both.
///
/// ```
/// # use rastrum::math::EaseFunction;
/// assert_eq!(EaseFunction::QuadraticIn.sample_clamped(0.5), 0.25);
/// assert_eq!(EaseFunction::QuadraticOut.sample_clamped(0.5), 0.75);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EaseFunction {
    /// `t`.
    #[default]
    Linear,
    /// `3t² − 2t³`.
    SmoothStep,
    /// `6t⁵ − 15t⁴ + 10t³`.
    SmootherStep,
    /// `t²`.
    QuadraticIn,
    /// The same, backwards.
    QuadraticOut,
    /// One, and then the other.
    QuadraticInOut,
    /// `t³`.
    CubicIn,
    /// The same, backwards.
    CubicOut,
    /// One, and then the other.
    CubicInOut,
    /// `t⁴`.
    QuarticIn,
    /// The same, backwards.
    QuarticOut,
    /// One, and then the other.
    QuarticInOut,
    /// `t⁵`.
    QuinticIn,
    /// The same, backwards.
    QuinticOut,
    /// One, and then the other.
    QuinticInOut,
    /// A quarter of a sine wave.
    SineIn,
    /// The same, backwards.
    SineOut,
    /// One, and then the other.
    SineInOut,
    /// A quarter of a circle.
    CircularIn,
    /// The same, backwards.
    CircularOut,
    /// One, and then the other.
    CircularInOut,
    /// Doubles ten times.
    ExponentialIn,
    /// The same, backwards.
    ExponentialOut,
    /// One, and then the other.
    ExponentialInOut,
    /// Swings ever wider, like a spring.
    ElasticIn,
    /// The same, backwards.
    ElasticOut,
    /// One, and then the other.
    ElasticInOut,
    /// Draws back a little first.
    BackIn,
    /// The same, backwards.
    BackOut,
    /// One, and then the other.
    BackInOut,
    /// Bounces ever higher.
    BounceIn,
    /// The same, backwards.
    BounceOut,
    /// One, and then the other.
    BounceInOut,
}

impl EaseFunction {
    /// How far it is at a time `t`, which is clamped between 0 and 1. It is exactly 0 and 1 at the ends.
    pub fn sample_clamped(self, t: f32) -> f32 {
        use EaseFunction::*;
        if t <= 0.0 || t >= 1.0 {
            return t.clamp(0.0, 1.0);
        }
        let ease_in: fn(f32) -> f32 = match self {
            Linear => return t,
            SmoothStep => return t * t * (3.0 - 2.0 * t),
            SmootherStep => return t * t * t * (10.0 + t * (6.0 * t - 15.0)),
            QuadraticIn | QuadraticOut | QuadraticInOut => |t| t * t,
            CubicIn | CubicOut | CubicInOut => |t| t * t * t,
            QuarticIn | QuarticOut | QuarticInOut => |t| (t * t) * (t * t),
            QuinticIn | QuinticOut | QuinticInOut => |t| (t * t) * (t * t) * t,
            SineIn | SineOut | SineInOut => |t| 1.0 - cos(t * FRAC_PI_2),
            CircularIn | CircularOut | CircularInOut => |t| 1.0 - (1.0 - t * t).sqrt(),
            ExponentialIn | ExponentialOut | ExponentialInOut => {
                |t| (exp2(10.0 * t) - 1.0) / 1023.0
            }
            ElasticIn | ElasticOut | ElasticInOut => {
                |t| -exp2(10.0 * t - 10.0) * sin((10.0 * t - 10.75) * (TAU / 3.0))
            }
            BackIn | BackOut | BackInOut => |t| t * t * (2.70158 * t - 1.70158),
            BounceIn | BounceOut | BounceInOut => |t| 1.0 - bounce(1.0 - t),
        };
        match self {
            QuadraticIn | CubicIn | QuarticIn | QuinticIn | SineIn | CircularIn | ExponentialIn
            | ElasticIn | BackIn | BounceIn => ease_in(t),
            QuadraticOut | CubicOut | QuarticOut | QuinticOut | SineOut | CircularOut
            | ExponentialOut | ElasticOut | BackOut | BounceOut => 1.0 - ease_in(1.0 - t),
            _ if t < 0.5 => ease_in(2.0 * t) / 2.0,
            _ => 1.0 - ease_in(2.0 - 2.0 * t) / 2.0,
        }
    }
}

/// How far a ball has fallen, which comes back up to a quarter of its height three times.
fn bounce(t: f32) -> f32 {
    // In units of the time of the first fall: when each flight is highest, and half its length.
    let flights = [(0.0, 1.0), (1.5, 0.5), (2.25, 0.25), (2.625, 0.125_f32)];
    let height = |(top, half): (f32, f32)| half * half - (2.75 * t - top) * (2.75 * t - top);
    1.0 - flights.map(height).into_iter().fold(0.0, f32::max)
}

/// Values that can be moved part of the way to another, at an even pace.
///
/// ```
/// # use rastrum::prelude::*;
/// use rastrum::math::StableInterpolate;
///
/// fn follow(time: Res<Time>, mut camera: Single<&mut Transform, With<Camera>>) {
///     camera.translation.smooth_nudge(&Vec3::new(0.0, 2.0, 5.0), 4.0, time.delta_secs());
/// }
/// ```
pub trait StableInterpolate: Sized {
    /// The value `t` of the way to `other`.
    fn interpolate_stable(&self, other: &Self, t: f32) -> Self;

    /// Moves towards `target` for `delta` seconds, so that the distance falls by a factor of `e` to the
    /// `decay_rate` in each second, whatever the frame rate.
    fn smooth_nudge(&mut self, target: &Self, decay_rate: f32, delta: f32) {
        if delta != 0.0 {
            *self = self.interpolate_stable(target, 1.0 - exp(-decay_rate * delta));
        }
    }
}

macro_rules! interpolate_linearly {
    ($($type:ty),*) => {$(
        impl StableInterpolate for $type {
            fn interpolate_stable(&self, other: &Self, t: f32) -> Self {
                *self + (*other - *self) * t
            }
        }
    )*};
}

interpolate_linearly!(f32, Vec2, Vec3, Vec4);

impl StableInterpolate for Quat {
    fn interpolate_stable(&self, other: &Self, t: f32) -> Self {
        self.slerp(*other, t).normalize()
    }
}
