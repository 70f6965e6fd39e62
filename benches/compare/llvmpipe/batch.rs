//! All copies of one object: culled, sorted, and drawn with one instanced call for each material.

use std::collections::HashMap;
use std::rc::Rc;

use rastrum::prelude::*;

use super::gl::{Geometry, Program, Sampler, Vertex};
use super::{Device, Uniform, uniform};
use crate::common::assets::shapes::normals;
use crate::common::scene_file::{Object, SceneFile};

/// Compiled programs, by the text that defines their switches.
pub type Programs = HashMap<String, Rc<Program>>;

pub struct Batch {
    object: Object,
    positions: Vec<Vec3>,
    /// The places of the copies in view, in the order of drawing.
    visible: glow::Buffer,
    visible_count: usize,
    parts: Vec<Part>,
    /// Of a sphere around each copy's origin that holds it at every yaw.
    radius: f32,
    /// Holds every copy in every frame.
    pub bounds: Aabb3d,
    pub is_transparent: bool,
}

struct Part {
    geometry: Geometry,
    shaded: Rc<Program>,
    depth_only: Rc<Program>,
    uniforms: Vec<Uniform>,
    image: Option<glow::Texture>,
    cut_out: Option<glow::Texture>,
    normals: Option<glow::Texture>,
}

impl Batch {
    pub fn new(
        device: &Device,
        scene: &SceneFile,
        object: &Object,
        programs: &mut Programs,
    ) -> Result<Self> {
        let meshes = object.parts()?;
        let visible = device.buffer()?;
        let mut program = |switches: &[(&str, usize)]| compile(device, switches, programs);
        let mut parts = Vec::new();
        for (material, vertices, indices) in merge_by_material(&meshes) {
            let masked = ("MASKED", usize::from(material.alpha_texture.is_some()));
            let upload = |texture: &Option<Texture>, sampler| {
                texture.as_ref().map(|texture| device.texture(texture.image(), sampler)).transpose()
            };
            let geometry = device.geometry(&vertices, &indices, visible)?;
            if material.normal_texture.is_some() {
                device.add_tangents(&geometry, &tangents(&vertices, &indices))?;
            }
            parts.push(Part {
                geometry,
                shaded: program(&[
                    masked,
                    ("TEXTURED", material.texture.is_some().into()),
                    ("SHINY", (material.specular.to_vec3() != Vec3::ZERO).into()),
                    ("PHYSICAL", object.material.roughness.is_some().into()),
                    ("METAL", (material.metallic > 0.0).into()),
                    ("NORMALS", material.normal_texture.is_some().into()),
                    ("ENVIRONMENT", scene.environment.is_some().into()),
                    ("SUN", scene.sun.is_some().into()),
                    (
                        "SHADOW",
                        scene.sun.as_ref().is_some_and(|sun| sun.shadow_map.is_some()).into(),
                    ),
                    ("LAMPS", scene.lamps.len()),
                ])?,
                depth_only: program(&[masked, ("DEPTH_ONLY", 1)])?,
                uniforms: vec![
                    uniform("color", &[material.color.to_vec3()]),
                    uniform("specular", &[material.specular.to_vec3()]),
                    uniform("shininess", &[material.shininess]),
                    uniform("metallic", &[material.metallic]),
                    uniform("roughness", &[material.roughness]),
                    uniform("opacity", &[material.color.a]),
                ],
                image: upload(&material.texture, Sampler::Image)?,
                normals: upload(&material.normal_texture, Sampler::Normals)?,
                cut_out: upload(&material.alpha_texture, Sampler::CutOut)?,
            });
        }

        let corners = meshes.iter().flat_map(|(mesh, _)| mesh.bounds().corners());
        let own = Aabb3d::from_points(corners.map(|corner| corner * object.scale));
        let radius = own.max.max(-own.min).length();
        let turns = object.yaw != 0.0 || object.spin != 0.0;
        let (low, high) =
            if turns { (Vec3::splat(-radius), Vec3::splat(radius)) } else { (own.min, own.max) };
        Ok(Self {
            object: object.clone(),
            positions: object.positions().collect(),
            visible,
            visible_count: 0,
            parts,
            radius,
            bounds: Aabb3d::from_points(
                object.positions().flat_map(|position| [position + low, position + high]),
            ),
            is_transparent: object.material.opacity.is_some_and(|opacity| opacity < 1.0),
        })
    }

