//! The class hierarchy of IFC2X3, IFC4 and IFC4X3 together.

use std::sync::LazyLock;

/// A line for each class: its name, then its direct supertypes in any of the schemas. The lines
/// are in the order of their upper-case names. `xtask/scripts/ifc_schemas.py` prints them.
const TABLE: &str = include_str!("classes.txt");

/// Each class with the rest of its line.
static CLASSES: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    TABLE.lines().map(|line| line.split_once(' ').unwrap_or((line, ""))).collect()
});

fn find(class: &str) -> Option<(&'static str, &'static str)> {
    fn upper(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().map(|letter| letter.to_ascii_uppercase())
    }
    let position = CLASSES.binary_search_by(|(name, _)| upper(name).cmp(upper(class)));
    position.ok().map(|position| CLASSES[position])
}

/// A class's name as the schemas spell it, given in any letter case.
///
/// ```
/// use scene_core::ifc::canonical_class;
///
/// assert_eq!(canonical_class("IFCWALLSTANDARDCASE"), Some("IfcWallStandardCase"));
/// assert_eq!(canonical_class("IfcWal"), None);
/// ```
pub fn canonical_class(class: &str) -> Option<&'static str> {
    find(class).map(|(name, _)| name)
}

/// Every class of IFC2X3, IFC4 and IFC4X3, in alphabetical order.
pub fn classes() -> impl Iterator<Item = &'static str> {
    CLASSES.iter().map(|&(name, _)| name)
}

/// Whether `class` is `ancestor` or lies below it in any of the schemas. Letter case does not
/// count, and a name that no schema has is a subtype of itself alone.
///
/// ```
/// use scene_core::ifc::is_subtype;
///
/// assert!(is_subtype("IFCWALLSTANDARDCASE", "IfcWall"));
/// // IFC4X3 renamed the supertype of walls, and both names hold.
/// assert!(is_subtype("IfcWall", "IfcBuildingElement") && is_subtype("IfcWall", "IfcBuiltElement"));
/// assert!(!is_subtype("IfcCurtainWall", "IfcWall"));
/// ```
pub fn is_subtype(class: &str, ancestor: &str) -> bool {
    class.eq_ignore_ascii_case(ancestor)
        || find(class).is_some_and(|(_, parents)| {
            parents.split_ascii_whitespace().any(|parent| is_subtype(parent, ancestor))
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_class_and_supertype_is_found_in_any_case() {
        for name in TABLE.split_ascii_whitespace() {
            assert_eq!(canonical_class(&name.to_lowercase()), Some(name));
        }
    }

    #[test]
    fn classes_of_one_schema_alone_have_their_supertypes() {
        assert!(is_subtype("IfcDoorStyle", "IFCTYPEPRODUCT"));
        assert!(is_subtype("IfcSlabStandardCase", "IfcSlab"));
        assert!(is_subtype("IfcBridgePart", "IfcSpatialStructureElement"));
        assert!(!is_subtype("IfcWall", "IfcWallStandardCase"));
        assert!(!is_subtype("IfcWallType", "IfcProduct"));
    }
}
