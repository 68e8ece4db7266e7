//! The entities that become nodes or definitions, and the relationships between them.

use scene_core::{Context, Text};

use crate::schema::Class;
use crate::step::{Entity, Model};
use crate::{Result, codes};

/// The description of an assignment by which our writer keeps a relation of any name.
pub(crate) const OWN_RELATION: &str = "Sceneport relation";
pub(crate) const HAS_OPENINGS: &str = "HasOpenings";
pub(crate) const FILLS: &str = "FillsVoids";
pub(crate) const DECOMPOSES: &str = "Decomposes";
pub(crate) const DEFINED_BY: &str = "IsDefinedBy";
pub(crate) const ASSOCIATIONS: &str = "HasAssociations";

/// Each class of relationship with what its relating side calls the related, and the reverse.
/// The names are those of That Open's importer. A scene implies the sides that have none here.
#[rustfmt::skip]
pub(crate) const RELATIONSHIPS: [(&str, Option<&str>, Option<&str>); 11] = [
    ("IfcRelDefinesByProperties", None, Some(DEFINED_BY)),
    ("IfcRelDefinesByType", None, Some(DEFINED_BY)),
    ("IfcRelAssociates", None, Some(ASSOCIATIONS)),
    ("IfcRelAssignsToGroup", None, Some("HasAssignments")),
    ("IfcRelAggregates", Some("IsDecomposedBy"), Some(DECOMPOSES)),
    ("IfcRelContainedInSpatialStructure", Some("ContainsElements"), Some("ContainedInStructure")),
    ("IfcRelReferencedInSpatialStructure", Some("ReferencesElements"), Some("ReferencedInStructures")),
    ("IfcRelNests", Some("IsNestedBy"), Some("Nests")),
    ("IfcRelVoidsElement", Some(HAS_OPENINGS), None),
    ("IfcRelFillsElement", None, Some(FILLS)),
    ("IfcRelConnectsPortToElement", Some("Nests"), Some("IsNestedBy")),
];

/// The classes, with their subtypes, that are data about products.
const DATA: [&str; 15] = [
    "IfcObjectDefinition",
    "IfcPropertyDefinition",
    "IfcPropertyAbstraction",
    "IfcProperty",
    "IfcPropertyEnumeration",
    "IfcPhysicalQuantity",
    "IfcMaterialProperties",
    "IfcClassification",
    "IfcExternalInformation",
    "IfcExternalReference",
    "IfcDocumentInformation",
    "IfcUnitAssignment",
    "IfcNamedUnit",
    "IfcDerivedUnit",
    "IfcMonetaryUnit",
];

/// Whether the class is that of a hole, which is cut and not drawn. An excavation is both.
pub(crate) fn is_opening(class: &Class) -> bool {
    class.is_a("IfcFeatureElementSubtraction") && !class.is_a("IfcEarthworksCut")
}

fn is_item(class: &Class) -> bool {
    let is_material = class.name().starts_with("IfcMaterial")
        && !["Representation", "Relationship"].iter().any(|end| class.name().ends_with(end));
    is_material || class.is_any(&DATA) || class.is_a("IfcDerivedUnitElement")
}

/// One side of a relationship, between positions in the model.
#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    to: u32,
    /// An index into [`Graph::names`].
    name: u32,
}

pub(crate) struct Graph<'m> {
    pub(crate) model: &'m Model<'m>,
    /// The position in the model of each item, rising.
    pub(crate) items: Vec<u32>,
    /// For each 32 positions in the model, a bit for each item, and how many items come before them.
    runs: Vec<(u32, u32)>,
    /// In the order of the entities that they lead from, and then of the file.
    edges: Vec<Edge>,
    names: Vec<Text>,
    /// Whether the file has types and no elements, as makers' catalogues do. Its types are then drawn.
    is_library: bool,
}

/// Where a class of relationship has its two sides, and what they call each other.
struct Sides {
    relating: usize,
    related: usize,
    names: [Option<u32>; 2],
    /// Whether it is not in [`RELATIONSHIPS`], so that both names are the class's and only one is used.
    is_generic: bool,
}

impl<'m> Graph<'m> {
    /// Openings are items only `with_openings`: where definitions are not kept, to cut them is all.
    pub(crate) fn new(
        model: &'m Model<'m>,
        with_openings: bool,
        context: &mut Context,
    ) -> Result<Self> {
        let wanted = |class: &Class| is_item(class) && (with_openings || !is_opening(class));
        let items: Vec<u32> = model.entities(wanted).map(|entity| entity.position).collect();
        let mut runs = vec![(0, 0); model.entity_count().div_ceil(u32::BITS as usize)];
        for (index, position) in items.iter().enumerate().rev() {
            let (bits, before) = &mut runs[(position / u32::BITS) as usize];
            (*bits, *before) = (*bits | 1 << (position % u32::BITS), index as u32);
        }
        let is_library = !model.classes.iter().any(|class| class.is_a("IfcElement"));
        let mut graph =
            Self { model, items, runs, edges: Vec::new(), names: Vec::new(), is_library };
        let sides: Vec<_> = model.classes.iter().map(|class| graph.sides(class)).collect();
        for relationship in model.all("IfcRelationship") {
            if let Some(sides) = &sides[relationship.class_index()] {
                graph.add(relationship, sides, context)?;
            }
        }
        let has_properties = graph.name("HasProperties");
        for set in model.all("IfcMaterialProperties") {
            let edge =
                |of: Entity<'_>| Edge { from: of.position, to: set.position, name: has_properties };
            graph.edges.extend(set.follow("Material").map(edge));
        }
        graph.edges.sort_by_key(|edge| edge.from);
        Ok(graph)
    }

