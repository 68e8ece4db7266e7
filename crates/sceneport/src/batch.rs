//! Naming the outputs of many inputs.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::Format;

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
