//! Sharing parts out among draw calls: merged by material, or instanced.

use std::borrow::Cow;
use std::collections::BTreeMap;

use glam::DVec3;
use glb_builder::features::Run;
use glb_builder::{self as gltf, Builder};
use scene_core::{Allowed, Context, Geometry, Limits, MaterialId, NodeId, Transform, parallel};

use super::parts::{Part, Parts};
use super::{rounding, shapes};
use crate::Result;
use crate::write::materials::Materials;
use crate::write::meshes::Target;
use crate::write::{to_gltf, vertices};

/// Parts are batched within cubes of this many metres, in which single precision is good to 0.06 mm.
const CELL: f64 = 1024.0;
/// What a place and a feature id take once compressed, and what the JSON of a draw call does.
const INSTANCE_BYTES: usize = 16;
const DRAW_CALL_BYTES: usize = 1000;
/// An instanced shape that saves this much is worth a draw call beyond those asked for.
const ALWAYS_WORTH_A_CALL: usize = 1 << 20;
/// Keeps a batch's buffers to a size that phones accept.
const MAX_BATCH_VERTICES: usize = 1 << 22;
/// An instanced shape is stored once and belongs to many elements, so it gets a finer grid than any
/// of them is likely to need.
const INSTANCE_PRECISION: f64 = 1.0 / 8.0;
/// How many elements are placed by one thread at a time.
const CHUNK: usize = 16;
const MIRROR: Transform = Transform::from_scale([-1.0, 1.0, 1.0]);

/// What the parts of one draw call have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    table: usize,
    cell: [i64; 3],
    material: Option<MaterialId>,
    format: usize,
}

/// A part with its row of the table.
#[derive(Clone, Copy)]
struct Member<'p> {
    part: &'p Part,
    feature: u32,
}

/// The parts that could be instances of one shape, or of its mirror image.
struct Family<'p> {
    key: Key,
    shape: usize,
    is_mirrored: bool,
    members: Vec<Member<'p>>,
}

struct Writer<'w, 'scene> {
    source: &'w Parts<'scene>,
    /// Whole metres, so that faces which meet on the grid of one batch do in all.
    middle: DVec3,
    materials: Materials<'scene>,
    builder: &'w mut Builder<'scene>,
    context: &'w mut Context,
}

/// The draw calls of a file, with the merged parts in their places.
pub(super) struct Batches<'p> {
    middle: DVec3,
    merged: BTreeMap<Key, Vec<Member<'p>>>,
    placed: Vec<(Run, Geometry)>,
    instanced: Vec<Family<'p>>,
}

pub(super) fn plan<'p>(
    source: &Parts<'_>,
    parts: &[&'p Part],
    rows: &[NodeId],
    limits: &Limits,
) -> Result<Batches<'p>> {
    let middles =
        parts.iter().map(|part| DVec3::from(part.world.apply(source.shapes[part.shape].middle)));
    let middles = Vec::from_iter(middles);
    let middle = median(&middles).round();
    let mut merged: BTreeMap<Key, Vec<Member<'_>>> = BTreeMap::new();
    let mut families: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (&part, at) in parts.iter().zip(middles) {
        let row = rows.partition_point(|&node| node < part.node);
        let key = Key {
            table: row / source.rows_a_table,
            cell: ((at - middle) / CELL).round().as_i64vec3().to_array(),
            material: part.material,
            format: source.shapes[part.shape].format,
        };
        let member = Member { part, feature: (row % source.rows_a_table) as u32 };
        let is_mirrored = part.world.is_mirror();
        match unmirrored(part.world, is_mirrored).split(Allowed::PositiveScale).remainder {
            Some(remainder) if !is_rounding(&remainder) => {
                merged.entry(key).or_default().push(member);
            }
            _ => families.entry((key, part.shape, is_mirrored)).or_default().push(member),
        }
    }
    let families = families.into_iter().map(|((key, shape, is_mirrored), members)| Family {
        key,
        shape,
        is_mirrored,
        members,
    });
    let instanced = choose_instances(source, families.collect(), &mut merged);

    let stored = merged
        .values()
        .flatten()
        .map(|member| member.part.shape)
        .chain(instanced.iter().map(|family| family.shape));
    let stored = stored.map(|shape| &source.shapes[shape].geometry);
    let (elements, bytes) = stored.fold((0, 0), |(elements, bytes), geometry| {
        (elements + geometry.element_count() as u64, bytes + geometry.byte_size() as u64)
    });
    limits.check_triangles(elements, "the number of merged triangles")?;
    limits.check_bytes(bytes, "the size of the merged geometry")?;
    Ok(Batches { middle, placed: place(source, middle, &merged), merged, instanced })
}

