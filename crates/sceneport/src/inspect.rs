//! Seeing what a file holds, and whether it keeps its format's rules.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use scene_core::{Context, Georeference, Measures, NodeId, Report, Scene};

use crate::converter::Loaded;
use crate::{Converter, Format, Input, Place, ReadOptions, Result, Violation};

/// How much work goes into an [`Info`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct InfoOptions {
    /// Mesh a file whose format [is slow at that](crate::Profile::meshes_slowly), such as a BRL-CAD
    /// database, for its nodes and measures. Other formats always give those.
    pub evaluate: bool,
}

/// An overview of a file.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Info {
    /// Its format.
    pub format: Format,
    /// The version of that format.
    pub version: String,
    /// The size of the file in bytes.
    pub bytes: u64,
    /// The model's title.
    pub title: Option<String>,
    /// The unit in which lengths are stored, or shown by the format's own tools.
    pub units: String,
    /// How many it has of each of its format's own things, such as `items` or `regions`.
    pub counts: BTreeMap<String, u64>,
    /// How many nodes or items there are of each category; for BRL-CAD, objects of each kind.
    pub categories: BTreeMap<String, u64>,
    /// The objects of a BRL-CAD database that nothing refers to.
    pub tops: Vec<String>,
    /// The triangles, area, volume and box, unless the file was not meshed.
    pub measures: Option<Measures>,
    /// Where the model lies in the world.
    pub georeference: Georeference,
    /// What reading had to leave out or tolerate.
    pub report: Report,
    /// The [name](crate::Profile::name) of its format, which tells one [`Format::Other`] from another.
    pub format_name: &'static str,
    /// Its place on its map and on the globe, if it has one.
    pub place: Option<Place>,
}

impl Info {
    /// Adds to [`counts`](Self::counts).
    pub fn count<const N: usize>(&mut self, counts: [(&str, usize); N]) {
        self.counts.extend(counts.map(|(name, count)| (name.to_owned(), count as u64)));
    }
}

/// One line of a model's hierarchy.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct OutlineRow {
    /// Its level; 0 for a root.
    pub depth: usize,
    /// Whether no sibling follows it.
    pub is_last: bool,
    /// In a BRL-CAD combination, how it joins the members before it: `u`, `-`, `+` or `^`.
    pub operator: Option<String>,
    /// Its name.
    pub name: Option<String>,
    /// Its category; for BRL-CAD, the kind of object, `region`, `missing` or `cycle`.
    pub category: Option<String>,
    /// Its GUID.
    pub guid: Option<String>,
    /// How many children it has, whether or not they are listed.
    pub children: usize,
}

