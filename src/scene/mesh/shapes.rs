//! Ready-made meshes. All are centred on the origin, with Y as their axis, and have normals and UVs.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Vec2, Vec3};

use super::{Mesh, Topology};
use crate::error::Error;
use crate::limits::check_triangle_count;
use crate::math::{acos, atan2, sin_cos};

/// Segments in a full circle, by default.
const ROUND: u32 = 48;

impl Mesh {
    /// A cube with sides of this length. Each face shows the whole texture.
    pub fn cube(side: f32) -> Self {
        Self::cuboid(side, side, side)
    }

    /// A box with these lengths along X, Y and Z. Each face shows the whole texture.
    pub fn cuboid(x: f32, y: f32, z: f32) -> Self {
        let size = Vec3::new(x, y, z).abs();
        let mut shape = Shape::default();
        let sides =
            [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z].map(|normal| (normal, Vec3::NEG_Y));
        for (normal, down) in
            sides.into_iter().chain([(Vec3::Y, Vec3::Z), (Vec3::NEG_Y, Vec3::NEG_Z)])
        {
            shape.add_grid(1, 1, |column, row| {
                let uv = Vec2::new(column as f32, row as f32);
                let corner = normal * 0.5 + normal.cross(down) * (uv.x - 0.5) + down * (uv.y - 0.5);
                (corner * size, normal, uv)
            });
        }
        shape.into_mesh()
    }

    /// A square with sides of this length, facing +Y. The top of its texture is towards −Z.
    pub fn plane(side: f32) -> Self {
        Self::subdivided_plane(side, side, 0)
    }

    /// The same with these lengths along X and Z, and cut up by this many lines each way, up to 2,047.
    pub fn subdivided_plane(x: f32, z: f32, subdivisions: u32) -> Self {
        let cells = subdivisions.min(2047) + 1;
        let mut shape = Shape::default();
        shape.add_grid(cells, cells, |column, row| {
            let uv = Vec2::new(column as f32, row as f32) / cells as f32;
            (Vec3::new((uv.x - 0.5) * x, 0.0, (uv.y - 0.5) * z), Vec3::Y, uv)
        });
        shape.into_mesh()
    }

    /// An upright rectangle, facing +Z.
    pub fn rectangle(width: f32, height: f32) -> Self {
        let mut shape = Shape::default();
        shape.add_grid(1, 1, |column, row| {
            let uv = Vec2::new(column as f32, row as f32);
            (Vec3::new((uv.x - 0.5) * width, (0.5 - uv.y) * height, 0.0), Vec3::Z, uv)
        });
        shape.into_mesh()
    }

    /// A ball. Its texture wraps round it like a map of the world.
    pub fn sphere(radius: f32) -> Self {
        Self::with_segments(ROUND).sphere(radius)
    }

    /// A closed cylinder.
    pub fn cylinder(radius: f32, height: f32) -> Self {
        Self::with_segments(ROUND).cylinder(radius, height)
    }

    /// A closed cone with its tip up.
    pub fn cone(radius: f32, height: f32) -> Self {
        Self::with_segments(ROUND).cone(radius, height)
    }

    /// A ring lying flat: a tube of `tube_radius` round a circle of `radius`.
    pub fn torus(radius: f32, tube_radius: f32) -> Self {
        Self::with_segments(ROUND).torus(radius, tube_radius)
    }

    /// A cylinder of this `length` with half a ball on each end.
    pub fn capsule(radius: f32, length: f32) -> Self {
        Self::with_segments(ROUND).capsule(radius, length)
    }

    /// A disc, facing +Z. It shows the middle of its texture.
    pub fn circle(radius: f32) -> Self {
        Self::with_segments(ROUND).circle(radius)
    }

    /// The round shapes with this many segments in a full circle, from 3 to 1,024, in place of 48.
    ///
    /// ```
    /// # use rastrum::prelude::*;
    /// let nut = Mesh::with_segments(6).cylinder(0.5, 0.3);
    /// ```
    pub fn with_segments(segments: u32) -> RoundShapes {
        RoundShapes { segments: segments.clamp(3, 1024) }
    }

