//! Units as items.

use std::collections::BTreeMap;

use foldhash::HashMap;
use fragments::{Attribute, Builder, LocalId};
use scene_core::ifc::{self, SiUnit, Units};
use scene_core::{Property, Scene, Text};

use crate::Result;

/// The model's units, and the items of those that have been written.
pub(crate) struct UnitWriter {
    assigned: Units,
    /// By name. A unit without one keeps a measure from taking the model's.
    items: HashMap<Option<Text>, LocalId>,
}

impl UnitWriter {
    pub(crate) fn new(assigned: Units) -> Self {
        Self { assigned, items: HashMap::default() }
    }

    /// An attribute has no unit but the model's. So a scene that came through a format without
    /// definitions gets an assignment again, of the units that its nodes' attributes have.
    pub(super) fn for_scene(
        scene: &Scene,
        assigned: &Units,
        nodes: &[LocalId],
        builder: &mut Builder,
    ) -> Result<Self> {
        let mut kinds = BTreeMap::new();
        let mut has_elevations = false;
        for (_, node) in scene.nodes().filter(|_| !assigned.is_assigned()) {
            for attribute in node.properties.iter().filter(|property| property.group.is_empty()) {
                let kind = attribute.source_type.as_deref().and_then(ifc::measured_kind);
                let Some((kind, unit)) = kind.zip(attribute.unit.as_ref()) else { continue };
                if Units::is_elevation(node.category.as_deref(), attribute) {
                    has_elevations = true;
                } else {
                    kinds.entry(kind).or_insert(unit);
                }
            }
        }
        if kinds.is_empty() && !has_elevations {
            return Ok(Self::new(assigned.clone()));
        }
        let assignment = builder.add_item("IFCUNITASSIGNMENT");
        for (kind, name) in &kinds {
            let unit = add_unit(Some(name), builder)?;
            builder.set_attribute(unit, Attribute::new("UnitType", format!("{kind}UNIT")))?;
            builder.add_relation(assignment, "Units", unit)?;
        }
        let project =
            scene.nodes().find(|(_, node)| node.category.as_deref() == Some("IFCPROJECT"));
        if let Some((project, _)) = project {
            builder.add_relation(nodes[project.index()], "UnitsInContext", assignment)?;
        }
        let kinds = kinds.into_iter().map(|(kind, name)| (kind.to_owned(), name.clone()));
        Ok(Self::new(Units::assigned(kinds)))
    }

    /// Whether the property, as an attribute of an item of this category, reads back with its unit.
    pub(crate) fn is_implied(&self, category: Option<&str>, property: &Property) -> bool {
        self.assigned.of_attribute(category, property) == property.unit.as_ref()
    }

    /// Gives the member of a set that holds the property a unit of its own, if it needs one.
    pub(crate) fn attach(
        &mut self,
        member: LocalId,
        property: &Property,
        builder: &mut Builder,
    ) -> Result<()> {
        if self.assigned.of_type(property.source_type.as_deref()) == property.unit.as_ref() {
            return Ok(());
        }
        if !self.items.contains_key(&property.unit) {
            self.items.insert(property.unit.clone(), add_unit(property.unit.as_deref(), builder)?);
        }
        Ok(builder.add_relation(member, "Unit", self.items[&property.unit])?)
    }
}

fn add_unit(name: Option<&str>, builder: &mut Builder) -> Result<LocalId> {
    let (category, attributes) = match (name, name.and_then(SiUnit::parse)) {
        (_, Some(unit)) => ("IFCSIUNIT", [Some(unit.unit_type), unit.prefix, Some(unit.name)]),
        (Some(_), None) => ("IFCCONTEXTDEPENDENTUNIT", [None, None, name]),
        (None, None) => ("IFCNAMEDUNIT", [None; 3]),
    };
    let unit = builder.add_item(category);
    for (name, value) in ["UnitType", "Prefix", "Name"].into_iter().zip(attributes) {
        value.map(|value| builder.set_attribute(unit, Attribute::new(name, value))).transpose()?;
    }
    Ok(unit)
}
