//! An exact comparison sees every field, and nodes pair as they are asked to.

use scene_core::{
    AlphaMode, Anchor, Change, CompareOptions, Context, Crs, Definition, DefinitionKind, Geometry,
    Image, Link, Matching, Material, Mesh, Node, Property, Relation, Scene, Texture, TextureRole,
    Topology, Transform, UvTransform, VertexAttribute, Wrap, compare, compare_with,
};
#[cfg(feature = "serde")]
use serde_json::Value as Json;

fn exact() -> CompareOptions {
    let mut options = CompareOptions::default();
    options.exact = true;
    options
}

fn at(x: f64) -> Transform {
    Transform::from_translation([x, 0.0, 0.0])
}

/// A scene in which every field has something to say.
fn full() -> Scene {
    let mut scene = Scene::new();
    let corners = vec![[0.0; 3], [2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, 0.5]];
    let mut sheet = Geometry::new(Topology::Triangles, corners.clone(), vec![0, 1, 2, 0, 2, 3]);
    sheet.name = Some("sheet".into());
    sheet.normals = Some(vec![[0.0, 0.6, 0.8]; 4]);
    sheet.uv_sets = vec![vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]];
    sheet.colors = Some(vec![[0.25, 0.5, 0.5, 0.5]; 4]);
    sheet.attributes = vec![
        VertexAttribute::floats(VertexAttribute::TANGENT, 4, [0.6, 0.8, 0.0, 1.0].repeat(4)),
        VertexAttribute::integers("_ID", 1, vec![1 << 30; 4]),
    ];
    let lines = Geometry::new(Topology::Lines, corners.clone(), vec![0, 1, 1, 2, 2, 3]);
    let points = Geometry::new(Topology::Points, corners, vec![0, 1, 2, 3]);
    let [sheet, lines, points] =
        [sheet, lines, points].map(|shape| Mesh::new(scene.add_geometry(shape)));

    let [image, _] = [1, 2].map(|byte| {
        let mut image = Image::new([byte]);
        image.name = Some("brick".into());
        scene.add_image(image)
    });
    let mut texture = Texture::new(TextureRole::BaseColor, image);
    texture.uv_transform = Some(UvTransform { offset: [0.0; 2], rotation: 0.0, scale: [2.0; 2] });
    let mut brick = Material::from_color([0.5; 4]);
    (brick.name, brick.alpha_mode) = (Some("brick".into()), AlphaMode::Mask(0.25));
    brick.textures.push(texture);
    let [brick, plain] = [brick, Material::default()].map(|material| scene.add_material(material));

    let size = Property::new("Size", "Width", 3).with_unit("mm").with_source_type("IFCINTEGER");
    let oak = scene.add_definition(Definition::new(DefinitionKind::Material));
    let mut make =
        Definition::new(DefinitionKind::Type).with_name("A").with_category("IFCWALLTYPE");
    (make.guid, make.source_id) = (Some("t".into()), Some(7));
    let make =
        scene.add_definition(make.with_property(size.clone()).with_link(Link::new("Of", oak)));

    let mut wall = Node::named("wall").with_guid("w").with_category("IFCWALL");
    wall.meshes = vec![
        sheet.with_material(brick),
        sheet.with_material(plain).with_transform(at(5.0)),
        lines,
        points,
        sheet.with_level(1),
    ];
    wall.source_id = Some(64);
    let wall =
        scene.add_node(None, wall.with_property(size.clone()).with_link(Link::new("Is", make)));
    let marker = scene.add_node(Some(wall), Node::named("marker").with_transform(at(1.0)));
    scene.relations.push(Relation::new("Marks", marker, wall));
    (scene.name, scene.properties) = (Some("house".into()), vec![size]);
    scene.links.push(Link::new("Uses", oak));
    let mut crs = Crs::named("EPSG:25830");
    crs.parameters.push(("zone".into(), "30N".into()));
    scene.georeference.crs = Some(crs);
    scene.georeference.anchor = Some(Anchor { longitude: -3.0, latitude: 40.0, altitude: 5.0 });
    scene
}

