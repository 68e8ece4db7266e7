//! Adding each material and image once, when it is first used.

use foldhash::HashMap;
use glb_builder as gltf;
use scene_core::{Geometry, ImageId, MaterialId, Scene, Texture, TextureRole, Topology};

use super::meshes::Target;
use crate::{Result, codes, material};

pub(crate) struct Materials<'scene> {
    core_only: bool,
    scene: &'scene Scene,
    /// By material, and by which of its textures the geometry can carry.
    known: HashMap<(MaterialId, Vec<bool>), gltf::MaterialId>,
    images: HashMap<ImageId, Option<gltf::ImageId>>,
}

impl<'scene> Materials<'scene> {
    pub(crate) fn new(scene: &'scene Scene, core_only: bool) -> Self {
        Self { core_only, scene, known: HashMap::default(), images: HashMap::default() }
    }

    pub(crate) fn add(
        &mut self,
        id: MaterialId,
        geometry: &Geometry,
        target: &mut Target<'_, 'scene>,
    ) -> Result<gltf::MaterialId> {
        let source = &self.scene[id];
        let has_normals = geometry.normals.is_some() && geometry.topology == Topology::Triangles;
        let fits = |texture: &Texture| {
            (texture.uv_set as usize) < geometry.uv_sets.len()
                && (has_normals || texture.role != TextureRole::Normal)
        };
        let key = (id, source.textures.iter().map(fits).collect::<Vec<_>>());
        if key.1.contains(&false) {
            target.report.record(codes::TEXTURE_UNFIT, target.place);
        }
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let converted = material::to_gltf(source, |texture| {
            fits(texture).then(|| self.image(texture.image, target)).flatten()
        })?;
        let added = target.builder.add_material(converted)?;
        self.known.insert(key, added);
        Ok(added)
    }

    fn image(&mut self, id: ImageId, target: &mut Target<'_, 'scene>) -> Option<gltf::ImageId> {
        let source = &self.scene[id];
        let added = *self.images.entry(id).or_insert_with(|| {
            let mut image = gltf::Image::new(&*source.bytes);
            image.name.clone_from(&source.name);
            let is_allowed = !self.core_only || image.media_type().is_some();
            is_allowed.then(|| target.builder.add_image(image).ok()).flatten()
        });
        if added.is_none() {
            target.report.record(codes::IMAGE_FORMAT, target.place);
        }
        added
    }
}
