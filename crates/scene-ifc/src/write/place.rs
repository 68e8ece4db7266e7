//! The project's units and coordinate system, and its place on Earth.

use foldhash::HashMap;
use glam::{DAffine3, DVec2, DVec3};
use scene_core::{Anchor, Georeference, PlaceSource, Property, Report};

use super::Output;
use super::products::z_up;
use super::records::{Id, List, Optional, Records, label};
use super::sets::Fields;
use super::values::metres;
use crate::codes;
use crate::read::georeference::{CONVERSION, MAP_UNIT, SYSTEM};
use crate::step::text::{Quoted, Real};

/// The units of every file that we write.
pub(super) const PROJECT_UNITS: [&str; 4] = ["METRE", "SQUARE_METRE", "CUBIC_METRE", "RADIAN"];

/// The entities that every placement and shape refers to.
pub(super) struct Space {
    pub(super) units: Id,
    pub(super) context: Id,
    /// The context of bodies.
    pub(super) body: Id,
    pub(super) origin: Id,
    /// The axes of the origin.
    pub(super) identity: Id,
    /// By their bits.
    directions: HashMap<[u64; 3], Id>,
}

impl Space {
    pub(super) fn add(georeference: &Georeference, output: &mut Output<'_>) -> Self {
        let units = PROJECT_UNITS.map(|name| output.units.get(name, &mut output.records));
        let records = &mut output.records;
        let units = records.add(format_args!("IFCUNITASSIGNMENT({})", List(units)));
        let origin = records.point(DVec3::ZERO);
        let identity = records.add(format_args!("IFCAXIS2PLACEMENT3D({origin},$,$)"));
        let north = Optional(georeference.heading.map(|heading| {
            let (sin, cos) = (-heading).to_radians().sin_cos();
            records.add(format_args!("IFCDIRECTION({})", List([sin + 0.0, cos].map(Real))))
        }));
        let context = records.add(format_args!(
            "IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,{identity},{north})"
        ));
        let body = records.add(format_args!(
            "IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,{context},$,.MODEL_VIEW.,$)"
        ));
        if !georeference.is_empty() {
            output.report.record(codes::MAP_RESTATED, "");
        }
        if georeference.crs.is_some() || !georeference.to_world().is_identity() {
            add_map_conversion(georeference, context, output);
        }
        Self { units, context, body, origin, identity, directions: HashMap::default() }
    }

    /// A direction, or `$` if it is the one that goes without saying.
    pub(super) fn direction(
        &mut self,
        direction: DVec3,
        default: DVec3,
        records: &mut Records,
    ) -> Optional<Id> {
        let known = self.directions.entry(direction.to_array().map(f64::to_bits));
        Optional(
            (direction != default).then(|| *known.or_insert_with(|| records.direction(direction))),
        )
    }

    pub(super) fn point(&self, point: DVec3, records: &mut Records) -> Id {
        if point == DVec3::ZERO { self.origin } else { records.point(point) }
    }

    /// The `IfcAxis2Placement3D` of a rigid frame.
    pub(super) fn axes(&mut self, frame: &DAffine3, records: &mut Records) -> Id {
        if *frame == DAffine3::IDENTITY {
            return self.identity;
        }
        // Either both directions are given, or neither.
        let is_turned = frame.matrix3 != glam::DMat3::IDENTITY;
        let [z, x] = [frame.matrix3.z_axis, frame.matrix3.x_axis]
            .map(|axis| self.direction(axis, if is_turned { DVec3::ZERO } else { axis }, records));
        let location = self.point(frame.translation, records);
        records.add(format_args!("IFCAXIS2PLACEMENT3D({location},{z},{x})"))
    }
}

/// From the scene's coordinates to the map's.
fn add_map_conversion(georeference: &Georeference, context: Id, output: &mut Output<'_>) {
    let crs = georeference.crs.as_ref();
    let parameter = |name: &str| crs?.parameter(name);
    let stated_unit = parameter(MAP_UNIT).and_then(|unit| unit.as_str());
    let (unit, unit_size) =
        stated_unit.and_then(|unit| Some((unit, metres(unit)?))).unwrap_or(("METRE", 1.0));
    let unit = output.units.get(unit, &mut output.records);
    let name = Quoted(crs.map_or("Unknown", |crs| &crs.name));
    let [description, datum, heights, projection, zone] =
        SYSTEM.map(|(_, name)| label(parameter(name).and_then(|value| value.as_str())));
    let system = output.records.add(format_args!(
        "IFCPROJECTEDCRS({name},{description},{datum},{heights},{projection},{zone},{unit})"
    ));
    let origin = z_up(georeference.origin) / unit_size;
    let (place, axis, factor) = match georeference.map_conversion {
        Some(known) => (origin, DVec2::from_angle(known.rotation.to_radians()), known.scale),
        None => {
            // Files of the first layout carry a conversion as text, which has not been applied.
            let [east, north, height, abscissa, ordinate, _] =
                CONVERSION.map(|(_, name, default)| {
                    let stated = parameter(name).and_then(|value| value.as_f64());
                    stated.filter(|number| number.is_finite()).unwrap_or(default)
                });
            let axis = DVec2::new(abscissa, ordinate).normalize_or(DVec2::X);
            let step = axis.rotate(origin.truncate()).extend(origin.z);
            (DVec3::new(east, north, height) + step, axis, 1.0)
        }
    };
    let place = if place.is_finite() { place } else { DVec3::ZERO };
    let [east, north, height, abscissa, ordinate, scale] =
        [place.x, place.y, place.z, axis.x, axis.y, factor / unit_size].map(Real);
    output.records.add(format_args!(
        "IFCMAPCONVERSION({context},{system},{east},{north},{height},{abscissa},{ordinate},{scale})"
    ));
}

/// Puts the place on the globe of a site that stands at `point` in its attributes. What the site says
/// itself stays, unless the model has been placed by hand since.
pub(super) fn place_site(
    georeference: &Georeference,
    point: DVec3,
    properties: &mut Vec<&Property>,
    site: &mut Fields,
    report: &mut Report,
) {
    let is_position = |property: &&Property| {
        property.group.is_empty()
            && matches!(&*property.name, "RefLatitude" | "RefLongitude" | "RefElevation")
    };
    let is_stated =
        properties.iter().filter(|it| is_position(it)).any(|it| &*it.name == "RefLatitude");
    let point = [point.x, point.z, 0.0 - point.y];
    let Some(anchor) = georeference.shifted(point, point).anchor else { return };
    if !is_stated || georeference.source == Some(PlaceSource::Hand) {
        if properties.iter().any(is_position) {
            report.record(codes::SITE_RESTATED, "");
        }
        properties.retain(|property| !is_position(property));
        put_anchor(anchor, site);
    }
}

fn put_anchor(anchor: Anchor, site: &mut Fields) {
    const MILLIONTHS_A_SECOND: i64 = 1_000_000;
    let compound = |degrees: f64| {
        let millionths = (degrees * 3600.0 * MILLIONTHS_A_SECOND as f64).round() as i64;
        let seconds = millionths / MILLIONTHS_A_SECOND;
        List([seconds / 3600, seconds / 60 % 60, seconds % 60, millionths % MILLIONTHS_A_SECOND])
    };
    site.put("RefLatitude", compound(anchor.latitude));
    site.put("RefLongitude", compound(anchor.longitude));
    site.put("RefElevation", Real(anchor.altitude));
}
