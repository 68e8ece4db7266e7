//! Where the workspace is, and running programs in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{LazyLock, OnceLock};

use anyhow::{Context, Result, anyhow, ensure};

/// The checkout that `cargo run` names, or else the one that this program was built in.
pub(crate) fn root() -> &'static Path {
    static XTASK: LazyLock<PathBuf> = LazyLock::new(|| {
        std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into()).into()
    });
    XTASK.parent().expect("xtask lies in the workspace")
}

pub(crate) fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// An empty folder for one task's files.
pub(crate) fn scratch(task: &str) -> Result<PathBuf> {
    let folder = target().join(task);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Cargo with these space-separated arguments, in the workspace.
pub(crate) fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(root()).args(arguments.split_whitespace());
    // What `cargo run` tells this program about its own package would make build scripts rerun.
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        }) {
            command.env_remove(name);
        }
    }
    command
}

/// One of the scripts of `.ci/`.
pub(crate) fn ci_script(name: &str) -> Command {
    let mut command = Command::new("bash");
    command.arg(root().join(".ci").join(name));
    command
}

/// Runs a program on our own terminal, and fails if it does.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status =
        command.status().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}

/// The standard output of a program that succeeds.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let output =
        command.output().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(
        output.status.success(),
        "{}: {}",
        output.status,
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// The command line that `$SCENEPORT` names, or else a release build, made when first asked for.
pub(crate) fn sceneport() -> Result<Command> {
    if let Some(program) = std::env::var_os("SCENEPORT") {
        return Ok(Command::new(program));
    }
    static BUILT: OnceLock<Result<()>> = OnceLock::new();
    let build = || run(&mut cargo("build --release --quiet --bin sceneport"));
    BUILT.get_or_init(build).as_ref().map_err(|error| anyhow!("{error}"))?;
    Ok(Command::new(target().join("release").join("sceneport")))
}

/// The command line with a cap on its address space, and a generous one on its time against hangs.
pub(crate) fn capped_sceneport(bytes: Option<u64>) -> Result<Command> {
    let mut command = Command::new("timeout");
    command
        .args(["--signal=KILL", "120", "prlimit"])
        .args(bytes.map(|bytes| format!("--as={bytes}")));
    command.arg("--").arg(sceneport()?.get_program());
    Ok(command)
}