    /// A ball of nearly equal triangles: an icosahedron with this many more vertices on each edge, up to 255.
    pub fn icosphere(radius: f32, subdivisions: u32) -> Self {
        let steps = subdivisions.min(255) + 1;
        // Ten corners zigzag round the equator, between the poles.
        let ring = |index: u32| {
            let Vec2 { x, y: z } = -on_circle((index % 10) as f32 / 10.0 * TAU);
            Vec3::new(x, [0.5, -0.5][index as usize % 2], z).normalize()
        };
        let mut shape = Shape::default();
        for index in 0..10 {
            let [a, b, c] = [index, index + 1, index + 2].map(ring);
            let faces = if index % 2 == 0 {
                [[a, b, c], [a, c, Vec3::Y]]
            } else {
                [[a, c, b], [c, a, Vec3::NEG_Y]]
            };
            faces
                .into_iter()
                .for_each(|face| shape.add_spherical_triangle(face, steps, radius.abs()));
        }
        shape.into_mesh()
    }

    /// The surface `position(uv)` for UVs from 0 to 1, as a grid of `columns` × `rows` cells.
    ///
    /// Its front is the side from which U runs to the right and V downwards. Its normals are
    /// smooth and follow later edits. Fails if the grid is empty or too large, or if a position
    /// is not finite.
    ///
    /// ```
    /// # use rastrum::prelude::*;
    /// let saddle = Mesh::parametric(32, 32, |uv| {
    ///     let (x, z) = (uv.x - 0.5, uv.y - 0.5);
    ///     Vec3::new(x, x * x - z * z, z)
    /// })?;
    /// # Ok::<(), rastrum::Error>(())
    /// ```
    pub fn parametric(
        columns: u32,
        rows: u32,
        mut position: impl FnMut(Vec2) -> Vec3,
    ) -> Result<Self, Error> {
        if columns == 0 || rows == 0 {
            return Err(Error::invalid(format!(
                "a parametric surface of {columns}×{rows} cells is empty; each side needs at least 1"
            )));
        }
        check_triangle_count((columns as usize).saturating_mul(rows as usize).saturating_mul(2))?;
        let mut shape = Shape::default();
        shape.add_grid(columns, rows, |column, row| {
            let uv = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
            (position(uv), Vec3::ZERO, uv)
        });
        Self::triangles(shape.positions, shape.triangles)?.with_uvs(shape.uvs)
    }
}

/// Makes round shapes with a chosen number of segments. See [`Mesh::with_segments`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct RoundShapes {
    segments: u32,
}

impl RoundShapes {
    /// See [`Mesh::sphere`].
    pub fn sphere(self, radius: f32) -> Mesh {
        Shape::revolved(
            self.segments,
            &[arc(Vec2::ZERO, radius, 0.0, PI, (self.segments / 2).max(2))],
        )
    }

    /// See [`Mesh::cylinder`].
    pub fn cylinder(self, radius: f32, height: f32) -> Mesh {
        let top = Vec2::new(radius, height / 2.0);
        let bottom = Vec2::new(radius, -height / 2.0);
        Shape::revolved(
            self.segments,
            &[
                straight(top.with_x(0.0), top),
                straight(top, bottom),
                straight(bottom, bottom.with_x(0.0)),
            ],
        )
    }

    /// See [`Mesh::cone`].
    pub fn cone(self, radius: f32, height: f32) -> Mesh {
        let tip = Vec2::new(0.0, height / 2.0);
        let rim = Vec2::new(radius, -height / 2.0);
        // Rings that crowd towards the tip keep its ambiguous normal from streaking the side.
        let normal = straight(tip, rim)[0].1;
        let side = [0.0, 0.03, 0.1, 0.25, 0.5, 1.0].map(|along| (tip.lerp(rim, along), normal));
        Shape::revolved(self.segments, &[side.to_vec(), straight(rim, rim.with_x(0.0))])
    }

    /// See [`Mesh::torus`].
    pub fn torus(self, radius: f32, tube_radius: f32) -> Mesh {
        Shape::revolved(
            self.segments,
            &[arc(Vec2::new(radius, 0.0), tube_radius, 0.0, TAU, (self.segments / 2).max(3))],
        )
    }

