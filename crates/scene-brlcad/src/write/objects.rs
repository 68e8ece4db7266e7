//! The objects of a plan, each of which can be made on any thread.

use brlcad_v5::{Attributes, Encoded, Expression, Record};
use scene_core::{Code, GeometryId, NodeId, Relation, Transform, Value};

use super::bot;
use super::names::Name;
use super::plan::{Combination, Plan, Region};
use crate::attributes::{self, OF_SCENE, RELATIONS, Role, VERSION};
use crate::{native, space};

/// What BRL-CAD gives a new region: the first material, and solid throughout. With neither, a
/// region weighs nothing.
const NEW_REGION: [(&str, &str); 2] = [("material_id", "1"), ("los", "100")];

impl Plan<'_> {
    /// A geometry's bot with what there is to say of it, or why it has none.
    pub(super) fn bot(
        &self,
        geometry: GeometryId,
    ) -> Result<(brlcad_v5::Result<Encoded>, bot::Notes), Code> {
        let bot::Converted { body, notes } = bot::convert(self.layout.geometry(geometry))?;
        Ok((Record::new(self.bot_name(geometry), body).encode(), notes))
    }

    fn bot_name(&self, geometry: GeometryId) -> &str {
        self.bots[geometry.index()].map_or("", |name| &self.names[name])
    }

    pub(super) fn record(&self, combination: &Combination<'_>) -> Record {
        let name_of = |node: NodeId| &self.names[self.objects[node.index()]];
        let member = |&node: &NodeId| placed(name_of(node), &self.layout.transform(node));
        let (mut record, attributes) = match *combination {
            Combination::Region { node, ref region } => {
                let bot = placed(self.bot_name(region.mesh.geometry), &region.mesh.transform);
                (Record::new(name_of(node), bot), self.of_region(node, region, self.of_node(node)))
            }
            Combination::Part { node, name, ref region } => {
                let bot = placed(self.bot_name(region.mesh.geometry), &Transform::IDENTITY);
                let attributes = self.of_region(node, region, Role::Mesh.attributes());
                (Record::new(&self.names[name], bot), attributes)
            }
            Combination::Group { node, ref parts } => {
                let part = |(mesh, &name): (&scene_core::Mesh, &Name)| {
                    placed(&self.names[name], &mesh.transform)
                };
                let parts = self.meshes(node).zip(parts).map(part);
                let members = parts.chain(self.scene.children(node).iter().map(member));
                (Record::group(name_of(node), members), self.of_node(node))
            }
            Combination::Top(name) => {
                let roots = self.scene.roots().iter().map(member);
                (Record::group(&self.names[name], roots), self.with_model(Role::Scene.attributes()))
            }
        };
        record.attributes = attributes;
        record
    }

    fn of_node(&self, id: NodeId) -> Attributes {
        let name_of = |node: NodeId| &self.names[self.objects[node.index()]];
        let mut attributes = attributes::write_node(&self.scene[id], name_of(id));
        if let Some(relations) = self.relations.get(&id) {
            let items =
                |relation: &&Relation| [relation.name.clone().into(), name_of(relation.to).into()];
            attributes
                .set(RELATIONS, Value::List(relations.iter().flat_map(items).collect()).to_json());
        }
        let is_top = self.top.is_none() && self.scene.parent(id).is_none();
        if is_top { self.with_model(attributes) } else { attributes }
    }

    fn with_model(&self, mut attributes: Attributes) -> Attributes {
        attributes.extend([VERSION]);
        let properties =
            [self.scene.properties.clone(), self.scene.georeference.to_properties()].concat();
        attributes::write_properties(&properties, OF_SCENE, &mut attributes);
        attributes
    }

    fn of_region(
        &self,
        node: NodeId,
        region: &Region<'_>,
        mut attributes: Attributes,
    ) -> Attributes {
        // What a database said of a region is put back, but never taken from a user's property.
        let mut facts = native::attributes(&self.scene[node].properties);
        let was_region = facts.is_region();
        facts.retain(|key, _| native::describes_region(key));
        if !was_region {
            for (standard, value) in
                [("region_id", &*region.id.to_string())].into_iter().chain(NEW_REGION)
            {
                if !facts.iter().any(|(key, _)| Attributes::standard_name(key) == Some(standard)) {
                    facts.set(standard, value);
                }
            }
        }
        attributes.set_region(true);
        attributes.extend(facts.iter().chain(self.looks[region.look].iter()));
        attributes
    }
}

fn placed(name: &str, transform: &Transform) -> Expression {
    Expression::placed(name, space::matrix(transform))
}
