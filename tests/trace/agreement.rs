//! Rays and the rasterizer draw the same matte scenes, in the same stages.

use std::sync::{Arc, Mutex};

use rastrum::ErrorKind;
use rastrum::prelude::*;

use crate::*;

/// Every way of drawing a matte surface, on shapes that cross, are mirrored and are cut by the
/// near plane, the far plane and the picture's edges.
fn still_life(method: RenderMethod, projection: Projection, msaa: Msaa) -> Result<Lab> {
    let mut lab = Lab::new(method, Vec3::new(0.3, 2.6, 3.5), Vec3::ZERO);
    lab.app.resize(150, 110);
    (lab.camera().projection, lab.camera().msaa) = (projection, msaa);
    lab.camera().fog = Some(Fog::exponential(Color::BLUE, 0.03));
    lab.spawn(Light::hemisphere(Color::WHITE, Color::RED, 0.2));
    lab.sun(Color::WHITE * 0.6, Vec3::new(-1.0, -2.0, -0.7));
    lab.spawn((Light::point(Color::GREEN, 0.5), Transform::from_xyz(0.0, 2.0, 1.0)));
    let ramp = Texture::from_fn(64, 64, |uv| Color::srgb(uv.x, uv.y, 0.5))?;
    let toon = white().with_lighting(|_, light| light.color * 0.3);
    let at = |x, z| Transform::from_xyz(x, 0.4, z);
    lab.spawn((Mesh::plane(12.0), Material::texture(ramp)));
    lab.spawn((Mesh::sphere(0.6), white().with_specular(Color::WHITE * 0.3, 8.0), at(-1.0, 0.0)));
    lab.spawn((Mesh::cube(0.8), white(), at(-0.5, -0.4).with_scale(Vec3::new(-1.0, 1.0, 2.0))));
    lab.spawn((Mesh::torus(0.7, 0.2), white().with_shading(Shading::Gouraud), at(2.0, -0.6)));
    lab.spawn((Mesh::cube(0.5), toon, at(0.4, 1.9)));
    lab.spawn((Mesh::sphere(0.5), white(), at(-1.2, 1.2).with_scale(Vec3::new(1.0, 0.0, 1.0))));
    lab.card(1.0, half_cut_out(Color::RED), Vec3::new(0.0, 0.5, 0.8), Vec3::Z);
    lab.card(1.0, white(), Vec3::new(1.0, 0.5, 0.6), Vec3::NEG_Z);
    lab.card(1.0, white().with_double_sided(true), Vec3::new(0.8, 0.5, -1.0), Vec3::NEG_Z);
    lab.card(1.0, Material::color(Color::GREEN.with_alpha(0.4)), Vec3::new(1.2, 0.5, 1.2), Vec3::Z);
    lab.draw();
    Ok(lab)
}

#[test]
fn matte_scenes_have_the_rasterizers_entities_depths_and_colours() -> Result {
    let perspective = Projection::Perspective { fov_y: 0.8, near: 2.5, far: 6.5 };
    let orthographic = Projection::Orthographic { height: 3.5, near: 2.5, far: 6.0 };
    for (projection, msaa) in
        [(perspective, Msaa::Off), (perspective, Msaa::Sample4), (orthographic, Msaa::Sample9)]
    {
        let drawn = still_life(RenderMethod::ZBuffer, projection, msaa)?;
        let traced = still_life(RenderMethod::RayTraced, projection, msaa)?;
        let (drawn, traced) = (drawn.app.frame(), traced.app.frame());
        let gap = |a: [u8; 4], b: [u8; 4]| (0..4).map(|c| a[c].abs_diff(b[c])).max().unwrap();
        let (mut other_entities, mut compared) = (0, 0);
        for (x, y) in (2..108).flat_map(|y| (2..148).map(move |x| (x, y))) {
            if drawn.entity_at(x, y) != traced.entity_at(x, y) {
                other_entities += 1;
                continue;
            }
            let color = drawn.pixel(x, y).unwrap();
            let mut around = (0..25).map(|n| drawn.pixel(x + n % 5 - 2, y + n / 5 - 2).unwrap());
            if around.any(|other| gap(color, other) > 12) {
                continue;
            }
            compared += 1;
            assert!(gap(color, traced.pixel(x, y).unwrap()) <= 3, "{x}, {y} with {msaa:?}");
            let depths = [drawn, traced].map(|frame| frame.depth_at(x, y).unwrap_or(0.0));
            // A sample on an edge within a mesh may go to either triangle, which moves their centroids.
            let tolerance = if msaa == Msaa::Off { 2e-3 } else { 0.03 };
            assert!(
                (depths[0] - depths[1]).abs() < tolerance,
                "{depths:?} at {x}, {y} with {msaa:?}"
            );
        }
        assert!(other_entities < 16 && compared > 8000, "{other_entities} and {compared}");

        let hybrid = still_life(RenderMethod::Hybrid, projection, msaa)?;
        assert_eq!(hybrid.app.frame().stable_hash(), drawn.stable_hash());
        assert_eq!(hybrid.rays_traced(), 0);
    }
    Ok(())
}

