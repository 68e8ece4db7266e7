//! The stable names of what a report can say.

use crate::{Aspect, EntryKind};

/// One thing that a [`Report`](crate::Report) can say, under a name that programs may rely on.
///
/// Declare a crate's codes with [`codes!`](crate::codes!).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Code {
    /// Its name in kebab case, which stays the same from release to release.
    pub name: &'static str,
    /// What happened.
    pub kind: EntryKind,
    /// What it happened to.
    pub aspect: Aspect,
    /// The thing and the cause, for people. The wording may change.
    pub message: &'static str,
}

impl Code {
    /// The name on entries that were added without a code.
    pub const UNSPECIFIED: &str = "unspecified";

    /// A code from its parts.
    pub const fn new(
        name: &'static str,
        kind: EntryKind,
        aspect: Aspect,
        message: &'static str,
    ) -> Self {
        Self { name, kind, aspect, message }
    }
}

/// Declares a constant for each report [`Code`], and the public list `ALL` of them.
///
/// ```
/// mod codes {
///     scene_core::codes! {
///         LINES "off-lines" Dropped Geometry "lines, which OFF cannot hold";
///     }
/// }
///
/// let mut report = scene_core::Report::default();
/// report.record(codes::LINES, "grid");
/// assert_eq!(report.entries()[0].code, codes::ALL[0].name);
/// assert_eq!(report.to_string(), "dropped: lines, which OFF cannot hold (grid)\n");
/// ```
#[macro_export]
macro_rules! codes {
    ($($constant:ident $name:literal $kind:ident $aspect:ident $message:literal;)*) => {
        $(
            pub(crate) const $constant: $crate::Code =
                $crate::Code::new($name, $crate::EntryKind::$kind, $crate::Aspect::$aspect, $message);
        )*

        /// Every code that this crate reports.
        pub const ALL: &[$crate::Code] = &[$($constant),*];
    };
}
