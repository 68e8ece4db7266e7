//! Random scenes through each format and back: every difference is one that the report named.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use sceneport::scene_core::{
    Anchor, Aspect, CompareOptions, Crs, Geometry, Georeference, Image, Material, Mesh, Node,
    Property, Relation, Report, Scene, Texture, TextureRole, Topology, Transform, Value,
    VertexAttribute, compare,
};
use sceneport::{Converter, Format, Output, Severity};

use crate::world::Drawn;

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR.....IDAT.";

/// Plain names that repeat, names in other scripts, and those that some format reserves.
fn word() -> impl Strategy<Value = &'static str> + Clone {
    select(
        &[
            "Wall",
            "Wall",
            "Size",
            "",
            "壁",
            "Ünï/cödé",
            "a.b \"c\" 'd'",
            "Region",
            "color",
            "id",
            "Bruce",
            "Name",
            "_GLOBAL",
            "all",
        ][..],
    )
}

fn value() -> impl Strategy<Value = Value> {
    let single = prop_oneof![
        Just(Value::Null),
        word().prop_map(Value::from),
        select(&["12", "true", "[1]", "line\nbreak", " padded "][..]).prop_map(Value::from),
        Just(Value::from("long ".repeat(60))),
        prop_oneof![-5..5_i64, any::<i64>()].prop_map(Value::from),
        prop_oneof![Just(3.0), Just(f64::INFINITY), -1e9..1e9].prop_map(Value::from),
        any::<bool>().prop_map(Value::from),
        Just(Value::Timestamp("2026-07-27T03:08:08.206Z".into())),
        Just(Value::Date("2026-07-27".into())),
    ];
    prop_oneof![6 => single.clone(), 1 => vec(single, 0..3).prop_map(Value::from)]
}

prop_compose! {
    fn property()(group in word(), name in word(), value in value(), unit in option::weighted(0.1, Just("mm")), kind in option::weighted(0.1, Just("IFCLABEL"))) -> Property {
        let mut property = Property::new(group, name, value);
        (property.unit, property.source_type) = (unit.map(Into::into), kind.map(Into::into));
        property
    }
}

prop_compose! {
    fn transform()(
        translation in prop::array::uniform3(-20.0..20.0),
        angle in prop_oneof![Just(0.0), 0.0..6.0],
        scale in prop_oneof![
            30 => select(&[[1.0; 3], [1.0; 3], [2.0; 3], [-1.0, 1.0, 1.0], [-1.0; 3], [0.5, 2.0, -1.5]][..]),
            1 => select(&[[0.0; 3], [1.0, 0.0, 1.0], [0.0, 0.0, 2.0]][..]),
        ],
        shear in select(&[0.0, 0.0, 0.0, 4e-4, 0.5][..]),
    ) -> Transform {
        let sheared = Transform { axes: [[1.0, 0.0, 0.0], [shear, 1.0, 0.0], [0.0, 0.0, 1.0]], translation: [0.0; 3] };
        Transform::from_translation(translation) * Transform::from_rotation([1.0, 2.0, 3.0], angle) * sheared * Transform::from_scale(scale)
    }
}

prop_compose! {
    fn georeference()(far: bool, crs in option::weighted(0.2, word()), anchored in prop::bool::weighted(0.2)) -> Georeference {
        let mut georeference = Georeference::default();
        georeference.origin = if far { [720_048.25, 1007.5, -6_000_000.125] } else { [0.0; 3] };
        georeference.crs = crs.map(|name| Crs::named(format!("EPSG:{name}")));
        georeference.anchor = anchored.then_some(Anchor { longitude: 151.2, latitude: -33.9, altitude: 12.5 });
        georeference
    }
}

/// A geometry, a material, a transform and a level. The plain choices are the common ones, so that
/// most scenes give a format no loss to hide behind.
type MeshChoice = (usize, usize, Option<Transform>, u32);

fn mesh() -> impl Strategy<Value = MeshChoice> {
    let (geometry, material) = (
        prop_oneof![4 => 0..2_usize, 1 => 2..5_usize],
        prop_oneof![8 => 0..3_usize, 1 => 3..5_usize],
    );
    (
        geometry,
        material,
        option::weighted(0.3, transform()),
        prop_oneof![12 => Just(0), 1 => Just(1)],
    )
}

