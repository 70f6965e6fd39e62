//! Light sources, as shading needs them: [`punctual`] and [`ambient`] ones, the [`environment`], and
//! a view's [`list`] of them. Paths find them by [`sampling`].

pub(crate) mod ambient;
pub(crate) mod environment;
pub(crate) mod list;
pub(crate) mod punctual;
pub(crate) mod sampling;
