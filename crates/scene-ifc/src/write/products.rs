//! Nodes as products, in a spatial tree.

use std::rc::Rc;

use glam::{DAffine3, DMat3, DVec3};
use scene_core::ifc::{Identity, guid};
use scene_core::{Allowed, Georeference, Layout, Limits, NodeId, Property, Scene, Transform};

use super::associations::Associations;
use super::classes::Classes;
use super::records::{Id, Optional};
use super::sets::{Fields, Sets};
use super::shapes::Shapes;
use super::{Bond, Output, place};
use crate::codes;
use crate::read::georeference::HEADER;
use crate::schema::Class;
use crate::step::text::Quoted;

const ORIGINAL_CATEGORY: &str = "OriginalCategory";

/// The scene's (x, y, z) in IFC's axes. Adding zero turns −0 into 0.
pub(super) fn z_up([x, y, z]: [f64; 3]) -> DVec3 {
    DVec3::new(x, -z, y) + 0.0
}

/// The frame that does in IFC's axes what `transform` does in the scene's.
pub(super) fn to_frame(transform: &Transform) -> DAffine3 {
    let [x, y, z] = transform.axes.map(z_up);
    DAffine3::from_cols(x, -z + 0.0, y, z_up(transform.translation))
}

/// A product that has been written.
#[derive(Clone)]
struct Written {
    id: Id,
    class: Rc<Class>,
    /// None for the project.
    placement: Option<Id>,
    frame: DAffine3,
}

pub(super) struct Products<'a> {
    scene: &'a Scene,
    classes: Classes,
    node_classes: Vec<Rc<Class>>,
    project_node: Option<NodeId>,
    /// The project, once it is written, and the storey that is made up, once it is needed.
    project: Option<Written>,
    storey: Option<Written>,
    /// The node that was added last, and its ancestors before it.
    path: Vec<(NodeId, Written)>,
    /// The entity of each node but the project.
    ids: Vec<Option<Id>>,
    /// Whether the anchor has yet to go on a site.
    lacks_site: bool,
    space: place::Space,
    shapes: Shapes<'a>,
    sets: Sets,
    associations: Associations,
}

impl<'a> Products<'a> {
    pub(super) fn new(
        scene: &'a Scene,
        layout: &'a Layout<'a>,
        limits: &Limits,
        output: &mut Output<'_>,
    ) -> Self {
        let is_project = |&root: &NodeId| {
            let category = scene[root].category.as_deref().unwrap_or_default();
            category.eq_ignore_ascii_case("IfcProject") && scene[root].meshes.is_empty()
        };
        let project_node = scene.roots().iter().copied().find(is_project);
        let mut classes = Classes::default();
        let space = place::Space::add(&scene.georeference, output);
        let mut products = Self {
            scene,
            node_classes: classes.of_nodes(scene, project_node),
            classes,
            project_node,
            project: None,
            storey: None,
            path: Vec::new(),
            ids: vec![None; scene.nodes().len()],
            lacks_site: scene.georeference.anchor.is_some(),
            shapes: Shapes::new(scene, layout, limits),
            space,
            sets: Sets::default(),
            associations: Associations::default(),
        };
        match project_node {
            Some(node) => products.add_node(node, layout.transform(node), output),
            None => {
                let name = scene.name.as_deref().unwrap_or("Project");
                products.project = Some(products.make_up("IfcProject", name, None, output));
            }
        }
        // The project's name is the title when the file is read.
        if scene.name.is_none() || project_node.is_some_and(|node| scene[node].name != scene.name) {
            output.report.record(codes::NAME_MADE_UP, "the title");
        }
        products
    }

    /// The entity of a node, unless it is the project.
    pub(super) fn id(&self, node: NodeId) -> Option<Id> {
        self.ids[node.index()]
    }

    /// Adds the next node of a walk, with its frame in the layout.
    pub(super) fn add(&mut self, node: NodeId, world: Transform, output: &mut Output<'_>) {
        let parent = self.scene.parent(node);
        while self.path.pop_if(|(above, _)| Some(*above) != parent).is_some() {}
        if Some(node) != self.project_node {
            self.add_node(node, world, output);
        }
    }

    pub(super) fn finish(&mut self, output: &mut Output<'_>) {
        if self.lacks_site {
            self.make_up("IfcSite", "Site", self.project.clone().as_ref(), output);
        }
    }

    fn make_up(
        &mut self,
        class: &str,
        name: &str,
        parent: Option<&Written>,
        output: &mut Output<'_>,
    ) -> Written {
        output.report.record(codes::TREE_MADE_UP, name);
        let mut fields = Fields::new(self.classes.known(class), output.new_guid(class));
        fields.put("Name", Quoted(name));
        self.add_entity(fields, Vec::new(), parent, DAffine3::IDENTITY, output)
    }

