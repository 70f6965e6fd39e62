//! The z-buffer, the painter's algorithm and the BSP tree.

use std::f32::consts::TAU;

use rastrum::prelude::*;

use crate::ray_caster::soup;
use crate::support::*;

/// How many pixels the painter's algorithm and the BSP tree each draw unlike the z-buffer.
fn differences(app: &mut App) -> [usize; 2] {
    let methods = [RenderMethod::ZBuffer, RenderMethod::Painter, RenderMethod::Bsp];
    let [truth, painter, bsp] = methods.map(|method| {
        app.edit_camera(|camera| camera.method = method);
        app.draw()
    });
    assert_eq!(app.warnings(), [""; 0]);
    [painter, bsp].map(|frame| {
        pixels(&truth)
            .filter(|&(x, y)| !shows(&frame, (x, y), truth.color_at(x, y).unwrap().to_vec3()))
            .count()
    })
}

fn scene_of(triangles: &[[Vec3; 3]]) -> App {
    let mut app = flat_app(64, 64, Msaa::Off);
    for (&corners, color) in triangles.iter().zip([Color::RED, Color::GREEN, Color::BLUE]) {
        app.spawn((triangle(corners), Material::unlit(color).with_double_sided(true)));
    }
    app
}

#[test]
fn on_crossing_triangles_only_the_painter_is_wrong() {
    let mut app = scene_of(&[
        [at(2.0, 2.0, 10.0), at(2.0, 62.0, 10.0), at(62.0, 32.0, 30.0)],
        [at(62.0, 2.0, 10.0), at(62.0, 62.0, 10.0), at(2.0, 32.0, 30.0)],
    ]);
    // They overlap in a rhombus of 900 pixels, and each is in front in half of it.
    assert_eq!(differences(&mut app), [450, 0]);
}

#[test]
fn on_a_cycle_of_triangles_only_the_painter_is_wrong() {
    // Each one's tip lies over the next one's base.
    let blade = |turn: f32| {
        [(-26.0, 4.0, 20.0), (-26.0, 20.0, 20.0), (34.0, 11.0, 10.0)].map(|(x, y, depth)| {
            let place = Vec2::from_angle(turn.to_radians()).rotate(Vec2::new(x, y)) + 32.0;
            at(place.x, place.y, depth)
        })
    };
    let [painter, bsp] = differences(&mut scene_of(&[1.0, 121.0, 241.0].map(blade)));
    assert!(painter > 20 && bsp == 0, "{painter} and {bsp}");
}

#[test]
fn where_an_order_exists_all_three_agree_on_light_shadow_holes_and_glass() -> Result {
    let mut app = flat_app(64, 64, Msaa::Sample4);
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(1.0, 1.0, 3.0)));
    let holes = Texture::from_fn(8, 8, |uv| Color::RED.with_alpha(uv.x))?;
    app.spawn((
        card([20.3; 2], [50.6; 2], 5.0),
        Material::texture(holes).with_alpha_mode(AlphaMode::Mask(0.5)),
    ));
    app.spawn(sheet(64, 30.0));
    app.spawn((card([5.2; 2], [40.7; 2], 10.0), Material::color(Color::BLUE.with_alpha(0.5))));
    app.spawn((card([10.5; 2], [30.5; 2], 20.0), Material::color(Color::GREEN)));
    assert_eq!(differences(&mut app), [0, 0]);
    Ok(())
}

#[test]
fn the_tree_follows_the_eye_and_the_geometry() {
    let mut app = App::headless(64, 64);
    let camera = app.spawn(Camera::default().with_msaa(Msaa::Off));
    let bars = [Color::RED, Color::GREEN]
        .map(|color| app.spawn((Mesh::cuboid(3.0, 0.6, 0.8), Material::unlit(color))));
    for step in 0..8 {
        let (sine, cosine) = math::sin_cos(step as f32 * 0.8);
        app.insert(camera, facing_origin(5.0 * sine, 2.0 * cosine, 5.0 * cosine));
        app.insert(bars[1], Transform::from_euler(EulerRot::XYZ, 0.3, 0.5, (1 + step / 2) as f32));
        // The tree that this frame leaves is the one that the next must not trust.
        app.edit_camera(|camera| camera.method = RenderMethod::Bsp);
        let kept = app.draw();
        // Cut pieces grow by 1/128 of a pixel, along some 500 pixels of edge.
        assert!(differences(&mut app)[1] <= 4);
        assert_same(&kept, app.frame());
    }
}

#[test]
fn trees_of_seventy_thousand_triangles_fit_a_small_stack() {
    // Planes of a convex solid, or of a stack, all have the rest to one side: the deepest trees.
    let ball = Mesh::parametric(200, 175, |uv| {
        let (round, down) = (Vec2::from_angle(uv.x * -TAU), Vec2::from_angle(0.01 + uv.y * 3.12));
        at(32.0, 32.0, 64.0) + Vec3::new(round.x * down.y, down.x, round.y * down.y) * 30.0
    });
    let layer = |index: u32| {
        let (x, y, depth) = ((index % 61) as f32, (index % 59) as f32, 1.0 + index as f32 / 600.0);
        [at(x, y, depth), at(x, y + 2.2, depth), at(x + 2.2, y, depth)]
    };
    let stack = soup(&(0..70_000).flat_map(layer).collect::<Vec<_>>());
    let check = |mesh: Mesh| {
        assert_eq!(mesh.triangle_count(), 70_000);
        let mut app = flat_app(64, 64, Msaa::Off);
        let by_depth = Material::unlit(Color::WHITE).with_surface(|point, surface| {
            surface.color = Color::WHITE * (-point.position.z / 128.0);
        });
        app.spawn((mesh, by_depth.with_double_sided(true)));
        assert_eq!(differences(&mut app)[1], 0);
    };
    let thread = std::thread::Builder::new().stack_size(1 << 20);
    thread.spawn(move || [ball.unwrap(), stack].map(check)).unwrap().join().unwrap();
}
