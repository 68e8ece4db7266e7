//! The curved faces of an nmg: spline surfaces, and trims in their parameters.

use foldhash::HashSet;

use super::nmg::NUMBER_ARRAY;
use super::{BsplineSurface, Nmg, NmgEdge, NmgFace, coordinates_of};
use crate::wire::plain;

const SURFACE: &[u8; 4] = b"Nfgs";
const CURVE: &[u8; 4] = b"Negc";
/// The orientation of an edge use that runs against its curve.
const OPPOSITE: i32 = 2;

plain! {
    /// The way of an edge across a spline surface, from its start to its end, in u and v.
    NmgTrim {
        /// As many knots as control points and order together.
        pub knots: Vec<f64>,
        /// Homogeneous control points: u and v times the weight, and the weight.
        pub points: Vec<[f64; 3]>,
    }
}

impl Nmg {
    /// Whether any face lies on a spline surface.
    pub fn has_splines(&self) -> bool {
        self.records.iter().any(|record| &record.tag == SURFACE)
    }

    /// The spline surface of a face. `None` if the face is flat, or its records do not link up.
    pub fn surface(&self, face: &NmgFace) -> Option<BsplineSurface> {
        let record = self.record(face.geometry, SURFACE)?;
        let size = |field| record.field(field) as u32;
        let surface = BsplineSurface {
            orders: [size(2), size(3)],
            knots: [
                self.numbers(record.field(6))?.to_vec(),
                self.numbers(record.field(7))?.to_vec(),
            ],
            counts: [size(9), size(8)],
            coordinates: coordinates_of(size(10)),
            points: self.numbers(record.field(11))?.to_vec(),
        };
        (surface.points.len() == surface.number_count()).then_some(surface)
    }

    /// The trim of an edge of a face that has a [surface](Self::surface). `None` if the records do
    /// not link up.
    pub fn trim(&self, edge: NmgEdge) -> Option<NmgTrim> {
        let edge_use = self.record(edge.edge_use, b"Neu ")?;
        // An edge ends where its mate, on the other side of the face, starts.
        let ends = [edge.edge_use, edge_use.field(5)].map(|edge_use| self.parameters(edge_use));
        let Some(curve) = self.record(edge_use.field(11), CURVE).filter(|curve| curve.field(2) > 0)
        else {
            let points = vec![ends[0]?, ends[1]?].into_iter().map(|[u, v]| [u, v, 1.0]).collect();
            return Some(NmgTrim { knots: vec![0.0, 0.0, 1.0, 1.0], points });
        };
        let point_type = curve.field(6) as u32;
        let width = Some(coordinates_of(point_type) as usize).filter(|width| *width >= 2)?;
        let point =
            |it: &[f64]| [it[0], it[1], if point_type % 2 == 1 { it[width - 1] } else { 1.0 }];
        let points: Vec<_> = self.numbers(curve.field(7))?.chunks_exact(width).map(point).collect();
        let mut trim = NmgTrim { knots: self.numbers(curve.field(4))?.to_vec(), points };

        // The vertices tell which way the curve runs, unless it is closed.
        let gap =
            |[u, v, weight]: [f64; 3], at: [f64; 2]| (u / weight - at[0]).hypot(v / weight - at[1]);
        let (first, last) = (*trim.points.first()?, *trim.points.last()?);
        let is_reversed = match ends {
            [Some(start), Some(end)] if start != end => gap(last, start) < gap(first, start),
            _ => edge_use.field(9) == OPPOSITE,
        };
        if is_reversed {
            trim.points.reverse();
            trim.knots = trim.knots.iter().rev().map(|knot| -knot).collect();
        }
        Some(trim)
    }

    /// The u and v at which an edge use starts.
    fn parameters(&self, edge_use: i32) -> Option<[f64; 2]> {
        let vertex_use = self.record(self.record(edge_use, b"Neu ")?.field(10), b"Nvu ")?;
        self.record(vertex_use.field(4), b"Nvac")?.reals.first_chunk().copied()
    }

    fn numbers(&self, record: i32) -> Option<&[f64]> {
        Some(&self.record(record, NUMBER_ARRAY)?.reals)
    }

    /// Calls `visit` once with the control points of each surface, and the numbers in one point.
    pub(super) fn visit_control_points(&mut self, mut visit: impl FnMut(&mut [f64], u32)) {
        let surfaces = self.records.iter().filter(|record| &record.tag == SURFACE);
        let mut seen = HashSet::default();
        let arrays: Vec<_> = surfaces
            .map(|surface| (surface.field(11), coordinates_of(surface.field(10) as u32)))
            .filter(|(array, _)| self.numbers(*array).is_some() && seen.insert(*array))
            .collect();
        for (array, coordinates) in arrays {
            visit(&mut self.records[array as usize - 1].reals, coordinates);
        }
    }
}
