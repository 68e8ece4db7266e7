//! `cargo xtask wasm`: everything but BRZ as WebAssembly.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::crates::Package;
use crate::workspace;

const TARGET: &str = "wasm32-unknown-unknown";
/// These need SQLite, and so a C compiler for the target.
const BRZ_CRATES: [&str; 2] = ["brz", "scene-brz"];
/// Its library is the program of a process.
const COMMAND_LINE: &str = "sceneport-cli";

/// Checks each library with all its other features, and converts a file under Node.
pub(crate) fn run() -> Result<()> {
    let mut check = cargo("check");
    check.arg("--no-default-features").current_dir(workspace::root());
    for package in Package::all()? {
        let name = package.name.as_str();
        if package.library().is_none() || BRZ_CRATES.contains(&name) || name == COMMAND_LINE {
            continue;
        }
        check.args(["-p", &package.name]);
        for feature in package.features().filter(|feature| !needs_brz(&package, feature)) {
            check.arg(format!("--features={}/{feature}", package.name));
        }
    }
    workspace::run(&mut check)?;

    let folder = workspace::root().join("xtask/wasm");
    // So that it gets the versions that the rest is tested with.
    fs::copy(workspace::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    workspace::run(cargo("build").current_dir(&folder))?;
    let module = workspace::target().join(format!("{TARGET}/quick/sceneport_wasm.wasm"));
    let printed = workspace::output(Command::new("node").arg(folder.join("run.mjs")).arg(module))?;
    let found: f64 = printed.trim().parse()?;
    // The plate of `xtask/wasm` is 80 by 40 by 5 mm, with a hole of 8 mm.
    let exact = 5.0 * (80.0 * 40.0 - std::f64::consts::PI * 16.0);
    ensure!((found / exact - 1.0).abs() < 1e-3, "the volume is {found} mm3, not {exact}");
    println!(".g -> .frag -> .glb under Node: {found:.1} mm3, of exactly {exact:.1}");
    Ok(())
}

/// The `cargo` on the path, as that may be another toolchain's, which has the target.
fn cargo(verb: &str) -> Command {
    let mut command = Command::new("cargo");
    command.args([verb, "--quiet", "--profile=quick", "--target", TARGET, "--target-dir"]);
    command.arg(workspace::target());
    command
}

fn needs_brz(package: &Package, feature: &str) -> bool {
    let is_brz = |name: &str| BRZ_CRATES.contains(&name);
    package.enabled_by(feature).into_iter().any(|enabled| {
        enabled.strip_prefix("dep:").is_some_and(is_brz)
            || enabled.split_once('/').is_some_and(|(dependency, _)| is_brz(dependency))
    })
}
