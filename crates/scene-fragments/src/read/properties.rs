//! An item's name, attributes, property sets, type, materials and classifications.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use fragments::{Item, Model, PropertySet, Value as Stored};
use scene_core::{
    Aspect, Context, EntryKind, Limits, Node, Property, Scene, Text, TextPool, Value,
};

use super::tree::Nodes;
use crate::{PLACEMENT_ATTRIBUTE, PROGRESS_INTERVAL, Result, value};

/// The relations that lead from a material definition to its parts.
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

struct Reader<'a> {
    nodes: &'a Nodes,
    limits: &'a Limits,
    pool: TextPool,
    /// The project's units by the word that names their kind, such as `LENGTH`.
    units: HashMap<String, Text>,
    /// What each type, material and classification gives to the elements that have it.
    shared: HashMap<usize, Rc<[Property]>>,
    is_used: Vec<bool>,
    /// Relations can lead to one item any number of times, so reading is metered.
    bytes: u64,
    values: u64,
}

pub(super) fn describe(
    model: &Model<'_>,
    nodes: &Nodes,
    scene: &mut Scene,
    pool: TextPool,
    context: &mut Context,
) -> Result<()> {
    let (units, shared) = Default::default();
    let is_used = vec![false; model.items().len()];
    let limits = &context.limits;
    let mut reader = Reader { nodes, limits, pool, units, shared, is_used, bytes: 0, values: 0 };
    reader.read_units(model)?;
    let total = scene.nodes().len() as u64;
    for (done, (item, node)) in nodes.iter(model).enumerate() {
        if done % PROGRESS_INTERVAL == 0 {
            context.monitor.step("reading properties", done as u64, total)?;
        }
        scene[node] = reader.node(item)?;
    }
    let mut unused = BTreeMap::new();
    for item in model.items().filter(|item| !reader.is_used[item.index()]) {
        *unused.entry(item.category().unwrap_or_default()).or_default() += 1;
    }
    // Relationship items restate the relations of the items that they join.
    for (category, count) in unused.into_iter().filter(|(name, _)| !name.starts_with("IFCREL")) {
        let message = "items that are neither elements nor properties of one";
        context.report.add(EntryKind::Dropped, Aspect::Other, message, category, count);
    }
    Ok(())
}

fn list_bytes(value: &Value) -> usize {
    let Value::List(values) = value else { return 0 };
    size_of_val(&values[..]) + values.iter().map(list_bytes).sum::<usize>()
}

fn text<'a>(item: Item<'a>, name: &str) -> Option<std::borrow::Cow<'a, str>> {
    item.attribute(name)?.into_text().filter(|text| !text.is_empty())
}

