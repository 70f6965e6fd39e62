//! Models and images whose decoders compute what reaches the pixels.

use std::path::Path;

use rastrum::prelude::*;

use crate::support::{Direct, facing_origin};

#[test]
fn compressed_models() -> Result {
    super::check("compressed_models", scene)
}

fn scene(app: &mut App) -> Result {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/load/compressed");
    app.spawn((Camera::default(), facing_origin(0.0, -12.0, 50.0)));
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(1.0, 2.0, 3.0)));
    for (model, image, x, y) in [
        ("draco-edgebreaker.gltf", "etc1s.ktx2", -18.0, 1.0),
        ("draco-sequential.gltf", "uastc.ktx2", 1.0, 1.0),
        ("meshopt-ext.gltf", "lossy.webp", -18.0, -18.0),
        ("meshopt-khr.gltf", "lossless.webp", 1.0, -18.0),
    ] {
        let mesh = Model::load(folder.join(model))?.parts()[0].mesh.clone();
        let material = Material::texture(Texture::load(folder.join(image))?);
        app.spawn((mesh, material, Transform::from_xyz(x, y, 0.0)));
    }
    Ok(())
}
