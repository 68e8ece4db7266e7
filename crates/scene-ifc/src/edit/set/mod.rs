//! Setting and removing properties of single products.

mod members;
mod sharing;

use std::io::Write;

use foldhash::{HashMap, HashSet};
use scene_core::ifc::Units;
use scene_core::{Context, EditKind, Property, PropertyEdit, Report, Scene};

use super::overlay::{Overlay, Record};
use crate::read::graph::{DEFINED_BY, Graph};
use crate::read::items::OWN_ATTRIBUTES;
use crate::read::units::Scales;
use crate::step::{Entity, Model};
use crate::write::values::{UnitRecords, as_attribute};
use crate::{Error, ReadOptions, Result, Schema, WriteOptions};

/// Writes the model with the edits made, and every other entity as it was.
///
/// An edit names a node of the scene that [`to_scene`](crate::to_scene) gives for the model. A set
/// or property that other products share is copied first. A value that comes from the product's
/// type is overridden by one of its own.
///
/// ```
/// use scene_ifc::scene_core::{Context, Property, PropertyEdit};
///
/// let mut context = Context::default();
/// let model = scene_ifc::Model::open("../../testdata/house.ifc")?;
/// let door = scene_ifc::to_scene(&model, &Default::default(), &mut context)?.find("Front door").unwrap();
/// let edit = PropertyEdit::set(door, Property::new("Assets", "Tag", "D-0042"));
/// let mut edited = Vec::new();
/// scene_ifc::set(&model, &[edit], &mut edited, &Default::default(), &mut context)?;
///
/// let scene = scene_ifc::read(&edited, &Default::default(), &mut context)?;
/// assert_eq!(scene[door].property("Assets", "Tag"), Some(&"D-0042".into()));
/// # Ok::<(), scene_ifc::Error>(())
/// ```
///
/// # Errors
/// If an edit names no node of the model, gives an attribute a value that it cannot have, or would
/// change what the product shares with others through its type, material, classification or
/// group; if the writer fails; or if the work is cancelled.
pub fn set(
    model: &Model<'_>,
    edits: &[PropertyEdit],
    out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let (graph, tree) = super::survey(model, context)?;
    let reading = ReadOptions { geometry: false, ..ReadOptions::default() };
    let mut scene = crate::to_scene(model, &reading, &mut context.clone())?;
    let mut editor = Editor::new(&graph, &scene, &mut context.report);
    for (done, edit) in edits.iter().enumerate() {
        context.monitor.step("setting properties", done as u64, edits.len() as u64)?;
        let Some(&product) = tree.products.get(edit.node.index()) else {
            return Err(Error::Invalid("an edit names a node that the model does not have".into()));
        };
        let Property { group, name, .. } = &edit.property;
        let properties = &mut scene[edit.node].properties;
        let before = properties.iter().find(|it| it.group == *group && it.name == *name);
        editor.apply(product, edit, before).map_err(|error| match error {
            Error::Invalid(cause) => {
                Error::Invalid(format!("cannot change {group}.{name} of {product}: {cause}"))
            }
            other => other,
        })?;
        edit.apply(properties);
    }
    editor.finish()?.write(|_| true, out, options)
}

struct Editor<'a, 'm> {
    graph: &'a Graph<'m>,
    overlay: Overlay<'m>,
    units: Units,
    unit_records: UnitRecords,
    length_unit: f64,
    /// How many products, types, sets and other entities use each set or member.
    users: HashMap<u32, u32>,
    /// The sets of each product that has been edited.
    sets: HashMap<u32, Vec<u32>>,
    /// The pairs of a product and a set that no longer belong together, and those that now do.
    parted: HashSet<(u32, u32)>,
    joined: Vec<(u32, u32)>,
    guids: HashSet<String>,
    report: &'a mut Report,
}

fn refusal<T>(cause: &str) -> Result<T> {
    Err(Error::Invalid(cause.into()))
}

