//! A scene as a flat list of placed shapes, from which any number of files can be made.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;
use glb_builder::Builder;
use glb_builder::features::PropertyTable;
use scene_core::{
    Bounds, Context, Geometry, GeometryId, Material, MaterialId, Mesh, NodeId, Report, Scene,
    Transform, parallel,
};

use super::shapes::{self, Format};
use super::{Options, Properties, batches, table};
use crate::{Result, codes};

/// Faces that meet at less than this are shaded smoothly when normals are added.
const CREASE_ANGLE: f64 = 30.0 * std::f64::consts::PI / 180.0;
/// The attributes whose place the new feature ids take.
const FEATURE_IDS: &str = "_FEATURE_ID_";
/// How many parts are measured by one thread at a time.
const CHUNK: usize = 256;

/// One mesh of one node, or a piece of a large one.
#[derive(Clone, Debug)]
pub struct Part {
    pub(super) node: NodeId,
    level: u32,
    /// A position in [`Parts::shapes`].
    pub(super) shape: usize,
    pub(super) material: Option<MaterialId>,
    pub(super) world: Transform,
}

impl Part {
    /// The node that draws it.
    pub fn node(&self) -> NodeId {
        self.node
    }

    /// The level of detail that it belongs to.
    pub fn level(&self) -> u32 {
        self.level
    }
}

pub(super) struct Shape {
    pub(super) geometry: Geometry,
    /// Shapes with the same number can be merged.
    pub(super) format: usize,
    pub(super) middle: [f64; 3],
}

/// A scene's meshes, prepared once to be shared out among files, as tiles need.
pub struct Parts<'scene> {
    pub(super) scene: &'scene Scene,
    pub(super) options: Options,
    pub(super) shapes: Vec<Shape>,
    parts: Vec<Part>,
    pub(super) facts: table::Facts,
    pub(super) rows_a_table: usize,
}

impl std::fmt::Debug for Parts<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Parts").field("parts", &self.parts.len()).finish_non_exhaustive()
    }
}

impl<'scene> Parts<'scene> {
    /// Prepares every level of detail. A mesh of over `max_bytes` is cut into pieces, and one without
    /// normals gets them, as CesiumJS would leave it unlit.
    ///
    /// # Errors
    /// If the scene or an option is invalid, a limit is passed, or the work is cancelled.
    pub fn new(
        scene: &'scene Scene,
        options: &Options,
        max_bytes: usize,
        context: &mut Context,
    ) -> Result<Self> {
        Self::prepare(scene, options, Some(max_bytes), context)
    }

    pub(super) fn of_finest(
        scene: &'scene Scene,
        options: &Options,
        context: &mut Context,
    ) -> Result<Self> {
        Self::prepare(scene, options, None, context)
    }

    fn prepare(
        scene: &'scene Scene,
        options: &Options,
        tile_bytes: Option<usize>,
        context: &mut Context,
    ) -> Result<Self> {
        if !(options.precision.is_finite() && options.precision > 0.0) {
            return Err(scene_core::Error::InvalidTolerance {
                name: "rounding",
                value: options.precision,
            }
            .into());
        }
        scene.check()?;
        scene.check_limits(&context.limits)?;
        context.monitor.step("ordering geometry", 0, 1)?;
        report_choices(scene, options, &mut context.report);
        let meshes_of = |node: &'scene scene_core::Node| -> Vec<&'scene Mesh> {
            if tile_bytes.is_some() {
                node.meshes.iter().collect()
            } else {
                node.drawn_meshes().collect()
            }
        };
        let used = scene.nodes().flat_map(|(_, node)| meshes_of(node)).map(|mesh| mesh.geometry);
        let (distinct, numbers) = distinct_geometries(scene, used);
        let prepared = parallel::map(&distinct, |&id| {
            let mut report = Report::default();
            (pieces_of(&scene[id], tile_bytes, &mut report), report)
        });
        let mut shapes = Vec::new();
        let mut ranges = Vec::new();
        let mut formats = HashMap::default();
        for (pieces, report) in prepared {
            context.report.append(report);
            ranges.push(shapes.len()..shapes.len() + pieces.len());
            for (geometry, middle) in pieces {
                let next = formats.len();
                shapes.push(Shape {
                    format: *formats.entry(Format::of(&geometry)).or_insert(next),
                    geometry,
                    middle,
                });
            }
        }
        let materials = distinct_materials(scene, options, &mut context.report);
        let mut parts = Vec::new();
        for ((id, node), world) in scene.nodes().zip(scene.world_transforms()) {
            for mesh in meshes_of(node) {
                let (material, world) =
                    (mesh.material.map(|id| materials[id.index()]), world * mesh.transform);
                let pieces = ranges[numbers[&mesh.geometry]].clone();
                parts.extend(pieces.map(|shape| Part {
                    node: id,
                    level: mesh.level,
                    shape,
                    material,
                    world,
                }));
            }
            context.limits.check_instances(parts.len() as u64, "the number of mesh instances")?;
        }
        Ok(Self {
            scene,
            options: options.clone(),
            shapes,
            parts,
            facts: table::Facts::of(scene),
            rows_a_table: PropertyTable::MAX_ROWS,
        })
    }

