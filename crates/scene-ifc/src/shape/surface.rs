//! Triangles and lines in double precision.

use glam::{DAffine3, DVec2, DVec3};
use manifold_rust::linalg::Vec2;

/// Indexed triangles, or lines.
#[derive(Clone, Debug, Default)]
pub(crate) struct Surface {
    pub(crate) points: Vec<DVec3>,
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(crate) lines: Vec<[u32; 2]>,
    /// One for each point if the file gives them, and else none.
    pub(crate) normals: Vec<DVec3>,
    /// Whether it stands for a curved surface, and so is shaded smoothly.
    pub(crate) is_curved: bool,
    /// Whether it is known to enclose a volume, so that its inside is never seen.
    pub(crate) is_solid: bool,
}

/// An axis-aligned box. That of no points overlaps nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) min: DVec3,
    pub(crate) max: DVec3,
}

impl Extent {
    pub(crate) fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        let nothing = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };
        points
            .into_iter()
            .fold(nothing, |all, point| Self { min: all.min.min(point), max: all.max.max(point) })
    }

    /// The box around this one in another frame.
    pub(super) fn moved(self, frame: &DAffine3) -> Self {
        let corner = |bits: u8| {
            let is_high = glam::BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0);
            frame.transform_point3(DVec3::select(is_high, self.max, self.min))
        };
        Self::of((0..8).map(corner))
    }

    /// Whether the two reach into each other by more than `depth`, or if that is negative, come
    /// that close.
    pub(super) fn overlaps(&self, other: &Self, depth: f64) -> bool {
        (self.min + depth).cmplt(other.max).all() && (other.min + depth).cmplt(self.max).all()
    }
}

/// Twice the area of a polygon, along its normal.
pub(super) fn area_vector(mut corners: impl Iterator<Item = DVec3>) -> DVec3 {
    let first = corners.next().unwrap_or_default();
    let add =
        |(sum, last): (DVec3, DVec3), corner| (sum + last.cross(corner - first), corner - first);
    corners.fold((DVec3::ZERO, DVec3::ZERO), add).0
}

/// Triangles over an anticlockwise ring and its clockwise holes, by the corners' running numbers.
/// Every corner is used, so that the faces around stay joined to these.
pub(super) fn triangulate(rings: &[Vec<DVec2>]) -> Vec<[u32; 3]> {
    /// Leaves the kernel to choose its tolerance by the size of the polygon.
    const OWN_TOLERANCE: f64 = -1.0;
    let to_kernel = |ring: &Vec<DVec2>| ring.iter().map(|at| Vec2::new(at.x, at.y)).collect();
    let polygons = rings.iter().map(to_kernel).collect();
    let triangles = manifold_rust::polygon::triangulate(&polygons, OWN_TOLERANCE, true);
    triangles.iter().map(|corners| [corners.x, corners.y, corners.z].map(|at| at as u32)).collect()
}

impl Surface {
    pub(super) fn of_lines(path: Vec<DVec3>) -> Self {
        let lines = (1..path.len() as u32).map(|end| [end - 1, end]).collect();
        Self { points: path, lines, ..Self::default() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.triangles.is_empty() && self.lines.is_empty()
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent::of(self.points.iter().copied())
    }

    pub(super) fn corners(&self, triangle: &[u32; 3]) -> [DVec3; 3] {
        triangle.map(|corner| self.points[corner as usize])
    }

    pub(super) fn append(&mut self, other: &Self) {
        let first = self.points.len() as u32;
        self.points.extend(&other.points);
        self.triangles.extend(other.triangles.iter().map(|corners| corners.map(|at| at + first)));
        self.lines.extend(other.lines.iter().map(|ends| ends.map(|at| at + first)));
        self.normals.clear();
        self.is_curved |= other.is_curved;
        self.is_solid = other.is_solid && (self.is_solid || first == 0);
    }

    /// The bare shape in another frame.
    pub(super) fn moved(mut self, frame: &DAffine3) -> Self {
        self.points.iter_mut().for_each(|point| *point = frame.transform_point3(*point));
        self.normals.clear();
        if frame.matrix3.determinant() < 0.0 {
            self.flip();
        }
        self
    }

    pub(super) fn flip(&mut self) {
        self.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
    }

    /// Negative if a closed surface is inside out.
    pub(super) fn volume(&self) -> f64 {
        let apex = self.points.first().copied().unwrap_or_default();
        let cone = |[a, b, c]: [DVec3; 3]| (a - apex).dot((b - apex).cross(c - apex));
        self.triangles.iter().map(|triangle| cone(self.corners(triangle))).sum::<f64>() / 6.0
    }

    /// Adds a flat face from rings of indices. The first is its outline, and gives its front.
    pub(super) fn add_face(&mut self, rings: &mut [Vec<u32>]) {
        let at = |index: &u32| self.points[*index as usize];
        let Some((outline, holes)) = rings.split_first_mut() else { return };
        let normal = area_vector(outline.iter().map(at));
        match outline[..] {
            [] | [_] | [_, _] => return,
            [a, b, c] if holes.is_empty() => return self.triangles.push([a, b, c]),
            [a, b, c, d] if holes.is_empty() => {
                let faces_front =
                    |half: &[u32; 3]| area_vector(half.iter().map(at)).dot(normal) > 0.0;
                let halves = [[a, b, c], [a, c, d]];
                let other = [[b, c, d], [b, d, a]];
                return self.triangles.extend(if halves.iter().all(faces_front) {
                    halves
                } else {
                    other
                });
            }
            _ => {}
        }
        for hole in
            holes.iter_mut().filter(|hole| area_vector(hole.iter().map(at)).dot(normal) > 0.0)
        {
            hole.reverse();
        }
        let origin = at(&outline[0]);
        let (x, y) = normal.normalize_or(DVec3::Z).any_orthonormal_pair();
        let flat = |index: &u32| DVec2::new(x.dot(at(index) - origin), y.dot(at(index) - origin));
        let rings = rings.iter().filter(|ring| ring.len() >= 3);
        let polygons: Vec<Vec<_>> =
            rings.clone().map(|ring| ring.iter().map(flat).collect()).collect();
        let indices: Vec<u32> = rings.flatten().copied().collect();
        let triangles = triangulate(&polygons).into_iter();
        self.triangles
            .extend(triangles.map(|corners| corners.map(|corner| indices[corner as usize])));
    }

    /// Leaves out the points that nothing uses.
    pub(super) fn compact(&mut self) {
        let mut new_index = vec![u32::MAX; self.points.len()];
        let mut sources = Vec::new();
        for index in
            self.triangles.as_flattened_mut().iter_mut().chain(self.lines.as_flattened_mut())
        {
            let new = &mut new_index[*index as usize];
            if *new == u32::MAX {
                *new = sources.len() as u32;
                sources.push(*index as usize);
            }
            *index = *new;
        }
        self.points = sources.iter().map(|&source| self.points[source]).collect();
        self.normals =
            sources.iter().filter_map(|&source| self.normals.get(source).copied()).collect();
    }
}
