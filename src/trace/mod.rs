//! Ray tracing, on *packets* of sixteen rays.
//!
//! Finding what rays meet: [`scene`] holds every entity under one tree of boxes, and each mesh has
//! a tree of its own. [`walk`] goes down a tree, [`triangle`] tests its leaves, and [`search`]
//! joins the two levels. [`points`] turns what was found into what the rasterizer's own shading
//! code takes, and says where the next ray may start.
//!
//! Drawing with them: [`sight`] ties the scene to one camera. [`primary`] fills its z-buffer,
//! [`shadow`] finds how much of each lamp gets through, and [`whitted`] follows the rays that
//! [`optics`] sends on from mirrors and glass. [`cast`] answers users' own rays.
//!
//! # The same hits from any tree
//!
//! The trees' shapes come from `obvhs`, which promises nothing about them from one processor or
//! release to the next. No hit depends on them. A triangle counts only for rays that pass through
//! its own box, and no nearer than where they enter it. Rounding is monotonic, so those rays also
//! enter every box around that one, and no later: no order of visits can skip the winner. Equal
//! distances go to the greater entity and triangle, as in the z-buffer.

mod cache;
pub(crate) mod cast;
mod optics;
mod points;
mod primary;
mod queue;
pub(crate) mod scene;
mod search;
mod shadow;
pub(crate) mod sight;
mod triangle;
mod walk;
pub(crate) mod whitted;

/// A ray that would carry less than this fraction of its light to the eye is not traced.
///
/// The branches of one ray share its weight, so this also bounds how many there can be at each
/// bounce, where glass would otherwise double them.
const FAINTEST: f32 = 1.0 / 512.0;
