//! The records of a binary BRL-CAD database of version 4.

#![no_main]

libfuzzer_sys::fuzz_target!(|records: &[u8]| {
    let mut file = [&b"I\x01v4"[..], &[0; 124], records].concat();
    file.resize(file.len().next_multiple_of(128), 0);
    sceneport_fuzz::through_asc(&file);
});