    /// See [`Mesh::capsule`].
    pub fn capsule(self, radius: f32, length: f32) -> Mesh {
        let end = Vec2::new(0.0, length / 2.0);
        let top = arc(end, radius, 0.0, FRAC_PI_2, self.segments.div_ceil(4));
        Shape::revolved(
            self.segments,
            &[[top, arc(-end, radius, FRAC_PI_2, PI, self.segments.div_ceil(4))].concat()],
        )
    }

    /// See [`Mesh::circle`].
    pub fn circle(self, radius: f32) -> Mesh {
        let rim =
            (0..self.segments).map(|step| on_circle(step as f32 / self.segments as f32 * TAU));
        let points: Vec<Vec2> = rim.chain([Vec2::ZERO]).collect();
        let shape = Shape {
            positions: points.iter().map(|point| point.extend(0.0) * radius.abs()).collect(),
            normals: vec![Vec3::Z; points.len()],
            uvs: points.iter().map(|point| Vec2::new(point.x, -point.y) / 2.0 + 0.5).collect(),
            triangles: (0..self.segments)
                .map(|at| [self.segments, (at + 1) % self.segments, at])
                .collect(),
        };
        shape.into_mesh()
    }
}

/// Points and normals from the top of a shape to its bottom; x is the distance from the axis.
type Profile = Vec<(Vec2, Vec2)>;

fn straight(from: Vec2, to: Vec2) -> Profile {
    let normal = (to - from).perp().normalize_or_zero();
    vec![(from, normal), (to, normal)]
}

/// Part of a circle, between two angles from straight up.
fn arc(centre: Vec2, radius: f32, from: f32, to: f32, segments: u32) -> Profile {
    let point = |step| {
        let normal = on_circle(from + (to - from) * (step as f32 / segments as f32));
        (centre + normal * radius.abs(), normal)
    };
    (0..=segments).map(point).collect()
}

/// Sine and cosine, exactly zero at quarter turns so that seams and poles close.
fn on_circle(angle: f32) -> Vec2 {
    Vec2::from(sin_cos(angle)).map(|value| if value.abs() < 1e-6 { 0.0 } else { value })
}

#[derive(Default)]
struct Shape {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    triangles: Vec<[u32; 3]>,
}

impl Shape {
    /// Adds a sheet whose `vertex(column, row)` gives a position, a normal and a UV.
    fn add_grid(
        &mut self,
        columns: u32,
        rows: u32,
        mut vertex: impl FnMut(u32, u32) -> (Vec3, Vec3, Vec2),
    ) {
        for row in 0..=rows {
            for column in 0..=columns {
                let (position, normal, uv) = vertex(column, row);
                let here = self.positions.len() as u32;
                self.positions.push(position);
                self.normals.push(normal);
                self.uvs.push(uv);
                if row > 0 && column > 0 {
                    let above = here - (columns + 1);
                    self.triangles.extend([[above - 1, here - 1, here], [above - 1, here, above]]);
                }
            }
        }
    }

    /// Adds the part of a ball between three unit directions, cut into `steps` along each side.
    fn add_spherical_triangle(&mut self, [a, b, c]: [Vec3; 3], steps: u32, radius: f32) {
        let longitude = |at: Vec3| atan2(at.x, at.z) / TAU + 0.5;
        let middle = longitude(a + b + c);
        for row in 0..=steps {
            for column in 0..=row {
                let normal =
                    (a * (steps - row) as f32 + b * (row - column) as f32 + c * column as f32)
                        .normalize();
                // No triangle may stretch the long way round the texture, and a pole has no longitude.
                let u = if normal.y.abs() < 1.0 { longitude(normal) } else { middle };
                let here = self.positions.len() as u32;
                self.positions.push(normal * radius);
                self.normals.push(normal);
                self.uvs.push(Vec2::new(
                    u + (middle - u).round(),
                    acos(normal.y.clamp(-1.0, 1.0)) / PI,
                ));
                if column > 0 {
                    let above = here - row - 1;
                    self.triangles.push([above, here - 1, here]);
                    self.triangles.extend((column < row).then_some([above, here, above + 1]));
                }
            }
        }
    }

