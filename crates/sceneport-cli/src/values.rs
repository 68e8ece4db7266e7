//! Parsing the values that only the command line has. The rest is in [`sceneport::parse`].

use std::path::PathBuf;

type Parsed<T> = Result<T, String>;

/// `NAME=VALUE`, where the name has no `=`.
pub(crate) fn assignment(text: &str) -> Parsed<(String, String)> {
    let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    parts
        .map(|(name, value)| (name.trim().into(), value.into()))
        .ok_or("expected GROUP.NAME=VALUE".into())
}

pub(crate) fn folder(path: PathBuf) -> Parsed<PathBuf> {
    path.is_dir().then_some(path).ok_or("there is no such folder".into())
}
