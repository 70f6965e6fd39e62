//! A list of shared values in which repeats are mostly found and reused.

/// Shared values, each held about once, so that a crowd of copies costs one reference count.
///
/// A repeat that has dropped out of `recent` is held a second time, which costs only time.
#[derive(Clone)]
pub(crate) struct Table<T> {
    values: Vec<T>,
    /// A small hash table from identities to indices in `values`.
    recent: [(usize, u32); 64],
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { values: Vec::new(), recent: [(0, 0); 64] }
    }
}

impl<T: Clone> Table<T> {
    pub fn clear(&mut self) {
        self.values.clear();
        self.recent.fill((0, 0));
    }

    /// Where `value` is, once it has been added if need be.
    #[inline]
    pub fn index_of(&mut self, identity: usize, value: &T) -> u32 {
        let entry = &mut self.recent[identity / 16 % 61];
        if entry.0 != identity {
            *entry = (identity, self.values.len() as u32);
            self.values.push(value.clone());
        }
        entry.1
    }
}

impl<T> std::ops::Deref for Table<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.values
    }
}
