//! `sceneport._native`: the `sceneport` crate as the Python package in `python/` calls it.
//!
//! Options come in as JSON, and results that have a JSON form on the command line go out in it.

mod ends;
mod errors;
mod files;
mod model;
mod node;
mod work;

/// The command line's, so that both are equally fast. Python's own objects do not come from it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::files::{convert, formats, info, merge, save_file, validate};
    #[pymodule_export]
    use crate::model::{Part, open};
    #[pymodule_export]
    use crate::node::Node;

    /// Runs the command line in this process.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| sceneport_cli::main(arguments))
    }

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic becomes a report entry or an exception, so none is printed. The hook is that of
        // this module's own copy of Rust's library.
        std::panic::set_hook(Box::new(|_| {}));
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
