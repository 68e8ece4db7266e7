//! Changes to properties as people ask for them, and the edits that they come to.

use std::fmt;

use scene_core::{
    Context, EditKind, Field, Fields, NodeId, Property, PropertyEdit, Report, Scene, Text, Unit,
    Value,
};

use super::cell::{Cell, Style};
use super::number::Mark;
use super::table::{Heading, symbol_of};
use super::{Error, Result, Sheet};
use crate::codes;

/// Values to set and properties to remove, on the elements of a model.
///
/// A property that exists keeps its type and unit, and a value in another unit is converted. A new
/// one takes after its namesakes on other elements. Where there are none, it is a number, a truth
/// or a date if all of its values are plainly that, and else text; so `0042` stays text.
///
/// ```
/// use scene_ops::scene_core::{Context, Node, Property, Scene};
/// use scene_ops::tables::{Changes, Sheet};
///
/// let mut scene = Scene::new();
/// let width = Property::new("Size", "Width", 0.8).with_unit("METRE");
/// let door = scene.add_node(None, Node::named("Door").with_guid("d").with_property(width));
///
/// let (mut changes, mut context) = (Changes::default(), Context::default());
/// changes.sheet = Some(Sheet::read(b"GUID;Size.Width [cm];Asset.Tag\nd;92,5;0042", "guid", &mut context)?);
/// let planned = changes.plan(&scene, &[door], &mut context)?;
/// assert_eq!(planned[0].to_string(), "Door (d): Size.Width 0.8 m -> 0.925 m");
/// assert_eq!(planned[1].to_string(), "Door (d): Asset.Tag none -> \"0042\"");
/// # Ok::<(), scene_ops::tables::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Changes {
    /// `GROUP.NAME` and the value, as typed, for each of the elements.
    pub values: Vec<(String, String)>,
    /// The `GROUP.NAME` of each property to take from them.
    pub removals: Vec<String>,
    /// A value for each row's element in each column that is headed `GROUP.NAME`, with any unit in
    /// brackets. Empty cells, and those that say what the model does, change nothing.
    pub sheet: Option<Sheet>,
}

/// One edit, with what it replaces.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Change {
    /// The edit.
    pub edit: PropertyEdit,
    /// The property as it was, if the node had it.
    pub before: Option<Property>,
    /// The node's [label](scene_core::Node::label).
    pub label: String,
    /// The node's GUID.
    pub guid: Option<String>,
}

impl Change {
    fn new(scene: &Scene, edit: PropertyEdit, before: Option<&Property>) -> Self {
        let node = &scene[edit.node];
        Self { edit, before: before.cloned(), label: node.label().into(), guid: node.guid.clone() }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |property: Option<&Property>| match property {
            None => "none".to_owned(),
            Some(Property { value: Value::Text(text), .. }) => format!("{text:?}"),
            Some(Property { value, unit: Some(unit), .. }) => {
                format!("{value} {}", symbol_of(unit))
            }
            Some(Property { value, .. }) => value.to_string(),
        };
        let Self { edit: PropertyEdit { kind, property, .. }, before, label, guid } = self;
        let guid = guid
            .iter()
            .find(|guid| *guid != label)
            .map(|guid| format!(" ({guid})"))
            .unwrap_or_default();
        let dot = if property.group.is_empty() { "" } else { "." };
        let [before, after] =
            [before.as_ref(), Some(property).filter(|_| *kind == EditKind::Set)].map(show);
        write!(f, "{label}{guid}: {}{dot}{} {before} -> {after}", property.group, property.name)
    }
}

impl Changes {
    /// The edits that this makes to `nodes`, leaving out what is so already. A sheet's rows are
    /// sought among those nodes; the report lists the rows whose key is unknown or repeated.
    ///
    /// # Errors
    /// If a value does not suit its property or is ambiguous, two rows disagree, no row finds an
    /// element, a property to remove is not in the scene, or a limit is passed.
    pub fn plan(
        &self,
        scene: &Scene,
        nodes: &[NodeId],
        context: &mut Context,
    ) -> Result<Vec<Change>> {
        nodes.iter().try_for_each(|&node| scene.node(node).map(drop))?;
        let mut planner = Planner::new(scene, context);
        for path in &self.removals {
            planner.remove(path, nodes)?;
        }
        for (path, text) in &self.values {
            let cell = Cell::typed(text.into()).unwrap_or_else(|| Cell::stored("".into()));
            let target =
                planner.target(path, [&cell], Some(Mark::Point).filter(|_| !text.contains(',')))?;
            if target.is_fixed() {
                return Err(Error::refused(format!("{path:?} is no property, and cannot be set")));
            }
            nodes.iter().try_for_each(|&node| planner.set(node, &target, &cell, &""))?;
        }
        self.sheet.iter().try_for_each(|sheet| planner.import(sheet, nodes))?;
        planner.problems.dedup();
        if planner.problems.is_empty() {
            Ok(planner.changes)
        } else {
            Err(Error::Refused(planner.problems))
        }
    }
}