#[test]
fn the_later_of_two_coincident_entities_shows() {
    for method in [RenderMethod::ZBuffer, RenderMethod::RayTraced] {
        let mut lab = Lab::head_on(method);
        let cards = [(); 9].map(|()| lab.card(9.0, white(), Vec3::ZERO, Vec3::Z));
        assert_eq!(lab.draw().app.frame().pixels_of(cards[8]).count(), (SIDE * SIDE) as usize);
    }
}

#[test]
fn rays_pass_through_what_systems_take_out_between_stages() {
    let mut lab = Lab::head_on(RenderMethod::RayTraced);
    let [far, middle, near] = [0.0, 1.0, 2.0].map(|z| lab.card(3.0, white(), Vec3::Z * z, Vec3::Z));
    let cull = move |mut visible: Single<&mut VisibleEntities>| visible.retain(|e| e != near);
    let clip = move |mut all: Single<&mut ScreenTriangles>| all.retain(|t| t.entity != middle);
    lab.app.add_systems(Render, (cull.in_set(Stage::Cull), clip.in_set(Stage::Clip)));
    assert_eq!(lab.draw().app.frame().entity_at(20, 30), Some(far));
}

#[test]
fn too_many_bounces_is_an_error_that_names_the_limit() {
    for method in [RenderMethod::RayTraced, RenderMethod::Hybrid] {
        let mut lab = Lab::head_on(method);
        lab.camera().ray_bounces = 33;
        let error = lab.app.step(1).unwrap_err();
        assert!(error.to_string().contains("33 ray bounces are over the limit of 32"), "{error}");
        assert_eq!(error.downcast_ref().map(rastrum::Error::kind), Some(ErrorKind::Limit));
    }
}

#[test]
fn progress_rises_to_one() {
    for method in BOTH_METHODS {
        let (mut lab, heard) = (Lab::head_on(method), Arc::new(Mutex::new(Vec::new())));
        let log = heard.clone();
        lab.app.resize(200, 100);
        lab.app.insert_resource(TraceProgress::new(move |done| log.lock().unwrap().push(done)));
        lab.draw();
        let heard = heard.lock().unwrap();
        assert!(heard.len() >= 8 && heard.is_sorted() && heard.last() == Some(&1.0), "{heard:?}");
    }
}

#[test]
fn lines_and_wireframes_are_hidden_by_traced_surfaces_as_by_drawn_ones() -> Result {
    let draw = |method| -> Result<u64> {
        let mut lab = Lab::head_on(method);
        lab.camera().msaa = Msaa::Sample4;
        lab.card(2.0, Material::unlit(Color::BLUE), Vec3::ZERO, Vec3::Z);
        let line = Mesh::lines([Vec3::new(-1.9, -0.7, -1.0), Vec3::new(1.9, 0.4, -1.0)], [[0, 1]])?;
        lab.spawn((line, Material::unlit(Color::RED)));
        let cage = Transform::from_xyz(0.0, 0.0, 2.0);
        lab.spawn((Mesh::cube(1.0), Wireframe::all_edges(Color::GREEN), cage));
        Ok(lab.draw().app.frame().stable_hash())
    };
    assert_eq!(draw(RenderMethod::RayTraced)?, draw(RenderMethod::ZBuffer)?);
    Ok(())
}
