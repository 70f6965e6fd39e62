//! Scenes that between them use every feature of the rasterizer.

use std::f32::consts::{FRAC_PI_2, TAU};

use rastrum::prelude::*;

use crate::support::{Direct, facing_origin};

/// Every ready-made mesh, under every kind of transform.
pub fn shapes(app: &mut App) -> Result {
    app.spawn((Camera::default(), over_the_grid()));
    sunlit_floor(app);
    let saddle = Mesh::parametric(12, 12, |uv| {
        let x = uv.x - 0.5;
        let z = uv.y - 0.5;
        Vec3::new(x, 1.5 * (x * x - z * z), z)
    })?;
    let rainbow = Mesh::triangles([Vec3::NEG_X * 0.6, Vec3::X * 0.6, Vec3::Y], [[0, 1, 2]])?
        .with_colors([Color::RED, Color::GREEN, Color::BLUE])?;
    let plain = Transform::IDENTITY;
    let shapes = [
        (Mesh::cube(0.8), plain.with_shear(Vec3::new(0.5, 0.0, 0.0))),
        (Mesh::sphere(0.5), plain.with_scale(Vec3::new(1.2, 0.6, 1.0))),
        (Mesh::cylinder(0.4, 1.0), plain),
        (Mesh::cone(0.5, 1.0), plain.with_scale(Vec3::new(-1.0, 1.0, 1.0))),
        (Mesh::torus(0.4, 0.15), Transform::from_euler(EulerRot::XYZ, 0.6, 0.0, 0.3)),
        (Mesh::capsule(0.25, 0.6), Transform::from_rotation(Quat::from_rotation_z(1.0))),
        (saddle, plain),
        (rainbow, plain.with_translation(Vec3::NEG_Y * 0.4)),
    ];
    for (index, (mesh, transform)) in (0..).zip(shapes) {
        let parent = app.spawn(on_grid(index));
        let color = if mesh.colors().is_some() { Color::WHITE } else { hue(index) };
        app.spawn((
            mesh,
            Material::color(color).with_double_sided(index > 5),
            transform,
            ChildOf(parent),
        ));
    }
    app.spawn((Mesh::cube(3.0), Visibility::Hidden));
    Ok(())
}

pub fn shading_models(app: &mut App) -> Result {
    let camera = Camera::default().with_tonemapping(Tonemapping::Aces).with_exposure(0.8);
    app.spawn((camera, over_the_grid()));
    sunlit_floor(app);
    app.spawn(Light::hemisphere(Color::srgb(0.6, 0.8, 1.0), Color::srgb(0.4, 0.2, 0.1), 0.4));
    let glossy = |index| Material::color(hue(index)).with_specular(Color::WHITE * 0.7, 24.0);
    let materials = [
        glossy(0).with_shading(Shading::Unlit),
        glossy(1).with_shading(Shading::Flat),
        glossy(2).with_shading(Shading::Gouraud),
        glossy(3),
        glossy(4).with_lighting_model(LightingModel::Phong),
        glossy(5).with_metallic_roughness(0.0, 0.3),
        glossy(1).with_metallic_roughness(1.0, 0.45),
        glossy(7).with_emissive(Color::RED * 0.4),
    ];
    for (index, material) in (0..).zip(materials) {
        app.spawn((Mesh::sphere(0.55), material, on_grid(index)));
    }
    Ok(())
}

/// Each filter and each wrap, on strips that run from behind the camera into the distance.
pub fn textures(app: &mut App) -> Result {
    let transform =
        Transform::from_xyz(0.0, 1.5, 0.0).looking_to(Vec3::new(0.0, -0.3, -1.0), Vec3::Y);
    app.spawn((Camera::default().with_msaa(Msaa::Off), transform));
    let texture = Texture::from_fn(13, 7, |uv| {
        Color::hsl(uv.x * 300.0, 0.8, if uv.y < 0.4 { 0.25 } else { 0.65 })
    })?;
    let ways = [
        (-1.5, Filter::Nearest, Wrap::Mirror),
        (0.0, Filter::Bilinear, Wrap::Clamp),
        (1.5, Filter::Trilinear, Wrap::Repeat),
    ];
    for (x, filter, wrap) in ways {
        let texture = texture.clone().with_filter(filter).with_wrap(wrap, Wrap::Repeat);
        let tiling =
            Affine2::from_scale_angle_translation(Vec2::new(2.0, 160.0), 0.0, Vec2::splat(-0.5));
        let material =
            Material::unlit(Color::WHITE).with_texture(texture).with_uv_transform(tiling);
        let strip = Transform::from_xyz(x, 0.0, 0.0).with_scale(Vec3::new(1.4, 1.0, 120.0));
        app.spawn((Mesh::plane(1.0), material, strip));
    }
    Ok(())
}

