//! The settings of materials, lights and cameras that `KHR_animation_pointer` can animate.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};
use std::ops::Range;
use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4, Vec4Swizzles};
use gltf_json::Value;

use super::material_extensions::MAPS;
use super::materials::Slot;
use super::textures::uv_matrix;
use crate::scene::animation::Setter;
use crate::scene::material::{Extensions, head_on_reflectance};
use crate::scene::{AlphaMode, Camera, Light, LightKind, Material, PbrMap, Projection, Shading};

/// Stands for no limit. Unlike infinity, it can be blended.
const UNBOUNDED: f32 = 1e30;

/// The paths of the fields that make up one value, with their defaults. Their numbers fill a `Vec4` in
/// order. Fields share a value where the engine keeps only what they give together.
type Fields = &'static [(&'static str, &'static [f32])];
type Table<T> = &'static [(Fields, fn(&mut T, Vec4))];

/// The setting that a pointer's field is part of.
pub(super) struct Setting<T> {
    pub setter: Setter<T>,
    /// Which of the value's numbers the field gives.
    pub components: Range<usize>,
    /// The whole value, as the file has it.
    pub rest: Vec4,
}

/// A path that starts with `+` is in the material's extension of that name.
#[rustfmt::skip]
const MATERIAL: Table<Material> = &[
    (&[("pbrMetallicRoughness/baseColorFactor", &[1.0; 4])], set_base_color),
    (&[("pbrMetallicRoughness/metallicFactor", &[1.0])], |it, value| it.metallic = value.x),
    (&[("pbrMetallicRoughness/roughnessFactor", &[1.0])], |it, value| it.roughness = value.x),
    (&[("emissiveFactor", &[0.0; 3]), ("+emissive_strength/emissiveStrength", &[1.0])], set_emission),
    (&[("alphaCutoff", &[0.5])], set_cutoff),
    (&[("normalTexture/scale", &[1.0])], |it, value| it.normal_strength = value.x),
    (&[("occlusionTexture/strength", &[1.0])], |it, value| it.occlusion_strength = value.x),
    (&[("+specular/specularColorFactor", &[1.0; 3]), ("+ior/ior", &[1.5])], set_reflectance),
    (&[("+transmission/transmissionFactor", &[0.0])], set_transmission),
];

#[rustfmt::skip]
const MATERIAL_EXTENSIONS: Table<Extensions> = &[
    (&[("+specular/specularFactor", &[1.0])], |it, value| it.reflectance = value.x),
    (&[("+clearcoat/clearcoatFactor", &[0.0])], |it, value| it.clearcoat = value.x),
    (&[("+clearcoat/clearcoatRoughnessFactor", &[0.0])], |it, value| it.clearcoat_roughness = value.x),
    (&[("+clearcoat/clearcoatNormalTexture/scale", &[1.0])], |it, value| it.clearcoat_normal_strength = value.x),
    (&[("+sheen/sheenColorFactor", &[0.0; 3])], |it, value| it.sheen = value.xyz().max(Vec3::ZERO)),
    (&[("+sheen/sheenRoughnessFactor", &[0.0])], |it, value| it.sheen_roughness = value.x),
    (&[("+anisotropy/anisotropyStrength", &[0.0])], |it, value| it.anisotropy = value.x),
    (&[("+anisotropy/anisotropyRotation", &[0.0])], |it, value| it.anisotropy_rotation = value.x),
    (&[("+iridescence/iridescenceFactor", &[0.0])], |it, value| it.iridescence = value.x),
    (&[("+iridescence/iridescenceIor", &[1.3])], |it, value| it.film_ior = value.x),
    (&[("+iridescence/iridescenceThicknessMinimum", &[100.0])], |it, value| it.film_thickness[0] = value.x),
    (&[("+iridescence/iridescenceThicknessMaximum", &[400.0])], |it, value| it.film_thickness[1] = value.x),
    (&[("+volume/thicknessFactor", &[0.0])], |it, value| it.thickness = Some(value.x.max(0.0))),
    (&[("+volume/attenuationColor", &[1.0; 3])], |it, value| it.attenuation_color = value.xyz()),
    (&[("+volume/attenuationDistance", &[UNBOUNDED])], |it, value| it.attenuation_distance = value.x),
    (&[("+dispersion/dispersion", &[0.0])], |it, value| it.dispersion = value.x),
];

#[rustfmt::skip]
const LIGHT: Table<Light> = &[
    (&[("color", &[1.0; 3])], |it, value| it.color = value.xyz().max(Vec3::ZERO).into()),
    (&[("intensity", &[1.0])], |it, value| it.intensity = value.x.max(0.0) / PI),
    (&[("range", &[UNBOUNDED])], |it, value| it.range = limit(value.x)),
    (&[("spot/innerConeAngle", &[0.0]), ("spot/outerConeAngle", &[FRAC_PI_4])], set_cone),
];

#[rustfmt::skip]
const CAMERA: Table<Camera> = &[
    (&[("perspective/yfov", &[1.0]), ("perspective/znear", &[0.1]), ("perspective/zfar", &[UNBOUNDED])],
        |it, value| it.projection = Projection::Perspective { fov_y: value.x, near: value.y, far: limit(value.z) }),
    (&[("orthographic/ymag", &[1.0]), ("orthographic/znear", &[0.0]), ("orthographic/zfar", &[1.0])],
        |it, value| it.projection = Projection::Orthographic { height: 2.0 * value.x.abs(), near: value.y, far: value.z }),
];

/// The setting at `path` in a light's JSON.
pub(super) fn of_light(light: &Value, path: &str) -> Option<Setting<Light>> {
    find(LIGHT, light, path)
}

