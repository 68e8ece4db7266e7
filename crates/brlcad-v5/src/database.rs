//! Opening a database and finding its objects.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::io::Write;
use std::path::Path;
use std::{fmt, fs};

use bstr::{BString, ByteSlice};
use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::bytes::Bytes;
use crate::global::GLOBAL;
use crate::limits::enforce;
use crate::wrapper::Wrapper;
use crate::{Error, Form, Global, Limits, Object, ObjectId, Result, Warning, WarningKind, edit};

/// A BRL-CAD v5 database: its bytes, and an index of the names in them.
///
/// Opening reads only the objects' headers. Bodies and attributes are decoded on demand. Only
/// binary v5 is opened so; `Database::import`, of the feature `legacy`, reads every [`Form`].
///
/// ```no_run
/// let database = brlcad_v5::Database::open("moss.g")?;
/// for top in database.tops() {
///     println!("{} uses {:?}", top.name(), top.references()?);
/// }
/// # Ok::<(), brlcad_v5::Error>(())
/// ```
pub struct Database<'a> {
    pub(crate) bytes: Bytes<'a>,
    /// The hash of each name, and the offset of its object.
    index: HashTable<(u64, usize)>,
    hasher: RandomState,
    /// Names for duplicates, by offset; `None` when all 26 were taken.
    pub(crate) aliases: HashMap<usize, Option<BString>>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) form: Form,
    limits: Limits,
    /// Is part of each [`ObjectId`], so that an id of another database finds nothing here.
    pub(crate) identity: u64,
}

/// Whether a file that starts with these bytes is a BRL-CAD database of any [`Form`].
pub fn is_brlcad(start: &[u8]) -> bool {
    Form::of(start).is_some()
}

impl Database<'static> {
    /// Reads a file.
    ///
    /// # Errors
    /// If the file cannot be read, or as for [`Database::from_bytes_with`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Limits::default())
    }

    /// Reads a file within `limits`, which also bound its own size.
    ///
    /// # Errors
    /// As for [`Database::open`].
    pub fn open_with(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let file = fs::File::open(&path).map_err(Error::reading(path.as_ref()))?;
        Self::from_bytes_with(limits.read(&file, path.as_ref())?, limits)
    }

    /// Maps a file into memory, so that only the index and the pages in use stay resident.
    ///
    /// # Safety
    /// Nothing may change or shorten the file while the database lives.
    ///
    /// # Errors
    /// As for [`Database::open`].
    #[cfg(feature = "mmap")]
    #[allow(unsafe_code)]
    pub unsafe fn open_mapped(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let failed = Error::reading(path.as_ref());
        let file = fs::File::open(&path).map_err(failed)?;
        // SAFETY: the caller promises that the file stays as it is.
        let map = unsafe { memmap2::Mmap::map(&file) }.map_err(failed)?;
        Self::scan(Bytes::Mapped(map), limits)
    }
}

impl<'a> Database<'a> {
    /// Reads borrowed or owned bytes, without copying them.
    ///
    /// # Errors
    /// As for [`Database::from_bytes_with`].
    pub fn from_bytes(bytes: impl Into<Cow<'a, [u8]>>) -> Result<Self> {
        Self::from_bytes_with(bytes, &Limits::default())
    }

    /// Reads borrowed or owned bytes within `limits`.
    ///
    /// # Errors
    /// If the bytes are not a binary v5 database, the run of objects breaks off, or a limit is
    /// passed.
    pub fn from_bytes_with(bytes: impl Into<Cow<'a, [u8]>>, limits: &Limits) -> Result<Self> {
        Self::scan(Bytes::Memory(bytes.into()), limits)
    }

