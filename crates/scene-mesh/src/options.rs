//! Choices about reading and writing.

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
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Metres in one unit of the file. By default STL is in millimetres and OBJ in metres.
    pub unit: Option<f64>,
    /// The file's up axis. By default Z for STL and Y for OBJ.
    pub up: Option<Up>,
}

/// How a file is written.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Metres in one unit of the file. By default STL is in millimetres and OBJ in metres.
    pub unit: Option<f64>,
    /// The file's up axis. By default Z for STL and Y for OBJ.
    pub up: Option<Up>,
    /// Write STL as text, with a named solid for each node. It is about five times as large.
    pub text: bool,
}
