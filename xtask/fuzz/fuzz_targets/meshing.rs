//! Meshing the solids, NURBS and booleans of a BRL-CAD database.

#![no_main]

libfuzzer_sys::fuzz_target!(
    init: {
        // libFuzzer aborts at any panic, but one in the boolean kernel is caught, and is an error
        // for its region. Those in our own code stay findings.
        let abort = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            if !info.location().is_some_and(|at| at.file().contains("manifold-rust")) {
                abort(info);
            }
        }));
    },
    |file: &[u8]| sceneport_fuzz::convert(file)
);
