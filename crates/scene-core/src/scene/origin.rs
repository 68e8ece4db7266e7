//! Moving a scene's origin, so that no large numbers are left to cancel each other.

use glam::DVec3;

use crate::geometry::widen;
use crate::{Bounds, Mesh, Node, PlaceSource, Scene, Transform};

/// Beyond this many metres, single precision is coarser than a tenth of a millimetre.
const FAR: f64 = 1000.0;

/// Whether a frame lies far from the origin while what it holds comes much nearer.
fn is_stranded(frame: &Transform, nearest_content: f64) -> bool {
    distance(frame.translation) > FAR.max(2.0 * nearest_content)
}

fn distance(point: [f64; 3]) -> f64 {
    DVec3::from(point).length()
}

fn backwards(step: [f64; 3]) -> Transform {
    Transform::from_translation(step.map(|part| 0.0 - part))
}

impl Scene {
    /// Makes the world position `origin` the scene's origin, with everything staying where it is in
    /// the world. With zeros, the scene is then in world coordinates.
    ///
    /// Groups and vertices that would be left far from what they hold are brought along, so a model
    /// near the new origin has only small numbers. The anchor moves with the origin, so that the
    /// middle of the model keeps its place on Earth. A map conversion's turn and scale go into the
    /// roots, so that the scene's axes are then the map's.
    pub fn move_origin(&mut self, origin: [f64; 3]) {
        let place = &mut self.georeference;
        if let Some(conversion) = place.map_conversion.take() {
            place.clear_conversion_parameters();
            place.heading = place.heading.map(|heading| heading + conversion.rotation);
            place.source =
                place.source.filter(|source| source.is_map()).or(Some(PlaceSource::MapCoordinates));
            self.transform_roots(&Transform { translation: [0.0; 3], ..conversion.to_transform() });
        }
        self.shift_origin(std::array::from_fn(|axis| {
            origin[axis] - self.georeference.origin[axis]
        }));
        self.georeference.origin = origin;
    }

    /// A point in the thick of the model, which strays do not move: along each axis, the median of
    /// one point for each node that has a shape. It costs far less than [`bounds`](Self::bounds).
    pub fn middle(&self) -> [f64; 3] {
        let point = |(node, world): (&Node, Transform)| {
            let mesh = node.meshes.first()?;
            let geometry = self.geometries.get(mesh.geometry.index())?;
            let position = geometry.positions.get(*geometry.indices.first()? as usize)?;
            Some(world.apply(mesh.transform.apply(widen(*position).into())))
        };
        let mut points: Vec<_> =
            self.nodes.iter().zip(self.world_transforms()).filter_map(point).collect();
        let Some(last) = points.len().checked_sub(1) else { return [0.0; 3] };
        [0, 1, 2].map(|axis| {
            points.select_nth_unstable_by(last / 2, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
        })
    }

    /// Makes a point of the scene its origin, as [`move_origin`](Self::move_origin) does, and leaves
    /// the axes and the map conversion as they are.
    pub fn shift_origin(&mut self, step: [f64; 3]) {
        let has_anchor = self.georeference.anchor.is_some();
        let middle = has_anchor.then(|| self.bounds()).flatten().map(|bounds| bounds.center());
        self.georeference = self.georeference.shifted(step, middle.unwrap_or_default());
        self.transform_roots(&backwards(step));
        let middles = self.recentre_stranded_geometries();
        self.recall_stranded_frames(&middles);
    }

    /// Returns the middle of each geometry, as it then is.
    fn recentre_stranded_geometries(&mut self) -> Vec<[f64; 3]> {
        let mut middles: Vec<[f64; 3]> = crate::parallel::map(&self.geometries, |geometry| {
            let points = geometry.positions.iter().map(|&point| widen(point).into());
            Bounds::around(points).map_or([0.0; 3], |bounds| bounds.center())
        });
        let mut offsets: Vec<Option<[f64; 3]>> = vec![None; middles.len()];
        for (node, world) in self.nodes.iter().zip(self.world_transforms()) {
            for mesh in &node.meshes {
                let (frame, index) = (world * mesh.transform, mesh.geometry.index());
                if is_stranded(&frame, distance(frame.apply(middles[index]))) {
                    offsets[index] = Some(middles[index]);
                }
            }
        }
        for ((geometry, middle), offset) in
            self.geometries.iter_mut().zip(&mut middles).zip(&offsets)
        {
            let Some(offset) = offset.map(DVec3::from) else { continue };
            for position in &mut geometry.positions {
                *position = (widen(*position) - offset).as_vec3().into();
            }
            *middle = [0.0; 3];
        }
        for mesh in self.nodes.distinct_mut().flat_map(|node| &mut node.meshes) {
            if let Some(offset) = offsets[mesh.geometry.index()] {
                mesh.transform = mesh.transform * Transform::from_translation(offset);
            }
        }
        middles
    }

    /// Moves each stranded frame to its nearest mesh, or else to its parent's origin.
    fn recall_stranded_frames(&mut self, middles: &[[f64; 3]]) {
        let worlds = self.world_transforms();
        let reach = |world: &Transform, mesh: &Mesh| {
            distance(world.apply(mesh.transform.apply(middles[mesh.geometry.index()])))
        };
        let mut nearest = vec![f64::INFINITY; self.nodes.len()];
        for (id, node) in self.nodes().rev() {
            let of_meshes = node.meshes.iter().map(|mesh| reach(&worlds[id.index()], mesh));
            let is_marker = node.meshes.is_empty() && self.children(id).is_empty();
            let of_marker = is_marker.then(|| distance(worlds[id.index()].translation));
            nearest[id.index()] = of_meshes.chain(of_marker).fold(nearest[id.index()], f64::min);
            if let Some(parent) = self.parent(id) {
                nearest[parent.index()] = nearest[parent.index()].min(nearest[id.index()]);
            }
        }
        for (index, world) in worlds.iter().enumerate() {
            let (true, Some(inverse)) =
                (is_stranded(world, nearest[index]), self.nodes[index].transform.inverse())
            else {
                continue;
            };
            let node = &mut self.nodes[index];
            let mesh = node.meshes.iter().find(|mesh| reach(world, mesh) == nearest[index]);
            let step = mesh.map_or(inverse.translation, |mesh| mesh.transform.translation);
            node.transform.translation = mesh.map_or([0.0; 3], |_| node.transform.apply(step));
            node.meshes
                .iter_mut()
                .for_each(|mesh| mesh.transform = backwards(step) * mesh.transform);
            for child in &self.family[index].children {
                let child = &mut self.nodes[child.index()];
                child.transform = backwards(step) * child.transform;
            }
        }
    }
}
