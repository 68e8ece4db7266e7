//! The sizes of a model's units of length and angle.

use std::f64::consts::{PI, TAU};

use scene_core::Report;
use scene_core::ifc::SiUnit;

use crate::codes;
use crate::step::{Entity, Model};

/// What the numbers of a model's geometry are multiplied by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scales {
    /// Metres in a unit of length.
    pub(crate) length: f64,
    /// Radians in a unit of angle.
    pub(crate) angle: f64,
}

impl Scales {
    pub(crate) fn of(model: &Model<'_>, report: &mut Report) -> Self {
        let length = assigned(model, "LENGTHUNIT").and_then(size);
        if length.is_none() {
            report.record(codes::UNIT_ASSUMED, "");
        }
        let angle = assigned(model, "PLANEANGLEUNIT").and_then(size).unwrap_or(1.0);
        // Exporters round the degree, to as few as three digits.
        let is_degree = (angle * 180.0 / PI - 1.0).abs() < 0.01;
        Self { length: length.unwrap_or(1.0), angle: if is_degree { PI / 180.0 } else { angle } }
    }

    /// The unit of the angles of one arc, of which this is the largest. Some exporters write
    /// degrees whatever they declare, and nobody means more than two turns.
    pub(crate) fn angle_unit(&self, largest: f64) -> f64 {
        if largest * self.angle > 2.0 * TAU + 1.0 { PI / 180.0 } else { self.angle }
    }
}

impl Model<'_> {
    /// The name of the project's unit of length, such as `MILLIMETRE`.
    pub fn length_unit(&self) -> Option<String> {
        assigned(self, "LENGTHUNIT").and_then(name)
    }
}

/// The project's unit of a kind such as `LENGTHUNIT`.
pub(crate) fn assigned<'m>(model: &'m Model<'m>, kind: &str) -> Option<Entity<'m>> {
    let of_project = model.all("IfcProject").find_map(|project| project.follow("UnitsInContext"));
    let assignment = of_project.or_else(|| model.all("IfcUnitAssignment").next())?;
    assignment.related("Units").find(|unit| unit.get("UnitType").is(kind))
}

/// A named unit as properties spell it: `MILLIMETRE`, `FOOT`.
pub(crate) fn name(unit: Entity<'_>) -> Option<String> {
    let name = unit.get("Name");
    let prefix = unit.get("Prefix").item().unwrap_or_default();
    Some(format!("{prefix}{}", name.item().or_else(|| name.text())?))
}

/// How many metres or radians a unit is.
pub(crate) fn size(mut unit: Entity<'_>) -> Option<f64> {
    /// A mile in yards in feet in inches in millimetres has four.
    const MAX_CONVERSIONS: usize = 8;
    let mut factor = 1.0;
    for _ in 0..MAX_CONVERSIONS {
        let Some(conversion) = unit.follow("ConversionFactor") else {
            let size = factor * SiUnit::parse(&name(unit)?)?.factor;
            return (size.is_normal() && size > 0.0).then_some(size);
        };
        factor *= conversion.get("ValueComponent").number()?;
        unit = conversion.follow("UnitComponent")?;
    }
    None
}
