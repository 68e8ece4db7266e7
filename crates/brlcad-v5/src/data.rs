//! The samples of grids, which lie in an array object or in an outside file.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

use bstr::{BStr, ByteSlice};

use crate::limits::enforce;
use crate::solids::Storage;
use crate::{ArrayType, Body, Database, Element, Error, Kind, Result};

/// Opens the files that a database names. Nothing else in this crate does.
///
/// A closure with the signature of [`read`](Self::read) is a resolver too.
pub trait Resolver: Sync {
    /// The content of the file, or at least its first `max_bytes`. The name comes straight from
    /// the database, so distrust it.
    fn read(&self, name: &BStr, max_bytes: u64) -> io::Result<Vec<u8>>;
}

impl<F: Fn(&BStr, u64) -> io::Result<Vec<u8>> + Sync> Resolver for F {
    fn read(&self, name: &BStr, max_bytes: u64) -> io::Result<Vec<u8>> {
        self(name, max_bytes)
    }
}

/// A resolver that opens nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct NoFiles;

impl Resolver for NoFiles {
    fn read(&self, _: &BStr, _: u64) -> io::Result<Vec<u8>> {
        Err(io::Error::new(ErrorKind::Unsupported, "no resolver for outside files was given"))
    }
}

/// A resolver for regular files inside one folder. It refuses absolute paths, `..`, URLs and
/// symbolic links that lead out.
#[derive(Debug, Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// Confines reading to `folder`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self(folder.into())
    }

    /// Confines reading to the folder that holds `file`.
    pub fn beside(file: impl AsRef<Path>) -> Self {
        Self(Path::new(".").join(file.as_ref().parent().unwrap_or(Path::new(""))))
    }
}

impl Resolver for Folder {
    fn read(&self, name: &BStr, max_bytes: u64) -> io::Result<Vec<u8>> {
        let refuse = |why: &str| Err(io::Error::new(ErrorKind::PermissionDenied, why));
        let relative = name.to_path().map_err(io::Error::other)?;
        let descends = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        if !relative.components().all(descends) || name.contains_str("://") {
            return refuse("only files inside the database's folder are read");
        }
        let folder = self.0.canonicalize()?;
        let path = folder.join(relative).canonicalize()?;
        if !path.starts_with(&folder) {
            return refuse("a link leads out of the database's folder");
        }
        if !path.is_file() {
            return refuse("it is not a regular file");
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(max_bytes).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Database<'_> {
    /// The stored samples of a dsp, ebm or vol, checked against the size of its grid. Other bodies
    /// have none.
    pub fn samples(&self, body: &Body, files: &dyn Resolver) -> Result<Cow<'_, [u8]>> {
        let (data, element, cells) = match body {
            Body::Dsp(dsp) => (&dsp.data, Element::U16, [dsp.samples[0], dsp.samples[1], 1]),
            Body::Ebm(ebm) => (&ebm.data, Element::U8, [ebm.cells[0], ebm.cells[1], 1]),
            Body::Vol(vol) => (&vol.data, Element::U8, vol.cells),
            _ => return Ok(Cow::Borrowed(&[])),
        };
        let size = cells.iter().fold(element.size(), |size, &n| size.saturating_mul(n as usize));
        let missing = |reason| Error::MissingData { name: data.name.clone(), reason };
        let bytes = if data.storage == Storage::Object {
            let object = self.get(&data.name).ok_or_else(|| missing("no such object".into()))?;
            if object.kind() != Kind::Array(ArrayType::from(element).code())
                || object.is_compressed()
            {
                return Err(missing(format!("it is not an array of {element}")));
            }
            Cow::Borrowed(object.body_bytes())
        } else {
            let limit = ("max_bytes", self.limits().max_bytes);
            enforce(size, limit, || format!("the size of the file {:?}", data.name))?;
            // A bitmap may be longer than its grid; one byte more shows that a terrain is.
            let wanted = size.saturating_add(usize::from(element == Element::U16));
            let read = files.read(data.name.as_bstr(), wanted as u64);
            let mut bytes = read.map_err(|error| missing(error.to_string()))?;
            bytes.truncate(wanted);
            Cow::Owned(bytes)
        };
        match bytes.len() {
            found if found < size => Err(missing(format!("it has {found} of {size} bytes"))),
            found if found > size => Err(missing(format!("it is longer than {size} bytes"))),
            _ => Ok(bytes),
        }
    }
}
