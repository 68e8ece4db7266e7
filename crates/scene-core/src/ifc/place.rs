//! Taking a model's place from the best of what its file says.

use super::{SiUnit, Site, Units, true_heading};
use crate::georeference::{
    CONVERSION_FIELDS, CONVERSION_PREFIX, MAP_UNIT, SITE_REACH, horizontal_distance,
};
use crate::{Anchor, Crs, MapConversion, PlaceSource, Report, Scene, Value, codes};

const FOOT: f64 = 0.3048;
const SURVEY_FOOT: f64 = 1200.0 / 3937.0;
const INCH: f64 = 0.0254;
const MILLIMETRE: f64 = 0.001;

/// Within this many metres, the zero of the model's own coordinates serves as the scene's origin.
const NEAR_ZERO: f64 = 1000.0;

/// No map has a larger easting, its zone's number included, or a larger northing, in metres.
const MAP_EXTENT: [f64; 2] = [6.5e7, 2.1e7];
/// The scale factors of survey grids are within this share of 1.
const GRID_SCALE: f64 = 0.02;
/// A Mercator map stretches by up to this, where people build.
const MAX_STRETCH: f64 = 4.0;

/// The metres in a unit of length, by any of the names that exporters give it.
pub fn metres_in(unit: &str) -> Option<f64> {
    let name = unit.trim().trim_matches('.').to_ascii_uppercase().replace("METER", "METRE");
    let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
    let si = SiUnit::parse(name.trim_end_matches('S')).filter(|unit| unit.name == "METRE");
    si.map(|unit| unit.factor).or(match name.as_str() {
        _ if has(&["SQUARE", "CUBIC"]) => None,
        _ if has(&["FOOT", "FEET", "FT"]) => {
            Some(if has(&["US", "SURVEY"]) { SURVEY_FOOT } else { FOOT })
        }
        "INCH" | "INCHES" | "IN" => Some(INCH),
        "M" => Some(1.0),
        "CM" => Some(0.01),
        "MM" => Some(MILLIMETRE),
        _ => None,
    })
}

/// Places a scene by what its file says, and notes which source won. The point of a map conversion
/// becomes the scene's origin if it is near, and the geometry is neither turned nor scaled.
///
/// Call it last in a reader, with the origin in the model's own coordinates and the file's system
/// and map conversion in the [parameters](Crs::parameters). From the most exact, the sources are:
/// the map conversion; the set `ePSet_MapConversion`; coordinates that are those of a named system;
/// a rigid operation; and the site's latitude and longitude with true north.
pub fn place(scene: &mut Scene, units: &Units, report: &mut Report) {
    let project_unit = units.of_type(Some("IFCLENGTHMEASURE")).and_then(|name| metres_in(name));
    let mut read = |crs: &Crs| read_conversion(crs, project_unit, report);
    let stated = scene.georeference.crs.as_ref().and_then(&mut read);
    let from_sets = system_of_sets(scene);
    let in_sets = from_sets.as_ref().and_then(&mut read);
    if stated.zip(in_sets).is_some_and(|(first, second)| disagree(&first, &second)) {
        report.record(codes::SOURCES_DISAGREE, "the map conversion and ePSet_MapConversion");
    }
    if stated.is_none() && (in_sets.is_some() || scene.georeference.crs.is_none()) {
        let named = scene.georeference.crs.take().map(|crs| crs.name).unwrap_or_default();
        scene.georeference.crs =
            from_sets.map(|crs| if crs.name.is_empty() { Crs { name: named, ..crs } } else { crs });
    }
    let source = if let Some(conversion) = stated.or(in_sets) {
        let zero = scene.georeference.origin.map(|part| 0.0 - part);
        scene.georeference.apply_conversion(conversion);
        if zero != [0.0; 3] && horizontal_distance(zero) < NEAR_ZERO {
            scene.shift_origin(zero);
            scene.georeference.origin = conversion.position;
        }
        Some(if stated.is_some() { PlaceSource::MapConversion } else { PlaceSource::PropertySet })
    } else if scene.georeference.anchor.is_some() {
        None
    } else if scene.georeference.crs.is_some() && scene.has_map_coordinates() {
        Some(PlaceSource::MapCoordinates)
    } else {
        place_on_globe(scene)
    };
    scene.georeference.source = source;
    source.into_iter().for_each(|source| report.record(codes::PLACED, source));
}

