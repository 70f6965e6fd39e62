//! Reading packed bytes in order. Here and in the decoders, `None` means that they are damaged.

pub(super) struct Stream<'a>(pub &'a [u8]);

impl<'a> Stream<'a> {
    #[inline]
    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    #[inline]
    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// Takes bytes from the end.
    pub fn tail(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(self.0.len().checked_sub(count)?..)
    }

    /// The version in the low half of the first byte, whose high half must be `kind`.
    pub fn version(&mut self, kind: u8) -> Option<u8> {
        self.byte()?.checked_sub(kind).filter(|&version| version <= 1)
    }

    /// A number in LEB128: seven bits to a byte, the lowest first.
    pub fn varint(&mut self) -> Option<u32> {
        let mut value = 0;
        for shift in (0..32).step_by(7) {
            let byte = self.byte()?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    /// Checks that nothing is left over.
    pub fn finish(self) -> Option<()> {
        self.0.is_empty().then_some(())
    }
}

/// Undoes zigzag encoding, which writes 0, -1, 1, -2 as 0, 1, 2, 3. The result wraps.
#[inline]
pub(super) fn unzigzag(value: u32) -> u32 {
    (value >> 1) ^ (value & 1).wrapping_neg()
}
