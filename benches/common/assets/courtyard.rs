//! A large level: two storeys of arcades that hide one another, with curtains and plants. It has
//! 224,000 triangles and 24 textures of 1024², three of them with cut-outs.

use std::f32::consts::{FRAC_PI_2, PI, TAU};
use std::fmt::Write;
use std::path::Path;

use rastrum::math::{sin, sin_cos};
use rastrum::prelude::*;

use super::obj::Obj;
use super::shapes::{lathe, normals, repeat_texture, statue};
use super::textures::{self, noise};

const STONES: u32 = 12;
const CLOTHS: u32 = 9;
const PLANTS: u32 = 3;
const TEXTURE_SIDE: u32 = 1024;

/// The arches in a row, and the width of each.
const BAYS: u32 = 8;
const BAY: f32 = 13.0;
const STOREY: f32 = 16.0;
/// The height of a column, where its arch starts.
const SPRING: f32 = 9.0;
/// From the middle of the yard to an arcade, and from there to the outer wall.
const HALF_WIDTH: f32 = 12.0;
const AISLE: f32 = 14.0;
const LENGTH: f32 = BAYS as f32 * BAY;

pub fn generate(folder: &Path) -> Result {
    let mut obj = Obj::default();
    let width = 2.0 * (HALF_WIDTH + AISLE);
    let middle = at(0.0, 0.0, BAY);
    obj.add("stone0", &slab(width, 1.0, LENGTH)?, middle * at(0.0, -0.5, 0.0));
    for quarter in 0..4 {
        let facing = middle * Mat4::from_rotation_y(quarter as f32 * FRAC_PI_2);
        if quarter % 2 == 1 {
            add_side(&mut obj, facing * at(0.0, 0.0, -HALF_WIDTH), quarter)?;
        } else {
            let end = facing * at(0.0, 0.0, -LENGTH / 2.0);
            obj.add("stone1", &slab(width, 3.0 * STOREY, 2.0)?, end * at(0.0, 1.5 * STOREY, 0.0));
            let carving = end * at(0.0, 8.0, 2.0) * Mat4::from_scale(Vec3::splat(5.0));
            obj.add("stone2", &statue(72, 36)?, carving);
        }
    }
    obj.save(&folder.join("courtyard.obj"), &materials(folder)?)
}

/// One long side, which runs along X and faces +Z.
fn add_side(obj: &mut Obj, side: Mat4, seed: u32) -> Result {
    obj.add("stone3", &slab(LENGTH, 2.0 * STOREY, 2.0)?, side * at(0.0, STOREY, -AISLE));
    obj.add("stone4", &slab(LENGTH, STOREY / 2.0, 2.0)?, side * at(0.0, 2.25 * STOREY, 0.0));
    for storey in 0..2 {
        let floor = side * at(0.0, storey as f32 * STOREY, 0.0);
        obj.add("stone5", &slab(LENGTH, 1.0, AISLE + 4.0)?, floor * at(0.0, STOREY, -AISLE / 2.0));
        for index in 0..BAYS {
            let bay = floor * at((index as f32 + 0.5) * BAY - LENGTH / 2.0, 0.0, 0.0);
            let number = seed * BAYS + index;
            add_arch(obj, bay, &format!("stone{}", 6 + (number + storey) % (STONES - 6)))?;
            let dye = format!("cloth{}", (number + 4 * storey) % CLOTHS);
            if storey == 0 {
                obj.add(&dye, &drape(64, 40, BAY - 2.0, 10.5)?, bay * at(0.0, 10.8, 0.0));
                add_plants(obj, bay * at(BAY / 2.0, 0.0, 0.0), number)?;
            } else if index % 2 == 0 {
                obj.add(&dye, &drape(36, 36, 6.0, 7.0)?, bay * at(0.0, 3.0, 2.8));
            }
        }
    }
    Ok(())
}

/// An arch, and the column to its right.
fn add_arch(obj: &mut Obj, bay: Mat4, stone: &str) -> Result {
    let curve = |along: f32| {
        let (up, left) = sin_cos(along * PI);
        Vec2::new(-left, up) * (BAY / 2.0 - 1.2) + Vec2::Y * SPRING
    };
    let face = with_wall_uvs(Mesh::parametric(24, 2, |uv| {
        Vec2::new((uv.x - 0.5) * BAY, STOREY).lerp(curve(uv.x), uv.y).extend(1.2)
    })?)?;
    let underside = Mesh::parametric(24, 2, |uv| curve(uv.x).extend(1.2 - 2.4 * uv.y))?;
    let column = lathe(32, 24, |along| {
        let from_end = along.min(1.0 - along);
        Vec2::new(1.1 + (0.6 - 5.0 * from_end).max(0.0), SPRING * (1.0 - along))
    })?;
    obj.add(stone, &face, bay);
    obj.add(stone, &face, bay * Mat4::from_rotation_y(PI));
    obj.add(stone, &repeat_texture(underside, Vec2::new(2.0, 0.3)), bay);
    obj.add(stone, &column, bay * at(BAY / 2.0, 0.0, 0.0));
    let pier = slab(2.6, STOREY - SPRING, 3.0)?;
    obj.add(stone, &pier, bay * at(BAY / 2.0, (SPRING + STOREY) / 2.0, 0.0));
    Ok(())
}

