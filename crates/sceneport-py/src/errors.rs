//! Errors as the exceptions of `sceneport._errors`.

use std::any::Any;

use pyo3::prelude::*;
use sceneport::Error;

/// Lets `?` raise an error of the library.
pub(crate) trait OrRaise<T> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T>;
}

impl<T, E: Into<Error>> OrRaise<T> for Result<T, E> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T> {
        self.map_err(|error| {
            let error = error.into();
            let (path, cause) = match &error {
                Error::Read { path, cause, .. } | Error::Write { path, cause, .. } => {
                    (Some(path.as_os_str()), Some(cause))
                }
                Error::Io(cause) => (None, Some(cause)),
                _ => (None, None),
            };
            let is_missing =
                cause.is_some_and(|cause| cause.kind() == std::io::ErrorKind::NotFound);
            let kind = if is_missing { "missing-file" } else { error.kind().as_str() };
            let errno = cause.and_then(std::io::Error::raw_os_error).filter(|_| cfg!(unix));
            let report = error.report().map(crate::ends::json);
            exception(py, (kind, error.to_string(), report, errno, path))
        })
    }
}

pub(crate) fn of_panic(py: Python<'_>, payload: &(dyn Any + Send)) -> PyErr {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("it gave no message");
    exception(py, ("bug", format!("a bug in sceneport: {text}")))
}

fn exception<'py>(py: Python<'py>, facts: impl pyo3::call::PyCallArgs<'py>) -> PyErr {
    let made = py.import("sceneport._errors").and_then(|errors| errors.call_method1("make", facts));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

/// Reads the text of an argument, and names that if it cannot.
pub(crate) fn argument<T, E: std::fmt::Display>(
    name: &str,
    text: &str,
    parse: impl Fn(&str) -> Result<T, E>,
) -> sceneport::Result<T> {
    parse(text).map_err(|error| {
        Error::InvalidOption(format!("invalid value {text:?} for {name}: {error}"))
    })
}
