//! Joining the triangles of a surface into faces.

use foldhash::HashMap;
use glam::{DAffine3, DVec3};

use super::{FLAT, Face, Polyhedron};
use crate::shape::area_vector;
use crate::surface::{COINCIDENT, Surface, edges};

/// The share of its coordinates by which a vertex may leave the plane of its face. It is a
/// hundredth of a nudge.
const FLATNESS: f64 = 1e-13;

struct Joiner<'a> {
    surface: &'a Surface,
    solid: Polyhedron,
    flatness: f64,
    is_shaded: bool,
}

impl Polyhedron {
    /// `None` if the surface is not closed, or has a triangle without area. `tag` comes back with
    /// the triangles if it is shaded.
    pub(crate) fn new(surface: &Surface, tag: Option<i32>) -> Option<Self> {
        let bounds = surface.bounds();
        let solid = Self {
            points: surface.positions.clone(),
            edges: Vec::with_capacity(2 * surface.triangles.len() + 8),
            faces: Vec::with_capacity(surface.triangles.len() / 2 + 2),
            sources: Vec::from_iter(tag.map(|tag| (tag, DAffine3::IDENTITY))),
            bounds,
            ..Self::empty()
        };
        let flatness = FLATNESS * bounds.reach();
        let mut joiner = Joiner { surface, solid, flatness, is_shaded: tag.is_some() };
        if joiner.is_shaded { joiner.add_facets() } else { joiner.add_planes() }?;

        let mut solid = joiner.solid;
        let (mut shortest, mut balance) = (f64::INFINITY, 0u64);
        for &[from, to] in &solid.edges {
            shortest = shortest.min(solid.point(from).distance_squared(solid.point(to)));
            balance = balance.wrapping_add(mixed(from, to)).wrapping_sub(mixed(to, from));
        }
        solid.detail = shortest.sqrt() / 4.0;
        solid.tolerance = (2.0 * COINCIDENT).min(1e-5 * bounds.diagonal());
        (balance == 0).then_some(solid)
    }
}

/// Bits that look random, and depend on nothing but the two numbers and their order.
pub(super) fn mixed(first: u32, second: u32) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    let stir = |bits: u64| (bits ^ (bits >> 31)).wrapping_mul(GOLDEN);
    stir(stir(stir((u64::from(first) << 32 | u64::from(second)) ^ GOLDEN)))
}

impl Joiner<'_> {
    /// A face for each facet, whose triangles follow one another.
    fn add_facets(&mut self) -> Option<()> {
        let all: Vec<usize> = (0..self.surface.triangles.len()).collect();
        let surface = self.surface;
        let mut facets = all.chunk_by(|&a, &b| surface.facet(a) == surface.facet(b));
        facets.try_for_each(|facet| self.add(facet))
    }

    /// A face for each set of neighbouring triangles that lie in one plane.
    fn add_planes(&mut self) -> Option<()> {
        let triangles = &self.surface.triangles;
        let mut owners: HashMap<[u32; 2], usize> = HashMap::default();
        owners.reserve(3 * triangles.len());
        for (index, triangle) in triangles.iter().enumerate() {
            owners.extend(edges(*triangle).map(|edge| (edge, index)));
        }
        let (mut is_taken, mut group) = (vec![false; triangles.len()], Vec::new());
        for seed in 0..triangles.len() {
            if std::mem::replace(&mut is_taken[seed], true) {
                continue;
            }
            let (normal, origin) = (self.surface.face_normal(seed), self.surface.corners(seed)[0]);
            let is_level = |corner: &DVec3| normal.dot(*corner - origin).abs() <= self.flatness;
            group.clear();
            group.push(seed);
            let mut done = 0;
            while let Some(&member) = group.get(done) {
                done += 1;
                for [from, to] in edges(triangles[member]) {
                    let neighbor = *owners.get(&[to, from])?;
                    let corners = self.surface.corners(neighbor);
                    if !is_taken[neighbor]
                        && corners.iter().all(is_level)
                        && area_vector(corners).dot(normal) >= 0.0
                    {
                        is_taken[neighbor] = true;
                        group.push(neighbor);
                    }
                }
            }
            self.add(&group)?;
        }
        Some(())
    }

    /// Adds triangles as one face, or else as one each.
    fn add(&mut self, triangles: &[usize]) -> Option<()> {
        let start = self.solid.edges.len();
        self.add_as_one(triangles).or_else(|| {
            self.solid.edges.truncate(start);
            triangles.iter().try_for_each(|&triangle| self.add_as_one(&[triangle]))
        })
    }

    fn add_as_one(&mut self, triangles: &[usize]) -> Option<()> {
        let (surface, solid) = (self.surface, &mut self.solid);
        let start = solid.edges.len();
        match *triangles {
            [only] => solid.edges.extend(edges(surface.triangles[only])),
            [first, second] => {
                let [first, second] = [first, second].map(|t| edges(surface.triangles[t]));
                for (own, other) in [(first, second), (second, first)] {
                    let is_outer = |&[from, to]: &[u32; 2]| !other.contains(&[to, from]);
                    solid.edges.extend(own.into_iter().filter(is_outer));
                }
                (solid.edges.len() == start + 4).then_some(())?;
            }
            _ => solid.edges.extend(boundary(triangles.iter().map(|&t| surface.triangles[t]))?),
        }
        let area: DVec3 = triangles.iter().map(|&t| area_vector(surface.corners(t))).sum();
        let normal = area.try_normalize()?;
        let face = Face {
            normal,
            offset: normal.dot(solid.point(solid.edges.get(start)?[0])),
            bounds: solid.around(start..solid.edges.len()),
            edges: [start as u32, solid.edges.len() as u32],
            source: if self.is_shaded { 0 } else { FLAT },
            facet: surface.facet(triangles[0]),
        };
        let is_level =
            |edge: &[u32; 2]| face.height_of(solid.point(edge[0])).abs() <= self.flatness;
        solid.edges_of(&face).iter().all(is_level).then(|| solid.faces.push(face))
    }
}

/// The edges around triangles, unless they pass a vertex twice.
fn boundary(triangles: impl Iterator<Item = [u32; 3]>) -> Option<Vec<[u32; 2]>> {
    let mut all: Vec<[u32; 2]> = triangles.flat_map(edges).collect();
    let key = |&[from, to]: &[u32; 2]| u64::from(from.min(to)) << 32 | u64::from(from.max(to));
    all.sort_unstable_by_key(key);
    let mut outer = Vec::new();
    for same in all.chunk_by(|a, b| key(a) == key(b)) {
        match *same {
            [only] => outer.push(only),
            [first, second] if first != second => {}
            _ => return None,
        }
    }
    outer.sort_unstable();
    outer.windows(2).all(|pair| pair[0][0] != pair[1][0]).then_some(outer)
}
