//! Reading a file.

mod accessor;
mod data;
mod geometry;
mod instances;
mod repack;
mod structure;
mod validate;

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::ops::Index;
use std::path::Path;

use crate::limits::within;
use crate::schema::{self, Int};
use crate::transform::NO_ROTATION;
use crate::{
    Error, Extensions, Folder, Geometry, GeometryId, Image, ImageId, Json, Limits, Material,
    MaterialId, Mesh, MeshId, NoFiles, Node, NodeId, Primitive, Resolver, Result, Scene, SceneId,
    Texture, Transform, Warning, WarningKind, container,
};
use data::Data;
use geometry::Source;

/// A `.glb` or `.gltf` file that has been read.
///
/// Opening checks that every reference leads somewhere and that the nodes form a tree, so the
/// document can be indexed with its own handles freely; those of another may panic.
/// Vertex data is decoded on demand.
#[derive(Debug)]
pub struct Document<'data> {
    data: Data<'data>,
    /// What has not moved to the typed arrays below.
    root: schema::Root,
    scenes: Vec<Scene>,
    roots: Vec<Vec<NodeId>>,
    nodes: Vec<Node>,
    children: Vec<Vec<NodeId>>,
    meshes: Vec<Mesh>,
    materials: Vec<Material>,
    sources: Vec<Source>,
    untyped: Vec<(&'static str, usize)>,
    warnings: Vec<Warning>,
}

macro_rules! array {
    ($($field:ident: $item:ident by $id:ident),*) => {$(
        impl Document<'_> {
            #[doc = concat!("Every [`", stringify!($item), "`] with its handle, in the file's order.")]
            pub fn $field(&self) -> impl ExactSizeIterator<Item = ($id, &$item)> {
                self.$field.iter().enumerate().map(|(index, item)| ($id(index), item))
            }
        }

        impl Index<$id> for Document<'_> {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }
    )*};
}

array!(scenes: Scene by SceneId, nodes: Node by NodeId, meshes: Mesh by MeshId, materials: Material by MaterialId);

impl Document<'static> {
    /// Reads a file, with the buffers and images that it names in its folder or below.
    ///
    /// # Errors
    /// If the file cannot be read, or as for [`Document::from_bytes_with_files`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Limits::default())
    }

    /// Like [`open`](Self::open), within `limits`.
    ///
    /// # Errors
    /// As for [`Document::open`].
    pub fn open_with(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let path = path.as_ref();
        let failed = Error::reading(path);
        let opened = File::open(path).map_err(failed)?;
        let size = opened.metadata().map_err(failed)?.len();
        within!(limits.max_bytes, size, "the size of the file")?;
        // A pipe or a device has no size, and may never end.
        let mut file = Vec::new();
        file.try_reserve_exact(size as usize).map_err(|error| failed(error.into()))?;
        opened.take(limits.max_bytes.saturating_add(1)).read_to_end(&mut file).map_err(failed)?;
        within!(limits.max_bytes, file.len() as u64, "the size of the file")?;
        Self::read(file.into(), limits, &Folder::beside(path))
    }
}

impl<'data> Document<'data> {
    /// Reads borrowed or owned bytes, without copying them. Files that they name are not opened.
    ///
    /// # Errors
    /// As for [`Document::from_bytes_with_files`].
    pub fn from_bytes(bytes: impl Into<Cow<'data, [u8]>>) -> Result<Self> {
        Self::from_bytes_with(bytes, &Limits::default())
    }

    /// Like [`from_bytes`](Self::from_bytes), within `limits`.
    ///
    /// # Errors
    /// As for [`Document::from_bytes_with_files`].
    pub fn from_bytes_with(bytes: impl Into<Cow<'data, [u8]>>, limits: &Limits) -> Result<Self> {
        Self::from_bytes_with_files(bytes, limits, &NoFiles)
    }

    /// Reads a file within `limits`, asking `files` for the buffers and images that it names.
    ///
    /// # Errors
    /// If the bytes are not glTF 2.0, are damaged, require an unknown extension or pass a limit, or
    /// a buffer cannot be loaded. A missing image is only a warning.
    pub fn from_bytes_with_files(
        bytes: impl Into<Cow<'data, [u8]>>,
        limits: &Limits,
        files: &dyn Resolver,
    ) -> Result<Self> {
        Self::read(bytes.into(), limits, files)
    }

