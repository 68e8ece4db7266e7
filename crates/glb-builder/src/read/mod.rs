//! Reading a file.

mod accessor;
mod data;
#[cfg(feature = "draco")]
mod draco;
mod elements;
mod geometry;
mod instances;
mod mend;
mod motion;
mod open;
mod size;
mod structure;
mod validate;

use std::collections::HashMap;
use std::ops::Index;

use crate::diagnostics::Rule;
use crate::extensions::TextureRef;
use crate::id::Stamp;
use crate::schema::{self, Int};
use crate::{
    Extensions, Handle, Image, ImageId, Json, Material, MaterialId, Mesh, MeshId, Node, NodeId,
    Result, Scene, SceneId, Texture, Warning,
};
pub(crate) use accessor::Reader;
use data::Data;
use geometry::Source;
use mend::Mends;

/// A `.glb` or `.gltf` file that has been read.
///
/// Opening sees to it that every reference leads somewhere and that the nodes form a tree, so the
/// document can be indexed with its own handles freely. Indexing goes by position alone, and may
/// panic with the handle of another; [`get`](Self::get) and [`check`](Self::check) refuse those.
/// Vertex data, animations and skins are decoded on demand.
///
/// ```
/// let file = br#"{"asset":{"version":"2.0"},"scenes":[{"nodes":[0]}],"nodes":[{"name":"pump"}]}"#;
/// let document = glb_builder::Document::from_bytes(file)?;
/// let names: Vec<_> = document.nodes().map(|(_, node)| node.name.as_deref()).collect();
/// assert_eq!(names, [Some("pump")]);
/// # Ok::<(), glb_builder::Error>(())
/// ```
#[derive(Debug)]
pub struct Document<'data> {
    pub(crate) stamp: Stamp,
    pub(crate) data: Data<'data>,
    /// What has not moved to the typed arrays below.
    pub(crate) root: schema::Root,
    pub(crate) mends: Mends,
    scenes: Vec<Scene>,
    roots: Vec<Vec<NodeId>>,
    nodes: Vec<Node>,
    children: Vec<Vec<NodeId>>,
    node_skins: HashMap<usize, Int>,
    node_cameras: HashMap<usize, Int>,
    lights: Vec<Json>,
    meshes: Vec<Mesh>,
    materials: Vec<Material>,
    pub(crate) sources: Vec<Source>,
    untyped: Vec<(&'static str, usize)>,
    warnings: Vec<Warning>,
}

macro_rules! array {
    ($($field:ident: $item:ident by $id:ident),*) => {$(
        impl Document<'_> {
            #[doc = concat!("Every [`", stringify!($item), "`] with its handle, in the file's order.")]
            pub fn $field(&self) -> impl ExactSizeIterator<Item = ($id, &$item)> {
                self.$field.iter().enumerate().map(|(index, item)| ($id(index, self.stamp), item))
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

impl Document<'_> {
    /// The handle again, if this document gave it out. Indexing with it then cannot fail.
    ///
    /// # Errors
    /// If it is from a builder or another document.
    pub fn check<H: Handle>(&self, handle: H) -> Result<H> {
        self.stamp.admit(handle.parts().1).map(|()| handle)
    }

    /// The scene, node, mesh or material that a handle stands for.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    pub fn get<H: Handle>(&self, handle: H) -> Result<&<Self as Index<H>>::Output>
    where
        Self: Index<H>,
    {
        Ok(&self[self.check(handle)?])
    }

    /// The scene that the file marks for showing, else its first.
    pub fn default_scene(&self) -> Option<SceneId> {
        (!self.scenes.is_empty())
            .then(|| SceneId(self.root.scene.unwrap_or_default().0, self.stamp))
    }

    /// The nodes at the top of a scene.
    pub fn roots(&self, scene: SceneId) -> &[NodeId] {
        &self.roots[scene.0]
    }

    /// A node's children, in order.
    pub fn children(&self, node: NodeId) -> &[NodeId] {
        &self.children[node.0]
    }

    /// The handle of every image.
    pub fn images(&self) -> impl ExactSizeIterator<Item = ImageId> + use<> {
        let stamp = self.stamp;
        (0..self.root.images.len()).map(move |index| ImageId(index, stamp))
    }

    /// An image's name and bytes. The bytes of one that could not be loaded are empty.
    pub fn image(&self, id: ImageId) -> Image<'_> {
        Image { name: self.root.images[id.0].name.clone(), bytes: self.data.image(id.0).into() }
    }

    /// The texture that an [extension](crate::extensions) refers to, if it exists and has an image.
    pub fn texture(&self, reference: &TextureRef) -> Option<Texture> {
        Some(reference.0.decode(self.texture_at(reference.0.index)?))
    }

    pub(crate) fn texture_at(&self, Int(index): Int) -> Option<Texture> {
        let texture = self.root.textures.get(index)?;
        let images =
            || texture.images().map(|image| image.0).filter(|&at| at < self.root.images.len());
        let image = images().find(|&at| !self.data.image(at).is_empty()).or(images().next())?;
        let sampler =
            texture.sampler.map(|at| self.root.samplers[at.0].decode()).unwrap_or_default();
        Some(Texture { sampler, ..Texture::new(ImageId(image, self.stamp)) })
    }

    /// Whether the file is a `.glb`.
    pub fn is_binary(&self) -> bool {
        crate::is_glb(self.data.file())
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

    /// Those of them that are not applied to the geometry, nodes and textures as they are read.
    /// Some still have [types](crate::extensions).
    pub fn unknown_extensions(&self) -> impl Iterator<Item = &str> {
        self.root
            .extensions_used
            .iter()
            .map(String::as_str)
            .filter(|name| !structure::is_applied(name))
    }

    /// What the file holds beyond still meshes in a tree, each with its count: `"animations"`,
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

    /// The exact numbers of an accessor of unsigned integers, for an extension.
    ///
    /// # Errors
    /// As for [`accessor`](Self::accessor), or if it holds other numbers.
    pub fn integer_accessor(&self, index: usize) -> Result<Vec<u32>> {
        let other =
            || Rule::FORMAT.broken(format!("/accessors/{index}"), "it holds no unsigned integers");
        Ok(self.reader(Int(index))?.integers(None).ok_or_else(other)?)
    }
}
