//! The WebAssembly module of the npm package `sceneport`, whose manual is this crate's README.
//!
//! The package makes an instance for each call. So a panic, which cannot unwind here, spoils no
//! later call, and memory, which an instance never gives back, is freed with it.

mod failure;
mod host;
mod request;

use wasm_bindgen::prelude::wasm_bindgen;

pub use host::Host;

/// Does what the JSON of `request` asks, on the files of `host`, and returns the result as JSON.
///
/// # Errors
/// The JSON of a failure's `kind`, `message` and `report`.
#[wasm_bindgen]
pub fn run(request: &str, host: Host) -> Result<String, String> {
    host.install();
    request::answer(request).map_err(|error| failure::to_json(&error))
}
