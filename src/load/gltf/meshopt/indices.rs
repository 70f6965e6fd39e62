//! Packed indices. `stride` is the size of one: two bytes or four.

use super::stream::{Stream, unzigzag};

/// Any list of indices, each as its difference from one of two that came before.
pub(super) fn decode_sequence(packed: &[u8], stride: usize, output: &mut [u8]) -> Option<()> {
    let mut stream = Stream(packed);
    stream.version(0xd0)?;
    stream.tail(4)?;
    let mut baselines = [0_u32; 2];
    for index in output.chunks_exact_mut(stride) {
        let code = stream.varint()?;
        let baseline = &mut baselines[code as usize & 1];
        *baseline = baseline.wrapping_add(unzigzag(code >> 1));
        index.copy_from_slice(&baseline.to_le_bytes()[..stride]);
    }
    stream.finish()
}

/// Triangles, each with a byte that says which recent edge and vertices it reuses.
pub(super) fn decode_triangles(packed: &[u8], stride: usize, output: &mut [u8]) -> Option<()> {
    let mut stream = Stream(packed);
    let version = stream.version(0xe0)?;
    let codes = stream.bytes(output.len() / stride / 3)?;
    let common_pairs = stream.tail(16)?;
    let mut decoder = TriangleDecoder {
        stream,
        version,
        common_pairs,
        edges: Fifo::default(),
        vertices: Fifo::default(),
        next: 0,
        last: 0,
    };
    for (&code, triangle) in codes.iter().zip(output.chunks_exact_mut(3 * stride)) {
        let corners = match nibbles(code) {
            [15, kind] => decoder.apart(kind)?,
            [edge, third] => decoder.on_edge(edge, third)?,
        };
        for (corner, index) in corners.into_iter().zip(triangle.chunks_exact_mut(stride)) {
            index.copy_from_slice(&corner.to_le_bytes()[..stride]);
        }
    }
    decoder.stream.finish()
}

fn nibbles(byte: u8) -> [usize; 2] {
    [byte >> 4, byte & 15].map(usize::from)
}

/// The sixteen latest values.
#[derive(Default)]
struct Fifo<T> {
    values: [T; 16],
    end: usize,
}

impl<T: Copy> Fifo<T> {
    fn push(&mut self, value: T) {
        self.values[self.end] = value;
        self.end = (self.end + 1) % 16;
    }

    /// The latest has an age of 0.
    fn get(&self, age: usize) -> T {
        self.values[(self.end + 15 - age) % 16]
    }
}

struct TriangleDecoder<'a> {
    stream: Stream<'a>,
    version: u8,
    /// The codes of two corners, for the pairs that are common enough to need no byte of their own.
    common_pairs: &'a [u8],
    edges: Fifo<[u32; 2]>,
    vertices: Fifo<u32>,
    /// The first vertex that no triangle has used.
    next: u32,
    /// The latest vertex that was given as a difference.
    last: u32,
}

impl TriangleDecoder<'_> {
    /// A triangle that shares an edge with a recent one.
    fn on_edge(&mut self, edge: usize, third: usize) -> Option<[u32; 3]> {
        let [a, b] = self.edges.get(edge);
        let (c, is_new) = match third {
            0 => (self.take_next(), true),
            13 if self.version > 0 => (self.step(u32::MAX), true),
            14 if self.version > 0 => (self.step(1), true),
            15 => (self.read_vertex()?, true),
            age => (self.vertices.get(age), false),
        };
        if is_new {
            self.vertices.push(c);
        }
        self.edges.push([c, b]);
        self.edges.push([a, c]);
        Some([a, b, c])
    }

    /// A triangle that shares none.
    fn apart(&mut self, kind: usize) -> Option<[u32; 3]> {
        let pair = if kind < 14 { self.common_pairs[kind] } else { self.stream.byte()? };
        if kind >= 14 && pair == 0 {
            self.next = 0;
        }
        let [second, third] = nibbles(pair);
        let codes = [if kind == 15 { 15 } else { 0 }, second, third];
        let mut corners = [0; 3];
        for (corner, code) in corners.iter_mut().zip(codes) {
            *corner = match code {
                0 => self.take_next(),
                15 => self.read_vertex()?,
                _ => self.vertices.get(code - 1),
            };
        }
        for (corner, code) in corners.into_iter().zip(codes) {
            if matches!(code, 0 | 15) {
                self.vertices.push(corner);
            }
        }
        let [a, b, c] = corners;
        [[b, a], [c, b], [a, c]].into_iter().for_each(|edge| self.edges.push(edge));
        Some(corners)
    }

    fn take_next(&mut self) -> u32 {
        let next = self.next;
        self.next = next.wrapping_add(1);
        next
    }

    fn read_vertex(&mut self) -> Option<u32> {
        let difference = unzigzag(self.stream.varint()?);
        Some(self.step(difference))
    }

    fn step(&mut self, difference: u32) -> u32 {
        self.last = self.last.wrapping_add(difference);
        self.last
    }
}
