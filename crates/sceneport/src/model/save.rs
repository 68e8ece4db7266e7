//! Saving an open model: through its own file where that can be, and else through its scene.

use std::collections::{HashMap, HashSet};

use scene_core::{EditKind, NodeId, Picks, PropertyEdit, Scene, Selection};

use super::{Model, Part};
use crate::revise::Decision;
use crate::{Converter, Error, Format, Output, ReadOptions, Result, Summary};

impl Model {
    /// Writes `part` with the model's edits, as `writer` says.
    ///
    /// The writer's selection, levels, operations and origin apply to what is written, and leave
    /// the model as it is. If any but the selection is set, here or on opening, the file is rebuilt.
    ///
    /// # Errors
    /// If the writer has an option of meshing or of reading, which belongs to [`Converter::open`],
    /// or as for [`Converter::convert`].
    pub fn save<'a>(
        &self,
        part: &Part,
        writer: &Converter,
        output: impl Into<Output<'a>>,
    ) -> Result<Summary> {
        let ReadOptions { selection, lods, level, origin, .. } = writer.read_options.clone();
        let later = ReadOptions { lods, level, origin, ..ReadOptions::default() };
        if (ReadOptions { selection: selection.clone(), ..later.clone() }) != writer.read_options
            || writer.files_in.is_some()
        {
            let problem = "options of reading have no effect on saving; give them when opening";
            return Err(Error::InvalidOption(problem.into()));
        }
        let (part, selecting) = self.select(part, &selection)?;
        let output = self.file.path.iter().cloned().fold(output.into(), Output::sparing);
        let both = self.reader_and(writer);
        let stays =
            are_kin(self.file.profile.format, output.format(&both.formats)?.profile().format);
        let is_cut = !part.is_all_of(&self.scene) || !both.read_options.selection.is_everything();
        let is_revised = is_cut || !self.edits.is_empty();
        let mut summary = if !stays || reshapes(&both) || (is_revised && !self.file.can_revise) {
            let mut context = both.context();
            context.report = self.report.clone();
            let target = both.target(output, &[])?;
            let (mut scene, profile) = (part.cut_from(&self.scene)?, target.format.profile());
            if reshapes(writer) || crate::placing::needs_anchoring(&scene, &profile) {
                writer.operate(scene.to_mut(), &later, &mut context)?;
                both.anchor(scene.to_mut(), &profile, &mut context.report);
            }
            both.finish(&scene, target, context)?
        } else if is_cut {
            self.extract(&part, &both, output)?
        } else if self.edits.is_empty() {
            let target = both.target(output, &[])?;
            let (loaded, context) = both.load(self.file.input(&self.file.bytes))?;
            both.convert_loaded(loaded, target, context)?
        } else {
            self.write_edited(&both, output)?
        };
        summary.report.append(selecting);
        Ok(summary)
    }

    /// The converter that would have made the output from the file in one go.
    fn reader_and(&self, writer: &Converter) -> Converter {
        let mut both = Converter {
            write_options: writer.write_options.clone(),
            strict: writer.strict,
            repair: writer.repair,
            monitor: writer.monitor.clone(),
            ..self.reader.clone()
        };
        if writer.limits != Default::default() {
            both.limits = writer.limits;
        }
        both.operations.extend(writer.operations.iter().cloned());
        let (options, later) = (&mut both.read_options, &writer.read_options);
        options.lods = options.lods.max(later.lods);
        options.level = later.level.or(options.level);
        options.origin = later.origin.or(options.origin);
        both
    }

    fn write_edited(&self, converter: &Converter, output: Output<'_>) -> Result<Summary> {
        converter.revise(self.file.input(&self.file.bytes), output, |scene, _, _| {
            let twins = twins(&self.scene, scene);
            let mut seen = HashSet::new();
            let mut edits = Vec::new();
            // A format takes one edit for a property, and none that changes nothing.
            for edit in self.edits.iter().rev() {
                let (group, name) = (&edit.property.group, &edit.property.name);
                if seen.insert((edit.node, group, name)) {
                    let node = twins[edit.node.index()].ok_or_else(|| self.lost(edit.node))?;
                    if edit.kind == EditKind::Set {
                        edits.push(PropertyEdit::set(node, edit.property.clone()));
                    } else if scene[node].property(group, name).is_some() {
                        edits.push(PropertyEdit::remove(node, group.clone(), name.clone()));
                    }
                }
            }
            edits.reverse();
            Ok(Decision::Set(edits))
        })
    }

    fn extract(&self, part: &Part, converter: &Converter, output: Output<'_>) -> Result<Summary> {
        let mut edited = Vec::new();
        let mut report = Default::default();
        if !self.edits.is_empty() {
            let mut plain = Converter { repair: false, ..converter.clone() };
            plain.write_options = Default::default();
            let format = self.file.profile.name;
            let output = Output::writer(&mut edited, Format::Other).with_format_named(format);
            report = self.write_edited(&plain, output)?.report;
        }
        let input = self.file.input(if self.edits.is_empty() { &self.file.bytes } else { &edited });
        let mut summary = converter.revise(input, output, |scene, _, _| {
            let mut verdicts = vec![None; scene.nodes().len()];
            for ((node, _), twin) in self.scene.nodes().zip(twins(&self.scene, scene)) {
                match twin {
                    Some(twin) => verdicts[twin.index()] = Some(part.holds(node)),
                    None if self.scene.parent(node).is_some_and(|above| part.holds(above))
                        != part.holds(node) =>
                    {
                        return Err(self.lost(node));
                    }
                    None => {}
                }
            }
            // What was not read, such as air, goes with its parent.
            Ok(Decision::Extract(Picks::new(scene, |node, _| {
                let above = scene.parent(node).and_then(|above| verdicts[above.index()]);
                *verdicts[node.index()].get_or_insert(above.unwrap_or(part.is_all_of(&self.scene)))
            })))
        })?;
        report.append(summary.report);
        summary.report = report;
        Ok(summary)
    }

    fn lost(&self, node: NodeId) -> Error {
        Error::InvalidOption(format!(
            "{:?} cannot be told apart in the {} file itself; save the model in another format",
            self.scene.path(node),
            self.file.profile.name
        ))
    }
}

