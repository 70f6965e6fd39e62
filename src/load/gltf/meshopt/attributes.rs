//! Packed vertices. Each is stored as its difference from the one before. In a block of vertices
//! the differences are laid out byte by byte, in groups of sixteen that take as few bits as they can.

use super::stream::{Stream, unzigzag};

const MAX_BLOCK_BYTES: usize = 8192;
const MAX_BLOCK_VERTICES: usize = 256;
const GROUP: usize = 16;

pub(super) fn decode(packed: &[u8], stride: usize, output: &mut [u8]) -> Option<()> {
    let mut stream = Stream(packed);
    let version = stream.version(0xa0)?;
    // A channel is four bytes of a vertex. Only version 1 has a choice of how each is stored.
    let choices = if version == 0 { 0 } else { stride / 4 };
    let modes = stream.tail(choices)?;
    let mut previous = stream.tail(stride)?.to_vec();
    let least_tail: usize = if version == 0 { 32 } else { 24 };
    stream.tail(least_tail.saturating_sub(stride + choices))?;

    let block_vertices = (MAX_BLOCK_BYTES / stride / GROUP * GROUP).min(MAX_BLOCK_VERTICES);
    let mut differences = [[0; MAX_BLOCK_VERTICES]; 4];
    for block in output.chunks_mut(block_vertices * stride) {
        let count = block.len() / stride;
        let controls = stream.bytes(choices)?;
        for (channel, previous) in previous.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            for (byte, differences) in differences.iter_mut().enumerate() {
                match controls.get(channel).map(|&control| control >> (2 * byte) & 3) {
                    None => read_groups(&mut stream, [0, 2, 4, 8], count, differences)?,
                    Some(0) => read_groups(&mut stream, [0, 1, 2, 4], count, differences)?,
                    Some(1) => read_groups(&mut stream, [1, 2, 4, 8], count, differences)?,
                    Some(2) => differences.fill(0),
                    Some(_) => differences[..count].copy_from_slice(stream.bytes(count)?),
                }
            }
            let mode = modes.get(channel).copied().unwrap_or(0);
            for (index, vertex) in block.chunks_exact_mut(stride).enumerate() {
                let difference = [0, 1, 2, 3].map(|byte| differences[byte][index]);
                *previous = add(*previous, difference, mode)?;
                vertex.as_chunks_mut().0[channel] = *previous;
            }
        }
    }
    stream.finish()
}

/// Reads one byte of `count` differences. Each group chooses one of the `widths`, in bits.
fn read_groups(
    stream: &mut Stream,
    widths: [usize; 4],
    count: usize,
    output: &mut [u8; MAX_BLOCK_VERTICES],
) -> Option<()> {
    let groups = &mut output.as_chunks_mut::<GROUP>().0[..count.div_ceil(GROUP)];
    let header = stream.bytes(groups.len().div_ceil(4))?;
    for (index, group) in groups.iter_mut().enumerate() {
        let width = widths[usize::from(header[index / 4] >> (2 * (index % 4)) & 3)];
        let bits = stream.bytes(width * GROUP / 8)?;
        match width {
            0 => group.fill(0),
            8 => group.copy_from_slice(bits),
            _ => {
                // The greatest value stands for a whole byte, which follows the group.
                let escape = (1 << width) - 1;
                for (at, value) in group.iter_mut().enumerate() {
                    let start = at * width;
                    // Single bits fill a byte from the bottom, and wider values from the top.
                    let shift = if width == 1 { start % 8 } else { 8 - width - start % 8 };
                    let small = bits[start / 8] >> shift & escape;
                    *value = if small == escape { stream.byte()? } else { small };
                }
            }
        }
    }
    Some(())
}

/// A channel's next value. It differs as four bytes, as two halves, or by the XOR of rotated bits.
#[inline]
fn add(previous: [u8; 4], difference: [u8; 4], mode: u8) -> Option<[u8; 4]> {
    let whole = u32::from_le_bytes(previous);
    let bits = u32::from_le_bytes(difference);
    let half =
        |shift: u32| (whole >> shift).wrapping_add(unzigzag(bits >> shift & 0xffff)) & 0xffff;
    let byte = |at: usize| previous[at].wrapping_add(unzigzag(difference[at].into()) as u8);
    match mode & 3 {
        0 => Some(std::array::from_fn(byte)),
        1 => Some((half(0) | half(16) << 16).to_le_bytes()),
        2 => Some((whole ^ bits.rotate_right((mode >> 4).into())).to_le_bytes()),
        _ => None,
    }
}
