//! The STL reader.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    sceneport_fuzz::mesh(file, sceneport::scene_mesh::stl::read);
    sceneport_fuzz::convert(file);
});