/// Whether a file of one format becomes one of the other without a scene.
fn are_kin(from: Format, to: Format) -> bool {
    let family = |format| match format {
        Format::Gltf => Format::Glb,
        Format::Asc => Format::Brlcad,
        Format::IfcZip => Format::Ifc,
        other => other,
    };
    family(from) == family(to)
}

/// Whether it changes more of a model than which nodes there are.
fn reshapes(converter: &Converter) -> bool {
    let options = &converter.read_options;
    let plain = ReadOptions {
        selection: Selection::default(),
        tolerance: Default::default(),
        air: false,
        undrawn: false,
        ..options.clone()
    };
    plain != ReadOptions::default() || !converter.operations.is_empty()
}

/// For each node of `ours`, the same node in another reading of its file, which may have others too.
fn twins(ours: &Scene, theirs: &Scene) -> Vec<Option<NodeId>> {
    let mut twins = vec![None; ours.nodes().len()];
    let mut pending = vec![[ours.roots(), theirs.roots()]];
    while let Some(siblings) = pending.pop() {
        let mut namesakes: HashMap<_, [Vec<NodeId>; 2]> = HashMap::new();
        for (side, scene) in [ours, theirs].into_iter().enumerate() {
            for &id in siblings[side] {
                let node = &scene[id];
                namesakes.entry((&node.name, &node.guid, node.source_id)).or_default()[side]
                    .push(id);
            }
        }
        // Namesakes pair in their order, if neither side lacks one.
        for [own, other] in namesakes.values().filter(|[own, other]| own.len() == other.len()) {
            for (&node, &twin) in own.iter().zip(other) {
                twins[node.index()] = Some(twin);
                pending.push([ours.children(node), theirs.children(twin)]);
            }
        }
    }
    twins
}
