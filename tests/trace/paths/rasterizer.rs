//! The rasterizer's approximations, held to the path tracer's pictures. Bounds are in linear light, where white is 1:
//! first on the mean difference between blocks of pixels, and then on the greatest.

use rastrum::AmbientOcclusion;
use rastrum::prelude::*;

use super::{Picture, ball_on_floor, grey, pbr};
use crate::Lab;

/// The picture by paths with one bounce, and then by the rasterizer, both cut off at white.
fn both(lab: &mut Lab) -> [Picture; 2] {
    [RenderMethod::PathTraced, RenderMethod::ZBuffer].map(|method| {
        let mut camera = lab.camera();
        camera.method = method;
        camera.ray_bounces = 1;
        camera.msaa = Msaa::Sample9;
        Picture(lab.picture().0.iter().map(|light| light.min(Vec3::ONE)).collect())
    })
}

fn ball(material: Material) -> Lab {
    let mut lab = Lab::paths_head_on(128);
    lab.spawn((Mesh::sphere(1.9), material));
    lab
}

#[test]
fn environment_light_is_near_the_truth() {
    let paint = Material::color(Color::linear_rgb(0.7, 0.3, 0.1));
    for (material, mean, greatest) in [
        (paint.clone(), 0.004, 0.02),
        (paint.clone().with_metallic_roughness(0.0, 0.4), 0.008, 0.07),
        (paint.clone().with_metallic_roughness(1.0, 0.1), 0.025, 0.2),
        (paint.clone().with_metallic_roughness(1.0, 0.5), 0.025, 0.2),
        (paint.with_metallic_roughness(0.0, 0.7).with_clearcoat(1.0, 0.2), 0.008, 0.07),
    ] {
        let mut lab = ball(material);
        lab.spawn(EnvironmentLight::studio());
        let [traced, rasterized] = both(&mut lab);
        rasterized.assert_like(&traced, 4, mean, greatest);
    }
}

/// Under a punctual light, the rasterizer leaves out what several microfacets reflect.
#[test]
fn a_suns_highlights_are_near_the_truth() {
    for material in [
        pbr(0.0, 0.5),
        pbr(1.0, 0.35),
        pbr(1.0, 0.3).with_anisotropy(0.5, 0.4),
        pbr(0.0, 0.6).with_clearcoat(1.0, 0.3),
    ] {
        let mut lab = ball(material);
        lab.sun(grey(0.5), vec3(1.0, -1.0, -1.5));
        let [traced, rasterized] = both(&mut lab);
        rasterized.assert_like(&traced, 4, 0.02, 0.08);
    }
}

#[test]
fn ambient_occlusion_is_near_the_truth() {
    let mut lab = Lab::paths(128, vec3(2.0, 5.0, 4.0), Vec3::ZERO);
    lab.spawn((Mesh::plane(40.0), crate::white()));
    lab.spawn((Mesh::cuboid(2.0, 0.5, 2.0), crate::white(), Transform::from_xyz(0.0, 0.25, 0.0)));
    lab.spawn(Light::ambient(Color::WHITE, 1.0));
    let [_, flat] = both(&mut lab);
    let camera = lab.camera;
    lab.app.world_mut().entity_mut(camera).insert(AmbientOcclusion::default().with_radius(2.0));
    let [traced, rasterized] = both(&mut lab);
    rasterized.assert_like(&traced, 4, 0.03, 0.25);
    assert!(rasterized.differences(&traced, 4).0 < flat.differences(&traced, 4).0 * 0.7);
}

#[test]
fn soft_shadows_are_near_the_truth() {
    let place = Transform::from_xyz(-4.0, 6.0, -2.0).looking_at(Vec3::ZERO, Vec3::Y);
    for light in [
        Light::directional(Color::WHITE, 2.0).with_radius(0.15),
        Light::point(Color::WHITE, 100.0).with_radius(1.0),
    ] {
        let mut lab = ball_on_floor(64, Material::color(grey(0.5)));
        let light = light.with_shadows(true).with_shadow_map_size(512);
        let entity = lab.spawn((light, place));
        let [traced, soft] = both(&mut lab);
        soft.assert_like(&traced, 2, 0.01, 0.15);
        lab.app.world_mut().entity_mut(entity).insert(light.with_radius(0.0));
        let [_, hard] = both(&mut lab);
        assert!(soft.differences(&traced, 2).0 < hard.differences(&traced, 2).0 * 0.6);
    }
}
