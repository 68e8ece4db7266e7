//! Work on files that are not kept open.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use sceneport::{InfoOptions, Registry};

use crate::ends::{Source, Target, Written, converter, json};
use crate::errors::OrRaise;
use crate::work::Watch;

#[pyfunction]
pub(crate) fn convert(
    py: Python<'_>,
    source: Source,
    target: Target,
    options: String,
    watch: Watch,
) -> PyResult<Written> {
    watch.run(py, move |monitor| {
        let converter = converter(&options, monitor)?;
        let mut destination = target.open()?;
        let summary = converter.convert(source.input(), destination.output())?;
        Ok(destination.close(&summary))
    })
}

#[pyfunction]
pub(crate) fn merge(
    py: Python<'_>,
    sources: Vec<Source>,
    target: Target,
    options: String,
    watch: Watch,
) -> PyResult<Written> {
    watch.run(py, move |monitor| {
        let converter = converter(&options, monitor)?;
        let mut destination = target.open()?;
        let summary = converter.merge(sources.iter().map(Source::input), destination.output())?;
        Ok(destination.close(&summary))
    })
}

#[pyfunction]
pub(crate) fn info(
    py: Python<'_>,
    source: Source,
    mesh: bool,
    options: String,
    watch: Watch,
) -> PyResult<String> {
    let mut depth = InfoOptions::default();
    depth.evaluate = mesh;
    watch.run(py, move |monitor| {
        Ok(json(&converter(&options, monitor)?.info(source.input(), &depth)?))
    })
}

#[pyfunction]
pub(crate) fn validate(
    py: Python<'_>,
    source: Source,
    options: String,
    watch: Watch,
) -> PyResult<String> {
    watch.run(py, move |monitor| Ok(json(&converter(&options, monitor)?.validate(source.input())?)))
}

#[pyfunction]
pub(crate) fn formats() -> String {
    json(&Registry::default().profiles())
}

/// Writes a file, whole or not at all.
#[pyfunction]
pub(crate) fn save_file(py: Python<'_>, path: PathBuf, content: PyBackedBytes) -> PyResult<()> {
    py.detach(|| sceneport::save(&path, |out| Ok(out.write_all(&content)?))).or_raise(py)
}
