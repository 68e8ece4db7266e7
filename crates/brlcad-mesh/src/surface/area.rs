//! Plane areas, and the solids swept from them.

use foldhash::{HashMap, HashSet};
use glam::{DAffine3, DVec2, DVec3};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::{Form, Skin, Surface, edges};
use crate::error::Attempt;

pub(crate) type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// A triangulated part of the plane.
pub(crate) struct Area {
    pub(crate) points: Vec<DVec2>,
    /// Counter-clockwise.
    pub(crate) triangles: Vec<[u32; 3]>,
}

pub(crate) fn insert(cdt: &mut Cdt, point: DVec2) -> Attempt<FixedVertexHandle> {
    let point = spade::mitigate_underflow(Point2::new(point.x, point.y));
    cdt.insert(point).map_err(|_| "a point of its outline is out of range".into())
}

/// The faces that an odd number of constraints separate from the outside, as vertex indices.
pub(crate) fn enclosed(cdt: &Cdt) -> Vec<[u32; 3]> {
    let mut is_inside = vec![None; cdt.num_all_faces()];
    let mut pending: Vec<_> = cdt.convex_hull().map(|edge| (edge.rev(), false)).collect();
    // Finishing one side before crossing keeps a stray line from turning an area inside out.
    let mut beyond = std::collections::VecDeque::new();
    let mut is_crossing = false;
    while let Some((edge, from_inside)) = pending.pop().or_else(|| {
        is_crossing = true;
        beyond.pop_front()
    }) {
        let is_constraint = edge.is_constraint_edge();
        if !std::mem::take(&mut is_crossing) && is_constraint {
            beyond.push_back((edge, from_inside));
        } else if !edge.face().is_outer() && is_inside[edge.face().index()].is_none() {
            let inside = from_inside != is_constraint;
            is_inside[edge.face().index()] = Some(inside);
            pending.extend([edge.next(), edge.prev()].map(|next| (next.rev(), inside)));
        }
    }
    let faces = cdt.inner_faces().filter(|face| is_inside[face.index()] == Some(true));
    faces.map(|face| face.vertices().map(|vertex| vertex.index() as u32)).collect()
}

impl Area {
    /// What the lines enclose by the even-odd rule. They may cross, and come in any order.
    pub(crate) fn enclosed_by(lines: &[[DVec2; 2]]) -> Attempt<Self> {
        let mut cdt = Cdt::new();
        let mut constraints = Vec::with_capacity(lines.len());
        for &[from, to] in lines {
            let (from, to) = (insert(&mut cdt, from)?, insert(&mut cdt, to)?);
            constraints.push((from.min(to), from.max(to)));
        }
        constraints.sort_unstable();
        let most_vertices = 8 * lines.len() + 10_000;
        for same in constraints.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1) {
            cdt.add_constraint_and_split(same[0].0, same[0].1, |point| point);
            if cdt.num_vertices() > most_vertices {
                return Err("its outline crosses itself too often".into());
            }
        }
        let points = cdt.vertices().map(|v| DVec2::new(v.position().x, v.position().y)).collect();
        Ok(Self { points, triangles: enclosed(&cdt) })
    }

    /// The edges that have the area on their left only.
    fn boundary(&self) -> Vec<[u32; 2]> {
        let all = || self.triangles.iter().flat_map(|triangle| edges(*triangle));
        let known: HashSet<[u32; 2]> = all().collect();
        all().filter(|&[from, to]| !known.contains(&[to, from])).collect()
    }

    /// The normals at both ends of each boundary edge, blended where it turns by under `crease`.
    fn normals(&self, boundary: &[[u32; 2]], crease: f64) -> Vec<[DVec2; 2]> {
        let along = |[from, to]: [u32; 2]| self.points[to as usize] - self.points[from as usize];
        let by_end =
            |end: usize| HashMap::from_iter(boundary.iter().map(|edge| (edge[end], *edge)));
        let neighbors = [by_end(1), by_end(0)];
        let normal = |edge: [u32; 2], end: usize| {
            let (own, other) = (along(edge), neighbors[end].get(&edge[end]).map(|e| along(*e)));
            // Weighting the shorter edge more is exact on a circle, and keeps long lines flat.
            let smooth = other.filter(|other| own.angle_to(*other).abs() < crease);
            -smooth
                .map_or(own, |other| match own.length() / other.length() {
                    ratio if ratio > 4.0 => own,
                    ratio if ratio < 0.25 => other,
                    _ => own.normalize() + other.normalize(),
                })
                .perp()
        };
        boundary.iter().map(|&edge| [normal(edge, 0), normal(edge, 1)]).collect()
    }

    /// Moves the area through frames whose xy plane it lies in, and whose z is the way it moves.
    /// The ends are capped, unless the last frame is the first again.
    pub(crate) fn sweep(&self, frames: &[DAffine3], crease: f64) -> Surface {
        let boundary = self.boundary();
        let normals = self.normals(&boundary, crease);
        let is_loop = frames.first() == frames.last();
        let mut skin = Skin::default();
        let mut stations: Vec<Vec<u32>> = Vec::new();
        for (number, frame) in frames.iter().enumerate() {
            let mut place = |(index, point): (usize, &DVec2)| {
                let position = frame.transform_point3(point.extend(0.0));
                // Points on an axis of revolution, and the end of a loop, stay what they were.
                let first = stations.first().map(|first| first[index]);
                first.filter(|&i| skin.surface.positions[i as usize] == position).unwrap_or_else(
                    || {
                        skin.surface.positions.push(position);
                        skin.surface.positions.len() as u32 - 1
                    },
                )
            };
            let station = self.points.iter().enumerate().map(&mut place).collect();
            stations.push(station);
            let Some(before) = number.checked_sub(1) else { continue };
            let turns = [before, number].map(|i| frames[i].matrix3.inverse().transpose());
            for (edge, normals) in boundary.iter().zip(&normals) {
                let corners =
                    [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(step, end): (usize, usize)| {
                        let normal = skin.normal(turns[step] * normals[end].extend(0.0));
                        (stations[before + step][edge[end] as usize], normal)
                    });
                skin.quad(corners);
            }
        }
        for (end, order, sign) in [(0, [0, 2, 1], -1.0), (frames.len() - 1, [0, 1, 2], 1.0)] {
            let placed =
                |t: &[u32; 3]| order.map(|corner: usize| stations[end][t[corner] as usize]);
            let normal = frames[end].matrix3.inverse().transpose() * DVec3::Z * sign;
            skin.face(self.triangles.iter().filter(|_| !is_loop).map(placed), normal);
        }
        Surface { is_curved: true, ..skin.surface }.outward(Form::Closed).without_unused_vertices()
    }

    /// Moves the area from z = 0 to z = 1 of `frame`.
    pub(crate) fn extrude(&self, frame: DAffine3, crease: f64) -> Surface {
        self.sweep(&[frame, frame * DAffine3::from_translation(DVec3::Z)], crease)
    }
}
