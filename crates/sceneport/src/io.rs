//! Where bytes come from and go to.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use scene_core::{Context, Limits};

use crate::{Error, Format, Result};

/// A file to read: a path, or its bytes. Paths, strings and byte slices convert into one.
#[derive(Clone, Copy)]
pub struct Input<'a>(Source<'a>);

#[derive(Clone, Copy)]
enum Source<'a> {
    Path(&'a Path),
    Bytes(&'a [u8]),
}

impl<'a> Input<'a> {
    /// The file at `path`. By default, the files that it names may be opened within its folder.
    pub fn path(path: &'a (impl AsRef<Path> + ?Sized)) -> Self {
        Self(Source::Path(path.as_ref()))
    }

    /// A file in memory. By default, the files that it names are not opened.
    pub fn bytes(bytes: &'a [u8]) -> Self {
        Self(Source::Bytes(bytes))
    }

    pub(crate) fn as_path(&self) -> Option<&'a Path> {
        match self.0 {
            Source::Path(path) => Some(path),
            Source::Bytes(_) => None,
        }
    }

    pub(crate) fn load(&self, limits: &Limits) -> Result<Cow<'a, [u8]>> {
        let path = match self.0 {
            Source::Bytes(bytes) => {
                limits.check_bytes(bytes.len() as u64, "the size of the file")?;
                return Ok(bytes.into());
            }
            Source::Path(path) => path,
        };
        let failed = |cause| Error::Read { path: path.to_owned(), cause };
        let file = File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        limits.check_bytes(size, "the size of the file")?;
        // A pipe or a device has no size, and may never end.
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize + 1).map_err(|error| failed(error.into()))?;
        file.take(limits.max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(failed)?;
        limits.check_bytes(bytes.len() as u64, "the size of the file")?;
        Ok(bytes.into())
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Source::Path(path) => write!(f, "Input({path:?})"),
            Source::Bytes(bytes) => write!(f, "Input({} bytes)", bytes.len()),
        }
    }
}

/// Where to write: a path, or a writer. Paths and strings convert into one.
///
/// It takes any writer, such as a locked standard output, and so is not `Send`: make it on the
/// thread that converts.
pub struct Output<'a> {
    sink: Sink<'a>,
    format: Option<Format>,
}

enum Sink<'a> {
    Path(&'a Path),
    Writer(&'a mut dyn Write),
}

impl<'a> Output<'a> {
    /// A file, in the format that its extension names. It appears whole or not at all.
    /// A `.gltf` gets a `.bin` beside it.
    pub fn path(path: &'a (impl AsRef<Path> + ?Sized)) -> Self {
        Self { sink: Sink::Path(path.as_ref()), format: None }
    }

    /// A writer, such as a `Vec<u8>`. [`Format::Gltf`] embeds its binary data.
    pub fn writer(writer: &'a mut dyn Write, format: Format) -> Self {
        Self { sink: Sink::Writer(writer), format: Some(format) }
    }

    /// Sets the format, whatever the extension says.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    pub(crate) fn into_target(self, strict: bool) -> Result<Target<'a>> {
        let format = match (self.format, &self.sink) {
            (Some(format), _) => format,
            (None, Sink::Path(path)) => Format::from_path(path)?,
            (None, Sink::Writer(_)) => return Err(Error::UnknownFormat(String::new())),
        };
        Ok(Target { sink: self.sink, format, strict })
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.sink {
            Sink::Path(path) => write!(f, "Output({path:?}, {:?})", self.format),
            Sink::Writer(_) => write!(f, "Output(writer, {:?})", self.format),
        }
    }
}

macro_rules! conversions {
    ($target:ident::$constructor:ident: $($source:ty),*) => {$(
        impl<'a> From<&'a $source> for $target<'a> {
            fn from(source: &'a $source) -> Self {
                Self::$constructor(source)
            }
        }
    )*};
}

conversions!(Input::path: Path, PathBuf, str, String);
conversions!(Input::bytes: [u8], Vec<u8>);
conversions!(Output::path: Path, PathBuf, str, String);

/// An output whose format is settled.
pub(crate) struct Target<'a> {
    sink: Sink<'a>,
    pub(crate) format: Format,
    strict: bool,
}

impl Target<'_> {
    /// Runs `write`, and lets the result out only if the conversion may still go ahead.
    pub(crate) fn deliver(
        self,
        context: &mut Context,
        write: impl FnOnce(&mut dyn Write, &mut Context) -> Result<()>,
    ) -> Result<()> {
        let strict = self.strict;
        let write_checked =
            |out: &mut dyn Write| write(out, context).and_then(|()| approve(strict, context));
        match self.sink {
            #[cfg(not(target_family = "wasm"))]
            Sink::Path(path) => crate::save(path, write_checked),
            #[cfg(target_family = "wasm")]
            Sink::Path(path) => Err(Error::Write {
                path: path.into(),
                cause: std::io::ErrorKind::Unsupported.into(),
            }),
            Sink::Writer(out) if strict => {
                let mut held = Vec::new();
                write_checked(&mut held)?;
                Ok(out.write_all(&held).and_then(|()| out.flush())?)
            }
            Sink::Writer(out) => write_checked(out).and_then(|()| Ok(out.flush()?)),
        }
    }

    /// The path of a `.gltf` that has a `.bin` beside it, if the conversion may go ahead.
    #[cfg(all(feature = "gltf", not(target_family = "wasm")))]
    pub(crate) fn gltf_path(&self, context: &Context) -> Result<Option<PathBuf>> {
        approve(self.strict, context)?;
        Ok(match self.sink {
            Sink::Path(path)
                if self.format == Format::Gltf
                    && Format::from_path(path).ok() == Some(Format::Gltf) =>
            {
                Some(path.to_owned())
            }
            _ => None,
        })
    }
}

fn approve(strict: bool, context: &Context) -> Result<()> {
    if context.monitor.is_cancelled() {
        return Err(scene_core::Error::Cancelled.into());
    }
    if strict && context.report.losses().next().is_some() {
        Err(Error::Lossy(context.report.clone()))
    } else {
        Ok(())
    }
}
