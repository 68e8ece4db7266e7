//! Building a file.

mod nodes;
#[cfg(feature = "meshopt")]
mod quantize;
mod streams;
mod vertices;

use std::borrow::Cow;
use std::collections::HashMap;

use crate::container::Package;
use crate::schema::{self, Int};
use crate::writer::Contents;
use crate::{
    Error, Extensions, Image, ImageId, Json, Material, MaterialId, Mesh, MeshId, Primitive, Result,
    SceneId, Texture,
};
use streams::{Streams, Usage};
use vertices::StoredGeometry;

/// Extensions that a [`Builder`] may use. All are off by default, which any viewer can open.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Options {
    /// Write a node's [`instances`](crate::Node::instances) with `EXT_mesh_gpu_instancing`, instead
    /// of a child node each. Mirrored instances go in a batch of their own, under a mirrored node,
    /// as viewers choose the winding of triangles by the node. Instances are stored in single
    /// precision, about the middle of their batch.
    pub gpu_instancing: bool,
    /// Use `KHR_mesh_quantization` and `EXT_meshopt_compression`. Normals and tangents get 8 bits,
    /// and colours 16. A position moves along each axis by at most 1/65,536 of its geometry's size,
    /// and by at most 0.13 mm.
    #[cfg(feature = "meshopt")]
    pub compress: bool,
}

/// Builds a valid glTF file from parts, each of which is checked as it is added.
///
/// A part that is refused leaves the builder as it was. Slices are borrowed for `'data`.
#[derive(Clone, Debug)]
pub struct Builder<'data> {
    options: Options,
    root: schema::Root,
    streams: Streams<'data>,
    geometries: Vec<StoredGeometry>,
    materials: Vec<Material>,
    textures: HashMap<(ImageId, crate::Sampler), Int>,
}

impl Default for Builder<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'data> Builder<'data> {
    /// A builder of plain glTF, with one empty scene.
    pub fn new() -> Self {
        Self::with_options(Options::default())
    }

    /// A builder that uses the extensions that `options` turn on.
    pub fn with_options(options: Options) -> Self {
        let generator = Some(concat!("glb-builder ", env!("CARGO_PKG_VERSION")).to_owned());
        let root = schema::Root {
            asset: schema::Asset { version: "2.0".into(), generator, ..Default::default() },
            scene: Some(Int(0)),
            scenes: vec![schema::Scene::default()],
            ..Default::default()
        };
        let (streams, geometries, materials, textures) = Default::default();
        Self { options, root, streams, geometries, materials, textures }
    }

    /// Adds a PNG or JPEG file.
    ///
    /// # Errors
    /// If it is neither.
    pub fn add_image(&mut self, image: Image<'data>) -> Result<ImageId> {
        let media_type = image.media_type();
        let media_type =
            media_type.ok_or_else(|| refused("image", &image.name, "it is not a PNG or JPEG"))?;
        let buffer_view = Some(Int(self.add_buffer_view(image.bytes)?));
        let mime_type = Some(media_type.to_owned());
        self.root.images.push(schema::Image {
            name: image.name,
            uri: None,
            mime_type,
            buffer_view,
        });
        Ok(ImageId(self.root.images.len() - 1))
    }