/// Gathers the changes, and all that stands in their way.
pub(super) struct Planner<'a> {
    pub(super) scene: &'a Scene,
    pub(super) fields: Fields<'a>,
    pub(super) report: &'a mut Report,
    pub(super) problems: Vec<String>,
    budget: scene_core::Budget,
    changes: Vec<Change>,
}

/// The property that a column or a flag sets.
pub(super) struct Target<'a> {
    pub(super) heading: &'a str,
    /// What the model has of it.
    pub(super) field: Option<Field<'a>>,
    /// What an element that lacks it gets, but for the value.
    model: Property,
    style: Style<'a>,
}

impl Target<'_> {
    /// Whether it is a figure or a built-in field.
    pub(super) fn is_fixed(&self) -> bool {
        self.field.as_ref().map_or(self.heading.starts_with('@'), |field| field.keys().is_empty())
    }

    /// Whether it becomes text for want of one type that suits all its values.
    pub(super) fn is_untyped(&self) -> bool {
        self.model.value == Value::Null
    }

    pub(super) fn holds_numbers(&self) -> bool {
        self.model.value.as_f64().is_some()
    }

    pub(super) fn identity(&self) -> (&Text, &Text) {
        (&self.model.group, &self.model.name)
    }
}

impl<'a> Planner<'a> {
    fn new(scene: &'a Scene, context: &'a mut Context) -> Self {
        let (budget, report) = (scene_core::Budget::new(&context.limits), &mut context.report);
        Self {
            scene,
            fields: Fields::new(scene),
            report,
            problems: Vec::new(),
            budget,
            changes: Vec::new(),
        }
    }

    fn push(&mut self, edit: PropertyEdit, before: Option<&Property>) -> Result<()> {
        let change = Change::new(self.scene, edit, before);
        self.budget.spend_items(1, "the number of changes")?;
        let bytes = change.edit.property.byte_size() + change.label.len();
        self.budget.spend_bytes(bytes as u64, "the size of the changes")?;
        self.changes.push(change);
        Ok(())
    }

    fn remove(&mut self, path: &str, nodes: &[NodeId]) -> Result<()> {
        let field = self.fields.find(path)?;
        if field.keys().is_empty() {
            return Err(Error::refused(format!("{path:?} is no property, and cannot be removed")));
        }
        for &node in nodes {
            let mut seen = std::collections::HashSet::new();
            for old in field.properties(node).filter(|old| seen.insert((&old.group, &old.name))) {
                self.push(
                    PropertyEdit::remove(node, old.group.clone(), old.name.clone()),
                    Some(old),
                )?;
            }
        }
        Ok(())
    }