    /// Keeps the copies in the frustum: nearest first, or farthest from `eye` first if transparent.
    pub fn cull(&mut self, device: &Device, clip_from_world: Mat4, eye: Vec3) {
        let planes =
            [(2, 1.0), (2, -1.0), (0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].map(|(axis, sign)| {
                let plane: Vec4 = clip_from_world.row(3) + clip_from_world.row(axis) * sign;
                plane / plane.truncate().length()
            });
        let rank = |&position: &Vec3| {
            let inside = planes.map(|plane| plane.dot(position.extend(1.0)));
            let order = if self.is_transparent { -position.distance(eye) } else { inside[0] };
            inside.iter().all(|&distance| distance > -self.radius).then_some((order, position))
        };
        let mut ranked: Vec<(f32, Vec3)> = self.positions.iter().filter_map(rank).collect();
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let positions: Vec<Vec3> = ranked.into_iter().map(|(_, position)| position).collect();
        device.stream(self.visible, &positions);
        self.visible_count = positions.len();
    }

    /// Draws the copies that the last [`Batch::cull`] kept.
    pub fn draw(&self, device: &Device, frame: i32, shared: &[Uniform], depth_only: bool) {
        if self.visible_count == 0 {
            return;
        }
        let turn = Mat3::from_quat(self.object.rotation_at(frame));
        let own = [uniform("turn", &turn.to_cols_array()), uniform("scale", &[self.object.scale])];
        for part in &self.parts {
            let program = if depth_only { &part.depth_only } else { &part.shaded };
            device.select(program, shared.iter().chain(&own).chain(&part.uniforms));
            for (sampler, texture) in
                [(Sampler::Image, part.image), (Sampler::Normals, part.normals)]
            {
                texture.filter(|_| !depth_only).inspect(|&texture| device.bind(sampler, texture));
            }
            if let Some(cut_out) = part.cut_out {
                device.bind(Sampler::CutOut, cut_out);
            }
            device.draw(&part.geometry, self.visible_count);
        }
    }
}

/// The program with these switches set, and all others 0.
fn compile(
    device: &Device,
    switches: &[(&str, usize)],
    programs: &mut Programs,
) -> Result<Rc<Program>> {
    let mut head = String::from("#version 330\n");
    for name in [
        "DEPTH_ONLY",
        "MASKED",
        "TEXTURED",
        "SHINY",
        "PHYSICAL",
        "METAL",
        "NORMALS",
        "ENVIRONMENT",
        "SUN",
        "SHADOW",
        "LAMPS",
    ] {
        let value = switches.iter().find(|switch| switch.0 == name).map_or(0, |switch| switch.1);
        head += &format!("#define {name} {value}\n");
    }
    if !programs.contains_key(&head) {
        let [vertex, fragment] = [include_str!("surface.vert"), include_str!("surface.frag")]
            .map(|body| head.clone() + body);
        programs.insert(head.clone(), Rc::new(device.program(&vertex, &fragment)?));
    }
    Ok(programs[&head].clone())
}

/// For each vertex: the direction in which U rises, and a `w` such that `normal × tangent × w` points up the image.
fn tangents(vertices: &[Vertex], indices: &[u32]) -> Vec<Vec4> {
    let mut sums = vec![[Vec3::ZERO; 2]; vertices.len()];
    for triangle in indices.as_chunks::<3>().0 {
        let corners = triangle.map(|index| vertices[index as usize]);
        let [a, b, c] = corners.map(|corner| Vec3::from_slice(&corner));
        let [first, second] = [1, 2]
            .map(|at| Vec2::from_slice(&corners[at][6..]) - Vec2::from_slice(&corners[0][6..]));
        let sign = first.perp_dot(second).signum();
        for &index in triangle {
            let [right, up] = &mut sums[index as usize];
            *right += ((b - a) * second.y - (c - a) * first.y).normalize_or_zero() * sign;
            *up += ((b - a) * second.x - (c - a) * first.x).normalize_or_zero() * sign;
        }
    }
    let tangent = |([right, up], vertex): ([Vec3; 2], &Vertex)| {
        let normal = Vec3::from_slice(&vertex[3..]);
        let right = right.reject_from_normalized(normal).normalize_or_zero();
        right.extend(normal.cross(right).dot(up).signum())
    };
    sums.into_iter().zip(vertices).map(tangent).collect()
}

/// Joins the meshes that look alike, so that they take one draw call and share their textures.
fn merge_by_material(meshes: &[(Mesh, Material)]) -> Vec<(&Material, Vec<Vertex>, Vec<u32>)> {
    let look = |material: &Material| {
        let textures = [&material.texture, &material.alpha_texture];
        let images = textures.map(|texture| Some(std::ptr::from_ref(texture.as_ref()?.image())));
        (material.color, images)
    };
    let mut merged: Vec<(&Material, Vec<Vertex>, Vec<u32>)> = Vec::new();
    for (mesh, material) in meshes.iter().filter(|(mesh, _)| mesh.triangle_count() > 0) {
        let group =
            merged.iter().position(|other| look(other.0) == look(material)).unwrap_or_else(|| {
                merged.push((material, Vec::new(), Vec::new()));
                merged.len() - 1
            });
        let (_, vertices, indices) = &mut merged[group];
        indices.extend(mesh.indices().iter().map(|index| vertices.len() as u32 + index));
        for (index, (p, n)) in mesh.positions().iter().zip(normals(mesh)).enumerate() {
            let uv = mesh.uvs().map_or(Vec2::ZERO, |uvs| uvs[index]);
            vertices.push([p.x, p.y, p.z, n.x, n.y, n.z, uv.x, uv.y]);
        }
    }
    merged
}
