//! Reading the numbers of one accessor, however they are stored.

use std::borrow::Cow;

use super::Document;
use crate::diagnostics::Rule;
use crate::schema::{self, Component, Int};
use crate::{Attribute, Violation};

/// Equally spaced elements, all of which lie inside `bytes`.
#[derive(Clone, Copy)]
struct Elements<'data> {
    bytes: &'data [u8],
    stride: usize,
    size: usize,
}

impl<'data> Elements<'data> {
    fn get(&self, index: usize) -> &'data [u8] {
        &self.bytes[index * self.stride..][..self.size]
    }
}

/// An accessor whose every element has been found to exist.
pub(crate) struct Reader<'data> {
    pub(crate) count: usize,
    pub(crate) width: usize,
    pub(crate) component: Component,
    pub(crate) normalized: bool,
    dense: Elements<'data>,
    sparse: Option<Overrides<'data>>,
}

/// The elements that a sparse accessor replaces.
struct Overrides<'data> {
    count: usize,
    indices: Elements<'data>,
    values: Elements<'data>,
}

impl Document<'_> {
    pub(crate) fn reader(&self, Int(index): Int) -> Result<Reader<'_>, Violation> {
        let fault = |rule: Rule, message: &str| rule.broken(format!("/accessors/{index}"), message);
        let accessor = self
            .root
            .accessors
            .get(index)
            .ok_or_else(|| fault(Rule::REFERENCE, "it does not exist"))?;
        let component = Component::from_code(accessor.component_type);
        let component =
            component.ok_or_else(|| fault(Rule::FORMAT, "its component type is unknown"))?;
        let width = accessor
            .r#type
            .width()
            .ok_or_else(|| fault(Rule::FORMAT, "it holds small matrices"))?;
        let (count, size) = (accessor.count.0, width * component.size());
        let out_of_range =
            |what| fault(Rule::RANGE, &format!("{what} do not fit their buffer view"));

        let dense = match accessor.buffer_view {
            Some(view) => self.elements(view, accessor.byte_offset, count, size),
            None => Some(Elements { bytes: &[0; size_of::<[f32; 16]>()], stride: 0, size }),
        };
        let dense = dense.ok_or_else(|| out_of_range(format!("its {count} elements")))?;
        let sparse = accessor.sparse.as_deref().map(|sparse| self.overrides(sparse, size));
        let sparse =
            sparse.map(|found| found.ok_or_else(|| out_of_range("its sparse elements".into())));
        let normalized = accessor.normalized;
        Ok(Reader { count, width, component, normalized, dense, sparse: sparse.transpose()? })
    }

    fn elements(
        &self,
        Int(view): Int,
        Int(offset): Int,
        count: usize,
        size: usize,
    ) -> Option<Elements<'_>> {
        let stride = self.root.buffer_views.get(view)?.byte_stride.filter(|stride| stride.0 > 0);
        let stride = stride.map_or(size, |stride| stride.0);
        let length = count
            .checked_sub(1)
            .map_or(Some(0), |last| last.checked_mul(stride)?.checked_add(size))?;
        let bytes = self.data.view(view).get(offset..)?.get(..length)?;
        (stride >= size).then_some(Elements { bytes, stride, size })
    }

    fn overrides(&self, sparse: &schema::Sparse, size: usize) -> Option<Overrides<'_>> {
        let schema::Sparse { count: Int(count), indices, values } = sparse;
        let index_size = Component::from_code(indices.component_type)?.size();
        Some(Overrides {
            count: *count,
            indices: self.elements(indices.buffer_view, indices.byte_offset, *count, index_size)?,
            values: self.elements(values.buffer_view, values.byte_offset, *count, size)?,
        })
    }
}

impl<'data> Reader<'data> {
    /// Reads elements that lie end to end.
    #[cfg(feature = "draco")]
    pub(super) fn over(
        bytes: &'data [u8],
        component: Component,
        width: usize,
        normalized: bool,
    ) -> Self {
        let size = width * component.size();
        let dense = Elements { bytes, stride: size, size };
        Self { count: bytes.len() / size, width, component, normalized, dense, sparse: None }
    }

    #[cfg(feature = "meshopt")]
    pub(crate) fn is_sparse(&self) -> bool {
        self.sparse.is_some()
    }

    /// Keeps only the first `count` elements.
    pub(super) fn truncate(&mut self, count: usize) {
        self.count = self.count.min(count);
        if self.dense.stride == self.dense.size {
            self.dense.bytes = &self.dense.bytes[..self.count * self.dense.size];
        }
    }