/// Copies of `json`, each with one other number, text or truth, and the path to that.
#[cfg(feature = "serde")]
fn with_one_change(json: &Json) -> Vec<(String, Json)> {
    let below = |key: Json, inner: &Json| {
        let put = |(path, changed): (String, Json)| {
            let mut copy = json.clone();
            match &key {
                Json::String(key) => copy[key] = changed,
                index => copy[index.as_u64().unwrap() as usize] = changed,
            }
            (format!("/{key}{path}"), copy)
        };
        with_one_change(inner).into_iter().map(put).collect::<Vec<_>>()
    };
    let changed: Vec<Json> = match json {
        Json::Object(fields) => {
            return fields
                .iter()
                .flat_map(|(key, inner)| below(key.as_str().into(), inner))
                .collect();
        }
        Json::Array(items) => {
            return items
                .iter()
                .enumerate()
                .flat_map(|(at, inner)| below(at.into(), inner))
                .collect();
        }
        Json::Null => vec![],
        Json::Bool(truth) => vec![(!truth).into()],
        Json::String(text) => vec![format!("{text}x").into()],
        Json::Number(number) if number.is_f64() => {
            let number = number.as_f64().unwrap();
            vec![(if number < 0.75 { number + 0.2 } else { number - 0.2 }).into()]
        }
        Json::Number(number) => vec![(number.as_u64().unwrap() ^ 1).into()],
    };
    changed.into_iter().map(|json| (String::new(), json)).collect()
}

/// Changes each field of one part of the scene in turn. Its serialised form lists the fields, so
/// one that is added later is walked too. Returns how many changes were tried.
#[cfg(feature = "serde")]
fn walk<T: serde::Serialize + serde::de::DeserializeOwned>(
    part: impl Fn(&mut Scene) -> &mut T,
) -> usize {
    let json = serde_json::to_value(part(&mut full())).unwrap();
    let mut tried = 0;
    for (path, changed) in with_one_change(&json) {
        let mut after = full();
        // The names of variants cannot be changed this way, and have a test of their own.
        let Ok(changed) = serde_json::from_value(changed) else { continue };
        *part(&mut after) = changed;
        if after.check().is_ok() {
            let kind = std::any::type_name::<T>();
            assert!(!compare(&full(), &after, &exact()).is_empty(), "{kind}{path} is not seen");
            tried += 1;
        }
    }
    tried
}

#[cfg(feature = "serde")]
#[test]
fn a_change_to_any_one_field_is_a_difference() {
    let scene = full();
    assert_eq!(compare(&scene, &scene, &exact()), []);
    let (brick, image) = (scene.materials().next().unwrap().0, scene.images().next().unwrap().0);
    let mut tried = vec![
        walk(|scene| &mut scene.name),
        walk(|scene| &mut scene.properties),
        walk(|scene| &mut scene.relations),
        walk(|scene| &mut scene.links),
        walk(|scene| &mut scene.georeference),
        walk(|scene| &mut scene[brick]),
        walk(|scene| &mut scene[image]),
    ];
    tried.extend(scene.nodes().map(|(id, _)| walk(|scene| &mut scene[id])));
    tried.extend(scene.geometries().map(|(id, _)| walk(|scene| &mut scene[id])));
    tried.extend(scene.definitions().skip(1).map(|(id, _)| walk(|scene| &mut scene[id])));
    assert!(tried.iter().all(|&count| count > 0) && tried.iter().sum::<usize>() > 250, "{tried:?}");
}

#[test]
fn another_variant_or_arrangement_is_a_difference() {
    let scene = full();
    let (wall, brick) = (scene.roots()[0], scene.materials().next().unwrap().0);
    let shapes: Vec<_> = scene.geometries().map(|(id, _)| id).collect();
    let make = scene[wall].links[0].to;
    let changes: [&dyn Fn(&mut Scene); 9] = [
        &|scene| scene[brick].alpha_mode = AlphaMode::Opaque,
        &|scene| scene[brick].textures[0].role = TextureRole::Emissive,
        &|scene| scene[brick].textures[0].sampler.wrap[1] = Wrap::Clamp,
        &|scene| scene[make].kind = DefinitionKind::Group,
        &|scene| scene[shapes[2]].topology = Topology::Lines,
        &|scene| scene[shapes[1]].indices = vec![0, 1, 1, 3, 3, 2],
        &|scene| scene[shapes[0]].normals = None,
        &|scene| scene[shapes[0]].uv_sets[0].reverse(),
        &|scene| {
            let [left, right, ..] = &mut scene[wall].meshes[..] else { unreachable!() };
            std::mem::swap(&mut left.material, &mut right.material);
        },
    ];
    for (number, change) in changes.into_iter().enumerate() {
        let mut after = full();
        change(&mut after);
        assert!(!compare(&scene, &after, &exact()).is_empty(), "change {number}");
    }
}

