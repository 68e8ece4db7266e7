//! The web viewers and tools of `xtask/browser/`, installed from npm.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::workspace;

/// Copies the folder to where its packages can be installed, installs them, and returns that place.
pub(crate) fn install() -> Result<PathBuf> {
    let folder = workspace::target().join("browser");
    fs::create_dir_all(&folder)?;
    for entry in fs::read_dir(workspace::root().join("xtask/browser"))? {
        let entry = entry?;
        fs::copy(entry.path(), folder.join(entry.file_name()))?;
    }
    let (wanted, stamp) = (fs::read(folder.join("package.json"))?, folder.join("installed.json"));
    if fs::read(&stamp).ok().as_ref() != Some(&wanted) {
        let install = ["install", "--no-audit", "--no-fund", "--ignore-scripts"];
        workspace::output(Command::new("npm").args(install).current_dir(&folder))?;
        fs::write(stamp, wanted)?;
    }
    Ok(folder)
}