    pub(crate) fn is_node(&self, class: &Class) -> bool {
        (class.is_any(&["IfcProduct", "IfcProject"]) && !is_opening(class))
            || (self.is_library
                && class.is_a("IfcTypeProduct")
                && !class.is_a("IfcSpatialElementType")
                && !class.is_a("IfcSpatialStructureElementType"))
    }

    fn name(&mut self, name: &str) -> u32 {
        self.names.push(name.into());
        self.names.len() as u32 - 1
    }

    fn sides(&mut self, class: &Class) -> Option<Sides> {
        let own_name = class.name().strip_prefix("IfcRel")?;
        let side = |start: &str| class.attributes.iter().position(|it| it.name.starts_with(start));
        let known = RELATIONSHIPS.iter().find(|(name, ..)| class.is_a(name));
        let names = known.map_or([Some(own_name); 2], |&(_, down, up)| [down, up]);
        Some(Sides {
            relating: side("Relating")?,
            related: side("Related")?,
            names: names.map(|name| name.map(|name| self.name(name))),
            is_generic: known.is_none(),
        })
    }

    fn add(
        &mut self,
        relationship: Entity<'m>,
        sides: &Sides,
        context: &mut Context,
    ) -> Result<()> {
        let mut ends = [Vec::new(), Vec::new()];
        for (position, param) in relationship.params().enumerate() {
            let Some(end) = [sides.relating, sides.related].iter().position(|&at| at == position)
            else {
                continue;
            };
            for id in param.references() {
                match self.model.entity(id) {
                    Some(entity) => ends[end].push(entity),
                    None => context
                        .report
                        .record(codes::MISSING_ENTITY, format_args!("#{id} in {relationship}")),
                }
            }
        }
        let total = self.edges.len() as u64 + ends[0].len() as u64 * ends[1].len() as u64;
        context.limits.check_items(total, "the number of relations")?;
        let mut names = sides.names;
        if relationship.is_a("IfcRelAssignsToProduct")
            && relationship.text("Description").as_deref() == Some(OWN_RELATION)
        {
            names = [relationship.text("Name").map(|name| self.name(&name)), None];
        }
        for relating in &ends[0] {
            for related in &ends[1] {
                let [mut down, mut up] = names;
                if sides.is_generic {
                    // A definition cannot refer to a node.
                    let is_upwards =
                        self.is_node(related.class()) && !self.is_node(relating.class());
                    *if is_upwards { &mut down } else { &mut up } = None;
                }
                let (from, to) = (relating.position, related.position);
                self.edges.extend(down.map(|name| Edge { from, to, name }));
                self.edges.extend(up.map(|name| Edge { from: to, to: from, name }));
            }
        }
        Ok(())
    }

    /// The index of an entity among the items.
    pub(crate) fn index(&self, entity: Entity<'_>) -> Option<usize> {
        let (bits, before) = self.runs[(entity.position / u32::BITS) as usize];
        let own = 1 << (entity.position % u32::BITS);
        (bits & own != 0).then(|| (before + (bits & (own - 1)).count_ones()) as usize)
    }

    /// Each relation that an entity has through a relationship, with its target.
    pub(crate) fn relations(
        &self,
        from: Entity<'_>,
    ) -> impl Iterator<Item = (&Text, Entity<'m>)> + use<'_, 'm> {
        let from = from.position;
        let first = self.edges.partition_point(|edge| edge.from < from);
        let own = self.edges[first..].iter().take_while(move |edge| edge.from == from);
        own.map(|edge| (&self.names[edge.name as usize], self.model.at(edge.to)))
    }

    /// The targets of one of those relations.
    pub(crate) fn related(
        &self,
        from: Entity<'_>,
        name: &'static str,
    ) -> impl Iterator<Item = Entity<'m>> + use<'_, 'm> {
        self.relations(from).filter(move |(found, _)| &***found == name).map(|(_, target)| target)
    }

    /// Every edge of one name, from its owner to its target.
    pub(crate) fn all(&self, name: &'static str) -> impl Iterator<Item = (Entity<'m>, Entity<'m>)> {
        let is_named: Vec<bool> = self.names.iter().map(|found| &**found == name).collect();
        let named = self.edges.iter().filter(move |edge| is_named[edge.name as usize]);
        named.map(|edge| (self.model.at(edge.from), self.model.at(edge.to)))
    }
}