pub fn surface_maps(app: &mut App) -> Result {
    app.spawn((Camera::default(), over_the_grid()));
    sunlit_floor(app);
    let ripple = |at: f32| 0.5 + 0.4 * math::sin(at * TAU * 4.0);
    let normals = Texture::from_fn(32, 32, |uv| Color::srgb(ripple(uv.x), 0.5, 0.9))?;
    let heights =
        Texture::from_fn(32, 32, |uv| Color::srgb(ripple(uv.x) * ripple(uv.y), 0.0, 0.0))?;
    let squares = checks(Color::WHITE, Color::BLACK)?;
    let holes = checks(hue(4), Color::NONE)?;
    let mut veiled = Material::color(hue(5));
    veiled.alpha_texture = Some(squares.clone());
    let mut inlaid = Material::color(hue(1)).with_metallic_roughness(1.0, 0.6);
    inlaid.metallic_roughness_texture = Some(checks(Color::WHITE, Color::GREEN)?);
    let materials = [
        Material::color(hue(0)).with_normal_texture(normals, 1.0),
        Material::color(hue(1)).with_bump_texture(heights, 0.06),
        Material::color(hue(2)).with_specular_texture(squares.clone(), Color::WHITE, 2.0),
        Material::color(Color::WHITE * 0.1).with_emissive_texture(squares.clone(), hue(3)),
        Material::texture(holes).with_alpha_mode(AlphaMode::Mask(0.5)).with_double_sided(true),
        veiled,
        inlaid,
        Material::texture(squares).with_uv_transform(Affine2::from_angle(0.5)),
    ];
    for (index, material) in (0..).zip(materials) {
        app.spawn((Mesh::cube(0.95), material, on_grid(index)));
    }
    Ok(())
}

/// Point and spot lights, with and without shadows, and entities that opt out of them.
pub fn lamps(app: &mut App) -> Result {
    let camera = Camera::default().with_msaa(Msaa::Sample9).with_tonemapping(Tonemapping::Reinhard);
    app.spawn((camera, over_the_grid()));
    app.spawn(Light::ambient(Color::BLUE, 0.03));
    app.spawn(Mesh::plane(12.0));
    let bulb = Light::point(Color::srgb(1.0, 0.8, 0.5), 4.0).with_shadows(true);
    app.spawn((bulb, Transform::from_xyz(0.0, 1.4, 0.0)));
    let beam = Light::spot(Color::srgb(0.3, 0.7, 1.0), 40.0, 0.2, 0.35).with_shadows(true);
    app.spawn((beam.with_shadow_map_size(128), facing_origin(-4.0, 3.0, 3.0)));
    for index in 0..8 {
        let pillar = app.spawn((Mesh::cylinder(0.2, 1.0), on_grid(index)));
        match index {
            5 => app.insert(pillar, NotShadowCaster),
            3 => app.insert(pillar, NotShadowReceiver),
            _ => {}
        }
        let candle = Light::point(hue(index), 0.3).with_range(0.7);
        app.spawn((candle, Transform::from_xyz(index as f32 * 0.6 - 2.1, 0.2, 2.0)));
    }
    Ok(())
}

/// A deep view: shadow cascades, fog, a sky, and enough triangles to share between threads.
pub fn landscape(app: &mut App) -> Result {
    let haze = Color::srgb(0.85, 0.8, 0.75);
    let sky = Background::Gradient { zenith: Color::BLUE, horizon: haze, nadir: Color::BLACK };
    let fog = Fog::exponential(haze, 0.015);
    let transform =
        Transform::from_xyz(0.5, 2.0, 4.0).looking_to(Vec3::new(0.1, -0.15, -1.0), Vec3::Y);
    app.spawn((Camera::default().with_background(sky).with_fog(fog), transform));
    app.spawn((Light::directional(Color::WHITE, 1.2), facing_origin(3.0, 2.0, 1.0)));
    app.spawn((Mesh::plane(2000.0), Material::color(Color::srgb(0.5, 0.6, 0.3))));
    let tree = Mesh::cone(0.5, 2.0);
    for index in 0..120 {
        let x = (index % 6) as f32 * 4.0 - 9.0;
        let z = (index / 6) as f32 * -4.0;
        app.spawn((tree.clone(), Material::color(hue(index)), Transform::from_xyz(x, 1.0, z)));
    }
    Ok(())
}

