//! Entities to nodes, relations and definitions.

use std::collections::BTreeMap;
use std::ops::Range;

use super::flatten::Flattener;
use super::relations::{REVERSED, is_inverse, reversed_relation, tree_relation};
use super::{Entities, Entity, Units, definition_kind, units};
use crate::{
    Context, Definition, DefinitionId, DefinitionKind, Link, NodeId, Relation, Result, Scene,
    TextPool, codes, parallel,
};

/// Entities that one thread decodes at a go, and that share their text.
const CHUNK: usize = 4096;
/// Chunks between two reports of progress.
const CHUNKS_A_STEP: usize = 16;

/// What an entity becomes.
#[derive(Clone, Copy)]
enum Role {
    Node(NodeId),
    Definition(DefinitionId),
}

/// What a run of entities has become. A node's share is carried as a definition.
#[derive(Default)]
struct Chunk {
    nodes: Vec<(NodeId, Definition)>,
    definitions: Vec<Definition>,
    relations: Vec<Relation>,
    /// The relations from definitions to nodes, as links of those nodes.
    reversed: Vec<(NodeId, Link)>,
    has_unknown_unit: bool,
}

/// Fills a scene's nodes from a model's entities, and makes definitions of all other entities.
///
/// `nodes` has, for each entity, its node if it is one. The tree is in `scene` already, and there
/// are no definitions yet. Each node gets its name, GUID, category, source id and properties; its
/// transform and meshes stay. Without `keep_definitions` there are no definitions or links
/// afterwards, and those that gave nothing to a node are reported. Returns the model's units.
///
/// # Errors
/// If the properties of all nodes pass a limit, or the work is cancelled.
pub fn describe(
    entities: &impl Entities,
    nodes: &[Option<NodeId>],
    scene: &mut Scene,
    keep_definitions: bool,
    context: &mut Context,
) -> Result<Units> {
    Decoded::new(entities, nodes, scene, context)?.describe(scene, keep_definitions, context)
}

/// The first half of [`describe()`]. The second needs the entities no longer, and much memory.
#[derive(Debug)]
pub struct Decoded {
    definitions: Vec<Definition>,
}

impl Decoded {
    /// Reads the entities, and gives each node what its own entity says.
    ///
    /// # Errors
    /// If they pass a limit, or the work is cancelled.
    pub fn new(
        entities: &impl Entities,
        nodes: &[Option<NodeId>],
        scene: &mut Scene,
        context: &mut Context,
    ) -> Result<Self> {
        decode(entities, nodes, scene, context).map(|definitions| Self { definitions })
    }

    /// Gives each node of the same scene the values of its definitions. Returns the model's units.
    ///
    /// # Errors
    /// If the properties of all nodes pass a limit, or the work is cancelled.
    pub fn describe(
        self,
        scene: &mut Scene,
        keep_definitions: bool,
        context: &mut Context,
    ) -> Result<Units> {
        let definitions = self.definitions;
        let mut relations = std::mem::take(&mut scene.relations);
        relations.retain(|relation| !restates_tree(relation, scene));
        scene.relations = relations;
        let assignment = units::assignment(scene, &definitions);
        let units = Units::of(assignment, &definitions);
        let mut flattener = Flattener::new(&definitions, &units, &context.limits);
        let total = scene.nodes.len() as u64;
        let mut values = Vec::new();
        for (done, node) in scene.nodes.distinct_mut().enumerate() {
            if done % CHUNK == 0 {
                context.monitor.step("reading properties", done as u64, total)?;
            }
            for attribute in node.properties.iter_mut().filter(|attribute| attribute.unit.is_none())
            {
                attribute.unit = units.of_attribute(node.category.as_deref(), attribute).cloned();
            }
            flattener.flatten(&node.links, &mut values)?;
            node.properties.reserve_exact(values.len());
            node.properties.append(&mut values);
        }
        if keep_definitions {
            scene.definitions = definitions;
            // The units hold for every part of the model, with or without its project.
            scene.links.extend(assignment.map(|units| Link::new(units::IN_CONTEXT, units)));
        } else {
            let is_used = flattener.into_used();
            report_unused(&definitions, &is_used, context);
            for link in scene.nodes.distinct_mut().flat_map(|node| std::mem::take(&mut node.links))
            {
                let name = reversed_relation(&link)
                    .filter(|_| !is_relationship(&definitions[link.to.index()]));
                name.into_iter()
                    .for_each(|name| context.report.record(codes::RELATION_TO_NODE, name));
            }
        }
        Ok(units)
    }
}

/// Whether the relation is the one that the hierarchy stands for; see [`tree_relation`].
pub fn restates_tree(relation: &Relation, scene: &Scene) -> bool {
    let name = |parent: NodeId, child: NodeId, direction: usize| {
        let is_below = scene.parent(child) == Some(parent);
        is_below.then(|| tree_relation(&scene[parent], &scene[child])[direction])
    };
    let Relation { from, to, .. } = *relation;
    name(from, to, 0).or_else(|| name(to, from, 1)) == Some(&relation.name)
}

