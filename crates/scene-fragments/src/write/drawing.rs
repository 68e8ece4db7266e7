//! Geometry, colours and placement.

use std::sync::atomic::{AtomicBool, Ordering};

use fragments::{Attribute, Builder, LocalId, Part, Shell};
use scene_core::{
    Allowed, Bounds, Context, FlatColors, Geometry, GeometryId, Georeference, Layout, Material,
    Mesh, Node, NodeId, Report, Scene, Topology, Transform, parallel,
};

use super::WriteOptions;
use crate::civil::{self, Civil, Polyline};
use crate::{PLACEMENT_ATTRIBUTE, Result, codes, transform};

/// So many shells are made and added between two steps of progress.
const SHELLS_A_BATCH: usize = 4096;
/// From this many metres out, a viewer's single precision makes a model shake.
const FAR_MODEL: f64 = 100_000.0;
/// No map puts a model further out than this many metres, so what lies beyond is a fault.
const OFF_EARTH: f64 = 1e8;
/// Axes are stored in single precision, which at this many metres is a hundredth of a millimetre.
const FAR_PART: f64 = 100.0;
/// And at this many a tenth, so a shape that lies further from its own origin is given a new one.
const FAR_POINTS: f64 = 1000.0;

/// The scene's placements as they are, or restated as rigid ones if it has others.
struct Placed<'a> {
    scene: &'a Scene,
    layout: Option<Layout<'a>>,
}

/// A geometry that has been added, and the point that became its origin. None if it has no area.
type Added = Option<(fragments::GeometryId, [f32; 3])>;

impl<'a> Placed<'a> {
    /// Checks the scene too, as a layout does.
    fn new(scene: &'a Scene, context: &mut Context) -> Result<Self> {
        // Transforms that came from Fragments are slightly off rigid, and baking that difference
        // would give every instance a geometry of its own.
        let is_storable = scene.walk_placed().all(|(id, world)| {
            let meshes = &scene[id].meshes;
            (meshes.is_empty() || transform::is_storable(world))
                && meshes.iter().all(|mesh| transform::is_storable(mesh.transform))
        });
        let layout = match is_storable {
            true => scene.check().map(|()| None)?,
            false => Some(scene.layout(Allowed::Rigid, context)?),
        };
        Ok(Self { scene, layout })
    }

    /// Every node with its frame as the scene has it, and as its meshes are placed in it.
    fn frames(&self) -> impl Iterator<Item = (NodeId, Transform, Transform)> {
        let mut restated = self.layout.as_ref().map(Layout::walk_placed);
        self.scene.walk_placed().map(move |(id, own)| {
            (id, own, restated.as_mut().and_then(Iterator::next).map_or(own, |(_, frame)| frame))
        })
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

    /// The middle of the model to the metre if that is far away, else the origin. The model is
    /// what lies around the median part, so that strays do not count.
    fn far_centre(&self) -> [f64; 3] {
        let points = self.frames().flat_map(|(id, _, frame)| {
            self.meshes(id, Topology::Triangles).map(move |mesh| {
                let geometry = self.geometry(mesh.geometry);
                let point = geometry.positions[geometry.indices[0] as usize].map(f64::from);
                frame.apply(mesh.transform.apply(point))
            })
        });
        let mut points: Vec<_> = points.filter(|&point| reach(point) < OFF_EARTH).collect();
        let Some(last) = points.len().checked_sub(1) else { return [0.0; 3] };
        let median =
            *points.select_nth_unstable_by(last / 2, |&a, &b| reach(a).total_cmp(&reach(b))).1;
        points.retain(|point| reach([0, 1, 2].map(|axis| point[axis] - median[axis])) < FAR_MODEL);
        let centre = Bounds::around(points).map(|bounds| bounds.center().map(f64::round));
        centre.filter(|&centre| reach(centre) > FAR_MODEL).unwrap_or_default()
    }
}

/// The largest of a point's coordinates, without its sign.
fn reach(point: [f64; 3]) -> f64 {
    point.into_iter().map(f64::abs).fold(0.0, f64::max)
}

/// A scene's geometry on its way into a model.
pub(super) struct Drawing<'a> {
    placed: Placed<'a>,
    /// The point that becomes the model's origin.
    centre: [f64; 3],
    /// The geometries that are drawn, and the shells of the first of them.
    used: Vec<GeometryId>,
    shells: Vec<Option<(Shell, [f32; 3])>>,
}

impl<'a> Drawing<'a> {
    pub(super) fn new(
        scene: &'a Scene,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<Self> {
        let placed = Placed::new(scene, context)?;
        let meshes = scene.nodes().flat_map(|(id, _)| placed.meshes(id, Topology::Triangles));
        let mut used: Vec<_> = meshes.map(|mesh| mesh.geometry).collect();
        used.sort_unstable();
        used.dedup();
        let centre = if options.keep_origin { [0.0; 3] } else { placed.far_centre() };
        Ok(Self { placed, centre, used, shells: Vec::new() })
    }

