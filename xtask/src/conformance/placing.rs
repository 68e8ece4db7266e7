//! Places on Earth, as each format's own checker sees them.

use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use scene_core::Bounds;

use super::Checks;
use crate::reference::Figures;

/// The area of the sites' wall, which is 4 × 0.2 × 3 m.
const WALL_AREA: f64 = 26.8;
const MILLIMETRE: f64 = 1e-3;

pub(super) fn run(checks: &Checks) -> Result<()> {
    for extension in ["frag", "ifc"] {
        let [first, second] =
            ["A", "B"].map(|site| checks.case(&format!("fragments/site{site}.{extension}")));
        let in_world = wall_in_world(checks, &first, [2.0, 0.1]);
        checks.record(&format!("siteA.{extension} --origin world"), in_world);
        checks.record(
            &format!("siteA.{extension} merged with siteB"),
            merged(checks, [&first, &second]),
        );
        checks.record(&format!("siteA.{extension} -> brz"), on_globe(checks, &first));
    }
    let turned = checks.scratch("turned.ifc");
    let site = std::fs::read_to_string(checks.case("fragments/siteA.ifc"))?;
    std::fs::write(&turned, site.replace("50.,1.,0.,0.001", "50.,3.,4.,0.001"))?;
    checks.record_each(
        &["glb", "brz", "frag", "g", "ifc"],
        |extension| format!("a turned site -> {extension} -> ifc"),
        |extension| {
            let between = checks.convert(&turned, &format!("turned between.{extension}"), &[])?;
            let back = checks.convert(&between, &format!("turned through {extension}.ifc"), &[])?;
            // The wall's half sizes, turned by the angle of a 3-4-5 triangle.
            wall_in_world(checks, &back, [2.0 * 0.6 + 0.1 * 0.8, 2.0 * 0.8 + 0.1 * 0.6])
        },
    );
    Ok(())
}

fn name_of(file: &Path) -> String {
    file.file_name().unwrap_or_default().display().to_string()
}

fn wall_in_world(checks: &Checks, file: &Path, [east, north]: [f64; 2]) -> Result<String> {
    let output =
        checks.convert(file, &format!("{} in world.glb", name_of(file)), &["--origin", "world"])?;
    let bounds = Some(Bounds { min: [-east, 0.0, -north], max: [east, 3.0, north] });
    let wanted =
        Figures { triangles: 12, area: WALL_AREA, bounds }.moved([500_000.0, 50.0, -5_700_000.0]);
    checks.measure(&output)?.agree(&wanted, 1e-4, MILLIMETRE)
}

fn merged(checks: &Checks, sites: [&Path; 2]) -> Result<String> {
    let output = checks.scratch(&format!("{} merged.glb", name_of(sites[0])));
    let report = sceneport::Converter::new().merge(sites, &output)?.report;
    ensure!(
        report.entries().iter().all(|entry| entry.kind == scene_core::EntryKind::Note),
        "{report}"
    );
    let bounds = Some(Bounds { min: [-2.0, 0.0, -0.1], max: [302.0, 3.0, 0.1] });
    checks.measure(&output)?.agree(
        &Figures { triangles: 24, area: 2.0 * WALL_AREA, bounds },
        1e-4,
        MILLIMETRE,
    )
}

fn on_globe(checks: &Checks, file: &Path) -> Result<String> {
    /// By PROJ.
    const POSITION: [f64; 3] = [9.0, 51.451_182_2, 50.0];
    let output = checks.convert(file, &format!("{}.brz", name_of(file)), &[])?;
    checks.measure(&output)?;
    let archive = brz::Archive::open(&output)?;
    let root = archive.roots().next().context("no root")?.row();
    let found = [root.longitude, root.latitude, root.altitude].map(Option::unwrap_or_default);
    ensure!(
        (0..3).all(|axis| (found[axis] - POSITION[axis]).abs() < 1e-7),
        "the root is at {found:?}"
    );
    Ok(format!("{found:.7?}"))
}
