//! Costly BRL-CAD databases, written without our own builder, which would refuse them.

use super::Outcome::{Bounded, Limit, Told};
use super::{DEEP, Input};

const HEADER: [u8; 8] = [0x76, 1, 0, 0, 0, 0, 1, 0x35];
const TORUS: u8 = 1;
const ELLIPSOID: u8 = 3;
const BITMAP: u8 = 12;
const BOT: u8 = 30;
const COMBINATION: u8 = 31;

pub(super) fn inputs(outside_names: &[(&str, String)]) -> Vec<Input> {
    let sphere = |name: &str, r: f64| {
        object(name, ELLIPSOID, false, &doubles(&[0., 0., 0., r, 0., 0., 0., r, 0., 0., 0., r]))
    };
    // Level `n` lists level `n + 1` this many times, and the last level is a sphere.
    let ladder = |levels: usize, width: usize, is_region: bool| {
        let level = |n: usize| {
            union(&n.to_string(), is_region && n == 0, &vec![(n + 1).to_string(); width])
        };
        (0..levels).flat_map(level).chain(sphere(&levels.to_string(), 1.0)).collect::<Vec<u8>>()
    };
    let bot = [
        &[0, 0, 0, 3, 0, 0, 0, 1, 2, 2, 0][..],
        &doubles(&[0.; 9]),
        &[0, 0, 0, 0, 0, 0, 0, 1, 255, 255, 255, 255],
    ]
    .concat();
    let mut cases = vec![
        ("2^60 instances".to_owned(), Limit("max_instances"), ladder(15, 16, false)),
        ("2^60 solids in one region".into(), Bounded, ladder(15, 16, true)),
        ("a tree 100,000 deep".into(), Limit("max_depth"), ladder(DEEP, 1, false)),
        ("a region 100,000 deep".into(), Limit("max_depth"), ladder(DEEP, 1, true)),
        (
            "a cycle".into(),
            Told("itself"),
            [
                union("all", false, &["a".into()]),
                union("a", true, &["s".into(), "a".into()]),
                sphere("s", 1.0),
            ]
            .concat(),
        ),
        ("a vertex index out of range".into(), Told("bot"), object("bot", BOT, false, &bot)),
        (
            "a torus of 1e300".into(),
            Told("ring"),
            object("ring", TORUS, false, &doubles(&[0., 0., 0., 0., 0., 1., 1e300, 1.])),
        ),
    ];
    cases.extend(
        [f64::NAN, f64::INFINITY, 1e300].map(|radius| {
            (format!("a sphere of {radius:e}"), Told("ball"), sphere("ball", radius))
        }),
    );
    for (place, name) in outside_names {
        cases.push((
            format!("data at {place}"),
            Told("ebm"),
            object("ebm", BITMAP, false, format!("file={name:?} w=6 n=6 d=1\0").as_bytes()),
        ));
    }
    cases
        .into_iter()
        .map(|(name, outcome, objects)| (name, outcome, [&HEADER[..], &objects].concat()))
        .chain(scripts())
        .collect()
}

fn scripts() -> [Input; 2] {
    let script = |commands: String| {
        format!("title t\nput s ell A {{1 0 0}} B {{0 1 0}} C {{0 0 1}}\n{commands}").into()
    };
    let tree = format!("{}l s{}", "u {l s} {".repeat(DEEP), "}".repeat(DEEP));
    let attributes: String = (0..DEEP).map(|key| format!("attr set s {key} v\n")).collect();
    [
        (
            "a script's tree 100,000 deep".into(),
            Bounded,
            script(format!("put r comb region yes tree {{{tree}}}")),
        ),
        ("a script of 100,000 attributes".into(), Bounded, script(attributes)),
    ]
}

fn doubles(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

fn union(name: &str, is_region: bool, members: &[String]) -> Vec<u8> {
    let leaves: Vec<u8> =
        members.iter().flat_map(|member| [member.as_bytes(), &[0, 0xff]].concat()).collect();
    object(
        name,
        COMBINATION,
        is_region,
        &[&[0, 0, members.len() as u8, leaves.len() as u8, 0, 1][..], &leaves].concat(),
    )
}

/// An object whose lengths all fit in one byte.
fn object(name: &str, kind: u8, is_region: bool, body: &[u8]) -> Vec<u8> {
    let attributes: &[u8] = if is_region { b"\x0aregion\0R\0\0" } else { b"" };
    let start =
        [0x76, 0x20, if is_region { 0x20 } else { 0 }, 0x20, 1, kind, 0, name.len() as u8 + 1];
    let mut bytes = [&start, name.as_bytes(), &[0], attributes, &[body.len() as u8], body].concat();
    bytes.resize((bytes.len() + 1).next_multiple_of(8) - 1, 0);
    bytes.push(0x35);
    bytes[6] = (bytes.len() / 8) as u8;
    bytes
}
