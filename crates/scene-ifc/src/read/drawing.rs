//! The meshes of all products, with their openings cut and equal shapes shared.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::{HashMap, HashSet};
use glam::{DAffine3, DVec3};
use scene_core::{
    Context, Geometry, GeometryId, Material, MaterialId, Mesh, NodeId, Report, Scene, Topology,
    parallel,
};

use super::bodies::{Use, uses};
use super::graph::{DECOMPOSES, Graph, HAS_OPENINGS, is_opening};
use super::styles::Paint;
use super::tree::{Frames, Tree, to_transform, y_up};
use crate::shape::{Attempt, Cutter, Failure, Mesher, Piece, Placements, Remark, Workshop};
use crate::step::Entity;
use crate::{Result, codes};

/// Products that are meshed at a go. Their repeated shapes take up memory until the batch ends.
const BATCH: usize = 1024;
/// Facets that meet at less than this many radians are one curved face: a little more than the
/// coarsest step of a circle.
const CREASE: f64 = 0.55;
/// Levels of aggregates through which an opening reaches the parts.
const MAX_AGGREGATES: usize = 16;

/// A piece that is ready for the scene, with a geometry or the id of one.
#[derive(Clone)]
struct Part<G> {
    geometry: G,
    frame: DAffine3,
    paint: Option<Paint>,
    is_solid: bool,
}

/// A geometry with a hash of it.
type Hashed = (u64, Geometry);
type Outcome<T> = (Attempt<T>, Vec<Remark>);

/// What a product draws.
enum Plan<'m> {
    /// Items as they are, which other products may draw too.
    Shared(Vec<Use<'m>>),
    /// Its own parts, as it has openings.
    Cut(Vec<Part<Hashed>>),
}

fn finish(Piece { surface, mut frame, paint }: Piece) -> Attempt<Part<Hashed>> {
    /// Coordinates below this share of a shape's reach are what rounding has left of zero.
    const NOISE: f64 = 1e-14;
    let extent = surface.extent();
    let middle = (extent.min + extent.max) / 2.0;
    // Single precision is exact only near the origin, and shapes that are merely moved become equal.
    let is_away = middle.length() > extent.min.distance(extent.max);
    let origin = if is_away { middle } else { DVec3::ZERO };
    frame.translation = frame.transform_point3(origin);
    let noise = NOISE * extent.min.abs().max(extent.max.abs()).max_element();
    let position = |point: &DVec3| {
        y_up(point - origin)
            .to_array()
            .map(|part| if part.abs() < noise { 0.0 } else { part as f32 })
    };
    let positions = surface.points.iter().map(position).collect();
    let mut geometry = match surface.triangles.is_empty() {
        true => Geometry::new(Topology::Lines, positions, surface.lines.into_flattened()),
        false => Geometry::new(Topology::Triangles, positions, surface.triangles.into_flattened()),
    };
    if geometry.flaw().is_some() {
        return Err("a number of its shape is out of range".into());
    } else if !surface.normals.is_empty() {
        geometry.normals =
            Some(surface.normals.iter().map(|&normal| y_up(normal).as_vec3().into()).collect());
    } else if surface.is_curved {
        geometry = geometry.with_normals(CREASE);
    }
    let mut hasher = foldhash::fast::FixedState::default().build_hasher();
    geometry.indices.hash(&mut hasher);
    geometry.positions.iter().for_each(|position| position.map(f32::to_bits).hash(&mut hasher));
    Ok(Part { geometry: (hasher.finish(), geometry), frame, paint, is_solid: surface.is_solid })
}

