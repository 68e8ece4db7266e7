//! Joining scenes.

use crate::georeference::{SITE_REACH, horizontal_distance, turn};
use crate::{
    Anchor, GeometryId, Georeference, ImageId, MaterialId, Node, NodeId, PlaceSource, Relation,
    Report, Scene, Transform, codes,
};

impl Scene {
    /// Adds `other` under a new root called `name`, lined up by the two georeferences, and returns
    /// that root. The root takes `other`'s scene properties.
    ///
    /// An empty scene adopts `other`'s georeference. Models on one map line up through it. Others
    /// line up by their anchors and headings, and else by their coordinates. To join maps of
    /// different systems, or a map and an anchor, call `scene_ops::projection::line_up` first.
    pub fn merge(&mut self, mut other: Scene, name: &str, report: &mut Report) -> NodeId {
        let transform = if self.nodes.is_empty() && self.georeference.is_empty() {
            self.georeference = other.georeference.clone();
            Transform::IDENTITY
        } else {
            self.line_up(&other, name, report)
        };
        let mut root = Node::named(name).with_transform(transform);
        root.properties = std::mem::take(&mut other.properties);
        if let Some(title) = other.name.take().filter(|title| title != name) {
            root.properties.push(crate::Property::new("", "Title", title));
        }
        let root = self.add_node(None, root);
        self.graft(Some(root), other);
        root
    }

    /// Moves `other`'s tree in under `parent`, with its geometry, materials, definitions and
    /// relations, as it is. Its name, scene properties and georeference are not taken.
    pub fn graft(&mut self, parent: Option<NodeId>, mut other: Scene) {
        let (nodes, geometries) = (self.nodes.len(), self.geometries.len());
        let (materials, images) = (self.materials.len(), self.images.len());
        let definitions = self.definitions.len();
        other.renumber_links(|old| definitions + old);
        let moved = |node: NodeId| NodeId::new(nodes + node.index());
        for mesh in other.nodes.distinct_mut().flat_map(|node| &mut node.meshes) {
            mesh.geometry = GeometryId::new(geometries + mesh.geometry.index());
            mesh.material = mesh.material.map(|old| MaterialId::new(materials + old.index()));
        }
        for (id, _) in other.nodes() {
            self.add_to_tree(other.parent(id).map(moved).or(parent));
        }
        self.nodes.append(other.nodes);
        for texture in other.materials.iter_mut().flat_map(|material| &mut material.textures) {
            texture.image = ImageId::new(images + texture.image.index());
        }
        self.geometries.append(&mut other.geometries);
        self.materials.append(&mut other.materials);
        self.images.append(&mut other.images);
        self.definitions.append(&mut other.definitions);
        self.links.append(&mut other.links);
        let relations = other.relations.into_iter();
        self.relations.extend(relations.map(|r| Relation::new(r.name, moved(r.from), moved(r.to))));
    }
}

/// From the frame of a scene that `theirs` places in the world to that of one that `ours` does.
fn between(ours: Transform, theirs: Transform) -> Transform {
    let linear = |transform: Transform| Transform { translation: [0.0; 3], ..transform };
    let back = linear(ours).inverse().unwrap_or_default();
    let step = std::array::from_fn(|axis| theirs.translation[axis] - ours.translation[axis]);
    let turn = if ours.axes == theirs.axes { Transform::IDENTITY } else { back * linear(theirs) };
    Transform { translation: back.apply(step).map(|part| part + 0.0), ..turn }
}

/// The same on the globe. The second stands upright in the first, as two buildings of a site do.
fn between_anchors(ours: &Georeference, theirs: &Georeference) -> Option<Transform> {
    let exact = between(ours.to_earth()?, theirs.to_earth()?);
    let [east, _, south] = exact.axes[0];
    /// What is left of equal headings is less than this many degrees.
    const ROUNDING: f64 = 1e-9;
    let angle = Some((-south).atan2(east).to_degrees()).filter(|angle| angle.abs() > ROUNDING);
    Some(Transform { translation: exact.translation, ..turn(angle.unwrap_or_default()) })
}

/// Whether it is the place in Boston that Revit gives to a project until told another. Its
/// versions differ by up to a kilometre.
fn is_revits_default(place: &Georeference) -> bool {
    const DEFAULT: Anchor = Anchor { longitude: -71.058, latitude: 42.3585, altitude: 0.0 };
    const REACH: f64 = 1000.0;
    let is_near = |anchor: Anchor| horizontal_distance(DEFAULT.offset_to(&anchor)) < REACH;
    place.source == Some(PlaceSource::Site) && place.anchor.is_some_and(is_near)
}

