//! Finding GUIDs and classes where converters from IFC put them.

use scene_core::ifc::{canonical_class, guid};
use scene_core::{Node, Text};

/// Keys of `extras`, in lower case and without underscores.
const GUID_KEYS: [&str; 3] = ["globalid", "ifcguid", "ifcglobalid"];
const CLASS_KEYS: [&str; 5] = ["ifctype", "ifcclass", "ifcentity", "type", "class"];

/// Gives a node that lacks them a GUID and a category from its properties or its name.
pub(super) fn complete(node: &mut Node) {
    let name = node.name.as_deref().unwrap_or_default();
    if node.guid.is_none() {
        let stated = texts(node, &GUID_KEYS).find(|(_, text)| !text.is_empty());
        node.guid = stated.map(|(_, text)| text.to_owned()).or_else(|| guid_in(name));
    }
    if node.category.is_none() {
        // Any tool may have a "type", so those count only if they name a class of IFC.
        let is_class = |(key, text): &(&str, &str)| {
            canonical_class(text).is_some() || (key.starts_with("ifc") && !text.is_empty())
        };
        let stated = texts(node, &CLASS_KEYS).find(is_class).map(|(_, text)| text);
        // Blender's IFC add-on names an object `IfcWall/Wall 1`.
        let prefix = name
            .split_once('/')
            .map(|(class, _)| class)
            .filter(|class| canonical_class(class).is_some());
        node.category = stated.or(prefix).map(Text::from);
    }
}

/// The node's own texts whose names are among `keys`, in the order of the keys.
fn texts<'node>(
    node: &'node Node,
    keys: &'static [&'static str],
) -> impl Iterator<Item = (&'static str, &'node str)> {
    keys.iter().flat_map(move |key| {
        let is_key = move |name: &str| {
            name.bytes()
                .filter(|&byte| byte != b'_')
                .map(|byte| byte.to_ascii_lowercase())
                .eq(key.bytes())
        };
        let found = node
            .properties
            .iter()
            .filter(move |found| found.group.is_empty() && is_key(&found.name));
        found.filter_map(move |found| Some((*key, found.value.as_str()?)))
    })
}

/// IfcConvert names a node by its GUID, or `product-UUID-body`.
fn guid_in(name: &str) -> Option<String> {
    const UUID_LENGTH: usize = 36;
    match name.strip_prefix("product-") {
        Some(rest) => {
            let (uuid, part) = rest.split_at_checked(UUID_LENGTH)?;
            guid::from_uuid(uuid).filter(|_| part.is_empty() || part.starts_with('-'))
        }
        None => guid::decode(name).map(|_| name.to_owned()),
    }
}
