//! A model that stays open, to be asked many things, changed and saved.

mod look;
mod part;
mod save;
#[cfg(feature = "tables")]
mod tables;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use scene_core::{Context, ExternalFiles, Limits, Monitor, PropertyEdit, Report, Scene, Selection};

use crate::{Converter, Error, Input, Profile, ReadOptions, Result, Setting};
pub use look::Triangles;
pub use part::Part;

/// A file that is read once, and then selected from, measured, edited and saved as often as wanted.
///
/// It keeps the file's bytes beside its scene. Saved in its own format, it therefore keeps ids,
/// solids and unknown content, as [`Converter::extract`] and [`Converter::set_with`] do.
///
/// ```
/// use sceneport::scene_core::{Property, PropertyEdit, Selection};
/// use sceneport::{Converter, Format, Output};
///
/// let gltf = br#"{"asset": {"version": "2.0"}, "nodes": [{"name": "Pump"}, {"name": "Tank"}]}"#;
/// let mut model = Converter::new().open(&gltf[..])?;
/// let mut selection = Selection::default();
/// selection.names.push("Pump".into());
/// let (pump, _report) = model.select(model.whole(), &selection)?;
/// model.edit(vec![PropertyEdit::set(pump.nodes()[0], Property::new("Asset", "Tag", "P-101"))])?;
///
/// let mut glb = Vec::new();
/// model.save(&pump, &Converter::new(), Output::writer(&mut glb, Format::Glb))?;
/// let (scene, _) = sceneport::read(&glb)?;
/// assert_eq!(scene[scene.roots()[0]].property("Asset", "Tag"), Some(&"P-101".into()));
/// assert_eq!(scene.find("Tank"), None);
/// # Ok::<(), sceneport::Error>(())
/// ```
pub struct Model {
    scene: Scene,
    report: Report,
    whole: Part,
    edits: Vec<PropertyEdit>,
    file: File,
    /// Reads `file` as `scene`. Its selection has only the objects that the format takes itself.
    reader: Converter,
}

/// The file as it was opened.
struct File {
    bytes: Vec<u8>,
    name: Option<PathBuf>,
    /// Where it lies, if it is on disk.
    path: Option<PathBuf>,
    profile: Profile,
    can_revise: bool,
}

impl File {
    /// Its own bytes, or others in their place, under its name.
    fn input<'a>(&'a self, bytes: &'a [u8]) -> Input<'a> {
        self.name.iter().fold(Input::bytes(bytes), Input::with_name)
    }
}

impl Converter {
    /// Reads a file as a [`Model`], whose [whole](Model::whole) is what the selection takes.
    ///
    /// # Errors
    /// If an option of writing is set, which belongs to [`Model::save`], or as for [`Converter::read`].
    pub fn open<'a>(&self, input: impl Into<Input<'a>>) -> Result<Model> {
        if self.strict || self.repair || self.write_options != Default::default() {
            let problem = "options of writing have no effect on opening; give them when saving";
            return Err(Error::InvalidOption(problem.into()));
        }
        let input = input.into();
        let (loaded, mut context) = self.load(input)?;
        let profile = loaded.format.profile();
        self.warn_of_read_options(&[profile], &mut context.report);
        let mut taken = Selection::default();
        if profile.heeds.contains(&Setting::Objects) {
            taken.names.clone_from(&self.read_options.selection.names);
        }
        let reader = Self {
            read_options: ReadOptions { selection: taken, ..self.read_options.clone() },
            files: Some(lasting_files(&context)),
            files_in: None,
            monitor: Monitor::default(),
            ..self.clone()
        };
        let opened = loaded.open(&context)?;
        let mut scene = loaded.read(opened.as_deref(), &reader.read_options, &mut context)?;
        let can_revise = opened.is_some_and(|opened| opened.can_revise());
        self.operate(&mut scene, &reader.read_options.left_by(&profile), &mut context)?;
        let selection = self.read_options.left_by(&profile).selection;
        let whole = Part::all(&scene).select(&scene, &selection, &mut context.report)?;
        let file = File {
            bytes: loaded.source.bytes().to_vec(),
            name: input.name().map(Path::to_owned),
            path: input.as_path().map(absolute),
            profile,
            can_revise,
        };
        Ok(Model { scene, report: context.report, whole, edits: Vec::new(), file, reader })
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

/// Opens the files that `context` would, whatever the current folder is by then.
fn lasting_files(context: &Context) -> ExternalFiles {
    let ExternalFiles::Within(allowed) = &context.files else { return context.files.clone() };
    let mut lasting = Context::default();
    lasting.files = ExternalFiles::Within(absolute(allowed));
    lasting.folder = context.folder.as_deref().map(absolute);
    ExternalFiles::Custom(Arc::new(move |name, max_bytes| lasting.read_file(name, max_bytes)))
}

impl Model {
    /// Its scene, with the edits so far. It also has the nodes outside of [`whole`](Self::whole).
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// What reading had to leave out or tolerate.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The format of its file.
    pub fn profile(&self) -> Profile {
        self.file.profile
    }

    /// The caps that it was opened with, which hold for all work on it.
    pub fn limits(&self) -> &Limits {
        &self.reader.limits
    }

    /// All that it was opened for.
    pub fn whole(&self) -> &Part {
        &self.whole
    }

    /// What `selection` takes of `part`. Names, GUIDs, categories and classes are sought in all
    /// that the part holds. A selection without those narrows the part's own nodes.
    ///
    /// # Errors
    /// As for [`Selection::find`], or if nothing of the part is left.
    pub fn select(&self, part: &Part, selection: &Selection) -> Result<(Part, Report)> {
        let mut report = Report::default();
        Ok((part.select(&self.scene, selection, &mut report)?, report))
    }

    /// Changes properties, in the scene and in all that is saved from now on.
    ///
    /// # Errors
    /// If an edit is of no node of the scene. Nothing is then changed.
    pub fn edit(&mut self, edits: Vec<PropertyEdit>) -> Result<()> {
        edits.iter().try_for_each(|edit| self.scene.node(edit.node).map(drop))?;
        edits.iter().for_each(|edit| edit.apply(&mut self.scene[edit.node].properties));
        self.edits.extend(edits);
        Ok(())
    }

    /// A context with the model's limits.
    fn context(&self, monitor: &Monitor) -> Context {
        let mut context = self.reader.context();
        context.monitor = monitor.clone();
        context
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (format, nodes) = (self.file.profile.name, self.scene.nodes().len());
        write!(f, "Model({format}, {nodes} nodes, {} edits)", self.edits.len())
    }
}
