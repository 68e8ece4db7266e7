//! What a type, material, classification or group gives to everything that has it.

use std::rc::Rc;

use foldhash::HashSet;

use super::{
    CLASSIFICATION, Flattener, GROUP, MATERIAL, MAX_NESTING, TYPE, WHAT_IS_COUNTED, WHAT_IS_WEIGHED,
};
use crate::ifc::{attribute_of, text};
use crate::{Definition, DefinitionId, DefinitionKind, Property, Result, Value};

/// The links that lead from a material definition to its parts.
const MATERIAL_PARTS: [&str; 8] = [
    "ForLayerSet",
    "ForProfileSet",
    "MaterialLayers",
    "MaterialProfiles",
    "MaterialConstituents",
    "Materials",
    "Material",
    "ForProfileEndSet",
];

/// Levels of a classification system.
const MAX_SOURCES: usize = 16;

impl<'a> Flattener<'a> {
    /// What a type, material, classification or group gives. Each use is paid for.
    pub(in crate::ifc) fn shared(&mut self, id: DefinitionId) -> Result<Rc<[Property]>> {
        if let Some(known) = self.shared.get(&id).cloned() {
            return self.pay_for(&known).map(|()| known);
        }
        let item = self.visit(id)?;
        let mut values = Vec::new();
        match item.kind {
            DefinitionKind::Type => self.add_type(item, &mut values)?,
            DefinitionKind::Material => self.add_material(id, &mut values)?,
            DefinitionKind::Classification => self.add_classification(item, &mut values)?,
            _ => self.add_group(item, &mut values)?,
        }
        Ok(self.shared.entry(id).or_insert(values.into()).clone())
    }

    fn label(&mut self, group: &str, name: &str, text: &str) -> Property {
        Property::new(self.pool.get(group), self.pool.get(name), self.pool.get(text))
    }

    fn add_type(&mut self, item: &Definition, values: &mut Vec<Property>) -> Result<()> {
        values.push(self.label(TYPE, "Category", item.category.as_deref().unwrap_or_default()));
        values.extend(item.guid.as_deref().map(|guid| self.label(TYPE, "GUID", guid)));
        let name = item.name.as_deref().map(|name| self.label(TYPE, "Name", name));
        values.extend(name.map(|name| name.with_source_type(self.pool.get("IFCLABEL"))));
        let group = self.pool.get(TYPE);
        self.add_attributes(item, &group, values)?;
        self.add_sets_and_associations(&item.links, values)
    }

    fn add_material(&mut self, id: DefinitionId, values: &mut Vec<Property>) -> Result<()> {
        let mut names = Vec::new();
        let mut thicknesses = Vec::new();
        let mut described = Vec::new();
        let mut pending = vec![(id, 0)];
        while let Some((id, depth)) = pending.pop() {
            let item = self.visit(id)?;
            if item.category.as_deref().is_none_or(|class| class == "IFCMATERIAL") {
                names.extend(item.name.as_deref().map(|name| Value::Text(self.pool.get(name))));
                described.push(id);
            } else if depth < MAX_NESTING {
                let set_name = text(item, "LayerSetName");
                values.extend(set_name.map(|name| self.label(MATERIAL, "LayerSet", name)));
                let thickness =
                    attribute_of(item, "LayerThickness").and_then(|it| it.value.as_f64());
                if let Some(thickness) = thickness {
                    thicknesses.push(Value::Real(thickness));
                    // An air gap has no material, and the two lists stay in step.
                    let is_gap = !item.links.iter().any(|link| &*link.name == "Material");
                    names.extend(is_gap.then_some(Value::Null));
                }
                let parts = item.links.iter().filter(|link| MATERIAL_PARTS.contains(&&*link.name));
                pending.extend(parts.rev().map(|link| (link.to, depth + 1)));
            }
            self.budget.spend_items(1, WHAT_IS_COUNTED)?;
        }
        match &names[..] {
            [] => {}
            [only] => values.push(Property::new(MATERIAL, "Name", only.clone())),
            _ => values.push(Property::new(MATERIAL, "Names", names)),
        }
        if !thicknesses.is_empty() {
            let mut layers = Property::new(MATERIAL, "LayerThicknesses", thicknesses);
            layers.unit = self.units.of_type(Some("IFCLENGTHMEASURE")).cloned();
            values.push(layers);
        }
        let mut seen = HashSet::default();
        described.retain(|&id| seen.insert(id));
        described.into_iter().try_for_each(|id| {
            self.add_sets_below(&self.definitions[id.index()], "HasProperties", MATERIAL, values)
        })
    }

    /// Adds the sets of a material or group to `group`, with names of the form `Owner/Set/Name`.
    fn add_sets_below(
        &mut self,
        owner: &Definition,
        relation: &str,
        group: &str,
        values: &mut Vec<Property>,
    ) -> Result<()> {
        let owner_name = owner.name.as_deref().unwrap_or_default();
        for link in owner.links.iter().filter(|link| &*link.name == relation) {
            let first = values.len();
            self.add_set(link.to, values)?;
            for value in &mut values[first..] {
                let name = format!("{owner_name}/{}/{}", value.group, value.name);
                self.budget.spend_bytes(name.len() as u64, WHAT_IS_WEIGHED)?;
                value.name = name.into();
                value.group = self.pool.get(group);
            }
        }
        Ok(())
    }

    fn add_classification(
        &mut self,
        reference: &'a Definition,
        values: &mut Vec<Property>,
    ) -> Result<()> {
        let mut system = None;
        for _ in 0..MAX_SOURCES {
            let links = &system.unwrap_or(reference).links;
            let Some(source) = links.iter().find(|link| &*link.name == "ReferencedSource") else {
                break;
            };
            system = Some(self.visit(source.to)?);
        }
        let name_of = |item: &'a Definition| item.name.as_deref().filter(|name| !name.is_empty());
        let system = system.and_then(name_of).unwrap_or("Code");
        let code = text(reference, "Identification").or_else(|| text(reference, "ItemReference"));
        values.extend(code.map(|code| self.label(CLASSIFICATION, system, code)));
        let title = format!("{system} name");
        values.extend(name_of(reference).map(|name| self.label(CLASSIFICATION, &title, name)));
        Ok(())
    }

    fn add_group(&mut self, group: &Definition, values: &mut Vec<Property>) -> Result<()> {
        let name = group.name.as_deref().or(group.guid.as_deref()).unwrap_or_default();
        values.push(self.label(GROUP, group.category.as_deref().unwrap_or("IFCGROUP"), name));
        self.add_sets_below(group, "IsDefinedBy", GROUP, values)
    }
}
