//! Which class of IFC4 each node is written as.

use std::rc::Rc;

use foldhash::HashMap;
use scene_core::{NodeId, Scene, Topology};

use crate::schema::{Class, Schema};

const PROXY: &str = "IfcBuildingElementProxy";
const PLACE: &str = "IfcSpatialStructureElement";

/// The classes of IFC4 that have been asked for.
#[derive(Default)]
pub(super) struct Classes {
    by_name: HashMap<String, Option<Rc<Class>>>,
    by_category: HashMap<String, Option<Rc<Class>>>,
}

/// Whether an entity of the class is valid with no more than a scene says of a node. The standard
/// cases need a material usage, openings a host, grids their axes, and so on.
fn stands_alone(class: &Class) -> bool {
    let has_no_needs = class.attributes.iter().skip(1).all(|attribute| attribute.is_optional);
    let kinds = ["IfcElement", "IfcSpatialElement", "IfcAnnotation", "IfcDistributionPort"];
    has_no_needs
        && class.is_any(&kinds)
        && !class.is_abstract
        && !class.is_a("IfcFeatureElement")
        && !class.name().ends_with("Case")
}

impl Classes {
    /// IFC4's class of that name.
    pub(super) fn named(&mut self, name: &str) -> Option<Rc<Class>> {
        if !self.by_name.contains_key(name) {
            self.by_name.insert(name.to_owned(), Schema::Ifc4.class(name).map(Rc::new));
        }
        self.by_name[name].clone()
    }

    /// A class that the schema is known to have.
    pub(super) fn known(&mut self, name: &str) -> Rc<Class> {
        self.named(name).unwrap_or_else(|| Rc::new(Schema::Ifc4.nearest_class(name)))
    }

    /// The nearest class to a category that can be written, if it is a class of any schema.
    fn nearest(&mut self, category: &str) -> Option<Rc<Class>> {
        if !self.by_category.contains_key(category) {
            let substitute = |name: &'static str| match name {
                "IfcFacility" => "IfcBuilding",
                "IfcFacilityPart" => "IfcBuildingStorey",
                "IfcGrid" | "IfcAlignment" => "IfcAnnotation",
                _ => name,
            };
            let mut lineage = Schema::Ifc4.nearest_class(category).lineage.into_iter();
            let found =
                lineage.find_map(|name| self.named(substitute(name)).filter(|it| stands_alone(it)));
            self.by_category.insert(category.to_owned(), found);
        }
        self.by_category[category].clone()
    }

    /// The class of each node. IFC lets only the project and places hold places.
    pub(super) fn of_nodes(&mut self, scene: &Scene, project: Option<NodeId>) -> Vec<Rc<Class>> {
        let mut classes = Vec::with_capacity(scene.nodes().len());
        for (id, node) in scene.nodes() {
            let is_lines =
                |mesh: &scene_core::Mesh| scene[mesh.geometry].topology == Topology::Lines;
            let general = match &node.meshes[..] {
                [] if !scene.children(id).is_empty() => "IfcElementAssembly",
                [_, ..] if node.meshes.iter().all(is_lines) => "IfcAnnotation",
                _ => PROXY,
            };
            let own = node.category.as_deref().and_then(|category| self.nearest(category));
            // Nobody looks for triangles in an annotation that was not one.
            let fits = |class: &Rc<Class>| {
                class.name() != "IfcAnnotation"
                    || general != PROXY
                    || node.category.as_ref() == Some(&class.category)
            };
            classes.push(own.filter(fits).unwrap_or_else(|| self.known(general)));
        }
        let mut holds_places = vec![false; classes.len()];
        for (id, _) in scene.nodes().rev() {
            if let Some(parent) = scene.parent(id) {
                holds_places[parent.index()] |=
                    holds_places[id.index()] || classes[id.index()].is_a(PLACE);
            }
        }
        for (id, _) in scene.nodes() {
            if Some(id) == project {
                classes[id.index()] = self.known("IfcProject");
            } else if holds_places[id.index()] && !classes[id.index()].is_a(PLACE) {
                let above = scene.parent(id).map(|parent| classes[parent.index()].clone());
                classes[id.index()] =
                    above.filter(|it| it.is_a(PLACE)).unwrap_or_else(|| self.known("IfcSite"));
            }
        }
        classes
    }
}
