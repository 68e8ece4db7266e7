//! The BRL-CAD reader, without meshing.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| sceneport_fuzz::inspect(file));
