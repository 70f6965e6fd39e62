//! Anisotropic filtering, and alpha to coverage.

use super::*;
use crate::support::*;

/// The least and the greatest light across stripes that run away from the viewer, where each is `pixels` wide.
fn stripes(most: u32, pixels: f32, roll: f32) -> [f32; 2] {
    let image =
        Image::from_fn(64, 64, |x, _| if x < 32 { Color::WHITE } else { Color::BLACK }).unwrap();
    let texture = Texture::from(image).with_anisotropic_filtering(most);
    let mut app = App::headless(64, 64);
    // A unit is a pixel across, and the floor is foreshortened twelve times.
    let mut eye = facing_origin(0.0, 40.0, 40.0 * 143.0_f32.sqrt());
    eye.rotation *= Quat::from_rotation_z(roll);
    app.spawn((Camera::default().with_projection(Projection::orthographic(64.0)), eye));
    let repeats = Affine2::from_scale(Vec2::splat(900.0 / (2.0 * pixels)));
    app.spawn((
        Mesh::plane(900.0),
        Material::unlit(Color::WHITE).with_texture(texture).with_uv_transform(repeats),
    ));
    let frame = app.draw();
    let middle =
        (24..40).flat_map(|x| (24..40).map(move |y| (x, y))).map(|(x, y)| light(&frame, x, y));
    middle.fold([1.0, 0.0], |[least, most], value| [value.min(least), value.max(most)])
}

#[test]
fn stripes_on_a_floor_stay_apart_until_they_near_two_pixels() {
    for roll in [0.0, 0.7] {
        let contrast =
            |most, pixels| stripes(most, pixels, roll)[1] - stripes(most, pixels, roll)[0];
        assert!(contrast(1, 3.0) < 0.1);
        assert!(
            contrast(16, 3.0) > 0.7 && contrast(16, 2.1) > 0.4,
            "{} and {}",
            contrast(16, 3.0),
            contrast(16, 2.1)
        );
        // Each of two reads is six pixels wide, which is a whole period.
        assert!(contrast(2, 3.0) < 0.1 && contrast(8, 3.0) > 0.7);
        // Finer ones become grey, and do not alias.
        assert!(stripes(16, 0.45, roll).iter().all(|light| (light - 0.5).abs() < 0.05));
    }
}

#[test]
fn anisotropic_filtering_changes_nothing_head_on() {
    let image = Image::from_fn(32, 32, |x, y| {
        Color::hsl((x * y) as f32, 0.8, 0.5).with_alpha(x as f32 / 31.0)
    })
    .unwrap();
    let [plain, sharp] = [1, 8].map(|most| {
        let mut app = flat_app(24, 24, Msaa::Off);
        app.spawn((
            sheet(24, 5.0),
            Material::unlit(Color::WHITE)
                .with_texture(Texture::from(image.clone()).with_anisotropic_filtering(most)),
        ));
        app.draw()
    });
    assert!(plain.as_bytes().iter().zip(sharp.as_bytes()).all(|(a, b)| a.abs_diff(*b) <= 1));
}

#[test]
fn alpha_to_coverage_smooths_a_cut_out_and_keeps_its_density() {
    let disc = Texture::from_fn(128, 128, |uv| {
        Color::WHITE.with_alpha(f32::from(uv.distance(Vec2::splat(0.5)) < 0.3))
    })
    .unwrap();
    let covered = std::f32::consts::PI * 0.09;
    for method in METHODS {
        for (msaa, repeats) in [
            (Msaa::Sample4, 1.0),
            (Msaa::Sample9, 5.0),
            (Msaa::Sample4, 47.0),
            (Msaa::Sample4, 300.0),
        ] {
            let mut app = flat_app(96, 96, msaa);
            app.edit_camera(|camera| camera.method = method);
            let leaves = Material::unlit(Color::WHITE)
                .with_texture(disc.clone())
                .with_uv_transform(Affine2::from_scale(Vec2::splat(repeats)));
            app.spawn((
                sheet(96, 5.0),
                leaves.with_alpha_mode(AlphaMode::Mask(0.5)).with_alpha_to_coverage(true),
            ));
            let frame = app.draw();
            let lights: Vec<_> = pixels(&frame).map(|(x, y)| light(&frame, x, y)).collect();
            let mean = lights.iter().sum::<f32>() / lights.len() as f32;
            assert!((mean - covered).abs() < 0.025, "{method:?}, {repeats} times: {mean}");
            // A circle of this radius crosses about 8 r pixels, and most of them between two samples.
            let partial = lights.iter().filter(|&&light| light > 0.05 && light < 0.95).count();
            assert!(partial > 100, "{method:?}, {repeats} times: {partial}");
        }
    }
}
