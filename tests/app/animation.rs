//! Clips that are made in code, blends, fades and easing. A step is 1/60 s.

use std::f32::consts::PI;
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rastrum::AnimationClip;
use rastrum::math::{EaseFunction, StableInterpolate};
use rastrum::prelude::*;

use crate::assert_says;

const SECOND: Duration = Duration::from_secs(1);

/// A figure whose arm rests at x = 1. `left` and `right` hold it at ∓10, `slide` takes it from 0 to 6
/// in a second, and `up` and `down` only turn it, by ±170°.
struct Figure {
    app: App,
    body: Entity,
    arm: Entity,
}

impl Figure {
    fn new(mut player: AnimationPlayer) -> Result<Self> {
        for (name, from, to) in [("left", -10.0, -10.0), ("right", 10.0, 10.0), ("slide", 0.0, 6.0)]
        {
            let keys = [(0.0, Vec3::X * from), (1.0, Vec3::X * to)];
            player = player.with_clip(AnimationClip::new(name).with_translations("arm", keys)?);
        }
        for (name, degrees) in [("up", 170.0_f32), ("down", -170.0)] {
            let keys = [(0.0, Quat::from_rotation_z(degrees.to_radians()))];
            player = player.with_clip(AnimationClip::new(name).with_rotations("arm", keys)?);
        }
        let mut app = App::headless(8, 8);
        let body = app.world_mut().spawn((Transform::IDENTITY, player)).id();
        let arm = (Name::new("arm"), Transform::from_xyz(1.0, 0.0, 0.0), ChildOf(body));
        let arm = app.world_mut().spawn(arm).id();
        Ok(Self { app, body, arm })
    }

    fn player(&mut self) -> Mut<'_, AnimationPlayer> {
        self.app.world_mut().get_mut(self.body).unwrap()
    }

    fn after(&mut self, steps: u32) -> Transform {
        self.app.step_without_drawing(steps).unwrap();
        *self.app.world().get(self.arm).unwrap()
    }

    #[track_caller]
    fn assert_x_after(&mut self, steps: u32, x: f32) {
        let found = self.after(steps).translation.x;
        assert!((found - x).abs() < 1e-3, "{found} is not {x}");
    }
}

#[test]
fn a_fade_goes_evenly_from_a_clip_that_plays_on() -> Result {
    let mut figure = Figure::new(AnimationPlayer::new("slide"))?;
    figure.assert_x_after(10, 1.0);
    for _ in 0..30 {
        figure.player().fade_to("right", SECOND);
        figure.after(1);
    }
    figure.assert_x_after(0, (4.0 + 10.0) / 2.0);
    figure.assert_x_after(31, 10.0);
    Ok(())
}

#[test]
fn a_missing_track_blends_towards_rest_and_ends_there() -> Result {
    let mut figure = Figure::new(AnimationPlayer::new("right"))?;
    figure.after(1);
    figure.player().fade_to("up", SECOND);
    figure.assert_x_after(20, 7.0);
    figure.assert_x_after(50, 1.0);
    figure.player().play("left");
    figure.assert_x_after(1, -10.0);
    assert_eq!(figure.after(0).rotation, Quat::IDENTITY);
    Ok(())
}

#[test]
fn the_main_clip_has_the_weight_that_the_blends_leave() -> Result {
    let mut figure = Figure::new(AnimationPlayer::new("left"))?;
    for (right, up, x) in [(0.25, 0.0, -5.0), (0.5, 0.5, 5.5), (3.0, 1.0, 7.75), (-1.0, 0.0, -10.0)]
    {
        figure.player().blend("right", right);
        figure.player().blend("up", up);
        figure.assert_x_after(1, x);
    }
    Ok(())
}

#[test]
fn blended_rotations_take_the_short_way() -> Result {
    let mut figure = Figure::new(AnimationPlayer::new("up"))?;
    figure.player().blend("down", 0.25);
    assert!(
        figure.after(1).right().abs_diff_eq(Vec2::from_angle(175.0 / 180.0 * PI).extend(0.0), 1e-4)
    );
    Ok(())
}

