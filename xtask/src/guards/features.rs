//! `cargo xtask features`: each crate with no features, and with each feature alone.

use anyhow::{Result, ensure};

use crate::crates::Package;
use crate::workspace;

/// Checks the crates of these names, or all if there are none.
pub(crate) fn run(names: &[String]) -> Result<()> {
    let mut packages = Package::all()?;
    for name in names {
        ensure!(packages.iter().any(|package| package.name == *name), "there is no crate {name}");
    }
    packages.retain(|package| names.is_empty() || names.contains(&package.name));
    let mut failed = Vec::new();
    for package in &packages {
        for feature in std::iter::once("").chain(package.features()) {
            let label = format!("{} [{feature}]", package.name);
            println!("{label}");
            let mut clippy = super::quick("clippy --no-default-features", workspace::root());
            clippy.args(["-p", &package.name, "--features", feature, "--", "-D", "warnings"]);
            if !clippy.status()?.success() {
                failed.push(label);
            }
        }
    }
    ensure!(failed.is_empty(), "these do not build cleanly: {}", failed.join(", "));
    Ok(())
}
