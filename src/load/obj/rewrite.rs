//! The reader between an OBJ file and `tobj`.
//!
//! It checks each statement, so that errors can name their line, and rewrites it in the one
//! spelling that `tobj` reads correctly. Only vertices and elements are passed on, in
//! sections; the rest goes to a [`Structure`].

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io::{self, BufRead, Read};
use std::path::Path;

use super::progress::TEXT_PARSED;
use super::structure::{NameUse, Structure, StructureBuilder};
use crate::error::{Error, ErrorKind};
use crate::load::budget::Budget;
use crate::load::errors::{check_element_count, malformed};
use crate::load::polygons::{BYTES_PER_CORNER, BYTES_PER_MESH, BYTES_PER_POSITION};
use crate::load::report::{Report, quoted};
use crate::load::syntax::{self, FileLine, Statement, Statements, is_plain_number, number, words};

/// How much text is rewritten at a time.
const CHUNK_BYTES: usize = 1 << 16;
/// The file reaches `tobj` in *sections* of this many elements, each of which it takes for an
/// object. It builds a hash table for each, and small tables stay in the cache, which keeps the
/// time in proportion to the file.
const SECTION_ELEMENTS: usize = 2048;
/// `tobj` wants a colour on every vertex or on none. A negative one stands for none.
const NO_COLOR: &str = " -1 -1 -1";
/// The lists that a corner `v/vt/vn` points into.
const LISTS: [&str; 3] = ["vertex", "texture coordinate", "normal"];
const FREE_FORM: &str = "free-form curves and surfaces (NURBS)";

/// The position, UV and normal of a corner, counted from 1; 0 where it has none.
type Corner = [usize; 3];

pub(super) struct Rewriter<'a, 'r> {
    path: &'a Path,
    budget: &'a Budget,
    report: &'a mut Report<'r>,
    statements: Statements<'a>,
    total_bytes: usize,
    /// Rewritten text, and how much of it `tobj` has taken.
    output: String,
    taken: usize,
    failure: Option<Error>,
    builder: StructureBuilder,
    /// The length so far of each of [`LISTS`].
    counts: [usize; 3],
    /// The greatest index into each, and its line. Faces may come before their vertices.
    greatest: [(usize, usize); 3],
    /// The line of each vertex that is not finite. Only using one is an error.
    unusable_vertices: BTreeMap<usize, usize>,
    /// Triangles, segments and points so far.
    shapes: usize,
    elements_in_section: usize,
    free_form_line: Option<usize>,
    /// In a file with no elements, the last vertex that has been passed on as a point.
    last_loose_point: Option<usize>,
    corners: Vec<Corner>,
}

impl<'a, 'r> Rewriter<'a, 'r> {
    /// Parses a whole file into sections of points, segments and polygons.
    pub fn parse(
        path: &'a Path,
        text: &'a str,
        budget: &'a Budget,
        report: &'a mut Report<'r>,
    ) -> Result<(Vec<tobj::Model>, Structure), Error> {
        let mut reader = Self {
            path,
            budget,
            report,
            statements: Statements::new(text),
            total_bytes: text.len(),
            output: String::new(),
            taken: 0,
            failure: None,
            builder: StructureBuilder::new(),
            counts: [0; 3],
            greatest: [(0, 0); 3],
            unusable_vertices: BTreeMap::new(),
            shapes: 0,
            elements_in_section: 0,
            free_form_line: None,
            last_loose_point: None,
            corners: Vec::new(),
        };
        let no_materials = |_: &Path| Err(tobj::LoadError::OpenFileFailed);
        let parsed = tobj::load_obj_buf(&mut reader, &tobj::LoadOptions::default(), no_materials);
        if let Some(failure) = reader.failure {
            return Err(failure);
        }
        let (sections, _) =
            parsed.map_err(|error| malformed(error.to_string()).at(path.display()))?;
        if reader.shapes == 0 {
            return Err(malformed("none of its vertices is finite").at(path.display()));
        }
        Ok((sections, reader.builder.structure))
    }

