//! Taking a part of a scene.

use crate::{GeometryId, ImageId, MaterialId, Node, NodeId, Picks, Scene};

impl Scene {
    /// The nodes for which `keep` is true, where they were. Their other ancestors stay as groups
    /// without meshes. What nothing uses any more is removed, and ids change.
    #[must_use]
    pub fn subset(mut self, keep: impl FnMut(NodeId, &Node) -> bool) -> Self {
        let picks = Picks::new(&self, keep);
        let ids = self.nodes().map(|(id, _)| id);
        let needed: Vec<NodeId> = ids.filter(|&id| picks.is_needed(id)).collect();
        for &ancestor in needed.iter().filter(|&&id| !picks.is_taken(id)) {
            self[ancestor].meshes.clear();
        }
        self.rebuild(&needed);
        self.remove_unused();
        self.remove_unused_definitions();
        self
    }

    /// Leaves each node one level of detail, as level 0: the coarsest that is at most `level`, or
    /// its finest if all are coarser.
    pub fn keep_level(&mut self, level: u32) {
        for node in self.nodes.distinct_mut() {
            let levels = || node.meshes.iter().map(|mesh| mesh.level);
            let chosen = levels().filter(|&found| found <= level).max().or(levels().min());
            node.meshes.retain(|mesh| Some(mesh.level) == chosen);
            node.meshes.iter_mut().for_each(|mesh| mesh.level = 0);
        }
        self.remove_unused();
    }

    /// Removes the geometries, materials and images that no node uses. Their ids change.
    pub fn remove_unused(&mut self) {
        let mut geometries = Survivors::of(&mut self.geometries);
        let mut materials = Survivors::of(&mut self.materials);
        for mesh in self.nodes.distinct_mut().flat_map(|node| &mut node.meshes) {
            mesh.geometry = GeometryId::new(geometries.keep(mesh.geometry.index()));
            mesh.material = mesh.material.map(|old| MaterialId::new(materials.keep(old.index())));
        }
        let mut images = Survivors::of(&mut self.images);
        for texture in self.materials.iter_mut().flat_map(|material| &mut material.textures) {
            texture.image = ImageId::new(images.keep(texture.image.index()));
        }
    }
}

/// Empties an array, and moves back into it the items that are asked for.
struct Survivors<'array, T> {
    array: &'array mut Vec<T>,
    waiting: Vec<Option<T>>,
    positions: Vec<usize>,
}

impl<'array, T> Survivors<'array, T> {
    fn of(array: &'array mut Vec<T>) -> Self {
        let positions = vec![0; array.len()];
        Self { waiting: array.drain(..).map(Some).collect(), array, positions }
    }

    fn keep(&mut self, old: usize) -> usize {
        if let Some(item) = self.waiting[old].take() {
            self.positions[old] = self.array.len();
            self.array.push(item);
        }
        self.positions[old]
    }
}
