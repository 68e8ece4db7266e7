//! Files on disk that appear together.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::staged::{Draft, Temporary, are_equal, follow_links};
use super::{Fill, NAME_TAKEN, Store, candidates, refusal, watched};
use crate::{Error, Result};

/// Makes the file at `path` from what `write` writes, whole or not at all.
///
/// The bytes go to a temporary file beside it, which is synced and renamed only if all went well.
/// A symbolic link is written through, and a device or pipe is written to directly.
///
/// # Errors
/// If the file is read-only or cannot be written, or `write` fails.
pub fn save(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut disk = Box::new(Disk::new(path.as_ref(), &[]));
    disk.write_main(Box::new(write))?;
    disk.commit()
}

pub(super) struct Disk {
    main_path: PathBuf,
    /// The paths that further files may not have, as [`identity`] gives them.
    taken: HashSet<PathBuf>,
    main: Option<(Draft, PathBuf)>,
    others: Vec<Waiting>,
    /// It comes last, so that it is dropped when the files in those folders are gone.
    new_folders: NewFolders,
}

/// A whole file under its temporary name.
struct Waiting {
    content: Temporary,
    target: PathBuf,
    /// The empty file that holds a companion's name.
    reservation: Option<Temporary>,
}

/// Folders that are removed again unless the list is cleared.
#[derive(Default)]
struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    fn make(&mut self, folder: &Path) -> Result<()> {
        let is_missing = |above: &&Path| !above.as_os_str().is_empty() && !above.exists();
        let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
        self.0.extend(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(folder).map_err(failing(folder))
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        // One that another program has put files in stays.
        self.0.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}

fn failing(path: &Path) -> impl Fn(io::Error) -> Error + Copy {
    move |cause| Error::Write { path: path.to_owned(), cause }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// One spelling for all paths that lead to a file, which need not exist.
fn identity(path: &Path) -> PathBuf {
    let path = follow_links(path).unwrap_or_else(|_| path.to_owned());
    let folder = folder_of(&path).canonicalize().or_else(|_| std::path::absolute(folder_of(&path)));
    folder.map_or_else(|_| path.clone(), |folder| folder.join(path.file_name().unwrap_or_default()))
}

impl Disk {
    pub(super) fn new(main_path: &Path, spared: &[PathBuf]) -> Self {
        let taken = spared.iter().map(PathBuf::as_path).chain([main_path]).map(identity).collect();
        let (others, new_folders) = (Vec::new(), NewFolders::default());
        Self { main_path: main_path.to_owned(), taken, main: None, others, new_folders }
    }

    fn write_replacement(path: &Path, fill: Fill<'_>) -> Result<(Draft, PathBuf)> {
        let target = follow_links(path).map_err(failing(path))?;
        let mut draft = Draft::replacing(&target).map_err(failing(path))?;
        watched::fill(&mut draft.file, fill, failing(path))?;
        Ok((draft, target))
    }

    /// Gives `content` the first name that is free, or whose file has the same bytes already.
    fn place_companion(&mut self, name: &str, content: Temporary) -> Result<String> {
        for candidate in candidates(name, true) {
            let target = self.main_path.with_file_name("").join(&candidate);
            if self.taken.contains(&identity(&target)) {
                continue;
            }
            match Temporary::reserve(&target) {
                Ok(reservation) => {
                    self.taken.insert(identity(&target));
                    self.others.push(Waiting { content, target, reservation: Some(reservation) });
                    return Ok(candidate);
                }
                Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                    return Err(failing(&target)(error));
                }
                Err(_) if are_equal([content.path(), &target]).unwrap_or(false) => {
                    self.taken.insert(identity(&target));
                    return Ok(candidate);
                }
                Err(_) => {}
            }
        }
        Err(refusal(name, NAME_TAKEN))
    }

    /// Moves each file into place, and notes in `undo` what was there before.
    fn move_all(&mut self, undo: &mut Vec<(PathBuf, Option<Temporary>)>) -> Result<()> {
        let failed = failing(&self.main_path);
        let main = self.main.take().map(|(draft, target)| Ok((draft.finish()?, target)));
        let main = main.transpose().map_err(failed)?;
        for Waiting { content, target, reservation } in self.others.drain(..) {
            let is_replaced = reservation.is_none() && target.exists();
            let backup = is_replaced.then(|| Temporary::backup(&target));
            let backup = backup.transpose().map_err(failing(&target))?;
            content.move_to(&target).map_err(failing(&target))?;
            reservation.into_iter().for_each(Temporary::keep);
            undo.push((target, backup));
        }
        main.map_or(Ok(()), |(content, target)| content.move_to(&target).map_err(failed))
    }
}

impl Store for Disk {
    fn write_main(&mut self, fill: Fill<'_>) -> Result<()> {
        let path = &self.main_path;
        if !self.takes_many() {
            let device = File::options().write(true).open(path).map_err(failing(path))?;
            return watched::fill(device, fill, failing(path));
        }
        self.main = Some(Self::write_replacement(path, fill)?);
        Ok(())
    }

    fn write_other(&mut self, name: &str, may_rename: bool, fill: Fill<'_>) -> Result<String> {
        // A reader looks for it beside the path that it is given, even if that is a link.
        let path = self.main_path.with_file_name("").join(name);
        if name.contains('/') && folder_of(&self.main_path).is_dir() {
            self.new_folders.make(folder_of(&path))?;
        }
        if may_rename {
            // The main file is the one that was asked for, and a missing folder is its fault too.
            let mut draft = Draft::beside(&path).map_err(failing(&self.main_path))?;
            watched::fill(&mut draft.file, fill, failing(&path))?;
            return self.place_companion(name, draft.finish().map_err(failing(&path))?);
        } else if !self.taken.insert(identity(&path)) {
            return Err(refusal(path, NAME_TAKEN));
        }
        let (draft, target) = Self::write_replacement(&path, fill)?;
        let content = draft.finish().map_err(failing(&path))?;
        self.others.push(Waiting { content, target, reservation: None });
        Ok(name.to_owned())
    }

    fn takes_many(&self) -> bool {
        self.main_path.metadata().map_or(true, |existing| existing.is_file() || existing.is_dir())
    }

    fn make_folder(&mut self) -> Result<()> {
        self.new_folders.make(folder_of(&self.main_path))
    }

    fn commit(mut self: Box<Self>) -> Result<()> {
        let mut undo = Vec::new();
        if let Err(error) = self.move_all(&mut undo) {
            for (target, backup) in undo.into_iter().rev() {
                // The failure that led here is the one to report.
                let _ = backup.map_or_else(|| fs::remove_file(&target), |old| old.move_to(&target));
            }
            return Err(error);
        }
        self.new_folders.0.clear();
        // This makes the new names last through a power cut, on systems that can open a folder.
        let _ = File::open(folder_of(&self.main_path)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}
