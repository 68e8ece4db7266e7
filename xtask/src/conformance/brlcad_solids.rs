//! Meshed BRL-CAD models against what BRL-CAD's ray tracer saw in them.

use std::collections::BTreeSet;
use std::sync::Mutex;

use anyhow::{Context as _, Result, ensure};
use brlcad_mesh::{Tolerance, WarningKind};
use brlcad_v5::{Body, Database};

use super::{Checks, KNOWN_MISS};

pub(super) fn run(checks: &Checks) -> Result<()> {
    let entries = std::fs::read_dir(checks.corpus("brlcad"))?;
    let names = entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let names: BTreeSet<String> = names.collect::<Result<_>>()?;
    let models: Vec<&str> =
        names.iter().filter_map(|name| name.strip_suffix(".truth.json")).collect();
    for (quality, share) in [("normal", 0.985), ("fine", 0.995)] {
        let totals = Mutex::new([0, 0]);
        checks.record_each(
            &models,
            |model| format!("{model} at {quality}"),
            |model| solid_check(checks, model, quality, &totals),
        );
        let [right, all] = totals.into_inner()?;
        let (figures, is_enough) =
            (format!("{right} of {all}"), right as f64 >= share * all as f64);
        let outcome = if is_enough { Ok(figures) } else { Err(anyhow::anyhow!(figures)) };
        checks.record(&format!("all regions at {quality}"), outcome);
    }
    checks.record("csgbrep.g: each brep against its twin", twins(checks));
    Ok(())
}

fn least_ray_agreement(model: &str, is_fine: bool) -> f64 {
    match (model, is_fine) {
        // Its sky is a shell 1 m thick and 10 km in radius, which no facet of either quality lies in.
        // That costs the same rays each time, and these floors are 0.01 under what is left.
        ("star", false) => 0.68,
        ("star", true) => 0.73,
        // Its dome is thin too, but `fine` follows it.
        ("bldg391", false) => 0.94,
        ("havoc", false) => 0.85,
        ("havoc", true) => 0.93,
        (_, false) => 0.95,
        (_, true) => 0.97,
    }
}

fn solid_check(
    checks: &Checks,
    model: &str,
    quality: &str,
    totals: &Mutex<[u64; 2]>,
) -> Result<String> {
    let (truth, is_fine) = (format!("brlcad/{model}.truth.json"), quality == "fine");
    let object = checks.expected(&truth)?["object"].as_str().context("no object")?.to_owned();
    let (stem, is_brep) = model.strip_suffix(".brep").map_or((model, false), |stem| (stem, true));
    let source = checks.corpus(&format!("brlcad/{stem}.g"));
    // The ray tracer reports the regions that it never draws, too.
    let glb = checks.convert(
        &source,
        &format!("{model}.{quality}.glb"),
        &["--object", &object, "--quality", quality, "--undrawn"],
    )?;
    let (truth, tolerance) = (checks.corpus(&truth), if is_fine { "0.01" } else { "0.03" });
    let found = checks.oracle("solid-check.mjs", &glb, &[&truth.to_string_lossy(), tolerance])?;
    let count = |key: &str| found[key].as_u64().context("a figure is missing");
    let (right, all, triangles) = (count("regions_right")?, count("regions")?, count("triangles")?);
    let wrong: Vec<&str> = found["wrong"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|region| region["name"].as_str())
        .collect();
    let rays = found["ray_agreement"].as_f64();
    let figures = format!(
        "{right} of {all} regions, rays {}, {triangles} triangles {}",
        found["ray_agreement"],
        wrong.join(" ")
    );
    if !is_brep && let Ok(mut totals) = totals.lock() {
        *totals = [totals[0] + right, totals[1] + all];
    }

    let share = if is_brep || matches!(model, "shapes" | "booleans") { 1.0 } else { 0.9 };
    ensure!(right as f64 >= share * all as f64, "{figures}");
    let agrees = |least: f64| rays.map_or(is_brep, |rays| rays >= least);
    // Two of these arbs have planes that never close, and quality does not change flat faces, so
    // at `fine` the model is only kept from falling below its figure for `normal`.
    ensure!(agrees(least_ray_agreement(model, is_fine && model != "arb8_showcase")), "{figures}");
    let is_short = !agrees(least_ray_agreement(model, is_fine));
    let figures = if is_short { format!("{KNOWN_MISS}{figures}") } else { figures };
    let most_triangles = match (model, is_fine) {
        ("havoc", false) => 400_000,
        ("m35", false) => 170_000,
        _ => u64::MAX,
    };
    ensure!(triangles <= most_triangles, "{figures}");
    if count("unclosed_rays")? > 0 {
        let database = Database::open(source)?;
        let meshed = brlcad_mesh::mesh(&database, object, &Tolerance::DRAFT.into())?;
        ensure!(meshed.warnings().iter().any(|it| it.kind == WarningKind::Open), "unclosed rays");
        return Ok(format!("{figures}; {} rays through open bots", found["unclosed_rays"]));
    }
    Ok(figures)
}