pub(super) fn add<'scene>(
    source: &Parts<'scene>,
    Batches { middle, merged, placed, instanced }: Batches<'_>,
    builder: &mut Builder<'scene>,
    context: &mut Context,
) -> Result<()> {
    let materials = Materials::new(source.scene, false);
    let mut writer = Writer { source, middle, materials, builder, context };
    let total = merged.len() as u64;
    let mut placed = placed.into_iter();
    for (done, (key, members)) in (0..).zip(merged) {
        writer.context.monitor.step("merging geometry", done, total)?;
        writer.add_merged(key, &members, placed.by_ref().take(members.len()))?;
    }
    instanced.iter().try_for_each(|family| writer.add_instanced(family))
}

/// The middle of the model, wherever its strays are.
fn median(points: &[DVec3]) -> DVec3 {
    DVec3::from_array(std::array::from_fn(|axis| {
        let mut values = Vec::from_iter(points.iter().map(|point| point[axis]));
        if values.is_empty() {
            0.0
        } else {
            *values.select_nth_unstable_by(points.len() / 2, f64::total_cmp).1
        }
    }))
}

/// Viewers take the winding of triangles from the node, so an instance must not be a mirror.
fn unmirrored(world: Transform, is_mirrored: bool) -> Transform {
    if is_mirrored { world * MIRROR } else { world }
}

/// A rotation that was stored in single precision leaves this much shear.
fn is_rounding(remainder: &Transform) -> bool {
    const SHEAR: f64 = 1e-6;
    let mut pairs =
        remainder.axes.as_flattened().iter().zip(Transform::IDENTITY.axes.as_flattened());
    pairs.all(|(found, neutral)| (found - neutral).abs() < SHEAR)
}

/// Returns the families that are worth a draw call, and adds the others to `merged`.
fn choose_instances<'p>(
    source: &Parts<'_>,
    families: Vec<Family<'p>>,
    merged: &mut BTreeMap<Key, Vec<Member<'p>>>,
) -> Vec<Family<'p>> {
    let saving = |family: &Family<'_>| {
        let (count, bytes) =
            (family.members.len(), shapes::packed_size(&source.shapes[family.shape].geometry));
        ((count - 1) * bytes).saturating_sub(count * INSTANCE_BYTES + DRAW_CALL_BYTES)
    };
    // A batch goes, and gives its call back, once all its parts are instances.
    let mut sizes: BTreeMap<Key, usize> = merged.keys().map(|&key| (key, 1)).collect();
    families.iter().for_each(|family| *sizes.entry(family.key).or_default() += 1);
    let mut calls = sizes.len();
    let mut ranked = Vec::from_iter(families.iter().map(saving).enumerate());
    ranked.sort_by_key(|&(_, saving)| std::cmp::Reverse(saving));
    let mut is_chosen = vec![false; families.len()];
    for (at, saving) in ranked.into_iter().take_while(|&(_, saving)| saving > 0) {
        let size = sizes.entry(families[at].key).or_default();
        if *size == 1 || calls < source.options.draw_calls || saving >= ALWAYS_WORTH_A_CALL {
            calls += usize::from(*size > 1);
            *size -= 1;
            is_chosen[at] = true;
        }
    }
    let mut chosen = Vec::new();
    for (family, is_chosen) in families.into_iter().zip(is_chosen) {
        if is_chosen {
            chosen.push(family);
        } else {
            // Copies of a shape stay together, where a general compressor finds their likeness.
            merged.entry(family.key).or_default().extend(family.members);
        }
    }
    chosen
}

fn cell_middle(model_middle: DVec3, key: Key) -> DVec3 {
    model_middle + DVec3::from_array(key.cell.map(|steps| steps as f64)) * CELL
}

