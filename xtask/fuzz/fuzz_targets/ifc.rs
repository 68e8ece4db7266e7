//! The IFC reader, and the IFC that is written from what it reads.

#![no_main]

use sceneport::scene_core::{Context, Limits, Picks, Property, PropertyEdit};
use sceneport::scene_ifc::{self, Model, ReadOptions};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    sceneport_fuzz::inspect(file);
    sceneport_fuzz::convert(file);

    let mut context = Context::default();
    context.limits = Limits::untrusted();
    let mut options = ReadOptions::default();
    options.geometry = false;
    let Ok(model) = Model::from_bytes_in(file, &context) else { return };
    let Ok(scene) = scene_ifc::to_scene(&model, &options, &mut context) else { return };
    if let Ok(written) = scene_ifc::from_scene(&scene, &mut context) {
        assert_eq!(written.validate(), []);
    }
    let Some((node, last)) = scene.nodes().last() else { return };
    let property = last.properties.last().cloned().unwrap_or(Property::new("Set", "Name", 0));
    let edit = PropertyEdit::set(node, Property::new(property.group, property.name, "it's"));
    let mut edited = Vec::new();
    if scene_ifc::set(&model, &[edit], &mut edited, &Default::default(), &mut context).is_ok() {
        Model::from_bytes(&edited).expect("an edited file opens");
    }
    let picks = Picks::new(&scene, |id, _| id == node);
    let _ = scene_ifc::extract(&model, &picks, Vec::new(), &Default::default(), &mut context);
});
