//! Typed arrays inside buffers. Their extent is checked once, before anything is allocated.

use gltf_json::accessor::{ComponentType, Type, sparse};
use gltf_json::{self as json, Index};

use super::document::{Document, get, known, size};
use crate::error::Error;
use crate::load::errors::malformed;

/// An accessor with no buffer view is all zeros, and may be this long however small the file is.
const MAX_ZEROS_WITHOUT_DATA: usize = 1 << 16;

pub(super) struct Accessor<'a> {
    pub count: usize,
    component: ComponentType,
    components: usize,
    normalized: bool,
    dense: Option<Strided<'a>>,
    /// Elements that replace some of the dense ones: their indices, in order, and their values.
    sparse: Option<(Vec<usize>, Strided<'a>)>,
}

#[derive(Clone, Copy)]
struct Strided<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Accessor<'a> {
    /// Opens an accessor, which must have one of the `allowed` types.
    pub fn open(
        document: &'a Document,
        index: Index<json::Accessor>,
        allowed: &[Type],
    ) -> Result<Self, Error> {
        let accessor = get(&document.root.accessors, index, "accessor")?;
        Self::new(document, accessor, allowed)
            .map_err(|error| error.at(format!("accessor {index}")))
    }

    /// Opens an accessor of whole numbers, such as indices.
    pub fn open_unsigned(
        document: &'a Document,
        index: Index<json::Accessor>,
        shape: Type,
    ) -> Result<Self, Error> {
        let accessor = Self::open(document, index, &[shape])?;
        match accessor.component {
            ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => Ok(accessor),
            other => {
                Err(malformed(format!("accessor {index} holds {other:?}, not unsigned integers")))
            }
        }
    }

    /// How many elements an accessor has, or 0 if it cannot have as many as it says. Opening it
    /// then fails with a better reason than the budget could give.
    pub fn backed_count(document: &Document, index: Index<json::Accessor>) -> usize {
        let count = document.root.accessors.get(index.value()).map_or(0, |own| size(own.count));
        if count <= MAX_ZEROS_WITHOUT_DATA.max(document.data_bytes) { count } else { 0 }
    }

    fn new(
        document: &'a Document,
        accessor: &json::Accessor,
        allowed: &[Type],
    ) -> Result<Self, Error> {
        let shape = known(&accessor.type_, "type")?;
        if !allowed.contains(&shape) {
            return Err(malformed(format!("it holds {shape:?} where {:?} is needed", allowed[0])));
        }
        let component = known(&accessor.component_type, "componentType")?.0;
        let count = size(accessor.count);
        let components = shape.multiplicity();
        let element = component.size() * components;
        let offset = accessor.byte_offset.map_or(0, size);
        let dense = (accessor.buffer_view)
            .map(|view| Strided::new(document, view, offset, element, count))
            .transpose()?;
        if dense.is_none() && count > MAX_ZEROS_WITHOUT_DATA.max(document.data_bytes) {
            return Err(malformed(format!("it counts {count} elements, but has no data for them")));
        }
        let sparse = (accessor.sparse.as_ref())
            .map(|sparse| read_sparse(document, sparse, element, count))
            .transpose()?;
        Ok(Self { count, component, components, normalized: accessor.normalized, dense, sparse })
    }

    /// The components of an element below `count`. Those that it lacks are taken from `rest`.
    pub fn floats<const N: usize>(&self, index: usize, rest: [f32; N]) -> [f32; N] {
        // The largest integer stands for 1.
        let one = match self.component {
            ComponentType::I8 if self.normalized => 127.0,
            ComponentType::U8 if self.normalized => 255.0,
            ComponentType::I16 if self.normalized => 32767.0,
            ComponentType::U16 if self.normalized => 65535.0,
            _ => return self.components(index, rest, |value| value as f32),
        };
        self.components(index, rest, |value| (value / one).max(-1.0) as f32)
    }

    /// The same for an accessor from [`Accessor::open_unsigned`].
    pub fn integers<const N: usize>(&self, index: usize) -> [u32; N] {
        self.components(index, [0; N], |value| value as u32)
    }

    /// Colours and weights run from 0 to 1 even where an exporter forgets to say so.
    pub fn into_normalized(self) -> Self {
        Self { normalized: true, ..self }
    }

    fn components<T, const N: usize>(
        &self,
        index: usize,
        mut values: [T; N],
        convert: impl Fn(f64) -> T,
    ) -> [T; N] {
        let replaced = (self.sparse.as_ref()).and_then(|(indices, values)| {
            Some(values.element(indices.binary_search(&index).ok()?))
        });
        let element = replaced.or(self.dense.map(|dense| dense.element(index)));
        for (at, value) in values.iter_mut().enumerate().take(self.components) {
            let read = |bytes: &[u8]| number(self.component, &bytes[at * self.component.size()..]);
            *value = convert(element.map_or(0.0, read));
        }
        values
    }
}

impl<'a> Strided<'a> {
    /// Checks that a view holds `count` elements of `element` bytes, from `offset` on.
    fn new(
        document: &'a Document,
        view: Index<json::buffer::View>,
        offset: usize,
        element: usize,
        count: usize,
    ) -> Result<Self, Error> {
        let (bytes, stride) = document.view(view)?;
        let stride = stride.unwrap_or(element);
        if stride < element {
            return Err(malformed(format!("its elements of {element} bytes are {stride} apart")));
        }
        let bytes = bytes.get(offset..).unwrap_or_default();
        let held = bytes.len().checked_sub(element).map_or(0, |spare| spare / stride + 1);
        if count > held {
            return Err(malformed(format!(
                "it counts {count} elements, but buffer view {view} holds only {held}"
            )));
        }
        Ok(Self { bytes, stride })
    }

    /// The bytes from an element's start onwards.
    fn element(&self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..]
    }
}

fn read_sparse<'a>(
    document: &'a Document,
    sparse: &sparse::Sparse,
    element: usize,
    total: usize,
) -> Result<(Vec<usize>, Strided<'a>), Error> {
    let sparse::Sparse { indices, values, .. } = sparse;
    let count = size(sparse.count);
    let kind = known(&indices.component_type, "componentType")?.0;
    let indices =
        Strided::new(document, indices.buffer_view, size(indices.byte_offset), kind.size(), count)?;
    let values =
        Strided::new(document, values.buffer_view, size(values.byte_offset), element, count)?;
    document.budget.charge_each("its sparse accessors", count, size_of::<usize>())?;
    let indices: Vec<usize> =
        (0..count).map(|at| number(kind, indices.element(at)) as usize).collect();
    if !indices.is_sorted_by(|a, b| a < b) || indices.last().is_some_and(|&last| last >= total) {
        return Err(malformed(format!("its sparse indices must rise, and stay below {total}")));
    }
    Ok((indices, values))
}

/// The number at the start of `bytes`. An `f64` holds every kind exactly.
fn number(kind: ComponentType, bytes: &[u8]) -> f64 {
    fn start<const N: usize>(bytes: &[u8]) -> [u8; N] {
        std::array::from_fn(|at| bytes[at])
    }
    match kind {
        ComponentType::I8 => i8::from_le_bytes(start(bytes)).into(),
        ComponentType::U8 => bytes[0].into(),
        ComponentType::I16 => i16::from_le_bytes(start(bytes)).into(),
        ComponentType::U16 => u16::from_le_bytes(start(bytes)).into(),
        ComponentType::U32 => u32::from_le_bytes(start(bytes)).into(),
        ComponentType::F32 => f32::from_le_bytes(start(bytes)).into(),
    }
}
