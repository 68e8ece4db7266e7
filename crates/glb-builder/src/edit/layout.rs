//! Joining a document's buffers and images, and an editor's additions, into one buffer.

use std::borrow::Cow;
use std::collections::HashSet;

use super::Editor;
use super::parts::append;
use super::removal::{Removal, Sweep};
use crate::build::{Stored, Streams};
use crate::container::{Binary, Package};
use crate::material::MediaType;
use crate::schema::{self, Int};
use crate::tree::Tree;
use crate::{Array, Document, Error, Json, Result};

/// A PNG of one white pixel.
const BLANK_IMAGE: &[u8] = b"\x89PNG\x0d\x0a\x1a\x0a\0\0\0\x0dIHDR\0\0\0\x01\0\0\0\x01\
    \x08\0\0\0\0\x3a\x7e\x9bU\0\0\0\x0aIDAT\x78\x9c\x63\xf8\x0f\0\x01\
    \x01\x01\0\xb1\x38\xf6\x14\0\0\0\0IEND\xaeB\x60\x82";

/// The buffer of a file that is being written, and those that only stand in for compressed views.
struct Layout<'doc> {
    document: &'doc Document<'doc>,
    binary: Binary<'doc>,
    stand_ins: Vec<Json>,
    /// The extension under which new views are compressed.
    codec: &'static str,
}

/// A document as it is, with only the JSON changed that points at its buffers and images.
pub(super) fn repack<'doc>(
    document: &'doc Document<'doc>,
    mut file: Tree,
) -> Result<Package<'doc>> {
    let mut layout = Layout::new(document);
    layout.take_buffers(&mut file)?;
    layout.take_images(&mut file, |_| Fate::Embed)?;
    layout.finish(file)
}

/// What becomes of an image that has a URI.
enum Fate {
    Embed,
    Leave,
    /// It keeps only its index.
    Blank,
}

impl Editor<'_> {
    /// The file with all changes made.
    pub(super) fn settle(&self) -> Result<Package<'_>> {
        let (document, added) = (self.document, &self.additions.root);
        let mut file = self.tree.clone();
        let mut layout = Layout::new(document);
        if self.sweep == Sweep::Nothing {
            layout.take_buffers(&mut file)?;
        }
        let mut stored = self.additions.lay_out(&[], &mut layout.binary, 0);
        append(&mut file, Array::Accessors, &stored.accessors)?;
        append(&mut file, Array::BufferViews, &std::mem::take(&mut stored.views))?;
        append(&mut file, Array::Textures, &added.textures)?;
        append(&mut file, Array::Samplers, &added.samplers)?;
        for name in &added.extensions_used {
            list_extension(&mut file, name, added.extensions_required.contains(name))?;
        }

        let mut removal = (!self.keeps_numbers()).then(|| Removal::start(self, &mut file));
        if let Some(removal) = removal.as_mut().filter(|_| self.sweep > Sweep::Nothing) {
            removal.sweep(&mut file, |array| array == Array::Accessors);
            let mut streams = Streams::after(file.elements(Array::BufferViews).len());
            self.restore(&mut file, removal, &mut streams)?;
            streams.lay_out_owned(&mut layout.binary, 1, &mut stored);
            layout.take_new_views(&mut file, &mut stored)?;
            removal.sweep(&mut file, |array| array == Array::BufferViews);
            layout.take_views(&mut file, removal, stored)?;
        }
        let is_inline = |index: usize| {
            document.root.images[index].uri.as_ref().is_some_and(|uri| uri.starts_with("data:"))
        };
        layout.take_images(&mut file, |index| match &removal {
            Some(removal) if !removal.keeps(Array::Images, index) => Fate::Leave,
            _ if self.removed.contains(&(Array::Images, index)) => Fate::Blank,
            _ if is_inline(index) => Fate::Leave,
            _ => Fate::Embed,
        })?;
        removal.iter_mut().for_each(|removal| removal.renumber(&mut file));
        layout.finish(file)
    }
}

impl<'doc> Layout<'doc> {
    fn new(document: &'doc Document<'doc>) -> Self {
        let has_successor =
            document.extensions_used().iter().any(|name| name == schema::KHR_MESHOPT);
        let codec = if has_successor { schema::KHR_MESHOPT } else { schema::MESHOPT };
        Self { document, binary: Binary::default(), stand_ins: Vec::new(), codec }
    }

    /// Takes each buffer whole, so that the first keeps its offsets.
    fn take_buffers(&mut self, file: &mut Tree) -> Result<()> {
        let root = &self.document.root;
        // Where each buffer's bytes are in the new file: the buffer, and the offset in it.
        let mut homes = Vec::new();
        for (index, parsed) in root.buffers.iter().enumerate() {
            if let Some(bytes) = self.document.data.buffer(index) {
                self.binary.align_for_any_number();
                homes.push((0, self.binary.append([bytes.into()])));
                continue;
            }
            let mut buffer =
                file.at(&format!("buffers/{index}")).cloned().unwrap_or(Tree::Object(Vec::new()));
            buffer.put("uri", None);
            self.stand_ins.push(Json::new(&buffer)?);
            homes.push((self.stand_ins.len(), 0));
            parsed.stands_in_for().map(|codec| list_extension(file, codec, true)).transpose()?;
        }
        let rehome = |object: &mut Tree, Int(buffer), Int(offset)| match homes[buffer] {
            (home, 0) if home == buffer => Ok(()),
            (home, start) => place(object, home, offset.saturating_add(start)),
        };
        for (view, parsed) in file.elements(Array::BufferViews).iter_mut().zip(&root.buffer_views) {
            rehome(view, parsed.buffer, parsed.byte_offset)?;
            if let Some((codec, packed)) = parsed.packing()
                && let Some(object) = view.at(&format!("extensions/{codec}"))
            {
                rehome(object, packed.buffer, packed.byte_offset)?;
            }
        }
        Ok(())
    }

