//! Mending references that lead nowhere, and nodes that are listed twice.

use super::Mends;
use crate::WarningKind::{Dropped, Repaired};
use crate::diagnostics::Rule;
use crate::limits::within;
use crate::schema::{Int, Root};
use crate::{Error, Limits, Result};

impl Mends {
    /// Removes each reference that leads nowhere. Those to accessors stay, and fail when decoded.
    pub(in crate::read) fn mend_references(&mut self, root: &mut Root) -> Result<()> {
        let nodes = ("node", root.nodes.len());
        let drew_something = root.nodes.iter().any(|node| node.mesh.is_some());
        self.cut(&mut root.scene, ("scene", root.scenes.len()), || "/".into(), "scene");
        for (at, scene) in root.scenes.iter_mut().enumerate() {
            self.cut_all(&mut scene.nodes, nodes, || format!("/scenes/{at}"), "nodes");
        }
        for (at, node) in root.nodes.iter_mut().enumerate() {
            self.cut_all(&mut node.children, nodes, || format!("/nodes/{at}"), "children");
        }
        for (at, node) in root.nodes.iter_mut().enumerate() {
            let place = || format!("/nodes/{at}");
            self.cut(&mut node.mesh, ("mesh", root.meshes.len()), place, "mesh");
            self.cut(&mut node.skin, ("skin", root.skins.len()), place, "skin");
            self.cut(&mut node.camera, ("camera", root.cameras.len()), place, "camera");
        }
        if drew_something && root.nodes.iter().all(|node| node.mesh.is_none()) {
            return Err(Error::Violations(self.flaws.drain(..).map(|(_, flaw)| flaw).collect()));
        }
        for (at, mesh) in root.meshes.iter_mut().enumerate() {
            for (number, primitive) in mesh.primitives.iter_mut().enumerate() {
                let place = || format!("/meshes/{at}/primitives/{number}");
                self.cut(
                    &mut primitive.material,
                    ("material", root.materials.len()),
                    place,
                    "material",
                );
            }
        }
        self.mend_texture_references(root);
        let mut dangling = Vec::new();
        for (at, view) in root.buffer_views.iter().enumerate() {
            let buffers =
                view.packing().map(|(_, packing)| packing.buffer).into_iter().chain([view.buffer]);
            dangling.extend(buffers.filter(|buffer| buffer.0 >= root.buffers.len()).map(
                |Int(index)| {
                    Rule::REFERENCE.broken(
                        format!("/bufferViews/{at}"),
                        format!("buffer {index} does not exist"),
                    )
                },
            ));
        }
        if dangling.is_empty() { Ok(()) } else { Err(Error::Violations(dangling)) }
    }

    fn mend_texture_references(&mut self, root: &mut Root) {
        for (at, material) in root.materials.iter_mut().enumerate() {
            for (path, slot) in material.slots() {
                let (inner, key) = path.split_at(path.find('/').unwrap_or(0));
                let place = || format!("/materials/{at}/{inner}").trim_end_matches('/').to_owned();
                let mut index = slot.as_ref().map(|info| info.index);
                self.cut(
                    &mut index,
                    ("texture", root.textures.len()),
                    place,
                    key.trim_start_matches('/'),
                );
                slot.take_if(|_| index.is_none());
            }
        }
        for (at, texture) in root.textures.iter_mut().enumerate() {
            let place = || format!("/textures/{at}");
            self.cut(&mut texture.source, ("image", root.images.len()), place, "source");
            self.cut(&mut texture.sampler, ("sampler", root.samplers.len()), place, "sampler");
        }
        for (at, image) in root.images.iter_mut().enumerate() {
            let views = ("buffer view", root.buffer_views.len());
            self.cut(&mut image.buffer_view, views, || format!("/images/{at}"), "bufferView");
        }
    }

    /// Removes a reference that is beyond the `count` elements of its `kind`.
    fn cut(
        &mut self,
        reference: &mut Option<Int>,
        (kind, count): (&str, usize),
        place: impl Fn() -> String,
        key: &str,
    ) {
        if let Some(Int(index)) = reference.take_if(|index| index.0 >= count) {
            let flaw = Rule::REFERENCE.broken(place(), format!("{kind} {index} does not exist"));
            self.patch(Dropped, flaw, key, None::<Int>);
        }
    }

    fn cut_all(
        &mut self,
        references: &mut Vec<Int>,
        (kind, count): (&str, usize),
        place: impl Fn() -> String,
        key: &str,
    ) {
        if let Some(&Int(index)) = references.iter().find(|index| index.0 >= count) {
            references.retain(|index| index.0 < count);
            let flaw = Rule::REFERENCE.broken(place(), format!("{kind} {index} does not exist"));
            self.patch(Dropped, flaw, key, filled(references));
        }
    }

