//! Adding each geometry, material, image and mesh once, when it is first used.

use std::borrow::Cow;

use foldhash::HashMap;
use glb_builder::{self as gltf, Builder};
use scene_core::{
    Aspect, Geometry, GeometryId, ImageId, Layout, MaterialId, Mesh, NodeId, Report, Scene,
    Texture, TextureRole, Topology,
};

use crate::{Result, material};

/// The crease angle of normals that replace broken ones, in radians.
const CREASE_ANGLE: f64 = 0.5;

pub(super) struct Meshes<'scene, 'layout> {
    scene: &'scene Scene,
    layout: &'layout Layout<'scene>,
    geometries: Vec<Option<gltf::GeometryId>>,
    /// By material, and by which of its textures the geometry can carry.
    materials: HashMap<(MaterialId, Vec<bool>), gltf::MaterialId>,
    images: HashMap<ImageId, Option<gltf::ImageId>>,
    meshes: HashMap<Vec<(GeometryId, Option<MaterialId>)>, gltf::MeshId>,
}

impl<'scene, 'layout> Meshes<'scene, 'layout> {
    pub(super) fn new(scene: &'scene Scene, layout: &'layout Layout<'scene>) -> Self {
        let (materials, images, meshes) = Default::default();
        Self {
            scene,
            layout,
            geometries: vec![None; layout.geometry_count()],
            materials,
            images,
            meshes,
        }
    }

    /// The glTF mesh that draws `group`, unless that draws nothing.
    pub(super) fn add(
        &mut self,
        group: &[Mesh],
        node: NodeId,
        builder: &mut Builder<'scene>,
        report: &mut Report,
    ) -> Result<Option<gltf::MeshId>> {
        let drawn = group.iter().filter(|mesh| !self.layout.geometry(mesh.geometry).is_empty());
        let key: Vec<_> = drawn.map(|mesh| (mesh.geometry, mesh.material)).collect();
        if key.is_empty() || self.meshes.contains_key(&key) {
            return Ok(self.meshes.get(&key).copied());
        }
        let mut target = Target { builder, report, place: self.scene[node].label() };
        let mut mesh = gltf::Mesh::new();
        mesh.name.clone_from(&self.layout.geometry(key[0].0).name);
        for &(geometry, material) in &key {
            let material =
                material.map(|own| self.material(own, geometry, &mut target)).transpose()?;
            mesh = mesh.with_primitive(self.geometry(geometry, &mut target)?, material);
        }
        let added = builder.add_mesh(mesh)?;
        self.meshes.insert(key, added);
        Ok(Some(added))
    }

    fn geometry(
        &mut self,
        id: GeometryId,
        target: &mut Target<'_, 'scene>,
    ) -> Result<gltf::GeometryId> {
        if let Some(known) = self.geometries[id.index()] {
            return Ok(known);
        }
        let source = self.layout.geometry(id);
        let is_baked = id.index() >= self.scene.geometries().len();
        let data = if is_baked { owned(source.clone()) } else { borrowed(&self.scene[id]) };
        // The scene has been checked, so only its normals and colours can break a rule of glTF.
        let added = target.builder.add_geometry(data).or_else(|_| {
            let message = "normals that were not of unit length, or colours outside 0 to 1";
            target.report.repaired(Aspect::VertexData, message, target.place);
            target.builder.add_geometry(owned(repaired(source)))
        })?;
        Ok(*self.geometries[id.index()].insert(added))
    }

    fn material(
        &mut self,
        id: MaterialId,
        geometry: GeometryId,
        target: &mut Target<'_, 'scene>,
    ) -> Result<gltf::MaterialId> {
        let (source, geometry) = (&self.scene[id], self.layout.geometry(geometry));
        let has_normals = geometry.normals.is_some() && geometry.topology == Topology::Triangles;
        let fits = |texture: &Texture| {
            (texture.uv_set as usize) < geometry.uv_sets.len()
                && (has_normals || texture.role != TextureRole::Normal)
        };
        let key = (id, source.textures.iter().map(fits).collect::<Vec<_>>());
        if key.1.contains(&false) {
            let message = "a texture on a shape that lacks the UVs or normals for it";
            target.report.dropped(Aspect::Texture, message, target.place);
        }
        if let Some(&known) = self.materials.get(&key) {
            return Ok(known);
        }
        let converted = material::to_gltf(source, |texture| {
            fits(texture).then(|| self.image(texture.image, target)).flatten()
        });
        let added = target.builder.add_material(converted)?;
        self.materials.insert(key, added);
        Ok(added)
    }

    fn image(&mut self, id: ImageId, target: &mut Target<'_, 'scene>) -> Option<gltf::ImageId> {
        let source = &self.scene[id];
        let added = *self.images.entry(id).or_insert_with(|| {
            let mut image = gltf::Image::new(&*source.bytes);
            image.name.clone_from(&source.name);
            target.builder.add_image(image).ok()
        });
        if added.is_none() {
            target.report.dropped(
                Aspect::Texture,
                "a texture that is not a PNG or JPEG",
                target.place,
            );
        }
        added
    }
}

/// Where parts and findings go, and the node that is being written.
struct Target<'work, 'scene> {
    builder: &'work mut Builder<'scene>,
    report: &'work mut Report,
    place: &'scene str,
}

fn with_topology(topology: Topology, positions: Cow<'_, [[f32; 3]]>) -> gltf::Geometry<'_> {
    match topology {
        Topology::Triangles => gltf::Geometry::triangles(positions),
        Topology::Lines => gltf::Geometry::lines(positions),
        Topology::Points => gltf::Geometry::points(positions),
    }
}

fn borrowed(source: &Geometry) -> gltf::Geometry<'_> {
    let mut geometry =
        with_topology(source.topology, Cow::from(&source.positions)).with_indices(&source.indices);
    geometry.normals = source.normals.as_ref().map(Cow::from);
    geometry.uv_sets = source.uv_sets.iter().map(Cow::from).collect();
    geometry.colors = source.colors.as_ref().map(Cow::from);
    geometry
}

fn owned(source: Geometry) -> gltf::Geometry<'static> {
    let mut geometry =
        with_topology(source.topology, source.positions.into()).with_indices(source.indices);
    geometry.normals = source.normals.map(Cow::from);
    geometry.uv_sets = source.uv_sets.into_iter().map(Cow::from).collect();
    geometry.colors = source.colors.map(Cow::from);
    geometry
}

fn repaired(source: &Geometry) -> Geometry {
    let mut geometry = source.clone();
    for part in geometry.colors.iter_mut().flatten().flatten() {
        *part = part.clamp(0.0, 1.0);
    }
    geometry.repair_normals(CREASE_ANGLE);
    geometry
}