impl<'a, 'm> Editor<'a, 'm> {
    fn new(graph: &'a Graph<'m>, scene: &Scene, report: &'a mut Report) -> Self {
        let model = graph.model;
        let mut users: HashMap<u32, u32> = HashMap::default();
        let refers_to_data = |class: &crate::schema::Class| {
            !class.is_any(&["IfcRelDefinesByProperties", "IfcRepresentationItem"])
        };
        let referred =
            model.entities(refers_to_data).flat_map(|entity| entity.params().all_references());
        let is_data = |entity: &Entity<'_>| {
            entity.class().is_any(&[
                "IfcPropertySetDefinition",
                "IfcProperty",
                "IfcPhysicalQuantity",
            ])
        };
        let defining = graph.all(DEFINED_BY).map(|(_, set)| set);
        for entity in referred.filter_map(|id| model.entity(id)).chain(defining).filter(is_data) {
            *users.entry(entity.id()).or_default() += 1;
        }
        Self {
            graph,
            overlay: Overlay::new(model),
            units: Units::of_scene(scene),
            unit_records: UnitRecords::default(),
            length_unit: Scales::of(model, &mut Report::default()).length,
            users,
            sets: HashMap::default(),
            parted: HashSet::default(),
            joined: Vec::new(),
            guids: model
                .all("IfcRoot")
                .filter_map(|root| Some(root.text("GlobalId")?.into()))
                .collect(),
            report,
        }
    }

    fn apply(
        &mut self,
        product: Entity<'m>,
        edit: &PropertyEdit,
        before: Option<&Property>,
    ) -> Result<()> {
        let property = &edit.property;
        let is_removal = edit.kind == EditKind::Remove;
        if before.map_or(is_removal, |before| !is_removal && before == property) {
            return Ok(());
        } else if property.group.is_empty() && product.class().position(&property.name).is_some() {
            return self.set_attribute(product, property, is_removal);
        }
        let graph = self.graph;
        let of_file =
            || graph.related(product, DEFINED_BY).filter(|it| it.is_a("IfcPropertySetDefinition"));
        let mut sets =
            self.sets.remove(&product.id()).unwrap_or_else(|| of_file().map(Entity::id).collect());
        let is_named = |set: u32| {
            let name = self
                .overlay
                .attribute(set, "Name")
                .and_then(|name| name.text())
                .unwrap_or_default();
            name == *property.group || (property.group.is_empty() && name == OWN_ATTRIBUTES)
        };
        // Of namesakes the last counts.
        let named: Vec<usize> = (0..sets.len()).rev().filter(|&at| is_named(sets[at])).collect();
        let mut is_found = false;
        for &at in &named {
            while let Some(path) =
                self.find(sets[at], &property.name, 0).filter(|_| is_removal || !is_found)
            {
                is_found = true;
                self.own_set(product, &mut sets[at])?;
                self.change(sets[at], &path, property, before.filter(|_| !is_removal))?;
            }
        }
        let is_shared =
            matches!(&*property.group, "Type" | "Material" | "Classification" | "Group");
        if !is_found && before.is_some() && (is_removal || is_shared) {
            return refusal(
                "it comes from a type, material, classification or group, which others share",
            );
        } else if !is_found && !product.class().is_any(&["IfcObject", "IfcContext"]) {
            return refusal("only products and the project can be given properties");
        } else if !is_found {
            self.add(product, property, &named, &mut sets)?;
        }
        // A set must have a member.
        for set in sets.extract_if(.., |&mut set| self.is_empty(set)).collect::<Vec<_>>() {
            self.parted.insert((product.id(), set));
            self.release(set);
        }
        self.sets.insert(product.id(), sets);
        Ok(())
    }

    fn set_attribute(
        &mut self,
        product: Entity<'m>,
        property: &Property,
        is_removal: bool,
    ) -> Result<()> {
        let class = product.class();
        let attribute = class.attributes.iter().find(|attribute| attribute.name == &*property.name);
        let is_emptied = is_removal || property.value == scene_core::Value::Null;
        let param = attribute.and_then(|attribute| match property.value.as_str() {
            _ if is_emptied => {
                let holds_entity = product.get(attribute.name).references().next().is_some();
                (attribute.is_optional && !holds_entity).then(|| "$".into())
            }
            // Only IFC4's items are in our table, so other files are taken at the user's word.
            Some(item)
                if product.model.schema() != Schema::Ifc4
                    && attribute.type_name.ends_with("Enum") =>
            {
                let is_word = item.starts_with(char::is_uppercase)
                    && item.bytes().all(|it| matches!(it, b'A'..=b'Z' | b'0'..=b'9' | b'_'));
                is_word.then(|| format!(".{item}."))
            }
            _ => as_attribute(property, attribute, self.length_unit),
        });
        let Some(param) = param else {
            let wanted = attribute.map_or("", |attribute| attribute.type_name);
            return refusal(&format!(
                "it is an attribute of {}, and must be an {wanted}",
                class.name()
            ));
        };
        self.update(product.id(), |record| record.put(&property.name, param));
        Ok(())
    }

    fn update(&mut self, id: u32, change: impl FnOnce(&mut Record)) {
        if let Some(mut record) = self.overlay.get(id) {
            change(&mut record);
            self.overlay.put(id, Some(record));
        }
    }

    fn class(&self, name: &str) -> crate::schema::Class {
        self.graph.model.schema().nearest_class(name)
    }
}
