use std::fmt;
use std::io::{BufReader, Cursor, Read, Seek, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use foldhash::HashMap;

use super::links::Links;
use super::load;
use crate::container::database::Shared;
use crate::container::{blob, schema, unzip, zip};
use crate::diagnostics::Findings;
use crate::error::OrError;
use crate::rows::{self, Tables};
use crate::{Change, Error, GeometryId, Limits, Result, Warning};

/// An opened BRZ archive.
///
/// Its rows are read when it is opened, and its geometry when it is asked for. A database of over
/// 64 MiB is kept in a temporary file.
///
/// ```no_run
/// let archive = brz::Archive::open("office.brz")?;
/// for entity in archive.entities() {
///     if let Some(geometry) = entity.geometry() {
///         println!("{}: {} bytes of GLB", entity.name(), archive.glb(geometry)?.len());
///     }
/// }
/// # Ok::<(), brz::Error>(())
/// ```
pub struct Archive {
    pub(crate) database: Shared,
    pub(crate) tables: Tables,
    pub(crate) links: Links,
    /// The rowid of each geometry that has data.
    pub(crate) blobs: HashMap<GeometryId, i64>,
    pub(crate) limits: Limits,
    pub(crate) findings: Findings,
    warnings: Vec<Warning>,
    version: i64,
    /// Each geometry counts against the limit once, however often it is inflated.
    is_counted: Vec<AtomicBool>,
    inflated_bytes: AtomicU64,
}

impl Archive {
    /// Reads a file with the default limits.
    ///
    /// # Errors
    /// If the file cannot be read, or for any reason that [`Archive::from_bytes_with`] has.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Limits::default())
    }

    /// Reads a file, without holding it in memory.
    ///
    /// # Errors
    /// As for [`Archive::open`].
    pub fn open_with(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        const BUFFER: usize = 1 << 16;
        Self::read(BufReader::with_capacity(BUFFER, limits.open(path.as_ref())?), limits)
    }

    /// Reads the bytes of a file with the default limits.
    ///
    /// # Errors
    /// As for [`Archive::from_bytes_with`].
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_bytes_with(bytes, &Limits::default())
    }

    /// Reads the bytes of a file.
    ///
    /// # Errors
    /// If they are not a BRZ archive, the ZIP file or the database is damaged, or a limit is passed.
    pub fn from_bytes_with(bytes: impl AsRef<[u8]>, limits: &Limits) -> Result<Self> {
        Self::read(Cursor::new(bytes.as_ref()), limits)
    }

    fn read(source: impl Read + Seek, limits: &Limits) -> Result<Self> {
        let mut findings = Findings::default();
        let database = unzip::unzip(source, limits, &mut findings)?;
        database.execute("PRAGMA query_only = ON")?;
        schema::inspect(&database, &mut findings)?;
        let tables = load::tables(&database.connection, limits, &mut findings)?;
        let links = Links::new(&tables, &mut findings);
        limits.depth(links.hierarchy.depth as u64, "the depth of the hierarchy")?;
        Ok(Self {
            blobs: load::blobs(&database.connection)?,
            version: database.pragma("user_version")?,
            database: Shared::new(database),
            is_counted: tables.geometries.iter().map(|_| AtomicBool::new(false)).collect(),
            inflated_bytes: AtomicU64::new(0),
            warnings: findings.warnings(),
            limits: *limits,
            tables,
            links,
            findings,
        })
    }

    /// The version of the format that the database states. Only 7 is documented.
    pub fn version(&self) -> i64 {
        self.version
    }

    /// What is wrong in the archive and was read past.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What the file holds that reading passes over, and so is missing from anything made of its
    /// rows: further files in the ZIP file, unknown tables and columns, and cells, rows and edges
    /// that cannot be used. A save or an edit keeps all of it but the further files, whose rule is
    /// `single-entry`.
    pub fn unread(&self) -> Vec<Change> {
        let mut changes = self.findings.changes();
        changes.retain(|change| change.kind == crate::ChangeKind::Dropped);
        changes
    }

    /// Every row of every table.
    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// What the archive says of a geometry.
    pub fn geometry(&self, id: GeometryId) -> Option<&rows::Geometry> {
        self.links.geometries.get(&id).map(|&position| &self.tables.geometries[position])
    }

    /// Where a geometry that is not embedded is kept. This crate never fetches it.
    pub fn remote_url(&self, id: GeometryId) -> Option<&str> {
        let position = self.links.url_of.get(&id).filter(|_| !self.blobs.contains_key(&id))?;
        self.tables.geometry_urls[*position].url.as_deref()
    }

    /// Inflates a geometry, giving the bytes of a `.glb` file. Threads can do this side by side.
    ///
    /// # Errors
    /// If it has no embedded data, that is not a GLB, or all geometry inflated so far passes the
    /// limit on bytes.
    pub fn glb(&self, id: GeometryId) -> Result<Vec<u8>> {
        self.inflate(id, &self.blob(id)?)
    }

    pub(super) fn blob(&self, id: GeometryId) -> Result<Vec<u8>> {
        let missing = Error::Geometry { id, problem: "its data is not in the archive" };
        self.database.lock().blob(*self.blobs.get(&id).ok_or(missing)?)
    }

    pub(super) fn inflate(&self, id: GeometryId, blob: &[u8]) -> Result<Vec<u8>> {
        let failed = |problem| Error::Geometry { id, problem };
        let length =
            blob::stated_length(blob).ok_or(failed("its data is not a GLB in a zlib stream"))?;
        let is_counted = self.links.geometries.get(&id).map(|&position| &self.is_counted[position]);
        let is_new = is_counted.is_none_or(|flag| !flag.swap(true, Ordering::Relaxed));
        let added = if is_new { length.into() } else { 0 };
        let total = self.inflated_bytes.fetch_add(added, Ordering::Relaxed) + added;
        self.limits.bytes(total, "the inflated geometry")?;
        blob::inflate(blob, length).map_err(failed)
    }

    /// Zips the database again as it is, with its unknown tables and its faults. Only the ZIP file
    /// and the journal mode are brought to the rules.
    ///
    /// # Errors
    /// If the writer or a temporary file fails.
    pub fn write_to(&self, out: impl Write) -> Result<()> {
        self.database.lock().with_image(|image, size| zip::zip(image, size, out).or_error())
    }

    /// The bytes that [`Archive::write_to`] writes.
    ///
    /// # Errors
    /// If a temporary file fails.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        crate::write::collect(|bytes| self.write_to(bytes))
    }

    /// Writes the archive to a file, which appears whole or not at all.
    ///
    /// # Errors
    /// As for [`Archive::write_to`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::write::save::save(path.as_ref(), |file| self.write_to(file))
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive")
            .field("entities", &self.tables.entities.len())
            .field("geometries", &self.tables.geometries.len())
            .finish_non_exhaustive()
    }
}
