//! `cargo xtask semver`: the libraries against the last release.
//!
//! `cargo semver-checks` compares the items. It sees neither the types in signatures nor, from
//! rustdoc's output, the features, so those have checks of their own here.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::crates::Package;
use crate::workspace::{self, cargo};

/// The commit of the last release.
const RELEASE: &str = "164c4a6";

pub(crate) fn run() -> Result<()> {
    let folder = workspace::scratch("semver")?;
    let source = unpack_release(&folder)?;
    let released = Package::all_in(&source)?;
    features_remain(&released)?;

    let (before, after) = (folder.join("before"), folder.join("after"));
    // Cargo tells builds apart by their path inside the workspace, which is the same in both.
    // A setting that differs for our crates alone keeps it from taking the one for the other.
    describe(&released, &source, &["--config=profile.quick.debug=1"], &before)?;
    describe(&released, workspace::root(), &[], &after)?;
    let mut broken = Vec::new();
    for library in released.iter().filter_map(Package::library) {
        println!("{library}");
        let file = format!("{library}.json");
        let mut check = cargo("semver-checks --release-type minor");
        check.arg("--baseline-rustdoc").arg(before.join(&file));
        if !check.arg("--current-rustdoc").arg(after.join(&file)).status()?.success() {
            broken.push(library);
        }
    }
    ensure!(broken.is_empty(), "cargo semver-checks fails for {}", broken.join(", "));
    released_programs_compile(&released, &source)
        .with_context(|| format!("a program written against {RELEASE} no longer compiles"))
}

fn unpack_release(folder: &Path) -> Result<PathBuf> {
    let (archive, source) = (folder.join("release.tar"), folder.join(RELEASE));
    let mut git = Command::new("git");
    git.args(["archive", RELEASE, "--output"]).arg(&archive).current_dir(workspace::root());
    workspace::output(&mut git).context("the release is not in this clone; fetch all history")?;
    fs::create_dir(&source)?;
    workspace::run(Command::new("tar").arg("-xf").arg(archive).current_dir(&source))?;
    Ok(source)
}

/// Each released feature exists, and turns on the crate's other features that it did.
fn features_remain(released: &[Package]) -> Result<()> {
    let current = Package::all()?;
    for before in released {
        let name = &before.name;
        let after = current.iter().find(|package| package.name == *name);
        let after = after.with_context(|| format!("the crate {name} is gone"))?;
        for feature in before.features.keys() {
            ensure!(after.features.contains_key(feature), "{name} has lost the feature {feature}");
            let (then, now) = (before.enabled_by(feature), after.enabled_by(feature));
            let lost: Vec<_> =
                then.difference(&now).filter(|lost| before.features.contains_key(**lost)).collect();
            ensure!(lost.is_empty(), "{name}'s feature {feature} no longer turns on {lost:?}");
        }
    }
    Ok(())
}

/// Puts rustdoc's JSON for each released library into `output`. Only released features are on, so
/// an item that has moved behind a new one counts as missing. One run for all shares dependencies,
/// where `cargo semver-checks` by itself builds them twice for each crate.
fn describe(released: &[Package], source: &Path, flags: &[&str], output: &Path) -> Result<()> {
    let mut doc = super::quick("doc --lib --no-deps --no-default-features", source);
    doc.args(flags).env("RUSTDOC", workspace::root().join("xtask/scripts/rustdoc-json.sh"));
    let docs = workspace::target().join("doc");
    for package in released {
        let Some(library) = package.library() else { continue };
        doc.args(["-p", &package.name]);
        doc.args(package.features().map(|name| format!("--features={}/{name}", package.name)));
        // While its page exists, cargo may take a crate as documented.
        let page = docs.join(library).join("index.html");
        if page.exists() {
            fs::remove_file(page)?;
        }
    }
    workspace::run(&mut doc)?;
    fs::create_dir(output)?;
    for library in released.iter().filter_map(Package::library) {
        let file = format!("{library}.json");
        fs::rename(docs.join(&file), output.join(&file)).context(file)?;
    }
    Ok(())
}

/// Compiles the release's own command line, examples and tests against today's libraries.
fn released_programs_compile(released: &[Package], source: &Path) -> Result<()> {
    // As deep as a crate, for the programs that include test data by a relative path.
    let folder = source.join("released/programs");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("Cargo.toml"), manifest_of_programs(released)?)?;
    fs::copy(workspace::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    workspace::run(&mut super::quick("check --all-features --all-targets --keep-going", &folder))?;
    println!("the command line, examples and tests of {RELEASE} compile");
    Ok(())
}

fn manifest_of_programs(released: &[Package]) -> Result<String> {
    let mut manifest = String::from(
        "[workspace]\n[lints.rust]\nwarnings = \"allow\"\n\
         [package]\nname = \"released-programs\"\nedition = \"2024\"\n[features]\n",
    );
    for feature in released.iter().flat_map(Package::features).collect::<BTreeSet<_>>() {
        writeln!(manifest, "{feature} = []")?;
    }

    writeln!(manifest, "[dependencies]")?;
    for package in Package::all()? {
        let before = released.iter().find(|before| before.name == package.name);
        if let Some(before) = before.filter(|before| before.library().is_some()) {
            let (name, path) = (&package.name, package.folder());
            let features: Vec<&str> = before.features().collect();
            writeln!(manifest, "{name} = {{ path = {path:?}, features = {features:?} }}")?;
        }
    }
    let mut outside: BTreeMap<(&str, &str), (bool, Vec<&String>)> = BTreeMap::new();
    let dependencies = released.iter().flat_map(|package| &package.dependencies);
    for dependency in dependencies.filter(|dependency| dependency.path.is_none()) {
        let (defaults, features) = outside.entry((&dependency.name, &dependency.req)).or_default();
        *defaults |= dependency.uses_default_features;
        features.extend(&dependency.features);
    }
    for ((name, version), (defaults, features)) in outside {
        let choice = format!("default-features = {defaults}, features = {features:?}");
        writeln!(manifest, "{name} = {{ version = {version:?}, {choice} }}")?;
    }

    for package in released {
        for target in &package.targets {
            let name = match target.kind[0].as_str() {
                "bin" => target.name.clone(),
                "example" | "test" => format!("{}-{}", package.name, target.name),
                _ => continue,
            };
            let (kind, path) = (&target.kind[0], &target.src_path);
            writeln!(manifest, "[[{kind}]]\nname = {name:?}\npath = {path:?}")?;
        }
    }
    Ok(manifest)
}
