//! What can stop a conversion.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a conversion stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The database cannot be read or written.
    #[error(transparent)]
    Brlcad(brlcad_v5::Error),
    /// The work was cancelled or passed a limit, or the scene or the tolerance is invalid.
    #[error(transparent)]
    Scene(#[from] scene_core::Error),
    /// [`ReadOptions::objects`](crate::ReadOptions::objects) names an object that does not exist.
    #[error("the database has no object named {name:?}")]
    #[non_exhaustive]
    UnknownObject {
        /// The name that was asked for.
        name: String,
    },
    /// An edit or a pick names a node that the database's scene does not have.
    #[error("the nodes to change or extract are those of another model")]
    ForeignNodes,
}

/// Every exceeded limit is the same error, whichever layer noticed it.
impl From<brlcad_v5::Error> for Error {
    fn from(error: brlcad_v5::Error) -> Self {
        match error {
            brlcad_v5::Error::LimitExceeded { limit, maximum, what } => {
                scene_core::Error::LimitExceeded { limit, maximum, what }.into()
            }
            error => Self::Brlcad(error),
        }
    }
}

pub(crate) fn from_meshing(error: brlcad_mesh::Error) -> Error {
    match error {
        brlcad_mesh::Error::Database(error) => error.into(),
        brlcad_mesh::Error::Cancelled => scene_core::Error::Cancelled.into(),
        brlcad_mesh::Error::InvalidTolerance { name, value } => {
            scene_core::Error::InvalidTolerance { name, value }.into()
        }
        other => scene_core::Error::Invalid { place: "meshing".into(), problem: other.to_string() }
            .into(),
    }
}
