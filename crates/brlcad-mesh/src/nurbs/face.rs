//! Triangulating one trimmed face.
//!
//! The surface is divided by lines of constant u and v, as closely as its bends need. Triangulating
//! in coordinates where each cell of that grid is a unit square keeps triangles short wherever
//! the surface turns, and lets them be long wherever it is straight.

use foldhash::HashSet;
use glam::{DVec2, DVec3, I64Vec2};
use spade::Triangulation;

use super::curve::{remap, within};
use super::patch::Patch;
use crate::Tolerance;
use crate::bounds::Bounds;
use crate::error::Attempt;
use crate::primitives::Workshop;
use crate::surface::{Cdt, Surface, edges, enclosed, insert, is_proper};

/// How many lines across the face are probed for bends in each direction.
const PROBES: usize = 7;
/// Grid points nearer than this share of a cell to a boundary would only make slivers.
const CLEARANCE: f64 = 0.3;
/// How often coarse edges are halved. Each round quarters their sag.
const REFINEMENTS: usize = 4;
/// Probes keep this share of the range from its sides, where a pole would show no bend.
const PROBE_MARGIN: f64 = 0.002;
/// The diagonal of a cell turns about √2 times as far as its sides; the rest is slack.
const DIAGONAL_TURN: f64 = 1.7;
/// It sags twice as much, again with slack.
const DIAGONAL_SAG: f64 = 2.5;
/// The largest turn that is allowed along an edge, in radians, however coarse the tolerance.
const MOST_TURN: f64 = 2.0;
/// Times the squared angle, the share of a face's size below which a bend is not followed: twice
/// that for curves, as for a diagonal.
const NEGLIGIBLE_BEND: f64 = 1.0 / 200.0;
/// An edge of more cells than this is longer than a diagonal, and so crosses a grid line.
const BEYOND_A_CELL: f64 = 1.5;
/// Within a cell, an edge is coarse if it sags by this share of its length times the angle. A
/// circle's is an eighth, and a twisted cell gets more.
const SAG_IN_A_CELL: f64 = 1.0 / 3.0;
/// Edges of fewer cells than this are never halved, which ends the work at a crease.
const SHORTEST_EDGE: f64 = 0.1;
/// How far towards the middle of a triangle the normal beside a crease is taken.
const PAST_CREASE: f64 = 0.1;
/// A boundary may cross itself once for each of its lines, and this often more.
const SPARE_CROSSINGS: usize = 100;
/// The cosine between a normal and its triangle below which a crease is suspected.
const CREASE: f64 = 0.99;

/// A point of a boundary: its parameters, and the vertex that it shares with other faces.
pub(super) type Anchor = (DVec2, u32);

pub(super) struct Grid {
    lines: [Vec<f64>; 2],
    range: [DVec2; 2],
}

impl Grid {
    pub(super) fn new(patch: &Patch, range: [DVec2; 2], workshop: &Workshop<'_>) -> Attempt<Self> {
        let size = range[1] - range[0];
        if !(size.is_finite() && size.min_element() > 0.0) {
            return Err("a face has no extent on its surface".into());
        }
        let [u, v] = [0, 1].map(|direction| -> Attempt<_> {
            let mut breaks = within(
                patch.breaks(direction, &workshop.tolerance),
                range.map(|end| end[direction]),
            );
            for probe in 0..PROBES {
                let share = probe as f64 / (PROBES - 1) as f64;
                let through = range[0] + size * (PROBE_MARGIN + (1.0 - 2.0 * PROBE_MARGIN) * share);
                let point =
                    |t: f64| if direction == 0 { through.with_x(t) } else { through.with_y(t) };
                breaks = workshop.sample(|t| patch.at(point(t)), &breaks)?;
            }
            Ok(breaks)
        });
        Ok(Self { lines: [u?, v?], range })
    }

    /// The points at which a side of the surface that is a single point meets the grid.
    pub(super) fn crossings(&self, from: DVec2, to: DVec2) -> Vec<DVec2> {
        let direction = ((to - from).abs() / (self.range[1] - self.range[0])).max_position();
        let ends = [from[direction], to[direction]];
        let lines = self.lines[direction].iter().map(|&line| remap(line, ends, [0.0, 1.0]));
        within(lines.collect(), [0.0, 1.0]).into_iter().map(|t| from.lerp(to, t)).collect()
    }

