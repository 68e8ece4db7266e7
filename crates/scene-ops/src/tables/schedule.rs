//! One row for each element, in the columns that are asked for.

use std::collections::BTreeMap;

use scene_core::ifc::is_subtype;
use scene_core::{
    Budget, Context, Field, Fields, Node, NodeId, Scene, Text, Unit, Value, parallel,
};

use super::figures::{DIGITS, FIGURES, Figure, POINTS, Surveyor, rounded};
use super::table::symbol_of;
use super::{Heading, Result, Table};
use crate::codes;

/// Rows are measured in runs of this many, with the monitor heeded between.
const RUN: usize = 4096;
/// The digits of a total, which leave out what adding them up has rounded.
const TOTAL_DIGITS: i32 = 12;
pub(super) const COUNT: &str = "count";

/// What a schedule shows.
///
/// A column is a [field](Fields::find), or one of these, in metres:
///
/// | Column | Figure |
/// |---|---|
/// | `@area`, `@volume` | Of the surface, and inside it. An open surface has no volume |
/// | `@length`, `@width` | The sides of the least rectangle around it seen from above, at any angle |
/// | `@height` | Its vertical extent |
/// | `@x`, `@y`, `@z`, or `@position` for all three | The middle of its box in the world, with Y up |
/// | `@mass` | In kilograms, by the property [`DENSITY`](scene_core::Property::DENSITY) |
/// | `@cx`, `@cy`, `@cz`, or `@centroid` for all three | Its centre of mass in the world |
///
/// An element without shapes of its own, such as a stair, has those of its parts that are no rows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Schedule {
    /// The columns, in order.
    pub columns: Vec<String>,
    /// Give one row for each value of these columns instead, with a count and the totals of the
    /// other columns' numbers. Other values are shown where a whole group agrees.
    pub sum_by: Vec<String>,
}

/// Whether a node is worth a row without being asked for: all but IFC's project, its spatial
/// structure above spaces, and its openings.
pub fn is_element(node: &Node) -> bool {
    let is =
        |class: &str| node.category.as_deref().is_some_and(|category| is_subtype(category, class));
    let others = ["IfcProject", "IfcSpatialStructureElement", "IfcFeatureElementSubtraction"];
    is("IfcSpace") || !others.into_iter().any(is)
}

/// A column with its values.
struct Column {
    heading: Heading,
    values: Vec<Value>,
    figure: Option<Figure>,
    /// For a figure that needs densities, each row's mass: zero if it has no surface.
    masses: Vec<Option<f64>>,
}

impl Schedule {
    /// A schedule with these columns.
    pub fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), sum_by: Vec::new() }
    }

    /// Whether a column needs the scene's geometry.
    pub fn needs_geometry(&self) -> bool {
        self.names().iter().any(|name| name.starts_with('@'))
    }

    /// Whether a column needs the property [`DENSITY`](scene_core::Property::DENSITY).
    pub fn needs_densities(&self) -> bool {
        let mut figures =
            self.names().into_iter().filter_map(|name| Column::to_measure(name).ok()?.figure);
        figures.any(Figure::needs_density)
    }

    /// The table of `rows`, which are nodes of a scene that passes [`Scene::check`].
    ///
    /// # Errors
    /// If a column or a node is not in the scene, a limit is passed, or the work is cancelled.
    pub fn make(&self, scene: &Scene, rows: &[NodeId], context: &mut Context) -> Result<Table> {
        rows.iter().try_for_each(|&row| scene.node(row).map(drop))?;
        let (fields, names) = (Fields::new(scene), self.names());
        let mut budget = Budget::new(&context.limits);
        budget.spend_items(rows.len() as u64 * names.len() as u64, "the number of cells")?;
        let column = |name: &&str| match name.starts_with('@') {
            true => Column::to_measure(name),
            false => Column::of_field(name, &fields.find(name)?, rows, &mut budget, context),
        };
        let mut columns = names.iter().map(column).collect::<Result<Vec<_>>>()?;
        if self.needs_geometry() {
            measure(&mut columns, scene, rows, context)?;
        }
        if !self.sum_by.is_empty() {
            let keys = Self::new(&self.sum_by).names().len();
            return Ok(totals(&columns, keys, rows.len(), context));
        }
        let headings = columns.iter().map(|column| column.heading.clone()).collect();
        let mut columns: Vec<_> =
            columns.into_iter().map(|column| column.values.into_iter()).collect();
        let rows = rows.iter().map(|_| columns.iter_mut().filter_map(Iterator::next).collect());
        Ok(Table { headings, rows: rows.collect() })
    }

    /// Each column once, with those to sum by first.
    fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = Vec::new();
        for name in self.sum_by.iter().chain(&self.columns).map(|name| name.trim()) {
            let point = POINTS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
            for part in point.map_or(vec![name], |(_, axes)| axes.to_vec()) {
                let is_count = !self.sum_by.is_empty() && part.eq_ignore_ascii_case(COUNT);
                if !is_count && !names.contains(&part) {
                    names.push(part);
                }
            }
        }
        names
    }
}

