//! Every pair of glTF's filters.

use rastrum::prelude::*;
use serde_json::json;

use crate::gltf_builder::Gltf;
use crate::png;

const NEAREST: u32 = 9728;
const LINEAR: u32 = 9729;

/// The light at a point of a row of texels, where a pixel spans `texels` of them.
fn light_at(u: f32, texels: f32, mag_filter: u32, min_filter: u32) -> f32 {
    // Its mipmaps are (1, 0, 0, 1, 0, 0, 0, 0), (½, ½, 0, 0), (½, 0) and (¼).
    let row = [255, 0, 0, 255, 0, 0, 0, 0].map(|byte| [byte, byte, byte, 255]);
    let mut gltf = Gltf::triangle();
    gltf.material(
        json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }),
        &png(&row),
    );
    gltf.json["samplers"] = json!([{ "magFilter": mag_filter, "minFilter": min_filter }]);
    gltf.json["textures"][0]["sampler"] = json!(0);
    let material = gltf.load().parts()[0].material.clone().with_shading(Shading::Unlit);
    let corners = [vec3(-1.0, -1.0, 0.0), vec3(2.0, -1.0, 0.0), vec3(-1.0, 2.0, 0.0)];
    let uvs = corners.map(|corner| vec2(u + corner.x * texels / 8.0, 0.5));
    let mut app = App::headless(1, 1);
    let camera =
        Camera::default().with_projection(Projection::orthographic(1.0)).with_msaa(Msaa::Off);
    app.world_mut().spawn((camera, Transform::from_xyz(0.0, 0.0, 1.0)));
    app.world_mut()
        .spawn((Mesh::triangles(corners, [[0, 1, 2]]).unwrap().with_uvs(uvs).unwrap(), material));
    app.step(1).unwrap();
    let byte = app.frame().pixel(0, 0).unwrap()[0];
    Color::srgb_u8(byte, 0, 0).r
}

#[test]
fn each_filter_applies_on_its_own_side_of_one_texel_a_pixel() {
    // This point is 3.75 texels along, and 2√2 texels a pixel is half way between levels 1 and 2.
    let u = 3.75 / 8.0;
    let [level_1, level_2] = [0.5 * 0.625, 0.5 * 0.5625];
    let minified = [
        (NEAREST, 2.4, 1.0),
        (LINEAR, 2.4, 0.75),
        (9984, 2.4, 0.5),
        (9985, 2.4, level_1),
        (9985, 3.4, level_2),
        (9986, 8.0_f32.sqrt(), 0.5),
        (9986, 32.0_f32.sqrt(), 0.375),
        (9987, 8.0_f32.sqrt(), (level_1 + level_2) / 2.0),
    ];
    for (mag_filter, magnified) in [(NEAREST, 1.0), (LINEAR, 0.75)] {
        for (min_filter, texels, expected) in minified {
            for (texels, expected) in [(0.5, magnified), (texels, expected)] {
                let found = light_at(u, texels, mag_filter, min_filter);
                assert!(
                    (found - expected).abs() < 0.008,
                    "{mag_filter} {min_filter} {texels}: {found}"
                );
            }
        }
    }
}
