//! Changing a file in its own format: extracting a part, and setting properties.

use scene_core::{Context, NodeId, Picks, PropertyEdit, Scene, Selection};

use crate::converter::Loaded;
use crate::{
    Converter, Error, Input, Output, ReadOptions, Result, Revision, Setting, Summary, Treatment,
};

/// A change, worked out on a scene.
pub(crate) enum Decision {
    Set(Vec<PropertyEdit>),
    Extract(Picks),
}

impl Converter {
    /// Writes the [selection](ReadOptions::selection) with all that it needs and no more.
    ///
    /// Where the input's format can do that in its own terms, as ours that hold a hierarchy can,
    /// ids, solids and unknown content stay as they were. An output in another format is converted
    /// from that.
    ///
    /// # Errors
    /// If there are operations, an origin or levels of detail, which cannot apply; or as for
    /// [`Converter::convert`].
    pub fn extract<'a>(
        &self,
        input: impl Into<Input<'a>>,
        output: impl Into<Output<'a>>,
    ) -> Result<Summary> {
        let ReadOptions { origin, level, lods, .. } = self.read_options;
        if !self.operations.is_empty() || origin.is_some() || level.is_some() || lods > 0 {
            let problem = "an extract is not placed, simplified or changed; convert it instead";
            return Err(Error::InvalidOption(problem.into()));
        }
        self.revise(input.into(), output.into(), |scene, takes_objects, context| {
            let mut selection = self.read_options.selection.clone();
            selection.names.retain(|_| !takes_objects);
            Ok(Decision::Extract(selection.picks(scene, &mut context.report)?))
        })
    }

    /// Writes the whole input, with the edits that `plan` gives and all else as it was. It is
    /// handed the model's scene, perhaps without geometry, and the nodes that the selection finds.
    ///
    /// ```
    /// use sceneport::scene_core::{Node, Property, PropertyEdit, Scene};
    /// use sceneport::{Converter, Format, Output};
    ///
    /// let mut scene = Scene::new();
    /// scene.add_node(None, Node::named("Pump"));
    /// let (mut before, mut after) = (Vec::new(), Vec::new());
    /// sceneport::write(&scene, Output::writer(&mut before, Format::Fragments))?;
    ///
    /// let tag = Property::new("Asset", "Tag", "P-101");
    /// Converter::new().set_with(&before, Output::writer(&mut after, Format::Fragments), |_, nodes, _| {
    ///     Ok(nodes.iter().map(|&node| PropertyEdit::set(node, tag.clone())).collect())
    /// })?;
    /// let (scene, _) = sceneport::read(&after)?;
    /// assert_eq!(scene[scene.roots()[0]].property("Asset", "Tag"), Some(&tag.value));
    /// # Ok::<(), sceneport::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `plan` fails or the format cannot hold an edit, or as for [`Converter::extract`].
    pub fn set_with<'a>(
        &self,
        input: impl Into<Input<'a>>,
        output: impl Into<Output<'a>>,
        plan: impl FnOnce(&Scene, &[NodeId], &mut Context) -> Result<Vec<PropertyEdit>>,
    ) -> Result<Summary> {
        self.revise(input.into(), output.into(), |scene, _, context| {
            let nodes = self.read_options.selection.find(scene, &mut context.report)?;
            plan(scene, &nodes, context).map(Decision::Set)
        })
    }

    /// The options of a scene that has every node which an edit may name.
    pub(crate) fn options_for_edits(&self) -> ReadOptions {
        let mut selection = Selection::default();
        selection.names.clone_from(&self.read_options.selection.names);
        ReadOptions {
            selection,
            air: true,
            undrawn: true,
            level: None,
            ..self.options_for_nodes(false)
        }
    }

    /// `decide` is told whether the reader has taken the named objects itself.
    pub(crate) fn revise(
        &self,
        input: Input<'_>,
        output: Output<'_>,
        decide: impl FnOnce(&Scene, bool, &mut Context) -> Result<Decision>,
    ) -> Result<Summary> {
        let mut target = self.target(output, &[input])?;
        let (loaded, mut context) = self.load(input)?;
        let (from, to) = (loaded.format.profile(), target.format.profile());
        let takes_objects = from.heeds.contains(&Setting::Objects);
        let file = loaded.open(&context)?;
        let file = match file {
            Some(file) if file.can_revise() => file,
            other => {
                let mut scene =
                    loaded.read(other.as_deref(), &self.options_for(&to), &mut context)?;
                match decide(&scene, takes_objects, &mut context)? {
                    Decision::Extract(picks) => scene = scene.subset(|id, _| picks.is_taken(id)),
                    Decision::Set(edits) => {
                        for edit in edits {
                            scene.node(edit.node)?;
                            edit.apply(&mut scene[edit.node].properties);
                        }
                    }
                }
                return self.finish(&scene, target, context);
            }
        };
        // What a scene cannot hold stays in the file, so the report of this reading does not count.
        let options = self.options_for_edits();
        let scene = loaded.read(Some(&*file), &options, &mut context.clone())?;
        let decision = decide(&scene, takes_objects, &mut context)?;
        drop(scene);
        let change = match &decision {
            Decision::Set(edits) => Revision::Set(edits),
            Decision::Extract(picks) => Revision::Extract(picks),
        };
        self.monitor.step("writing", 0, 0)?;
        let bytes = file.revise(change, &loaded.source, &options, &mut context)?;
        let source = loaded.source.with_bytes(&bytes);
        let revised = Loaded { format: self.formats.detect(&source)?, source };
        // A `.gltf` has its buffer beside it, which a conversion sees to.
        if revised.format.profile() == to
            && to.format != crate::Format::Gltf
            && self.write_options == Default::default()
        {
            target.sink.write_main(|out| Ok(out.write_all(&bytes)?))?;
            return self.deliver(target, Treatment::Edited, context);
        }
        let read_options =
            ReadOptions { selection: Selection::default(), ..self.read_options.clone() };
        let onward = Self { read_options, operations: Vec::new(), ..self.clone() };
        let summary = onward.convert_loaded(revised, target, context)?;
        let is_rebuilt = summary.treatment == Treatment::Rebuilt;
        Ok(Summary {
            treatment: if is_rebuilt { Treatment::Rebuilt } else { Treatment::Edited },
            ..summary
        })
    }
}
