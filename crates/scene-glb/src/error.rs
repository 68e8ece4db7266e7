//! What can stop a conversion.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a conversion stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read or written.
    #[error(transparent)]
    Gltf(glb_builder::Error),
    /// The scene is invalid, a limit was passed in any layer, or the work was cancelled.
    #[error(transparent)]
    Scene(#[from] scene_core::Error),
}

/// Every exceeded limit is the same error, whichever layer noticed it.
impl From<glb_builder::Error> for Error {
    fn from(error: glb_builder::Error) -> Self {
        match error {
            glb_builder::Error::LimitExceeded { limit, maximum, what } => {
                scene_core::Error::LimitExceeded { limit, maximum, what }.into()
            }
            error => Self::Gltf(error),
        }
    }
}
