//! The rules of a scene that its types cannot hold it to.

use crate::{
    AlphaMode, Budget, Error, Limits, Link, Material, Mesh, Node, Property, Result, Scene,
};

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
        for (id, world) in self.walk_placed() {
            let node = &self[id];
            self.check_node(node, world)
                .map_err(|problem| invalid(format!("node {:?}", node.label()), problem))?;
        }
        let count = self.nodes.len();
        if let Some(relation) = self.relations.iter().find(|r| r.from.max(r.to).index() >= count) {
            return Err(invalid(format!("relation {:?}", relation.name), "no such node"));
        }
        let of_definitions = self.definitions.iter().flat_map(|definition| &definition.links);
        if let Some(link) = of_definitions.chain(&self.links).find(|link| self.is_broken(link)) {
            return Err(invalid(format!("link {:?}", link.name), "no such definition"));
        }
        if !self.georeference.is_sound() {
            return Err(invalid(
                "georeference".into(),
                "a number is not finite, or the scale not positive",
            ));
        }
        Ok(())
    }

    /// Holds the scene to `limits`.
    ///
    /// # Errors
    /// If it has more levels, mesh instances, stored triangles or properties than they allow, or
    /// its names and properties have more bytes. What is shared counts at each use, as most formats
    /// write it again each time.
    pub fn check_limits(&self, limits: &Limits) -> Result<()> {
        let depth = self.walk().map(|(_, depth)| depth + 1).max().unwrap_or(0);
        limits.check_depth(depth as u64, "the depth of the hierarchy")?;
        let instances: usize = self.nodes.iter().map(|node| node.meshes.len()).sum();
        limits.check_instances(instances as u64, "the number of mesh instances")?;
        let triangles: usize = self.geometries.iter().map(|shape| shape.triangles().len()).sum();
        limits.check_triangles(triangles as u64, "the number of triangles")?;
        self.check_data_size(limits)
    }

    pub(crate) fn check_data_size(&self, limits: &Limits) -> Result<()> {
        let mut budget = Budget::new(limits);
        let mut spend = |labels: usize, properties: &[Property], links: &[Link]| {
            let of_links = links.iter().map(|link| link.name.len());
            let bytes = properties.iter().map(Property::byte_size).chain(of_links);
            let bytes = bytes.map(|bytes| bytes as u64).sum::<u64>() + labels as u64;
            budget.spend_items(properties.len() as u64, "the number of properties")?;
            budget.spend_bytes(bytes, "the size of the names and properties at all their uses")
        };
        let length = |texts: &[Option<&str>]| texts.iter().flatten().map(|text| text.len()).sum();
        let names_of_mesh = |mesh: &Mesh| {
            let geometry = self.geometries.get(mesh.geometry.index());
            let material = mesh.material.and_then(|id| self.materials.get(id.index()));
            length(&[
                geometry.and_then(|geometry| geometry.name.as_deref()),
                material.and_then(|material| material.name.as_deref()),
            ])
        };
        spend(0, &self.properties, &self.links)?;
        for Node { name, guid, category, meshes, properties, links, .. } in self.nodes.iter() {
            spend(
                length(&[name.as_deref(), guid.as_deref(), category.as_deref()]),
                properties,
                links,
            )?;
            meshes.iter().try_for_each(|mesh| spend(names_of_mesh(mesh), &[], &[]))?;
        }
        for item in &self.definitions {
            let labels = [item.name.as_deref(), item.guid.as_deref(), item.category.as_deref()];
            spend(length(&labels), &item.properties, &item.links)?;
        }
        self.relations.iter().try_for_each(|relation| spend(relation.name.len(), &[], &[]))
    }

    fn is_broken(&self, link: &Link) -> bool {
        link.to.index() >= self.definitions.len()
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
        if node.links.iter().any(|link| self.is_broken(link)) {
            return Err("no such definition");
        }
        Ok(())
    }
}
