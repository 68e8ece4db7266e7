//! Simplifying one geometry, a connected piece at a time.

use foldhash::HashMap;
use glam::{DVec3, Vec3};
use optimesh::simplifier::{self, SimplifyTarget, VertexData};
use scene_core::{Geometry, Topology};

use super::distance::Surface;

/// A piece must keep this share of its area and volume. A pipe of six sides does, and one of four
/// keeps 64 % of its volume.
const LEAST_AREA: f64 = 0.8;
const LEAST_VOLUME: f64 = 0.6;
/// A level must save a tenth of the triangles to be worth its bytes.
const MOST_KEPT: f64 = 0.9;
/// How often the simplifier's own tolerance is halved before a piece is left as it is.
const ATTEMPTS: i32 = 5;
/// Coarse facets of a curve meet at larger angles than fine ones, and should still look round.
const CREASE_ANGLE: f64 = 50.0 * std::f64::consts::PI / 180.0;
/// A box has no corner to spare: a wall without one would taper.
const FEWEST_TRIANGLES: usize = 12;

pub(super) struct Goal {
    /// In the geometry's own units.
    pub(super) tolerance: f64,
    pub(super) level: u32,
    /// The triangles of the next finer level.
    pub(super) to_beat: usize,
}

/// The simpler geometry and its error, if it saves enough.
pub(super) fn simplify(geometry: &Geometry, goal: &Goal) -> Option<(Geometry, f64)> {
    let mut simpler = geometry.clone();
    simpler.normals = None;
    let (places, alike) = first_equals(&simpler);
    let mut error: f64 = 0.0;
    simpler.indices.clear();
    for triangles in pieces(geometry, &places) {
        let piece =
            Piece::new(geometry, triangles.iter().flatten().map(|&vertex| alike[vertex as usize]));
        let (indices, found) =
            piece.simplified(goal).unwrap_or_else(|| (piece.indices.clone(), 0.0));
        simpler.indices.extend(indices.into_iter().map(|local| piece.sources[local as usize]));
        error = error.max(found);
    }
    let saves_enough = simpler.element_count() as f64 <= MOST_KEPT * goal.to_beat as f64;
    if simpler.is_empty() || !saves_enough {
        return None;
    }
    let simpler = simpler.compacted();
    Some((
        if geometry.normals.is_some() { simpler.with_normals(CREASE_ANGLE) } else { simpler },
        error,
    ))
}

/// For each vertex, the first at its position, and the first that is equal in all other data too.
fn first_equals(geometry: &Geometry) -> (Vec<u32>, Vec<u32>) {
    let mut at_position = HashMap::default();
    // Adding zero turns −0 into +0.
    let bits = |position: &[f32; 3]| position.map(|part| (part + 0.0).to_bits());
    let vertices = (0..).zip(&geometry.positions);
    let places: Vec<u32> =
        vertices.map(|(vertex, at)| *at_position.entry(bits(at)).or_insert(vertex)).collect();
    if geometry.uv_sets.is_empty() && geometry.colors.is_none() && geometry.attributes.is_empty() {
        return (places.clone(), places);
    }
    let data = |vertex: usize| -> Vec<u64> {
        let uvs = geometry.uv_sets.iter().flat_map(|uvs| uvs[vertex]);
        let colors = geometry.colors.iter().flat_map(|colors| colors[vertex]);
        let further = geometry.attributes.iter().flat_map(|attribute| {
            (0..attribute.width)
                .filter_map(move |part| attribute.values.get(vertex * attribute.width + part))
        });
        uvs.chain(colors).map(f64::from).chain(further).map(f64::to_bits).collect()
    };
    let mut with_data = HashMap::default();
    let alike = (0..)
        .zip(&places)
        .map(|(vertex, &place)| *with_data.entry((place, data(vertex as usize))).or_insert(vertex));
    let alike = alike.collect();
    (places, alike)
}

/// The triangles that hang together, without those that have two corners at one place.
fn pieces(geometry: &Geometry, places: &[u32]) -> Vec<Vec<[u32; 3]>> {
    fn leader(leaders: &mut [u32], mut vertex: u32) -> u32 {
        while leaders[vertex as usize] != vertex {
            leaders[vertex as usize] = leaders[leaders[vertex as usize] as usize];
            vertex = leaders[vertex as usize];
        }
        vertex
    }
    let mut leaders = places.to_vec();
    for triangle in geometry.triangles() {
        let [a, b, c] = triangle.map(|vertex| leader(&mut leaders, vertex));
        (leaders[b as usize], leaders[c as usize]) = (a, a);
    }
    let mut numbers = HashMap::default();
    let mut pieces: Vec<Vec<[u32; 3]>> = Vec::new();
    for triangle in geometry.triangles() {
        let [a, b, c] = triangle.map(|vertex| places[vertex as usize]);
        if a != b && b != c && c != a {
            let number = *numbers.entry(leader(&mut leaders, a)).or_insert(pieces.len());
            pieces.resize_with(pieces.len().max(number + 1), Vec::new);
            pieces[number].push(*triangle);
        }
    }
    pieces
}

