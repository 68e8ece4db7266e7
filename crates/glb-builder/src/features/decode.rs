//! From a property table's bytes to its cells.

use std::collections::HashMap;
use std::ops::Range;

use serde_json::Value;

use super::schema::{
    self, ClassProperty, Enumeration, Kind, Metadata, Number, TRUTH_NAMES, TableProperty,
};
use super::{Cell, Column, PropertyTable, STRUCTURAL_METADATA};
use crate::diagnostics::Rule;
use crate::limits::within;
use crate::{Document, Error, Limits, Result};

const CUT_SHORT: &str = "its data is missing or cut short";

impl Document<'_> {
    /// Decodes the tables of `EXT_structural_metadata`. A row that has a property's `noData` gets
    /// its default, or no cell.
    ///
    /// # Errors
    /// If a table does not fit its schema or its buffer views, the schema is in another file, or
    /// the cells pass a limit.
    pub fn property_tables(&self, limits: &Limits) -> Result<Vec<PropertyTable<'_>>> {
        let Some(json) = self.extensions().get(STRUCTURAL_METADATA) else { return Ok(Vec::new()) };
        let Metadata { schema, property_tables } = json.parse()?;
        let schema = schema.unwrap_or_default();
        let (classes, enums) = (schema.classes.by_key(), schema.enums.by_key());
        let mut meter = Meter { limits, items: 0, bytes: 0 };
        let mut tables = Vec::new();
        for (index, table) in property_tables.iter().enumerate() {
            let broken = |problem: &str| -> Error {
                Rule::FORMAT
                    .broken(
                        format!("/extensions/{STRUCTURAL_METADATA}/propertyTables/{index}"),
                        problem,
                    )
                    .into()
            };
            let class = classes
                .get(table.class.as_str())
                .ok_or_else(|| broken("its class is not in the file"))?;
            let stored = table.properties.by_key();
            let mut columns = Vec::new();
            for (id, definition) in &class.properties.0 {
                let texts = [
                    Some(id.as_str()),
                    definition.name.as_deref(),
                    definition.extras.as_ref().map(crate::Json::as_str),
                ];
                meter.spend(
                    1,
                    texts
                        .into_iter()
                        .flatten()
                        .map(str::len)
                        .sum::<usize>()
                        .saturating_add(table.count),
                )?;
                let enumeration =
                    definition.enum_type.as_deref().and_then(|id| enums.get(id).copied());
                meter.spend(enumeration.map_or(0, |listed| listed.values.len()), 0)?;
                let source = stored
                    .get(id.as_str())
                    .map(|stored| Source::new(self, definition, stored, enumeration));
                let cells = cells(source.as_ref(), definition, table, &mut meter)?;
                let cells = cells.ok_or_else(|| broken(&format!("{id:.80?}: {CUT_SHORT}")))?;
                let (name, extras) = (definition.name.clone(), definition.extras.clone());
                columns.push(Column { id: id.clone(), name, extras, cells });
            }
            let (name, class) = (table.name.clone(), table.class.clone());
            tables.push(PropertyTable { name, class, count: table.count, columns });
        }
        Ok(tables)
    }
}

/// Columns can share their views, and a default stands in every row.
struct Meter<'l> {
    limits: &'l Limits,
    items: u64,
    bytes: u64,
}

impl Meter<'_> {
    fn spend(&mut self, items: usize, bytes: usize) -> Result<()> {
        let limits = self.limits;
        self.items = self.items.saturating_add(items as u64);
        self.bytes = self.bytes.saturating_add(bytes as u64);
        within!(limits.max_items, self.items, "the number of values in property tables")?;
        within!(limits.max_bytes, self.bytes, "the size of the property tables")
    }

    fn spend_on(&mut self, cell: &Cell<'_>) -> Result<()> {
        match cell {
            Cell::List(parts) => parts.iter().try_for_each(|part| self.spend_on(part)),
            Cell::Text(text) => self.spend(1, size_of_val(cell) + text.len()),
            _ => self.spend(1, size_of_val(cell)),
        }
    }
}

