//! glTF's material extensions draw as the same settings do in code.

use rastrum::LoadOptions;
use rastrum::PbrMap;
use rastrum::prelude::*;
use serde_json::{Value, json};

use crate::gltf_builder::{FLOAT, Gltf};
use crate::{assert_says, png};

const TEXEL: [u8; 4] = [200, 120, 160, 140];

fn triangle(mut material: Value) -> Gltf {
    material["pbrMetallicRoughness"] = json!({ "metallicFactor": 0, "roughnessFactor": 0.5 });
    let mut gltf = Gltf::triangle();
    gltf.material(material, &png(&[TEXEL]));
    gltf.attribute("TEXCOORD_0", "VEC2", FLOAT, &[Vec2::ZERO, Vec2::X, Vec2::Y]);
    gltf.attribute("NORMAL", "VEC3", FLOAT, &[Vec3::Z; 3]);
    gltf
}

fn picture(mesh: &Mesh, material: &Material) -> Vec<[u8; 4]> {
    let mut app = App::headless(12, 12);
    let mut camera = Camera::default().with_refraction(true).with_background(Color::WHITE * 0.5);
    let place = camera.fit(mesh.bounds(), Vec3::new(1.0, 0.3, 1.0), 1.0);
    let sun = Transform::IDENTITY.looking_to(Vec3::new(0.2, 0.3, -1.0), Vec3::Y);
    app.world_mut().spawn((camera, place));
    app.world_mut().spawn((Light::directional(Color::WHITE, 0.6), sun));
    app.world_mut().spawn((mesh.clone(), material.clone()));
    app.step(1).unwrap();
    app.frame().pixels().to_vec()
}

#[test]
fn each_extension_and_its_maps_are_read() -> Result {
    let texture = Texture::decode(&png(&[TEXEL]))?;
    let map = json!({ "index": 0 });
    let plain = Material::color(Color::WHITE).with_metallic_roughness(0.0, 0.5);
    let with = |maps: &[PbrMap]| {
        maps.iter().fold(plain.clone(), |it, &map| it.with_pbr_texture(map, texture.clone()))
    };
    let cases = [
        (
            json!({ "KHR_materials_ior": { "ior": 2.5 }, "KHR_materials_specular": {
                "specularFactor": 0.75, "specularColorFactor": [2, 1, 0], "specularTexture": map,
                "specularColorTexture": map } }),
            with(&[PbrMap::Reflectance, PbrMap::ReflectanceTint]).with_reflectance(
                2.5,
                Color::linear_rgb(2.0, 1.0, 0.0),
                0.75,
            ),
        ),
        (
            json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1, "clearcoatTexture": map,
                "clearcoatRoughnessFactor": 0.5, "clearcoatRoughnessTexture": map,
                "clearcoatNormalTexture": map } }),
            with(&[PbrMap::Clearcoat, PbrMap::ClearcoatRoughness, PbrMap::ClearcoatNormal])
                .with_clearcoat(1.0, 0.5),
        ),
        (
            json!({ "KHR_materials_sheen": { "sheenColorFactor": [1, 0, 0], "sheenColorTexture": map,
                "sheenRoughnessFactor": 1, "sheenRoughnessTexture": map } }),
            with(&[PbrMap::SheenColor, PbrMap::SheenRoughness]).with_sheen(Color::RED, 1.0),
        ),
        (
            json!({ "KHR_materials_anisotropy": { "anisotropyStrength": 1, "anisotropyRotation": 2,
                "anisotropyTexture": map } }),
            with(&[PbrMap::Anisotropy]).with_anisotropy(1.0, 2.0),
        ),
        (
            json!({ "KHR_materials_iridescence": { "iridescenceFactor": 1, "iridescenceIor": 2,
                "iridescenceTexture": map, "iridescenceThicknessTexture": map } }),
            with(&[PbrMap::Iridescence, PbrMap::IridescenceThickness]).with_iridescence(
                1.0,
                2.0,
                [100.0, 400.0],
            ),
        ),
        (
            json!({ "KHR_materials_transmission": { "transmissionFactor": 1, "transmissionTexture": map },
                "KHR_materials_volume": { "thicknessFactor": 2, "thicknessTexture": map,
                "attenuationColor": [1, 0.5, 0.25], "attenuationDistance": 3 } }),
            with(&[PbrMap::Transmission, PbrMap::Thickness])
                .with_transmission(1.0, 1.5)
                .with_volume(2.0, Color::linear_rgb(1.0, 0.5, 0.25), 3.0),
        ),
        (
            json!({ "KHR_materials_pbrSpecularGlossiness": { "glossinessFactor": 0.5,
                "specularGlossinessTexture": map } }),
            with(&[PbrMap::ReflectanceTint, PbrMap::Glossiness]).with_reflectance(
                f32::INFINITY,
                Color::WHITE,
                1.0,
            ),
        ),
    ];
    for (extensions, in_code) in cases {
        let model = triangle(json!({ "extensions": extensions })).load();
        let ModelPart { mesh, material, .. } = &model.parts()[0];
        assert_eq!(model.warnings(), [""; 0]);
        assert_eq!(picture(mesh, material), picture(mesh, &in_code), "{extensions}");
        assert_ne!(picture(mesh, material), picture(mesh, &plain), "{extensions}");
    }
    Ok(())
}

