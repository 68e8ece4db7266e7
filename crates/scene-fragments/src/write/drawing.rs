//! Geometry, colours and placement.

use fragments::{Attribute, Builder, LocalId, Part, Shell};
use scene_core::{
    Allowed, Aspect, Bounds, Context, Geometry, GeometryId, Layout, Material, Mesh, Node, NodeId,
    Report, Scene, Topology, Transform, parallel,
};

use super::WriteOptions;
use crate::civil::{self, Civil, Polyline};
use crate::{PLACEMENT_ATTRIBUTE, PROGRESS_INTERVAL, Result, transform};

/// The scene's placements as they are, or restated as rigid ones if it has others.
struct Placed<'a> {
    scene: &'a Scene,
    layout: Option<Layout<'a>>,
    world: Vec<Transform>,
}

/// A geometry that has been added, and the mean of its vertex colours.
type Added = Option<(fragments::GeometryId, Option<[f32; 4]>)>;

impl<'a> Placed<'a> {
    fn new(scene: &'a Scene, context: &mut Context) -> Result<Self> {
        let world = scene.world_transforms();
        // Transforms that came from Fragments are slightly off rigid, and baking that difference
        // would give every instance a geometry of its own.
        let is_storable = scene.nodes().all(|(id, node)| {
            let mut own = node.meshes.iter().flat_map(|mesh| [world[id.index()], mesh.transform]);
            own.all(transform::is_storable)
        });
        if is_storable {
            return Ok(Self { scene, layout: None, world });
        }
        let layout = scene.layout(Allowed::Rigid, context)?;
        Ok(Self { scene, world: layout.world_transforms(), layout: Some(layout) })
    }

    fn geometry(&self, id: GeometryId) -> &Geometry {
        self.layout.as_ref().map_or_else(|| &self.scene[id], |layout| layout.geometry(id))
    }

    fn geometry_count(&self) -> usize {
        self.layout.as_ref().map_or(self.scene.geometries().len(), Layout::geometry_count)
    }

    /// The node's drawn meshes of one topology.
    fn meshes(&self, node: NodeId, topology: Topology) -> impl Iterator<Item = &Mesh> {
        let meshes = self.layout.as_ref().map_or(&self.scene[node].meshes[..], |l| l.meshes(node));
        Mesh::finest(meshes).filter(move |mesh| {
            let geometry = self.geometry(mesh.geometry);
            geometry.topology == topology && !geometry.is_empty()
        })
    }

    /// The middle of the model to the metre if that is far away, else the origin.
    fn far_centre(&self) -> [f64; 3] {
        const FAR: f64 = 100_000.0;
        let points = self.scene.nodes().flat_map(|(id, _)| {
            self.meshes(id, Topology::Triangles).map(move |mesh| {
                let geometry = self.geometry(mesh.geometry);
                let point = geometry.positions[geometry.indices[0] as usize].map(f64::from);
                self.world[id.index()].apply(mesh.transform.apply(point))
            })
        });
        let centre = Bounds::around(points).map(|bounds| bounds.center().map(f64::round));
        centre.filter(|centre| centre.iter().any(|part| part.abs() > FAR)).unwrap_or_default()
    }
}

pub(super) fn draw(
    scene: &Scene,
    items: &[LocalId],
    builder: &mut Builder,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let placed = Placed::new(scene, context)?;
    let centre = if options.keep_origin { [0.0; 3] } else { placed.far_centre() };
    let shift = Transform::from_translation(centre.map(|part| 0.0 - part));
    let coordinates = [0, 1, 2].map(|axis| 0.0 - (scene.georeference.origin[axis] + centre[axis]));
    builder.set_coordinates(fragments::Transform::from_translation(coordinates))?;
    let added = add_geometries(&placed, builder, context)?;
    let original = scene.world_transforms();
    for (id, node) in scene.nodes() {
        let (item, frame) = (items[id.index()], shift * placed.world[id.index()]);
        let meshes = placed.meshes(id, Topology::Triangles);
        let parts: Vec<_> = meshes.filter_map(|mesh| part(scene, mesh, frame, &added)).collect();
        let own_frame = shift * original[id.index()];
        report_losses(&placed, id, &mut context.report);
        if civil::is_civil(node.category.as_deref()) {
            let lines = placed.meshes(id, Topology::Lines);
            let lines = lines
                .flat_map(|m| civil::from_lines(placed.geometry(m.geometry), frame * m.transform));
            if let Some(json) = changed_data(node, own_frame, lines.collect()) {
                builder.set_attribute(
                    item,
                    Attribute::new(civil::DATA, json).with_type("UNDEFINED"),
                )?;
                let message = "the data of an alignment or grid follows its lines";
                context.report.note(Aspect::Property, message, node.label());
            }
        } else if parts.is_empty() && scene.children(id).is_empty() && !own_frame.is_identity() {
            let matrix = own_frame.to_matrix().map(Into::into).to_vec();
            builder.set_attribute(item, Attribute::new(PLACEMENT_ATTRIBUTE, matrix))?;
        }
        if !parts.is_empty() {
            builder.place(item, transform::to_stored(frame), parts)?;
        }
    }
    Ok(())
}

