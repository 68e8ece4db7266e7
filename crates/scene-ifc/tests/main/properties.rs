//! Attributes, sets, types, materials, classifications and groups.

use scene_core::{DefinitionKind, Value};

use super::*;

/// Each property of a group as `name=value unit`.
fn listed(scene: &Scene, name: &str, group: &str) -> Vec<String> {
    let of_group = node(scene, name).properties.iter().filter(|property| &*property.group == group);
    let line = |it: &scene_core::Property| {
        format!("{}={} {}", it.name, it.value, it.unit.as_deref().unwrap_or_default())
    };
    of_group.map(|property| line(property).trim_end().to_owned()).collect()
}

/// A wall with one set, `Set`, of these members.
pub(super) fn with_members(members: &str, records: &str) -> String {
    file(&format!(
        "#20=IFCWALL('{}',$,'Thing',$,$,$,$,$,$);#21=IFCPROPERTYSET('{}',$,'Set',$,({members}));\
         #22=IFCRELDEFINESBYPROPERTIES('{}',$,$,$,(#20),#21);{records}",
        guid(20),
        guid(21),
        guid(22)
    ))
}

#[test]
fn the_house_has_its_values() {
    let scene = clean(HOUSE);
    assert_eq!(
        listed(&scene, "South wall", "Pset_WallCommon"),
        ["FireRating=EI60", "IsExternal=true"]
    );
    assert_eq!(
        listed(&scene, "West wall", "Pset_WallCommon"),
        ["IsExternal=true", "FireRating=EI30"]
    );
    assert_eq!(
        listed(&scene, "West wall", "Material"),
        [
            "LayerSet=Brick on wool",
            "Names=[Brick, Mineral wool]",
            "LayerThicknesses=[120, 80] MILLIMETRE"
        ]
    );
    assert_eq!(
        listed(&scene, "West wall", "Classification"),
        ["Uniformat=B2010", "Uniformat name=Exterior walls"]
    );
    assert_eq!(
        listed(&scene, "Floor", "Qto_SlabBaseQuantities"),
        ["Width=200 MILLIMETRE", "NetArea=24 SQUARE_METRE", "NetVolume=4.8 CUBIC_METRE"]
    );
    assert_eq!(
        listed(&scene, "Front door", ""),
        [
            "Tag=D1",
            "OverallHeight=2100 MILLIMETRE",
            "OverallWidth=900 MILLIMETRE",
            "PredefinedType=DOOR",
            "OperationType=SINGLE_SWING_LEFT"
        ]
    );
}

#[test]
fn types_are_definitions_with_their_entity_numbers() {
    let scene = clean(HOUSE);
    let number = |text: &str| {
        HOUSE.lines().find(|line| line.contains(text)).unwrap()[1..]
            .split('=')
            .next()
            .unwrap()
            .parse()
            .ok()
    };
    let wall = node(&scene, "West wall");
    let kind = wall
        .links
        .iter()
        .map(|link| &scene[link.to])
        .find(|item| item.kind == DefinitionKind::Type)
        .unwrap();
    assert_eq!((wall.source_id, kind.source_id), (number("'West wall'"), number("=IFCWALLTYPE")));
    let mut options = ReadOptions::default();
    (options.definitions, options.geometry) = (false, false);
    let (bare, _) = read_with(HOUSE, &options);
    assert_eq!((bare.definitions().len(), bare.geometries().len()), (0, 0));
    assert_eq!(node(&bare, "West wall").properties, wall.properties);
}

#[test]
fn every_kind_of_property_is_read() {
    let scene = clean(with_members(
        "#30,#31,#32,#33,#34,#35,#37,#38,#39",
        "#30=IFCPROPERTYSINGLEVALUE('Single',$,IFCLENGTHMEASURE(5),#40);#40=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);\
         #31=IFCPROPERTYENUMERATEDVALUE('Choice',$,(IFCLABEL('NEW')),$);\
         #32=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCLENGTHMEASURE(2.),IFCLENGTHMEASURE(1.),$,$);\
         #33=IFCPROPERTYLISTVALUE('List',$,(IFCINTEGER(1),IFCINTEGER(2)),$);\
         #34=IFCPROPERTYTABLEVALUE('Table',$,(IFCREAL(1.5)),(IFCLENGTHMEASURE(3.)),$,$,$,$);\
         #35=IFCCOMPLEXPROPERTY('Outer',$,'use',(#36));#36=IFCPROPERTYSINGLEVALUE('Inner',$,IFCLOGICAL(.U.),$);\
         #37=IFCPROPERTYSINGLEVALUE('Empty',$,$,$);#38=IFCPROPERTYSINGLEVALUE('Day',$,IFCDATE('2026-03-01'),$);\
         #39=IFCPROPERTYSINGLEVALUE('Code',$,IFCIDENTIFIER('0042'),$);",
    ));
    assert_eq!(
        listed(&scene, "Thing", "Set"),
        [
            "Single=5 CENTIMETRE",
            "Choice=[NEW]",
            "Range/UpperBoundValue=2 METRE",
            "Range/LowerBoundValue=1 METRE",
            "List=[1, 2]",
            "Table/DefiningValues=[1.5]",
            "Table/DefinedValues=[3] METRE",
            "Outer/Inner=UNKNOWN",
            "Empty=",
            "Day=2026-03-01",
            "Code=0042",
        ]
    );
    let value = |name| node(&scene, "Thing").property("Set", name).unwrap();
    assert_eq!(
        [value("Single"), value("Day")],
        [&Value::Real(5.0), &Value::Date("2026-03-01".into())]
    );
}

#[test]
fn of_namesakes_the_last_counts_and_none_is_lost() {
    let members = "#30=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(1),$);#31=IFCPROPERTYSINGLEVALUE('B',$,IFCINTEGER(2),$);\
        #32=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(3),$);";
    assert_eq!(
        listed(&clean(with_members("#30,#31,#32", members)), "Thing", "Set"),
        ["A=3", "B=2", "A=1"]
    );
}

#[test]
fn a_system_is_named_on_its_members() {
    let records = format!(
        "#30=IFCPROPERTYSINGLEVALUE('A',$,$,$);#40=IFCSYSTEM('{}',$,'Heating',$,$);\
         #41=IFCRELASSIGNSTOGROUP('{}',$,$,$,(#20),$,#40);",
        guid(40),
        guid(41)
    );
    assert_eq!(
        listed(&clean(with_members("#30", &records)), "Thing", "Group"),
        ["IFCSYSTEM=Heating"]
    );
}

#[test]
fn the_map_conversion_is_in_the_georeference() {
    let records = "#20=IFCPROJECTEDCRS('EPSG:25832',$,'ETRS89',$,$,$,#9);#21=IFCMAPCONVERSION(#3,#20,500000.,5700000.,50.,$,$,$);";
    let crs = read(file(records)).0.georeference.crs.unwrap();
    let parameter =
        |name: &str| crs.parameters.iter().find(|(found, _)| found == name).unwrap().1.to_string();
    assert_eq!(crs.name, "EPSG:25832");
    assert_eq!(
        ["geodeticDatum", "mapUnit", "mapConversion.northings"].map(parameter),
        ["ETRS89", "METRE", "5700000"]
    );
}
