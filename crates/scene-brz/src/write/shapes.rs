//! One GLB for each entity and level, made once for all entities that draw the same.

use brz::{Builder, Glb};
use foldhash::HashMap;
use scene_core::{
    Allowed, Bounds, Context, EntryKind, Geometry, GeometryId, Layout, MaterialId, Mesh, Node,
    NodeId, Report, Scene, Topology, Transform, parallel,
};

use crate::{BATCH, Result, codes, inner_context};

/// Beyond this many metres, an offset would cost single-precision vertices a tenth of a millimetre.
const FAR: f64 = 1000.0;
/// Faces that meet at less than this are shaded smoothly when normals are added.
const CREASE_ANGLE: f64 = 30.0 * std::f64::consts::PI / 180.0;
/// How many bytes of vertices are made into GLBs at a time.
const BATCH_BYTES: usize = 32 << 20;

type ShapeKey = Vec<(GeometryId, Option<MaterialId>, [[u64; 3]; 4])>;

pub(super) struct Shapes<'a> {
    scene: &'a Scene,
    layout: &'a Layout<'a>,
    distinct: Vec<Vec<Mesh>>,
    numbers: HashMap<ShapeKey, usize>,
    /// A node, a level and a position in `distinct`.
    uses: Vec<(NodeId, u32, usize)>,
}

impl<'a> Shapes<'a> {
    pub(super) fn new(scene: &'a Scene, layout: &'a Layout<'a>) -> Self {
        Self { scene, layout, distinct: Vec::new(), numbers: HashMap::default(), uses: Vec::new() }
    }

    /// Notes the shapes that a node needs. Nodes come in the order of [`Scene::walk`].
    pub(super) fn plan(&mut self, node: NodeId, report: &mut Report) {
        let layout = self.layout;
        let drawn =
            layout.meshes(node).iter().filter(|mesh| !layout.geometry(mesh.geometry).is_empty());
        let (mut meshes, others): (Vec<Mesh>, Vec<Mesh>) =
            drawn.partition(|mesh| layout.geometry(mesh.geometry).topology == Topology::Triangles);
        if meshes.len() < layout.meshes(node).len() {
            self.report_dropped(&self.scene[node], &others, !meshes.is_empty(), report);
        }
        if self.takes_on(node).is_some() {
            meshes.iter_mut().for_each(|mesh| mesh.transform = Transform::IDENTITY);
        }
        meshes.sort_by_key(|mesh| mesh.level);
        if meshes.first().is_some_and(|finest| finest.level > 0) {
            report.record(codes::FINEST_LEVEL, self.scene[node].label());
        }
        for (rank, level) in meshes.chunk_by(|a, b| a.level == b.level).enumerate() {
            let number = self.number(level);
            // The importer draws level 0, so the finest is that whatever it was.
            self.uses.push((node, if rank == 0 { 0 } else { level[0].level }, number));
        }
    }

    /// A leaf takes on the one transform of its meshes, so that it can share their GLB. This is
    /// its transform then.
    fn takes_on(&self, node: NodeId) -> Option<Transform> {
        let is_stored = |mesh: &&Mesh| !self.layout.geometry(mesh.geometry).triangles().is_empty();
        let mut meshes = self.layout.meshes(node).iter().filter(is_stored);
        let shared = meshes.next().map(|mesh| mesh.transform).filter(|it| !it.is_identity())?;
        let is_leaf = self.scene.children(node).is_empty() && self.scene.parent(node).is_some();
        let whole = self.layout.transform(node) * shared;
        (is_leaf
            && meshes.all(|mesh| mesh.transform == shared)
            && whole.split(Allowed::PositiveScale).remainder.is_none())
        .then_some(whole)
    }

    /// The transform for a node's entity.
    pub(super) fn transform(&self, node: NodeId) -> Transform {
        self.takes_on(node).unwrap_or_else(|| self.layout.transform(node))
    }

    fn number(&mut self, meshes: &[Mesh]) -> usize {
        let key = meshes.iter().map(|mesh| {
            let Transform { axes: [x, y, z], translation } = mesh.transform;
            (
                mesh.geometry,
                mesh.material,
                [x, y, z, translation].map(|column| column.map(f64::to_bits)),
            )
        });
        *self.numbers.entry(key.collect()).or_insert_with(|| {
            self.distinct.push(meshes.to_vec());
            self.distinct.len() - 1
        })
    }

    fn report_dropped(&self, node: &Node, dropped: &[Mesh], keeps_some: bool, report: &mut Report) {
        let geometries = || dropped.iter().map(|mesh| self.layout.geometry(mesh.geometry));
        let materials = || node.meshes.iter().filter_map(|mesh| Some(&self.scene[mesh.material?]));
        let has_levels = node.drawn_meshes().count() < node.meshes.len();
        let is_mixed = keeps_some && !dropped.is_empty();
        let mut all_geometries = node.meshes.iter().map(|mesh| &self.scene[mesh.geometry]);
        let has_data = all_geometries.any(|geometry| {
            geometry.colors.is_some()
                || !geometry.uv_sets.is_empty()
                || !geometry.attributes.is_empty()
        });
        let has = |topology| geometries().any(|geometry| geometry.topology == topology);
        let is_textured = materials().any(|material| !material.textures.is_empty());
        let losses = [
            (has(Topology::Lines), codes::LINES),
            (has(Topology::Points), codes::POINTS),
            (has_levels, codes::LINE_LEVELS),
            (is_mixed && materials().next().is_some(), codes::LINE_MATERIALS),
            (is_mixed && is_textured, codes::LINE_TEXTURES),
            (is_mixed && has_data, codes::LINE_DATA),
        ];
        for (_, code) in losses.into_iter().filter(|&(is_lost, _)| is_lost) {
            report.record(code, node.label());
        }
    }

