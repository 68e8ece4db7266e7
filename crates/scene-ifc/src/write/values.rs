//! Values and units as IFC types them.

use foldhash::HashMap;
use scene_core::ifc::{self, SiUnit};
use scene_core::{Property, Text, Value};

use super::records::{Id, List, Optional, Records};
use crate::schema::{Attribute, Base, Type};
use crate::step::text::{Quoted, Real};

/// The most letters in an `IfcLabel` or `IfcIdentifier`.
const MAX_LABEL: usize = 255;

/// Each measure that can be a quantity, with the quantity's class and the type of its unit.
pub(crate) const QUANTITIES: [(&str, &str, &str); 6] = [
    ("IFCLENGTHMEASURE", "IFCQUANTITYLENGTH", "LENGTHUNIT"),
    ("IFCAREAMEASURE", "IFCQUANTITYAREA", "AREAUNIT"),
    ("IFCVOLUMEMEASURE", "IFCQUANTITYVOLUME", "VOLUMEUNIT"),
    ("IFCCOUNTMEASURE", "IFCQUANTITYCOUNT", ""),
    ("IFCMASSMEASURE", "IFCQUANTITYWEIGHT", "MASSUNIT"),
    ("IFCTIMEMEASURE", "IFCQUANTITYTIME", "TIMEUNIT"),
];

/// The units that IFC names besides the SI's, each as a multiple of one of those.
const CONVERSIONS: [(&str, f64, &str); 14] = [
    ("INCH", 0.0254, "METRE"),
    ("FOOT", 0.3048, "METRE"),
    ("YARD", 0.9144, "METRE"),
    ("MILE", 1609.344, "METRE"),
    ("SQUARE INCH", 0.000_645_16, "SQUARE_METRE"),
    ("SQUARE FOOT", 0.092_903_04, "SQUARE_METRE"),
    ("CUBIC INCH", 0.000_016_387_064, "CUBIC_METRE"),
    ("CUBIC FOOT", 0.028_316_846_592, "CUBIC_METRE"),
    ("CUBIC YARD", 0.764_554_857_984, "CUBIC_METRE"),
    ("DEGREE", std::f64::consts::PI / 180.0, "RADIAN"),
    ("POUND", 0.453_592_37, "KILOGRAM"),
    ("MINUTE", 60.0, "SECOND"),
    ("HOUR", 3600.0, "SECOND"),
    ("DAY", 86_400.0, "SECOND"),
];

/// A unit as a multiple of an SI unit, if it is one that we know.
pub(crate) fn in_si(name: &str) -> Option<(f64, SiUnit)> {
    match CONVERSIONS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name)) {
        Some(&(_, factor, base)) => Some((factor, SiUnit::parse(base)?)),
        None => Some((1.0, SiUnit::parse(name)?)),
    }
}

/// How many metres a unit is, if it is one of length.
pub(crate) fn metres(unit: &str) -> Option<f64> {
    in_si(unit).filter(|(_, base)| base.name == "METRE").map(|(factor, base)| factor * base.factor)
}

/// The units that have been written, by name.
#[derive(Default)]
pub(crate) struct UnitRecords(HashMap<Text, Id>);

impl UnitRecords {
    pub(crate) fn get(&mut self, name: &str, records: &mut Records) -> Id {
        if let Some(&known) = self.0.get(name) {
            return known;
        }
        let id = match in_si(name) {
            Some((1.0, SiUnit { prefix, name, unit_type, .. })) => {
                let prefix = Optional(prefix.map(|prefix| format!(".{prefix}.")));
                records.add(format_args!("IFCSIUNIT(*,.{unit_type}.,{prefix},.{name}.)"))
            }
            Some((factor, base)) => {
                let exponents = match base.name {
                    "METRE" => "1,0,0",
                    "SQUARE_METRE" => "2,0,0",
                    "CUBIC_METRE" => "3,0,0",
                    "GRAM" => "0,1,0",
                    "SECOND" => "0,0,1",
                    _ => "0,0,0",
                };
                let dimensions =
                    records.add(format_args!("IFCDIMENSIONALEXPONENTS({exponents},0,0,0,0)"));
                let unit =
                    self.get(&format!("{}{}", base.prefix.unwrap_or_default(), base.name), records);
                let size = records
                    .add(format_args!("IFCMEASUREWITHUNIT(IFCREAL({}),{unit})", Real(factor)));
                let (kind, name) = (base.unit_type, Quoted(name));
                records.add(format_args!(
                    "IFCCONVERSIONBASEDUNIT({dimensions},.{kind}.,{name},{size})"
                ))
            }
            None => {
                let dimensions = records.add("IFCDIMENSIONALEXPONENTS(0,0,0,0,0,0,0)");
                let name = Quoted(name);
                records
                    .add(format_args!("IFCCONTEXTDEPENDENTUNIT({dimensions},.USERDEFINED.,{name})"))
            }
        };
        *self.0.entry(name.into()).or_insert(id)
    }
}

/// Whether a number is within what a type's rule allows.
fn is_in_range(number: f64, type_name: &str) -> bool {
    match type_name {
        "IFCNONNEGATIVELENGTHMEASURE" => number >= 0.0,
        "IFCNORMALISEDRATIOMEASURE" => (0.0..=1.0).contains(&number),
        "IFCPHMEASURE" => (0.0..=14.0).contains(&number),
        "IFCHEATINGVALUEMEASURE" => number > 0.0,
        _ => number > 0.0 || !type_name.starts_with("IFCPOSITIVE"),
    }
}

