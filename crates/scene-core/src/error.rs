//! What can stop work on a scene.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why work on a scene stopped.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called, or its deadline came.
    #[error("cancelled")]
    Cancelled,
    /// The model is larger than the [`Limits`](crate::Limits) allow.
    #[error("{what} exceeds the limit {limit} = {maximum}; raise Limits::{limit} to allow it")]
    LimitExceeded {
        /// The name of the field of `Limits`.
        limit: &'static str,
        /// The value of that field.
        maximum: u64,
        /// What was too large.
        what: String,
    },
    /// The scene breaks one of its own rules.
    #[error("invalid scene: {place}: {problem}")]
    Invalid {
        /// The node, geometry or material concerned.
        place: String,
        /// What is wrong there.
        problem: String,
    },
    /// A [`Tolerance`](crate::Tolerance) is zero, negative or not finite.
    #[error("the {name} tolerance is {value}; give a positive number")]
    InvalidTolerance {
        /// Which tolerance.
        name: &'static str,
        /// Its value.
        value: f64,
    },
    /// Text that should spell an option, such as a [`Matching`](crate::Matching), does not.
    #[error("cannot make sense of {text:?}; expected {expected}")]
    #[non_exhaustive]
    Syntax {
        /// The text.
        text: String,
        /// The forms that it may have.
        expected: &'static str,
    },
    /// Something that was asked for is not in the model.
    #[error("the model has no {kind} {name:?}{}", crate::suggest::sentence(.suggestions))]
    #[non_exhaustive]
    NotFound {
        /// What kind of thing, such as `"object"`, `"GUID"` or `"category"`.
        kind: &'static str,
        /// What was asked for.
        name: String,
        /// The nearest ones that exist.
        suggestions: Vec<String>,
    },
    /// A container or a condition of a [`Selection`](crate::Selection) leaves no node.
    #[error("nothing is selected: of {candidates} nodes, none {condition}")]
    #[non_exhaustive]
    NothingSelected {
        /// What none of them does, such as `lies within "Roof"`.
        condition: String,
        /// How many nodes were left before it.
        candidates: usize,
    },
}
