//! Turning parts into a mesh with normals.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::evaluate::{Evaluator, lock};
use super::part::{Part, Parts, Piece, Source};
use crate::polyhedron::Triangles;
use crate::surface::Surface;
use crate::{Mesh, Shape};

/// Normals at one position that are closer than this cosine, about a degree, share a vertex.
const SAME_NORMAL: f32 = 0.9998;
/// How many vertices of a position are looked through, which matters at the tip of a cone.
const MOST_COMPARISONS: usize = 16;
const NONE: u32 = u32::MAX;

impl Evaluator<'_> {
    /// The shape, and how much more volume its true surfaces are estimated to enclose.
    pub(super) fn output(&self, parts: Parts) -> (Shape, f64) {
        let (solids, sheets): (Vec<_>, _) =
            parts.parts.into_iter().partition(|part| part.form().is_closed());
        let (solid, missing_volume) = self.mesh(&solids);
        let mut shape = Shape { solid, sheets: self.mesh(&sheets).0, ..Shape::default() };
        let has_colors = parts.marks.iter().any(|mark| !mark.1.points.colors.is_empty());
        for (_, drawn, placement) in &parts.marks {
            let place = |point: DVec3| placement.transform_point3(point).to_array();
            shape.lines.extend(drawn.lines.iter().map(|line| line.map(place)));
            shape
                .points
                .positions
                .extend(drawn.points.positions.iter().map(|&point| place(point.into())));
            if has_colors {
                shape.points.colors.extend(&drawn.points.colors);
                shape.points.colors.resize(shape.points.positions.len(), [1.0; 3]);
            }
        }
        (shape, missing_volume)
    }

    fn mesh(&self, parts: &[Part]) -> (Mesh, f64) {
        let cut = |part: &Part| match &part.piece {
            Piece::Whole(_) => None,
            Piece::Cut(solid) => Some(solid.triangles()),
        };
        let cuts: Vec<Triangles> = parts.iter().filter_map(cut).collect();
        let is_shaded =
            |part: &Part| matches!(&part.piece, Piece::Whole(source) if source.surface.is_shaded());
        let is_shaded =
            parts.iter().any(is_shaded) || cuts.iter().any(|cut| !cut.sources.is_empty());
        let is_textured = |part: &Part| matches!(&part.piece, Piece::Whole(source) if !source.surface.texture_coordinates.is_empty());
        let has_normals =
            is_shaded && (!self.options.without_normals || parts.iter().any(is_textured));
        let mut out = Assembler { has_normals, is_shaded, ..Assembler::default() };
        out.mesh.triangles.reserve_exact(parts.iter().map(Part::triangle_count).sum());
        let mut cuts = cuts.into_iter();
        for part in parts {
            if let Piece::Whole(source) = &part.piece {
                out.add_surface(&source.surface, &part.placement, parts.len() == 1);
            } else if let Some(cut) = cuts.next() {
                out.add_solid(&cut, &part.placement, &self.origins(&cut));
            }
        }
        (out.mesh, out.missing_volume)
    }

    fn origins(&self, cut: &Triangles) -> Vec<Origin> {
        let tagged = lock(&self.tagged);
        let origin = |&(tag, placement): &(i32, DAffine3)| Origin {
            source: tagged[tag as usize].clone(),
            inverse: placement.inverse(),
        };
        cut.sources.iter().map(origin).collect()
    }
}

/// A shaded surface that a solid was cut from.
struct Origin {
    source: Arc<Source>,
    /// From the solid's coordinates to the surface's.
    inverse: DAffine3,
}

#[derive(Default)]
struct Assembler {
    mesh: Mesh,
    /// If so, each vertex is made when it is first used, whether or not its normal is kept.
    is_shaded: bool,
    has_normals: bool,
    /// Of the current part: its placed positions, and the latest vertex made at each.
    positions: Vec<(DVec3, u32)>,
    /// For each vertex, the one made before it at the same position.
    earlier: Vec<u32>,
    turn: DMat3,
    is_mirror: bool,
    missing_volume: f64,
}

impl Assembler {
    fn begin(&mut self, positions: impl Iterator<Item = DVec3>, placement: &DAffine3) {
        self.positions.clear();
        self.positions.extend(positions.map(|point| (placement.transform_point3(point), NONE)));
        self.turn = placement.matrix3.inverse().transpose();
        self.is_mirror = placement.matrix3.determinant() < 0.0;
        if !self.is_shaded {
            for (position, vertex) in &mut self.positions {
                *vertex = self.mesh.positions.len() as u32;
                self.mesh.positions.push(position.to_array());
            }
        }
    }