/// `None` if the data does not reach.
fn cells<'data>(
    source: Option<&Source<'data, '_>>,
    definition: &ClassProperty,
    table: &schema::Table,
    meter: &mut Meter<'_>,
) -> Result<Option<Vec<(usize, Cell<'data>)>>> {
    let default = definition.default.as_ref().and_then(from_json);
    let mut cells = Vec::new();
    for row in (0..table.count).take_while(|_| source.is_some() || default.is_some()) {
        let mut cell = None;
        if let Some(source) = source {
            let Some(elements) = source.elements_of(row) else { return Ok(None) };
            let mut parts = Vec::new();
            for at in elements {
                let Some(element) = source.element(at) else { return Ok(None) };
                if definition.array {
                    meter.spend_on(&element)?;
                    parts.push(element);
                } else {
                    cell = Some(element);
                }
            }
            let raw = cell.unwrap_or(Cell::List(parts));
            let is_gap = definition.no_data.as_ref().is_some_and(|gap| source.is_equal(&raw, gap));
            cell = (!is_gap).then(|| source.finished(raw, source.offset, source.scale));
        }
        if let Some(cell) = cell.or_else(|| default.clone()) {
            meter.spend_on(&cell)?;
            cells.push((row, cell));
        }
    }
    Ok(Some(cells))
}

fn from_json(json: &Value) -> Option<Cell<'static>> {
    Some(match json {
        Value::Bool(truth) => Cell::Boolean(*truth),
        Value::Number(number) => {
            number.as_i64().map(Cell::Integer).or(number.as_f64().map(Cell::Real))?
        }
        Value::String(text) => Cell::Text(text.clone().into()),
        Value::Array(parts) => Cell::List(parts.iter().map(from_json).collect::<Option<_>>()?),
        Value::Null | Value::Object(_) => return None,
    })
}

/// The whole number at a position among numbers of one type.
fn whole(bytes: &[u8], number: Number, at: usize) -> Option<i128> {
    let bytes = bytes.get(at.checked_mul(number.size())?..)?.get(..number.size())?;
    let is_negative = number.is_signed() && bytes.last()?.cast_signed() < 0;
    Some(bytes.iter().rfold(-i128::from(is_negative), |sum, &byte| sum << 8 | i128::from(byte)))
}

/// The offsets at a position and after it.
fn span(offsets: &[u8], number: Option<Number>, at: usize) -> Option<Range<usize>> {
    let offset = |at| whole(offsets, number.unwrap_or(Number::Uint32), at)?.try_into().ok();
    Some(offset(at)?..offset(at + 1)?).filter(|span| span.start <= span.end)
}

/// One stored column.
struct Source<'data, 'json> {
    definition: &'json ClassProperty,
    stored: &'json TableProperty,
    values: &'data [u8],
    array_offsets: &'data [u8],
    string_offsets: &'data [u8],
    offset: Option<&'json Value>,
    scale: Option<&'json Value>,
    enum_number: Number,
    enum_names: HashMap<i128, &'json str>,
    is_truth: bool,
}

impl<'data, 'json> Source<'data, 'json> {
    fn new(
        document: &'data Document<'_>,
        definition: &'json ClassProperty,
        stored: &'json TableProperty,
        enumeration: Option<&'json Enumeration>,
    ) -> Self {
        let view = |index: Option<usize>| {
            index.and_then(|index| document.buffer_view(index)).unwrap_or_default()
        };
        let listed = || enumeration.into_iter().flat_map(|enumeration| &enumeration.values);
        Self {
            definition,
            stored,
            values: view(Some(stored.values)),
            array_offsets: view(stored.array_offsets),
            string_offsets: view(stored.string_offsets),
            offset: stored.offset.as_ref().or(definition.offset.as_ref()),
            scale: stored.scale.as_ref().or(definition.scale.as_ref()),
            enum_number: enumeration.and_then(|listed| listed.value_type).unwrap_or(Number::Uint16),
            enum_names: listed().map(|entry| (entry.value.into(), entry.name.as_str())).collect(),
            is_truth: listed().map(|entry| &entry.name).eq(TRUTH_NAMES),
        }
    }

