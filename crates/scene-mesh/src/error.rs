//! What can stop a conversion.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a conversion stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is damaged, or is not in the format.
    #[error("not a valid {format} file: {place}: {problem}")]
    #[non_exhaustive]
    Damaged {
        /// `STL` or `OBJ`.
        format: &'static str,
        /// Where, such as `line 12`.
        place: String,
        /// What was found there.
        problem: String,
    },
    /// A [`Unit`](crate::Unit) would be zero, negative or not finite.
    #[error("the unit is {0} m; give a positive length")]
    InvalidUnit(f64),
    /// A node lies so far out that its coordinates overflow in the output's unit.
    #[error("node {0:?} has coordinates that are too large to write")]
    TooFar(String),
    /// A file for each part was asked for, and the scene has no part that the format can hold.
    #[error("the model has no geometry that {0} can hold, so there is nothing to split")]
    NoParts(&'static str),
    /// The writer failed.
    #[error("cannot write the output")]
    Io(#[from] std::io::Error),
    /// The scene is invalid, a limit was passed, or the work was cancelled.
    #[error(transparent)]
    Scene(#[from] scene_core::Error),
}
