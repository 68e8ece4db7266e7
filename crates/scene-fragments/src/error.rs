//! What can stop a conversion.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a conversion stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model could not be read or written.
    #[error(transparent)]
    Fragments(fragments::Error),
    /// The scene is invalid, a limit was passed in any layer, or the work was cancelled.
    #[error(transparent)]
    Scene(#[from] scene_core::Error),
}

/// Every exceeded limit is the same error, whichever layer noticed it.
impl From<fragments::Error> for Error {
    fn from(error: fragments::Error) -> Self {
        match error {
            fragments::Error::LimitExceeded { limit, maximum, what } => {
                scene_core::Error::LimitExceeded { limit, maximum, what }.into()
            }
            error => Self::Fragments(error),
        }
    }
}
