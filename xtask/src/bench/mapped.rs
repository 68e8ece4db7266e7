//! Querying large files without loading them.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use brlcad_v5::Database;
use fragments::Model;

use super::{Bench, usage};

/// Measures a process that maps each file and reads one element of it.
pub(super) fn measure(bench: &Bench, label: &str, frag: &Path, g: &Path) -> Result<()> {
    let (raw, model) = (bench.scratch("raw.frag"), Model::open(frag)?);
    fs::write(&raw, model.raw_bytes())?;
    let guid = model.items().rev().find_map(|item| item.guid()).context("no GUID")?.to_owned();
    drop(model);
    let region = Database::open(g)?
        .objects()
        .filter(|object| object.is_region())
        .last()
        .map(|object| object.name().to_string());
    for (file, name) in [(&*raw, guid), (g, region.context("no region")?)] {
        let used =
            usage(Command::new(std::env::current_exe()?).arg("look-up").arg(file).arg(name))?;
        let size = fs::metadata(file)?.len() as f64 / f64::from(1 << 20);
        let work = format!(
            "{label} map {} ({size:.0} MiB), look up",
            file.extension().unwrap_or_default().display()
        );
        let figures = format!("{:.2} s, {:.0} MiB resident", used.seconds, used.peak_mib);
        bench.record(&work, &figures, "less than the file", used.peak_mib < size);
    }
    Ok(fs::remove_file(raw)?)
}

/// Reads the attributes of the item with this GUID, or of the object with this name.
#[allow(unsafe_code)]
pub(crate) fn look_up(file: &Path, name: &str) -> Result<()> {
    let attributes = if file.extension().is_some_and(|extension| extension == "g") {
        // SAFETY: the file is the benchmark's own, and nothing writes to it any more.
        let database = unsafe { Database::open_mapped(file, &Default::default()) }?;
        database.object(name)?.attribute_pairs().count()
    } else {
        // SAFETY: as above.
        let model = unsafe { Model::open_mapped(file, &Default::default()) }?;
        model.item_by_guid(name).context("the item is missing")?.attributes().count()
    };
    ensure!(attributes > 0, "{name} has no attributes");
    Ok(())
}
