//! The entity and the depth of what shows in a pixel without being a shaded triangle: an opaque
//! stroke, or the depth-only surface of a hidden-line wireframe.

use super::zbuffer::ZBuffer;
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Simd, simd};
use crate::view::depth_only::DepthOnlyTriangles;
use crate::view::draw_list::{BACKGROUND, Pass};
use crate::view::extracted::ExtractedView;
use crate::view::tiles::TILE_BLOCKS;

/// One tile's unshaded pixels, by their first samples.
#[derive(Clone, Default)]
pub(crate) struct UnshadedPixels {
    /// By block: indices in the list of instances, or [`BACKGROUND`]. Empty if no pixel is set.
    owners: Vec<Aligned<i32>>,
    z: Vec<Aligned<f32>>,
}

impl UnshadedPixels {
    pub fn clear(&mut self) {
        self.owners.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.owners.is_empty()
    }

    /// Becomes a copy of `other`, in the memory that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.owners.clone_from(&other.owners);
        self.z.clone_from(&other.z);
    }

    /// The instance that shows at a pixel, and its z.
    #[inline]
    pub fn get(&self, block: usize, lane: usize) -> Option<(usize, f32)> {
        Some((usize::try_from(self.owners.get(block)?[lane]).ok()?, self.z[block][lane]))
    }

    /// The least and the greatest z of these pixels and of the range `others`.
    pub fn widen(&self, others: Option<[f32; 2]>) -> Option<[f32; 2]> {
        let pixels = (0..self.owners.len() * LANES).map(|pixel| (pixel / LANES, pixel % LANES));
        let own = pixels.filter_map(|(block, lane)| self.get(block, lane)).map(|(_, z)| [z; 2]);
        own.chain(others).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    pub fn erase(&mut self, block: usize, lane: usize) {
        if let Some(owners) = self.owners.get_mut(block) {
            owners[lane] = BACKGROUND;
        }
    }

    /// Forgets the pixels at which `buffer` has a nearer transparent triangle.
    #[inline(always)]
    pub fn erase_behind<S: Simd>(&mut self, simd: S, buffer: &ZBuffer, view: &ExtractedView) {
        for (block, owners) in self.owners.iter_mut().enumerate() {
            let ids = &buffer.ids[block];
            let is_nearer = buffer.z[block].load(simd).gt(self.z[block].load(simd));
            for lane in (is_nearer & ids.load(simd).gt(BACKGROUND)).lanes() {
                if view.draws.instance_of(ids[lane]).pass == Pass::Blended {
                    owners[lane] = BACKGROUND;
                }
            }
        }
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, block: usize, pixels: Mask<S>, owners: Ints<S>, z: Floats<S>) {
        if self.owners.is_empty() {
            self.owners.resize(TILE_BLOCKS, Aligned([BACKGROUND; LANES]));
            self.z.resize(TILE_BLOCKS, Aligned::default());
        }
        self.owners[block].overwrite(owners, pixels);
        self.z[block].overwrite(z, pixels);
    }
}

/// Gives the samples of depth-only triangles the background's id, so that they keep their depth but
/// are not shaded.
#[simd]
pub(crate) fn erase_depth_only<S: Simd>(
    simd: S,
    depth_only: &DepthOnlyTriangles,
    buffer: &mut ZBuffer,
    unshaded: &mut UnshadedPixels,
) {
    let samples = buffer.ids.len() / TILE_BLOCKS;
    let mut range = (0..0, None);
    for (block, held) in buffer.ids.chunks_mut(samples).enumerate() {
        for (sample, held) in held.iter_mut().enumerate() {
            let ids = held.load(simd);
            let mut pending = ids.gt(BACKGROUND);
            while let Some(lane) = pending.lanes().next() {
                if !range.0.contains(&held[lane]) {
                    range = depth_only.around(held[lane]);
                }
                let group = ids.ge(range.0.start) & ids.lt(range.0.end);
                pending = pending & !group;
                let Some(instance) = range.1 else { continue };
                held.overwrite(Ints::splat(simd, BACKGROUND), group);
                if sample == 0 {
                    let z = buffer.z[block * samples].load(simd);
                    unshaded.set(block, group, Ints::splat(simd, instance as i32), z);
                }
            }
        }
    }
}
