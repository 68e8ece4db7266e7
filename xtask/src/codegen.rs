//! `cargo xtask codegen`: everything that is made from `schemas/` and from the code.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace;

/// Other versions of `flatc` write other code. conda-forge's `flatbuffers` package has this one.
const FLATC_VERSION: &str = "25.12.19";

pub(crate) fn run(check: bool) -> Result<()> {
    let schema = |name: &str| fs::read(workspace::root().join("schemas").join(name));
    let outputs = [
        ("crates/fragments/src/generated.rs", generate()?),
        ("crates/fragments/schemas/fragments.fbs", schema("fragments.fbs")?),
        ("crates/brz/schemas/brz-v7.sql", schema("brz-v7.sql")?),
        ("docs/reports.md", crate::report_codes::page().into()),
    ];
    for (name, content) in outputs {
        let path = workspace::root().join(name);
        if fs::read(&path).ok().as_ref() != Some(&content) {
            ensure!(!check, "{name} is out of date; run `cargo xtask codegen`");
            fs::write(path, content)?;
            println!("wrote {name}");
        }
    }
    Ok(())
}

fn generate() -> Result<Vec<u8>> {
    let flatc = || Command::new(std::env::var_os("FLATC").unwrap_or("flatc".into()));
    let advice = || format!("put flatc {FLATC_VERSION} on the PATH, or name it in FLATC");
    let version = workspace::output(flatc().arg("--version")).with_context(advice)?;
    ensure!(version.trim().ends_with(FLATC_VERSION), "found {}; {}", version.trim(), advice());
    let folder = workspace::target().join("codegen");
    let schema = workspace::root().join("schemas/fragments.fbs");
    workspace::output(flatc().args(["--rust", "-o"]).arg(&folder).arg(schema))?;
    Ok(fs::read(folder.join("fragments_generated.rs"))?)
}
