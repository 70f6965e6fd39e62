//! The tools for users' own effects.

use proptest::prelude::*;
use rastrum::ScratchImage;

use super::*;
use crate::support::*;

/// The light of a picture once `source` has been captured, blurred, and sampled `shift` pixels to the right.
fn blurred(
    size: UVec2,
    radius: f32,
    shift: f32,
    source: impl Fn(UVec2) -> Color + Copy + Send + Sync + 'static,
) -> Vec<f32> {
    let mut app = flat_app(size.x, size.y, Msaa::Off);
    let effect = move |mut post: PostProcess, mut image: Local<ScratchImage>| {
        post.capture(&mut image, |pixel| source(pixel.position()));
        image.blur(radius);
        post.map(|pixel| {
            image
                .sample(pixel.camera(), pixel.uv() + Vec2::X * shift / size.x as f32)
                .with_alpha(1.0)
        });
    };
    app.add_systems(Render, effect.in_set(Stage::PostProcess)).draw();
    let camera =
        app.world_mut().query_filtered::<Entity, With<Camera>>().single(app.world()).unwrap();
    linear(&app, camera)
}

#[test]
fn a_blurred_edge_follows_the_error_function_at_any_width() {
    for deviation in [1.5_f32, 4.0, 11.0, 30.0] {
        let step = |pixel: UVec2| Color::WHITE * if pixel.x >= 151 { 1000.0 } else { 0.0 };
        for (x, found) in
            blurred(UVec2::new(301, 40), deviation / 40.0, 0.0, step)[..301].iter().enumerate()
        {
            let expected =
                500.0 * (1.0 + libm::erff((x as f32 - 150.5) / deviation / 2.0_f32.sqrt()));
            assert!((found - expected).abs() < 15.0, "{deviation} at {x}: {found}, not {expected}");
        }
    }
}

#[test]
fn sampling_is_bilinear_and_weighs_by_opacity() {
    let ramp = blurred(UVec2::new(4, 1), 0.0, 0.25, |pixel| Color::WHITE * (pixel.x * 8) as f32);
    assert!(
        ramp.iter().zip([2.0, 10.0, 18.0, 24.0]).all(|(a, b)| (a - b).abs() < 0.02),
        "{ramp:?}"
    );
    let half_clear =
        |pixel: UVec2| if pixel.x < 8 { Color::WHITE * 0.5 } else { Color::WHITE.with_alpha(0.0) };
    assert!((blurred(UVec2::splat(16), 0.2, 0.0, half_clear)[10] - 0.5).abs() < 1e-3);
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn an_even_picture_stays_even(width in 1..90_u32, height in 1..90_u32, radius in -0.2..1.5_f32) {
        let light = blurred(UVec2::new(width, height), radius, 0.0, |_| Color::WHITE * 7.0);
        prop_assert!(light.iter().all(|value| (value - 7.0).abs() < 0.01));
    }
}
