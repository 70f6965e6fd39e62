//! A street at night: neon that blooms, soft shadows under a lamp, ambient occlusion, sharp paving, and
//! markings that lie exactly on the road. Space turns the effects off and on. Drag to orbit.

use std::f32::consts::FRAC_PI_2;

use rastrum::prelude::*;
use rastrum::{AmbientOcclusion, Bloom};

const LAMP_RADIUS: f32 = 0.22;

fn main() -> Result {
    App::new()
        .add_systems(Startup, (camera, road, houses, lamp))
        .add_systems(Update, (walk, switch))
        .run()
}

fn effects() -> (Bloom, AmbientOcclusion) {
    (Bloom::default().with_intensity(0.45), AmbientOcclusion::default().with_radius(0.8))
}

fn camera(mut commands: Commands) {
    let haze = Color::srgb(0.13, 0.1, 0.24);
    let sky =
        Background::Gradient { zenith: Color::srgb(0.0, 0.01, 0.06), horizon: haze, nadir: haze };
    let camera = Camera::default()
        .with_background(sky)
        .with_fog(Fog::linear(haze, 12.0, 70.0))
        .with_tonemapping(Tonemapping::Aces)
        .with_tonemapped_resolve(true)
        .with_dithering(true);
    let target = Vec3::new(-1.2, 1.5, -3.0);
    let eye = Transform::from_xyz(2.4, 1.9, 6.5).looking_at(target, Vec3::Y);
    commands.spawn((camera, effects(), eye, OrbitControls::around(target)));
    commands.spawn(Light::hemisphere(Color::srgb(0.5, 0.55, 1.0), Color::srgb(0.5, 0.3, 0.5), 0.3));
}

fn road(mut commands: Commands) -> Result {
    let setts = Texture::from_fn(128, 128, |uv| {
        let stagger = (uv.y * 2.0).floor() * 0.5;
        let from_middle = (vec2(uv.x + stagger, uv.y * 2.0).fract() - 0.5).abs() * vec2(1.0, 0.5);
        Color::WHITE * if from_middle.x > 0.47 || from_middle.y > 0.22 { 0.06 } else { 0.3 }
    })?;
    let paving = Material::texture(setts.with_anisotropic_filtering(8))
        .with_uv_transform(Affine2::from_scale(Vec2::splat(300.0)))
        .with_specular(Color::WHITE * 0.25, 40.0);
    commands.spawn((Mesh::plane(160.0), paving));
    let paint = Material::color(Color::srgb(0.9, 0.85, 0.6)).with_depth_bias(1.0);
    for step in (0..16_u8).map(f32::from) {
        let place = Transform::from_xyz(0.9, 0.0, 3.0 - 3.0 * step);
        commands.spawn((Mesh::subdivided_plane(0.14, 1.5, 0), paint.clone(), place));
    }
    Ok(())
}

fn houses(mut commands: Commands) {
    for index in 0..16_u8 {
        let side = if index % 2 == 0 { -1.0 } else { 1.0 };
        let z = 1.0 - 2.6 * f32::from(index);
        let height = 4.5 + f32::from(index * 7 % 4);
        let facing = Quat::from_rotation_y(-side * FRAC_PI_2);
        let house =
            commands.spawn(Transform::from_xyz(4.0 * side, 0.0, z).with_rotation(facing)).id();
        let mut add = |mesh: Mesh, material: Material, place: Transform| {
            commands.spawn((mesh, material, place, ChildOf(house))).id()
        };
        let wall = Material::color(Color::hsl(20.0 + 50.0 * f32::from(index), 0.12, 0.55));
        add(
            Mesh::cuboid(4.9, height, 4.0),
            wall.clone(),
            Transform::from_xyz(0.0, height / 2.0, -2.0),
        );
        add(Mesh::cuboid(5.2, 0.14, 1.0), wall.clone(), Transform::from_xyz(0.0, 0.07, 0.5));
        add(Mesh::cube(0.6), wall, Transform::from_xyz(-1.6, 0.44, 0.35));
        for (column, x) in [-1.5, 0.0, 1.5].into_iter().enumerate() {
            let is_lit = (usize::from(index) + column) % 3 != 1;
            let pane =
                Material::unlit(Color::srgb(1.0, 0.75, 0.4) * if is_lit { 0.6 } else { 0.01 });
            add(
                Mesh::rectangle(0.7, 0.9),
                pane.with_depth_bias(1.0),
                Transform::from_xyz(x, 3.7, 0.0),
            );
        }

        let neon = Color::hsl(320.0 - 67.0 * f32::from(index), 1.0, 0.56);
        let tube = Material::unlit(neon * 14.0);
        let across = Transform::from_rotation(Quat::from_rotation_z(FRAC_PI_2));
        let ring = add(
            Mesh::torus(0.42, 0.022),
            tube.clone(),
            across.with_translation(vec3(0.9, 2.2, 0.7)),
        );
        let bar =
            add(Mesh::cylinder(0.018, 4.2), tube, across.with_translation(vec3(0.0, 2.9, 0.08)));
        commands.entity(ring).insert((NotShadowCaster, Light::point(neon, 3.0).with_range(5.0)));
        commands.entity(bar).insert(NotShadowCaster);
    }
}

#[derive(Component)]
struct Walker;

fn lamp(mut commands: Commands) {
    let iron = Material::color(Color::WHITE * 0.08);
    commands.spawn((
        Mesh::cylinder(0.05, 3.3),
        iron,
        Transform::from_xyz(-1.9, 1.65, -3.0),
        NotShadowCaster,
    ));
    let warm = Color::srgb(1.0, 0.85, 0.6);
    commands.spawn((
        Light::point(warm, 22.0).with_range(14.0).with_shadows(true).with_radius(LAMP_RADIUS),
        (Mesh::sphere(LAMP_RADIUS), Material::unlit(warm * 12.0), NotShadowCaster),
        Transform::from_xyz(-1.9, 3.5, -3.0),
    ));
    commands.spawn((
        Mesh::capsule(0.26, 1.1),
        Material::color(Color::srgb(0.8, 0.25, 0.2)),
        Walker,
    ));
}

fn walk(time: Res<Time>, mut walker: Single<&mut Transform, With<Walker>>) {
    let (sin, cos) = math::sin_cos(0.4 * time.elapsed_secs());
    walker.translation = vec3(-0.4 + 0.9 * sin, 0.8, -3.0 + 2.2 * cos);
}

fn switch(
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(Entity, Has<Bloom>), With<Camera>>,
    mut lights: Query<&mut Light>,
    mut commands: Commands,
) {
    let (camera, were_on) = *camera;
    if keys.just_pressed(KeyCode::Space) {
        lights
            .iter_mut()
            .for_each(|mut light| light.radius = if were_on { 0.0 } else { LAMP_RADIUS });
        commands
            .entity(camera)
            .remove::<(Bloom, AmbientOcclusion)>()
            .insert_if(effects(), || !were_on);
    }
}
