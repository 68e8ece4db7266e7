//! Choices about reading and writing.

use scene_core::{Selection, Tolerance, Transform};

use crate::{Error, Profile, Result, Setting};

/// The axis that points up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum UpAxis {
    /// Y, as the descriptions of glTF and BRZ say.
    #[default]
    Y,
    /// Z, as in most CAD programs.
    Z,
}

/// What is taken from a file, and how.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The part of the model to take. For BRL-CAD, `names` are the objects to evaluate in place of
    /// the default tops. A name, GUID or category that matches nothing is an error.
    pub selection: Selection,
    /// Whether to mesh. Without it the scene has only hierarchy and properties. Default true.
    pub geometry: bool,
    /// How finely curved shapes are meshed.
    pub tolerance: Tolerance,
    /// Whether BRL-CAD's air regions are included.
    pub air: bool,
    /// Keep only this level of detail, or the nearest finer one; by default all are kept.
    pub level: Option<u32>,
    /// The world position, in scene axes, that becomes the origin. Zeros give world coordinates.
    pub origin: Option<[f64; 3]>,
    /// Metres in one unit of a glTF file that is not in metres. Default 1.
    pub unit: f64,
    /// The up axis of a glTF file, or of a BRZ archive's transforms.
    pub up_axis: UpAxis,
    /// Whether the regions that BRL-CAD never draws, such as those with the shader `invisible`, are included.
    pub undrawn: bool,
    /// Whether BRL-CAD's regions get the property [`DENSITY`](scene_core::Property::DENSITY), from the
    /// database or from a file `.density` beside it. A schedule of masses turns it on by itself.
    pub densities: bool,
    /// The text of a `.density` file to take instead of either.
    pub density_table: Option<Vec<u8>>,
    /// Whether types, materials and sets are read as definitions, besides giving their values to
    /// nodes. Default true; a conversion skips them by itself when the output cannot hold them.
    pub definitions: bool,
    /// Make this many coarser levels of detail, in place of the model's own: by meshing BRL-CAD's
    /// solids more coarsely, and else by simplifying. Needs the feature `levels`. Default 0.
    pub lods: u32,
    /// The unit and up axis of an STL or OBJ file. Where one is not set here, [`unit`](Self::unit) or
    /// [`up_axis`](Self::up_axis) counts if it is not its default, and else the format's usual one.
    #[cfg(feature = "mesh")]
    pub mesh: scene_mesh::ReadOptions,
    /// Whether a reader that would have to make normals does so.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) makes_normals: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            selection: Selection::default(),
            geometry: true,
            tolerance: Tolerance::default(),
            air: false,
            level: None,
            origin: None,
            unit: 1.0,
            up_axis: UpAxis::Y,
            undrawn: false,
            densities: false,
            density_table: None,
            definitions: true,
            #[cfg(feature = "mesh")]
            mesh: Default::default(),
            lods: 0,
            makes_normals: true,
        }
    }
}

impl ReadOptions {
    pub(crate) fn check(&self) -> Result<()> {
        if !(self.unit.is_finite() && self.unit > 0.0) {
            return Err(Error::InvalidOption(format!(
                "the unit is {} m; give a positive length",
                self.unit
            )));
        }
        if !self.origin.iter().flatten().all(|part| part.is_finite()) {
            return Err(Error::InvalidOption("the origin is not finite".into()));
        }
        Ok(self.tolerance.check()?)
    }

    /// What is left to do once a reader of this format has done its part.
    pub(crate) fn left_by(&self, format: &Profile) -> Self {
        let mut left = self.clone();
        if format.heeds.contains(&Setting::Objects) {
            left.selection.names.clear();
        }
        if self.remeshes(format) {
            left.lods = 0;
        }
        left
    }

    /// Whether the levels of detail come from meshing a file of this format again.
    pub(crate) fn remeshes(&self, format: &Profile) -> bool {
        let has_solids = [Setting::Objects, Setting::Tolerance]
            .iter()
            .all(|setting| format.heeds.contains(setting));
        self.lods > 0 && self.geometry && has_solids
    }

    /// From a file in this [`unit`](Self::unit) and with this [`up_axis`](Self::up_axis) to a scene.
    pub fn to_scene_frame(&self) -> Transform {
        let turn =
            if self.up_axis == UpAxis::Z { Transform::Z_UP_TO_Y_UP } else { Transform::IDENTITY };
        turn * Transform::from_scale([self.unit; 3])
    }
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
    /// In glTF, draw repeated meshes with `EXT_mesh_gpu_instancing`.
    pub gpu_instancing: bool,
    /// In glTF, round and compress geometry with `EXT_meshopt_compression`. Needs the feature `meshopt`.
    pub compress: bool,
    /// In BRZ, the up axis of the transforms.
    pub up_axis: UpAxis,
    /// In Fragments, store a model that is far from the origin where it is. Otherwise it is stored
    /// near the origin with the shift in `coordinates`, unless [`ReadOptions::origin`] is set.
    pub keep_origin: bool,
    /// In STL and OBJ, write a file for each node that has geometry, in a folder that is named as
    /// the output is.
    pub split: bool,
    /// The unit, up axis and form of an STL or OBJ file. Where the axis is not set here,
    /// [`up_axis`](Self::up_axis) counts if it is Z, and else the format's usual one.
    #[cfg(feature = "mesh")]
    pub mesh: scene_mesh::WriteOptions,
    /// In glTF, merge, instance and compress for browsers, with every element still pickable.
    /// Needs the feature `web`.
    pub web: bool,
    /// With [`web`](Self::web) and in 3D Tiles, where the properties go. A sidecar is named as the
    /// output is, with `.properties.json` for its extension.
    #[cfg(feature = "web")]
    pub properties: scene_glb::web::Properties,
}