    /// Every part, in the order of the nodes.
    pub fn all(&self) -> &[Part] {
        &self.parts
    }

    /// The box that each of [`all`](Self::all) will lie in, in the scene's frame.
    pub fn bounds(&self) -> Vec<Bounds> {
        let margin = self.options.precision;
        let of_part = |part: &Part| {
            let at = part.world.translation;
            let exact = self.shapes[part.shape]
                .geometry
                .bounds(&part.world)
                .unwrap_or(Bounds { min: at, max: at });
            Bounds {
                min: exact.min.map(|side| side - margin),
                max: exact.max.map(|side| side + margin),
            }
        };
        let chunks = Vec::from_iter(self.parts.chunks(CHUNK));
        parallel::map(&chunks, |chunk| Vec::from_iter(chunk.iter().map(of_part))).concat()
    }

    /// About how many bytes one of these parts adds to a file, if it is not instanced.
    pub fn packed_size(&self, part: &Part) -> usize {
        shapes::packed_size(&self.shapes[part.shape].geometry)
    }

    /// How many triangles, lines or points one of these parts has.
    pub fn element_count(&self, part: &Part) -> usize {
        self.shapes[part.shape].geometry.element_count()
    }

    /// A GLB of the parts at these positions in [`all`](Self::all). Its table has their nodes and
    /// the ancestors of those.
    ///
    /// # Errors
    /// If a position is out of range, a limit is passed, or the work is cancelled.
    pub fn to_glb(&self, positions: &[usize], context: &mut Context) -> Result<Vec<u8>> {
        let parts: Option<Vec<_>> = positions.iter().map(|&at| self.parts.get(at)).collect();
        let parts = parts.ok_or_else(|| scene_core::Error::Invalid {
            place: "parts".into(),
            problem: "no such part".into(),
        })?;
        let mut rows = std::collections::BTreeSet::new();
        for part in &parts {
            let upwards = std::iter::once(part.node).chain(self.scene.ancestors(part.node));
            upwards.take_while(|&node| rows.insert(node)).for_each(drop);
        }
        Ok(self.build(&parts, &Vec::from_iter(rows), context)?.to_bytes()?)
    }

    /// `rows` rise, and have the nodes of `parts` and their ancestors.
    pub(super) fn build(
        &self,
        parts: &[&Part],
        rows: &[NodeId],
        context: &mut Context,
    ) -> Result<Builder<'scene>> {
        let mut compressed = glb_builder::Options::default();
        compressed.compress = true;
        let mut builder = Builder::with_options(compressed);
        builder.set_generator(format!("{}{}", crate::GENERATOR, env!("CARGO_PKG_VERSION")));
        context.monitor.step("writing properties", 0, 1)?;
        let limits = context.limits;
        let add_tables = || -> Result<()> {
            let tables = table::tables(self, rows, context)?;
            Ok(tables.iter().try_for_each(|table| builder.add_property_table(table).map(drop))?)
        };
        let (planned, added) =
            parallel::beside(|| batches::plan(self, parts, rows, &limits), add_tables);
        batches::add(self, added.and(planned)?, &mut builder, context)?;
        Ok(builder)
    }
}

fn report_choices(scene: &Scene, options: &Options, report: &mut Report) {
    let rounding = format!("positions are rounded by up to {} mm", options.precision * 1e3);
    report.record_as(codes::WEB_ROUNDED, &rounding, "", 1);
    report.record(codes::WEB_NORMALS, "");
    report.record(codes::WEB_MERGED, "");
    if options.properties == Properties::None {
        let values: usize = scene.nodes().map(|(_, node)| node.properties.len()).sum();
        report.record_many(codes::WEB_NO_PROPERTIES, "", values as u64);
        report.record_many(codes::WEB_NO_RELATIONS, "", scene.relations.len() as u64);
    }
    if scene.geometries().any(|(_, geometry)| geometry.name.is_some()) {
        report.record(codes::WEB_SHAPE_NAMES, "");
    }
    if scene.definitions().len() > 0 || scene.nodes().any(|(_, node)| node.source_id.is_some()) {
        report.record(codes::ITEMS, "");
    }
}

