//! The depth that a frame reports, against the planes of its triangles.

use rastrum::prelude::*;

use crate::coverage::ALL_MSAA;
use crate::support::*;

#[test]
fn depth_is_that_of_the_pixels_centre_with_any_samples_and_any_range() {
    let orthographic = |far| Projection::Orthographic { height: 4.0, near: 0.0, far };
    for projection in
        [Projection::default(), orthographic(1e3), orthographic(1e4), orthographic(1e9)]
    {
        for msaa in ALL_MSAA {
            let mut app = App::headless(160, 120);
            let camera = Camera::default().with_projection(projection).with_msaa(msaa);
            let camera = app.spawn((camera, facing_origin(0.0, 3.0, 5.0)));
            app.spawn(
                Mesh::parametric(9, 9, |uv| Vec3::new(uv.x - 0.5, 0.0, uv.y - 0.5) * 9.0).unwrap(),
            );
            let frame = app.draw();
            let view = app.world().get::<View>(camera).unwrap();
            let mut worst = 0.0_f32;
            for (x, y) in pixels(&frame).filter(|(_, y)| *y >= 60) {
                let centre = UVec2::new(x, y).as_vec2() + 0.5;
                let Some(depth) = frame.depth_at(x, y) else { continue };
                let point = view.pixel_to_world(centre, depth);
                // Between rows of triangles, a depth may be clamped to its own triangle's.
                if (point.z + 0.5 - (point.z + 0.5).round()).abs() > 0.06 {
                    worst = worst.max(point.y.abs());
                }
            }
            assert!(frame.depth_at(80, 70).is_some());
            assert!(worst < 3e-4, "{projection:?}, {msaa:?}: a point is {worst} off the floor");
        }
    }
}

#[test]
fn where_the_centre_misses_its_triangle_depth_stays_within_the_triangles_own() {
    let mut app = flat_app(4, 1, Msaa::Sample4);
    // It covers the first sample of pixel 1, at x = 1.625, and gets 100 deeper in each pixel.
    let steep = app.spawn(triangle([at(1.6, -9.0, 20.0), at(1.6, 9.0, 20.0), at(1.7, 0.0, 30.0)]));
    let frame = app.draw();
    assert_eq!(frame.entity_at(1, 0), Some(steep));
    assert!((frame.depth_at(1, 0).unwrap() - 20.0).abs() < 1e-3, "{:?}", frame.depth_at(1, 0));
}

#[test]
fn a_long_orthographic_range_keeps_close_surfaces_and_lines_apart() -> Result {
    for (near, msaa) in [(0.0, Msaa::Off), (-1e8, Msaa::Sample4)] {
        let mut app = flat_app(8, 8, msaa);
        let volume = ViewVolume { left: 0.0, right: 8.0, bottom: -8.0, top: 0.0, near, far: 1e8 };
        app.edit_camera(|camera| camera.projection = Projection::OrthographicOffAxis(volume));
        let front = app.spawn(card([0.0; 2], [4.0, 8.0], 5.0));
        let back = app.spawn(sheet(8, 5.01));
        let line = |depth| Mesh::lines([at(0.0, 2.5, depth), at(8.0, 2.5, depth)], [[0, 1]]);
        let between = app.spawn(line(5.005)?);
        app.spawn(sheet(8, -2e8));
        app.spawn((card([0.0, 6.0], [8.0; 2], 4.0), Material::unlit(Color::RED.with_alpha(0.5))));
        let frame = app.draw();
        let found = [(1, 2), (6, 2), (6, 4)].map(|(x, y)| frame.entity_at(x, y));
        assert_eq!(found, [front, between, back].map(Some));
        assert!((frame.depth_at(6, 4).unwrap() - 5.01).abs() < 1e-4);
        assert!(frame.pixel(6, 7).unwrap()[0] > 188);
    }
    Ok(())
}
