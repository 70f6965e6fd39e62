//! Scenes that between them use every feature of lines, points, wireframes and gizmos.

use std::f32::consts::TAU;

use rastrum::math::sin_cos;
use rastrum::prelude::*;

use crate::support::{Direct, facing_origin};

fn helix(share: f32) -> Vec3 {
    let (x, z) = sin_cos(share * 19.0);
    Vec3::new(x * 0.5, share * 1.6, z * 0.5)
}

/// Opaque, dashed, translucent and glowing meshes, through a pane of glass and in fog.
pub fn lines_and_points(app: &mut App) -> Result {
    let fog = Fog::linear(Color::srgb(0.2, 0.2, 0.3), 4.0, 14.0);
    let eye = Transform::from_xyz(0.5, 2.0, 5.0).looking_at(Vec3::Y * 0.6, Vec3::Y);
    app.spawn((Camera::default().with_fog(fog), eye));
    app.spawn((Light::directional(Color::WHITE, 0.3), facing_origin(1.0, 3.0, 2.0)));
    app.spawn(Mesh::plane(30.0));
    let glass = Material::color(Color::srgba(0.3, 0.7, 1.0, 0.5));
    app.spawn((Mesh::cuboid(6.0, 0.7, 0.01), glass, Transform::from_xyz(0.0, 0.9, 0.0)));
    let along = |count: u32| (0..count).map(move |step| step as f32 / count as f32);
    let rainbow = |count| along(count).map(|share| Color::hsl(share * 360.0, 1.0, 0.55));
    let joints: Vec<_> = (1..60).map(|end| [end - 1, end]).collect();
    let line = Mesh::lines(Vec::from_iter(along(60).map(helix)), joints)?;
    let points = |count| {
        Mesh::points(Vec::from_iter(along(count).map(helix)))?
            .with_colors(Vec::from_iter(rainbow(count)))
    };
    let white = Material::color(Color::WHITE);
    let faint = Color::WHITE.with_alpha(0.5);
    let glow = Material::color(faint.with_alpha(0.01)).with_alpha_mode(AlphaMode::Add);
    let things = [
        (
            line.clone().with_colors(Vec::from_iter(rainbow(60)))?,
            white.clone().with_line_width(3.0),
        ),
        (line.clone(), white.clone().with_line_pattern(0xF3F0)),
        (line, Material::color(faint).with_line_width(5.0)),
        (points(50)?, white.with_point_size(5.0)),
        // Enough to be shared between threads.
        (points(20_000)?, glow),
    ];
    for (index, (mesh, material)) in (-2..).zip(things) {
        app.spawn((mesh, material, Transform::from_xyz(index as f32 * 1.15, 0.0, 0.0)));
    }
    let endless = Mesh::lines([Vec3::new(2e8, 0.0, -1e9), Vec3::new(-2e8, 0.0, 1e9)], [[0, 1]])?;
    app.spawn((endless, Material::color(Color::RED).with_line_width(2.0)));
    Ok(())
}

/// Each kind of wireframe and of gizmo.
pub fn wireframes_and_gizmos(app: &mut App) -> Result {
    let grey = Color::srgb(0.5, 0.5, 0.5);
    let camera = Camera::default().with_msaa(Msaa::Sample9);
    app.spawn((camera, Wireframe::over_surface(grey), facing_origin(1.0, 3.0, 5.0)));
    app.spawn((Light::directional(Color::WHITE, 0.4), facing_origin(1.0, 3.0, 2.0)));
    app.spawn((Mesh::plane(6.0), Material::color(Color::srgb(0.2, 0.4, 0.3))));
    let ball = Mesh::parametric(9, 5, |uv| {
        let (x, z) = sin_cos(uv.x * TAU);
        let (girth, y) = sin_cos(uv.y * 3.1);
        Vec3::new(x * girth, y, z * girth) * 0.7
    })?;
    for (x, wireframe) in [
        (-1.7, Wireframe::all_edges(Color::WHITE.with_alpha(0.6))),
        (0.0, Wireframe::hidden_line(Color::srgb(1.0, 0.8, 0.3))),
        (1.7, Wireframe::over_surface(Color::BLUE).with_width(2.0)),
    ] {
        let parent = app.spawn((wireframe, Transform::from_xyz(x, 0.7, -0.5)));
        app.spawn((ball.clone(), ChildOf(parent)));
    }
    app.world_mut().resource_mut::<GizmoConfig>().line_width = 1.0;
    app.add_systems(Update, move |mut gizmos: Gizmos| {
        let at = |x| Transform::from_xyz(x, 0.0, 1.6);
        gizmos.grid(at(0.0), [8, 2], 0.6, grey).axes(at(0.0), 0.9);
        gizmos.cube(at(-1.4).with_scale(Vec3::splat(0.6)), Color::WHITE);
        gizmos.sphere(Vec3::new(1.7, 0.4, 1.6), 0.4, Color::srgb(1.0, 0.5, 0.8));
        gizmos.curve(|share| helix(share) - Vec3::new(1.5, 0.0, 2.5), 60, Color::GREEN);
        gizmos.text("label", Vec3::new(0.0, 1.9, -0.5), TextStyle::default().with_size(8.0));
    });
    Ok(())
}
