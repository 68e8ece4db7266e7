use scene_brlcad::brlcad_v5::solids::Tor;
use scene_core::{NodeId, Picks, PropertyEdit};

use super::*;

fn car() -> Vec<u8> {
    let moved = Expression::placed("axle", Matrix::from_translation([0.0, 5000.0, 0.0]));
    file([
        Record::new("tyre.s", Tor::new([0.0; 3], [1.0, 0.0, 0.0], 300.0, 50.0)),
        Record::region("tyre", "tyre.s")
            .with_attribute("rgb", "1/2/3")
            .with_attribute("color", "1/2/3"),
        Record::region("shaft", "box"),
        Record::group("axle", ["tyre", "shaft"]),
        Record::region("body", "box"),
        Record::new("all", moved | "axle" | "body"),
    ])
}

fn named(scene: &Scene, name: &str) -> Vec<NodeId> {
    scene.nodes().filter(|(_, node)| node.label() == name).map(|(id, _)| id).collect()
}

fn set(bytes: &[u8], edits: &[PropertyEdit]) -> Vec<u8> {
    let (database, mut out) = (Database::import(bytes, &Default::default()).unwrap(), Vec::new());
    scene_brlcad::set(&database, &ReadOptions::default(), edits, &mut out, &mut Context::default())
        .unwrap();
    out
}

fn extract(bytes: &[u8], taken: &[NodeId]) -> Database<'static> {
    let (database, mut out) = (Database::from_bytes(bytes).unwrap(), Vec::new());
    let picks = Picks::new(&scene(bytes), |id, _| taken.contains(&id));
    scene_brlcad::extract(
        &database,
        &ReadOptions::default(),
        &picks,
        &mut out,
        &mut Context::default(),
    )
    .unwrap();
    Database::from_bytes(out).unwrap()
}

fn tree(database: &Database<'_>, name: &str) -> String {
    database.object(name).unwrap().combination().unwrap().expression.to_string()
}

#[test]
fn a_property_is_set_on_one_instance_and_nothing_else_changes() {
    let (before, mut expected) = (car(), scene(&car()));
    let tyre = named(&expected, "tyre")[1];
    let edit = PropertyEdit::set(tyre, Property::new("Asset", "Tag", "0042").with_unit("mm"));
    edit.apply(&mut expected[tyre].properties);
    let after = set(&before, &[edit]);
    let listed = |scene: &Scene| scene.nodes().map(|(_, node)| node.clone()).collect::<Vec<_>>();
    assert_eq!(listed(&scene(&after)), listed(&expected));
    let [before, after] = [before, after].map(|bytes| Database::from_bytes(bytes).unwrap());
    assert_eq!(
        (tree(&after, "all"), tree(&after, "axle_2")),
        ("axle u axle_2 u body".into(), "tyre_2 u shaft".into())
    );
    for object in before.objects().filter(|object| object.name() != "all") {
        assert_eq!(after.object(object.name()).unwrap().to_record(), object.to_record());
    }
}

#[test]
fn a_change_to_every_instance_is_made_in_place() {
    let recolor = |tyre| PropertyEdit::set(tyre, Property::new("BRL-CAD", "color", "9/9/9"));
    let tyres = named(&scene(&car()), "tyre");
    let after = Database::from_bytes(set(&car(), &[recolor(tyres[0]), recolor(tyres[1])])).unwrap();
    let pairs: Vec<_> = after
        .object("tyre")
        .unwrap()
        .attribute_pairs()
        .map(|(key, value)| format!("{key}={value}"))
        .collect();
    assert_eq!(
        (pairs.join(" "), after.object_count()),
        ("region=R rgb=9/9/9 color=9/9/9".into(), 8)
    );

    let removals: Vec<_> =
        tyres.iter().map(|&tyre| PropertyEdit::remove(tyre, "BRL-CAD", "color")).collect();
    let after = Database::from_bytes(set(&car(), &removals)).unwrap();
    assert_eq!(after.object("tyre").unwrap().attributes().color(), None);
}

#[test]
fn a_script_stays_a_script() {
    let text = b"title Ground\nput ground half N {0 0 1} d 0\n";
    let edit = PropertyEdit::set(scene(text).roots()[0], Property::new("BRL-CAD", "soil", "clay"));
    assert!(set(text, &[edit]).ends_with(b"attr set {ground} {soil} {clay}\n"));
}

#[test]
fn a_part_has_its_solids_and_its_place_and_no_more() {
    let part = extract(&car(), &named(&scene(&car()), "tyre")[..1]);
    let mut names: Vec<_> = part.objects().map(|object| object.name().to_string()).collect();
    names.sort();
    assert_eq!(names, ["_GLOBAL", "all", "axle", "tyre", "tyre.s"]);
    assert!(
        matches!(part.object("tyre.s").unwrap().body().unwrap(), Body::Tor(_))
            && part.validate().is_empty()
    );
    let instance = part.walk("all").unwrap().last().unwrap().unwrap();
    assert_eq!(instance.matrix(), Matrix::from_translation([0.0, 5000.0, 0.0]));
}

#[test]
fn a_part_is_still_cut_by_what_cut_it() {
    let regions = ["a", "b", "c"].map(|name| Record::region(name, "box"));
    let groups = [
        Record::group("pair", ["a", "b"]),
        Record::new("all", (Expression::member("c") - "pair") | "pair"),
    ];
    let bytes = file(regions.into_iter().chain(groups));
    let whole = scene(&bytes);
    let part = extract(&bytes, &[named(&whole, "c")[0], named(&whole, "a")[0]]);
    assert_eq!(
        ["all", "pair", "pair_2"].map(|name| tree(&part, name)),
        ["(c - pair) u pair_2", "a u b", "a"]
    );

    let bytes = file(
        ["a", "b"]
            .map(|name| Record::region(name, "box"))
            .into_iter()
            .chain([Record::new("all", Expression::member("a") ^ "b")]),
    );
    assert_eq!(tree(&extract(&bytes, &named(&scene(&bytes), "b")), "all"), "b - a");
}

#[test]
fn nodes_of_another_model_are_refused() {
    let (other, small) = (scene(&car()), Database::from_bytes(file([])).unwrap());
    let (options, mut context) = (ReadOptions::default(), Context::default());
    let edit = PropertyEdit::remove(named(&other, "body")[0], "", "Tag");
    let outcomes = [
        scene_brlcad::set(&small, &options, &[edit], Vec::new(), &mut context),
        scene_brlcad::extract(
            &small,
            &options,
            &Picks::new(&other, |_, _| true),
            Vec::new(),
            &mut context,
        ),
    ];
    assert!(outcomes.iter().all(|outcome| matches!(outcome, Err(Error::ForeignNodes))));
}
