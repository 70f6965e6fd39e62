//! What can be compared with a reference.

use crate::render::Frame;
use crate::scene::Image;

/// A [`Frame`], an [`Image`], or a reference to either. No other type can implement it.
pub trait Picture: Sealed {}

impl<T: Sealed> Picture for T {}

/// Not exported. A bound on [`Picture`] still reaches its method, so what that returns is opaque.
pub trait Sealed {
    fn compared(&self) -> Compared<'_>;
}

#[derive(Clone, Copy)]
pub struct Compared<'a> {
    pub(super) image: &'a Image,
    /// Knows which entity shows at each pixel.
    pub(super) frame: Option<&'a Frame>,
}

impl Sealed for Image {
    fn compared(&self) -> Compared<'_> {
        Compared { image: self, frame: None }
    }
}

impl Sealed for Frame {
    fn compared(&self) -> Compared<'_> {
        Compared { image: self, frame: Some(self) }
    }
}

impl<P: Sealed> Sealed for &P {
    fn compared(&self) -> Compared<'_> {
        P::compared(self)
    }
}