    /// Makes shells on another thread, if there is one, for as long as `work` takes on this.
    pub(super) fn start_during<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let is_over = AtomicBool::new(parallel::thread_count() == 1);
        let start = || {
            let ids = self.used.iter().take_while(|_| !is_over.load(Ordering::Relaxed));
            Vec::from_iter(ids.map(|&id| shell_of(self.placed.geometry(id))))
        };
        let (shells, outcome) = parallel::beside(start, || {
            let outcome = work();
            is_over.store(true, Ordering::Relaxed);
            outcome
        });
        self.shells = shells;
        outcome
    }

    fn add_geometries(&mut self, builder: &mut Builder, context: &Context) -> Result<Vec<Added>> {
        let Self { placed, used, shells, .. } = self;
        let mut added = vec![None; placed.geometry_count()];
        let mut started = std::mem::take(shells).into_iter();
        for (batch, done) in used.chunks(SHELLS_A_BATCH).zip((0..).step_by(SHELLS_A_BATCH)) {
            context.monitor.step("merging faces", done, used.len() as u64)?;
            let mut shells = Vec::from_iter(started.by_ref().take(batch.len()));
            shells
                .extend(parallel::map(&batch[shells.len()..], |&id| shell_of(placed.geometry(id))));
            let made = batch.iter().zip(shells).filter_map(|(id, shell)| Some((id, shell?)));
            let (shells, uses): (Vec<_>, Vec<_>) =
                made.map(|(id, (shell, origin))| (shell, (id, origin))).unzip();
            for (geometry, (id, origin)) in builder.add_geometries(shells)?.into_iter().zip(uses) {
                added[id.index()] = Some((geometry, origin));
            }
        }
        Ok(added)
    }
}

/// Returns the georeference of the geometry as it is stored.
pub(super) fn draw(
    mut drawing: Drawing<'_>,
    items: &[LocalId],
    builder: &mut Builder,
    context: &mut Context,
) -> Result<Georeference> {
    let added = drawing.add_geometries(builder, context)?;
    let Drawing { placed: placed @ Placed { scene, .. }, centre, .. } = drawing;
    let shift = Transform::from_translation(centre.map(|part| 0.0 - part));
    let place = match centre {
        [0.0, 0.0, 0.0] => scene.georeference.clone(),
        _ => scene.georeference.shifted(centre, scene.bounds().map_or(centre, |all| all.center())),
    };
    let coordinates = place.local_origin().map(|part| 0.0 - part);
    builder.set_coordinates(fragments::Transform::from_translation(coordinates))?;
    let mut colors = FlatColors::new(scene, &context.limits);
    let mut parts = Vec::new();
    for (id, own_frame, frame) in placed.frames() {
        let (node, item) = (&scene[id], items[id.index()]);
        let (own_frame, frame) = (shift * own_frame, shift * frame);
        for mesh in placed.meshes(id, Topology::Triangles) {
            let Some((geometry, origin)) = added[mesh.geometry.index()] else {
                context.report.record(codes::VANISHED, node.label());
                continue;
            };
            let local = mesh.transform * Transform::from_translation(origin.map(f64::from));
            let Some(local) = stored_local(local, frame) else {
                context.report.record(codes::FAR_SAMPLE, node.label());
                continue;
            };
            let shape = placed.geometry(mesh.geometry);
            let flat = colors.material(shape, mesh.material, node.label(), &mut context.report);
            let color =
                fragments::Material::new(flat.to_srgb()).with_double_sided(flat.double_sided);
            parts.push(Part::new(geometry, color).with_transform(local));
        }
        report_losses(&placed, id, &mut context.report);
        if civil::is_ifc_civil(node.category.as_deref()) {
            add_civil_item(&placed, id, item, frame, builder, &mut context.report)?;
        }
        if civil::is_civil(node.category.as_deref()) {
            let lines = placed.meshes(id, Topology::Lines);
            let lines = lines
                .flat_map(|m| civil::from_lines(placed.geometry(m.geometry), frame * m.transform));
            if let Some(json) = changed_data(node, own_frame, lines.collect()) {
                builder.set_attribute(
                    item,
                    Attribute::new(civil::DATA, json).with_type("UNDEFINED"),
                )?;
                context.report.record(codes::CIVIL_DATA, node.label());
            }
        } else if parts.is_empty() && scene.children(id).is_empty() && !own_frame.is_identity() {
            let matrix = own_frame.to_matrix().map(Into::into).to_vec();
            builder.set_attribute(item, Attribute::new(PLACEMENT_ATTRIBUTE, matrix))?;
        }
        if !parts.is_empty() {
            builder.place(item, transform::to_stored(frame), parts.drain(..))?;
        }
    }
    Ok(place)
}