    /// Sweeps each profile round the Y axis.
    fn revolved(segments: u32, profiles: &[Profile]) -> Mesh {
        let mut shape = Self::default();
        for profile in profiles {
            let mut lengths = vec![0.0];
            for pair in profile.windows(2) {
                lengths.push(lengths[lengths.len() - 1] + pair[0].0.distance(pair[1].0));
            }
            let total = lengths[lengths.len() - 1].max(f32::MIN_POSITIVE);
            shape.add_grid(segments, profile.len() as u32 - 1, |column, row| {
                // The seam is at the back, so the middle of a texture faces +Z.
                let u = column as f32 / segments as f32;
                let outwards = -on_circle(u * TAU);
                let sweep =
                    |flat: Vec2| Vec3::new(flat.x * outwards.x, flat.y, flat.x * outwards.y);
                let (point, normal) = profile[row as usize];
                (sweep(point), sweep(normal), Vec2::new(u, lengths[row as usize] / total))
            });
        }
        // Half of each cell at a pole has no area.
        shape.triangles.retain(|triangle| {
            let [a, b, c] = triangle.map(|vertex| shape.positions[vertex as usize]);
            a != b && b != c && c != a
        });
        shape.into_mesh()
    }

    fn into_mesh(self) -> Mesh {
        let mut mesh =
            Mesh::unchecked(Topology::Triangles, self.positions, self.triangles.as_flattened());
        let data = mesh.edit();
        data.normals = Some(self.normals);
        data.uvs = Some(self.uvs);
        mesh
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By the divergence theorem this is right only for a closed mesh whose fronts face out.
    fn volume(mesh: &Mesh) -> f32 {
        let corners =
            |triangle: &[u32; 3]| triangle.map(|vertex| mesh.positions()[vertex as usize]);
        mesh.corner_indices().iter().map(corners).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
    }

    fn solids() -> [(Mesh, f32); 10] {
        [
            (Mesh::icosphere(2.0, 9), 4.0 / 3.0 * PI * 8.0),
            (Mesh::with_segments(4).cylinder(2.0, 3.0), 8.0 * 3.0),
            (Mesh::with_segments(4).sphere(1.0), 4.0 / 3.0),
            (Mesh::icosphere(1.0, 0), 2.536_15),
            (Mesh::cuboid(1.0, 2.0, 3.0), 6.0),
            (Mesh::sphere(2.0), 4.0 / 3.0 * PI * 8.0),
            (Mesh::cylinder(2.0, 3.0), PI * 4.0 * 3.0),
            (Mesh::cone(2.0, 3.0), PI * 4.0),
            (Mesh::torus(2.0, 0.5), TAU * 2.0 * PI * 0.25),
            (Mesh::capsule(1.0, 2.0), PI * 2.0 + 4.0 / 3.0 * PI),
        ]
    }

    #[test]
    fn solids_enclose_their_textbook_volumes() {
        for (mesh, expected) in solids() {
            assert!((volume(&mesh) / expected - 1.0).abs() < 0.02, "{mesh:?}: {}", volume(&mesh));
        }
    }

    #[test]
    fn normals_point_out_of_the_fronts() {
        for mesh in solids()
            .map(|(mesh, _)| mesh)
            .into_iter()
            .filter(|mesh| mesh.triangle_count() > 20)
            .chain([
                Mesh::cube(1.0),
                Mesh::subdivided_plane(2.0, 1.0, 3),
                Mesh::rectangle(1.0, 2.0),
                Mesh::circle(1.0),
            ])
        {
            for triangle in mesh.corner_indices() {
                let [a, b, c] = triangle.map(|vertex| mesh.positions()[vertex as usize]);
                let front = (b - a).cross(c - a).normalize();
                for &vertex in triangle {
                    assert!(front.dot(mesh.normals().unwrap()[vertex as usize]) > 0.95, "{mesh:?}");
                }
            }
        }
    }
}
