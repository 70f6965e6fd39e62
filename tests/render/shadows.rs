//! Shadows, against the geometry of what blocks the light.

use std::f32::consts::FRAC_1_SQRT_2;

use rastrum::prelude::*;

use crate::coverage::ALL_MSAA;
use crate::support::*;

const AMBIENT: f32 = 0.1;

fn lamps(scale: f32) -> [Light; 3] {
    let intensity = 16.0 * scale * scale;
    let lights = [
        Light::directional(Color::WHITE, 0.8),
        Light::point(Color::WHITE, intensity),
        Light::spot(Color::WHITE, intensity, 0.9, 1.0),
    ];
    lights.map(|light| light.with_shadows(true))
}

/// A floor under a lamp, with every length multiplied by `scale`.
struct Yard {
    app: App,
    camera: Entity,
    floor: Entity,
    lamp: Entity,
    scale: f32,
}

impl Yard {
    fn new(light: Light, lamp_at: Vec3, scale: f32) -> Self {
        let mut app = App::headless(160, 120);
        let facing =
            |at: Vec3| Transform::from_translation(at * scale).looking_at(Vec3::ZERO, Vec3::Y);
        let camera = Camera::default().with_msaa(Msaa::Off);
        let camera = app.spawn((camera, facing(Vec3::new(-2.0, 3.0, 3.0))));
        app.spawn(Light::ambient(Color::WHITE, AMBIENT));
        let lamp = app.spawn((light, facing(lamp_at)));
        let floor = app.spawn((Mesh::plane(12.0 * scale), Material::color(Color::WHITE)));
        Self { app, camera, floor, lamp, scale }
    }

    fn add(&mut self, mesh: Mesh, position: Vec3) -> Entity {
        let place =
            Transform::from_translation(position * self.scale).with_scale(Vec3::splat(self.scale));
        self.app.spawn((mesh, Material::color(Color::WHITE), place))
    }

    /// The picture with the lamp's shadows, and without.
    fn draw_both(&mut self) -> [Frame; 2] {
        [true, false].map(|shadows| {
            self.app.world_mut().get_mut::<Light>(self.lamp).unwrap().shadows = shadows;
            self.app.draw()
        })
    }

    /// Checks that the floor is dark just where `blocker` hides the lamp. The outline may be a few
    /// texels out, but not where the blocker stands on the floor.
    #[track_caller]
    fn check_shadow_of(&mut self, blocker: Aabb3d) {
        const BLUR: f32 = 0.2;
        let [shadowed, bare] = self.draw_both();
        let world = self.app.world();
        let (view, kind) =
            (world.get::<View>(self.camera).unwrap(), world.get::<Light>(self.lamp).unwrap().kind);
        let lamp = world.get::<Transform>(self.lamp).unwrap().translation / self.scale;
        let mut dark = 0;
        for pixel in shadowed.pixels_of(self.floor) {
            let ray = view.pixel_to_ray(pixel.as_vec2() + 0.5);
            let point =
                ray.get_point(ray.intersect_plane(Vec3::ZERO, Vec3::Y).unwrap()) / self.scale;
            let around = [(-BLUR, -BLUR), (-BLUR, BLUR), (BLUR, -BLUR), (BLUR, BLUR)]
                .map(|(x, z)| point + Vec3::new(x, 0.0, z));
            let blocked = around.map(|point| {
                crosses(
                    blocker,
                    point,
                    if kind == LightKind::Directional { lamp * 1e3 } else { lamp - point },
                )
            });
            let expected = match blocked {
                [true, true, true, true] => Vec3::splat(AMBIENT),
                [false, false, false, false] => bare.color_at(pixel.x, pixel.y).unwrap().to_vec3(),
                _ => continue,
            };
            dark += u32::from(blocked[0]);
            let found = shadowed.pixel(pixel.x, pixel.y);
            assert!(
                shows(&shadowed, pixel.into(), expected),
                "{kind:?} ×{}: {found:?} at {point}, not {expected}",
                self.scale
            );
        }
        assert!(dark > 100, "{kind:?}: only {dark} pixels are in shadow");
    }
}

