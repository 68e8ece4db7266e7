//! `cargo xtask package`: the crates as they will be published. Nothing is published.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::crates::Package;
use crate::workspace::{self, cargo};

/// Packages every crate, and checks that all compile from the packages alone.
pub(crate) fn run(install: bool) -> Result<()> {
    workspace::run(&mut cargo(
        "package --quiet --workspace --exclude xtask --allow-dirty --no-verify",
    ))?;
    // Outside the checkout, where no relative path can reach a file that a package lacks.
    let outside = tempfile::tempdir()?;
    let packages = Package::all()?;
    let folders: Vec<String> = packages.iter().map(folder_of).collect();
    let mut manifest =
        format!("[workspace]\nresolver = \"3\"\nmembers = {folders:?}\n\n[patch.crates-io]\n");
    for (package, folder) in packages.iter().zip(&folders) {
        let archive = workspace::target().join(format!("package/{folder}.crate"));
        // With the archive's fixed dates, cargo would take an earlier run's build as fresh.
        workspace::run(
            Command::new("tar").args(["--touch", "-xzf"]).arg(archive).current_dir(&outside),
        )?;
        writeln!(manifest, "{} = {{ path = {folder:?} }}", package.name)?;
    }
    fs::write(outside.path().join("Cargo.toml"), manifest)?;
    fs::copy(workspace::root().join("Cargo.lock"), outside.path().join("Cargo.lock"))?;
    workspace::run(&mut super::quick(
        "check --workspace --all-features --lib --bins --examples",
        outside.path(),
    ))?;
    println!("{} packages compile by themselves", packages.len());
    if install {
        let command_line = packages.iter().find(|package| package.name == "sceneport-cli");
        install_and_convert(command_line.context("there is no command line")?, outside.path())?;
    }
    Ok(())
}

fn folder_of(package: &Package) -> String {
    format!("{}-{}", package.name, package.version)
}

fn install_and_convert(command_line: &Package, outside: &Path) -> Result<()> {
    let mut install = cargo("install --profile quick");
    install.arg("--root").arg(outside).arg("--path").arg(outside.join(folder_of(command_line)));
    workspace::run(install.arg("--target-dir").arg(workspace::target()))?;
    let input = workspace::root().join("testdata/shapes.g");
    let mut convert = Command::new(outside.join("bin/sceneport"));
    workspace::run(convert.arg("convert").arg(input).arg("shapes.brz").current_dir(outside))
}
