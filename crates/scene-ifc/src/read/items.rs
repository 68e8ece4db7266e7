//! The attributes and relations of each item, as That Open's importer names them.

use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use foldhash::quality::FixedState;
use scene_core::ifc::{self, Entities};
use scene_core::{Property, Report, Text, TextPool, Value};

use super::graph::Graph;
use super::tree::{Frames, Tree};
use super::units::Scales;
use crate::codes;
use crate::schema::{Attribute, Base, Class, Type};
use crate::step::{Entity, Param, text};

/// Attributes that the scene holds in other ways, or that are not read.
const SKIPPED: [&str; 5] = [
    "OwnerHistory",
    "ObjectPlacement",
    "Representation",
    "RepresentationMaps",
    "RepresentationContexts",
];
/// Levels of lists within a value. The schemas have two.
const MAX_NESTING: usize = 4;
/// The set in which our writer keeps the attributes that a class lacks.
pub(crate) const OWN_ATTRIBUTES: &str = "Sceneport_Attributes";
const LABEL: &str = "IFCLABEL";
const LENGTH: &str = "IFCLENGTHMEASURE";

/// What is done with one attribute of a class.
enum Slot {
    Skipped,
    Guid,
    Name,
    /// A value or a reference, with the type that a value is given, and what that is made of.
    Data {
        name: Text,
        type_name: Text,
        base: Option<Base>,
    },
}

impl Slot {
    fn new(class: &Class, attribute: &Attribute) -> Self {
        let declared = attribute.type_name.to_ascii_uppercase();
        let base = Type::named(&declared).map(|known| known.base);
        match attribute.name {
            "GlobalId" => Self::Guid,
            "Name" => Self::Name,
            // The material has this relation the other way round.
            "Material" if class.is_a("IfcMaterialProperties") => Self::Skipped,
            name if SKIPPED.contains(&name) => Self::Skipped,
            name => {
                let type_name = match base {
                    Some(Base::Enumeration) => LABEL.into(),
                    _ if declared.starts_with("IFC") => declared.into(),
                    _ => format!("IFC{declared}").into(),
                };
                Self::Data { name: name.into(), type_name, base }
            }
        }
    }
}

pub(super) struct Items<'a, 'm> {
    graph: &'a Graph<'m>,
    tree: &'a Tree<'m>,
    frames: &'a Frames,
    scales: Scales,
    /// By the index of the class.
    slots: Vec<Vec<Slot>>,
    /// For each item, a hash of its name if it is a set or a member of one, and else 0.
    name_hashes: Vec<u64>,
    /// The position of each entity that has a reference to nothing, with the missing number.
    missing: Mutex<Vec<(u32, u32)>>,
}

/// A parameter as a value, unless it is made of references.
fn value(param: Param<'_>, base: Option<Base>, depth: usize, pool: &mut TextPool) -> Option<Value> {
    Some(match param {
        Param::Reference(_) => return None,
        Param::Null => Value::Null,
        Param::Integer(number) => Value::Integer(number),
        Param::Real(number)
            if base == Some(Base::Integer) && f64::from(number as i32) == number =>
        {
            Value::Integer(number as i64)
        }
        Param::Real(number) => Value::Real(number),
        Param::Text(escaped) => pool.get(&text::decode(escaped)).into(),
        Param::Binary(digits) => pool.get(&text::upper(digits)).into(),
        Param::Enumeration(item) => match (&*text::upper(item), base) {
            (item, Some(Base::Enumeration)) => pool.get(item).into(),
            ("T" | "TRUE", _) => true.into(),
            ("F" | "FALSE", _) => false.into(),
            ("U", _) => pool.get("UNKNOWN").into(),
            (item, _) => pool.get(item).into(),
        },
        _ if depth == MAX_NESTING => return None,
        Param::Typed(name, _) => {
            let base = Type::named(&text::upper(name)).map(|known| known.base);
            return value(param.plain(), base, depth + 1, pool);
        }
        Param::List(items) => {
            let values = items.map(|item| value(item, base, depth + 1, pool));
            Value::List(values.collect::<Option<_>>().filter(|all: &Vec<_>| !all.is_empty())?)
        }
    })
}

/// A postal address on one line.
fn address(entity: Entity<'_>) -> String {
    let lines = entity.get("AddressLines").list().filter_map(Param::text);
    let parts =
        ["PostalBox", "PostalCode", "Town", "Region", "Country"].map(|part| entity.text(part));
    let all = lines.chain(parts.into_iter().flatten()).filter(|part| !part.trim().is_empty());
    all.collect::<Vec<_>>().join(", ")
}

impl<'a, 'm> Items<'a, 'm> {
    pub(super) fn new(
        graph: &'a Graph<'m>,
        tree: &'a Tree<'m>,
        frames: &'a Frames,
        scales: Scales,
    ) -> Self {
        let of_class =
            |class: &Class| class.attributes.iter().map(|it| Slot::new(class, it)).collect();
        let slots = graph.model.classes.iter().map(of_class).collect();
        let has_rivals = |class: &Class| {
            class.is_any(&["IfcPropertySetDefinition", "IfcProperty", "IfcPhysicalQuantity"])
        };
        let has_rivals: Vec<bool> = graph.model.classes.iter().map(has_rivals).collect();
        let hash = |&position: &u32| {
            let entity = graph.model.at(position);
            match has_rivals[entity.class_index()].then(|| entity.get("Name")) {
                Some(Param::Text(name)) => FixedState::default().hash_one(name),
                _ => 0,
            }
        };
        let name_hashes = graph.items.iter().map(hash).collect();
        Self { graph, tree, frames, scales, slots, name_hashes, missing: Mutex::default() }
    }

