//! Ray tracing and ray casting, checked against geometry, optics and the rasterizer.

mod agreement;
mod casting;
#[cfg(feature = "cli")]
mod command;
mod glass;
mod mirrors;
mod paths;
mod shadows;
mod trees;

use std::f32::consts::FRAC_PI_2;

use rastrum::prelude::*;

const SIDE: u32 = 64;
const BOTH_METHODS: [RenderMethod; 2] = [RenderMethod::RayTraced, RenderMethod::Hybrid];

/// A square picture with one sample a pixel, a black background and no ambient light.
struct Lab {
    app: App,
    camera: Entity,
}

impl Lab {
    fn new(method: RenderMethod, eye: Vec3, target: Vec3) -> Self {
        let mut app = App::headless(SIDE, SIDE);
        let camera = Camera::default()
            .with_method(method)
            .with_msaa(Msaa::Off)
            .with_background(Color::BLACK);
        let place = Transform::from_translation(eye).looking_at(target, Vec3::Y);
        let camera = app.world_mut().spawn((camera, place)).id();
        app.world_mut().spawn(Light::ambient(Color::BLACK, 0.0));
        Self { app, camera }
    }

    /// Looks down −Z from 5 along +Z, with parallel rays, at a square of side 4.
    fn head_on(method: RenderMethod) -> Self {
        let mut lab = Self::new(method, Vec3::Z * 5.0, Vec3::ZERO);
        lab.camera().projection = Projection::orthographic(4.0);
        lab
    }

    fn camera(&mut self) -> Mut<'_, Camera> {
        self.app.world_mut().get_mut(self.camera).unwrap()
    }

    fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.app.world_mut().spawn(bundle).id()
    }

    /// A one-sided square that faces along `normal`.
    fn card(&mut self, side: f32, material: Material, at: Vec3, normal: Vec3) -> Entity {
        let turn = match normal {
            Vec3::Z => Quat::from_rotation_x(FRAC_PI_2),
            _ => Quat::from_rotation_arc(Vec3::Y, normal.normalize()),
        };
        self.spawn((
            Mesh::plane(side),
            material,
            Transform::from_rotation(turn).with_translation(at),
        ))
    }

    fn sun(&mut self, color: Color, towards: Vec3) -> Entity {
        self.spawn((
            Light::directional(color, 1.0),
            Transform::IDENTITY.looking_to(towards, Vec3::Y),
        ))
    }

    fn draw(&mut self) -> &mut Self {
        self.app.step(1).unwrap();
        self
    }

    fn view(&self) -> View {
        *self.app.world().get(self.camera).unwrap()
    }

    /// In linear light.
    fn light(&self, pixel: UVec2) -> Vec3 {
        let colors = self.app.world().get::<ColorBuffer>(self.camera).unwrap();
        colors.color_at(pixel.x, pixel.y).unwrap().to_vec3()
    }

    /// The light at the pixel in which a point is seen.
    fn light_at(&self, point: Vec3) -> Vec3 {
        self.light(self.view().world_to_pixel(point).unwrap().as_uvec2())
    }

    fn ray(&self, pixel: UVec2) -> Ray3d {
        self.view().pixel_to_ray(pixel.as_vec2() + 0.5)
    }

    fn rays_traced(&self) -> usize {
        self.app.world().resource::<FrameStats>().rays_traced
    }
}

fn pixels() -> impl Iterator<Item = UVec2> {
    (0..SIDE * SIDE).map(|index| UVec2::new(index % SIDE, index / SIDE))
}

fn white() -> Material {
    Material::color(Color::WHITE)
}

fn mirror() -> Material {
    white().with_reflectivity(1.0)
}

fn glass(ior: f32) -> Material {
    white().with_transmission(1.0, ior)
}

/// Shows each point's own coordinates, from −10 to 10, as a colour from 0 to 1.
fn ruler() -> Material {
    Material::unlit(Color::WHITE)
        .with_surface(|point, surface| surface.color = marking(point.position).into())
}

fn marking(point: Vec3) -> Vec3 {
    point / 20.0 + 0.5
}

/// Solid where x is positive, and a hole elsewhere.
fn half_cut_out(color: Color) -> Material {
    Material::unlit(color)
        .with_alpha_mode(AlphaMode::Mask(0.5))
        .with_surface(|point, surface| surface.color.a = f32::from(point.position.x > 0.0))
}

#[track_caller]
fn assert_near(found: Vec3, expected: Vec3, tolerance: f32) {
    assert!(found.abs_diff_eq(expected, tolerance), "found {found}, expected {expected}");
}
