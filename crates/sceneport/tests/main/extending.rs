//! Formats and operations from outside: the two examples, run as a user would.

#[allow(dead_code, reason = "its `main` is not run")]
#[path = "../../examples/off_format.rs"]
mod off_format;
#[allow(dead_code, reason = "its `main` is not run")]
#[path = "../../examples/paint_operation.rs"]
mod paint_operation;

use std::collections::BTreeMap;
use std::error::Error as _;

use off_format::Off;
use paint_operation::PaintWithout;
use sceneport::scene_core::{
    self, Change, CompareOptions, KeepLevel, MoveOrigin, Property, Selection,
};
use sceneport::{Converter, Error, Format, Input, Output, Treatment};

use crate::{blocks, bytes};

fn to_off(converter: &Converter, input: &Vec<u8>) -> sceneport::Result<(Vec<u8>, Vec<String>)> {
    let mut files = BTreeMap::new();
    let summary = converter.convert(input, Output::memory(&mut files, "a.OFF"))?;
    assert_eq!((summary.format, summary.format_name), (Format::Other, "OFF"));
    let codes = summary.report.entries().iter().map(|entry| entry.code.clone());
    Ok((files.remove("a.OFF").unwrap(), codes.collect()))
}

#[test]
fn a_format_of_under_60_lines_converts_selects_reports_and_compares() {
    assert!(include_str!("../../examples/off_format.rs").lines().count() < 60);
    let (mut converter, frag) =
        (Converter::new().with_format(Off), bytes(&blocks(), Format::Fragments));
    let (both, codes) = to_off(&converter, &frag).unwrap();
    assert!(
        ["unheld-names", "unheld-hierarchy"].iter().all(|code| codes.contains(&code.to_string()))
    );
    let mut glb = Vec::new();
    converter.convert(&both, Output::writer(&mut glb, Format::Glb)).unwrap();
    assert!((sceneport::read(&glb).unwrap().0.measure().volume - 12.0).abs() < 1e-5);

    converter.read_options.selection.names.push("south wall".into());
    let (south, _) = to_off(&converter, &frag).unwrap();
    let converter = Converter::new().with_format(Off);
    assert_eq!(converter.read(&south).unwrap().0.bounds().unwrap().min, [5.0, 0.0, 0.0]);
    let (differences, _) = converter.diff(&both, &south, &CompareOptions::default()).unwrap();
    assert_eq!(differences[0].change, Change::Reshaped);
    assert_eq!(converter.diff(&both, &glb, &CompareOptions::default()).unwrap().0, []);
}

#[test]
fn a_format_from_outside_is_held_to_the_limits_and_to_the_rules_of_a_scene() {
    let (mut converter, glb) = (Converter::new().with_format(Off), bytes(&blocks(), Format::Glb));
    let (off, _) = to_off(&converter, &glb).unwrap();
    let wild = b"OFF 3 1 0  0 0 0  1 0 0  0 1 0  3 0 1 7";
    assert!(converter.read(&wild[..]).unwrap_err().to_string().contains("index 7"));
    assert!(converter.validate(&off[..off.len() - 9]).is_err());

    // The blocks share 12 triangles, and OFF has all 24.
    converter.limits.max_triangles = 23;
    for error in [converter.read(&off).unwrap_err(), to_off(&converter, &glb).unwrap_err()] {
        assert!(matches!(error, Error::Scene(scene_core::Error::LimitExceeded { .. })), "{error}");
    }
    converter.limits.max_triangles = 24;
    converter.strict = true;
    assert!(matches!(to_off(&converter, &glb), Err(Error::Lossy(_))));
}

#[test]
fn operations_apply_in_order_and_their_errors_keep_their_types() {
    let mut scene = blocks();
    let north = scene.find("north wall").unwrap();
    scene[north].properties.push(Property::new("Wall", "FireRating", "EI60"));
    let glb = bytes(&scene, Format::Glb);
    let mut south = Selection::default();
    south.names.push("south wall".into());
    let paint = || PaintWithout("FireRating".into());

    let converter = Converter::new().with_operation(paint()).with_operation(south.clone());
    let converter =
        converter.with_operation(KeepLevel(0)).with_operation(MoveOrigin([5.0, 0.0, 0.0]));
    let mut painted = Vec::new();
    let summary = converter.convert(&glb, Output::writer(&mut painted, Format::Glb)).unwrap();
    assert_eq!(summary.treatment, Treatment::Rebuilt);
    let (painted, _) = sceneport::read(&painted).unwrap();
    assert_eq!(painted.materials().next().unwrap().1.to_srgb(), [255, 0, 0, 255]);
    assert_eq!(painted.bounds().unwrap().max, [1.0, 2.0, 3.0]);

    let reversed = Converter::new().with_operation(south).with_operation(paint());
    assert!(matches!(reversed.read(&glb), Err(Error::NotFound { kind: "property", .. })));
}

#[test]
fn an_error_gives_its_cause() {
    fn causes<T: std::error::Error + 'static>(error: &Error) -> Option<&T> {
        std::iter::successors(error.source(), |&cause| cause.source())
            .find_map(|cause| cause.downcast_ref())
    }
    let missing = sceneport::read("no such file").unwrap_err();
    assert_eq!(causes::<std::io::Error>(&missing).unwrap().kind(), std::io::ErrorKind::NotFound);
    for &format in Format::ALL {
        let full =
            sceneport::write(&blocks(), Output::writer(&mut &mut [0; 9][..], format)).unwrap_err();
        assert!(
            matches!(full, Error::Io(_)) && causes::<std::io::Error>(&full).is_some(),
            "{full}"
        );
    }
    let converter = Converter::new().with_format(Off);
    let inputs = [Input::bytes(b"OFF three").with_name("a.off")];
    let merged = converter.merge(inputs, Output::writer(&mut Vec::new(), Format::Glb)).unwrap_err();
    assert!(
        merged.to_string().contains("a.off")
            && causes::<std::num::ParseFloatError>(&merged).is_some()
    );
}

#[test]
fn an_option_without_effect_gets_a_warning() {
    let options: [fn(&mut Converter); 9] = [
        |converter| converter.read_options.air = true,
        |converter| converter.read_options.undrawn = true,
        |converter| converter.read_options.unit = 0.001,
        |converter| converter.read_options.level = Some(1),
        |converter| converter.read_options.tolerance.chord = Some(0.01),
        |converter| converter.files_in = Some(".".into()),
        |converter| converter.write_options.compress = true,
        |converter| converter.write_options.gpu_instancing = true,
        |converter| converter.repair = true,
    ];
    let brz = bytes(&blocks(), Format::Brz);
    for (number, set) in options.into_iter().enumerate() {
        let mut converter = Converter::new();
        set(&mut converter);
        let summary =
            converter.convert(&brz, Output::writer(&mut Vec::new(), Format::Brlcad)).unwrap();
        let entries = summary.report.entries().iter();
        let warnings = entries.filter(|entry| entry.kind == scene_core::EntryKind::Warning);
        assert_eq!(warnings.count(), 1, "option {number}: {}", summary.report);
    }
}
