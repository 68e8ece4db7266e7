//! Geometry, colours and placement.

use std::f64::consts::TAU;

use foldhash::HashMap;
use fragments::{Alignment, Item, Model, Sample, Value as Stored};
use scene_core::{
    Context, Geometry, GeometryId, Material, Mesh, Node, NodeId, Property, Quality, Scene,
    Tolerance, Topology, Transform,
};

use super::ReadOptions;
use super::tree::Nodes;
use crate::civil::{self, Civil};
use crate::transform::is_moderate;
use crate::{PLACEMENT_ATTRIBUTE, Result, codes, transform};

pub(super) fn draw(
    model: &Model<'_>,
    nodes: &Nodes,
    scene: &mut Scene,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<()> {
    context.monitor.step("meshing", 0, 1)?;
    let geometries =
        if options.geometry { add_geometries(model, scene, options, context)? } else { Vec::new() };
    context.monitor.step("meshing", 1, 1)?;
    let mut materials = HashMap::default();
    for (item, node) in nodes.iter(model) {
        // Only leaves are placed, so that a node's transform is also its place in the model.
        let frame = scene.children(node).is_empty().then(|| frame_of(item)).flatten();
        let into_frame = frame.and_then(|frame| frame.inverse());
        scene[node].transform = frame.unwrap_or(Transform::IDENTITY);
        for sample in item.samples() {
            let Some(&Some(geometry)) = geometries.get(sample.geometry().index()) else { continue };
            let Some((global, local)) = placement(sample) else {
                context.report.record(codes::FAR_SAMPLE, scene[node].label());
                continue;
            };
            let within = match into_frame {
                _ if frame == Some(global) => local,
                Some(into_frame) => into_frame * global * local,
                None => global * local,
            };
            let material = *materials.entry(sample.material()).or_insert_with_key(|stored| {
                let mut material = Material::from_srgb(stored.color);
                material.double_sided = stored.double_sided;
                scene.add_material(material)
            });
            scene[node]
                .meshes
                .push(Mesh::new(geometry).with_material(material).with_transform(within));
        }
        scene[node].meshes.shrink_to_fit();
        let civil = item.alignment().map(Civil::Alignment).or_else(|| item.grid().map(Civil::Grid));
        if let Some(civil) = civil.filter(|_| options.geometry) {
            add_lines(&civil, node, scene);
        }
    }
    for civil in model.legacy_alignments().map(Civil::Alignment) {
        let data = Property::new("", civil::DATA, civil.to_json());
        let node = scene
            .add_node(None, Node::default().with_category(Alignment::CATEGORY).with_property(data));
        if options.geometry {
            add_lines(&civil, node, scene);
        }
    }
    Ok(())
}

fn placement(sample: Sample<'_>) -> Option<(Transform, Transform)> {
    let [global, local] =
        [sample.global_transform(), sample.local_transform()].map(transform::to_scene);
    (is_moderate(&global) && is_moderate(&local)).then_some((global, local))
}

/// The frame of the item's first sample, or the one that was kept for an item without samples.
fn frame_of(item: Item<'_>) -> Option<Transform> {
    if civil::is_civil(item.category()) {
        return None;
    } else if let Some(sample) = item.samples().next() {
        return placement(sample).map(|(global, _)| global).filter(|&g| transform::is_storable(g));
    }
    let Stored::List(numbers) = item.attribute(PLACEMENT_ATTRIBUTE)? else { return None };
    let matrix: Vec<_> = numbers.iter().filter_map(Stored::as_f64).collect();
    Some(Transform::from_matrix(matrix.try_into().ok()?)).filter(is_moderate)
}

fn add_lines(civil: &Civil, node: NodeId, scene: &mut Scene) {
    if let Some((lines, offset)) = civil::to_lines(&civil.polylines()) {
        let lines = scene.add_geometry(lines);
        scene[node].meshes.push(Mesh::new(lines).with_transform(offset));
    }
}

fn tube_tolerance(tolerance: Tolerance) -> fragments::Tolerance {
    let (chord, sides) = match tolerance.quality {
        Quality::Draft => (f64::INFINITY, 6.0),
        Quality::Fine => (2e-4, 24.0),
        _ => (1e-3, 8.0),
    };
    // A tube's size across is its diameter, so a relative chord comes to an angle.
    let relative =
        tolerance.relative_chord.map(|share| 2.0 * (1.0 - (2.0 * share).min(1.0)).acos());
    let angle = tolerance.angle.into_iter().chain(relative).reduce(f64::min).unwrap_or(TAU / sides);
    fragments::Tolerance::new(tolerance.chord.unwrap_or(chord), angle.max(f64::MIN_POSITIVE))
}

/// For each of the model's geometries, whether a sample has it.
pub(super) fn drawn_geometries(model: &Model<'_>) -> Vec<bool> {
    let mut is_drawn = vec![false; model.geometries().len()];
    model.samples().for_each(|sample| is_drawn[sample.geometry().index()] = true);
    is_drawn
}

/// For each of the model's geometries the scene's, unless it draws nothing.
fn add_geometries(
    model: &Model<'_>,
    scene: &mut Scene,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<Vec<Option<GeometryId>>> {
    let is_used = drawn_geometries(model);
    let meshes = model.meshes(tube_tolerance(options.tolerance))?;
    let add = |(stored, mesh): (fragments::Geometry<'_>, fragments::Mesh)| {
        let index = stored.index();
        let place = format_args!("geometry {index}");
        context.report.record_many(codes::DAMAGED_FACE, place, mesh.damaged_parts as u64);
        if !stored.is_shell() {
            context.report.record(codes::TUBE_MESHED, place);
        }
        (is_used[stored.index()] && !mesh.triangles.is_empty()).then(|| {
            let indices = mesh.triangles.into_flattened();
            let mut geometry = Geometry::new(Topology::Triangles, mesh.positions, indices);
            geometry.normals = Some(mesh.normals);
            scene.add_geometry(geometry)
        })
    };
    Ok(model.geometries().zip(meshes).map(add).collect())
}
