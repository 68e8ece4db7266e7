//! The rules of a scene that its types cannot hold it to.

use crate::{AlphaMode, Error, Limits, Material, Node, Result, Scene};

impl Scene {
    /// Checks the scene, so that a writer can then index it without further checks.
    ///
    /// # Errors
    /// At the first id or index that is out of range, or number that is not finite.
    pub fn check(&self) -> Result<()> {
        let invalid =
            |place: String, problem: &str| Error::Invalid { place, problem: problem.into() };
        let verdicts = crate::parallel::map(&self.geometries, crate::Geometry::flaw);
        if let Some((at, Some(problem))) = verdicts.iter().enumerate().find(|(_, v)| v.is_some()) {
            return Err(invalid(format!("geometry {at}"), problem));
        }
        for (id, material) in self.materials() {
            self.check_material(material)
                .map_err(|problem| invalid(format!("material {}", id.index()), problem))?;
        }
        for ((_, node), world) in self.nodes().zip(self.world_transforms()) {
            self.check_node(node, world)
                .map_err(|problem| invalid(format!("node {:?}", node.label()), problem))?;
        }
        let count = self.nodes.len();
        if let Some(relation) = self.relations.iter().find(|r| r.from.max(r.to).index() >= count) {
            return Err(invalid(format!("relation {:?}", relation.name), "no such node"));
        }
        let anchor = self.georeference.anchor.unwrap_or_default();
        let numbers =
            [self.georeference.origin, [anchor.longitude, anchor.latitude, anchor.altitude]];
        if !numbers.as_flattened().iter().all(|number| number.is_finite()) {
            return Err(invalid("georeference".into(), "a number is not finite"));
        }
        Ok(())
    }

    /// Holds the scene to `limits`.
    ///
    /// # Errors
    /// If it has more levels, mesh instances or stored triangles than they allow.
    pub fn check_limits(&self, limits: &Limits) -> Result<()> {
        let depth = self.walk().map(|(_, depth)| depth + 1).max().unwrap_or(0);
        limits.check_depth(depth as u64, "the depth of the hierarchy")?;
        let instances: usize = self.nodes.iter().map(|node| node.meshes.len()).sum();
        limits.check_instances(instances as u64, "the number of mesh instances")?;
        let triangles: usize = self.geometries.iter().map(|shape| shape.triangles().len()).sum();
        limits.check_triangles(triangles as u64, "the number of triangles")
    }

    /// How many triangles, lines and points are drawn, counting every instance. Work that visits
    /// each of them, such as measuring, is in proportion to this.
    pub fn drawn_elements(&self) -> u64 {
        let meshes = self.nodes.iter().flat_map(Node::drawn_meshes);
        meshes.map(|mesh| self[mesh.geometry].element_count() as u64).sum()
    }

    fn check_material(&self, material: &Material) -> Result<(), &'static str> {
        let factors = [material.metallic, material.roughness];
        let mut fractions = material.base_color.iter().chain(&material.emissive).chain(&factors);
        if !fractions.all(|fraction| (0.0..=1.0).contains(fraction)) {
            return Err("a colour or factor is not between 0 and 1");
        }
        if matches!(material.alpha_mode, AlphaMode::Mask(at) if !(0.0..=f32::MAX).contains(&at)) {
            return Err("the alpha cutoff is negative or not finite");
        }
        if material.textures.iter().any(|texture| texture.image.index() >= self.images.len()) {
            return Err("no such image");
        }
        Ok(())
    }

    fn check_node(&self, node: &Node, world: crate::Transform) -> Result<(), &'static str> {
        if !world.is_finite()
            || node.meshes.iter().any(|mesh| !(world * mesh.transform).is_finite())
        {
            return Err("a transform is not finite");
        }
        if node.meshes.iter().any(|mesh| mesh.geometry.index() >= self.geometries.len()) {
            return Err("no such geometry");
        }
        let mut materials = node.meshes.iter().filter_map(|mesh| mesh.material);
        if materials.any(|material| material.index() >= self.materials.len()) {
            return Err("no such material");
        }
        Ok(())
    }
}
