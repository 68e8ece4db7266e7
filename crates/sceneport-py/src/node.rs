//! One node of an open model, with its properties and meshes.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyList};
use sceneport::scene_core::{Material, Mesh, NodeId, Property, Scene, Transform, Value};

use crate::errors::OrRaise;
use crate::model::Shared;

/// The group, the name, the value, the unit, and the name of the value's type.
pub(crate) type PropertyFields<'py> =
    (String, String, Bound<'py, PyAny>, Option<String>, &'static str);

#[pyclass(frozen, module = "sceneport._native")]
pub(crate) struct Node {
    pub(crate) model: Shared,
    pub(crate) id: NodeId,
}

#[pymethods]
impl Node {
    fn index(&self) -> usize {
        self.id.index()
    }

    /// The name, the GUID, the category and the source id.
    fn labels<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let model = self.model.read_attached(py);
        let node = &model.scene()[self.id];
        (node.name.as_deref(), node.guid.as_deref(), node.category.as_deref(), node.source_id)
            .into_bound_py_any(py)
    }

    fn path(&self, py: Python<'_>) -> String {
        self.model.read_attached(py).scene().path(self.id)
    }

    fn parent(&self, py: Python<'_>) -> Option<Self> {
        let id = self.model.read_attached(py).scene().parent(self.id)?;
        Some(Self { model: self.model.clone(), id })
    }

    fn children(&self, py: Python<'_>) -> Vec<Self> {
        self.model.nodes(self.model.read_attached(py).scene().children(self.id))
    }

    /// All of them, or those that `GROUP.NAME` or a name alone means.
    fn properties<'py>(
        &self,
        py: Python<'py>,
        called: Option<&str>,
    ) -> PyResult<Vec<PropertyFields<'py>>> {
        let model = self.model.read_attached(py);
        let all = model.scene()[self.id].properties.iter();
        let wanted = all.filter(|found| called.is_none_or(|path| found.is_called(path)));
        wanted.map(|found| property(py, found)).collect()
    }

    /// From the node's frame to the model's, column by column.
    fn transform(&self, py: Python<'_>) -> PyResult<[f64; 16]> {
        let world = self.model.read_attached(py).scene().world_transform(self.id);
        Ok(world.or_raise(py)?.to_matrix())
    }

    fn meshes<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let model = self.model.read_attached(py);
        let scene = model.scene();
        let world = scene.world_transform(self.id).or_raise(py)?;
        scene[self.id].drawn_meshes().map(|mesh| arrays(py, scene, mesh, world)).collect()
    }
}

fn arrays<'py>(
    py: Python<'py>,
    scene: &Scene,
    mesh: &Mesh,
    world: Transform,
) -> PyResult<Bound<'py, PyDict>> {
    let (geometry, plain) = (&scene[mesh.geometry], Material::default());
    let material = mesh.material.map_or(&plain, |id| &scene[id]);
    let fields = PyDict::new(py);
    fields.set_item("corners", geometry.topology.corners())?;
    fields.set_item("positions", array(py, &geometry.positions))?;
    fields.set_item("indices", array(py, &geometry.indices))?;
    fields.set_item("normals", geometry.normals.as_ref().map(|normals| array(py, normals)))?;
    fields.set_item("uvs", geometry.uv_sets.first().map(|uvs| array(py, uvs)))?;
    fields.set_item("colors", geometry.colors.as_ref().map(|colors| array(py, colors)))?;
    fields.set_item("transform", (world * mesh.transform).to_matrix())?;
    fields.set_item("color", material.base_color)?;
    fields.set_item("material", material.name.as_deref())?;
    Ok(fields)
}

/// Memory that NumPy takes as it is, and may write to.
pub(crate) fn array<'py>(py: Python<'py>, items: &[impl bytemuck::Pod]) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, bytemuck::cast_slice(items))
}

pub(crate) fn property<'py>(py: Python<'py>, of: &Property) -> PyResult<PropertyFields<'py>> {
    let unit = of.unit.as_deref().map(str::to_owned);
    Ok((
        of.group.to_string(),
        of.name.to_string(),
        value(py, &of.value)?,
        unit,
        of.value.type_name(),
    ))
}

pub(crate) fn values<'py, 'value>(
    py: Python<'py>,
    items: impl Iterator<Item = &'value Value>,
) -> PyResult<Bound<'py, PyList>> {
    PyList::new(py, items.map(|item| value(py, item)).collect::<PyResult<Vec<_>>>()?)
}

fn value<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Integer(number) => number.into_bound_py_any(py),
        Value::Real(number) => number.into_bound_py_any(py),
        Value::Boolean(truth) => truth.into_bound_py_any(py),
        Value::List(items) => values(py, items.iter()).map(Bound::into_any),
        other => other.to_string().into_bound_py_any(py),
    }
}
