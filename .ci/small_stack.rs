//! Unoptimised kernels have huge frames. Those that run on the caller's thread must fit a test's.

use rastrum::prelude::*;

/// A textured cut-out in front of a camera.
fn leaf_before(camera: Camera) -> Result<(App, Entity)> {
    let mut app = App::headless(16, 16);
    let texture = Texture::from_fn(8, 8, |uv| Color::WHITE.with_alpha(0.6 + uv.x * 0.3))?;
    let material = Material::texture(texture.clone())
        .with_bump_texture(texture, 0.01)
        .with_surface(|_, surface| surface.color.r = 0.0)
        .with_alpha_mode(AlphaMode::Mask(0.5));
    app.world_mut().spawn((camera, Transform::from_xyz(0.0, 0.0, 3.0)));
    let leaf = app.world_mut().spawn((Mesh::cube(1.0), material)).id();
    Ok((app, leaf))
}

#[test]
fn every_method_draws_and_gives_normals() -> Result {
    use RenderMethod::*;
    for method in [ZBuffer, Painter, Bsp, Hybrid, RayTraced] {
        let (mut app, _) = leaf_before(Camera::default().with_method(method))?;
        app.step(1)?;
        assert_eq!(app.frame().normal_at(8, 8).map(Vec3::round), Some(Vec3::Z));
    }
    Ok(())
}

#[test]
fn a_system_casts_a_ray() -> Result {
    let (mut app, leaf) = leaf_before(Camera::default())?;
    let cast = |rays: RayCast| rays.nearest(Ray3d::new(Vec3::Z, Vec3::NEG_Z), |_| true);
    let hit = app.world_mut().run_system_cached(cast)?;
    assert_eq!(hit.map(|hit| hit.entity), Some(leaf));
    Ok(())
}
