//! `cargo xtask features`: each crate with no features, and with each feature alone.

use anyhow::{Result, ensure};

use crate::crates::Package;
use crate::workspace;

/// Checks the crates of these names, or all Rust libraries if there are none. The modules for Python
/// and JavaScript have checks of their own, and would compile most dependencies once more each.
pub(crate) fn run(names: &[String]) -> Result<()> {
    let mut packages = Package::all()?;
    for name in names {
        ensure!(packages.iter().any(|package| package.name == *name), "there is no crate {name}");
    }
    packages.retain(|package| match names {
        [] => package.library().is_some(),
        _ => names.contains(&package.name),
    });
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
