//! Choices about reading and writing.

use scene_core::{Aspect, Report, Scene, Selection, Tolerance, Transform};

use crate::{Error, Format, Result, suggest};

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
}

impl Default for ReadOptions {
    fn default() -> Self {
        let (selection, tolerance, up_axis) = Default::default();
        Self {
            selection,
            geometry: true,
            tolerance,
            air: false,
            level: None,
            origin: None,
            unit: 1.0,
            up_axis,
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

    /// Does what no format's own reader has done.
    pub(crate) fn apply(
        &self,
        mut scene: Scene,
        format: Format,
        report: &mut Report,
    ) -> Result<Scene> {
        let mut selection = self.selection.clone();
        if format == Format::Brlcad {
            selection.names.clear();
        }
        if !selection.is_everything() {
            suggest::check_selection(&scene, &selection, report)?;
            scene = scene.select(&selection);
        }
        if let Some(level) = self.level {
            scene.keep_level(level);
        }
        if format.is_gltf() && (self.unit, self.up_axis) != (1.0, UpAxis::Y) {
            let turn = if self.up_axis == UpAxis::Z {
                Transform::Z_UP_TO_Y_UP
            } else {
                Transform::IDENTITY
            };
            scene.transform_roots(&(turn * Transform::from_scale([self.unit; 3])));
        }
        let fixed = [
            (self.unit != 1.0, "unit"),
            (self.up_axis != UpAxis::Y && format != Format::Brz, "up axis"),
        ];
        for (_, what) in fixed.into_iter().filter(|(is_set, _)| *is_set && !format.is_gltf()) {
            report.warning(
                Aspect::Other,
                &format!("the {what} was ignored, as {format} defines its own"),
                "",
            );
        }
        if let Some(origin) = self.origin {
            scene.move_origin(origin);
        }
        Ok(scene)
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
}

impl WriteOptions {
    pub(crate) fn report_ignored(&self, format: Format, report: &mut Report) {
        let ignored = [
            (self.gpu_instancing && !format.is_gltf(), "GPU instancing applies only to glTF"),
            (self.compress && !format.is_gltf(), "compression applies only to glTF"),
            (
                self.up_axis != UpAxis::Y && format != Format::Brz,
                "the output's up axis applies only to BRZ",
            ),
        ];
        for (_, message) in ignored.into_iter().filter(|(is_ignored, _)| *is_ignored) {
            report.warning(Aspect::Other, message, "");
        }
    }
}
