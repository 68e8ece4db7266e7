//! Taking a part of a scene.

use crate::{
    Context, Error, GeometryId, ImageId, MaterialId, Node, NodeId, Operation, OperationError,
    Picks, Report, Result, Scene, codes,
};

/// Which nodes to take. The default takes all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Selection {
    /// Take the nodes that have one of these names.
    pub names: Vec<String>,
    /// Take the nodes that have one of these GUIDs.
    pub guids: Vec<String>,
    /// Take the nodes of these categories, in any ASCII letter case.
    pub categories: Vec<String>,
    /// Leave out the nodes of these categories, in any ASCII letter case, but not their children.
    pub excluded_categories: Vec<String>,
}

impl Selection {
    /// Whether it takes every node of any scene.
    pub fn is_everything(&self) -> bool {
        *self == Self::default()
    }

    /// Whether it takes this node for its own sake.
    pub fn matches(&self, node: &Node) -> bool {
        self.includes(node) && !self.excludes(node)
    }

    fn includes(&self, node: &Node) -> bool {
        let listed =
            |list: &[String], own: &Option<String>| own.iter().any(|own| list.contains(own));
        [&self.names, &self.guids, &self.categories].iter().all(|list| list.is_empty())
            || listed(&self.names, &node.name)
            || listed(&self.guids, &node.guid)
            || has_category(node, &self.categories)
    }

    fn excludes(&self, node: &Node) -> bool {
        has_category(node, &self.excluded_categories)
    }
}

impl Selection {
    /// Fails if something that is asked for is not there. Excluding what is not there is only noted.
    fn check(&self, scene: &Scene, report: &mut Report) -> Result<()> {
        type Field = fn(&Node) -> Option<&str>;
        let category: Field = |node| node.category.as_deref();
        let known = |field: Field| scene.nodes().filter_map(move |(_, node)| field(node));
        let is_category =
            |name: &str| known(category).any(|known| known.eq_ignore_ascii_case(name));
        let exact: [(_, _, Field); 2] = [
            ("object", &self.names, |node| node.name.as_deref()),
            ("GUID", &self.guids, |node| node.guid.as_deref()),
        ];
        for (kind, names, field) in exact {
            if let Some(name) = names.iter().find(|name| !known(field).any(|known| known == *name))
            {
                return Err(Error::not_found(kind, name, known(field)));
            }
        }
        if let Some(name) = self.categories.iter().find(|name| !is_category(name)) {
            return Err(Error::not_found("category", name, known(category)));
        }
        for name in self.excluded_categories.iter().filter(|name| !is_category(name)) {
            let missing = Error::not_found("category", name, known(category));
            report.record_as(
                codes::NOTHING_TO_EXCLUDE,
                &format!("nothing to exclude: {missing}"),
                "",
                1,
            );
        }
        Ok(())
    }
}

/// As [`Scene::select`], but a name, GUID or category that matches nothing is an error.
impl Operation for Selection {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        if !self.is_everything() {
            self.check(scene, &mut context.report)?;
            *scene = std::mem::take(scene).select(self);
        }
        Ok(())
    }
}

fn has_category(node: &Node, list: &[String]) -> bool {
    node.category.iter().any(|own| list.iter().any(|listed| listed.eq_ignore_ascii_case(own)))
}

impl Scene {
    /// The nodes that `selection` takes, with their descendants. See [`subset`](Self::subset).
    #[must_use]
    pub fn select(self, selection: &Selection) -> Self {
        let mut included: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for (id, node) in self.nodes() {
            let inherited = self.parent(id).is_some_and(|parent| included[parent.index()]);
            included.push(inherited || selection.includes(node));
        }
        self.subset(|id, node| included[id.index()] && !selection.excludes(node))
    }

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
        for node in &mut self.nodes {
            let levels = || node.meshes.iter().map(|mesh| mesh.level);
            let chosen = levels().filter(|&own| own <= level).max().or(levels().min());
            node.meshes.retain(|mesh| Some(mesh.level) == chosen);
            node.meshes.iter_mut().for_each(|mesh| mesh.level = 0);
        }
        self.remove_unused();
    }

    /// Removes the geometries, materials and images that no node uses. Their ids change.
    pub fn remove_unused(&mut self) {
        let mut geometries = Survivors::of(&mut self.geometries);
        let mut materials = Survivors::of(&mut self.materials);
        for mesh in self.nodes.iter_mut().flat_map(|node| &mut node.meshes) {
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