fn decode(
    entities: &impl Entities,
    nodes: &[Option<NodeId>],
    scene: &mut Scene,
    context: &mut Context,
) -> Result<Vec<Definition>> {
    let count = entities.count();
    context.limits.check_items(count as u64, "the number of entities")?;
    let mut definition_count = 0;
    let role = |index: usize| match nodes.get(index) {
        Some(&Some(node)) => Role::Node(node),
        _ => {
            definition_count += 1;
            Role::Definition(DefinitionId::new(definition_count - 1))
        }
    };
    let roles: Vec<Role> = (0..count).map(role).collect();
    let unknown_unit = DefinitionId::new(definition_count);
    let chunks: Vec<_> = (0..count).step_by(CHUNK).map(|at| at..count.min(at + CHUNK)).collect();
    let mut definitions = Vec::with_capacity(definition_count + 1);
    let mut reversed = Vec::new();
    let mut has_unknown_unit = false;
    for batch in chunks.chunks(CHUNKS_A_STEP) {
        context.monitor.step("reading entities", batch[0].start as u64, count as u64)?;
        let work =
            |chunk: &Range<usize>| decode_chunk(entities, chunk.clone(), &roles, unknown_unit);
        for mut decoded in parallel::map(batch, work) {
            for (id, facts) in decoded.nodes {
                let node = &mut scene[id];
                node.name = facts.name.as_deref().map(str::to_owned);
                node.guid = facts.guid;
                node.category = facts.category;
                node.source_id = facts.source_id;
                node.properties = facts.properties;
                node.links = facts.links;
            }
            definitions.append(&mut decoded.definitions);
            scene.relations.append(&mut decoded.relations);
            has_unknown_unit |= decoded.has_unknown_unit;
            reversed.append(&mut decoded.reversed);
        }
    }
    reversed.into_iter().for_each(|(node, link)| scene[node].links.push(link));
    if has_unknown_unit {
        // A unit without a name, so that the project's is not assumed when this is read again.
        let mut unit = Definition::new(DefinitionKind::Unit);
        unit.category = Some("IFCNAMEDUNIT".into());
        unit.source_id = entities.unused_id();
        definitions.push(unit);
    }
    Ok(definitions)
}

fn decode_chunk(
    entities: &impl Entities,
    chunk: Range<usize>,
    roles: &[Role],
    unknown_unit: DefinitionId,
) -> Chunk {
    let mut pool = TextPool::default();
    let mut decoded = Chunk::default();
    for index in chunk {
        let Entity { source_id, category, guid, name, attributes, relations } =
            entities.read(index, &mut pool);
        let mut item = Definition::new(match roles[index] {
            Role::Node(_) => DefinitionKind::Other,
            Role::Definition(_) => definition_kind(category.as_deref().unwrap_or_default()),
        });
        item.name = name;
        item.guid = guid;
        item.category = category;
        item.source_id = source_id;
        item.properties = fitted(attributes);
        for (name, target) in relations {
            match (roles[index], target.and_then(|target| roles.get(target))) {
                (Role::Node(from), Some(&Role::Node(to))) => {
                    decoded.relations.push(Relation::new(name, from, to));
                }
                _ if is_inverse(&name) => {}
                (_, Some(&Role::Definition(to))) => item.links.push(Link::new(name, to)),
                (Role::Definition(from), Some(&Role::Node(to))) => {
                    let name = pool.get(&format!("{REVERSED}{name}"));
                    decoded.reversed.push((to, Link::new(name, from)));
                }
                (_, None) if name.ends_with("Unit") => {
                    decoded.has_unknown_unit = true;
                    item.links.push(Link::new(name, unknown_unit));
                }
                (_, None) => {}
            }
        }
        item.links = fitted(item.links);
        match roles[index] {
            Role::Node(node) => decoded.nodes.push((node, item)),
            Role::Definition(_) => decoded.definitions.push(item),
        }
    }
    decoded
}

/// The list in an allocation of its own size. Some allocators leave it where it is if asked to shrink.
fn fitted<T>(mut list: Vec<T>) -> Vec<T> {
    let mut fitted = Vec::with_capacity(list.len());
    fitted.append(&mut list);
    fitted
}

/// A relationship restates the relations of the entities that it joins.
fn is_relationship(item: &Definition) -> bool {
    item.category.as_deref().is_some_and(|class| class.starts_with("IFCREL"))
}

fn report_unused(definitions: &[Definition], is_used: &[bool], context: &mut Context) {
    let mut counts = BTreeMap::new();
    for (item, _) in definitions.iter().zip(is_used).filter(|(_, is_used)| !**is_used) {
        let category = item.category.as_deref().unwrap_or_default();
        // Units have been applied.
        if item.kind != DefinitionKind::Unit && !is_relationship(item) {
            *counts.entry((item.kind == DefinitionKind::Other, category)).or_default() += 1;
        }
    }
    for ((is_foreign, category), count) in counts {
        let code = if is_foreign { codes::FOREIGN_ITEMS } else { codes::UNUSED_DEFINITIONS };
        context.report.record_many(code, category, count);
    }
}
