//! What can go wrong with a table.

/// A result with this module's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// So many problems are spelt out in a message.
const MAX_SHOWN: usize = 20;

/// Why a table could not be made, read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A column names nothing in the model, a limit was passed, or the work was cancelled.
    #[error("{0}")]
    Scene(#[from] scene_core::Error),
    /// A writer failed.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// A workbook is damaged, or a table does not fit in one.
    #[error("the workbook cannot be used: {0}")]
    Workbook(#[source] Box<dyn std::error::Error + Send + Sync>),
    /// A sheet or a value cannot be used as it stands. Each problem names its row, if it has one.
    #[error("{}", list(.0))]
    Refused(Vec<String>),
}

impl Error {
    pub(super) fn refused(problem: impl Into<String>) -> Self {
        Self::Refused(vec![problem.into()])
    }

    pub(super) fn workbook(cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Workbook(Box::new(cause))
    }
}

fn list(problems: &[String]) -> String {
    let shown = problems[..problems.len().min(MAX_SHOWN)].join("; ");
    match problems.len().saturating_sub(MAX_SHOWN) {
        0 => shown,
        more => format!("{shown}; and {more} more"),
    }
}
