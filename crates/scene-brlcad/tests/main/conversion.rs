use super::*;

#[test]
fn regions_become_named_nodes_that_share_geometry() {
    let moved = Expression::placed("pane", Matrix::from_translation([0.0, 5000.0, 0.0]));
    let pane =
        Record::region("pane", "box").with_color([255, 0, 0]).with_shader(&Shader::new("glass"));
    let air = Record::region("air", "box").with_attribute("aircode", "1");
    let bytes = file([
        pane.with_attribute("region_id", "7"),
        air,
        Record::new("all", moved | "pane" | "air"),
    ]);
    let scene = scene(&bytes);
    let names: Vec<_> = scene.walk().map(|(id, _)| scene.path(id)).collect();
    assert_eq!(
        (names, scene.geometries().len()),
        (["all", "all/pane", "all/pane"].map(String::from).into(), 1)
    );
    let pane = &scene[scene.find("pane").unwrap()];
    assert_eq!(pane.transform.translation, [0.0, 0.0, -5.0]);
    assert!(scene[pane.meshes[0].geometry].positions.contains(&[1.0, 3.0, -2.0]));
    assert_eq!(scene[pane.meshes[0].material.unwrap()].to_srgb(), [255, 0, 0, 51]);
    assert_eq!(pane.property("BRL-CAD", "region_id"), Some(&Value::Integer(7)));

    let mut options = ReadOptions::default();
    (options.air, options.geometry) = (true, false);
    let outline = read(&bytes, &options, &mut Context::default()).unwrap();
    assert_eq!((outline.nodes().len(), outline.geometries().len()), (4, 0));
}

#[test]
fn tops_are_chosen_by_name_or_all_taken() {
    let chosen = |tops: &[&str], stem| {
        let database =
            Database::from_bytes(file(tops.iter().map(|top| Record::group(top, ["box"])))).unwrap();
        default_tops(&database, stem).iter().map(|top| top.name().to_string()).collect::<Vec<_>>()
    };
    assert_eq!(chosen(&["tank", "all.g"], Some("tank")), ["all.g"]);
    assert_eq!(chosen(&["tank", "track"], Some("tank")), ["tank"]);
    assert_eq!(chosen(&["track", "tank"], None), ["tank", "track"]);
    let mut options = ReadOptions::default();
    options.objects = vec!["tnak".into()];
    let error = read(&file([]), &options, &mut Context::default()).unwrap_err();
    assert!(matches!(error, Error::UnknownObject { name, .. } if name == "tnak"));
}

#[test]
fn a_scene_comes_back_the_same() {
    let mut before = Scene::new();
    before.georeference.origin = [6e6, 0.0, -1e5];
    let solid = before.add_geometry(Geometry::cuboid([0.0; 3], [1.0, 2.0, 3.0]));
    let mut open = before[solid].clone();
    open.indices.truncate(30);
    let (open, glass) =
        (before.add_geometry(open), before.add_material(Material::from_srgb([9, 99, 199, 128])));
    let mut wall = Node::named("Wand / 壁")
        .with_guid("0a%\0")
        .with_category("IFCWALL")
        .with_mesh(Mesh::new(solid));
    let values = [
        "North".into(),
        "12".into(),
        12.into(),
        0.5.into(),
        Value::Null,
        Value::Date("2026-01-02".into()),
    ];
    wall.properties = values.map(|value| Property::new("", "Region", value)).into();
    wall.properties
        .push(Property::new("a/b#2", "color", "red").with_unit("mm").with_source_type("IFCLABEL"));
    let first = before.add_node(None, wall.clone().with_mesh(Mesh::new(open).with_material(glass)));
    let shear = Transform {
        axes: [[-2.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        translation: [1.0; 3],
    };
    let second = before.add_node(Some(first), wall.with_guid("other").with_transform(shear));
    before.add_node(
        None,
        Node::default().with_transform(Transform::from_scale([1e3; 3])).with_mesh(Mesh::new(solid)),
    );
    before.relations.push(Relation::new("Fills", second, first));

    let bytes = written(&before);
    let mut options = CompareOptions::default();
    options.exact = true;
    assert_eq!(compare(&before, &scene(&bytes), &options), []);

    let database = Database::from_bytes(&bytes).unwrap();
    assert_eq!(database.validate(), []);
    assert!(!database.object("Wand___壁").unwrap().is_region(), "a property made a region");
    let modes = database.objects().filter_map(|object| match object.body().unwrap() {
        Body::Bot(bot) => Some(bot.mode),
        _ => None,
    });
    // The third is the sheared copy; the scaled instance shares the first.
    assert_eq!(modes.collect::<Vec<_>>(), [BotMode::Solid, BotMode::Surface, BotMode::Solid]);
}

#[test]
fn a_colour_changed_in_brl_cad_wins_over_the_stored_material() {
    let mut before = Scene::new();
    let solid = before.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3]));
    before.add_node(None, Node::named("part").with_mesh(Mesh::new(solid)));
    let (database, mut edited) = (Database::from_bytes(written(&before)).unwrap(), Builder::new());
    edited.copy_from(&database, "part.s").unwrap();
    edited.add_record(&database.object("part").unwrap().to_record().with_color([1, 2, 3])).unwrap();
    let after = scene(&edited.to_bytes().unwrap());
    assert_eq!(after.materials().next().unwrap().1.to_srgb(), [1, 2, 3, 255]);
}

#[test]
fn a_small_file_cannot_expand_without_limit() {
    let level = |i| {
        Record::group(
            format!("n{i}"),
            vec![if i == 60 { "box".into() } else { format!("n{}", i + 1) }; 2],
        )
    };
    let mut context = Context::default();
    context.limits = Limits::untrusted();
    let error =
        read(&file((1..=60).map(level)), &ReadOptions::default(), &mut context).unwrap_err();
    assert!(matches!(
        error,
        Error::Scene(scene_core::Error::LimitExceeded { limit: "max_instances", .. })
    ));
}

#[test]
fn a_matrix_that_is_not_finite_still_gives_a_valid_scene() {
    let bytes =
        file([Record::new("all", Expression::placed("box", Matrix([f64::NAN; 16])) | "box")]);
    let mut context = Context::default();
    let scene = read(&bytes, &ReadOptions::default(), &mut context).unwrap();
    assert_eq!((scene.check(), scene.geometries().len()), (Ok(()), 1));
    assert_eq!(context.report.losses().count(), 2);
}

#[test]
fn meshing_can_cross_threads() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(brlcad_mesh::Mesher<'_>, brlcad_mesh::Model<'_>, brlcad_mesh::Error)>();
}