    fn read(file: Cow<'data, [u8]>, limits: &Limits, resolver: &dyn Resolver) -> Result<Self> {
        let container::Unpacked { json, binary, faults } = container::unpack(&file)?;
        let braces = json.bytes().filter(|&byte| byte == b'{').count();
        within!(limits.max_items, braces as u64, "the number of JSON objects")?;
        let mut root = structure::parse(&json)?;
        structure::check(&root, limits)?;
        let fault = |fault: &str| Warning { kind: WarningKind::Container, message: fault.into() };
        let mut warnings: Vec<Warning> = faults.into_iter().map(fault).collect();
        let data = Data::load(file, binary, &root, limits, resolver, &mut warnings)?;

        let untyped = untyped_content(&root);
        let handles =
            |indices: Vec<Int>| indices.into_iter().map(|index| NodeId(index.0)).collect();
        let scenes = std::mem::take(&mut root.scenes).into_iter().map(|own| {
            (
                Scene { name: own.name, extras: own.extras, extensions: own.extensions },
                handles(own.nodes),
            )
        });
        let (scenes, roots) = scenes.unzip();
        let nodes = std::mem::take(&mut root.nodes).into_iter().map(|mut own| {
            let children = handles(std::mem::take(&mut own.children));
            (decode_node(own), children)
        });
        let (nodes, children) = nodes.unzip();
        let materials = std::mem::take(&mut root.materials).into_iter();
        let materials =
            materials.map(|own| own.decode(|index| decode_texture(&root, index))).collect();
        let (meshes, sources) = decode_meshes(std::mem::take(&mut root.meshes));

        let mut document = Self {
            data,
            root,
            scenes,
            roots,
            nodes,
            children,
            meshes,
            materials,
            sources,
            untyped,
            warnings,
        };
        document.check_decoded_size(limits)?;
        document.read_instances(limits)?;
        Ok(document)
    }

    /// The scene that the file marks for showing, else its first.
    pub fn default_scene(&self) -> Option<SceneId> {
        (!self.scenes.is_empty()).then(|| SceneId(self.root.scene.unwrap_or_default().0))
    }

    /// The nodes at the top of a scene.
    pub fn roots(&self, scene: SceneId) -> &[NodeId] {
        &self.roots[scene.0]
    }

    /// A node's children, in order.
    pub fn children(&self, node: NodeId) -> &[NodeId] {
        &self.children[node.0]
    }

    /// Decodes a geometry. Primitives that use the same accessors share one.
    ///
    /// Strips, fans and loops become lists. Where a primitive has fewer indices than vertices, as
    /// when many share one array, only the vertices that it uses are decoded, and renumbered.
    ///
    /// # Errors
    /// If its accessors or indices break a rule, so that it has no clear meaning.
    pub fn geometry(&self, id: GeometryId) -> Result<Geometry<'static>> {
        Ok(self.decode_geometry(&self.sources[id.0])?)
    }

    /// The handle of every image.
    pub fn images(&self) -> impl ExactSizeIterator<Item = ImageId> + use<> {
        (0..self.root.images.len()).map(ImageId)
    }

    /// An image's name and bytes. The bytes of one that could not be loaded are empty.
    pub fn image(&self, id: ImageId) -> Image<'_> {
        Image { name: self.root.images[id.0].name.clone(), bytes: self.data.image(id.0).into() }
    }

    /// The program that made the file.
    pub fn generator(&self) -> Option<&str> {
        self.root.asset.generator.as_deref()
    }

    /// The copyright notice.
    pub fn copyright(&self) -> Option<&str> {
        self.root.asset.copyright.as_deref()
    }

    /// The application's own data on the file as a whole.
    pub fn extras(&self) -> Option<&Json> {
        self.root.extras.as_ref()
    }

    /// The application's own data on the file's `asset`.
    pub fn asset_extras(&self) -> Option<&Json> {
        self.root.asset.extras.as_ref()
    }

    /// The data of extensions on the file as a whole.
    pub fn extensions(&self) -> &Extensions {
        &self.root.extensions
    }

    /// The extensions that the file uses.
    pub fn extensions_used(&self) -> &[String] {
        &self.root.extensions_used
    }

    /// Those of them that this crate does not interpret.
    pub fn unknown_extensions(&self) -> impl Iterator<Item = &str> {
        let is_known =
            |name: &str| structure::can_require(name) || name == schema::TEXTURE_TRANSFORM;
        self.root.extensions_used.iter().map(String::as_str).filter(move |name| !is_known(name))
    }

    /// What the file holds that this crate has no type for, each with its count: `"animations"`,
    /// `"skins"`, `"cameras"`, `"morph targets"` and `"instance attributes"`. Saving keeps them.
    pub fn untyped_content(&self) -> impl Iterator<Item = (&'static str, usize)> {
        self.untyped.iter().copied().filter(|&(_, count)| count > 0)
    }

    /// What was tolerated while reading.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The bytes of a buffer view, decompressed, for an extension.
    pub fn buffer_view(&self, index: usize) -> Option<&[u8]> {
        (index < self.root.buffer_views.len()).then(|| self.data.view(index))
    }

    /// The numbers of a scalar or vector accessor as floats, for an extension.
    ///
    /// # Errors
    /// If there is no such accessor, or it cannot be decoded.
    pub fn accessor(&self, index: usize) -> Result<Vec<f32>> {
        Ok(self.reader(Int(index))?.floats(None))
    }
}