impl Converter {
    /// An overview of a file.
    ///
    /// # Errors
    /// As for [`Converter::read`].
    pub fn info<'a>(&self, input: impl Into<Input<'a>>, options: &InfoOptions) -> Result<Info> {
        let (loaded, mut context) = self.load(input.into())?;
        let profile = loaded.format.profile();
        self.warn_of_read_options(&[profile], &mut context.report);
        let mut info = Info {
            format: profile.format,
            version: String::new(),
            bytes: loaded.source.bytes().len() as u64,
            title: None,
            units: "m".into(),
            counts: BTreeMap::new(),
            categories: BTreeMap::new(),
            tops: Vec::new(),
            measures: None,
            georeference: Georeference::default(),
            report: Report::default(),
            format_name: profile.name,
            place: None,
        };
        let file = loaded.open(&context)?;
        file.iter().for_each(|file| file.describe(&mut info));
        let meshes = !profile.meshes_slowly || options.evaluate;
        if meshes || file.as_ref().is_some_and(|file| file.may_have_place()) {
            let options = self.options_for_nodes(meshes && self.read_options.geometry);
            let mut scene = loaded.read(file.as_deref(), &options, &mut context)?;
            drop(file);
            self.operate(&mut scene, &options.left_by(&profile), &mut context)?;
            crate::check_drawable(&scene, &self.limits)?;
            info.count([("nodes", scene.nodes().len())]);
            info.count([(
                "properties",
                scene.nodes().map(|(_, node)| node.properties.len()).sum(),
            )]);
            let needs_categories = info.categories.is_empty();
            let nodes = scene.nodes().filter(|_| needs_categories);
            for category in nodes.filter_map(|(_, node)| node.category.as_deref()) {
                *info.categories.entry(category.to_owned()).or_default() += 1;
            }
            info.measures = options.geometry.then(|| scene.measure());
            info.place = crate::placing::describe(&mut scene, &mut context.report);
            (info.title, info.georeference) = (info.title.or(scene.name), scene.georeference);
        }
        Ok(Info { report: context.report, ..info })
    }

    /// Gives `visit` each row of a file's hierarchy from the top down, for at most `levels` levels,
    /// until it breaks. Nothing is meshed. A BRL-CAD database shows every top, and its booleans.
    ///
    /// # Errors
    /// As for [`Converter::read`].
    pub fn outline<'a>(
        &self,
        input: impl Into<Input<'a>>,
        levels: usize,
        mut visit: impl FnMut(OutlineRow) -> ControlFlow<()>,
    ) -> Result<Report> {
        let (loaded, mut context) = self.load(input.into())?;
        let file = loaded.open(&context)?;
        let mut filter = self.read_options.selection.clone();
        let tops = &std::mem::take(&mut filter.names);
        let listed = file
            .as_ref()
            .filter(|_| filter.is_everything())
            .map(|file| file.outline(tops, levels, &mut visit, &context));
        if listed.transpose()? != Some(true) {
            let options = self.options_for_nodes(false);
            let mut scene = loaded.read(file.as_deref(), &options, &mut context)?;
            self.operate(&mut scene, &options.left_by(&loaded.format.profile()), &mut context)?;
            let _ = rows(&scene, levels).try_for_each(visit);
        }
        Ok(context.report)
    }

    /// The nodes that the [selection](ReadOptions::selection) takes for their own sake, in the
    /// scene that they belong to, which has its definitions only if the selection needs them.
    ///
    /// # Errors
    /// As for [`Converter::read`].
    pub fn find<'a>(&self, input: impl Into<Input<'a>>) -> Result<(Scene, Vec<NodeId>, Report)> {
        let (loaded, mut context) = self.load(input.into())?;
        let scene = self.read_unselected(loaded, self.read_options.geometry, &mut context)?;
        let nodes = self.read_options.selection.find(&scene, &mut context.report)?;
        Ok((scene, nodes, context.report))
    }

    /// The scene with all operations applied but the selection.
    pub(crate) fn read_unselected(
        &self,
        loaded: Loaded<'_>,
        geometry: bool,
        context: &mut Context,
    ) -> Result<Scene> {
        self.warn_of_read_options(&[loaded.format.profile()], &mut context.report);
        let options = self.options_for_nodes(geometry);
        let mut scene = loaded.read(loaded.open(context)?.as_deref(), &options, context)?;
        drop(loaded);
        self.operate(
            &mut scene,
            &ReadOptions { selection: Default::default(), ..options },
            context,
        )?;
        Ok(scene)
    }

    /// Every rule of its format that a file breaks.
    ///
    /// # Errors
    /// If the file cannot be opened at all.
    pub fn validate<'a>(&self, input: impl Into<Input<'a>>) -> Result<Vec<Violation>> {
        let (loaded, context) = self.load(input.into())?;
        loaded.format.validate(&loaded.source, &context)
    }

    /// The read options of work that looks at nodes, and writes no model.
    pub(crate) fn options_for_nodes(&self, geometry: bool) -> ReadOptions {
        ReadOptions { geometry, ..self.options_for(&Format::Other.profile()) }
    }
}

fn rows(scene: &Scene, levels: usize) -> impl Iterator<Item = OutlineRow> {
    scene.walk().filter(move |&(_, depth)| depth < levels).map(|(id, depth)| {
        let siblings = scene.parent(id).map_or(scene.roots(), |parent| scene.children(parent));
        OutlineRow {
            depth,
            is_last: siblings.last() == Some(&id),
            operator: None,
            name: scene[id].name.clone(),
            category: scene[id].category.as_deref().map(str::to_owned),
            guid: scene[id].guid.clone(),
            children: scene.children(id).len(),
        }
    })
}
