//! The data of one accessor, as it will be stored.

use std::borrow::Cow;

use super::streams::Usage;
use crate::geometry::bounds;
use crate::schema::{ALIGNMENT, Component};

#[derive(Clone, Debug)]
pub(crate) struct Column<'data> {
    pub(crate) usage: Usage,
    pub(crate) component: Component,
    pub(crate) normalized: bool,
    pub(crate) width: usize,
    pub(crate) count: usize,
    pub(crate) bytes: Cow<'data, [u8]>,
    /// The least and the greatest of each component.
    pub(crate) bounds: Option<[Vec<f32>; 2]>,
}

impl<'data> Column<'data> {
    /// A vertex attribute of these elements, which lie end to end.
    pub(crate) fn new(component: Component, width: usize, bytes: Cow<'data, [u8]>) -> Self {
        let size = width * component.size();
        let (usage, count) = (Usage::Vertices(size), bytes.len() / size);
        Self { usage, component, normalized: false, width, count, bytes, bounds: None }
    }

    pub(crate) fn floats<T: bytemuck::Pod>(values: Cow<'data, [T]>, width: usize) -> Self {
        Self::new(Component::F32, width, bytes_of(values))
    }

    pub(crate) fn vectors<const N: usize>(vectors: Cow<'data, [[f32; N]]>) -> Self {
        match vectors {
            Cow::Borrowed(vectors) => Self::floats(vectors.as_flattened().into(), N),
            Cow::Owned(vectors) => Self::floats::<f32>(vectors.into_flattened().into(), N),
        }
    }

    pub(crate) fn positions(positions: Cow<'data, [[f32; 3]]>) -> Self {
        Self { bounds: Some(bounds(&positions).map(Vec::from)), ..Self::vectors(positions) }
    }

    /// Whole numbers in the smallest type that holds them.
    pub(crate) fn integers(integers: &[u32], width: usize) -> Column<'static> {
        let highest = integers.iter().fold(0, |highest, &integer| highest.max(integer));
        let component = smallest(|component| highest <= component.restart());
        Column::new(component, width, narrowed(integers.into(), component).into_owned().into())
    }

    /// Indices in the smallest type that keeps its highest value free for restarting a strip.
    pub(crate) fn indices(indices: Cow<'data, [u32]>, highest: u32) -> Self {
        let component = smallest(|component| highest < component.restart());
        let usage = Usage::Indices(component.size());
        Self { usage, ..Self::new(component, 1, narrowed(indices, component)) }
    }

    /// Pads each element to the alignment that vertex attributes need.
    pub(crate) fn padded(mut self) -> Self {
        let size = self.bytes.len() / self.count.max(1);
        let stride = size.next_multiple_of(ALIGNMENT);
        if stride > size {
            let mut padded = vec![0; stride * self.count];
            for (slot, element) in padded.chunks_mut(stride).zip(self.bytes.chunks(size)) {
                slot[..size].copy_from_slice(element);
            }
            self.bytes = padded.into();
        }
        Self { usage: Usage::Vertices(stride), ..self }
    }

    /// Makes it data that is no vertex attribute.
    pub(crate) fn into_numbers(self) -> Self {
        Self { usage: Usage::Numbers(self.width * self.component.size()), ..self }
    }
}

fn smallest(holds: impl Fn(Component) -> bool) -> Component {
    [Component::U8, Component::U16]
        .into_iter()
        .find(|&narrow| holds(narrow))
        .unwrap_or(Component::U32)
}

fn narrowed(integers: Cow<'_, [u32]>, component: Component) -> Cow<'_, [u8]> {
    match component {
        Component::U8 => integers.iter().map(|&integer| integer as u8).collect(),
        Component::U16 => {
            let pairs = integers.iter().map(|&integer| (integer as u16).to_le_bytes());
            Vec::from_iter(pairs).into_flattened().into()
        }
        _ => bytes_of(integers),
    }
}

/// The little-endian bytes of values that are made of 4-byte numbers, borrowed where they can be.
pub(crate) fn bytes_of<T: bytemuck::Pod>(values: Cow<'_, [T]>) -> Cow<'_, [u8]> {
    let mut bytes = match values {
        Cow::Borrowed(values) => Cow::Borrowed(bytemuck::cast_slice(values)),
        Cow::Owned(values) => Cow::Owned(bytemuck::cast_slice(&values).to_vec()),
    };
    if cfg!(target_endian = "big") {
        bytes.to_mut().chunks_exact_mut(size_of::<u32>()).for_each(<[u8]>::reverse);
    }
    bytes
}