impl Column {
    fn to_measure(name: &str) -> Result<Self> {
        let found = FIGURES.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name));
        let known = FIGURES.iter().map(|row| row.0).chain(POINTS.map(|point| point.0));
        let &(_, unit, figure) =
            found.ok_or_else(|| scene_core::Error::not_found("figure", name, known))?;
        Ok(Self {
            heading: Heading::new(name, Some(unit)),
            values: Vec::new(),
            figure: Some(figure),
            masses: Vec::new(),
        })
    }

    /// Numbers are given in the first unit that occurs. If they cannot all be, each says its own.
    fn of_field(
        name: &str,
        field: &Field<'_>,
        rows: &[NodeId],
        budget: &mut Budget,
        context: &mut Context,
    ) -> Result<Self> {
        let mut cells: Vec<(Value, Option<&Text>)> = Vec::with_capacity(rows.len());
        for &row in rows {
            let mut values = field.values(row);
            let (value, unit) = values
                .next()
                .map_or((Value::Null, None), |(value, unit)| (value.into_owned(), unit));
            if values.any(|(other, _)| *other != value) {
                context.report.record(codes::SEVERAL_VALUES, name);
            }
            budget.spend_bytes(value.byte_size() as u64, "the size of the table")?;
            cells.push((value, unit));
        }
        let has_numbers =
            |value: &Value| value.as_f64().is_some() || matches!(value, Value::List(_));
        let mut units: Vec<Option<&Text>> =
            cells.iter().filter(|cell| has_numbers(&cell.0)).map(|cell| cell.1).collect();
        let first = units.first().copied().flatten();
        units.sort_unstable();
        units.dedup();
        let factor_of = |unit: Option<&Text>| match unit.zip(first) {
            Some((unit, first)) => Unit::convert(1.0, unit, first),
            None => (unit == first).then_some(1.0),
        };
        let factors: Option<BTreeMap<_, _>> =
            units.into_iter().map(|unit| Some((unit, factor_of(unit)?))).collect();
        if factors.is_none() {
            context.report.record(codes::MIXED_UNITS, name);
        }
        let values = cells.into_iter().map(|(value, unit)| match (&factors, unit) {
            (Some(factors), _) => scaled(value, factors.get(&unit).copied().unwrap_or(1.0)),
            (None, Some(unit)) if has_numbers(&value) => {
                format!("{value} {}", symbol_of(unit)).into()
            }
            (None, _) => value,
        });
        let unit = first.filter(|_| factors.is_some()).map(|unit| &**unit);
        Ok(Self {
            heading: Heading::new(name, unit),
            values: values.collect(),
            figure: None,
            masses: Vec::new(),
        })
    }

    fn total(&self, rows: &[usize], context: &mut Context) -> Value {
        // A mass that is not known is never taken for zero.
        if !self.masses.is_empty() && rows.iter().any(|&row| self.masses[row].is_none()) {
            return Value::Null;
        }
        if let Some(Figure::Centroid(_)) = self.figure {
            return self.centre_of(rows).map_or(Value::Null, Value::Real);
        }
        let values = || rows.iter().map(|&row| &self.values[row]);
        let present = || values().filter(|value| **value != Value::Null);
        let is_summed = !matches!(self.figure, Some(Figure::Position(_)))
            && present().any(|value| value.as_f64().is_some());
        if !is_summed {
            let first = &self.values[rows[0]];
            return if values().all(|value| value == first) { first.clone() } else { Value::Null };
        }
        let left_out = values().filter(|value| value.as_f64().is_none()).count();
        if self.masses.is_empty() {
            context.report.record_many(codes::PARTIAL_TOTAL, &self.heading.name, left_out as u64);
        }
        let add_whole = |sum: i64, value: &Value| match value {
            Value::Integer(whole) => sum.checked_add(*whole),
            _ => None,
        };
        let of_reals = || to_total_digits(present().filter_map(Value::as_f64).sum()).into();
        present().try_fold(0, add_whole).map_or_else(of_reals, Value::Integer)
    }

    /// The mean of the rows' values, each by its mass.
    fn centre_of(&self, rows: &[usize]) -> Option<f64> {
        let weighed =
            rows.iter().filter_map(|&row| self.values[row].as_f64().zip(self.masses[row]));
        let (moment, mass) =
            weighed.fold((0.0, 0.0), |sum, (at, mass)| (sum.0 + at * mass, sum.1 + mass));
        (mass > 0.0).then(|| rounded(moment / mass, DIGITS))
    }
}

