//! The JSON of a glTF file, field for field.
//!
//! These are our own types because `gltf-json` holds node transforms as `f32`, which loses half a
//! metre at map coordinates.

mod codes;
mod field;
mod material;
mod motion;

use std::collections::BTreeMap;

use crate::{Extensions, Json};
pub(crate) use codes::*;
pub(crate) use field::{Int, is_default, not_null, object};
pub(crate) use material::{Material, Sampler, Texture, TextureInfo};
pub(crate) use motion::*;

/// Accessors by the name of what they hold.
pub(crate) type Attributes = BTreeMap<String, Int>;

// Animations, skins and cameras are parsed on demand, so that a flaw in one costs nothing else.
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
    animations: Vec<Json>,
    skins: Vec<Json>,
    cameras: Vec<Json>,
    extensions: Extensions;
    extras
);

object!(Asset { version: String } generator: Option<String>, copyright: Option<String>; extras);

object!(Scene {} name: Option<String>, nodes: Vec<Int>, extensions: Extensions; extras);

object!(Node {}
    name: Option<String>,
    mesh: Option<Int>,
    matrix: Option<Box<[f64; 16]>>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
    children: Vec<Int>,
    camera: Option<Int>,
    skin: Option<Int>,
    weights: Vec<f32>,
    extensions: Extensions;
    extras
);

object!(Instancing { attributes: Attributes });

object!(Mesh { primitives: Vec<Primitive> }
    name: Option<String>,
    weights: Vec<f32>,
    extensions: Extensions;
    extras
);

object!(Primitive { attributes: Attributes }
    indices: Option<Int>,
    mode: Option<Int>,
    material: Option<Int>,
    targets: Vec<Attributes>,
    extensions: Extensions;
    extras
);

object!(Draco { buffer_view: Int, attributes: Attributes });

object!(Variants { variants: Vec<Variant> });

object!(Variant { name: String });

object!(Mappings { mappings: Vec<Mapping> });

object!(Mapping { material: Int, variants: Vec<Int> });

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

object!(ViewExtensions {}
    #[serde(rename = "EXT_meshopt_compression")]
    meshopt: Option<Box<Meshopt>>,
    #[serde(rename = "KHR_meshopt_compression")]
    khr_meshopt: Option<Box<Meshopt>>,
);

object!(Meshopt { buffer: Int, byte_length: Int, byte_stride: Int, count: Int, mode: String }
    byte_offset: Int,
    filter: Option<String>,
);

object!(Buffer { byte_length: Int } uri: Option<String>, extensions: BufferExtensions);

object!(BufferExtensions {}
    #[serde(rename = "EXT_meshopt_compression")]
    meshopt: Option<Fallback>,
    #[serde(rename = "KHR_meshopt_compression")]
    khr_meshopt: Option<Fallback>,
);

object!(Fallback {} fallback: bool);

impl View {
    /// How it is compressed, with the name of the extension that says so.
    pub(crate) fn packing(&self) -> Option<(&'static str, &Meshopt)> {
        let ViewExtensions { meshopt, khr_meshopt } = &self.extensions;
        [(KHR_MESHOPT, khr_meshopt), (MESHOPT, meshopt)]
            .into_iter()
            .find_map(|(name, packing)| Some((name, packing.as_deref()?)))
    }
}

impl Buffer {
    /// The extension for which it only holds what compressed views decode to.
    pub(crate) fn stands_in_for(&self) -> Option<&'static str> {
        let BufferExtensions { meshopt, khr_meshopt } = &self.extensions;
        [(KHR_MESHOPT, khr_meshopt), (MESHOPT, meshopt)]
            .into_iter()
            .find_map(|(name, mark)| mark.as_ref()?.fallback.then_some(name))
    }
}

impl Node {
    pub(crate) fn transform(&self) -> crate::Transform {
        let parts = crate::Transform::Trs {
            translation: self.translation.unwrap_or_default(),
            rotation: self.rotation.unwrap_or(crate::transform::NO_ROTATION),
            scale: self.scale.unwrap_or([1.0; 3]),
        };
        self.matrix.as_deref().map_or(parts, |matrix| crate::Transform::Matrix(*matrix))
    }
}
