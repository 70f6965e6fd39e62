//! Draco, meshopt, KTX2 and WebP. The files in `compressed` come from the formats' own encoders.

use std::path::Path;

use rastrum::prelude::*;
use serde_json::{Value, json};

use crate::assert_says;
use crate::gltf_builder::Gltf;

fn file(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/load/compressed").join(name))
        .unwrap()
}

/// One of the models, after `edit` has had its JSON.
fn sheet(name: &str, edit: impl FnOnce(&mut Value)) -> Result<Model, rastrum::Error> {
    let mut json = serde_json::from_slice(&file(&format!("{name}.gltf"))).unwrap();
    edit(&mut json);
    let data = format!("{name}.bin");
    Model::decode("sheet.gltf", json.to_string().as_bytes(), &[(&data, &file(&data))])
}

/// A triangle whose texture has this image in an extension, and no other.
fn textured(extension: &str, image: &[u8]) -> Gltf {
    let mut gltf = Gltf::triangle();
    gltf.material(json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }), image);
    gltf.json["textures"][0] = json!({ "extensions": { extension: { "source": 0 } } });
    gltf.json["extensionsUsed"] = json!([extension]);
    gltf.json["extensionsRequired"] = json!([extension]);
    gltf
}

#[test]
fn a_file_loads_if_its_feature_is_on_and_otherwise_names_it() {
    let image = |extension, name| textured(extension, &file(name)).try_load();
    for (feature, is_on, loaded) in [
        ("`draco`", cfg!(feature = "draco"), sheet("draco-edgebreaker", |_| {})),
        ("`meshopt`", cfg!(feature = "meshopt"), sheet("meshopt-ext", |_| {})),
        ("`meshopt`", cfg!(feature = "meshopt"), sheet("meshopt-khr", |_| {})),
        ("`ktx2`", cfg!(feature = "ktx2"), image("KHR_texture_basisu", "etc1s.ktx2")),
        ("`webp`", cfg!(feature = "webp"), image("EXT_texture_webp", "lossy.webp")),
    ] {
        match is_on {
            true => assert_eq!(loaded.unwrap().warnings(), [""; 0]),
            false => assert_says(loaded.unwrap_err(), &[feature, "feature"]),
        }
    }
}

#[test]
fn a_plain_fallback_is_used_in_place_of_compressed_data() {
    let mut gltf = textured("EXT_texture_webp", b"not an image");
    gltf.json["extensionsRequired"] = json!([]);
    let plain = json!({ "bufferView": gltf.view(&crate::png(&[[9; 4]])) });
    gltf.json["textures"][0]["source"] = json!(gltf.push("images", plain));
    gltf.primitive()["extensions"]["KHR_draco_mesh_compression"] =
        json!({ "bufferView": 2, "attributes": { "POSITION": 0 } });
    gltf.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"] =
        json!({ "buffer": 0, "byteLength": 4, "byteStride": 12, "count": 3, "mode": "ATTRIBUTES" });
    let model = gltf.load();
    let ModelPart { mesh, material, .. } = &model.parts()[0];
    assert_eq!(mesh.positions(), [Vec3::ZERO, Vec3::X, Vec3::Y]);
    assert_eq!(material.texture.as_ref().unwrap().image().pixels(), [[9; 4]]);
}

#[cfg(all(feature = "draco", feature = "meshopt"))]
mod meshes {
    use super::*;
    use crate::mutations::load_damaged_copies;
    use crate::{assert_over_budget, corners, spawned};

    const SHEETS: [&str; 4] =
        ["draco-edgebreaker", "draco-sequential", "meshopt-ext", "meshopt-khr"];

    #[test]
    fn vertices_and_triangles_are_those_that_were_encoded() {
        let cells = (0..18 * 17).filter(|at| at % 18 < 17);
        let mut expected = Vec::from_iter(
            cells.flat_map(|at| [[at, at + 1, at + 18], [at + 1, at + 19, at + 18]]),
        );
        expected.sort_unstable();
        for name in SHEETS {
            let model = sheet(name, |_| {}).unwrap();
            let mesh = &model.parts()[0].mesh;
            for (index, &position) in mesh.positions().iter().enumerate() {
                let Vec3 { x, y, .. } = position.round();
                let normal = vec3(x - 8.0, y - 8.0, 8.0 - x / 2.0 - y / 4.0).normalize();
                let color = vec4(1.0 - x / 34.0, 1.0 - y / 34.0, 0.75, 1.0);
                assert!(position.abs_diff_eq(vec3(x, y, x * y % 5.0 / 8.0), 0.003), "{name}");
                assert!(mesh.normals().unwrap()[index].abs_diff_eq(normal, 0.02), "{name}");
                assert!(mesh.uvs().unwrap()[index].abs_diff_eq(vec2(x, y) / 17.0, 0.001), "{name}");
                assert!(
                    mesh.colors().unwrap()[index].to_vec4().abs_diff_eq(color, 0.003),
                    "{name}"
                );
            }
            // An encoder may reorder the triangles, and start each at another corner.
            let numbers = |corners: &[Vec3; 3]| {
                let mut numbers = corners.map(|at| (at.x.round() + 18.0 * at.y.round()) as u32);
                let least = (0..3).min_by_key(|&at| numbers[at]).unwrap();
                numbers.rotate_left(least);
                numbers
            };
            let mut triangles = Vec::from_iter(corners(mesh).as_chunks().0.iter().map(numbers));
            triangles.sort_unstable();
            assert_eq!(triangles, expected, "{name}");
        }
    }

