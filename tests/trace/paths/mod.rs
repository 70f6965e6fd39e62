//! Path tracing, checked against scenes whose light is known, and the rasterizer checked against that.

mod camera;
mod energy;
mod lights;
mod materials;
mod rasterizer;

use rastrum::PathTracing;
use rastrum::prelude::*;

use crate::{Lab, SIDE, pixels};

impl Lab {
    fn paths(samples: u32, eye: Vec3, target: Vec3) -> Self {
        let mut lab = Self::new(RenderMethod::PathTraced, eye, target);
        lab.camera().path_tracing = PathTracing::default().with_samples(samples);
        lab
    }

    /// As [`Lab::head_on`].
    fn paths_head_on(samples: u32) -> Self {
        let mut lab = Self::paths(samples, Vec3::Z * 5.0, Vec3::ZERO);
        lab.camera().projection = Projection::orthographic(4.0);
        lab
    }

    fn picture(&mut self) -> Picture {
        self.draw();
        Picture(pixels().map(|pixel| self.light(pixel)).collect())
    }

    /// Surrounds the scene with an even light of 1, which the camera sees too.
    fn furnace(&mut self) {
        self.spawn(EnvironmentLight::gradient(Color::WHITE, Color::WHITE, Color::WHITE));
        self.camera().background = Background::Environment { blur: 0.0 };
    }
}

/// Linear light, row by row.
#[derive(PartialEq)]
struct Picture(Vec<Vec3>);

impl Picture {
    fn mean(&self) -> Vec3 {
        self.mean_where(|_| true)
    }

    /// Of the pixels whose centres pass a test. Those run from −1 to 1, rightwards and up.
    fn mean_where(&self, test: impl Fn(Vec2) -> bool) -> Vec3 {
        let place =
            |pixel: UVec2| ((pixel.as_vec2() + 0.5) / SIDE as f32 * 2.0 - 1.0) * vec2(1.0, -1.0);
        let chosen: Vec<_> =
            pixels().zip(&self.0).filter(|(pixel, _)| test(place(*pixel))).collect();
        assert!(!chosen.is_empty());
        (chosen.iter().map(|(_, light)| light.as_dvec3()).sum::<DVec3>() / chosen.len() as f64)
            .as_vec3()
    }

    /// The mean and the greatest difference in any channel, between the means of square blocks.
    fn differences(&self, other: &Self, block: u32) -> (f32, f32) {
        let across = SIDE / block;
        let mut sums = vec![Vec3::ZERO; (across * across) as usize];
        for (pixel, (own, other)) in pixels().zip(self.0.iter().zip(&other.0)) {
            sums[(pixel.y / block * across + pixel.x / block) as usize] +=
                (own - other) / (block * block) as f32;
        }
        let all = sums.iter().map(|sum| sum.abs().max_element());
        (all.clone().sum::<f32>() / sums.len() as f32, all.fold(0.0, f32::max))
    }

    #[track_caller]
    fn assert_like(&self, other: &Self, block: u32, mean_bound: f32, greatest_bound: f32) {
        let (mean, greatest) = self.differences(other, block);

        assert!(
            mean <= mean_bound && greatest <= greatest_bound,
            "they differ by {mean} on average, and by {greatest} at most"
        );
    }
}

fn grey(light: f32) -> Color {
    Color::linear_rgb(light, light, light)
}

fn pbr(metallic: f32, roughness: f32) -> Material {
    crate::white().with_metallic_roughness(metallic, roughness)
}

/// A ball of some material on a grey floor.
fn ball_on_floor(samples: u32, material: Material) -> Lab {
    let mut lab = Lab::paths(samples, vec3(0.0, 3.0, 4.5), Vec3::Y * 0.6);
    lab.spawn((Mesh::plane(40.0), Material::color(grey(0.5))));
    lab.spawn((Mesh::sphere(1.0), material, Transform::from_xyz(0.0, 1.0, 0.0)));
    lab
}
