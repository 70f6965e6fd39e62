//! The body of a PLY file, record by record, whether it is text or binary.

use std::path::Path;

use super::header::{Element, Encoding, Scalar};
use crate::error::Error;
use crate::load::budget::Budget;
use crate::load::errors::malformed;
use crate::load::report::{Report, quoted};
use crate::load::syntax::{FileLine, Lines, is_blank, number};

pub(super) struct Records<'a> {
    path: &'a Path,
    budget: &'a Budget,
    source: Source<'a>,
    /// The first line of text that has more values than its record.
    surplus_line: Option<usize>,
}

enum Source<'a> {
    Binary { rest: &'a [u8], is_big_endian: bool },
    Text(TextSource<'a>),
}

struct TextSource<'a> {
    lines: Lines<'a>,
    header_lines: usize,
    /// What is left of the current line, and its number in the file.
    rest: &'a str,
    line: usize,
}

/// The values of one record.
#[derive(Default)]
pub(super) struct Record {
    values: Vec<f64>,
    /// For each property, where its values end.
    ends: Vec<usize>,
}

impl Record {
    pub fn scalar(&self, property: usize) -> f64 {
        self.values[self.ends[property] - 1]
    }

    pub fn list(&self, property: usize) -> &[f64] {
        let start = property.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.values[start..self.ends[property]]
    }
}

impl<'a> Records<'a> {
    pub fn binary(path: &'a Path, budget: &'a Budget, body: &'a [u8], encoding: Encoding) -> Self {
        let source = Source::Binary { rest: body, is_big_endian: encoding == Encoding::BigEndian };
        Self { path, budget, source, surplus_line: None }
    }

    pub fn text(path: &'a Path, budget: &'a Budget, lines: Lines<'a>, header_lines: usize) -> Self {
        let source = Source::Text(TextSource { lines, header_lines, rest: "", line: header_lines });
        Self { path, budget, source, surplus_line: None }
    }

    /// All records of an element at once, if they are binary and of one size, and whether they are
    /// big-endian.
    pub fn take_packed(&mut self, element: &Element) -> Result<Option<(&'a [u8], bool)>, Error> {
        let (Source::Binary { rest, is_big_endian }, Some(size)) =
            (&mut self.source, element.record_size())
        else {
            return Ok(None);
        };
        let Some((records, after)) = rest.split_at_checked(size.saturating_mul(element.count))
        else {
            let index = rest.len() / size;
            return Err(self.locate(cut_short(), element, index));
        };
        *rest = after;
        Ok(Some((records, *is_big_endian)))
    }

    /// Calls `visit` with each record of an element. Errors get their place added.
    pub fn for_each(
        &mut self,
        element: &Element,
        mut visit: impl FnMut(&Record) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut record = Record::default();
        // Records without properties take no bytes, so their count could be anything.
        for index in (0..element.count).take_while(|_| !element.properties.is_empty()) {
            let visited = self.read(element, &mut record).and_then(|()| visit(&record));
            visited.map_err(|error| self.locate(error, element, index))?;
        }
        Ok(())
    }

    pub fn skip(&mut self, element: &Element) -> Result<(), Error> {
        match self.take_packed(element)? {
            Some(_) => Ok(()),
            None => self.for_each(element, |_| Ok(())),
        }
    }

    /// Warns of whatever the header did not declare.
    pub fn finish(mut self, report: &mut Report) {
        if let Some(line) = self.surplus_line {
            report.warn(FileLine(self.path, line), "skipped values that the header does not list");
        }
        let has_more = match &mut self.source {
            Source::Binary { rest, .. } => rest.iter().any(|&byte| !is_blank(byte.into())),
            Source::Text(text) => text.next_word().is_some(),
        };
        if has_more {
            report.warn(self.path.display(), "skipped data after all that the header counts");
        }
    }

    fn read(&mut self, element: &Element, record: &mut Record) -> Result<(), Error> {
        record.values.clear();
        record.ends.clear();
        let first_line = self.source.start_record();
        for property in &element.properties {
            let length = property.length.map_or(Ok(1.0), |kind| self.source.value(kind))?;
            if f64::from(length as u32) != length {
                return Err(malformed(format!("a list cannot have {length} values")));
            }
            for _ in 0..length as u32 {
                // The length may be untrue, so the list grows only as its values are found.
                if record.values.len() == record.values.capacity() {
                    self.budget.charge_each("its lists", record.values.len(), size_of::<f64>())?;
                }
                record.values.push(self.source.value(property.value)?);
            }
            record.ends.push(record.values.len());
        }
        if let Source::Text(text) = &mut self.source
            && text.word_in_line().is_some()
        {
            // A record may go on over several lines, but not end in the middle of the next.
            if text.line != first_line {
                text.line = first_line;
                return Err(malformed("it has fewer values than the header lists"));
            }
            self.surplus_line.get_or_insert(text.line);
            text.rest = "";
        }
        Ok(())
    }

    fn locate(&self, error: Error, element: &Element, index: usize) -> Error {
        let error =
            error.at(format!("{} {} of {}", quoted(&element.name), index + 1, element.count));
        match &self.source {
            Source::Binary { .. } => error.at(self.path.display()),
            Source::Text(text) => error.at(FileLine(self.path, text.line)),
        }
    }
}

impl Source<'_> {
    /// Moves to the next line that has a value, and returns its number.
    fn start_record(&mut self) -> usize {
        let Self::Text(text) = self else { return 0 };
        text.find_values();
        text.line
    }

    #[inline]
    fn value(&mut self, kind: Scalar) -> Result<f64, Error> {
        match self {
            Self::Binary { rest, is_big_endian } => {
                let (bytes, after) = rest.split_at_checked(kind.size()).ok_or_else(cut_short)?;
                *rest = after;
                Ok(kind.read(bytes, *is_big_endian))
            }
            Self::Text(text) => {
                let word = text.next_word().ok_or_else(cut_short)?;
                number(word).ok_or_else(|| malformed(format!("{} is not a number", quoted(word))))
            }
        }
    }
}

impl<'a> TextSource<'a> {
    /// Skips blank lines and comments, unless the current line has more values.
    fn find_values(&mut self) {
        let is_comment =
            |line: &str| line.get(..7).is_some_and(|w| w.eq_ignore_ascii_case("comment"));
        while (self.rest.is_empty() || self.rest.starts_with('#') || is_comment(self.rest))
            && let Some((number, line)) = self.lines.next()
        {
            self.rest = line;
            self.line = self.header_lines + number;
        }
    }

    fn word_in_line(&mut self) -> Option<&'a str> {
        let (word, rest) = self.rest.split_once(is_blank).unwrap_or((self.rest, ""));
        let is_value = !word.is_empty() && !word.starts_with('#');
        self.rest = if is_value { rest.trim_start_matches(is_blank) } else { "" };
        is_value.then_some(word)
    }

    fn next_word(&mut self) -> Option<&'a str> {
        self.find_values();
        self.word_in_line()
    }
}

fn cut_short() -> Error {
    malformed("the file is cut short")
}
