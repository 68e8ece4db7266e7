//! What every step of a conversion shares.

mod files;

use std::fmt;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::{Error, Limits, Report, Result};

/// The surroundings of a conversion: its limits, its report, its observer and the files it may open.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Context {
    /// Caps on the size of the model.
    pub limits: Limits,
    /// What has been dropped, approximated or repaired so far.
    pub report: Report,
    /// Progress and cancellation.
    pub monitor: Monitor,
    /// Which of the files that the input names may be opened.
    pub files: ExternalFiles,
    /// The input's own folder, from which the names in it start. Without one they start from the
    /// folder of [`ExternalFiles::Within`].
    pub folder: Option<PathBuf>,
}

type Resolve = dyn Fn(&str, u64) -> io::Result<Vec<u8>> + Send + Sync;

/// How a file that is named inside the input, such as a texture or a height map, is opened.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum ExternalFiles {
    /// It is not opened.
    #[default]
    Refuse,
    /// It is opened if it lies in this folder or below, after symbolic links are followed.
    Within(PathBuf),
    /// This function is given the name, which it should distrust, and the most bytes that are of
    /// use. It returns the content, or at least that much of it.
    Custom(Arc<Resolve>),
}

impl fmt::Debug for ExternalFiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refuse => f.write_str("Refuse"),
            Self::Within(folder) => f.debug_tuple("Within").field(folder).finish(),
            Self::Custom(_) => f.write_str("Custom(..)"),
        }
    }
}

/// How far one stage of a conversion has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, for people to read: `"meshing regions"`.
    pub stage: &'static str,
    /// Steps of this stage that are finished.
    pub done: u64,
    /// Steps of this stage in all, or 0 if that is not known.
    pub total: u64,
}

type Observe = dyn Fn(Progress) + Send + Sync;

/// Passes progress on, and stops the work when asked. Clones share their state, so one can be
/// kept to cancel from another thread.
#[derive(Clone, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    observer: Option<Arc<Observe>>,
    deadline: Option<Instant>,
}

impl Monitor {
    /// A monitor that calls `observer` with each step, possibly from several threads at once.
    pub fn new(observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..Self::default() }
    }

    /// Makes this monitor, and clones made of it later, count as cancelled from `deadline` on.
    #[must_use]
    pub fn with_deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Makes the work end with [`Error::Cancelled`] at its next step. It cannot be undone, so
    /// give each job that may be cancelled a monitor of its own.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called, or the deadline has come.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Tells the observer of a step.
    ///
    /// # Errors
    /// If the work has been cancelled.
    pub fn step(&self, stage: &'static str, done: u64, total: u64) -> Result<()> {
        if let Some(observer) = &self.observer {
            observer(Progress { stage, done, total });
        }
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
