//! Reading the numbers of one accessor, however they are stored.

use super::Document;
use crate::Violation;
use crate::diagnostics::Rule;
use crate::schema::{self, Component, Int};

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
pub(super) struct Reader<'data> {
    pub(super) count: usize,
    pub(super) width: usize,
    pub(super) component: Component,
    pub(super) normalized: bool,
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
    pub(super) fn reader(&self, Int(index): Int) -> Result<Reader<'_>, Violation> {
        let fault = |rule: Rule, message: &str| rule.broken(format!("/accessors/{index}"), message);
        let accessor = self
            .root
            .accessors
            .get(index)
            .ok_or_else(|| fault(Rule::REFERENCE, "it does not exist"))?;
        let component = Component::from_code(accessor.component_type);
        let component =
            component.ok_or_else(|| fault(Rule::FORMAT, "its component type is unknown"))?;
        let width =
            accessor.r#type.width().ok_or_else(|| fault(Rule::FORMAT, "it holds matrices"))?;
        let (count, size) = (accessor.count.0, width * component.size());
        let out_of_range =
            |what| fault(Rule::RANGE, &format!("{what} do not fit their buffer view"));

        let dense = match accessor.buffer_view {
            Some(view) => self.elements(view, accessor.byte_offset, count, size),
            None => Some(Elements { bytes: &[0; 16], stride: 0, size }),
        };
        let dense = dense.ok_or_else(|| out_of_range(format!("its {count} elements")))?;
        let sparse = accessor.sparse.as_deref().map(|sparse| self.overrides(sparse, size));
        let sparse =
            sparse.map(|own| own.ok_or_else(|| out_of_range("its sparse elements".into())));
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
        let stride = self.root.buffer_views[view].byte_stride.filter(|stride| stride.0 > 0);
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
    /// The components of the elements `picks`, which are below the count, or of all of them.
    pub(super) fn floats(&self, picks: Option<&[u32]>) -> Vec<f32> {
        match self.component {
            Component::F32 => self.gather(picks, f32::from_le_bytes),
            Component::I8 => {
                self.scaled(picks, i8::MAX.into(), |own| i8::from_le_bytes(own).into())
            }
            Component::U8 => self.scaled(picks, u8::MAX.into(), |[own]| own.into()),
            Component::I16 => {
                self.scaled(picks, i16::MAX.into(), |own| i16::from_le_bytes(own).into())
            }
            Component::U16 => {
                self.scaled(picks, u16::MAX.into(), |own| u16::from_le_bytes(own).into())
            }
            Component::U32 => self.gather(picks, |own| u32::from_le_bytes(own) as f32),
        }
    }

    /// The elements as vectors, if they are `N` wide.
    pub(super) fn vectors<const N: usize>(&self, picks: Option<&[u32]>) -> Option<Vec<[f32; N]>> {
        (self.width == N).then(|| self.floats(picks).as_chunks().0.to_vec())
    }

    /// The elements as indices, if they are unsigned scalars.
    pub(super) fn indices(&self) -> Option<Vec<u32>> {
        match (self.width, self.component) {
            (1, Component::U8) => Some(self.gather(None, |[own]| own.into())),
            (1, Component::U16) => Some(self.gather(None, |own| u16::from_le_bytes(own).into())),
            (1, Component::U32) => Some(self.gather(None, u32::from_le_bytes)),
            _ => None,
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
            self.gather(picks, |own| (decode(own) / one).max(-1.0))
        } else {
            self.gather(picks, decode)
        }
    }

    fn gather<const SIZE: usize, T>(
        &self,
        picks: Option<&[u32]>,
        decode: impl Fn([u8; SIZE]) -> T,
    ) -> Vec<T> {
        let components = |bytes: &'data [u8]| bytes.as_chunks().0.iter().map(|own| decode(*own));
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
