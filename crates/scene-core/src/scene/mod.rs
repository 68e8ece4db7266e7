//! The scene: flat arrays, and a tree over its nodes.

mod check;
mod levels;
mod nodes;
mod origin;
mod restructure;

use std::ops::{Index, IndexMut};

use crate::{
    Definition, DefinitionId, Error, Geometry, GeometryId, Georeference, Image, ImageId, Link,
    Material, MaterialId, Node, NodeId, Property, Relation, Result, Transform,
};
use nodes::Nodes;
pub use restructure::Renumbering;

/// A model in metres, right-handed, with Y up.
///
/// A node is added under a parent that exists already, so the tree cannot have a cycle. Index the
/// scene with an id to get what it stands for; an id from another scene may panic, which
/// [`node`](Self::node) and its like never do.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    /// The model's title.
    pub name: Option<String>,
    /// What the source says of the model as a whole.
    pub properties: Vec<Property>,
    /// Edges between nodes, apart from the tree.
    pub relations: Vec<Relation>,
    /// Where the model lies in the world.
    pub georeference: Georeference,
    /// The definitions of the model as a whole, such as its units.
    pub links: Vec<Link>,
    pub(crate) nodes: Nodes,
    pub(crate) geometries: Vec<Geometry>,
    pub(crate) materials: Vec<Material>,
    pub(crate) images: Vec<Image>,
    pub(crate) definitions: Vec<Definition>,
    family: Vec<Family>,
    roots: Vec<NodeId>,
}

#[derive(Clone, Debug, PartialEq)]
struct Family {
    parent: Option<NodeId>,
    children: Vec<NodeId>,
}

macro_rules! array {
    ($field:ident: $item:ident by $id:ident, $get:ident $(, $add:ident)?) => {
        impl Scene {
            $(
                #[doc = concat!("Adds the [`", stringify!($item), "`] and returns its id.")]
                pub fn $add(&mut self, item: $item) -> $id {
                    self.$field.push(item);
                    $id::new(self.$field.len() - 1)
                }
            )?

            #[doc = concat!("The [`", stringify!($item), "`] with this id.")]
            ///
            /// # Errors
            /// If the scene has none.
            pub fn $get(&self, id: $id) -> Result<&$item> {
                self.$field.get(id.index()).ok_or_else(|| Error::Invalid {
                    place: format!("{} {}", stringify!($get), id.index()),
                    problem: "there is none, so the id is of another scene".into(),
                })
            }

            #[doc = concat!("Every [`", stringify!($item), "`] with its id, in the order of adding.")]
            pub fn $field(
                &self,
            ) -> impl ExactSizeIterator<Item = ($id, &$item)> + DoubleEndedIterator + Clone {
                self.$field.iter().enumerate().map(|(index, item)| ($id::new(index), item))
            }
        }

        impl Index<$id> for Scene {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl IndexMut<$id> for Scene {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.index()]
            }
        }
    };
}

array!(nodes: Node by NodeId, node);
array!(geometries: Geometry by GeometryId, geometry, add_geometry);
array!(materials: Material by MaterialId, material, add_material);
array!(images: Image by ImageId, image, add_image);
array!(definitions: Definition by DefinitionId, definition, add_definition);

impl Scene {
    /// An empty scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node as the last child of `parent`, or as the last root.
    pub fn add_node(&mut self, parent: Option<NodeId>, node: Node) -> NodeId {
        let id = self.add_to_tree(parent);
        self.nodes.push(node);
        id
    }

    /// Adds a node that is equal to `original`, without its children, as the last child of `parent`
    /// or as the last root. The two take the memory of one until either is changed.
    ///
    /// ```
    /// use scene_core::{Node, Scene};
    ///
    /// let mut scene = Scene::new();
    /// let [left, right] = ["Left", "Right"].map(|side| scene.add_node(None, Node::named(side)));
    /// let first = scene.add_node(Some(left), Node::named("Bolt"));
    /// let second = scene.add_instance(Some(right), first);
    /// scene[first].name = Some("Screw".into());
    /// assert_eq!([first, second].map(|id| scene.path(id)), ["Left/Screw", "Right/Bolt"]);
    /// ```
    pub fn add_instance(&mut self, parent: Option<NodeId>, original: NodeId) -> NodeId {
        self.nodes.push_instance(original.index());
        self.add_to_tree(parent)
    }

