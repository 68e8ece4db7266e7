//! The corpus of real files, and the independent checkers.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use scene_core::Bounds;
use serde_json::Value;

use crate::workspace;

/// What the checkers and our own scripts import. IfcOpenShell's validator needs pytest, and
/// trimesh needs pillow.
const PYTHON_PACKAGES: &str = "ifcopenshell==0.9.0.post1 numpy pillow pytest trimesh==5.2.5";

/// The folder that a task was given, with its checkers installed and a place for outputs.
pub(crate) struct Reference {
    corpus: PathBuf,
    cases: PathBuf,
    oracles: PathBuf,
    scratch: PathBuf,
}

impl Reference {
    /// `task` names the scratch folder, which starts empty.
    pub(crate) fn open(dir: &Path, task: &str) -> Result<Self> {
        for part in ["corpus", "cases", "oracles"] {
            ensure!(dir.join(part).is_dir(), "{} has no folder {part}/", dir.display());
        }
        Ok(Self {
            corpus: dir.join("corpus").canonicalize()?,
            cases: dir.join("cases").canonicalize()?,
            oracles: install(&dir.join("oracles"))?,
            scratch: workspace::scratch(task)?,
        })
    }

    /// A file of the corpus, such as `"brz/office.brz"`.
    pub(crate) fn corpus(&self, name: &str) -> PathBuf {
        self.corpus.join(name)
    }

    /// A small file made to show one fault, such as `"gltf/far.glb"`.
    pub(crate) fn case(&self, name: &str) -> PathBuf {
        self.cases.join(name)
    }

    /// A JSON file of the corpus.
    pub(crate) fn expected(&self, name: &str) -> Result<Value> {
        Ok(serde_json::from_slice(&fs::read(self.corpus(name)).with_context(|| name.to_owned())?)?)
    }

    /// A path for an output. A slash in `name` does not make a folder.
    pub(crate) fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.join(name.replace('/', "-"))
    }

    /// Node or Python, as the script needs, where the checkers' packages are found.
    pub(crate) fn script(&self, name: &str) -> Command {
        let mut command = Command::new(if name.ends_with(".py") { "python3" } else { "node" });
        command.env("PYTHONPATH", self.oracles.join("python")).current_dir(&self.oracles).arg(name);
        command
    }

    /// The same for one of `xtask/scripts`, which is copied there, as Node looks beside a script.
    pub(crate) fn own_script(&self, name: &str) -> Result<Command> {
        let source = workspace::root().join("xtask/scripts").join(name);
        let (copy, content) = (self.oracles.join(name), fs::read(source)?);
        // Another check may be starting the copy just now.
        let mut file = tempfile::NamedTempFile::new_in(&self.oracles)?;
        file.write_all(&content)?;
        file.persist(copy)?;
        Ok(self.script(name))
    }

    /// What a checker, such as `"glb-oracle.mjs"`, prints for `file`. It must exit with 0.
    pub(crate) fn oracle(&self, name: &str, file: &Path, arguments: &[&str]) -> Result<Value> {
        let output = self
            .script(name)
            .arg(file)
            .args(arguments)
            .output()
            .with_context(|| format!("cannot start {name}"))?;
        let printed: Result<Value, _> = serde_json::from_slice(&output.stdout);
        match printed {
            Ok(json) if output.status.success() => Ok(json),
            Ok(json) => bail!("{name} rejects it: {:.600}", json.to_string()),
            Err(_) => bail!("{name} failed: {:.600}", String::from_utf8_lossy(&output.stderr)),
        }
    }

    /// The figures of a file as its format's checker, which must find no fault, measures them.
    /// They are as stored: a Fragments file's `coordinates` are not applied.
    pub(crate) fn measure(&self, file: &Path) -> Result<Figures> {
        let (name, pointer) = match file.extension().and_then(|extension| extension.to_str()) {
            Some("glb" | "gltf") => ("glb-oracle.mjs", "/geometry"),
            Some("frag") => ("frag-oracle.mjs", "/geometry/all"),
            Some("brz") => ("brz-check.py", ""),
            Some("g") => ("g-check.py", ""),
            _ => bail!("no checker reads {}", file.display()),
        };
        Figures::from_json(self.oracle(name, file, &[])?.pointer(pointer).context("no figures")?)
    }

    /// Runs `sceneport convert`, and returns the path of the scratch file `output`.
    pub(crate) fn convert(
        &self,
        input: &Path,
        output: &str,
        arguments: &[&str],
    ) -> Result<PathBuf> {
        let output = self.scratch(output);
        workspace::output(
            workspace::sceneport()?.arg("convert").arg(input).arg(&output).args(arguments),
        )?;
        Ok(output)
    }
}

