//! The embedded font: a bitmap of 8×8 dots for each character.

use font8x8::unicode::FontUnicode;

/// Dots along each side of a glyph.
pub(super) const GLYPH_SIDE: usize = 8;
/// Characters from one tab stop to the next.
const TAB_WIDTH: usize = 4;

/// Rows from the top. The lowest bit of each is its leftmost dot.
pub(super) type Glyph = [u8; GLYPH_SIDE];

/// The hollow box that stands in for a character that the font lacks.
const MISSING: Glyph = [0x7f, 0x41, 0x41, 0x41, 0x41, 0x41, 0x7f, 0x00];

/// Each is sorted by character.
static TABLES: [&[FontUnicode]; 6] = [
    &font8x8::BASIC_UNICODE,
    &font8x8::GREEK_UNICODE,
    &font8x8::BOX_UNICODE,
    &font8x8::BLOCK_UNICODE,
    &font8x8::HIRAGANA_UNICODE,
    &font8x8::MISC_UNICODE,
];

/// The character in each column of a line of text, with tabs turned into spaces.
pub(super) fn columns(line: &str) -> impl Iterator<Item = char> {
    let mut column = 0;
    line.chars().flat_map(move |character| {
        let (shown, count) = match character {
            '\t' => (' ', TAB_WIDTH - column % TAB_WIDTH),
            _ => (character, 1),
        };
        column += count;
        std::iter::repeat_n(shown, count)
    })
}

pub(super) fn glyph(character: char) -> Glyph {
    let character = match character {
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        '–' | '—' | '−' | '\u{ad}' => '-',
        _ if character.is_control() => return MISSING,
        _ if character.is_whitespace() => ' ',
        _ => character,
    };
    let find = |table: &&[FontUnicode]| {
        let index = table.binary_search_by_key(&character, FontUnicode::char).ok()?;
        Some(table[index].byte_array())
    };
    let found = match character {
        // By position, because the crate files both `³` and `´` under `²`.
        '\u{a0}'..='ÿ' => Some(font8x8::legacy::LATIN_LEGACY[character as usize - 0xa0]),
        _ => TABLES.iter().find_map(find),
    };
    // The tables hold empty glyphs for some characters that the font lacks.
    found.filter(|glyph| *glyph != [0; GLYPH_SIDE] || character == ' ').unwrap_or(MISSING)
}
