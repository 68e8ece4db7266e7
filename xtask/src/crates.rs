//! The published crates, as `cargo metadata` describes them, and tests of their structure.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Deserialize;

use crate::workspace::{self, cargo, output};

/// A published crate.
#[derive(Deserialize)]
pub(crate) struct Package {
    pub(crate) name: String,
    pub(crate) version: String,
    /// What each feature turns on, `default` among them.
    pub(crate) features: BTreeMap<String, Vec<String>>,
    pub(crate) dependencies: Vec<Dependency>,
    pub(crate) targets: Vec<Target>,
    manifest_path: PathBuf,
    publish: Option<Vec<String>>,
}

#[derive(Deserialize)]
pub(crate) struct Dependency {
    pub(crate) name: String,
    /// The versions that are allowed.
    pub(crate) req: String,
    pub(crate) uses_default_features: bool,
    pub(crate) features: Vec<String>,
    /// Set for our own crates.
    pub(crate) path: Option<PathBuf>,
}

/// A library, program, example or test.
#[derive(Deserialize)]
pub(crate) struct Target {
    pub(crate) name: String,
    pub(crate) kind: Vec<String>,
    pub(crate) src_path: PathBuf,
}

impl Package {
    pub(crate) fn all() -> Result<Vec<Self>> {
        Self::all_in(workspace::root())
    }

    pub(crate) fn all_in(workspace: &Path) -> Result<Vec<Self>> {
        #[derive(Deserialize)]
        struct Metadata {
            packages: Vec<Package>,
        }
        let printed =
            output(cargo("metadata --no-deps --format-version 1").current_dir(workspace))?;
        let Metadata { mut packages } = serde_json::from_str(&printed)?;
        packages.retain(|package| package.publish.is_none());
        Ok(packages)
    }

    pub(crate) fn folder(&self) -> &Path {
        self.manifest_path.parent().expect("a manifest lies in a folder")
    }

    /// The name of its library in Rust, if it has one.
    pub(crate) fn library(&self) -> Option<&str> {
        let library = self.targets.iter().find(|target| target.kind == ["lib"])?;
        Some(&library.name)
    }

    /// Its features, without `default`.
    pub(crate) fn features(&self) -> impl Iterator<Item = &str> {
        self.features.keys().map(String::as_str).filter(|&name| name != "default")
    }

    /// All that a feature turns on, directly or through the crate's other features.
    pub(crate) fn enabled_by<'a>(&'a self, feature: &'a str) -> BTreeSet<&'a str> {
        let mut enabled = BTreeSet::new();
        let mut pending = vec![feature];
        while let Some(feature) = pending.pop() {
            let listed = self.features.get(feature).into_iter().flatten().map(String::as_str);
            pending.extend(listed.filter(|&name| enabled.insert(name)));
        }
        enabled
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn tree(package: &str, flags: &str) -> BTreeSet<String> {
        let printed = output(&mut cargo(&format!(
            "tree -p {package} --edges normal,build --prefix none {flags}"
        )))
        .unwrap();
        printed.lines().filter_map(|line| line.split(' ').next()).map(str::to_owned).collect()
    }

    /// Whether `user` may depend on our crate `used`. A crate with no rule here may use none.
    fn may_use(user: &str, used: &str) -> bool {
        match (user, used) {
            ("sceneport-cli" | "sceneport-js", _) => used == "sceneport",
            ("sceneport-py", "sceneport" | "sceneport-cli") => true,
            ("sceneport", _) => used.starts_with("scene-"),
            (_, "scene-core") => user.starts_with("scene-"),
            ("brlcad-mesh", "brlcad-v5")
            | ("scene-brlcad", "brlcad-mesh" | "brlcad-v5")
            | ("scene-brz", "brz" | "scene-glb")
            | ("scene-fragments", "bim-fragments")
            | ("scene-glb", "glb-builder")
            | ("scene-tiles", "scene-glb") => true,
            _ => false,
        }
    }

    #[test]
    fn each_crate_depends_only_on_the_layer_below() {
        let packages = Package::all().unwrap();
        let mut edges = 0;
        for Package { name, dependencies, .. } in &packages {
            // A crate names itself to turn its features on for its tests.
            for used in dependencies.iter().filter(|used| used.path.is_some() && used.name != *name)
            {
                assert!(may_use(name, &used.name), "{name} depends on {}", used.name);
                edges += 1;
            }
        }
        assert!(edges >= packages.len());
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
    fn as_webassembly_too_only_brz_needs_a_c_compiler() {
        let flags = "--target wasm32-unknown-unknown --no-default-features";
        // `optimesh` names `cc` without calling it, so its users are left out.
        let others = "brlcad,draco,fragments,ifc,mesh,parallel,projection,render,serde,tables";
        assert!(!tree("sceneport", &format!("{flags} --features {others}")).contains("cc"));
        assert!(tree("sceneport", &format!("{flags} --features brz")).contains("sqlite-wasm-rs"));
    }

    #[test]
    fn each_crate_has_its_readme_and_true_copies_of_licences_and_schemas() {
        let mut schemas = 0;
        for package in Package::all().unwrap() {
            let folder = package.folder();
            let readme = fs::read_to_string(folder.join("README.md")).unwrap();
            for feature in package.features() {
                assert!(
                    readme.contains(&format!("`{feature}`")),
                    "{folder:?} does not document {feature}"
                );
            }
            let copies = fs::read_dir(folder.join("schemas")).into_iter().flatten();
            let copies: Vec<_> =
                copies.map(|entry| Path::new("schemas").join(entry.unwrap().file_name())).collect();
            schemas += copies.len();
            for copy in
                copies.into_iter().chain(["LICENSE-MIT", "LICENSE-APACHE"].map(PathBuf::from))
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
