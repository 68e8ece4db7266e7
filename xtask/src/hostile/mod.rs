//! Files that are built to cost much or to reach too far, and how each must end. Conformance holds
//! the outcomes, and the benchmark times them.

mod brlcad;
mod brz;
mod fragments;
mod gltf;
mod ifc;
mod mesh;

use std::ffi::OsString;
use std::fs;
use std::io::ErrorKind;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::reference::Reference;
use crate::workspace;

/// The address space that a run with the untrusted limits gets.
pub(crate) const MEMORY_CAP: u64 = 1 << 30;
/// Deeper than any stack.
const DEEP: usize = 100_000;

/// How a run with the untrusted limits must end.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Outcome {
    /// With an error that names this limit.
    Limit(&'static str),
    /// With a result, or an error that names a limit.
    Bounded,
    /// With an error, or a result whose report has an entry. Either has these words.
    Told(&'static str),
    /// With a result.
    Harmless,
    /// As wrong usage.
    Usage,
}

/// What a file is, how it must end, and its bytes.
type Input = (String, Outcome, Vec<u8>);

/// One run of the command line.
pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) outcome: Outcome,
    arguments: Vec<OsString>,
    folder: PathBuf,
    /// The file that it writes, if it succeeds.
    pub(crate) output: Option<PathBuf>,
}

impl Case {
    /// The command, with the untrusted limits and the memory cap, or else with the default limits.
    pub(crate) fn command(&self, is_untrusted: bool) -> Result<Command> {
        let mut command = workspace::capped_sceneport(is_untrusted.then_some(MEMORY_CAP))?;
        // Each thread reserves address space, so their number must not depend on the machine.
        command.args(&self.arguments).args(&self.output).arg("--jobs=2");
        command.args(is_untrusted.then_some("--untrusted")).current_dir(&self.folder);
        Ok(command)
    }
}

/// All cases, with their files written.
pub(crate) struct Cases {
    pub(crate) all: Vec<Case>,
    /// What the URLs in the files point at.
    server: TcpListener,
}

impl Cases {
    /// The inflation bombs hold `bomb_bytes` each.
    pub(crate) fn write(reference: &Reference, bomb_bytes: u64) -> Result<Self> {
        // What a name that leaves the folder would find, if it were followed.
        let (folder, outside) = (reference.scratch("hostile"), reference.scratch("outside.bin"));
        fs::create_dir_all(&folder)?;
        fs::write(&outside, [1; 36])?;
        workspace::run(Command::new("ln").arg("-s").arg(&outside).arg(folder.join("link.bin")))?;
        let server = TcpListener::bind("127.0.0.1:0")?;
        server.set_nonblocking(true)?;
        let outside_names = [
            ("the folder above", "../outside.bin".to_owned()),
            ("an absolute path", outside.display().to_string()),
            ("a link that leads out", "link.bin".to_owned()),
            ("a URL", format!("http://{}/outside.bin", server.local_addr()?)),
        ];

        let (fragments, brz) =
            rayon::join(|| fragments::inputs(bomb_bytes), || brz::inputs(reference, bomb_bytes));
        // A file that stays in its format is only copied, so each goes to another.
        let formats = [
            ("Fragments", "glb", fragments?),
            ("BRZ", "glb", brz?),
            ("glTF", "brz", gltf::inputs(&outside_names)),
            (".g", "glb", brlcad::inputs(&outside_names)),
            ("IFC", "glb", ifc::inputs(bomb_bytes)?),
            ("STL", "glb", mesh::stl_inputs()),
            ("OBJ", "glb", mesh::obj_inputs(&outside_names)),
        ];
        let mut all = Vec::new();
        let mut add = |name: String, outcome, command: &str, files: &[&Path], to: Option<&str>| {
            let words = command.split(' ').map(OsString::from);
            let arguments = words.chain(files.iter().map(OsString::from)).collect();
            let output = to.map(|to| reference.scratch(&format!("hostile {name}.{to}")));
            all.push(Case { name, outcome, arguments, folder: folder.clone(), output });
        };
        for (format, to, inputs) in formats {
            for (number, (name, outcome, bytes)) in inputs.into_iter().enumerate() {
                // Errors quote the path, so it must not hold the words that are looked for.
                let input = PathBuf::from(format!("{format}-{number}"));
                fs::write(folder.join(&input), bytes)?;
                add(format!("{format}: {name}"), outcome, "convert", &[&input], Some(to));
            }
        }
        let moss = reference.corpus("brlcad/moss.g");
        for (chord, outcome) in [("0", Outcome::Usage), ("1e-300", Outcome::Bounded)] {
            let command = format!("convert --chord={chord}");
            add(format!("a tolerance of {chord}"), outcome, &command, &[&moss], Some("glb"));
        }
        let shared: [(&str, &[&str], Option<&str>); 4] = [
            ("info", &["mesh-extras.glb"], None),
            ("convert", &["long-type.brz"], Some("glb")),
            ("convert", &["material-name.glb"], Some("g")),
            ("diff", &["long-root.glb", "bare-root.glb"], None),
        ];
        for (command, names, to) in shared {
            let files: Vec<_> =
                names.iter().map(|name| reference.case(&format!("limits/{name}"))).collect();
            let files: Vec<_> = files.iter().map(PathBuf::as_path).collect();
            add(format!("{command} {}", names[0]), Outcome::Bounded, command, &files, to);
        }
        Ok(Self { all, server })
    }

    /// Whether any run so far has followed a URL.
    pub(crate) fn was_server_called(&self) -> bool {
        !self.server.accept().is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
    }
}
