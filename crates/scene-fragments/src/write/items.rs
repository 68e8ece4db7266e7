//! Nodes and definitions as items, with their ids, attributes and relations.

use foldhash::HashSet;
use fragments::{Attribute, Builder, LocalId};
use scene_core::ifc::{self, Identities, Identity, Restatement};
use scene_core::{Context, Definition, DefinitionKind, Link, Node, NodeId, Report, Scene};

use super::properties::{self, is_reserved_name};
use super::units::UnitWriter;
use crate::{PROGRESS_INTERVAL, Result, civil, codes, value};

struct Writer<'a> {
    scene: &'a Scene,
    builder: &'a mut Builder,
    identities: Identities<'a>,
    properties: properties::Writer<'a>,
    nodes: Vec<LocalId>,
    /// None for a definition that is not written.
    definitions: Vec<Option<LocalId>>,
}

/// Adds everything but geometry, and returns each node's item.
pub(super) fn add_items(
    scene: &Scene,
    identities: Identities<'_>,
    builder: &mut Builder,
    context: &mut Context,
) -> Result<Vec<LocalId>> {
    let restatement = Restatement::new(scene, context)?;
    let report = &mut context.report;
    let of_nodes = scene.nodes().map(|(_, node)| node.source_id);
    let source_ids = of_nodes.chain(scene.definitions().map(|(_, item)| item.source_id));
    source_ids.flatten().filter_map(local_id).for_each(|id| builder.reserve_id(id));
    let add_node = |(_, node): (NodeId, &Node)| {
        add_item(builder, node.source_id, node_category(node, report), report)
    };
    let nodes: Vec<_> = scene.nodes().map(add_node).collect();
    let add_definition = |(id, item): (_, &Definition)| {
        let is_written = !restatement.is_superseded(id);
        is_written
            .then(|| add_item(builder, item.source_id, definition_category(item, report), report))
    };
    let definitions = scene.definitions().map(add_definition).collect();
    let units = UnitWriter::for_scene(scene, restatement.units(), &nodes, builder)?;
    let mut writer = Writer {
        scene,
        builder,
        identities,
        properties: properties::Writer::new(units),
        nodes,
        definitions,
    };
    writer.describe_nodes(&restatement, context)?;
    writer.describe_definitions(context)?;
    let Writer { nodes, identities, properties, .. } = writer;
    drop((identities, properties, restatement));
    add_hierarchy(scene, &nodes, builder, &mut context.report)?;
    Ok(nodes)
}

fn local_id(source_id: u64) -> Option<LocalId> {
    u32::try_from(source_id).ok().map(LocalId)
}

fn add_item(
    builder: &mut Builder,
    source_id: Option<u64>,
    category: &str,
    report: &mut Report,
) -> LocalId {
    let kept =
        source_id.and_then(local_id).filter(|&id| builder.add_item_with_id(id, category).is_ok());
    kept.unwrap_or_else(|| {
        source_id.into_iter().for_each(|id| report.record(codes::ID_REPLACED, id));
        builder.add_item(category)
    })
}

fn node_category<'a>(node: &'a Node, report: &mut Report) -> &'a str {
    node.category.as_deref().filter(|name| !name.is_empty()).unwrap_or_else(|| {
        report.record(codes::CATEGORY, node.label());
        if node.meshes.is_empty() { "IFCELEMENTASSEMBLY" } else { "IFCBUILDINGELEMENTPROXY" }
    })
}

fn definition_category<'a>(item: &'a Definition, report: &mut Report) -> &'a str {
    item.category.as_deref().unwrap_or_else(|| {
        report.record(codes::CATEGORY, item.name.as_deref().unwrap_or_default());
        match item.kind {
            DefinitionKind::Type => "IFCTYPEOBJECT",
            DefinitionKind::Material => "IFCMATERIAL",
            DefinitionKind::Classification => "IFCCLASSIFICATIONREFERENCE",
            DefinitionKind::PropertySet => "IFCPROPERTYSET",
            DefinitionKind::Property => "IFCPROPERTYSINGLEVALUE",
            DefinitionKind::Unit => "IFCCONTEXTDEPENDENTUNIT",
            DefinitionKind::Group => "IFCGROUP",
            _ => "UNDEFINED",
        }
    })
}

/// The name of a property is an identifier, and every other a label.
fn name_type(item: &Definition) -> &'static str {
    let is_quantity = item.category.as_deref().is_some_and(|class| class.contains("QUANTITY"));
    if item.kind == DefinitionKind::Property && !is_quantity { "IFCIDENTIFIER" } else { "IFCLABEL" }
}

