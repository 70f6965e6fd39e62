//! Translucency and fog.

use super::*;

fn level_line(depth: f32) -> Mesh {
    polyline(&[at(-5.0, 2.0, depth), at(9.0, 2.0, depth)])
}

#[test]
fn lines_points_and_glass_blend_from_far_to_near() {
    // More panes than one pass over the transparent surfaces takes.
    for (layers, msaa) in [(5, Msaa::Off), (6, Msaa::Sample4), (60, Msaa::Sample9)] {
        let (mut app, mut expected) = (flat_app(4, 4, msaa), Vec3::ZERO);
        let color_of = |layer: u32| match layer {
            1 => Color::WHITE,
            _ => Color::hsl(layer as f32 * 77.0, 1.0, 0.5).with_alpha(2.0 / layers as f32),
        };
        for layer in (0..layers).rev() {
            let depth = 100.0 - layer as f32;
            let mesh = match layer % 3 {
                0 => wall(-9.0, 99.0, depth),
                1 => level_line(depth),
                _ => Mesh::points([at(2.0, 2.0, depth)]).unwrap(),
            };
            spawn(&mut app, (mesh, pen(color_of(layer), 8.0).with_shading(Shading::Unlit)));
        }
        for color in (0..layers).map(color_of) {
            expected = expected.lerp(color.to_vec3(), color.a);
        }
        assert_light(&draw(&mut app), 2, 2, expected);
    }
}

#[test]
fn an_opaque_line_hides_a_translucent_one_which_is_never_reported() {
    let mut app = flat_app(4, 4, Msaa::Sample4);
    let opaque = spawn(&mut app, (level_line(5.0), pen(Color::RED, 2.0)));
    spawn(&mut app, (level_line(9.0), pen(Color::GREEN.with_alpha(0.5), 4.0)));
    let frame = draw(&mut app);
    assert_light(&frame, 1, 1, Vec3::X);
    assert_light(&frame, 1, 0, Vec3::Y / 2.0);
    assert_eq!([frame.entity_at(1, 1), frame.entity_at(1, 0)], [Some(opaque), None]);
}

#[test]
fn a_translucent_polyline_is_blended_once_at_its_joints_and_twice_where_it_crosses_itself() {
    let mut app = flat_app(40, 40, Msaa::Sample4);
    let corners = [(5.0, 20.0), (30.0, 20.0), (30.0, 5.0), (15.0, 5.0), (15.0, 35.0)];
    let line = polyline(&corners.map(|(x, y)| at(x, y, 5.0)));
    spawn(&mut app, (line, pen(Color::WHITE.with_alpha(0.5), 6.0)));
    let frame = draw(&mut app);
    for (x, y, share) in [(8, 20, 0.5), (29, 19, 0.5), (30, 5, 0.5), (15, 20, 0.75)] {
        assert_light(&frame, x, y, Vec3::splat(share));
    }
}

#[test]
fn alpha_modes_apply() {
    let (faint, behind) = (Color::RED.with_alpha(0.25), Vec3::Z);
    for (mode, expected) in [
        (AlphaMode::Opaque, Vec3::X),
        (AlphaMode::Mask(0.2), Vec3::X),
        (AlphaMode::Mask(0.5), behind),
        (AlphaMode::Blend, behind.lerp(Vec3::X, 0.25)),
        (AlphaMode::Add, behind + Vec3::X * 0.25),
    ] {
        let mut app = flat_app(4, 4, Msaa::Sample4);
        spawn(&mut app, (wall(-9.0, 99.0, 50.0), Material::unlit(behind.into())));
        spawn(&mut app, (level_line(5.0), pen(faint, 4.0).with_alpha_mode(mode)));
        assert_light(&draw(&mut app), 2, 2, expected);
    }
}

#[test]
fn fog_fades_a_line_by_its_own_distance() {
    for alpha in [1.0, 0.5] {
        let mut app = flat_app(4, 4, Msaa::Sample4);
        let fog = Fog::linear(Color::BLUE, 0.0, 100.0);
        camera_of(&mut app).get_mut::<Camera>().unwrap().fog = Some(fog);
        spawn(&mut app, (level_line(25.0), pen(Color::RED.with_alpha(alpha), 4.0)));
        assert_light(&draw(&mut app), 2, 2, Vec3::new(0.75, 0.0, 0.25) * alpha);
    }
}
