//! The Fragments reader. Seed it with raw files, so that changes reach the tables.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    sceneport_fuzz::inspect(file);
    sceneport_fuzz::convert(file);
});
