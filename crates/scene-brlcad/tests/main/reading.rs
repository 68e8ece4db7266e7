use super::*;

/// The extent of the scene along each axis, in metres.
fn size(scene: &Scene) -> [f64; 3] {
    let bounds = scene.measure().bounds.unwrap();
    [0, 1, 2].map(|axis| bounds.max[axis] - bounds.min[axis])
}

#[test]
fn a_box_stored_far_out_is_the_box_that_is_moved_there() {
    let [stored, moved] = ["box-stored", "box-moved"].map(|name| scene(&case(name)));
    assert_eq!(stored.geometries().next().unwrap().1.element_count(), 12);
    assert!(size(&stored).iter().zip(size(&moved)).all(|(a, b)| (a - b).abs() < 1e-6));
}

#[test]
fn what_brl_cad_never_draws_is_left_out_unless_asked_for() {
    let (mut options, mut context) = (ReadOptions::default(), Context::default());
    let drawn = read(&case("hidden-shaders"), &options, &mut context).unwrap();
    assert!(size(&drawn).iter().all(|size| (size - 0.2).abs() < 1e-6));
    let note =
        context.report.entries().iter().find(|entry| entry.code == "brlcad-undrawn").unwrap();
    assert_eq!(note.places, ["sky.r", "lamp.r", "ghost.r"]);
    options.undrawn = true;
    assert_eq!(
        read(&case("hidden-shaders"), &options, &mut context).unwrap().geometries().len(),
        4
    );
}

#[test]
fn looks_are_those_that_brl_cad_renders() {
    let srgb = |name| scene(&case(name)).materials().next().unwrap().1.to_srgb();
    assert_eq!(srgb("cglass")[3], 51);
    assert_eq!(srgb("octal-colour"), [8, 52, 100, 255]);
}

#[test]
fn a_scale_above_a_submodel_reaches_its_radii() {
    let widest = size(&scene(&case("submodel-scale"))).into_iter().fold(0.0, f64::max);
    assert!((widest - 4.4).abs() < 1e-5, "{widest}");
}

#[test]
fn text_forms_are_read_too() {
    let text = b"title Ball\nput ball ell V {0 0 0} A {500 0 0} B {0 500 0} C {0 0 500}";
    assert_eq!(size(&scene(text)), [1.0; 3]);
}

#[test]
fn regions_get_their_density_or_the_name_of_their_material() {
    let region = |name, material| {
        Record::region(name, "box")
            .with_attribute("material_id", material)
            .with_attribute("los", "50")
    };
    let table =
        Record::new("_DENSITIES", scene_brlcad::brlcad_v5::Array::from(b"1 2.5 Glass".to_vec()));
    let bytes = file([
        table,
        region("pane", "1"),
        region("frame", "7").with_attribute("material_name", "oak"),
        Record::group("all", ["pane", "frame"]),
    ]);
    let densities = |table: Option<&str>| {
        let mut options = ReadOptions::default();
        (options.densities, options.density_table) = (true, table.map(Into::into));
        let scene = read(&bytes, &options, &mut Context::default()).unwrap();
        scene.nodes().map(|(_, node)| node.property("Mass", "Density").cloned()).collect::<Vec<_>>()
    };
    assert_eq!(densities(None), [None, Some(1250.0.into()), Some("material 7 (oak)".into())]);
    assert_eq!(
        densities(Some("9 0.75 oak")),
        [None, Some("material 1".into()), Some(375.0.into())]
    );
}

#[test]
fn each_instance_of_a_group_has_its_own_colour_and_its_parts_once() {
    let part = Record::region("part.r", "box").with_attribute("sceneport:role", "mesh");
    let painted = |name, color| {
        let mut group = Record::group(name, ["pair"]).with_color(color);
        group.attributes.set_inherit(true);
        group
    };
    let scene = scene(&file([
        part,
        Record::region("plain.r", "box"),
        Record::group("holder", ["part.r"]),
        Record::group("pair", ["holder", "plain.r"]),
        painted("red", [255, 0, 0]),
        painted("blue", [0, 0, 255]),
        Record::group("all", ["red", "blue", "red"]),
    ]));
    for name in ["holder", "plain.r"] {
        let nodes = scene.nodes().filter(|(_, node)| node.label() == name);
        let color = |mesh: &Mesh| scene[mesh.material.unwrap()].to_srgb();
        let colors =
            Vec::from_iter(nodes.map(|(_, node)| Vec::from_iter(node.meshes.iter().map(color))));
        assert_eq!(colors, [[[255, 0, 0, 255]], [[0, 0, 255, 255]], [[255, 0, 0, 255]]], "{name}");
    }
}

#[test]
fn a_unit_and_a_type_find_their_value_in_any_order_of_attributes() {
    let mut record = Record::group("beam", ["box"]);
    record.attributes.extend([
        ("prop-type:Size/Width", "IFCLENGTHMEASURE"),
        ("prop:Size/Width", "2.5"),
        ("prop:Size/Mass", "7.5"),
        ("prop-unit:Size/Mass", "kg"),
        ("prop-unit:Size/Width", "m"),
    ]);
    let mut builder = Builder::new();
    builder.add("box", Arb8::cuboid([0.0; 3], [1.0; 3])).unwrap();
    builder.add_record(&record).unwrap();
    let (options, context) = (&Default::default(), &mut Context::default());
    let scene = scene_brlcad::to_scene(builder.database(), options, context).unwrap();
    let wanted = [
        Property::new("Size", "Width", 2.5).with_unit("m").with_source_type("IFCLENGTHMEASURE"),
        Property::new("Size", "Mass", 7.5).with_unit("kg"),
    ];
    assert_eq!(scene[scene.roots()[0]].properties, wanted);
}
