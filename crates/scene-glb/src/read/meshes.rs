//! Decoding the meshes that a scene uses, each geometry once in each of its poses.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use glb_builder::{self as gltf, Document, WarningKind};
use scene_core::{
    Budget, Context, Geometry, GeometryId, Mesh, Report, Topology, Transform, VertexAttribute,
    parallel,
};

use super::Place;
use super::materials::Materials;
use super::pose::{Pose, Poses};
use super::tree::Tree;
use crate::elements::{self, Drawn};
use crate::{Result, codes};

/// A geometry and the number of its pose.
type Posed = (gltf::GeometryId, usize);

/// A geometry of the scene. If a skin places it, this is where in the world its origin is.
type Shape = (GeometryId, Option<[f64; 3]>);

/// Gives each node of the tree its meshes. Returns where each is in the file, if that has features.
pub(super) fn add<'file>(
    tree: &mut Tree<'file>,
    context: &mut Context,
) -> Result<Vec<Drawn<'file>>> {
    let document = tree.document;
    let has_tables = elements::has_tables(document);
    let mut origins = Vec::new();
    let mut poses = Poses::new(document);
    let mut placed = 0;
    let mut numbers = Vec::with_capacity(tree.uses.len());
    let mut seen = HashSet::default();
    let mut wanted = Vec::new();
    let mut last = None;
    for drawn in &tree.uses {
        placed += document[drawn.mesh].primitives.len() as u64;
        context.limits.check_instances(placed, "the number of mesh instances")?;
        // The instances of a node share its pose.
        let known =
            last.filter(|&(key, _)| key == (drawn.source, drawn.mesh)).map(|(_, found)| found);
        let (pose, is_unreadable) = known.unwrap_or_else(|| poses.of(drawn.source, drawn.mesh));
        last = Some(((drawn.source, drawn.mesh), (pose, is_unreadable)));
        let label = tree.scene[drawn.node].label();
        context.report.record_many(codes::UNPOSED, label, is_unreadable.into());
        context.report.record_many(codes::POSED, label, (pose != Poses::NONE).into());
        numbers.push(pose);
        for primitive in &document[drawn.mesh].primitives {
            wanted.extend(
                seen.insert((primitive.geometry, pose)).then_some((primitive.geometry, pose)),
            );
        }
    }
    let shapes = decode_all(tree, &wanted, &poses.all, context)?;

    let is_skinned = shapes.values().any(|(_, origin)| origin.is_some());
    let world = if is_skinned { free_skinned_nodes(tree) } else { Vec::new() };
    let mut materials = Materials::new(document);
    let mut reported = HashSet::default();
    for (drawn, pose) in tree.uses.iter().zip(numbers) {
        let is_first_use = reported.insert(drawn.mesh);
        for primitive in &document[drawn.mesh].primitives {
            if is_first_use && primitive.extras.is_some() {
                context.report.record(codes::PRIMITIVE_EXTRAS, place(document, drawn.mesh));
            }
            let Some(&(geometry, origin)) = shapes.get(&(primitive.geometry, pose)) else {
                continue;
            };
            let mut mesh =
                Mesh::new(geometry).with_transform(drawn.transform).with_level(drawn.level);
            if let Some(origin) = origin {
                let undone = world[drawn.node.index()].inverse();
                context.report.record_many(
                    codes::UNPOSED,
                    tree.scene[drawn.node].label(),
                    undone.is_none().into(),
                );
                mesh.transform = undone.unwrap_or_default() * Transform::from_translation(origin);
            }
            if primitive.material.is_some() || !tree.is_ours {
                mesh.material =
                    Some(materials.get(primitive.material, &mut tree.scene, &mut context.report));
            }
            let meshes = &mut tree.scene[drawn.node].meshes;
            if has_tables {
                let (node, source, instance) =
                    (drawn.node, &document[drawn.source], drawn.instance);
                origins.push(Drawn { node, mesh: meshes.len(), source, primitive, instance });
            }
            meshes.push(mesh);
        }
    }
    Ok(origins)
}

/// Takes the transform, which has no effect, from each skinned node that flattens space and has no
/// children, so that a mesh can be placed under it. Returns the transforms of all nodes in the world.
fn free_skinned_nodes(tree: &mut Tree<'_>) -> Vec<Transform> {
    for drawn in &tree.uses {
        let is_skinned = tree.document.skin_of(drawn.source).is_ok_and(|skin| skin.is_some());
        if is_skinned
            && tree.scene.children(drawn.node).is_empty()
            && tree.scene[drawn.node].transform.inverse().is_none()
        {
            tree.scene[drawn.node].transform = Transform::IDENTITY;
        }
    }
    tree.scene.world_transforms()
}

fn place<'file>(document: &'file Document<'_>, mesh: gltf::MeshId) -> Place<'file> {
    Place(document[mesh].name.as_deref(), "mesh", mesh.index())
}

