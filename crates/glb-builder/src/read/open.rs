//! Opening a file: parsing, mending, and moving its parts into their public types.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::data::Data;
use super::geometry::Source;
use super::mend::Mends;
use super::{Document, structure};
use crate::id::Stamp;
use crate::limits::within;
use crate::schema::{self, Int, Mode};
use crate::{
    Error, Folder, GeometryId, Limits, MaterialId, Mesh, MeshId, NoFiles, Node, NodeId, Primitive,
    Resolver, Result, Scene, Warning, WarningKind, container,
};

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
    /// If the bytes are not glTF 2.0, are damaged, need an unknown extension for their geometry or
    /// pass a limit, or a buffer cannot be loaded. A missing image or a small flaw is only a
    /// [warning](Self::warnings).
    pub fn from_bytes_with_files(
        bytes: impl Into<Cow<'data, [u8]>>,
        limits: &Limits,
        files: &dyn Resolver,
    ) -> Result<Self> {
        Self::read(bytes.into(), limits, files)
    }

    fn read(file: Cow<'data, [u8]>, limits: &Limits, resolver: &dyn Resolver) -> Result<Self> {
        let container::Unpacked { json, binary, faults } = container::unpack(&file)?;
        if json.len() as u64 > limits.max_items {
            let braces = json.bytes().filter(|&byte| byte == b'{').count();
            within!(limits.max_items, braces as u64, "the number of JSON objects")?;
        }
        let fault = |fault: &str| Warning { kind: WarningKind::Container, message: fault.into() };
        let mut warnings: Vec<Warning> = faults.into_iter().map(fault).collect();
        let mut mends = Mends::default();
        let mut root = mends.parse(&json, limits)?;
        structure::check_version(&root.asset.version)?;
        for name in structure::check_required(&root, &mends, &json)? {
            let message = format!("the file requires the extension {name:?}, which is not applied");
            warnings.push(Warning { kind: WarningKind::UnknownExtension, message });
        }
        mends.mend_references(&mut root)?;
        mends.mend_tree(&mut root, limits)?;
        let data =
            Data::load(file, binary, &mut root, limits, resolver, &mut mends, &mut warnings)?;
        warnings.extend(mends.flaws.iter().map(|(kind, flaw)| Warning::of(*kind, flaw)));

        let lights = root.extensions.get(schema::LIGHTS).and_then(|data| data.parse().ok());
        let mut document = Self {
            stamp: Stamp::new(),
            untyped: untyped_content(&root),
            lights: lights.map_or_else(Vec::new, |schema::Lights { lights }| lights),
            data,
            root,
            mends,
            warnings,
            scenes: Vec::new(),
            roots: Vec::new(),
            nodes: Vec::new(),
            children: Vec::new(),
            node_skins: HashMap::new(),
            node_cameras: HashMap::new(),
            meshes: Vec::new(),
            materials: Vec::new(),
            sources: Vec::new(),
        };
        document.take_nodes();
        document.take_meshes();
        let materials = std::mem::take(&mut document.root.materials).into_iter();
        document.materials =
            materials.map(|material| material.decode(|index| document.texture_at(index))).collect();
        document.check_decoded_size(limits)?;
        document.read_instances(limits)?;
        Ok(document)
    }

    fn take_nodes(&mut self) {
        let stamp = self.stamp;
        let handles =
            |indices: Vec<Int>| indices.into_iter().map(|index| NodeId(index.0, stamp)).collect();
        for schema::Scene { name, nodes, extensions, extras } in
            std::mem::take(&mut self.root.scenes)
        {
            self.scenes.push(Scene { name, extras, extensions });
            self.roots.push(handles(nodes));
        }
        self.nodes.reserve_exact(self.root.nodes.len());
        for (index, node) in std::mem::take(&mut self.root.nodes).into_iter().enumerate() {
            let transform = node.transform();
            let schema::Node {
                name,
                mesh,
                children,
                camera,
                skin,
                weights,
                extensions,
                extras,
                ..
            } = node;
            let mesh = mesh.map(|mesh| MeshId(mesh.0, stamp));
            self.nodes.push(Node {
                name,
                transform,
                mesh,
                extras,
                extensions,
                weights,
                ..Node::default()
            });
            self.children.push(handles(children));
            self.node_skins.extend(skin.map(|skin| (index, skin)));
            self.node_cameras.extend(camera.map(|camera| (index, camera)));
        }
    }

    fn take_meshes(&mut self) {
        let mut known: HashMap<_, usize> = HashMap::new();
        for (index, mesh) in std::mem::take(&mut self.root.meshes).into_iter().enumerate() {
            let schema::Mesh { primitives, name, weights, extras, extensions } = mesh;
            let primitives = primitives.into_iter().enumerate().map(|(number, primitive)| {
                let draco = primitive.extensions.get(schema::DRACO);
                let draco = draco.filter(|_| !structure::has_positions(&self.root, &primitive));
                let draco: Option<schema::Draco> = draco.map(|data| {
                    data.parse().unwrap_or(schema::Draco {
                        buffer_view: Int(usize::MAX),
                        ..Default::default()
                    })
                });
                let schema::Primitive {
                    attributes,
                    indices,
                    mode,
                    material,
                    targets,
                    extensions,
                    extras,
                } = primitive;
                let mode = mode.filter(|mode| mode.0 != Mode::Triangles as usize);
                let key = (
                    attributes,
                    indices,
                    mode,
                    targets,
                    draco.as_ref().map(|found| found.buffer_view),
                );
                let geometry =
                    *known.entry(key).or_insert_with_key(|(attributes, _, _, targets, _)| {
                        let (attributes, targets) = (attributes.clone(), targets.clone());
                        self.sources.push(Source {
                            attributes,
                            indices,
                            mode,
                            targets,
                            draco,
                            first_use: (index, number),
                        });
                        self.sources.len() - 1
                    });
                let material = material.map(|material| MaterialId(material.0, self.stamp));
                Primitive {
                    geometry: GeometryId(geometry, self.stamp),
                    material,
                    extras,
                    extensions,
                }
            });
            let primitives = primitives.collect();
            self.meshes.push(Mesh { name, primitives, extras, extensions, weights });
        }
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
