//! A node's properties as attributes, property sets and quantities.

use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::{HashMap, HashSet};
use fragments::{Attribute, Builder, LocalId};
use scene_core::{Node, Property, Report, Value, ifc};

use super::UnitWriter;
use crate::civil::{self, Civil};
use crate::{PLACEMENT_ATTRIBUTE, Result, codes, value};

/// The category and value attribute of a member of a set.
type Class = (&'static str, &'static str);

const SINGLE_VALUE: Class = ("IFCPROPERTYSINGLEVALUE", "NominalValue");
const QUANTITIES: [(&str, Class); 6] = [
    ("IFCLENGTHMEASURE", ("IFCQUANTITYLENGTH", "LengthValue")),
    ("IFCAREAMEASURE", ("IFCQUANTITYAREA", "AreaValue")),
    ("IFCVOLUMEMEASURE", ("IFCQUANTITYVOLUME", "VolumeValue")),
    ("IFCCOUNTMEASURE", ("IFCQUANTITYCOUNT", "CountValue")),
    ("IFCMASSMEASURE", ("IFCQUANTITYWEIGHT", "WeightValue")),
    ("IFCTIMEMEASURE", ("IFCQUANTITYTIME", "TimeValue")),
];

/// A property as the member of a set, which is a quantity or a single value.
struct Member<'a> {
    /// Kept, so that a map that grows need not read every property again.
    hash: u32,
    is_quantity: bool,
    property: &'a Property,
}

/// A value that can key a map.
#[derive(PartialEq, Eq, Hash)]
enum ValueKey<'a> {
    Text(&'a str),
    Real(u64),
    Integer(i64),
    Other(String),
}

/// What tells members apart.
fn traits(property: &Property) -> (&str, ValueKey<'_>, &str, Option<&str>) {
    let value = match &property.value {
        Value::Text(text) => ValueKey::Text(text),
        Value::Real(number) => ValueKey::Real(number.to_bits()),
        Value::Integer(number) => ValueKey::Integer(*number),
        other => ValueKey::Other(other.to_json()),
    };
    (&property.name, value, ifc::type_name(property), property.unit.as_deref())
}

impl Hash for Member<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash.hash(state);
    }
}

impl PartialEq for Member<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.hash, self.is_quantity) == (other.hash, other.is_quantity)
            && traits(self.property) == traits(other.property)
    }
}

impl Eq for Member<'_> {}

/// Equal members, sets and units are written once, and shared.
pub(super) struct Writer<'a> {
    members: HashMap<Member<'a>, LocalId>,
    sets: HashMap<(&'a str, Vec<LocalId>), LocalId>,
    pub(super) units: UnitWriter,
    names: HashSet<&'a str>,
    ranks: HashMap<&'a str, usize>,
    /// The members of the set that is being made.
    seen: HashSet<LocalId>,
}

fn quantity_class(property: &Property) -> Option<Class> {
    property.value.as_f64()?;
    let known = QUANTITIES.iter().find(|(kind, _)| property.source_type.as_deref() == Some(kind));
    known.map(|&(_, class)| class)
}

pub(super) fn is_reserved_name(name: &str) -> bool {
    matches!(name, "Name" | "_category" | "_localId" | "_guid" | PLACEMENT_ATTRIBUTE)
}

/// Whether an attribute of this name would mean something else on the node's item.
pub(crate) fn is_reserved(node: &Node, property: &Property) -> bool {
    let category = node.category.as_deref();
    if &*property.name == civil::DATA && civil::is_civil(category) {
        return property.value.as_str().and_then(|json| Civil::parse(category, json)).is_none();
    }
    is_reserved_name(&property.name)
}

impl<'a> Writer<'a> {
    pub(super) fn new(units: UnitWriter) -> Self {
        Self {
            units,
            members: HashMap::default(),
            sets: HashMap::default(),
            names: HashSet::default(),
            ranks: HashMap::default(),
            seen: HashSet::default(),
        }
    }

