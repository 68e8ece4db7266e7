//! How two scenes are compared.

use std::str::FromStr;

use crate::Error;

/// How closely [`compare`](crate::compare()) looks.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The distance in metres within which positions count as equal. Default 1 mm.
    pub tolerance: f64,
    /// Also compare what formats commonly restate, so that every field of a scene counts: each
    /// triangle, line and point with its material and vertex data, every level of detail, the types
    /// and order of properties, the title, the names of shapes, materials and images, and a GUID or
    /// category that only the second scene has. Source ids and definitions count if both have some.
    pub exact: bool,
    /// How nodes are paired.
    pub matching: Matching,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self { tolerance: 1e-3, exact: false, matching: Matching::Best }
    }
}

/// What makes a node of one scene the same as a node of another.
///
/// Nodes that lack what is named, such as groups without a GUID, are paired as by
/// [`Best`](Self::Best). It is parsed from `guid`, `name`, `position` or `property:NAME`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Matching {
    /// The GUID, then the name and place in the tree, then the position. While most GUIDs are the
    /// same, two that differ pair only by name together with position or a unique place.
    #[default]
    Best,
    /// The GUID.
    Guid,
    /// The name.
    Name,
    /// The box around the node.
    Position,
    /// The value of the property that this [names](crate::Fields::find).
    Property(String),
}

impl FromStr for Matching {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (word, name) = text.split_once(':').unwrap_or((text, ""));
        match (word.trim().to_ascii_lowercase().as_str(), name.trim()) {
            ("best", "") => Ok(Self::Best),
            ("guid", "") => Ok(Self::Guid),
            ("name", "") => Ok(Self::Name),
            ("position", "") => Ok(Self::Position),
            ("property", name) if !name.is_empty() => Ok(Self::Property(name.to_owned())),
            _ => Err(Error::Syntax {
                text: text.to_owned(),
                expected: "guid, name, position or property:NAME",
            }),
        }
    }
}
