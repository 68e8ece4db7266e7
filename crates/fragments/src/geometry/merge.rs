//! Triangle meshes to shells: welding, and merging flat regions into profiles.

use glam::DVec3;
use hashbrown::HashMap;

use super::faces::Faces;
use super::polygon::{Triangulator, area_vector};
use super::widen;
use crate::Shell;

const NONE: u32 = u32::MAX;
/// Keeps polygons small, as viewers triangulate them again at every load.
const MAX_REGION: usize = 1024;
/// The squared sine of the greatest tilt between triangles of one region, about 0.06°.
const MAX_TILT: f64 = 1e-6;
/// How far a point may lie off a region's plane, relative to the largest coordinate: f32 rounding.
const FLATNESS: f64 = 4e-7;

pub(super) fn shell_from_triangles(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Shell {
    let (points, triangles) = weld(positions, triangles);
    let mut shell = Shell::default();
    shell.reserve(triangles.len());
    if triangles.as_flattened().iter().any(|&point| point as usize >= points.len()) {
        // Kept as they are, for meshing to count and the builder to refuse.
        triangles.iter().for_each(|triangle| _ = shell.add_profile(triangle));
    } else {
        Merger::new(&points, &triangles).add_profiles(&mut shell);
    }
    shell.points = points;
    shell.shrink_to_fit();
    shell
}

/// Joins equal points, and drops unused points and triangles that collapse.
fn weld(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> (Vec<[f32; 3]>, Vec<[u32; 3]>) {
    let mut points = Vec::with_capacity(positions.len());
    let mut by_bits = HashMap::with_capacity(positions.len());
    let mut welded = vec![NONE; positions.len()];
    let mut weld_vertex = |vertex: u32| {
        let Some(slot) = welded.get_mut(vertex as usize) else { return NONE };
        if *slot == NONE {
            // Adding zero makes -0 and 0 the same point.
            let point = positions[vertex as usize].map(|coordinate| coordinate + 0.0);
            // One word hashes faster than its parts.
            let key = point.iter().fold(0, |key, part| key << 32 | u128::from(part.to_bits()));
            *slot = *by_bits.entry(key).or_insert_with(|| {
                points.push(point);
                points.len() as u32 - 1
            });
        }
        *slot
    };
    let is_kept = |&[a, b, c]: &[u32; 3]| (a != b && b != c && c != a) || [a, b, c].contains(&NONE);
    let weld_corners = |&[a, b, c]: &[u32; 3]| [weld_vertex(a), weld_vertex(b), weld_vertex(c)];
    let mut triangles = Vec::from_iter(triangles.iter().map(weld_corners));
    triangles.retain(is_kept);
    (points, triangles)
}

/// For edge `k` of each triangle, the triangle across it, if just those two use the edge.
fn neighbours(point_count: usize, triangles: &[[u32; 3]]) -> Vec<[u32; 3]> {
    // Edges are bucketed by their lower point, and sorted within a bucket by the higher one.
    let ends = |edge: usize| (triangles[edge / 3][edge % 3], triangles[edge / 3][(edge + 1) % 3]);
    let edges = || (0..triangles.len() * 3).map(|edge| (edge as u32, ends(edge)));
    let mut cursors = vec![0u32; point_count + 1];
    edges().for_each(|(_, (a, b))| cursors[a.min(b) as usize + 1] += 1);
    (0..point_count).for_each(|point| cursors[point + 1] += cursors[point]);
    let mut sorted = vec![(0, 0); triangles.len() * 3];
    for (edge, (a, b)) in edges() {
        let cursor = &mut cursors[a.min(b) as usize];
        sorted[*cursor as usize] = (a.max(b), edge);
        *cursor += 1;
    }
    let mut across = vec![[NONE; 3]; triangles.len()];
    let mut start = 0;
    for &end in &cursors[..point_count] {
        let bucket = &mut sorted[start..end as usize];
        bucket.sort_unstable();
        for users in bucket.chunk_by(|a, b| a.0 == b.0) {
            if let &[(_, one), (_, other)] = users
                && ends(one as usize) != ends(other as usize)
            {
                across.as_flattened_mut()[one as usize] = other / 3;
                across.as_flattened_mut()[other as usize] = one / 3;
            }
        }
        start = end as usize;
    }
    across
}

struct Merger<'a> {
    points: &'a [[f32; 3]],
    triangles: &'a [[u32; 3]],
    across: Vec<[u32; 3]>,
    flatness: f64,
    /// The number of the region that each triangle belongs to.
    region_of: Vec<u32>,
    region: Vec<u32>,
    /// For each point on the region's boundary, the next one.
    successor: Vec<u32>,
    boundary: Vec<u32>,
    triangulator: Triangulator,
}

impl<'a> Merger<'a> {
    fn new(points: &'a [[f32; 3]], triangles: &'a [[u32; 3]]) -> Self {
        let reach = points.as_flattened().iter().fold(0f32, |reach, x| reach.max(x.abs()));
        Self {
            points,
            triangles,
            across: neighbours(points.len(), triangles),
            flatness: f64::from(reach) * FLATNESS,
            region_of: vec![NONE; triangles.len()],
            region: Vec::new(),
            successor: vec![NONE; points.len()],
            boundary: Vec::new(),
            triangulator: Triangulator::default(),
        }
    }

    fn add_profiles(mut self, shell: &mut Shell) {
        let mut face = Shell::default();
        let mut faces = Faces::default();
        let mut region_of_profile = Vec::new();
        for seed in 0..self.triangles.len() as u32 {
            if self.region_of[seed as usize] != NONE {
                continue;
            }
            let normal = area_vector(&self.triangles[seed as usize], self.points);
            let normal = normal.normalize_or_zero();
            let number = faces.add(normal);
            self.grow(seed, number, normal);
            for &next in self.region.iter().flat_map(|&member| &self.across[member as usize]) {
                if let Some(&earlier) = self.region_of.get(next as usize).filter(|&&at| at < number)
                {
                    faces.touch(number, earlier);
                }
            }
            face.clear_profiles();
            if self.region.len() > 1 && self.trace(normal, &mut face) && self.is_covered_by(&face) {
                shell.copy_profile(face.profile(0), |point| point);
            } else {
                self.region
                    .iter()
                    .for_each(|&t| _ = shell.add_profile(&self.triangles[t as usize]));
            }
            region_of_profile.resize(shell.profiles().len(), number);
        }
        let ids = faces.into_ids();
        shell.face_ids = region_of_profile.iter().map(|&region| ids[region as usize]).collect();
    }

    /// Collects the triangles that are connected to `seed` within its plane.
    fn grow(&mut self, seed: u32, number: u32, normal: DVec3) {
        let origin = widen(self.points[self.triangles[seed as usize][0] as usize]);
        let is_coplanar = |triangle: &[u32; 3]| {
            let height = |point: u32| (widen(self.points[point as usize]) - origin).dot(normal);
            triangle.iter().all(|&point| height(point).abs() <= self.flatness) && {
                let facing = area_vector(triangle, self.points);
                facing.dot(normal) > 0.0
                    && facing.cross(normal).length_squared() <= MAX_TILT * facing.length_squared()
            }
        };
        self.region.clear();
        self.region.push(seed);
        self.region_of[seed as usize] = number;
        let mut visited = 0;
        while visited < self.region.len() && self.region.len() < MAX_REGION {
            for next in self.across[self.region[visited] as usize] {
                let is_free = self.region_of.get(next as usize) == Some(&NONE);
                if is_free && is_coplanar(&self.triangles[next as usize]) {
                    self.region_of[next as usize] = number;
                    self.region.push(next);
                }
            }
            visited += 1;
        }
    }

    /// Makes the region's boundary the one profile of `face`. Fails if it touches itself.
    fn trace(&mut self, normal: DVec3, face: &mut Shell) -> bool {
        self.boundary.drain(..).for_each(|point| self.successor[point as usize] = NONE);
        let number = self.region_of[self.region[0] as usize];
        for &member in &self.region {
            let corners = self.triangles[member as usize];
            for (k, across) in self.across[member as usize].into_iter().enumerate() {
                if self.region_of.get(across as usize) != Some(&number) {
                    self.boundary.push(corners[k]);
                    let slot = &mut self.successor[corners[k] as usize];
                    if std::mem::replace(slot, corners[(k + 1) % 3]) != NONE {
                        return false;
                    }
                }
            }
        }
        let mut rings = Vec::new();
        for &start in &self.boundary {
            let (mut ring, mut point) = (Vec::new(), start);
            while self.successor[point as usize] != NONE {
                ring.push(point);
                point = std::mem::replace(&mut self.successor[point as usize], NONE);
            }
            if !ring.is_empty() {
                rings.push((area_vector(&ring, self.points).dot(normal) <= 0.0, ring));
            }
        }
        rings.sort_by_key(|&(is_hole, _)| is_hole);
        if !matches!(rings[..], [(false, _)] | [(false, _), (true, _), ..]) {
            return false;
        }
        rings.into_iter().for_each(|(_, ring)| face.push_ring(ring.into_iter()));
        face.end_profile();
        true
    }

    /// Whether triangulating `face` gives the region's area back and uses every corner, so that
    /// no crack opens towards its neighbours.
    fn is_covered_by(&mut self, face: &Shell) -> bool {
        let profile = face.profile(0);
        let area = |triangle: [u32; 3]| area_vector(&triangle, self.points).length();
        let before: f64 = self.region.iter().map(|&t| area(self.triangles[t as usize])).sum();
        let facing = area_vector(profile.outline(), self.points);
        let triangles = self.triangulator.triangulate(profile, self.points, facing);
        let areas = triangles.iter().map(|t| area(t.map(|at| profile.corners[at as usize])));
        let (after, least) = areas.fold((0.0, f64::MAX), |(sum, least), a| (sum + a, least.min(a)));
        triangles.len() as u64 == face.max_triangles()
            && least > 0.0
            && (after - before).abs() <= 1e-6 * before
    }
}
