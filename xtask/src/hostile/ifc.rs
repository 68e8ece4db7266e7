//! IFC files that share one thing many times, nest deeply, or inflate.

use std::io::Read;

use anyhow::Result;

use super::{DEEP, Input, Outcome};
use crate::layers;

/// How many times a shared thing is used, and how many bytes or members it has.
const MANY: usize = 20_000;
/// Levels that each use the one below twice.
const DOUBLINGS: usize = 40;
const CUBE: &str = "IFCBLOCK(#2,1.,1.,1.)";

/// A file whose entity 1 is a point, 2 its axes, and 3 a wall with entity 10 as its body.
fn file(records: &str) -> Vec<u8> {
    let start = "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;\
        #1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);#3=IFCWALL($,$,$,$,$,$,#4,$,$);\
        #4=IFCPRODUCTDEFINITIONSHAPE($,$,(#5));#5=IFCSHAPEREPRESENTATION($,'Body',$,(#10));";
    format!("{start}\n{records}\nENDSEC;END-ISO-10303-21;").into_bytes()
}

/// A record for each number from 10 on, and then one for the number after those.
fn chain(count: usize, record: impl Fn(usize) -> String, last: &str) -> String {
    let links: String = (10..10 + count).map(|id| format!("#{id}={};\n", record(id))).collect();
    format!("{links}#{}={last};", 10 + count)
}

fn numbers(from: usize, count: usize) -> String {
    (from..from + count).map(|id| format!("#{id}")).collect::<Vec<_>>().join(",")
}

pub(super) fn inputs(bomb_bytes: u64) -> Result<Vec<Input>> {
    let (walls, all_walls) =
        (chain(MANY, |_| "IFCWALL($,$,$,$,$,$,$,$,$)".into(), CUBE), numbers(10, MANY));
    let set_of = |members: &str| {
        format!(
            "{walls}#6=IFCPROPERTYSET($,$,'Set',$,({members}));#7=IFCRELDEFINESBYPROPERTIES($,$,$,$,({all_walls}),#6);"
        )
    };
    let long = "x".repeat(1 << 20);
    let members: String = (0..MANY)
        .map(|at| format!("#{}=IFCPROPERTYSINGLEVALUE('{at}',$,$,$);", 2 * MANY + at))
        .collect();
    let mapping = |id: usize| {
        let (map, shape, next) = (id + 100, id + 200, id + 1);
        format!(
            "IFCMAPPEDITEM(#{map},$);#{map}=IFCREPRESENTATIONMAP(#2,#{shape});#{shape}=IFCSHAPEREPRESENTATION($,$,$,(#{next},#{next}))"
        )
    };
    let parts = |id: usize| {
        format!(
            "IFCWALL($,$,$,$,$,$,$,$,$);#{}=IFCRELAGGREGATES($,$,$,$,#{id},(#{}))",
            id + 2 * DEEP,
            id + 1
        )
    };
    let brackets = format!(
        "#10={CUBE};#11=IFCPROPERTYLISTVALUE('A',$,{}{},$);",
        "(".repeat(DEEP),
        ")".repeat(DEEP)
    );
    let texts = [
        ("maps of maps", Outcome::Limit("max_instances"), chain(DOUBLINGS, mapping, CUBE)),
        (
            "sets of sets of shapes",
            Outcome::Bounded,
            chain(DOUBLINGS, |id| format!("IFCGEOMETRICSET((#{0},#{0}))", id + 1), CUBE),
        ),
        ("a deep tree", Outcome::Limit("max_depth"), chain(DEEP, parts, CUBE)),
        (
            "deep booleans",
            Outcome::Told("nested too deeply"),
            chain(DEEP, |id| format!("IFCCSGSOLID(#{})", id + 1), CUBE),
        ),
        ("deep brackets", Outcome::Harmless, brackets),
        (
            "a long value on many walls",
            Outcome::Bounded,
            set_of("#8") + &format!("#8=IFCPROPERTYSINGLEVALUE('A',$,IFCTEXT('{long}'),$);"),
        ),
        (
            "a large set on many walls",
            Outcome::Bounded,
            set_of(&numbers(2 * MANY, MANY)) + &members,
        ),
        (
            "comments left open",
            Outcome::Told("do not close"),
            "#9=IFCWALL(/*;\n".repeat(DEEP) + "*/ ?",
        ),
    ];
    let mut inputs: Vec<Input> = texts
        .into_iter()
        .map(|(name, outcome, records)| (name.into(), outcome, file(&records)))
        .collect();
    let bomb = layers::zip_as(
        "model.ifc",
        (&b"ISO-10303-21;"[..]).chain(std::io::repeat(b' ').take(bomb_bytes)),
    )?;
    inputs.push(("a ZIP bomb".into(), Outcome::Limit("max_bytes"), bomb));
    Ok(inputs)
}
