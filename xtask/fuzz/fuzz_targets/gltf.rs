//! The glTF reader.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    sceneport_fuzz::inspect(file);
    sceneport_fuzz::convert(file);
});