/// Ivy on a column, and a planted vase in front of it.
fn add_plants(obj: &mut Obj, column: Mat4, seed: u32) -> Result {
    let vase =
        lathe(24, 20, |along| Vec2::new(0.75 + 0.4 * sin(1.0 + along * 6.0), 2.2 * (1.0 - along)))?;
    obj.add("stone2", &vase, column * at(0.0, 0.0, 3.5));
    let leaf = |cells: u32, length: f32| {
        Mesh::parametric(cells, cells, |uv| {
            let up = 1.0 - uv.y;
            Vec3::new((uv.x - 0.5) * 0.6, up, -0.3 * up * up) * length
        })
    };
    let frond = leaf(3, 1.5)?;
    let ivy = leaf(1, 0.8)?;
    let turn = |index| Mat4::from_rotation_y(TAU * noise(index, 0, seed));
    for index in 0..100 {
        let lean = Mat4::from_rotation_x(-1.2 * noise(index, 1, seed));
        let transform = column * at(0.0, 2.0, 3.5) * turn(index) * at(0.0, 0.0, -0.4) * lean;
        obj.add(&format!("plant{}", seed % 2), &frond, transform);
    }
    for index in 0..250 {
        let on_shaft = at(0.0, SPRING * noise(index, 2, seed), 1.3 + 0.3 * noise(index, 3, seed));
        let twist = Mat4::from_rotation_z(TAU * noise(index, 4, seed));
        obj.add("plant2", &ivy, column * turn(index) * on_shaft * twist);
    }
    Ok(())
}

/// Cloth in folds, which hangs from the origin and faces +Z.
fn drape(columns: u32, rows: u32, width: f32, drop: f32) -> Result<Mesh> {
    Ok(Mesh::parametric(columns, rows, |uv| {
        let fold = sin(uv.x * width * 3.5 + sin(uv.y * 4.0)) * (0.1 + 0.4 * uv.y);
        Vec3::new((uv.x - 0.5) * width, -uv.y * drop, fold)
    })?)
}

fn slab(x: f32, y: f32, z: f32) -> Result<Mesh> {
    with_wall_uvs(Mesh::cuboid(x, y, z))
}

/// Lays a texture over flat faces at one scale, whatever their size.
fn with_wall_uvs(mesh: Mesh) -> Result<Mesh> {
    let flatten = |(p, normal): (&Vec3, Vec3)| match normal.abs().max_position() {
        0 => Vec2::new(p.z, p.y) / 10.0,
        1 => Vec2::new(p.z, p.x) / 10.0,
        _ => Vec2::new(p.x, p.y) / 10.0,
    };
    let uvs: Vec<Vec2> = mesh.positions().iter().zip(normals(&mesh)).map(flatten).collect();
    Ok(mesh.with_uvs(uvs)?)
}

fn at(x: f32, y: f32, z: f32) -> Mat4 {
    Mat4::from_translation(Vec3::new(x, y, z))
}

/// Saves the textures, and returns the text of the material library.
fn materials(folder: &Path) -> Result<String> {
    let mut library = String::new();
    let mut add = |name: String, image: Image, mask: Option<Image>| -> Result {
        writeln!(library, "newmtl {name}\nKd 1 1 1\nmap_Kd {name}.png")?;
        if let Some(mask) = mask {
            writeln!(library, "map_d {name}-mask.png")?;
            mask.save_png(folder.join(format!("{name}-mask.png")))?;
        }
        Ok(image.save_png(folder.join(format!("{name}.png")))?)
    };
    let tint = |index| Vec3::from([0, 1, 2].map(|channel| noise(index, channel, 7)));
    for index in 0..STONES {
        let blocks = Vec2::new(4.0, 8.0);
        let color = Vec3::new(0.7, 0.65, 0.57) + 0.05 * tint(index);
        add(format!("stone{index}"), textures::masonry(TEXTURE_SIDE, blocks, color, index)?, None)?;
    }
    for index in 0..CLOTHS {
        add(
            format!("cloth{index}"),
            textures::cloth(TEXTURE_SIDE, 0.1 + 0.6 * tint(index))?,
            None,
        )?;
    }
    for index in 0..PLANTS {
        let green = textures::foliage(TEXTURE_SIDE, Vec3::new(0.2, 0.5, 0.1) + 0.15 * tint(index))?;
        let mask = textures::leaf_mask(TEXTURE_SIDE, 7.0 - 2.0 * index as f32)?;
        add(format!("plant{index}"), green, Some(mask))?;
    }
    Ok(library)
}
