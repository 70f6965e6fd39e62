//! Turns the bytes of a text file, in whatever encoding, into a string.

use std::borrow::Cow;

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251,
    WINDOWS_1252,
};

use super::budget::Budget;
use crate::error::Error;

pub(super) struct Text<'a> {
    pub content: Cow<'a, str>,
    /// The code page that lines which are not UTF-8 were read in, if there were any.
    pub code_page: Option<&'static Encoding>,
}

impl<'a> Text<'a> {
    /// [`Text::decode`], charging for the copy that anything but UTF-8 needs.
    pub fn decode_within(
        budget: &Budget,
        bytes: &'a [u8],
        code_page: Option<&'static Encoding>,
    ) -> Result<Self, Error> {
        if is_wide(bytes) || str::from_utf8(bytes).is_err() {
            // A byte becomes at most three.
            budget.charge_each("its text", bytes.len(), 3)?;
        }
        Ok(Self::decode(bytes, code_page))
    }

    /// Decodes Unicode in any form, or else a code page: the one given, or the likeliest.
    ///
    /// A guess from a few names can be wrong. Passing an OBJ file's guess on to its MTL files
    /// keeps equal names equal even then.
    pub fn decode(bytes: &'a [u8], code_page: Option<&'static Encoding>) -> Self {
        let unicode = |content| Self { content, code_page: None };
        let utf16 = |encoding: &'static Encoding| encoding.decode_with_bom_removal(bytes).0;
        // Without a byte-order mark, the zero bytes around the first ASCII characters show the
        // encoding.
        let bytes = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => {
                return unicode(utf32(bytes, u32::from_le_bytes));
            }
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => {
                return unicode(utf32(bytes, u32::from_be_bytes));
            }
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => return unicode(utf16(UTF_16LE)),
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => return unicode(utf16(UTF_16BE)),
            [0xef, 0xbb, 0xbf, rest @ ..] => rest,
            _ => bytes,
        };
        if let Ok(content) = str::from_utf8(bytes) {
            return unicode(content.into());
        }
        // Line by line, because a Latin-1 comment may sit above UTF-8 names.
        let lines = || bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
        let code_page = code_page
            .unwrap_or_else(|| guess(lines().filter(|line| str::from_utf8(line).is_err())));
        let decode_line = |line: &'a [u8]| {
            (str::from_utf8(line).ok().map(Cow::from))
                .or_else(|| code_page.decode_without_bom_handling_and_without_replacement(line))
                // Windows-1252 has a character for every byte, so different names stay different.
                .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(line).0)
        };
        Self {
            content: lines().map(decode_line).collect::<String>().into(),
            code_page: Some(code_page),
        }
    }
}

/// Whether a text that starts with an ASCII character is UTF-16 or UTF-32.
pub(super) fn is_wide(bytes: &[u8]) -> bool {
    bytes.iter().take(4).any(|&byte| byte == 0)
}

/// A file name as it was decoded, and then as the other common code pages would have read it.
pub(super) fn readings(name: &str, code_page: Option<&'static Encoding>) -> Vec<String> {
    let mut readings = vec![name.to_owned()];
    if let Some(code_page) = code_page.filter(|_| !name.is_ascii()) {
        let (bytes, _, unmappable) = code_page.encode(name);
        let bytes = if unmappable { WINDOWS_1252.encode(name).0 } else { bytes };
        let others = [WINDOWS_1252, WINDOWS_1251, WINDOWS_1250, GBK, SHIFT_JIS, EUC_KR, BIG5];
        readings.extend(others.map(|other| other.decode_without_bom_handling(&bytes).0.into()));
    }
    readings
}

fn guess<'a>(lines: impl Iterator<Item = &'a [u8]>) -> &'static Encoding {
    const ENOUGH_BYTES: usize = 1 << 16;
    let sample: Vec<u8> = lines.flatten().copied().take(ENOUGH_BYTES).collect();
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(&sample, false);
    detector.guess(None, false)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let decode = |&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(decode).skip_while(|&c| c == '\u{feff}').collect()
}
