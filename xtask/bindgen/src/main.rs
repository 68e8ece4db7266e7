//! `sceneport-bindgen MODULE FOLDER NAME`: what `wasm-bindgen --target no-modules` does. That program
//! has no packaged build, and most of its compiling time goes to a test runner and an HTTP client.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder, name] = arguments.as_slice() else {
        bail!("give a module, a folder and a name");
    };
    Bindgen::new()
        .no_modules(true)?
        .input_path(module)
        .out_name(name)
        .demangle(false)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)
}
