//! Building a file.

mod accessors;
mod columns;
mod continuing;
mod features;
mod materials;
mod meshes;
mod motion;
mod node_list;
mod nodes;
#[cfg(feature = "meshopt")]
pub(crate) mod quantize;
mod streams;
#[cfg(feature = "meshopt")]
mod stretch;
mod vertices;

use std::borrow::Cow;
use std::collections::HashMap;

use crate::container::{Binary, Package};
use crate::id::{Issuer, Stamp};
use crate::material::MediaType;
use crate::schema::{self, Int};
use crate::writer::Contents;
use crate::{Error, Extensions, ImageId, Json, Material, Result, SceneId};
pub(crate) use accessors::describe;
pub(crate) use columns::Column;
use meshes::StoredMesh;
use motion::StoredSkin;
pub(crate) use node_list::NodeList;
pub(crate) use nodes::placed;
pub(crate) use streams::{Streams, Usage};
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
    /// precision about the middle of their batch, so those over 2 km apart get separate batches.
    pub gpu_instancing: bool,
    /// Use `KHR_mesh_quantization` and `EXT_meshopt_compression`. Normals and tangents get 8 bits,
    /// and colours 16. A position moves along each axis by at most 1/65,536 of its geometry's size,
    /// and by at most 0.13 mm in the world, however nodes, skins and animations scale it.
    #[cfg(feature = "meshopt")]
    pub compress: bool,
}

/// Builds a valid glTF file from parts, each of which is checked as it is added.
///
/// A part that is refused leaves the builder as it was. Slices are borrowed for `'data`.
///
/// ```
/// use glb_builder::{Builder, Geometry, Mesh, Node};
///
/// let mut gltf = Builder::new();
/// let line = gltf.add_geometry(Geometry::lines(&[[0.0; 3], [0.0, 2.0, 0.0]]))?;
/// let mesh = gltf.add_mesh(Mesh::new().with_primitive(line, None))?;
/// gltf.add_root(Node::named("pole").with_mesh(mesh))?;
/// assert!(gltf.to_bytes()?.starts_with(b"glTF"));
/// # Ok::<(), glb_builder::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder<'data> {
    options: Options,
    issuer: Issuer,
    /// All of the JSON but the nodes, the accessors, the views and the file's own extensions.
    pub(crate) root: schema::Root,
    /// How many elements come before this builder's own, if it adds to a file.
    first: Offsets,
    accessors: Vec<schema::Accessor>,
    extensions: Extensions,
    metadata: crate::features::schema::Metadata,
    lights: Vec<Json>,
    variants: Vec<schema::Variant>,
    streams: Streams<'data>,
    geometries: Vec<StoredGeometry<'data>>,
    images: Vec<Option<MediaType>>,
    materials: Vec<Material>,
    textures: HashMap<(ImageId, crate::Sampler), Int>,
    meshes: Vec<StoredMesh>,
    nodes: NodeList,
    skins: Vec<StoredSkin>,
    /// By node, the most that an animation or one of its GPU instances scales.
    scalings: Scalings,
}

#[derive(Clone, Debug, Default)]
struct Offsets {
    accessors: usize,
    textures: usize,
    samplers: usize,
}

#[derive(Clone, Debug, Default)]
struct Scalings {
    animated: HashMap<usize, f64>,
    instanced: HashMap<usize, f64>,
}

