//! What is wrong with a file that was read.

use std::fmt;

/// How much a [`Violation`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Severity {
    /// The file is legal, but suspect.
    Warning,
    /// The file breaks the specification.
    Error,
}

/// One broken rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Violation {
    /// How much it matters.
    pub severity: Severity,
    /// The rule's name, such as `index-in-range`.
    pub rule: &'static str,
    /// A JSON pointer to the place, such as `/accessors/3`.
    pub place: String,
    /// What was found.
    pub message: String,
    /// What to do about it.
    pub remedy: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}; {}", self.place, self.message, self.remedy)
    }
}

/// A rule's name and its remedy.
#[derive(Clone, Copy)]
pub(crate) struct Rule(&'static str, &'static str);

impl Rule {
    pub(crate) const CONTAINER: Self = Self("container", "save the file again");
    pub(crate) const REFERENCE: Self =
        Self("reference-exists", "point it at an element that exists");
    pub(crate) const TREE: Self =
        Self("nodes-form-a-tree", "give each node one parent, with no cycle");
    pub(crate) const RANGE: Self = Self("data-in-range", "correct the offset, count or length");
    pub(crate) const FORMAT: Self = Self("accessor-format", "use a type that glTF allows there");
    pub(crate) const ALIGNMENT: Self =
        Self("alignment", "align data to its component size, and strides to 4");
    pub(crate) const BOUNDS: Self = Self("position-bounds", "set min and max from the data");
    pub(crate) const INDEX: Self = Self("index-in-range", "refer only to vertices that exist");
    pub(crate) const VALUES: Self = Self("vertex-values", "correct the vertex data");
    pub(crate) const TRANSFORM: Self =
        Self("node-transform", "use a translation, a unit quaternion and a scale");
    pub(crate) const MATERIAL: Self =
        Self("material", "correct the material, or add what it needs");
    pub(crate) const IMAGE: Self = Self("image", "supply a whole PNG or JPEG");
    pub(crate) const EMPTY: Self = Self("not-empty", "fill it or remove it");
    pub(crate) const EXTENSION: Self = Self("extension-declared", "list it in extensionsUsed");
    pub(crate) const VALUE: Self =
        Self("json-value", "write a value of the type that glTF asks for");
    pub(crate) const ANIMATION: Self = Self("animation", "correct the keyframes or their target");
    pub(crate) const SKIN: Self = Self("skin", "correct the joints or their matrices");
    pub(crate) const CAMERA: Self = Self("camera-or-light", "correct its type and numbers");
    #[cfg(feature = "draco")]
    pub(crate) const DRACO: Self = Self("draco", "compress the file again");
    #[cfg(feature = "meshopt")]
    pub(crate) const MESHOPT: Self = Self("meshopt", "compress the file again");

    pub(crate) fn broken(self, place: impl Into<String>, message: impl Into<String>) -> Violation {
        let Self(rule, remedy) = self;
        let (place, message, remedy) = (place.into(), message.into(), remedy.into());
        Violation { severity: Severity::Error, rule, place, message, remedy }
    }
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum WarningKind {
    /// The file is framed or encoded in a way that glTF forbids, but its content is clear.
    Container,
    /// An image could not be loaded, so its bytes are empty.
    MissingImage,
    /// A value broke a rule, and was made good with nothing lost.
    Repaired,
    /// A triangle, attribute, link or other small part has no clear meaning, and was left out.
    Dropped,
    /// An extension that this crate does not know is required, or stands in the way of an edit.
    UnknownExtension,
    /// Something that an editor was to remove is still needed, and stays.
    Kept,
}

/// Something that the reader tolerated.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// What was found.
    pub message: String,
}

impl Warning {
    /// That a broken rule was tolerated.
    pub(crate) fn of(kind: WarningKind, violation: &Violation) -> Self {
        Self { kind, message: format!("{}: {}", violation.place, violation.message) }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
