//! What the fuzz targets share.

use std::ops::ControlFlow;
use std::sync::Arc;

use sceneport::scene_core::{Context, ExternalFiles, Limits, Quality, Scene};
use sceneport::scene_mesh;
use sceneport::{Converter, Format, InfoOptions, Output, Severity};

/// Small limits keep each run short. The code that they guard is the same at any size.
fn converter(geometry: bool) -> Converter {
    let mut converter = Converter::new();
    converter.limits = Limits::untrusted();
    (converter.limits.max_bytes, converter.limits.max_items) = (16 << 20, 100_000);
    (converter.limits.max_instances, converter.limits.max_triangles) = (2_000, 50_000);
    converter.read_options.geometry = geometry;
    converter.read_options.tolerance = Quality::Draft.into();
    converter
}

/// Validates, lists and copies a file. Errors are fine; panics and hangs are findings.
pub fn inspect(file: &[u8]) {
    let (converter, Ok(format)) = (converter(false), Format::detect(file)) else { return };
    if converter.validate(file).is_ok() {
        let _ = converter.outline(file, 8, |_| ControlFlow::Continue(()));
        let mut options = InfoOptions::default();
        options.evaluate = true;
        let _ = converter.info(file, &options);
        let mut copier = converter;
        copier.read_options = Default::default();
        let _ = copier.convert(file, Output::writer(&mut Vec::new(), format));
    }
}

/// Reads a file and writes it in a format that its length picks. What is written must be valid.
pub fn convert(file: &[u8]) {
    let converter = converter(true);
    let Ok((scene, _)) = converter.read(file) else { return };
    let format = [Format::Glb, Format::Fragments, Format::Brlcad, Format::Brz][file.len() / 8 % 4];
    let mut output = Vec::new();
    if converter.write(&scene, Output::writer(&mut output, format)).is_ok() {
        let violations = Converter::new().validate(&output).expect("our own file opens");
        assert!(violations.iter().all(|own| own.severity != Severity::Error), "{violations:?}");
    }
}

/// Writes a BRL-CAD database as a script, which must then be readable.
pub fn through_asc(file: &[u8]) {
    let (converter, mut script) = (converter(true), Vec::new());
    let limits = sceneport::scene_brlcad::limits(&converter.limits);
    let Ok(database) = sceneport::scene_brlcad::brlcad_v5::Database::import(file, &limits) else {
        return;
    };
    database.write_asc(&mut script).expect("memory takes the script");
    Converter::new().validate(&script).expect("our own script opens");
}

/// Reads a file that need not be recognised, and writes it as STL and OBJ, which must read again.
pub fn mesh(
    file: &[u8],
    read: fn(&[u8], &scene_mesh::ReadOptions, &mut Context) -> scene_mesh::Result<Scene>,
) {
    let (mut context, library) = (converter(true).context(), file.to_vec());
    context.files = ExternalFiles::Custom(Arc::new(move |_, _| Ok(library.clone())));
    let Ok(scene) = read(file, &Default::default(), &mut context) else { return };
    scene.check().expect("the scene is valid");
    let (mut stl, mut obj) = (Vec::new(), Vec::new());
    if scene_mesh::stl::write(&scene, &mut stl, &Default::default(), &mut context).is_ok() {
        scene_mesh::stl::read(&stl, &Default::default(), &mut Context::default()).expect("it opens");
    }
    if scene_mesh::obj::write(&scene, &mut obj, &Default::default(), &mut context).is_ok() {
        scene_mesh::obj::read(&obj, &Default::default(), &mut Context::default()).expect("it opens");
    }
}
