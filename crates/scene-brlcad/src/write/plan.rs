//! Which objects a scene becomes, and their names. This is the part that has to go in order.

use brlcad_v5::Attributes;
use foldhash::HashMap;
use scene_core::{Context, FlatColors, GeometryId, Layout, MaterialId, Mesh, NodeId, Relation};
use scene_core::{Report, Scene};

use super::names::{Name, Names};
use crate::{Result, codes, material, native};

/// Where BRL-CAD starts numbering regions.
const FIRST_REGION_ID: i64 = 1000;
/// How many nodes are planned between two looks at the monitor.
const STEP: usize = 4096;

pub(super) struct Plan<'a> {
    pub(super) scene: &'a Scene,
    pub(super) layout: &'a Layout<'a>,
    pub(super) names: Names,
    /// The group around the roots, unless a single root can be the top itself.
    pub(super) top: Option<Name>,
    /// The name of each node's object.
    pub(super) objects: Vec<Name>,
    /// The name of each geometry's bot, if it has one.
    pub(super) bots: Vec<Option<Name>>,
    pub(super) relations: HashMap<NodeId, Vec<&'a Relation>>,
    /// The colour, shader and material of each distinct look.
    pub(super) looks: Vec<Attributes>,
}

/// A node with one mesh and no children is a region. Any other is a group, with a region for each
/// mesh: BRL-CAD would unite the bots of one region, and ignores a region inside another.
pub(super) enum Combination<'a> {
    Region {
        node: NodeId,
        region: Region<'a>,
    },
    /// One mesh of a node that is a group.
    Part {
        node: NodeId,
        name: Name,
        region: Region<'a>,
    },
    /// With the region of each of its meshes.
    Group {
        node: NodeId,
        parts: Vec<Name>,
    },
    Top(Name),
}

pub(super) struct Region<'a> {
    pub(super) mesh: &'a Mesh,
    pub(super) id: i64,
    pub(super) look: usize,
}

/// A material, a geometry that has colours of its own, and a shader from a database.
type Look = (Option<MaterialId>, Option<GeometryId>, Option<Vec<u8>>);

/// What the regions so far have used up.
struct Regions<'a> {
    colors: FlatColors<'a>,
    looks: HashMap<Look, usize>,
    next_id: i64,
}

impl<'a> Plan<'a> {
    pub(super) fn new(scene: &'a Scene, layout: &'a Layout<'a>) -> Self {
        let mut names = Names::default();
        let is_own_top = matches!(scene.roots(), [root] if layout.transform(*root).is_identity());
        let top = (!is_own_top).then(|| names.unique("all"));
        let label = |node: &'a scene_core::Node| node.name.as_deref().or(node.category.as_deref());
        let objects =
            scene.nodes().map(|(_, node)| names.unique(label(node).unwrap_or(""))).collect();
        let mut relations: HashMap<_, Vec<_>> = HashMap::default();
        for relation in &scene.relations {
            relations.entry(relation.from).or_default().push(relation);
        }
        let bots = vec![None; layout.geometry_count()];
        Self { scene, layout, names, top, objects, bots, relations, looks: Vec::new() }
    }

    fn meshes_with_triangles(&self, node: NodeId) -> impl Iterator<Item = &'a Mesh> + use<'a> {
        let layout = self.layout;
        Mesh::finest(layout.meshes(node))
            .filter(|mesh| !layout.geometry(mesh.geometry).triangles().is_empty())
    }

    /// The meshes of a node that have a bot.
    pub(super) fn meshes(&self, node: NodeId) -> impl Iterator<Item = &'a Mesh> {
        self.meshes_with_triangles(node).filter(|mesh| self.bots[mesh.geometry.index()].is_some())
    }

    /// Each geometry that is drawn, with its first node, after which it is named.
    pub(super) fn name_bots(&mut self) -> Vec<(GeometryId, NodeId)> {
        let mut wanted = Vec::new();
        for (id, _) in self.scene.nodes() {
            for mesh in self.meshes_with_triangles(id) {
                self.bots[mesh.geometry.index()].get_or_insert_with(|| {
                    wanted.push((mesh.geometry, id));
                    self.names.unique_after(self.objects[id.index()], ".s")
                });
            }
        }
        wanted
    }

    /// All combinations in the order of the file. The `lost` geometries have got no bot.
    pub(super) fn combinations(
        &mut self,
        lost: &[GeometryId],
        context: &mut Context,
    ) -> Result<Vec<Combination<'a>>> {
        lost.iter().for_each(|geometry| self.bots[geometry.index()] = None);
        let (scene, report) = (self.scene, &mut context.report);
        let colors = FlatColors::new(scene, &context.limits);
        let mut regions = Regions { colors, looks: HashMap::default(), next_id: FIRST_REGION_ID };
        let mut shared_parts = HashMap::default();
        let mut all = Vec::with_capacity(scene.nodes().len() + 1);
        let mut meshes = Vec::new();
        for (node, content) in scene.nodes() {
            if node.index().is_multiple_of(STEP) && context.monitor.is_cancelled() {
                return Err(scene_core::Error::Cancelled.into());
            }
            meshes.clear();
            meshes.extend(self.meshes(node));
            let left_out = self.meshes_with_triangles(node).count() - meshes.len();
            report.record_many(codes::PART_LOOK, content.label(), left_out as u64);
            if let (&[mesh], []) = (&meshes[..], scene.children(node)) {
                let region = self.region(node, mesh, &mut regions, report);
                all.push(Combination::Region { node, region });
                continue;
            }
            // A node that has attributes from a database shares no region.
            let is_native = content.properties.iter().any(|it| &*it.group == native::GROUP);
            let part = |&mesh: &&'a Mesh| {
                let key = (mesh.geometry, mesh.material, is_native.then_some(node));
                *shared_parts.entry(key).or_insert_with(|| {
                    let name = self.names.unique_after(self.objects[node.index()], ".r");
                    let region = self.region(node, mesh, &mut regions, report);
                    all.push(Combination::Part { node, name, region });
                    name
                })
            };
            let parts = meshes.iter().map(part).collect();
            all.push(Combination::Group { node, parts });
        }
        all.extend(self.top.map(Combination::Top));
        Ok(all)
    }

    fn region(
        &mut self,
        node: NodeId,
        mesh: &'a Mesh,
        regions: &mut Regions<'a>,
        report: &mut Report,
    ) -> Region<'a> {
        let (node, geometry) = (&self.scene[node], self.layout.geometry(mesh.geometry));
        let flat = regions.colors.material(geometry, mesh.material, node.label(), report);
        let original = native::attributes(&node.properties);
        let tinted_by = geometry.colors.as_ref().map(|_| mesh.geometry);
        let key = (mesh.material, tinted_by, original.shader().map(|shader| shader.to_vec()));
        let look = *regions.looks.entry(key).or_insert_with(|| {
            self.looks.push(material::write(&flat, original.shader()));
            self.looks.len() - 1
        });
        regions.next_id += 1;
        Region { mesh, id: regions.next_id - 1, look }
    }
}
