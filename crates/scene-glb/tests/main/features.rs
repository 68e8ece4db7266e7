//! Other tools' features, as nodes.

use scene_core::{Context, Property};
use scene_glb::glb_builder::features::{Cell, Column, PropertyTable, Run, STRUCTURAL_METADATA};
use scene_glb::glb_builder::{Builder, Geometry, Json, Mesh, Node, Transform};

use crate::common::{codes_in, read};

/// Right triangles with areas of 0.5 and 2, which are the second and first row.
fn panels() -> Builder<'static> {
    let text = |texts: [&'static str; 2]| {
        texts.map(|text| Cell::Text(text.into())).into_iter().enumerate()
    };
    let table = PropertyTable::new("panel", 2)
        .with_column(Column::new("GlobalId", text(["a", "b"])))
        .with_column(Column::new("Name", text(["large", "small"])))
        .with_column(Column::new("parent", [(1, Cell::Integer(0))]));
    let mut builder = Builder::new();
    builder.set_generator("another tool");
    let table = builder.add_property_table(&table).unwrap();
    let corners = [1.0, 2.0].map(|side| [[0.0; 3], [side, 0.0, 0.0], [0.0, side, 0.0]]).concat();
    let mut mesh = Mesh::new();
    mesh.primitives.push(
        builder
            .add_batch(Geometry::triangles(corners), &[Run::new(3, 1), Run::new(3, 0)], Some(table))
            .unwrap(),
    );
    let place = Transform::Trs {
        translation: [10.0, 0.0, 0.0],
        rotation: [0.0, 0.0, 0.0, 1.0],
        scale: [1.0; 3],
    };
    let wall = Node::named("wall").with_mesh(builder.add_mesh(mesh).unwrap()).with_transform(place);
    builder.add_root(wall).unwrap();
    builder
}

#[test]
fn each_row_becomes_a_child_of_the_node_that_draws_it() {
    let glb = panels().to_bytes().unwrap();
    let (scene, report) = read(&glb);
    assert_eq!(codes_in(&report), [""; 0]);
    for (name, guid, area) in [("large", "a", 2.0), ("small", "b", 0.5)] {
        let id = scene.find(name).unwrap();
        let measures = scene.measure_node(id).unwrap();
        assert_eq!(
            (scene.path(id), scene[id].guid.as_deref()),
            (format!("wall/{name}"), Some(guid))
        );
        assert_eq!((measures.area, measures.bounds.unwrap().min), (area, [10.0, 0.0, 0.0]));
    }
    assert_eq!(
        scene[scene.find("small").unwrap()].properties,
        [Property::new("panel", "parent", 0)]
    );
    assert!(scene.geometries().all(|(_, geometry)| geometry.attributes.is_empty()));

    let mut options = scene_glb::ReadOptions::default();
    options.geometry = false;
    let bare = scene_glb::read(&glb, &options, &mut Context::default()).unwrap();
    assert_eq!((bare.nodes().len(), bare.find("small")), (3, scene.find("small")));
}

#[test]
fn a_table_that_cannot_be_read_costs_only_itself() {
    let mut builder = panels();
    let elsewhere =
        r#"{"schemaUri": "schema.json", "propertyTables": [{"class": "panel", "count": 2}]}"#;
    builder.set_extension(STRUCTURAL_METADATA, Json::from_text(elsewhere).unwrap());
    let (scene, report) = read(&builder.to_bytes().unwrap());
    assert_eq!((codes_in(&report), scene.measure().area), (vec!["gltf-bad-tables"], 2.5));
}

#[test]
fn the_rows_of_a_table_count_against_the_limits() {
    let mut builder = Builder::new();
    builder
        .add_property_table(&PropertyTable::new("sceneport_element", PropertyTable::MAX_ROWS))
        .unwrap();
    let mut context = Context::default();
    context.limits = scene_core::Limits::untrusted();
    let error = scene_glb::read(&builder.to_bytes().unwrap(), &Default::default(), &mut context)
        .unwrap_err();
    assert!(error.to_string().contains("max_items"), "{error}");
}