    #[test]
    fn packed_rotations_are_those_that_were_encoded() {
        let model = sheet("meshopt-khr", |_| {}).unwrap();
        for key in 0..4 {
            let mut player = AnimationPlayer::default().with_speed(0.0);
            player.time = key as f32;
            let (mut app, _) = spawned(&model, player);
            app.step_without_drawing(1).unwrap();
            let mut meshes = app.world_mut().query_filtered::<&Transform, With<Mesh>>();
            let mut expected = vec4(1.0, -2.0, 3.0, 4.0);
            expected[key] = 9.0;
            let found = Vec4::from(meshes.single(app.world()).unwrap().rotation);
            assert!(found.abs_diff_eq(expected.normalize(), 0.001), "{found}");
        }
    }

    #[test]
    fn packed_data_stands_in_for_a_fallback_file_that_is_missing() {
        let model = sheet("meshopt-ext", |json| json["buffers"][1]["uri"] = json!("gone.bin"));
        assert_eq!(model.unwrap().triangle_count(), 578);
    }

    #[test]
    fn a_claim_to_a_huge_size_is_refused() {
        let draco =
            |count: u64| sheet(SHEETS[0], |json| json["accessors"][4]["count"] = json!(count));
        assert_over_budget(draco(90_000_000), "its compressed meshes");
        assert_over_budget(draco(u64::MAX), "its compressed meshes");
        assert_says(
            draco(3).unwrap_err(),
            &["mesh 0 primitive 0", "more than its accessors count"],
        );
        let meshopt = sheet("meshopt-ext", |json| {
            json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["count"] =
                json!(u32::MAX);
        });
        assert_over_budget(meshopt, "its compressed buffers");
    }

    #[test]
    fn data_that_is_cut_short_is_named_with_its_place() {
        let draco = sheet(SHEETS[0], |json| json["bufferViews"][0]["byteLength"] = json!(900));
        assert_says(draco.unwrap_err(), &["sheet.gltf: mesh 0 primitive 0: KHR_draco", "damaged"]);
        for view in 0..7 {
            let meshopt = sheet("meshopt-ext", |json| {
                let packed =
                    &mut json["bufferViews"][view]["extensions"]["EXT_meshopt_compression"];
                packed["byteLength"] = json!(packed["byteLength"].as_u64().unwrap() - 1);
            });
            assert_says(
                meshopt.unwrap_err(),
                &["sheet.gltf", &format!("buffer view {view}"), "damaged"],
            );
        }
    }

    #[test]
    fn damaged_data_never_panics() {
        for name in SHEETS {
            let data = format!("{name}.bin");
            load_damaged_copies(&file(&format!("{name}.gltf")), &[(&data, &file(&data))]);
        }
    }
}

#[cfg(all(feature = "ktx2", feature = "webp"))]
mod images {
    use super::*;
    use crate::assert_over_budget;
    use crate::mutations::load_damaged_copies;

    /// Each with its extension, and how far its encoder may move a channel.
    const IMAGES: [(&str, &str, u8); 4] = [
        ("etc1s.ktx2", "KHR_texture_basisu", 12),
        ("uastc.ktx2", "KHR_texture_basisu", 1),
        ("lossy.webp", "EXT_texture_webp", 12),
        ("lossless.webp", "EXT_texture_webp", 0),
    ];

    #[test]
    fn pixels_are_those_that_were_encoded() {
        for (name, extension, tolerance) in IMAGES {
            let model = textured(extension, &file(name)).load();
            let image = model.parts()[0].material.texture.as_ref().unwrap().image();
            assert_eq!(image.size(), UVec2::new(32, 24));
            for (x, y, expected) in [
                (5, 5, [200, 40, 40, 255]),
                (26, 5, [40, 200, 40, 255]),
                (5, 19, [40, 40, 200, 255]),
                (26, 19, [240, 240, 240, 128]),
            ] {
                let found = image.pixel(x, y).unwrap();
                let is_near = (0..4).all(|at| found[at].abs_diff(expected[at]) <= tolerance);
                assert!(is_near, "{name}: {found:?} is not {expected:?}");
            }
        }
    }

    #[test]
    fn a_damaged_image_is_a_warning() {
        for (name, extension, _) in IMAGES {
            let image = file(name);
            let model = textured(extension, &image[..image.len() / 2]).load();
            assert_says(&model.warnings()[0], &["model.glb: skipped image 0", "cannot decode"]);
            load_damaged_copies(&textured(extension, &image).glb(), &[]);
        }
    }

    #[test]
    fn a_ktx2_file_is_measured_by_what_it_claims_to_unpack_to() {
        let original = file("uastc.ktx2");
        let mut long = original.clone();
        long[96..104].copy_from_slice(&(3_u64 << 30).to_le_bytes());
        // The level's Zstandard frame asks for a window of a terabyte.
        let mut wide = original.clone();
        let frame = usize::from(u16::from_le_bytes([wide[80], wide[81]]));
        wide[frame + 4..frame + 6].copy_from_slice(&[0, 30 << 3]);
        for image in [long, wide] {
            assert_over_budget(textured("KHR_texture_basisu", &image).try_load(), "its images");
            assert_says(Image::decode(&image).unwrap_err(), &["claims to unpack"]);
        }
    }
}
