//! What large models cost in memory.

use sceneport::scene_brlcad::brlcad_v5::solids::Arb8;
use sceneport::scene_brlcad::brlcad_v5::{Builder, Expression, Matrix, Record};
use sceneport::scene_core::{Node, Property, Scene};
use sceneport::{Format, Output};

use crate::memory::peak_of;

/// A box that is doubled `levels` times, in a row.
fn doubled(levels: u32) -> Vec<u8> {
    let mut builder = Builder::new();
    builder.add("box", Arb8::cuboid([0.0; 3], [1000.0; 3])).unwrap();
    builder.add_record(&Record::region("0", "box")).unwrap();
    for level in 0..levels {
        let (half, mut step) = (level.to_string(), Matrix::IDENTITY);
        step.0[3] = f64::from(2000 << level);
        let halves = [Matrix::IDENTITY, step].map(|place| Expression::placed(&half, place));
        builder.add_record(&Record::group((level + 1).to_string(), halves)).unwrap();
    }
    builder.to_bytes().unwrap()
}

#[test]
fn an_instance_takes_less_memory_than_a_node() {
    let file = doubled(14);
    let ((scene, _), peak) = peak_of(|| sceneport::read(&file).unwrap());
    assert_eq!(scene.nodes().len(), (1 << 15) - 1);
    assert_eq!(scene.bounds().unwrap().max[0], f64::from((1 << 15) - 1));
    assert!(peak < scene.nodes().len() * size_of::<Node>() / 2, "{peak}");
}

#[test]
fn a_database_is_written_without_being_held() {
    let (mut scene, note) = (Scene::new(), Property::new("", "Note", "a".repeat(1000)));
    for number in 0..20_000 {
        scene.add_node(None, Node::named(number.to_string()).with_property(note.clone()));
    }
    let write = || sceneport::write(&scene, Output::writer(&mut std::io::sink(), Format::Brlcad));
    let (summary, peak) = peak_of(write);
    assert_eq!(summary.unwrap().nodes, Some(20_000));
    assert!(peak < 20_000 * 1000, "{peak}");
}

#[test]
fn instances_are_written_in_a_few_hundred_bytes_a_node() {
    let (scene, _) = sceneport::read(&doubled(15)).unwrap();
    for format in [Format::Fragments, Format::Brz] {
        let (summary, peak) =
            peak_of(|| sceneport::write(&scene, Output::writer(&mut std::io::sink(), format)));
        assert_eq!(summary.unwrap().triangles, Some(12 << 15));
        // Two million nodes are to fit into 800 MB.
        assert!(peak < 400 * scene.nodes().len(), "{format:?}: {peak}");
    }
}

#[test]
fn a_file_that_is_read_in_parts_comes_whole() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let bytes = Vec::from_iter(0..=250).repeat(140_000);
    std::fs::write(&file, &bytes).unwrap();
    assert!(
        sceneport::Input::path(file.path()).load(&Default::default()).unwrap().bytes() == bytes
    );
}
