//! Damaged copies of a real file of each format, through the command line.

use std::fs;

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use sceneport::{Converter, Severity};

use super::Checks;
use crate::{layers, workspace};

const COPIES: u64 = 1000;
const FILES: [&str; 6] = [
    "fragments/small_test-3.2.frag",
    "brlcad/moss.g",
    "brz/every-table.brz",
    "gltf/OrientationTest.glb",
    "ifc/real/archicad24-composite-profile.ifc",
    "ifc/standard/cube-advanced-brep.ifc",
];

pub(super) fn run(checks: &Checks) -> Result<()> {
    for name in FILES {
        checks.record(&format!("{COPIES} damaged copies of {name}"), survey(checks, name));
    }
    Ok(())
}

fn survey(checks: &Checks, name: &str) -> Result<String> {
    let whole = fs::read(checks.corpus(name))?;
    let inner = layers::unwrap(&whole)?;
    // A file that stays in its format is copied with its faults, so the others are the targets.
    let targets: Vec<_> = ["glb", "brz", "frag", "g"]
        .into_iter()
        .filter(|to| !name.ends_with(&format!(".{to}")))
        .collect();
    let outcomes = (0..COPIES).into_par_iter().map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        // Most damage goes inside the compression, whose checksum would otherwise stop it.
        let damaged = match inner.as_ref().filter(|_| seed % 10 != 0) {
            Some(inner) if layers::is_zip(&whole) => layers::zip(&damage(inner, &mut random)[..])?,
            Some(inner) => layers::zlib(&damage(inner, &mut random)[..])?,
            None => damage(&whole, &mut random),
        };
        let input = checks.scratch(&format!("damaged {seed} {name}"));
        fs::write(&input, damaged)?;
        let written = convert(&input, targets[seed as usize % targets.len()])
            .with_context(|| input.display().to_string())?;
        fs::remove_file(input)?;
        Ok(u64::from(written))
    });
    let written: u64 = outcomes.collect::<Result<Vec<_>>>()?.into_iter().sum();
    ensure!(0 < written && written < COPIES, "{written} converted, so the damage tests nothing");
    Ok(format!("{written} converted and valid, {} refused", COPIES - written))
}

fn damage(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    if random.u8(..20) == 0 {
        bytes.truncate(random.usize(1..bytes.len()));
        return bytes;
    }
    // Zeros are mostly padding and free pages, where damage reaches nothing.
    let used: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at] != 0).collect();
    for _ in 0..random.usize(1..=4) {
        let at = used[random.usize(..used.len())];
        match random.u8(..4) {
            0 => bytes[at] = random.u8(..),
            1 => bytes[at] ^= 1 << random.u8(..8),
            2 => bytes[at] = random.u8(b'0'..=b'9'),
            _ => bytes[at..].iter_mut().take(4).for_each(|byte| *byte = 0xff),
        }
    }
    bytes
}

/// Whether it converted. It must end with 0 and a valid file, or with 1 and none, within 2 GiB.
fn convert(input: &std::path::Path, to: &str) -> Result<bool> {
    let output = input.with_extension(format!("out.{to}"));
    let mut capped = workspace::capped_sceneport(Some(2 << 30))?;
    let ran = capped
        .args(["convert", "--untrusted", "--quiet", "--jobs=1", "--quality=draft"])
        .arg(input)
        .arg(&output)
        .output()?;
    match (ran.status.code(), output.exists()) {
        (Some(1), false) => Ok(false),
        (Some(0), true) => {
            let violations = Converter::new().validate(&output)?;
            let errors: Vec<_> =
                violations.iter().filter(|own| own.severity == Severity::Error).collect();
            ensure!(errors.is_empty(), "the {to} is not valid: {}", errors[0]);
            fs::remove_file(output)?;
            Ok(true)
        }
        _ => bail!("to {to}: {}: {}", ran.status, String::from_utf8_lossy(&ran.stderr)),
    }
}
