//! Shadow mapping: a point is lit if, as seen from the light, nothing is nearer.
//!
//! By the time shadows are drawn the visible surfaces are known, so [`fit`] spends the texels only
//! on those. [`draw`] fills one [`map`], which is then read at [`points`]. A [`light_shadow`] has
//! several maps if the light shines all round (the faces of a cube) or over a deep view
//! (*cascades*, from near to far).

mod draw;
pub(crate) mod fit;
pub(crate) mod light_shadow;
pub(crate) mod map;
pub(crate) mod points;
