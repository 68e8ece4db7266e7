//! Adding meshes, and the variants of their materials.

use std::collections::HashSet;

use super::{Builder, refused};
use crate::schema::{self, Int};
use crate::{Json, MaterialId, Mesh, MeshId, Primitive, Result, Variant};

#[derive(Clone, Debug)]
pub(super) struct StoredMesh {
    /// The geometry of each primitive.
    pub(super) geometries: Vec<usize>,
    pub(super) morph_targets: usize,
}

impl Builder<'_> {
    /// Adds a mesh. Each geometry must have the UVs and normals that its material's textures need.
    ///
    /// # Errors
    /// If it has no primitives, a geometry lacks what its material needs, the numbers of morph
    /// targets and weights differ, or a handle is from another builder.
    pub fn add_mesh(&mut self, mesh: Mesh) -> Result<MeshId> {
        let stored =
            self.check_mesh(&mesh).map_err(|problem| refused("mesh", &mesh.name, problem))?;
        let Mesh { name, primitives, extras, extensions, weights } = mesh;
        let primitives = primitives.into_iter().map(|part| self.encode_primitive(part)).collect();
        self.declare_all(&extensions);
        self.root.meshes.push(schema::Mesh { primitives, name, weights, extras, extensions });
        self.meshes.push(stored);
        Ok(MeshId(self.meshes.len() - 1, self.issuer.issue()))
    }

    /// Adds a named set of other materials, which a viewer can switch to.
    ///
    /// # Errors
    /// If a primitive does not exist, is listed twice, or lacks what its material needs, or a
    /// handle is from another builder.
    pub fn add_variant(&mut self, variant: Variant) -> Result<()> {
        let name = Some(variant.name.clone());
        self.check_variant(&variant).map_err(|problem| refused("variant", &name, problem))?;
        let mut changes = Vec::new();
        for &(mesh, primitive, material) in &variant.materials {
            let known =
                self.root.meshes[mesh.0].primitives[primitive].extensions.get(schema::VARIANTS);
            let mut all: schema::Mappings = known.map(Json::parse).transpose()?.unwrap_or_default();
            let variants = vec![Int(self.variants.len())];
            all.mappings.push(schema::Mapping { material: Int(material.0), variants });
            changes.push((mesh.0, primitive, Json::new(&all)?));
        }
        for (mesh, primitive, mappings) in changes {
            let extensions = &mut self.root.meshes[mesh].primitives[primitive].extensions;
            extensions.insert(schema::VARIANTS.into(), mappings);
        }
        self.use_extension(schema::VARIANTS);
        self.variants.push(schema::Variant { name: variant.name });
        Ok(())
    }

    fn check_mesh(&self, mesh: &Mesh) -> Result<StoredMesh, String> {
        for Primitive { geometry, material, .. } in &mesh.primitives {
            self.admit(geometry.1)?;
            material.map(|material| self.check_fit(geometry.0, material)).transpose()?;
        }
        let geometries: Vec<usize> = mesh.primitives.iter().map(|part| part.geometry.0).collect();
        let mut counts = geometries.iter().map(|&at| self.geometries[at].primitive.targets.len());
        let morph_targets = counts.next().ok_or("it has no primitives")?;
        if counts.any(|count| count != morph_targets) {
            return Err("its primitives differ in their number of morph targets".into());
        }
        check_weights(&mesh.weights, morph_targets)?;
        Ok(StoredMesh { geometries, morph_targets })
    }

    fn check_variant(&self, variant: &Variant) -> Result<(), String> {
        let mut seen = HashSet::new();
        for &(mesh, primitive, material) in &variant.materials {
            self.check_primitive(mesh, primitive, Some(material))?;
            if !seen.insert((mesh, primitive)) {
                return Err("it gives a primitive two materials".into());
            }
        }
        Ok(())
    }

    /// Why a primitive of a mesh cannot have `material`.
    pub(crate) fn check_primitive(
        &self,
        mesh: MeshId,
        primitive: usize,
        material: Option<MaterialId>,
    ) -> Result<(), String> {
        self.admit(mesh.1)?;
        let geometry = self.meshes[mesh.0].geometries.get(primitive);
        let geometry = geometry.ok_or_else(|| format!("the mesh has no primitive {primitive}"))?;
        material.map_or(Ok(()), |material| self.check_fit(*geometry, material))
    }

    fn check_fit(&self, geometry: usize, material: MaterialId) -> Result<(), String> {
        self.admit(material.1)?;
        self.materials[material.0].needs().check(&self.geometries[geometry].primitive.attributes)
    }

    fn encode_primitive(&mut self, primitive: Primitive) -> schema::Primitive {
        let Primitive { geometry, material, extras, extensions } = primitive;
        self.declare_all(&extensions);
        let mut encoded = self.geometries[geometry.0].primitive.clone();
        encoded.extensions.extend(extensions);
        schema::Primitive { material: material.map(|id| Int(id.0)), extras, ..encoded }
    }
}

/// Why `weights` are neither absent nor one for each morph target.
pub(super) fn check_weights(weights: &[f32], morph_targets: usize) -> Result<(), String> {
    let count = if weights.is_empty() { 0 } else { morph_targets };
    crate::attribute::check_each("weight", weights, count, "is not finite", |part| part.is_finite())
}