#[test]
fn another_order_triangulation_origin_or_baking_is_no_exact_difference() {
    let mut before = full();
    let wall = before.roots()[0];
    let cube = before.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3]));
    before[wall].meshes.push(Mesh::new(cube).with_transform(at(9.0)));

    let mut after = before.clone();
    for [a, b, c, _, _, d] in after[cube].indices.clone().as_chunks().0.iter().copied() {
        after[cube].indices.drain(..6);
        after[cube].indices.extend([b, c, d, b, d, a]);
    }
    after[cube] = after[cube].with_normals(0.0);
    let stretch = Transform::from_scale([-2.0, 1.0, 0.5]);
    let mut sheet = after[wall].meshes[0];
    sheet.geometry = after.add_geometry(after[sheet.geometry].transformed(&stretch));
    after[wall].meshes[0] = sheet.with_transform(stretch.inverse().unwrap());
    after[wall].meshes.reverse();
    after.move_origin([30.0, 0.0, -40.0]);
    assert_eq!(compare(&before, &after, &exact()), []);
}

/// Cubes with a name, a GUID, a position and a tag each.
fn row(cubes: &[(&str, &str, f64, i64)]) -> Scene {
    let mut scene = Scene::new();
    let cube = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3])));
    for &(name, guid, x, tag) in cubes {
        let node = Node::named(name).with_guid(guid).with_transform(at(x)).with_mesh(cube);
        scene.add_node(None, node.with_property(Property::new("Asset", "Tag", tag)));
    }
    scene
}

fn details(before: &Scene, after: &Scene, matching: &str) -> Vec<String> {
    let mut options = CompareOptions::default();
    options.matching = matching.parse().unwrap();
    compare(before, after, &options).iter().map(ToString::to_string).collect()
}

#[test]
fn with_all_guids_new_elements_pair_by_name_and_place() {
    let before = row(&[("wall", "a", 0.0, 1), ("wall", "b", 2.0, 2), ("wall", "c", 4.0, 3)]);
    let after = row(&[("wall", "y", 2.0, 2), ("wall", "z", 5.0, 3), ("wall", "x", 0.0, 1)]);
    let expected = [
        r#"changed wall: GUID "a" -> "x""#,
        r#"changed wall: GUID "b" -> "y""#,
        r#"changed wall: GUID "c" -> "z""#,
        "moved wall: by (1, 0, 0) m",
    ];
    assert_eq!(details(&before, &after, "best"), expected);
    assert_eq!(details(&before, &after, "guid").len(), 6);
}

#[test]
fn namesakes_that_all_moved_pair_with_the_nearest() {
    let before = row(&[("wall", "a", 0.0, 1), ("wall", "b", 2.0, 2), ("wall", "c", 4.0, 3)]);
    let after = row(&[("wall", "z", 4.25, 3), ("wall", "y", 2.25, 2)]);
    let found = details(&before, &after, "best");
    assert_eq!(found[0], "removed wall");
    assert_eq!(found.iter().filter(|line| line.ends_with("by (0.25, 0, 0) m")).count(), 2);
    assert_eq!(found.len(), 5);
}

#[test]
fn while_guids_last_a_namesake_elsewhere_is_a_new_element() {
    let before = row(&[("wall", "a", 0.0, 1), ("wall", "b", 2.0, 2), ("wall", "c", 4.0, 3)]);
    let after = row(&[("wall", "a", 0.0, 1), ("wall", "b", 2.0, 2), ("wall", "d", 9.0, 3)]);
    assert_eq!(details(&before, &after, "best"), ["removed wall", "added wall"]);
}

#[test]
fn nodes_pair_by_what_is_asked_for() {
    let before = row(&[("a", "1", 0.0, 1), ("b", "2", 2.0, 2)]);
    let swapped = [
        ("guid", row(&[("b", "1", 2.0, 2), ("a", "2", 0.0, 1)]), "GUID"),
        ("name", row(&[("a", "2", 2.0, 2), ("b", "1", 0.0, 1)]), "name"),
        ("Position", row(&[("b", "2", 0.0, 2), ("a", "1", 2.0, 1)]), "moved"),
        ("property:Asset.Tag", row(&[("b", "2", 2.0, 1), ("a", "1", 0.0, 2)]), "Tag"),
    ];
    for (matching, after, unchanged) in swapped {
        let found = details(&before, &after, matching);
        assert!(found.len() == 6 && !found.concat().contains(unchanged), "{matching}: {found:?}");
    }
    assert!("property:".parse::<Matching>().is_err() && "colour".parse::<Matching>().is_err());
}

#[test]
fn a_long_path_counts_in_each_difference() {
    let mut before = Scene::new();
    let root = before.add_node(None, Node::named("x".repeat(1000)));
    let after = before.clone();
    let mut context = Context::default();
    context.limits.max_bytes = 2500;
    for children in 1..=3 {
        before.add_node(Some(root), Node::named("part"));
        match compare_with(&before, &after, &exact(), &context) {
            Ok(found) => assert!(children < 3 && found[0].change == Change::Removed),
            Err(error) => assert!(children == 3 && error.to_string().contains("max_bytes")),
        }
    }
}