/// The members of each batch in its cell. Those of one node share a grid, whatever their materials.
fn place(
    source: &Parts<'_>,
    middle: DVec3,
    merged: &BTreeMap<Key, Vec<Member<'_>>>,
) -> Vec<(Run, Geometry)> {
    let members =
        merged.iter().flat_map(|(key, members)| members.iter().map(move |member| (key, member)));
    let mut members = Vec::from_iter(members.enumerate());
    members.sort_by_key(|(_, (key, member))| (member.part.node, key.cell));
    let elements =
        members.chunk_by(|(_, a), (_, b)| (a.1.part.node, a.0.cell) == (b.1.part.node, b.0.cell));
    let Parts { shapes, options, .. } = source;
    let placed =
        parallel::map(&Vec::from_iter(Vec::from_iter(elements).chunks(CHUNK)), |elements| {
            let mut placed = Vec::new();
            for element in *elements {
                let parts =
                    Vec::from_iter(element.iter().map(|(_, (key, Member { part, .. }))| {
                        let to_cell =
                            Transform::from_translation((-cell_middle(middle, **key)).into());
                        shapes[part.shape].geometry.transformed(&(to_cell * part.world))
                    }));
                let step = rounding::step_for(&parts, options.precision);
                placed.extend(element.iter().zip(parts).map(|(&(at, (_, member)), part)| {
                    (at, Run::new(part.positions.len(), member.feature).with_step(step), part)
                }));
            }
            placed
        });
    let mut placed = Vec::from_iter(placed.into_iter().flatten());
    placed.sort_by_cached_key(|&(at, ..)| at);
    placed.into_iter().map(|(_, run, part)| (run, part)).collect()
}

impl Writer<'_, '_> {
    fn add_merged(
        &mut self,
        key: Key,
        members: &[Member<'_>],
        placed: impl Iterator<Item = (Run, Geometry)>,
    ) -> Result<()> {
        let mut placed = placed.peekable();
        while placed.peek().is_some() {
            let mut vertices = 0;
            let fits = |(run, _): &(Run, _), vertices: &mut usize| {
                let is_first = *vertices == 0;
                *vertices += run.vertices;
                is_first || *vertices <= MAX_BATCH_VERTICES
            };
            let (runs, parts): (Vec<_>, Vec<_>) =
                std::iter::from_fn(|| placed.next_if(|part| fits(part, &mut vertices))).unzip();
            let whole = shapes::joined(parts);
            let node = self.node(key, whole, &runs, Some(key.table), members[0].part.node)?;
            self.builder.add_root(node)?;
        }
        Ok(())
    }

    fn add_instanced(
        &mut self,
        &Family { key, shape, is_mirrored, ref members }: &Family<'_>,
    ) -> Result<()> {
        let shape = &self.source.shapes[shape];
        // About its own middle, a shape is small numbers that single-precision rotations move little.
        let to_middle = Transform::from_translation(shape.middle.map(|part| -part));
        let from_middle = Transform::from_translation(shape.middle);
        let geometry =
            shape.geometry.transformed(&(unmirrored(Transform::IDENTITY, is_mirrored) * to_middle));
        let to_cell = Transform::from_translation((-cell_middle(self.middle, key)).into());
        let places = members
            .iter()
            .map(|member| unmirrored(to_cell * member.part.world * from_middle, is_mirrored));
        let places = Vec::from_iter(places);
        let lengths =
            places.iter().flat_map(|place| place.axes).map(|axis| DVec3::from(axis).length());
        let precision =
            INSTANCE_PRECISION * self.source.options.precision / lengths.fold(0.0, f64::max);
        let step = rounding::step_for(std::slice::from_ref(&geometry), precision);
        let run = Run::new(geometry.positions.len(), 0).with_step(step);
        let node = self.node(key, geometry, &[run], None, members[0].part.node)?;
        let features = Vec::from_iter(members.iter().map(|member| member.feature));
        self.builder.add_instanced_features(
            node.with_instances(places.iter().map(to_gltf)),
            &features,
            key.table,
        )?;
        Ok(())
    }

    /// A node in the middle of its cell that draws the geometry.
    fn node(
        &mut self,
        key: Key,
        geometry: Geometry,
        runs: &[Run],
        table: Option<usize>,
        first: NodeId,
    ) -> Result<gltf::Node> {
        let place = self.source.scene[first].label();
        let mut target = Target { builder: self.builder, report: &mut self.context.report, place };
        let material =
            key.material.map(|id| self.materials.add(id, &geometry, &mut target)).transpose()?;
        let geometry = vertices::convert(Cow::Owned(geometry), place, target.report);
        let mut primitive = self.builder.add_batch(geometry, runs, table)?;
        primitive.material = material;
        let mut mesh = gltf::Mesh::new();
        mesh.primitives.push(primitive);
        let shift = Transform::from_translation(cell_middle(self.middle, key).into());
        Ok(gltf::Node::default()
            .with_mesh(self.builder.add_mesh(mesh)?)
            .with_transform(to_gltf(&shift)))
    }
}
