//! Features and property tables.

use glb_builder::features::{Cell, Column, FeatureSource, PropertyTable, Run, STRUCTURAL_METADATA};
use glb_builder::{Builder, Document, Geometry, Json, Limits, Mesh, Node, Options, Transform};
use serde_json::{Value, json};

const TRIANGLE: [[f32; 3]; 3] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

/// A plain builder, and one that compresses if the feature is on.
fn builders() -> Vec<Builder<'static>> {
    #[cfg_attr(not(feature = "meshopt"), expect(unused_mut))]
    let mut options = Options::default();
    #[cfg(feature = "meshopt")]
    {
        options.compress = true;
    }
    vec![Builder::new(), Builder::with_options(options)]
}

fn reopened(builder: &Builder<'_>) -> Document<'static> {
    let document = Document::from_bytes(builder.to_bytes().unwrap()).unwrap();
    assert_eq!(document.validate(), []);
    document
}

#[test]
fn every_kind_of_column_comes_back_with_its_gaps() {
    const ROWS: usize = 300;
    let kinds: [fn(usize) -> Cell<'static>; 7] = [
        |row| Cell::Text("泵?".repeat(row % 3).into()),
        |row| Cell::Text(["", "?1"][row % 2].into()),
        |row| Cell::Boolean(row % 3 == 0),
        |row| Cell::Integer(row as i64 - 7),
        |row| Cell::Integer(i64::MAX - row as i64),
        |row| Cell::Real(row as f64 / 2.0 - 9.0),
        |row| Cell::List([-1.0, 6e6, row as f64].map(Cell::Real).into()),
    ];
    let mut table = PropertyTable::new("thing", ROWS);
    for (number, cell) in kinds.into_iter().enumerate() {
        for (id, gap) in [("whole", ROWS), ("gappy", 4)] {
            let rows = (0..ROWS).filter(|row| row % 5 != gap);
            table
                .columns
                .push(Column::new(format!("{id}{number}"), rows.map(|row| (row, cell(row)))));
        }
    }
    table.columns.push(Column::new("empty", []));
    table.columns[0].name = Some("Pump tag".into());
    for mut builder in builders() {
        assert_eq!([0, 1].map(|_| builder.add_property_table(&table).unwrap()), [0, 1]);
        assert_eq!(
            reopened(&builder).property_tables(&Limits::default()).unwrap(),
            [table.clone(), table.clone()]
        );
    }
}

#[test]
fn ids_stay_exact_up_to_the_last_row_that_a_table_can_have() {
    let last = PropertyTable::MAX_ROWS as u32 - 1;
    for (mut builder, ids) in [[3, 255], [65_535, 65_536], [last - 1, last]]
        .into_iter()
        .flat_map(|ids| builders().into_iter().zip([ids; 2]))
    {
        let table = builder
            .add_property_table(&PropertyTable::new("thing", PropertyTable::MAX_ROWS))
            .unwrap();
        let geometry = Geometry::triangles(TRIANGLE.repeat(2));
        let mut mesh = Mesh::new();
        mesh.primitives.push(
            builder.add_batch(geometry, &ids.map(|id| Run::new(3, id)), Some(table)).unwrap(),
        );
        let node = Node::default().with_mesh(builder.add_mesh(mesh).unwrap());
        builder
            .add_instanced_features(node.with_instances([Transform::default(); 2]), &ids, table)
            .unwrap();

        let document = reopened(&builder);
        let (_, node) = document.nodes().find(|(_, node)| node.mesh.is_some()).unwrap();
        let primitive = &document[node.mesh.unwrap()].primitives[0];
        for sets in [primitive.feature_sets().unwrap(), node.feature_sets().unwrap()] {
            assert_eq!(
                (&sets[0].source, sets[0].count),
                (&FeatureSource::Attribute("_FEATURE_ID_0".into()), 2)
            );
        }
        let of_vertices = document.geometry(primitive.geometry).unwrap().attributes.remove(0);
        assert_eq!([of_vertices.values[2], of_vertices.values[3]].map(|id| id as u32), ids);
        assert_eq!(
            Vec::from_iter(node.instance_attributes[0].values.iter().map(|&id| id as u32)),
            ids
        );
    }
}

#[cfg(feature = "meshopt")]
#[test]
fn each_run_is_rounded_to_its_own_grid() {
    let mut builder = builders().remove(1);
    let runs = [
        Run::new(1, 0).with_step(0.3),
        Run::new(1, 0).with_step(0.001),
        Run::new(1, 0).with_step(1e-9),
    ];
    let points = Geometry::points(vec![[0.3, -0.4, 0.0], [0.3, -0.4, 0.0], [5000.25, 0.0, 0.0]]);
    let mut mesh = Mesh::new();
    mesh.primitives.push(builder.add_batch(points, &runs, None).unwrap());
    let mesh = builder.add_mesh(mesh).unwrap();
    builder.add_root(Node::default().with_mesh(mesh)).unwrap();
    let document = reopened(&builder);
    let found =
        document.geometry(document.meshes().next().unwrap().1.primitives[0].geometry).unwrap();
    assert_eq!(
        *found.positions,
        [[0.25, -0.5, 0.0], [307.0 / 1024.0, -410.0 / 1024.0, 0.0], [5000.25, 0.0, 0.0]]
    );
}

#[test]
fn what_a_table_or_batch_cannot_hold_is_refused() {
    let one = |column| PropertyTable::new("thing", 2).with_column(column);
    let mut builder = Builder::new();
    builder.add_property_table(&one(Column::new("a", []))).unwrap();
    for (table, words) in [
        (PropertyTable::new("thing", PropertyTable::MAX_ROWS + 1), "rows"),
        (PropertyTable::new("two words", 1), "identifier"),
        (one(Column::new("1st", [])), "identifier"),
        (one(Column::new("a", [(0, Cell::Integer(1)), (1, Cell::Real(1.0))])), "one kind"),
        (one(Column::new("a", [(2, Cell::Integer(1))])), "pass the table"),
        (one(Column::new("a", [(0, Cell::Real(f64::NAN))])), "finite"),
        (one(Column::new("b", [])), "other columns"),
    ] {
        let error = builder.add_property_table(&table).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    for (run, table) in [(Run::new(2, 0), 0), (Run::new(3, 2), 0), (Run::new(3, 0), 1)] {
        assert!(builder.add_batch(Geometry::triangles(&TRIANGLE), &[run], Some(table)).is_err());
    }
}

/// A file with one table of one column, whose views are numbered in order.
fn written_by_hand(
    count: u64,
    definition: Value,
    stored: Value,
    views: &[&'static [u8]],
) -> Document<'static> {
    let mut builder = Builder::new();
    views.iter().for_each(|&bytes| _ = builder.add_buffer_view(bytes).unwrap());
    let kinds = json!({ "valueType": "INT8", "values": [{ "name": "oak", "value": -1 }, { "name": "ash", "value": 4 }] });
    let properties = if stored.is_null() { json!({}) } else { json!({ "it": stored }) };
    let metadata = json!({
        "schema": { "id": "s", "enums": { "kind": kinds }, "classes": { "tree": { "properties": { "it": definition } } } },
        "propertyTables": [{ "class": "tree", "count": count, "properties": properties }],
    });
    builder.set_extension(STRUCTURAL_METADATA, Json::new(&metadata).unwrap());
    Document::from_bytes(builder.to_bytes().unwrap()).unwrap()
}

#[test]
fn other_writers_arrays_enumerations_and_scales_are_applied() {
    let text = |text: &'static str| Cell::Text(text.into());
    let plain = json!({ "values": 0 });
    let cases = [
        (
            json!({ "type": "SCALAR", "componentType": "UINT8", "normalized": true, "offset": 1, "scale": 9 }),
            json!({ "values": 0, "scale": 10 }),
            vec![&[51_u8, 255][..]],
            [Cell::Real(3.0), Cell::Real(11.0)],
        ),
        (
            json!({ "type": "SCALAR", "componentType": "INT16", "noData": -2, "default": 7 }),
            plain.clone(),
            vec![&[0xfe, 0xff, 0xfd, 0xff]],
            [Cell::Integer(7), Cell::Integer(-3)],
        ),
        (
            json!({ "type": "ENUM", "enumType": "kind" }),
            plain.clone(),
            vec![&[4, 0xff]],
            [text("ash"), text("oak")],
        ),
        (
            json!({ "type": "BOOLEAN", "array": true, "count": 2 }),
            plain,
            vec![&[0b1101]],
            [[true, false], [true, true]].map(|pair| Cell::List(pair.map(Cell::Boolean).into())),
        ),
        (
            json!({ "type": "STRING", "array": true }),
            json!({ "values": 0, "arrayOffsets": 1, "arrayOffsetType": "UINT8", "stringOffsets": 2, "stringOffsetType": "UINT8" }),
            vec![b"abc", &[0, 0, 2], &[0, 1, 3]],
            [Cell::List(vec![]), Cell::List(vec![text("a"), text("bc")])],
        ),
    ];
    for (definition, stored, views, wanted) in cases {
        let document = written_by_hand(2, definition, stored, &views);
        let cells =
            document.property_tables(&Limits::default()).unwrap().remove(0).columns.remove(0).cells;
        assert_eq!(cells, Vec::from_iter(wanted.into_iter().enumerate()));
    }
}

#[test]
fn a_table_that_is_cut_short_or_enormous_is_an_error() {
    let short = written_by_hand(
        3,
        json!({ "type": "SCALAR", "componentType": "UINT8" }),
        json!({ "values": 0 }),
        &[&[1, 2]],
    );
    assert!(
        short.property_tables(&Limits::default()).unwrap_err().to_string().contains("cut short")
    );
    let repeated = written_by_hand(
        1000,
        json!({ "type": "STRING", "default": "x".repeat(1 << 12) }),
        Value::Null,
        &[],
    );
    let mut limits = Limits::default();
    limits.max_bytes = 1 << 20;
    assert!(repeated.property_tables(&limits).unwrap_err().to_string().contains("max_bytes"));
}
