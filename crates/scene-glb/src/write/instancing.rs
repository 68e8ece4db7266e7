//! Gathering repeated meshes into GPU batches.

use std::collections::BTreeMap;

use glb_builder::{self as gltf, Builder};
use scene_core::{Allowed, Layout, Report, Scene, Transform};

use super::to_gltf;
use super::tree::{Part, Plan};
use crate::{Result, codes};

/// The world transforms of each mesh that is drawn more than once.
pub(super) struct Batches(BTreeMap<gltf::MeshId, Vec<gltf::Transform>>);

impl Batches {
    /// Takes the repeated parts out of `plans`. One that is sheared in the world stays with its node.
    pub(super) fn take(
        plans: &mut [Plan],
        scene: &Scene,
        layout: &Layout<'_>,
        report: &mut Report,
    ) -> Self {
        let world = layout.world_transforms();
        let placed = |node: scene_core::NodeId, part: &Part| {
            let whole: Transform = world[node.index()] * part.transform;
            whole.split(Allowed::AnyScale).remainder.is_none().then(|| to_gltf(&whole))
        };
        let mut batches: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for plan in plans.iter().filter(|plan| plan.coarser.is_empty()) {
            for part in &plan.finest {
                batches.entry(part.mesh).or_default().extend(placed(plan.node, part));
            }
        }
        batches.retain(|_, instances| instances.len() > 1);
        for Plan { node, finest, .. } in plans.iter_mut().filter(|plan| plan.coarser.is_empty()) {
            let before = finest.len();
            finest.retain(|part| {
                !(batches.contains_key(&part.mesh) && placed(*node, part).is_some())
            });
            if finest.len() < before {
                report.record(codes::INSTANCED, scene[*node].label());
            }
        }
        Self(batches)
    }

    pub(super) fn add_to(self, builder: &mut Builder<'_>) -> Result<()> {
        for (mesh, instances) in self.0 {
            builder.add_root(gltf::Node::default().with_mesh(mesh).with_instances(instances))?;
        }
        Ok(())
    }
}
