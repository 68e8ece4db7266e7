//! Adding each geometry, material, image and mesh once, when it is first used.

use std::borrow::Cow;

use foldhash::HashMap;
use glb_builder::{self as gltf, Builder};
use scene_core::{GeometryId, Layout, MaterialId, Mesh, NodeId, Report, Scene};

use super::materials::Materials;
use super::vertices;
use crate::read::MESH_NAME;
use crate::{Result, WriteOptions, codes, material};

/// What a glTF mesh draws, and the name that its node gives it.
type MeshKey<'scene> = (Vec<(GeometryId, Option<MaterialId>)>, Option<&'scene str>);

pub(crate) struct Meshes<'scene, 'layout> {
    core_only: bool,
    gltf_default: scene_core::Material,
    scene: &'scene Scene,
    layout: &'layout Layout<'scene>,
    geometries: Vec<Option<gltf::GeometryId>>,
    materials: Materials<'scene>,
    meshes: HashMap<MeshKey<'scene>, gltf::MeshId>,
}

impl<'scene, 'layout> Meshes<'scene, 'layout> {
    pub(crate) fn new(
        scene: &'scene Scene,
        layout: &'layout Layout<'scene>,
        options: &WriteOptions,
    ) -> Self {
        Self {
            core_only: options.core_only,
            gltf_default: material::gltf_default(),
            scene,
            layout,
            geometries: vec![None; layout.geometry_count()],
            materials: Materials::new(scene, options.core_only),
            meshes: HashMap::default(),
        }
    }

    /// The glTF mesh that draws `group`, unless that draws nothing.
    pub(crate) fn add(
        &mut self,
        group: &[Mesh],
        node: NodeId,
        builder: &mut Builder<'scene>,
        report: &mut Report,
    ) -> Result<Option<gltf::MeshId>> {
        let drawn = group.iter().filter(|mesh| !self.layout.geometry(mesh.geometry).is_empty());
        let name =
            self.scene[node].property(MESH_NAME.0, MESH_NAME.1).and_then(|name| name.as_str());
        let key: MeshKey<'scene> =
            (drawn.map(|mesh| (mesh.geometry, mesh.material)).collect(), name);
        let Some(&(first, _)) = key.0.first() else { return Ok(None) };
        if let Some(&known) = self.meshes.get(&key) {
            return Ok(Some(known));
        }
        let mut target = Target { builder, report, place: self.scene[node].label() };
        let first_name = &self.layout.geometry(first).name;
        if key.0.iter().any(|&(geometry, _)| self.layout.geometry(geometry).name != *first_name) {
            target.report.record(codes::SHAPE_NAMES, target.place);
        }
        let mut mesh = gltf::Mesh::new();
        mesh.name = name.or(first_name.as_deref()).map(str::to_owned);
        for &(geometry, material) in &key.0 {
            let material =
                material.filter(|&id| self.core_only || self.scene[id] != self.gltf_default);
            let material = material
                .map(|id| self.materials.add(id, self.layout.geometry(geometry), &mut target))
                .transpose()?;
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
        let data =
            if is_baked { Cow::Owned(source.clone()) } else { Cow::Borrowed(&self.scene[id]) };
        let data = vertices::convert(data, target.place, target.report);
        // The scene has been checked, so only its directions and colours can break a rule of glTF.
        let added = target.builder.add_geometry(data).or_else(|_| {
            target.report.record(codes::VERTICES_REPAIRED, target.place);
            let repaired = Cow::Owned(vertices::repaired(source));
            target.builder.add_geometry(vertices::convert(repaired, "", &mut Report::default()))
        })?;
        Ok(*self.geometries[id.index()].insert(added))
    }
}

/// Where parts and findings go, and the node that is being written.
pub(crate) struct Target<'work, 'scene> {
    pub(crate) builder: &'work mut Builder<'scene>,
    pub(crate) report: &'work mut Report,
    pub(crate) place: &'scene str,
}
