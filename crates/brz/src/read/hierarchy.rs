//! The edges, made into trees whatever they say.

use foldhash::{HashMap, HashSet};

use super::links::{Groups, Named, resolve};
use crate::EntityId;
use crate::diagnostics::Findings;
use crate::rows::Tables;
use crate::rules::Rule;

/// Everything is a position in the entities, or in the edges.
pub(super) struct Hierarchy {
    pub(super) roots: Vec<usize>,
    pub(super) parents: Vec<Option<usize>>,
    pub(super) edges: Vec<Option<usize>>,
    pub(super) children: Groups,
    pub(super) depth: usize,
}

impl Hierarchy {
    pub(super) fn new(
        tables: &Tables,
        entities: &HashMap<EntityId, usize>,
        findings: &mut Findings,
    ) -> Self {
        let count = tables.entities.len();
        let (mut parents, mut edges) = (vec![None; count], vec![None; count]);
        for (at, edge) in tables.edges.iter().enumerate() {
            let Some(child) = resolve(entities, edge.child, "ParentRelationship.childID", findings)
            else {
                continue;
            };
            let named = Named(&tables.entities[child]);
            if findings.require(edges[child].is_none(), Rule::OneParent, &named) {
                findings.require(edge.has_sound_transform(), Rule::Transform, &named);
                let parent = edge.parent.filter(|id| id.0 != 0 || entities.contains_key(id));
                parents[child] = parent
                    .and_then(|id| resolve(entities, id, "ParentRelationship.parentID", findings));
                edges[child] = Some(at);
            }
        }
        let components = tables.components.iter();
        let named_roots: Vec<_> = components
            .filter_map(|row| resolve(entities, row.root, "Component.rootEntityID", findings))
            .collect();
        findings.require(!named_roots.is_empty(), Rule::Component, "table Component");
        cut_cycles(tables, &named_roots, &mut parents, findings);
        let roots = roots(tables, entities, &named_roots, &parents, findings);

        let mut order: Vec<_> =
            (0..count).filter_map(|child| Some((edges[child]?, child))).collect();
        order.sort_unstable_by_key(|&(edge, _)| {
            (tables.edges[edge].number.unwrap_or(i64::MAX), edge)
        });
        let pairs = order.into_iter().filter_map(|(_, child)| Some((parents[child]?, child)));
        let children = Groups::new(count, pairs);
        let mut level: Vec<_> = (0..count).filter(|&entity| parents[entity].is_none()).collect();
        let mut depth = 0;
        while !level.is_empty() {
            level = level.into_iter().flat_map(|entity| children.of(entity)).collect();
            depth += 1;
        }
        Self { roots, parents, edges, children, depth }
    }
}

/// Cuts each cycle above a component's root if it has one, else above its first entity.
fn cut_cycles(
    tables: &Tables,
    named_roots: &[usize],
    parents: &mut [Option<usize>],
    findings: &mut Findings,
) {
    const MAX_NAMED: usize = 8;
    let is_named: HashSet<_> = named_roots.iter().collect();
    // For each entity, the start of the climb that first reached it.
    let mut reached_from = vec![None; parents.len()];
    for start in 0..parents.len() {
        let mut next = Some(start);
        while let Some(entity) = next.filter(|&entity| reached_from[entity].is_none()) {
            reached_from[entity] = Some(start);
            next = parents[entity];
        }
        let Some(entry) = next.filter(|&entity| reached_from[entity] == Some(start)) else {
            continue;
        };
        let around = |&entity: &usize| parents[entity].filter(|&parent| parent != entry);
        let cycle: Vec<_> = std::iter::successors(Some(entry), around).collect();
        let names =
            cycle.iter().take(MAX_NAMED).map(|&entity| Named(&tables.entities[entity]).to_string());
        findings.add(Rule::Cycle, Vec::from_iter(names).join(" and "));
        let cut = cycle.into_iter().min_by_key(|entity| (!is_named.contains(entity), *entity));
        parents[cut.unwrap_or(entry)] = None;
    }
}

/// The components' roots, then every other entity that has no parent and is not a prototype.
fn roots(
    tables: &Tables,
    entities: &HashMap<EntityId, usize>,
    named_roots: &[usize],
    parents: &[Option<usize>],
    findings: &mut Findings,
) -> Vec<usize> {
    let mut seen = HashSet::default();
    let mut roots = Vec::new();
    for &root in named_roots {
        let is_top = parents[root].is_none() && seen.insert(root);
        if findings.require(is_top, Rule::ComponentRoot, Named(&tables.entities[root])) {
            roots.push(root);
        }
    }
    for (at, row) in tables.entities.iter().enumerate() {
        if parents[at].is_none()
            && !row.is_prototype
            && entities[&row.id] == at
            && !seen.contains(&at)
        {
            findings.require(named_roots.is_empty(), Rule::Reachable, Named(row));
            roots.push(at);
        }
    }
    roots
}