fn place_on_globe(scene: &mut Scene) -> Option<PlaceSource> {
    let site = Site::of(scene);
    let heading = true_heading(scene);
    let place = &mut scene.georeference;
    place.heading = heading;
    if let Some(position) = place.crs.as_ref().and_then(rigid_operation) {
        place.anchor_point(place.origin.map(|part| 0.0 - part), position);
        return Some(PlaceSource::RigidOperation);
    }
    let site = site?;
    place.anchor_point(site.point, site.position);
    Some(PlaceSource::Site)
}

fn rigid_operation(crs: &Crs) -> Option<Anchor> {
    let number = |name: &str| crs.parameter(&format!("rigidOperation.{name}"))?.as_f64();
    let (longitude, latitude) = (number("firstCoordinate")?, number("secondCoordinate")?);
    Some(Anchor { longitude, latitude, altitude: number("height").unwrap_or_default() })
        .filter(Anchor::is_on_globe)
}

fn disagree(first: &MapConversion, second: &MapConversion) -> bool {
    /// The two may differ by this many metres at this many from the zero.
    const TOLERANCE: [f64; 2] = [0.01, 100.0];
    [[0.0; 3], [TOLERANCE[1], 0.0, 0.0]].into_iter().any(|point| {
        let [one, other] = [first, second].map(|conversion| conversion.to_transform().apply(point));
        (0..3).any(|axis| (one[axis] - other[axis]).abs() > TOLERANCE[0])
    })
}

/// What IFC2X3's sets on the project or a site say, with parameters named as for IFC4.
fn system_of_sets(scene: &Scene) -> Option<Crs> {
    let is_owner = |category: &str| matches!(category, "IFCPROJECT" | "IFCSITE");
    let owners = scene.nodes.iter().filter(|node| node.category.as_deref().is_some_and(is_owner));
    let mut crs = Crs::default();
    for property in
        owners.flat_map(|node| &node.properties).filter(|found| found.value != Value::Null)
    {
        let in_set = |name: &str| property.group.eq_ignore_ascii_case(name);
        let known = |names: &[&'static str]| {
            names.iter().copied().find(|name| property.name.eq_ignore_ascii_case(name))
        };
        let system =
            ["description", "geodeticDatum", "verticalDatum", "mapProjection", "mapZone", MAP_UNIT];
        let name = if in_set("ePSet_MapConversion") {
            known(&CONVERSION_FIELDS).map(|field| format!("{CONVERSION_PREFIX}{field}"))
        } else if in_set("ePSet_ProjectedCRS") {
            if crs.name.is_empty() && known(&["name"]).is_some() {
                crs.name = property.value.to_string();
            }
            known(&system).map(str::to_owned)
        } else {
            None
        };
        let new = name.filter(|name| crs.parameter(name).is_none());
        crs.parameters.extend(new.map(|name| (name, property.value.clone())));
    }
    (crs != Crs::default()).then_some(crs)
}

/// The conversion among a system's parameters, unless it is only the placeholder that moves nothing.
fn read_conversion(
    crs: &Crs,
    project_unit: Option<f64>,
    report: &mut Report,
) -> Option<MapConversion> {
    let mut is_readable = true;
    let mut number = |field: &str| {
        let value = crs.parameter(&format!("{CONVERSION_PREFIX}{field}"))?;
        let typed = || value.as_str()?.trim().replace(',', ".").parse().ok();
        let number = value.as_f64().or_else(typed).filter(|number: &f64| number.is_finite());
        is_readable &= number.is_some();
        number
    };
    let [east, north, height, abscissa, ordinate, scale] = CONVERSION_FIELDS.map(&mut number);
    let [along, across, up] =
        ["factorX", "factorY", "factorZ"].map(|field| number(field).unwrap_or(1.0));
    let [east, north, height] = [east, north, height].map(Option::unwrap_or_default);
    let rotation = ordinate.unwrap_or(0.0).atan2(abscissa.unwrap_or(1.0)).to_degrees();
    let unit = map_unit(crs, [east, north], scale, project_unit, report).filter(|_| is_readable);
    let Some(unit) = unit else {
        report.record(codes::BAD_CONVERSION, &crs.name);
        return None;
    };
    if [east, north, height, rotation] == [0.0; 4] {
        return None;
    }
    if along != across || along != up {
        report.record(codes::UNEQUAL_FACTORS, &crs.name);
    }
    let ratio = project_unit.map(|project_unit| project_unit / unit);
    let scale = scale.map_or(1.0, |stated| scale_factor(stated * along, ratio, report));
    Some(MapConversion {
        position: [east, height, 0.0 - north].map(|part| part * unit),
        rotation,
        scale,
        unit,
    })
}

