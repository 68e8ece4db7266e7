//! Everything but names, places and shapes.

use brz::{Builder, EntityId, GeometryId};
use foldhash::{HashMap, HashSet};
use scene_core::{Anchor, NodeId, Property, Report, Scene};

use super::properties;
use crate::reserved::{self, Scope};
use crate::{Result, codes, columns};

pub(super) struct Describer<'a> {
    scene: &'a Scene,
    properties: properties::Writer<'a>,
    columns: columns::Writer<'a>,
    /// Each node's relations, as a name and the number of the target.
    relations: HashMap<NodeId, Vec<(&'a str, usize)>>,
    targets: HashSet<NodeId>,
}

impl<'a> Describer<'a> {
    pub(super) fn new(scene: &'a Scene) -> Self {
        let mut relations: HashMap<_, Vec<_>> = HashMap::default();
        for relation in &scene.relations {
            relations
                .entry(relation.from)
                .or_default()
                .push((&*relation.name, relation.to.index()));
        }
        Self {
            scene,
            properties: properties::Writer::default(),
            columns: columns::Writer::default(),
            relations,
            targets: scene.relations.iter().map(|relation| relation.to).collect(),
        }
    }

    /// `shapes` are the entity's geometries and levels, finest first.
    pub(super) fn node(
        &mut self,
        id: NodeId,
        entity: EntityId,
        shapes: &[(GeometryId, u32)],
        builder: &mut Builder,
        report: &mut Report,
    ) -> Result<()> {
        let (node, is_root) = (&self.scene[id], entity == builder.root());
        if let Some(category) = node.category.as_deref() {
            let kind = builder.define_type(category)?;
            builder.set_type(entity, kind)?;
        }
        // `Entity.ID` is for ids that came from Nextspace, so a GUID is an attribute.
        if let Some(guid) = node.guid.as_deref() {
            builder.set(entity, reserved::CATEGORY, reserved::GUID, guid)?;
        }
        let anchor = self.scene.georeference.anchor;
        let root_position = is_root.then(|| anchor.map(|at| [at.longitude, at.latitude]));
        let target = columns::Target { entity, shapes, root_position };
        let rest = self.columns.take_from_node(node, &target, report);
        self.properties.write(entity, Scope::Node, rest, builder, report)?;
        if self.targets.contains(&id) {
            builder.set(entity, reserved::CATEGORY, reserved::ID, id.index() as f64)?;
        }
        if let Some(edges) = self.relations.get(&id) {
            properties::set_json(entity, reserved::RELATIONS, edges, builder)?;
        }
        if is_root { Ok(()) } else { self.properties.finish_entity(entity, builder) }
    }

    /// Gives the root what belongs to the model as a whole.
    pub(super) fn finish(self, builder: &mut Builder, report: &mut Report) -> Result<()> {
        let Self { scene, mut columns, properties, .. } = self;
        let georeference: Vec<Property> = scene.georeference.to_properties();
        let (root, mut properties) = (builder.root(), properties);
        let of_model = columns.take_from_model(&scene.properties);
        properties.write(root, Scope::Model, of_model, builder, report)?;
        properties.write(root, Scope::Georeference, &georeference, builder, report)?;
        properties.finish(builder)?;
        reserved::mark_as_ours(root, scene.name.as_deref(), builder)?;
        if let Some(Anchor { longitude, latitude, altitude }) = scene.georeference.anchor
            && builder.set_position(root, longitude, latitude, altitude).is_err()
        {
            report.record(codes::ANCHOR_OFF_GLOBE, "");
        }
        if scene.definitions().len() > 0 || scene.nodes().any(|(_, node)| node.source_id.is_some())
        {
            report.record(codes::NO_ITEMS, "");
        }
        columns.finish(builder)
    }
}
