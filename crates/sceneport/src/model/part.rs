//! Some of a model's nodes.

use std::borrow::Cow;

use scene_core::{NodeId, Picks, Report, Scene, Selection};

use crate::{Error, Result};

/// Nodes of a [`Model`](crate::Model) that are taken for their own sake, and what lies below them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    nodes: Vec<NodeId>,
    /// In the order of their ids.
    held: Vec<NodeId>,
    /// Whether the nodes were asked for, and are not merely what is left of all.
    pub(super) is_named: bool,
}

impl Part {
    pub(super) fn all(scene: &Scene) -> Self {
        let nodes = scene.walk().map(|(id, _)| id).collect();
        Self { nodes, held: scene.nodes().map(|(id, _)| id).collect(), is_named: false }
    }

    /// These nodes of `scene`, with all that is below them.
    ///
    /// # Errors
    /// If the scene has no such node.
    pub fn of(scene: &Scene, nodes: Vec<NodeId>) -> Result<Self> {
        Self { nodes: Vec::new(), held: Vec::new(), is_named: true }.take(scene, nodes)
    }

    /// As [`Part::of`], but below a node that this part holds, what it excludes stays excluded.
    ///
    /// # Errors
    /// If the scene has no such node.
    pub fn take(&self, scene: &Scene, nodes: Vec<NodeId>) -> Result<Self> {
        nodes.iter().try_for_each(|&node| scene.node(node).map(drop))?;
        let mut held = Vec::new();
        for &node in &nodes {
            let is_held = self.holds(node);
            held.extend(scene.subtree(node).filter(|&below| !is_held || self.holds(below)));
        }
        held.sort_unstable();
        held.dedup();
        Ok(Self { nodes, held, is_named: true })
    }

    /// The nodes that it takes for their own sake. They are the rows of a schedule, and get edits.
    pub fn nodes(&self) -> &[NodeId] {
        &self.nodes
    }

    /// Whether the node is one of those, or lies below one and is not excluded. What a part holds
    /// is measured, drawn and saved.
    pub fn holds(&self, node: NodeId) -> bool {
        self.held.binary_search(&node).is_ok()
    }

    /// All that it holds, parents first.
    ///
    /// # Errors
    /// If it is a part of a larger scene than this one.
    pub(super) fn held_in(&self, scene: &Scene) -> Result<&[NodeId]> {
        self.held.last().map(|&last| scene.node(last)).transpose()?;
        Ok(&self.held)
    }

    pub(super) fn is_all_of(&self, scene: &Scene) -> bool {
        self.held.len() == scene.nodes().len()
    }

    /// The part as a scene of its own, in which its other ancestors are groups without meshes.
    pub(super) fn cut_from<'a>(&self, scene: &'a Scene) -> Result<Cow<'a, Scene>> {
        self.held_in(scene)?;
        Ok(if self.is_all_of(scene) {
            Cow::Borrowed(scene)
        } else {
            Cow::Owned(scene.clone().subset(|node, _| self.holds(node)))
        })
    }

    pub(super) fn select(
        &self,
        scene: &Scene,
        selection: &Selection,
        report: &mut Report,
    ) -> Result<Self> {
        self.held_in(scene)?;
        if selection.is_everything() {
            return Ok(self.clone());
        }
        let mut nodes = selection.find(scene, report)?;
        let picks = selection.picks(scene, &mut Report::default())?;
        let is_named = self.is_named || selection.names_nodes();
        if self.is_all_of(scene) && !self.is_named {
            return Ok(Self { nodes, held: picks.taken().collect(), is_named });
        }
        if selection.names_nodes() {
            nodes.retain(|&node| self.holds(node));
        } else {
            let is_own = marks(scene, &self.nodes);
            nodes.retain(|node| is_own[node.index()]);
        }
        let only_excludes = !selection.names_nodes()
            && selection.within.is_empty()
            && selection.conditions.is_empty();
        let mut is_below = marks(scene, if only_excludes { &self.held } else { &nodes });
        let kept = Picks::new(scene, |node, _| {
            is_below[node.index()] |=
                scene.parent(node).is_some_and(|above| is_below[above.index()]);
            is_below[node.index()] && picks.is_taken(node) && self.holds(node)
        });
        let held = Vec::from_iter(kept.taken());
        if held.is_empty() { Err(Error::EmptyPart) } else { Ok(Self { nodes, held, is_named }) }
    }
}

/// For each node of the scene, whether it is one of these.
fn marks(scene: &Scene, nodes: &[NodeId]) -> Vec<bool> {
    let mut marks = vec![false; scene.nodes().len()];
    nodes.iter().for_each(|node| marks[node.index()] = true);
    marks
}
