//! How a picture differs from its reference, in words and as a picture.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use bevy_ecs::prelude::*;
use glam::UVec2;

use super::picture::Compared;
use super::tolerance::Tolerance;
use crate::scene::Image;

/// Entities that a report lists.
const MOST_ENTITIES: usize = 5;

/// The pixels at which two images of one size differ.
pub(super) struct Difference<'a> {
    reference: &'a Image,
    picture: Compared<'a>,
    tolerance: Tolerance,
    count: usize,
    /// The corners of the rectangle around them, inclusive.
    bounds: (UVec2, UVec2),
    /// The largest difference in any channel, and the first pixel that has it.
    worst: (u8, UVec2),
    by_entity: BTreeMap<Option<Entity>, usize>,
}

impl<'a> Difference<'a> {
    /// The difference, if it is more than `tolerance` allows.
    pub fn beyond(
        tolerance: Tolerance,
        reference: &'a Image,
        picture: Compared<'a>,
    ) -> Option<Self> {
        if reference == picture.image {
            return None;
        }
        let mut found = Self {
            reference,
            picture,
            tolerance,
            count: 0,
            bounds: (UVec2::MAX, UVec2::ZERO),
            worst: (0, UVec2::ZERO),
            by_entity: BTreeMap::new(),
        };
        let pairs = reference.pixels().iter().zip(picture.image.pixels());
        for (index, (&expected, &actual)) in (0..).zip(pairs) {
            let amount = distance(expected, actual);
            if amount > tolerance.channel {
                found.add(UVec2::new(index % reference.width(), index / reference.width()), amount);
            }
        }
        (found.count > tolerance.pixels).then_some(found)
    }

    fn add(&mut self, pixel: UVec2, amount: u8) {
        self.count += 1;
        self.bounds = (self.bounds.0.min(pixel), self.bounds.1.max(pixel));
        *self.by_entity.entry(self.entity_at(pixel.x, pixel.y)).or_default() += 1;
        if amount > self.worst.0 {
            self.worst = (amount, pixel);
        }
    }

    fn entity_at(&self, x: u32, y: u32) -> Option<Entity> {
        self.picture.frame?.entity_at(x, y)
    }

    fn describe(&self, entity: Entity) -> String {
        match self.picture.frame.and_then(|frame| frame.name_of(entity)) {
            Some(name) => format!("entity {entity} \"{name}\""),
            None => format!("entity {entity}"),
        }
    }

    /// Three panels: the reference, the new picture, and a faded copy with the differences marked.
    pub fn illustration(&self) -> (UVec2, Vec<[u8; 4]>) {
        const GAP: [[u8; 4]; 4] = [[0, 0, 0, 255]; 4];
        let size = self.reference.size();
        let rows = |image: &'a Image| image.pixels().chunks_exact(size.x as usize);
        let mut pixels = Vec::new();
        for (y, (expected, actual)) in (0..).zip(rows(self.reference).zip(rows(self.picture.image)))
        {
            pixels.extend([expected, &GAP, actual, &GAP].into_iter().flatten());
            let pairs = (0..).zip(expected.iter().zip(actual));
            pixels.extend(pairs.map(|(x, (&old, &new))| self.mark(UVec2::new(x, y), old, new)));
        }
        (UVec2::new(3 * size.x + 2 * GAP.len() as u32, size.y), pixels)
    }

    /// A pixel of the third panel. Every differing pixel is bright red, however small the
    /// difference, and a blue box around them all makes a single one easy to find.
    fn mark(&self, pixel: UVec2, expected: [u8; 4], actual: [u8; 4]) -> [u8; 4] {
        const BOX_MARGIN: u32 = 4;
        let (min, max) = self.bounds;
        let outside = min.saturating_sub(pixel).max(pixel.saturating_sub(max)).max_element();
        if distance(expected, actual) > self.tolerance.channel {
            [255, 0, 80, 255]
        } else if outside == BOX_MARGIN {
            [0, 110, 255, 255]
        } else {
            let [red, green, blue, _] = expected;
            let faded = 160 + red / 12 + green / 5 + blue / 32;
            [faded, faded, faded, 255]
        }
    }
}

impl fmt::Display for Difference<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} of {} pixels differ", self.count, self.reference.pixels().len())?;
        if self.tolerance != Tolerance::EXACT {
            let Tolerance { channel, pixels } = self.tolerance;
            write!(out, " by more than {channel}, and {pixels} may")?;
        }
        let (min, max) = self.bounds;
        let (amount, UVec2 { x, y }) = self.worst;
        writeln!(out, ", from ({}, {}) to ({}, {})", min.x, min.y, max.x, max.y)?;

        let color = |image: &Image| image.pixel(x, y).unwrap_or_default();
        let expected = color(self.reference);
        let actual = color(self.picture.image);
        write!(out, "  the largest difference is {amount}, at ({x}, {y}): ")?;
        write!(out, "expected RGBA {expected:?}, found {actual:?}")?;
        if let Some(entity) = self.entity_at(x, y) {
            write!(out, " on {}", self.describe(entity))?;
        }

        if self.by_entity.keys().any(Option::is_some) {
            let mut entities = Vec::from_iter(&self.by_entity);
            entities.sort_by_key(|&(_, &count)| Reverse(count));
            let listed = entities.iter().take(MOST_ENTITIES).map(|(entity, count)| match entity {
                Some(entity) => format!("{} ({count} pixels)", self.describe(*entity)),
                None => format!("the background ({count} pixels)"),
            });
            write!(out, "\n  drawn there: {}", listed.collect::<Vec<_>>().join(", "))?;
            if entities.len() > MOST_ENTITIES {
                write!(out, " and {} more", entities.len() - MOST_ENTITIES)?;
            }
        }
        Ok(())
    }
}

/// The largest difference in any channel. Two wholly transparent pixels count as equal, because PNG
/// optimisers change their colour.
fn distance(a: [u8; 4], b: [u8; 4]) -> u8 {
    if a[3] == 0 && b[3] == 0 {
        return 0;
    }
    (0..4).map(|channel| a[channel].abs_diff(b[channel])).fold(0, u8::max)
}
