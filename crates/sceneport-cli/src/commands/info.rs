//! `info`.

use std::collections::BTreeMap;

use anyhow::Result;
use indicatif::{DecimalBytes, HumanCount};
use sceneport::scene_core::{Aspect, Georeference, Measures};

use crate::arguments::Info;
use crate::console::{counted, printable, write_json};
use crate::session::Session;

/// Longer lists are cut short, except in JSON.
const MAX_LISTED: usize = 40;

pub(super) fn run(arguments: Info, session: &Session) -> Result<()> {
    let mut converter = session.reading(arguments.read.options());
    arguments.place.apply(&mut converter);
    let mut options = sceneport::InfoOptions::default();
    options.evaluate = arguments.mesh;
    let info = session.with_input(&arguments.file, |input| converter.info(input, &options))?;
    session.console.report_on(&info.report, &[Aspect::Geometry, Aspect::Hierarchy]);
    super::print(session, |out| {
        if arguments.json {
            return write_json(out, &info, true);
        }
        for (label, lines) in sections(&info) {
            let more = lines.len().checked_sub(MAX_LISTED).filter(|&more| more > 0);
            let more = more.map(|more| format!("and {more} more; --json lists them all"));
            for (at, line) in lines.iter().take(MAX_LISTED).chain(&more).enumerate() {
                writeln!(out, "{:<12}{}", if at == 0 { label } else { "" }, printable(line))?;
            }
        }
        Ok(())
    })
}

type Section = (&'static str, Vec<String>);

fn sections(info: &sceneport::Info) -> Vec<Section> {
    let mut sections = vec![
        (
            "format",
            vec![format!("{} {}, {}", info.format_name, info.version, DecimalBytes(info.bytes))],
        ),
        ("title", info.title.iter().cloned().collect()),
        ("units", vec![info.units.clone()]),
    ];
    sections.extend(info.measures.iter().flat_map(measures));
    sections.extend(georeference(&info.georeference));
    sections.extend(info.place.iter().flat_map(crate::placing::describe));
    sections.extend([
        ("contents", tally(&info.counts)),
        ("categories", tally(&info.categories)),
        ("tops", info.tops.clone()),
    ]);
    sections
}

fn measures(measures: &Measures) -> [Section; 4] {
    let counts =
        [(measures.triangles, "triangle"), (measures.lines, "line"), (measures.points, "point")];
    let drawn: Vec<_> =
        counts.iter().filter(|own| own.0 > 0).map(|&(count, noun)| counted(count, noun)).collect();
    let bounds = measures.bounds.iter();
    [
        ("geometry", vec![if drawn.is_empty() { "none".into() } else { drawn.join(", ") }]),
        ("area", bounds.clone().map(|_| format!("{} m²", number(measures.area))).collect()),
        (
            "size",
            bounds
                .clone()
                .map(|own| format!("{} m (x, y up, z)", own.size().map(number).join(" × ")))
                .collect(),
        ),
        ("box", bounds.map(|own| format!("{} to {}", point(own.min), point(own.max))).collect()),
    ]
}

fn georeference(georeference: &Georeference) -> [Section; 2] {
    let origin = Some(georeference.origin).filter(|origin| *origin != [0.0; 3]);
    [
        (
            "origin",
            origin.map(|origin| format!("{} in the world", point(origin))).into_iter().collect(),
        ),
        ("CRS", georeference.crs.iter().map(|crs| crs.name.clone()).collect()),
    ]
}

/// Counts with their names, the largest first.
fn tally(counts: &BTreeMap<String, u64>) -> Vec<String> {
    let mut rows: Vec<_> = counts.iter().collect();
    rows.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    let width = rows.first().map_or(0, |(_, count)| HumanCount(**count).to_string().len());
    rows.into_iter()
        .map(|(name, count)| format!("{:>width$} {name}", HumanCount(*count).to_string()))
        .collect()
}

/// To the millimetre, or to three digits for what is smaller.
fn number(number: f64) -> String {
    let decimals = if (1e-9..0.1).contains(&number.abs()) {
        2 - number.abs().log10().floor() as i32
    } else {
        3
    };
    let scale = 10_f64.powi(decimals);
    ((number * scale).round() / scale + 0.0).to_string()
}

fn point(point: [f64; 3]) -> String {
    format!("({})", point.map(number).join(", "))
}