/// Connected triangles, with vertices numbered from zero.
struct Piece {
    /// The geometry's vertex for each of these.
    sources: Vec<u32>,
    positions: Vec<[f32; 3]>,
    indices: Vec<u32>,
}

/// What a piece must keep.
struct Bulk {
    area: f64,
    /// Only a closed piece has one.
    volume: Option<f64>,
}

impl Piece {
    fn new(geometry: &Geometry, corners: impl Iterator<Item = u32>) -> Self {
        let mut numbers = HashMap::default();
        let mut sources = Vec::new();
        let renumber = |source: u32| {
            *numbers.entry(source).or_insert_with(|| {
                sources.push(source);
                sources.len() as u32 - 1
            })
        };
        let indices = corners.map(renumber).collect();
        let positions = sources.iter().map(|&source| geometry.positions[source as usize]).collect();
        Self { sources, positions, indices }
    }

    fn triangles(&self, indices: &[u32]) -> impl Iterator<Item = [DVec3; 3]> {
        let corner = |vertex: u32| Vec3::from(self.positions[vertex as usize]).as_dvec3();
        indices.as_chunks::<3>().0.iter().map(move |triangle| triangle.map(corner))
    }

    fn bulk(&self, indices: &[u32]) -> Bulk {
        let shape =
            Geometry::new(Topology::Triangles, self.positions.clone(), indices.to_vec()).welded();
        let measures = shape.measure(&scene_core::Transform::IDENTITY);
        Bulk { area: measures.area, volume: shape.is_closed().then_some(measures.volume.abs()) }
    }

    /// Fewer triangles of the same vertices, and their error.
    fn simplified(&self, goal: &Goal) -> Option<(Vec<u32>, f64)> {
        if self.indices.len() <= 3 * FEWEST_TRIANGLES {
            return None;
        }
        let whole = self.bulk(&self.indices);
        // Volume over area is half the thickness of a wall or of a pipe's wall. Within it the two
        // sides cannot cross, and each further level may go twice as far.
        let thickness_bound = whole.volume.map_or(f64::INFINITY, |volume| volume / whole.area);
        let tolerance = goal.tolerance.min(thickness_bound * f64::from(1 << (goal.level - 1)));
        // An open piece may continue in another, so its edge stays until gaps are too small to see.
        let borders = if goal.level == 1 { simplifier::SIMPLIFY_LOCK_BORDER } else { 0 };
        let vertices = VertexData {
            positions: self.positions.as_flattened(),
            count: self.positions.len(),
            stride: size_of::<[f32; 3]>(),
        };
        let mut surface = None;
        let mut rejected = 0;
        for attempt in 0..ATTEMPTS {
            let target = SimplifyTarget {
                target_index_count: 0,
                target_error: (tolerance / 2_f64.powi(attempt)) as f32,
                options: simplifier::SIMPLIFY_ERROR_ABSOLUTE | borders,
            };
            let mut indices = vec![0; self.indices.len()];
            let (count, _) = simplifier::simplify(&mut indices, &self.indices, &vertices, &target);
            indices.truncate(count);
            if count == self.indices.len() {
                break;
            } else if std::mem::replace(&mut rejected, count) == count
                || !self.bulk(&indices).keeps(&whole)
            {
                continue;
            }
            let surface = surface
                .get_or_insert_with(|| Surface::new(self.triangles(&self.indices).collect()));
            let error =
                surface.distance_to(&Surface::new(self.triangles(&indices).collect()), tolerance);
            if error <= tolerance {
                return Some((indices, error));
            }
        }
        None
    }
}

impl Bulk {
    fn keeps(&self, whole: &Self) -> bool {
        let keeps_volume =
            |whole: f64| self.volume.is_some_and(|volume| volume >= LEAST_VOLUME * whole);
        self.area >= LEAST_AREA * whole.area && whole.volume.is_none_or(keeps_volume)
    }
}