    /// Makes room for `all` more nodes, of which `distinct` are no [instances](Self::add_instance).
    pub fn reserve_nodes(&mut self, distinct: usize, all: usize) {
        self.nodes.reserve(distinct, all);
        self.family.reserve(all);
    }

    /// Gives the next node its place in the tree.
    pub(crate) fn add_to_tree(&mut self, parent: Option<NodeId>) -> NodeId {
        let id = NodeId::new(self.family.len());
        self.siblings_mut(parent).push(id);
        self.family.push(Family { parent, children: Vec::new() });
        id
    }

    fn siblings_mut(&mut self, parent: Option<NodeId>) -> &mut Vec<NodeId> {
        parent.map_or(&mut self.roots, |parent| &mut self.family[parent.index()].children)
    }

    /// The nodes that have no parent, in order.
    pub fn roots(&self) -> &[NodeId] {
        &self.roots
    }

    /// A node's parent.
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.family[node.index()].parent
    }

    /// A node's children, in order.
    pub fn children(&self, node: NodeId) -> &[NodeId] {
        &self.family[node.index()].children
    }

    /// A node's parent, that one's parent, and so on up to a root.
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.parent(node), |&above| self.parent(above))
    }

    /// Every node with its depth, roots being 0, each one just before its descendants.
    pub fn walk(&self) -> impl Iterator<Item = (NodeId, usize)> {
        let mut pending = vec![self.roots.iter()];
        std::iter::from_fn(move || {
            loop {
                if let Some(&node) = pending.last_mut()?.next() {
                    pending.push(self.children(node).iter());
                    return Some((node, pending.len() - 2));
                }
                pending.pop();
            }
        })
    }

    /// A node and its descendants, each one just before its own.
    pub fn subtree(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let mut pending = vec![node];
        std::iter::from_fn(move || {
            pending.pop().inspect(|&next| pending.extend(self.children(next).iter().rev()))
        })
    }

    /// The [labels](Node::label) from a root down to `node`, with `/` between.
    pub fn path(&self, node: NodeId) -> String {
        let upwards = std::iter::once(node).chain(self.ancestors(node));
        let mut labels: Vec<&str> = upwards.map(|node| self[node].label()).collect();
        labels.reverse();
        labels.join("/")
    }

    /// The first node with this name.
    pub fn find(&self, name: &str) -> Option<NodeId> {
        self.nodes().find(|(_, node)| node.name.as_deref() == Some(name)).map(|(id, _)| id)
    }

    /// For each node, by [`NodeId::index`], the transform from its frame to the scene's.
    pub fn world_transforms(&self) -> Vec<Transform> {
        self.accumulate(self.nodes.iter().map(|node| node.transform))
    }

    /// Every node in the order of [`walk`](Self::walk), with the transform from its frame to the
    /// scene's. Unlike [`world_transforms`](Self::world_transforms), it holds no list of them.
    pub fn walk_placed(&self) -> impl Iterator<Item = (NodeId, Transform)> {
        self.walk_with(|node| self[node].transform)
    }

    /// As [`walk_placed`](Self::walk_placed), with another transform for each node.
    pub(crate) fn walk_with(
        &self,
        local: impl Fn(NodeId) -> Transform,
    ) -> impl Iterator<Item = (NodeId, Transform)> {
        let mut path: Vec<Transform> = Vec::new();
        self.walk().map(move |(node, depth)| {
            path.truncate(depth);
            let own = local(node);
            path.push(path.last().map_or(own, |&above| above * own));
            (node, path[depth])
        })
    }

    /// The transform from one node's frame to the scene's.
    ///
    /// # Errors
    /// If the scene has no such node.
    pub fn world_transform(&self, node: NodeId) -> Result<Transform> {
        let local = self.node(node)?.transform;
        Ok(self.ancestors(node).fold(local, |below, above| self[above].transform * below))
    }

    /// Multiplies one transform for each node down the tree.
    pub(crate) fn accumulate(&self, local: impl Iterator<Item = Transform>) -> Vec<Transform> {
        let mut world: Vec<Transform> = Vec::with_capacity(self.nodes.len());
        for (family, local) in self.family.iter().zip(local) {
            world.push(family.parent.map_or(local, |parent| world[parent.index()] * local));
        }
        world
    }

    /// Applies `transform` to the whole model, by putting it before each root's own.
    pub fn transform_roots(&mut self, transform: &Transform) {
        for root in &self.roots {
            let node = &mut self.nodes[root.index()];
            node.transform = *transform * node.transform;
        }
    }
}
