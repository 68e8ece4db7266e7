//! The only module that knows the general boolean kernel, `manifold-rust`.

use foldhash::HashMap;
use glam::{DAffine3, DVec2, DVec3};
use manifold_rust::boolean_result::boolean_result;
use manifold_rust::boolean3::Boolean3;
use manifold_rust::impl_mesh::{ManifoldImpl, reserve_ids};
use manifold_rust::linalg::{IVec3, Mat3x4, Vec2, Vec3};
use manifold_rust::types::{self, OpType, PolyVert, Relation, TriRef};

use crate::bounds::{Bounds, furthest};
use crate::error::{Attempt, Failure};
use crate::polyhedron::{Operation, Triangle, Triangles};
use crate::surface::{COINCIDENT, Surface};

/// The tag of triangles that are shaded flat, and so need no way back to their surface.
const FLAT: i32 = -1;

/// A closed mesh that booleans can be applied to.
#[derive(Clone)]
pub(super) struct Manifold(ManifoldImpl);

fn to_kernel(v: DVec3) -> Vec3 {
    Vec3::new(v.x, v.y, v.z)
}

fn from_kernel(v: Vec3) -> DVec3 {
    DVec3::new(v.x, v.y, v.z)
}

fn matrix(affine: &DAffine3) -> Mat3x4 {
    let [x, y, z, w] = affine.to_cols_array_2d().map(|column| to_kernel(column.into()));
    Mat3x4::from_cols(x, y, z, w)
}

impl Manifold {
    /// Places a closed surface. `tag` comes back from [`triangles`](Self::triangles) if it is shaded.
    pub(super) fn new(surface: &Surface, affine: &DAffine3, tag: Option<i32>) -> Attempt<Self> {
        let mut mesh = ManifoldImpl::new();
        let place = |point: &DVec3| to_kernel(affine.transform_point3(*point));
        mesh.vert_pos = surface.positions.iter().map(place).collect();
        let is_mirror = affine.matrix3.determinant() < 0.0;
        let wound = |t: &[u32; 3]| match t.map(|index| index as i32) {
            [a, b, c] if is_mirror => IVec3::new(a, c, b),
            [a, b, c] => IVec3::new(a, b, c),
        };
        mesh.create_halfedges(&surface.triangles.iter().map(wound).collect::<Vec<_>>(), &[]);
        if !mesh.is_manifold() || !mesh.is_finite() {
            return Err("a solid in it has no closed boundary".into());
        }
        let (mesh_id, original_id) = (reserve_ids(1) as i32, tag.unwrap_or(FLAT));
        let reference = |triangle| {
            let face_id = if tag.is_some() { surface.facet(triangle) as i32 } else { FLAT };
            TriRef { mesh_id, original_id, face_id, coplanar_id: 0 }
        };
        mesh.mesh_relation.tri_ref = (0..surface.triangles.len()).map(reference).collect();
        let relation = Relation {
            original_id,
            transform: matrix(affine),
            back_side: false,
            has_normals: false,
        };
        mesh.mesh_relation.mesh_id_transform.insert(mesh_id, relation);
        mesh.calculate_bbox();
        mesh.set_epsilon(-1.0, false);
        mesh.set_normals_and_coplanar();
        // Booleans may then remove the details that are too small for BRL-CAD to see.
        let size = from_kernel(mesh.bbox.max).distance(from_kernel(mesh.bbox.min));
        mesh.tolerance = mesh.tolerance.max((2.0 * COINCIDENT).min(1e-5 * size));
        if !surface.form.is_convex() {
            manifold_rust::edge_op::remove_degenerates(&mut mesh, 0);
            mesh.remove_unreferenced_verts();
        }
        mesh.sort_geometry();
        Ok(Self(mesh))
    }

    /// Joins solids that do not overlap.
    pub(super) fn compose(solids: &[&Self]) -> Self {
        let mut all = ManifoldImpl::new();
        for Self(mesh) in solids.iter().filter(|solid| !solid.0.is_empty()) {
            let (vertices, halfedges) = (all.vert_pos.len() as i32, all.halfedge.len() as i32);
            all.vert_pos.extend(&mesh.vert_pos);
            all.vert_normal.extend(&mesh.vert_normal);
            all.face_normal.extend(&mesh.face_normal);
            all.halfedge.extend(mesh.halfedge.iter().map(|edge| types::Halfedge {
                start_vert: edge.start_vert + vertices,
                end_vert: edge.end_vert + vertices,
                paired_halfedge: edge.paired_halfedge + halfedges,
                prop_vert: edge.prop_vert + vertices,
            }));
            // Two copies of one solid have the same ids, so each gets new ones.
            let relations = &mesh.mesh_relation.mesh_id_transform;
            let ids: Vec<i32> = relations.keys().copied().collect();
            let first = reserve_ids(ids.len() as u32) as i32;
            all.mesh_relation.mesh_id_transform.extend((first..).zip(relations.values().cloned()));
            all.mesh_relation.tri_ref.extend(mesh.mesh_relation.tri_ref.iter().map(|reference| {
                let mesh_id = first + ids.partition_point(|id| *id < reference.mesh_id) as i32;
                TriRef { mesh_id, ..*reference }
            }));
            (all.epsilon, all.tolerance) =
                (all.epsilon.max(mesh.epsilon), all.tolerance.max(mesh.tolerance));
        }
        if all.is_empty() {
            return Self(all);
        }
        all.calculate_bbox();
        all.set_epsilon(all.epsilon, false);
        all.sort_geometry();
        Self(all)
    }