/// Enough entities for those behind the wall to be culled.
pub fn crowd_behind_a_wall(app: &mut App) -> Result {
    app.spawn((Camera::default(), facing_origin(1.0, 5.0, 9.0)));
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(3.0, 3.0, 4.0)));
    app.spawn((Mesh::cuboid(6.0, 4.0, 0.2), Transform::from_xyz(-1.5, 1.0, 3.5)));
    let brick = Mesh::cube(0.09);
    let colors = [0, 1, 2, 3, 4].map(|index| Material::color(hue(index)));
    for index in 0..2500 {
        let transform = Transform::from_xyz(
            (index % 50) as f32 * 0.12 - 3.0,
            0.0,
            (index / 50) as f32 * 0.12 - 3.0,
        );
        app.spawn((brick.clone(), colors[index % 5].clone(), transform));
    }
    Ok(())
}

/// Nested, crossing, deeply stacked and additive surfaces, over a transparent background.
pub fn transparency(app: &mut App) -> Result {
    app.spawn((Camera::default().with_background(Color::NONE), facing_origin(1.0, 2.5, 5.0)));
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(2.0, 4.0, 3.0)));
    app.spawn((Mesh::plane(4.0), Material::texture(checks(Color::WHITE, Color::WHITE * 0.3)?)));
    let glass = |index, alpha| {
        Material::color(hue(index).with_alpha(alpha))
            .with_specular(Color::WHITE, 40.0)
            .with_double_sided(true)
    };
    let left = Transform::from_xyz(-1.0, 0.9, 0.0);
    app.spawn((Mesh::sphere(0.9), glass(4, 0.3), left));
    app.spawn((Mesh::sphere(0.5), glass(0, 0.5), left));
    app.spawn((Mesh::torus(0.9, 0.15), glass(2, 0.6), left));
    for index in 0..20 {
        let turn = Quat::from_rotation_y(index as f32 * 0.05) * Quat::from_rotation_x(FRAC_PI_2);
        let transform =
            Transform::from_xyz(1.2, 0.7, index as f32 * 0.05 - 0.5).with_rotation(turn);
        app.spawn((Mesh::plane(1.3), glass(index, 0.12), transform));
    }
    let glow = Material::unlit(Color::srgba(1.0, 0.5, 0.1, 0.7)).with_alpha_mode(AlphaMode::Add);
    app.spawn((Mesh::sphere(0.4), glow, Transform::from_xyz(0.4, 0.4, 1.4)));
    app.spawn((Mesh::cube(0.4), Transform::from_xyz(1.7, 1.6, 1.4)));
    Ok(())
}

/// Users' functions for surfaces, for light and for the whole picture, and a canvas on top.
pub fn custom_shading(app: &mut App) -> Result {
    app.spawn((Camera::default(), facing_origin(0.0, 2.5, 4.5)));
    sunlit_floor(app);
    let banded = Material::color(hue(0)).with_lighting(|surface, light| {
        surface.color
            * light.color
            * ((surface.normal.dot(light.to_light) * 3.0).ceil().max(0.0) / 3.0)
    });
    let striped = |mode| {
        Material::color(hue(4)).with_alpha_mode(mode).with_surface(|point, surface| {
            surface.color.a = 0.5 + 0.5 * math::sin(point.position.y * 20.0 + point.time);
        })
    };
    let materials = [banded, striped(AlphaMode::Mask(0.5)), striped(AlphaMode::Blend)];
    for (x, material) in [-1.5, 0.0, 1.5].into_iter().zip(materials) {
        app.spawn((Mesh::sphere(0.7), material, Transform::from_xyz(x, 0.7, 0.0)));
    }
    let outline = |mut post: PostProcess| {
        post.map(|pixel| match pixel.entity() == pixel.offset(1, 1).entity() {
            true => pixel.color() * (1.0 - pixel.uv().distance_squared(Vec2::splat(0.5))),
            false => Color::BLACK,
        });
    };
    let caption = |mut frame: ResMut<Frame>| {
        frame.canvas().text("custom", Vec2::splat(6.0), TextStyle::default());
    };
    app.add_systems(Render, (outline.in_set(Stage::PostProcess), caption.in_set(Stage::Overlay)));
    Ok(())
}

