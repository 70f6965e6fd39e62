//! Meshes for the scenes.

use std::f32::consts::{PI, TAU};

use rastrum::math::{sin, sin_cos};
use rastrum::prelude::*;

/// Turns `profile`, a radius and a height from top (0) to bottom (1), about the Y axis.
pub fn lathe(columns: u32, rows: u32, profile: impl Fn(f32) -> Vec2) -> Result<Mesh> {
    Ok(Mesh::parametric(columns, rows, |uv| about_y(profile(uv.y), uv.x))?)
}

fn about_y(point: Vec2, turns: f32) -> Vec3 {
    let (x, z) = sin_cos(turns.fract() * TAU);
    Vec3::new(point.x * x, point.y, point.x * z)
}

/// The profile of a ball one unit across.
pub fn half_circle(along: f32) -> Vec2 {
    Vec2::from(sin_cos(along * PI)) / 2.0
}

/// An upright ring one unit across.
pub fn ring() -> Result<Mesh> {
    let mut mesh = lathe(64, 24, |along| Vec2::X * 0.36 + Vec2::from(sin_cos(along * TAU)) * 0.14)?;
    mesh.positions_mut().iter_mut().for_each(|p| *p = Vec3::new(p.x, -p.z, p.y));
    Ok(mesh)
}

/// A lumpy body about two units across, with folds and a rough skin like a scan's.
pub fn statue(columns: u32, rows: u32) -> Result<Mesh> {
    let waves = |p: Vec3| sin(p.x + 1.0) * sin(p.y + 2.0) * sin(p.z + 0.5);
    Ok(Mesh::parametric(columns, rows, |uv| {
        let out = about_y(half_circle(uv.y) * 2.0, uv.x);
        out * (0.76 + 0.3 * waves(out * 3.5) + 0.07 * waves(out * 11.0) + 0.008 * waves(out * 45.0))
    })?)
}

pub fn repeat_texture(mut mesh: Mesh, times: Vec2) -> Mesh {
    mesh.uvs_mut().into_iter().flatten().for_each(|uv| *uv *= times);
    mesh
}

/// The mesh's own normals, and area-weighted smooth ones where it has none.
pub fn normals(mesh: &Mesh) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; mesh.positions().len()];
    for triangle in mesh.indices().as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|index| mesh.positions()[index as usize]);
        triangle.iter().for_each(|&index| sums[index as usize] += (b - a).cross(c - a));
    }
    let own = |index: usize| mesh.normals()?[index].try_normalize();
    (0..sums.len()).map(|index| own(index).unwrap_or(sums[index].normalize_or(Vec3::Y))).collect()
}
