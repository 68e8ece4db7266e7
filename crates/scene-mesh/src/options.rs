//! Choices about reading and writing.

/// A unit of length.
///
/// ```
/// use scene_mesh::Unit;
///
/// assert_eq!(Unit::new(0.0254), Some(Unit::INCH));
/// assert_eq!(Unit::new(0.0), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "f64")
)]
pub struct Unit(f64);

// It is never NaN.
impl Eq for Unit {}

impl Unit {
    /// 0.001 m.
    pub const MILLIMETRE: Self = Self(0.001);
    /// 0.01 m.
    pub const CENTIMETRE: Self = Self(0.01);
    /// 1 m.
    pub const METRE: Self = Self(1.0);
    /// 0.0254 m.
    pub const INCH: Self = Self(0.0254);
    /// 0.3048 m.
    pub const FOOT: Self = Self(0.3048);

    /// The unit that is this many metres long, if that is positive and finite.
    pub fn new(metres: f64) -> Option<Self> {
        (metres.is_normal() && metres > 0.0).then_some(Self(metres))
    }

    /// Its length in metres.
    pub const fn metres(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Unit {
    type Error = crate::Error;

    fn try_from(metres: f64) -> crate::Result<Self> {
        Self::new(metres).ok_or(crate::Error::InvalidUnit(metres))
    }
}

/// The axis that points up in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Up {
    /// Y, as in most programs for graphics.
    Y,
    /// Z, as in most programs for CAD and printing.
    Z,
}

/// What a file's numbers mean, as neither format says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The length of 1 in the file. By default STL is in millimetres and OBJ in metres.
    pub unit: Option<Unit>,
    /// The file's up axis. By default Z for STL and Y for OBJ.
    pub up: Option<Up>,
}

/// How a file is written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The length of 1 in the file. By default STL is in millimetres and OBJ in metres.
    pub unit: Option<Unit>,
    /// The file's up axis. By default Z for STL and Y for OBJ.
    pub up: Option<Up>,
    /// Write STL as text, with a named solid for each node. It is about five times as large.
    pub text: bool,
}