    fn take_new_views(&self, file: &mut Tree, stored: &mut Stored<'_>) -> Result<()> {
        for view in stored.views.iter_mut().filter(|_| self.codec == schema::KHR_MESHOPT) {
            view.extensions.khr_meshopt = view.extensions.meshopt.take();
        }
        append(file, Array::BufferViews, &stored.views)
    }

    /// Takes the bytes of each of the document's views that stays.
    fn take_views(
        &mut self,
        file: &mut Tree,
        removal: &Removal<'_>,
        mut stored: Stored<'_>,
    ) -> Result<()> {
        let Document { root, data, .. } = self.document;
        let of_accessors: HashSet<Int> =
            root.accessors.iter().filter_map(|accessor| accessor.buffer_view).collect();
        let views =
            file.elements(Array::BufferViews).iter_mut().zip(&root.buffer_views).enumerate();
        for (index, (view, parsed)) in
            views.filter(|(index, _)| removal.keeps(Array::BufferViews, *index))
        {
            // Extensions point at views of their own, so one that held accessors can give up its bytes.
            if removal.is_stand_in(Array::BufferViews, index) && of_accessors.contains(&Int(index))
            {
                *view = Tree::of(&schema::View {
                    byte_length: Int(1),
                    byte_offset: Int(self.binary.append([Cow::from(&[0])])),
                    ..Default::default()
                })?;
                continue;
            }
            let packing = parsed.packing();
            let packed_bytes = packing.filter(|_| data.buffer(parsed.buffer.0).is_none()).and_then(
                |(codec, packed)| {
                    let bytes = data
                        .buffer(packed.buffer.0)?
                        .get(packed.byte_offset.0..)?
                        .get(..packed.byte_length.0)?;
                    Some((view.at(&format!("extensions/{codec}"))?, bytes))
                },
            );
            if let Some((object, bytes)) = packed_bytes {
                place(object, 0, self.binary.append([bytes.into()]))?;
                place(view, 1, stored.decoded)?;
                stored.decoded += parsed.byte_length.0.next_multiple_of(schema::ALIGNMENT);
            } else {
                self.binary.align_for_any_number();
                place(view, 0, self.binary.append([data.view(index).into()]))?;
                packing.inspect(|(codec, _)| view.put_at(&["extensions", codec], None));
            }
        }
        if let Some(mut buffer) = stored.stand_in() {
            if self.codec == schema::KHR_MESHOPT {
                buffer.extensions.khr_meshopt = buffer.extensions.meshopt.take();
            }
            self.stand_ins.push(Json::new(&buffer)?);
            list_extension(file, self.codec, true)?;
        }
        Ok(())
    }

    /// Gives the images that have a URI, and could be loaded, a view each.
    fn take_images(&mut self, file: &mut Tree, fate_of: impl Fn(usize) -> Fate) -> Result<()> {
        let Document { root, data, .. } = self.document;
        for (index, parsed) in
            root.images.iter().enumerate().filter(|(_, image)| image.uri.is_some())
        {
            let bytes = match fate_of(index) {
                Fate::Embed => data.image(index),
                Fate::Blank => BLANK_IMAGE,
                Fate::Leave => continue,
            };
            if bytes.is_empty() {
                continue;
            }
            let stated = parsed.mime_type.as_deref().unwrap_or("application/octet-stream");
            let (byte_length, byte_offset) =
                (Int(bytes.len()), Int(self.binary.append([Cow::from(bytes)])));
            let view = file.elements(Array::BufferViews).len();
            append(
                file,
                Array::BufferViews,
                &[schema::View { byte_length, byte_offset, ..Default::default() }],
            )?;
            let image = &mut file.elements(Array::Images)[index];
            image.put("uri", None);
            image.set("bufferView", &view)?;
            image.set("mimeType", &MediaType::of(bytes).map_or(stated, |found| found.name()))?;
        }
        Ok(())
    }

    fn finish(self, mut file: Tree) -> Result<Package<'doc>> {
        let first = file.at("buffers/0").filter(|_| self.document.data.buffer(0).is_some());
        let mut notes = first.and_then(Tree::members).map(std::mem::take).unwrap_or_default();
        notes.retain(|(key, _)| key != "uri" && key != "byteLength");
        let mut notes = Tree::Object(notes);
        [schema::MESHOPT, schema::KHR_MESHOPT]
            .iter()
            .for_each(|codec| notes.put_at(&["extensions", codec], None));
        file.put("buffers", None);
        Ok(Package {
            nodes: None,
            json: serde_json::to_vec(&file).map_err(Error::json)?,
            binary: self.binary,
            buffer_notes: (!notes.is_emptied()).then(|| Json::new(&notes)).transpose()?,
            further_buffers: self.stand_ins,
        })
    }
}

/// Points a view, or its compressed form, at its bytes.
fn place(object: &mut Tree, buffer: usize, offset: usize) -> Result<()> {
    object.set("buffer", &buffer)?;
    object.set("byteOffset", &offset)
}

pub(super) fn list_extension(file: &mut Tree, name: &str, is_required: bool) -> Result<()> {
    for key in ["extensionsUsed"].into_iter().chain(is_required.then_some("extensionsRequired")) {
        let listed: Vec<String> =
            file.child(key).map(|names| names.parse()).transpose()?.unwrap_or_default();
        if !listed.iter().any(|known| known == name) {
            file.extend(key, [Tree::of(&name)?]);
        }
    }
    Ok(())
}
