//! Cameras that draw into textures.

use rastrum::{RenderLayers, RenderTarget};

use super::*;
use crate::support::*;

fn screen(target: &RenderTarget) -> Material {
    Material::unlit(Color::WHITE).with_texture(target.texture())
}

/// A camera that draws one layer into a new target.
fn feed(app: &mut App, layer: usize, camera: Camera) -> RenderTarget {
    let target = RenderTarget::new(16, 16).unwrap();
    app.spawn((camera.with_msaa(Msaa::Off), target.clone(), RenderLayers::layer(layer)));
    target
}

#[test]
fn chained_targets_show_the_same_step_whatever_their_order() {
    for method in METHODS {
        let mut app = App::headless(16, 16);
        app.spawn(flat_camera(16, 16).with_msaa(Msaa::Off).with_order(-9).with_method(method));
        let targets =
            [1, 2, 3].map(|layer| feed(&mut app, layer, flat_camera(16, 16).with_method(method)));
        for (layer, target) in targets.iter().enumerate() {
            app.spawn((sheet(16, 5.0), screen(target), RenderLayers::layer(layer)));
        }
        let source = app.spawn((card([0.0; 2], [8.0; 2], 5.0), RenderLayers::layer(3)));
        for color in [Color::RED, Color::BLUE, Color::WHITE * 0.3] {
            app.insert(source, Material::unlit(color));
            let frame = app.draw();
            assert_shows(&frame, (7, 7), color.to_vec3());
            assert_shows(&frame, (8, 7), Vec3::ZERO);
        }
        assert_eq!(app.warnings(), [""; 0]);
    }
}

#[test]
fn tone_mapping_happens_once_and_translucent_pixels_do_not_darken() {
    let [direct, through] = [false, true].map(|uses_target| {
        let mut app = App::headless(16, 16);
        let camera =
            flat_camera(16, 16).with_msaa(Msaa::Off).with_tonemapping(Tonemapping::Reinhard);
        app.spawn(camera.clone().with_background(Color::WHITE * 0.8));
        let layers = RenderLayers::layer(usize::from(uses_target));
        app.spawn((
            card([0.0; 2], [4.0, 16.0], 5.0),
            Material::unlit(Color::srgb(1.0, 0.7, 0.5) * 9.0),
            layers,
        ));
        app.spawn((
            card([6.0, 0.0], [11.0, 16.0], 5.0),
            Material::unlit(Color::WHITE.with_alpha(0.4)),
            layers,
        ));
        if uses_target {
            let target = feed(&mut app, 1, camera.with_background(Color::NONE));
            app.spawn((sheet(16, 5.0), screen(&target)));
        }
        app.draw()
    });
    assert!(direct.as_bytes().iter().zip(through.as_bytes()).all(|(a, b)| a.abs_diff(*b) <= 1));
}

#[test]
fn a_camera_that_sees_its_own_target_sees_the_last_step() {
    let mut app = flat_app(16, 16, Msaa::Off);
    let target = feed(&mut app, 0, flat_camera(16, 16));
    app.spawn((
        sheet(16, 5.0),
        screen(&target).with_alpha_mode(AlphaMode::Opaque).with_emissive(Color::WHITE * 0.125),
    ));
    for step in 1..5_u8 {
        assert_all_show(&app.draw(), Vec3::splat(f32::from(step + 1) * 0.125));
    }
}

#[test]
fn in_a_circle_the_camera_of_least_order_draws_first() {
    let mut app = flat_app(16, 16, Msaa::Off);
    let late = feed(&mut app, 1, flat_camera(16, 16).with_order(1));
    let early = feed(&mut app, 2, flat_camera(16, 16));
    for (layer, shown, emissive) in
        [(0, &late, Color::BLACK), (1, &early, Color::RED), (2, &late, Color::BLUE)]
    {
        let material =
            screen(shown).with_alpha_mode(AlphaMode::Opaque).with_emissive(emissive * 0.25);
        app.spawn((sheet(16, 5.0), material, RenderLayers::layer(layer)));
    }
    assert_all_show(&app.draw(), vec3(0.25, 0.0, 0.25));
    assert_all_show(&app.draw(), vec3(0.5, 0.0, 0.5));
}

#[test]
fn cameras_can_share_a_target_which_keeps_its_picture_when_they_are_gone() {
    let mut app = flat_app(16, 16, Msaa::Off);
    let target = RenderTarget::new(16, 16).unwrap();
    let right = Camera::default().with_viewport(Viewport::new(0.5, 0.0, 0.5, 1.0)).with_order(1);
    let cameras = [
        right.with_background(Color::BLUE.with_alpha(0.5)),
        Camera::default().with_background(Color::RED).with_exposure(0.5),
    ];
    let cameras = cameras.map(|camera| app.spawn((camera, target.clone(), RenderLayers::none())));
    app.spawn((sheet(16, 5.0), screen(&target)));
    for _ in 0..2 {
        let frame = app.draw();
        assert_shows(&frame, (3, 8), vec3(0.5, 0.0, 0.0));
        assert_shows(&frame, (12, 8), vec3(0.25, 0.0, 0.5));
        cameras.iter().for_each(|&camera| _ = app.world_mut().try_despawn(camera));
    }
}

#[test]
fn each_picture_gets_an_effect_once_and_the_other_stages_run_once() {
    #[derive(Resource, Default)]
    struct Runs(u32);
    let mut app = flat_app(16, 16, Msaa::Off);
    let target = feed(&mut app, 1, flat_camera(16, 16).with_background(Color::WHITE));
    app.spawn((sheet(16, 5.0), screen(&target)));
    let halve = |mut post: PostProcess| post.map(|pixel| pixel.color() * 0.5);
    let count = |mut runs: ResMut<Runs>| runs.0 += 1;
    app.init_resource::<Runs>().add_systems(
        Render,
        (
            halve.in_set(Stage::PostProcess),
            count.before(Stage::Cull),
            count.in_set(Stage::Overlay),
            count,
        ),
    );
    app.draw();
    assert_all_show(&app.draw(), Vec3::splat(0.25));
    assert_eq!((app.world().resource::<Runs>().0, app.warnings().len()), (6, 0));
}

#[test]
fn a_target_of_no_size_or_too_great_a_size_is_an_error() {
    for (width, height) in [(0, 5), (20_000, 5)] {
        assert!(
            RenderTarget::new(width, height).unwrap_err().to_string().contains("render target")
        );
    }
}