    /// Rewrites the next stretch of the file. Leaves the output empty only at the end.
    fn refill(&mut self) -> Result<(), Error> {
        self.output.clear();
        self.taken = 0;
        while self.output.len() < CHUNK_BYTES {
            let Some(statement) = self.statements.next() else {
                return self.finish();
            };
            let location = FileLine(self.path, statement.line);
            self.rewrite(&statement).map_err(|error| match error.kind() {
                ErrorKind::Format if statement.unterminated => {
                    malformed(format!("{error}; is the file cut short?")).at(location)
                }
                _ => error.at(location),
            })?;
        }
        let left = self.statements.bytes_left() as f32 / self.total_bytes as f32;
        self.report.advance_to((1.0 - left) * TEXT_PARSED);
        Ok(())
    }

    fn rewrite(&mut self, statement: &Statement) -> Result<(), Error> {
        let (keyword, rest) = statement.split();
        let line = statement.line;
        let bytes = match &*keyword {
            "v" => BYTES_PER_POSITION,
            "vt" | "vn" => BYTES_PER_POSITION / 2,
            // Each of these may start a mesh, and its name is kept twice.
            "o" | "g" | "usemtl" | "mtllib" => BYTES_PER_MESH + 2 * rest.len(),
            _ => 0,
        };
        self.budget.charge("its geometry", bytes as u64)?;
        match &*keyword {
            "v" => self.vertex(rest, line)?,
            "vt" => self.attribute(1, rest, statement.unterminated)?,
            "vn" => self.attribute(2, rest, statement.unterminated)?,
            "f" | "fo" | "l" | "p" => self.element(&keyword, rest, statement)?,
            "o" => self.builder.start_object(syntax::name(rest)),
            "g" => self.builder.start_group(syntax::name(rest)),
            "s" => self.builder.set_smoothing_group(smoothing_group(rest)),
            "usemtl" => self.builder.use_material(syntax::name(rest), line),
            "mtllib" => self.builder.structure.libraries.push(NameUse { name: rest.into(), line }),
            "curv" | "curv2" | "surf" => _ = self.free_form_line.get_or_insert(line),
            // The settings of free-form shapes, and hints for renderers of the 1990s.
            "vp" | "cstype" | "deg" | "bmat" | "step" | "parm" | "trim" | "hole" | "scrv"
            | "sp" | "end" | "con" | "mg" | "ctech" | "stech" | "bevel" | "c_interp"
            | "d_interp" | "lod" | "shadow_obj" | "trace_obj" | "usemap" | "maplib" | "" => {}
            _ if statement.unterminated && rest.is_empty() && is_start_of_keyword(&keyword) => {
                return Err(malformed(format!("{} is half a word", quoted(&keyword))));
            }
            _ => {
                let message = format!("skipped the unknown statement {}", quoted(&keyword));
                self.report.warn(FileLine(self.path, line), message);
            }
        }
        Ok(())
    }

    /// `v x y z`, then perhaps a weight that only curves use, or a colour and perhaps its opacity.
    fn vertex(&mut self, text: &str, line: usize) -> Result<(), Error> {
        let (fields, count) = first_words::<6>(text);
        if count < 3 {
            return Err(malformed(format!("a vertex needs 3 coordinates, but this has {count}")));
        }
        self.counts[0] += 1;
        self.output.push('v');
        for word in &fields[..3] {
            if !self.push_number(word)? {
                self.unusable_vertices.insert(self.counts[0], line);
            }
        }
        if count == 6 {
            fields[3..].iter().try_for_each(|word| self.push_number(word).map(drop))?;
        } else if let Some(word) = fields[3..count].iter().find(|word| number(word).is_none()) {
            return Err(not_a_number(word));
        } else {
            self.output.push_str(NO_COLOR);
        }
        self.output.push('\n');
        Ok(())
    }

    /// `vt u [v]` or `vn x y z`, by its index in [`LISTS`].
    fn attribute(&mut self, list: usize, text: &str, unterminated: bool) -> Result<(), Error> {
        let (keyword, wanted) = if list == 1 { ("vt", 2) } else { ("vn", 3) };
        let needed = if list == 1 && !unterminated { 1 } else { wanted };
        let (fields, count) = first_words::<3>(text);
        if count < needed {
            let what = LISTS[list];
            return Err(malformed(format!(
                "a {what} needs {wanted} numbers, but this has {count}"
            )));
        }
        self.counts[list] += 1;
        self.output.push_str(keyword);
        for word in &fields[..wanted] {
            self.push_number(if word.is_empty() { "0" } else { word })?;
        }
        self.output.push('\n');
        Ok(())
    }

