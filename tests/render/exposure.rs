//! Light in physical units, whose range is far from that of a picture.

use rastrum::prelude::*;

use crate::support::*;

/// Every kind of light and surface, with all light multiplied by `unit` and exposed for that.
fn draw(unit: f32, method: RenderMethod) -> Result<Frame> {
    let mut app = App::headless(96, 64);
    let sky = Background::Gradient {
        zenith: Color::BLUE * unit,
        horizon: Color::WHITE * unit,
        nadir: Color::BLACK,
    };
    let camera = Camera::default()
        .with_method(method)
        .with_background(sky)
        .with_fog(Fog::exponential(Color::GREEN * unit, 0.05))
        .with_exposure(1.0 / unit);
    app.spawn((camera, facing_origin(0.0, 1.5, 5.0)));
    app.spawn(Light::ambient(Color::WHITE, 0.1 * unit));
    app.spawn((Light::directional(Color::WHITE, 0.6 * unit), facing_origin(2.0, 3.0, 1.0)));
    app.spawn((Light::point(Color::RED, unit), Transform::from_xyz(-1.0, 1.0, 2.0)));
    app.spawn((Mesh::plane(9.0), Material::default().with_reflectivity(0.3)));
    let white = Material::color(Color::WHITE);
    let materials = [
        white.clone().with_emissive(Color::RED * (0.3 * unit)),
        Material::color(Color::WHITE.with_alpha(0.5)),
        white.with_lighting(|_, light| light.color * 0.5),
    ];
    for (material, x) in materials.into_iter().zip([-1.5, 0.0, 1.5]) {
        app.spawn((Mesh::cube(1.0), material, Transform::from_xyz(x, 0.5, 0.0)));
    }
    let line = Mesh::lines([Vec3::new(-2.0, 1.5, 0.0), Vec3::new(2.0, 1.5, 0.0)], [[0, 1]])?;
    app.spawn((line, Material::color(Color::RED * (0.5 * unit))));
    let fade =
        move |mut post: PostProcess| post.map(|pixel| pixel.color().mix(Color::WHITE * unit, 0.1));
    app.add_systems(Render, fade.in_set(Stage::PostProcess));
    Ok(app.draw())
}

#[test]
fn the_unit_of_light_does_not_matter_if_the_exposure_suits_it() -> Result {
    for method in [RenderMethod::ZBuffer, RenderMethod::RayTraced] {
        let expected = draw(1.0, method)?;
        for unit in [1e-7, 2e5, 1e9] {
            let found = draw(unit, method)?;
            let bytes = found.as_bytes().iter().zip(expected.as_bytes());
            let worst = bytes.map(|(a, b)| a.abs_diff(*b)).max();
            assert!(worst <= Some(1), "{method:?} in units of {unit}: off by {worst:?}");
        }
    }
    Ok(())
}
