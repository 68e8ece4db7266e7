//! Meshing an nmg that has faces on spline surfaces.
//!
//! Its edges have no curves in space, only a trim on each curved face. The first such face samples
//! an edge, and every other face that meets there, flat or curved, takes those vertices.

use brlcad_v5::solids::{Nmg, NmgEdge, NmgFace};
use foldhash::HashMap;
use glam::{DVec3, DVec4};

use super::Spline;
use super::face::{Anchor, Grid};
use super::patch::Patch;
use super::trim::{anchors, trim_steps};
use crate::bounds::Bounds;
use crate::error::Attempt;
use crate::primitives::{Drawn, Workshop, fill_polygon, solid};
use crate::surface::{COINCIDENT, Form, Surface};

const UNLINKED: &str = "its records do not link up";

/// The surface so far, and what its faces share.
#[derive(Default)]
struct Shell {
    surface: Surface,
    vertices: HashMap<[u64; 3], u32>,
    /// The vertices along each edge that a curved face has sampled.
    edges: HashMap<i32, Vec<u32>>,
}

impl Shell {
    fn vertex(&mut self, point: DVec3) -> u32 {
        vertex(&mut self.vertices, &mut self.surface.positions, point)
    }

    /// The vertices of a sampled edge, from `start`. `next` is a point a little way along, which
    /// tells the direction of an edge that is closed.
    fn along(&self, edge: NmgEdge, start: DVec3, next: Option<DVec3>) -> Option<Vec<u32>> {
        let mut vertices = self.edges.get(&edge.edge)?.clone();
        let (last, at) =
            (vertices.len() - 1, |index: usize| self.surface.positions[vertices[index] as usize]);
        let is_reversed = match next.filter(|_| vertices[0] == vertices[last]) {
            Some(next) => at(last - 1).distance(next) < at(1).distance(next),
            None => at(last).distance(start) < at(0).distance(start),
        };
        if is_reversed {
            vertices.reverse();
        }
        Some(vertices)
    }
}

fn vertex(known: &mut HashMap<[u64; 3], u32>, positions: &mut Vec<DVec3>, point: DVec3) -> u32 {
    *known.entry((point + 0.0).to_array().map(f64::to_bits)).or_insert_with(|| {
        positions.push(point);
        positions.len() as u32 - 1
    })
}

/// Each edge of a loop with its start and its end.
fn sides(corners: &[[f64; 3]], edges: &[NmgEdge]) -> impl Iterator<Item = (NmgEdge, [DVec3; 2])> {
    let ends = corners.iter().zip(corners.iter().cycle().skip(1));
    edges.iter().copied().zip(ends.map(|(start, end)| [*start, *end].map(DVec3::from)))
}

impl Workshop<'_> {
    pub(crate) fn curved_nmg(&self, nmg: &Nmg) -> Attempt<Drawn> {
        let faces = nmg.faces().ok_or(UNLINKED)?;
        let mut shell = Shell::default();
        shell.surface.is_curved = true;
        for face in faces.iter().filter(|face| face.normal.is_none()) {
            self.curved_face(nmg, face, &mut shell)?;
        }
        for (face, normal) in faces.iter().filter_map(|face| Some((face, face.normal?))) {
            let outline = |(corners, edges): (&Vec<_>, &Vec<_>)| {
                let of_side = |(edge, [start, _]): (NmgEdge, [DVec3; 2])| match shell
                    .along(edge, start, None)
                {
                    Some(all) => all[..all.len() - 1]
                        .iter()
                        .map(|&at| shell.surface.positions[at as usize])
                        .collect(),
                    None => vec![start],
                };
                let points: Vec<DVec3> = sides(corners, edges).flat_map(of_side).collect();
                self.reserve(&[points.len()]).map(|()| points)
            };
            let loops =
                face.loops.iter().zip(&face.edges).map(outline).collect::<Attempt<Vec<_>>>()?;
            let Shell { surface: Surface { positions, triangles, .. }, vertices, .. } = &mut shell;
            fill_polygon(normal, &loops, |point| vertex(vertices, positions, point), triangles)?;
        }
        shell.surface.shade_rest_flat();
        Ok(solid(Surface { form: Form::Closed, ..shell.surface }.without_unused_vertices(), true))
    }

    fn curved_face(&self, nmg: &Nmg, face: &NmgFace, shell: &mut Shell) -> Attempt<()> {
        let stored = nmg.surface(face).ok_or(UNLINKED)?;
        // Many faces can share one large surface, and many edges one long trim.
        self.reserve(&[stored.points.len() / 16])?;
        let (patch, _) = Patch::from_bspline(&stored)?;
        let trim = |edge: &NmgEdge| {
            let trim = nmg.trim(*edge).ok_or(UNLINKED)?;
            self.reserve(&[trim.points.len()])?;
            let points = trim.points.iter().map(|&[u, v, weight]| DVec4::new(u, v, 0.0, weight));
            let curve = Spline::new(trim.knots, points.collect())?;
            Ok((trim_steps(&curve.breaks()), curve))
        };
        let trims = face
            .edges
            .iter()
            .map(|edges| edges.iter().map(trim).collect())
            .collect::<Attempt<Vec<Vec<_>>>>()?;
        let range = Bounds::around(
            trims.iter().flatten().flat_map(|(steps, curve)| steps.iter().map(|&t| curve.at(t))),
        );
        let grid = Grid::new(&patch, [range.min.truncate(), range.max.truncate()], self)?;
        let mut loops = Vec::new();
        for ((corners, edges), trims) in face.loops.iter().zip(&face.edges).zip(&trims) {
            let mut ring = Vec::new();
            for (side, (steps, curve)) in sides(corners, edges).zip(trims) {
                ring.extend(self.curved_side(&patch, &grid, side, curve, steps, shell)?);
                // The next side starts there.
                ring.pop();
            }
            loops.push(ring);
        }
        self.face(&patch, &grid, &loops, face.is_flipped, &mut shell.surface)
    }

    fn curved_side(
        &self,
        patch: &Patch,
        grid: &Grid,
        (edge, [start, end]): (NmgEdge, [DVec3; 2]),
        curve: &Spline,
        steps: &[f64],
        shell: &mut Shell,
    ) -> Attempt<Vec<Anchor>> {
        let trim = |t: f64| curve.at(t).truncate();
        let in_space = |t: f64| patch.at(trim(t));
        if Bounds::around(steps.iter().map(|&t| in_space(t))).diagonal() <= COINCIDENT {
            let (pole, [from, to]) = (shell.vertex(start), curve.domain().map(trim));
            return Ok(grid.crossings(from, to).into_iter().map(|uv| (uv, pole)).collect());
        }
        let parameters = self.sample(in_space, steps)?;
        if let Some(vertices) = shell.along(edge, start, Some(in_space(parameters[1]))) {
            self.reserve(&[vertices.len()])?;
            return Ok(anchors(patch, trim, &parameters, &vertices, &shell.surface.positions));
        }
        self.reserve(&[parameters.len()])?;
        let inner = parameters[1..parameters.len() - 1].iter().map(|&t| in_space(t));
        let vertices: Vec<u32> =
            [start].into_iter().chain(inner).chain([end]).map(|it| shell.vertex(it)).collect();
        shell.edges.insert(edge.edge, vertices.clone());
        Ok(parameters.into_iter().map(trim).zip(vertices).collect())
    }
}
