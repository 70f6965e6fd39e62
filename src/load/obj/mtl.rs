//! Finds an OBJ file's material libraries, and reads them through `tobj`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use glam::{DVec3, Mat3, Vec3};

use super::maps::{Map, MapKind};
use super::structure::Structure;
use crate::error::Error;
use crate::load::budget::Budget;
use crate::load::files::Files;
use crate::load::report::{Report, quoted};
use crate::load::syntax::{self, FileLine, Statements, before_hash, finite, words};
use crate::load::text::{Text, readings};

/// The materials of all the MTL files that one OBJ file names.
#[derive(Default)]
pub(super) struct Library {
    pub definitions: Vec<Definition>,
    by_name: BTreeMap<String, usize>,
    by_loose_name: BTreeMap<String, usize>,
    /// Whether a file is missing, which explains any missing material.
    incomplete: bool,
}

/// One `newmtl` and what follows it.
pub(super) struct Definition {
    pub name: String,
    pub file: PathBuf,
    pub line: usize,
    pub code_page: Option<&'static Encoding>,
    /// Blender's files keep roughness in `map_Ns`.
    pub from_blender: bool,
    pub values: tobj::Material,
    pub maps: BTreeMap<MapKind, Map>,
}

impl Library {
    pub fn read(
        obj: &Path,
        code_page: Option<&'static Encoding>,
        structure: &Structure,
        files: Files,
        report: &mut Report,
    ) -> Self {
        let mut library = Self::default();
        let find =
            |name: &str| readings(name, code_page).iter().find_map(|name| files.find(obj, name));
        let mut paths = Vec::new();
        let mut mentioned = BTreeSet::new();
        for name_use in
            structure.libraries.iter().filter(|name_use| mentioned.insert(&name_use.name))
        {
            // One name with spaces in it, or else several names.
            let whole = syntax::name(&name_use.name);
            let names =
                match [whole, before_hash(whole)].into_iter().find(|name| find(name).is_some()) {
                    Some(name) => vec![name],
                    None => split_names(before_hash(whole), |name| find(name).is_some()),
                };
            for name in names {
                let found = find(name).or_else(|| find(&format!("{name}.mtl")));
                if found.is_none() {
                    let message =
                        files.not_found(format_args!("the material library {}", quoted(name)));
                    report.warn(FileLine(obj, name_use.line), message);
                    library.incomplete = true;
                }
                paths.extend(found);
            }
        }
        // Files are often renamed in pairs, and some exporters forget `mtllib`.
        if paths.is_empty() && !structure.materials.is_empty() {
            let namesake = obj.with_extension("mtl");
            paths.extend(namesake.file_name().and_then(|name| find(&name.to_string_lossy())));
        }
        let mut seen = BTreeSet::new();
        for path in paths.iter().filter(|path| seen.insert(files.identity(path))) {
            let added = files.read(path).and_then(|bytes| {
                let text = Text::decode_within(files.budget, &bytes, code_page)?;
                charge(path, &text, files.budget)?;
                library.add_file(path, &text, report);
                Ok(())
            });
            if let Err(error) = added {
                report.warn(obj.display(), format!("cannot read {}: {error}", path.display()));
                library.incomplete = true;
            }
        }
        library
    }

    /// The definition for one of the structure's materials, or for faces that name none.
    pub fn choose(
        &self,
        obj: &Path,
        structure: &Structure,
        reference: Option<usize>,
        report: &mut Report,
    ) -> Option<usize> {
        let Some(name_use) = reference.map(|reference| &structure.materials[reference]) else {
            // A file with no `usemtl` uses its library's material, if there is exactly one.
            return (structure.materials.is_empty() && self.definitions.len() == 1).then_some(0);
        };
        let name = &name_use.name;
        let found = (self.by_name.get(name))
            .or_else(|| self.by_loose_name.get(&loose(name)))
            .or_else(|| self.by_name.get(before_hash(name)));
        let means_none = ["", "(null)", "none", "default"].contains(&loose(name).as_str());
        if found.is_none() && !means_none && !self.incomplete {
            let message = format!("no material library defines {}", quoted(name));
            report.warn(FileLine(obj, name_use.line), message);
        }
        found.copied()
    }

    fn add_file(&mut self, path: &Path, text: &Text, report: &mut Report) {
        let first = self.definitions.len();
        let mut rewritten = String::new();
        for statement in Statements::new(&text.content) {
            let (keyword, rest) = statement.split();
            let line = statement.line;
            let location = FileLine(path, statement.line);
            if keyword == "newmtl" {
                // Numbered, since `tobj` refuses an empty name.
                _ = writeln!(rewritten, "newmtl {}", self.definitions.len());
                self.define(syntax::name(rest), location, text, report);
            } else if let Some(definition) = self.definitions[first..].last_mut() {
                if let Some(kind) = MapKind::from_keyword(&keyword) {
                    definition.maps.extend(Map::parse(rest, line).map(|map| (kind, map)));
                } else if let Err(problem) = rewrite(&keyword, rest, &mut rewritten) {
                    report.warn(location, problem);
                }
            }
        }
        if self.definitions.len() == first && !self.incomplete {
            self.incomplete = Statements::new(&text.content).next().is_some();
            if self.incomplete {
                report.warn(path.display(), format!("{} defines no materials", path.display()));
            }
        }
        match tobj::load_mtl_buf(&mut rewritten.as_bytes()) {
            Ok((materials, _)) => {
                for (definition, values) in self.definitions[first..].iter_mut().zip(materials) {
                    definition.values = values;
                }
            }
            Err(error) => report.warn(path.display(), error.to_string()),
        }
    }

