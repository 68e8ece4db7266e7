//! The names and numbers that the specification and its extensions define.

use serde::{Deserialize, Serialize};

use super::Int;
use crate::Topology;

pub(crate) const AVIF: &str = "EXT_texture_avif";
pub(crate) const BASISU: &str = "KHR_texture_basisu";
pub(crate) const DRACO: &str = "KHR_draco_mesh_compression";
pub(crate) const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub(crate) const KHR_MESHOPT: &str = "KHR_meshopt_compression";
pub(crate) const LIGHTS: &str = "KHR_lights_punctual";
pub(crate) const MESHOPT: &str = "EXT_meshopt_compression";
pub(crate) const QUANTIZATION: &str = "KHR_mesh_quantization";
pub(crate) const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";
pub(crate) const VARIANTS: &str = "KHR_materials_variants";
pub(crate) const WEBP: &str = "EXT_texture_webp";

/// The `target` of a view that holds vertex attributes.
pub(crate) const ARRAY_BUFFER: Int = Int(34962);
/// The `target` of a view that holds indices.
pub(crate) const ELEMENT_ARRAY_BUFFER: Int = Int(34963);
/// Chunks, views and the elements of vertex attributes start at multiples of this.
pub(crate) const ALIGNMENT: usize = 4;
/// The greatest `byteStride`.
pub(crate) const MAX_STRIDE: usize = 252;

/// A primitive's `mode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Points = 0,
    Lines = 1,
    LineLoop = 2,
    LineStrip = 3,
    Triangles = 4,
    TriangleStrip = 5,
    TriangleFan = 6,
}

impl Mode {
    pub(crate) fn from_code(code: Option<Int>) -> Option<Self> {
        use Mode::*;
        let all = [Points, Lines, LineLoop, LineStrip, Triangles, TriangleStrip, TriangleFan];
        code.map_or(Some(Triangles), |Int(code)| all.get(code).copied())
    }

    pub(crate) fn list_of(topology: Topology) -> Self {
        match topology {
            Topology::Points => Self::Points,
            Topology::Lines => Self::Lines,
            Topology::Triangles => Self::Triangles,
        }
    }

    pub(crate) fn topology(self) -> Topology {
        match self {
            Self::Points => Topology::Points,
            Self::Lines | Self::LineLoop | Self::LineStrip => Topology::Lines,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Topology::Triangles,
        }
    }

    /// Whether its elements share no corners.
    pub(crate) fn is_list(self) -> bool {
        self == Self::list_of(self.topology())
    }
}

/// An accessor's `type`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(crate) enum Shape {
    #[default]
    Scalar,
    Vec2,
    Vec3,
    Vec4,
    Mat2,
    Mat3,
    Mat4,
}

impl Shape {
    /// The shapes whose components are never padded, as those of the smaller matrices may be.
    const WIDTHS: [(Self, usize); 5] =
        [(Self::Scalar, 1), (Self::Vec2, 2), (Self::Vec3, 3), (Self::Vec4, 4), (Self::Mat4, 16)];

    pub(crate) fn from_width(width: usize) -> Option<Self> {
        Self::WIDTHS.iter().find(|(_, listed)| *listed == width).map(|&(shape, _)| shape)
    }

    /// The number of components, unless it is one of the smaller matrices.
    pub(crate) fn width(self) -> Option<usize> {
        Self::WIDTHS.iter().find(|(listed, _)| *listed == self).map(|&(_, width)| width)
    }
}

/// An accessor's `componentType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Component {
    I8 = 5120,
    U8 = 5121,
    I16 = 5122,
    U16 = 5123,
    U32 = 5125,
    F32 = 5126,
}

impl Component {
    /// OpenGL's signed 32-bit integer, which glTF lacks.
    pub(crate) const I32_CODE: Int = Int(5124);

    pub(crate) fn from_code(code: Int) -> Option<Self> {
        let all = [Self::I8, Self::U8, Self::I16, Self::U16, Self::U32, Self::F32];
        all.into_iter().find(|component| component.code() == code)
    }

    pub(crate) fn code(self) -> Int {
        Int(self as usize)
    }

    pub(crate) fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// The index of this type that restarts a strip: its highest value.
    pub(crate) fn restart(self) -> u32 {
        u32::MAX >> (u32::BITS - u8::BITS * self.size() as u32)
    }
}
