//! Colour quantization for animations: a palette that is carried from frame to frame.
//!
//! A palette that is learnt afresh for each frame makes everything shimmer, and one that is fixed
//! at the first frame lacks the colours of whatever appears later. So each frame starts from the
//! previous frame's palette, and adds or replaces entries only where its colours are badly served.
//!
//! A colour is *pinned* if some pixel had it in the previous frame too. It keeps its entry, so what
//! stands still does not change. The one exception is a full palette with no entry near some new
//! colour: then the entry that is missed least gives way, even if it is pinned.
//!
//! Most entries go where they lower the sum over all pixels of the error's fourth power. The last
//! few go to the colours with the largest errors, however few pixels have them.

use std::collections::HashMap;

type Rgb = [u8; 3];

/// The entries in a GIF's palette. A frame with clear pixels needs one of them for those.
const MAX_ENTRIES: usize = 256;
/// Entries past this many are kept for rare colours, and for those that appear later.
const ORDINARY_ENTRIES: usize = 224;
/// The squared distance in sRGB bytes from which a colour is plainly not the one that was drawn.
const VISIBLE_ERROR: u32 = 12 * 12;
/// Rounds of Lloyd's algorithm, which moves each new entry to the mean of its colours.
const REFINEMENTS: usize = 3;

/// A frame as a GIF holds it.
pub(super) struct IndexedFrame {
    pub palette: Vec<Rgb>,
    pub indices: Vec<u8>,
    /// The index that stands for a clear pixel, if there are any.
    pub transparent: Option<u8>,
}

/// Reduces the frames of one animation, which all have the same size, to 256 colours each.
#[derive(Default)]
pub(super) struct Quantizer {
    palette: Vec<Rgb>,
    /// The previous frame's pixels, and their indices in `palette`.
    previous: Vec<(Option<Rgb>, u8)>,
}

impl Quantizer {
    pub fn quantize(&mut self, pixels: &[[u8; 4]]) -> IndexedFrame {
        let (colors, color_indices) = self.histogram(pixels);
        let has_clear = color_indices.contains(&None);
        let capacity = MAX_ENTRIES - usize::from(has_clear);
        let entries = self.palette.iter().map(|&rgb| Entry { rgb, is_new: false }).collect();
        let mut clustering = Clustering { entries, colors };
        clustering.adapt(capacity);

        let Clustering { entries, colors } = clustering;
        self.palette = entries.iter().map(|entry| entry.rgb).collect();
        let index =
            |color: &Option<u32>| color.map_or(entries.len(), |at| colors[at as usize].entry);
        let indices: Vec<u8> = color_indices.iter().map(|color| index(color) as u8).collect();
        self.previous.clear();
        self.previous.extend(pixels.iter().map(solid_color).zip(indices.iter().copied()));

        let mut palette = self.palette.clone();
        palette.extend(has_clear.then_some([0; 3]));
        IndexedFrame { palette, indices, transparent: has_clear.then_some(entries.len() as u8) }
    }

    /// The frame's distinct colours in order of appearance, and which of them each pixel has.
    fn histogram(&self, pixels: &[[u8; 4]]) -> (Vec<FrameColor>, Vec<Option<u32>>) {
        let mut colors: Vec<FrameColor> = Vec::new();
        let mut index_by_rgb = HashMap::new();
        let mut color_indices = Vec::with_capacity(pixels.len());
        for run in pixels.chunk_by(|a, b| a == b) {
            let color_index = solid_color(&run[0]).map(|rgb| {
                let index = *index_by_rgb.entry(rgb).or_insert_with(|| {
                    colors.push(FrameColor { rgb, ..FrameColor::default() });
                    colors.len() as u32 - 1
                });
                let color = &mut colors[index as usize];
                color.pixels += run.len() as u32;
                let mut before = self.previous.iter().skip(color_indices.len()).take(run.len());
                if let Some(&(_, entry)) = before.find(|(old, _)| *old == Some(rgb)) {
                    color.is_pinned = true;
                    color.assign(entry.into(), self.palette[usize::from(entry)]);
                }
                index
            });
            color_indices.extend(std::iter::repeat_n(color_index, run.len()));
        }
        (colors, color_indices)
    }
}

