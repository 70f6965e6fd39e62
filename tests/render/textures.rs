//! Filters, wrapping, and what each of a material's maps does.

use std::f32::consts::TAU;

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::ray_caster::Eye;
use crate::support::*;

fn texture_of(width: u32, height: u32, bytes: impl Fn(u32, u32) -> [u8; 4]) -> Texture {
    let texels = (0..width * height).flat_map(|index| bytes(index % width, index / width));
    Image::from_rgba(width, height, texels.collect()).unwrap().into()
}

fn plain(bytes: [u8; 4]) -> Texture {
    texture_of(1, 1, |_, _| bytes)
}

fn wrapped(index: i32, size: u32, wrap: Wrap) -> u32 {
    let size = size as i32;
    let folded = index.rem_euclid(2 * size);
    (match wrap {
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::Clamp => index.clamp(0, size - 1),
        _ => folded.min(2 * size - 1 - folded),
    }) as u32
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn magnified_textures_of_any_size_follow_their_filter_and_wrap(
        size in (1..8u32, 1..8u32),
        wrap in prop::array::uniform2(prop::sample::select(&[Wrap::Repeat, Wrap::Clamp, Wrap::Mirror])),
        filter in prop::sample::select(&[Filter::Nearest, Filter::Bilinear, Filter::Trilinear]),
        angle in 0.0..TAU,
    ) {
        let texture = texture_of(size.0, size.1, |x, y| {
            [90 + x * 23, 250 - y * 21, 90 + (x * 67 + y * 101) % 160, 255].map(|it| it as u8)
        });
        let texel = |at: IVec2| {
            let place = (wrapped(at.x, size.0, wrap[0]), wrapped(at.y, size.1, wrap[1]));
            let [r, g, b, _] = texture.image().pixel(place.0, place.1).unwrap();
            Color::srgb_u8(r, g, b).to_vec3()
        };
        let moved = Affine2::from_scale_angle_translation(Vec2::splat(4.0), angle, Vec2::new(-1.3, 0.4));
        let material = Material::unlit(Color::WHITE).with_uv_transform(moved);
        let mut app = flat_app(40, 40, Msaa::Off);
        let used = texture.clone().with_filter(filter).with_wrap(wrap[0], wrap[1]);
        app.spawn((sheet(40, 1.0), material.with_texture(used)));
        let frame = app.draw();
        for pixel in pixels(&frame) {
            let uv = moved.transform_point2((UVec2::from(pixel).as_vec2() + 0.5) / 40.0);
            let place = uv * UVec2::from(size).as_vec2();
            if filter != Filter::Nearest {
                let (first, part) = ((place - 0.5).floor().as_ivec2(), (place - 0.5).fract_gl());
                let row = |y| texel(first + IVec2::new(0, y)).lerp(texel(first + IVec2::new(1, y)), part.x);
                assert_shows(&frame, pixel, row(0).lerp(row(1), part.y));
            } else if (place - place.round()).abs().min_element() > 0.01 {
                assert_shows(&frame, pixel, texel(place.floor().as_ivec2()));
            }
        }
    }
}

#[test]
fn a_texture_at_its_own_size_keeps_every_byte_through_a_file() -> Result {
    let original =
        texture_of(16, 16, |x, y| [x + y * 16, 255 - x - y * 16, x * y, 255].map(|it| it as u8));
    let folder = tempfile::tempdir()?;
    original.image().save_png(folder.path().join("all.png"))?;
    for filter in [Filter::Nearest, Filter::Bilinear, Filter::Trilinear] {
        let texture = Texture::load(folder.path().join("all.png"))?.with_filter(filter);
        let mut app = flat_app(16, 16, Msaa::Off);
        app.spawn((sheet(16, 1.0), Material::unlit(Color::WHITE).with_texture(texture)));
        assert_same(&app.draw(), original.image());
    }
    Ok(())
}

#[test]
fn a_jpeg_is_a_texture_too() -> Result {
    let mut file = std::io::Cursor::new(Vec::new());
    image::RgbImage::from_pixel(9, 5, [200, 200, 200].into())
        .write_to(&mut file, image::ImageFormat::Jpeg)?;
    let mut app = flat_app(4, 4, Msaa::Off);
    app.spawn((
        sheet(4, 1.0),
        Material::unlit(Color::WHITE).with_texture(Texture::decode(file.get_ref())?),
    ));
    assert_all_show(&app.draw(), Color::srgb_u8(200, 200, 200).to_vec3());
    Ok(())
}