    /// Adds a material, with its textures and their samplers.
    ///
    /// # Errors
    /// If a value is out of range, or an image is from another builder.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialId> {
        let refuse = |problem| refused("material", &material.name, problem);
        material.check_values().map_err(refuse)?;
        if material.textures().any(|texture| texture.image.0 >= self.root.images.len()) {
            return Err(refuse(FOREIGN_HANDLE));
        }
        let encoded = schema::Material::encode(&material, |texture| self.texture_index(texture));
        self.declare_all(&material.extensions);
        self.root.materials.push(encoded);
        self.materials.push(material);
        Ok(MaterialId(self.materials.len() - 1))
    }

    /// Adds a mesh. Each geometry must have the UVs and normals that its material's textures need.
    ///
    /// # Errors
    /// If it has no primitives, a geometry lacks what its material needs, or a handle is from
    /// another builder.
    pub fn add_mesh(&mut self, mesh: Mesh) -> Result<MeshId> {
        let Mesh { name, primitives, extras, extensions } = mesh;
        let primitives: Result<Vec<_>, String> =
            primitives.into_iter().map(|own| self.encode(own)).collect();
        let primitives = primitives.map_err(|problem| refused("mesh", &name, problem))?;
        if primitives.is_empty() {
            return Err(refused("mesh", &name, "it has no primitives"));
        }
        primitives.iter().for_each(|primitive| self.declare_all(&primitive.extensions));
        self.declare_all(&extensions);
        self.root.meshes.push(schema::Mesh { primitives, name, extras, extensions });
        Ok(MeshId(self.root.meshes.len() - 1))
    }

    /// The scene that viewers show, to which [`add_root`](Self::add_root) adds.
    pub fn default_scene(&self) -> SceneId {
        SceneId(0)
    }

    /// Sets the name, extras and extensions of the default scene.
    pub fn set_default_scene(&mut self, scene: crate::Scene) {
        let nodes = std::mem::take(&mut self.root.scenes[0].nodes);
        self.root.scenes[0] = self.encode_scene(scene, nodes);
    }

    /// Adds a further scene, for [`add_root_to`](Self::add_root_to).
    pub fn add_scene(&mut self, scene: crate::Scene) -> SceneId {
        let scene = self.encode_scene(scene, Vec::new());
        self.root.scenes.push(scene);
        SceneId(self.root.scenes.len() - 1)
    }

    /// Names the program that made the file, in place of this crate.
    pub fn set_generator(&mut self, generator: impl Into<String>) {
        self.root.asset.generator = Some(generator.into());
    }

    /// Sets the copyright notice.
    pub fn set_copyright(&mut self, copyright: impl Into<String>) {
        self.root.asset.copyright = Some(copyright.into());
    }

    /// Sets the application's own data on the file as a whole.
    pub fn set_extras(&mut self, extras: Json) {
        self.root.extras = Some(extras);
    }

    /// Sets an extension's data on the file as a whole. The builder does not check it.
    pub fn set_extension(&mut self, name: &str, data: Json) {
        self.use_extension(name);
        self.root.extensions.insert(name.to_owned(), data);
    }

    /// Lists an extension as used. The keys of `extensions` maps are listed without this.
    pub fn use_extension(&mut self, name: &str) {
        list_once(&mut self.root.extensions_used, name);
    }

    /// Lists an extension as one without which the file cannot be shown.
    pub fn require_extension(&mut self, name: &str) {
        self.use_extension(name);
        list_once(&mut self.root.extensions_required, name);
    }

    /// Stores bytes for an extension, and returns the index of their buffer view.
    ///
    /// # Errors
    /// If there are no bytes.
    pub fn add_buffer_view(&mut self, bytes: impl Into<Cow<'data, [u8]>>) -> Result<usize> {
        match bytes.into() {
            bytes if bytes.is_empty() => Err(refused("buffer view", &None, "it is empty")),
            bytes => Ok(self.streams.push(Usage::Alone, bytes).0.0),
        }
    }

    fn encode(&self, primitive: Primitive) -> Result<schema::Primitive, String> {
        let Primitive { geometry, material, extras, extensions } = primitive;
        let geometry = self.geometries.get(geometry.0).ok_or(FOREIGN_HANDLE)?;
        if let Some(material) = material {
            let material = self.materials.get(material.0).ok_or(FOREIGN_HANDLE)?;
            material.check_fits(geometry.uv_sets, geometry.has_normals)?;
        }
        let material = material.map(|id| Int(id.0));
        Ok(schema::Primitive { material, extras, extensions, ..geometry.primitive.clone() })
    }

    fn encode_scene(&mut self, scene: crate::Scene, nodes: Vec<Int>) -> schema::Scene {
        self.declare_all(&scene.extensions);
        schema::Scene {
            name: scene.name,
            nodes,
            extras: scene.extras,
            extensions: scene.extensions,
        }
    }

    fn texture_index(&mut self, texture: &Texture) -> Int {
        if texture.uv_transform.is_some() {
            self.use_extension(schema::TEXTURE_TRANSFORM);
        }
        let schema::Root { samplers, textures, .. } = &mut self.root;
        *self.textures.entry((texture.image, texture.sampler)).or_insert_with(|| {
            let sampler = schema::Sampler::encode(texture.sampler);
            let known = samplers.iter().position(|known| *known == sampler);
            let sampler = known.unwrap_or_else(|| {
                samplers.push(sampler);
                samplers.len() - 1
            });
            textures.push(schema::Texture {
                source: Some(Int(texture.image.0)),
                sampler: Some(Int(sampler)),
            });
            Int(textures.len() - 1)
        })
    }

    fn declare_all(&mut self, extensions: &Extensions) {
        extensions.keys().for_each(|name| self.use_extension(name));
    }
}

impl Contents for Builder<'_> {
    fn package(&self) -> Result<Package<'_>> {
        #[derive(serde::Serialize)]
        struct WithViews<'root> {
            #[serde(flatten)]
            root: &'root schema::Root,
            #[serde(rename = "bufferViews", skip_serializing_if = "Vec::is_empty")]
            views: Vec<schema::View>,
        }
        let (views, binary, further_buffers) = self.streams.lay_out()?;
        let json =
            serde_json::to_vec(&WithViews { root: &self.root, views }).map_err(Error::json)?;
        Ok(Package { json, binary, further_buffers })
    }
}

const FOREIGN_HANDLE: &str = "it has a handle from another builder";

fn refused(kind: &str, name: &Option<String>, problem: impl Into<String>) -> Error {
    let what =
        name.as_ref().map_or_else(|| format!("the {kind}"), |name| format!("{kind} {name:?}"));
    Error::Invalid { what, problem: problem.into() }
}

fn list_once(list: &mut Vec<String>, name: &str) {
    if !list.iter().any(|listed| listed == name) {
        list.push(name.to_owned());
    }
}
