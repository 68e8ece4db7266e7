//! Geometry from the elements of a group.

use foldhash::HashMap;
use glam::{DVec3, Vec3};
use scene_core::{Geometry, Report, Topology, srgb_to_linear};

use super::parse::{ABSENT, Corner, File, Group, Run, SMOOTH};
use crate::codes;
use crate::frame;
use crate::polygon::Triangulator;

/// What a group draws.
pub(super) struct Shapes {
    /// Where the geometries' origin is in the scene. They share it, so that no crack opens between them.
    pub(super) origin: DVec3,
    /// Each with its index into [`File::materials`].
    pub(super) geometries: Vec<(Geometry, Option<usize>)>,
    pub(super) report: Report,
}

pub(super) fn of_group(group: &Group, file: &File) -> Shapes {
    let mut report = Report::default();
    let place = group.name.as_deref().unwrap_or_default();
    let meshes: Vec<_> =
        group.runs.iter().map(|run| index(run, file, place, &mut report)).collect();
    let vertices = meshes.iter().flat_map(|mesh| &mesh.vertices);
    let origin =
        frame::local_origin(vertices.map(|vertex| file.positions[vertex.position as usize]));
    let drawn = meshes.into_iter().zip(&group.runs).filter(|(mesh, _)| !mesh.indices.is_empty());
    let geometries =
        drawn.map(|(mesh, run)| (geometry(mesh, run.topology, file, origin), run.material));
    Shapes { origin, geometries: geometries.collect(), report }
}

/// Distinct corners, each with a position that can be used, and the elements that they make.
struct Indexed {
    vertices: Vec<Corner>,
    indices: Vec<u32>,
    /// The first vertex at each position from `first_position` on, which spares most corners a hash.
    by_position: Vec<u32>,
    first_position: u32,
    others: HashMap<Corner, u32>,
}

impl Indexed {
    fn new(corners: &[Corner]) -> Self {
        let positions = || corners.iter().map(|corner| corner.position);
        let first_position = positions().min().unwrap_or(0);
        let span = (positions().max().unwrap_or(0) - first_position) as usize + 1;
        Self {
            vertices: Vec::new(),
            indices: Vec::with_capacity(corners.len()),
            by_position: vec![ABSENT; span.min(corners.len())],
            first_position,
            others: HashMap::default(),
        }
    }

    #[inline]
    fn push(&mut self, corner: Corner) {
        let next = self.vertices.len() as u32;
        let vertex =
            match self.by_position.get_mut((corner.position - self.first_position) as usize) {
                Some(first) if *first == ABSENT => {
                    *first = next;
                    next
                }
                Some(first) if self.vertices[*first as usize] == corner => *first,
                _ => *self.others.entry(corner).or_insert(next),
            };
        if vertex == next {
            self.vertices.push(corner);
        }
        self.indices.push(vertex);
    }
}

