//! Cutting text into runs of one direction, script and face, and shaping each into glyphs.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec2;
use harfrust::{Buffer, Direction, ShapeOptions, ShapePlan, ShaperFont};
use skrifa::MetadataProvider;
use unicode_bidi::ParagraphBidiInfo;
use unicode_script::{Script, UnicodeScript};
use unicode_segmentation::UnicodeSegmentation;

use super::font::{Face, Font};
use crate::cpu::lock;
use crate::error::catch_decoder_panic;

/// A glyph that has been chosen and spaced. Lengths are in ems, with Y down.
pub(super) struct ShapedGlyph<'a> {
    pub face: &'a Face,
    pub id: u32,
    /// Where its characters start in the paragraph.
    pub cluster: usize,
    pub offset: Vec2,
    pub advance: f32,
}

struct Run<'a> {
    range: Range<usize>,
    face: &'a Arc<Face>,
    script: Script,
}

/// The glyphs of one `line` of a paragraph, from left to right.
pub(super) fn shape<'a>(
    font: &'a Font,
    paragraph: &ParagraphBidiInfo,
    line: Range<usize>,
) -> Vec<ShapedGlyph<'a>> {
    let mut glyphs = Vec::with_capacity(line.len());
    let directions = if paragraph.has_rtl() && !line.is_empty() {
        let (levels, ranges) = paragraph.visual_runs(line);
        ranges.into_iter().map(|range| (levels[range.start].is_rtl(), range)).collect()
    } else {
        vec![(false, line)]
    };
    for (is_rtl, range) in directions {
        let mut runs = split(font, paragraph.text, range);
        if is_rtl {
            runs.reverse();
        }
        for run in runs {
            // Damage in a font's rules shows only with the text that uses them. That run is left out.
            let shaped = catch_decoder_panic(|| Ok(run.shape(paragraph.text, is_rtl)));
            glyphs.extend(shaped.unwrap_or_default());
        }
    }
    glyphs
}

/// Splits text of one direction where its script changes, or the first face that has its characters.
fn split<'a>(font: &'a Font, text: &str, range: Range<usize>) -> Vec<Run<'a>> {
    let charmaps: Vec<_> = font.faces().map(|face| (face, face.tables().charmap())).collect();
    let mut runs: Vec<Run> = Vec::new();
    // A letter and its accents must come from one face.
    for (start, grapheme) in text[range.clone()].grapheme_indices(true) {
        let start = range.start + start;
        let has = |count: usize| {
            let wanted = || grapheme.chars().filter(|&it| !is_invisible(it)).take(count);
            charmaps.iter().find(|(_, charmap)| wanted().all(|it| charmap.map(it).is_some()))
        };
        let face = has(usize::MAX).or_else(|| has(1)).map_or(font.first(), |(face, _)| face);
        let script = grapheme.chars().next().map_or(Script::Common, script_of);
        match runs.last_mut() {
            Some(last)
                if Arc::ptr_eq(last.face, face)
                    && (script == last.script
                        || [script, last.script].contains(&Script::Common)) =>
            {
                last.range.end = start + grapheme.len();
                last.script = if script == Script::Common { last.script } else { script };
            }
            _ => runs.push(Run { range: start..start + grapheme.len(), face, script }),
        }
    }
    runs
}

/// [`Script::Common`] for whatever goes with any script.
fn script_of(character: char) -> Script {
    match character {
        'a'..='z' | 'A'..='Z' => Script::Latin,
        '\0'..='\x7f' => Script::Common,
        _ => match character.script() {
            Script::Inherited | Script::Unknown => Script::Common,
            script => script,
        },
    }
}

/// Joiners, marks of direction and variation selectors, which a face need not have.
fn is_invisible(character: char) -> bool {
    matches!(character, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}')
}

impl<'a> Run<'a> {
    fn shape(&self, text: &str, is_rtl: bool) -> Vec<ShapedGlyph<'a>> {
        let face = &**self.face;
        let direction = if is_rtl { Direction::RightToLeft } else { Direction::LeftToRight };
        let tag = harfrust::Tag::new_checked(self.script.short_name().as_bytes());
        let script = tag.ok().and_then(harfrust::Script::from_iso15924_tag);
        let shaper = ShaperFont::new(&face.shaper);
        let plan = {
            let mut plans = lock(&face.plans);
            let key = (self.script, is_rtl);
            let known = plans.iter().find(|(own, _)| *own == key).map(|(_, plan)| plan.clone());
            known.unwrap_or_else(|| {
                let plan = ShapePlan::new(&face.shaper, direction, script, None, &[]);
                plans.push_mut((key, Arc::new(plan))).1.clone()
            })
        };
        let mut buffer = Buffer::new();
        buffer.push_str(&text[self.range.clone()]);
        buffer.set_pre_context(&text[..self.range.start]);
        buffer.set_post_context(&text[self.range.end..]);
        buffer.set_direction(direction);
        buffer.set_script(script);
        if harfrust::shape(&shaper, &mut buffer, ShapeOptions::new().plan(Some(&plan))).is_err() {
            return Vec::new();
        }
        let glyphs = buffer.glyph_infos().iter().zip(buffer.glyph_positions());
        let glyphs = glyphs.map(|(info, position)| ShapedGlyph {
            face,
            id: info.glyph_id,
            cluster: self.range.start + info.cluster as usize,
            offset: Vec2::new(position.x_offset as f32, -(position.y_offset as f32))
                / face.units_per_em,
            advance: position.x_advance as f32 / face.units_per_em,
        });
        glyphs.collect()
    }
}
