//! Blocks with many transparent layers, which are shaded first and sorted afterwards.
//!
//! Where many surfaces cross, each pixel's fragment of some rank is on another triangle, and shading
//! them in sorted order would look up sixteen triangles for every packet.

use crate::raster::layer_sort::{NO_LAYER, order_many};
use crate::raster::layers::LayerBuffer;
use crate::shading::blend::BlendSource;
use crate::simd::{Aligned, Floats, Ints, Mask, Rgbas, Simd, Vec3s};

/// At most one shaded fragment for each pixel of a block.
pub(super) struct ShadedLayer<'a, S: Simd> {
    pub lanes: Mask<S>,
    pub z: &'a Aligned<f32>,
    pub coverage: &'a Aligned<i32>,
    /// As [`BlendSource`] gives them.
    pub premultiplied: Rgbas<S>,
    pub transmittance: Floats<S>,
}

/// Premultiplied red, green, blue and alpha, and the transmittance.
type Stored = [Aligned<f32>; 5];

#[derive(Default)]
pub(super) struct DeepLayers {
    /// For each of [`LayerBuffer::all`].
    shaded: Vec<Stored>,
    order: Vec<Aligned<i32>>,
}

impl DeepLayers {
    /// Keeps what has been shaded of one of [`LayerBuffer::all`].
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, index: usize, source: &BlendSource<S>) {
        if self.shaded.len() <= index {
            self.shaded.resize(index + 1, Stored::default());
        }
        let Rgbas { rgb: Vec3s { x, y, z }, alpha } = source.premultiplied();
        self.shaded[index] =
            [x.store(), y.store(), z.store(), alpha.store(), source.transmittance().store()];
    }

    /// Passes a block's fragments to `blend` from far to near, once they have all been stored.
    #[inline(always)]
    pub fn in_order<S: Simd>(
        &mut self,
        simd: S,
        buffer: &LayerBuffer,
        block: usize,
        mut blend: impl FnMut(ShadedLayer<'_, S>),
    ) {
        let layers = &buffer.all()[buffer.range(block)];
        let shaded = self.shaded.get(buffer.range(block).start..).unwrap_or_default();
        order_many(simd, layers, &mut self.order);
        for indices in &self.order {
            let lanes = indices.load(simd).gt(NO_LAYER);
            let mut z = Floats::splat(simd, f32::INFINITY);
            let mut coverage = Ints::splat(simd, 0);
            let mut values = [Floats::splat(simd, 0.0); 5];
            let mut pending = lanes;
            while let Some((index, group)) = pending.take_group(indices.load(simd)) {
                let layer = &layers[index as usize];
                z = group.select(layer.z.load(simd), z);
                coverage = group.select(layer.coverage.load(simd), coverage);
                for (value, own) in values.iter_mut().zip(&shaded[index as usize]) {
                    *value = group.select(own.load(simd), *value);
                }
            }
            let [red, green, blue, alpha, transmittance] = values;
            let premultiplied = Rgbas { rgb: Vec3s::new(red, green, blue), alpha };
            blend(ShadedLayer {
                lanes,
                z: &z.store(),
                coverage: &coverage.store(),
                premultiplied,
                transmittance,
            });
        }
    }
}
