//! One layer of transparent fragments, and the order in which they are blended.

use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Select, Simd};
use crate::view::draw_list::BACKGROUND;

/// At most one fragment for each pixel of a block.
#[derive(Clone, Copy)]
pub(crate) struct Layer {
    pub z: Aligned<f32>,
    pub ids: Aligned<i32>,
    /// Stale if pixels have one sample.
    pub coverage: Aligned<i32>,
}

impl Layer {
    /// Sorts after every fragment.
    pub const EMPTY: Self = Self {
        z: Aligned([f32::INFINITY; LANES]),
        ids: Aligned([BACKGROUND; LANES]),
        coverage: Aligned([0; LANES]),
    };

    #[inline(always)]
    pub fn load<S: Simd, const ONE_SAMPLE: bool>(&self, simd: S) -> LayerLanes<S> {
        let coverage = if ONE_SAMPLE { Ints::splat(simd, 0) } else { self.coverage.load(simd) };
        LayerLanes { z: self.z.load(simd), ids: self.ids.load(simd), coverage }
    }

    #[inline(always)]
    pub fn store<S: Simd, const ONE_SAMPLE: bool>(&mut self, fragments: LayerLanes<S>) {
        self.z = fragments.z.store();
        self.ids = fragments.ids.store();
        if !ONE_SAMPLE {
            self.coverage = fragments.coverage.store();
        }
    }
}

/// A layer's fragments, by which they are sorted.
#[derive(Clone, Copy)]
pub(crate) struct LayerLanes<S: Simd> {
    pub z: Floats<S>,
    pub ids: Ints<S>,
    pub coverage: Ints<S>,
}

impl<S: Simd> Select<S> for LayerLanes<S> {
    #[inline(always)]
    fn select(mask: Mask<S>, yes: Self, no: Self) -> Self {
        Self {
            z: mask.select(yes.z, no.z),
            ids: mask.select(yes.ids, no.ids),
            coverage: mask.select(yes.coverage, no.coverage),
        }
    }
}

impl<S: Simd> LayerLanes<S> {
    /// Where these are blended before `other`. Ties go by id, and for two pieces of one clipped
    /// triangle by coverage.
    #[inline(always)]
    pub fn is_behind(self, other: Self) -> Mask<S> {
        let by_id =
            self.ids.lt(other.ids) | self.ids.eq(other.ids) & self.coverage.lt(other.coverage);
        self.z.lt(other.z) | self.z.eq(other.z) & by_id
    }
}