/// The openings of a product, and of those that it is a part of.
fn openings<'m>(
    product: Entity<'m>,
    graph: &Graph<'m>,
    mesher: &mut Mesher<'_, 'm>,
) -> Attempt<Vec<Entity<'m>>> {
    let mut found = Vec::new();
    let mut next = Some(product);
    for _ in 0..MAX_AGGREGATES {
        let Some(host) = next.take().filter(|host| host.is_a("IfcElement")) else { break };
        for (name, target) in graph.relations(host) {
            mesher.spend(1)?;
            match &**name {
                HAS_OPENINGS => found.push(target),
                DECOMPOSES => next = next.or(Some(target)),
                _ => {}
            }
        }
    }
    Ok(found)
}

/// The solids of an opening, in the frame of a product at `world`.
fn cutters<'m>(
    opening: Entity<'m>,
    world: &DAffine3,
    placements: &mut Placements,
    mesher: &mut Mesher<'_, 'm>,
) -> Attempt<Vec<Cutter>> {
    let Some(uses) = uses(opening, mesher)? else {
        // A shape that is only for reference has been taken out of the host already.
        let is_shapeless = opening.get("Representation").is_null();
        return if is_shapeless { Err("it has no shape".into()) } else { Ok(Vec::new()) };
    };
    let into_host = world.inverse() * placements.of(opening, mesher)?;
    let mut cutters = Vec::new();
    for Use { item, frame, .. } in uses {
        let piece = mesher.whole_item(item)?;
        cutters.push(Cutter::new(
            Piece { frame: into_host * frame * piece.frame, ..piece },
            opening.id(),
        ));
    }
    if cutters.is_empty() { Err("its shape is empty".into()) } else { Ok(cutters) }
}

fn plan<'m>(
    product: Entity<'m>,
    world: Attempt<DAffine3>,
    graph: &Graph<'m>,
    mesher: &mut Mesher<'_, 'm>,
) -> Attempt<Option<Plan<'m>>> {
    let Some(uses) = uses(product, mesher)? else { return Ok(None) };
    let world = world?;
    let mut placements = Placements::default();
    let mut all = Vec::new();
    for opening in openings(product, graph, mesher)? {
        let solids = cutters(opening, &world, &mut placements, mesher);
        all.extend(
            mesher.tolerate(solids, codes::OPENING_NOT_CUT, opening.id())?.unwrap_or_default(),
        );
    }
    if all.is_empty() {
        return Ok(Some(Plan::Shared(uses)));
    }
    let mut parts = Vec::new();
    for Use { item, frame, paint, .. } in uses {
        let outcome = mesher.item(item).and_then(|pieces| {
            for piece in pieces {
                let piece = mesher.cut(piece, &frame, &all)?;
                if !piece.surface.is_empty() {
                    parts.push(finish(Piece {
                        frame: frame * piece.frame,
                        paint: piece.paint.or(paint),
                        ..piece
                    })?);
                }
            }
            Ok(())
        });
        mesher.tolerate(outcome, codes::ITEM_NOT_MESHED, item.id())?;
    }
    Ok(Some(Plan::Cut(parts)))
}

pub(super) fn draw<'m>(
    shop: &Workshop<'m>,
    graph: &Graph<'m>,
    tree: &Tree<'m>,
    frames: &Frames,
    scene: &mut Scene,
    context: &mut Context,
) -> Result<()> {
    let nodes: Vec<NodeId> = scene.nodes().map(|(node, _)| node).collect();
    let mut store = Store {
        shop,
        scene,
        geometries: HashMap::default(),
        looks: HashMap::default(),
        materials: HashMap::default(),
        items: HashMap::default(),
    };
    for (count, batch) in nodes.chunks(BATCH).enumerate() {
        context.monitor.step("meshing products", (count * BATCH) as u64, nodes.len() as u64)?;
        let plans = parallel::map(batch, |node| {
            let world = frames[node.index()].clone().map_err(Failure::Item);
            shop.run(|mesher| plan(tree.products[node.index()], world, graph, mesher))
        });
        let shared = plans.iter().flat_map(|(plan, _)| match plan {
            Ok(Some(Plan::Shared(uses))) => &uses[..],
            _ => &[],
        });
        store.mesh_items(shared.map(|used| used.item))?;
        for (&node, plan) in batch.iter().zip(plans) {
            let product = tree.products[node.index()];
            let fallback = || {
                let of_room = product.is_a("IfcSpace") || product.is_a("IfcSpatialZone");
                shop.styles.of_product(graph, product).or(of_room.then_some(Paint::SPACE))
            };
            store.attach(node, product, plan, fallback, &mut context.report)?;
        }
    }
    let used: HashSet<u32> = graph.all(HAS_OPENINGS).map(|(_, opening)| opening.position).collect();
    for opening in shop.model.entities(is_opening).filter(|it| !used.contains(&it.position)) {
        context.report.record(codes::OPENING_UNUSED, opening);
    }
    Ok(())
}