    fn to_cells(&self, uv: DVec2) -> DVec2 {
        DVec2::from_array([0, 1].map(|direction| {
            let (lines, t) = (&self.lines[direction], uv[direction]);
            let cell = lines.partition_point(|line| *line <= t).clamp(1, lines.len() - 1) - 1;
            cell as f64 + remap(t, [lines[cell], lines[cell + 1]], [0.0, 1.0])
        }))
    }

    fn to_parameters(&self, at: DVec2) -> DVec2 {
        DVec2::from_array([0, 1].map(|direction| {
            let lines = &self.lines[direction];
            let cell = (at[direction] as usize).min(lines.len() - 2);
            remap(at[direction] - cell as f64, [0.0, 1.0], [lines[cell], lines[cell + 1]])
        }))
    }
}

/// A vertex of the face.
#[derive(Clone, Copy)]
struct Node {
    cell: DVec2,
    position: DVec3,
    normal: DVec3,
    /// Its index in the whole surface, once it has one.
    vertex: Option<u32>,
}

struct Mesher<'a> {
    patch: &'a Patch,
    grid: &'a Grid,
    cdt: Cdt,
    /// In the order of the triangulation's vertices.
    nodes: Vec<Node>,
}

impl Workshop<'_> {
    /// Adds what `loops` enclose to `surface`, which already has their vertices.
    pub(super) fn face(
        &self,
        patch: &Patch,
        grid: &Grid,
        loops: &[Vec<Anchor>],
        is_flipped: bool,
        surface: &mut Surface,
    ) -> Attempt<()> {
        self.reserve(&[2, grid.lines[0].len(), grid.lines[1].len()])?;
        let mut mesher = Mesher { patch, grid, cdt: Cdt::new(), nodes: Vec::new() };
        let crowded = mesher.add_boundary(loops, &surface.positions)?;
        for x in 1..grid.lines[0].len() as i64 - 1 {
            for at in (1..grid.lines[1].len() as i64 - 1).map(|y| I64Vec2::new(x, y)) {
                if !crowded.contains(&at) {
                    mesher.add(at.as_dvec2(), None)?;
                }
            }
        }
        let mut triangles = enclosed(&mesher.cdt);
        for _ in 0..REFINEMENTS {
            let middles = mesher.coarse_edges(&triangles, &self.tolerance);
            if middles.is_empty() {
                break;
            }
            self.reserve(&[2, middles.len()])?;
            middles.into_iter().try_for_each(|middle| mesher.add(middle, None).map(drop))?;
            triangles = enclosed(&mesher.cdt);
        }
        mesher.emit(&triangles, is_flipped, surface);
        Ok(())
    }
}