/// The ordered pieces of a geometry, each with its middle.
fn pieces_of(
    source: &Geometry,
    tile_bytes: Option<usize>,
    report: &mut Report,
) -> Vec<(Geometry, [f64; 3])> {
    let mut geometry = std::borrow::Cow::Borrowed(source);
    if source.attributes.iter().any(|attribute| attribute.name.starts_with(FEATURE_IDS)) {
        geometry.to_mut().attributes.retain(|attribute| !attribute.name.starts_with(FEATURE_IDS));
        report.record(codes::WEB_OLD_FEATURES, "");
    }
    if tile_bytes.is_some() && source.normals.is_none() && !source.triangles().is_empty() {
        geometry = std::borrow::Cow::Owned(geometry.with_normals(CREASE_ANGLE));
        report.record(codes::WEB_NORMALS_ADDED, "");
    }
    if !shapes::is_sound(&geometry) {
        geometry = std::borrow::Cow::Owned(crate::write::vertices::repaired(&geometry));
        report.record(codes::VERTICES_REPAIRED, source.name.as_deref().unwrap_or_default());
    }
    let pieces = match tile_bytes.filter(|&max_bytes| shapes::packed_size(&geometry) > max_bytes) {
        Some(max_bytes) => {
            shapes::split(geometry.into_owned(), max_bytes).iter().map(shapes::ordered).collect()
        }
        None => vec![shapes::ordered(&geometry)],
    };
    let with_middle =
        |piece: Geometry| piece.bounds(&Transform::IDENTITY).map(|bounds| (piece, bounds.center()));
    pieces.into_iter().filter_map(with_middle).collect()
}

/// One of each kind among the used geometries, and each one's position among those.
fn distinct_geometries(
    scene: &Scene,
    used: impl Iterator<Item = GeometryId>,
) -> (Vec<GeometryId>, HashMap<GeometryId, usize>) {
    let mut used = Vec::from_iter(used);
    used.sort_unstable();
    used.dedup();
    let hashes = parallel::map(&used, |&id| {
        let mut hasher = foldhash::fast::FixedState::default().build_hasher();
        scene[id].indices.hash(&mut hasher);
        scene[id]
            .positions
            .iter()
            .for_each(|position| position.map(f32::to_bits).hash(&mut hasher));
        hasher.finish()
    });
    let is_same = |a: &Geometry, b: &Geometry| {
        (a.topology, &a.positions, &a.indices, &a.normals)
            == (b.topology, &b.positions, &b.indices, &b.normals)
            && (&a.uv_sets, &a.colors, &a.attributes) == (&b.uv_sets, &b.colors, &b.attributes)
    };
    let mut distinct: Vec<GeometryId> = Vec::new();
    let mut by_hash = HashMap::default();
    let mut numbers = HashMap::default();
    for (id, hash) in used.into_iter().zip(hashes) {
        let known = by_hash
            .get(&hash)
            .copied()
            .filter(|&at: &usize| is_same(&scene[distinct[at]], &scene[id]));
        let number = known.unwrap_or_else(|| {
            distinct.push(id);
            by_hash.insert(hash, distinct.len() - 1);
            distinct.len() - 1
        });
        numbers.insert(id, number);
    }
    (distinct, numbers)
}

/// For each material, the first that is equal to it. Names count only while that leaves draw calls
/// for instancing.
fn distinct_materials(scene: &Scene, options: &Options, report: &mut Report) -> Vec<MaterialId> {
    let firsts = |with_names: bool| {
        let mut known = HashMap::default();
        let first = |(id, material): (MaterialId, &Material)| {
            let mut key = material.clone();
            key.name.take_if(|_| !with_names);
            // The text of a material has all its fields, which have no hash of their own.
            *known.entry(format!("{key:?}")).or_insert(id)
        };
        let firsts: Vec<_> = scene.materials().map(first).collect();
        (firsts, known.len())
    };
    let (by_name, named_count) = firsts(true);
    if named_count <= options.draw_calls / 2 {
        return by_name;
    }
    let (by_look, count) = firsts(false);
    report.record_many(codes::WEB_MATERIAL_NAMES, "", (named_count - count) as u64);
    by_look
}

#[cfg(test)]
mod tests {
    use scene_core::{Node, compare};

    use super::*;

    /// A model of 2^24 nodes takes gigabytes, so the tables are made short instead.
    #[test]
    fn rows_beyond_one_table_go_on_in_the_next() {
        let mut scene = Scene::new();
        let mut parent = None;
        for number in 0..8_u8 {
            let block = Geometry::cuboid([0.0; 3], [1.0 + f32::from(number); 3]);
            let node = Node::default()
                .with_guid(number.to_string())
                .with_mesh(Mesh::new(scene.add_geometry(block)));
            parent = Some(scene.add_node(parent, node));
        }
        let mut context = Context::default();
        let mut parts = Parts::of_finest(&scene, &Options::default(), &mut context).unwrap();
        parts.rows_a_table = 3;
        let glb = parts.to_glb(&Vec::from_iter(0..8), &mut context).unwrap();
        let document = crate::open(&glb, &context).unwrap();
        let tables = document.property_tables(&Default::default()).unwrap();
        assert_eq!(Vec::from_iter(tables.iter().map(|table| table.count)), [3, 3, 2]);
        let again = crate::to_scene(&document, &Default::default(), &mut context).unwrap();
        assert_eq!(compare(&scene, &again, &Default::default()), []);
    }
}
