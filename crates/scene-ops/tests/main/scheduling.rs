//! Schedules: their figures, units and totals, and the files that they become.

use std::io::{Cursor, Read};

use calamine::{Data, Reader, Xlsx};
use scene_ops::scene_core::{
    Context, Geometry, Mesh, Node, NodeId, Property, Scene, Transform, Value,
};
use scene_ops::tables::{Schedule, Table};

fn make(scene: &Scene, schedule: &Schedule) -> (Table, Vec<String>) {
    let rows: Vec<NodeId> = scene.nodes().map(|(id, _)| id).collect();
    let mut context = Context::default();
    let table = schedule.make(scene, &rows, &mut context).unwrap();
    (table, context.report.entries().iter().map(|entry| entry.code.clone()).collect())
}

fn csv(table: &Table) -> String {
    let mut text = Vec::new();
    table.write_csv(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn with_properties(properties: impl IntoIterator<Item = Property>) -> Scene {
    let mut scene = Scene::new();
    for property in properties {
        scene.add_node(None, Node::default().with_property(property));
    }
    scene
}

#[test]
fn a_turned_mirrored_and_far_wall_has_its_own_sizes() {
    let mut scene = Scene::new();
    scene.georeference.origin = [6e6, 0.0, 0.0];
    let block = Mesh::new(scene.add_geometry(Geometry::cuboid([-0.5; 3], [0.5; 3])));
    for angle in [0.0, 0.3, 2.0] {
        let turn = Transform::from_rotation([0.0, 1.0, 0.0], angle);
        let at = Transform::from_translation([1.0, 2.0, 3.0])
            * turn
            * Transform::from_scale([-0.25, 3.0, 4.0]);
        scene.add_node(None, Node::default().with_transform(at).with_mesh(block));
    }
    let (table, codes) = make(
        &scene,
        &Schedule::new(["@length", "@width", "@height", "@area", "@Volume", "@position"]),
    );
    let expected = [4.0, 0.25, 3.0, 27.5, 3.0, 6_000_001.0, 2.0, 3.0].map(Value::Real);
    assert!(table.rows.iter().all(|row| *row == expected) && codes.is_empty(), "{:?}", table.rows);
}

#[test]
fn a_volume_is_of_a_closed_surface_or_is_empty() {
    let cube = Geometry::cuboid([0.0; 3], [2.0; 3]);
    let part = |indices: Vec<u32>| Geometry::new(cube.topology, cube.positions.clone(), indices);
    let bodies = [
        vec![part(cube.indices[..30].to_vec())],
        // A tube's area vectors cancel, as those of a closed surface do.
        vec![part(cube.indices[..24].to_vec())],
        vec![part(cube.indices[..30].to_vec()), part(cube.indices[30..].to_vec())],
        vec![part(cube.indices.iter().rev().copied().collect())],
        vec![],
    ];
    let mut scene = Scene::new();
    for parts in bodies {
        let mut node = Node::default();
        node.meshes = parts.into_iter().map(|shape| Mesh::new(scene.add_geometry(shape))).collect();
        scene.add_node(None, node);
    }
    let (table, codes) = make(&scene, &Schedule::new(["@volume"]));
    assert_eq!(
        table.rows.concat(),
        [Value::Null, Value::Null, 8.0.into(), 8.0.into(), Value::Null]
    );
    assert_eq!(codes, ["open-surface"]);
}

#[test]
fn an_assembly_has_the_parts_that_are_no_rows_and_totals_count_each_once() {
    let mut scene = Scene::new();
    let cube = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3])));
    let storey = scene.add_node(None, Node::named("Level 1").with_category("IFCBUILDINGSTOREY"));
    let stair = scene.add_node(Some(storey), Node::named("stair").with_category("IFCSTAIR"));
    for steps in [7, 9] {
        let flight = Node::named("flight").with_category("IFCSTAIRFLIGHT").with_mesh(cube);
        scene.add_node(Some(stair), flight.with_property(Property::new("Stair", "Steps", steps)));
    }
    let alone =
        Schedule::new(["storey", "@volume"]).make(&scene, &[stair], &mut Context::default());
    assert_eq!(alone.unwrap().rows, [["Level 1".into(), 2.0.into()]]);

    let mut schedule = Schedule::new(["name", "Steps", "@volume"]);
    schedule.sum_by.push("category".into());
    let expected = "\"category\",\"count\",\"name\",\"Steps\",\"@volume [m3]\"\n\
        \"IFCBUILDINGSTOREY\",1,\"Level 1\",,\n\"IFCSTAIR\",1,\"stair\",,\n\"IFCSTAIRFLIGHT\",2,\"flight\",16,2\n";
    assert_eq!(csv(&make(&scene, &schedule).0), expected);
    schedule.sum_by = vec!["storey".into()];
    assert_eq!(make(&scene, &schedule).1, ["partial-total"]);
}

