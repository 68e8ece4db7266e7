//! Costly STL and OBJ files.

use super::Outcome::{Harmless, Limit, Told};
use super::{DEEP, Input};

/// Enough short lines to pass the cap, if each took a node's memory uncounted.
const MANY: usize = 4_000_000;
const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

pub(super) fn stl_inputs() -> Vec<Input> {
    let corners = [0., 0., 1., 0., 0., 0., 1., 0., 0., 0., 1., 0_f32].map(f32::to_le_bytes);
    let counted = [&[0; 80][..], &u32::MAX.to_le_bytes(), corners.as_flattened(), &[0; 2]].concat();
    vec![
        ("a count of 2^32".into(), Told("cut short"), counted),
        (
            "millions of empty solids".into(),
            Limit("max_bytes"),
            "solid endsolid\n".repeat(MANY).into(),
        ),
    ]
}

pub(super) fn obj_inputs(outside_names: &[(&str, String)]) -> Vec<Input> {
    // A comb, whose every other corner is concave.
    let teeth = (0..DEEP / 10).map(|at| format!("v {at} {} 0\n", 1 + at % 2));
    let comb = format!("{}v {DEEP} 0 0\nv 0 0 0\nf", teeth.collect::<String>());
    let comb = (1..=DEEP / 10 + 2).fold(comb, |text, corner| text + &format!(" {corner}"));
    let mut inputs = vec![
        (
            "millions of objects".to_owned(),
            Limit("max_bytes"),
            TRIANGLE.to_owned() + &"o\n".repeat(MANY),
        ),
        ("a face of 10,000 corners".into(), Harmless, comb),
        ("an index of 10^30".into(), Told("index"), format!("{TRIANGLE}f 1 2 3\nf 1 2 1{:030}", 0)),
        (
            "a vertex at 1e300".into(),
            Told("vertex 4"),
            format!("{TRIANGLE}v 1e300 0 0\nf 1 2 3\nf 1 2 4"),
        ),
    ];
    for (place, name) in outside_names {
        let file = format!("mtllib {name}\n{TRIANGLE}usemtl a\nf 1 2 3");
        inputs.push((format!("a library at {place}"), Told("cannot be opened"), file));
    }
    inputs.into_iter().map(|(name, outcome, text)| (name, outcome, text.into())).collect()
}