impl<'a> Writer<'a> {
    fn describe_nodes(
        &mut self,
        restatement: &Restatement<'a>,
        context: &mut Context,
    ) -> Result<()> {
        for (done, (id, _)) in self.scene.walk().enumerate() {
            if done % PROGRESS_INTERVAL == 0 {
                context.monitor.step("writing properties", done as u64, self.nodes.len() as u64)?;
            }
            let (node, item) = (&self.scene[id], self.nodes[id.index()]);
            let report = &mut context.report;
            if let Some(name) = &node.name {
                self.builder.set_attribute(item, Attribute::new("Name", name.as_str()))?;
            }
            // That Open's importer leaves alignments and grids without a GUID.
            if node.guid.is_some() || !civil::is_civil(node.category.as_deref()) {
                let identity = self.identities.node(id);
                self.set_identity(item, &identity, node.guid.as_deref(), node.label(), report)?;
            }
            self.properties.write(node, &restatement.own(id), item, self.builder, report)?;
            self.add_links(item, restatement.links(id))?;
        }
        Ok(())
    }

    fn describe_definitions(&mut self, context: &mut Context) -> Result<()> {
        for (id, definition) in self.scene.definitions() {
            if id.index() % PROGRESS_INTERVAL == 0 {
                let total = self.definitions.len() as u64;
                context.monitor.step("writing definitions", id.index() as u64, total)?;
            }
            let Some(item) = self.definitions[id.index()] else { continue };
            let report = &mut context.report;
            let name = definition.name.as_deref();
            if let Some(name) = name {
                let attribute = Attribute::new("Name", name).with_type(name_type(definition));
                self.builder.set_attribute(item, attribute)?;
            }
            if let Some(identity) = self.identities.definition(id) {
                let original = definition.guid.as_deref();
                self.set_identity(item, &identity, original, name.unwrap_or_default(), report)?;
            }
            self.add_values(item, definition, report)?;
            self.add_links(item, &definition.links)?;
        }
        Ok(())
    }

    fn add_values(
        &mut self,
        item: LocalId,
        definition: &'a Definition,
        report: &mut Report,
    ) -> Result<()> {
        let has_members =
            definition.kind == DefinitionKind::PropertySet && definition.category.is_none();
        for property in &definition.properties {
            if !value::survives(property) {
                report.record(codes::VALUE, &property.name);
            }
            if has_members {
                self.properties.add_member(item, property, self.builder)?;
                continue;
            }
            let is_reserved = is_reserved_name(&property.name)
                && (&*property.name != "Name" || definition.name.is_some());
            let keeps_unit =
                property.unit.is_none() || self.properties.units.is_implied(None, property);
            if is_reserved || !keeps_unit || !property.group.is_empty() {
                report.record(codes::DEFINITION_VALUE, &property.name);
            }
            if !is_reserved {
                self.builder.set_attribute(item, value::to_attribute(&property.name, property))?;
            }
        }
        Ok(())
    }

    fn set_identity(
        &mut self,
        item: LocalId,
        identity: &Identity<'_>,
        original: Option<&str>,
        place: &str,
        report: &mut Report,
    ) -> Result<()> {
        match (identity, original) {
            (Identity::Given(_), _) => {}
            (Identity::Replaced(_), Some(original)) => {
                report.record(codes::GUID_REPLACED, place);
                report.record(codes::GUID_KEPT, place);
                self.builder.set_attribute(item, Attribute::new(Identity::ORIGINAL, original))?;
            }
            _ => report.record(codes::GUID_GENERATED, place),
        }
        Ok(self.builder.set_guid(item, identity.as_str())?)
    }

    fn add_links(&mut self, item: LocalId, links: &[Link]) -> Result<()> {
        for link in links {
            let Some(target) = self.definitions[link.to.index()] else { continue };
            if let Some(name) = ifc::reversed_relation(link) {
                self.builder.add_relation(target, name, item)?;
                continue;
            }
            self.builder.add_relation(item, &link.name, target)?;
            if let Some(back) = ifc::inverse_relation(&link.name, self.scene[link.to].kind) {
                self.builder.add_relation(target, back, item)?;
            }
        }
        Ok(())
    }
}

fn add_hierarchy(
    scene: &Scene,
    items: &[LocalId],
    builder: &mut Builder,
    report: &mut Report,
) -> Result<()> {
    // The children that a relation of their own, such as nesting, ties to their parent.
    let mut related = HashSet::default();
    for relation in &scene.relations {
        if ifc::restates_tree(relation, scene) {
            report.record(codes::TREE_RELATION, &relation.name);
            continue;
        }
        let (from, to) = (relation.from, relation.to);
        builder.add_relation(items[from.index()], &relation.name, items[to.index()])?;
        let is_upwards = ifc::TREE_RELATIONS.iter().any(|&[_, up]| up == &*relation.name);
        related.extend((is_upwards && scene.parent(from) == Some(to)).then_some(from));
    }
    for (id, _) in scene.walk() {
        let (node, item, parent) = (&scene[id], items[id.index()], scene.parent(id));
        // That Open's importer leaves alignments and grids out of the tree.
        if parent.is_some() || !civil::is_civil(node.category.as_deref()) {
            builder.set_parent(item, parent.map(|parent| items[parent.index()]))?;
        }
        if let Some(parent) = parent.filter(|_| !related.contains(&id)) {
            let [down, up] = ifc::tree_relation(&scene[parent], node);
            builder.add_relation(items[parent.index()], down, item)?;
            builder.add_relation(item, up, items[parent.index()])?;
        }
    }
    Ok(())
}
