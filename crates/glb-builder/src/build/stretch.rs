//! How much each geometry is magnified in the world, which decides how finely it is rounded.

use std::borrow::Cow;

use super::accessors::describe;
use super::streams::Streams;
use super::{Builder, quantize};
use crate::schema;

impl Builder<'_> {
    /// Stores the positions that waited for the nodes, and fills in their accessors.
    pub(super) fn round_positions(
        &self,
        nodes: &[schema::Node],
        accessors: &mut [schema::Accessor],
    ) -> Streams<'_> {
        let mut streams = Streams::after(self.streams.end());
        for (geometry, stretch) in self.geometries.iter().zip(self.geometry_stretches(nodes)) {
            if let Some(positions) = &geometry.waiting_positions {
                let column = quantize::positions(Cow::from(&**positions), stretch);
                let accessor = geometry.primitive.attributes["POSITION"];
                accessors[accessor.0 - self.first.accessors] = describe(&mut streams, column);
            }
        }
        streams
    }

    /// For each geometry, a bound on the factor by which any use of it lengthens a vector.
    pub(crate) fn geometry_stretches(&self, nodes: &[schema::Node]) -> Vec<f64> {
        let of_nodes = self.node_stretches(nodes);
        let of_joint = |&(joint, bound): &(usize, f64)| of_nodes[joint] * bound;
        let of_skins: Vec<f64> =
            self.skins.iter().map(|skin| skin.0.iter().map(of_joint).fold(0.0, f64::max)).collect();
        let mut of_meshes: Vec<Option<f64>> = vec![None; self.meshes.len()];
        for (index, node) in nodes.iter().enumerate() {
            let Some(mesh) = node.mesh else { continue };
            let instances = self.scalings.instanced.get(&index).unwrap_or(&1.0);
            // Some programs ignore skins, and go by the node.
            let skinned = node.skin.map_or(0.0, |skin| of_skins[skin.0]);
            let most = of_meshes[mesh.0].get_or_insert_default();
            *most = most.max(of_nodes[index] * instances).max(skinned);
        }
        // A mesh that no node draws may be meant for any of them, as a level of detail is.
        let of_any = of_nodes.iter().copied().fold(1.0, f64::max);
        let mut stretches = vec![0.0_f64; self.geometries.len()];
        for (mesh, stretch) in self.meshes.iter().zip(of_meshes) {
            for &geometry in &mesh.geometries {
                stretches[geometry] = stretches[geometry].max(stretch.unwrap_or(of_any));
            }
        }
        stretches
    }

    fn node_stretches(&self, nodes: &[schema::Node]) -> Vec<f64> {
        let local = |(index, node): (usize, &schema::Node)| {
            node.transform().stretch().max(*self.scalings.animated.get(&index).unwrap_or(&0.0))
        };
        let mut stretches: Vec<f64> = nodes.iter().enumerate().map(local).collect();
        let mut is_child = vec![false; nodes.len()];
        nodes.iter().flat_map(|node| &node.children).for_each(|child| is_child[child.0] = true);
        let mut pending: Vec<usize> = (0..nodes.len()).filter(|&node| !is_child[node]).collect();
        while let Some(parent) = pending.pop() {
            for child in &nodes[parent].children {
                stretches[child.0] *= stretches[parent];
                pending.push(child.0);
            }
        }
        stretches
    }
}