/// Copies the checkers to where their packages can be installed, and installs what is missing.
fn install(source: &Path) -> Result<PathBuf> {
    let folder = workspace::target().join("oracles");
    fs::create_dir_all(&folder)?;
    for entry in fs::read_dir(source)? {
        let entry = entry?;
        if entry.path().is_file() {
            fs::write(folder.join(entry.file_name()), fs::read(entry.path())?)?;
        }
    }
    let node_packages = fs::read_to_string(folder.join("package.json"))?;
    let pip = format!("python3 -m pip install --upgrade --target python {PYTHON_PACKAGES}");
    for (stamp, wanted, command) in [
        ("installed.json", node_packages.as_str(), "npm install --no-audit --no-fund"),
        ("python-packages.txt", PYTHON_PACKAGES, &pip),
    ] {
        if fs::read_to_string(folder.join(stamp)).ok().as_deref() != Some(wanted) {
            workspace::output(Command::new("sh").args(["-c", command]).current_dir(&folder))?;
            fs::write(folder.join(stamp), wanted)?;
        }
    }
    Ok(folder)
}

/// What a file draws.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figures {
    pub(crate) triangles: u64,
    pub(crate) area: f64,
    pub(crate) bounds: Option<Bounds>,
}

impl Figures {
    /// From an object with `triangles`, `area` and `bbox`, as all the checkers print.
    pub(crate) fn from_json(json: &Value) -> Result<Self> {
        let corner = |name: &str| serde_json::from_value(json["bbox"][name].clone()).ok();
        let triangles = json["triangles"].as_u64().context("no triangle count")?;
        let bounds = corner("min").zip(corner("max")).map(|(min, max)| Bounds { min, max });
        // Two missing boxes would agree.
        ensure!(triangles == 0 || bounds.is_some(), "{triangles} triangles have no box");
        Ok(Self { triangles, area: json["area"].as_f64().context("no area")?, bounds })
    }

    /// The same figures for the model moved by `offset`.
    pub(crate) fn moved(self, offset: [f64; 3]) -> Self {
        let shift = |corner: [f64; 3]| std::array::from_fn(|axis| corner[axis] + offset[axis]);
        Self {
            bounds: self
                .bounds
                .map(|Bounds { min, max }| Bounds { min: shift(min), max: shift(max) }),
            ..self
        }
    }

    /// Fails unless the area is within the fraction `area` of `expected`'s, and the box within
    /// `distance` metres. Says how close they are.
    pub(crate) fn agree(&self, expected: &Self, area: f64, distance: f64) -> Result<String> {
        let area_error = (self.area - expected.area).abs() / expected.area.max(f64::MIN_POSITIVE);
        let box_error = match (self.bounds, expected.bounds) {
            (Some(ours), Some(theirs)) => ours.distance(&theirs),
            (None, None) => 0.0,
            _ => f64::INFINITY,
        };
        let said = format!(
            "area {:.3} (off {area_error:.1e}), box off {:.3} mm",
            self.area,
            1e3 * box_error
        );
        ensure!(area_error <= area && box_error <= distance, "{said}; expected {expected:?}");
        Ok(said)
    }
}
