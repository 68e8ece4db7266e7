//! The SQLite database, in memory while it is small and in a temporary file once it is not.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::{Connection, MAIN_DB, OpenFlags};
use tempfile::{NamedTempFile, TempPath};

use crate::error::OrError;
use crate::{Error, Result};

/// WebAssembly has no temporary files.
pub(crate) const HAS_FILES: bool = !cfg!(target_family = "wasm");
/// The largest database that is kept in memory. SQLite itself lets one grow to 1 GiB there.
pub(crate) const IN_MEMORY: u64 = if HAS_FILES { 64 << 20 } else { 1 << 30 };

pub(crate) struct Database {
    pub(crate) connection: Connection,
    /// The file, and its name where it cannot be removed while it is open.
    file: Option<(File, Option<TempPath>)>,
}

/// A database that threads can share, which a bare connection is not.
pub(crate) struct Shared(Mutex<Database>);

impl Shared {
    pub(crate) fn new(database: Database) -> Self {
        Self(Mutex::new(database))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, Database> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Database {
    pub(crate) fn empty() -> Result<Self> {
        Self::guarded(Connection::open_in_memory().or_error()?, None)
    }

    /// Takes the `size` bytes of a database from `image`.
    pub(crate) fn load(mut image: impl Read, size: u64, in_memory: u64) -> Result<Self> {
        if size <= in_memory {
            let mut connection = Connection::open_in_memory().or_error()?;
            connection
                .deserialize_read_exact(MAIN_DB, image, size as usize, false)
                .map_err(|_| Error::Damaged("model.db is corrupt or cut off".into()))?;
            return Self::guarded(connection, None);
        } else if !HAS_FILES {
            let cause = "in WebAssembly, a BRZ archive's database may have at most 1 GiB";
            return Err(Error::Io(io::Error::new(io::ErrorKind::OutOfMemory, cause)));
        }
        let (mut file, path) = NamedTempFile::new().or_error()?.into_parts();
        let mut chunk = vec![0; 1 << 18];
        let mut left = size;
        while left > 0 {
            let chunk = &mut chunk[..left.min(1 << 18) as usize];
            image.read_exact(chunk).map_err(|error| Error::Damaged(error.to_string()))?;
            file.write_all(chunk).or_error()?;
            left -= chunk.len() as u64;
        }
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&path, flags).or_error()?;
        // Without a name, the file is gone even if the process is killed.
        Self::guarded(connection, Some((file, Some(path).filter(|_| !cfg!(unix)))))
    }

    /// Switches off everything by which a database could run code of its own.
    fn guarded(connection: Connection, file: Option<(File, Option<TempPath>)>) -> Result<Self> {
        for option in [
            DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER,
            DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW,
            DbConfig::SQLITE_DBCONFIG_ENABLE_FKEY,
            DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA,
            DbConfig::SQLITE_DBCONFIG_DQS_DML,
        ] {
            connection.set_db_config(option, false).or_error()?;
        }
        connection.set_limit(Limit::SQLITE_LIMIT_SQL_LENGTH, 100_000).or_error()?;
        connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0).or_error()?;
        // A failed change abandons the whole copy, so nothing needs rolling back or syncing.
        let pragmas = "PRAGMA cell_size_check = ON; PRAGMA ignore_check_constraints = ON; \
                       PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; \
                       PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = -16384;";
        connection.execute_batch(pragmas).or_error()?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true).or_error()?;
        Ok(Self { connection, file })
    }

    pub(crate) fn execute(&self, sql: &str) -> Result<()> {
        self.connection.execute_batch(sql).or_error()
    }

    pub(crate) fn pragma(&self, name: &str) -> Result<i64> {
        self.connection.pragma_query_value(None, name, |row| row.get(0)).or_error()
    }

    /// Runs `work` as one transaction, then moves to a file if the database has grown large.
    pub(crate) fn change(&mut self, work: impl FnOnce(&Connection) -> Result<()>) -> Result<()> {
        self.execute("BEGIN")?;
        work(&self.connection)?;
        self.execute("COMMIT")?;
        let size = (self.pragma("page_count")? * self.pragma("page_size")?) as u64;
        if HAS_FILES && self.file.is_none() && size > IN_MEMORY / 2 {
            let erases = self.pragma("secure_delete")?;
            *self = self.with_image(|image, size| Self::load(image, size, 0))?;
            self.execute(&format!("PRAGMA secure_delete = {erases}"))?;
        }
        Ok(())
    }

    /// Rebuilds the database without its free pages.
    pub(crate) fn compact(&self) -> Result<()> {
        // The copy is made in an attached database.
        self.connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 1).or_error()?;
        self.execute("VACUUM")
    }

    /// Gives `work` the bytes of the database and their number.
    pub(crate) fn with_image<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Read, u64) -> Result<T>,
    ) -> Result<T> {
        match &mut self.file {
            Some((file, _)) => {
                let size = file.seek(io::SeekFrom::End(0)).or_error()?;
                file.rewind().or_error()?;
                work(file, size)
            }
            None => {
                let image = self.connection.serialize(MAIN_DB).or_error()?;
                work(&mut &image[..], image.len() as u64)
            }
        }
    }

    /// The data of the row of `Geometry` with this rowid.
    pub(crate) fn blob(&self, rowid: i64) -> Result<Vec<u8>> {
        let query = self.connection.prepare_cached("SELECT data FROM Geometry WHERE _rowid_ = ?");
        let bytes =
            |row: &rusqlite::Row<'_>| Ok(row.get_ref(0)?.as_bytes().unwrap_or_default().to_vec());
        query.and_then(|mut query| query.query_row([rowid], bytes)).or_error()
    }
}
