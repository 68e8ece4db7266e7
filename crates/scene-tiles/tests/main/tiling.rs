//! The tree, its boxes and errors, and its place on Earth.

use std::collections::BTreeMap;

use scene_core::{
    Anchor, Bounds, Context, Geometry, Mesh, Node, Property, Scene, Topology, Transform,
};
use scene_tiles::WriteOptions;
use serde_json::Value;

const SMALL_TILE: usize = 20_000;

struct Tileset {
    json: Value,
    files: BTreeMap<String, Vec<u8>>,
    codes: Vec<String>,
}

fn tiled(scene: &Scene) -> Tileset {
    let (mut files, mut context, mut options) =
        (BTreeMap::new(), Context::default(), WriteOptions::default());
    options.max_tile_bytes = SMALL_TILE;
    let json = scene_tiles::write(scene, &options, &mut context, |name, glb| {
        files.insert(name.to_owned(), glb);
        Ok::<_, scene_tiles::Error>(name.to_owned())
    });
    let json = json.unwrap();
    assert!(scene_tiles::is_tileset(json.as_bytes()));
    let codes = context.report.entries().iter().map(|entry| entry.code.clone()).collect();
    Tileset { json: serde_json::from_str(&json).unwrap(), files, codes }
}

fn list(json: &Value) -> &[Value] {
    json.as_array().map_or(&[], Vec::as_slice)
}

impl Tileset {
    fn scenes_of(&self, tile: &Value) -> Vec<Scene> {
        let uris = list(&tile["contents"])
            .iter()
            .chain(tile.get("content"))
            .map(|content| content["uri"].as_str().unwrap());
        uris.map(|uri| {
            scene_glb::read(&self.files[uri], &Default::default(), &mut Context::default()).unwrap()
        })
        .collect()
    }

    /// Checks a tile and those below it. Returns the GUID, area and box of what they show at full detail.
    fn check(&self, tile: &Value) -> Vec<(String, f64, Bounds)> {
        let error = tile["geometricError"].as_f64().unwrap();
        let mut shown = Vec::new();
        for child in list(&tile["children"]) {
            assert!(child["geometricError"].as_f64().unwrap() <= error);
            shown.extend(self.check(child));
        }
        if tile["refine"] == "REPLACE" {
            return shown;
        }
        assert!(
            shown.iter().all(|(.., bounds)| bounds.diagonal() <= error),
            "more is left out than the error says"
        );
        for scene in self.scenes_of(tile) {
            for (id, node) in scene.nodes().filter(|(_, node)| !node.meshes.is_empty()) {
                let measures = scene.measure_node(id).unwrap();
                shown.push((node.guid.clone().unwrap(), measures.area, measures.bounds.unwrap()));
            }
        }
        let number = |at: usize| tile["boundingVolume"]["box"][at].as_f64().unwrap();
        let corner = |side: f64| {
            [
                number(0) + side * number(3),
                number(2) + side * number(11),
                -number(1) + side * number(7),
            ]
        };
        let stated = Bounds { min: corner(-1.0), max: corner(1.0) };
        let real = Bounds::enclosing(shown.iter().map(|&(.., bounds)| bounds)).unwrap();
        assert!(
            stated.union(real) == stated && stated.distance(&real) < 0.003,
            "{stated:?} around {real:?}"
        );
        shown
    }
}

/// Blocks of many sizes on a grid, each a shape of its own.
fn town(count: u16) -> Scene {
    let mut scene = Scene::new();
    let site = scene.add_node(None, Node::named("site"));
    for number in 0..count {
        let block = Geometry::cuboid([0.0; 3], [1.0 + f32::from(number * 37 % 101) / 16.0; 3]);
        let place = Transform::from_translation([
            f64::from(number % 20) * 10.0,
            0.0,
            f64::from(number / 20) * 10.0,
        ]);
        let node = Node::named("block").with_guid(number.to_string()).with_transform(place);
        let mesh = Mesh::new(scene.add_geometry(block));
        scene.add_node(Some(site), node.with_mesh(mesh));
    }
    scene
}

/// A flat square of 100 m, in `side` by `side` cells.
fn field(side: u32) -> Geometry {
    let step = 100.0 / side as f32;
    let points = (0..=side)
        .flat_map(|row| (0..=side).map(move |at| [at as f32 * step, 0.0, row as f32 * step]));
    let corners = (0..side).flat_map(|row| (0..side).map(move |at| row * (side + 1) + at));
    let indices =
        corners.flat_map(|at| [at, at + side + 1, at + 1, at + 1, at + side + 1, at + side + 2]);
    Geometry::new(Topology::Triangles, points.collect(), indices.collect())
}

