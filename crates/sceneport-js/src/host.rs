//! The JavaScript side of a call.

use std::cell::OnceCell;
use std::io;
use std::sync::Arc;

use sceneport::scene_core::{ExternalFiles, Monitor};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    /// Has the inputs, and takes the outputs and the progress. It is `Host` of `js/host.ts`.
    #[derive(Debug)]
    pub type Host;

    #[wasm_bindgen(method)]
    pub(crate) fn input(this: &Host, index: usize) -> Vec<u8>;

    #[wasm_bindgen(method)]
    fn open(this: &Host, name: &str) -> Option<Vec<u8>>;

    #[wasm_bindgen(method)]
    pub(crate) fn deliver(this: &Host, name: &str, bytes: &[u8]);

    #[wasm_bindgen(method)]
    fn step(this: &Host, stage: &str, done: f64, total: f64);

    #[wasm_bindgen(method)]
    fn panicked(this: &Host, message: &str);
}

thread_local! {
    /// The panic hook and the monitor must be `Send`, so they cannot hold a JavaScript object.
    static HOST: OnceCell<Host> = const { OnceCell::new() };
}

impl Host {
    /// Makes this the host of the instance's one call.
    pub(crate) fn install(self) {
        HOST.with(|host| host.set(self)).expect("an instance serves one call");
        std::panic::set_hook(Box::new(|panic| with(|host| host.panicked(&panic.to_string()))));
    }
}

pub(crate) fn with<T>(work: impl FnOnce(&Host) -> T) -> T {
    HOST.with(|host| work(host.get().expect("a call starts by installing its host")))
}

pub(crate) fn monitor() -> Monitor {
    Monitor::new(|step| with(|host| host.step(step.stage, step.done as f64, step.total as f64)))
}

pub(crate) fn files() -> ExternalFiles {
    ExternalFiles::Custom(Arc::new(|name, _| {
        let missing = || io::Error::new(io::ErrorKind::NotFound, "it is not among the files given");
        with(|host| host.open(name)).ok_or_else(missing)
    }))
}
