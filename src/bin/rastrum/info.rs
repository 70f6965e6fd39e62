//! `rastrum info`: what a model holds.

use std::io::{self, Write};

use rastrum::prelude::*;

pub fn print(model: &Model) -> Result {
    match describe(model, &mut io::stdout().lock()) {
        // The reader, such as `head`, has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => Ok(outcome?),
    }
}

fn describe(model: &Model, out: &mut impl Write) -> io::Result<()> {
    let mut row = |label: &str, value: &dyn std::fmt::Display| writeln!(out, "{label:<11}{value}");
    let meshes = |topology| {
        model.parts().iter().map(|part| &part.mesh).filter(move |mesh| mesh.topology() == topology)
    };
    let lines: usize = meshes(Topology::Lines).map(|mesh| mesh.indices().len() / 2).sum();
    let points: usize = meshes(Topology::Points).map(|mesh| mesh.positions().len()).sum();
    row("parts", &model.parts().len())?;
    row("vertices", &model.vertex_count())?;
    row("triangles", &model.triangle_count())?;
    row("lines", &lines)?;
    row("points", &points)?;
    let bounds = model.bounds();
    if !bounds.is_empty() {
        row("bounds", &format_args!("{} to {}", bounds.min, bounds.max))?;
        row("size", &bounds.size())?;
    }
    if model.offset() != rastrum::glam::DVec3::ZERO {
        row("offset", &format_args!("{} (add it to get the file's coordinates)", model.offset()))?;
    }
    row("warnings", &model.warnings().len())?;
    row("materials", &model.materials().count())?;
    for (name, material) in model.materials() {
        let name = if name.is_empty() { "(unnamed)" } else { name };
        writeln!(out, "  {name}: {}", properties(material).join(", "))?;
    }
    writeln!(out, "animations {}", model.animations().count())?;
    model.animations().try_for_each(|(name, seconds)| writeln!(out, "  {name}: {seconds:.2} s"))
}

/// Its colour, and whatever else sets a material apart.
fn properties(material: &Material) -> Vec<String> {
    let [red, green, blue, _] = material.color.to_srgba_u8();
    let mut properties = vec![format!("#{red:02x}{green:02x}{blue:02x}")];
    if material.color.a < 1.0 {
        properties.push(format!("opacity {}", material.color.a));
    }
    if material.lighting_model == LightingModel::MetallicRoughness {
        properties
            .push(format!("metallic {}, roughness {}", material.metallic, material.roughness));
    } else if material.specular.luminance() > 0.0 {
        properties.push(format!("shininess {}", material.shininess));
    }
    let flags = [
        (material.emissive.luminance() > 0.0, "glows"),
        (material.shading == Shading::Unlit, "unlit"),
        (matches!(material.alpha_mode, AlphaMode::Mask(_)), "cut out"),
    ];
    properties.extend(flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1.to_owned()));
    let maps = [
        ("colour", &material.texture),
        ("opacity", &material.alpha_texture),
        ("specular", &material.specular_texture),
        ("metallic-roughness", &material.metallic_roughness_texture),
        ("emission", &material.emissive_texture),
        ("normal", &material.normal_texture),
        ("bump", &material.bump_texture),
    ];
    properties.extend(maps.into_iter().filter_map(|(role, texture)| {
        let size = texture.as_ref()?.image().size();
        Some(format!("{role} map {}×{}", size.x, size.y))
    }));
    properties
}