    /// Passes a number on, and says whether it is finite.
    fn push_number(&mut self, word: &str) -> Result<bool, Error> {
        self.output.push(' ');
        if is_plain_number(word) {
            self.output.push_str(word);
            return Ok(true);
        }
        let value = number(word).ok_or_else(|| not_a_number(word))?;
        _ = write!(self.output, "{value:e}");
        Ok(value.is_finite())
    }

    fn element(&mut self, keyword: &str, text: &str, statement: &Statement) -> Result<(), Error> {
        let mut corners = std::mem::take(&mut self.corners);
        corners.clear();
        for word in words(text) {
            self.budget.check_room("its geometry", (corners.len() * BYTES_PER_CORNER) as u64)?;
            corners.push(self.corner(word, statement.line)?);
        }
        let needed = match keyword {
            "p" => 1,
            "l" => 2,
            _ => 3,
        };
        let shape = |corner: &Corner| corner.map(|index| index != 0);
        let last_is_odd = corners.split_last().is_some_and(|(last, others)| {
            !others.is_empty() && others.iter().all(|other| shape(other) > shape(last))
        });
        if statement.unterminated && (corners.len() < needed || last_is_odd) {
            return Err(malformed(format!("the last `{keyword}` statement is incomplete")));
        }
        match (keyword, corners.len()) {
            ("p", _) => corners.chunks(1).try_for_each(|point| self.push_element(point))?,
            (_, 0 | 1) => {
                let message = format!("skipped `{keyword}` with fewer than {needed} vertices");
                self.report.warn(FileLine(self.path, statement.line), message);
            }
            // Some exporters write a loose edge as a face of two corners.
            ("l", _) | (_, 2) => corners.windows(2).try_for_each(|ends| self.push_element(ends))?,
            _ => self.push_element(&corners)?,
        }
        self.corners = corners;
        Ok(())
    }

    /// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn`. Negative indices count back from the latest.
    fn corner(&mut self, word: &str, line: usize) -> Result<Corner, Error> {
        let mut corner = [0; 3];
        let unreadable =
            || malformed(format!("{} is not a vertex index such as 1 or 1/2/3", quoted(word)));
        for (list, field) in word.trim_end_matches([',', ';']).split('/').enumerate() {
            if field.is_empty() && list > 0 {
                continue;
            }
            let index: i64 = field.parse().map_err(|_| unreadable())?;
            let count = *self.counts.get(list).ok_or_else(unreadable)?;
            let distance = usize::try_from(index.unsigned_abs()).map_err(|_| unreadable())?;
            corner[list] = match index {
                0 if list == 0 => return Err(malformed("vertex index 0; OBJ counts from 1")),
                0.. => distance,
                _ if distance <= count => count + 1 - distance,
                // With nothing to point at, -1 is an exporter's way to say "none".
                _ if list > 0 && count == 0 => 0,
                _ => {
                    let what = LISTS[list];
                    return Err(malformed(format!(
                        "{what} index {index}, but only {count} come before this line"
                    )));
                }
            };
            if corner[list] > self.greatest[list].0 {
                self.greatest[list] = (corner[list], line);
            }
        }
        if let Some(line) = self.unusable_vertices.get(&corner[0]) {
            let vertex = corner[0];
            return Err(malformed(format!("vertex {vertex}, from line {line}, is not finite")));
        }
        Ok(corner)
    }

    /// `tobj` takes a face of one corner as a point, and of two as a line.
    fn push_element(&mut self, corners: &[Corner]) -> Result<(), Error> {
        self.shapes += corners.len().max(3) - 2;
        check_element_count(self.shapes)?;
        self.budget.charge_each("its geometry", corners.len(), BYTES_PER_CORNER)?;
        self.builder.add_element();
        self.output.push('f');
        for &[position, uv, normal] in corners {
            self.builder.structure.corners.push([position, uv, normal].map(|index| index as u32));
            _ = match (uv, normal) {
                (0, 0) => write!(self.output, " {position}"),
                (_, 0) => write!(self.output, " {position}/{uv}"),
                (0, _) => write!(self.output, " {position}//{normal}"),
                _ => write!(self.output, " {position}/{uv}/{normal}"),
            };
        }
        self.output.push('\n');
        self.elements_in_section += 1;
        // A section cannot end while its faces use vertices that come later in the file.
        let is_whole =
            || self.greatest.iter().zip(self.counts).all(|(&(index, _), count)| index <= count);
        if self.elements_in_section >= SECTION_ELEMENTS && is_whole() {
            self.output.push_str("g\n");
            self.elements_in_section = 0;
        }
        Ok(())
    }

