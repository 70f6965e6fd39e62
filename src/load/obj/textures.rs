//! The images that an OBJ file's materials use, and what can be told from their pixels.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::maps::MapKind;
use super::mtl::Definition;
use super::progress::MESHES_BUILT;
use super::syntax::{FileLine, before_hash};
use crate::error::Error;
use crate::load::budget::Budget;
use crate::load::files::Files;
use crate::load::images::decode_all;
use crate::load::report::{Report, quoted};
use crate::load::text::readings;
use crate::scene::{Image, Texture};

/// The index of opacity among a pixel's channels.
pub(super) const ALPHA: usize = 3;
/// Statistics look at about this many pixels, spread over the image.
const SAMPLES: usize = 1 << 14;

/// Every image is decoded once, and converted at most once for each use.
pub(super) struct MapImages<'b> {
    budget: &'b Budget,
    /// The index of the image for each map of each definition, if it could be read.
    image_indices: BTreeMap<(usize, MapKind), usize>,
    images: BTreeMap<usize, Texture>,
    converted: BTreeMap<Conversion, Texture>,
}

/// One channel of one image.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Channel {
    pub image: usize,
    pub channel: usize,
}

/// A texture in the engine's layout that is made from the file's.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Conversion {
    /// For red, green and blue: the source, and the output for each of its values. White if none.
    pub channels: [Option<(Channel, [u8; 256])>; 3],
}

impl<'b> MapImages<'b> {
    pub fn read<'a>(
        definitions: impl Iterator<Item = (usize, &'a Definition)>,
        files: Files<'b>,
        report: &mut Report,
    ) -> Result<Self, Error> {
        let mut image_indices = BTreeMap::new();
        let mut index_by_path = BTreeMap::new();
        let mut sources: Vec<(PathBuf, FileLine)> = Vec::new();
        for (index, definition) in definitions {
            for (&kind, map) in &definition.maps {
                let location = FileLine(&definition.file, map.line);
                let mut names = [&map.file, before_hash(&map.file)]
                    .into_iter()
                    .flat_map(|name| readings(name, definition.code_page));
                let Some(path) = names.find_map(|name| files.find(&definition.file, &name)) else {
                    let what = format!("the texture {}", quoted(&map.file));
                    report.warn(location, files.not_found(what));
                    continue;
                };
                let image_index =
                    *index_by_path.entry(files.identity(&path)).or_insert_with(|| {
                        sources.push((path, location));
                        sources.len() - 1
                    });
                image_indices.insert((index, kind), image_index);
            }
        }
        let contents: Vec<_> = sources.iter().map(|(path, _)| files.read(path)).collect();
        let decoded = decode_all(&contents, files.budget, report, MESHES_BUILT..1.0)?;
        let mut images = BTreeMap::new();
        for (image_index, ((path, location), result)) in sources.iter().zip(decoded).enumerate() {
            match result {
                Ok(texture) => _ = images.insert(image_index, texture),
                Err(error) => report.warn(location, format!("skipped {}: {error}", path.display())),
            }
        }
        image_indices.retain(|_, image_index| images.contains_key(image_index));
        Ok(Self { budget: files.budget, image_indices, images, converted: BTreeMap::new() })
    }

    /// The index of the image for one of a definition's maps.
    pub fn image_index(&self, definition: usize, kind: MapKind) -> Option<usize> {
        self.image_indices.get(&(definition, kind)).copied()
    }

    pub fn image(&self, image_index: usize) -> &Texture {
        &self.images[&image_index]
    }

    /// A texture whose red channel is `source`, or its opposite.
    pub fn in_red(&mut self, source: Channel, inverted: bool) -> Result<Texture, Error> {
        let image = self.image(source.image);
        if source.channel == 0 && !inverted {
            return Ok(image.clone());
        }
        let table =
            std::array::from_fn(|value| if inverted { !(value as u8) } else { value as u8 });
        self.convert(Conversion { channels: [Some((source, table)), None, None] })
    }

    /// Builds a texture as large as the largest of its sources.
    pub fn convert(&mut self, conversion: Conversion) -> Result<Texture, Error> {
        if let Some(texture) = self.converted.get(&conversion) {
            return Ok(texture.clone());
        }
        let image = |source: &Channel| self.image(source.image).image();
        let images = conversion.channels.iter().flatten().map(|(source, _)| image(source));
        let largest = images.max_by_key(|image| image.pixels().len());
        let [width, height] = largest.map_or([1, 1], |image| image.size().to_array());
        self.budget.charge_each("its images", width as usize * height as usize, 4)?;
        let mut output = Image::new(width, height, crate::scene::Color::WHITE)?;
        for (target, channel) in conversion.channels.iter().enumerate() {
            let Some((source, table)) = channel else { continue };
            let input = image(source);
            for (index, pixel) in (0..).zip(output.pixels_mut()) {
                let x = index % width * input.width() / width;
                let y = index / width * input.height() / height;
                let value = input.pixels()[(y * input.width() + x) as usize][source.channel];
                pixel[target] = table[usize::from(value)];
            }
        }
        Ok(self.converted.entry(conversion).or_insert(output.into()).clone())
    }
}

fn samples(texture: &Texture) -> impl Iterator<Item = [u8; 4]> {
    let pixels = texture.image().pixels();
    // An odd stride does not keep to a few columns of an image whose width is a power of two.
    pixels.iter().copied().step_by((pixels.len() / SAMPLES) | 1)
}

/// Whether a channel of opacity is a shape with soft edges at most, and not translucent all over.
pub(super) fn is_cut_out(texture: &Texture, channel: usize) -> bool {
    let count = |range: std::ops::RangeInclusive<u8>| {
        samples(texture).filter(|pixel| range.contains(&pixel[channel])).count()
    };
    let clear = count(0..=15);
    let partial = count(16..=239);
    let solid = count(240..=255);
    // Edges are few beside what they enclose, unless that is as thin as a twig.
    partial <= clear.min(solid * 2) || partial * 50 <= solid
}

/// Whether an image holds tangent-space normals, which are mostly violet, and not grey heights.
pub(super) fn is_normal_map(texture: &Texture) -> bool {
    let is_normal = |pixel: &[u8; 4]| {
        let [x, y, z] = [0, 1, 2].map(|channel| i32::from(pixel[channel]) - 128);
        let is_grey = (z - x).abs() < 16 && (z - y).abs() < 16;
        z > 0 && !is_grey && (90 * 90..170 * 170).contains(&(x * x + y * y + z * z))
    };
    // Black is the unused space in a baked map.
    let used = || samples(texture).filter(|pixel| pixel[..3] != [0, 0, 0]);
    used().filter(is_normal).count() * 2 > used().count()
}