    fn define(&mut self, name: &str, location: FileLine, text: &Text, report: &mut Report) {
        let index = self.definitions.len();
        if *self.by_name.entry(name.to_owned()).or_insert(index) != index {
            report.warn(location, format!("{} is defined again; the first is used", quoted(name)));
        }
        for alias in [name, before_hash(name)] {
            self.by_loose_name.entry(loose(alias)).or_insert(index);
        }
        self.definitions.push(Definition {
            name: name.to_owned(),
            file: location.0.to_owned(),
            line: location.1,
            code_page: text.code_page,
            from_blender: text.content.starts_with("# Blender"),
            values: tobj::Material::default(),
            maps: BTreeMap::new(),
        });
    }
}

/// Charges for the definitions in a library, and for the materials that they may become.
fn charge(path: &Path, text: &Text, budget: &Budget) -> Result<(), Error> {
    const BYTES_PER_DEFINITION: usize = 4096;
    /// A name is kept as it is, and in the forms that it is looked up by.
    const COPIES_OF_TEXT: usize = 4;
    let definitions = Statements::new(&text.content).filter(|s| s.split().0 == "newmtl").count();
    budget.charge_each("its materials", text.content.len(), COPIES_OF_TEXT)?;
    budget.charge_each("its materials", definitions, BYTES_PER_DEFINITION + path.as_os_str().len())
}

/// A name without regard to letter case, or to the underscores that stand in for spaces.
fn loose(name: &str) -> String {
    let words = name.split(|c| syntax::is_blank(c) || c == '_').filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// The names on a `mtllib` line. Each ends at `.mtl`, or at a word that names a file.
fn split_names(text: &str, exists: impl Fn(&str) -> bool) -> Vec<&str> {
    fn bare(name: &str) -> &str {
        name.trim_matches(|c| syntax::is_blank(c) || matches!(c, '"' | '\'' | ','))
    }
    let mut names = Vec::new();
    let mut start = 0;
    let mut end = 0;
    for word in text.split_inclusive(syntax::is_blank) {
        let is_first_word = start == end;
        end += word.len();
        let word = bare(word);
        if word.to_lowercase().ends_with(".mtl") || (is_first_word && exists(word)) {
            names.push(bare(&text[start..end]));
            start = end;
        }
    }
    names.push(bare(&text[start..]));
    names.retain(|name| !name.is_empty());
    names
}

/// Rewrites a statement that holds numbers as `tobj` wants it, or says why it is skipped.
fn rewrite(keyword: &str, text: &str, output: &mut String) -> Result<(), String> {
    const COLORS: [&str; 4] = ["Kd", "Ks", "Ke", "Tf"];
    const NUMBERS: [&str; 7] = ["Ns", "Ni", "d", "Tr", "Pr", "Pm", "illum"];
    let spelling = |known: &[&'static str]| {
        known.iter().copied().find(|known| known.eq_ignore_ascii_case(keyword))
    };
    let unreadable = |keyword: &str| format!("skipped `{keyword}`: cannot read {}", quoted(text));
    if let Some(keyword) = spelling(&COLORS) {
        let DVec3 { x, y, z } = color(text).ok_or_else(|| unreadable(keyword))?.as_dvec3();
        _ = writeln!(output, "{keyword} {x} {y} {z}");
    } else if let Some(keyword) = spelling(&NUMBERS) {
        let word = words(text).find(|word| !word.eq_ignore_ascii_case("-halo"));
        let value = word.and_then(finite).ok_or_else(|| unreadable(keyword))?;
        let value = if keyword == "illum" { f32::from(value as u8) } else { value };
        _ = writeln!(output, "{keyword} {value}");
    } else if matches!(keyword, "disp" | "decal" | "refl")
        || (keyword.starts_with("map_") && !matches!(keyword, "map_ka" | "map_aat"))
    {
        return Err(format!("skipped {}, a kind of map that is not drawn", quoted(keyword)));
    }
    Ok(())
}

/// `r g b`, one number for grey, or `xyz x y z` in the CIE colour space.
fn color(text: &str) -> Option<Vec3> {
    const RGB_FROM_XYZ: Mat3 = Mat3::from_cols_array(&[
        3.2406, -0.9689, 0.0557, -1.5372, 1.8758, -0.2040, -0.4986, 0.0415, 1.0570,
    ]);
    let mut words = words(text).peekable();
    let is_xyz = words.next_if(|word| word.eq_ignore_ascii_case("xyz")).is_some();
    let color = match words.take(3).map(finite).collect::<Option<Vec<_>>>()?[..] {
        [grey] => Vec3::splat(grey),
        [r, g, b] => Vec3::new(r, g, b),
        _ => return None,
    };
    let color = if is_xyz { RGB_FROM_XYZ * color } else { color };
    color.is_finite().then(|| color.max(Vec3::ZERO))
}
