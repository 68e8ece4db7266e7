//! Setting and removing properties of single products.

use std::io::Write;

use foldhash::{HashMap, HashSet};
use scene_core::ifc::{Units, guid};
use scene_core::{Context, EditKind, Property, PropertyEdit, Report, Scene};

use super::overlay::{Overlay, Record};
use crate::read::graph::{DEFINED_BY, Graph};
use crate::read::items::OWN_ATTRIBUTES;
use crate::read::units::Scales;
use crate::step::text::Quoted;
use crate::step::{Entity, Model};
use crate::write::records::{Id, Optional};
use crate::write::values::{Typed, UnitRecords, as_attribute, spelt};
use crate::{Error, ReadOptions, Result, Schema, WriteOptions, codes};

/// The attributes that list the members of sets and of complex properties.
const MEMBERS: [&str; 3] = ["HasProperties", "Quantities", "HasQuantities"];
/// Levels of complex properties that a name is looked for in.
const MAX_NESTING: usize = 8;
const RELATING: &str = "RelatingPropertyDefinition";
const RELATED: &str = "RelatedObjects";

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

    /// The attribute that lists the members of a set or complex property, and those members.
    fn members(&self, id: u32) -> Option<(&'static str, Vec<u32>)> {
        MEMBERS.into_iter().find_map(|name| {
            let list = self.overlay.attribute(id, name).filter(|list| !list.is_null())?;
            Some((name, list.references().collect()))
        })
    }

    fn is_empty(&self, id: u32) -> bool {
        self.users.get(&id).is_none_or(|&users| users == 1)
            && self.overlay.is_changed(id)
            && self.members(id).is_some_and(|(_, members)| members.is_empty())
    }

    /// The way from a set down to the value that a scene calls `name`.
    fn find(&self, owner: u32, name: &str, depth: usize) -> Option<Path> {
        let Some((_, members)) = self.members(owner) else {
            // Bounded and table properties, and predefined sets, hold several values.
            let is_held = !matches!(name, "Name" | "GlobalId" | "OwnerHistory")
                && self.overlay.attribute(owner, name).is_some_and(|value| !value.is_null());
            return is_held.then(|| Path { steps: Vec::new(), part: Some(name.to_owned()) });
        };
        members.iter().enumerate().rev().find_map(|(index, &member)| {
            let own = self.overlay.attribute(member, "Name")?.text().unwrap_or_default();
            let mut path = match name.strip_prefix(&*own)? {
                "" if self.members(member).is_none() => Path { steps: Vec::new(), part: None },
                rest if depth < MAX_NESTING => {
                    self.find(member, rest.strip_prefix('/')?, depth + 1)?
                }
                _ => return None,
            };
            path.steps.insert(0, index);
            Some(path)
        })
    }

    /// An entity that the caller alone uses: this one, or a copy of it.
    fn own(&mut self, id: u32) -> Result<u32> {
        let (Some(users @ 2..), Some(mut copy)) = (self.users.get_mut(&id), self.overlay.get(id))
        else {
            return Ok(id);
        };
        *users -= 1;
        for member in self.members(id).map(|(_, members)| members).unwrap_or_default() {
            *self.users.entry(member).or_insert(1) += 1;
        }
        copy.put("GlobalId", self.new_guid(id));
        self.overlay.add(copy)
    }

    fn own_set(&mut self, product: Entity<'m>, set: &mut u32) -> Result<()> {
        let own = self.own(*set)?;
        if own != *set {
            self.parted.insert((product.id(), *set));
            self.joined.push((product.id(), own));
            *set = own;
        }
        Ok(())
    }

    /// Takes one user from an entity, and removes it with the last.
    fn release(&mut self, id: u32) {
        match self.users.get_mut(&id) {
            Some(users @ 2..) => *users -= 1,
            _ => self.overlay.put(id, None),
        }
    }

    /// A GUID that the file does not have, the same in every run.
    fn new_guid(&mut self, seed: u32) -> String {
        let project = self.graph.model.header("FILE_NAME").next().and_then(|name| name.text());
        let mut text = format!("{} {seed} {}", project.unwrap_or_default(), self.guids.len());
        loop {
            let guid = guid::from_text(&text);
            if self.guids.insert(guid.clone()) {
                return format!("'{guid}'");
            }
            text.push('+');
        }
    }

    /// Changes the value at the end of a path below an entity that is the product's alone. Without
    /// a value `before`, removes it.
    fn change(
        &mut self,
        id: u32,
        path: &Path,
        property: &Property,
        before: Option<&Property>,
    ) -> Result<()> {
        let (Some((&index, steps)), Some((list, mut members))) =
            (path.steps.split_first(), self.members(id))
        else {
            return self.change_value(id, path.part.as_deref(), property, before);
        };
        let rest = Path { steps: steps.to_vec(), part: path.part.clone() };
        let is_gone = before.is_none() && rest.steps.is_empty() && rest.part.is_none();
        if !is_gone {
            members[index] = self.own(members[index])?;
            self.change(members[index], &rest, property, before)?;
        }
        if is_gone || self.is_empty(members[index]) {
            self.release(members.remove(index));
        }
        self.update(id, |record| record.put_references(list, &members));
        Ok(())
    }

    fn change_value(
        &mut self,
        id: u32,
        part: Option<&str>,
        property: &Property,
        before: Option<&Property>,
    ) -> Result<()> {
        let Some(mut record) = self.overlay.get(id) else { return Ok(()) };
        let Some(before) = before else {
            self.update(id, |record| record.put(part.unwrap_or_default(), "$"));
            return Ok(());
        };
        let value = self.typed(property);
        let field = record.class.attributes.iter().copied().find(|attribute| match part {
            Some(part) => attribute.name == part,
            None => attribute.name.ends_with("Value") || attribute.name.ends_with("Values"),
        });
        let param = field.and_then(|field| match field.type_name {
            "IfcValue" if value.values.is_empty() || field.is_list == value.is_list => {
                Some(value.param())
            }
            "IfcValue" if field.is_list => Some(format!("({})", value.param())),
            "IfcValue" => None,
            _ if part.is_some() => as_attribute(property, &field, self.length_unit),
            declared => spelt(&property.value, &declared.to_ascii_uppercase())
                .filter(|it| !it.starts_with('-')),
        });
        match field.zip(param) {
            Some((field, param)) => record.put(field.name, param),
            None if part.is_none() && record.class.is_a("IfcProperty") => {
                let mut other = Record::empty(self.class(value.property_class()));
                other.copy(&record, &["Name", "Description", "Specification", "Unit"]);
                other.put(if value.is_list { "ListValues" } else { "NominalValue" }, value.param());
                record = other;
            }
            None => return refusal(&format!("an {} cannot hold that value", record.class.name())),
        }
        if property.unit != before.unit || property.source_type != before.source_type {
            record.put("Unit", self.unit(property, &value));
        }
        self.overlay.put(id, Some(record));
        Ok(())
    }

    fn class(&self, name: &str) -> crate::schema::Class {
        self.graph.model.schema().nearest_class(name)
    }

    fn typed(&mut self, property: &Property) -> Typed {
        /// The types that our table allows in IFC4, and that IFC2X3 lacks.
        const NEW_IN_IFC4: [&str; 6] = [
            "IFCDATE",
            "IFCDATETIME",
            "IFCTIME",
            "IFCDURATION",
            "IFCPOSITIVEINTEGER",
            "IFCNONNEGATIVELENGTHMEASURE",
        ];
        let is_old = self.graph.model.schema() == Schema::Ifc2x3;
        let value = Typed::new(property, |name| !(is_old && NEW_IN_IFC4.contains(&name)));
        if value.is_approximate {
            self.report.record(codes::VALUE_AS_TEXT, &property.name);
        }
        value
    }

    /// The unit that a member must name, as the project's is another.
    fn unit(&mut self, property: &Property, value: &Typed) -> Optional<Id> {
        let unit = property
            .unit
            .as_ref()
            .filter(|&unit| Some(unit) != self.units.of_type(Some(&value.type_name)));
        Optional(unit.map(|unit| self.unit_records.get(unit, &mut self.overlay.records)))
    }

    /// Adds a member to one of the `named` sets that can hold it, or else to a new set.
    fn add(
        &mut self,
        product: Entity<'m>,
        property: &Property,
        named: &[usize],
        sets: &mut Vec<u32>,
    ) -> Result<()> {
        let value = self.typed(property);
        let quantity = value.quantity_class(property.unit.as_deref());
        let fitting = named.iter().find_map(|&at| match self.members(sets[at])? {
            ("Quantities", members) => quantity.map(|class| (at, "Quantities", members, class)),
            (list, members) => Some((at, list, members, value.property_class())),
        });
        let mut member =
            Record::empty(self.class(fitting.as_ref().map_or(value.property_class(), |it| it.3)));
        member.put("Name", Quoted(&property.name));
        member.put("Unit", self.unit(property, &value));
        let field = member
            .class
            .attributes
            .iter()
            .find(|it| it.name.ends_with("Value") || it.name.ends_with("Values"));
        if let Some(field) = field.copied() {
            member.put(
                field.name,
                if field.type_name == "IfcValue" { value.param() } else { value.values.concat() },
            );
        }
        let member = self.overlay.add(member)?;
        if let Some((at, list, mut members, _)) = fitting {
            members.push(member);
            self.own_set(product, &mut sets[at])?;
            self.update(sets[at], |record| record.put_references(list, &members));
            return Ok(());
        }
        let mut set = self.rooted("IfcPropertySet", product.id());
        set.put(
            "Name",
            Quoted(if property.group.is_empty() { OWN_ATTRIBUTES } else { &property.group }),
        );
        set.put_references("HasProperties", &[member]);
        let set = self.overlay.add(set)?;
        self.joined.push((product.id(), set));
        sets.push(set);
        Ok(())
    }

    /// A new entity with a GUID, and with a product's owner, which IFC2X3 requires.
    fn rooted(&mut self, class: &str, product: u32) -> Record {
        let mut record = Record::empty(self.class(class));
        record.put("GlobalId", self.new_guid(product));
        let owner =
            self.overlay.attribute(product, "OwnerHistory").and_then(|owner| owner.reference());
        record.put("OwnerHistory", Optional(owner.map(|id| Id(id.into()))));
        record
    }

    /// Brings the relationships up to date.
    fn finish(mut self) -> Result<Overlay<'m>> {
        for relationship in self.graph.model.all("IfcRelDefinesByProperties") {
            let sets: Vec<u32> = relationship.get(RELATING).references().collect();
            let has_left =
                |&object: &u32| sets.iter().any(|&set| self.parted.contains(&(object, set)));
            let (leavers, stayers): (Vec<u32>, Vec<u32>) =
                relationship.get(RELATED).references().partition(has_left);
            if leavers.is_empty() {
                continue;
            }
            // IFC4 lets one relationship give several sets, and a leaver keeps the others.
            self.joined.extend(
                leavers.iter().flat_map(|&object| sets.iter().map(move |&set| (object, set))),
            );
            let mut record = Record::of(relationship);
            record.put_references(RELATED, &stayers);
            self.overlay.put(relationship.id(), Some(record).filter(|_| !stayers.is_empty()));
        }
        for (product, set) in std::mem::take(&mut self.joined) {
            if !self.parted.contains(&(product, set)) {
                let mut record = self.rooted("IfcRelDefinesByProperties", product);
                record.put_references(RELATED, &[product]);
                record.put(RELATING, Id(set.into()));
                self.overlay.add(record)?;
            }
        }
        Ok(self.overlay)
    }
}

/// Where a value is below a set.
struct Path {
    /// The index among the members, at each level.
    steps: Vec<usize>,
    /// The attribute of the last entity, if that holds several values.
    part: Option<String>,
}