    pub(crate) fn unindexed(bytes: Bytes<'a>, limits: &Limits) -> Self {
        // Each state is seeded anew, and the address tells apart two that live at one time.
        let bytes_at = bytes.as_ptr() as usize;
        Self {
            bytes,
            index: HashTable::new(),
            hasher: RandomState::default(),
            aliases: HashMap::default(),
            warnings: Vec::new(),
            form: Form::Version5,
            limits: *limits,
            identity: RandomState::default().hash_one(bytes_at),
        }
    }

    fn scan(bytes: Bytes<'a>, limits: &Limits) -> Result<Self> {
        check_version(&bytes)?;
        let mut database = Self::unindexed(bytes, limits);
        let named = database.read_headers()?;
        database.index.reserve(named.len(), |entry| entry.0);
        let mut duplicates = Vec::new();
        for (hash, offset) in named {
            let same = |&(other_hash, other): &(u64, usize)| {
                other_hash == hash && database.name_at(other) == database.name_at(offset)
            };
            if database.index.find(hash, same).is_some() {
                duplicates.push(offset);
            } else {
                database.index.insert_unique(hash, (hash, offset), |entry| entry.0);
            }
        }
        duplicates.into_iter().for_each(|offset| database.rename_duplicate(offset));
        if !database.contains(GLOBAL) {
            let message = "the object is missing, so the database has no title or units";
            database.warnings.push(Warning::new(
                WarningKind::MissingGlobal,
                GLOBAL.into(),
                message,
            ));
        }
        Ok(database)
    }

    /// Checks every wrapper, and gives the name's hash and the offset of each named object.
    fn read_headers(&mut self) -> Result<Vec<(u64, usize)>> {
        const MOST_RESIDENT: usize = 16 << 20;
        let (mut named, mut offset, mut released) = (Vec::new(), 0, 0);
        while offset < self.bytes.len() {
            if offset - released > MOST_RESIDENT {
                self.bytes.release_pages();
                released = offset;
            }
            let wrapper = Wrapper::parse(&self.bytes[offset..])
                .map_err(|problem| Error::Damaged { offset: offset as u64, problem })?;
            let name = wrapper.parts.name.as_bstr();
            let object = Object { offset, database: self.identity, name, wrapper };
            if !object.name.is_empty() {
                named.push((self.hasher.hash_one(wrapper.parts.name), offset));
                let limit = ("max_items", self.limits.max_items);
                enforce(named.len(), limit, || "the number of objects".into())?;
                if object.is_compressed() {
                    let message = "it is marked as compressed, so it is kept but not decoded";
                    self.warnings.push(Warning::new(WarningKind::Compressed, object.name, message));
                }
            }
            offset += wrapper.bytes.len();
        }
        Ok(named)
    }

    /// Gives a later duplicate the name that BRL-CAD would, in memory only.
    fn rename_duplicate(&mut self, offset: usize) {
        let name = BString::from(self.name_at(offset));
        let alias = (b'A'..=b'Z')
            .map(|letter| BString::from([&[letter, b'_'], &name[..]].concat()))
            .find(|alias| !self.contains(alias));
        let message = match &alias {
            Some(alias) => format!("an earlier object has this name, so this one is {alias:?}"),
            None => "27 earlier objects have this name, so this one cannot be reached".into(),
        };
        self.warnings.push(Warning::new(WarningKind::DuplicateName, name.as_bstr(), message));
        self.aliases.insert(offset, alias.clone());
        if let Some(alias) = alias {
            self.link(&alias, offset);
        }
    }

