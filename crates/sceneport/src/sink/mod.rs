//! Taking the named files of a conversion, so that all of them appear or none does.

#[cfg(not(target_family = "wasm"))]
mod disk;
mod held;
#[cfg(not(target_family = "wasm"))]
mod staged;
mod watched;

use std::fmt;
use std::io::Write;
use std::path::Path;

use crate::output::Destination;
use crate::{Error, Output, Profile, Result};
#[cfg(not(target_family = "wasm"))]
pub use disk::save;

/// Writes one file.
type Fill<'a> = Box<dyn FnOnce(&mut dyn Write) -> Result<()> + 'a>;

/// Leaves room for a number and an extension in the 255 bytes that file systems allow a name.
const MAX_STEM_BYTES: usize = 230;

/// One kind of destination. Dropping it before [`commit`](Self::commit) leaves all as it was.
trait Store {
    fn write_main(&mut self, fill: Fill<'_>) -> Result<()>;

    /// Returns the name that the file got, which is `name` unless `may_rename`.
    fn write_other(&mut self, name: &str, may_rename: bool, fill: Fill<'_>) -> Result<String>;

    fn takes_many(&self) -> bool {
        true
    }

    fn make_folder(&mut self) -> Result<()> {
        Ok(())
    }

    fn commit(self: Box<Self>) -> Result<()>;
}

/// Where a [`FileFormat`](crate::FileFormat) writes: a main file, and any others by name.
///
/// Nothing appears until the whole conversion has succeeded. Only a single writer gets its bytes
/// as they come, unless the conversion is strict.
pub struct Sink<'a> {
    store: Box<dyn Store + 'a>,
    main_name: String,
    written: Vec<String>,
    in_use: Vec<String>,
}

impl<'a> Sink<'a> {
    pub(crate) fn new(output: Output<'a>, profile: &Profile, holds_back: bool) -> Result<Self> {
        let on_disk = |main: &Path| -> Result<(Box<dyn Store>, String)> {
            let name = main.file_name().unwrap_or_default().to_string_lossy().into_owned();
            #[cfg(not(target_family = "wasm"))]
            return Ok((Box::new(disk::Disk::new(main, &output.spared)), name));
            #[cfg(target_family = "wasm")]
            Err(Error::Write { path: name.into(), cause: std::io::ErrorKind::Unsupported.into() })
        };
        let (store, main_name): (Box<dyn Store + 'a>, String) = match output.destination {
            Destination::Path(path) => on_disk(path)?,
            Destination::Folder(folder) => {
                let (mut store, name) = on_disk(&folder.join(profile.file_name()))?;
                store.make_folder()?;
                (store, name)
            }
            Destination::Memory(files, name) => {
                (Box::new(held::Memory::new(files, name)), name.into())
            }
            Destination::Writer(out) => {
                (Box::new(held::Stream::new(out, holds_back)), profile.file_name())
            }
        };
        Ok(Self { store, main_name, written: Vec::new(), in_use: Vec::new() })
    }

    /// Whether it takes files beside the main one. A writer, a pipe or a device does not.
    pub fn takes_many(&self) -> bool {
        self.store.takes_many()
    }

    /// The main file's name.
    pub fn main_name(&self) -> &str {
        &self.main_name
    }

    /// The main file's name without its extension, made fit to name other files after.
    pub fn stem(&self) -> String {
        let stem = Path::new(&self.main_name).file_stem().unwrap_or_default().to_string_lossy();
        let mut stem = stem.replace(|letter: char| is_unsafe(letter) || letter == '\u{fffd}', "_");
        while stem.len() > MAX_STEM_BYTES {
            stem.pop();
        }
        stem
    }

    /// Makes the main file's folder, for a format whose files want one of their own.
    ///
    /// # Errors
    /// If it cannot be made.
    pub fn make_folder(&mut self) -> Result<()> {
        self.store.make_folder()
    }

    /// Writes the main file. It appears last, so that the files which it names are there before it.
    ///
    /// # Errors
    /// If it cannot be written, or `fill` fails.
    pub fn write_main(&mut self, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        self.store.write_main(Box::new(fill))?;
        self.written.insert(0, self.main_name.clone());
        Ok(())
    }

    /// Writes a file that another will name, such as a buffer or a tile, and returns its name.
    ///
    /// No file is overwritten, as the old main file or a copy of it may still need it. If `name`
    /// holds other bytes, this one gets `-1`, `-2` and so on before its extension.
    ///
    /// # Errors
    /// As for [`write_named`](Self::write_named).
    pub fn write_companion(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<String> {
        self.write_other(name, true, Box::new(fill))
    }

    /// Writes a file that is a result of its own, in place of any that has this name. The name
    /// starts from the main file's folder, and may have folders before `/`, which are made.
    ///
    /// # Errors
    /// If the sink takes one file, the name leads outside the folder or belongs to an input or to
    /// another file of the output, the file cannot be written, or `fill` fails.
    pub fn write_named(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        self.write_other(name, false, Box::new(fill)).map(drop)
    }

    fn write_other(&mut self, name: &str, may_rename: bool, fill: Fill<'_>) -> Result<String> {
        let is_plain = |part: &str| !matches!(part, "" | "." | "..") && !part.contains(is_unsafe);
        if !self.takes_many() {
            let message = "this output has several files, and a stream takes one; name a file";
            return Err(Error::InvalidOption(message.into()));
        } else if !name.split('/').all(is_plain) {
            return Err(refusal(name, "it is no plain name within the output's folder"));
        }
        let given = self.store.write_other(name, may_rename, fill)?;
        self.in_use.extend((given != name).then(|| name.to_owned()));
        self.written.push(given.clone());
        Ok(given)
    }

    /// The names that companions could not have.
    pub(crate) fn names_in_use(&self) -> impl Iterator<Item = &String> {
        self.in_use.iter()
    }

    /// Lets the files appear, and returns their names with the main one first.
    pub(crate) fn commit(self) -> Result<Vec<String>> {
        self.store.commit().map(|()| self.written)
    }
}

impl fmt::Debug for Sink<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sink").field("written", &self.written).finish_non_exhaustive()
    }
}

/// Whether some system takes a character of a file name for a separator, or refuses it.
fn is_unsafe(letter: char) -> bool {
    matches!(letter, '/' | '\\' | ':') || letter.is_control()
}

fn refusal(path: impl AsRef<Path>, reason: &str) -> Error {
    Error::Write { path: path.as_ref().to_owned(), cause: std::io::Error::other(reason) }
}

/// The names that a file may get: `a.bin`, and if it may be renamed `a-1.bin`, `a-2.bin` and so on.
fn candidates(name: &str, may_rename: bool) -> impl Iterator<Item = String> {
    let dot = name.rfind('.').filter(|&at| !name[at..].contains('/')).unwrap_or(name.len());
    let (stem, extension) = name.split_at(dot);
    let numbered = (1_u64..).take_while(move |_| may_rename);
    std::iter::once(name.to_owned()).chain(numbered.map(move |n| format!("{stem}-{n}{extension}")))
}

const NAME_TAKEN: &str = "an input or another output has that name";
