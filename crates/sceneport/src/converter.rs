//! Reading, writing and converting with options.

use std::borrow::Cow;

use scene_core::{
    CompareOptions, Context, Difference, ExternalFiles, Limits, Monitor, Report, Scene,
};

use crate::backend::Opened;
use crate::io::Target;
use crate::{Error, Format, Input, Output, ReadOptions, Result, WriteOptions};

/// The options of a conversion. One converter serves any number of files and threads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Converter {
    /// What is taken from inputs.
    pub read_options: ReadOptions,
    /// How outputs are written.
    pub write_options: WriteOptions,
    /// Fail with [`Error::Lossy`], and write nothing, if anything is dropped or approximated.
    pub strict: bool,
    /// Rebuild a BRZ archive that would be copied with its faults, so that it breaks no rule. The
    /// report says what that mends and leaves out. Other formats are still copied, with a warning.
    pub repair: bool,
    /// Caps on the size of a model.
    pub limits: Limits,
    /// Progress and cancellation.
    pub monitor: Monitor,
    /// Which of the files that an input names may be opened. By default those within its folder,
    /// and none for an input that is bytes.
    pub files: Option<ExternalFiles>,
}

/// What was written.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Summary {
    /// The format that was written.
    pub format: Format,
    /// The nodes of the scene, or none if the file was copied within its own format.
    pub nodes: Option<u64>,
    /// The triangles that it draws, counting every instance, or none likewise.
    pub triangles: Option<u64>,
    /// What was dropped, approximated or repaired on the way.
    pub report: Report,
}

/// An input in memory, with its format known.
pub(crate) struct Loaded<'a> {
    pub(crate) bytes: Cow<'a, [u8]>,
    pub(crate) format: Format,
    /// The file's name without its extension.
    pub(crate) name: Option<String>,
    pub(crate) context: Context,
}