    pub(super) fn target<'c>(
        &self,
        heading: &'a str,
        cells: impl IntoIterator<Item = &'c Cell>,
        mark: Option<Mark>,
    ) -> Result<Target<'a>> {
        let whole = self.field_spelt(heading);
        let (path, unit) = Heading::split(heading)
            .filter(|_| whole.is_none())
            .map_or((heading.trim(), None), |(path, unit)| (path, Some(unit)));
        let field = whole.or_else(|| self.field_spelt(path));
        let style = Style { mark, unit };
        let namesake = field.as_ref().and_then(|field| {
            let mut all = self.scene.nodes().flat_map(|(id, _)| field.properties(id));
            all.find(|namesake| namesake.value != Value::Null)
        });
        let model = match namesake {
            Some(namesake) => namesake.clone(),
            None => {
                let known = field
                    .iter()
                    .flat_map(Field::keys)
                    .map(|&(group, name)| (&**group, &**name))
                    .next();
                new_property(known.unwrap_or_else(|| self.split_path(path)), cells, style)?
            }
        };
        Ok(Target { heading, field, model, style })
    }

    /// A name that is set has no wildcards: `Done?` is not `Doner`.
    fn field_spelt(&self, path: &str) -> Option<Field<'a>> {
        let is_spelt =
            |(_, name): &(&Text, &Text)| path.trim().to_lowercase().ends_with(&name.to_lowercase());
        let has_wildcards = path.contains(['*', '?']);
        self.fields
            .find(path)
            .ok()
            .filter(|field| !has_wildcards || matches!(field.keys(), [key] if is_spelt(key)))
    }

    /// After the longest group of the model that it starts with, or else at its first dot.
    fn split_path(&self, path: &'a str) -> (&'a str, &'a str) {
        let after = |group: &'a Text| {
            let (start, rest) = path.split_at_checked(group.len())?;
            Some((&**group, rest.strip_prefix('.')?))
                .filter(|_| start.to_lowercase() == group.to_lowercase())
        };
        let known = self
            .fields
            .keys()
            .filter_map(|(group, _)| after(group))
            .max_by_key(|(group, _)| group.len());
        let (group, name) = known.or(path.split_once('.')).unwrap_or(("", path));
        (group.trim(), name.trim())
    }

    /// `place` starts a message about the cell, such as `row 7: `.
    pub(super) fn set(
        &mut self,
        node: NodeId,
        target: &Target<'_>,
        cell: &Cell,
        place: &dyn fmt::Display,
    ) -> Result<()> {
        let heading = target.heading;
        let existing: Vec<&Property> =
            target.field.iter().flat_map(|field| field.properties(node)).collect();
        let old = existing.first().copied();
        if old.is_some_and(|old| cell.shows(&old.value) && is_in_unit_of(old, target.style)) {
            return Ok(());
        } else if old.is_some_and(|old| cell.is_mangled(&old.value, target.style)) {
            self.report.record(codes::MANGLED_TEXT, format_args!("{place}{heading}"));
            return Ok(());
        }
        let mut model = old.filter(|old| old.value != Value::Null).unwrap_or(&target.model).clone();
        if let Some(old) = old {
            (model.group, model.name) = (old.group.clone(), old.name.clone());
            model.unit = old.unit.clone().or(model.unit);
            model.source_type = old.source_type.clone().or(model.source_type);
        }
        let groups: Vec<&Text> = match old {
            Some(_) => existing.iter().map(|property| &property.group).collect(),
            None => target.field.iter().flat_map(Field::keys).map(|&(group, _)| group).collect(),
        };
        match cell.to_property(&model, target.style) {
            Ok(new) if old.is_some_and(|old| are_equal(&old.value, &new.value)) => {}
            Ok(_) if groups.iter().any(|group| *group != groups[0]) => {
                let other = groups.iter().find(|group| **group != groups[0]).unwrap_or(&groups[0]);
                self.problems.push(format!(
                    "{heading:?} is in the groups {:?} and {other:?}; name one, as GROUP.NAME",
                    groups[0]
                ));
            }
            Ok(new) => self.push(PropertyEdit::set(node, new), old)?,
            Err(reason) => {
                self.problems.push(format!("{place}{:?} for {heading} {reason}", cell.text));
            }
        }
        Ok(())
    }
}

fn is_in_unit_of(property: &Property, style: Style<'_>) -> bool {
    let units = style.unit.zip(property.unit.as_deref());
    property.value.as_str().is_some()
        || units.is_none_or(|(from, to)| Unit::convert(1.0, from, to) == Some(1.0))
}

fn are_equal(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Real(old), Value::Real(new)) => Unit::are_equal(*old, *new),
        (Value::List(old), Value::List(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| are_equal(old, new))
        }
        _ => old == new,
    }
}

/// A property of the one type that suits all of `cells`.
fn new_property<'c>(
    (group, name): (&str, &str),
    cells: impl IntoIterator<Item = &'c Cell>,
    style: Style<'_>,
) -> Result<Property> {
    if name.is_empty() {
        return Err(Error::refused(format!("\"{group}.\" names no property; write GROUP.NAME")));
    }
    let types = cells.into_iter().map(|cell| cell.natural_type(style));
    let common = types.reduce(|(ours, unit), (theirs, other_unit)| match (&ours, &theirs) {
        _ if unit.is_some() != other_unit.is_some() && style.unit.is_none() => (Value::Null, None),
        (Value::Integer(_), Value::Real(_)) | (Value::Real(_), Value::Integer(_)) => {
            (0.0.into(), unit)
        }
        _ if ours.type_name() == theirs.type_name() => (ours, unit),
        _ => (Value::Null, None),
    });
    let (value, unit) = common.unwrap_or((Value::Null, None));
    let of_heading =
        style.unit.map(|spelt| Unit::parse(spelt).and_then(|unit| unit.name).unwrap_or(spelt));
    // A column with a unit holds measures, and a cell that is none is a fault.
    let mut property =
        Property::new(group, name, if of_heading.is_some() { 0.0.into() } else { value });
    property.unit = of_heading.or(unit).map(Text::from);
    Ok(property)
}
