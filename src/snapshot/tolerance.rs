//! How much difference a comparison lets through.

/// The steps, out of 255, by which a later release may round a channel differently.
pub(super) const ROUNDING: u8 = 2;

/// How far a picture may be from its reference.
///
/// Against a reference from an older version of the engine, each channel may be off by 2 more.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Tolerance {
    pub(super) channel: u8,
    pub(super) pixels: usize,
}

impl Tolerance {
    /// Not at all. Only the colour of a pixel that is wholly transparent does not count.
    pub const EXACT: Self = Self { channel: 0, pixels: 0 };

    /// Any pixel may be off by this much, out of 255, in each of red, green, blue and opacity.
    pub const fn with_channel(self, channel: u8) -> Self {
        Self { channel, ..self }
    }

    /// This many pixels may be off by any amount.
    pub const fn with_pixels(self, pixels: usize) -> Self {
        Self { pixels, ..self }
    }

    /// The same, with room for another release's rounding on top.
    pub(super) const fn with_rounding(self) -> Self {
        self.with_channel(self.channel.saturating_add(ROUNDING))
    }
}
