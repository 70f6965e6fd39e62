//! Meshes from users' own arrays, and edits to them.

use rastrum::ErrorKind;
use rastrum::prelude::*;

use crate::ray_caster::Eye;
use crate::support::*;

#[test]
fn arrays_that_make_no_sense_are_refused_with_the_place() {
    let corners = [Vec3::ZERO, Vec3::X, Vec3::Y];
    let cases = [
        (Mesh::triangles(corners, [[0, 1, 2], [0, 3, 1]]), "triangle 1 uses vertex 3"),
        (Mesh::triangles([], [[0, 0, u32::MAX]]), "triangle 0 uses vertex 0"),
        (Mesh::triangles([Vec3::X, Vec3::NAN], [[0, 0, 0]]), "position 1 is not finite"),
        (triangle(corners).with_normals([Vec3::Z]), "one normal for each"),
        (triangle(corners).with_uvs([Vec2::ZERO, Vec2::ZERO, Vec2::INFINITY]), "UV 2"),
        (triangle(corners).with_colors([Color::RED; 4]), "one colour for each"),
        (Mesh::parametric(0, 4, |_| Vec3::ZERO), "0×4"),
        (Mesh::parametric(1, 1, |uv| Vec3::ONE / uv.x), "not finite"),
    ];
    for (result, phrase) in cases {
        let error = result.unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidInput && error.to_string().contains(phrase),
            "{error}"
        );
    }
}

#[test]
fn limits_are_enforced_before_anything_is_made() {
    let mesh = Mesh::parametric(u32::MAX, u32::MAX, |_| unreachable!()).unwrap_err();
    let wide = Texture::from_fn(16_385, 1, |_| unreachable!()).unwrap_err();
    let vast = Texture::from_fn(16_384, 16_384, |_| unreachable!()).unwrap_err();
    for (error, limit) in [(mesh, "50000000"), (wide, "16384"), (vast, "134217728")] {
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(limit), "{error}");
    }
}

#[test]
fn ready_made_shapes_have_the_sizes_that_were_asked_for() {
    let shapes = [
        (Mesh::cube(2.0), [2.0, 2.0, 2.0]),
        (Mesh::cuboid(1.0, 2.0, 3.0), [1.0, 2.0, 3.0]),
        (Mesh::plane(3.0), [3.0, 0.0, 3.0]),
        (Mesh::sphere(2.0), [4.0, 4.0, 4.0]),
        (Mesh::cylinder(1.0, 3.0), [2.0, 3.0, 2.0]),
        (Mesh::cone(1.0, 3.0), [2.0, 3.0, 2.0]),
        (Mesh::torus(2.0, 0.5), [5.0, 1.0, 5.0]),
        (Mesh::capsule(1.0, 3.0), [2.0, 5.0, 2.0]),
    ];
    for (mesh, size) in shapes {
        assert_near(mesh.bounds().size(), size.into());
        assert_near(mesh.bounds().center(), Vec3::ZERO);
    }
}

#[test]
fn an_edit_shows_in_the_same_frame_with_new_bounds_and_normals_and_spares_clones() -> Result {
    let mut app = flat_app(8, 8, Msaa::Off);
    let far_away = Mesh::parametric(16, 16, |uv| at(500.0 + uv.x * 8.0, uv.y * 8.0, 20.0))?;
    let (edited, clone) = (app.spawn(far_away.clone()), app.spawn(far_away));
    assert_eq!(app.draw().entity_at(4, 4), None);
    app.add_systems(Update, move |mut meshes: Query<&mut Mesh>| -> Result {
        for position in meshes.get_mut(edited)?.positions_mut() {
            position.x -= 500.0;
            position.z -= position.x;
        }
        Ok(())
    });
    let frame = app.draw();
    assert_eq!(frame.pixels_of(edited).count(), 64);
    assert_near(frame.normal_at(4, 4).unwrap(), Vec3::new(1.0, 0.0, 1.0).normalize());
    let left_edge = |entity| app.world().get::<Mesh>(entity).unwrap().bounds().min.x;
    assert_eq!([edited, clone].map(left_edge), [0.0, 500.0]);
    Ok(())
}

#[test]
fn vertex_colours_are_blended_by_barycentric_weights_in_space() -> Result {
    // The last corner is behind the camera, so this holds for clipped triangles too.
    let corners =
        [Vec3::new(5.0, -1.0, -7.0), Vec3::new(-6.0, 2.0, -6.0), Vec3::new(0.0, -1.5, 1.0)];
    let mut app = App::headless(40, 40);
    app.spawn(Eye::SQUARE.bundle());
    let mesh = triangle(corners).with_colors([Color::RED, Color::GREEN, Color::BLUE])?;
    let entity = app.spawn((mesh, Material::unlit(Color::WHITE * 0.8)));
    let frame = app.draw();
    assert!(frame.pixels_of(entity).count() > 300);
    for pixel in frame.pixels_of(entity) {
        let (_, direction) = Eye::SQUARE.ray((pixel.as_dvec2() + 0.5) / 40.0);
        let weights =
            Mat3::from_cols(corners[0], corners[1], corners[2]).inverse() * direction.as_vec3();
        assert_shows(&frame, pixel.into(), weights / weights.element_sum() * 0.8);
    }
    Ok(())
}

#[test]
fn which_of_an_edited_meshs_coincident_triangles_shows_does_not_depend_on_earlier_frames() -> Result
{
    let corners = [at(0.0, 0.0, 1.0), at(0.0, 9.0, 1.0), at(9.0, 0.0, 1.0)];
    let draw = |is_drawn_first: bool| -> Result<Frame> {
        let apart = (0..32).flat_map(|index| corners.map(|at| at + Vec3::X * (31 - index) as f32));
        let indices: Vec<_> = (0..32).map(|index| [0, 1, 2].map(|at| 3 * index + at)).collect();
        let colors: Vec<_> = (0..96).map(|at| Color::WHITE * ((at / 3) as f32 / 32.0)).collect();
        let mesh = Mesh::triangles(apart.collect::<Vec<_>>(), indices)?.with_colors(colors)?;
        let mut app = flat_app(4, 4, Msaa::Off);
        let pile = app.spawn((mesh, Material::unlit(Color::WHITE)));
        app.step(is_drawn_first.into())?;
        let mut mesh = app.world_mut().get_mut::<Mesh>(pile).ok_or("no mesh")?;
        mesh.positions_mut().copy_from_slice(&corners.repeat(32));
        Ok(app.draw())
    };
    assert_same(&*draw(true)?, &*draw(false)?);
    Ok(())
}