impl Converter {
    /// A converter with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a file of any format as a scene, with the report of what could not be taken.
    ///
    /// # Errors
    /// If the file cannot be read, is in no known format, is damaged or passes a limit; if an
    /// option is invalid or selects nothing; or if the work is cancelled.
    pub fn read<'a>(&self, input: impl Into<Input<'a>>) -> Result<(Scene, Report)> {
        let mut loaded = self.load(input.into())?;
        Ok((loaded.read(&self.read_options)?, loaded.context.report))
    }

    /// Writes a scene.
    ///
    /// # Errors
    /// If the scene is invalid or too large, the output names no format or cannot be written, a
    /// [strict](Self::strict) conversion would lose something, or the work is cancelled.
    pub fn write<'a>(&self, scene: &Scene, output: impl Into<Output<'a>>) -> Result<Summary> {
        self.finish(scene, output.into().into_target(self.strict)?, self.context())
    }

    /// Converts a file of any format to any other.
    ///
    /// With default read and write options, a file that stays in its format goes through the format
    /// crate alone, and keeps even what a scene has no place for.
    ///
    /// # Errors
    /// As for [`Converter::read`] and [`Converter::write`].
    pub fn convert<'a>(
        &self,
        input: impl Into<Input<'a>>,
        output: impl Into<Output<'a>>,
    ) -> Result<Summary> {
        let target = output.into().into_target(self.strict)?;
        let mut loaded = self.load(input.into())?;
        let format = target.format;
        let stays = loaded.format == format || (loaded.format.is_gltf() && format.is_gltf());
        if stays
            && self.read_options == ReadOptions::default()
            && self.write_options == WriteOptions::default()
        {
            let file = format.backend()?.open(&loaded.bytes, &loaded.context)?;
            if self.repair {
                file.repair(target, &mut loaded.context)?;
            } else {
                file.copy(target, &mut loaded.context)?;
            }
            return Ok(Summary {
                format,
                nodes: None,
                triangles: None,
                report: loaded.context.report,
            });
        }
        let scene = loaded.read(&self.read_options)?;
        drop(loaded.bytes);
        self.finish(&scene, target, loaded.context)
    }

    /// Joins models of any formats into one file, each under a root named after its file, lined up
    /// by their georeferences as [`Scene::merge`] does. The selection applies to the whole.
    ///
    /// # Errors
    /// As for [`Converter::read`] and [`Converter::write`]. The error names the input that failed.
    pub fn merge<'a>(
        &self,
        inputs: impl IntoIterator<Item = impl Into<Input<'a>>>,
        output: impl Into<Output<'a>>,
    ) -> Result<Summary> {
        let target = output.into().into_target(self.strict)?;
        let (mut scene, mut context) = (Scene::new(), self.context());
        let each = ReadOptions {
            selection: Default::default(),
            origin: None,
            ..self.read_options.clone()
        };
        for (number, input) in (1..).zip(inputs) {
            let (model, loaded) = self.read_one_of_many(input.into(), number, &each)?;
            context.report.append(loaded.context.report);
            scene.merge(
                model,
                &loaded.name.unwrap_or_else(|| format!("model {number}")),
                &mut context.report,
            );
        }
        let (selection, origin) = (self.read_options.selection.clone(), self.read_options.origin);
        let whole = ReadOptions { selection, origin, ..ReadOptions::default() };
        let scene = whole.apply(scene, Format::Glb, &mut context.report)?;
        self.finish(&scene, target, context)
    }

    /// What differs between two models of any formats, as [`scene_core::compare`] finds it, with
    /// the report of reading both.
    ///
    /// # Errors
    /// If the tolerance is not a length, or as for [`Converter::read`].
    pub fn diff<'a>(
        &self,
        before: impl Into<Input<'a>>,
        after: impl Into<Input<'a>>,
        options: &CompareOptions,
    ) -> Result<(Vec<Difference>, Report)> {
        if !(options.tolerance.is_finite() && options.tolerance >= 0.0) {
            return Err(Error::InvalidOption(format!(
                "the tolerance is {} m; give a length",
                options.tolerance
            )));
        }
        let mut report = Report::default();
        let mut read = |input: Input<'_>, number: usize| {
            let (scene, loaded) = self.read_one_of_many(input, number, &self.read_options)?;
            report.append(loaded.context.report);
            crate::check_drawable(&scene, &self.limits).map(|()| scene)
        };
        let (before, after) = (read(before.into(), 1)?, read(after.into(), 2)?);
        Ok((scene_core::compare(&before, &after, options), report))
    }

    /// A context with this converter's limits, monitor and files, and an empty report.
    pub fn context(&self) -> Context {
        let mut context = Context::default();
        (context.limits, context.monitor) = (self.limits, self.monitor.clone());
        context.files = self.files.clone().unwrap_or_default();
        context
    }

    pub(crate) fn load<'a>(&self, input: Input<'a>) -> Result<Loaded<'a>> {
        self.read_options.check()?;
        self.monitor.step("reading", 0, 0)?;
        let (bytes, path) = (input.load(&self.limits)?, input.as_path());
        let mut context = self.context();
        if let Some(folder) = path.and_then(|path| path.parent()).filter(|_| self.files.is_none()) {
            context.files = ExternalFiles::Within(std::path::Path::new(".").join(folder));
        }
        let name = path.and_then(|path| Some(path.file_stem()?.to_string_lossy().into_owned()));
        Ok(Loaded { format: Format::detect(&bytes)?, bytes, name, context })
    }

    fn read_one_of_many<'a>(
        &self,
        input: Input<'a>,
        number: usize,
        options: &ReadOptions,
    ) -> Result<(Scene, Loaded<'a>)> {
        let read = self.load(input).and_then(|mut loaded| Ok((loaded.read(options)?, loaded)));
        read.map_err(|cause| match cause {
            named @ Error::Read { .. } => named,
            cause => {
                let name = input
                    .as_path()
                    .map_or_else(|| format!("input {number}"), |path| path.display().to_string());
                Error::Input { name, cause: Box::new(cause) }
            }
        })
    }

    fn finish(&self, scene: &Scene, target: Target<'_>, mut context: Context) -> Result<Summary> {
        let format = target.format;
        self.monitor.step("writing", 0, 0)?;
        self.write_options.report_ignored(format, &mut context.report);
        let mut options = self.write_options.clone();
        options.keep_origin |= self.read_options.origin.is_some();
        format.backend()?.write(scene, target, &options, &mut context)?;
        let meshes = scene.nodes().flat_map(|(_, node)| node.drawn_meshes());
        let triangles = meshes.map(|mesh| scene[mesh.geometry].triangles().len() as u64).sum();
        Ok(Summary {
            format,
            nodes: Some(scene.nodes().len() as u64),
            triangles: Some(triangles),
            report: context.report,
        })
    }
}

impl Loaded<'_> {
    fn read(&mut self, options: &ReadOptions) -> Result<Scene> {
        let file = self.format.backend()?.open(&self.bytes, &self.context)?;
        into_scene(file, self.format, self.name.as_deref(), options, &mut self.context)
    }
}

/// Converts a file, and frees it before the options are applied.
pub(crate) fn into_scene(
    file: Box<dyn Opened + '_>,
    format: Format,
    name: Option<&str>,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<Scene> {
    let scene = file.to_scene(name, options, context)?;
    drop(file);
    scene.check_limits(&context.limits)?;
    options.apply(scene, format, &mut context.report)
}