fn untyped_content(root: &schema::Root) -> Vec<(&'static str, usize)> {
    let primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
    vec![
        ("animations", root.animations.len()),
        ("skins", root.skins.len()),
        ("cameras", root.cameras.len()),
        ("morph targets", primitives.map(|primitive| primitive.targets.len()).sum()),
    ]
}

fn decode_node(node: schema::Node) -> Node {
    let parts = Transform::Trs {
        translation: node.translation.unwrap_or_default(),
        rotation: node.rotation.unwrap_or(NO_ROTATION),
        scale: node.scale.unwrap_or([1.0; 3]),
    };
    Node {
        name: node.name,
        transform: node.matrix.map_or(parts, |matrix| Transform::Matrix(*matrix)),
        mesh: node.mesh.map(|mesh| MeshId(mesh.0)),
        instances: Vec::new(),
        extras: node.extras,
        extensions: node.extensions,
    }
}

fn decode_texture(root: &schema::Root, index: Int) -> Option<Texture> {
    let texture = &root.textures[index.0];
    let sampler =
        texture.sampler.map(|sampler| root.samplers[sampler.0].decode()).unwrap_or_default();
    Some(Texture { sampler, ..Texture::new(ImageId(texture.source?.0)) })
}

fn decode_meshes(meshes: Vec<schema::Mesh>) -> (Vec<Mesh>, Vec<Source>) {
    let mut known: HashMap<_, GeometryId> = HashMap::new();
    let mut sources = Vec::new();
    let mut decoded = Vec::with_capacity(meshes.len());
    for (mesh_index, schema::Mesh { primitives, name, extras, extensions }) in
        meshes.into_iter().enumerate()
    {
        let primitives = primitives.into_iter().enumerate().map(|(index, own)| {
            let key = (own.attributes, own.indices, own.mode.map_or(4, |mode| mode.0));
            let geometry = *known.entry(key).or_insert_with_key(|(attributes, indices, mode)| {
                let (attributes, first_use) = (attributes.clone(), (mesh_index, index));
                sources.push(Source { attributes, indices: *indices, mode: *mode, first_use });
                GeometryId(sources.len() - 1)
            });
            let material = own.material.map(|material| MaterialId(material.0));
            Primitive { geometry, material, extras: own.extras, extensions: own.extensions }
        });
        decoded.push(Mesh { name, primitives: primitives.collect(), extras, extensions });
    }
    (decoded, sources)
}

impl Error {
    fn all_of(violations: Vec<crate::Violation>) -> Result<()> {
        if violations.is_empty() { Ok(()) } else { Err(Self::Violations(violations)) }
    }
}