/// Whether the segment from `start` along `step` meets a box.
fn crosses(bounds: Aabb3d, start: Vec3, step: Vec3) -> bool {
    let (a, b) = ((bounds.min - start) / step, (bounds.max - start) / step);
    a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(1.0)
}

fn cube_at(centre: Vec3, side: f32) -> Aabb3d {
    Aabb3d { min: centre - side / 2.0, max: centre + side / 2.0 }
}

#[test]
fn a_shadow_starts_at_the_foot_of_its_caster_and_falls_where_rays_say_at_any_scale() {
    for scale in [0.01, 1.0, 1000.0] {
        for light in lamps(scale) {
            let mut yard = Yard::new(light, Vec3::new(3.0, 3.5, -1.0), scale);
            yard.add(Mesh::cube(1.0), Vec3::Y * 0.5);
            yard.check_shadow_of(cube_at(Vec3::Y * 0.5, 1.0));
        }
    }
}

#[test]
fn nothing_convex_shadows_itself_at_any_scale_or_slope() {
    for scale in [0.01, 1.0, 1000.0] {
        for (light, height) in
            lamps(scale).into_iter().flat_map(|it| [0.1, 1.0, 5.0].map(|y| (it, y)))
        {
            for mesh in [Mesh::plane(12.0), Mesh::sphere(1.2), Mesh::cube(1.5)] {
                let mut yard = Yard::new(light, Vec3::new(-3.0, height, 1.0), scale);
                yard.app.world_mut().despawn(yard.floor);

                yard.add(mesh, Vec3::ZERO);
                let [shadowed, bare] = yard.draw_both();
                for (x, y) in pixels(&bare) {
                    let expected = bare.color_at(x, y).unwrap();
                    assert!(
                        shows(&shadowed, (x, y), expected.to_vec3()),
                        "{:?} ×{scale} from {height}: ({x}, {y}) is {:?}, not {:?}",
                        light.kind,
                        shadowed.pixel(x, y),
                        bare.pixel(x, y),
                    );
                }
            }
        }
    }
}

#[test]
fn a_caster_outside_the_view_still_casts() {
    for light in lamps(1.0) {
        let mut yard = Yard::new(light, Vec3::new(0.5, 9.0, 0.3), 1.0);
        let centre = Vec3::new(0.3, 5.0, 0.2);
        let caster = yard.add(Mesh::cube(0.8), centre);
        yard.check_shadow_of(cube_at(centre, 0.8));
        assert!(!yard.app.world().get::<VisibleEntities>(yard.camera).unwrap().contains(caster));
    }
}

#[test]
fn a_point_light_casts_in_every_direction_with_no_seam_between_its_maps() {
    for gaze in [Vec3::X, Vec3::Y, Vec3::Z, Vec3::ONE].into_iter().flat_map(|it| [it, -it]) {
        let mut app = App::headless(48, 48);
        let camera = Camera::default().with_projection(Projection::perspective(1.8));
        app.spawn((camera, Transform::from_translation(gaze).looking_to(gaze, Vec3::Y)));
        app.spawn(Light::ambient(Color::WHITE, AMBIENT));
        app.spawn(lamps(1.0)[1]);
        app.spawn((Mesh::cube(6.0), Material::color(Color::WHITE).with_double_sided(true)));
        assert!(app.draw().pixels().iter().all(|pixel| pixel[0] > 160), "{gaze}");
        app.spawn(Mesh::sphere(0.5));
        assert_all_show(&app.draw(), Vec3::splat(AMBIENT));
    }
}

/// A glossy sheet, a sun that comes from the left, and a caster out of view that shades x < 16.
fn half_shaded(msaa: Msaa) -> (App, Entity, Entity) {
    let mut app = flat_app(32, 32, msaa);
    app.spawn(Light::ambient(Color::WHITE, AMBIENT));
    app.spawn((Light::directional(Color::WHITE, 0.5), facing_origin(-1.0, 0.0, 1.0)));
    let glossy = Material::color(Color::WHITE).with_specular(Color::WHITE * 0.5, 2.0);
    let receiver = app.spawn((sheet(32, 60.0), glossy));
    let caster = app.spawn(card([-99.0, -99.0], [-34.0, 99.0], 10.0));
    (app, receiver, caster)
}

