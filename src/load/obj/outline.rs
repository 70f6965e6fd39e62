//! What an OBJ file says that `tobj` would drop or misplace: names, materials, smoothing groups.

use std::collections::BTreeMap;

/// An *element* is a face, one segment of a line, or a point.
#[derive(Default)]
pub(super) struct Outline {
    /// Of objects and groups. The first is empty.
    pub names: Vec<String>,
    /// Each name after `usemtl`.
    pub materials: Vec<Mention>,
    /// Each text after `mtllib`.
    pub libraries: Vec<Mention>,
    pub pieces: Vec<Piece>,
    /// Together they cover all elements, in order.
    pub runs: Vec<Run>,
    /// For each corner of each element: the file's numbers for its position, UV and normal, or 0
    /// where it has none. `tobj` numbers them afresh in every batch, and fills the gaps.
    pub corners: Vec<[u32; 3]>,
    pub has_smoothing_groups: bool,
}

/// A name, and the line where it first appears.
pub(super) struct Mention {
    pub name: String,
    pub line: usize,
}

/// The elements that share an object, a group and a material, wherever in the file they are.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Piece {
    pub object: usize,
    pub group: usize,
    pub material: Option<usize>,
}

/// Consecutive elements of one piece and one smoothing group.
pub(super) struct Run {
    pub piece: usize,
    /// 0 for none.
    pub smoothing_group: u32,
    pub elements: usize,
}

/// Builds an [`Outline`] as the statements go by.
#[derive(Default)]
pub(super) struct Outliner {
    pub outline: Outline,
    current: Piece,
    smoothing_group: u32,
    name_numbers: BTreeMap<String, usize>,
    material_numbers: BTreeMap<String, usize>,
    piece_numbers: BTreeMap<Piece, usize>,
}

impl Outliner {
    pub fn new() -> Self {
        let mut outliner = Self::default();
        outliner.start_object("");
        outliner
    }

    pub fn start_object(&mut self, name: &str) {
        self.current.object = self.name_number(name);
        self.current.group = 0;
    }

    pub fn start_group(&mut self, name: &str) {
        self.current.group = self.name_number(name);
    }

    pub fn use_material(&mut self, name: &str, line: usize) {
        let mention = || Mention { name: name.to_owned(), line };
        let numbers = &mut self.material_numbers;
        self.current.material =
            Some(intern(numbers, name.to_owned(), &mut self.outline.materials, mention));
    }

    pub fn set_smoothing_group(&mut self, group: u32) {
        self.smoothing_group = group;
        self.outline.has_smoothing_groups = true;
    }

    pub fn add_element(&mut self) {
        let Self { outline, current, smoothing_group, .. } = self;
        match outline.runs.last_mut() {
            Some(run)
                if outline.pieces[run.piece] == *current
                    && run.smoothing_group == *smoothing_group =>
            {
                run.elements += 1;
            }
            _ => {
                let piece =
                    intern(&mut self.piece_numbers, *current, &mut outline.pieces, || *current);
                outline.runs.push(Run { piece, smoothing_group: *smoothing_group, elements: 1 });
            }
        }
    }

    fn name_number(&mut self, name: &str) -> usize {
        intern(&mut self.name_numbers, name.to_owned(), &mut self.outline.names, || name.to_owned())
    }
}

/// The place in `items` of the item for `key`, which is added if it is new.
fn intern<Key: Ord, Item>(
    numbers: &mut BTreeMap<Key, usize>,
    key: Key,
    items: &mut Vec<Item>,
    item: impl FnOnce() -> Item,
) -> usize {
    *numbers.entry(key).or_insert_with(|| {
        items.push(item());
        items.len() - 1
    })
}
