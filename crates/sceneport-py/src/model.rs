//! An open model, by way of its parts.

use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use pyo3::prelude::*;
use pyo3::sync::RwLockExt;
use pyo3::types::{PyByteArray, PyList};
use sceneport::render::RenderOptions;
use sceneport::scene_core::{CompareOptions, NodeId};
use sceneport::scene_ops::tables::{Change, Changes};
use sceneport::{Model, parse};

use crate::ends::{self, Cells, Source, Target, Written, converter, json};
use crate::errors::{OrRaise, argument};
use crate::node::{self, Node, PropertyFields, array};
use crate::work::Watch;

/// A model that its parts and nodes share, also between threads.
#[derive(Clone)]
pub(crate) struct Shared(Arc<RwLock<Model>>);

impl Shared {
    /// For a thread that is not attached to the interpreter.
    fn read(&self) -> RwLockReadGuard<'_, Model> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn read_attached(&self, py: Python<'_>) -> RwLockReadGuard<'_, Model> {
        self.0.read_py_attached(py).unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn nodes(&self, ids: &[NodeId]) -> Vec<Node> {
        ids.iter().map(|&id| Node { model: self.clone(), id }).collect()
    }

    pub(crate) fn part(&self, part: sceneport::Part) -> Part {
        Part { model: self.clone(), part: part.into() }
    }
}

#[pyclass(frozen, module = "sceneport._native")]
pub(crate) struct Part {
    model: Shared,
    part: Arc<sceneport::Part>,
}

#[pyfunction]
pub(crate) fn open(
    py: Python<'_>,
    source: Source,
    options: String,
    watch: Watch,
) -> PyResult<Part> {
    let model = watch.run(py, move |monitor| converter(&options, monitor)?.open(source.input()))?;
    let whole = model.whole().clone();
    Ok(Shared(Arc::new(model.into())).part(whole))
}

/// The node, what it had, what it has now, and that in words.
type ChangeFields<'py> = (Node, Option<PropertyFields<'py>>, Option<PropertyFields<'py>>, String);
/// Each column's name, unit and values.
type Columns<'py> = Vec<(String, Option<String>, Bound<'py, PyList>)>;
/// The PNG, the size, the pixels, and why textures were left out.
type PictureFields<'py> = (Vec<u8>, [u32; 2], Bound<'py, PyByteArray>, Vec<String>);

impl Part {
    fn owned(&self) -> (Shared, Arc<sceneport::Part>) {
        (self.model.clone(), self.part.clone())
    }
}

#[pymethods]
impl Part {
    fn count(&self) -> usize {
        self.part.nodes().len()
    }

    fn nodes(&self) -> Vec<Node> {
        self.model.nodes(self.part.nodes())
    }

    fn roots(&self, py: Python<'_>) -> Vec<Node> {
        self.model.nodes(self.model.read_attached(py).scene().roots())
    }

    /// These nodes of the same model, or none if one is of another.
    fn of(&self, py: Python<'_>, nodes: Vec<PyRef<'_, Node>>) -> PyResult<Option<Self>> {
        if !nodes.iter().all(|node| node.model.is(&self.model)) {
            return Ok(None);
        }
        let ids = nodes.iter().map(|node| node.id).collect();
        let part = self.part.take(self.model.read_attached(py).scene(), ids);
        Ok(Some(self.model.part(part.or_raise(py)?)))
    }

    /// What is said of the model as a whole.
    fn describe(&self, py: Python<'_>) -> String {
        let model = self.model.read_attached(py);
        let (format, scene) = (model.profile().format, model.scene());
        json(&(format, &scene.name, scene.georeference.origin, model.report()))
    }

    fn select(&self, py: Python<'_>, options: String) -> PyResult<(Self, String)> {
        let (model, part) = self.owned();
        let (part, report) = Watch::BRIEF
            .run(py, move |_| model.read().select(&part, &ends::options(&options)?.selection()))?;
        Ok((self.model.part(part), json(&report)))
    }

    fn measure(&self, py: Python<'_>) -> PyResult<String> {
        let (model, part) = self.owned();
        Watch::BRIEF.run(py, move |_| Ok(json(&model.read().measure(&part)?)))
    }

