//! Checks of the crates as they will be published.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::workspace::{self, cargo, output, run};

const WASM: &str = "wasm32-unknown-unknown";

/// A published crate of the workspace, as `cargo metadata` describes it.
struct Package(Value);

impl Package {
    fn all() -> Result<Vec<Self>> {
        let metadata: Value =
            serde_json::from_str(&output(&mut cargo("metadata --no-deps --format-version 1"))?)?;
        let packages = metadata["packages"].as_array().context("no packages")?;
        Ok(packages.iter().filter(|own| own["publish"].is_null()).cloned().map(Self).collect())
    }

    fn text(&self, key: &str) -> &str {
        self.0[key].as_str().unwrap_or_default()
    }

    fn features(&self) -> impl Iterator<Item = &str> {
        let names = self.0["features"].as_object().into_iter().flat_map(|all| all.keys());
        names.map(String::as_str).filter(|&name| name != "default")
    }
}

/// Checks each crate with no features, and with each feature alone.
pub(crate) fn features() -> Result<()> {
    for package in Package::all()? {
        for feature in std::iter::once("").chain(package.features()) {
            let name = package.text("name");
            println!("{name} [{feature}]");
            run(&mut cargo(&format!(
                "clippy --quiet -p {name} --no-default-features --features={feature} -- -D warnings"
            )))?;
        }
    }
    Ok(())
}

/// Packages and verifies every crate, then installs the command line from the packages alone and
/// converts a file with it. Nothing is published.
pub(crate) fn package() -> Result<()> {
    // Cargo puts the packages in dependency order.
    run(&mut cargo("package --workspace --exclude xtask --allow-dirty"))?;
    let outside = tempfile::tempdir()?;
    let mut install = cargo("install --debug --root . --path");
    let packages = Package::all()?;
    let folder = |own: &Package| format!("{}-{}", own.text("name"), own.text("version"));
    install.arg(
        packages
            .iter()
            .find(|own| own.text("name") == "sceneport-cli")
            .map(folder)
            .context("no command line")?,
    );
    for own in &packages {
        let archive = workspace::target().join(format!("package/{}.crate", folder(own)));
        run(Command::new("tar").arg("-xzf").arg(archive).current_dir(&outside))?;
        if own.text("name") != "sceneport-cli" {
            install.arg("--config").arg(format!(
                "patch.crates-io.{}.path={:?}",
                own.text("name"),
                outside.path().join(folder(own))
            ));
        }
    }
    run(install.env("CARGO_TARGET_DIR", workspace::target()).current_dir(&outside))?;
    fs::copy(testdata("shapes.g"), outside.path().join("shapes.g"))?;
    run(Command::new(outside.path().join("bin/sceneport"))
        .args(["convert", "shapes.g", "shapes.brz"])
        .current_dir(&outside))
}

/// Builds everything but BRZ for the browser, and converts a file with it under Node.
pub(crate) fn wasm() -> Result<()> {
    let folder = workspace::root().join("xtask/wasm");
    // The `cargo` on the path, as that may be another toolchain's, which has the target.
    let mut build = Command::new("cargo");
    run(build
        .args(["build", "--target", WASM, "--target-dir"])
        .arg(workspace::target().join("wasm"))
        .current_dir(&folder))?;
    let module = workspace::target().join(format!("wasm/{WASM}/debug/sceneport_wasm.wasm"));
    let printed = output(Command::new("node").arg(folder.join("run.mjs")).arg(module))?;
    // The plate of `xtask/wasm` is 80 by 40 by 5 mm, with a hole of 8 mm.
    let (found, exact): (f64, f64) =
        (printed.trim().parse()?, 5.0 * (80.0 * 40.0 - std::f64::consts::PI * 16.0));
    ensure!((found / exact - 1.0).abs() < 1e-3, "the volume is {found} mm3, not {exact}");
    println!(".g -> .frag -> .glb under Node: {found:.1} mm3, of exactly {exact:.1}");
    Ok(())
}

fn testdata(name: impl AsRef<Path>) -> PathBuf {
    workspace::root().join("testdata").join(name)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn tree(package: &str, flags: &str) -> BTreeSet<String> {
        let printed = output(&mut cargo(&format!(
            "tree -p {package} --edges normal,build --prefix none {flags}"
        )))
        .unwrap();
        printed.lines().filter_map(|line| line.split(' ').next()).map(str::to_owned).collect()
    }

    #[test]
    fn each_crate_depends_only_on_the_layer_below() {
        let layers: [(&str, &[&str]); 16] = [
            ("bim-fragments", &[]),
            ("brlcad-v5", &[]),
            ("brz", &[]),
            ("glb-builder", &[]),
            ("scene-core", &[]),
            ("brlcad-mesh", &["brlcad-v5"]),
            ("scene-brlcad", &["brlcad-mesh", "brlcad-v5", "scene-core"]),
            ("scene-brz", &["brz", "scene-core", "scene-glb"]),
            ("scene-fragments", &["bim-fragments", "scene-core"]),
            ("scene-glb", &["glb-builder", "scene-core"]),
            ("scene-ifc", &["scene-core"]),
            ("scene-mesh", &["scene-core"]),
            ("scene-ops", &["scene-core"]),
            ("scene-tiles", &["scene-core", "scene-glb"]),
            (
                "sceneport",
                &["scene-brlcad", "scene-brz", "scene-core", "scene-fragments", "scene-glb"],
            ),
            ("sceneport-cli", &["sceneport"]),
        ];
        let packages = Package::all().unwrap();
        assert_eq!(packages.len(), layers.len());
        for (name, allowed) in layers {
            let package = packages.iter().find(|own| own.text("name") == name).unwrap();
            let local = package.0["dependencies"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|own| own["path"].is_string());
            let found: BTreeSet<&str> = local.filter_map(|own| own["name"].as_str()).collect();
            assert_eq!(found, allowed.iter().copied().collect(), "{name}");
        }
    }

    #[test]
    fn brlcad_v5_has_a_short_tree_and_only_brz_needs_a_c_compiler() {
        let crates = tree("brlcad-v5", "");
        assert!(crates.len() <= 10, "{crates:?}");
        assert!(tree("brz", "").contains("cc"));
        assert!(
            !tree(
                "sceneport",
                "--no-default-features --features brlcad,fragments,gltf,parallel,render,serde"
            )
            .contains("cc")
        );
    }

    #[test]
    fn each_crate_has_its_readme_and_true_copies_of_licences_and_schemas() {
        let mut schemas = 0;
        for package in Package::all().unwrap() {
            let folder = Path::new(package.text("manifest_path")).parent().unwrap();
            let readme = fs::read_to_string(folder.join("README.md")).unwrap();
            for feature in package.features() {
                assert!(
                    readme.contains(&format!("`{feature}`")),
                    "{folder:?} does not document {feature}"
                );
            }
            let own = fs::read_dir(folder.join("schemas")).into_iter().flatten();
            let own: Vec<_> =
                own.map(|entry| Path::new("schemas").join(entry.unwrap().file_name())).collect();
            schemas += own.len();
            for copy in own.into_iter().chain(["LICENSE-MIT", "LICENSE-APACHE"].map(PathBuf::from))
            {
                assert!(
                    fs::read(folder.join(&copy)).unwrap()
                        == fs::read(workspace::root().join(&copy)).unwrap(),
                    "{folder:?} {copy:?}"
                );
            }
        }
        assert!(schemas > 0);
    }
}
