//! What goes into a conversion and what comes out, in forms that another thread can own.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use sceneport::scene_core::{Context, Monitor, Value};
use sceneport::scene_ops::tables::Sheet;
use sceneport::{Converter, Error, Format, Input, Options, Output, Summary};

/// A file's bytes and perhaps its name, or its path.
#[derive(FromPyObject)]
pub(crate) enum Source {
    Bytes(PyBackedBytes, Option<PathBuf>),
    Path(PathBuf),
}

impl Source {
    pub(crate) fn input(&self) -> Input<'_> {
        match self {
            Self::Bytes(bytes, name) => name.iter().fold(Input::bytes(bytes), Input::with_name),
            Self::Path(path) => Input::path(path),
        }
    }
}

/// A sheet's file, or its rows.
#[derive(FromPyObject)]
pub(crate) enum Cells {
    File(Source),
    Rows(Vec<Vec<Option<Cell>>>),
}

#[derive(FromPyObject)]
pub(crate) enum Cell {
    Text(String),
    Real(f64),
}

impl Cells {
    pub(crate) fn read(self, key: &str, context: &mut Context) -> sceneport::Result<Sheet> {
        let value = |cell| match cell {
            Some(Cell::Text(text)) => Value::from(text),
            Some(Cell::Real(number)) => number.into(),
            None => Value::Null,
        };
        Ok(match self {
            Self::File(file) => {
                Sheet::read(file.input().load(&context.limits)?.bytes(), key, context)?
            }
            Self::Rows(rows) => {
                let rows = rows.into_iter().map(|row| row.into_iter().map(value));
                Sheet::from_values(rows, key, context)?
            }
        })
    }
}

/// Where to write.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Target {
    /// Without one, the files stay in memory.
    path: Option<PathBuf>,
    to: Option<String>,
    /// What the main file in memory is named after. Without one, there must be a single file.
    stem: Option<String>,
}

/// The summary as JSON, and the files that stayed in memory.
pub(crate) type Written = (String, BTreeMap<String, Vec<u8>>);

/// A target, with the memory that an [`Output`] borrows.
pub(crate) enum Destination {
    Path(PathBuf, Option<Format>),
    Folder(PathBuf, Format),
    Files(BTreeMap<String, Vec<u8>>, String),
    Stream(Vec<u8>, Format),
}

impl Target {
    pub(crate) fn open(self) -> sceneport::Result<Destination> {
        let to: Option<Format> = self.to.as_deref().map(str::parse).transpose()?;
        Ok(match (self.path, to, self.stem) {
            (Some(path), Some(format), _) if format.main_file(&path) != path => {
                Destination::Folder(path, format)
            }
            (Some(path), ..) => Destination::Path(path, to),
            (None, Some(format), Some(stem)) => {
                let stem = if format == Format::Tiles { "tileset" } else { &stem };
                Destination::Files(BTreeMap::new(), format!("{stem}.{}", format.extension()))
            }
            (None, Some(format), None) => Destination::Stream(Vec::new(), format),
            (None, None, _) => {
                let problem = "give a path to write to, or a format, as in to=\"glb\"";
                return Err(Error::InvalidOption(problem.into()));
            }
        })
    }
}

impl Destination {
    pub(crate) fn output(&mut self) -> Output<'_> {
        match self {
            Self::Path(path, None) => Output::path(path),
            Self::Path(path, Some(format)) => Output::path(path).with_format(*format),
            Self::Folder(path, format) => Output::folder(path, *format),
            Self::Files(files, name) => Output::memory(files, name),
            Self::Stream(bytes, format) => Output::writer(bytes, *format),
        }
    }

    pub(crate) fn close(self, summary: &Summary) -> Written {
        let files = match self {
            Self::Path(..) | Self::Folder(..) => BTreeMap::new(),
            Self::Files(files, _) => files,
            Self::Stream(bytes, _) => [(String::new(), bytes)].into(),
        };
        (json(summary), files)
    }
}

pub(crate) fn options(json: &str) -> sceneport::Result<Options> {
    // By way of a value, so that no message has a line and a column in it.
    serde_json::from_str(json)
        .and_then(serde_json::from_value)
        .map_err(|error| Error::InvalidOption(error.to_string()))
}

pub(crate) fn converter(json: &str, monitor: Monitor) -> sceneport::Result<Converter> {
    let mut converter = options(json)?.converter()?;
    converter.monitor = monitor;
    Ok(converter)
}

pub(crate) fn json(result: &impl serde::Serialize) -> String {
    serde_json::to_string(result).expect("our results have only text for keys")
}