    pub(super) fn transformed(&self, affine: &DAffine3) -> Self {
        Self(self.0.transform(&matrix(affine)))
    }

    /// The result, or `None` if neither solid reaches into the other.
    pub(super) fn boolean(&self, other: &Self, operation: Operation) -> Attempt<Option<Self>> {
        let operation = match operation {
            Operation::Union => OpType::Add,
            Operation::Intersection => OpType::Intersect,
            Operation::Subtraction => OpType::Subtract,
        };
        if self.0.is_empty() || other.0.is_empty() {
            return Ok(None);
        }
        let crossings = Boolean3::new(&self.0, &other.0, operation);
        if !crossings.valid {
            return Err("its solids cross in more places than the kernel can count".into());
        }
        let is_apart = [&crossings.xv12, &crossings.xv21].iter().all(|edges| edges.x12.is_empty())
            && crossings.w03.iter().chain(&crossings.w30).all(|winding| *winding == 0);
        if is_apart {
            return Ok(None);
        }
        let result = boolean_result(&self.0, &other.0, operation, &crossings);
        match result.status {
            types::Error::NoError => Ok(Some(Self(result))),
            status => Err(Failure::Part(format!("the geometry kernel failed ({status:?})"))),
        }
    }

    pub(super) fn triangle_count(&self) -> usize {
        self.0.num_tri()
    }

    pub(super) fn positions(&self) -> impl ExactSizeIterator<Item = DVec3> + Clone {
        self.0.vert_pos.iter().map(|point| from_kernel(*point))
    }

    pub(super) fn furthest(&self, direction: DVec3) -> DVec3 {
        furthest(&self.0.vert_pos, |point| from_kernel(*point), direction)
    }

    pub(super) fn triangles(&self) -> Triangles {
        let relations = self.0.mesh_relation.mesh_id_transform.iter();
        let shaded = relations.filter(|(_, relation)| relation.original_id != FLAT);
        let source = |(number, relation): (&i32, &Relation)| {
            let Mat3x4 { x, y, z, w } = relation.transform;
            let [x, y, z, w] = [x, y, z, w].map(from_kernel);
            (*number, (relation.original_id, DAffine3::from_cols(x, y, z, w)))
        };
        let (numbers, sources): (Vec<_>, Vec<_>) = shaded.map(source).unzip();
        let faces = self.0.face_normal.iter().zip(&self.0.mesh_relation.tri_ref);
        let triangles = indices(&self.0).zip(faces).map(|(vertices, (normal, reference))| {
            let source = numbers.binary_search(&reference.mesh_id).ok();
            let source = source.filter(|_| reference.original_id != FLAT);
            let origin = source.map(|source| (source as u32, reference.face_id as u32));
            Triangle { vertices, normal: from_kernel(*normal), origin }
        });
        Triangles { positions: self.positions().collect(), triangles: triangles.collect(), sources }
    }
}

fn indices(mesh: &ManifoldImpl) -> impl Iterator<Item = [u32; 3]> {
    mesh.halfedge.as_chunks::<3>().0.iter().map(|edges| edges.map(|edge| edge.start_vert as u32))
}

fn export(mesh: &ManifoldImpl) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    (mesh.vert_pos.iter().map(|point| from_kernel(*point)).collect(), indices(mesh).collect())
}

/// Triangles that have just these loops of numbered points around them, even if the loops cross.
pub(crate) fn triangulate<'a>(loops: impl Iterator<Item = &'a [(u32, DVec2)]>) -> Vec<[u32; 3]> {
    let corner =
        |&(vertex, at): &(u32, DVec2)| PolyVert { pos: Vec2::new(at.x, at.y), idx: vertex as i32 };
    let loops = loops.map(|ring| ring.iter().map(corner).collect()).collect();
    let triangles = manifold_rust::polygon::triangulate_idx(&loops, -1.0, false);
    triangles.iter().map(|corners| [corners.x, corners.y, corners.z].map(|i| i as u32)).collect()
}

/// The vertices and triangles of the convex hull.
pub(crate) fn hull(points: &[DVec3]) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    // The kernel drops points by a tolerance that grows with the coordinates. The hull is found
    // about the middle, and its vertices then get their exact coordinates back.
    let middle = Bounds::around(points.iter().copied()).center();
    let key = |point: DVec3| point.to_array().map(f64::to_bits);
    let exact: HashMap<_, _> = points.iter().map(|&point| (key(point - middle), point)).collect();
    let centered: Vec<_> = points.iter().map(|&point| to_kernel(point - middle)).collect();
    let (mut positions, triangles) = export(&manifold_rust::quickhull::convex_hull(&centered));
    for position in &mut positions {
        *position = exact.get(&key(*position)).copied().unwrap_or(*position + middle);
    }
    (positions, triangles)
}

/// The boundary of where `field` is positive, from samples `step` apart.
pub(crate) fn level_set(
    field: impl Fn(DVec3) -> f64 + Sync,
    bounds: Bounds,
    step: f64,
) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    let bounds = types::Box { min: to_kernel(bounds.min), max: to_kernel(bounds.max) };
    export(&manifold_rust::sdf::level_set(
        |at| field(from_kernel(at)),
        bounds,
        step,
        0.0,
        step / 100.0,
    ))
}