fn add_palette(scene: &mut Scene) -> impl Fn(MeshChoice) -> Mesh + use<> {
    let corners = vec![[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 1.0, 0.5]];
    let mut painted = Geometry::cuboid([0.0; 3], [1.0; 3]).with_normals(0.0);
    painted.name = Some("painted".into());
    painted.uv_sets = vec![painted.positions.iter().map(|&[x, y, _]| [x, y]).collect()];
    painted.colors = Some(painted.positions.iter().map(|&[x, y, z]| [x, y, z, 1.0]).collect());
    painted.attributes.push(VertexAttribute::floats("_HEAT", 1, vec![21.5; 24]));
    let geometries = [
        Geometry::cuboid([0.0; 3], [1.0, 2.0, 3.0]),
        Geometry::new(Topology::Triangles, corners.clone(), vec![0, 1, 2]),
        painted,
        Geometry::new(Topology::Lines, corners.clone(), vec![0, 1, 1, 2]),
        Geometry::new(Topology::Points, corners, vec![0, 2]),
    ]
    .map(|geometry| scene.add_geometry(geometry));
    let [red, glass, mut steel, mut brick] =
        [[200, 30, 30, 255], [90, 140, 220, 128], [99; 4], [255; 4]].map(Material::from_srgb);
    (steel.metallic, steel.double_sided) = (1.0, true);
    steel.name = Some("steel".into());
    brick.textures.push(Texture::new(TextureRole::BaseColor, scene.add_image(Image::new(PNG))));
    let materials = [red, glass, steel, brick].map(|material| scene.add_material(material));
    move |(geometry, material, transform, level)| {
        let mut mesh = Mesh::new(geometries[geometry])
            .with_transform(transform.unwrap_or_default())
            .with_level(level);
        mesh.material = material.checked_sub(1).map(|at| materials[at]);
        mesh
    }
}

prop_compose! {
    fn node()(name in option::weighted(0.9, word()), guid in option::of(0..12_u8), category in option::of(select(&["IFCWALL", "Насос"][..])), transform in transform(), properties in vec(property(), 0..3)) -> Node {
        let mut node = Node::default().with_transform(transform);
        (node.name, node.guid) = (name.map(Into::into), guid.map(|number| format!("{number:022}")));
        (node.category, node.properties) = (category.map(Into::into), properties);
        node
    }
}

prop_compose! {
    fn scene()(
        nodes in vec((node(), vec(mesh(), 0..3), option::weighted(0.8, any::<Index>())), 1..6),
        relations in vec((any::<Index>(), any::<Index>()), 0..2),
        properties in vec(property(), 0..2),
        georeference in georeference(),
        far in prop::bool::weighted(0.3),
        title in option::weighted(0.2, word()),
    ) -> Scene {
        let mut scene = Scene::new();
        let mesh = add_palette(&mut scene);
        let mut ids = Vec::new();
        for (mut node, meshes, parent) in nodes {
            node.meshes = meshes.into_iter().map(&mesh).collect();
            let parent = parent.filter(|_| !ids.is_empty()).map(|at| *at.get(&ids));
            ids.push(scene.add_node(parent, node));
        }
        scene.relations = relations.iter().map(|(from, to)| Relation::new("Touches", *from.get(&ids), *to.get(&ids))).collect();
        scene.name = title.map(Into::into);
        (scene.properties, scene.georeference) = (properties, georeference);
        scene.transform_roots(&Transform::from_translation([0.0, 0.0, if far { -6e6 } else { 0.0 }]));
        scene.remove_unused();
        scene
    }
}

/// What a scale of zero has flattened faces no way in particular, and has faces in one plane,
/// which may be joined without the vertices between them.
fn is_flattened(scene: &Scene) -> bool {
    scene.placements().iter().any(|(_, at)| at.determinant().abs() < 1e-9)
}