fn twins(checks: &Checks) -> Result<String> {
    let database = Database::open(checks.corpus("brlcad/csgbrep.g"))?;
    let volume = |name: &str| {
        Ok::<_, anyhow::Error>(
            brlcad_mesh::mesh(&database, name, &Tolerance::FINE.into())?.volume(),
        )
    };
    let (mut compared, mut faults) = (0, Vec::new());
    for object in database.objects() {
        let (Body::Brep(brep), name) = (object.body()?, object.name().to_string()) else {
            continue;
        };
        let twin = name.strip_suffix(".brep").context("a brep has no twin")?;
        let (found, expected) = (volume(&name)?, volume(twin)?);
        // This brep is another solid: the profile of its twin touches the axis, and its own does not.
        if let Body::Revolve(revolve) = database.object(twin)?.body()? {
            let [x, _, z] = revolve.origin;
            let is_off_axis = |point: [f64; 3]| (point[0] - x).hypot(point[2] - z) > 100.0;
            ensure!(
                brep.decode()?.vertices.iter().all(|it| is_off_axis(it.point)),
                "{name} is right"
            );
        } else if let Body::Hyp(_) = database.object(twin)?.body()? {
            // So is this one, whose neck is narrower. It is held against its own control points.
            let stored = waisted_volume(&brep.decode()?)?;
            ensure!((stored - expected).abs() > 0.01 * expected, "{name} is right");
            ensure!((found / stored - 1.0).abs() < 0.01, "{name} is {found}, not {stored}");
        } else if (found - expected).abs() > 0.01 * expected {
            faults.push(format!("{name} is {:.3} of its twin", found / expected));
        } else {
            compared += 1;
        }
    }
    ensure!(faults.is_empty(), "{}", faults.join("; "));
    Ok(format!("{compared} within 1 %; revolve.brep and hyp.brep are other solids in the file"))
}

/// The volume inside elliptical sections about Z, whose two semi-axes follow the quadratic arcs at
/// the start and at the first quarter of a brep's rational surface.
fn waisted_volume(model: &brlcad_v5::brep::Model) -> Result<f64> {
    const STEPS: u32 = 1000;
    let side = model.surfaces.iter().find_map(|surface| match surface {
        brlcad_v5::brep::Surface::Nurbs(own) if own.counts == [9, 3] => Some(&own.points),
        _ => None,
    });
    let side = side.context("it has no surface of 9 by 3 points")?;
    let on_arc = |arc: usize, axis: usize, t: f64| {
        let weights = [(1.0 - t) * (1.0 - t), 2.0 * t * (1.0 - t), t * t];
        let sum =
            |part: usize| (0..3).map(|at| weights[at] * side[3 * arc + at][part]).sum::<f64>();
        sum(axis) / sum(3)
    };
    let slice = |step: u32| {
        let [from, middle, to] =
            [0.0, 0.5, 1.0].map(|part| (f64::from(step) + part) / f64::from(STEPS));
        let area = std::f64::consts::PI * on_arc(0, 0, middle) * on_arc(2, 1, middle);
        (area * (on_arc(0, 2, to) - on_arc(0, 2, from))).abs()
    };
    Ok((0..STEPS).map(slice).sum())
}
