//! The kinds of content that a format may or may not hold.

use crate::{Code, Geometry, Node, Report, Scene, Topology, codes};

/// Something that a scene can have, besides triangles in their places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Content {
    /// Nodes within nodes, and nodes without geometry.
    Hierarchy,
    /// The names of nodes, and the title.
    Names,
    /// GUIDs.
    Guids,
    /// Categories.
    Categories,
    /// Properties.
    Properties,
    /// Relations between nodes.
    Relations,
    /// Definitions as items of their own, and source ids.
    Definitions,
    /// Geometry that is stored once and drawn many times.
    Instancing,
    /// Lines.
    Lines,
    /// Points.
    Points,
    /// Normals.
    Normals,
    /// Vertex colours.
    VertexColors,
    /// Further vertex attributes.
    VertexAttributes,
    /// Materials.
    Materials,
    /// Textures and their coordinates.
    Textures,
    /// Levels of detail other than the finest.
    Levels,
    /// The origin, coordinate reference system and anchor.
    Georeference,
}

impl Scene {
    /// Reports what the scene has that is not in `held`. It is for a writer that leaves all such
    /// content out; one that approximates something reports that itself, and lists it as held.
    pub fn report_unheld(&self, held: &[Content], report: &mut Report) {
        let mut unless_held = |content: Content, code: Code, place: &str, is_there: bool| {
            if is_there && !held.contains(&content) {
                report.record(code, place);
            }
        };
        let has_definitions =
            !self.definitions.is_empty() || self.nodes.iter().any(|node| node.source_id.is_some());
        for (content, code, is_there) in [
            (Content::Names, codes::UNHELD_NAMES, self.name.is_some()),
            (Content::Properties, codes::UNHELD_PROPERTIES, !self.properties.is_empty()),
            (Content::Relations, codes::UNHELD_RELATIONS, !self.relations.is_empty()),
            (Content::Definitions, codes::UNHELD_DEFINITIONS, has_definitions),
            (Content::Georeference, codes::UNHELD_GEOREFERENCE, !self.georeference.is_empty()),
        ] {
            unless_held(content, code, "", is_there);
        }
        for (id, node) in self.nodes() {
            let is_structure = self.parent(id).is_some() || node.meshes.is_empty();
            unless_held(Content::Hierarchy, codes::UNHELD_HIERARCHY, node.label(), is_structure);
            for (content, code, is_there) in self.contents_of(node) {
                unless_held(content, code, node.label(), is_there);
            }
        }
    }

    fn contents_of(&self, node: &Node) -> [(Content, Code, bool); 12] {
        let any_shape =
            |has: fn(&Geometry) -> bool| node.drawn_meshes().any(|mesh| has(&self[mesh.geometry]));
        let materials = || node.drawn_meshes().filter_map(|mesh| mesh.material);
        let is_textured = materials().any(|material| !self[material].textures.is_empty())
            || any_shape(|shape| !shape.uv_sets.is_empty());
        [
            (Content::Names, codes::UNHELD_NAMES, node.name.is_some()),
            (Content::Guids, codes::UNHELD_GUIDS, node.guid.is_some()),
            (Content::Categories, codes::UNHELD_CATEGORIES, node.category.is_some()),
            (Content::Properties, codes::UNHELD_PROPERTIES, !node.properties.is_empty()),
            (
                Content::Lines,
                codes::UNHELD_LINES,
                any_shape(|shape| shape.topology == Topology::Lines),
            ),
            (
                Content::Points,
                codes::UNHELD_POINTS,
                any_shape(|shape| shape.topology == Topology::Points),
            ),
            (Content::Normals, codes::UNHELD_NORMALS, any_shape(|shape| shape.normals.is_some())),
            (
                Content::VertexColors,
                codes::UNHELD_VERTEX_COLORS,
                any_shape(|shape| shape.colors.is_some()),
            ),
            (
                Content::VertexAttributes,
                codes::UNHELD_ATTRIBUTES,
                any_shape(|shape| !shape.attributes.is_empty()),
            ),
            (Content::Materials, codes::UNHELD_MATERIALS, materials().next().is_some()),
            (Content::Textures, codes::UNHELD_TEXTURES, is_textured),
            (
                Content::Levels,
                codes::UNHELD_LEVELS,
                node.drawn_meshes().count() < node.meshes.len(),
            ),
        ]
    }
}
