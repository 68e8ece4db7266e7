//! Keeping some products of a file, with all that they need.

use std::io::Write;

use foldhash::HashSet;
use scene_core::{Context, Picks};

use super::overlay::{Overlay, Record};
use crate::read::graph::{DECOMPOSES, HAS_OPENINGS, is_opening};
use crate::schema::Class;
use crate::step::{Entity, Model};
use crate::{Error, Result, WriteOptions, codes};

/// The classes whose entities belong to what they refer to, each with the attribute that does so.
/// One is kept if any of those is, and brings along whatever else it refers to.
const ATTACHMENTS: [(&str, &str); 17] = [
    ("IfcRelDefines", "RelatedObjects"),
    ("IfcRelDefinesByTemplate", "RelatedPropertySets"),
    ("IfcRelAssociates", "RelatedObjects"),
    ("IfcRelAssignsToGroup", "RelatedObjects"),
    ("IfcStyledItem", "Item"),
    ("IfcIndexedColourMap", "MappedTo"),
    ("IfcIndexedTextureMap", "MappedTo"),
    ("IfcTextureMap", "MappedTo"),
    ("IfcPresentationLayerAssignment", "AssignedItems"),
    ("IfcShapeAspect", "PartOfProductDefinitionShape"),
    ("IfcMaterialDefinitionRepresentation", "RepresentedMaterial"),
    ("IfcMaterialProperties", "Material"),
    ("IfcMaterialClassificationRelationship", "ClassifiedMaterial"),
    ("IfcProfileProperties", "ProfileDefinition"),
    ("IfcExternalReferenceRelationship", "RelatedResourceObjects"),
    ("IfcCoordinateOperation", "SourceCRS"),
    // A placement on a grid names only its axes.
    ("IfcGrid", "UAxes"),
];
/// Rounds of attaching. Each goes one step further, as from a product to its type, the type's
/// material, and the material's style.
const MAX_ROUNDS: usize = 16;

/// Writes the picked products with their ancestors, openings, shapes, sets, types and materials.
/// The entities that stay keep their numbers and their text, but for lists that name others.
///
/// The picks name nodes of the scene that [`to_scene`](crate::to_scene) gives for the model. An
/// ancestor that is not taken loses its shape.
///
/// # Errors
/// If the picks are of another scene, the writer fails, or the work is cancelled.
pub fn extract(
    model: &Model<'_>,
    picks: &Picks,
    out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let (graph, tree) = super::survey(model, context)?;
    if picks.node_count() != tree.products.len() {
        return Err(Error::Invalid("the picks are of another scene than this model's".into()));
    }
    let mut keeper =
        Keeper { overlay: Overlay::new(model), is_kept: vec![false; model.entity_count()] };
    let mut wanted = Vec::new();
    let mut hosts = HashSet::default();
    for (&product, node) in
        tree.products.iter().filter_map(|it| Some((it, tree.node(&graph, *it)?)))
    {
        if picks.is_taken(node) {
            // The openings of a whole cut its parts too.
            let mut next = Some(product);
            while let Some(host) = next.filter(|host| hosts.insert(host.position)) {
                wanted.extend(graph.related(host, HAS_OPENINGS));
                next = graph.related(host, DECOMPOSES).next();
            }
        } else if picks.is_needed(node) && !product.get("Representation").is_null() {
            let mut record = Record::of(product);
            record.put("Representation", "$");
            keeper.overlay.put(product.id(), Some(record));
        }
        wanted.extend((picks.is_needed(node) || product.is_a("IfcProject")).then_some(product));
    }
    wanted.into_iter().for_each(|product| keeper.keep(product));
    let is_thing = |class: &Class| graph.is_node(class) || is_opening(class);
    for round in 0..MAX_ROUNDS {
        context.monitor.step("extracting", round as u64, 0)?;
        if !keeper.attach(&is_thing) {
            break;
        }
    }
    keeper.shorten_lists();
    let left_out = model.entities(|class| class.lineage.is_empty()).filter(|it| !keeper.has(*it));
    left_out
        .for_each(|entity| context.report.record(codes::UNKNOWN_CLASS, &entity.class().category));
    keeper.overlay.write(|entity| keeper.has(entity), out, options)
}

/// The attribute by which an entity of the class names its owners, which may be left out of it.
fn owners(class: &Class) -> Option<&'static str> {
    let attached =
        ATTACHMENTS.iter().rfind(|(name, _)| class.is_a(name)).map(|&(_, attribute)| attribute);
    let related =
        || class.attributes.iter().find(|it| it.name.starts_with("Related")).map(|it| it.name);
    attached.or_else(|| class.is_a("IfcRelationship").then(related)?)
}

struct Keeper<'m> {
    overlay: Overlay<'m>,
    /// By position in the model.
    is_kept: Vec<bool>,
}

impl<'m> Keeper<'m> {
    fn has(&self, entity: Entity<'_>) -> bool {
        self.is_kept[entity.position as usize]
    }

    /// What an entity refers to, but for its owners and any shape that it has lost.
    fn needs(&self, entity: Entity<'m>) -> impl Iterator<Item = Entity<'m>> + use<'m> {
        let skipped = match owners(entity.class()).filter(|_| !entity.is_a("IfcGrid")) {
            None if self.overlay.is_changed(entity.id()) => Some("Representation"),
            other => other,
        };
        let skipped = skipped.and_then(|attribute| entity.class().position(attribute));
        let params =
            entity.params().enumerate().filter(move |&(position, _)| Some(position) != skipped);
        let ids = params.flat_map(|(_, param)| {
            param.reference().into_iter().chain(param.list().all_references())
        });
        ids.filter_map(move |id| entity.model.entity(id))
    }

    fn keep(&mut self, entity: Entity<'m>) {
        let mut pending = vec![entity];
        while let Some(entity) = pending.pop() {
            if !std::mem::replace(&mut self.is_kept[entity.position as usize], true) {
                pending.extend(self.needs(entity));
            }
        }
    }

    /// Keeps what belongs to something that is kept, and says whether there was any.
    fn attach(&mut self, is_thing: &impl Fn(&Class) -> bool) -> bool {
        let mut has_grown = false;
        for entity in self.overlay.model.entities(|class| owners(class).is_some()) {
            let class = entity.class();
            let mut owners =
                owners(class).into_iter().flat_map(|attribute| entity.related(attribute));
            if self.has(entity) || !owners.any(|owner| self.has(owner)) {
                continue;
            }
            // A relationship between objects stays only if both sides do. It brings no product.
            let is_attachment = ATTACHMENTS.iter().any(|(name, _)| class.is_a(name));
            let is_missed = |other: Entity<'_>| {
                !self.has(other)
                    && (is_thing(other.class())
                        || (!is_attachment && other.is_a("IfcObjectDefinition")))
            };
            if !self.needs(entity).any(is_missed) {
                self.keep(entity);
                has_grown = true;
            }
        }
        has_grown
    }

    /// Takes the owners that are gone out of the lists that name them.
    fn shorten_lists(&mut self) {
        for entity in self.overlay.model.entities(|class| owners(class).is_some()) {
            let Some(attribute) = owners(entity.class()).filter(|_| self.has(entity)) else {
                continue;
            };
            let staying: Vec<u32> =
                entity.related(attribute).filter(|it| self.has(*it)).map(Entity::id).collect();
            if staying.len() < entity.get(attribute).list().count() {
                let mut record = Record::of(entity);
                record.put_references(attribute, &staying);
                self.overlay.put(entity.id(), Some(record));
            }
        }
    }
}
