//! Scenes that between them use every feature of the ray tracer.

use rastrum::PathTracing;
use rastrum::prelude::*;

use crate::support::{Direct, facing_origin};

pub fn ray_traced(app: &mut App) -> Result {
    let fog = Fog::linear(Color::srgb(0.8, 0.8, 0.9), 5.0, 30.0);
    let sky =
        Background::Gradient { zenith: Color::BLUE, horizon: Color::WHITE, nadir: Color::BLACK };
    let camera = Camera::default().with_method(RenderMethod::RayTraced);
    app.spawn((camera.with_background(sky).with_fog(fog), facing_origin(0.6, 2.6, 5.5)));
    optics(app)
}

pub fn hybrid(app: &mut App) -> Result {
    let sky = Texture::from_fn(64, 32, |uv| Color::hsl(uv.x * 360.0, 0.5, 0.3 + uv.y))?;
    let camera = Camera::default().with_method(RenderMethod::Hybrid);
    app.spawn((camera.with_background(Background::Panorama(sky)), facing_origin(-1.5, 2.6, 5.5)));
    optics(app)
}

/// With parallel rays, and a mark where each of a row of cast rays lands.
pub fn ray_casts(app: &mut App) -> Result {
    let camera = Camera::default()
        .with_method(RenderMethod::RayTraced)
        .with_ray_bounces(32)
        .with_projection(Projection::orthographic(4.5))
        .with_msaa(Msaa::Off);
    app.spawn((camera, facing_origin(2.0, 4.0, 5.0)));
    app.add_systems(Update, |rays: RayCast, mut commands: Commands| {
        for step in 0..20 {
            let ray = Ray3d::new(Vec3::new(step as f32 * 0.25 - 2.4, 5.0, 0.4), Vec3::NEG_Y);
            if let Some(hit) = rays.nearest(ray, |_| true) {
                let transform = Transform::from_translation(hit.point + hit.normal * 0.05);
                commands.spawn((Mesh::cube(0.07), Material::unlit(Color::RED), transform));
            }
        }
    });
    optics(app)
}

fn optics(app: &mut App) -> Result {
    app.spawn((Light::directional(Color::WHITE, 0.7), facing_origin(-3.0, 4.0, 2.0)));
    let bulb = Light::point(Color::srgb(1.0, 0.7, 0.4), 2.5).with_shadows(true);
    app.spawn((bulb, Transform::from_xyz(1.0, 2.5, 1.5)));
    let checks =
        |dark| Image::from_fn(32, 32, |x, y| [Color::WHITE, dark][(x / 4 + y / 4) as usize % 2]);
    let floor = Material::texture(checks(Color::srgb(0.4, 0.5, 0.6))?.into());
    app.spawn((Mesh::plane(8.0), floor.with_reflectivity(0.1)));
    let mirror = Material::color(Color::BLACK).with_reflectivity(0.9);
    app.spawn((Mesh::cuboid(4.5, 1.8, 0.1), mirror.clone(), Transform::from_xyz(0.0, 0.9, -1.6)));

    let shiny = |color| Material::color(color).with_specular(Color::WHITE, 80.0);
    let dents = Texture::from_fn(64, 64, |uv| Color::WHITE * (0.5 + 0.5 * math::sin(uv.x * 44.0)))?;
    let gold =
        shiny(Color::srgb(1.0, 0.8, 0.3)).with_metallic_roughness(1.0, 0.3).with_reflectivity(0.7);
    let lattice =
        Material::texture(checks(Color::NONE)?.into()).with_alpha_mode(AlphaMode::Mask(0.5));
    let striped = Material::default()
        .with_surface(|point, surface| {
            surface.color = Color::hsl(point.position.y * 500.0, 0.8, 0.5)
        })
        .with_lighting(|surface, light| surface.color * light.color * 0.6);
    let things = [
        (Mesh::sphere(0.5), mirror),
        (Mesh::cube(0.8), lattice.with_double_sided(true)),
        (Mesh::cone(0.45, 1.0), striped),
        (Mesh::sphere(0.5), gold.with_bump_texture(dents, 0.01)),
        (Mesh::cube(0.8), shiny(Color::srgb(0.7, 1.0, 0.8)).with_transmission(1.0, 1.5)),
        (Mesh::sphere(0.5), shiny(Color::WHITE).with_transmission(1.0, 1.5)),
        (Mesh::cylinder(0.3, 1.0), shiny(Color::BLUE.with_alpha(0.4))),
        (Mesh::torus(0.3, 0.12), Material::unlit(Color::RED * 0.6).with_alpha_mode(AlphaMode::Add)),
    ];
    for (index, (mesh, material)) in (0..).zip(things) {
        let x = (index % 4) as f32 * 1.2 - 1.8;
        let z = (index / 4) as f32 * 1.6 - 0.4;
        app.spawn((mesh, material, Transform::from_xyz(x, 0.5, z)));
    }
    Ok(())
}

/// With a lens, a denoiser, every kind of light, and layered materials among the ray tracer's.
pub fn path_traced(app: &mut App) -> Result {
    let settings =
        PathTracing::default().with_samples(2).with_depth_of_field(0.1, 6.0).with_denoise(true);
    let camera = Camera::default()
        .with_path_tracing(settings)
        .with_ray_bounces(4)
        .with_fog(Fog::linear(Color::WHITE, 6.0, 40.0));
    app.spawn((
        camera.with_background(Background::Environment { blur: 0.0 }),
        facing_origin(0.6, 2.6, 6.5),
    ));
    app.spawn(EnvironmentLight::studio().with_intensity(0.3));
    app.spawn((
        Light::point(Color::BLUE, 2.0).with_radius(0.3),
        Transform::from_xyz(-2.0, 2.0, 2.0),
    ));
    let paint = Material::color(Color::srgb(0.8, 0.3, 0.2));
    let frosted =
        Material::color(Color::WHITE).with_metallic_roughness(0.0, 0.2).with_transmission(1.0, 1.6);
    let materials = [
        paint
            .clone()
            .with_metallic_roughness(1.0, 0.3)
            .with_anisotropy(0.8, 0.5)
            .with_clearcoat(1.0, 0.1),
        paint.clone().with_sheen(Color::WHITE, 0.4).with_iridescence(1.0, 1.4, [300.0; 2]),
        paint.with_emissive(Color::srgb(1.0, 0.6, 0.2) * 4.0),
        frosted
            .clone()
            .with_volume(1.0, Color::GREEN * 0.5 + Color::WHITE * 0.4, 0.5)
            .with_dispersion(1.0),
        frosted.with_metallic_roughness(0.0, 0.0).with_volume(0.0, Color::WHITE, 1.0),
    ];
    for (index, material) in (0..).zip(materials) {
        app.spawn((
            Mesh::sphere(0.3),
            material,
            Transform::from_xyz(index as f32 * 0.8 - 1.4, 0.3, 2.3),
        ));
    }
    optics(app)
}