/// A GIF's pixel is solid or clear, so opacity is rounded to the nearer.
fn solid_color(&[red, green, blue, opacity]: &[u8; 4]) -> Option<Rgb> {
    (opacity >= 128).then_some([red, green, blue])
}

fn squared_distance(a: Rgb, b: Rgb) -> u32 {
    let squared = |channel: usize| u32::from(a[channel].abs_diff(b[channel])).pow(2);
    squared(0) + squared(1) + squared(2)
}

/// One of the distinct colours of a frame.
#[derive(Default)]
struct FrameColor {
    rgb: Rgb,
    pixels: u32,
    is_pinned: bool,
    /// The index of the entry that shows it, and its squared distance from that entry.
    entry: usize,
    error: u32,
}

impl FrameColor {
    fn assign(&mut self, entry: usize, rgb: Rgb) {
        self.entry = entry;
        self.error = squared_distance(self.rgb, rgb);
    }

    fn assign_nearest(&mut self, entries: &[Entry]) {
        self.error = u32::MAX;
        for (index, entry) in entries.iter().enumerate() {
            self.assign_if_nearer(index, entry.rgb);
        }
    }

    fn assign_if_nearer(&mut self, entry: usize, rgb: Rgb) {
        if squared_distance(self.rgb, rgb) < self.error {
            self.assign(entry, rgb);
        }
    }
}

/// What it costs to show some `pixels` with a squared distance of `error`.
fn cost(pixels: u32, error: u32) -> f32 {
    pixels as f32 * error as f32 * error as f32
}

struct Entry {
    rgb: Rgb,
    /// Whether it was added for this frame, and so may still move.
    is_new: bool,
}

/// Totals over the colours that one entry shows.
#[derive(Clone, Copy, Default)]
struct Cluster {
    pixels: u32,
    is_pinned: bool,
    /// The cost of those that are not pinned.
    cost: f32,
    /// The cost and the index of the dearest of them.
    worst: (f32, usize),
}

/// A palette, and the entry of each of a frame's colours.
struct Clustering {
    entries: Vec<Entry>,
    colors: Vec<FrameColor>,
}

impl Clustering {
    /// Fits the previous frame's palette to the colours, with at most `capacity` entries.
    fn adapt(&mut self, capacity: usize) {
        let pins_are_exact = self.colors.iter().all(|color| !color.is_pinned || color.error == 0);
        if self.colors.len() <= capacity && pins_are_exact {
            self.entries.clear();
            for (index, color) in self.colors.iter_mut().enumerate() {
                self.entries.push(Entry { rgb: color.rgb, is_new: true });
                color.assign(index, color.rgb);
            }
            return;
        }
        if self.entries.is_empty() {
            self.entries.push(Entry { rgb: self.colors[0].rgb, is_new: true });
        }
        for color in self.colors.iter_mut().filter(|color| !color.is_pinned) {
            color.assign_nearest(&self.entries);
        }
        if self.entries.len() > capacity
            && let Some((index, _)) = self.least_missed(&self.clusters(), true)
        {
            self.remove(index);
        }
        for _ in 0..MAX_ENTRIES {
            if self.improve(capacity).is_none() {
                break;
            }
        }
        (0..REFINEMENTS).for_each(|_| self.center_new_entries());
    }

