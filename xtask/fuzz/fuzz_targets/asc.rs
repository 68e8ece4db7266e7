//! Both text forms of a BRL-CAD database. What is read must come back from our own script.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    for header in [&b"title t\n"[..], b"I 1 v4\nt\n"] {
        sceneport_fuzz::through_asc(&[header, text].concat());
    }
});
