//! A part's triangles as a program that reads STL will see them.
//!
//! Such a program joins corners by their position. So they are joined here first, once rounded.

use foldhash::HashMap;
use glam::DVec3;

use crate::frame::Decimals;
use crate::parts::{Part, Shape};
use crate::touching::{self, Cut, Separated};

pub(super) struct Solid {
    pub(super) positions: Vec<DVec3>,
    pub(super) triangles: Vec<[u32; 3]>,
    /// How many triangles were left out, as they had two corners in one place.
    pub(super) collapsed: u64,
    /// How many edges were divided, as they lay in over two triangles.
    pub(super) divided: u64,
    pub(super) is_closed: bool,
    /// Whether seams had to be closed.
    pub(super) is_sealed: bool,
}

struct Vertices {
    positions: Vec<DVec3>,
    numbers: HashMap<[u64; 3], u32>,
    decimals: Decimals,
    is_single: bool,
}

impl Vertices {
    fn number(&mut self, point: DVec3) -> u32 {
        let stored =
            if self.is_single { point.as_vec3().as_dvec3() } else { self.decimals.round(point) };
        // Near zero, single precision tells apart what is only rounding error.
        let key = self.decimals.round(stored).to_array().map(f64::to_bits);
        *self.numbers.entry(key).or_insert_with(|| {
            self.positions.push(stored);
            self.positions.len() as u32 - 1
        })
    }
}

impl touching::Vertices for Vertices {
    type Corner = u32;

    fn vertex(corner: u32) -> u32 {
        corner
    }

    fn position(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize]
    }

    fn add_between(&mut self, [from, to]: [u32; 2], along: f64) -> Option<u32> {
        let count = self.positions.len() as u32;
        let vertex = self.number(self.position(from).lerp(self.position(to), along));
        (vertex >= count).then_some(vertex)
    }

    fn corner_at(&mut self, cut: Cut, _: [u32; 2]) -> u32 {
        cut.vertex
    }
}

impl Solid {
    /// With `is_single`, positions are rounded to single precision, and else to the part's decimals.
    pub(super) fn new(part: &Part<'_>, is_single: bool) -> Self {
        let plain = Self::of_shapes(&part.shapes, part.decimals, is_single);
        if plain.is_closed {
            return plain;
        }
        // In building models, corners often lie on the edges of other triangles.
        let sealed: Option<Vec<_>> =
            part.shapes.iter().map(|shape| shape.geometry.watertight()).collect();
        let Some(sealed) = sealed else { return plain };
        let shapes = part.shapes.iter().zip(&sealed);
        let shapes: Vec<_> =
            shapes.map(|(shape, solid)| Shape { geometry: &solid.geometry, ..*shape }).collect();
        Self { is_sealed: true, ..Self::of_shapes(&shapes, part.decimals, is_single) }
    }

    fn of_shapes(shapes: &[Shape<'_>], decimals: Decimals, is_single: bool) -> Self {
        let (positions, numbers) = (Vec::new(), HashMap::default());
        let mut vertices = Vertices { positions, numbers, decimals, is_single };
        let mut indices = Vec::new();
        for shape in shapes {
            let mut known: HashMap<u32, u32> = HashMap::default();
            indices.extend(shape.indices().map(|vertex| {
                *known.entry(vertex).or_insert_with(|| vertices.number(shape.position(vertex)))
            }));
        }
        let all = indices.as_chunks().0;
        let mut triangles: Vec<[u32; 3]> = all.to_vec();
        triangles.retain(|[a, b, c]| a != b && b != c && c != a);
        let collapsed = (all.len() - triangles.len()) as u64;
        let Separated { divided, is_closed } = touching::separate(&mut triangles, &mut vertices);
        Self {
            positions: vertices.positions,
            triangles,
            collapsed,
            divided,
            is_closed,
            is_sealed: false,
        }
    }

    /// Each triangle's unit normal and corners.
    pub(super) fn facet(&self, triangle: &[u32; 3]) -> (DVec3, [DVec3; 3]) {
        let [a, b, c] = triangle.map(|vertex| self.positions[vertex as usize]);
        ((b - a).cross(c - a).normalize_or_zero() + 0.0, [a, b, c])
    }
}
