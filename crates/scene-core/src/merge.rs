//! Joining scenes.

use crate::{
    GeometryId, Georeference, ImageId, MaterialId, Node, NodeId, Relation, Report, Scene,
    Transform, codes,
};

impl Scene {
    /// Adds `other` under a new root called `name`, lined up by the two georeferences, and returns
    /// that root. The root takes `other`'s scene properties.
    ///
    /// An empty scene adopts `other`'s georeference. Otherwise origins line the two up; if those
    /// are equal and both have an anchor, the anchors do, with north along −Z.
    pub fn merge(&mut self, mut other: Scene, name: &str, report: &mut Report) -> NodeId {
        if self.nodes.is_empty() && self.georeference.is_empty() {
            self.georeference = other.georeference.clone();
        }
        let offset = self.georeference.line_up(&other.georeference, name, report);
        let mut root = Node::named(name).with_transform(Transform::from_translation(offset));
        root.properties = std::mem::take(&mut other.properties);
        if let Some(title) = other.name.take().filter(|title| title != name) {
            root.properties.push(crate::Property::new("", "Title", title));
        }
        let root = self.add_node(None, root);
        self.graft(Some(root), other);
        root
    }

    /// Moves `other`'s tree in under `parent`, with its geometry, materials, definitions and
    /// relations, as it is. Its name, scene properties and georeference are not taken.
    pub fn graft(&mut self, parent: Option<NodeId>, mut other: Scene) {
        let (nodes, geometries) = (self.nodes.len(), self.geometries.len());
        let (materials, images) = (self.materials.len(), self.images.len());
        let definitions = self.definitions.len();
        other.renumber_links(|old| definitions + old);
        let moved = |node: NodeId| NodeId::new(nodes + node.index());
        for (index, mut node) in std::mem::take(&mut other.nodes).into_iter().enumerate() {
            for mesh in &mut node.meshes {
                mesh.geometry = GeometryId::new(geometries + mesh.geometry.index());
                mesh.material = mesh.material.map(|old| MaterialId::new(materials + old.index()));
            }
            self.add_node(other.parent(NodeId::new(index)).map(moved).or(parent), node);
        }
        for texture in other.materials.iter_mut().flat_map(|material| &mut material.textures) {
            texture.image = ImageId::new(images + texture.image.index());
        }
        self.geometries.append(&mut other.geometries);
        self.materials.append(&mut other.materials);
        self.images.append(&mut other.images);
        self.definitions.append(&mut other.definitions);
        self.links.append(&mut other.links);
        let relations = other.relations.into_iter();
        self.relations.extend(relations.map(|r| Relation::new(r.name, moved(r.from), moved(r.to))));
    }
}

impl Georeference {
    /// Where `other`'s origin lies in this frame. What only `other` knows is adopted or reported.
    fn line_up(&mut self, other: &Georeference, name: &str, report: &mut Report) -> [f64; 3] {
        match (&self.crs, &other.crs) {
            (None, theirs) => self.crs.clone_from(theirs),
            (Some(ours), Some(theirs)) if ours != theirs => {
                report.record(codes::MERGE_CRS, name);
            }
            _ => {}
        }
        let same_origin = self.origin == other.origin;
        match (self.anchor, other.anchor) {
            (Some(ours), Some(theirs)) if same_origin && ours != theirs => {
                report.record(codes::MERGE_BY_ANCHOR, name);
                return ours.offset_to(&theirs);
            }
            (None, theirs) if same_origin => self.anchor = theirs,
            (ours, Some(theirs)) if ours != Some(theirs) => {
                report.record(codes::MERGE_ANCHOR, name);
            }
            _ => {}
        }
        std::array::from_fn(|axis| other.origin[axis] - self.origin[axis])
    }
}