    /// The box around all that is drawn, in the frame of the archive's root.
    pub(super) fn bounds(&self, root: Option<NodeId>) -> Option<brz::Bounds> {
        let of_wrapper = crate::to_compass(&self.scene.georeference).unwrap_or_default();
        let frame = root.map_or(Some(of_wrapper), |root| self.layout.transform(root).inverse())?;
        let world = self.scene.bounds()?;
        let Bounds { min, max } =
            Bounds::around(world.corners().map(|corner| frame.apply(corner)))?;
        Some(brz::Bounds { min, max })
    }

    /// Adds the GLBs. Returns each use of one, in the order of planning: a node, a geometry and a level.
    pub(super) fn write(
        &self,
        builder: &mut Builder,
        context: &mut Context,
    ) -> Result<impl Iterator<Item = (NodeId, brz::GeometryId, u32)> + use<'_>> {
        let size =
            |meshes: &Vec<Mesh>| meshes.iter().map(|mesh| self.byte_size(mesh)).sum::<usize>();
        let all = self.distinct.iter().flatten().map(|mesh| self.layout.geometry(mesh.geometry));
        let triangles = all.map(|geometry| geometry.element_count() as u64).sum();
        context
            .limits
            .check_triangles(triangles, "the number of triangles in the archive's GLBs")?;
        context.limits.check_bytes(
            self.distinct.iter().map(size).sum::<usize>() as u64,
            "the size of the archive's GLBs",
        )?;
        let mut ids = Vec::with_capacity(self.distinct.len());
        while ids.len() < self.distinct.len() {
            context.monitor.step(
                "writing geometry",
                ids.len() as u64,
                self.distinct.len() as u64,
            )?;
            let (rest, mut bytes) = (&self.distinct[ids.len()..], 0);
            let fits = |meshes: &&Vec<Mesh>| {
                let has_room = bytes < BATCH_BYTES;
                bytes += size(meshes);
                has_room
            };
            let batch = &rest[..rest.iter().take(BATCH).take_while(fits).count()];
            for made in parallel::map(batch, |meshes| self.glb(meshes, context)) {
                let (glb, report) = made?;
                context.report.append(report);
                ids.push(builder.add_geometry(glb)?);
            }
        }
        Ok(self.uses.iter().map(move |&(node, level, number)| (node, ids[number], level)))
    }

    /// Each GLB has its own copy of its images and names.
    fn byte_size(&self, mesh: &Mesh) -> usize {
        let textures = mesh.material.iter().flat_map(|&id| &self.scene[id].textures);
        let length = |name: &Option<String>| name.as_deref().map_or(0, str::len);
        let images = textures.map(|texture| &self.scene[texture.image]);
        let images: usize = images.map(|image| image.bytes.len() + length(&image.name)).sum();
        let geometry = self.layout.geometry(mesh.geometry);
        let names =
            length(&geometry.name) + mesh.material.map_or(0, |id| length(&self.scene[id].name));
        geometry.byte_size() + images + names
    }

    /// A root with one mesh node below it, neither transformed unless a part is far out.
    fn glb(&self, meshes: &[Mesh], outer: &Context) -> Result<(Glb, Report)> {
        let (mut part, mut node, mut inner) = (Scene::new(), Node::default(), inner_context(outer));
        let (mut materials, mut images) = (HashMap::default(), HashMap::default());
        for mesh in meshes {
            let is_far = mesh.transform.translation.iter().any(|part| part.abs() > FAR);
            let offset = if is_far { mesh.transform.translation } else { [0.0; 3] };
            let baked = Transform::from_translation(offset.map(|part| -part)) * mesh.transform;
            let geometry = shaded(self.layout.geometry(mesh.geometry), &baked, &mut inner.report);
            let material = *materials.entry(mesh.material).or_insert_with(|| {
                let mut material =
                    mesh.material.map(|id| self.scene[id].clone()).unwrap_or_default();
                for texture in &mut material.textures {
                    let image = &self.scene[texture.image];
                    texture.image = *images
                        .entry(texture.image)
                        .or_insert_with(|| part.add_image(image.clone()));
                }
                part.add_material(material)
            });
            let mesh = Mesh::new(part.add_geometry(geometry)).with_material(material);
            node.meshes.push(mesh.with_transform(Transform::from_translation(offset)));
        }
        let root = part.add_node(None, Node::default());
        part.add_node(Some(root), node);
        let mut bytes = Vec::new();
        let mut options = scene_glb::WriteOptions::default();
        options.core_only = true;
        scene_glb::write(&part, &mut bytes, &options, &mut inner)?;
        // What the writer had to change may have other vertices than those counted here.
        let is_as_given = inner.report.entries().iter().all(|entry| entry.kind == EntryKind::Note);
        let glb = match part.bounds().filter(|_| is_as_given) {
            Some(Bounds { min, max }) => {
                let vertices =
                    part.geometries().map(|(_, geometry)| geometry.positions.len() as u64);
                Glb::from_measured(
                    bytes,
                    vertices.sum(),
                    part.drawn_elements(),
                    brz::Bounds { min, max },
                )?
            }
            None => Glb::from_bytes_with(bytes, &crate::limits(&outer.limits))?,
        };
        Ok((glb, inner.report))
    }
}

fn shaded(geometry: &Geometry, transform: &Transform, report: &mut Report) -> Geometry {
    let placed =
        if transform.is_identity() { geometry.clone() } else { geometry.transformed(transform) };
    if placed.normals.is_some() {
        return placed;
    }
    report.record(codes::NORMALS_ADDED, "");
    placed.with_normals(CREASE_ANGLE)
}