impl Reader<'_> {
    fn visit(&mut self, item: Item<'_>) -> Result<()> {
        self.is_used[item.index()] = true;
        self.spend(item.data_size() + 16)
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes as u64;
        Ok(self.limits.check_bytes(self.bytes, "the size of the properties of all elements")?)
    }

    fn count(&mut self, values: usize) -> Result<()> {
        self.values += values as u64;
        self.limits.check_items(self.values, "the number of properties of all elements")?;
        self.spend(values * size_of::<Property>())
    }

    fn property(
        &mut self,
        group: &str,
        name: &str,
        stored: &Stored<'_>,
        kind: Option<&str>,
    ) -> Property {
        let (value, source_type) = value::to_scene(stored, kind, &mut self.pool);
        self.bytes += list_bytes(&value) as u64;
        let mut property = Property::new(self.pool.get(group), self.pool.get(name), value);
        property.source_type = source_type;
        property
    }

    fn label(&mut self, group: &str, name: &str, text: &str) -> Property {
        self.property(group, name, &text.into(), None)
    }

    fn unit_name(&mut self, unit: Item<'_>) -> Result<Option<Text>> {
        self.visit(unit)?;
        let prefix = text(unit, "Prefix").unwrap_or_default();
        Ok(unit.name().map(|name| self.pool.get(&format!("{prefix}{name}"))))
    }

    fn read_units(&mut self, model: &Model<'_>) -> Result<()> {
        let Some(assignment) = model.items_in_category("IFCUNITASSIGNMENT").next() else {
            return Ok(());
        };
        self.visit(assignment)?;
        for unit in assignment.related("Units") {
            if let (Some(name), Some(kind)) = (self.unit_name(unit)?, text(unit, "UnitType")) {
                self.units.insert(kind.trim_end_matches("UNIT").to_owned(), name);
            }
        }
        Ok(())
    }

    fn project_unit(&self, type_name: Option<&str>) -> Option<Text> {
        let kind = type_name?.strip_prefix("IFC")?.strip_suffix("MEASURE")?;
        self.units
            .get(kind.trim_start_matches("POSITIVE").trim_start_matches("NONNEGATIVE"))
            .cloned()
    }

    fn node(&mut self, item: Item<'_>) -> Result<Node> {
        self.visit(item)?;
        let mut node = Node::default();
        node.guid = item.guid().map(str::to_owned);
        node.category =
            item.category().filter(|name| !name.is_empty()).map(|name| self.pool.get(name));
        for attribute in item.attributes() {
            match (&*attribute.name, attribute.value) {
                ("Name", Stored::Text(name)) => node.name = Some(name.into_owned()),
                ("Name", Stored::Null) | (PLACEMENT_ATTRIBUTE, _) => {}
                (name, stored) => {
                    node.properties.push(self.property(
                        "",
                        name,
                        &stored,
                        attribute.type_name.as_deref(),
                    ));
                }
            }
        }
        self.count(node.properties.len())?;
        self.add_definitions(item, &mut node.properties)?;
        node.properties.shrink_to_fit();
        Ok(node)
    }

    /// Adds an element's own sets, then whatever its type, materials and classifications add.
    fn add_definitions(&mut self, item: Item<'_>, properties: &mut Vec<Property>) -> Result<()> {
        const NAMES: [&str; 5] = [
            "IsDefinedBy",
            "HasPropertySets",
            "HasAssociations",
            "ClassificationRefForObjects",
            "IsTypedBy",
        ];
        let mut seen = HashSet::default();
        let mut shared = Vec::new();
        for (position, name) in NAMES.into_iter().enumerate() {
            for other in item.related(name) {
                if self.nodes.of(other).is_some() || !seen.insert(other.index()) {
                    continue;
                } else if position < 2 && !other.is_type() {
                    self.add_set(PropertySet::from(other), properties)?;
                } else if !(item.is_type() && other.is_type()) {
                    shared.push(other);
                }
            }
        }
        shared.sort_by_key(|other| other.is_type());
        for other in shared {
            let extra = self.shared_properties(other)?;
            self.count(extra.len())?;
            self.spend(extra.iter().map(|property| list_bytes(&property.value)).sum())?;
            // A type often restates what its elements say. The search is bounded to stay linear.
            let own = properties.len().min(256);
            for property in extra.iter() {
                if !properties[..own].contains(property) {
                    properties.push(property.clone());
                }
            }
        }
        Ok(())
    }

    fn add_set(&mut self, set: PropertySet<'_>, properties: &mut Vec<Property>) -> Result<()> {
        self.visit(set.item())?;
        let group = set.name();
        for member in set.properties() {
            self.visit(member.item)?;
            let kind = member.type_name.as_deref();
            let unit = match member.item.related("Unit").next() {
                Some(unit) => self.unit_name(unit)?,
                None => self.project_unit(kind),
            };
            let first = properties.len();
            if let Stored::Object(parts) = &member.value {
                for (part, stored) in parts {
                    properties.push(self.property(
                        &group,
                        &format!("{}/{part}", member.name),
                        stored,
                        kind,
                    ));
                }
            } else {
                properties.push(self.property(&group, &member.name, &member.value, kind));
            }
            properties[first..].iter_mut().for_each(|property| property.unit.clone_from(&unit));
            self.count(properties.len() - first)?;
            self.spend(group.len())?;
        }
        Ok(())
    }

    fn shared_properties(&mut self, item: Item<'_>) -> Result<Rc<[Property]>> {
        if let Some(known) = self.shared.get(&item.index()) {
            return Ok(known.clone());
        }
        let category = item.category().unwrap_or_default();
        let mut properties = Vec::new();
        if item.is_type() {
            self.visit(item)?;
            properties.push(self.label("Type", "Category", category));
            properties.extend(item.guid().map(|guid| self.label("Type", "GUID", guid)));
            for own in item.attributes() {
                properties.push(self.property(
                    "Type",
                    &own.name,
                    &own.value,
                    own.type_name.as_deref(),
                ));
            }
            self.add_definitions(item, &mut properties)?;
        } else if category.starts_with("IFCMATERIAL") {
            self.add_material(item, &mut properties)?;
        } else if category.starts_with("IFCCLASSIFICATION") {
            self.add_classification(item, &mut properties)?;
        }
        Ok(self.shared.entry(item.index()).or_insert(properties.into()).clone())
    }

    fn add_material(&mut self, definition: Item<'_>, properties: &mut Vec<Property>) -> Result<()> {
        const GROUP: &str = "Material";
        let (mut names, mut thicknesses) = (Vec::new(), Vec::new());
        let mut pending = vec![(definition, 0)];
        while let Some((item, depth)) = pending.pop() {
            self.visit(item)?;
            if item.category() == Some("IFCMATERIAL") {
                names.extend(item.name().map(|name| Value::Text(self.pool.get(&name))));
            } else if depth < 4 {
                properties
                    .extend(text(item, "LayerSetName").map(|n| self.label(GROUP, "LayerSet", &n)));
                if let Some(thickness) = item.attribute("LayerThickness").and_then(|t| t.as_f64()) {
                    thicknesses.push(Value::Real(thickness));
                    // An air gap has no material, and the two lists stay in step.
                    names.extend(item.related("Material").next().is_none().then_some(Value::Null));
                }
                let parts: Vec<_> =
                    MATERIAL_PARTS.iter().flat_map(|name| item.related(name)).collect();
                pending.extend(parts.into_iter().rev().map(|part| (part, depth + 1)));
            }
        }
        self.count(names.len() + thicknesses.len())?;
        match &names[..] {
            [] => {}
            [only] => properties.push(Property::new(GROUP, "Name", only.clone())),
            _ => properties.push(Property::new(GROUP, "Names", names)),
        }
        if !thicknesses.is_empty() {
            let mut layers = Property::new(GROUP, "LayerThicknesses", thicknesses);
            layers.unit = self.units.get("LENGTH").cloned();
            properties.push(layers);
        }
        Ok(())
    }

    fn add_classification(
        &mut self,
        reference: Item<'_>,
        properties: &mut Vec<Property>,
    ) -> Result<()> {
        const GROUP: &str = "Classification";
        let mut system = reference;
        let sources =
            std::iter::successors(Some(reference), |item| item.related("ReferencedSource").next());
        for source in sources.take(16) {
            self.visit(source)?;
            system = source;
        }
        let system = text(system, "Name").filter(|_| system != reference).unwrap_or("Code".into());
        let code = text(reference, "Identification").or_else(|| text(reference, "ItemReference"));
        properties.extend(code.map(|code| self.label(GROUP, &system, &code)));
        properties.extend(
            text(reference, "Name").map(|n| self.label(GROUP, &format!("{system} name"), &n)),
        );
        Ok(())
    }
}
