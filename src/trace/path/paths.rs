//! The state of paths between their vertices, and the queue in which they wait.

use super::media::Media;
use crate::simd::{Floats, Ints, Mask, Simd, Vec3s, simd};
use crate::trace::queue::PacketQueue;
use crate::trace::ray::Rays;

/// Sixteen paths from the eye, each about to go along a ray of unit length.
#[derive(Clone, Copy)]
pub(super) struct Paths<S: Simd> {
    pub rays: Rays<S>,
    /// The factor by which light along it counts in its pixel.
    pub weight: Vec3s<S>,
    /// By solid angle, with which its direction was chosen.
    pub density: Floats<S>,
    /// No surface that it meets has a lower squared roughness.
    pub least_alpha: Floats<S>,
    /// How long it is up to the ray's origin.
    pub travelled: Floats<S>,
    /// The row of its pixel above sixteen bits of column.
    pub pixel: Ints<S>,
    /// That of the surface which it leaves.
    pub material: Ints<S>,
    pub media: Media<S>,
    /// See [`state`].
    pub state: Ints<S>,
}

/// Bits of [`Paths::state`].
pub(super) mod state {
    /// 0 while it carries all colours. Dispersion leaves it only red, green or blue: 1, 2 or 3.
    pub const CHANNEL: i32 = 3;
    /// It has yet to meet the surface that guides the denoiser.
    pub const SEEKS_GUIDE: i32 = 4;
}

#[derive(Default)]
pub(super) struct PathQueue(pub PacketQueue<19>);

impl PathQueue {
    /// Appends some lanes.
    #[simd]
    #[inline(never)]
    pub fn push<S: Simd>(&mut self, simd: S, paths: &Paths<S>, lanes: Mask<S>) {
        let Paths { rays: Rays { origin, direction }, weight, media: Media([a, b, c, d]), .. } =
            paths;
        #[rustfmt::skip]
        let fields = [
            origin.x, origin.y, origin.z, direction.x, direction.y, direction.z, weight.x, weight.y, weight.z,
            paths.density, paths.least_alpha, paths.travelled,
            paths.pixel.as_floats(), paths.material.as_floats(), paths.state.as_floats(),
            a.as_floats(), b.as_floats(), c.as_floats(), d.as_floats(),
        ];
        self.0.push(simd, &fields, lanes);
    }

    /// A packet, and which of its lanes are in use.
    #[inline(always)]
    pub fn packet<S: Simd>(&self, simd: S, packet: usize) -> (Paths<S>, Mask<S>) {
        let (fields, lanes) = self.0.packet(simd, packet);
        let [
            x,
            y,
            z,
            dx,
            dy,
            dz,
            red,
            green,
            blue,
            density,
            least_alpha,
            travelled,
            pixel,
            material,
            state,
            a,
            b,
            c,
            d,
        ] = fields;
        let paths = Paths {
            rays: Rays { origin: Vec3s::new(x, y, z), direction: Vec3s::new(dx, dy, dz) },
            weight: Vec3s::new(red, green, blue),
            density,
            least_alpha,
            travelled,
            pixel: pixel.to_bits(),
            material: material.to_bits(),
            media: Media([a.to_bits(), b.to_bits(), c.to_bits(), d.to_bits()]),
            state: state.to_bits(),
        };
        (paths, lanes)
    }
}
