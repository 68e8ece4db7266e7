//! Checks that hold the crates and the command line to what a release promises.

mod command_line;
mod features;
mod package;
mod semver;

pub(crate) use command_line::run as command_line;
pub(crate) use features::run as features;
pub(crate) use package::run as package;
pub(crate) use semver::run as semver;

use std::path::Path;
use std::process::Command;

use crate::workspace;

/// A cargo command on the workspace in `folder`, with the cheapest profile and our own build
/// folder, so that all guards share what they compile.
fn quick(arguments: &str, folder: &Path) -> Command {
    let mut command = workspace::cargo(&format!("{arguments} --quiet --profile quick"));
    command.arg("--manifest-path").arg(folder.join("Cargo.toml"));
    command.arg("--target-dir").arg(workspace::target());
    command
}
