//! The surfaces of hidden-line wireframes, which hide what is behind them but are not shaded.

use std::ops::Range;

use super::draw_list::DrawList;

/// The triangles that only hide what is behind them: ranges of ids, in order, and their instances.
#[derive(Clone, Default)]
pub(crate) struct DepthOnlyTriangles(Vec<(Range<i32>, u32)>);

impl DepthOnlyTriangles {
    /// Those of the instances for which `is_depth_only` is true.
    pub fn new(draws: &DrawList, is_depth_only: impl Fn(u32) -> bool) -> Self {
        let mut ranges = Vec::new();
        let mut index = 0;
        for clusters in draws.clusters.chunk_by(|a, b| a.instance == b.instance) {
            let instance = clusters[0].instance;
            let end = index + clusters.len();
            if is_depth_only(instance) {
                ranges.push((DrawList::first_id(index)..DrawList::first_id(end), instance));
            }
            index = end;
        }
        Self(ranges)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The range of ids around `id` that are all depth-only, with their instance, or all not.
    pub fn around(&self, id: i32) -> (Range<i32>, Option<u32>) {
        let next = self.0.partition_point(|(ids, _)| ids.end <= id);
        match self.0.get(next) {
            Some((ids, instance)) if ids.contains(&id) => (ids.clone(), Some(*instance)),
            above => {
                let start = self.0[..next].last().map_or(0, |(ids, _)| ids.end);
                (start..above.map_or(i32::MAX, |(ids, _)| ids.start), None)
            }
        }
    }
}