    /// Leaves each node one parent, and one place in each scene.
    pub(in crate::read) fn mend_tree(&mut self, root: &mut Root, limits: &Limits) -> Result<()> {
        let mut is_child = vec![false; root.nodes.len()];
        root.nodes
            .iter()
            .flat_map(|node| &node.children)
            .for_each(|child| is_child[child.0] = true);
        // A parent that a scene shows wins over one that none does.
        let shown = root.scenes.iter().flat_map(|scene| &scene.nodes).map(|node| node.0);
        let tops: Vec<usize> =
            shown.chain(0..is_child.len()).filter(|&node| !is_child[node]).collect();
        let mut claims: Vec<Option<Claim>> = vec![None; is_child.len()];
        let mut depth = 0;
        for top in tops {
            if claims[top].is_none() {
                depth = depth.max(self.claim_below(top, root, &mut claims));
            }
        }
        if let Some(node) = claims.iter().position(Option::is_none) {
            return Err(Rule::TREE
                .broken(format!("/nodes/{node}"), "its ancestors form a cycle")
                .into());
        }
        within!(limits.max_depth, depth, "the depth of the node tree")?;
        let mut last_scene = vec![usize::MAX; is_child.len()];
        for (at, scene) in root.scenes.iter_mut().enumerate() {
            let count = scene.nodes.len();
            scene.nodes.retain(|node| std::mem::replace(&mut last_scene[node.0], at) != at);
            let is_listed_above = |node: usize| {
                let parent = |&below: &usize| claims[below]?.parent;
                std::iter::successors(parent(&node), parent).any(|above| last_scene[above] == at)
            };
            scene.nodes.retain(|node| !is_listed_above(node.0));
            if scene.nodes.len() < count || scene.nodes.iter().any(|node| is_child[node.0]) {
                let message = "a node is at its top, and elsewhere in the tree too";
                self.patch(
                    Repaired,
                    Rule::TREE.broken(format!("/scenes/{at}"), message),
                    "nodes",
                    filled(&scene.nodes),
                );
            }
        }
        self.free_roots(root, &claims);
        Ok(())
    }

    /// Gives each node below `top` to the first parent that lists it. Returns the depth.
    fn claim_below(&mut self, top: usize, root: &mut Root, claims: &mut [Option<Claim>]) -> u64 {
        claims[top] = Some(Claim { top, parent: None });
        let mut pending = vec![(top, 1)];
        let mut deepest = 0;
        while let Some((parent, depth)) = pending.pop() {
            deepest = deepest.max(depth);
            let children = &mut root.nodes[parent].children;
            let mut worst = None;
            children.retain(|&Int(child)| {
                if let Some(claim) = claims[child] {
                    // Under a second parent the node would have been drawn in a second place.
                    let kind = if claim.parent == Some(parent) { Repaired } else { Dropped };
                    worst = worst.filter(|(known, _)| *known == Dropped).or(Some((kind, child)));
                    return false;
                }
                claims[child] = Some(Claim { top, parent: Some(parent) });
                pending.push((child, depth + 1));
                true
            });
            if let Some((kind, child)) = worst {
                let message = format!("node {child} is listed as a child more than once");
                self.patch(
                    kind,
                    Rule::TREE.broken(format!("/nodes/{parent}"), message),
                    "children",
                    filled(children),
                );
            }
        }
        deepest
    }

    /// A node that is still at the top of a scene leaves its parent, unless another scene shows it there.
    fn free_roots(&mut self, root: &mut Root, claims: &[Option<Claim>]) {
        let mut is_root = vec![false; claims.len()];
        root.scenes.iter().flat_map(|scene| &scene.nodes).for_each(|node| is_root[node.0] = true);
        for (at, node) in root.nodes.iter_mut().enumerate() {
            let is_shown = claims[at].is_some_and(|claim| is_root[claim.top]) || is_root[at];
            if !is_shown && node.children.iter().any(|child| is_root[child.0]) {
                node.children.retain(|child| !is_root[child.0]);
                self.patch_quietly(&format!("/nodes/{at}"), "children", filled(&node.children));
            }
        }
    }
}

/// Where a node hangs.
#[derive(Clone, Copy)]
struct Claim {
    top: usize,
    parent: Option<usize>,
}

/// glTF allows no empty list.
fn filled(list: &[Int]) -> Option<&[Int]> {
    Some(list).filter(|list| !list.is_empty())
}
