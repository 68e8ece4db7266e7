//! IFC's conventions, which IFC files and Fragments models share.
//!
//! A reader implements [`Entities`] and calls [`describe()`], then [`place()`]. A writer takes its
//! GUIDs from [`Identities`], and learns from a [`Restatement`] what to write beside the definitions.
//!
//! | In IFC | In [`Node::properties`](crate::Node::properties) |
//! |---|---|
//! | An attribute | No group |
//! | A single, enumerated or list property, or a quantity | The set's name as the group |
//! | A bounded, table or complex property | One for each part: `Range/UpperBoundValue`, `Outer/Inner` |
//! | The type | The group `Type`, and those values of its sets that the element does not override |
//! | Materials | `Material`: `Name` or `Names`, `LayerSet`, `LayerThicknesses`, and `MATERIAL/SET/NAME` |
//! | A classification | `Classification`: the code under the system's name, and `SYSTEM name` |
//! | A group or system | `Group`: its name under its class, and `GROUP/SET/NAME` |
//!
//! A measure has the unit that it names, or else the model's; see [`Units`].

mod classes;
mod describe;
mod entity;
mod flatten;
pub mod guid;
mod identities;
mod place;
mod relations;
mod restate;
mod site;
mod units;

pub use classes::{canonical_class, classes, is_subtype};
pub use describe::{Decoded, describe, restates_tree};
pub use entity::{Entities, Entity, attribute, definition_kind, type_name, typed};
pub use identities::{Identities, Identity};
pub use place::{metres_in, place};
pub use relations::{TREE_RELATIONS, inverse_relation, reversed_relation, tree_relation};
pub use restate::Restatement;
pub use site::{Site, TRUE_NORTH, true_heading};
pub use units::{SiUnit, Units, measured_kind};

use crate::{Definition, Link, Property};

fn attribute_of<'a>(item: &'a Definition, name: &str) -> Option<&'a Property> {
    item.properties.iter().rfind(|attribute| &*attribute.name == name)
}

/// An attribute, if it is text and not empty.
fn text<'a>(item: &'a Definition, name: &str) -> Option<&'a str> {
    attribute_of(item, name)?.value.as_str().filter(|text| !text.is_empty())
}

fn related<'a>(
    links: &'a [Link],
    name: &'a str,
    definitions: &'a [Definition],
) -> impl Iterator<Item = &'a Definition> {
    links.iter().filter(move |link| &*link.name == name).map(|link| &definitions[link.to.index()])
}
