//! The tone-mapped resolve, and dithering.

use super::*;
use crate::support::*;

#[test]
fn a_very_bright_edge_shows_its_coverage_under_any_tone_map() {
    use Tonemapping::*;
    for tonemapping in [None, Reinhard, Aces, Neutral, AgX] {
        for (color, exposure) in
            [(Color::WHITE * 30.0, 1.0), (Color::srgb(1.0, 0.6, 0.3) * 300.0, 0.1)]
        {
            let mut app = App::headless(16, 4);
            let camera = flat_camera(16, 4)
                .with_background(Color::srgb(0.1, 0.2, 0.3))
                .with_exposure(exposure);
            app.spawn(camera.with_tonemapping(tonemapping).with_tonemapped_resolve(true));
            // Row n has n of the four samples of its ninth pixel covered.
            for row in [0.0, 1.0, 2.0, 3.0] {
                app.spawn((
                    card([0.0, row], [8.0 + row / 4.0, row + 1.0], 5.0),
                    Material::unlit(color),
                ));
            }
            let frame = app.draw();
            let shown = |x, y| frame.color_at(x, y).unwrap().to_vec3();
            for row in 0..4 {
                let expected = shown(12, row).lerp(shown(4, row), row as f32 / 4.0);
                assert!(
                    shown(8, row).abs_diff_eq(expected, 0.03),
                    "{tonemapping:?}: {}, not {expected}",
                    shown(8, row)
                );
            }
        }
    }
}

#[test]
fn a_dithered_dark_gradient_has_no_bands() {
    let worst_error = |dithering| {
        let mut app = App::headless(256, 4);
        app.spawn(flat_camera(256, 4).with_dithering(dithering));
        let [from, to] = [0.010, 0.012];
        let ramp = card([0.0; 2], [256.0, 4.0], 5.0)
            .with_colors([from, from, to, to].map(|it| Color::WHITE * it));
        app.spawn((ramp.unwrap(), Material::unlit(Color::WHITE)));
        let frame = app.draw();
        let error = |left: u32| {
            let sum: f64 =
                (0..16).map(|at| f64::from(frame.pixel(left + at % 4, at / 4).unwrap()[1])).sum();
            (sum / 16.0 - encoded(f64::from(from + (to - from) * (left + 2) as f32 / 256.0))).abs()
        };
        (0..252).map(error).fold(0.0, f64::max)
    };
    assert!(worst_error(false) > 0.4 && worst_error(true) < 0.17, "{}", worst_error(true));
}

#[test]
fn dithering_leaves_black_white_and_an_exact_background_alone() {
    let exact = Background::Exact(Color::srgb_u8(9, 100, 254));
    for (background, bytes) in
        [(Color::BLACK.into(), [0; 3]), (Color::WHITE.into(), [255; 3]), (exact, [9, 100, 254])]
    {
        let mut app = App::headless(20, 9);
        app.spawn(Camera::default().with_background(background).with_dithering(true));
        assert!(app.draw().pixels().iter().all(|pixel| pixel[..3] == bytes));
    }
}
