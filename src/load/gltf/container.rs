//! From a file's bytes to its JSON tree: the GLB wrapper, the version and the extensions.

use gltf_json::{self as json, Value};

use super::json_text;
use crate::error::Error;
use crate::load::budget::Budget;
use crate::load::errors::malformed;
use crate::load::report::quoted;
use crate::load::text::Text;

const SUPPORTED_EXTENSIONS: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "KHR_animation_pointer",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
];

/// The extensions that need a decoder, its Cargo feature, and whether that is on.
const COMPRESSION_EXTENSIONS: [(&str, &str, bool); 5] = [
    ("EXT_meshopt_compression", "meshopt", cfg!(feature = "meshopt")),
    ("EXT_texture_webp", "webp", cfg!(feature = "webp")),
    ("KHR_draco_mesh_compression", "draco", cfg!(feature = "draco")),
    ("KHR_meshopt_compression", "meshopt", cfg!(feature = "meshopt")),
    ("KHR_texture_basisu", "ktx2", cfg!(feature = "ktx2")),
];

/// Whether the engine reads an extension. The error is for one whose Cargo feature is off.
pub(super) fn is_supported(extension: &str) -> Result<bool, Error> {
    match COMPRESSION_EXTENSIONS.iter().find(|(name, ..)| *name == extension) {
        Some((_, feature, false)) => Err(Error::needs_feature(quoted(extension), feature)),
        Some(_) => Ok(true),
        None => Ok(SUPPORTED_EXTENSIONS.contains(&extension)),
    }
}

/// The JSON of a file, and the binary chunk if it is a GLB with one.
pub(super) fn open<'a>(
    bytes: &'a [u8],
    budget: &Budget,
) -> Result<(json::Root, Option<&'a [u8]>), Error> {
    let (text, binary) = split(bytes, budget)?;
    Ok((parse(&text)?, binary))
}

/// The JSON of a file, without a schema.
pub(super) fn tree(bytes: &[u8], budget: &Budget) -> Result<Value, Error> {
    split(bytes, budget)?.0.parse().map_err(invalid)
}

fn split<'a>(bytes: &'a [u8], budget: &Budget) -> Result<(String, Option<&'a [u8]>), Error> {
    let (text, binary) = if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
    let text = Text::decode_within(budget, text, None)?.content;
    Ok((json_text::prepare(text.trim_end_matches(['\0', '\u{1a}']), budget)?, binary))
}

/// A GLB is a header of 12 bytes, then chunks that each start with their length and type.
fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), Error> {
    let word = |bytes: &[u8], at: usize| {
        Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
    };
    let cut_short = |what: &str| malformed(format!("the file is cut short inside {what}"));
    let (version, length) =
        word(bytes, 4).zip(word(bytes, 8)).ok_or_else(|| cut_short("its header"))?;
    check_version(&version.to_string())?;
    if length > bytes.len() {
        let found = bytes.len();
        return Err(malformed(format!("the file is cut short: it has {found} bytes of {length}")));
    }
    let mut rest = bytes.get(12..length).unwrap_or_default();
    let mut text = None;
    let mut binary = None;
    while !rest.is_empty() && binary.is_none() {
        let split = word(rest, 0).and_then(|length| rest.get(8..)?.split_at_checked(length));
        let (chunk, after) = split.ok_or_else(|| cut_short("a chunk"))?;
        match &rest[4..8] {
            b"JSON" => text = text.or(Some(chunk)),
            b"BIN\0" => binary = Some(chunk),
            _ => {}
        }
        rest = after;
    }
    Ok((text.ok_or_else(|| malformed("the GLB file has no JSON chunk"))?, binary))
}

fn invalid(error: json::Error) -> Error {
    match error.is_eof() {
        true => malformed(format!("the file is cut short: {error}")),
        false => malformed(format!("not valid glTF: {error}")),
    }
}

fn parse(text: &str) -> Result<json::Root, Error> {
    let root = json::Root::from_str(text).or_else(|error| {
        // If the file has another version or needs an unknown extension, report that, since it is
        // the likely reason why it does not fit the schema.
        let mut tree: Value = text.parse().map_err(invalid)?;
        let version = &tree["asset"]["version"];
        if version.is_null() {
            return Err(malformed("this is JSON without an `asset.version`, so not a glTF model"));
        }
        check_version(version.to_string().trim_matches('"'))?;
        check_min_version(tree["asset"]["minVersion"].as_str())?;
        let required = tree["extensionsRequired"].as_array().into_iter().flatten();
        check_extensions(required.filter_map(Value::as_str))?;
        supply_optional_fields(&mut tree);
        // Going back through text reuses the parser that `gltf-json` has compiled. The generic
        // `from_value` would compile the whole schema again, inside this crate.
        json::Root::from_str(&tree.to_string()).map_err(|_| invalid(error))
    })?;
    check_version(&root.asset.version)?;
    check_min_version(root.asset.min_version.as_deref())?;
    check_extensions(root.extensions_required.iter().map(String::as_str))?;
    Ok(root)
}

/// The `gltf-json` crate insists on two fields that the format leaves optional.
fn supply_optional_fields(tree: &mut Value) {
    fn list<'a>(value: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> {
        value.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten()
    }
    for scene in list(tree, "scenes").filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    for animation in list(tree, "animations") {
        for channel in list(animation, "channels") {
            let target = channel.get_mut("target").and_then(Value::as_object_mut);
            // Only an extension can say what such a channel animates.
            if let Some(target) = target.filter(|it| it.get("node").is_none_or(Value::is_null)) {
                target.insert("node".into(), 0.into());
                target.insert("path".into(), "pointer".into());
            }
        }
    }
}

fn check_version(version: &str) -> Result<(), Error> {
    if version.split('.').next() == Some("2") {
        return Ok(());
    }
    Err(malformed(format!("this is glTF version {}; only 2.0 is read", quoted(version))))
}

/// A file of a later 2.x can be read as 2.0, unless its `minVersion` says otherwise.
fn check_min_version(version: Option<&str>) -> Result<(), Error> {
    let Some(version) = version else { return Ok(()) };
    let mut numbers = version.split('.').map(|number| number.trim().parse().unwrap_or(0_u64));
    if [numbers.next(), numbers.next()] <= [Some(2), Some(0)] {
        return Ok(());
    }
    Err(malformed(format!("it needs glTF version {} or later; only 2.0 is read", quoted(version))))
}

fn check_extensions<'a>(required: impl Iterator<Item = &'a str>) -> Result<(), Error> {
    let mut lacking = Vec::new();
    for name in required {
        if !is_supported(name)? {
            lacking.push(quoted(name));
        }
    }
    if lacking.is_empty() {
        return Ok(());
    }
    let names = lacking.join(", ");
    Err(malformed(format!("it requires {names}, which the engine lacks; export it without that")))
}
