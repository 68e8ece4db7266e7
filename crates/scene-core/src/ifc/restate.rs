//! What a writer must add to a node's links, or leave out of them, for its properties to read back.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::Units;
use super::flatten::{Flattener, Source, TYPE, is_of_material, key};
use crate::{Context, DefinitionId, Link, Node, NodeId, Property, Result, Scene, codes};

/// A scene's properties, divided between its definitions and each node itself.
///
/// [`Node::properties`] is the truth. Where a program has changed it, a link that says otherwise
/// is left out, and what the link gave becomes the node's own. A link to a definition that the
/// program made, and whose values the node does not list at all, holds.
#[derive(Debug)]
pub struct Restatement<'scene> {
    scene: &'scene Scene,
    units: Units,
    shares: Vec<Share<'scene>>,
    is_superseded: Vec<bool>,
}

#[derive(Debug)]
enum Share<'scene> {
    /// So many properties are the node's own, and its links give the rest.
    First(usize),
    /// The links that hold, and the node's own properties.
    Edited(Box<(Vec<Link>, Vec<&'scene Property>)>),
}

impl<'scene> Restatement<'scene> {
    /// Holds each node's links against its properties. The scene must pass [`Scene::check`].
    ///
    /// # Errors
    /// If the properties, or following the links, pass a limit.
    pub fn new(scene: &'scene Scene, context: &mut Context) -> Result<Self> {
        scene.check_data_size(&context.limits)?;
        let definitions = &scene.definitions[..];
        let units = Units::of_scene(scene);
        let mut flattener = Flattener::new(definitions, &units, &context.limits);
        let mut shares = Vec::with_capacity(scene.nodes.len());
        let mut values = Vec::new();
        for node in scene.nodes.iter() {
            values.clear();
            flattener.flatten(&node.links, &mut values)?;
            let own = node.properties.strip_suffix(&values[..]).filter(|own| {
                values.is_empty() || own.iter().all(|property| property.group.is_empty())
            });
            shares.push(match own {
                Some(own) => Share::First(own.len()),
                None => {
                    let (links, own) = divide(scene, node, &mut flattener)?;
                    if links.len() < node.links.len() {
                        context.report.record(codes::LINK_SUPERSEDED, node.label());
                    }
                    Share::Edited(Box::new((links, own)))
                }
            });
        }
        let mut restatement = Self { scene, units, shares, is_superseded: Vec::new() };
        if restatement.shares.iter().any(|share| matches!(share, Share::Edited(..))) {
            let before = reachable(scene, scene.nodes.iter().flat_map(|node| &node.links));
            let after = reachable(scene, scene.nodes().flat_map(|(id, _)| restatement.links(id)));
            restatement.is_superseded =
                before.into_iter().zip(after).map(|(was, is)| was && !is).collect();
        }
        Ok(restatement)
    }

    /// The units that the scene's definitions assign.
    pub fn units(&self) -> &Units {
        &self.units
    }

    /// The links of a node that still hold.
    pub fn links(&self, node: NodeId) -> &[Link] {
        match &self.shares[node.index()] {
            Share::First(_) => &self.scene[node].links,
            Share::Edited(edited) => &edited.0,
        }
    }

    /// The properties of a node that those links do not give, its attributes among them.
    pub fn own(&self, node: NodeId) -> Cow<'_, [&'scene Property]> {
        match &self.shares[node.index()] {
            Share::First(count) => self.scene[node].properties[..*count].iter().collect(),
            Share::Edited(edited) => Cow::Borrowed(&edited.1),
        }
    }

    /// Whether only links that no longer hold lead to a definition, so that it need not be written.
    pub fn is_superseded(&self, definition: DefinitionId) -> bool {
        self.is_superseded.get(definition.index()) == Some(&true)
    }
}

fn reachable<'a>(scene: &'a Scene, links: impl Iterator<Item = &'a Link>) -> Vec<bool> {
    let mut is_reached = vec![false; scene.definitions.len()];
    let mut pending: Vec<_> = links.collect();
    while let Some(link) = pending.pop() {
        if !std::mem::replace(&mut is_reached[link.to.index()], true) {
            pending.extend(&scene[link.to].links);
        }
    }
    is_reached
}

type ByKey<'a> = HashMap<(&'a str, &'a str), Vec<&'a Property>>;

fn by_key(properties: &[Property]) -> ByKey<'_> {
    let mut found = ByKey::default();
    properties.iter().for_each(|property| found.entry(key(property)).or_default().push(property));
    found
}

/// The links of an edited node that hold, and the properties that they do not give.
fn divide<'a>(
    scene: &Scene,
    node: &'a Node,
    flattener: &mut Flattener<'_>,
) -> Result<(Vec<Link>, Vec<&'a Property>)> {
    let wanted = by_key(&node.properties);
    let has_material = node.properties.iter().any(is_of_material);
    let mut links = Vec::new();
    let mut unlisted = Vec::new();
    for link in &node.links {
        if scene[link.to].source_id.is_none() {
            let mut values = Vec::new();
            flattener.flatten(std::slice::from_ref(link), &mut values)?;
            if !values.iter().any(|value| wanted.contains_key(&key(value))) {
                unlisted.push(link.clone());
                continue;
            }
        }
        let source = flattener.source(link);
        let is_there = |value: &Property| match wanted.get(&key(value)) {
            _ if source == Some(Source::Type) && is_of_material(value) => has_material,
            // A value of the element's own can override one of its type's sets, but not remove it.
            Some(_) if source == Some(Source::Type) && &*value.group != TYPE => true,
            Some(rivals) => rivals.contains(&value),
            None => false,
        };
        if matches!(source, None | Some(Source::Set))
            || flattener.shared(link.to)?.iter().all(is_there)
        {
            links.push(link.clone());
        }
    }
    let mut values = Vec::new();
    flattener.flatten(&links, &mut values)?;
    let given = by_key(&values);
    let is_changed = |name: &(&str, &str)| wanted.get(name) != given.get(name);
    // Attributes have no group either, and leave a set without a name as it is.
    let added = wanted.keys().filter(|(group, _)| !group.is_empty());
    let changed: HashSet<&str> = given
        .keys()
        .chain(added)
        .filter(|name| is_changed(name))
        .map(|&(group, _)| group)
        .collect();
    links.retain(|link| {
        flattener.source(link) != Some(Source::Set)
            || !changed.contains(flattener.set_name(link.to))
    });
    let mut values = Vec::new();
    flattener.flatten(&links, &mut values)?;
    let given = by_key(&values);
    let differs = |property: &Property| wanted.get(&key(property)) != given.get(&key(property));
    // One material value of the element's own would hide all of its type's.
    let has_own_material =
        node.properties.iter().any(|value| is_of_material(value) && differs(value));
    let is_own =
        |property: &&Property| differs(property) || (has_own_material && is_of_material(property));
    links.append(&mut unlisted);
    Ok((links, node.properties.iter().filter(is_own).collect()))
}