#[test]
fn a_files_tangents_steer_its_normal_map() -> Result {
    let draw = |tangent: Option<Vec4>| {
        let mut gltf = triangle(json!({ "normalTexture": { "index": 0 } }));
        if let Some(tangent) = tangent {
            gltf.attribute("TANGENT", "VEC4", FLOAT, &[tangent; 3]);
        }
        let model = gltf.load();
        (picture(&model.parts()[0].mesh, &model.parts()[0].material), model.warnings().concat())
    };
    // U runs along X and V along Y, so up the image is −Y.
    assert_eq!(draw(Some(Vec4::new(1.0, 0.0, 0.0, -1.0))), draw(None));
    assert_ne!(draw(Some(Vec4::new(0.0, 1.0, 0.0, 1.0))), draw(None));
    let (pixels, warnings) = draw(Some(Vec4::NAN));
    assert_eq!(pixels, draw(None).0);
    assert_says(&warnings, &["tangents", "not finite"]);
    Ok(())
}

#[test]
fn malformed_extensions_and_their_maps_are_only_warnings() {
    let gltf = triangle(json!({ "occlusionTexture": { "index": 7 }, "extensions": {
        "KHR_materials_sheen": { "sheenColorFactor": "red", "sheenColorTexture": { "index": -1 } },
    } }));
    assert_says(
        gltf.load().warnings().concat(),
        &["sheenColorFactor", "sheenColorTexture", "a map"],
    );
}

#[test]
fn a_variant_is_chosen_by_name() -> Result {
    let mut gltf = triangle(json!({}));
    let red = gltf.push("materials", json!({ "emissiveFactor": [1, 0, 0] }));
    gltf.json["extensions"] = json!({ "KHR_materials_variants": { "variants": [{ "name": "day" }, { "name": "night" }] } });
    gltf.primitive()["extensions"] =
        json!({ "KHR_materials_variants": { "mappings": [{ "material": red, "variants": [1] }] } });
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("lamp.glb");
    std::fs::write(&path, gltf.glb())?;
    let load = |name| LoadOptions::default().with_variant(name).load(&path);
    assert_eq!(load("day")?.parts()[0].material.emissive, Color::BLACK);
    assert_eq!(load("night")?.parts()[0].material.emissive, Color::RED);
    assert_says(load("dusk").unwrap_err().to_string(), &["lamp.glb", "dusk", "day", "night"]);
    Ok(())
}