impl Default for Builder<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder<'_> {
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
        Self {
            options,
            issuer: Issuer::after(Stamp::new()),
            root,
            first: Offsets::default(),
            accessors: Vec::new(),
            extensions: Extensions::new(),
            metadata: Default::default(),
            lights: Vec::new(),
            variants: Vec::new(),
            streams: Streams::default(),
            geometries: Vec::new(),
            images: Vec::new(),
            materials: Vec::new(),
            textures: HashMap::new(),
            meshes: Vec::new(),
            nodes: NodeList::default(),
            skins: Vec::new(),
            scalings: Scalings::default(),
        }
    }

    /// The scene that viewers show, to which [`add_root`](Self::add_root) adds.
    pub fn default_scene(&self) -> SceneId {
        SceneId(0, self.issuer.first())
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
        SceneId(self.root.scenes.len() - 1, self.issuer.issue())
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
        self.extensions.insert(name.to_owned(), data);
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

    fn encode_scene(&mut self, scene: crate::Scene, nodes: Vec<Int>) -> schema::Scene {
        self.declare_all(&scene.extensions);
        let crate::Scene { name, extras, extensions } = scene;
        schema::Scene { name, nodes, extras, extensions }
    }

    fn declare_all(&mut self, extensions: &Extensions) {
        extensions.keys().for_each(|name| self.use_extension(name));
    }

    /// Why a handle with this stamp is refused. One that is admitted is in range.
    pub(crate) fn admit(&self, stamp: Stamp) -> Result<(), &'static str> {
        if self.issuer.admits(stamp) { Ok(()) } else { Err("it has a handle from another builder") }
    }

    /// Appends the builder's data to `binary`, and describes it. Compressed views decode into the
    /// buffer `stand_in`.
    pub(crate) fn lay_out<'all>(
        &'all self,
        #[cfg_attr(not(feature = "meshopt"), expect(unused_variables))] nodes: &[schema::Node],
        binary: &mut Binary<'all>,
        stand_in: usize,
    ) -> Stored<'all> {
        let mut stored = Stored { accessors: Cow::from(&self.accessors), ..Stored::default() };
        self.streams.lay_out(binary, stand_in, &mut stored);
        #[cfg(feature = "meshopt")]
        if self.options.compress {
            let positions = self.round_positions(nodes, stored.accessors.to_mut());
            positions.lay_out_owned(binary, stand_in, &mut stored);
        }
        stored
    }

    fn file_extensions(&self) -> Result<Extensions> {
        let mut extensions = self.extensions.clone();
        if !self.lights.is_empty() {
            let lights = schema::Lights { lights: self.lights.clone() };
            extensions.insert(schema::LIGHTS.into(), Json::new(&lights)?);
        }
        if !self.variants.is_empty() {
            let variants = schema::Variants { variants: self.variants.clone() };
            extensions.insert(schema::VARIANTS.into(), Json::new(&variants)?);
        }
        Ok(extensions)
    }
}

/// What describes a builder's binary data.
#[derive(Default)]
pub(crate) struct Stored<'builder> {
    pub(crate) accessors: Cow<'builder, [schema::Accessor]>,
    pub(crate) views: Vec<schema::View>,
    /// The bytes that the compressed views decode to.
    pub(crate) decoded: usize,
}

impl Stored<'_> {
    /// The empty buffer that compressed views decode into, if there are any.
    pub(crate) fn stand_in(&self) -> Option<schema::Buffer> {
        let mut buffer = schema::Buffer { byte_length: Int(self.decoded), ..Default::default() };
        buffer.extensions.meshopt = Some(schema::Fallback { fallback: true });
        (self.decoded > 0).then_some(buffer)
    }
}

impl Contents for Builder<'_> {
    fn package(&self) -> Result<Package<'_>> {
        #[derive(serde::Serialize)]
        #[serde(rename_all = "camelCase")]
        struct File<'parts> {
            #[serde(flatten)]
            root: &'parts schema::Root,
            #[serde(skip_serializing_if = "<[_]>::is_empty")]
            accessors: &'parts [schema::Accessor],
            #[serde(skip_serializing_if = "Extensions::is_empty")]
            extensions: Extensions,
            #[serde(skip_serializing_if = "<[_]>::is_empty")]
            buffer_views: &'parts [schema::View],
        }
        let mut binary = Binary::default();
        #[cfg(feature = "meshopt")]
        let is_rounded = self.options.compress;
        #[cfg(not(feature = "meshopt"))]
        let is_rounded = false;
        let outlines = if is_rounded { self.nodes.outlines()? } else { Vec::new() };
        let stored = self.lay_out(&outlines, &mut binary, 1);
        let file = File {
            root: &self.root,
            accessors: &stored.accessors,
            extensions: self.file_extensions()?,
            buffer_views: &stored.views,
        };
        let json = serde_json::to_vec(&file).map_err(Error::json)?;
        let further_buffers = stored.stand_in().iter().map(Json::new).collect::<Result<_>>()?;
        Ok(Package { json, nodes: Some(&self.nodes), binary, buffer_notes: None, further_buffers })
    }
}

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
