//! The unit and up axis of a file, and the precision of positions on their way in and out.

use glam::DVec3;
use scene_core::{Bounds, Report, Transform};

use crate::{Unit, Up, codes};

const UNITS: [(Unit, &str); 5] = [
    (Unit::MILLIMETRE, "millimetres"),
    (Unit::CENTIMETRE, "centimetres"),
    (Unit::METRE, "metres"),
    (Unit::INCH, "inches"),
    (Unit::FOOT, "feet"),
];

/// What a file's numbers mean.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// Metres in one unit.
    pub(crate) unit: f64,
    pub(crate) up: Up,
}

impl Frame {
    /// The caller's choices in place of these usual ones. A note says what was assumed.
    pub(crate) fn or_chosen(
        self,
        format: &str,
        unit: Option<Unit>,
        up: Option<Up>,
        report: &mut Report,
    ) -> Self {
        let frame = Self { unit: unit.map_or(self.unit, Unit::metres), up: up.unwrap_or(self.up) };
        let assumed = match (unit, up) {
            (None, None) => format!("unit or up axis; assuming {}", frame.describe()),
            (None, Some(_)) => format!("unit; assuming {}", frame.unit_name()),
            (Some(_), None) => format!("up axis; assuming {:?} up", frame.up),
            (Some(_), Some(_)) => return frame,
        };
        report.record_as(codes::ASSUMED_FRAME, &format!("{format} has no {assumed}"), "", 1);
        frame
    }

    pub(crate) fn describe(self) -> String {
        format!("{}, {:?} up", self.unit_name(), self.up)
    }

    fn unit_name(self) -> String {
        let known = UNITS.iter().find(|(unit, _)| unit.metres() == self.unit);
        known.map_or_else(|| format!("units of {} m", self.unit), |(_, name)| (*name).to_owned())
    }

    pub(crate) fn direction_to_scene(self, [x, y, z]: [f64; 3]) -> DVec3 {
        match self.up {
            Up::Y => DVec3::new(x, y, z),
            // Unlike negation, this makes no negative zero.
            Up::Z => DVec3::new(x, z, 0.0 - y),
        }
    }

    pub(crate) fn point_to_scene(self, point: [f64; 3]) -> DVec3 {
        self.direction_to_scene(point) * self.unit
    }

    /// From the scene's frame to the file's.
    pub(crate) fn scene_to_file(self) -> Transform {
        let scale = self.unit.recip();
        let [x, y, z] = [DVec3::X, DVec3::Y, DVec3::Z].map(|axis| (axis * scale).to_array());
        let axes = match self.up {
            Up::Y => [x, y, z],
            Up::Z => [x, z, [0.0, -scale, 0.0]],
        };
        Transform { axes, translation: [0.0; 3] }
    }
}

/// Whether a position in the scene can be stored, and measured without overflow.
pub(crate) fn is_usable(point: DVec3) -> bool {
    const FARTHEST: f64 = 1e30;
    point.abs().cmplt(DVec3::splat(FARTHEST)).all()
}

/// The origin for a node's single-precision positions. It is the file's own, which is often a
/// pivot, unless the node is so far from it that this would cost precision.
pub(crate) fn local_origin(points: impl Iterator<Item = DVec3>) -> DVec3 {
    /// Within this many metres, single precision is finer than a micrometre.
    const NEAR: f64 = 8.0;
    let Some(bounds) = Bounds::around(points.map(Into::into)) else { return DVec3::ZERO };
    let middle = DVec3::from(bounds.center());
    if middle.length() > NEAR.max(bounds.diagonal()) { middle } else { DVec3::ZERO }
}

/// The decimal places of a node's coordinates in a file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimals {
    steps_per_unit: f64,
}

impl Decimals {
    /// About as fine as single precision is across `bounds`, and never coarser than a micrometre.
    pub(crate) fn for_box(bounds: &Bounds, frame: Frame) -> Self {
        const RELATIVE_STEP: f64 = 1e-7;
        const LARGEST_STEP: f64 = 1e-6;
        /// The greatest power of ten that a double holds exactly.
        const MOST_PLACES: f64 = 22.0;
        let largest = LARGEST_STEP / frame.unit;
        let step = Some(RELATIVE_STEP * bounds.diagonal()).filter(|step| *step > 0.0);
        let places = -step.unwrap_or(largest).min(largest).log10();
        Self { steps_per_unit: 10_f64.powi(places.ceil().clamp(0.0, MOST_PLACES) as i32) }
    }

    pub(crate) fn round(self, point: DVec3) -> DVec3 {
        // Adding zero turns -0 into 0.
        (point * self.steps_per_unit).round() / self.steps_per_unit + 0.0
    }
}