impl Mesher<'_> {
    fn add(
        &mut self,
        cell: DVec2,
        shared: Option<(u32, DVec3)>,
    ) -> Attempt<spade::handles::FixedVertexHandle> {
        let handle = insert(&mut self.cdt, cell)?;
        if handle.index() == self.nodes.len() {
            let uv = self.grid.to_parameters(cell);
            let position = shared.map_or_else(|| self.patch.at(uv), |shared| shared.1);
            let normal = self.patch.normal(uv, self.grid.range);
            self.nodes.push(Node { cell, position, normal, vertex: shared.map(|shared| shared.0) });
        }
        Ok(handle)
    }

    /// Gives the grid points that lie too near the boundary.
    fn add_boundary(
        &mut self,
        loops: &[Vec<Anchor>],
        positions: &[DVec3],
    ) -> Attempt<HashSet<I64Vec2>> {
        let mut crowded = HashSet::default();
        let mut lines = Vec::new();
        for anchors in loops {
            let add = |&(uv, vertex): &Anchor| {
                self.add(self.grid.to_cells(uv), Some((vertex, positions[vertex as usize])))
            };
            let handles: Vec<_> = anchors.iter().map(add).collect::<Attempt<_>>()?;
            lines
                .extend((0..handles.len()).map(|i| [handles[i], handles[(i + 1) % handles.len()]]));
        }
        let longest = (self.grid.lines[0].len() + self.grid.lines[1].len()) as f64;
        let most_nodes = 2 * lines.len() + SPARE_CROSSINGS;
        for [from, to] in lines {
            let [start, end] = [from, to].map(|handle| self.nodes[handle.index()]);
            let steps = (start.cell.distance(end.cell).min(longest) / CLEARANCE * 2.0) as usize + 1;
            for at in (0..=steps).map(|step| start.cell.lerp(end.cell, step as f64 / steps as f64))
            {
                crowded
                    .extend((at.distance(at.round()) < CLEARANCE).then(|| at.round().as_i64vec2()));
            }
            self.cdt.add_constraint_and_split(from, to, |point| point);
            // Trims cross where they are inexact. Other faces know no vertex there, so the
            // crossing joins the nearer end.
            for crossing in self.cdt.vertices().skip(self.nodes.len()) {
                let cell = DVec2::new(crossing.position().x, crossing.position().y);
                let nearer =
                    if cell.distance(start.cell) < cell.distance(end.cell) { start } else { end };
                self.nodes.push(Node { cell, ..nearer });
            }
            if self.nodes.len() > most_nodes {
                return Err("the boundary of a face keeps crossing itself".into());
            }
        }
        Ok(crowded)
    }

    /// The middles of inner edges that stray too far from the surface, as on a twisted face.
    fn coarse_edges(&self, triangles: &[[u32; 3]], tolerance: &Tolerance) -> Vec<DVec2> {
        let size = Bounds::around(self.nodes.iter().map(|node| node.position)).diagonal();
        let cosine = (DIAGONAL_TURN * tolerance.angle).min(MOST_TURN).cos();
        let sag = DIAGONAL_SAG * tolerance.sag(size);
        let negligible = size * tolerance.angle.powi(2) * NEGLIGIBLE_BEND;
        let all: HashSet<[u32; 2]> =
            triangles.iter().flat_map(|triangle| edges(*triangle)).collect();
        let inner = triangles
            .iter()
            .flat_map(|triangle| edges(*triangle))
            .filter(|&[a, b]| a < b && all.contains(&[b, a]));
        let middle = |ends: [u32; 2]| {
            let [a, b] = ends.map(|index| self.nodes[index as usize]);
            let middle = a.cell.midpoint(b.cell);
            let offset = self.patch.at(self.grid.to_parameters(middle)) - a.position;
            let deviation = offset.dot((a.normal + b.normal).normalize_or(a.normal)).abs().min(
                offset
                    .reject_from_normalized((b.position - a.position).normalize_or_zero())
                    .length(),
            );
            // Within a cell, normals may differ only because one of them lies on a crease.
            let turns = match a.cell.distance(b.cell) > BEYOND_A_CELL {
                true => a.normal.dot(b.normal) < cosine,
                false => {
                    deviation > a.position.distance(b.position) * tolerance.angle * SAG_IN_A_CELL
                }
            };
            let is_coarse = deviation > sag || turns && deviation > negligible;
            (is_coarse && a.cell.distance(b.cell) > SHORTEST_EDGE).then_some(middle)
        };
        inner.filter_map(middle).collect()
    }

    /// A surface can have creases of its own, on which a node has a normal for each side.
    fn normal_past_crease(&self, index: u32, triangle: [u32; 3]) -> Option<DVec3> {
        let (node, [a, b, c]) =
            (self.nodes[index as usize], triangle.map(|i| self.nodes[i as usize]));
        let face = (b.position - a.position).cross(c.position - a.position).normalize_or_zero();
        if face.dot(node.normal) > CREASE {
            return None;
        }
        let inside = node.cell.lerp((a.cell + b.cell + c.cell) / 3.0, PAST_CREASE);
        Some(self.patch.normal(self.grid.to_parameters(inside), self.grid.range))
    }

    fn emit(mut self, triangles: &[[u32; 3]], is_flipped: bool, surface: &mut Surface) {
        let first_normal = surface.normals.len() as u32;
        let sign = if is_flipped { -1.0 } else { 1.0 };
        surface.normals.extend(self.nodes.iter().map(|node| node.normal.as_vec3() * sign));
        for &[a, b, c] in triangles {
            let corners = if is_flipped { [a, c, b] } else { [a, b, c] };
            let vertices = corners.map(|index| {
                let node = &mut self.nodes[index as usize];
                *node.vertex.get_or_insert_with(|| {
                    surface.positions.push(node.position);
                    surface.positions.len() as u32 - 1
                })
            });
            if is_proper(vertices) {
                surface.triangles.push(vertices);
                let normals =
                    corners.map(|index| match self.normal_past_crease(index, [a, b, c]) {
                        None => first_normal + index,
                        Some(normal) => {
                            surface.normals.push(normal.as_vec3() * sign);
                            surface.normals.len() as u32 - 1
                        }
                    });
                surface.corner_normals.push(normals);
            }
        }
    }
}
