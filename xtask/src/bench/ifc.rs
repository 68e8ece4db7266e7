//! IFC to Fragments against That Open's importer, and how it grows with the size of the file.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use scene_core::ifc::guid;

use super::{Bench, RUNS, Usage, median, usage};
use crate::conformance::ifc::{models, unzipped};
use crate::workspace;

const MEGABYTE: u64 = 1_000_000;
/// Models that large files are made of: one that is mostly properties, and one mostly facets.
const TILES: [&str; 2] = ["revit2011-duplex.ifc", "hicad-railings.IFC"];

pub(super) fn run(bench: &Bench) -> Result<()> {
    let mut ours = 0.0;
    let mut theirs = 0.0;
    let mut least = f64::INFINITY;
    for file in models(bench, "real")? {
        let output = bench.scratch("imported.frag");
        let peer = bench.oracle(
            "ifc-import.mjs",
            &unzipped(bench, &file)?,
            &[&output.to_string_lossy()],
        )?;
        let peer = peer["ms"].as_f64().context("the peer gave no time")? / 1e3;
        let runs = (0..RUNS).map(|_| Ok(convert(bench, &file)?.seconds));
        let seconds = median(runs.collect::<Result<Vec<_>>>()?);
        ours += seconds;
        theirs += peer;
        least = least.min(peer / seconds);
    }
    let ratio = theirs / ours;
    let figures =
        format!("{ours:.2} s, peer {theirs:.1} s: {ratio:.1}×, and at least {least:.1}× on each");
    bench.record("the real IFC files to Fragments", &figures, "10× faster", ratio >= 10.0);

    for tile in TILES {
        let (source, file) =
            (fs::read(bench.corpus("ifc/real").join(tile))?, bench.scratch("large.ifc"));
        let copies = (50 * MEGABYTE).div_ceil(source.len() as u64);
        let [small, large] = [copies, 10 * copies].map(|copies| {
            write_copies(&String::from_utf8_lossy(&source), copies, &file)?;
            anyhow::Ok((convert(bench, &file)?, fs::metadata(&file)?.len() as f64))
        });
        let ((small, _), (large, bytes)) = (small?, large?);
        fs::remove_file(file)?;
        let (time, memory) = (large.seconds / small.seconds, large.peak_mib / small.peak_mib);
        let figures = format!("{time:.1}× the time, {memory:.1}× the memory");
        bench.record(
            &format!("10× the copies of {tile}"),
            &figures,
            "within 12×",
            time.max(memory) <= 12.0,
        );
        let share = large.peak_mib * f64::from(1 << 20) / bytes;
        let figures =
            format!("{:.1} s, {:.0} MiB: {share:.2}× its size", large.seconds, large.peak_mib);
        let work = format!("that file of {:.0} MB", bytes / MEGABYTE as f64);
        bench.record(&work, &figures, "under 3×", share < 3.0);
    }
    Ok(())
}

fn convert(bench: &Bench, file: &Path) -> Result<Usage> {
    usage(
        workspace::sceneport()?
            .args(["convert", "--quiet"])
            .arg(file)
            .arg(bench.scratch("converted.frag")),
    )
}

/// Writes a file that holds a model many times. Each copy has its own numbers and GUIDs, and is a
/// little larger than the last, so that no two copies share a shape.
fn write_copies(source: &str, copies: u64, path: &Path) -> Result<()> {
    let (head, rest) = source.split_once("DATA;").context("the model has no data")?;
    let (data, tail) = rest.rsplit_once("ENDSEC;").context("its data has no end")?;
    let number =
        |record: &str| record.strip_prefix('#')?.split('=').next()?.trim().parse::<u64>().ok();
    let highest = data.lines().filter_map(number).max().context("it has no entity")?;
    let project = data.lines().find(|record| record.contains("IFCPROJECT(")).and_then(number);
    let mut out = BufWriter::new(fs::File::create(path)?);
    write!(out, "{head}DATA;")?;
    for copy in 0..copies {
        for record in data.lines().filter(|record| copy == 0 || number(record) != project) {
            if let Some((start, coordinates)) = record.split_once("IFCCARTESIANPOINT((") {
                let growth = 1.0 + copy as f64 / 1024.0;
                let parts = coordinates.trim_end_matches([')', ';', ' ']).split(',');
                let parts =
                    parts.map(|part| Ok(format!("{:.6}", part.trim().parse::<f64>()? * growth)));
                let id = number(start).context("a point has no number")? + copy * highest;
                writeln!(
                    out,
                    "#{id}=IFCCARTESIANPOINT(({}));",
                    parts.collect::<Result<Vec<_>>>()?.join(",")
                )?;
                continue;
            }
            // Between the quotes, every second piece is a string.
            for (index, piece) in record.split('\'').enumerate() {
                if index % 2 == 1 {
                    let renewed = guid::decode(piece)
                        .map(|old| guid::encode(old ^ (u128::from(copy) << 100)));
                    write!(out, "'{}'", renewed.as_deref().unwrap_or(piece))?;
                    continue;
                }
                let mut parts = piece.split('#');
                out.write_all(parts.next().unwrap_or_default().as_bytes())?;
                for part in parts {
                    let rest = part.trim_start_matches(|letter: char| letter.is_ascii_digit());
                    let id: u64 = part[..part.len() - rest.len()].parse()?;
                    write!(
                        out,
                        "#{}{rest}",
                        if Some(id) == project { id } else { id + copy * highest }
                    )?;
                }
            }
            writeln!(out)?;
        }
    }
    write!(out, "ENDSEC;{tail}")?;
    Ok(out.flush()?)
}
