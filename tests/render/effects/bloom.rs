//! Bloom.

use rastrum::{Bloom, Effect};

use super::*;
use crate::support::*;

/// A camera two units high, and an entity with this bundle before it.
fn scene(side: u32, bloom: Bloom, bundle: impl Bundle) -> (App, Entity, Entity) {
    let mut app = App::headless(side, side);
    let camera = Camera::default()
        .with_projection(Projection::orthographic(2.0))
        .with_background(Color::BLACK);
    let camera = app.spawn((camera, bloom, Transform::from_xyz(0.0, 0.0, 5.0)));
    let entity = app.spawn(bundle);
    app.draw();
    (app, camera, entity)
}

/// The mean light in a ring around the middle, between two fractions of the height.
fn ring(app: &App, camera: Entity, from: f32, to: f32) -> f32 {
    let side = app.frame().width();
    let inside = |&((x, y), _): &((u32, u32), f32)| {
        (from..to).contains(&((vec2(x as f32, y as f32) + 0.5) / side as f32 - 0.5).length())
    };
    let values: Vec<_> =
        pixels(app.frame()).zip(linear(app, camera)).filter(inside).map(|it| it.1).collect();
    values.iter().sum::<f32>() / values.len() as f32
}

#[test]
fn the_glow_is_its_share_of_the_light_above_the_threshold_before_any_clamp() {
    for alpha_mode in [AlphaMode::Opaque, AlphaMode::Blend, AlphaMode::Add] {
        let square = (
            Mesh::rectangle(0.25, 0.25),
            Material::unlit(Color::WHITE * 41.0).with_alpha_mode(alpha_mode),
        );
        let (app, camera, _) = scene(128, Bloom::default().with_intensity(0.5), square);
        let glow = linear(&app, camera).iter().sum::<f32>() - 256.0 * 41.0;
        assert!((glow / (256.0 * 40.0 * 0.5) - 1.0).abs() < 0.01, "{alpha_mode:?}: {glow}");
    }
    let (app, ..) =
        scene(64, Bloom::default(), (Mesh::rectangle(1.0, 1.0), Material::unlit(Color::WHITE)));
    assert_shows(app.frame(), (15, 32), Vec3::ZERO);
}

#[test]
fn its_size_follows_the_picture_and_not_the_resolution() {
    let profiles = [150, 333, 1000].map(|side| {
        let (app, camera, _) = scene(
            side,
            Bloom::default(),
            (Mesh::circle(0.08), Material::unlit(Color::WHITE * 50.0)),
        );
        [0.055, 0.08, 0.12, 0.2].map(|from| ring(&app, camera, from, from + 0.02))
    });
    for profile in profiles {
        assert!(
            profile.iter().zip(profiles[0]).all(|(a, b)| (a / b - 1.0).abs() < 0.05),
            "{profiles:?}"
        );
    }
}

#[test]
fn a_thin_line_glows_equally_in_each_direction_and_wherever_it_is() {
    let side = 400;
    let line = (Mesh::rectangle(0.8, 2.0 / side as f32), Material::unlit(Color::WHITE * 3.0));
    let (mut app, camera, line) =
        scene(side, Bloom::default().with_intensity(4.0).with_radius(0.25), line);
    let mut glows = Vec::new();
    for (angle, shift) in [
        (0.0, 0.3),
        (0.0, 0.8),
        (0.0, 1.55),
        (0.0, 2.1),
        (0.0, 3.7),
        (30.0, 0.2),
        (90.0, 0.4),
        (117.0, 0.0),
    ] {
        let rotation = Quat::from_rotation_z(f32::to_radians(angle));
        let centre = rotation * Vec3::Y * (shift * 2.0 / side as f32);
        app.insert(line, Transform::from_translation(centre).with_rotation(rotation));
        app.draw();
        let colors = linear(&app, camera);
        for way in [-0.2, 0.2] {
            let pixel = app.world_to_pixel(centre + rotation * Vec3::Y * way).unwrap().as_uvec2();
            glows.push(colors[(pixel.y * side + pixel.x) as usize]);
        }
    }
    assert!(
        glows[0] > 0.005 && glows.iter().all(|glow| (glow / glows[0] - 1.0).abs() < 0.05),
        "{glows:?}"
    );
}

#[test]
fn it_stays_in_its_viewport_and_shows_on_a_transparent_background() {
    let (mut app, ..) =
        scene(64, Bloom::default(), (Mesh::circle(0.3), Material::unlit(Color::WHITE * 30.0)));
    app.edit_camera(|camera| {
        (camera.viewport, camera.background) =
            (Viewport::new(0.0, 0.0, 0.5, 1.0), Color::NONE.into())
    });
    let frame = app.draw();
    assert!((1..255).contains(&frame.pixel(31, 32).unwrap()[3]), "{:?}", frame.pixel(31, 32));
    assert_eq!(frame.pixel(32, 32), Some([0, 0, 0, 255]));
}

#[test]
fn an_effect_can_come_before_or_after_it() {
    let brighten = |mut post: PostProcess| post.map(|pixel| pixel.color() * 20.0);
    let [before, after] = [true, false].map(|is_before| {
        let (mut app, ..) = scene(
            64,
            Bloom::default(),
            (Mesh::rectangle(0.5, 0.5), Material::unlit(Color::WHITE * 0.9)),
        );
        match is_before {
            true => app.add_systems(Render, brighten.before(Effect::Bloom)),
            false => app.add_systems(Render, brighten.after(Effect::Bloom)),
        };
        light(&app.draw(), 21, 32)
    });
    assert!(before > 0.1 && after == 0.0, "{before} and {after}");
}