#[test]
fn a_column_has_one_unit_or_each_cell_says_its_own() {
    let size = |number: f64, unit: &str| Property::new("", "Size", number).with_unit(unit);
    let convertible = with_properties([size(900.0, "MILLIMETRE"), size(3.0, "FOOT")]);
    assert_eq!(csv(&make(&convertible, &Schedule::new(["Size"])).0), "\"Size [mm]\"\n900\n914.4\n");
    let (table, codes) = make(
        &with_properties([size(900.0, "MILLIMETRE"), size(3.0, "KILOGRAM")]),
        &Schedule::new(["Size"]),
    );
    assert_eq!(
        (csv(&table).as_str(), codes),
        ("\"Size\"\n\"900 mm\"\n\"3 kg\"\n", vec!["mixed-units".into()])
    );
}

#[test]
fn text_is_never_a_formula_and_numbers_stay_numbers() {
    let values: [Value; 6] =
        ["=1+1".into(), "'=2".into(), "0042".into(), (-2.5).into(), true.into(), i64::MAX.into()];
    let (table, _) = make(
        &with_properties(values.map(|value| Property::new("", "=A", value))),
        &Schedule::new(["=A"]),
    );
    assert_eq!(
        csv(&table),
        "\"'=A\"\n\"'=1+1\"\n\"''=2\"\n\"0042\"\n-2.5\ntrue\n9223372036854775807\n"
    );

    let mut file = Vec::new();
    table.write_xlsx(&mut file).unwrap();
    let mut workbook = Xlsx::new(Cursor::new(&file)).unwrap();
    let cells: Vec<Data> =
        workbook.worksheet_range("Schedule").unwrap().rows().map(|row| row[0].clone()).collect();
    let text = |text: &str| Data::String(text.into());
    let expected = [
        text("=A"),
        text("=1+1"),
        text("'=2"),
        text("0042"),
        Data::Float(-2.5),
        Data::Bool(true),
        text("9223372036854775807"),
    ];
    assert_eq!(cells, expected);
    let mut xml = String::new();
    let mut archive = zip::ZipArchive::new(Cursor::new(&file)).unwrap();
    archive.by_name("xl/worksheets/sheet1.xml").unwrap().read_to_string(&mut xml).unwrap();
    assert!(
        xml.contains(r#"ySplit="1""#) && xml.contains(r#"state="frozen""#) && !xml.contains("<f>")
    );
}

#[test]
fn a_mass_needs_every_density_and_centroids_join_by_mass() {
    let mut scene = Scene::new();
    let block = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3])));
    let (group, name) = Property::DENSITY;
    let densities = [
        ("known", Property::new(group, name, 1000.0)),
        ("known", Property::new(group, name, 3.0).with_unit("g/cm3")),
        ("other", Property::new(group, name, 1000.0)),
        ("other", Property::new(group, name, "cheese")),
    ];
    for (x, (kind, density)) in [0.0, 4.0, 8.0, 12.0].into_iter().zip(densities) {
        let at =
            Transform::from_translation([x, 0.0, 0.0]) * Transform::from_scale([1.0, -2.0, 1.0]);
        let node =
            Node::default().with_property(density).with_property(Property::new("", "kind", kind));
        scene.add_node(None, node.with_transform(at).with_mesh(block));
    }
    let mut schedule = Schedule::new(["@mass", "@centroid"]);
    let (table, codes) = make(&scene, &schedule);
    assert_eq!(table.rows[1], [6000.0, 4.5, -1.0, 0.5].map(Value::Real));
    assert_eq!(table.rows[3][..2], [Value::Null, Value::Real(12.5)]);
    assert_eq!(codes, ["no-density"]);

    schedule.sum_by = vec!["kind".into()];
    let (table, _) = make(&scene, &schedule);
    assert_eq!(table.rows[0][2..], [8000.0, 3.5, -1.0, 0.5].map(Value::Real));
    assert!(table.rows[1][2..].iter().all(|value| *value == Value::Null));
}