    /// The positions, the indices, and the index of each triangle's node.
    fn triangles<'py>(&self, py: Python<'py>) -> PyResult<[Bound<'py, PyByteArray>; 3]> {
        let (model, part) = self.owned();
        let found = Watch::BRIEF.run(py, move |_| model.read().triangles(&part))?;
        let nodes = Vec::from_iter(found.nodes.iter().map(|node| node.index() as u32));
        Ok([array(py, &found.positions), array(py, &found.indices), array(py, &nodes)])
    }

    /// The nodes of the model that have these indices.
    fn nodes_at(&self, py: Python<'_>, indices: Vec<usize>) -> Vec<Node> {
        let all = Vec::from_iter(self.model.read_attached(py).scene().nodes().map(|(id, _)| id));
        self.model.nodes(&Vec::from_iter(indices.into_iter().filter_map(|at| all.get(at).copied())))
    }

    fn schedule<'py>(
        &self,
        py: Python<'py>,
        columns: Vec<String>,
        sum_by: Vec<String>,
        densities: Option<Source>,
        out: Option<PathBuf>,
        watch: Watch,
    ) -> PyResult<(Columns<'py>, String)> {
        let (model, part) = self.owned();
        let (table, report) = watch.run(py, move |monitor| {
            let model = model.read();
            let densities = densities.as_ref().map(|file| file.input().load(model.limits()));
            let densities = densities.transpose()?;
            let (schedule, densities) =
                (parse::schedule(&columns, &sum_by), densities.as_ref().map(|file| file.bytes()));
            let (table, report) = model.schedule(&part, &schedule, densities, &monitor)?;
            out.map(|path| sceneport::save_table(&table, path)).transpose()?;
            Ok((table, report))
        })?;
        let columns = table.headings.into_iter().enumerate().map(|(at, heading)| {
            let values = node::values(py, table.rows.iter().map(|row| &row[at]))?;
            Ok((heading.name, heading.unit, values))
        });
        Ok((columns.collect::<PyResult<_>>()?, json(&report)))
    }

    /// `sheet` is a table and the heading of its key.
    fn set<'py>(
        &self,
        py: Python<'py>,
        values: Vec<(String, String)>,
        removals: Vec<String>,
        sheet: Option<(Cells, String)>,
    ) -> PyResult<(Vec<ChangeFields<'py>>, String)> {
        let (model, part) = self.owned();
        let (made, report) = Watch::BRIEF.run(py, move |monitor| {
            let mut context = sceneport::scene_core::Context::default();
            context.limits = *model.read().limits();
            let mut changes = Changes::default();
            (changes.values, changes.removals) = (values, removals);
            changes.sheet = sheet.map(|(cells, key)| cells.read(&key, &mut context)).transpose()?;
            let mut model = model.0.write().unwrap_or_else(PoisonError::into_inner);
            let (made, report) = model.set(&part, &changes, &monitor)?;
            context.report.append(report);
            Ok((made, context.report))
        })?;
        let fields = |change: &Change| {
            let node = Node { model: self.model.clone(), id: change.edit.node };
            let is_set = change.edit.kind == sceneport::scene_core::EditKind::Set;
            let [before, after] = [change.before.as_ref(), is_set.then_some(&change.edit.property)]
                .map(|property| property.map(|property| node::property(py, property)).transpose());
            Ok((node, before?, after?, change.to_string()))
        };
        Ok((made.iter().map(fields).collect::<PyResult<_>>()?, json(&report)))
    }

    fn diff(
        &self,
        py: Python<'_>,
        later: &Self,
        how: (String, bool, String),
        watch: Watch,
    ) -> PyResult<String> {
        let ((model, part), (later, later_part)) = (self.owned(), later.owned());
        let (tolerance, exact, matching) = how;
        watch.run(py, move |monitor| {
            let mut options = CompareOptions::default();
            options.tolerance = argument("tolerance", &tolerance, parse::length)?;
            options.matching = argument("match", &matching, str::parse)?;
            options.exact = exact;
            // Each lock is taken once, and always in one order, so that no waiting edit blocks us.
            let is_first = Arc::as_ptr(&model.0) < Arc::as_ptr(&later.0);
            let early = is_first.then(|| model.read());
            let after = later.read();
            let before = early.or_else(|| (!model.is(&later)).then(|| model.read()));
            let before = before.as_ref().unwrap_or(&after);
            Ok(json(&before.diff(&part, (&after, &later_part), &options, &monitor)?))
        })
    }

    fn render<'py>(
        &self,
        py: Python<'py>,
        texts: [String; 4],
        edges: bool,
        watch: Watch,
    ) -> PyResult<PictureFields<'py>> {
        let (model, part) = self.owned();
        let [size, view, zoom, background] = texts;
        let (png, picture) = watch.run(py, move |monitor| {
            let mut options = RenderOptions::default();
            options.size = argument("size", &size, parse::size)?;
            options.view = argument("view", &view, parse::view)?;
            options.zoom = argument("zoom", &zoom, parse::positive)?;
            options.background = argument("background", &background, parse::color)?;
            options.edges = edges;
            let picture = model.read().render(&part, &options, &monitor)?;
            let mut png = Vec::new();
            picture.write_to(&mut png).map(|()| (png, picture))
        })?;
        Ok((png, picture.size(), array(py, picture.pixels()), picture.undrawn_textures().to_vec()))
    }

    fn save(
        &self,
        py: Python<'_>,
        target: Target,
        options: String,
        watch: Watch,
    ) -> PyResult<Written> {
        let (model, part) = self.owned();
        watch.run(py, move |monitor| {
            let writer = converter(&options, monitor)?;
            let mut destination = target.open()?;
            let summary = model.read().save(&part, &writer, destination.output())?;
            Ok(destination.close(&summary))
        })
    }
}
