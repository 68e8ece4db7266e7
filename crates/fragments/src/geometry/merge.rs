//! Triangle meshes to shells: welding, and merging flat regions into profiles.

use std::hash::BuildHasher;

use glam::DVec3;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::faces::Faces;
use super::polygon::{Triangulator, area_vector};
use super::widen;
use crate::Shell;

const NONE: u32 = u32::MAX;
/// Keeps polygons small, as viewers triangulate them again at every load, in a time that grows faster
/// than their corners do.
const MAX_REGION: usize = 256;
/// The cosine of the greatest tilt between triangles of one region, about 0.06°.
const LEAST_COSINE: f64 = 0.999_999_5;
/// How far a point may lie off a region's plane, relative to the largest coordinate: f32 rounding.
const FLATNESS: f64 = 4e-7;

pub(super) fn shell_from_triangles(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Shell {
    let (points, triangles) = weld(positions, triangles);
    let mut shell = Shell::default();
    shell.reserve(triangles.len());
    if triangles.as_flattened().contains(&NONE) {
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
    // One word hashes faster than its parts.
    let bits = |point: [f32; 3]| point.iter().fold(0, |key, x| key << 32 | u128::from(x.to_bits()));
    let hasher = DefaultHashBuilder::default();
    let mut points: Vec<[f32; 3]> = Vec::with_capacity(positions.len());
    let mut known = HashTable::with_capacity(positions.len());
    let mut welded = vec![NONE; positions.len()];
    let mut triangles = triangles.to_vec();
    for corner in triangles.as_flattened_mut() {
        let Some(slot) = welded.get_mut(*corner as usize) else {
            *corner = NONE;
            continue;
        };
        if *slot == NONE {
            // Adding zero makes -0 and 0 the same point.
            let point = positions[*corner as usize].map(|coordinate| coordinate + 0.0);
            let bits_of = |&index: &u32| bits(points[index as usize]);
            let entry = known.entry(
                hasher.hash_one(bits(point)),
                |index| bits_of(index) == bits(point),
                |index| hasher.hash_one(bits_of(index)),
            );
            *slot = *entry.or_insert(points.len() as u32).get();
            points.extend((*slot as usize == points.len()).then_some(point));
        }
        *corner = *slot;
    }
    triangles.retain(|&[a, b, c]| (a != b && b != c && c != a) || [a, b, c].contains(&NONE));
    (points, triangles)
}

/// For edge `k` of each triangle, the triangle across it, if just those two use the edge.
fn neighbours(point_count: usize, triangles: &[[u32; 3]]) -> Vec<[u32; 3]> {
    let edges = || triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    // Edges are bucketed by their lower point. Each has its higher point, and whether it runs there.
    let mut cursors = vec![0u32; point_count + 1];
    edges().for_each(|(a, b)| cursors[a.min(b) as usize + 1] += 1);
    (0..point_count).for_each(|point| cursors[point + 1] += cursors[point]);
    let mut bucketed = vec![(0, 0, false); triangles.len() * 3];
    edges().enumerate().for_each(|(edge, (a, b))| {
        let cursor = &mut cursors[a.min(b) as usize];
        bucketed[*cursor as usize] = (a.max(b), edge as u32, a < b);
        *cursor += 1;
    });
    let mut across = vec![[NONE; 3]; triangles.len()];
    // For each higher point: the bucket's edges that run there, those that run back, and the
    // exclusive or of them all, which for one of two gives the other.
    let mut users = vec![([0u32; 2], 0); point_count];
    let mut start = 0;
    for &end in &cursors[..point_count] {
        let bucket = &bucketed[std::mem::replace(&mut start, end as usize)..end as usize];
        bucket.iter().for_each(|&(high, ..)| users[high as usize] = ([0; 2], 0));
        for &(high, edge, is_forward) in bucket {
            let (counts, mixed) = &mut users[high as usize];
            counts[usize::from(is_forward)] += 1;
            *mixed ^= edge;
        }
        for &(high, edge, _) in bucket {
            if let ([1, 1], mixed) = users[high as usize] {
                across.as_flattened_mut()[edge as usize] = (mixed ^ edge) / 3;
            }
        }
    }
    across
}

struct Merger<'a> {
    points: &'a [[f32; 3]],
    triangles: &'a [[u32; 3]],
    across: Vec<[u32; 3]>,
    /// Each triangle's normal, and twice its area. Made in one run, their roots overlap in time.
    facings: Vec<(DVec3, f64)>,
    flatness: f64,
    /// The number of the region that each triangle belongs to.
    region_of: Vec<u32>,
    region: Vec<u32>,
    /// For each point on the region's boundary, the next one.
    successor: Vec<u32>,
    boundary: Vec<u32>,
    /// The ring that is being traced, and the holes before it.
    ring: Vec<u32>,
    holes: Shell,
    triangulator: Triangulator,
}

impl<'a> Merger<'a> {
    fn new(points: &'a [[f32; 3]], triangles: &'a [[u32; 3]]) -> Self {
        let reach = points.as_flattened().iter().fold(0f32, |reach, x| reach.max(x.abs()));
        let facing = |corners: &[u32; 3]| {
            let area = area_vector(corners, points);
            (area.normalize_or_zero(), area.length())
        };
        Self {
            points,
            triangles,
            across: neighbours(points.len(), triangles),
            facings: triangles.iter().map(facing).collect(),
            flatness: f64::from(reach) * FLATNESS,
            region_of: vec![NONE; triangles.len()],
            region: Vec::new(),
            successor: vec![NONE; points.len()],
            boundary: Vec::new(),
            ring: Vec::new(),
            holes: Shell::default(),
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
            let (normal, _) = self.facings[seed as usize];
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
        let is_coplanar = |triangle: usize| {
            let height = |point: u32| (widen(self.points[point as usize]) - origin).dot(normal);
            self.facings[triangle].0.dot(normal) >= LEAST_COSINE
                && self.triangles[triangle]
                    .iter()
                    .all(|&point| height(point).abs() <= self.flatness)
        };
        self.region.clear();
        self.region.push(seed);
        self.region_of[seed as usize] = number;
        let mut visited = 0;
        while visited < self.region.len() && self.region.len() < MAX_REGION {
            for next in self.across[self.region[visited] as usize] {
                let is_free = self.region_of.get(next as usize) == Some(&NONE);
                if is_free && is_coplanar(next as usize) {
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
        self.holes.clear_profiles();
        for &start in &self.boundary {
            self.ring.clear();
            let mut point = start;
            while self.successor[point as usize] != NONE {
                self.ring.push(point);
                point = std::mem::replace(&mut self.successor[point as usize], NONE);
            }
            if self.ring.is_empty() {
                continue;
            } else if area_vector(&self.ring, self.points).dot(normal) <= 0.0 {
                self.holes.add_profile(&self.ring);
            } else if face.corners.is_empty() {
                face.push_ring(self.ring.iter().copied());
            } else {
                return false;
            }
        }
        let has_outline = !face.corners.is_empty();
        self.holes.profiles().for_each(|hole| face.push_ring(hole.corners.iter().copied()));
        face.end_profile();
        has_outline
    }

    /// Whether triangulating `face` gives the region's area back and uses every corner, so that
    /// no crack opens towards its neighbours.
    fn is_covered_by(&mut self, face: &Shell) -> bool {
        let profile = face.profile(0);
        let area = |triangle: [u32; 3]| area_vector(&triangle, self.points).length();
        let before: f64 = self.region.iter().map(|&t| self.facings[t as usize].1).sum();
        let facing = area_vector(profile.outline(), self.points);
        let triangles = self.triangulator.triangulate(profile, self.points, facing);
        let areas = triangles.iter().map(|t| area(t.map(|at| profile.corners[at as usize])));
        let (after, least) = areas.fold((0.0, f64::MAX), |(sum, least), a| (sum + a, least.min(a)));
        triangles.len() as u64 == face.max_triangles()
            && least > 0.0
            && (after - before).abs() <= 1e-6 * before
    }
}
