//! The rules that can be checked from the rows alone, beyond those that reading needs.

use foldhash::HashSet;

use super::links::{Links, Named};
use crate::diagnostics::Findings;
use crate::rows::{self, Attribute, EntityAttribute, Tables};
use crate::rules::Rule;
use crate::{DataType, Value, value};

pub(crate) fn check_rows(tables: &Tables, links: &Links, findings: &mut Findings) {
    check_entities(tables, findings);
    let reserved = if tables.accounts.is_empty() { Rule::Reserved } else { Rule::ReservedInExport };
    for attribute in &tables.attributes {
        let (category, name) = attribute.key();
        let place = format_args!("attribute {} {category:?} {name:?}", attribute.id);
        findings.require(!Attribute::is_reserved(category, name), reserved, place);
        findings.require(
            !matches!(attribute.data_type, DataType::Unknown(_)),
            Rule::DataType,
            place,
        );
    }
    check_values(tables, links, findings);
    let (mut slots, mut numbers) = (HashSet::default(), HashSet::default());
    for row in &tables.levels {
        findings.require(
            slots.insert(row.slot()),
            Rule::OneLevel,
            format_args!("entity {}", row.entity),
        );
    }
    for edge in tables.edges.iter().filter(|edge| edge.parent.is_some()) {
        let is_distinct = numbers.insert((edge.parent, edge.number));
        findings.require(is_distinct, Rule::ChildNumber, format_args!("entity {}", edge.child));
    }
}

pub(crate) fn has_sound_position(row: &rows::Entity) -> bool {
    match (row.longitude, row.latitude) {
        (Some(longitude), Some(latitude)) => {
            longitude.abs() <= 180.0
                && latitude.abs() <= 90.0
                && row.altitude.is_none_or(f64::is_finite)
        }
        (longitude, latitude) => longitude.is_none() && latitude.is_none(),
    }
}

fn check_entities(tables: &Tables, findings: &mut Findings) {
    let mut source_ids = HashSet::default();
    for row in &tables.entities {
        findings.require(!row.is_prototype, Rule::Prototype, Named(row));
        findings.require(has_sound_position(row), Rule::Position, Named(row));
        let is_distinct = row.source_id.as_deref().is_none_or(|id| source_ids.insert(id));
        findings.require(is_distinct, Rule::SourceId, Named(row));
    }
}

fn check_values(tables: &Tables, links: &Links, findings: &mut Findings) {
    let listed: HashSet<_> =
        tables.schema_attributes.iter().map(|row| (row.type_id, row.attribute)).collect();
    for row in &tables.values {
        let (Some(&entity), Some(&attribute)) =
            (links.entities.get(&row.entity), links.attributes.get(&row.attribute))
        else {
            continue;
        };
        let (entity, attribute) = (&tables.entities[entity], &tables.attributes[attribute]);
        let (name, owner) = (attribute.key().1, Named(entity));
        let place = format_args!("attribute {name:?} of {owner}");
        let value = Value::read(row, attribute.data_type);
        if findings.require(is_in_its_column(row, attribute.data_type), Rule::ValueColumn, place) {
            findings.require(value.is_none_or(Value::is_valid), Rule::Moment, place);
        }
        findings.require(!row.text.as_deref().is_some_and(value::is_long), Rule::LongText, place);
        let kind = entity.type_id.and_then(|id| links.types.get(&id)).map(|&at| &tables.types[at]);
        let is_allowed =
            kind.is_none_or(|kind| !kind.is_strict || listed.contains(&(kind.id, attribute.id)));
        findings.require(is_allowed, Rule::StrictSchema, place);
    }
}

fn is_in_its_column(row: &EntityAttribute, data_type: DataType) -> bool {
    let has_text = row.text.is_some() || row.long_text.is_some();
    match data_type {
        DataType::Number => row.number.is_some_and(f64::is_finite) && !has_text,
        DataType::Boolean => matches!(Value::read(row, data_type), Some(Value::Boolean(_))),
        DataType::Text | DataType::Timestamp | DataType::Date => has_text && row.number.is_none(),
        DataType::Unknown(_) => true,
    }
}
