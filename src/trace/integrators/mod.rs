//! Drawing with rays.
//!
//! [`primary`] fills the z-buffer. From the points that its [`fragments`] show, [`shadow`] finds
//! how much of each light gets through, and [`whitted`] follows the path [`segments`] that mirrors
//! and glass [`scatter`].

mod fragments;
mod primary;
mod scatter;
mod segments;
mod shadow;
pub(crate) mod whitted;