/// The metres in the unit of the eastings and northings, unless none puts them on Earth.
fn map_unit(
    crs: &Crs,
    position: [f64; 2],
    scale: Option<f64>,
    project_unit: Option<f64>,
    report: &mut Report,
) -> Option<f64> {
    let name = crs.parameter(MAP_UNIT).and_then(Value::as_str).filter(|name| !name.is_empty());
    let named = name.and_then(metres_in);
    if let (Some(name), None) = (name, named) {
        report.record(codes::UNKNOWN_MAP_UNIT, name);
    }
    // IFC says that the project's unit stands in. But exporters write metres beside millimetres, and
    // a scale that turns the project's unit into metres says the same.
    let stands_in =
        |&unit: &f64| unit > FOOT / 2.0 && !scale.is_some_and(|scale| is_near(scale, unit));
    let expected = named.or(project_unit.filter(stands_in)).unwrap_or(1.0);
    // That Open's importer leaves out the prefix of a millimetre.
    let candidates = [Some(expected), project_unit, Some(MILLIMETRE)].into_iter().flatten();
    let is_on_earth =
        |unit: &f64| (0..2).all(|axis| (position[axis] * unit).abs() < MAP_EXTENT[axis]);
    let unit = candidates.into_iter().find(is_on_earth)?;
    if named.is_some_and(|named| named != unit) {
        report.record(codes::MAP_UNIT_REPAIRED, &crs.name);
    }
    Some(unit)
}

fn is_near(number: f64, target: f64) -> bool {
    (number / target - 1.0).abs() < GRID_SCALE
}

/// What is left of a stated scale without the change of unit, which the geometry has had already.
///
/// It should hold `ratio`, the map units in one of the project's. Exporters also leave that out,
/// invert it, or take the map for metres.
fn scale_factor(stated: f64, ratio: Option<f64>, report: &mut Report) -> f64 {
    let usual = [1.0, MILLIMETRE, 0.01, 0.1, FOOT, INCH, INCH / FOOT, MILLIMETRE / FOOT];
    let candidates = ratio.into_iter().chain(usual).flat_map(|ratio| [ratio, ratio.recip()]);
    if let Some(found) = candidates.into_iter().find(|&ratio| is_near(stated, ratio)) {
        if ratio.is_some_and(|ratio| !is_near(found, ratio)) {
            report.record(codes::SCALE_REPAIRED, stated);
        }
        // What is left of a rounded ratio is no scale factor.
        const ROUNDING: f64 = 1e-9;
        return Some(stated / found)
            .filter(|factor| (factor - 1.0).abs() > ROUNDING)
            .unwrap_or(1.0);
    }
    let factor = stated / ratio.unwrap_or(1.0);
    let is_credible = (MAX_STRETCH.recip()..MAX_STRETCH).contains(&factor);
    report.record(if is_credible { codes::ODD_SCALE } else { codes::SCALE_REPAIRED }, stated);
    if is_credible { factor } else { 1.0 }
}

impl Scene {
    /// Whether the model lies so far from the world's zero that its coordinates must be a map's.
    pub fn has_map_coordinates(&self) -> bool {
        horizontal_distance(self.georeference.to_world().apply(self.middle())) > SITE_REACH
    }
}