    /// Gives a badly served colour an entry, or returns `None` if no change is worth making.
    fn improve(&mut self, capacity: usize) -> Option<()> {
        let clusters = self.clusters();
        let dearest = clusters.iter().max_by(|a, b| a.cost.total_cmp(&b.cost))?;
        if dearest.cost == 0.0 {
            return None;
        }
        let rgb = self.colors[dearest.worst.1].rgb;
        if self.entries.len() < ORDINARY_ENTRIES {
            self.add(rgb);
            return Some(());
        }
        if let Some((index, gap)) = self.least_missed(&clusters, false)
            && cost(clusters[index].pixels, gap) < dearest.cost
        {
            self.remove(index);
            self.add(rgb);
            return Some(());
        }

        let movable = self.colors.iter().filter(|color| !color.is_pinned);
        let &FrameColor { rgb, error, .. } = movable.max_by_key(|color| color.error)?;
        let is_first_frame = self.entries.iter().all(|entry| entry.is_new);
        // The first frame needs twice the distance, so that it leaves some room for later ones.
        if error < VISIBLE_ERROR * if is_first_frame { 4 } else { 1 } {
            return None;
        }
        if self.entries.len() == capacity {
            // The colours that lose their entry must move by under half of what is gained.
            let (index, _) =
                self.least_missed(&clusters, true).filter(|(_, gap)| 4 * gap < error)?;
            self.remove(index);
        }
        self.add(rgb);
        Some(())
    }

    fn clusters(&self) -> Vec<Cluster> {
        let mut clusters = vec![Cluster::default(); self.entries.len()];
        for (index, color) in self.colors.iter().enumerate() {
            let cluster = &mut clusters[color.entry];
            cluster.pixels += color.pixels;
            cluster.is_pinned |= color.is_pinned;
            if !color.is_pinned {
                let own = cost(color.pixels, color.error);
                cluster.cost += own;
                if own > cluster.worst.0 {
                    cluster.worst = (own, index);
                }
            }
        }
        clusters
    }

    /// The old entry whose removal costs least, and its squared distance from the nearest other,
    /// which is 0 for an unused one.
    fn least_missed(&self, clusters: &[Cluster], may_be_pinned: bool) -> Option<(usize, u32)> {
        let gap = |index: usize| {
            let others = self.entries[..index].iter().chain(&self.entries[index + 1..]);
            let gaps = others.map(|other| squared_distance(self.entries[index].rgb, other.rgb));
            if clusters[index].pixels > 0 { gaps.min().unwrap_or(u32::MAX) } else { 0 }
        };
        let removal_cost = |&(index, gap): &(usize, u32)| cost(clusters[index].pixels, gap);
        (0..self.entries.len())
            .filter(|&index| !self.entries[index].is_new)
            .filter(|&index| may_be_pinned || !clusters[index].is_pinned)
            .map(|index| (index, gap(index)))
            .min_by(|a, b| removal_cost(a).total_cmp(&removal_cost(b)))
    }

    fn add(&mut self, rgb: Rgb) {
        for color in self.colors.iter_mut().filter(|color| !color.is_pinned) {
            color.assign_if_nearer(self.entries.len(), rgb);
        }
        self.entries.push(Entry { rgb, is_new: true });
    }

    fn remove(&mut self, index: usize) {
        self.entries.remove(index);
        for color in &mut self.colors {
            if color.entry == index {
                color.assign_nearest(&self.entries);
            } else if color.entry > index {
                color.entry -= 1;
            }
        }
    }

    /// One round of Lloyd's algorithm, for the entries that no earlier frame has shown.
    fn center_new_entries(&mut self) {
        let mut sums = vec![([0_u64; 3], 0_u64); self.entries.len()];
        for color in &self.colors {
            let (sum, pixels) = &mut sums[color.entry];
            *pixels += u64::from(color.pixels);
            for (sum, value) in sum.iter_mut().zip(color.rgb) {
                *sum += u64::from(value) * u64::from(color.pixels);
            }
        }
        let mut moved = Vec::new();
        for (index, (entry, (sum, pixels))) in self.entries.iter_mut().zip(sums).enumerate() {
            if entry.is_new && pixels > 0 {
                entry.rgb = sum.map(|sum| ((sum + pixels / 2) / pixels) as u8);
                moved.push((index, entry.rgb));
            }
        }
        for color in self.colors.iter_mut().filter(|color| !color.is_pinned) {
            color.assign(color.entry, self.entries[color.entry].rgb);
            moved.iter().for_each(|&(index, rgb)| color.assign_if_nearer(index, rgb));
        }
    }
}