    /// The object with this name.
    pub fn get(&self, name: impl AsRef<[u8]>) -> Option<Object<'_>> {
        let name = name.as_ref();
        let hash = self.hasher.hash_one(name);
        let candidates = self.index.iter_hash(hash).filter(|entry| entry.0 == hash);
        candidates.filter_map(|entry| self.object_at(entry.1)).find(|object| object.name == name)
    }

    /// The object with this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn object(&self, name: impl AsRef<[u8]>) -> Result<Object<'_>> {
        self.get(&name).ok_or_else(|| Error::NotFound(name.as_ref().into()))
    }

    /// The object with this id. `None` if the id is of another database, or from before an edit
    /// that removed or replaced an object.
    pub fn get_by_id(&self, id: ObjectId) -> Option<Object<'_>> {
        self.object_at(id.offset).filter(|_| id.database == self.identity)
    }

    /// Whether an object has this name.
    pub fn contains(&self, name: impl AsRef<[u8]>) -> bool {
        self.get(name).is_some()
    }

    /// Every named object in file order, hidden ones included.
    pub fn objects(&self) -> impl Iterator<Item = Object<'_>> {
        self.wrappers().filter_map(|(offset, wrapper)| self.named(offset, wrapper))
    }

    /// How many named objects there are.
    pub fn object_count(&self) -> usize {
        self.index.len()
    }

    /// The title, display units and colour table.
    pub fn global(&self) -> Global {
        self.get(GLOBAL)
            .map(|object| Global::from_attributes(&object.attributes()))
            .unwrap_or_default()
    }

    /// The form that it was read from. Its bytes are always those of [`Form::Version5`].
    pub fn form(&self) -> Form {
        self.form
    }

    /// What was odd about the file when it was opened.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The limits that the database was opened with.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The file's bytes, free space included.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// A copy of the file's bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.bytes.to_vec()
    }

    /// Writes the database exactly as it was read.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_to(&self, mut out: impl Write) -> Result<()> {
        Ok(out.write_all(&self.bytes)?)
    }

    /// Saves the database exactly as it was read. The file appears whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        edit::save_atomically(path.as_ref(), |out| self.write_to(out))
    }

    /// Everything in the file, with its offset.
    pub(crate) fn wrappers(&self) -> impl Iterator<Item = (usize, Wrapper<'_>)> {
        let at = |offset: usize| Some((offset, Wrapper::parse(&self.bytes[offset..]).ok()?));
        std::iter::successors(at(0), move |(offset, wrapper)| at(offset + wrapper.bytes.len()))
    }

    /// Where the named objects lie, in no order.
    pub(crate) fn offsets(&self) -> impl Iterator<Item = usize> {
        self.index.iter().map(|entry| entry.1)
    }

    pub(crate) fn object_at(&self, offset: usize) -> Option<Object<'_>> {
        self.named(offset, Wrapper::parse(self.bytes.get(offset..)?).ok()?)
    }

    fn name_at(&self, offset: usize) -> &[u8] {
        self.object_at(offset).map_or(&[], |object| object.name)
    }

    fn named<'s>(&'s self, offset: usize, wrapper: Wrapper<'s>) -> Option<Object<'s>> {
        let name = match self.aliases.get(&offset) {
            Some(alias) => alias.as_ref()?.as_bstr(),
            None => wrapper.parts.name.as_bstr(),
        };
        (!name.is_empty()).then_some(Object { offset, database: self.identity, name, wrapper })
    }

    pub(crate) fn link(&mut self, name: &[u8], offset: usize) {
        let hash = self.hasher.hash_one(name);
        self.index.insert_unique(hash, (hash, offset), |entry| entry.0);
    }

    pub(crate) fn unlink(&mut self, offset: usize) {
        let hash = self.hasher.hash_one(self.name_at(offset));
        if let Ok(entry) = self.index.find_entry(hash, |entry| entry.1 == offset) {
            entry.remove();
        }
        self.aliases.remove(&offset);
        // Another object may take this place.
        self.identity = self.identity.wrapping_add(1);
    }
}

impl fmt::Debug for Database<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Database({} objects in {} bytes)", self.object_count(), self.bytes.len())
    }
}

fn check_version(bytes: &[u8]) -> Result<()> {
    match Form::of(bytes) {
        Some(Form::Version5) => Ok(()),
        Some(Form::Version4) => Err(Error::Version4),
        Some(Form::Records | Form::Script) => Err(Error::Ascii),
        None => Err(Error::NotBrlcad),
    }
}
