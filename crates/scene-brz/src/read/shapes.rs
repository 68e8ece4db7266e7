//! The embedded GLBs, as meshes.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use brz::{Archive, Entity, GeometryId};
use foldhash::{HashMap, HashSet};
use scene_core::{Context, Geometry, ImageId, MaterialId, Mesh, NodeId, Report, Scene, parallel};

use crate::{BATCH, Error, Result, codes, inner_context};

/// An entity's geometries, each with the level that it gets in the scene.
pub(super) fn chosen_shapes(entity: Entity<'_>, wanted: Option<u32>) -> Vec<(GeometryId, u32)> {
    let level =
        |row: &brz::rows::EntityLOD| row.level.unwrap_or_default().clamp(0, u32::MAX.into()) as u32;
    let mut shapes: Vec<_> =
        entity.shapes().into_iter().map(|row| (row.geometry, level(row))).collect();
    if let Some(wanted) = wanted {
        let chosen = shapes
            .iter()
            .rfind(|(_, level)| *level <= wanted)
            .or(shapes.first())
            .map(|shape| shape.1);
        shapes.retain(|&(_, level)| Some(level) == chosen);
        shapes.iter_mut().for_each(|(_, level)| *level = 0);
    }
    shapes
}

/// What the GLBs draw.
pub(super) struct Shapes {
    /// Their geometries, materials and images.
    stock: Scene,
    meshes: HashMap<GeometryId, Vec<Mesh>>,
    report: Report,
}

/// Reads the GLBs of these entities, with a report of its own.
pub(super) fn read<'a>(
    archive: &Archive,
    entities: impl Iterator<Item = Entity<'a>>,
    level: Option<u32>,
    mut context: Context,
) -> Result<Shapes> {
    let (mut seen, mut needed, mut rows) = (HashSet::default(), Vec::new(), 0);
    for entity in entities {
        rows += entity.levels().count() as u64;
        context.limits.check_items(rows, "the number of levels of detail")?;
        let chosen = chosen_shapes(entity, level).into_iter().map(|(geometry, _)| geometry);
        needed.extend(chosen.filter(|&id| archive.remote_url(id).is_none() && seen.insert(id)));
    }
    let mut stock = Scene::new();
    context.report = Report::default();
    let meshes = read_shapes(archive, &needed, &mut stock, &mut context)?;
    Ok(Shapes { stock, meshes, report: context.report })
}

