//! Schedules of an open model, and changes to it from values or a sheet.

use scene_core::{Monitor, Report, Scene};
use scene_ops::tables::{self, Change, Changes, Schedule, Table};

use super::{Model, Part};
use crate::{Converter, Error, Result, Setting};

impl Model {
    /// A table with a row for each of the part's nodes, as [`Converter::schedule`] makes it.
    /// `densities` is the text of a `.density` file, for the masses of BRL-CAD's regions.
    ///
    /// # Errors
    /// If a column names nothing in the model, a limit is passed, or the work is cancelled.
    pub fn schedule(
        &self,
        part: &Part,
        schedule: &Schedule,
        densities: Option<&[u8]>,
        monitor: &Monitor,
    ) -> Result<(Table, Report)> {
        let mut context = self.context(monitor);
        let has_densities = self.file.profile.heeds.contains(&Setting::Densities);
        let weighed = (densities.is_some() || (has_densities && schedule.needs_densities()))
            .then(|| self.with_densities(densities, monitor, &mut context.report))
            .transpose()?;
        let scene = weighed.as_ref().unwrap_or(&self.scene);
        part.held_in(scene)?;
        if schedule.needs_geometry() {
            crate::check_drawable(scene, &context.limits)?;
        }
        let mut rows = part.nodes().to_vec();
        rows.retain(|&row| part.is_named || tables::is_element(&scene[row]));
        Ok((schedule.make(scene, &rows, &mut context)?, context.report))
    }

    /// Makes `changes` to the part's nodes, all or none, and says which those were.
    ///
    /// # Errors
    /// If there are values or removals and nothing is selected, or as for [`Changes::plan`].
    pub fn set(
        &mut self,
        part: &Part,
        changes: &Changes,
        monitor: &Monitor,
    ) -> Result<(Vec<Change>, Report)> {
        let is_for_each = !(changes.values.is_empty() && changes.removals.is_empty());
        let is_selected = part.is_named
            || part.nodes().len() < self.scene.nodes().len()
            || !self.reader.read_options.selection.is_everything();
        if is_for_each && !is_selected {
            return Err(Error::InvalidOption("select the elements to change first".into()));
        }
        let mut context = self.context(monitor);
        let planned = changes.plan(&self.scene, part.nodes(), &mut context)?;
        monitor.step("changing the model", 0, 0)?;
        self.edit(planned.iter().map(|change| change.edit.clone()).collect())?;
        Ok((planned, context.report))
    }

    /// The scene read again, as densities are properties that the model must not save.
    fn with_densities(
        &self,
        table: Option<&[u8]>,
        monitor: &Monitor,
        report: &mut Report,
    ) -> Result<Scene> {
        let mut reader = Converter { monitor: monitor.clone(), ..self.reader.clone() };
        reader.read_options.densities = true;
        if let Some(table) = table {
            reader.read_options.density_table = Some(table.to_vec());
        }
        let (mut scene, read) = reader.read(self.file.input(&self.file.bytes))?;
        report.append(read);
        for edit in &self.edits {
            scene.node(edit.node)?;
            edit.apply(&mut scene[edit.node].properties);
        }
        Ok(scene)
    }
}