/// The geometry's shell, unless it has no area, and the point that became its origin.
fn shell_of(geometry: &Geometry) -> Option<(Shell, [f32; 3])> {
    let point = |vertex: u32| geometry.positions[vertex as usize].map(f64::from);
    let has_area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(point);
        let turn =
            |x: usize, y: usize| (b[x] - a[x]) * (c[y] - a[y]) != (b[y] - a[y]) * (c[x] - a[x]);
        turn(0, 1) || turn(1, 2) || turn(2, 0)
    };
    let origin =
        geometry.positions[geometry.triangles().iter().find(|it| has_area(it))?[0] as usize];
    let moved = |position: &[f32; 3]| [0, 1, 2].map(|axis| position[axis] - origin[axis]);
    let distance = reach(origin.map(f64::from));
    // Points that lie far from their own origin, and near each other, are moved without rounding.
    let is_near = |&vertex: &u32| {
        reach(moved(&geometry.positions[vertex as usize]).map(f64::from)) < distance / 2.0
    };
    if distance > FAR_POINTS && geometry.indices.iter().all(is_near) {
        let positions: Vec<_> = geometry.positions.iter().map(moved).collect();
        return Some((Shell::from_triangles(&positions, geometry.triangles()), origin));
    }
    Some((Shell::from_triangles(&geometry.positions, geometry.triangles()), [0.0; 3]))
}

/// A part's place in its item's frame as that is stored, unless it is too far out to be read back.
fn stored_local(mut local: Transform, frame: Transform) -> Option<fragments::Transform> {
    if reach(local.translation) > FAR_PART {
        let stored_frame = transform::to_scene(transform::to_stored(frame));
        local.translation = stored_frame.inverse()?.apply(frame.apply(local.translation));
    }
    (transform::is_moderate(&frame) && transform::is_moderate(&local))
        .then(|| transform::to_stored(local))
}

/// Stores the lines of an IFC grid or alignment in an item beside its own, as That Open's importer
/// does. Each shape of a grid is an axis, and its name the tag.
fn add_civil_item(
    placed: &Placed<'_>,
    node: NodeId,
    item: LocalId,
    frame: Transform,
    builder: &mut Builder,
    report: &mut Report,
) -> Result<()> {
    let tagged = placed.meshes(node, Topology::Lines).flat_map(|mesh| {
        let lines = placed.geometry(mesh.geometry);
        let polylines = civil::from_lines(lines, frame * mesh.transform);
        polylines.into_iter().map(|points| (lines.name.as_deref(), points))
    });
    let tagged: Vec<_> = tagged.collect();
    if tagged.is_empty() {
        return Ok(());
    }
    report.record(codes::CIVIL_ITEM, placed.scene[node].label());
    if placed.scene[node].category.as_deref() == Some(civil::IFC_GRID) {
        builder.add_grid(&civil::grid(item, frame, tagged))?;
    } else {
        builder.add_alignment(&civil::alignment(tagged.into_iter().map(|(_, points)| points)))?;
    }
    Ok(())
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
    let has = |topology| placed.meshes(id, topology).next().is_some();
    let shapes = || node.drawn_meshes().map(|mesh| &placed.scene[mesh.geometry]);
    let materials = || node.drawn_meshes().filter_map(|mesh| Some(&placed.scene[mesh.material?]));
    let is_coloured_line = |mesh: &Mesh| {
        let shape = &placed.scene[mesh.geometry];
        shape.topology != Topology::Triangles && (mesh.material.is_some() || shape.colors.is_some())
    };
    let category = node.category.as_deref();
    let keeps_lines = civil::is_civil(category) || civil::is_ifc_civil(category);
    let findings = [
        (has(Topology::Lines) && !keeps_lines, codes::LINES),
        (has(Topology::Points), codes::POINTS),
        (node.drawn_meshes().count() < node.meshes.len(), codes::LEVELS),
        (node.drawn_meshes().any(|mesh| mesh.level > 0), codes::LEVEL_NUMBER),
        (
            shapes().any(|shape| !shape.uv_sets.is_empty() || !shape.attributes.is_empty()),
            codes::VERTEX_DATA,
        ),
        (!materials().all(Material::is_plain), codes::FINISH),
        (node.drawn_meshes().any(is_coloured_line), codes::LINE_COLOR),
    ];
    let is_described = |material: &Material| {
        material.name.is_some()
            || material.alpha_mode != Material::from_color(material.base_color).alpha_mode
    };
    let of_the_file = [
        (shapes().any(|shape| shape.topology == Topology::Triangles), codes::NORMALS),
        (shapes().any(|shape| shape.name.is_some()), codes::SHAPE_NAMES),
        (materials().any(is_described), codes::MATERIAL_NAMES),
    ];
    for (_, code) in findings.into_iter().filter(|&(holds, _)| holds) {
        report.record(code, node.label());
    }
    for (_, code) in of_the_file.into_iter().filter(|&(holds, _)| holds) {
        report.record(code, "");
    }
}