/// Crossing boxes by z-buffer, painter's algorithm and BSP tree.
pub fn hidden_surfaces(app: &mut App) -> Result {
    let methods = [RenderMethod::ZBuffer, RenderMethod::Painter, RenderMethod::Bsp];
    for (index, method) in (0..).zip(methods) {
        let third = Viewport::new(index as f32 / 3.0, 0.0, 1.0 / 3.0, 1.0);
        let camera = Camera::default().with_method(method).with_viewport(third);
        app.spawn((camera, facing_origin(2.0, 3.0, 5.0)));
        let turn = Transform::from_euler(EulerRot::ZYX, index as f32 * 1.1, 0.4, 0.3);
        app.spawn((Mesh::cuboid(0.5, 2.6, 0.5), Material::color(hue(index * 2)), turn));
    }
    app.spawn((Mesh::sphere(0.7), Material::color(Color::WHITE.with_alpha(0.3))));
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(2.0, 4.0, 3.0)));
    Ok(())
}

/// Every projection, in a split screen with a translucent inset.
pub fn cameras(app: &mut App) -> Result {
    still_life(app);
    let volume = ViewVolume { left: -0.3, right: 0.7, bottom: -0.2, top: 0.5, near: 1.0, far: 7.0 };
    let slab = ViewVolume { left: -2.5, right: 1.0, bottom: -0.7, top: 1.7, near: 4.6, far: 9.0 };
    let stars = Texture::from_fn(64, 32, |uv| Color::hsl(uv.x * 1440.0, 0.5, 1.0 - uv.y))?;
    let mist = Fog::linear(Color::WHITE, 4.0, 9.0);
    let cameras = [
        Camera::default()
            .with_projection(Projection::perspective(1.6))
            .with_background(Background::Panorama(stars)),
        Camera::default().with_projection(Projection::orthographic(3.5)).with_fog(mist),
        Camera::default().with_projection(Projection::PerspectiveOffAxis(volume)),
        Camera::default().with_projection(Projection::OrthographicOffAxis(slab)),
    ];
    for (index, camera) in (0..).zip(cameras) {
        let quarter = Viewport::new((index % 2) as f32 / 2.0, (index / 2) as f32 / 2.0, 0.5, 0.5);
        app.spawn((camera.with_viewport(quarter), facing_origin(2.0, 2.0, 4.0)));
    }
    let inset = Camera::default().with_viewport(Viewport::new(0.38, 0.35, 0.24, 0.3)).with_order(1);
    app.spawn((inset.with_background(Color::BLACK.with_alpha(0.7)), facing_origin(0.0, 8.0, 0.0)));
    Ok(())
}

pub fn debug_views(app: &mut App) -> Result {
    use DebugView::*;
    // An entity's colour follows its index, which must not depend on how many the engine uses.
    while app.spawn(()).index_u32() < 999 {}
    still_life(app);
    let views = [None, Some(Depth), Some(Normals), Some(Entity), Some(Overdraw), Some(ShadowMap)];
    for (index, view) in (0..).zip(views) {
        let cell =
            Viewport::new((index % 3) as f32 / 3.0, (index / 3) as f32 / 2.0, 1.0 / 3.0, 0.5);
        let mut camera = Camera::default().with_viewport(cell);
        camera.debug_view = view;
        app.spawn((camera, facing_origin(2.0, 2.5, 4.0)));
    }
    Ok(())
}

fn sunlit_floor(app: &mut App) {
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(2.0, 4.0, 3.0)));
    app.spawn((Mesh::plane(12.0), Material::color(Color::WHITE * 0.4)));
}

fn still_life(app: &mut App) {
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(-2.0, 4.0, 3.0)));
    app.spawn(Mesh::plane(4.0));
    app.spawn((Mesh::cube(1.0), Material::color(hue(0)), Transform::from_xyz(-0.8, 0.5, 0.0)));
    app.spawn((
        Mesh::torus(0.6, 0.25),
        Material::color(hue(4)),
        Transform::from_xyz(0.7, 0.5, 0.5),
    ));
}

/// One of eight places above the floor, in two rows.
fn on_grid(index: u32) -> Transform {
    Transform::from_xyz((index % 4) as f32 * 1.4 - 2.1, 0.55, (index / 4) as f32 * 2.0 - 1.0)
}

fn over_the_grid() -> Transform {
    Transform::from_xyz(0.0, 4.4, 3.8).looking_at(Vec3::new(0.0, 0.4, 0.3), Vec3::Y)
}

fn hue(index: u32) -> Color {
    Color::hsl(index as f32 * 45.0, 0.7, 0.55)
}

fn checks(even: Color, odd: Color) -> Result<Texture> {
    Ok(Image::from_fn(32, 32, |x, y| if (x / 8 + y / 8) % 2 == 0 { even } else { odd })?.into())
}
