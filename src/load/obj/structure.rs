//! What an OBJ file says that `tobj` would drop or misplace: names, materials, smoothing groups.

use std::collections::BTreeMap;

/// An *element* is a face, one segment of a line, or a point.
#[derive(Default)]
pub(super) struct Structure {
    /// Of objects and groups. The first is empty.
    pub names: Vec<String>,
    /// Each name after `usemtl`.
    pub materials: Vec<NameUse>,
    /// Each text after `mtllib`.
    pub libraries: Vec<NameUse>,
    pub submeshes: Vec<Submesh>,
    /// Together they cover all elements, in order.
    pub runs: Vec<ElementRun>,
    /// For each corner of each element: the file's numbers for its position, UV and normal, or 0
    /// where it has none. `tobj` numbers them afresh in every section, and fills the gaps.
    pub corners: Vec<[u32; 3]>,
    pub has_smoothing_groups: bool,
}

/// A name, and the line where it first appears.
pub(super) struct NameUse {
    pub name: String,
    pub line: usize,
}

/// The elements that share an object, a group and a material, wherever in the file they are.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Submesh {
    pub object: usize,
    pub group: usize,
    pub material: Option<usize>,
}

/// Consecutive elements of one submesh and one smoothing group.
pub(super) struct ElementRun {
    pub submesh: usize,
    /// 0 for none.
    pub smoothing_group: u32,
    pub elements: usize,
}

/// Builds a [`Structure`] as the statements go by.
#[derive(Default)]
pub(super) struct StructureBuilder {
    pub structure: Structure,
    current: Submesh,
    smoothing_group: u32,
    name_indices: BTreeMap<String, usize>,
    material_indices: BTreeMap<String, usize>,
    submesh_indices: BTreeMap<Submesh, usize>,
}

impl StructureBuilder {
    pub fn new() -> Self {
        let mut builder = Self::default();
        builder.start_object("");
        builder
    }

    pub fn start_object(&mut self, name: &str) {
        self.current.object = self.name_index(name);
        self.current.group = 0;
    }

    pub fn start_group(&mut self, name: &str) {
        self.current.group = self.name_index(name);
    }

    pub fn use_material(&mut self, name: &str, line: usize) {
        let name_use = || NameUse { name: name.to_owned(), line };
        let indices = &mut self.material_indices;
        self.current.material =
            Some(intern(indices, name.to_owned(), &mut self.structure.materials, name_use));
    }

    pub fn set_smoothing_group(&mut self, group: u32) {
        self.smoothing_group = group;
        self.structure.has_smoothing_groups = true;
    }

    pub fn add_element(&mut self) {
        let Self { structure, current, smoothing_group, .. } = self;
        match structure.runs.last_mut() {
            Some(run)
                if structure.submeshes[run.submesh] == *current
                    && run.smoothing_group == *smoothing_group =>
            {
                run.elements += 1;
            }
            _ => {
                let submesh =
                    intern(&mut self.submesh_indices, *current, &mut structure.submeshes, || {
                        *current
                    });
                structure.runs.push(ElementRun {
                    submesh,
                    smoothing_group: *smoothing_group,
                    elements: 1,
                });
            }
        }
    }

    fn name_index(&mut self, name: &str) -> usize {
        intern(&mut self.name_indices, name.to_owned(), &mut self.structure.names, || {
            name.to_owned()
        })
    }
}

/// The index in `items` of the item for `key`, which is added if it is new.
fn intern<Key: Ord, Item>(
    indices: &mut BTreeMap<Key, usize>,
    key: Key,
    items: &mut Vec<Item>,
    item: impl FnOnce() -> Item,
) -> usize {
    *indices.entry(key).or_insert_with(|| {
        items.push(item());
        items.len() - 1
    })
}
