//! The JSON description of a moving scene. `docs/performance.md` gives the format.

use std::path::{Path, PathBuf};

use rastrum::prelude::*;
use serde::Deserialize;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SceneFile {
    pub size: [u32; 2],
    pub samples: u32,
    pub frames: u32,
    pub background: [f32; 3],
    pub ambient: [f32; 3],
    pub environment: Option<Environment>,
    pub camera: CameraSpec,
    pub sun: Option<Sun>,
    #[serde(default)]
    pub lamps: Vec<Lamp>,
    pub objects: Vec<Object>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CameraSpec {
    pub eye: [f32; 3],
    pub target: [f32; 3],
    pub fov_y: f32,
    pub near: f32,
    pub far: f32,
    #[serde(default)]
    pub spin: f32,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Environment {
    pub panorama: PathBuf,
    pub intensity: f32,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sun {
    pub direction: [f32; 3],
    pub color: [f32; 3],
    #[serde(default)]
    pub spin: f32,
    pub shadow_map: Option<u32>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lamp {
    pub at: [f32; 3],
    pub color: [f32; 3],
    pub range: f32,
}

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Object {
    pub model: PathBuf,
    pub at: [f32; 3],
    pub scale: f32,
    pub yaw: f32,
    pub spin: f32,
    pub count: [u32; 3],
    pub step: [f32; 3],
    pub material: Overrides,
}

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Overrides {
    pub color: Option<[f32; 3]>,
    pub texture: Option<PathBuf>,
    pub specular: Option<[f32; 3]>,
    pub shininess: Option<f32>,
    pub opacity: Option<f32>,
    pub metallic: Option<f32>,
    pub roughness: Option<f32>,
    pub normal_texture: Option<PathBuf>,
}

impl Default for Object {
    fn default() -> Self {
        let (model, material) = Default::default();
        Self {
            model,
            at: [0.0; 3],
            scale: 1.0,
            yaw: 0.0,
            spin: 0.0,
            count: [1; 3],
            step: [0.0; 3],
            material,
        }
    }
}

impl SceneFile {
    /// Reads a file, and makes the paths in it relative to the working folder.
    pub fn read(path: &Path) -> Result<Self> {
        let in_file = |error: &dyn std::fmt::Display| format!("{}: {error}", path.display());
        let text = std::fs::read_to_string(path).map_err(|error| in_file(&error))?;
        let mut scene: Self = serde_json::from_str(&text).map_err(|error| in_file(&error))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut paths = Vec::from_iter(scene.environment.as_mut().map(|own| &mut own.panorama));
        let has_environment = !paths.is_empty();
        for Object { model, material, .. } in &mut scene.objects {
            if material.roughness.is_none() && (has_environment || material.metallic.is_some()) {
                return Err(in_file(
                    &"under an `environment`, or with `metallic`, a material needs a `roughness`",
                )
                .into());
            }
            paths.extend(
                [model]
                    .into_iter()
                    .chain(&mut material.texture)
                    .chain(&mut material.normal_texture),
            );
        }
        paths.into_iter().for_each(|path| *path = folder.join(&*path));
        Ok(scene)
    }
}

/// A turn about +Y.
pub fn yaw(degrees: f32) -> Quat {
    Quat::from_rotation_y(degrees.to_radians())
}

pub fn color(channels: [f32; 3]) -> Color {
    Vec3::from(channels).into()
}

impl CameraSpec {
    pub fn eye_at(&self, frame: i32) -> Vec3 {
        let target = Vec3::from(self.target);
        target + yaw(self.spin * frame as f32) * (Vec3::from(self.eye) - target)
    }
}

impl Sun {
    pub fn direction_at(&self, frame: i32) -> Vec3 {
        yaw(self.spin * frame as f32) * Vec3::from(self.direction).normalize()
    }
}

impl Object {
    pub fn rotation_at(&self, frame: i32) -> Quat {
        yaw(self.yaw + self.spin * frame as f32)
    }

    /// Where each copy stands.
    pub fn positions(&self) -> impl Iterator<Item = Vec3> {
        let [nx, ny, nz] = self.count;
        let middle = (Vec3::new(nx as f32, ny as f32, nz as f32) - 1.0) / 2.0;
        (0..nx * ny * nz).map(move |index| {
            let cell = Vec3::new(
                (index / (ny * nz)) as f32,
                (index / nz % ny) as f32,
                (index % nz) as f32,
            );
            Vec3::from(self.at) + (cell - middle) * Vec3::from(self.step)
        })
    }

    /// The model's meshes, with only what the format takes from their materials.
    pub fn parts(&self) -> Result<Vec<(Mesh, Material)>> {
        let mut model = Model::load(&self.model)?;
        let wanted = &self.material;
        let texture = wanted.texture.as_ref().map(Texture::load).transpose()?;
        let normals = wanted.normal_texture.as_ref().map(Texture::load).transpose()?;
        model.edit_materials(|material| {
            let base = wanted
                .color
                .map_or(material.color, color)
                .with_alpha(wanted.opacity.unwrap_or(1.0));
            let mut plain = Material::color(base).with_specular(
                wanted.specular.map_or(Color::BLACK, color),
                wanted.shininess.unwrap_or(32.0),
            );
            if let Some(roughness) = wanted.roughness {
                plain = plain.with_metallic_roughness(wanted.metallic.unwrap_or(0.0), roughness);
            }
            plain.normal_texture = normals.clone();
            plain.texture = texture.clone().or(material.texture.take());
            plain.alpha_texture = material.alpha_texture.take();
            plain.alpha_mode = match plain.alpha_texture {
                _ if base.a < 1.0 => AlphaMode::Blend,
                Some(_) => AlphaMode::Mask(0.5),
                None => AlphaMode::Opaque,
            };
            *material = plain;
        });
        Ok(model.parts().iter().map(|part| (part.mesh.clone(), part.material.clone())).collect())
    }
}
