//! A camera and lights that show any model.

use std::f32::consts::FRAC_PI_2;

use rastrum::glam::DVec3;
use rastrum::prelude::*;

use crate::arguments::ViewOptions;

/// The entities that [`set_up`] spawned.
pub struct Studio {
    pub model: Entity,
    pub camera: Entity,
}

/// Spawns the model, lights, and a camera with orbit controls.
pub fn set_up(world: &mut World, model: &Model, options: &ViewOptions) -> Result<Studio> {
    let bounds = model.bounds();
    let mut camera = Camera::default()
        .with_background(options.background.clone())
        .with_tonemapping(options.tone_map.into())
        .with_refraction(true);
    if let (Some(wanted), Projection::Perspective { fov_y, .. }) =
        (options.fov, &mut camera.projection)
    {
        *fov_y = wanted;
    }
    let mut transform =
        camera.fit(bounds, options.from.as_vec3(), options.size.x as f32 / options.size.y as f32);
    // Zooming in, or an eye inside the model, comes far closer than a fitted camera does.
    if let Projection::Perspective { near, .. } = &mut camera.projection {
        *near *= 0.02;
    }
    let in_model = |point: DVec3| (point - model.offset()).as_vec3();
    let middle = if bounds.is_empty() { Vec3::ZERO } else { bounds.center() };
    let target = options.target.map_or(middle, in_model);
    if let Some(eye) = options.eye.map(in_model) {
        if eye == target {
            return Err("the eye is at the point that it looks at; give another --target".into());
        }
        transform = Transform::from_translation(eye).looking_at(target, Vec3::Y);
        // Indoors, most surfaces are in the key light's shadow.
        let is_indoors = eye.cmpgt(bounds.min).all() && eye.cmplt(bounds.max).all();
        if is_indoors && options.environment.is_none() {
            camera.exposure = 1.6;
        }
    }

    let model = model.spawn(&mut world.commands()).id();
    world.flush();
    let camera = world.spawn((camera, transform, OrbitControls::around(target))).id();
    match &options.environment {
        None => light_as_studio(world, camera),
        Some(path) if path.as_os_str() == "none" => {
            _ = world.spawn(Light::ambient(Color::BLACK, 0.0))
        }
        Some(path) => {
            // As in three.js and Blender, the middle of the panorama is towards +X.
            let turned = Transform::from_rotation(Quat::from_rotation_y(-FRAC_PI_2));
            world.spawn((EnvironmentLight::panorama(Texture::load(path)?), turned));
        }
    }
    if options.no_shadows {
        world.query::<&mut Light>().iter_mut(world).for_each(|mut light| light.shadows = false);
    }
    Ok(Studio { model, camera })
}

/// Lights that move with the camera, so that no view is from the dark side.
fn light_as_studio(world: &mut World, camera: Entity) {
    // A file's own lights may be of any strength, and would add to ours.
    let model_lights: Vec<_> = world.query_filtered::<Entity, With<Light>>().iter(world).collect();
    for entity in model_lights {
        world.entity_mut(entity).remove::<Light>();
    }
    // An environment casts no shadows, so a lamp stands where the studio's brightest one is.
    let key = Light::directional(Color::srgb(1.0, 0.97, 0.92), 0.3);
    let aim = Transform::IDENTITY.looking_to(-Vec3::new(-0.6, 0.65, 0.75), Vec3::Y);
    world.entity_mut(camera).insert(children![EnvironmentLight::studio(), (key, aim)]);
}