#[test]
fn trilinear_filtering_blends_the_two_levels_that_fit_the_pixel() {
    // Stripes two texels wide are still whole in level 1, and an even grey from level 2.
    let stripes = texture_of(64, 64, |x, _| if x % 4 < 2 { [255; 4] } else { [0, 0, 0, 255] });
    for (texels_per_pixel, expected) in [(2.0, 1.0), (8f32.sqrt(), 0.75), (4.0, 0.5), (23.0, 0.5)] {
        let mut app = flat_app(1, 1, Msaa::Off);
        let scale = Vec2::splat(texels_per_pixel / 64.0);
        let on_white = Affine2::from_scale_angle_translation(scale, 0.0, 1.0 / 64.0 - scale / 2.0);
        let material =
            Material::unlit(Color::WHITE).with_texture(stripes.clone()).with_uv_transform(on_white);
        app.spawn((sheet(1, 1.0), material));
        // As on a GPU, the logarithm that picks the level need not be exact.
        let found = app.draw().color_at(0, 0).unwrap().r;
        assert!((found - expected).abs() < 0.03, "{texels_per_pixel} texels a pixel: {found}");
    }
}

#[test]
fn texture_coordinates_are_correct_in_perspective() {
    let mut app = App::headless(40, 40);
    app.spawn(Eye::SQUARE.bundle());
    let corners = [(-4.0, -7.0), (-4.0, 1.0), (4.0, 1.0), (4.0, -7.0)];
    let show_uv = Material::unlit(Color::WHITE)
        .with_surface(|point, surface| surface.color = point.uv.extend(0.0).into());
    let floor = app.spawn((quad(corners.map(|(x, z)| Vec3::new(x, -1.0, z))), show_uv));
    let frame = app.draw();
    assert!(frame.pixels_of(floor).count() > 500);
    for pixel in frame.pixels_of(floor) {
        let direction = Eye::SQUARE.ray((pixel.as_dvec2() + 0.5) / 40.0).1.as_vec3();
        let point = direction / -direction.y;
        assert_shows(&frame, pixel.into(), Vec3::new(point.x + 4.0, point.z + 7.0, 0.0) / 8.0);
    }
}

/// A sheet under nothing but a sun in this direction.
fn sunlit(material: Material, to_sun: Vec3) -> Frame {
    let mut app = flat_app(16, 16, Msaa::Off);
    app.spawn(Light::ambient(Color::BLACK, 0.0));
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(to_sun.x, to_sun.y, to_sun.z)));
    app.spawn((sheet(16, 1.0), material));
    app.draw()
}

#[test]
fn a_normal_map_tilts_the_normal_right_and_up_the_image() {
    let bytes = [190, 90, 230, 255];
    let normal = (Vec3::new(190.0, 90.0, 230.0) / 127.5 - 1.0).normalize();
    let material = Material::color(Color::WHITE).with_normal_texture(plain(bytes), 1.0);
    let mirrored = material.clone().with_uv_transform(Affine2::from_scale(Vec2::new(-1.0, 1.0)));
    for to_sun in [Vec3::Z, Vec3::new(0.6, 0.0, 0.8), Vec3::new(0.0, 0.6, 0.8)] {
        assert_all_show(&sunlit(material.clone(), to_sun), Vec3::splat(normal.dot(to_sun)));
        assert_all_show(
            &sunlit(mirrored.clone(), to_sun),
            Vec3::splat(normal.with_x(-normal.x).dot(to_sun)),
        );
    }
}

#[test]
fn a_bump_map_tilts_the_normal_downhill() {
    // It rises by 8 × 20 / 255 of white from left to right, and half as much downwards.
    let ramp = texture_of(8, 8, |x, y| [(x * 20 + y * 10) as u8, 0, 0, 255]);
    let slope = 0.7 * 160.0 / 255.0;
    let normal = Vec3::new(-slope, slope / 2.0, 1.0).normalize();
    for to_sun in [Vec3::Z, Vec3::new(0.6, 0.0, 0.8), Vec3::new(0.0, 0.6, 0.8)] {
        let frame =
            sunlit(Material::color(Color::WHITE).with_bump_texture(ramp.clone(), 0.7), to_sun);
        assert_shows(&frame, (7, 8), Vec3::splat(normal.dot(to_sun)));
    }
}

#[test]
fn colour_specular_and_emission_maps_multiply_their_colours() {
    let (map, black) = (plain([200, 100, 50, 255]), Material::color(Color::BLACK));
    let half = Color::WHITE * 0.5;
    let materials = [
        Material::color(half).with_texture(map.clone()),
        black.clone().with_specular_texture(map.clone(), half, 9.0),
        black.with_emissive_texture(map, half),
    ];
    for material in materials {
        assert_all_show(&sunlit(material, Vec3::Z), Color::srgb_u8(200, 100, 50).to_vec3() * 0.5);
    }
}

#[test]
fn a_metallic_roughness_map_holds_roughness_in_green_and_metal_in_blue() {
    let (paint, to_sun) = (Material::color(Color::RED * 0.5), Vec3::new(0.6, 0.0, 0.8));
    let mut mapped = paint.clone().with_metallic_roughness(1.0, 1.0);
    mapped.metallic_roughness_texture = Some(plain([0, 153, 204, 255]));
    let expected = sunlit(paint.with_metallic_roughness(0.8, 0.6), to_sun).color_at(0, 0).unwrap();
    assert_all_show(&sunlit(mapped, to_sun), expected.to_vec3());
}

