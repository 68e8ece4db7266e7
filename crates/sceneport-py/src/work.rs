//! Running work without the interpreter's lock, with progress, and until Ctrl-C.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use sceneport::scene_core::{Monitor, Progress};

use crate::errors::{self, OrRaise};

/// How often signals are heeded and progress is passed on.
const TICK: Duration = Duration::from_millis(50);
/// How long cancelled work may take to clean up after itself. Then it is left to end alone.
const GRACE: Duration = Duration::from_secs(1);
/// That of a main thread, as the command line works on.
const STACK_BYTES: usize = 8 << 20;

/// Who watches a piece of work, and on how many threads it runs.
#[derive(FromPyObject)]
pub(crate) struct Watch(Option<Py<PyAny>>, Option<usize>);

impl Watch {
    /// For what is called on node after node, where starting a thread for each core would cost most.
    pub(crate) const BRIEF: Self = Self(None, Some(1));

    /// Runs `work` on other threads, as only this one can call the callback and Python's signal
    /// handlers. An exception from either cancels the work.
    pub(crate) fn run<T: Send + 'static>(
        self,
        py: Python<'_>,
        work: impl FnOnce(Monitor) -> sceneport::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let Self(callback, threads) = self;
        let steps = Steps::default();
        let monitor = if callback.is_some() { steps.monitor() } else { Monitor::default() };
        // A pool of its own, as the global one would hang in a process that was forked after its use.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or_default())
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
        let (sender, mut receiver) = mpsc::channel();
        let given = monitor.clone();
        pool.spawn(move || _ = sender.send(panic::catch_unwind(AssertUnwindSafe(|| work(given)))));
        loop {
            let outcome = wait(py, &mut receiver, TICK);
            let watched = py.check_signals().and_then(|()| steps.tell(py, callback.as_ref()));
            if let Err(raised) = watched {
                monitor.cancel();
                outcome.or_else(|| wait(py, &mut receiver, GRACE));
                return Err(raised);
            }
            if let Some(outcome) = outcome {
                return outcome.map_err(|payload| errors::of_panic(py, &*payload))?.or_raise(py);
            }
        }
    }
}

fn wait<T: Send>(py: Python<'_>, receiver: &mut Receiver<T>, most: Duration) -> Option<T> {
    py.detach(move || receiver.recv_timeout(most).ok())
}

/// The last step of each stage since the callback was told.
#[derive(Clone, Default)]
struct Steps(Arc<Mutex<Vec<Progress>>>);

impl Steps {
    fn monitor(&self) -> Monitor {
        let steps = self.clone();
        Monitor::new(move |step| {
            let mut steps = steps.0.lock().unwrap_or_else(PoisonError::into_inner);
            match steps.last_mut().filter(|last| last.stage == step.stage) {
                Some(last) => *last = step,
                None => steps.push(step),
            }
        })
    }

    fn tell(&self, py: Python<'_>, callback: Option<&Py<PyAny>>) -> PyResult<()> {
        let Some(callback) = callback else { return Ok(()) };
        let steps = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let tell =
            |step: Progress| callback.call1(py, (step.stage, step.done, step.total)).map(drop);
        steps.into_iter().try_for_each(tell)
    }
}
