//! What a format says of itself.

use scene_core::{Code, Content};

use crate::{Error, Format};

/// A format's names, and what it can hold and do. Start from [`new`](Self::new), and set fields.
///
/// ```
/// use sceneport::Profile;
/// use sceneport::scene_core::Content;
///
/// let mut ply = Profile::new("PLY", &["ply"]);
/// ply.holds = &[Content::Points, Content::Normals, Content::VertexColors];
/// assert!(ply.reads && ply.writes);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Profile {
    /// Its name for people, such as `BRL-CAD`.
    pub name: &'static str,
    /// Its extensions without the dot, the usual one first.
    pub extensions: &'static [&'static str],
    /// Which of ours it is. By default [`Format::Other`].
    pub format: Format,
    /// Whether it can be read. Default true.
    pub reads: bool,
    /// Whether it can be written. Default true.
    pub writes: bool,
    /// What its files can hold, besides triangles. Readers may skip the rest.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub holds: &'static [Content],
    /// The options that it acts on. Any other that is set gets a warning.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub heeds: &'static [Setting],
    /// Whether meshing is slow enough that an overview does without it, unless asked.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub meshes_slowly: bool,
    /// Whether its files stand on the globe by an anchor, which is then worked out from a map.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub needs_anchor: bool,
    /// The name of its main file in a folder, without the extension. By default `model`.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub main_stem: &'static str,
    /// The codes of its report entries.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub codes: &'static [Code],
}

impl Profile {
    /// A format that is read and written, holds only triangles, and has no options.
    pub const fn new(name: &'static str, extensions: &'static [&'static str]) -> Self {
        Self {
            name,
            extensions,
            format: Format::Other,
            reads: true,
            writes: true,
            holds: &[],
            heeds: &[],
            meshes_slowly: false,
            needs_anchor: false,
            main_stem: "model",
            codes: &[],
        }
    }

    /// Its usual extension, without the dot.
    pub fn extension(&self) -> &'static str {
        self.extensions.first().copied().unwrap_or_default()
    }

    /// Whether `word` is its name or an extension, whatever the letter case, dots and dashes.
    pub(crate) fn is_called(&self, word: &str) -> bool {
        let bare = |text: &str| text.trim_start_matches('.').replace(['-', ' '], "").to_lowercase();
        self.extensions.iter().chain([&self.name]).any(|name| bare(name) == bare(word))
    }

    pub(crate) fn file_name(&self) -> String {
        format!("{}.{}", self.main_stem, self.extension())
    }

    pub(crate) fn unsupported(&self, action: &'static str) -> Error {
        Error::Unsupported { format: self.name, action }
    }
}

/// An option that only some formats act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Setting {
    /// The names of [`ReadOptions::selection`](crate::ReadOptions::selection): the reader takes
    /// those objects itself. For any other format they are selected from the scene.
    Objects,
    /// [`ReadOptions::tolerance`](crate::ReadOptions::tolerance).
    Tolerance,
    /// [`ReadOptions::air`](crate::ReadOptions::air).
    Air,
    /// [`ReadOptions::undrawn`](crate::ReadOptions::undrawn).
    Undrawn,
    /// [`ReadOptions::density_table`](crate::ReadOptions::density_table).
    Densities,
    /// [`ReadOptions::unit`](crate::ReadOptions::unit).
    Unit,
    /// [`ReadOptions::up_axis`](crate::ReadOptions::up_axis).
    UpAxis,
    /// [`Converter::files_in`](crate::Converter::files_in).
    Files,
    /// [`Converter::repair`](crate::Converter::repair).
    Repair,
    /// [`WriteOptions::gpu_instancing`](crate::WriteOptions::gpu_instancing).
    GpuInstancing,
    /// [`WriteOptions::compress`](crate::WriteOptions::compress).
    Compression,
    /// [`WriteOptions::up_axis`](crate::WriteOptions::up_axis).
    OutputUpAxis,
    /// [`WriteOptions::keep_origin`](crate::WriteOptions::keep_origin).
    KeepOrigin,
    /// [`WriteOptions::split`](crate::WriteOptions::split).
    Split,
    /// The unit of `WriteOptions::mesh`.
    OutputUnit,
    /// The choice of text in `WriteOptions::mesh`.
    Text,
    /// [`WriteOptions::web`](crate::WriteOptions::web).
    Web,
}
