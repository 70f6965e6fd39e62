//! What shows only once a model is drawn.

use std::fs;
use std::path::Path;

use rastrum::prelude::*;

use crate::{assert_says, spawned};

/// The model from the front, lit from the side.
fn picture(model: &Model) -> Vec<[u8; 4]> {
    let (mut app, _) = spawned(model, ());
    let mut camera = Camera::default().with_background(Color::BLACK);
    let transform = camera.fit(model.bounds(), Vec3::Z, 1.0);
    app.world_mut().spawn((camera, transform));
    let aim = Transform::from_xyz(2.0, 1.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y);
    app.world_mut().spawn((Light::directional(Color::WHITE, 0.8).with_shadows(false), aim));
    app.step(1).unwrap();
    app.frame().pixels().to_vec()
}

/// Each folder holds a file as some exporter writes it, and either a `clean` twin or the words of
/// the `error`. It may also hold the words of a `warning`.
#[test]
fn files_as_exporters_write_them_look_like_their_clean_twins() {
    let cases =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/load/cases")).unwrap();
    let cases = Vec::from_iter(cases.map(|case| case.unwrap().path()).filter(|case| case.is_dir()));
    assert!(cases.len() >= 49);
    for case in cases {
        let words = |name| fs::read_to_string(case.join(name)).unwrap_or_default();
        let names = ["model.obj", "model.ply", "model.stl"].map(|name| case.join(name));
        let loaded = Model::load(names.iter().find(|path| path.exists()).unwrap());
        if case.join("error").exists() {
            assert_says(loaded.unwrap_err(), &Vec::from_iter(words("error").lines()));
            continue;
        }
        let model = loaded.unwrap();
        assert_says(model.warnings().concat(), &Vec::from_iter(words("warning").lines()));
        let clean = picture(&Model::load(case.join("clean/model.obj")).unwrap());
        assert!(
            clean.iter().filter(|pixel| pixel[..3] != [0; 3]).count() > 50,
            "{case:?} is blank"
        );
        let differs = |(a, b): &([u8; 4], [u8; 4])| (0..3).any(|at| a[at].abs_diff(b[at]) > 8);
        let differing = picture(&model).into_iter().zip(clean).filter(differs).count();
        assert!(differing <= 4, "{case:?} differs in {differing} pixels");
    }
}

#[cfg(feature = "gltf")]
mod gltf {
    use std::f32::consts::FRAC_PI_2;

    use serde_json::{Value, json};

    use super::*;
    use crate::gltf_builder::{FLOAT, Gltf};
    use crate::png;

    /// The red at one UV of a texture whose four texels have a red of 10, 90, 170 and 250.
    fn sample(uv: Vec2, sampler: Value, transform: Value) -> u8 {
        let map = json!({ "index": 0, "extensions": { "KHR_texture_transform": transform } });
        let material = json!({
            "pbrMetallicRoughness": { "baseColorTexture": map },
            "extensions": { "KHR_materials_unlit": {} },
        });
        let mut gltf = Gltf::triangle();
        gltf.material(material, &png(&[10, 90, 170, 250].map(|red| [red, 0, 0, 255])));
        gltf.attribute("TEXCOORD_0", "VEC2", FLOAT, &[uv; 3]);
        gltf.json["textures"][0]["sampler"] = json!(gltf.push("samplers", sampler));
        picture(&gltf.load())[22 * 32 + 10][0]
    }

    #[test]
    fn samplers_wrap_and_filter() {
        for (wrap, red) in [(10497, 90), (33071, 250), (33648, 170)] {
            assert_eq!(sample(Vec2::new(1.375, 0.5), json!({ "wrapS": wrap }), json!({})), red);
        }
        let between = Vec2::new(0.45, 0.5);
        assert_eq!(sample(between, json!({ "magFilter": 9728 }), json!({})), 90);
        assert!((100..160).contains(&sample(between, json!({ "magFilter": 9729 }), json!({}))));
    }

    #[test]
    fn a_texture_transform_scales_then_turns_then_moves() {
        // A quarter turn takes v to u: 2 × 0.25 + 0.125 is the centre of the third texel.
        let transform = json!({ "scale": [3, 2], "rotation": FRAC_PI_2, "offset": [0.125, 0] });
        assert_eq!(sample(Vec2::new(0.1, 0.25), json!({}), transform), 170);
        let transform = json!({ "rotation": FRAC_PI_2 });
        assert_eq!(sample(Vec2::new(0.5, 0.125), json!({}), transform), 10);
    }
}