/// `N·L` is cos 45°, and `(N·H)²` is cos² 22.5°.
const SUNLIT: f32 = AMBIENT + 0.5 * (FRAC_1_SQRT_2 + 0.5 * 0.853_55);

#[test]
fn a_shadow_takes_diffuse_and_specular_light_but_not_ambient_and_its_edge_is_soft() {
    for msaa in ALL_MSAA {
        let (mut app, _, caster) = half_shaded(msaa);
        app.insert(caster, Transform::from_rotation(Quat::from_rotation_z(0.1)));
        let frame = app.draw();
        assert_shows(&frame, (4, 16), Vec3::splat(AMBIENT));
        assert_shows(&frame, (28, 16), Vec3::splat(SUNLIT));
        let between = pixels(&frame).filter(|&at| {
            !shows(&frame, at, Vec3::splat(AMBIENT)) && !shows(&frame, at, Vec3::splat(SUNLIT))
        });
        assert!(between.count() >= 16, "{msaa:?}");
    }
}

#[test]
fn entities_and_their_children_can_opt_out_of_casting_and_of_receiving() {
    for option in 0..3 {
        let (mut app, receiver, caster) = half_shaded(Msaa::Sample4);
        let (child, parent) = match option {
            0 => (caster, app.spawn(NotShadowCaster)),
            1 => (caster, app.spawn(Visibility::Hidden)),
            _ => (receiver, app.spawn(NotShadowReceiver)),
        };
        assert_shows(&app.draw(), (4, 16), Vec3::splat(AMBIENT));
        app.insert(child, ChildOf(parent));
        assert_all_show(&app.draw(), Vec3::splat(SUNLIT));
    }
}

#[test]
fn light_passes_through_the_holes_of_a_cut_out() {
    let (mut app, _, caster) = half_shaded(Msaa::Sample4);
    let holed = Material::default().with_alpha_mode(AlphaMode::Mask(0.5));
    app.insert(
        caster,
        holed.with_surface(|point, surface| surface.color.a = f32::from(point.position.y > -16.0)),
    );
    let frame = app.draw();
    assert_shows(&frame, (4, 4), Vec3::splat(AMBIENT));
    assert_shows(&frame, (4, 28), Vec3::splat(SUNLIT));
}

#[test]
fn transparent_and_custom_surfaces_receive_shadows() {
    let glass = Material::color(Color::WHITE.with_alpha(0.5));
    let custom = |material: Material| material.with_lighting(|_, light| light.color);
    let cases = [
        (glass.clone(), 0.5, 0.353_55),
        (custom(glass), 0.5, 0.5),
        (custom(Material::color(Color::WHITE)), 1.0, 0.5),
    ];
    for (material, alpha, sunlight) in cases {
        let (mut app, receiver, _) = half_shaded(Msaa::Sample4);
        app.insert(receiver, material);
        let frame = app.draw();
        assert_shows(&frame, (4, 16), Vec3::splat(AMBIENT * alpha));
        assert_shows(&frame, (28, 16), Vec3::splat((AMBIENT + sunlight) * alpha));
    }
}

#[test]
fn past_eight_lights_the_rest_shine_without_shadows_and_say_so_once() {
    let (mut app, receiver, _) = half_shaded(Msaa::Off);
    app.insert(receiver, Material::color(Color::WHITE));
    for _ in 0..9 {
        app.spawn((Light::directional(Color::WHITE, 0.1), facing_origin(-1.0, 0.0, 1.0)));
    }
    app.step(3).unwrap();
    assert_shows(app.frame(), (4, 16), Vec3::splat(AMBIENT + 0.2 * FRAC_1_SQRT_2));
    assert!(matches!(&app.warnings()[..], [only] if only.contains("more than 8 lights")));
}
