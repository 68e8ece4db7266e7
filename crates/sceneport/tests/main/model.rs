//! A model that stays open.

use sceneport::scene_core::{Node, Property, PropertyEdit, Scene, Selection};
use sceneport::{Converter, ErrorKind, Format, Model, Output, Part, Treatment};

use crate::{blocks, bytes};

fn named(model: &Model, part: &Part, name: &str) -> sceneport::Result<Part> {
    let mut selection = Selection::default();
    selection.names.push(name.into());
    model.select(part, &selection).map(|(part, _)| part)
}

#[test]
fn a_part_is_measured_and_searched_by_itself() {
    let model = Converter::new().open(&bytes(&blocks(), Format::Glb)).unwrap();
    let south = named(&model, model.whole(), "south wall").unwrap();
    let size = model.measure(&south).unwrap();
    assert!((size.volume - 6.0).abs() < 1e-9 && size.bounds.unwrap().min[0] == 5.0, "{size:?}");
    assert_eq!(model.triangles(&south).unwrap().nodes, [south.nodes()[0]; 12]);
    assert_eq!(named(&model, &south, "north wall").unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn an_edit_reaches_just_its_own_node_among_namesakes() {
    let mut scene = Scene::new();
    let root = scene.add_node(None, Node::named("all"));
    for number in 0..3_i64 {
        let bolt = Node::named("bolt").with_property(Property::new("Set", "Number", number));
        scene.add_node(Some(root), bolt);
    }
    for format in [Format::Glb, Format::Brz, Format::Fragments] {
        let mut model = Converter::new().open(&bytes(&scene, format)).unwrap();
        let second = named(&model, model.whole(), "bolt").unwrap().nodes()[1];
        model.edit(vec![PropertyEdit::set(second, Property::new("Set", "Tag", "B"))]).unwrap();
        let mut file = Vec::new();
        let summary =
            model.save(model.whole(), &Converter::new(), Output::writer(&mut file, format));
        assert_eq!(summary.unwrap().treatment, Treatment::Edited, "{format}");
        let (saved, _) = sceneport::read(&file).unwrap();
        let tagged = saved.nodes().filter(|(_, node)| node.property("Set", "Tag").is_some());
        let numbers = tagged.map(|(_, node)| node.property("Set", "Number").cloned());
        assert_eq!(Vec::from_iter(numbers), [Some(1_i64.into())], "{format}");
    }
}

#[test]
fn a_part_of_a_larger_model_is_an_error_and_no_panic() {
    let mut one = Scene::new();
    one.add_node(None, Node::named("alone"));
    let [small, large] =
        [one, blocks()].map(|scene| Converter::new().open(&bytes(&scene, Format::Glb)).unwrap());
    assert!(small.measure(large.whole()).is_err());
    let mut file = Vec::new();
    let output = Output::writer(&mut file, Format::Glb);
    assert!(small.save(large.whole(), &Converter::new(), output).is_err());
}
