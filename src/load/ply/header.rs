//! A PLY file's header: its encoding, and the elements and properties that follow.

use std::path::Path;

use crate::error::Error;
use crate::load::budget::Budget;
use crate::load::errors::malformed;
use crate::load::report::{Report, quoted};
use crate::load::syntax::{self, FileLine, is_blank, lines};
use crate::load::text::Text;

const END: &[u8] = b"end_header";

pub(super) struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The image files that comments name, each with its line.
    pub textures: Vec<(String, usize)>,
    /// How many lines it has.
    pub lines: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// A kind of record, such as `vertex`. Names are in lower case.
pub(super) struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub(super) struct Property {
    pub name: String,
    /// The type of a list's length; `None` for a single value.
    pub length: Option<Scalar>,
    pub value: Scalar,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Header {
    /// The header, and the bytes after it.
    pub fn read<'a>(
        path: &Path,
        bytes: &'a [u8],
        budget: &Budget,
        report: &mut Report,
    ) -> Result<(Self, &'a [u8]), Error> {
        /// What a byte of the shortest declarations takes once it is parsed.
        const BYTES_PER_BYTE: usize = 16;
        let at_path = |error: Error| error.at(path.display());
        let (text, body) = split(bytes)
            .ok_or_else(|| at_path(malformed("it has no `end_header`; is the file cut short?")))?;
        budget.charge_each("its header", text.len(), BYTES_PER_BYTE).map_err(at_path)?;
        let mut encoding = None;
        let mut elements: Vec<Element> = Vec::new();
        let mut textures = Vec::new();
        let mut count = 0;
        for (number, line) in lines(&Text::decode(text, None).content) {
            count = number;
            let location = FileLine(path, number);
            let lower = line.to_lowercase();
            let words: Vec<&str> = syntax::words(&lower).collect();
            let mut parse = || {
                match words[..] {
                    ["format", name, ..] => encoding = Some(Encoding::parse(name)?),
                    ["element", ref rest @ ..] => elements.push(Element::parse(rest)?),
                    ["property", ref rest @ ..] => (elements.last_mut())
                        .ok_or_else(|| malformed("a property comes before any element"))?
                        .properties
                        .push(Property::parse(rest)?),
                    ["comment", "texturefile", _, ..] => {
                        let name = syntax::name(after_first_word(after_first_word(line)));
                        textures.push((name.to_owned(), number));
                    }
                    [] | ["ply" | "comment" | "obj_info" | "end_header", ..] => {}
                    [other, ..] => {
                        report.warn(location, format!("skipped the header line {}", quoted(other)));
                    }
                }
                Ok(())
            };
            parse().map_err(|error: Error| error.at(location))?;
        }
        let encoding = encoding.ok_or_else(|| at_path(malformed("its header has no `format`")))?;
        Ok((Self { encoding, elements, textures, lines: count }, body))
    }
}

/// Splits a file after the line that ends its header.
fn split(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let mut end = 0;
    for line in bytes.split_inclusive(is_line_end) {
        end += line.len();
        let start = line.iter().take_while(|byte| !byte.is_ascii_graphic()).count();
        if line[start..].get(..END.len()).is_some_and(|word| word.eq_ignore_ascii_case(END)) {
            // A line feed is binary data only if the header's lines end without one.
            let is_crlf = line.ends_with(b"\r") && bytes[..end].contains(&b'\n');
            let body = &bytes[end..];
            return Some((
                &bytes[..end],
                body.strip_prefix(b"\n").filter(|_| is_crlf).unwrap_or(body),
            ));
        }
    }
    None
}

fn after_first_word(text: &str) -> &str {
    text.split_once(is_blank).map_or("", |(_, rest)| rest.trim_start_matches(is_blank))
}

impl Encoding {
    fn parse(name: &str) -> Result<Self, Error> {
        match name {
            "ascii" => Ok(Self::Text),
            "binary_little_endian" => Ok(Self::LittleEndian),
            "binary_big_endian" => Ok(Self::BigEndian),
            _ => Err(malformed(format!("{} is not a format that PLY defines", quoted(name)))),
        }
    }
}

impl Element {
    fn parse(words: &[&str]) -> Result<Self, Error> {
        let [name, count] = words else {
            return Err(malformed("an element needs a name and a count"));
        };
        let count =
            count.parse().map_err(|_| malformed(format!("{} is not a count", quoted(count))))?;
        Ok(Self { name: (*name).to_owned(), count, properties: Vec::new() })
    }

    /// The index of the single value that has the first of these names.
    pub fn scalar(&self, names: &[&str]) -> Option<usize> {
        self.find(names, false)
    }

    /// The index of the list that has the first of these names.
    pub fn list(&self, names: &[&str]) -> Option<usize> {
        self.find(names, true)
    }

    /// The indices of red, green and blue.
    pub fn color(&self) -> Option<[usize; 3]> {
        Some([
            self.scalar(&["red", "diffuse_red", "r"])?,
            self.scalar(&["green", "diffuse_green", "g"])?,
            self.scalar(&["blue", "diffuse_blue", "b"])?,
        ])
    }

    fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        let is_it = |own: &Property, name| own.name == name && own.length.is_some() == is_list;
        names.iter().find_map(|&name| self.properties.iter().position(|own| is_it(own, name)))
    }

    /// The bytes of a binary record, unless a list makes them vary.
    pub fn record_size(&self) -> Option<usize> {
        self.properties.iter().map(|own| own.length.is_none().then(|| own.value.size())).sum()
    }
}

impl Property {
    fn parse(words: &[&str]) -> Result<Self, Error> {
        let (length, value, name) = match words {
            ["list", length, value, name @ ..] => (Some(Scalar::parse(length)?), value, name),
            [value, name @ ..] if !name.is_empty() => (None, value, name),
            _ => return Err(malformed("a property needs a type and a name")),
        };
        Ok(Self { name: name.join(" "), length, value: Scalar::parse(value)? })
    }
}

impl Scalar {
    fn parse(name: &str) -> Result<Self, Error> {
        Ok(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return Err(malformed(format!("{} is not a type that PLY defines", quoted(name)))),
        })
    }

    #[inline]
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// The number at the start of `bytes`, which must be long enough.
    #[inline(always)]
    pub fn read(self, bytes: &[u8], is_big_endian: bool) -> f64 {
        #[inline(always)]
        fn start<const N: usize>(bytes: &[u8], is_big_endian: bool) -> [u8; N] {
            let mut start = [0; N];
            start.copy_from_slice(&bytes[..N]);
            if is_big_endian {
                start.reverse();
            }
            start
        }
        match self {
            Self::I8 => i8::from_le_bytes([bytes[0]]).into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes(start(bytes, is_big_endian)).into(),
            Self::U16 => u16::from_le_bytes(start(bytes, is_big_endian)).into(),
            Self::I32 => i32::from_le_bytes(start(bytes, is_big_endian)).into(),
            Self::U32 => u32::from_le_bytes(start(bytes, is_big_endian)).into(),
            Self::I64 => i64::from_le_bytes(start(bytes, is_big_endian)) as f64,
            Self::U64 => u64::from_le_bytes(start(bytes, is_big_endian)) as f64,
            Self::F32 => f32::from_le_bytes(start(bytes, is_big_endian)).into(),
            Self::F64 => f64::from_le_bytes(start(bytes, is_big_endian)),
        }
    }
}
