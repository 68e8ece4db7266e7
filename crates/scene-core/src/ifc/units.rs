//! The names of units, and which unit a measure has.

use foldhash::HashMap;

use super::{related, text};
use crate::{Definition, DefinitionId, Property, Scene, Text};

/// Each prefix with its power of ten.
#[rustfmt::skip]
const PREFIXES: [(&str, i32); 16] = [
    ("EXA", 18), ("PETA", 15), ("TERA", 12), ("GIGA", 9), ("MEGA", 6), ("KILO", 3), ("HECTO", 2),
    ("DECA", 1), ("DECI", -1), ("CENTI", -2), ("MILLI", -3), ("MICRO", -6), ("NANO", -9),
    ("PICO", -12), ("FEMTO", -15), ("ATTO", -18),
];

/// Each `IfcSIUnitName` with the `IfcUnitEnum` that it measures.
#[rustfmt::skip]
const NAMES: [(&str, &str); 30] = [
    ("METRE", "LENGTHUNIT"), ("SQUARE_METRE", "AREAUNIT"), ("CUBIC_METRE", "VOLUMEUNIT"),
    ("GRAM", "MASSUNIT"), ("SECOND", "TIMEUNIT"), ("RADIAN", "PLANEANGLEUNIT"),
    ("STERADIAN", "SOLIDANGLEUNIT"), ("KELVIN", "THERMODYNAMICTEMPERATUREUNIT"),
    ("DEGREE_CELSIUS", "THERMODYNAMICTEMPERATUREUNIT"), ("AMPERE", "ELECTRICCURRENTUNIT"),
    ("VOLT", "ELECTRICVOLTAGEUNIT"), ("OHM", "ELECTRICRESISTANCEUNIT"),
    ("SIEMENS", "ELECTRICCONDUCTANCEUNIT"), ("FARAD", "ELECTRICCAPACITANCEUNIT"),
    ("COULOMB", "ELECTRICCHARGEUNIT"), ("HENRY", "INDUCTANCEUNIT"), ("WATT", "POWERUNIT"),
    ("JOULE", "ENERGYUNIT"), ("NEWTON", "FORCEUNIT"), ("PASCAL", "PRESSUREUNIT"),
    ("HERTZ", "FREQUENCYUNIT"), ("LUX", "ILLUMINANCEUNIT"), ("LUMEN", "LUMINOUSFLUXUNIT"),
    ("CANDELA", "LUMINOUSINTENSITYUNIT"), ("MOLE", "AMOUNTOFSUBSTANCEUNIT"),
    ("TESLA", "MAGNETICFLUXDENSITYUNIT"), ("WEBER", "MAGNETICFLUXUNIT"),
    ("BECQUEREL", "RADIOACTIVITYUNIT"), ("GRAY", "ABSORBEDDOSEUNIT"),
    ("SIEVERT", "DOSEEQUIVALENTUNIT"),
];

/// The words that stand before a prefix, with the power to which they raise it.
const POWERS: [(&str, i32); 2] = [("SQUARE_", 2), ("CUBIC_", 3)];

/// The link from a project to its units.
pub(super) const IN_CONTEXT: &str = "UnitsInContext";

/// The name of the unit of elevations.
const METRE: &str = "METRE";

/// An `IfcSIUnit`.
///
/// ```
/// let unit = scene_core::ifc::SiUnit::parse("SQUARE_MILLIMETRE").unwrap();
/// assert_eq!((unit.prefix, unit.name, unit.unit_type), (Some("MILLI"), "SQUARE_METRE", "AREAUNIT"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SiUnit {
    /// Such as `MILLI`.
    pub prefix: Option<&'static str>,
    /// Such as `SQUARE_METRE`.
    pub name: &'static str,
    /// Such as `AREAUNIT`.
    pub unit_type: &'static str,
    /// How many of the unit without its prefix it makes: 1e-6 for a square millimetre.
    pub factor: f64,
}

impl SiUnit {
    /// Reads a unit as [`Property::unit`] spells it.
    pub fn parse(spelt: &str) -> Option<Self> {
        let (word, power, rest) = split_power(spelt);
        let prefix = PREFIXES.iter().find(|(prefix, _)| rest.starts_with(prefix));
        let base = &rest[prefix.map_or(0, |(prefix, _)| prefix.len())..];
        let &(name, unit_type) =
            NAMES.iter().find(|(name, _)| name.strip_prefix(word) == Some(base))?;
        let factor = 10f64.powi(power * prefix.map_or(0, |&(_, exponent)| exponent));
        Some(Self { prefix: prefix.map(|&(prefix, _)| prefix), name, unit_type, factor })
    }
}

fn split_power(name: &str) -> (&'static str, i32, &str) {
    let found =
        POWERS.iter().find_map(|&(word, power)| Some((word, power, name.strip_prefix(word)?)));
    found.unwrap_or(("", 1, name))
}

