//! The version and the extensions of a file, which decide whether it can be read at all.

use super::mend::Mends;
use crate::extensions::{CesiumRtc, Extension, OF_MATERIALS};
use crate::schema::{self, Root};
use crate::tree::Tree;
use crate::{Error, Result};

/// Whether this crate applies the extension to what it reads, so that no caller has to.
pub(super) fn is_applied(extension: &str) -> bool {
    use schema::{AVIF, BASISU, INSTANCING, QUANTIZATION, TEXTURE_TRANSFORM, WEBP};
    matches!(extension, INSTANCING | QUANTIZATION | TEXTURE_TRANSFORM | WEBP | BASISU | AVIF)
        || (cfg!(feature = "meshopt") && matches!(extension, schema::MESHOPT | schema::KHR_MESHOPT))
        || (cfg!(feature = "draco") && extension == schema::DRACO)
}

/// Whether this crate has types for the extension's data.
pub(super) fn is_typed(extension: &str) -> bool {
    [schema::LIGHTS, schema::VARIANTS, CesiumRtc::NAME]
        .iter()
        .chain(OF_MATERIALS)
        .any(|name| *name == extension)
}

pub(super) fn check_version(version: &str) -> Result<()> {
    match version.split('.').next() {
        Some("2") => Ok(()),
        _ => Err(Error::UnsupportedVersion(version.to_owned())),
    }
}

/// The required extensions that this crate does not know.
///
/// # Errors
/// If the geometry cannot be had without one: it changes what binary data means, or it is on a
/// primitive whose positions are not stored otherwise.
pub(super) fn check_required<'root>(
    root: &'root Root,
    mends: &Mends,
    json: &str,
) -> Result<Vec<&'root String>> {
    let required = root.extensions_required.iter();
    let unknown: Vec<_> = required.filter(|name| !is_applied(name) && !is_typed(name)).collect();
    if unknown.is_empty() {
        return Ok(unknown);
    }
    let mut tree = mends.apply(json)?;
    let mut on_data = std::collections::HashSet::new();
    for array in ["buffers", "bufferViews", "accessors"] {
        for element in tree.child(array).and_then(Tree::items).into_iter().flatten() {
            let extensions = element.child("extensions").and_then(Tree::members);
            on_data.extend(extensions.into_iter().flatten().map(|(name, _)| name.clone()));
        }
    }
    let primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let is_decoded = |primitive: &schema::Primitive| {
        has_positions(root, primitive)
            || (is_applied(schema::DRACO) && primitive.extensions.contains_key(schema::DRACO))
    };
    for primitive in primitives.filter(|primitive| !is_decoded(primitive)) {
        on_data.extend(primitive.extensions.keys().cloned());
    }
    // Extensions that add types of component, such as half floats, are on no object.
    let has_unknown_type = root
        .accessors
        .iter()
        .any(|accessor| schema::Component::from_code(accessor.component_type).is_none());
    let is_needed =
        |name: &str| on_data.contains(name) || (has_unknown_type && name.contains("_accessor_"));
    match unknown.iter().find(|name| is_needed(name)) {
        Some(name) => Err(Error::UnsupportedExtension((*name).clone())),
        None => Ok(unknown),
    }
}

/// Whether a primitive's positions are stored as plain glTF stores them.
pub(super) fn has_positions(root: &Root, primitive: &schema::Primitive) -> bool {
    let accessor = primitive.attributes.get("POSITION").and_then(|at| root.accessors.get(at.0));
    accessor.is_some_and(|accessor| accessor.buffer_view.is_some() || accessor.sparse.is_some())
}