fn index(run: &Run, file: &File, place: &str, report: &mut Report) -> Indexed {
    let mut mesh = Indexed::new(&run.corners);
    let has_normals = run.corners.iter().any(|corner| corner.normal != ABSENT);
    let position = |corner: &Corner| file.positions.get(corner.position as usize).copied();
    let is_uv = |uv: u32| {
        file.uvs.get(uv as usize).is_some_and(|uv| uv.iter().all(|part| part.is_finite()))
    };
    let is_normal =
        |normal: u32| file.normals.get(normal as usize).is_some_and(|normal| normal.is_finite());
    let mut triangulator = Triangulator::default();
    let (mut rest, mut repairs) = (&run.corners[..], 0);
    let (mut corners, mut points) = (Vec::new(), Vec::new());
    for (number, &size) in (0..).zip(&run.sizes) {
        let element;
        (element, rest) = rest.split_at(size as usize);
        if let Some(bad) =
            element.iter().find(|corner| !position(corner).is_some_and(frame::is_usable))
        {
            let (vertex, count) = (u64::from(bad.position) + 1, file.positions.len());
            let cause = if vertex > count as u64 {
                format!("an index outside the {count} vertices")
            } else {
                format!("vertex {vertex}")
            };
            report.record(codes::BAD_ELEMENT, format!("{place} {cause}").trim_start());
            continue;
        }
        // Among faces with normals, one without is a smoothing group of its own. Those count down,
        // away from the file's.
        let alone = if has_normals { ABSENT - 1 - number } else { ABSENT };
        corners.clear();
        corners.extend(element.iter().map(|&Corner { position, mut uv, mut normal }| {
            if uv != ABSENT && !is_uv(uv) {
                (uv, repairs) = (ABSENT, repairs + 1);
            }
            if normal < SMOOTH && !is_normal(normal) {
                (normal, repairs) = (ABSENT, repairs + 1);
            }
            Corner { position, uv, normal: if normal == ABSENT { alone } else { normal } }
        }));
        match (run.topology, corners.len()) {
            (Topology::Triangles, 4..) => {
                points.clear();
                points.extend(corners.iter().filter_map(position));
                let triangles = triangulator.triangulate(&points).as_flattened();
                triangles.iter().for_each(|&at| mesh.push(corners[at as usize]));
            }
            (Topology::Lines, _) => {
                corners.windows(2).flatten().for_each(|&corner| mesh.push(corner));
            }
            _ => corners.iter().for_each(|&corner| mesh.push(corner)),
        }
    }
    report.record_many(codes::OBJ_BAD_INDEX, place, repairs);
    mesh
}

fn geometry(mesh: Indexed, topology: Topology, file: &File, origin: DVec3) -> Geometry {
    let Indexed { vertices, indices, .. } = mesh;
    let position =
        |vertex: &Corner| (file.positions[vertex.position as usize] - origin).as_vec3().into();
    let mut geometry = Geometry::new(topology, vertices.iter().map(position).collect(), indices);
    if vertices.iter().any(|vertex| vertex.uv != ABSENT) {
        // The corner where OBJ's coordinates start.
        let uv = |vertex: &Corner| file.uvs.get(vertex.uv as usize).copied().unwrap_or([0.0, 1.0]);
        geometry.uv_sets.push(vertices.iter().map(uv).collect());
    }
    let color = |vertex: &Corner| file.colors.get(vertex.position as usize).copied().flatten();
    // White changes nothing, and is what a file gives the vertices that have no colour.
    if vertices.iter().any(|vertex| color(vertex).is_some_and(|color| color != Vec3::ONE)) {
        let linear =
            |vertex| color(vertex).unwrap_or(Vec3::ONE).map(srgb_to_linear).extend(1.0).into();
        geometry.colors = Some(vertices.iter().map(linear).collect());
    }
    geometry.normals = normals(&vertices, &geometry, file);
    geometry
}

/// The file's normals, and in a smoothing group the mean of the faces at a position, by their area.
fn normals(vertices: &[Corner], geometry: &Geometry, file: &File) -> Option<Vec<[f32; 3]>> {
    let stored = |vertex: &Corner| file.normals.get(vertex.normal as usize).copied();
    if geometry.topology != Topology::Triangles {
        return vertices.iter().map(|vertex| stored(vertex).map(Into::into)).collect();
    }
    if vertices.iter().all(|vertex| vertex.normal == ABSENT) {
        return None;
    }
    let mut sums: HashMap<(u32, u32), DVec3> = HashMap::default();
    for triangle in geometry.triangles() {
        let corners = triangle.map(|vertex| vertices[vertex as usize]);
        for corner in corners.iter().filter(|corner| corner.normal >= SMOOTH) {
            let [a, b, c] = corners.map(|corner| file.positions[corner.position as usize]);
            *sums.entry((corner.position, corner.normal)).or_default() += (b - a).cross(c - a);
        }
    }
    let normal = |vertex: &Corner| {
        let mean = || sums[&(vertex.position, vertex.normal)].normalize_or(DVec3::Y).as_vec3();
        stored(vertex).unwrap_or_else(mean).into()
    };
    Some(vertices.iter().map(normal).collect())
}
