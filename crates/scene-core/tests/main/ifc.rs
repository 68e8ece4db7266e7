//! IFC's spelling of GUIDs and units. Flattening is tested through the formats that use it.

use scene_core::ifc::{SiUnit, guid};

#[test]
fn guids_are_spelt_as_ifcopenshell_spells_them() {
    let uuid = "3f2504e0-4f89-41d3-9a0c-0305e82c3301";
    let text = "0$9GJWJub1qveC0mNeB3C1";
    assert_eq!(guid::from_text(&format!("{{{}}}", uuid.to_uppercase())), text);
    assert_eq!(guid::decode(text).map(guid::encode).as_deref(), Some(text));
    for other in ["", "4000000000000000000000", "000000000000000000000-", "wall"] {
        assert_eq!(guid::decode(other), None, "{other}");
        assert!(guid::decode(&guid::from_text(other)).is_some());
    }
}

#[test]
fn a_prefix_is_raised_with_its_unit() {
    let factor = |name| SiUnit::parse(name).map(|unit| unit.factor.log10().round());
    let names =
        ["METRE", "KILOGRAM", "SQUARE_MILLIMETRE", "CUBIC_DECIMETRE", "FOOT", "SQUARE_GRAM"];
    assert_eq!(names.map(factor), [Some(0.), Some(3.), Some(-6.), Some(-3.), None, None]);
}
