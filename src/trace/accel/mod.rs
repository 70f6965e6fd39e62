//! The acceleration structure: finding the triangles that rays meet.
//!
//! The [`scene`] holds every entity under one bounding volume hierarchy, and each mesh has one of its
//! own. [`traversal`] goes down a tree, [`triangle`] tests its leaves, and a [`query`] joins the two
//! levels to give [`intersections`].
//!
//! # The same hits from any tree
//!
//! The trees' shapes come from `obvhs`, which promises nothing about them from one processor or
//! release to the next. No hit depends on them. A triangle counts only for rays that pass through
//! its own box, and no nearer than where they enter it. Rounding is monotonic, so those rays also
//! enter every box around that one, and no later: no order of visits can skip the winner. Equal
//! distances go to the greater entity and triangle, as in the z-buffer.

pub(crate) mod intersections;
pub(crate) mod query;
pub(crate) mod scene;
pub(crate) mod traversal;
mod triangle;
