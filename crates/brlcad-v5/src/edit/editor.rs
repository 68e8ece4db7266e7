//! Changing a file in place.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use bstr::ByteSlice;

use super::record::check_name;
use super::save_atomically;
use super::store::{Patch, Store};
use crate::{Attributes, Database, Error, Global, Limits, Record, Result};

/// Changes a database file in place, reusing its free space.
///
/// Each edit is on the disk when its method returns. If one is interrupted, every object is either
/// old or new; at worst, the other version of a replaced object survives as a duplicate.
///
/// An edit locks the file, and first checks that no one else has changed it. If someone has, or if
/// a write fails, the edit fails and the editor turns read-only.
///
/// ```no_run
/// let mut editor = brlcad_v5::Editor::open("moss.g")?;
/// editor.update_attributes("tor.r", |attributes| attributes.set("part_number", "0042"))?;
/// editor.rename("tor.r", "ring.r")?;
/// # Ok::<(), brlcad_v5::Error>(())
/// ```
#[derive(Debug)]
pub struct Editor {
    path: PathBuf,
    store: Store,
    /// `None` until the content has been compared once: the file may have been opened in the same
    /// clock tick in which someone else then changed it.
    stamp: Option<Stamp>,
    is_read_only: bool,
}

/// Changes whenever the file does.
#[derive(Debug, PartialEq)]
struct Stamp {
    length: u64,
    modified: SystemTime,
    inode: u64,
}

impl Stamp {
    fn of(metadata: &fs::Metadata) -> io::Result<Self> {
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(metadata);
        #[cfg(not(unix))]
        let inode = 0;
        Ok(Self { length: metadata.len(), modified: metadata.modified()?, inode })
    }
}

impl Editor {
    /// Opens a file for editing.
    ///
    /// # Errors
    /// As for [`Database::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Limits::default())
    }

    /// Opens a file for editing within `limits`.
    ///
    /// # Errors
    /// As for [`Database::open`].
    pub fn open_with(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let path = path.as_ref().canonicalize().map_err(Error::reading(path.as_ref()))?;
        Ok(Self { store: load(&path, limits)?, path, stamp: None, is_read_only: false })
    }

    /// The database with all edits so far.
    pub fn database(&self) -> &Database<'static> {
        &self.store.database
    }

    /// Whether an earlier failure has ended all writing.
    pub fn is_read_only(&self) -> bool {
        self.is_read_only
    }

    /// How many bytes [`compact`](Self::compact) would save.
    pub fn free_bytes(&self) -> u64 {
        self.store.free_bytes() as u64
    }

    /// Adds an object, or replaces the one that has its name.
    ///
    /// # Errors
    /// If the object is invalid or its new name is not allowed, or the [edit fails](Editor).
    pub fn put(&mut self, record: &Record) -> Result<()> {
        if !self.database().contains(&record.name) {
            check_name(record.name.as_bstr())?;
        }
        record.check()?;
        self.edit(|store| store.put(record))
    }

    /// Changes an object's attributes, and nothing else of it.
    ///
    /// # Errors
    /// If there is no such object, or as for [`Editor::put`].
    pub fn update_attributes(
        &mut self,
        name: impl AsRef<[u8]>,
        change: impl FnOnce(&mut Attributes),
    ) -> Result<()> {
        let mut record = self.database().object(name)?.to_record();
        change(&mut record.attributes);
        self.put(&record)
    }

    /// Sets the title, display units and colour table.
    ///
    /// # Errors
    /// If the values cannot be encoded, or the [edit fails](Editor).
    pub fn set_global(&mut self, global: &Global) -> Result<()> {
        self.edit(|store| store.set_global(global))
    }

    /// Removes an object. References to it stay; see [`Database::users`].
    ///
    /// # Errors
    /// If there is no such object, or the [edit fails](Editor).
    pub fn remove(&mut self, name: impl AsRef<[u8]>) -> Result<()> {
        self.edit(|store| store.delete(name.as_ref().as_bstr()))
    }

    /// Renames an object and every reference to it.
    ///
    /// # Errors
    /// If `old` does not exist, `new` is taken or not allowed, or an object that refers to it
    /// cannot be rewritten, or the [edit fails](Editor).
    pub fn rename(&mut self, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Result<()> {
        self.edit(|store| store.rename(old.as_ref().as_bstr(), new.as_ref().as_bstr()))
    }

    /// Copies an object of another database with [all that it needs](Database::dependencies).
    /// If one of those names is taken here by a different object, nothing is copied.
    ///
    /// # Errors
    /// If `source` has no such object, or a different object has one of the names here, or the
    /// [edit fails](Editor).
    pub fn copy_from(&mut self, source: &Database<'_>, name: impl AsRef<[u8]>) -> Result<()> {
        self.edit(|store| store.copy_from(source, name.as_ref().as_bstr()))
    }

    /// Replaces the file, in one step, by a copy without free space.
    ///
    /// # Errors
    /// If the [edit fails](Editor).
    pub fn compact(&mut self) -> Result<()> {
        let _locked = self.lock().map_err(|error| error.while_writing(&self.path))?;
        let mut compact = Vec::new();
        self.store.write_compact(0, &mut compact)?;
        save_atomically(&self.path, |out| Ok(out.write_all(&compact)?))?;
        let database = Database::from_bytes_with(compact, self.database().limits())?;
        (self.store, self.stamp) = (Store::new(database, Some(Vec::new())), None);
        Ok(())
    }

    fn edit(&mut self, change: impl FnOnce(&mut Store) -> Result<()>) -> Result<()> {
        let file = self.lock().map_err(|error| error.while_writing(&self.path))?;
        let changed = change(&mut self.store);
        let patches = self.store.patches.replace(Vec::new()).unwrap_or_default();
        match apply(file, &patches) {
            Ok(stamp) => self.stamp = Some(stamp),
            Err(error) => {
                self.is_read_only = true;
                if let Ok(store) = load(&self.path, self.database().limits()) {
                    self.store = store;
                }
                return Err(error.while_writing(&self.path));
            }
        }
        changed
    }

    /// Opens and locks the file, if it is still as this editor left it.
    fn lock(&mut self) -> Result<File> {
        if self.is_read_only {
            return Err(Error::ReadOnly);
        }
        let mut file = File::options().read(true).write(true).open(&self.path)?;
        file.lock().or_else(tolerate_missing_locks)?;
        let now = Stamp::of(&file.metadata()?)?;
        let image = self.database().as_bytes();
        // While this waited for the lock, a compaction may have put another file at the path.
        let is_unchanged = now == Stamp::of(&fs::metadata(&self.path)?)?
            && match &self.stamp {
                Some(stamp) => *stamp == now,
                None => now.length == image.len() as u64 && holds(&mut file, 0, image)?,
            };
        self.is_read_only = !is_unchanged;
        if is_unchanged { Ok(file) } else { Err(Error::ChangedOnDisk) }
    }
}