/// Whether degrees, minutes, seconds and perhaps millionths are an angle as IFC allows it.
fn is_compound_angle(parts: &[Value]) -> bool {
    const BOUNDS: [f64; 4] = [f64::INFINITY, 60.0, 60.0, 1e6];
    let all = |holds: fn(f64, f64) -> bool| {
        parts
            .iter()
            .zip(BOUNDS)
            .all(|(part, bound)| matches!(*part, Value::Integer(it) if holds(it as f64, bound)))
    };
    (3..=4).contains(&parts.len())
        && (all(|part, bound| (0.0..bound).contains(&part))
            || all(|part, bound| (0.0..bound).contains(&-part)))
}

/// A value as one of a defined type, without the type's name, if it can be one.
pub(crate) fn spelt(value: &Value, type_name: &str) -> Option<String> {
    let known = Type::named(type_name)?;
    let is_short = |text: &str| {
        !matches!(type_name, "IFCLABEL" | "IFCIDENTIFIER") || text.chars().count() <= MAX_LABEL
    };
    if value.as_f64().is_some_and(|number| !number.is_finite() || !is_in_range(number, type_name)) {
        return None;
    }
    Some(match (known.base, value) {
        (Base::Text, _) => Quoted(value.as_str().filter(|text| is_short(text))?).to_string(),
        (Base::Integer | Base::Number, Value::Integer(number)) => number.to_string(),
        (Base::Real | Base::Number, Value::Real(number)) => Real(*number).to_string(),
        (Base::Real, &Value::Integer(number)) if number as f64 as i128 == number.into() => {
            Real(number as f64).to_string()
        }
        (Base::Boolean | Base::Logical, Value::Boolean(truth)) => {
            if *truth { ".T." } else { ".F." }.into()
        }
        (Base::Logical, Value::Text(text)) if &**text == "UNKNOWN" => ".U.".into(),
        (Base::Enumeration, Value::Text(item)) if known.has_item(item) => format!(".{item}."),
        (Base::List, Value::List(parts))
            if type_name == "IFCCOMPOUNDPLANEANGLEMEASURE" && is_compound_angle(parts) =>
        {
            List(parts).to_string()
        }
        _ => return None,
    })
}

/// A property as an attribute of a file whose unit of length is so many metres, if it can be that.
pub(crate) fn as_attribute(
    property: &Property,
    attribute: &Attribute,
    length_unit: f64,
) -> Option<String> {
    let type_name = attribute.type_name.to_ascii_uppercase();
    match property.unit.as_deref() {
        _ if attribute.is_list || attribute.name == "GlobalId" => None,
        None => spelt(&property.value, &type_name),
        Some(unit) if ifc::measured_kind(&type_name) == Some("LENGTH") => {
            // Dividing by a thousand gives the short decimal that multiplying by its inverse misses.
            let per_unit = length_unit / metres(unit)?;
            spelt(&(property.value.as_f64()? / per_unit).into(), &type_name)
        }
        Some(_) => None,
    }
}

/// A property's value in IFC's terms.
pub(crate) struct Typed {
    pub(crate) type_name: String,
    /// Each value without its type's name. There is none for null.
    pub(crate) values: Vec<String>,
    pub(crate) is_list: bool,
    /// Whether IFC has nothing like the value, so that it has become text.
    pub(crate) is_approximate: bool,
}

impl Typed {
    /// Under the property's own type if that is `allowed` and can hold it, else under a plain one.
    pub(crate) fn new(property: &Property, allowed: impl Fn(&str) -> bool) -> Self {
        let value = &property.value;
        let under = |type_name: &str| {
            let (values, is_list) = match (value, spelt(value, type_name)) {
                (Value::Null, _) => (Vec::new(), false),
                (_, Some(only)) => (vec![only], false),
                (Value::List(items), None) if !items.is_empty() => {
                    (items.iter().map(|item| spelt(item, type_name)).collect::<Option<_>>()?, true)
                }
                _ => return None,
            };
            Some(Self { type_name: type_name.to_owned(), values, is_list, is_approximate: false })
        };
        let own = Some(ifc::type_name(property).to_ascii_uppercase());
        let own = own.filter(|name| Type::named(name).is_some_and(Type::is_value) && allowed(name));
        let plain = ["IFCLABEL", "IFCTEXT", "IFCINTEGER", "IFCREAL", "IFCBOOLEAN"];
        own.as_deref().into_iter().chain(plain).find_map(under).unwrap_or_else(|| {
            let text = if let Value::List(_) = value { value.to_json() } else { value.to_string() };
            let values = vec![Quoted(&text).to_string()];
            Self { type_name: "IFCTEXT".into(), values, is_list: false, is_approximate: true }
        })
    }

    /// The parameter that holds the value or the list, with the type's name on each.
    pub(crate) fn param(&self) -> String {
        let mut named = self.values.iter().map(|value| format!("{}({value})", self.type_name));
        if self.is_list { List(named).to_string() } else { Optional(named.next()).to_string() }
    }

    /// The class of quantity that can hold it in this unit.
    pub(crate) fn quantity_class(&self, unit: Option<&str>) -> Option<&'static str> {
        let &(_, class, unit_type) =
            QUANTITIES.iter().find(|(measure, ..)| *measure == self.type_name)?;
        let has_its_unit =
            unit.is_none_or(|unit| in_si(unit).is_some_and(|(_, si)| si.unit_type == unit_type));
        let is_amount =
            matches!(&self.values[..], [only] if !self.is_list && !only.starts_with('-'));
        (has_its_unit && is_amount).then_some(class)
    }

    /// The class of property that can hold it.
    pub(crate) fn property_class(&self) -> &'static str {
        if self.is_list { "IFCPROPERTYLISTVALUE" } else { "IFCPROPERTYSINGLEVALUE" }
    }
}

/// Whether exporters give this name to sets of quantities.
pub(crate) fn names_quantities(group: &str) -> bool {
    group.starts_with("Qto_") || group.ends_with("Quantities")
}
