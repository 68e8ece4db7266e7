//! The pipeline: a source, operations and a sink.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use scene_core::{
    Content, Context, ExternalFiles, KeepLevel, Limits, Monitor, MoveOrigin, Operation, Report,
    Scene,
};

use crate::{
    Error, FileFormat, FinishScene, Format, Input, OpenFile, Output, Profile, ReadOptions,
    Registry, Result, Setting, Sink, Source, Summary, Transfer, Treatment, WriteOptions, codes,
};

/// The options of a conversion. One converter serves any number of files and threads.
///
/// ```
/// use sceneport::scene_core::{Node, Scene};
/// use sceneport::{Converter, Format, Output, Treatment};
///
/// let mut scene = Scene::new();
/// scene.add_node(None, Node::named("Pump"));
/// let mut converter = Converter::new();
/// converter.strict = true;
/// let mut glb = Vec::new();
/// converter.write(&scene, Output::writer(&mut glb, Format::Glb))?;
///
/// let summary = converter.convert(&glb, Output::writer(&mut Vec::new(), Format::Glb))?;
/// assert_eq!(summary.treatment, Treatment::Copied);
/// # Ok::<(), sceneport::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Converter {
    /// What is taken from inputs.
    pub read_options: ReadOptions,
    /// How outputs are written.
    pub write_options: WriteOptions,
    /// Fail with [`Error::Lossy`], and write nothing, if anything is dropped or approximated.
    pub strict: bool,
    /// Mend a BRZ archive that would be copied with its faults, so that it breaks no rule. The
    /// report says what that mends and leaves out. Any other conversion gets a warning.
    pub repair: bool,
    /// Caps on the size of a model.
    pub limits: Limits,
    /// Progress and cancellation.
    pub monitor: Monitor,
    /// Which of the files that an input names may be opened. By default those within its folder,
    /// and none for an input that is bytes.
    pub files: Option<ExternalFiles>,
    /// Unless [`files`](Self::files) is set, a folder within which named files may be opened
    /// instead. Their names still start from the input's own folder.
    pub files_in: Option<PathBuf>,
    /// The formats that can be read and written.
    pub formats: Registry,
    /// What is done, in order, to each scene that is read. The selection and the level of
    /// [`read_options`](Self::read_options) come before these, and its origin after them.
    pub operations: Vec<Arc<dyn Operation>>,
}

/// An input in memory, with its format known.
pub(crate) struct Loaded<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) format: &'a dyn FileFormat,
}

impl Loaded<'_> {
    pub(crate) fn open(&self, context: &Context) -> Result<Option<Box<dyn OpenFile + '_>>> {
        self.format.open(&self.source, context)
    }

    /// The scene as the format gives it, from what [`open`](Self::open) gave.
    pub(crate) fn read(
        &self,
        file: Option<&dyn OpenFile>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        self.start_reading(file, options, context)?(context)
    }

    /// As [`read`](Self::read), with the rest left until the file has been freed.
    fn start_reading(
        &self,
        file: Option<&dyn OpenFile>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<FinishScene> {
        let read = |options: &ReadOptions, context: &mut Context| match file {
            Some(file) => file.to_scene(&self.source, options, context),
            None => {
                let scene = self.format.read(&self.source, options, context)?;
                Ok(scene.check().map(|()| scene)?)
            }
        };
        let remeshes = options.remeshes(&self.format.profile());
        let finish: FinishScene = match file {
            Some(file) if !remeshes => file.start_scene(&self.source, options, context)?,
            _ => {
                let mut scene = read(options, context)?;
                if remeshes {
                    crate::levels::remesh(&mut scene, options, context, read)?;
                }
                Box::new(|_| Ok(scene))
            }
        };
        Ok(Box::new(|context| {
            let scene = finish(context)?;
            Ok(scene.check_limits(&context.limits).map(|()| scene)?)
        }))
    }
}

/// An output that is open.
pub(crate) struct Target<'format, 'output> {
    pub(crate) format: &'format dyn FileFormat,
    pub(crate) sink: Sink<'output>,
}

impl Converter {
    /// A converter with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an operation after those that it has.
    #[must_use]
    pub fn with_operation(mut self, operation: impl Operation + 'static) -> Self {
        self.operations.push(Arc::new(operation));
        self
    }

    /// Adds a format.
    #[must_use]
    pub fn with_format(mut self, format: impl FileFormat + 'static) -> Self {
        self.formats.register(format);
        self
    }