    pub(super) fn add_member(
        &mut self,
        set: LocalId,
        property: &'a Property,
        builder: &mut Builder,
    ) -> Result<()> {
        let member = member(SINGLE_VALUE, property, &mut self.units, builder)?;
        Ok(builder.add_relation(set, "HasProperties", member)?)
    }

    /// A property without a group becomes an attribute. If its unit is not the model's, or its name
    /// is reserved or repeated, it goes into a set without a name, which reads back as no group.
    pub(super) fn write(
        &mut self,
        node: &Node,
        properties: &[&'a Property],
        item: LocalId,
        builder: &mut Builder,
        report: &mut Report,
    ) -> Result<()> {
        self.names.clear();
        self.ranks.clear();
        let mut grouped = Vec::new();
        let mut is_in_order = true;
        for &property in properties {
            if !value::survives(property) {
                report.record(codes::VALUE, &property.name);
            }
            let is_first = property.group.is_empty() && self.names.insert(&property.name);
            if is_first
                && self.units.is_implied(node.category.as_deref(), property)
                && !is_reserved(node, property)
            {
                builder.set_attribute(item, value::to_attribute(&property.name, property))?;
                is_in_order &= grouped.is_empty();
            } else {
                let next = self.ranks.len();
                grouped.push((*self.ranks.entry(&property.group).or_insert(next), property));
            }
        }
        if !is_in_order || !grouped.is_sorted_by_key(|&(rank, _)| rank) {
            report.record(codes::PROPERTY_ORDER, node.label());
            grouped.sort_by_key(|&(rank, _)| rank);
        }
        for group in grouped.chunk_by(|a, b| a.0 == b.0) {
            let set = self.set(group.iter().map(|&(_, property)| property), builder)?;
            builder.attach_property_set(item, set)?;
        }
        Ok(())
    }

    fn set(
        &mut self,
        properties: impl Iterator<Item = &'a Property> + Clone,
        builder: &mut Builder,
    ) -> Result<LocalId> {
        let name = properties.clone().next().map_or("", |first| &first.group);
        let is_quantities = (name.starts_with("Qto_") || name.ends_with("Quantities"))
            && properties.clone().all(|property| quantity_class(property).is_some());
        self.seen.clear();
        let mut members = Vec::with_capacity(properties.size_hint().0);
        for property in properties {
            let class = quantity_class(property).filter(|_| is_quantities).unwrap_or(SINGLE_VALUE);
            let shared = self.shared_member(class, property, builder)?;
            // A set holds an item once, so an exact repeat needs one of its own.
            members.push(if self.seen.insert(shared) {
                shared
            } else {
                member(class, property, &mut self.units, builder)?
            });
        }
        let slot = match self.sets.entry((name, members)) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(slot) => slot,
        };
        let (category, relation) = match is_quantities {
            true => ("IFCELEMENTQUANTITY", "Quantities"),
            false => ("IFCPROPERTYSET", "HasProperties"),
        };
        let set = builder.add_item(category);
        builder.set_attribute(set, Attribute::new("Name", name))?;
        slot.key().1.iter().try_for_each(|&member| builder.add_relation(set, relation, member))?;
        Ok(*slot.insert(set))
    }

    fn shared_member(
        &mut self,
        class: Class,
        property: &'a Property,
        builder: &mut Builder,
    ) -> Result<LocalId> {
        let hash = self.members.hasher().hash_one(traits(property)) as u32;
        let key = Member { hash, is_quantity: class != SINGLE_VALUE, property };
        Ok(match self.members.entry(key) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(slot) => *slot.insert(member(class, property, &mut self.units, builder)?),
        })
    }
}

fn member(
    (category, field): Class,
    property: &Property,
    units: &mut UnitWriter,
    builder: &mut Builder,
) -> Result<LocalId> {
    let member = builder.add_item(category);
    builder.set_attribute(
        member,
        Attribute::new("Name", &*property.name).with_type("IFCIDENTIFIER"),
    )?;
    builder.set_attribute(member, value::to_attribute(field, property))?;
    units.attach(member, property, builder).map(|()| member)
}