#[test]
fn a_cut_out_has_holes_where_opacity_is_below_its_threshold() {
    let mut app = flat_app(8, 8, Msaa::Sample4);
    let fading = texture_of(8, 1, |x, _| [255, 0, 0, x as u8 * 32]).with_filter(Filter::Nearest);
    let leaf =
        Material::unlit(Color::WHITE).with_texture(fading).with_alpha_mode(AlphaMode::Mask(0.3));
    let leaf = app.spawn((sheet(8, 1.0), leaf));
    let wall = app.spawn((sheet(8, 2.0), Material::unlit(Color::GREEN)));
    let frame = app.draw();
    for (x, y) in pixels(&frame) {
        let (entity, light) = if x < 3 { (wall, Vec3::Y) } else { (leaf, Vec3::X) };
        assert_eq!(frame.entity_at(x, y), Some(entity));
        assert_shows(&frame, (x, y), light);
    }
}

#[test]
fn full_red_in_an_opacity_map_is_wholly_opaque_whatever_its_green() {
    let mut app = flat_app(256, 1, Msaa::Off);
    let map = texture_of(256, 1, |x, _| [255, x as u8, 0, 255]).with_filter(Filter::Nearest);
    let solid = Material::default().with_alpha_texture(map).with_alpha_mode(AlphaMode::Mask(1.0));
    let solid = app.spawn((card([0.0; 2], [256.0, 1.0], 1.0), solid));
    assert_eq!(app.draw().pixels_of(solid).count(), 256);
}

#[test]
fn normal_and_bump_maps_show_no_facets_on_a_smooth_mesh() -> Result {
    let ball = Mesh::parametric(12, 3, |uv| {
        let (around, down) = (math::sin_cos(uv.x * TAU), math::sin_cos(0.5 + 1.6 * uv.y));
        Vec3::new(down.0 * around.0, down.1, down.0 * around.1)
    })?;
    let ball = ball.clone().with_normals(ball.positions())?;
    let ramp = texture_of(256, 1, |x, _| [x as u8, 0, 0, 255]).with_wrap(Wrap::Clamp, Wrap::Clamp);
    let materials = [
        Material::default().with_normal_texture(plain([204, 128, 230, 255]), 1.0),
        Material::default().with_bump_texture(ramp, 0.6),
    ];
    // From +Z, the seam where U wraps around is in view.
    let views = [(0, 1.0, 1.0), (0, 1.0, -1.0), (0, -1.0, -1.0), (1, 1.0, -1.0), (1, -1.0, -1.0)];
    for (material, scale, side) in
        views.map(|(index, scale, side)| (&materials[index], scale, side))
    {
        let mut app = App::headless(400, 400);
        app.spawn((Camera::default(), facing_origin(0.0, 1.5, 2.4 * side)));
        app.spawn((
            Light::directional(Color::WHITE, 1.0).with_shadows(false),
            facing_origin(0.0, 1.0, 0.3 * side),
        ));
        app.spawn((
            ball.clone(),
            material.clone(),
            Transform::from_scale(Vec3::new(scale, 1.0, 1.0)),
        ));
        let frame = app.draw();
        let red = |x, y| frame.pixel(x, y).unwrap()[0];
        for (x, y) in (130..270).flat_map(|x| (130..270).map(move |y| (x, y))) {
            let jump = red(x, y).abs_diff(red(x + 1, y)).max(red(x, y).abs_diff(red(x, y + 1)));
            assert!(jump <= 4, "({x}, {y}) differs from a neighbour by {jump}");
        }
    }
    Ok(())
}

#[test]
fn a_normal_map_turns_with_its_uv_transform_and_with_edited_uvs() {
    let normal = (Vec3::new(190.0, 90.0, 230.0) / 127.5 - 1.0).normalize();
    let material =
        Material::color(Color::WHITE).with_normal_texture(plain([190, 90, 230, 255]), 1.0);
    let to_sun = Vec3::new(0.6, 0.0, 0.8);
    // The image's right is now up the picture, and its top is to the left.
    let turn = Affine2::from_angle(TAU / 4.0);
    let expected = Vec3::splat(Vec3::new(-normal.y, normal.x, normal.z).dot(to_sun));
    assert_all_show(&sunlit(material.clone().with_uv_transform(turn), to_sun), expected);

    let mut app = flat_app(16, 16, Msaa::Off);
    app.spawn(Light::ambient(Color::BLACK, 0.0));
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(0.6, 0.0, 0.8)));
    let sheet = app.spawn((sheet(16, 1.0), material));
    app.draw();
    for uv in app.world_mut().get_mut::<Mesh>(sheet).unwrap().uvs_mut().unwrap() {
        *uv = turn.transform_point2(*uv);
    }
    assert_all_show(&app.draw(), expected);
}
