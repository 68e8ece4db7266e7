//! `cargo xtask testdata`: the files that later releases must still read whole.

use std::path::PathBuf;

use anyhow::Result;
use scene_core::{
    Anchor, Crs, Geometry, MapConversion, Material, Mesh, Node, PlaceSource, Property, Relation,
    Scene, Transform, Value,
};

use crate::workspace;

/// The version of our `extras` layout and reserved attribute names.
const LAYOUT_VERSION: u32 = 2;
const EXTENSIONS: [&str; 4] = ["glb", "brz", "frag", "g"];

fn path(version: u32, extension: &str) -> PathBuf {
    workspace::root().join(format!("testdata/written/v{version}.{extension}"))
}

/// Writes the files of the current version that are missing. One that exists is never written again.
pub(crate) fn run() -> Result<()> {
    std::fs::create_dir_all(workspace::root().join("testdata/written"))?;
    for path in EXTENSIONS.map(|extension| path(LAYOUT_VERSION, extension)) {
        if !path.exists() {
            print!("{}", sceneport::write(&pump_house(LAYOUT_VERSION), &path)?.report);
            println!("wrote {}", path.display());
        }
    }
    Ok(())
}

/// What the files hold: something for each of our own keys and reserved names. Do not change what
/// a version has.
fn pump_house(version: u32) -> Scene {
    let mut scene = Scene::new();
    scene.properties.push(Property::new("", "author", "Sceneport"));
    scene.georeference.origin = [720_048.25, 1007.5, -4_757_035.125];
    scene.georeference.crs = Some(Crs::named("EPSG:25830"));
    scene.georeference.anchor = Some(Anchor { longitude: -0.3, latitude: 42.9, altitude: 1007.5 });
    if version >= 2 {
        scene.georeference.heading = Some(-28.25);
        scene.georeference.map_conversion =
            Some(MapConversion::new([720_000.0, 1000.0, -4_757_000.0], 30.0, 1.0002));
        scene.georeference.source = Some(PlaceSource::Hand);
    }

    let block = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0, 2.0, 3.0])));
    let brick = block.with_material(scene.add_material(Material::from_srgb([180, 80, 60, 255])));
    let glass = block.with_material(scene.add_material(Material::from_srgb([90, 140, 220, 128])));
    let along = |x: f64| Transform::from_translation([x, 0.0, 0.0]);
    let house =
        Node::named("Pump house").with_category("IFCBUILDING").with_guid("0house0000000000000000");
    let house = scene.add_node(None, house);

    let mut wall = Node::named("壁 1/A")
        .with_category("IFCWALL")
        .with_guid("0wall00000000000000000")
        .with_mesh(brick);
    wall.properties = vec![
        Property::new("", "Region", "North"),
        Property::new("Bruce", "note", "long ".repeat(60)),
        Property::new("Pset_WallCommon", "Width", 0.25)
            .with_unit("m")
            .with_source_type("IFCLENGTHMEASURE"),
        Property::new("Pset_WallCommon", "Courses", 24),
        Property::new("Pset_WallCommon", "IsExternal", true),
    ];
    let wall = scene.add_node(Some(house), wall);

    let mut pump = Node::named("Pump").with_category("IFCPUMP").with_guid("0pump00000000000000000");
    pump.transform = along(8.0) * Transform::from_scale([-1.0, 1.0, 1.0]);
    pump.meshes = vec![brick, glass.with_transform(along(2.0))];
    pump.properties = vec![
        Property::new("Service", "Due", Value::Date("2027-03-01".into())),
        Property::new("Service", "Seen", Value::Timestamp("2026-07-27T03:08:08.206Z".into())),
        Property::new("Service", "Parts", vec![Value::from("seal"), Value::from("bearing")]),
    ];
    let pump = scene.add_node(Some(house), pump);
    scene.relations.push(Relation::new("FixedTo", pump, wall));
    scene
}

#[cfg(test)]
mod tests {
    use scene_core::{CompareOptions, compare};

    use super::*;

    #[test]
    fn the_files_of_every_release_read_back_whole() {
        for (version, extension) in
            (1..=LAYOUT_VERSION).flat_map(|version| EXTENSIONS.map(|own| (version, own)))
        {
            let (scene, report) = sceneport::read(&path(version, extension)).unwrap();
            assert_eq!(
                compare(&pump_house(version), &scene, &CompareOptions::default()),
                [],
                "v{version}.{extension}"
            );
            assert_eq!(report.losses().count(), 0, "v{version}.{extension}: {report}");
        }
    }
}