    /// Reads a file of any format as a scene, with the report of what could not be taken.
    ///
    /// # Errors
    /// If the file cannot be read, is in no known format, is damaged or passes a limit; if an
    /// option is invalid or selects nothing; if an operation fails; or if the work is cancelled.
    pub fn read<'a>(&self, input: impl Into<Input<'a>>) -> Result<(Scene, Report)> {
        let (loaded, mut context) = self.load(input.into())?;
        let profile = loaded.format.profile();
        self.warn_of_read_options(&[profile], &mut context.report);
        let finish = loaded.start_reading(
            loaded.open(&context)?.as_deref(),
            &self.read_options,
            &mut context,
        )?;
        drop(loaded);
        let mut scene = finish(&mut context)?;
        self.operate(&mut scene, &self.read_options.left_by(&profile), &mut context)?;
        Ok((scene, context.report))
    }

    /// Writes a scene as it is, with no operations.
    ///
    /// # Errors
    /// If the scene is invalid or too large, the output names no format or cannot be written, a
    /// [strict](Self::strict) conversion would lose something, or the work is cancelled.
    pub fn write<'a>(&self, scene: &Scene, output: impl Into<Output<'a>>) -> Result<Summary> {
        let (target, mut context) = (self.target(output.into(), &[])?, self.context());
        let profile = target.format.profile();
        if !crate::placing::needs_anchoring(scene, &profile) {
            return self.finish(scene, target, context);
        }
        let mut anchored = scene.check().map(|()| scene.clone())?;
        self.anchor(&mut anchored, &profile, &mut context.report);
        self.finish(&anchored, target, context)
    }

    /// Converts a file of any format to any other.
    ///
    /// With default options and no operations, a file that stays in its format goes through the
    /// format crate alone, and keeps even what a scene has no place for.
    ///
    /// # Errors
    /// As for [`Converter::read`] and [`Converter::write`].
    pub fn convert<'a>(
        &self,
        input: impl Into<Input<'a>>,
        output: impl Into<Output<'a>>,
    ) -> Result<Summary> {
        let input = input.into();
        let target = self.target(output.into(), &[input])?;
        let (loaded, mut context) = self.load(input)?;
        self.warn_of_read_options(&[loaded.format.profile()], &mut context.report);
        self.convert_loaded(loaded, target, context)
    }

    /// A context with this converter's limits, monitor and files, and an empty report.
    pub fn context(&self) -> Context {
        let mut context = Context::default();
        (context.limits, context.monitor) = (self.limits, self.monitor.clone());
        let widened = self.files_in.clone().map(ExternalFiles::Within);
        context.files = self.files.clone().or(widened).unwrap_or_default();
        context
    }

    pub(crate) fn convert_loaded(
        &self,
        loaded: Loaded<'_>,
        mut target: Target<'_, '_>,
        mut context: Context,
    ) -> Result<Summary> {
        let (from, to) = (loaded.format.profile(), target.format.profile());
        let file = loaded.open(&context)?;
        // No file that is transferred is STL or OBJ, so their options are no reason to rebuild one.
        let request = Transfer {
            source: &loaded.source,
            target: to,
            read_options: &ReadOptions {
                #[cfg(feature = "mesh")]
                mesh: Default::default(),
                ..self.read_options.clone()
            },
            write_options: &WriteOptions {
                #[cfg(feature = "mesh")]
                mesh: Default::default(),
                split: false,
                ..self.write_options.clone()
            },
            repair: self.repair,
        };
        if let Some(file) = file.as_ref().filter(|_| self.operations.is_empty())
            && let Some(treatment) = file.transfer(&request, &mut target.sink, &mut context)?
        {
            self.warn_of_write_options(
                &to,
                from.heeds.contains(&Setting::Repair),
                &mut context.report,
            );
            return self.deliver(target, treatment, context);
        }
        let finish = loaded.start_reading(file.as_deref(), &self.options_for(&to), &mut context)?;
        drop(file);
        drop(loaded);
        let mut scene = finish(&mut context)?;
        self.operate(&mut scene, &self.read_options.left_by(&from), &mut context)?;
        self.anchor(&mut scene, &to, &mut context.report);
        let summary = self.finish(&scene, target, context);
        scene_core::parallel::discard(scene);
        summary
    }

    /// The read options, without what a conversion to `target` has no use for.
    pub(crate) fn options_for(&self, target: &Profile) -> ReadOptions {
        let is_needed = target.holds.contains(&Content::Definitions)
            || self.read_options.selection.needs_definitions()
            || self.operations.iter().any(|operation| operation.needs_definitions());
        let definitions = self.read_options.definitions && is_needed;
        // Fragments stores none, and reports that whatever the scene has.
        let makes_normals = target.format != Format::Fragments
            || !self.operations.is_empty()
            || self.read_options.lods > 0;
        ReadOptions { definitions, makes_normals, ..self.read_options.clone() }
    }

    pub(crate) fn load<'a>(&'a self, input: Input<'a>) -> Result<(Loaded<'a>, Context)> {
        self.read_options.check()?;
        self.monitor.step("reading", 0, 0)?;
        let source = input.load(&self.limits)?;
        let mut context = self.context();
        if let Some(folder) =
            input.as_path().and_then(Path::parent).filter(|_| self.files.is_none())
        {
            let folder = Path::new(".").join(folder);
            context.files =
                ExternalFiles::Within(self.files_in.as_ref().unwrap_or(&folder).clone());
            context.folder = Some(folder);
        }
        Ok((Loaded { format: self.formats.detect(&source)?, source }, context))
    }

    pub(crate) fn target<'a>(
        &self,
        mut output: Output<'a>,
        inputs: &[Input<'_>],
    ) -> Result<Target<'_, 'a>> {
        let format = output.format(&self.formats)?;
        output.spared.extend(inputs.iter().filter_map(Input::as_path).map(Path::to_owned));
        Ok(Target { format, sink: Sink::new(output, &format.profile(), self.strict)? })
    }

    /// Applies the selection and level of `options`, the operations, and the origin of `options`.
    pub(crate) fn operate(
        &self,
        scene: &mut Scene,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<()> {
        options.selection.apply(scene, context)?;
        if options.lods > 0 && options.geometry {
            crate::levels::simplify(scene, options.lods, context)?;
        }
        options.level.map(|level| KeepLevel(level).apply(scene, context)).transpose()?;
        for operation in &self.operations {
            self.monitor.step("changing the model", 0, 0)?;
            operation.apply(scene, context)?;
            scene.check()?;
            scene.check_limits(&context.limits)?;
        }
        options.origin.map(|origin| MoveOrigin(origin).apply(scene, context)).transpose()?;
        Ok(())
    }

    pub(crate) fn finish(
        &self,
        scene: &Scene,
        mut target: Target<'_, '_>,
        mut context: Context,
    ) -> Result<Summary> {
        let profile = target.format.profile();
        self.monitor.step("writing", 0, 0)?;
        self.warn_of_write_options(&profile, false, &mut context.report);
        let expands = !profile.holds.contains(&Content::Instancing);
        // The writers of the core formats do this themselves.
        if expands || !Format::ALL.contains(&profile.format) {
            scene.check()?;
            scene.check_limits(&context.limits)?;
        }
        if expands {
            let what = "the number of triangles with every instance written out";
            context.limits.check_triangles(scene.drawn_elements(), what)?;
        }
        let mut options = self.write_options.clone();
        options.keep_origin = self.keeps_origin();
        target.format.write(scene, &mut target.sink, &options, &mut context)?;
        let meshes = scene.nodes().flat_map(|(_, node)| node.drawn_meshes());
        let triangles = meshes.map(|mesh| scene[mesh.geometry].triangles().len() as u64).sum();
        let summary = self.deliver(target, Treatment::Rebuilt, context)?;
        Ok(Summary {
            nodes: Some(scene.nodes().len() as u64),
            triangles: Some(triangles),
            ..summary
        })
    }

    /// Whether the scene's origin has been chosen, so that nothing may move it.
    pub(crate) fn keeps_origin(&self) -> bool {
        self.write_options.keep_origin
            || self.read_options.origin.is_some()
            || self.operations.iter().any(|operation| operation.sets_origin())
    }

    /// Lets the files appear, if the conversion may still go ahead.
    pub(crate) fn deliver(
        &self,
        target: Target<'_, '_>,
        treatment: Treatment,
        context: Context,
    ) -> Result<Summary> {
        let Context { monitor, mut report, .. } = context;
        if monitor.is_cancelled() {
            return Err(scene_core::Error::Cancelled.into());
        } else if self.strict && report.losses().next().is_some() {
            return Err(Error::Lossy(report));
        }
        target.sink.names_in_use().for_each(|name| report.record(codes::NAME_IN_USE, name));
        let Profile { format, name: format_name, .. } = target.format.profile();
        let files = target.sink.commit()?;
        Ok(Summary { format, nodes: None, triangles: None, report, format_name, treatment, files })
    }
}