    /// The bytes of the elements end to end, without a sparse accessor's replacements.
    pub(crate) fn dense_bytes(&self) -> Cow<'data, [u8]> {
        if self.dense.stride == self.dense.size {
            return self.dense.bytes.into();
        }
        (0..self.count).flat_map(|index| self.dense.get(index)).copied().collect()
    }

    /// The components of the elements `picks`, which are below the count, or of all of them.
    pub(crate) fn floats(&self, picks: Option<&[u32]>) -> Vec<f32> {
        match self.component {
            Component::F32 => self.gather(picks, f32::from_le_bytes),
            Component::I8 => {
                self.scaled(picks, i8::MAX.into(), |bytes| i8::from_le_bytes(bytes).into())
            }
            Component::U8 => self.scaled(picks, u8::MAX.into(), |[byte]| byte.into()),
            Component::I16 => {
                self.scaled(picks, i16::MAX.into(), |bytes| i16::from_le_bytes(bytes).into())
            }
            Component::U16 => {
                self.scaled(picks, u16::MAX.into(), |bytes| u16::from_le_bytes(bytes).into())
            }
            Component::U32 => self.gather(picks, |bytes| u32::from_le_bytes(bytes) as f32),
        }
    }

    /// The elements as vectors, if they are `N` wide.
    pub(crate) fn vectors<const N: usize>(&self, picks: Option<&[u32]>) -> Option<Vec<[f32; N]>> {
        (self.width == N).then(|| self.floats(picks).as_chunks().0.to_vec())
    }

    /// The components of `picks` or of all elements, if they are unsigned whole numbers.
    pub(crate) fn integers(&self, picks: Option<&[u32]>) -> Option<Vec<u32>> {
        match self.component {
            Component::U8 => Some(self.gather(picks, |[byte]| byte.into())),
            Component::U16 => Some(self.gather(picks, |bytes| u16::from_le_bytes(bytes).into())),
            Component::U32 => Some(self.gather(picks, u32::from_le_bytes)),
            _ => None,
        }
    }

    /// The elements as an attribute, which keeps whole numbers exact.
    pub(super) fn attribute(&self, name: &str, picks: Option<&[u32]>) -> Attribute<'static> {
        match (!self.normalized).then(|| self.integers(picks)).flatten() {
            Some(integers) => Attribute::from_integers(name, self.width, integers),
            None => Attribute::new(name, self.width, self.floats(picks)),
        }
    }

    /// Whether the sparse indices rise and stay below the count, which finding one relies on.
    pub(super) fn has_sound_overrides(&self) -> bool {
        self.sparse.as_ref().is_none_or(|sparse| {
            let indices = (0..sparse.count).map(|at| sparse.index(at)).chain([self.count]);
            indices.is_sorted_by(|a, b| a < b)
        })
    }

    fn scaled<const SIZE: usize>(
        &self,
        picks: Option<&[u32]>,
        one: f32,
        decode: impl Fn([u8; SIZE]) -> f32,
    ) -> Vec<f32> {
        if self.normalized {
            self.gather(picks, |bytes| (decode(bytes) / one).max(-1.0))
        } else {
            self.gather(picks, decode)
        }
    }

    fn gather<const SIZE: usize, T>(
        &self,
        picks: Option<&[u32]>,
        decode: impl Fn([u8; SIZE]) -> T,
    ) -> Vec<T> {
        let components = |bytes: &'data [u8]| bytes.as_chunks().0.iter().map(|part| decode(*part));
        if picks.is_none() && self.sparse.is_none() && self.dense.stride == self.dense.size {
            return components(self.dense.bytes).collect();
        }
        let element = |index: usize| {
            let replaced = self.sparse.as_ref().and_then(|sparse| sparse.find(index));
            components(replaced.unwrap_or_else(|| self.dense.get(index)))
        };
        match picks {
            Some(picks) => picks.iter().flat_map(|&index| element(index as usize)).collect(),
            None => (0..self.count).flat_map(element).collect(),
        }
    }
}

impl<'data> Overrides<'data> {
    fn index(&self, at: usize) -> usize {
        self.indices.get(at).iter().rev().fold(0, |index, &byte| index << 8 | usize::from(byte))
    }

    fn find(&self, index: usize) -> Option<&'data [u8]> {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low.midpoint(high);
            match self.index(middle).cmp(&index) {
                std::cmp::Ordering::Equal => return Some(self.values.get(middle)),
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }
}
