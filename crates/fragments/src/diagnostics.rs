use std::fmt;

/// Something wrong in a file that reading got past. Repeats are folded into a count.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Warning {
    /// The class of fault.
    pub kind: WarningKind,
    /// What is wrong, and what reading does about it.
    pub message: String,
    /// Where it first occurs.
    pub place: String,
    /// How often it occurs.
    pub count: u64,
}

/// The kinds of [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum WarningKind {
    /// A subset export whose categories and attributes are its parent's. Attributes are left out,
    /// and categories come from the spatial tree.
    MisalignedItems,
    /// GUIDs are keyed by position, as one pre-release wrote them, and are read that way.
    GuidsByPosition,
    /// Two vectors that should be parallel differ in length.
    UnequalVectors,
    /// Several items have one local id. Look-ups find the first.
    RepeatedLocalId,
    /// A relation's owner or target is not an item. Most imported files have some.
    DanglingRelation,
    /// An attribute, a relation, the metadata, an alignment or a grid is not the JSON it should be.
    BadJson,
    /// A sample points outside a vector, and is left out.
    BadSample,
    /// An index has ranges or values that do not fit its keys, and is left out.
    BadIndex,
    /// An alignment of the 3.0 or 3.1 tables names a curve that is not there.
    BadAlignment,
    /// The 3.1 tables hold walls as parameters, which nothing draws.
    ImplicitWalls,
    /// Several items have one GUID. Look-ups find the first.
    RepeatedGuid,
}

impl WarningKind {
    /// What is wrong and what reading does about it, without the place.
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::MisalignedItems => {
                "this subset export holds its parent's categories and attributes, so attributes \
                 are left out and categories come from the spatial tree"
            }
            Self::GuidsByPosition => "GUIDs are keyed by position instead of local id",
            Self::UnequalVectors => "parallel vectors differ in length; the surplus is left out",
            Self::RepeatedLocalId => "a local id is used by several items",
            Self::DanglingRelation => "a relation names an id that is not an item",
            Self::BadJson => "text that is not the expected JSON is left out",
            Self::BadSample => "a sample that points outside the model is left out",
            Self::BadIndex => "an index whose values do not fit its keys is left out",
            Self::BadAlignment => "an alignment curve that is not in the model is left out",
            Self::ImplicitWalls => "implicit walls are left out",
            Self::RepeatedGuid => "a GUID is used by several items, which viewers take for one",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.message)?;
        match self.count {
            0 | 1 => Ok(()),
            count => write!(f, " ({count} times)"),
        }
    }
}

/// How much a [`Violation`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Severity {
    /// That Open's own importer writes such files, or only its editor minds.
    Warning,
    /// That Open's library throws, or shows wrong data or geometry.
    Error,
}

/// A broken rule of the format, found by [`Model::validate`](crate::Model::validate).
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Violation {
    /// How much it matters.
    pub severity: Severity,
    /// The rule's name, such as `chunk-boundary`.
    pub rule: &'static str,
    /// Where it is broken.
    pub place: String,
    /// What was found.
    pub message: String,
    /// What to do about it.
    pub remedy: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} [{}]; {}", self.place, self.message, self.rule, self.remedy)
    }
}