/// Every vertex is where it was. Lines and points may go only if that is reported, and triangles never.
fn draws_the_same(before: &Scene, after: &Scene, report: &Report) -> Result<(), TestCaseError> {
    let is_lost = |aspect: Aspect| report.losses().any(|entry| entry.aspect == aspect);
    let is_flattened = is_flattened(before);
    // Where the lines of a finest level are dropped, a coarser level is all that is left to draw.
    let may_gain = is_lost(Aspect::LevelOfDetail)
        && before.nodes().any(|(_, node)| {
            let has_triangles = |mesh: &Mesh| !before[mesh.geometry].triangles().is_empty();
            node.meshes.iter().any(has_triangles) && !node.drawn_meshes().any(has_triangles)
        });
    for topology in [Topology::Triangles, Topology::Lines, Topology::Points] {
        let [old, new] = [before, after].map(|scene| Drawn::of(scene, topology));
        if topology != Topology::Triangles && new.is_empty() && is_lost(Aspect::Geometry) {
            continue;
        }
        let sides = [(&old, &new), (&new, &old)];
        for (ours, theirs) in sides.into_iter().take(if may_gain { 1 } else { 2 }) {
            if is_flattened && topology == Topology::Triangles && ours.lies_on(theirs) {
                continue;
            }
            let missing = ours.corner_missing_from(theirs, !is_lost(Aspect::VertexData));
            prop_assert_eq!(
                missing,
                None,
                "a corner of {:?} is on one side only:\n{}",
                topology,
                report
            );
        }
        if topology == Topology::Triangles && !may_gain {
            let (old_sums, new_sums) = (old.sums(&old), new.sums(&old));
            let mut sums = old_sums.iter().zip(new_sums).take(if is_flattened { 1 } else { 5 });
            let slack = 1e-3 * old_sums[0].max(1.0);
            prop_assert!(
                sums.all(|(old, new)| (old - new).abs() < slack),
                "{old_sums:?} {new_sums:?}\n{report}"
            );
        }
    }
    Ok(())
}

fn survives(scene: &Scene, format: Format) -> Result<(), TestCaseError> {
    let mut file = Vec::new();
    let mut report = sceneport::write(scene, Output::writer(&mut file, format))?.report;
    let violations = Converter::new().validate(&file)?;
    prop_assert!(
        violations.iter().all(|found| found.severity != Severity::Error),
        "{violations:?}"
    );
    let (back, reading) = sceneport::read(&file)?;
    report.append(reading);

    draws_the_same(scene, &back, &report)?;

    let mut exact = CompareOptions::default();
    exact.exact = true;
    for difference in compare(scene, &back, &exact) {
        let is_facing = ["turned in place", "faces are reversed"].contains(&&*difference.detail);
        if is_facing && is_flattened(scene) {
            continue;
        }
        let is_shape = matches!(difference.aspect, Aspect::Geometry | Aspect::Placement)
            && difference.detail != "turned or scaled in place";
        // Whatever differs in a coarser level is one difference, and the report names its kind.
        let is_in_level = |aspect| {
            difference.detail.starts_with("the content of level")
                && matches!(aspect, Aspect::Texture | Aspect::Material | Aspect::VertexData)
        };
        let mut entries = report.entries().iter().filter(|entry| entry.kind.is_loss() || !is_shape);
        prop_assert!(
            entries.any(|entry| entry.aspect == difference.aspect || is_in_level(entry.aspect)),
            "{difference} ({:?}) is not in:\n{report}",
            difference.aspect
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 200, ..ProptestConfig::default() })]

    #[test]
    fn through_glb(scene in scene()) {
        survives(&scene, Format::Glb)?;
    }

    #[test]
    fn through_brz(scene in scene()) {
        survives(&scene, Format::Brz)?;
    }

    #[test]
    fn through_fragments(scene in scene()) {
        survives(&scene, Format::Fragments)?;
    }

    #[cfg(feature = "ifc")]
    #[test]
    fn through_ifc(scene in scene()) {
        survives(&scene, Format::Ifc)?;
    }

    #[test]
    fn through_brlcad(scene in scene()) {
        survives(&scene, Format::Brlcad)?;
    }
}
