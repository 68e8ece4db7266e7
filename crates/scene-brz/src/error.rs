//! What can stop a conversion.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a conversion stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The archive could not be read or written.
    #[error(transparent)]
    Brz(brz::Error),
    /// An embedded GLB could not be written.
    #[error(transparent)]
    Gltf(scene_glb::Error),
    /// The scene is invalid, a limit was passed in any layer, or the work was cancelled.
    #[error(transparent)]
    Scene(#[from] scene_core::Error),
    /// A change cannot be made without changing something else too.
    #[error("cannot change {place}: {problem}")]
    #[non_exhaustive]
    Edit {
        /// The property or node.
        place: String,
        /// Why not.
        problem: String,
    },
}

/// Every exceeded limit is the same error, whichever layer noticed it.
impl From<brz::Error> for Error {
    fn from(error: brz::Error) -> Self {
        match error {
            brz::Error::LimitExceeded { limit, maximum, what } => {
                scene_core::Error::LimitExceeded { limit, maximum, what }.into()
            }
            error => Self::Brz(error),
        }
    }
}

impl From<scene_glb::Error> for Error {
    fn from(error: scene_glb::Error) -> Self {
        match error {
            scene_glb::Error::Scene(limit @ scene_core::Error::LimitExceeded { .. }) => {
                limit.into()
            }
            error => Self::Gltf(error),
        }
    }
}
