//! For each tile, a list of the triangles that may touch it.
//!
//! How long each list gets changes from frame to frame far more than their total does. So all take
//! their room from one arena, a chunk at a time, and a steady frame allocates nothing.

use crate::simd::prefetch;

/// As many as fill two cache lines.
const CHUNK_ENTRIES: usize = 15;
/// The index of no chunk.
const NONE: u32 = u32::MAX;

/// Some lanes of one pack.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub pack: u32,
    pub lanes: u32,
}

#[derive(Clone)]
#[repr(C, align(64))]
struct Chunk {
    len: u32,
    next: u32,
    entries: [Entry; CHUNK_ENTRIES],
}

/// The indices of a list's first and last chunks.
#[derive(Clone, Copy)]
struct Ends {
    first: u32,
    last: u32,
}

#[derive(Clone, Default)]
pub(super) struct TileLists {
    chunks: Vec<Chunk>,
    tiles: Vec<Ends>,
}

impl TileLists {
    /// Leaves this many lists, all empty.
    pub fn reset(&mut self, tiles: usize) {
        if !self.chunks.is_empty() {
            self.chunks.clear();
            self.tiles.clear();
        }
        self.tiles.resize(tiles, Ends { first: NONE, last: NONE });
    }

    pub fn is_empty(&self, tile: usize) -> bool {
        self.tiles[tile].first == NONE
    }

    /// Appends an entry, or joins it to the last if that is of the same pack.
    #[inline(always)]
    pub fn push(&mut self, tile: usize, entry: Entry) {
        let ends = &mut self.tiles[tile];
        let new = self.chunks.len() as u32;
        match self.chunks.get_mut(ends.last as usize) {
            Some(chunk) => {
                let len = chunk.len as usize;
                if chunk.entries[len - 1].pack == entry.pack {
                    chunk.entries[len - 1].lanes |= entry.lanes;
                    return;
                }
                if len < CHUNK_ENTRIES {
                    chunk.entries[len] = entry;
                    chunk.len += 1;
                    return;
                }
                chunk.next = new;
            }
            None => ends.first = new,
        }
        ends.last = new;
        self.chunks.push(Chunk { len: 1, next: NONE, entries: [entry; CHUNK_ENTRIES] });
    }

    /// A tile's entries, in the order in which they came.
    #[inline(always)]
    pub fn of(&self, tile: usize) -> Entries<'_> {
        Entries { chunks: &self.chunks, left: [].iter(), next: self.tiles[tile].first }
    }
}

pub(super) struct Entries<'a> {
    chunks: &'a [Chunk],
    /// The rest of the current chunk, and the index of the next.
    left: std::slice::Iter<'a, Entry>,
    next: u32,
}

impl Iterator for Entries<'_> {
    type Item = Entry;

    #[inline(always)]
    fn next(&mut self) -> Option<Entry> {
        if self.left.len() == 0 {
            let chunk = self.chunks.get(self.next as usize)?;
            self.left = chunk.entries[..chunk.len as usize].iter();
            self.next = chunk.next;
            if chunk.next != NONE {
                prefetch(self.chunks, chunk.next as usize..chunk.next as usize + 1);
            }
        }
        self.left.next().copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_list_keeps_its_own_entries_in_order() {
        let mut lists = TileLists::default();
        for (tiles, packs) in [(7, 100), (3, 15), (9, 16), (2, 0)] {
            lists.reset(tiles);
            // Tile `n` gets every `n`th pack, in two parts, and tile 0 gets none.
            let wanted = |tile: usize| {
                (1..=packs).filter(move |pack: &u32| pack.is_multiple_of(tile as u32))
            };
            for (pack, lanes) in (1..=packs).flat_map(|pack| [(pack, 1), (pack, 4)]) {
                for tile in (0..tiles).filter(|&tile| wanted(tile).any(|other| other == pack)) {
                    lists.push(tile, Entry { pack, lanes });
                }
            }
            for tile in 0..tiles {
                let found: Vec<_> = lists.of(tile).map(|entry| (entry.pack, entry.lanes)).collect();
                assert_eq!(found, wanted(tile).map(|pack| (pack, 5)).collect::<Vec<_>>());
                assert_eq!(lists.is_empty(tile), found.is_empty());
            }
        }
    }
}