#[test]
fn a_negative_speed_plays_from_the_end() -> Result {
    let mut figure =
        Figure::new(AnimationPlayer::new("slide").with_speed(-1.0).with_looping(false))?;
    figure.assert_x_after(10, 5.0);
    assert!(!figure.player().is_finished());
    figure.assert_x_after(60, 0.0);
    assert!(figure.player().is_finished());
    figure.player().play("slide");
    figure.assert_x_after(20, 4.0);
    Ok(())
}

#[test]
fn mistakes_name_the_clip_and_the_target() -> Result {
    let clip = || AnimationClip::new("wave");
    let falling = clip().with_scales("arm", [(1.0, Vec3::ONE), (0.0, Vec3::ONE)]);
    assert_says(falling.unwrap_err(), &["`wave`", "`arm`", "key 1 is earlier"]);
    assert_says(
        clip().with_scales("arm", [(0.0, Vec3::NAN)]).unwrap_err(),
        &["key 0 is not finite"],
    );
    assert_says(clip().with_scales("arm", []).unwrap_err(), &["no keys"]);
    let astray =
        AnimationPlayer::default().with_clip(clip().with_scales("leg", [(0.0, Vec3::ONE)])?);
    assert_says(Figure::new(astray)?.app.step(1).unwrap_err(), &["`wave`", "`leg`"]);
    for (name, weight, reason) in
        [("Left", 0.5, "no clip `Left`"), ("left", f32::NAN, "must be finite")]
    {
        let mut figure = Figure::new(AnimationPlayer::default())?;
        figure.player().blend(name, weight);
        assert_says(figure.app.step(1).unwrap_err(), &[reason]);
    }
    Ok(())
}

#[test]
fn easing_functions_have_their_published_values() {
    use EaseFunction::*;
    for (function, t, expected) in [
        (SmoothStep, 0.25, 0.15625),
        (SmootherStep, 0.25, 0.103_516),
        (CubicIn, 0.5, 0.125),
        (QuarticOut, 0.5, 0.9375),
        (QuinticInOut, 0.75, 0.984_375),
        (SineIn, 2.0 / 3.0, 0.5),
        (CircularOut, 0.4, 0.8),
        (ExponentialIn, 0.5, 31.0 / 1023.0),
        (ElasticOut, 0.15, 1.353_553),
        (BackIn, 0.5, -0.087_697),
        (BounceOut, 0.2, 0.3025),
        (BounceOut, 0.5, 0.765_625),
        (BounceOut, 0.8, 0.94),
        (ElasticInOut, 7.0, 1.0),
    ] {
        assert!((function.sample_clamped(t) - expected).abs() < 1e-5, "{function:?}");
    }
}

#[test]
fn a_nudge_does_not_depend_on_the_frame_rate() {
    for steps in [1_u8, 7, 144] {
        let mut x = 8.0_f32;
        (0..steps).for_each(|_| x.smooth_nudge(&0.0, math::ln(2.0), 3.0 / f32::from(steps)));
        assert!((x - 1.0).abs() < 1e-4);
    }
}

proptest! {
    #![proptest_config(Config { cases: 20, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn interrupted_fades_never_jump(
        changes in prop::collection::vec((prop::sample::select(&["left", "right", "up", "down"]), 0..50_u32), 1..12),
    ) {
        let mut figure = Figure::new(AnimationPlayer::new("left")).unwrap();
        let mut last = figure.after(1);
        for (clip, steps) in changes {
            figure.player().fade_to(clip, SECOND);
            for _ in 0..steps {
                let next = figure.after(1);
                // A whole fade moves it by at most 20 units, and half a turn.
                prop_assert!(next.translation.distance(last.translation) < 20.1 / 60.0);
                prop_assert!(next.rotation.angle_between(last.rotation) < 2.0 * PI / 60.0);
                last = next;
            }
        }
    }
}
