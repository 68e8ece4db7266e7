//! The JSON of a glTF file, field for field.
//!
//! These are our own types because `gltf-json` holds node transforms as `f32`, which loses half a
//! metre at map coordinates.

mod material;

use std::collections::BTreeMap;

use serde::de::{Error as _, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize};

use crate::{Extensions, Json};
pub(crate) use material::{Material, Sampler, Texture};

pub(crate) const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub(crate) const MESHOPT: &str = "EXT_meshopt_compression";
pub(crate) const QUANTIZATION: &str = "KHR_mesh_quantization";
pub(crate) const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";

/// An index, count or code. glTF lets one be written as `3.0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub(crate) struct Int(pub(crate) usize);

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match f64::deserialize(deserializer)? {
            whole if whole >= 0.0 && whole.fract() == 0.0 => Ok(Self(whole as usize)),
            other => Err(D::Error::custom(format!("{other} is not a whole number from 0 up"))),
        }
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A JSON object whose fields in braces are required, and whose others are left out when empty.
macro_rules! object {
    ($name:ident {$($required:ident: $required_type:ty),*} $($(#[$meta:meta])* $field:ident: $type:ty),* $(,)?) => {
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "camelCase")]
        pub(crate) struct $name {
            $(pub(crate) $required: $required_type,)*
            $(
                $(#[$meta])*
                #[serde(default, skip_serializing_if = "crate::schema::is_default")]
                pub(crate) $field: $type,
            )*
        }
    };
}
use object;

object!(Root { asset: Asset }
    extensions_used: Vec<String>,
    extensions_required: Vec<String>,
    scene: Option<Int>,
    scenes: Vec<Scene>,
    nodes: Vec<Node>,
    meshes: Vec<Mesh>,
    materials: Vec<Material>,
    textures: Vec<Texture>,
    samplers: Vec<Sampler>,
    images: Vec<Image>,
    accessors: Vec<Accessor>,
    buffer_views: Vec<View>,
    buffers: Vec<Buffer>,
    animations: Vec<Unread>,
    skins: Vec<Unread>,
    cameras: Vec<Unread>,
    extras: Option<Json>,
    extensions: Extensions,
);

/// An object that is only counted.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Unread;

impl<'de> Deserialize<'de> for Unread {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        IgnoredAny::deserialize(deserializer).map(|_| Self)
    }
}

object!(Asset { version: String }
    generator: Option<String>,
    copyright: Option<String>,
    extras: Option<Json>,
);

object!(Scene {}
    name: Option<String>,
    nodes: Vec<Int>,
    extras: Option<Json>,
    extensions: Extensions,
);

object!(Node {}
    name: Option<String>,
    mesh: Option<Int>,
    matrix: Option<Box<[f64; 16]>>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
    children: Vec<Int>,
    extras: Option<Json>,
    extensions: Extensions,
);

object!(Instancing { attributes: BTreeMap<String, Int> });

object!(Mesh { primitives: Vec<Primitive> }
    name: Option<String>,
    extras: Option<Json>,
    extensions: Extensions,
);

object!(Primitive { attributes: BTreeMap<String, Int> }
    indices: Option<Int>,
    mode: Option<Int>,
    material: Option<Int>,
    targets: Vec<Unread>,
    extras: Option<Json>,
    extensions: Extensions,
);

object!(Image {}
    name: Option<String>,
    uri: Option<String>,
    mime_type: Option<String>,
    buffer_view: Option<Int>,
);

object!(Accessor { component_type: Int, count: Int, r#type: Shape }
    buffer_view: Option<Int>,
    byte_offset: Int,
    normalized: bool,
    min: Vec<f64>,
    max: Vec<f64>,
    sparse: Option<Box<Sparse>>,
);

object!(Sparse { count: Int, indices: SparsePart, values: SparsePart });

object!(SparsePart { buffer_view: Int } byte_offset: Int, component_type: Int);

object!(View { buffer: Int, byte_length: Int }
    byte_offset: Int,
    byte_stride: Option<Int>,
    target: Option<Int>,
    extensions: ViewExtensions,
);

object!(ViewExtensions {} #[serde(rename = "EXT_meshopt_compression")] meshopt: Option<Box<Meshopt>>);

object!(Meshopt { buffer: Int, byte_length: Int, byte_stride: Int, count: Int, mode: String }
    byte_offset: Int,
    filter: Option<String>,
);

object!(Buffer { byte_length: Int } uri: Option<String>, extensions: BufferExtensions);

object!(BufferExtensions {} #[serde(rename = "EXT_meshopt_compression")] meshopt: Option<Fallback>);

object!(Fallback {} fallback: bool);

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
    pub(crate) const VECTORS: [Self; 4] = [Self::Scalar, Self::Vec2, Self::Vec3, Self::Vec4];

    /// The number of components, unless it is a matrix.
    pub(crate) fn width(self) -> Option<usize> {
        Self::VECTORS.iter().position(|&vector| vector == self).map(|at| at + 1)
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
    pub(crate) fn from_code(code: Int) -> Option<Self> {
        let all = [Self::I8, Self::U8, Self::I16, Self::U16, Self::U32, Self::F32];
        all.into_iter().find(|&component| component as usize == code.0)
    }

    pub(crate) fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }
}