    fn elements_of(&self, row: usize) -> Option<Range<usize>> {
        match (self.definition.array, self.definition.count) {
            (false, _) => Some(row..row + 1),
            (true, Some(count)) => Some(row.checked_mul(count)?..(row + 1).checked_mul(count)?),
            (true, None) => span(self.array_offsets, self.stored.array_offset_type, row),
        }
    }

    fn element(&self, at: usize) -> Option<Cell<'data>> {
        const BITS: usize = u8::BITS as usize;
        Some(match self.definition.kind {
            Kind::String => {
                let text = span(self.string_offsets, self.stored.string_offset_type, at)?;
                Cell::Text(String::from_utf8_lossy(self.values.get(text)?))
            }
            Kind::Boolean => Cell::Boolean(self.values.get(at / BITS)? >> (at % BITS) & 1 == 1),
            Kind::Enum => {
                let value = whole(self.values, self.enum_number, at)?;
                Cell::Text(
                    self.enum_names
                        .get(&value)
                        .map_or(value.to_string(), |&name| name.into())
                        .into(),
                )
            }
            Kind::Scalar => self.number(at)?,
            kind => {
                let first = at.checked_mul(kind.width())?;
                Cell::List(
                    (0..kind.width())
                        .map(|part| self.number(first.checked_add(part)?))
                        .collect::<Option<_>>()?,
                )
            }
        })
    }

    fn number(&self, at: usize) -> Option<Cell<'data>> {
        let number = self.definition.component_type?;
        let bits = whole(self.values, number, at)?;
        Some(match number {
            Number::Float32 => Cell::Real(f32::from_bits(bits as u32).into()),
            Number::Float64 => Cell::Real(f64::from_bits(bits as u64)),
            _ if self.definition.normalized => {
                i64::try_from(bits).map_or(Cell::Real(bits as f64), Cell::Integer)
            }
            // Above `i64::MAX`, only text keeps every digit.
            _ => i64::try_from(bits)
                .map_or_else(|_| Cell::Text(bits.to_string().into()), Cell::Integer),
        })
    }

    fn is_equal(&self, cell: &Cell<'_>, json: &Value) -> bool {
        match (cell, json) {
            (Cell::Text(text), Value::String(other)) => text == other,
            (Cell::Text(digits), Value::Number(other)) => *digits == other.to_string(),
            (Cell::Integer(number), _) => {
                json.as_i64().or(json.as_f64().map(|real| real as i64)) == Some(*number)
            }
            (Cell::Real(number), _) if self.definition.component_type == Some(Number::Float32) => {
                json.as_f64().map(|real| real as f32) == Some(*number as f32)
            }
            (Cell::Real(number), _) => json.as_f64() == Some(*number),
            (Cell::List(parts), Value::Array(others)) => {
                parts.len() == others.len()
                    && parts.iter().zip(others).all(|(part, other)| self.is_equal(part, other))
            }
            _ => false,
        }
    }

    /// Applies the normalisation, and an offset and scale that have the cell's own shape.
    fn finished(
        &self,
        cell: Cell<'data>,
        offset: Option<&Value>,
        scale: Option<&Value>,
    ) -> Cell<'data> {
        let raw = match cell {
            Cell::List(parts) => {
                let finish = |(at, part): (usize, Cell<'data>)| {
                    self.finished(
                        part,
                        offset.and_then(|all| all.get(at)),
                        scale.and_then(|all| all.get(at)),
                    )
                };
                return Cell::List(parts.into_iter().enumerate().map(finish).collect());
            }
            Cell::Text(name) if self.is_truth && name != TRUTH_NAMES[2] => {
                return Cell::Boolean(name == "true");
            }
            Cell::Integer(number) if self.definition.normalized => number as f64,
            Cell::Real(number) if self.definition.normalized || offset.or(scale).is_some() => {
                number
            }
            other => return other,
        };
        let fraction =
            self.definition.component_type.filter(|_| self.definition.normalized).map(|number| {
                let bits = u8::BITS as usize * number.size() - usize::from(number.is_signed());
                (raw / ((1_u128 << bits) - 1) as f64).max(-1.0)
            });
        let [offset, scale] = [offset, scale].map(|json| json?.as_f64());
        Cell::Real(offset.unwrap_or(0.0) + scale.unwrap_or(1.0) * fraction.unwrap_or(raw))
    }
}
