//! The nodes of a walk, noted first and then made together, so that instances share one.

use brlcad_mesh::ShapeId;
use brlcad_v5::{Database, Densities, Object, ObjectId};
use foldhash::HashMap;
use scene_core::{Budget, Context, Limits, Node, NodeId, Property, Result, Scene};
use scene_core::{TextPool, Transform, parallel};

use super::density;
use crate::attributes::{self, Marks, Role};

/// Nodes that one thread reads at a go, and that share their text.
const CHUNK: usize = 512;
const CHUNKS_A_BATCH: usize = 16;

/// A node's position among those that were noted.
pub(super) type Number = u32;

/// A member of a group, with its shape and look there. Instances that agree in this make equal nodes.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Membership {
    pub(super) group: ObjectId,
    pub(super) token: usize,
    pub(super) drawn: Option<(ShapeId, u32)>,
}

/// What one or more equal nodes are made from.
#[derive(Clone)]
struct Pattern {
    object: ObjectId,
    role: Option<Role>,
    transform: Transform,
    /// The region that it has its density from.
    weighed_as: Option<ObjectId>,
    is_shared: bool,
    /// The number of its properties, and the bytes of its text.
    size: (u64, u64),
}

pub(super) struct Nodes {
    patterns: Vec<Pattern>,
    /// For each node, its parent and its pattern.
    placements: Vec<(Option<Number>, u32)>,
    known: HashMap<Membership, u32>,
    budget: Budget,
}

impl Nodes {
    pub(super) fn new(limits: &Limits) -> Self {
        let (patterns, placements) = (Vec::new(), Vec::new());
        Self { patterns, placements, known: HashMap::default(), budget: Budget::new(limits) }
    }

    pub(super) fn len(&self) -> usize {
        self.placements.len()
    }

    /// Notes a node. Returns its number, and its pattern unless an earlier instance has that already.
    pub(super) fn add(
        &mut self,
        object: &Object<'_>,
        &Marks { role, size, .. }: &Marks<'_>,
        (parent, transform): (Option<Number>, Transform),
        membership: Option<Membership>,
    ) -> Result<(Number, Option<usize>)> {
        let known = membership.as_ref().and_then(|key| self.known.get(key)).copied();
        let known = known.filter(|&known| self.patterns[known as usize].transform == transform);
        let new = self.patterns.len();
        if known.is_none() {
            let (object, is_shared) = (object.id(), membership.is_some());
            self.patterns.push(Pattern {
                object,
                role,
                transform,
                weighed_as: None,
                is_shared,
                size,
            });
            self.known.extend(membership.zip(Some(new as u32)));
        }
        let pattern = known.unwrap_or(new as u32);
        let (properties, text) = self.patterns[pattern as usize].size;
        self.budget.spend_items(properties, "the number of properties of all instances")?;
        self.budget.spend_bytes(text, "the text of all instances")?;
        self.placements.push((parent, pattern));
        Ok((self.len() as Number - 1, known.is_none().then_some(new)))
    }

    /// The pattern of a group's node, which no other instance has from now on.
    pub(super) fn private_pattern(&mut self, node: Number) -> usize {
        let pattern = &mut self.placements[node as usize].1;
        if self.patterns[*pattern as usize].is_shared {
            let copy = Pattern { is_shared: false, ..self.patterns[*pattern as usize].clone() };
            *pattern = self.patterns.len() as u32;
            self.patterns.push(copy);
        }
        *pattern as usize
    }

    /// Gives a pattern the density of a region, unless it has one.
    pub(super) fn weigh(&mut self, pattern: usize, region: ObjectId) {
        self.patterns[pattern].weighed_as.get_or_insert(region);
    }

    /// Adds every node to `scene`, and returns their ids. `complete` is given each pattern as a node.
    pub(super) fn add_to(
        self,
        scene: &mut Scene,
        database: &Database<'_>,
        densities: Option<&Densities>,
        context: &Context,
        mut complete: impl FnMut(usize, &mut Node),
    ) -> Result<Vec<NodeId>> {
        let read = |pattern: &Pattern, pool: &mut TextPool| {
            let Some(object) = database.get_by_id(pattern.object) else { return Node::default() };
            let mut node = attributes::read_node(&object, pattern.role, pool);
            let region = pattern.weighed_as.and_then(|region| database.get_by_id(region));
            if let Some((region, densities)) = region.zip(densities)
                && node.property(Property::DENSITY.0, Property::DENSITY.1).is_none()
            {
                node.properties.push(density::property(&region, densities));
            }
            node.properties.shrink_to_fit();
            node.with_transform(pattern.transform)
        };
        let read_chunk = |chunk: &&[u32]| {
            let mut pool = TextPool::default();
            Vec::from_iter(chunk.iter().map(|&at| read(&self.patterns[at as usize], &mut pool)))
        };
        // Patterns are read in the order of their first nodes, so that each is added as it comes.
        let mut firsts = vec![None; self.patterns.len()];
        let numbered = (0..).zip(&self.placements);
        let distinct = numbered.filter_map(|(number, &(_, pattern))| {
            let first: &mut Option<Number> = &mut firsts[pattern as usize];
            (*first.get_or_insert(number) == number).then_some(pattern)
        });
        let distinct = Vec::from_iter(distinct);
        scene.reserve_nodes(distinct.len(), self.placements.len());
        let mut ids = Vec::with_capacity(self.placements.len());
        let mut add = |nodes: Vec<Node>| {
            let mut nodes = nodes.into_iter();
            for &(parent, pattern) in &self.placements[ids.len()..] {
                let parent = parent.map(|parent| ids[parent as usize]);
                let first = firsts[pattern as usize].and_then(|first| ids.get(first as usize));
                ids.push(match first {
                    Some(&first) => scene.add_instance(parent, first),
                    None => {
                        let Some(mut node) = nodes.next() else { break };
                        complete(pattern as usize, &mut node);
                        scene.add_node(parent, node)
                    }
                });
            }
            if context.monitor.is_cancelled() { Err(scene_core::Error::Cancelled) } else { Ok(()) }
        };
        let chunks = Vec::from_iter(distinct.chunks(CHUNK));
        parallel::stream(&chunks, CHUNKS_A_BATCH, read_chunk, |_, nodes| add(nodes))?;
        Ok(ids)
    }
}
