//! An MTL file's texture statements: `map_Kd -s 2 2 -clamp on old tiles.png`.

use std::iter::Peekable;
use std::ops::Range;

use glam::{Affine2, Vec2};

use crate::load::syntax::{self, finite, is_blank};
use crate::scene::{Color, Texture, Wrap};

/// In place of the index of a pixel's channel: its brightness.
pub(super) const LUMINANCE: usize = 4;

/// The byte that each byte of an image becomes.
pub(super) type Table = [u8; 256];

pub(super) const UNCHANGED: Table = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = byte as u8;
        byte += 1;
    }
    table
};

/// What a map is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MapKind {
    Color,
    Specular,
    Emission,
    Shininess,
    Roughness,
    Metallic,
    Opacity,
    Transparency,
    Bump,
    Normal,
}

impl MapKind {
    pub fn from_keyword(keyword: &str) -> Option<Self> {
        Some(match keyword {
            "map_kd" => Self::Color,
            "map_ks" => Self::Specular,
            "map_ke" | "map_emissive" => Self::Emission,
            "map_ns" => Self::Shininess,
            "map_pr" => Self::Roughness,
            "map_pm" => Self::Metallic,
            "map_d" | "map_opacity" => Self::Opacity,
            "map_tr" => Self::Transparency,
            "bump" | "map_bump" => Self::Bump,
            "norm" | "map_norm" | "map_normal" | "map_kn" => Self::Normal,
            _ => return None,
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Map {
    pub file: String,
    pub line: usize,
    scale: Vec2,
    offset: Vec2,
    clamp: bool,
    /// Multiplies a bump map's heights.
    pub bump_multiplier: f32,
    /// The map's values stand for `base + gain × value`.
    base: f32,
    pub gain: f32,
    /// Which of red, green, blue, opacity and [`LUMINANCE`] holds a map of single numbers, if the
    /// file says.
    pub channel: Option<usize>,
}

impl Map {
    /// Reads the options on either side of the name. `None` if there is no name.
    pub fn parse(text: &str, line: usize) -> Option<Self> {
        let mut map = Self {
            file: String::new(),
            line,
            scale: Vec2::ONE,
            offset: Vec2::ZERO,
            clamp: false,
            bump_multiplier: 1.0,
            base: 0.0,
            gain: 1.0,
            channel: None,
        };
        let mut end = 0;
        let spans = text.split_inclusive(is_blank).map(|word| {
            end += word.len();
            (word.trim_end_matches(is_blank), end - word.len())
        });
        let mut words = spans.filter(|(word, _)| !word.is_empty()).peekable();
        let mut name: Option<Range<usize>> = None;
        let mut name_is_over = false;
        while let Some((word, start)) = words.next().filter(|&(word, _)| word != "#") {
            if map.read_option(word, &mut words) {
                name_is_over = name.is_some();
            } else if !name_is_over {
                name.get_or_insert(start..start).end = start + word.len();
            }
        }
        map.file = syntax::name(&text[name?]).to_owned();
        // SketchUp and 3ds Max write a lone dot for a map that is not set.
        (!matches!(map.file.as_str(), "" | ".")).then_some(map)
    }

    /// Takes an option's arguments from `words`, or returns false if `word` is no option.
    fn read_option<'a>(
        &mut self,
        word: &str,
        words: &mut Peekable<impl Iterator<Item = (&'a str, usize)>>,
    ) -> bool {
        let mut numbers = |most: usize| -> Vec<f32> {
            let next = || finite(words.next_if(|(word, _)| finite(word).is_some())?.0);
            std::iter::from_fn(next).take(most).collect()
        };
        let pair = |numbers: Vec<f32>, default: f32| {
            Vec2::from_array([0, 1].map(|axis| numbers.get(axis).copied().unwrap_or(default)))
        };
        match word.to_ascii_lowercase().as_str() {
            "-s" => self.scale = pair(numbers(3), 1.0),
            "-o" => self.offset = pair(numbers(3), 0.0),
            "-bm" => self.bump_multiplier = pair(numbers(1), 1.0).x,
            "-t" => drop(numbers(3)),
            "-mm" => {
                let given = numbers(2);
                self.base = given.first().copied().unwrap_or(0.0);
                self.gain = given.get(1).copied().unwrap_or(1.0);
            }
            "-boost" | "-texres" => drop(numbers(1)),
            option @ ("-clamp" | "-blendu" | "-blendv" | "-cc") => {
                let is = |word: &str, values: [&str; 2]| values.contains(&&*word.to_lowercase());
                let switch =
                    words.next_if(|(word, _)| is(word, ["on", "1"]) || is(word, ["off", "0"]));
                if option == "-clamp" {
                    self.clamp = switch.is_none_or(|(word, _)| is(word, ["on", "1"]));
                }
            }
            "-imfchan" => {
                let letter = words.next().map(|(word, _)| word.to_ascii_lowercase());
                self.channel =
                    ["r", "g", "b", "m", "l"].iter().position(|&c| Some(c) == letter.as_deref());
            }
            "-type" | "-colorspace" => _ = words.next(),
            _ => return false,
        }
        true
    }

    /// The base and the gain, applied to plain numbers.
    pub fn number_table(&self) -> Table {
        UNCHANGED.map(|byte| (255.0 * self.base + self.gain * f32::from(byte)).round() as u8)
    }

    /// The same applied to light, which is stored as sRGB.
    pub fn color_table(&self) -> Table {
        UNCHANGED.map(|byte| {
            let light = self.base + self.gain * Color::srgb_u8(byte, 0, 0).r;
            Color::linear_rgb(light, 0.0, 0.0).to_srgba_u8()[0]
        })
    }

    /// The texture with this map's wrap mode, scale and offset.
    pub fn apply_to(&self, texture: &Texture) -> Texture {
        let wrap = if self.clamp { Wrap::Clamp } else { Wrap::Repeat };
        let mut texture = texture.clone().with_wrap(wrap, wrap);
        // The file's `uv × scale + offset`, with v flipped before and after.
        let shift = Vec2::new(self.offset.x, 1.0 - self.scale.y - self.offset.y);
        texture.uv_transform = Affine2::from_translation(shift) * Affine2::from_scale(self.scale);
        texture
    }
}