pub(crate) fn tolerate_missing_locks(error: io::Error) -> io::Result<()> {
    if error.kind() == io::ErrorKind::Unsupported { Ok(()) } else { Err(error) }
}

fn load(path: &Path, limits: &Limits) -> Result<Store> {
    let failed = Error::reading(path);
    let file = File::open(path).map_err(failed)?;
    file.lock_shared().or_else(tolerate_missing_locks).map_err(failed)?;
    let bytes = limits.read(&file, path)?;
    Ok(Store::new(Database::from_bytes_with(bytes, limits)?, Some(Vec::new())))
}

fn holds(file: &mut File, offset: usize, expected: &[u8]) -> io::Result<bool> {
    file.seek(SeekFrom::Start(offset as u64))?;
    let mut found = Vec::new();
    for chunk in expected.chunks(1 << 20) {
        found.clear();
        Read::take(&mut *file, chunk.len() as u64).read_to_end(&mut found)?;
        if found != chunk {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Makes the writes in order, each on the disk before the next starts.
fn apply(mut file: File, patches: &[Patch]) -> Result<Stamp> {
    let before = Stamp::of(&file.metadata()?)?;
    for patch in patches {
        // BRL-CAD takes no locks, so look again at each place just before writing to it.
        let is_append = patch.old.is_empty();
        if !holds(&mut file, patch.offset, &patch.old)?
            || is_append && file.metadata()?.len() != patch.offset as u64
        {
            return Err(Error::ChangedOnDisk);
        }
        file.seek(SeekFrom::Start(patch.offset as u64))?;
        if let Err(error) = file.write_all(&patch.new).and_then(|()| file.sync_data()) {
            if is_append {
                file.set_len(patch.offset as u64)?;
            }
            return Err(error.into());
        }
    }
    // The clock of a file system can be too coarse to show other editors that anything happened.
    for step in [1, 1_000, 1_000_000, 2_000_000_000].map(Duration::from_nanos) {
        if patches.is_empty() || file.metadata()?.modified()? > before.modified {
            break;
        }
        let _ = file.set_modified(before.modified + step);
    }
    Ok(Stamp::of(&file.metadata()?)?)
}
