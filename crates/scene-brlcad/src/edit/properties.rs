//! Edits of properties as changes to an object's attributes.

use brlcad_v5::{Attributes, BString, Object};
use scene_core::{EditKind, PropertyEdit, TextPool};

use crate::attributes::{self, OF_NODE, Role, text};
use crate::native;

/// The attributes of `object` after the edits. Those that no edit concerns keep their bytes.
pub(super) fn edited(object: &Object<'_>, edits: &[&PropertyEdit]) -> Attributes {
    let mut pool = TextPool::default();
    let (mut result, before) =
        (object.attributes(), attributes::read_properties(object, OF_NODE, &mut pool));
    let mut stored = before.clone();
    for edit in edits {
        let Some((name, value)) = native::attribute(&edit.property) else {
            edit.apply(&mut stored);
            continue;
        };
        // The property's name is the attribute's, as decoded.
        let stored_key = result.iter().map(|(key, _)| key).find(|key| text(key) == name);
        let key: BString = stored_key.map_or_else(|| name.into(), Into::into);
        if edit.kind == EditKind::Remove {
            result.remove_all_spellings(key);
            edit.apply(&mut stored);
            continue;
        }
        result.set_all_spellings(key, &*value);
        let standard = Attributes::standard_name(name);
        // A bare attribute has no type or unit, and on our own objects a standard one is not read.
        let reads_back = native::property(name.into(), (*value).into(), &mut pool) == edit.property;
        let has_twin = stored.iter().any(|it| it.group == edit.property.group && &*it.name == name);
        if !reads_back || has_twin || standard.is_some() && Role::of(object).is_some() {
            edit.apply(&mut stored);
        }
    }
    if stored != before {
        result.retain(|key, _| !OF_NODE.matches(key));
        attributes::write_properties(&stored, OF_NODE, &mut result);
    }
    result
}