/// A geometry that cannot be read is reported and left out, unless none can be.
fn decode_all(
    tree: &mut Tree<'_>,
    wanted: &[Posed],
    poses: &[Pose<'_>],
    context: &mut Context,
) -> Result<HashMap<Posed, Shape>> {
    let (document, namers) = (tree.document, &tree.namers);
    let mut poses_of: HashMap<gltf::GeometryId, Vec<usize>> = HashMap::default();
    wanted.iter().for_each(|&(geometry, pose)| poses_of.entry(geometry).or_default().push(pose));
    let firsts =
        Vec::from_iter(wanted.iter().filter(|(geometry, pose)| poses_of[geometry][0] == *pose));
    let decoded = parallel::map(&firsts, |&&(id, pose)| {
        let mut report = Report::default();
        let decoded = document.mended_geometry(id).map_err(|error| error.to_string());
        let decoded = decoded.map(|(source, warnings)| {
            report_flaws(&warnings, &mut report);
            let spare = (poses_of[&id].len() > 1).then(|| source.clone());
            (convert(source, &poses[pose], &place(document, namers[&id]), &mut report), spare)
        });
        (decoded.unwrap_or_else(|problem| (Err(problem), None)), report)
    });

    let mut shapes = HashMap::default();
    let mut first_failure = None;
    // Opening held each geometry to the limits once. Its further poses are copies.
    let mut copies = Budget::new(&context.limits);
    for (&&(id, _), ((first, spare), report)) in firsts.iter().zip(decoded) {
        context.report.append(report);
        let (mesh, mut first) = (namers[&id], Some(first));
        for &pose in &poses_of[&id] {
            let result = match (first.take(), &spare) {
                (Some(first), _) => first,
                (None, Some(source)) => {
                    copies.spend_bytes(
                        byte_size(source) as u64,
                        "the size of the posed copies of geometry",
                    )?;
                    convert(
                        source.clone(),
                        &poses[pose],
                        &place(document, mesh),
                        &mut context.report,
                    )
                }
                (None, None) => break,
            };
            match result {
                Ok((mut geometry, origin)) => {
                    let name = &document[mesh].name;
                    tree.budget.spend_bytes(
                        name.as_ref().map_or(0, String::len) as u64,
                        "the size of the names at all their uses",
                    )?;
                    geometry.name.clone_from(name);
                    shapes.insert((id, pose), (tree.scene.add_geometry(geometry), origin));
                }
                Err(problem) => {
                    context.report.record(
                        codes::UNREADABLE,
                        format_args!("{}: {problem}", place(document, mesh)),
                    );
                    first_failure.get_or_insert((mesh, problem));
                }
            }
        }
    }
    if let Some((mesh, problem)) = first_failure.filter(|_| shapes.is_empty()) {
        let place = format!("{:?}", place(document, mesh).to_string());
        let problem = format!("{problem}, and no other mesh can be read");
        return Err(scene_core::Error::Invalid { place, problem }.into());
    }
    Ok(shapes)
}

/// At least the bytes of a geometry, taking each of its arrays to have four numbers a vertex.
fn byte_size(source: &gltf::Geometry<'_>) -> usize {
    let standard = [source.normals.is_some(), source.tangents.is_some(), source.colors.is_some()];
    let shifts = source
        .morph_targets
        .iter()
        .flat_map(|target| [&target.positions, &target.normals, &target.tangents]);
    let arrays = 1
        + standard.iter().filter(|is_there| **is_there).count()
        + source.uv_sets.len()
        + source.attributes.len()
        + shifts.flatten().count();
    let fixed =
        size_of_val(&source.morph_targets[..]) + source.indices.as_deref().map_or(0, size_of_val);
    fixed + arrays * source.positions.len() * size_of::<[f32; 4]>()
}

/// The geometry in a pose, and where a skin puts its origin.
fn convert(
    mut source: gltf::Geometry<'static>,
    pose: &Pose<'_>,
    place: &Place<'_>,
    report: &mut Report,
) -> Result<(Geometry, Option<[f64; 3]>), String> {
    let origin = pose.apply(&mut source);
    let topology = match source.topology {
        gltf::Topology::Triangles => Topology::Triangles,
        gltf::Topology::Lines => Topology::Lines,
        gltf::Topology::Points => Topology::Points,
    };
    let in_order = || (0..source.positions.len() as u32).collect();
    let indices = source.indices.map_or_else(in_order, Cow::into_owned);
    let mut geometry = Geometry::new(topology, source.positions.into_owned(), indices);
    geometry.normals = source.normals.map(Cow::into_owned);
    geometry.uv_sets = source.uv_sets.into_iter().map(Cow::into_owned).collect();
    geometry.colors = source.colors.map(Cow::into_owned);
    let tangents = source.tangents.map(|tangents| tangents.into_owned().into_flattened());
    geometry.attributes.extend(
        tangents.map(|numbers| VertexAttribute::floats(VertexAttribute::TANGENT, 4, numbers)),
    );
    for attribute in source.attributes {
        let (name, width) = (&attribute.name, attribute.width);
        if name.starts_with("JOINTS_") || name.starts_with("WEIGHTS_") {
            // Where they have been applied, the report names the skins.
            let message = format!("the vertex attribute {name:?}");
            report.record_as(codes::ATTRIBUTE, &message, place, origin.is_none().into());
        } else if let Some(integers) = attribute.integers() {
            geometry.attributes.push(VertexAttribute::integers(name, width, integers.to_vec()));
        } else {
            geometry.attributes.push(VertexAttribute::floats(
                name,
                width,
                attribute.values.into_owned(),
            ));
        }
    }
    // Only a pose can have made a number infinite.
    (!pose.is_none()).then(|| geometry.flaw()).flatten().map_or(Ok((geometry, origin)), Err)
}

pub(crate) fn report_flaws(warnings: &[gltf::Warning], report: &mut Report) {
    for warning in warnings {
        let is_loss = warning.kind == WarningKind::Dropped;
        report.record(if is_loss { codes::ELEMENTS_DROPPED } else { codes::FLAW_MENDED }, warning);
    }
}
