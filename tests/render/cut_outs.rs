//! Textures with holes: their coverage from afar, and the colour at their edges.

use rastrum::prelude::*;

use crate::support::*;

/// A net with 16 wires each way, of which this `share` is solid.
fn net(share: f32, color: impl Fn(f32) -> Color) -> Texture {
    let wire = 1.0 - (1.0 - share).sqrt();
    let is_solid = |uv: Vec2| (uv * 16.0).fract().min_element() < wire;
    Texture::from_fn(512, 512, |uv| color(f32::from(is_solid(uv)))).unwrap()
}

fn solid_share(image: &Image) -> f32 {
    image.pixels().iter().filter(|pixel| pixel[0] > 127 && pixel[3] > 127).count() as f32
        / image.pixels().len() as f32
}

fn mean_light(frame: &Frame) -> f32 {
    pixels(frame).map(|(x, y)| frame.color_at(x, y).unwrap().r).sum::<f32>()
        / frame.pixels().len() as f32
}

#[test]
fn a_cut_out_covers_the_same_share_however_far_it_has_shrunk() {
    for (share, threshold) in [(0.06, 0.5), (0.34, 0.9), (0.34, 0.1), (0.75, 0.5)] {
        let in_alpha = net(share, |solid| Color::WHITE.with_alpha(solid));
        let expected = solid_share(in_alpha.image());
        let plain = Material::unlit(Color::WHITE).with_alpha_mode(AlphaMode::Mask(threshold));
        let materials = [
            plain.clone().with_texture(in_alpha.clone()),
            plain.clone().with_texture(in_alpha).with_surface(|_, _| {}),
            plain.with_alpha_texture(net(share, |solid| Color::WHITE * solid)),
        ];
        // At 4 repeats a pixel spans exactly one cell of the net, and at 300 several whole nets.
        let repeats = [(0.9, 0.9), (1.7, 1.7), (4.0, 4.0), (13.3, 0.8), (300.0, 300.0)];
        for (material, repeats) in materials.iter().flat_map(|it| repeats.map(|by| (it, by))) {
            for method in [RenderMethod::ZBuffer, RenderMethod::RayTraced] {
                let mut app = flat_app(64, 64, Msaa::Off);
                app.edit_camera(|camera| camera.method = method);
                let shrunk = Affine2::from_scale(repeats.into());
                app.spawn((sheet(64, 1.0), material.clone().with_uv_transform(shrunk)));
                let found = mean_light(&app.draw());
                assert!(
                    (0.6..1.5).contains(&(found / expected)),
                    "{method:?} at {repeats:?}, threshold {threshold}: {found} is solid, not {expected}"
                );
            }
        }
    }
}

#[test]
fn many_tiny_copies_do_not_all_vanish_together() {
    let texture = net(0.34, |solid| Color::WHITE.with_alpha(solid));
    let material =
        Material::unlit(Color::WHITE).with_texture(texture).with_alpha_mode(AlphaMode::Mask(0.5));
    let mut app = flat_app(24, 24, Msaa::Off);
    let speck = card([0.0; 2], [1.0; 2], 1.0);
    for (x, y) in (0..24).flat_map(|x| (0..24).map(move |y| (x as f32, y as f32))) {
        app.spawn((speck.clone(), material.clone(), Transform::from_xyz(x, -y, 0.0)));
    }
    let found = mean_light(&app.draw());
    assert!((0.26..0.42).contains(&found), "{found}");
}

#[test]
fn the_shadow_of_a_fine_cut_out_is_as_dark_as_it_is_solid() {
    let texture = net(0.34, |solid| Color::WHITE.with_alpha(solid));
    let expected = 1.0 - solid_share(texture.image());
    let material = Material::texture(texture).with_alpha_mode(AlphaMode::Mask(0.5));
    let mut app = flat_app(32, 32, Msaa::Off);
    app.spawn(Light::ambient(Color::BLACK, 0.0));
    app.spawn(Light::directional(Color::WHITE, 1.0));
    app.spawn((sheet(32, 9.0), Material::color(Color::WHITE)));
    // It is behind the camera, so only its shadow shows.
    let shrunk = material.with_uv_transform(Affine2::from_scale(Vec2::splat(40.0)));
    app.spawn((card([-9.0; 2], [41.0; 2], -9.0), shrunk));
    let found = mean_light(&app.draw());
    assert!((found - expected).abs() < 0.05, "{found} of the light passes, not {expected}");
}

#[test]
fn large_shapes_keep_clean_edges_and_faint_ones_stay_cut_away() -> Result {
    let disc =
        |uv: Vec2| Color::WHITE.with_alpha(if (uv - 0.5).length() < 0.4 { 1.0 } else { 0.3 });
    let material = Material::unlit(Color::WHITE).with_texture(Texture::from_fn(512, 512, disc)?);
    let mut app = flat_app(48, 48, Msaa::Off);
    let cut_out = app.spawn((sheet(48, 1.0), material.with_alpha_mode(AlphaMode::Mask(0.65))));
    let frame = app.draw();
    for (x, y) in pixels(&frame) {
        let outside = (UVec2::new(x, y).as_vec2() - 23.5).length() - 0.4 * 48.0;
        let is_solid = frame.entity_at(x, y) == Some(cut_out);
        assert!(outside.abs() < 0.2 || is_solid == (outside < 0.0), "at ({x}, {y})");
    }
    Ok(())
}

/// Orange on the left, and on the right a blue that is all but clear.
fn half_clear(clear: f32) -> Texture {
    let color = |uv: Vec2| {
        if uv.x < 0.5 { Color::linear_rgb(1.0, 0.25, 0.0) } else { Color::BLUE.with_alpha(clear) }
    };
    Texture::from_fn(2, 1, color).unwrap().with_wrap(Wrap::Clamp, Wrap::Clamp)
}

#[test]
fn a_texel_tints_its_neighbours_only_as_much_as_it_is_opaque() {
    for clear in [0.0, 0.2] {
        let mut app = flat_app(16, 1, Msaa::Off);
        app.spawn((
            card([0.0; 2], [16.0, 1.0], 1.0),
            Material::unlit(Color::WHITE).with_texture(half_clear(clear)),
        ));
        let frame = app.draw();
        for x in 4..12 {
            let right = (x as f32 - 3.5) / 8.0;
            assert_shows(&frame, (x, 0), Vec3::new(1.0, 0.25, 0.0).lerp(Vec3::Z * clear, right));
        }
    }
}

#[test]
fn clear_texels_keep_their_colour_for_materials_that_show_them() {
    let plain = Material::unlit(Color::WHITE).with_texture(half_clear(0.0));
    for material in [
        plain.clone().with_alpha_mode(AlphaMode::Opaque),
        plain.clone().with_alpha_mode(AlphaMode::Mask(0.0)),
        plain.with_surface(|_, surface| surface.color.a = 1.0),
    ] {
        let mut app = flat_app(16, 1, Msaa::Off);
        app.spawn((card([0.0; 2], [16.0, 1.0], 1.0), material));
        assert_shows(&app.draw(), (14, 0), Vec3::Z);
    }
}
