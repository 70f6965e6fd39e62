//! A bounding volume hierarchy: a binary tree of boxes, each around all that is below it.
//!
//! `obvhs` decides which boxes to pair, by parallel locally-ordered clustering. Nothing else of it
//! is used: its traversal takes one ray at a time and its triangle test is not watertight. The
//! boxes are ours, each exactly around those below it, which is what lets [`trace`](crate::trace) promise
//! the same hits from a tree of any shape.

use glam::{DVec3, Vec3};
use obvhs::bvh2::Bvh2;
use obvhs::ploc::{PlocBuilder, SortPrecision};

use super::Aabb3d;

/// The root comes first, and children after their parent. It has no nodes if it has no items.
#[derive(Default)]
pub(crate) struct Bvh {
    pub nodes: Vec<Node>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub bounds: Aabb3d,
    /// A leaf's item, or else the first of two children that lie side by side.
    pub index: u32,
    /// The axis along which the second child lies beyond the first. `None` for a leaf.
    pub axis: Option<u8>,
}

impl Bvh {
    /// A tree over items with these bounds. Those that are empty are left out.
    pub fn new(bounds: &[Aabb3d]) -> Self {
        let is_usable = |bounds: &Aabb3d| !bounds.is_empty() && bounds.size().is_finite();
        let items: Vec<u32> =
            (0..).zip(bounds).filter(|(_, bounds)| is_usable(bounds)).map(|(i, _)| i).collect();
        if items.is_empty() {
            return Self::default();
        }
        let pairing = pair_up(bounds, items);

        // Depth first, so that a subtree lies together in memory.
        let blank = Node { bounds: Aabb3d::EMPTY, index: 0, axis: None };
        let mut nodes = Vec::with_capacity(pairing.nodes.len());
        nodes.push(blank);
        let mut waiting = vec![(0, 0)];
        while let Some((source, target)) = waiting.pop() {
            let source = &pairing.nodes[source];
            let next = nodes.len();
            let first = source.first_index as usize;
            if source.is_leaf() {
                nodes[target] = Node { bounds: bounds[first], index: first as u32, axis: None };
                continue;
            }
            let gap =
                pairing.nodes[first + 1].aabb().center() - pairing.nodes[first].aabb().center();
            let axis = gap.abs().max_position();
            let low = usize::from(gap[axis] < 0.0);
            nodes[target] = Node { index: next as u32, axis: Some(axis as u8), ..blank };
            nodes.extend([blank; 2]);
            waiting.extend([(first + 1 - low, next + 1), (first + low, next)]);
        }
        for target in (0..nodes.len()).rev() {
            if let Node { index, axis: Some(_), .. } = nodes[target] {
                let [low, high] = [index, index + 1].map(|child| nodes[child as usize].bounds);
                nodes[target].bounds = low.union(high);
            }
        }
        Self { nodes }
    }
}

/// The shape of a tree whose leaves hold `items`.
///
/// Clustering compares areas, so the boxes are scaled to keep those in range. They are also
/// jittered: among boxes that are all alike, or evenly spaced, it would pair only two in each round.
fn pair_up(bounds: &[Aabb3d], items: Vec<u32>) -> Bvh2 {
    /// How many neighbours on each side are tried as partners.
    const SEARCH_DISTANCE: usize = 6;
    let reach = |bounds: &Aabb3d| f64::from(bounds.min.abs().max(bounds.max.abs()).max_element());
    let extent = items.iter().map(|&item| reach(&bounds[item as usize])).fold(1e-60, f64::max);
    let scale = 1e9 / extent;
    let jittered = |&item: &u32| {
        let bounds = &bounds[item as usize];
        let room = f64::from(bounds.size().max_element()) * 0.03 + reach(bounds) * 1e-6;
        let shift = noise(item) * (room * scale + 1e-12);
        let scaled = |corner: Vec3| (corner.as_dvec3() * scale + shift).as_vec3().to_array().into();
        obvhs::aabb::Aabb::new(scaled(bounds.min), scaled(bounds.max))
    };
    let boxes: Vec<_> = items.iter().map(jittered).collect();
    let mut pairing = Bvh2::zeroed(boxes.len());
    PlocBuilder::with_capacity(boxes.len()).build_ploc::<SEARCH_DISTANCE, _>(
        &mut pairing,
        &boxes,
        items,
        SortPrecision::U64,
        0,
    );
    pairing
}

/// Three numbers from −0.5 to 0.5 that look unrelated to `seed`.
fn noise(seed: u32) -> DVec3 {
    let mut bits = u64::from(seed) + 1;
    for _ in 0..2 {
        bits = bits.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        bits ^= bits >> 32;
    }
    DVec3::from([0, 16, 32].map(|shift| f64::from((bits >> shift) as u16))) / 65_536.0 - 0.5
}

#[cfg(test)]
mod tests {
    use super::*;

    fn height(bvh: &Bvh, node: u32) -> u32 {
        match bvh.nodes[node as usize] {
            Node { axis: None, .. } => 0,
            Node { index, .. } => 1 + height(bvh, index).max(height(bvh, index + 1)),
        }
    }

    #[test]
    fn boxes_that_are_alike_or_evenly_spaced_give_a_shallow_tree() {
        for spacing in [0.0, 1.0, 1000.0] {
            let corners = (0..4096).map(|index| Vec3::X * (index as f32 * spacing));
            let boxes: Vec<_> = corners.map(|min| Aabb3d { min, max: min + 1.0 }).collect();
            let bvh = Bvh::new(&boxes);
            assert_eq!(bvh.nodes.len(), 2 * 4096 - 1);
            assert!(height(&bvh, 0) < 48, "{} levels at a spacing of {spacing}", height(&bvh, 0));
        }
    }
}