impl Scene {
    /// Where `other`'s frame lies in this one. What only `other` knows is adopted or reported.
    fn line_up(&mut self, other: &Scene, name: &str, report: &mut Report) -> Transform {
        let theirs = &other.georeference;
        let systems = self.georeference.crs.as_ref().zip(theirs.crs.as_ref());
        let is_same_map = systems.is_none_or(|(first, second)| {
            first.name.is_empty() || second.name.is_empty() || first.is_same_system(second)
        });
        let are_far = [self.has_map_coordinates(), other.has_map_coordinates()];
        let on_map =
            [self.georeference.is_on_map() || are_far[0], theirs.is_on_map() || are_far[1]];
        let by_world = between(self.georeference.to_world(), theirs.to_world());
        let by_anchors = between_anchors(&self.georeference, theirs);
        let share_a_map = on_map == [true; 2] && is_same_map;
        if let Some(by_anchors) = by_anchors
            && self.goes_by_anchors(theirs, by_anchors, share_a_map, name, report)
        {
            report.record(codes::MERGE_BY_ANCHOR, name);
            return by_anchors;
        }
        if !is_same_map {
            report.record(codes::MERGE_CRS, name);
        }
        let ours = &mut self.georeference;
        let has_nothing = |place: &Georeference, is_on_map: bool| place.is_empty() && !is_on_map;
        if on_map[0] != on_map[1] || has_nothing(ours, on_map[0]) || has_nothing(theirs, on_map[1])
        {
            report.record(codes::MERGE_BLIND, name);
        }
        // A model without a map is taken to be drawn in the coordinates that the other is drawn in.
        let in_own_coordinates = (on_map[0] != on_map[1]).then(|| {
            let [first, second] =
                [ours.local_origin(), theirs.local_origin()].map(Transform::from_translation);
            between(first, second)
        });
        let transform = in_own_coordinates.unwrap_or(by_world);
        ours.adopt(theirs, transform, on_map[0]);
        transform
    }

    fn goes_by_anchors(
        &self,
        theirs: &Georeference,
        by_anchors: Transform,
        share_a_map: bool,
        name: &str,
        report: &mut Report,
    ) -> bool {
        /// Two ways of placing a model agree within this many metres, and degrees.
        const TOLERANCE: f64 = 0.01;
        let ours = &self.georeference;
        let has_source = |source| [ours, theirs].iter().any(|place| place.source == Some(source));
        let by_world = between(ours.to_world(), theirs.to_world());
        // They are compared at the zero of the model's own coordinates, to which a site refers.
        let zero = if share_a_map { [0.0; 3] } else { theirs.local_origin().map(|part| -part) };
        let [first, second] = [by_anchors, by_world].map(|transform| transform.apply(zero));
        let gap = horizontal_distance(std::array::from_fn(|axis| first[axis] - second[axis]));
        let are_turned =
            ours.heading.zip(theirs.heading).is_some_and(|(a, b)| (a - b).abs() > TOLERANCE);
        if has_source(PlaceSource::Hand) && !(ours.is_on_map() && theirs.is_on_map() && share_a_map)
        {
            true
        } else if ours.source.is_none() && theirs.source.is_none() {
            let goes = ours.origin == theirs.origin && (ours.anchor != theirs.anchor || are_turned);
            if !goes && gap > TOLERANCE {
                report.record(codes::MERGE_ANCHOR, name);
            }
            goes
        } else if share_a_map || (gap < TOLERANCE && !are_turned) {
            false
        } else {
            let is_far = horizontal_distance(by_anchors.translation) > SITE_REACH;
            let is_doubtful = has_source(PlaceSource::Site)
                && (is_far || is_revits_default(ours) || is_revits_default(theirs));
            if is_doubtful {
                report.record(codes::MERGE_SITES, name);
            }
            !is_doubtful
        }
    }
}

impl Georeference {
    /// Takes what this one lacks from that of a scene whose frame `transform` takes to this one's.
    fn adopt(&mut self, other: &Self, transform: Transform, is_on_map: bool) {
        let back = transform.inverse().unwrap_or_default();
        let here = other.shifted(back.translation, [0.0; 3]);
        let is_unplaced = !is_on_map && self.anchor.is_none();
        if !is_on_map && other.is_on_map() {
            *self = Self { crs: other.crs.clone().or(self.crs.take()), ..here };
        } else if is_unplaced && horizontal_distance(back.translation) < SITE_REACH {
            self.anchor = here.anchor;
            self.heading = self.heading.or(here.heading);
            self.source = here.source;
        }
        if let Some(theirs) = other.crs.as_ref().filter(|_| self.crs.is_none()) {
            self.crs = Some(theirs.clone());
            if other.map_conversion.is_some() {
                self.clear_conversion_parameters();
            }
        }
    }
}