fn to_total_digits(number: f64) -> f64 {
    let decimals = TOTAL_DIGITS - number.abs().max(1e-100).log10().ceil() as i32;
    if number.is_finite() { rounded(number, decimals) } else { number }
}

pub(super) fn scaled(value: Value, factor: f64) -> Value {
    match value {
        _ if factor == 1.0 => value,
        Value::List(items) => {
            Value::List(items.into_iter().map(|item| scaled(item, factor)).collect())
        }
        _ => value.as_f64().map_or(value, |number| to_total_digits(number * factor).into()),
    }
}

fn measure(
    columns: &mut [Column],
    scene: &Scene,
    rows: &[NodeId],
    context: &mut Context,
) -> Result<()> {
    let surveyor = Surveyor::new(scene, rows);
    let figures: Vec<Figure> = columns.iter().filter_map(|column| column.figure).collect();
    let is_weighed = figures.iter().any(|figure| figure.needs_density());
    for (done, run) in (0..).step_by(RUN).zip(rows.chunks(RUN)) {
        context.monitor.step("measuring", done, rows.len() as u64)?;
        let measured = parallel::map(run, |&row| {
            let body = surveyor.body(row);
            let numbers = Vec::from_iter(figures.iter().map(|&figure| body.measure(figure)));
            let (mass, unweighed) = match is_weighed && body.has_surface() {
                true => (body.weight().map(|mass| mass.amount), body.unweighed().collect()),
                false => (Some(0.0), Vec::new()),
            };
            (numbers.contains(&None) && body.is_open(), numbers, mass, unweighed)
        });
        for (&row, (is_open, numbers, mass, unweighed)) in run.iter().zip(measured) {
            if is_open {
                context.report.record(codes::OPEN_SURFACE, scene[row].label());
            }
            unweighed
                .iter()
                .for_each(|material| context.report.record(codes::NO_DENSITY, material));
            for (column, number) in
                columns.iter_mut().filter(|column| column.figure.is_some()).zip(numbers)
            {
                column.values.push(number.map_or(Value::Null, Value::Real));
                column
                    .masses
                    .extend(column.figure.is_some_and(Figure::needs_density).then_some(mass));
            }
        }
    }
    Ok(())
}

/// One row for each value of the first `keys` columns, in their order.
fn totals(columns: &[Column], keys: usize, rows: usize, context: &mut Context) -> Table {
    let (keys, others) = columns.split_at(keys);
    let mut groups: BTreeMap<Vec<String>, Vec<usize>> = BTreeMap::new();
    for row in 0..rows {
        groups
            .entry(keys.iter().map(|key| key.values[row].to_string()).collect())
            .or_default()
            .push(row);
    }
    let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
    let number = |rows: &[usize]| keys[0].values[rows[0]].as_f64().unwrap_or(f64::INFINITY);
    groups.sort_by(|a, b| number(a).total_cmp(&number(b)));
    let row = |rows: &Vec<usize>| {
        let labels = keys.iter().map(|key| key.values[rows[0]].clone());
        let totals = others.iter().map(|column| column.total(rows, context));
        labels.chain([Value::Integer(rows.len() as i64)]).chain(totals).collect()
    };
    let rows = groups.iter().map(row).collect();
    let mut headings: Vec<Heading> = columns.iter().map(|column| column.heading.clone()).collect();
    headings.insert(keys.len(), Heading::new(COUNT, None));
    Table { headings, rows }
}
