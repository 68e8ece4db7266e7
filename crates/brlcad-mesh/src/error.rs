//! What stops meshing as a whole.

/// The result of any fallible operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why meshing stopped. A fault in one solid or region is only a [`Warning`](crate::Warning).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The object to mesh does not exist, or the model exceeds the database's limits.
    #[error(transparent)]
    Database(#[from] brlcad_v5::Error),
    /// A bound of the [`Tolerance`](crate::Tolerance) is zero, negative or not finite.
    #[error("the {name} tolerance is {value}; give a positive number")]
    InvalidTolerance {
        /// Which bound.
        name: &'static str,
        /// Its value.
        value: f64,
    },
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// Fails if `count` is above `maximum`, the value of the field `limit` of the limits.
pub(crate) fn enforce(
    count: u64,
    (limit, maximum): (&'static str, u64),
    what: impl std::fmt::Display,
) -> Result<()> {
    match count > maximum {
        true => {
            Err(brlcad_v5::Error::LimitExceeded { limit, maximum, what: what.to_string() }.into())
        }
        false => Ok(()),
    }
}

/// Why one solid or region has no mesh.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Only this part is lost.
    Part(String),
    /// Nothing else should be tried either.
    Fatal(Error),
}

pub(crate) type Attempt<T> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl From<brlcad_v5::Error> for Failure {
    fn from(error: brlcad_v5::Error) -> Self {
        match error {
            brlcad_v5::Error::LimitExceeded { .. } => Self::Fatal(error.into()),
            _ => Self::Part(error.to_string()),
        }
    }
}

impl From<&str> for Failure {
    fn from(cause: &str) -> Self {
        Self::Part(cause.into())
    }
}

/// Runs work that calls into geometry libraries, and turns a panic there into a lost part.
pub(crate) fn contain<T>(work: impl FnOnce() -> Attempt<T>) -> Attempt<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Failure::Part(format!("the geometry kernel failed ({text:?})")))
    })
}
