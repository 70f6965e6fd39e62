//! A camera and lights that show any model.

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
    // Halfway between black and white, so that a model of either colour stands out.
    let mut camera = Camera::default().with_background(Color::srgb_u8(84, 92, 106));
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
        if eye.cmpgt(bounds.min).all() && eye.cmplt(bounds.max).all() {
            camera.exposure = 1.6;
        }
    }

    let model = model.spawn(&mut world.commands()).id();
    world.flush();
    // A file's own lights may be of any strength, and would add to ours.
    let model_lights: Vec<_> = world.query_filtered::<Entity, With<Light>>().iter(world).collect();
    for entity in model_lights {
        world.entity_mut(entity).remove::<Light>();
    }
    world.spawn(Light::hemisphere(Color::WHITE, Color::srgb(0.72, 0.68, 0.64), 0.3));
    let camera =
        world.spawn((camera, transform, OrbitControls::around(target), camera_lights())).id();
    Ok(Studio { model, camera })
}

/// Lights that move with the camera, so that no view is from the dark side. Only the key light
/// casts shadows: the other two reach into rooms, and give each wall there a shade of its own.
fn camera_lights() -> impl Bundle {
    let from = |x, y, z| Transform::IDENTITY.looking_to(-Vec3::new(x, y, z), Vec3::Y);
    let fill = |color, intensity| Light::directional(color, intensity).with_shadows(false);
    children![
        (Light::directional(Color::srgb(1.0, 0.97, 0.92), 0.62), from(-0.55, 0.7, 0.8)),
        (fill(Color::srgb(0.92, 0.96, 1.0), 0.32), from(0.9, 0.1, 0.5)),
        (fill(Color::WHITE, 0.12), from(-0.4, 0.8, 0.5)),
    ]
}
