//! Adding accessors and buffer views.

use std::borrow::Cow;

use super::columns::{Column, bytes_of};
use super::streams::{Streams, Usage};
use super::{Builder, refused};
use crate::Result;
use crate::schema::{self, Component, Int, Shape};

impl<'data> Builder<'data> {
    /// Stores bytes for an extension, and returns the index of their buffer view. It starts at a
    /// multiple of 8 bytes, so it can hold numbers of any type.
    ///
    /// # Errors
    /// If there are no bytes.
    pub fn add_buffer_view(&mut self, bytes: impl Into<Cow<'data, [u8]>>) -> Result<usize> {
        match bytes.into() {
            bytes if bytes.is_empty() => Err(refused("buffer view", &None, "it is empty")),
            bytes => Ok(self.streams.push(Usage::Alone, bytes).0.0),
        }
    }

    /// Stores `width` floats for each element, for an extension, and returns their accessor's index.
    ///
    /// # Errors
    /// If `width` is not 1 to 4, or the values are not finite or do not make whole elements.
    pub fn add_accessor(
        &mut self,
        width: usize,
        values: impl Into<Cow<'data, [f32]>>,
    ) -> Result<usize> {
        let values = values.into();
        check_floats(width, &values)?;
        Ok(self.accessor(Column::floats(values, width).into_numbers()).0)
    }

    /// Like [`add_accessor`](Self::add_accessor), for whole numbers. They get the smallest type
    /// that holds them.
    ///
    /// # Errors
    /// If `width` is not 1 to 4, or the values do not make whole elements.
    pub fn add_integer_accessor(&mut self, width: usize, values: &[u32]) -> Result<usize> {
        check_shape(width, values.len())?;
        Ok(self.accessor(Column::integers(values, width).into_numbers()).0)
    }

    /// Like [`add_accessor`](Self::add_accessor), for `count` elements that are zero but for those
    /// at `indices`, which have `values`. Only those are stored.
    ///
    /// # Errors
    /// As for [`add_accessor`](Self::add_accessor), or if the indices do not rise, reach `count`,
    /// or differ in number from the elements of `values`.
    pub fn add_sparse_accessor(
        &mut self,
        width: usize,
        count: usize,
        indices: &[u32],
        values: impl Into<Cow<'data, [f32]>>,
    ) -> Result<usize> {
        let values = values.into();
        check_floats(width, &values)?;
        let places = indices.iter().map(|&index| index as usize).chain([count]);
        if indices.len() * width != values.len() || !places.is_sorted_by(|a, b| a < b) {
            let problem = "it needs an index for each element, rising and below the count";
            return Err(refused("accessor", &None, problem));
        }
        Ok(self.sparse(count, indices.to_vec(), Column::floats(values, width)).0)
    }

    /// Stores a column as it is.
    pub(super) fn accessor(&mut self, column: Column<'data>) -> Int {
        let accessor = describe(&mut self.streams, column);
        self.push_accessor(accessor)
    }

    /// Stores a column, compressed if the options say so.
    pub(super) fn packed(&mut self, column: Column<'data>) -> Int {
        #[cfg(feature = "meshopt")]
        if self.options.compress {
            self.require_extension(schema::MESHOPT);
            return self.accessor(Column { usage: column.usage.packed(), ..column });
        }
        self.accessor(column)
    }

    /// Stores a column that is no vertex attribute, compressed if the options say so.
    pub(super) fn numbers(&mut self, column: Column<'data>) -> Int {
        self.packed(column.into_numbers())
    }

    /// Stores `count` elements that are zero, but for `values` at `indices`.
    pub(super) fn sparse(&mut self, count: usize, indices: Vec<u32>, values: Column<'data>) -> Int {
        let mut accessor = schema::Accessor { count: Int(count), ..header(&values) };
        if !indices.is_empty() {
            let mut part = |bytes, component_type| {
                let (buffer_view, byte_offset) = self.streams.push(Usage::Sparse, bytes);
                schema::SparsePart { buffer_view, byte_offset, component_type }
            };
            accessor.sparse = Some(Box::new(schema::Sparse {
                count: Int(indices.len()),
                indices: part(bytes_of::<u32>(indices.into()), Component::U32.code()),
                values: part(values.bytes, Int::default()),
            }));
        }
        self.push_accessor(accessor)
    }

    pub(super) fn push_accessor(&mut self, accessor: schema::Accessor) -> Int {
        self.accessors.push(accessor);
        Int(self.first.accessors + self.accessors.len() - 1)
    }
}

/// Stores a column's bytes, and returns the accessor that finds them.
pub(crate) fn describe<'data>(
    streams: &mut Streams<'data>,
    column: Column<'data>,
) -> schema::Accessor {
    let accessor = header(&column);
    let (view, byte_offset) = streams.push(column.usage, column.bytes);
    schema::Accessor { buffer_view: Some(view), byte_offset, ..accessor }
}

fn header(column: &Column<'_>) -> schema::Accessor {
    let widened = |corner: &Vec<f32>| corner.iter().copied().map(f64::from).collect();
    let [min, max] =
        column.bounds.as_ref().map(|both| both.each_ref().map(widened)).unwrap_or_default();
    schema::Accessor {
        component_type: column.component.code(),
        count: Int(column.count),
        r#type: Shape::from_width(column.width).unwrap_or_default(),
        normalized: column.normalized,
        min,
        max,
        ..Default::default()
    }
}

fn check_shape(width: usize, numbers: usize) -> Result<()> {
    if (1..=4).contains(&width) && numbers > 0 && numbers.is_multiple_of(width) {
        return Ok(());
    }
    let problem = format!("{numbers} numbers do not make elements of {width}, from 1 to 4");
    Err(refused("accessor", &None, problem))
}

fn check_floats(width: usize, values: &[f32]) -> Result<()> {
    check_shape(width, values.len())?;
    if values.iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(refused("accessor", &None, "a number is not finite"))
    }
}