#[test]
fn every_element_is_in_one_tile_with_the_large_ones_first() {
    let scene = town(400);
    let tileset = tiled(&scene);
    assert!(tileset.files.len() > 4 && tileset.files.values().all(|glb| glb.len() <= SMALL_TILE));
    let shown = tileset.check(&tileset.json["root"]);
    assert_eq!(shown.len(), 400);
    for (guid, area, _) in shown {
        let (id, _) = scene.nodes().find(|(_, node)| node.guid.as_ref() == Some(&guid)).unwrap();
        assert!((area / scene.measure_node(id).unwrap().area - 1.0).abs() < 1e-3);
    }
    let first = &tileset.scenes_of(&tileset.json["root"])[0];
    let sizes = first
        .nodes()
        .skip(1)
        .map(|(id, _)| first.measure_node(id).unwrap().bounds.unwrap().diagonal());
    assert!(
        sizes.fold(f64::INFINITY, f64::min) + 0.01
            >= tileset.json["root"]["geometricError"].as_f64().unwrap()
    );
}

#[test]
fn a_mesh_or_a_table_too_large_for_a_tile_is_cut() {
    let mut scene = town(40);
    let mesh = Mesh::new(scene.add_geometry(field(100)));
    scene.add_node(None, Node::named("field").with_guid("field").with_mesh(mesh));
    // The name of each column takes more than the estimate allows for its one value.
    for (number, id) in Vec::from_iter(scene.nodes().map(|(id, _)| id)).into_iter().enumerate() {
        scene[id].properties.push(Property::new("g".repeat(300), number.to_string(), 1));
    }
    let tileset = tiled(&scene);
    assert!(tileset.files.values().all(|glb| glb.len() <= SMALL_TILE));
    let shown = tileset.check(&tileset.json["root"]);
    let area: f64 =
        shown.iter().filter(|(guid, ..)| guid == "field").map(|&(_, area, _)| area).sum();
    assert!((area - 10_000.0).abs() < 0.1, "{area}");
}

#[test]
fn a_level_with_a_known_error_is_replaced_by_the_finer_one() {
    let mut scene = town(100);
    let [fine, coarse] = [20, 2].map(|side| Mesh::new(scene.add_geometry(field(side))));
    let other = Transform::from_translation([0.0, 20.0, 0.0]);
    for (guid, place) in [("low", Transform::IDENTITY), ("high", other)] {
        scene.add_node(
            None,
            Node::default()
                .with_guid(guid)
                .with_transform(place)
                .with_mesh(fine)
                .with_mesh(coarse.with_level(1)),
        );
    }
    assert!(tiled(&scene).codes.contains(&"tiles-unmeasured-levels".into()));
    scene.set_level_error(1, 0.25);
    let tileset = tiled(&scene);
    assert_eq!(tileset.check(&tileset.json["root"]).len(), 102);
    let coarsest = &tileset.json["root"]["children"][0];
    assert_eq!(
        (&coarsest["refine"], &coarsest["geometricError"]),
        (&"REPLACE".into(), &0.25.into())
    );
    let triangles = |tile: &Value| tileset.scenes_of(tile)[0].measure().triangles;
    assert_eq!(triangles(&coarsest["children"][0]) - triangles(coarsest), 2 * (800 - 8));
}

#[test]
fn the_tileset_stands_at_the_anchor_or_says_how_to_give_one() {
    let mut scene = town(1);
    let unplaced = tiled(&scene);
    assert!(
        unplaced.codes.contains(&"tiles-no-place".into())
            && unplaced.json["root"].get("transform").is_none()
    );
    // At 90° east on the equator, east is −X, north is Z and up is Y.
    scene.georeference.anchor = Some(Anchor { longitude: 90.0, latitude: 0.0, altitude: 10.0 });
    let wanted = [-1., 0., 0., 0., 0., 0., 1., 0., 0., 1., 0., 0., 0., 6_378_147., 0., 1.];
    let found = &tiled(&scene).json["root"]["transform"];
    assert!((0..16).all(|at| (found[at].as_f64().unwrap() - wanted[at]).abs() < 1e-6), "{found}");
}

#[test]
fn a_model_without_shapes_is_an_empty_tileset_and_says_so() {
    let tileset = tiled(&town(0));
    assert!(tileset.files.is_empty() && tileset.codes.contains(&"tiles-undrawn".into()));
}
