//! Many inputs: naming their outputs, and converting several at once.

use std::collections::{HashMap, HashSet};
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use crate::Format;

/// A conversion of a compressed building peaks at about this many times the size of its input.
const MEMORY_PER_INPUT_BYTE: u64 = 32;

/// Converts several files at once, with the results that converting them in turn would have.
///
/// ```
/// use sceneport::{Batch, Format};
///
/// let (inputs, folder) = (["../../testdata/office.brz"; 3], tempfile::tempdir()?);
/// let outputs = sceneport::output_paths(&inputs, &folder, Format::Glb);
/// let files = Vec::from_iter(inputs.iter().zip(&outputs));
/// let mut written = Vec::new();
/// Batch::default().run(
///     &files,
///     |number| sceneport::convert(inputs[number], &outputs[number]),
///     |_, summary| summary.map(|summary| written.extend(summary.files)),
/// )?;
/// assert_eq!(written, ["office.glb", "office-2.glb", "office-3.glb"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch {
    /// The most files that are converted at once. By default, one for each thread that shares work.
    pub files_at_once: NonZero<usize>,
    /// The bytes of memory that they may need together, as guessed from the sizes of the inputs. A
    /// file that needs more is converted alone. Default 4 GB.
    pub memory: u64,
}

impl Default for Batch {
    fn default() -> Self {
        let threads = NonZero::new(scene_core::parallel::thread_count());
        Self { files_at_once: threads.unwrap_or(NonZero::<usize>::MIN), memory: 4_000_000_000 }
    }
}

impl Batch {
    /// Calls `convert` with the number of each pair of an input and an output, on other threads, and
    /// gives the results to `finish` in order, on this one.
    ///
    /// # Errors
    /// The first that `finish` gives. No further file is started then.
    pub fn run<R: Send, E>(
        &self,
        files: &[(impl AsRef<Path>, impl AsRef<Path>)],
        convert: impl Fn(usize) -> R + Sync,
        mut finish: impl FnMut(usize, R) -> Result<(), E>,
    ) -> Result<(), E> {
        if files.len() < 2 || self.files_at_once.get() == 1 {
            return (0..files.len()).try_for_each(|number| finish(number, convert(number)));
        }
        let needs = self.needs(files);
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            let (mut started, mut running, mut free) = (0, 0, self.memory.max(1));
            let mut results = HashMap::new();
            for due in 0..files.len() {
                let result = loop {
                    if let Some(result) = results.remove(&due) {
                        break result;
                    }
                    while running < self.files_at_once.get()
                        && needs.get(started).is_some_and(|&need| need <= free)
                    {
                        let (number, convert, sender) = (started, &convert, sender.clone());
                        scope.spawn(move || {
                            sender
                                .send((number, catch_unwind(AssertUnwindSafe(|| convert(number)))))
                                .ok()
                        });
                        (started, running, free) = (number + 1, running + 1, free - needs[number]);
                    }
                    let (number, result) = receiver.recv().expect("this thread holds a sender");
                    (running, free) = (running - 1, free + needs[number]);
                    results.insert(number, result);
                };
                finish(due, result.unwrap_or_else(|panic| resume_unwind(panic)))?;
            }
            Ok(())
        })
    }

    /// Each file's share of the memory, which is all of it for one that must be converted alone.
    fn needs(&self, files: &[(impl AsRef<Path>, impl AsRef<Path>)]) -> Vec<u64> {
        let stem =
            |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let stems: HashSet<String> =
            files.iter().map(|(_, output)| stem(output.as_ref())).collect();
        // Where `a.bin` is taken, `a.gltf` goes on to `a-1.bin`, which `a-1.gltf` wants too.
        let may_clash = |output: &Path| {
            let has_companions = matches!(
                Format::from_path(output),
                Ok(Format::Gltf | Format::Obj | Format::Tiles) | Err(_)
            );
            let stem = stem(output);
            has_companions && stem.match_indices('-').any(|(at, _)| stems.contains(&stem[..at]))
        };
        let need = |(input, output): (&Path, &Path)| match input.metadata() {
            Ok(file) if !file.is_file() => u64::MAX,
            _ if may_clash(output) => u64::MAX,
            file => file.map_or(0, |file| file.len()).saturating_mul(MEMORY_PER_INPUT_BYTE),
        };
        let pairs = files.iter().map(|(input, output)| (input.as_ref(), output.as_ref()));
        pairs.map(|pair| need(pair).clamp(1, self.memory.max(1))).collect()
    }
}

/// A path in `folder` for each input, named after it with the extension of `format`.
///
/// No two are the same, even where letter case is ignored, and none is one of the inputs: a name
/// that is taken gets `-2`, `-3` and so on.
pub fn output_paths(
    inputs: &[impl AsRef<Path>],
    folder: impl AsRef<Path>,
    format: Format,
) -> Vec<PathBuf> {
    let folder = folder.as_ref();
    let key = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
    let real_inputs: HashSet<PathBuf> =
        inputs.iter().filter_map(|input| input.as_ref().canonicalize().ok()).collect();
    let mut taken = HashSet::new();
    let mut claim = |input: &Path, number: usize| {
        let mut name = input.file_stem().unwrap_or("model".as_ref()).to_owned();
        name.push(if number == 1 { ".".into() } else { format!("-{number}.") });
        name.push(format.extension());
        let path = folder.join(&name);
        let is_input = path.canonicalize().is_ok_and(|real| real_inputs.contains(&real));
        (!is_input && taken.insert(key(&name))).then_some(path)
    };
    // Plain names are given out first, so that `a-2.frag` keeps its own beside two called `a`.
    let plain: Vec<_> = inputs.iter().map(|input| claim(input.as_ref(), 1)).collect();
    // Each name goes on from its last number, so that many namesakes cost no more than many names.
    let mut numbers = HashMap::new();
    let numbered = |(input, plain): (&Path, Option<PathBuf>)| {
        let numbers = numbers.entry(key(input.file_stem().unwrap_or_default())).or_insert(2..);
        plain.or_else(|| numbers.find_map(|number| claim(input, number)))
    };
    inputs.iter().map(AsRef::as_ref).zip(plain).filter_map(numbered).collect()
}