    fn add_surface(&mut self, surface: &Surface, placement: &DAffine3, keeps_texture: bool) {
        self.begin(surface.positions.iter().copied(), placement);
        let normals = if self.has_normals { &surface.normals[..] } else { &[] };
        let turned: Vec<Vec3> =
            normals.iter().map(|normal| self.turned(normal.as_dvec3())).collect();
        self.mesh.positions.reserve(turned.len().max(surface.positions.len()));
        self.mesh.normals.reserve(turned.len());
        let texture =
            |index: u32| surface.texture_coordinates.get(index as usize).filter(|_| keeps_texture);
        for (index, &triangle) in surface.triangles.iter().enumerate() {
            let flat = |this: &Self| this.turned(surface.face_normal(index));
            let corners = match surface.corner_normals.get(index) {
                _ if !self.has_normals => [(Vec3::ZERO, None); 3],
                None => [(flat(self), None); 3],
                Some(corners) => corners.map(|i| match turned[i as usize] {
                    Vec3::ZERO => (flat(self), texture(i).copied()),
                    normal => (normal, texture(i).copied()),
                }),
            };
            self.add_triangle(triangle, corners);
            if surface.is_curved {
                self.missing_volume += surface.bulge(index) * placement.matrix3.determinant().abs();
            }
        }
    }

    fn add_solid(&mut self, cut: &Triangles, placement: &DAffine3, origins: &[Origin]) {
        self.begin(cut.positions.iter().copied(), placement);
        for run in cut.triangles.chunk_by(|a, b| a.origin == b.origin) {
            let Some((source, facet)) = run[0].origin else {
                for triangle in run {
                    self.add_triangle(triangle.vertices, [(self.turned(triangle.normal), None); 3]);
                }
                continue;
            };
            let Origin { source, inverse } = &origins[source as usize];
            let (facet, turn) =
                (source.surface.facet_at(facet as usize), inverse.matrix3.transpose());
            let scale = placement.matrix3.determinant().abs() / inverse.matrix3.determinant();
            for triangle in run {
                let place = |i: usize| {
                    inverse.transform_point3(cut.positions[triangle.vertices[i] as usize])
                };
                let points = [place(0), place(1), place(2)];
                let corner = |i: usize| {
                    let smooth = turn * facet.normal_at(points[i]);
                    // What a cutter leaves behind is its own surface, inside out.
                    match self.turned(smooth * smooth.dot(triangle.normal).signum()) {
                        Vec3::ZERO => (self.turned(triangle.normal), None),
                        normal => (normal, None),
                    }
                };
                self.add_triangle(triangle.vertices, [corner(0), corner(1), corner(2)]);
                if source.surface.is_curved {
                    self.missing_volume += facet.bulge_over(points) * scale;
                }
            }
        }
    }

    fn turned(&self, normal: DVec3) -> Vec3 {
        (self.turn * normal).normalize_or_zero().as_vec3()
    }

    fn add_triangle(&mut self, positions: [u32; 3], corners: [(Vec3, Option<[f32; 2]>); 3]) {
        let mut vertex = |i: usize| self.vertex(positions[i] as usize, corners[i]);
        let [a, b, c] = [vertex(0), vertex(1), vertex(2)];
        self.mesh.triangles.push(if self.is_mirror { [a, c, b] } else { [a, b, c] });
    }

    #[inline]
    fn vertex(&mut self, position: usize, (normal, texture): (Vec3, Option<[f32; 2]>)) -> u32 {
        let (point, latest) = self.positions[position];
        if !self.has_normals {
            if latest == NONE {
                self.positions[position].1 = self.mesh.positions.len() as u32;
                self.mesh.positions.push(point.to_array());
            }
            return self.positions[position].1;
        }
        let normal = if normal == Vec3::ZERO { Vec3::Z } else { normal };
        let mut candidate = latest;
        for _ in 0..MOST_COMPARISONS {
            let Some(&known) = self.mesh.normals.get(candidate as usize) else { break };
            let known_texture = self.mesh.texture_coordinates.get(candidate as usize);
            if normal.dot(known.into()) > SAME_NORMAL && known_texture == texture.as_ref() {
                return candidate;
            }
            candidate = self.earlier[candidate as usize];
        }
        self.positions[position].1 = self.mesh.positions.len() as u32;
        self.mesh.positions.push(point.to_array());
        self.mesh.normals.push(normal.to_array());
        self.mesh.texture_coordinates.extend(texture);
        self.earlier.push(latest);
        self.positions[position].1
    }
}
