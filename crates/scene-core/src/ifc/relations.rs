//! The names of relations, as That Open's importer gives them.

use crate::{DefinitionKind, Link, Node};

const CONTAINMENT: [&str; 2] = ["ContainsElements", "ContainedInStructure"];
const DECOMPOSITION: [&str; 2] = ["IsDecomposedBy", "Decomposes"];

/// The relations that can put one node below another: from parent to child, and back.
pub const TREE_RELATIONS: [[&str; 2]; 4] = [
    CONTAINMENT,
    DECOMPOSITION,
    ["IsNestedBy", "Nests"],
    ["ReferencesElements", "ReferencedInStructures"],
];

/// The relation that the hierarchy stands for, from parent to child and back: a place contains
/// what is no place, and all else is decomposition. Only others are in [`Scene::relations`].
///
/// [`Scene::relations`]: crate::Scene::relations
pub fn tree_relation(parent: &Node, child: &Node) -> [&'static str; 2] {
    if is_place(parent) && !is_place(child) { CONTAINMENT } else { DECOMPOSITION }
}

fn is_place(node: &Node) -> bool {
    #[rustfmt::skip]
    const PLACES: [&str; 9] = [
        "SITE", "BUILDING", "BUILDINGSTOREY", "SPACE", "FACILITY", "BRIDGE", "ROAD", "RAILWAY",
        "MARINEFACILITY",
    ];
    let class = node.category.as_deref().and_then(|name| name.strip_prefix("IFC"));
    class.is_some_and(|class| PLACES.contains(&class.strip_suffix("PART").unwrap_or(class)))
}

/// The relation that leads back along a link to a definition of this kind. A scene holds only the
/// way there, so a writer adds the way back.
pub fn inverse_relation(link: &str, kind: DefinitionKind) -> Option<&'static str> {
    Some(match (link, kind) {
        ("IsDefinedBy", DefinitionKind::Type) | ("IsTypedBy", _) => "ObjectTypeOf",
        ("IsDefinedBy", _) => "DefinesOccurrence",
        ("HasAssociations", _) => "AssociatedTo",
        ("ClassificationRefForObjects", _) => "HasReferences",
        ("HasAssignments", _) => "IsGroupedBy",
        _ => return None,
    })
}

/// Whether [`inverse_relation`] restates this one. Older importers misspell one name.
pub(super) fn is_inverse(name: &str) -> bool {
    matches!(name, "DefinesOccurrence" | "DefinesOcurrence" | "ObjectTypeOf")
        || matches!(name, "AssociatedTo" | "HasReferences" | "IsGroupedBy")
}

/// Stands before the name of a link that points against its relation.
pub(super) const REVERSED: char = '<';

/// The name of the relation, if this link of a node stands for one from the definition to the node,
/// such as `RelatedObjects`. Links only lead to definitions, so those are held the other way round.
pub fn reversed_relation(link: &Link) -> Option<&str> {
    link.name.strip_prefix(REVERSED)
}
