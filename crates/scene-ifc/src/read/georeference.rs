//! What a file says of the model as a whole: its header, and its place on a map.
//!
//! The names are those that That Open's importer writes, and that `scene-fragments` reads.

use scene_core::ifc::TRUE_NORTH;
use scene_core::{Crs, Georeference, Property, Scene, Value};

use super::units;
use crate::step::{Entity, Model, Param, Params};

/// The attributes of an `IfcProjectedCRS`, with their names among a system's parameters.
pub(crate) const SYSTEM: [(&str, &str); 5] = [
    ("Description", "description"),
    ("GeodeticDatum", "geodeticDatum"),
    ("VerticalDatum", "verticalDatum"),
    ("MapProjection", "mapProjection"),
    ("MapZone", "mapZone"),
];
pub(crate) const MAP_UNIT: &str = "mapUnit";
/// The same for an `IfcMapConversion`, with the value of each that is left out.
pub(crate) const CONVERSION: [(&str, &str, f64); 6] = [
    ("Eastings", "mapConversion.eastings", 0.0),
    ("Northings", "mapConversion.northings", 0.0),
    ("OrthogonalHeight", "mapConversion.orthogonalHeight", 0.0),
    ("XAxisAbscissa", "mapConversion.xAxisAbscissa", 1.0),
    ("XAxisOrdinate", "mapConversion.xAxisOrdinate", 0.0),
    ("Scale", "mapConversion.scale", 1.0),
];
/// How our writer names itself in the header.
pub(crate) const WRITER: &str = "Sceneport";
/// The scene's properties that come from the header.
pub(crate) const HEADER: [&str; 3] = ["schema", "names", "descriptions"];

/// What a file says of itself and of its place, apart from its project.
#[derive(Debug)]
pub(super) struct Preamble {
    header: [Value; 3],
    crs: Option<Crs>,
    true_north: Option<Value>,
    /// Another program that has saved the file since may have moved the model.
    is_ours: bool,
}

impl Preamble {
    pub(super) fn of(model: &Model<'_>) -> Self {
        let schema = model.stated_schema().map_or_else(|| model.schema().to_string(), Into::into);
        Self {
            header: [
                schema.into(),
                texts(model.header("FILE_NAME")),
                texts(model.header("FILE_DESCRIPTION")),
            ],
            crs: crs(model),
            true_north: true_north(model),
            is_ours: model.header("FILE_NAME").any(|param| param.text().as_deref() == Some(WRITER)),
        }
    }

    /// Returns whether the georeference is complete, as our own writer leaves it.
    pub(super) fn add_to(self, scene: &mut Scene) -> bool {
        let header = HEADER.into_iter().zip(self.header);
        scene.properties.extend(header.map(|(name, value)| Property::new("", name, value)));
        scene.georeference.crs = self.crs;
        let is_project =
            |&root: &scene_core::NodeId| scene[root].category.as_deref() == Some("IFCPROJECT");
        if let Some(project) = scene.roots().iter().copied().find(is_project) {
            scene.name = scene[project].name.clone();
            // Our writer keeps here what a map conversion cannot say exactly.
            let own = Georeference::take_from(&mut scene[project].properties);
            if self.is_ours && !own.is_empty() {
                scene.georeference = own;
                return true;
            }
        }
        scene.properties.extend(self.true_north.map(|north| Property::new("", TRUE_NORTH, north)));
        false
    }
}

/// The strings of a record of the header.
fn texts(record: Params<'_>) -> Value {
    let all = record.flat_map(|param| std::iter::once(param).chain(param.list()));
    Value::List(all.filter_map(Param::text).map(|text| Value::from(&*text)).collect())
}

fn true_north(model: &Model<'_>) -> Option<Value> {
    let north =
        model.all("IfcGeometricRepresentationContext").find_map(|it| it.follow("TrueNorth"))?;
    let [x, y] = north.first::<1>()[0].list().first().map(Param::number);
    let (x, y) = (x?, y?);
    /// Exporters write the Y axis as the sine and cosine of a rounded right angle.
    const ROUNDING: f64 = 1e-9;
    (x.abs() > ROUNDING || y < 0.0).then(|| Value::List(vec![x.into(), y.into()]))
}

fn crs(model: &Model<'_>) -> Option<Crs> {
    let operation = model.all("IfcCoordinateOperation").next();
    let target = operation.and_then(|operation| operation.follow("TargetCRS"));
    let system: Entity<'_> = target.or_else(|| model.all("IfcCoordinateReferenceSystem").next())?;
    let mut crs = Crs::named(system.text("Name").unwrap_or_default());
    let mut add = |name: &str, value: Option<Value>| {
        crs.parameters.extend(value.map(|it| (name.to_owned(), it)));
    };
    for (attribute, name) in SYSTEM {
        add(name, system.get(attribute).text().map(|text| Value::from(&*text)));
    }
    add(MAP_UNIT, system.follow("MapUnit").and_then(units::name).map(Value::from));
    let Some(operation) = operation else { return Some(crs) };
    let number = |attribute: &str| operation.get(attribute).number();
    if operation.is_a("IfcMapConversion") {
        for (attribute, name, default) in CONVERSION {
            add(name, Some(number(attribute).unwrap_or(default).into()));
        }
        for axis in ["X", "Y", "Z"] {
            add(
                &format!("mapConversion.factor{axis}"),
                number(&format!("Factor{axis}")).map(Value::from),
            );
        }
    } else {
        // An `IfcRigidOperation` only shifts: by lengths on a map, and by angles on the globe.
        let shift = ["FirstCoordinate", "SecondCoordinate", "Height"].map(number);
        let on_map = CONVERSION.map(|(_, name, _)| name);
        let on_globe = [
            "rigidOperation.firstCoordinate",
            "rigidOperation.secondCoordinate",
            "rigidOperation.height",
        ];
        let names = if system.is_a("IfcProjectedCRS") { &on_map[..] } else { &on_globe[..] };
        names.iter().zip(shift).for_each(|(name, part)| add(name, part.map(Value::from)));
    }
    Some(crs)
}
