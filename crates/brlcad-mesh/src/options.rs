//! The choices of a meshing.

use crate::Tolerance;

/// What to mesh, and how finely.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Options {
    /// How closely curved surfaces are followed.
    pub tolerance: Tolerance,
    /// Whether regions of air are meshed.
    pub air: bool,
    /// Whether to leave out the regions whose shader [draws nothing](brlcad_v5::Shader::is_drawn),
    /// such as a sky. They are solids like any other, so by default they are meshed.
    pub only_drawn: bool,
    /// How to read terrain heights that lie in an array object. Releases of BRL-CAD disagree, so
    /// by default the order that gives the smoother terrain is taken.
    pub terrain_byte_order: Option<ByteOrder>,
    /// Whether to leave out normals, unless a mesh has texture coordinates. The triangles are the
    /// same, over fewer vertices.
    pub without_normals: bool,
}

/// The order of the two bytes of a height.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum ByteOrder {
    /// As BRL-CAD reads arrays from release 7.44 on.
    BigEndian,
    /// As earlier releases read them on common machines.
    LittleEndian,
}

impl From<Tolerance> for Options {
    fn from(tolerance: Tolerance) -> Self {
        Self { tolerance, ..Self::default() }
    }
}