/// `scene` has no geometry yet.
pub(super) fn add_meshes(
    Shapes { stock, meshes: shapes, report }: Shapes,
    placed: &[(Entity<'_>, NodeId)],
    scene: &mut Scene,
    level: Option<u32>,
    context: &mut Context,
) -> Result<()> {
    let mut uses = Vec::new();
    for &(entity, node) in placed {
        uses.extend(
            chosen_shapes(entity, level)
                .into_iter()
                .map(|(geometry, level)| (node, geometry, level)),
        );
        context.limits.check_instances(uses.len() as u64, "the number of mesh instances")?;
        if entity.levels().filter(|row| !row.is_bounds()).count() > entity.shapes().len() {
            context.report.record(codes::FURTHER_GROUP, scene[node].label());
        } else if entity.levels().any(|row| row.is_shape() && !row.is_default_group()) {
            context.report.record(codes::GROUP_NAME, scene[node].label());
        }
    }
    context.report.append(report);
    scene.graft(None, stock);
    let mut instances = 0;
    for (node, geometry, level) in uses {
        let Some(meshes) = shapes.get(&geometry) else {
            context.report.record(codes::REMOTE_GEOMETRY, scene[node].label());
            continue;
        };
        instances += meshes.len() as u64;
        context.limits.check_instances(instances, "the number of mesh instances")?;
        scene[node].meshes.reserve_exact(meshes.len());
        scene[node].meshes.extend(meshes.iter().map(|mesh| mesh.with_level(level)));
    }
    Ok(())
}

fn read_shapes(
    archive: &Archive,
    needed: &[GeometryId],
    scene: &mut Scene,
    context: &mut Context,
) -> Result<HashMap<GeometryId, Vec<Mesh>>> {
    let (mut shapes, mut library) = (HashMap::default(), Library::default());
    let totals = Totals::default();
    for (done, batch) in (0..).step_by(BATCH).zip(needed.chunks(BATCH)) {
        context.monitor.step("reading geometry", done, needed.len() as u64)?;
        let parts = parallel::map(batch, |&id| read_part(archive, id, &totals, context));
        for (&id, part) in batch.iter().zip(parts) {
            let meshes = match part {
                Ok((part, report)) => {
                    context.report.append(report);
                    library.absorb(part, scene)
                }
                Err(error @ Error::Scene(_)) => return Err(error),
                Err(error) => {
                    let place = format_args!("geometry {id}: {error}");
                    context.report.record(codes::BAD_GEOMETRY, place);
                    Vec::new()
                }
            };
            shapes.insert(id, meshes);
        }
    }
    Ok(shapes)
}

/// The limits hold for all GLBs together.
#[derive(Default)]
struct Totals {
    elements: AtomicU64,
    bytes: AtomicU64,
    instances: AtomicU64,
}

impl Totals {
    fn add(&self, part: &Scene, context: &Context) -> Result<()> {
        let add =
            |total: &AtomicU64, more: usize| total.fetch_add(more as u64, Relaxed) + more as u64;
        let sum =
            |of: fn(&Geometry) -> usize| part.geometries().map(|(_, geometry)| of(geometry)).sum();
        let instances = part.nodes().map(|(_, node)| node.meshes.len()).sum();
        let limits = &context.limits;
        limits.check_triangles(
            add(&self.elements, sum(Geometry::element_count)),
            "the number of triangles",
        )?;
        limits.check_bytes(add(&self.bytes, sum(Geometry::byte_size)), "the decoded geometry")?;
        Ok(limits
            .check_instances(add(&self.instances, instances), "the number of mesh instances")?)
    }
}

fn read_part(
    archive: &Archive,
    id: GeometryId,
    totals: &Totals,
    outer: &Context,
) -> Result<(Scene, Report)> {
    totals.add(&Scene::new(), outer)?;
    let mut inner = inner_context(outer);
    let part = scene_glb::read(&archive.glb(id)?, &Default::default(), &mut inner)?;
    totals.add(&part, outer)?;
    Ok((part, inner.report))
}

/// Every GLB carries its own materials and images, and equal ones become one.
#[derive(Default)]
struct Library {
    images: HashMap<Arc<[u8]>, ImageId>,
    materials: HashMap<[u32; 4], Vec<MaterialId>>,
}

impl Library {
    /// Moves what a GLB draws into the scene, and returns it as meshes in the GLB's own frame.
    fn absorb(&mut self, mut part: Scene, scene: &mut Scene) -> Vec<Mesh> {
        let materials: Vec<_> =
            part.materials().map(|(id, _)| self.material(&part, id, scene)).collect();
        let ids: Vec<_> = part.geometries().map(|(id, _)| id).collect();
        let geometries: Vec<_> =
            ids.into_iter().map(|id| scene.add_geometry(std::mem::take(&mut part[id]))).collect();
        let mut meshes = Vec::new();
        for ((_, node), world) in part.nodes().zip(part.world_transforms()) {
            meshes.extend(node.drawn_meshes().map(|drawn| {
                let mut mesh = Mesh::new(geometries[drawn.geometry.index()])
                    .with_transform(world * drawn.transform);
                mesh.material = drawn.material.map(|id| materials[id.index()]);
                mesh
            }));
        }
        meshes
    }

    fn material(&mut self, part: &Scene, id: MaterialId, scene: &mut Scene) -> MaterialId {
        /// Keeps the search short when thousands of materials have one colour.
        const SEARCHED: usize = 64;
        let mut material = part[id].clone();
        for texture in &mut material.textures {
            let image = &part[texture.image];
            texture.image = *self
                .images
                .entry(image.bytes.clone())
                .or_insert_with(|| scene.add_image(image.clone()));
        }
        let alike = self.materials.entry(material.base_color.map(f32::to_bits)).or_default();
        let known =
            alike.iter().rev().take(SEARCHED).copied().find(|&other| scene[other] == material);
        known.unwrap_or_else(|| {
            alike.push(scene.add_material(material));
            alike[alike.len() - 1]
        })
    }
}
