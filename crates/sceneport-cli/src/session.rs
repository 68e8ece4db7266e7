//! What every command works with: the converter, the console, and `-` as a file name.

use std::io::{self, IsTerminal, Read, Write};
use std::num::NonZero;
use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, ensure};
use sceneport::scene_core::Monitor;
use sceneport::scene_ops::tables;
use sceneport::{Converter, Input, ReadOptions};

use crate::console::Console;
use crate::flags::GlobalFlags;

pub(crate) struct Session {
    pub(crate) converter: Converter,
    pub(crate) console: Console,
    standard_input: OnceLock<Vec<u8>>,
}

pub(crate) fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Session {
    pub(crate) fn new(flags: &GlobalFlags) -> Self {
        let console = Console::new(flags.quiet);
        let mut converter = Converter::new();
        let observer = console.clone();
        (converter.limits, converter.monitor) =
            (flags.limits(), Monitor::new(move |step| observer.progress(step)));
        converter.files_in.clone_from(&flags.files_in);
        Self { converter, console, standard_input: OnceLock::new() }
    }

    pub(crate) fn use_threads(&self, jobs: Option<NonZero<usize>>) -> Result<()> {
        let build = |jobs: NonZero<usize>| {
            rayon::ThreadPoolBuilder::new().num_threads(jobs.get()).build_global()
        };
        jobs.map_or(Ok(()), build).context("cannot start the threads")
    }

    /// A converter that reads with `options`.
    pub(crate) fn reading(&self, options: ReadOptions) -> Converter {
        let mut converter = self.converter.clone();
        converter.read_options = options;
        converter
    }

    pub(crate) fn input<'a>(&'a self, path: &'a Path) -> Result<Input<'a>> {
        if !is_stream(path) {
            return Ok(Input::path(path));
        }
        if let Some(bytes) = self.standard_input.get() {
            return Ok(Input::bytes(bytes));
        }
        let (limits, mut bytes) = (&self.converter.limits, Vec::new());
        io::stdin()
            .take(limits.max_bytes.saturating_add(1))
            .read_to_end(&mut bytes)
            .context("cannot read standard input")?;
        limits.check_bytes(bytes.len() as u64, "the size of standard input")?;
        Ok(Input::bytes(self.standard_input.get_or_init(|| bytes)))
    }

    /// Runs `work` on an input, and names that in the error if it fails.
    pub(crate) fn with_input<'a, T>(
        &'a self,
        path: &'a Path,
        work: impl FnOnce(Input<'a>) -> sceneport::Result<T>,
    ) -> Result<T> {
        work(self.input(path)?).map_err(|error| blame(path, error))
    }

    /// Standard output for bytes that are not text.
    pub(crate) fn binary_output(&self) -> Result<impl Write + use<>> {
        ensure!(
            !io::stdout().is_terminal(),
            "standard output is a terminal; redirect it, or name a file"
        );
        Ok(self.console.output())
    }
}

pub(crate) fn name_of(path: &Path) -> String {
    if is_stream(path) { "standard input".into() } else { spelled(path) }
}

/// A path as text. Bytes that are not UTF-8 are written as `\xE9`, so that names stay distinct.
pub(crate) fn spelled(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    text
}

/// Puts the input's name before an error that does not name a file itself.
pub(crate) fn blame(path: &Path, error: sceneport::Error) -> anyhow::Error {
    match error {
        sceneport::Error::Read { .. }
        | sceneport::Error::Write { .. }
        | sceneport::Error::Input { .. } => anyhow!("{error}"),
        // A sheet's or a flag's value is at fault, and not the model.
        sceneport::Error::Other(ref cause) if cause.is::<tables::Error>() => anyhow!("{error}"),
        sceneport::Error::Io(cause) => anyhow!("cannot write standard output: {cause}"),
        _ => anyhow!("{}: {error}", name_of(path)),
    }
}
