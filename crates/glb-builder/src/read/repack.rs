//! Writing a document again, in either container, with all that it holds.

use std::collections::BTreeMap;

use super::Document;
use crate::container::{self, Binary, Package};
use crate::schema::{self, Int};
use crate::writer::Contents;
use crate::{Error, ImageId, Json, Result};

/// A JSON object whose values stay as they were written.
type Object = BTreeMap<String, Json>;

/// Where a buffer's bytes are in the new file: the buffer, and the offset in it.
type Home = (usize, usize);

impl Contents for Document<'_> {
    fn whole_glb(&self) -> Option<&[u8]> {
        let is_whole = container::is_glb(self.data.file())
            && self.root.buffers.iter().all(|buffer| buffer.uri.is_none())
            && self.root.images.iter().all(|image| image.uri.is_none());
        (is_whole
            && self.mends.is_empty()
            && self.warnings.iter().all(|found| found.kind != crate::WarningKind::Container))
        .then(|| self.data.file())
    }

    /// Joins the buffers and the images into one buffer, and changes only the JSON that points at them.
    fn package(&self) -> Result<Package<'_>> {
        let mut root: Object =
            self.mends.apply(&container::unpack(self.data.file())?.json)?.parse()?;
        let mut take =
            |key: &str| root.remove(key).map_or(Ok(Vec::new()), |list| list.parse::<Vec<Object>>());
        let (buffers, mut views, mut images) =
            (take("buffers")?, take("bufferViews")?, take("images")?);

        let (mut binary, mut further_buffers, mut homes) =
            (Binary::default(), Vec::new(), Vec::new());
        for (index, mut buffer) in buffers.into_iter().enumerate() {
            if let Some(bytes) = self.data.buffer(index) {
                homes.push((0, binary.append([bytes.into()])));
            } else {
                buffer.remove("uri");
                further_buffers.push(Json::new(&buffer)?);
                homes.push((further_buffers.len(), 0));
            }
        }
        for (view, parsed) in views.iter_mut().zip(&self.root.buffer_views) {
            rehome_view(view, parsed, &homes)?;
        }
        for (index, entry) in images.iter_mut().enumerate() {
            let image = self.image(ImageId(index, self.stamp));
            let media_type = crate::material::MediaType::of(&image.bytes).map(|found| found.name());
            if let Some(media_type) = media_type.filter(|_| entry.remove("uri").is_some()) {
                let (byte_length, byte_offset) =
                    (Int(image.bytes.len()), Int(binary.append([image.bytes])));
                entry.insert("bufferView".into(), Json::new(&views.len())?);
                entry.insert("mimeType".into(), Json::new(&media_type)?);
                views.push(
                    Json::new(&schema::View { byte_length, byte_offset, ..Default::default() })?
                        .parse()?,
                );
            }
        }
        for (key, list) in [("bufferViews", views), ("images", images)] {
            if !list.is_empty() {
                root.insert(key.into(), Json::new(&list)?);
            }
        }
        Ok(Package {
            json: serde_json::to_vec(&root).map_err(Error::json)?,
            binary,
            further_buffers,
        })
    }
}

fn rehome_view(view: &mut Object, parsed: &schema::View, homes: &[Home]) -> Result<()> {
    rehome(view, homes[parsed.buffer.0], parsed.byte_offset)?;
    if let (Some((name, packed)), Some(extensions)) = (parsed.packing(), view.get_mut("extensions"))
    {
        let mut all: BTreeMap<String, Object> = extensions.parse()?;
        rehome(all.entry(name.into()).or_default(), homes[packed.buffer.0], packed.byte_offset)?;
        *extensions = Json::new(&all)?;
    }
    Ok(())
}

fn rehome(object: &mut Object, (buffer, start): Home, offset: Int) -> Result<()> {
    object.insert("buffer".into(), Json::new(&buffer)?);
    object.insert("byteOffset".into(), Json::new(&start.saturating_add(offset.0))?);
    Ok(())
}
