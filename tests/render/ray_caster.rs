//! The slow and obvious way to see a scene: every ray against every triangle, in 64-bit floats.

use rastrum::glam::{DMat3, DVec2, DVec3};
use rastrum::prelude::*;

use crate::support::{Direct, pixels};

/// A camera as textbooks give it.
#[derive(Clone, Copy, Debug)]
pub struct Eye {
    pub position: Vec3,
    pub gaze: Vec3,
    pub up: Vec3,
    pub volume: ViewVolume,
    pub perspective: bool,
}

impl Eye {
    /// At the origin, looking down −Z through a right angle, from 1 to 8.
    pub const SQUARE: Self = Self {
        position: Vec3::ZERO,
        gaze: Vec3::NEG_Z,
        up: Vec3::Y,
        volume: ViewVolume { left: -1.0, right: 1.0, bottom: -1.0, top: 1.0, near: 1.0, far: 8.0 },
        perspective: true,
    };

    /// The same camera for the engine, without anti-aliasing.
    pub fn bundle(&self) -> (Camera, Transform) {
        let projection = match self.perspective {
            true => Projection::PerspectiveOffAxis(self.volume),
            false => Projection::OrthographicOffAxis(self.volume),
        };
        let camera = Camera::default().with_projection(projection).with_msaa(Msaa::Off);
        (camera, Transform::from_translation(self.position).looking_to(self.gaze, self.up))
    }

    /// The ray through a point of the picture, from (0, 0) to (1, 1). Its parameter is depth.
    pub fn ray(&self, place: DVec2) -> (DVec3, DVec3) {
        let w = -self.gaze.as_dvec3().normalize();
        let u = self.up.as_dvec3().cross(w).normalize();
        let v = w.cross(u);
        let ViewVolume { left, right, bottom, top, near, .. } = self.volume;
        let between = |from: f32, to: f32, part| f64::from(from) + f64::from(to - from) * part;
        let sideways = u * between(left, right, place.x) + v * between(top, bottom, place.y);
        match self.perspective {
            true => (self.position.as_dvec3(), sideways / f64::from(near) - w),
            false => (self.position.as_dvec3() + sideways, -w),
        }
    }
}

struct Face {
    entity: Entity,
    corners: [DVec3; 3],
    double_sided: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub entity: Entity,
    pub depth: f64,
    /// The triangle's own, on the side that was hit.
    pub normal: DVec3,
    face: usize,
}

/// An app, and the same triangles in a plain list.
pub struct Twin {
    pub app: App,
    eye: Eye,
    faces: Vec<Face>,
}

impl Twin {
    pub fn new(width: u32, height: u32, eye: Eye) -> Self {
        let mut app = App::headless(width, height);
        app.spawn(eye.bundle());
        Self { app, eye, faces: Vec::new() }
    }

    pub fn add(&mut self, mesh: &Mesh, place: Transform, double_sided: bool) -> Entity {
        let material = Material::unlit(Color::WHITE).with_double_sided(double_sided);
        let entity = self.app.spawn((mesh.clone(), material, place));
        let (shear, scale) = (place.shear.as_dvec3(), place.scale.as_dvec3());
        let shear = DMat3::from_cols_array(&[1., 0., 0., shear.x, 1., 0., shear.y, shear.z, 1.]);
        for indices in mesh.indices().as_chunks::<3>().0 {
            let mut corners = indices.map(|index| {
                let local = mesh.positions()[index as usize].as_dvec3();
                place.rotation.as_dquat() * (scale * (shear * local)) + place.translation.as_dvec3()
            });
            // The outside of a mirrored solid is still its outside.
            if scale.element_product() < 0.0 {
                corners.reverse();
            }
            self.faces.push(Face { entity, corners, double_sided });
        }
        entity
    }

    /// Every triangle on a ray, by Möller and Trumbore's method, and whether it shows that side.
    pub fn hits(&self, origin: DVec3, direction: DVec3) -> impl Iterator<Item = (Hit, bool)> {
        self.faces.iter().enumerate().filter_map(move |(index, face)| {
            let [a, b, c] = face.corners;
            let normal = (b - a).cross(c - a);
            let (facing, swept) = (-direction.dot(normal), (origin - a).cross(direction));
            let (u, v) = ((c - a).dot(swept) / facing, -(b - a).dot(swept) / facing);
            (u >= 0.0 && v >= 0.0 && u + v <= 1.0).then(|| {
                let depth = (origin - a).dot(normal) / facing;
                let normal = normal.normalize() * facing.signum();
                let hit = Hit { entity: face.entity, depth, normal, face: index };
                (hit, facing > 0.0 || face.double_sided)
            })
        })
    }

    /// What the camera sees at a point of its picture.
    pub fn see(&self, place: DVec2) -> Option<Hit> {
        let (origin, direction) = self.eye.ray(place);
        let range = f64::from(self.eye.volume.near)..f64::from(self.eye.volume.far);
        let hits = self.hits(origin, direction);
        let seen = hits.filter(|(hit, shows)| *shows && range.contains(&hit.depth));
        seen.map(|(hit, _)| hit).min_by(|a, b| a.depth.total_cmp(&b.depth))
    }

    /// Draws, and returns the first pixel whose entity, depth or normal the rays contradict.
    ///
    /// The rasterizer rounds corners to a fine grid, so it may see what is a hair to one side.
    pub fn disagreement(&mut self) -> Option<String> {
        const HAIR: f64 = 0.02;
        let frame = self.app.draw();
        pixels(&frame).find_map(|(x, y)| {
            let centre = UVec2::new(x, y).as_dvec2() + 0.5;
            let see = |offset: DVec2| self.see((centre + offset * HAIR) / frame.size().as_dvec2());
            let found = (frame.entity_at(x, y), frame.depth_at(x, y), frame.normal_at(x, y));
            let expected = see(DVec2::ZERO);
            let agrees = |slack: f64| match (expected, found) {
                (Some(hit), (Some(entity), Some(depth), Some(normal))) => {
                    hit.entity == entity
                        && (hit.depth - f64::from(depth)).abs() < slack + 1e-4 * hit.depth.max(1.0)
                        && hit.normal.distance(normal.as_dvec3()) < 1e-2
                }
                (None, (None, None, None)) => true,
                _ => false,
            };
            if agrees(0.0) {
                return None;
            }
            let around = |steps: i32| {
                let line =
                    move || (-steps..=steps).map(move |step| f64::from(step) / f64::from(steps));
                line().flat_map(move |x| line().map(move |y| see(DVec2::new(x, y))))
            };
            let slopes = around(1).filter_map(|hit| Some((hit?.depth - expected?.depth).abs()));
            let face = |hit: Option<Hit>| hit.map(|hit| hit.face);
            // Many rays, so that no sliver passes between them.
            let is_on_an_edge = || around(30).any(|hit| face(hit) != face(expected));
            (!agrees(slopes.fold(0.0, f64::max)) && !is_on_an_edge())
                .then(|| format!("({x}, {y}) shows {found:?}, but a ray finds {expected:?}"))
        })
    }
}

/// The same triangles with no shared vertices, so that each has its own normal throughout.
pub fn faceted(mesh: &Mesh) -> Mesh {
    let corners: Vec<_> =
        mesh.indices().iter().map(|&index| mesh.positions()[index as usize]).collect();
    soup(&corners)
}

/// A triangle for every three corners.
pub fn soup(corners: &[Vec3]) -> Mesh {
    let indices: Vec<u32> = (0..corners.len() as u32).collect();
    Mesh::triangles(corners, indices.as_chunks().0).unwrap()
}
