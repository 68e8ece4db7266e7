//! Schedules, and changes from flags or a sheet.

use scene_core::{Content, Report};
use scene_ops::tables::{self, Change, Changes, Schedule, Table};

use crate::{Converter, Error, Input, Output, Result, Summary};

impl From<tables::Error> for Error {
    fn from(error: tables::Error) -> Self {
        match error {
            tables::Error::Scene(error) => error.into(),
            tables::Error::Io(error) => error.into(),
            other => Self::other(other),
        }
    }
}

impl Converter {
    /// A table with a row for each node that the [selection](crate::ReadOptions::selection) finds. If that
    /// names none, the rows are the [elements](tables::is_element).
    ///
    /// ```
    /// use sceneport::scene_ops::tables::Schedule;
    ///
    /// let gltf = br#"{"asset": {"version": "2.0"}, "nodes": [{"name": "Pump", "extras": {"kW": 7.5}}]}"#;
    /// let (table, _report) = sceneport::Converter::new().schedule(&gltf[..], &Schedule::new(["name", "kW"]))?;
    /// assert_eq!(table.rows, [["Pump".into(), 7.5.into()]]);
    /// # Ok::<(), sceneport::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a column names nothing in the model, or as for [`Converter::read`].
    pub fn schedule<'a>(
        &self,
        input: impl Into<Input<'a>>,
        schedule: &Schedule,
    ) -> Result<(Table, Report)> {
        let (loaded, mut context) = self.load(input.into())?;
        let profile = loaded.format.profile();
        // A format that does not say what things are made of has only the materials of its meshes.
        let mut names = schedule.columns.iter().chain(&schedule.sum_by);
        let needs_materials = !(profile.meshes_slowly
            || profile.holds.contains(&Content::Definitions))
            && names.any(|name| name.trim().eq_ignore_ascii_case("material"));
        let mut reader = self.clone();
        reader.read_options.densities |= schedule.needs_densities();
        let scene = reader.read_unselected(
            loaded,
            schedule.needs_geometry() || needs_materials,
            &mut context,
        )?;
        let selection = self.read_options.left_by(&profile).selection;
        crate::check_drawable(&scene, &self.limits)?;
        let mut rows = selection.find(&scene, &mut context.report)?;
        rows.retain(|&row| selection.names_nodes() || tables::is_element(&scene[row]));
        Ok((schedule.make(&scene, &rows, &mut context)?, context.report))
    }

    /// Makes `changes` to the nodes that the selection finds, as [`set_with`](Self::set_with) does,
    /// and says which those were.
    ///
    /// # Errors
    /// As for [`Changes::plan`] and [`Converter::set_with`].
    pub fn set<'a>(
        &self,
        input: impl Into<Input<'a>>,
        output: impl Into<Output<'a>>,
        changes: &Changes,
    ) -> Result<(Vec<Change>, Summary)> {
        let mut planned = Vec::new();
        let summary = self.set_with(input, output, |scene, nodes, context| {
            planned = changes.plan(scene, nodes, context)?;
            Ok(planned.iter().map(|change| change.edit.clone()).collect())
        })?;
        Ok((planned, summary))
    }

    /// What [`set`](Self::set) would change.
    ///
    /// # Errors
    /// As for [`Changes::plan`] and [`Converter::read`].
    pub fn plan<'a>(
        &self,
        input: impl Into<Input<'a>>,
        changes: &Changes,
    ) -> Result<(Vec<Change>, Report)> {
        let (loaded, mut context) = self.load(input.into())?;
        let file = loaded.open(&context)?;
        let scene =
            loaded.read(file.as_deref(), &self.options_for_edits(), &mut context.clone())?;
        let nodes = self.read_options.selection.find(&scene, &mut context.report)?;
        Ok((changes.plan(&scene, &nodes, &mut context)?, context.report))
    }
}