/// The kind of unit that a measure has, without the ending `UNIT`: `LENGTH` for
/// `IFCPOSITIVELENGTHMEASURE`.
pub fn measured_kind(type_name: &str) -> Option<&str> {
    let kind = type_name.strip_suffix("MEASURE")?.strip_prefix("IFC")?;
    Some(match kind.trim_start_matches("POSITIVE").trim_start_matches("NONNEGATIVE") {
        "THERMALCONDUCTIVITY" => "THERMALCONDUCTANCE",
        "SECTIONALAREAINTEGRAL" => "SECTIONAREAINTEGRAL",
        kind => kind,
    })
}

/// A unit's name, unless the file does not say enough of it.
pub(super) fn name_of(unit: &Definition, definitions: &[Definition]) -> Option<String> {
    if let Some(name) = simple_name(unit) {
        return Some(name);
    }
    // No real derived unit has more parts than there are base units, and some to spare.
    const MAX_FACTORS: usize = 16;
    let mut above = Vec::new();
    let mut below = Vec::new();
    for element in related(&unit.links, "Elements", definitions).take(MAX_FACTORS) {
        let name = simple_name(related(&element.links, "Unit", definitions).next()?)?;
        let exponent = super::attribute_of(element, "Exponent")?.value.as_f64()?;
        let factor =
            if exponent.abs() == 1.0 { name } else { format!("{name}^{}", exponent.abs()) };
        if exponent < 0.0 { below.push(factor) } else { above.push(factor) }
    }
    let numerator = if above.is_empty() { "1".to_owned() } else { above.join("*") };
    match &below[..] {
        [] => (!above.is_empty()).then_some(numerator),
        [only] => Some(format!("{numerator}/{only}")),
        _ => Some(format!("{numerator}/({})", below.join("*"))),
    }
}

fn simple_name(unit: &Definition) -> Option<String> {
    let name = unit.name.as_deref().filter(|name| !name.is_empty()).or(text(unit, "Currency"))?;
    let (word, _, base) = split_power(name);
    Some(format!("{word}{}{base}", text(unit, "Prefix").unwrap_or_default()))
}

/// The units of the scene, or else of its first project, or else the first that there are.
pub(super) fn assignment(scene: &Scene, definitions: &[Definition]) -> Option<DefinitionId> {
    let links = scene.links.iter().chain(scene.nodes.iter().flat_map(|node| &node.links));
    let linked = links.filter(|link| &*link.name == IN_CONTEXT).map(|link| link.to);
    let mut candidates = linked.chain((0..definitions.len()).map(DefinitionId::new));
    candidates.find(|id| definitions[id.index()].category.as_deref() == Some("IFCUNITASSIGNMENT"))
}

/// A model's units: the one that a measure has unless it names its own.
#[derive(Clone, Debug, Default)]
pub struct Units {
    /// By [`measured_kind`].
    by_kind: HashMap<String, Text>,
    /// Set if the model assigns units at all. Older importers assign none, and leave elevations in
    /// the unit of their source.
    metre: Option<Text>,
}

impl Units {
    /// Those that a scene's definitions assign. The scene must pass [`Scene::check`].
    pub fn of_scene(scene: &Scene) -> Self {
        Self::of(assignment(scene, &scene.definitions), &scene.definitions)
    }

    pub(super) fn of(assignment: Option<DefinitionId>, definitions: &[Definition]) -> Self {
        let Some(assignment) = assignment.map(|id| &definitions[id.index()]) else {
            return Self::default();
        };
        let entry = |unit: &Definition| {
            let kind = match text(unit, "Currency") {
                Some(_) => "MONETARY",
                None => text(unit, "UnitType")?.trim_end_matches("UNIT"),
            };
            Some((kind.to_owned(), name_of(unit, definitions)?.into()))
        };
        Self::assigned(related(&assignment.links, "Units", definitions).filter_map(entry))
    }

    /// The units of a model that assigns these, each after its [`measured_kind`].
    pub fn assigned(units: impl IntoIterator<Item = (String, Text)>) -> Self {
        Self { by_kind: units.into_iter().collect(), metre: Some(METRE.into()) }
    }

    /// Whether the model assigns units.
    pub fn is_assigned(&self) -> bool {
        self.metre.is_some()
    }

    /// The unit of a value of a type such as `IFCLENGTHMEASURE`.
    pub fn of_type(&self, type_name: Option<&str>) -> Option<&Text> {
        self.by_kind.get(measured_kind(type_name?)?)
    }

    /// The unit of an attribute of an entity. Elevations of storeys and sites are in metres.
    pub fn of_attribute(&self, category: Option<&str>, attribute: &Property) -> Option<&Text> {
        if Self::is_elevation(category, attribute) {
            self.metre.as_ref()
        } else {
            self.of_type(attribute.source_type.as_deref())
        }
    }

    /// Whether the attribute is one of the two that are in metres whatever the model's unit.
    pub fn is_elevation(category: Option<&str>, attribute: &Property) -> bool {
        matches!(
            (category, &*attribute.name),
            (Some("IFCBUILDINGSTOREY"), "Elevation") | (Some("IFCSITE"), "RefElevation")
        )
    }
}