/// What the scene has been given so far.
struct Store<'a, 'm> {
    shop: &'a Workshop<'m>,
    scene: &'a mut Scene,
    /// By their hash.
    geometries: HashMap<u64, GeometryId>,
    /// By paint, and by whether the surface is solid.
    looks: HashMap<(Option<Paint>, bool), MaterialId>,
    /// By name, colour and sidedness, as some exporters repeat a style for each item.
    materials: HashMap<(Option<String>, [u32; 4], bool), MaterialId>,
    /// By the position of the item.
    items: HashMap<u32, Outcome<Vec<Part<GeometryId>>>>,
}

impl<'m> Store<'_, 'm> {
    fn intern(&mut self, part: Part<Hashed>) -> Part<GeometryId> {
        let Part { geometry: (hash, geometry), frame, paint, is_solid } = part;
        let known =
            self.geometries.get(&hash).copied().filter(|&known| self.scene[known] == geometry);
        // A copy has no spare room, and does not lie among what meshing has left behind.
        let geometry = known.unwrap_or_else(|| self.scene.add_geometry(geometry.clone()));
        self.geometries.insert(hash, geometry);
        Part { geometry, frame, paint, is_solid }
    }

    /// Meshes those of the items that are new.
    fn mesh_items(&mut self, items: impl Iterator<Item = Entity<'m>>) -> Result<()> {
        let mut seen = HashSet::default();
        let is_new = |item: &Entity<'_>| {
            !self.items.contains_key(&item.position) && seen.insert(item.position)
        };
        let new: Vec<Entity<'m>> = items.filter(is_new).collect();
        let shop = self.shop;
        let mesh = |&item: &Entity<'m>| -> Outcome<Vec<_>> {
            shop.run(|mesher| mesher.item(item)?.into_iter().map(finish).collect())
        };
        for (item, (parts, remarks)) in new.iter().zip(parallel::map(&new, mesh)) {
            if let Err(Failure::Stop(error)) = parts {
                return Err(error.into());
            }
            let parts =
                parts.map(|parts| parts.into_iter().map(|part| self.intern(part)).collect());
            self.items.insert(item.position, (parts, remarks));
        }
        Ok(())
    }

    /// A solid shows only its outside. A surface without a style has none if it is solid.
    fn material(
        &mut self,
        paint: Option<Paint>,
        is_solid: bool,
        report: &mut Report,
    ) -> Option<MaterialId> {
        if paint.is_none() && is_solid {
            return None;
        }
        Some(*self.looks.entry((paint, is_solid)).or_insert_with(|| {
            let mut material =
                paint.map_or_else(Material::default, |it| it.material(self.shop.model, report));
            material.double_sided = !is_solid && (material.double_sided || paint.is_none());
            let key = (
                material.name.clone(),
                material.base_color.map(f32::to_bits),
                material.double_sided,
            );
            *self.materials.entry(key).or_insert_with(|| self.scene.add_material(material))
        }))
    }

    /// The parts of a product, each in the product's frame.
    fn parts(
        &mut self,
        plan: Plan<'m>,
        remarks: &mut Vec<Remark>,
    ) -> Result<Vec<Part<GeometryId>>> {
        let uses = match plan {
            Plan::Cut(parts) => {
                return Ok(parts.into_iter().map(|part| self.intern(part)).collect());
            }
            Plan::Shared(uses) => uses,
        };
        let mut all = Vec::with_capacity(uses.len());
        for Use { item, frame, paint, axis } in uses {
            let (parts, of_item) = &self.items[&item.position];
            // The use itself has been counted as one.
            self.shop.count_instances(
                (parts.as_ref().map_or(0, Vec::len) + of_item.len()).saturating_sub(1),
            )?;
            remarks.extend_from_slice(of_item);
            if let Err(Failure::Item(cause)) = parts {
                remarks.push(Remark {
                    code: codes::ITEM_NOT_MESHED,
                    cause: cause.clone(),
                    at: item.id(),
                });
            }
            for part in parts.iter().flatten() {
                let mut part =
                    Part { frame: frame * part.frame, paint: part.paint.or(paint), ..*part };
                if let Some(axis) = axis {
                    // Each axis has a geometry of its own, to carry its tag.
                    let mut named = self.scene[part.geometry].clone();
                    named.name = axis.text("AxisTag").map(Into::into);
                    self.shop.count_instances(named.element_count())?;
                    part.geometry = self.scene.add_geometry(named);
                }
                all.push(part);
            }
        }
        Ok(all)
    }

    fn attach(
        &mut self,
        node: NodeId,
        product: Entity<'m>,
        (plan, mut remarks): Outcome<Option<Plan<'m>>>,
        fallback: impl Fn() -> Option<Paint>,
        report: &mut Report,
    ) -> Result<()> {
        let lost = |cause| Remark { code: codes::ITEM_NOT_MESHED, cause, at: product.id() };
        let mut parts = match plan {
            Ok(None) => {
                remarks.iter().for_each(|remark| record(remark, product, report));
                return Ok(());
            }
            Ok(Some(plan)) => self.parts(plan, &mut remarks)?,
            Err(Failure::Stop(error)) => return Err(error.into()),
            Err(Failure::Item(cause)) => {
                remarks.push(lost(cause));
                Vec::new()
            }
        };
        if parts.iter().any(|part| !part.frame.is_finite()) {
            remarks.push(lost("a number of its shape is out of range".into()));
            parts.retain(|part| part.frame.is_finite());
        }
        if parts.is_empty() {
            if !remarks.iter().any(|remark| remark.code == codes::ITEM_NOT_MESHED) {
                remarks.push(lost(
                    "its shape is empty, or its openings and booleans leave nothing".into(),
                ));
            }
            let of_items =
                remarks.iter_mut().filter(|remark| remark.code == codes::ITEM_NOT_MESHED);
            of_items.for_each(|remark| remark.code = codes::NOT_MESHED);
        }
        let fallback = parts.iter().any(|part| part.paint.is_none()).then(fallback).flatten();
        let mut meshes = Vec::with_capacity(parts.len());
        for Part { geometry, frame, paint, is_solid } in parts {
            let mut mesh = Mesh::new(geometry).with_transform(to_transform(&frame));
            let has_no_back = is_solid || self.scene[geometry].topology != Topology::Triangles;
            mesh.material = self.material(paint.or(fallback), has_no_back, report);
            meshes.push(mesh);
        }
        self.scene[node].meshes = meshes;
        remarks.iter().for_each(|remark| record(remark, product, report));
        Ok(())
    }
}

fn record(Remark { code, cause, at }: &Remark, product: Entity<'_>, report: &mut Report) {
    let message =
        if cause.is_empty() { code.message.into() } else { format!("{}: {cause}", code.message) };
    match product.model.entity(*at) {
        Some(_) if *at == product.id() => report.record_as(*code, &message, product, 1),
        Some(part) => report.record_as(*code, &message, format_args!("{product} at {part}"), 1),
        None => report.record_as(*code, &message, format_args!("{product} at #{at}"), 1),
    }
}
