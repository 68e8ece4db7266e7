//! The OBJ reader, with the file as its own material library too.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    sceneport_fuzz::mesh(file, sceneport::scene_mesh::obj::read);
    sceneport_fuzz::convert(file);
});
