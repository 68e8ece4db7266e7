//! Meshing a brep. Each edge is sampled once, so that the faces on its two sides share vertices.

use brlcad_v5::brep::{Edge, Face, LoopKind, Model, Trim, TrimKind};
use brlcad_v5::solids::Brep;
use glam::{DVec2, DVec3};

use super::curve::Curve;
use super::face::{Anchor, Grid};
use super::patch::Patch;
use super::trim::{anchors, nearest, trim_steps};
use crate::bounds::Bounds;
use crate::error::Attempt;
use crate::primitives::{Drawn, Workshop};
use crate::surface::{COINCIDENT, Form, Surface};
use crate::{Tolerance, WarningKind};

const PLATE_THICKNESS: &str = "_plate_mode_thickness";

/// Sewing tests each loose vertex against each loose piece of edge, and is not tried beyond this.
const MOST_SEWING_TESTS: usize = 400_000_000;

/// The multiples of the segments at which a brep that should close, and does not, is tried again.
const RETRIES: [f64; 2] = [2.0, 4.0];
/// An edge whose middle is off its chord by less than this share of it is a straight line.
const STRAIGHT: f64 = 1e-9;

/// The parameters and vertices along an edge.
type Samples = Vec<(f64, u32)>;

/// A trim, with parameters along it that are close enough to follow it in space.
struct Path<'a> {
    trim: &'a Trim,
    curve: &'a Curve,
    parameters: Vec<f64>,
}

