//! A builder that adds to a document, for an editor.

use super::meshes::StoredMesh;
use super::vertices::StoredGeometry;
use super::{Builder, Offsets, Streams, refused};
use crate::id::Issuer;
use crate::material::MediaType;
use crate::schema::{self, Int};
use crate::{Document, GeometryId, Json, Material, MaterialId, MeshId, Result};

impl Builder<'_> {
    /// One that admits the document's handles, and numbers its own parts after the document's.
    pub(crate) fn continuing(document: &Document<'_>) -> Self {
        let root = &document.root;
        let geometries = document.sources.iter().map(|source| {
            let draco = source
                .draco
                .iter()
                .filter_map(|draco| Some((schema::DRACO.into(), Json::new(draco).ok()?)));
            let primitive = schema::Primitive {
                attributes: source.attributes.clone(),
                indices: source.indices,
                mode: source.mode,
                targets: source.targets.clone(),
                extensions: draco.collect(),
                ..Default::default()
            };
            StoredGeometry { primitive, ..Default::default() }
        });
        let meshes = document.meshes().map(|(_, mesh)| {
            let geometries: Vec<usize> =
                mesh.primitives.iter().map(|part| part.geometry.0).collect();
            let morph_targets =
                geometries.first().map_or(0, |&at| document.sources[at].targets.len());
            StoredMesh { geometries, morph_targets }
        });
        let textures = (0..root.textures.len()).rev().map(Int).filter_map(|index| {
            document.texture_at(index).map(|texture| ((texture.image, texture.sampler), index))
        });
        Self {
            issuer: Issuer::after(document.stamp),
            first: Offsets {
                accessors: root.accessors.len(),
                textures: root.textures.len(),
                samplers: root.samplers.len(),
            },
            streams: Streams::after(root.buffer_views.len()),
            geometries: geometries.collect(),
            images: (0..root.images.len())
                .map(|image| MediaType::of(document.data.image(image)))
                .collect(),
            materials: document.materials().map(|(_, material)| material.clone()).collect(),
            textures: textures.collect(),
            meshes: meshes.collect(),
            ..Self::new()
        }
    }

    /// Learns how the document's skins, animations and instances scale its meshes.
    #[cfg(feature = "meshopt")]
    pub(crate) fn note_motion_of(&mut self, document: &Document<'_>) {
        let skins = document.skins().map(|id| document.skin(id).unwrap_or_default());
        self.skins = skins.map(|skin| super::StoredSkin::new(&skin)).collect();
        for animation in document.animations().filter_map(|id| document.animation(id).ok()) {
            animation.channels.iter().for_each(|channel| self.note_scaling(channel));
        }
        for (id, node) in document.nodes() {
            let largest = node.instances.iter().map(crate::Transform::stretch).reduce(f64::max);
            self.scalings.instanced.extend(largest.map(|largest| (id.0, largest)));
        }
    }

    pub(crate) fn primitive_of(&self, geometry: GeometryId) -> &schema::Primitive {
        &self.geometries[geometry.0].primitive
    }

    pub(crate) fn copy_mesh(&mut self, mesh: usize) -> MeshId {
        self.meshes.push(self.meshes[mesh].clone());
        MeshId(self.meshes.len() - 1, self.issuer.issue())
    }

    /// The JSON of a material before and after a change. `users` are the meshes and primitives that have it.
    pub(crate) fn replace_material(
        &mut self,
        id: MaterialId,
        material: Material,
        users: &[(usize, usize)],
    ) -> Result<[schema::Material; 2]> {
        let old = self.materials[id.0].clone();
        for geometry in users
            .iter()
            .filter_map(|&(mesh, primitive)| self.meshes[mesh].geometries.get(primitive))
        {
            let attributes = &self.geometries[*geometry].primitive.attributes;
            // A fault that the file had already is not this change's.
            if old.needs().check(attributes).is_ok() {
                material
                    .needs()
                    .check(attributes)
                    .map_err(|problem| refused("material", &material.name, problem))?;
            }
        }
        let new = self.encode_material(&material)?;
        self.materials[id.0] = material;
        Ok([schema::Material::encode(&old, |texture| self.texture_index(texture)), new])
    }
}
