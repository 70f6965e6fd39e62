//! A field in the wind: one mesh of grass that a vertex function bends, trees that are billboards with smooth
//! cut-out edges, and petals that are sprites from an atlas. Drag to orbit.

use rastrum::prelude::*;
use rastrum::{Billboard, Sprite, VertexPoint};

fn main() -> Result {
    App::new().add_systems(Startup, (sky, grass, trees, petals)).add_systems(Update, blow).run()
}

/// A point in a unit cube that looks random.
fn scatter(index: u16) -> Vec3 {
    let mixed = (0..3).fold(u64::from(index) + 1, |bits, _| {
        (bits ^ bits >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    });
    Vec3::from([16, 32, 48].map(|shift| f32::from((mixed >> shift) as u16) / 65_536.0))
}

fn sky(mut commands: Commands) {
    let horizon = Color::srgb(0.86, 0.91, 0.96);
    let sky = Background::Gradient { zenith: Color::srgb(0.05, 0.3, 0.9), horizon, nadir: horizon };
    let camera = Camera::default().with_background(sky).with_fog(Fog::linear(horizon, 10.0, 70.0));
    let target = Vec3::Y * 0.9;
    let eye = Transform::from_xyz(0.0, 1.9, 6.0).looking_at(target, Vec3::Y);
    commands.spawn((camera.with_dithering(true), eye, OrbitControls::around(target)));
    let sun = Light::directional(Color::srgb(1.0, 0.95, 0.8), 0.95).with_radius(0.02);
    commands.spawn((sun, Transform::from_xyz(-4.0, 5.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn(Light::hemisphere(Color::srgb(0.8, 0.9, 1.0), Color::srgb(0.7, 0.75, 0.5), 0.5));
    commands.spawn((Mesh::plane(200.0), Material::color(Color::hsl(92.0, 0.5, 0.4))));
}

/// Gusts roll across the world, so each copy of a mesh bends by where it stands.
fn wind(vertex: &VertexPoint) -> Vec3 {
    let phase = 0.9 * vertex.position.x + 0.5 * vertex.position.z - 2.2 * vertex.time;
    let gust =
        0.6 + 0.5 * math::sin(phase) + 0.15 * math::sin(2.7 * phase + 3.0 * vertex.position.z);
    let height = vertex.local_position.y;
    vec3(1.0, -0.3 * gust, 0.3) * (gust * height * height)
}

fn grass(mut commands: Commands) -> Result {
    let mut positions = Vec::new();
    let mut colors = Vec::new();
    let mut triangles = Vec::new();
    for blade in 0..260 {
        let Vec3 { x, y: size, z } = scatter(blade);
        let root = vec3(x - 0.5, 0.0, z - 0.5) * 2.0;
        let across = Quat::from_rotation_y(40.0 * size) * Vec3::X * 0.018;
        let up = Vec3::Y * (0.3 + 0.25 * size);
        let first = positions.len() as u32;
        let middle = root + up * 0.55;
        positions.extend([
            root - across,
            root + across,
            middle - across,
            middle + across,
            root + up,
        ]);
        let shade = |lightness| Color::hsl(100.0 - 30.0 * size, 0.55, lightness);
        colors.extend([0.3, 0.3, 0.48, 0.48, 0.66].map(shade));
        triangles
            .extend([[0, 1, 2], [2, 1, 3], [2, 3, 4]].map(|corners| corners.map(|at| first + at)));
    }
    let patch = Mesh::triangles(positions, triangles)?.with_colors(colors)?;
    let material = Material::color(Color::WHITE).with_double_sided(true).with_vertex(wind);
    for index in 0..56_u8 {
        let place = vec3(f32::from(index % 8) - 3.5, 0.0, f32::from(index / 8) - 4.5) * 2.0;
        commands.spawn((
            patch.clone(),
            material.clone(),
            Transform::from_translation(place),
            NotShadowCaster,
        ));
    }
    Ok(())
}

fn trees(mut commands: Commands) -> Result {
    let leaves: Vec<_> = (0..1100)
        .map(scatter)
        .filter(|leaf| leaf.truncate().distance(Vec2::splat(0.5)) < 0.5)
        .collect();
    let picture = Texture::from_fn(256, 256, |uv| {
        let centre = |leaf: &Vec3| leaf.truncate() * vec2(0.9, 0.7) + 0.04;
        match leaves.iter().find(|leaf| centre(leaf).distance(uv) < 0.012 + 0.016 * leaf.z) {
            Some(leaf) => Color::hsl(125.0 - 40.0 * leaf.z, 0.5, 0.5 - 0.22 * leaf.y),
            None if (uv.x - 0.49).abs() < 0.035 * uv.y && uv.y > 0.3 => Color::hsl(25.0, 0.35, 0.3),
            None => Color::NONE,
        }
    })?;
    let foliage = Material::texture(picture.with_wrap(Wrap::Clamp, Wrap::Clamp))
        .with_alpha_mode(AlphaMode::Mask(0.5))
        .with_alpha_to_coverage(true);
    let card = Mesh::rectangle(1.0, 1.0);
    for index in 1..15 {
        let Vec3 { x, y: size, z } = scatter(index);
        let height = 3.2 + 1.8 * size;
        let place =
            Transform::from_xyz((x - 0.5) * (14.0 + 22.0 * z), height / 2.0, -3.0 - 22.0 * z);
        commands.spawn((
            card.clone(),
            foliage.clone(),
            Billboard::upright(),
            place.with_scale(Vec3::splat(height)),
        ));
    }
    Ok(())
}

#[derive(Component)]
struct Petal(Vec3);

fn petals(mut commands: Commands) -> Result {
    let atlas = Texture::from_fn(96, 32, |uv| {
        let from_middle = vec2((uv.x * 3.0).fract(), uv.y) - 0.5;
        let color = [Color::WHITE, Color::hsl(340.0, 0.9, 0.8), Color::hsl(50.0, 1.0, 0.65)]
            [(uv.x * 3.0) as usize];
        color.with_alpha(((0.48 - (from_middle * vec2(1.0, 1.7)).length()) * 20.0).clamp(0.0, 1.0))
    })?;
    let cells = atlas.atlas_cells(3, 1)?;
    let materials: Vec<_> =
        cells.into_iter().map(|cell| Material::unlit(Color::WHITE).with_texture(cell)).collect();
    for (index, material) in (0..900).zip(materials.iter().cycle()) {
        commands.spawn((
            Sprite,
            material.clone(),
            Transform::from_scale(Vec3::splat(0.06)),
            Petal(scatter(index)),
        ));
    }
    Ok(())
}

fn blow(time: Res<Time>, mut petals: Query<(&Petal, &mut Transform, &mut Billboard)>) {
    for (&Petal(Vec3 { x, y, z }), mut transform, mut billboard) in &mut petals {
        let flutter = time.elapsed_secs() * (1.0 + 2.0 * y) + 90.0 * z;
        let x = (x + time.elapsed_secs() * (0.05 + 0.05 * y)).fract();
        transform.translation =
            vec3(18.0 * x - 9.0, 0.5 + 2.6 * y * y + 0.15 * math::sin(flutter), 12.0 * z - 8.5);
        billboard.roll = flutter;
    }
}