    /// What a node's entity goes below.
    fn parent(&mut self, node: NodeId, output: &mut Output<'_>) -> Option<Written> {
        let above = self.path.last().map(|(_, parent)| parent.clone());
        let above = above.or_else(|| self.project.clone())?;
        if above.placement.is_some() || self.node_classes[node.index()].is_a("IfcSpatialElement") {
            return Some(above);
        } else if self.storey.is_none() {
            let site = self.make_up("IfcSite", "Site", Some(&above), output);
            let building = self.make_up("IfcBuilding", "Building", Some(&site), output);
            self.storey =
                Some(self.make_up("IfcBuildingStorey", "Storey", Some(&building), output));
        }
        self.storey.clone()
    }

    fn add_node(&mut self, id: NodeId, world: Transform, output: &mut Output<'_>) {
        let (node, class) = (&self.scene[id], self.node_classes[id.index()].clone());
        let parent = self.parent(id, output);
        let mut originals = Vec::new();
        let identity = output.identities.node(id);
        let guid = guid::from_text(identity.as_str());
        let guid =
            if output.claim_guid(&guid) { format!("'{guid}'") } else { output.new_guid(&guid) };
        match node.guid.as_deref() {
            Some(own) if own == guid.trim_matches('\'') => {}
            Some(own) => {
                output.report.record(codes::GUID_REPLACED, node.label());
                originals.push(Property::new("", Identity::ORIGINAL, own));
            }
            None => output.report.record(codes::GUID_MADE_UP, node.label()),
        }
        match &node.category {
            Some(own) if *own == class.category => {}
            Some(own) => {
                output.report.record(codes::CLASS_REPLACED, own);
                originals.push(Property::new("", ORIGINAL_CATEGORY, own.clone()));
            }
            None => output.report.record(codes::CLASS_MADE_UP, node.label()),
        }
        let mut fields = Fields::new(class.clone(), guid);
        match node.name.as_deref() {
            Some(name) => fields.put("Name", Quoted(name)),
            None if class.is_any(&["IfcProject", "IfcBuildingElementProxy"]) => {
                output.report.record(codes::NAME_MADE_UP, node.label());
                fields.put("Name", Quoted(node.category.as_deref().unwrap_or("Unnamed")));
            }
            None => {}
        }
        let rigid = if parent.is_some() {
            world.split(Allowed::Rigid).allowed
        } else {
            Transform::IDENTITY
        };
        if rigid != world {
            output.report.record(codes::FRAME_RESTATED, node.label());
        }
        let frame = to_frame(&rigid);
        let rest = if rigid == world {
            DMat3::IDENTITY
        } else {
            frame.matrix3.inverse() * to_frame(&world).matrix3
        };
        if let Some(shape) =
            self.shapes.add(id, &DAffine3::from_mat3(rest), &mut self.space, output)
        {
            fields.put("Representation", shape);
        }
        let properties = node.properties.iter().chain(&originals).collect();
        let written = self.add_entity(fields, properties, parent.as_ref(), frame, output);
        if parent.is_none() {
            self.project = Some(written);
        } else {
            self.ids[id.index()] = Some(written.id);
            self.path.push((id, written));
        }
    }

    /// Writes a product, or without a parent the project.
    fn add_entity(
        &mut self,
        mut fields: Fields,
        properties: Vec<&Property>,
        parent: Option<&Written>,
        frame: DAffine3,
        output: &mut Output<'_>,
    ) -> Written {
        let class = fields.class.clone();
        let georeference =
            if parent.is_none() { self.scene.georeference.to_properties() } else { Vec::new() };
        let mut properties = properties;
        let placement = parent.map(|parent| {
            let relative = if parent.frame == frame {
                DAffine3::IDENTITY
            } else {
                parent.frame.inverse() * frame
            };
            let (above, axes) =
                (Optional(parent.placement), self.space.axes(&relative, &mut output.records));
            output.records.add(format_args!("IFCLOCALPLACEMENT({above},{axes})"))
        });
        if let Some(placement) = placement {
            fields.put("ObjectPlacement", placement);
        } else {
            fields.put("RepresentationContexts", format_args!("({})", self.space.context));
            fields.put("UnitsInContext", self.space.units);
            let is_header = |it: &&Property| it.group.is_empty() && HEADER.contains(&&*it.name);
            properties.retain(|property| &*property.group != Georeference::GROUP);
            properties.extend(
                self.scene.properties.iter().filter(|it| !is_header(it)).chain(&georeference),
            );
        }
        if self.lacks_site && class.is_a("IfcSite") {
            self.lacks_site = false;
            let georeference = &self.scene.georeference;
            place::place_site(
                georeference,
                frame.translation,
                &mut properties,
                &mut fields,
                output.report,
            );
        }
        fields.take_attributes("", &mut properties, output.report);
        let id = output.records.add(&fields);
        self.associations.add(id, &class, &mut properties, &mut self.classes, output);
        self.sets.add(id, properties, output);
        if let Some(parent) = parent {
            let bond = match class.name() {
                _ if parent.class.is_a("IfcSpatialElement") && !class.is_a("IfcSpatialElement") => {
                    Bond::Contains
                }
                "IfcDistributionPort" => Bond::Nests,
                _ => Bond::Aggregates,
            };
            output.bind(bond, parent.id, id);
        }
        Written { id, class, placement, frame }
    }
}
