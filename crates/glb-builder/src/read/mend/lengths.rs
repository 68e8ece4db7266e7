//! Mending lengths, counts and types of data that are a little off.

use std::collections::{BTreeMap, BTreeSet};

use super::Mends;
use crate::WarningKind::Repaired;
use crate::diagnostics::Rule;
use crate::schema::{self, Component, Int, Root};
use crate::{Result, Violation};

impl Mends {
    /// Fits buffers, views and accessors to the bytes that each buffer really has.
    ///
    /// # Errors
    /// If a buffer lacks data on which its length, a view and an accessor agree: it was cut short.
    pub(in crate::read) fn mend_lengths(
        &mut self,
        root: &mut Root,
        sizes: &[Option<usize>],
    ) -> Result<()> {
        let cut_views = self.mend_views(root, sizes)?;
        let mut starts = None;
        for (at, accessor) in root.accessors.iter_mut().enumerate() {
            let Some(Int(index)) = accessor.buffer_view else { continue };
            let Some(extent) =
                root.buffer_views.get(index).and_then(|view| Extent::of(accessor, view))
            else {
                continue;
            };
            let view = &root.buffer_views[index];
            if extent.end <= view.byte_length.0 {
                continue;
            }
            if let Some(flaw) = cut_views.get(&index) {
                return Err(flaw.clone().into());
            }
            let starts = starts.get_or_insert_with(|| view_starts(&root.buffer_views));
            let (buffer, start) = (view.buffer.0, view.byte_offset.0);
            let (old_end, new_end) =
                (start.saturating_add(view.byte_length.0), start.saturating_add(extent.end));
            let can_grow = view.packing().is_none()
                && sizes[buffer].is_some_and(|size| new_end <= size)
                && (new_end - old_end < extent.size
                    || starts.range((buffer, old_end)..(buffer, new_end)).next().is_none());
            let message = format!("its {} elements do not fit their buffer view", accessor.count.0);
            let flaw = Rule::RANGE.broken(format!("/accessors/{at}"), message);
            let room =
                view.byte_length.0.checked_sub(accessor.byte_offset.0.saturating_add(extent.size));
            if can_grow {
                root.buffer_views[index].byte_length = Int(extent.end);
                self.patch_quietly(
                    &format!("/bufferViews/{index}"),
                    "byteLength",
                    Some(extent.end),
                );
                self.flaws.push((Repaired, flaw));
            } else if let Some(room) = room {
                accessor.count = Int(room / extent.stride + 1);
                self.patch(Repaired, flaw, "count", Some(accessor.count));
            }
        }
        self.mend_buffers(root, sizes);
        self.mend_index_types(root);
        Ok(())
    }

    /// Returns the views that lost bytes which their buffer claims to have.
    fn mend_views(
        &mut self,
        root: &mut Root,
        sizes: &[Option<usize>],
    ) -> Result<BTreeMap<usize, Violation>> {
        let mut cut_views = BTreeMap::new();
        let of_images: BTreeSet<Int> =
            root.images.iter().filter_map(|image| image.buffer_view).collect();
        for (at, view) in root.buffer_views.iter_mut().enumerate() {
            let (Int(offset), Int(length)) = (view.byte_offset, view.byte_length);
            let end = offset.saturating_add(length);
            let Some(size) = sizes[view.buffer.0].filter(|&size| end > size) else { continue };
            let message = format!("it needs {length} bytes from offset {offset}, of {size}");
            let flaw = Rule::RANGE.broken(format!("/bufferViews/{at}"), message);
            if offset >= size || (end - size >= schema::ALIGNMENT && of_images.contains(&Int(at))) {
                return Err(flaw.into());
            }
            if end <= root.buffers[view.buffer.0].byte_length.0 {
                cut_views.insert(at, flaw.clone());
            }
            view.byte_length = Int(size - offset);
            self.patch(Repaired, flaw, "byteLength", Some(view.byte_length));
        }
        Ok(cut_views)
    }

    fn mend_buffers(&mut self, root: &mut Root, sizes: &[Option<usize>]) {
        let mut needs = vec![0; sizes.len()];
        for view in &root.buffer_views {
            let packed = view
                .packing()
                .map(|(_, packed)| (packed.buffer, packed.byte_offset, packed.byte_length));
            for (buffer, offset, length) in
                packed.into_iter().chain([(view.buffer, view.byte_offset, view.byte_length)])
            {
                needs[buffer.0] = needs[buffer.0].max(offset.0.saturating_add(length.0));
            }
        }
        for (at, buffer) in root.buffers.iter_mut().enumerate() {
            let Int(claimed) = buffer.byte_length;
            if let Some(size) = sizes[at].filter(|&size| claimed > size || claimed < needs[at]) {
                let message = format!("it has {size} bytes, not {claimed}");
                buffer.byte_length = Int(size);
                self.patch(
                    Repaired,
                    Rule::RANGE.broken(format!("/buffers/{at}"), message),
                    "byteLength",
                    Some(size),
                );
            }
        }
    }

    /// Signed indices are taken as unsigned, as no index is negative.
    fn mend_index_types(&mut self, root: &mut Root) {
        let signed = [
            (Component::I8.code(), Component::U8),
            (Component::I16.code(), Component::U16),
            (Component::I32_CODE, Component::U32),
        ];
        let primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
        for Int(at) in primitives.filter_map(|primitive| primitive.indices) {
            let Some(accessor) = root.accessors.get_mut(at) else { continue };
            if let Some((_, unsigned)) =
                signed.iter().find(|(code, _)| *code == accessor.component_type)
            {
                accessor.component_type = unsigned.code();
                let flaw = Rule::FORMAT
                    .broken(format!("/accessors/{at}"), "it holds indices in a signed type");
                self.patch(Repaired, flaw, "componentType", Some(unsigned.code()));
            }
        }
    }
}

/// How an accessor lies in its view.
struct Extent {
    size: usize,
    stride: usize,
    end: usize,
}

impl Extent {
    fn of(accessor: &schema::Accessor, view: &schema::View) -> Option<Self> {
        let size = accessor.r#type.width()? * Component::from_code(accessor.component_type)?.size();
        let stride = view.byte_stride.map_or(0, |stride| stride.0).max(size);
        let last = accessor.count.0.checked_sub(1)?.saturating_mul(stride);
        Some(Self {
            size,
            stride,
            end: accessor.byte_offset.0.saturating_add(last).saturating_add(size),
        })
    }
}

fn view_starts(views: &[schema::View]) -> BTreeSet<(usize, usize)> {
    views.iter().map(|view| (view.buffer.0, view.byte_offset.0)).collect()
}
