//! Tells from a file's contents which format it has.

use super::errors::malformed;
use super::stl::BinaryLayout;
use super::syntax::{is_blank, lines, words};
use super::text::Text;
use crate::error::Error;

/// Enough to get past a binary STL's header and into its triangles.
const OPENING_BYTES: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Obj,
    Gltf,
    Ply,
    TextStl,
    BinaryStl,
}

impl Format {
    pub fn of(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.starts_with(b"glTF") {
            return Ok(Self::Gltf);
        }
        let opening = Text::decode(&bytes[..bytes.len().min(OPENING_BYTES)], None).content;
        let keywords: Vec<String> = lines(&opening)
            .filter_map(|(_, line)| words(line).next())
            .map(str::to_lowercase)
            .collect();
        let first = keywords.first().map_or("", String::as_str);
        let has = |keyword: &str| keywords.iter().any(|own| own == keyword);
        if first == "ply" && has("format") {
            return Ok(Self::Ply);
        }
        // A binary STL has no signature, and its header may start as any text does.
        let is_binary = opening.trim_end_matches(is_blank).contains(|c: char| c < '\t');
        let stl = BinaryLayout::of(bytes).filter(|_| is_binary);
        if stl.is_some_and(BinaryLayout::is_exact) {
            return Ok(Self::BinaryStl);
        }
        if let Some(what) = foreign_format(bytes) {
            return Err(malformed(format!("this is {what}, not an OBJ, glTF, PLY or STL model")));
        }
        Ok(if bytes.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'{') {
            Self::Gltf
        } else if first == "ply" {
            Self::Ply
        } else if has("v") && first != "solid" {
            Self::Obj
        } else if !has("facet") && stl.is_some_and(BinaryLayout::is_plausible) {
            Self::BinaryStl
        } else if first.starts_with("solid") || first == "facet" {
            Self::TextStl
        } else {
            Self::Obj
        })
    }
}

/// Names the files that people most often mistake for a model that we read.
fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: &[(&[u8], &str)] = &[
        (b"version https://git-lfs", "a Git LFS pointer (run `git lfs pull`)"),
        (b"PK\x03\x04", "a ZIP archive (unpack it)"),
        (b"\x1f\x8b", "a gzip archive (unpack it)"),
        (b"<", "an HTML or XML document"),
        (b"Kaydara FBX", "an FBX file"),
        (b"; FBX", "an FBX file"),
        (b"BLENDER", "a Blender file"),
        (b"\x89PNG", "a PNG image"),
        (b"\xff\xd8\xff", "a JPEG image"),
    ];
    let start = bytes.trim_ascii_start();
    let known = SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature));
    known.map(|&(_, what)| what).or(start.is_empty().then_some("an empty file"))
}