fn add_geometries(
    placed: &Placed<'_>,
    builder: &mut Builder,
    context: &Context,
) -> Result<Vec<Added>> {
    let meshes = placed.scene.nodes().flat_map(|(id, _)| placed.meshes(id, Topology::Triangles));
    let mut used: Vec<_> = meshes.map(|mesh| mesh.geometry).collect();
    used.sort_unstable();
    used.dedup();
    let mut added = vec![None; placed.geometry_count()];
    for (done, batch) in (0..).step_by(PROGRESS_INTERVAL).zip(used.chunks(PROGRESS_INTERVAL)) {
        context.monitor.step("merging faces", done, used.len() as u64)?;
        let shells = parallel::map(batch, |&id| {
            let geometry = placed.geometry(id);
            Shell::from_triangles(&geometry.positions, geometry.triangles())
        });
        for (&id, shell) in batch.iter().zip(shells) {
            let tint = placed.geometry(id).colors.as_deref().map(mean_color);
            added[id.index()] = Some((builder.add_geometry(shell)?, tint));
        }
    }
    Ok(added)
}

fn mean_color(colors: &[[f32; 4]]) -> [f32; 4] {
    let sum = |channel: usize| colors.iter().map(|color| f64::from(color[channel])).sum::<f64>();
    [0, 1, 2, 3].map(|channel| (sum(channel) / colors.len() as f64).clamp(0.0, 1.0) as f32)
}

fn part(scene: &Scene, mesh: &Mesh, frame: Transform, added: &[Added]) -> Option<Part> {
    let (geometry, tint) = added[mesh.geometry.index()]?;
    let mut material = mesh.material.map(|id| scene[id].clone()).unwrap_or_default();
    material.base_color.iter_mut().zip(tint.into_iter().flatten()).for_each(|(own, by)| *own *= by);
    let color =
        fragments::Material::new(material.to_srgb()).with_double_sided(material.double_sided);
    // Axes are stored in single precision, which would throw a distant part off by decimetres.
    let mut local = mesh.transform;
    if local.translation.iter().any(|part| part.abs() > 100.0) {
        let stored_frame = transform::to_scene(transform::to_stored(frame));
        local.translation = stored_frame.inverse()?.apply(frame.apply(local.translation));
    }
    Some(Part::new(geometry, color).with_transform(transform::to_stored(local)))
}

/// New JSON for an alignment or grid that has been moved, or whose lines are not those of its data.
fn changed_data(node: &Node, frame: Transform, lines: Vec<Polyline>) -> Option<String> {
    let category = node.category.as_deref();
    let json = node.property("", civil::DATA).and_then(|data| data.as_str());
    let parse = || Civil::parse(category, json?);
    let shift = parse().and_then(|civil| civil::shift_between(&civil.polylines(), &lines));
    for movement in [Some(frame), shift].into_iter().flatten() {
        let Some(mut civil) = parse() else { break };
        civil.move_by(movement);
        if lines.is_empty() || civil::agree(&civil.polylines(), &lines) {
            let moved = (!movement.is_identity()).then(|| civil.to_json());
            return moved.filter(|json| Civil::parse(category, json).is_some());
        }
    }
    (!lines.is_empty()).then(|| Civil::from_polylines(category, lines).to_json())
}

fn report_losses(placed: &Placed<'_>, id: NodeId, report: &mut Report) {
    let node = &placed.scene[id];
    let mut drop_if = |holds: bool, aspect, message| {
        if holds {
            report.dropped(aspect, message, node.label());
        }
    };
    let has = |topology| placed.meshes(id, topology).next().is_some();
    let triangles = || placed.meshes(id, Topology::Triangles).map(|m| placed.geometry(m.geometry));
    let materials = || node.drawn_meshes().filter_map(|mesh| Some(&placed.scene[mesh.material?]));
    let loses_lines = has(Topology::Lines) && !civil::is_civil(node.category.as_deref());
    drop_if(
        loses_lines,
        Aspect::Geometry,
        "lines, which Fragments holds only as alignments and grids",
    );
    drop_if(has(Topology::Points), Aspect::Geometry, "points, which Fragments cannot hold");
    let has_levels = node.drawn_meshes().count() < node.meshes.len();
    drop_if(
        has_levels,
        Aspect::LevelOfDetail,
        "coarser levels of detail, which Fragments cannot hold",
    );
    let has_textures = materials().any(|material| !material.textures.is_empty());
    drop_if(has_textures, Aspect::Texture, "textures, which Fragments cannot hold");
    let all = || node.drawn_meshes().map(|mesh| &placed.scene[mesh.geometry]);
    let has_vertex_data = all().any(|shape| !shape.uv_sets.is_empty() || shape.colors.is_some());
    drop_if(
        has_vertex_data,
        Aspect::VertexData,
        "UVs and vertex colours, which Fragments cannot hold",
    );
    if triangles().any(|shape| shape.normals.is_some()) {
        report.note(Aspect::VertexData, "normals are left to the viewer's crease angle", "");
    }
    if triangles().any(|shape| shape.colors.is_some()) {
        report.approximated(
            Aspect::Material,
            "vertex colours became one mean colour",
            node.label(),
        );
    }
    if !materials().all(Material::is_plain) {
        let message = "a finish other than matt, as Fragments holds only colour and opacity";
        report.approximated(Aspect::Material, message, node.label());
    }
    if (has(Topology::Lines) || has(Topology::Points)) && materials().next().is_some() {
        report.dropped(Aspect::Material, "the colours of lines and points", node.label());
    }
}
