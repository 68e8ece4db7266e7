//! What a format does for the pipeline.

use std::ops::ControlFlow;

use scene_core::{Context, Picks, PropertyEdit, Scene};

use crate::{
    Info, OutlineRow, Profile, ReadOptions, Result, Sink, Source, Treatment, Violation,
    WriteOptions,
};

/// A file format. Once it is in a [`Registry`](crate::Registry), it has conversion to and from all
/// others, selection, limits, reports and comparison. Ours implement it as yours would; the
/// example `off_format` is a whole one.
///
/// Whatever a method drops or approximates, it records in `context.report`.
pub trait FileFormat: Send + Sync {
    /// Its names, and what it can hold and do.
    fn profile(&self) -> Profile;

    /// Whether a file is in this format, or in a near relative that reading can name.
    fn recognizes(&self, source: &Source<'_>) -> bool;

    /// Reads a file as a scene. The caller checks it, holds it to the limits and selects from it.
    ///
    /// A format implements either this or [`open`](Self::open).
    ///
    /// # Errors
    /// If the file is damaged or passes a limit, or the format cannot be read.
    fn read(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let file = self.open(source, context)?.ok_or_else(|| self.profile().unsupported("read"))?;
        file.to_scene(source, options, context)
    }

    /// Opens a file in the format's own terms, if it can do more with that than give a scene.
    ///
    /// # Errors
    /// If the file is damaged or passes a limit.
    fn open<'a>(
        &self,
        _source: &'a Source<'_>,
        _context: &Context,
    ) -> Result<Option<Box<dyn OpenFile + 'a>>> {
        Ok(None)
    }

    /// Writes a scene that has been checked and held to the limits.
    ///
    /// # Errors
    /// If the sink fails, or the format cannot be written.
    fn write(
        &self,
        _scene: &Scene,
        _sink: &mut Sink<'_>,
        _options: &WriteOptions,
        _context: &mut Context,
    ) -> Result<()> {
        Err(self.profile().unsupported("written"))
    }

    /// Every rule of the format that a file breaks. By default, one that can be read breaks none.
    ///
    /// # Errors
    /// If the file cannot be opened at all.
    fn validate(&self, source: &Source<'_>, context: &Context) -> Result<Vec<Violation>> {
        self.read(source, &ReadOptions::default(), &mut context.clone())?.check()?;
        Ok(Vec::new())
    }
}

/// The rest of the work that [`OpenFile::start_scene`] began.
pub type FinishScene = Box<dyn FnOnce(&mut Context) -> Result<Scene>>;

/// A file as its own format has opened it. Only [`to_scene`](Self::to_scene) is needed: where
/// another method declines, the work is done through a scene.
pub trait OpenFile {
    /// As [`FileFormat::read`].
    ///
    /// # Errors
    /// If the file is damaged or passes a limit.
    fn to_scene(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene>;

    /// As [`to_scene`](Self::to_scene), but it may leave work that does not need the file for later.
    /// The caller frees the file first, which lowers the peak of memory.
    ///
    /// # Errors
    /// If the file is damaged or passes a limit.
    fn start_scene(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<FinishScene> {
        let scene = self.to_scene(source, options, context)?;
        Ok(Box::new(|_| Ok(scene)))
    }

    /// Does a conversion without a scene, if it can, and so keeps what a scene has no place for.
    /// It is asked first of every conversion that has no operations.
    ///
    /// # Errors
    /// If the file is damaged, or the sink fails.
    fn transfer(
        &self,
        _request: &Transfer<'_>,
        _sink: &mut Sink<'_>,
        _context: &mut Context,
    ) -> Result<Option<Treatment>> {
        Ok(None)
    }

    /// Whether [`revise`](Self::revise) can change the file in its own terms.
    fn can_revise(&self) -> bool {
        false
    }

    /// Returns the whole file, in the form that it came in, with one change and all else as it was.
    /// The change names nodes of the scene that `options` give, which ask for no geometry.
    ///
    /// # Errors
    /// If the format cannot make that change.
    fn revise(
        self: Box<Self>,
        _change: Revision<'_>,
        _source: &Source<'_>,
        _options: &ReadOptions,
        _context: &mut Context,
    ) -> Result<Vec<u8>> {
        Err(crate::Error::InvalidOption("this format cannot be changed in place".into()))
    }

    /// Fills in what only the format knows.
    fn describe(&self, _info: &mut Info) {}

    /// Whether the file may say where it lies on Earth. An overview of a format that meshes slowly
    /// then reads its scene without geometry.
    fn may_have_place(&self) -> bool {
        false
    }

    /// Lists the hierarchy in the format's own terms, if those say more than a scene's, as
    /// [`Converter::outline`](crate::Converter::outline) does. Returns whether it did.
    ///
    /// # Errors
    /// If one of `tops` is not there, or a limit is passed.
    fn outline(
        &self,
        _tops: &[String],
        _levels: usize,
        _visit: &mut dyn FnMut(OutlineRow) -> ControlFlow<()>,
        _context: &Context,
    ) -> Result<bool> {
        Ok(false)
    }
}

/// A conversion that is offered to [`OpenFile::transfer`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Transfer<'a> {
    /// The input.
    pub source: &'a Source<'a>,
    /// The format to write.
    pub target: Profile,
    /// What is to be taken.
    pub read_options: &'a ReadOptions,
    /// How it is to be written.
    pub write_options: &'a WriteOptions,
    /// Whether faults are to be mended.
    pub repair: bool,
}

impl Transfer<'_> {
    /// Whether every option has its default, so that a copy will do.
    pub fn is_plain(&self) -> bool {
        *self.read_options == ReadOptions::default()
            && *self.write_options == WriteOptions::default()
    }
}

/// A change that [`OpenFile::revise`] makes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Revision<'a> {
    /// Set or remove properties.
    Set(&'a [PropertyEdit]),
    /// Keep these nodes, with all that they need and no more.
    Extract(&'a Picks),
}