    /// Reverses each run of namesakes among some sets or members. Exporters repeat names, other
    /// programs then show the last, and in a scene the first counts.
    fn put_last_first(&self, items: &mut [usize]) {
        let mut places: Vec<(u64, usize)> =
            items.iter().map(|&item| self.name_hashes[item]).zip(0..).collect();
        places.sort_unstable();
        for namesakes in places.chunk_by(|one, next| one.0 == next.0 && one.0 != 0) {
            for (early, late) in
                namesakes.iter().zip(namesakes.iter().rev()).take(namesakes.len() / 2)
            {
                items.swap(early.1, late.1);
            }
        }
    }

    pub(super) fn report_missing(self, report: &mut Report) {
        let mut missing = self.missing.into_inner().unwrap_or_else(PoisonError::into_inner);
        missing.sort_unstable();
        for (position, id) in missing {
            let owner = self.graph.model.at(position);
            report.record(codes::MISSING_ENTITY, format_args!("#{id} in {owner}"));
        }
    }

    fn relate(
        &self,
        from: Entity<'m>,
        name: &Text,
        param: Param<'_>,
        item: &mut ifc::Entity,
        pool: &mut TextPool,
    ) {
        /// An address of more bytes is none, and many sites could share it.
        const MAX_ADDRESS: usize = 4096;
        let mut targets = Vec::new();
        for id in param.references() {
            match self.graph.model.entity(id) {
                Some(target)
                    if target.kind() == "IfcPostalAddress" && target.span().len() < MAX_ADDRESS =>
                {
                    let line = pool.get(&address(target)).into();
                    item.attributes.push(ifc::attribute(name, line, Some(LABEL), pool));
                }
                Some(target) => targets.extend(self.graph.index(target)),
                None => {
                    self.missing
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .push((from.position, id));
                    item.relate(name.clone(), [None]);
                }
            }
        }
        self.put_last_first(&mut targets);
        item.relate(name.clone(), targets.into_iter().map(Some));
    }

    /// Puts a storey's or site's height in metres. A storey's is that of its placement.
    fn set_elevation(
        &self,
        entity: Entity<'m>,
        index: usize,
        attributes: &mut Vec<Property>,
        pool: &mut TextPool,
    ) {
        let name = match entity.kind() {
            "IfcBuildingStorey" => "Elevation",
            "IfcSite" => "RefElevation",
            _ => return,
        };
        let stated = entity.get(name).number().map(|height| height * self.scales.length);
        let frame = self.tree.nodes[index].and_then(|node| self.frames[node.index()].as_ref().ok());
        let placed =
            frame.filter(|_| !entity.get("ObjectPlacement").is_null()).map(|it| it.translation.z);
        let height = if name == "Elevation" { placed.or(stated) } else { stated.or(placed) };
        attributes.retain(|attribute| &*attribute.name != name);
        attributes
            .extend(height.map(|height| ifc::attribute(name, height.into(), Some(LENGTH), pool)));
    }
}

impl Entities for Items<'_, '_> {
    fn count(&self) -> usize {
        self.graph.items.len()
    }

    fn read(&self, index: usize, pool: &mut TextPool) -> ifc::Entity {
        let entity = self.graph.model.at(self.graph.items[index]);
        let mut item = ifc::Entity::default();
        item.source_id = Some(entity.id().into());
        item.category = Some(entity.class().category.clone());
        for (slot, param) in self.slots[entity.class_index()].iter().zip(entity.params()) {
            match (slot, param) {
                (Slot::Skipped, _) | (_, Param::Null) => {}
                (Slot::Guid, _) => {
                    item.guid = param.text().filter(|guid| !guid.is_empty()).map(Into::into);
                }
                (Slot::Name, _) => {
                    item.name = param.text().or_else(|| param.item()).map(|name| pool.get(&name));
                }
                (Slot::Data { name, type_name, base }, _) => match value(param, *base, 0, pool) {
                    Some(value) => {
                        let first = if let Param::List(mut items) = param {
                            items.next()
                        } else {
                            Some(param)
                        };
                        let type_name = match first {
                            Some(Param::Typed(given, _)) => text::upper(given),
                            _ => (**type_name).into(),
                        };
                        item.attributes.push(ifc::attribute(name, value, Some(&type_name), pool));
                    }
                    None => self.relate(entity, name, param, &mut item, pool),
                },
            }
        }
        self.set_elevation(entity, index, &mut item.attributes, pool);
        if entity.is_a("IfcPropertySet") {
            item.name.take_if(|name| &**name == OWN_ATTRIBUTES);
        }
        let indexed = |(name, target)| Some((name, self.graph.index(target)?));
        let (names, mut targets): (Vec<&Text>, Vec<usize>) =
            self.graph.relations(entity).filter_map(indexed).unzip();
        self.put_last_first(&mut targets);
        names
            .into_iter()
            .zip(targets)
            .for_each(|(name, target)| item.relate(name.clone(), [Some(target)]));
        item
    }
}