impl Workshop<'_> {
    pub(crate) fn brep(&self, brep: &Brep) -> Attempt<Drawn> {
        let model = brep.decode()?;
        let mut surface = self.faces(&model)?;
        if !model.is_closed() {
            return Ok(self.open(surface));
        }
        // Coarse edges of a narrow face can cross each other, which finer ones do not.
        for factor in RETRIES {
            if !surface.open_edges().is_empty() {
                surface = Workshop { tolerance: self.tolerance.resolved(0.0, factor), ..*self }
                    .faces(&model)?;
            }
        }
        Ok(closed(surface))
    }

    fn faces(&self, model: &Model) -> Attempt<Surface> {
        let curves = |all: &[_]| all.iter().map(Curve::new).collect::<Attempt<Vec<_>>>();
        let (edge_curves, trim_curves) = (curves(&model.edge_curves)?, curves(&model.trim_curves)?);
        let patches = model.surfaces.iter().map(Patch::new).collect::<Attempt<Vec<_>>>()?;
        let positions = model.vertices.iter().map(|vertex| vertex.point.into()).collect();
        let mut surface = Surface { positions, is_curved: true, ..Surface::default() };
        let edge =
            |edge: &Edge| self.edge(edge, &edge_curves[edge.curve.index], &mut surface.positions);
        let mut edges = model.edges.iter().map(edge).collect::<Attempt<Vec<_>>>()?;
        self.share_vertices(model, &edge_curves, &mut edges, &surface.positions)?;
        for face in &model.faces {
            let patch = &patches[face.surface];
            let paths = self.paths(model, face, &trim_curves, patch)?;
            self.trimmed_face(patch, &paths, &edges, face.is_flipped, &mut surface)?;
        }
        Ok(surface.without_unused_vertices())
    }

    fn edge(&self, edge: &Edge, curve: &Curve, positions: &mut Vec<DVec3>) -> Attempt<Samples> {
        let breaks = curve.breaks_of(&edge.curve, &self.tolerance)?;
        let mut parameters = self.sample(|t| curve.at(t), &breaks)?;
        // Two edges between the same vertices must not become the same line.
        if let [from, to] = parameters[..] {
            let [start, middle, end] = [from, from.midpoint(to), to].map(|t| curve.at(t));
            if (middle - start).cross(end - start).length() > STRAIGHT * start.distance_squared(end)
            {
                parameters.insert(1, from.midpoint(to));
            }
        }
        self.reserve(&[2, breaks.len().max(parameters.len())])?;
        if edge.curve.is_reversed {
            parameters.reverse();
        }
        let first = positions.len() as u32;
        positions.extend(parameters[1..parameters.len() - 1].iter().map(|&t| curve.at(t)));
        let [start, end] = edge.vertices.map(|vertex| vertex as u32);
        let vertices = [start].into_iter().chain(first..positions.len() as u32).chain([end]);
        Ok(parameters.into_iter().zip(vertices).collect())
    }

    /// Some writers do not join faces, and give each its own copy of an edge. Adding to each such
    /// edge the vertices of the others that lie on it lets welding close the seam.
    fn share_vertices(
        &self,
        model: &Model,
        curves: &[Curve],
        edges: &mut [Samples],
        positions: &[DVec3],
    ) -> Attempt<()> {
        let is_free = |trim: &&Trim| trim.kind == TrimKind::Boundary;
        let free: Vec<usize> =
            model.trims.iter().filter(is_free).filter_map(|trim| trim.edge).collect();
        let vertices: Vec<u32> =
            free.iter().flat_map(|&edge| edges[edge].iter().map(|sample| sample.1)).collect();
        if vertices.len().saturating_mul(vertices.len()) > MOST_SEWING_TESTS {
            return Ok(());
        }
        self.reserve(&[vertices.len(), vertices.len() / 1024])?;
        for edge in free {
            let curve = &curves[model.edges[edge].curve.index];
            let mut sewn = Vec::from([edges[edge][0]]);
            for span in edges[edge].windows(2) {
                let ([start, end], window) =
                    ([0, 1].map(|i| positions[span[i].1 as usize]), [span[0].0, span[1].0]);
                let on_span = |&vertex: &u32| {
                    let point = positions[vertex as usize];
                    let is_between = (start - point).dot(end - point) < 0.0
                        && point.distance(start).min(point.distance(end)) > COINCIDENT;
                    let t = is_between.then(|| {
                        nearest(|t| curve.at(t), point, window[0].midpoint(window[1]), window)
                    })?;
                    (curve.at(t).distance(point) < COINCIDENT).then_some((t, vertex))
                };
                let mut found: Samples = vertices.iter().filter_map(on_span).collect();
                found.sort_by(|a, b| (a.0 - window[0]).abs().total_cmp(&(b.0 - window[0]).abs()));
                found.dedup_by(|a, b| {
                    positions[a.1 as usize].distance(positions[b.1 as usize]) < COINCIDENT
                });
                sewn.extend(found.into_iter().chain([span[1]]));
            }
            edges[edge] = sewn;
        }
        Ok(())
    }

    fn paths<'a>(
        &self,
        model: &'a Model,
        face: &Face,
        curves: &'a [Curve],
        patch: &Patch,
    ) -> Attempt<Vec<Vec<Path<'a>>>> {
        let path = |&trim: &usize| {
            let trim = &model.trims[trim];
            let curve = &curves[trim.curve.index];
            let breaks = curve.breaks_of(&trim.curve, &Tolerance::NORMAL)?;
            let mut parameters = trim_steps(&breaks);
            if trim.edge.is_some() {
                parameters = Workshop { tolerance: Tolerance::NORMAL, ..*self }
                    .sample(|t| patch.at(curve.at(t).truncate()), &parameters)?;
            }
            self.reserve(&[parameters.len() / 8])?;
            if trim.curve.is_reversed {
                parameters.reverse();
            }
            Ok(Path { trim, curve, parameters })
        };
        let loops = face.loops.iter().map(|&index| &model.loops[index]);
        loops
            .filter(|ring| ring.kind != LoopKind::Other)
            .map(|ring| ring.trims.iter().map(path).collect())
            .collect()
    }

    fn trimmed_face(
        &self,
        patch: &Patch,
        paths: &[Vec<Path<'_>>],
        edges: &[Samples],
        is_flipped: bool,
        surface: &mut Surface,
    ) -> Attempt<()> {
        let points = paths
            .iter()
            .flatten()
            .flat_map(|path| path.parameters.iter().map(|&t| path.curve.at(t)));
        let range = Bounds::around(points);
        if range.size().truncate().min_element() == 0.0 {
            return Ok(());
        }
        let grid = Grid::new(patch, [range.min.truncate(), range.max.truncate()], self)?;
        let mut loops = Vec::new();
        for ring in paths {
            let mut anchors = Vec::new();
            for path in ring {
                match path.trim.edge {
                    Some(edge) => {
                        anchors.extend(path.anchors(patch, &edges[edge], &surface.positions));
                    }
                    None => anchors.extend(path.pole(&grid)),
                }
                // The next trim starts there.
                anchors.pop();
            }
            self.reserve(&[anchors.len()])?;
            loops.push(anchors);
        }
        self.face(patch, &grid, &loops, is_flipped, surface)
    }

    /// A brep whose faces are not all joined is a plate if an attribute gives it a thickness. Else
    /// it is a solid if its faces meet all the same, or a sheet.
    fn open(&self, sheet: Surface) -> Drawn {
        let thickness = self
            .object
            .attribute(PLATE_THICKNESS)
            .and_then(|text| str::from_utf8(text).ok()?.trim().parse().ok());
        match thickness.filter(|thickness: &f64| *thickness > 0.0 && thickness.is_finite()) {
            Some(thickness) => sheet.welded().thickened(|_| [thickness / 2.0; 2]).into(),
            None if sheet.clone().welded().open_edges().is_empty() => closed(sheet),
            None => Drawn::from(Surface { form: Form::Sheet, ..sheet })
                .remark(WarningKind::Sheet, "it is open, and encloses no volume"),
        }
    }
}

/// The orientation of a brep's faces is not to be trusted, so the triangles decide.
fn closed(surface: Surface) -> Drawn {
    let (solid, _) = surface.into_solid(true);
    if solid.form.is_closed() {
        return solid.outward(Form::Closed).into();
    }
    Drawn::from(solid.with_gaps_filled())
        .remark(WarningKind::Repaired, "gaps between its faces were filled")
}

impl Path<'_> {
    fn at(&self, t: f64) -> DVec2 {
        self.curve.at(t).truncate()
    }

    fn ends(&self) -> [f64; 2] {
        [self.parameters[0], self.parameters[self.parameters.len() - 1]]
    }

    fn pole(&self, grid: &Grid) -> impl Iterator<Item = Anchor> {
        let [from, to] = self.ends().map(|t| self.at(t));
        grid.crossings(from, to).into_iter().map(|uv| (uv, self.trim.vertices[0] as u32))
    }

    fn anchors(&self, patch: &Patch, samples: &Samples, positions: &[DVec3]) -> Vec<Anchor> {
        let mut vertices: Vec<u32> = samples.iter().map(|sample| sample.1).collect();
        if self.trim.is_against_edge {
            vertices.reverse();
        }
        anchors(patch, |t| self.at(t), &self.parameters, &vertices, positions)
    }
}