    /// Checks what only the whole file can tell, and turns a file of bare vertices into points.
    fn finish(&mut self) -> Result<(), Error> {
        self.check_indices()?;
        let is_bare = self.builder.structure.runs.is_empty();
        if let Some(line) = self.free_form_line {
            let location = FileLine(self.path, line);
            if is_bare {
                let message = format!("it has only {FREE_FORM}; export it again as polygons");
                return Err(malformed(message).at(location));
            }
            self.report.warn(location, format!("skipped {FREE_FORM}"));
        }
        if is_bare && self.last_loose_point.is_none() {
            if self.counts[0] == 0 {
                let message = "not an OBJ, glTF, PLY or STL model: it has no vertices";
                return Err(malformed(message).at(self.path.display()));
            }
            // Points may have colours and normals, but only faces have a use for UVs.
            if self.counts[1] > 0 {
                let message = "it has texture coordinates but no faces; is the file cut short?";
                return Err(malformed(message).at(self.path.display()));
            }
            let message = "it has no faces, so its vertices are shown as points";
            self.report.warn(self.path.display(), message);
            check_element_count(self.counts[0]).map_err(|error| error.at(self.path.display()))?;
            self.last_loose_point = Some(0);
        }
        while let Some(last) = self.last_loose_point
            && last < self.counts[0]
            && self.output.len() < CHUNK_BYTES
        {
            self.last_loose_point = Some(last + 1);
            match self.unusable_vertices.get(&(last + 1)) {
                Some(&line) => {
                    self.report
                        .warn(FileLine(self.path, line), "skipped points that are not finite");
                }
                None => (self.push_element(&[[last + 1, 0, 0]]))
                    .map_err(|error| error.at(self.path.display()))?,
            }
        }
        Ok(())
    }

    fn check_indices(&mut self) -> Result<(), Error> {
        for (list, what) in LISTS.into_iter().enumerate() {
            let (index, line) = self.greatest[list];
            let count = self.counts[list];
            let location = FileLine(self.path, line);
            if index > count && list > 0 && count == 0 {
                self.report
                    .warn(location, format!("ignored {what} indices, as the file has no {what}s"));
            } else if index > count {
                let message = format!("{what} index {index}, but the file has only {count}");
                return Err(malformed(message).at(location));
            }
        }
        Ok(())
    }
}

impl BufRead for Rewriter<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.output.len()
            && let Err(failure) = self.refill()
        {
            // `tobj` forgets what went wrong, so it is kept here.
            self.failure = Some(failure);
            return Err(io::ErrorKind::InvalidData.into());
        }
        Ok(&self.output.as_bytes()[self.taken..])
    }

    fn consume(&mut self, amount: usize) {
        self.taken += amount;
    }
}

impl Read for Rewriter<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}

/// Up to `N` words, and how many there were.
fn first_words<const N: usize>(text: &str) -> ([&str; N], usize) {
    let mut fields = [""; N];
    let count = fields.iter_mut().zip(words(text)).map(|(field, word)| *field = word).count();
    (fields, count)
}

/// `s off`, `s 0` and a bare `s` end smoothing; `s on` is group 1.
fn smoothing_group(text: &str) -> u32 {
    let word = words(text).next().unwrap_or("0");
    // 3ds Max writes a 32-bit mask, sometimes with a sign.
    word.parse::<i64>().map_or(u32::from(word.eq_ignore_ascii_case("on")), |group| group as u32)
}

fn is_start_of_keyword(word: &str) -> bool {
    ["usemtl", "mtllib"].iter().any(|keyword| keyword.starts_with(word))
}

fn not_a_number(word: &str) -> Error {
    malformed(format!("{} is not a number", quoted(word)))
}