pub(super) fn of_camera(camera: &Value, path: &str) -> Option<Setting<Camera>> {
    find(CAMERA, camera, path)
}

pub(super) fn of_material(material: &Value, path: &str) -> Option<Setting<Material>> {
    if let Some((map, field)) = path.split_once("/extensions/KHR_texture_transform/") {
        return of_texture(material, map, field);
    }
    find(MATERIAL, material, path).or_else(|| {
        let setting = find(MATERIAL_EXTENSIONS, material, path)?;
        Some(setting.within(MATERIAL.len(), |it: &mut Material, set| set(it.extensions_mut())))
    })
}

/// A field of the transform of the material's map at `path`.
fn of_texture(material: &Value, path: &str, field: &str) -> Option<Setting<Material>> {
    #[rustfmt::skip]
    const TRANSFORM: Table<Affine2> = &[
        (&[("offset", &[0.0; 2])], |it, value| it.translation = value.xy()),
        (&[("scale", &[1.0; 2]), ("rotation", &[0.0])], |it, value| it.matrix2 = uv_matrix(value.xy(), value.z)),
    ];
    let core = [
        (Slot::BaseColor, "pbrMetallicRoughness/baseColorTexture"),
        (Slot::BaseColor, "+pbrSpecularGlossiness/diffuseTexture"),
        (Slot::MetallicRoughness, "pbrMetallicRoughness/metallicRoughnessTexture"),
        (Slot::Normal, "normalTexture"),
        (Slot::Occlusion, "occlusionTexture"),
        (Slot::Emissive, "emissiveTexture"),
        (Slot::Extension(PbrMap::Transmission), "+transmission/transmissionTexture"),
    ];
    let further = MAPS.map(|(map, name, key)| (Slot::Extension(map), format!("+{name}/{key}")));
    let all = core.map(|(slot, path)| (slot, path.to_owned())).into_iter().chain(further);
    let (indices, slots): (Vec<usize>, Vec<Slot>) = (all.enumerate())
        .filter_map(|(index, (slot, own))| (in_full(&own) == path).then_some((index, slot)))
        .unzip();
    let first_id = MATERIAL.len() + MATERIAL_EXTENSIONS.len() + indices.first()? * TRANSFORM.len();
    let transform = material.pointer(&format!("/{path}/extensions/KHR_texture_transform"));
    let setting = find(TRANSFORM, transform.unwrap_or(&Value::Null), field)?;
    Some(setting.within(first_id, move |material: &mut Material, set| {
        for slot in &slots {
            if let Some(texture) = slot.of(material) {
                set(&mut texture.uv_transform);
            }
        }
    }))
}

fn in_full(path: &str) -> String {
    path.replace('+', "extensions/KHR_materials_")
}

fn find<T: 'static>(table: Table<T>, object: &Value, path: &str) -> Option<Setting<T>> {
    table.iter().enumerate().find_map(|(id, &(fields, set))| {
        let mut rest = Vec4::ZERO;
        let mut components = None;
        let mut next = 0;
        for &(own, defaults) in fields {
            let own = in_full(own);
            let given = object.pointer(&format!("/{own}")).unwrap_or(&Value::Null);
            for (index, &default) in defaults.iter().enumerate() {
                let number = given.get(index).unwrap_or(given).as_f64().map(|it| it as f32);
                rest[next + index] = number.filter(|it| it.is_finite()).unwrap_or(default);
            }
            components = components.or((own == path).then_some(next..next + defaults.len()));
            next += defaults.len();
        }
        Some(Setting { setter: Setter { id, set: Arc::new(set) }, components: components?, rest })
    })
}

impl<Part: 'static> Setting<Part> {
    /// The same as a setting of a material, whose parts `reach` passes on. Its id is `first_id` greater.
    fn within(
        self,
        first_id: usize,
        reach: impl Fn(&mut Material, &dyn Fn(&mut Part)) + Send + Sync + 'static,
    ) -> Setting<Material> {
        let Self { setter: Setter { id, set }, components, rest } = self;
        let set = move |material: &mut Material, value| reach(material, &|part| set(part, value));
        Setting { setter: Setter { id: first_id + id, set: Arc::new(set) }, components, rest }
    }
}

fn limit(distance: f32) -> f32 {
    if distance > 0.0 && distance < UNBOUNDED { distance } else { f32::INFINITY }
}

fn set_base_color(material: &mut Material, value: Vec4) {
    material.change_glass(|it| it.color = value.clamp(Vec4::ZERO, Vec4::ONE).into());
}

fn set_transmission(material: &mut Material, value: Vec4) {
    material.extensions_mut().thickness.get_or_insert(0.0);
    material.change_glass(|it| it.transmission = value.x.clamp(0.0, 1.0));
}

fn set_emission(material: &mut Material, value: Vec4) {
    if material.shading != Shading::Unlit {
        material.emissive = (value.xyz() * value.w).max(Vec3::ZERO).into();
    }
}

fn set_cutoff(material: &mut Material, value: Vec4) {
    if let AlphaMode::Mask(cutoff) = &mut material.alpha_mode {
        *cutoff = value.x;
    }
}

fn set_reflectance(material: &mut Material, value: Vec4) {
    material.ior = value.w.max(1.0);
    // In glTF, an index of 0 stands for an infinite one.
    let ior = if value.w == 0.0 { f32::INFINITY } else { material.ior };
    material.extensions_mut().f0 = value.xyz().max(Vec3::ZERO) * head_on_reflectance(ior);
}

fn set_cone(light: &mut Light, value: Vec4) {
    if let LightKind::Spot { inner_angle, outer_angle } = &mut light.kind {
        *outer_angle = value.y.clamp(0.0, FRAC_PI_2);
        *inner_angle = value.x.min(*outer_angle).max(0.0);
    }
}
