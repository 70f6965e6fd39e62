//! `rastrum info`: what a model holds.

use std::io::{self, Write};

use rastrum::glam::DVec3;
use rastrum::prelude::*;
use serde_json::{Value, json};

pub fn print(model: &Model, as_json: bool) -> Result {
    let out = &mut io::stdout().lock();
    match if as_json { writeln!(out, "{:#}", to_json(model)) } else { describe(model, out) } {
        // The reader, such as `head`, has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => Ok(outcome?),
    }
}

fn describe(model: &Model, out: &mut impl Write) -> io::Result<()> {
    let mut row = |label: &str, value: &dyn std::fmt::Display| writeln!(out, "{label:<11}{value}");
    let [lines, points] = lines_and_points(model.parts());
    row("parts", &model.parts().len())?;
    row("vertices", &model.vertex_count())?;
    row("triangles", &model.triangle_count())?;
    row("lines", &lines)?;
    row("points", &points)?;
    let bounds = model.bounds();
    if !bounds.is_empty() {
        let [min, max, size] = tidy_bounds(bounds);
        row("bounds", &format_args!("{min} to {max}"))?;
        row("size", &size)?;
    }
    if model.offset() != DVec3::ZERO {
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

fn to_json(model: &Model) -> Value {
    let counts = |parts: &[ModelPart], mut object: Value| {
        let [lines, points] = lines_and_points(parts);
        object["vertices"] =
            parts.iter().map(|part| part.mesh.positions().len()).sum::<usize>().into();
        object["triangles"] =
            parts.iter().map(|part| part.mesh.triangle_count()).sum::<usize>().into();
        (object["lines"], object["points"]) = (lines.into(), points.into());
        object
    };
    let parts = model.parts().chunks(1).map(|part| {
        counts(part, json!({ "name": part[0].name, "material": part[0].material_name }))
    });
    let materials = model.materials().map(|(name, material)| {
        let (color, opacity) = (hex(material.color), tidy(material.color.a));
        json!({ "name": name, "color": color, "opacity": opacity, "properties": properties(material)[1..] })
    });
    let animations =
        model.animations().map(|(name, seconds)| json!({ "name": name, "seconds": tidy(seconds) }));
    let bounds = Some(model.bounds()).filter(|bounds| !bounds.is_empty()).map(|bounds| {
        let [min, max, size] = tidy_bounds(bounds).map(|corner| corner.to_array());
        json!({ "min": min, "max": max, "size": size })
    });
    let whole = json!({
        "bounds": bounds,
        "offset": model.offset().to_array(),
        "parts": parts.collect::<Value>(),
        "materials": materials.collect::<Value>(),
        "animations": animations.collect::<Value>(),
        "warnings": model.warnings(),
    });
    counts(model.parts(), whole)
}

fn lines_and_points(parts: &[ModelPart]) -> [usize; 2] {
    let meshes = |topology| {
        parts.iter().map(|part| &part.mesh).filter(move |mesh| mesh.topology() == topology)
    };
    let lines = meshes(Topology::Lines).map(|mesh| mesh.indices().len() / 2).sum();
    [lines, meshes(Topology::Points).map(|mesh| mesh.positions().len()).sum()]
}

/// Rounds to the six digits that an `f32` can be trusted for.
fn tidy(number: f32) -> f64 {
    format!("{number:.5e}").parse().unwrap_or(f64::NAN)
}

/// Its least and greatest corners and its size, each to about a millionth of that size.
fn tidy_bounds(bounds: Aabb3d) -> [DVec3; 3] {
    let size = f64::from(bounds.size().max_element());
    let decimals = (0..50).find(|&decimals| {
        format!("{size:.decimals$}").trim_start_matches(['0', '.']).replace('.', "").len() >= 6
    });
    let round = |axis: f32| {
        let shortest: f64 = axis.to_string().parse().unwrap_or(f64::NAN);
        // Adding zero turns −0 into 0.
        decimals
            .and_then(|decimals| format!("{shortest:.decimals$}").parse().ok())
            .unwrap_or(shortest)
            + 0.0
    };
    [bounds.min, bounds.max, bounds.size()].map(|point| point.to_array().map(round).into())
}

fn hex(color: Color) -> String {
    let [red, green, blue, _] = color.to_srgba_u8();
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Its colour, and whatever else sets a material apart.
fn properties(material: &Material) -> Vec<String> {
    let mut properties = vec![hex(material.color)];
    if material.color.a < 1.0 {
        properties.push(format!("opacity {}", tidy(material.color.a)));
    }
    if material.lighting_model == LightingModel::MetallicRoughness {
        properties.push(format!(
            "metallic {}, roughness {}",
            tidy(material.metallic),
            tidy(material.roughness)
        ));
    } else if material.specular.luminance() > 0.0 {
        properties.push(format!("shininess {}", tidy(material.shininess)));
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
