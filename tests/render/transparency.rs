//! Blending, against `front × alpha + behind × (1 − alpha)`.

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::coverage::ALL_MSAA;
use crate::support::*;

/// Layers from the back to the front, over black.
fn blended(layers: impl IntoIterator<Item = Color>) -> Vec3 {
    layers.into_iter().fold(Vec3::ZERO, |behind, front| behind.lerp(front.to_vec3(), front.a))
}

#[test]
fn layers_blend_by_depth_in_every_spawn_order() {
    let colors = [
        Color::WHITE * 0.5,
        Color::RED.with_alpha(0.7),
        Color::GREEN.with_alpha(0.4),
        Color::BLUE.with_alpha(0.2),
    ];
    let orders = (0..256).map(|code| [0, 2, 4, 6].map(|shift| code >> shift & 3));
    for order in orders.filter(|order| (0..4).all(|layer| order.contains(&layer))) {
        for msaa in ALL_MSAA {
            let mut app = flat_app(8, 8, msaa);
            app.spawn((sheet(8, 20.0), Material::unlit(Color::WHITE.with_alpha(0.9))));
            for layer in order {
                app.spawn((sheet(8, 10.0 - layer as f32), Material::unlit(colors[layer])));
            }
            assert_all_show(&app.draw(), blended(colors));
        }
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    /// Tilted sheets cross each other, so their order changes from pixel to pixel.
    #[test]
    fn crossing_layers_are_sorted_in_each_pixel(
        layers in prop::collection::vec((point_within(1.0), 0.0..360.0f32, 0.05..0.6f32), 2..24),
        opaque in point_within(1.0),
        as_one_mesh: bool,
    ) {
        let depth = |tilt: Vec3, x: f32, y: f32| 60.0 + tilt.dot(Vec3::new(x - 10.0, y - 10.0, 8.0));
        let corners = |tilt| [(0.0, 0.0), (0.0, 40.0), (40.0, 0.0)].map(|(x, y)| at(x, y, depth(tilt, x, y)));
        let mut layers: Vec<_> =
            layers.into_iter().map(|(tilt, hue, alpha)| (tilt, Color::hsl(hue, 1.0, 0.6).with_alpha(alpha))).collect();
        let mut app = flat_app(19, 19, Msaa::Off);
        for part in layers.chunks(if as_one_mesh { layers.len() } else { 1 }) {
            let positions: Vec<_> = part.iter().flat_map(|layer| corners(layer.0)).collect();
            let colors: Vec<_> = part.iter().flat_map(|layer| [layer.1; 3]).collect();
            app.spawn((crate::ray_caster::soup(&positions).with_colors(colors).unwrap(), Material::unlit(Color::WHITE)));
        }
        app.spawn((triangle(corners(opaque)), Material::unlit(Color::WHITE)));
        layers.push((opaque, Color::WHITE));
        let frame = app.draw();
        for (x, y) in pixels(&frame) {
            let here = |layer: &(Vec3, Color)| depth(layer.0, x as f32 + 0.5, y as f32 + 0.5);
            layers.sort_by(|a, b| here(b).total_cmp(&here(a)));
            if layers.windows(2).all(|pair| here(&pair[0]) - here(&pair[1]) > 1e-3) {
                assert_shows(&frame, (x, y), blended(layers.iter().map(|layer| layer.1)));
            }
        }
    }
}

#[test]
fn a_thousand_layers_all_count_even_at_one_depth() {
    let color = |layer: u32| Color::hsl(layer as f32 * 0.3, 1.0, 0.5).with_alpha(0.002);
    let (mut stacked, mut level) = (flat_app(4, 4, Msaa::Sample4), flat_app(4, 4, Msaa::Sample4));
    for layer in (0..1000).map(|index| index * 387 % 1000) {
        stacked.spawn((sheet(4, 110.0 - layer as f32 * 0.1), Material::unlit(color(layer))));
        level.spawn((sheet(4, 1.0), Material::unlit(color(0))));
    }
    assert_all_show(&stacked.draw(), blended((0..1000).map(color)));
    assert_all_show(&level.draw(), blended([color(0); 1000]));
}

#[test]
fn nested_balls_show_all_four_walls_in_order() {
    let (outer, inner) = (Color::RED.with_alpha(0.3), Color::GREEN.with_alpha(0.6));
    let mut app = App::headless(33, 33);
    app.spawn((Camera::default().with_background(Color::BLACK), facing_origin(1.0, 2.0, 5.0)));
    app.spawn((Mesh::sphere(2.0), Material::unlit(outer).with_double_sided(true)));
    app.spawn((Mesh::sphere(1.0), Material::unlit(inner).with_double_sided(true)));
    let frame = app.draw();
    (12..21).for_each(|x| assert_shows(&frame, (x, 16), blended([outer, inner, inner, outer])));
    assert_shows(&frame, (5, 16), blended([outer, outer]));
}

#[test]
fn opacity_is_the_product_of_material_textures_and_vertex_colours() -> Result {
    let mut material = Material::unlit(Color::WHITE.with_alpha(0.9))
        .with_texture(Image::from_rgba(1, 1, vec![255, 255, 255, 204])?.into());
    material.alpha_texture = Some(Image::from_rgba(1, 1, vec![153, 0, 0, 255])?.into());
    let mesh = sheet(4, 1.0).with_colors([Color::WHITE.with_alpha(0.5); 4])?;
    for (mode, expected) in [(AlphaMode::Auto, 0.9 * 0.8 * 0.6 * 0.5), (AlphaMode::Opaque, 1.0)] {
        let mut app = flat_app(4, 4, Msaa::Sample4);
        app.spawn((mesh.clone(), material.clone().with_alpha_mode(mode)));
        assert_all_show(&app.draw(), Vec3::splat(expected));
    }
    Ok(())
}

#[test]
fn an_additive_layer_adds_light_and_is_dimmed_by_what_is_in_front() {
    let mut app = flat_app(4, 4, Msaa::Sample4);
    app.spawn((sheet(4, 1.0), Material::unlit(Color::BLUE.with_alpha(0.5))));
    app.spawn((
        sheet(4, 2.0),
        Material::unlit(Color::GREEN.with_alpha(0.6)).with_alpha_mode(AlphaMode::Add),
    ));
    app.spawn((sheet(4, 3.0), Material::unlit(Color::RED)));
    assert_all_show(&app.draw(), Vec3::new(0.5, 0.3, 0.5));
}

#[test]
fn transparent_edges_are_blended_sample_by_sample() {
    let mut app = flat_app(8, 8, Msaa::Sample4);
    app.spawn((card([0.0, 0.0], [4.25, 8.0], 1.0), Material::unlit(Color::RED)));
    app.spawn((card([0.0, 0.0], [4.75, 8.0], 2.0), Material::unlit(Color::GREEN.with_alpha(0.5))));
    app.spawn((card([4.5, 0.0], [8.0, 8.0], 3.0), Material::unlit(Color::BLUE)));
    // Its four samples are red, half green, half green over blue, and blue.
    assert_shows(&app.draw(), (4, 3), Vec3::new(1.0, 1.0, 1.5) / 4.0);
}

#[test]
fn a_transparent_background_gives_a_png_with_true_opacity_and_no_dark_fringe() -> Result {
    let mut app = flat_app(8, 2, Msaa::Sample4);
    app.edit_camera(|camera| camera.background = Color::NONE.into());
    app.spawn((card([0.0, 0.0], [1.75, 2.0], 1.0), Material::unlit(Color::RED)));
    app.spawn((card([3.0, 0.0], [5.0, 2.0], 2.0), Material::unlit(Color::GREEN.with_alpha(0.2))));
    app.spawn((card([4.0, 0.0], [5.0, 2.0], 1.0), Material::unlit(Color::BLUE.with_alpha(0.5))));
    let folder = tempfile::tempdir()?;
    app.draw().save_png(folder.path().join("clear.png"))?;
    let saved = Image::load(folder.path().join("clear.png"))?;
    assert_eq!([0, 1, 2, 3, 4].map(|x| saved.pixel(x, 0).unwrap()[3]), [255, 191, 0, 51, 153]);
    assert_shows(&saved, (1, 0), Vec3::X);
    assert_shows(&saved, (3, 0), Vec3::Y);
    assert_shows(&saved, (4, 0), Vec3::new(0.0, 0.1, 0.5) / 0.6);
    Ok(())
}

#[test]
fn over_an_earlier_camera_a_glow_hides_only_as_much_as_it_is_bright() {
    let line = || Mesh::lines([at(-4.0, 4.0, 5.0), at(12.0, 4.0, 5.0)], [[0, 1]]).unwrap();
    for (mesh, red) in
        [sheet(8, 5.0), line()].into_iter().flat_map(|m| [0.0, 0.25].map(|r| (m.clone(), r)))
    {
        let mut app = App::headless(8, 8);
        let elsewhere = Transform::from_xyz(100.0, 0.0, 0.0);
        app.spawn((flat_camera(8, 8).with_background(Color::BLUE).with_order(-1), elsewhere));
        app.spawn(flat_camera(8, 8).with_background(Color::NONE));
        let glow = Material::unlit(Color::linear_rgb(red, 0.0, 0.0)).with_line_width(4.0);
        app.spawn((mesh, glow.with_alpha_mode(AlphaMode::Add)));
        assert_shows(&app.draw(), (4, 4), Vec3::new(red, 0.0, 1.0 - red));
    }
}

#[test]
fn hundreds_of_layers_are_blended_in_order_whether_or_not_they_cross() {
    const LAYERS: u32 = 150;
    let color = |layer: u32| {
        Vec3::new(
            f32::from(layer.is_multiple_of(3)),
            f32::from(layer % 5 < 2),
            layer as f32 / 150.0,
        )
    };
    // No two have the same depth at the centre of a pixel.
    let depth = |layer: u32, slope: f32, x: f32| {
        20.0 + (layer * 37 % LAYERS) as f32 * 0.5
            + if layer.is_multiple_of(2) { slope * (x - 20.1) } else { 0.0 }
    };
    for (slope, msaa) in
        [(0.0, Msaa::Off), (0.5, Msaa::Off), (0.0, Msaa::Sample4), (0.5, Msaa::Sample4)]
    {
        let mut app = flat_app(72, 24, msaa);
        // Each is a single triangle, and a third of them end in the middle of a block.
        let right = |layer: u32| if layer % 3 == 1 { 42.0 } else { 72.0 };
        for layer in 0..LAYERS {
            let corner = |x: f32, y: f32| at(x, y, depth(layer, slope, x));
            let mesh = triangle([
                corner(-9.0, 12.0),
                corner(right(layer), 400.0),
                corner(right(layer), -400.0),
            ]);
            app.spawn((mesh, Material::unlit(Color::from(color(layer)).with_alpha(0.1))));
        }
        let frame = app.draw();
        for (x, y) in pixels(&frame) {
            let centre = x as f32 + 0.5;
            let mut layers: Vec<u32> = (0..LAYERS).filter(|&layer| centre < right(layer)).collect();
            layers.sort_by(|&a, &b| depth(b, slope, centre).total_cmp(&depth(a, slope, centre)));
            let blended =
                layers.iter().fold(Vec3::ZERO, |behind, &layer| behind.lerp(color(layer), 0.1));
            assert_shows(&frame, (x, y), blended);
        }
    }
}
