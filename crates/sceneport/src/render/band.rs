//! Rasterising meshes into a strip of samples.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use scene_core::{AlphaMode, Topology};

use super::SAMPLES;
use super::camera::{Camera, Placed};
use super::shade::light;

/// How many samples away edges are looked for, which is also their width.
pub(super) const EDGE_REACH: usize = 2;
/// A surface must be this much nearer, in samples, to hide another. Faces that coincide then do not speckle.
const DEPTH_MARGIN: f32 = 0.02;

/// The nearest surface of some kind at one sample.
#[derive(Clone, Copy)]
pub(super) struct Surface {
    /// Zero where there is none.
    pub(super) owner: u32,
    pub(super) depth: f32,
    /// Of the triangle itself, facing the viewer.
    pub(super) facet: Vec3,
    /// As shaded.
    pub(super) normal: Vec3,
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) solid: Surface,
    /// The lit colour of the solid surface.
    pub(super) color: Vec3,
    pub(super) glass: Surface,
    /// The sum over the transparent surfaces in front of colour times opacity, and of opacity.
    pub(super) tint: Vec4,
    /// The fraction of light that passes all of them.
    pub(super) clarity: f32,
}

/// Some rows of the picture, with a border in which edges can be looked for.
pub(super) struct Band {
    pub(super) samples: Vec<Sample>,
    pub(super) columns: usize,
    /// The screen position of the first sample's corner.
    origin: DVec3,
}

/// A vertex on the band.
#[derive(Clone, Copy)]
struct Corner {
    at: DVec3,
    normal: Option<Vec3>,
    color: Vec3,
    uv: Vec2,
}

/// Which samples of the meshes are being drawn. A texture can give one mesh both kinds.
#[derive(Clone, Copy, PartialEq)]
enum Layer {
    Solid,
    Glass,
}

impl Layer {
    fn of(opacity: f32) -> Self {
        if opacity >= 1.0 { Self::Solid } else { Self::Glass }
    }

    fn may_show(self, mesh: &Placed<'_>) -> bool {
        let has_clear_texels = mesh.paint.is_some() && mesh.material.alpha_mode == AlphaMode::Blend;
        self == Self::of(mesh.opacity(1.0)) || (self == Self::Glass && has_clear_texels)
    }
}

impl Band {
    pub(super) fn new(width: usize, rows: Range<usize>) -> Self {
        let none = Surface { owner: 0, depth: f32::NEG_INFINITY, facet: Vec3::Z, normal: Vec3::Z };
        let empty =
            Sample { solid: none, color: Vec3::ZERO, glass: none, tint: Vec4::ZERO, clarity: 1.0 };
        let [columns, lines] = [width, rows.len()].map(|pixels| pixels * SAMPLES + 2 * EDGE_REACH);
        let origin =
            (DVec2::new(0.0, (rows.start * SAMPLES) as f64) - EDGE_REACH as f64).extend(0.0);
        Self { samples: vec![empty; columns * lines], columns, origin }
    }

    pub(super) fn lines(&self) -> usize {
        self.samples.len() / self.columns
    }

    /// What is solid goes first, so that glass behind them can be left out.
    pub(super) fn draw(&mut self, camera: &Camera<'_>) {
        let (top, bottom) =
            (self.origin.y - SAMPLES as f64, self.origin.y + (self.lines() + SAMPLES) as f64);
        let crossing = camera
            .meshes
            .iter()
            .filter(|mesh| mesh.bounds.max[1] >= top && mesh.bounds.min[1] <= bottom);
        for layer in [Layer::Solid, Layer::Glass] {
            crossing
                .clone()
                .filter(|mesh| layer.may_show(mesh))
                .for_each(|mesh| self.mesh(mesh, layer));
        }
    }

    fn mesh(&mut self, mesh: &Placed<'_>, layer: Layer) {
        let (geometry, for_normals) = (mesh.geometry, mesh.to_screen.for_normals());
        let origin = self.origin;
        let place = |vertex: u32| {
            DVec3::from(mesh.to_screen.apply(geometry.positions[vertex as usize].map(f64::from)))
                - origin
        };
        let base = Vec4::from(mesh.material.base_color).truncate();
        let corner = |vertex: u32| {
            let stored = geometry.normals.as_ref().map(|all| all[vertex as usize].map(f64::from));
            let normal = stored.and_then(|normal| {
                DVec3::from(for_normals.apply_to_vector(normal)).try_normalize()
            });
            let tint =
                geometry.colors.as_ref().map_or(Vec4::ONE, |all| all[vertex as usize].into());
            Corner {
                at: place(vertex),
                normal: normal.map(|normal| normal.as_vec3()),
                color: base * tint.truncate(),
                uv: mesh.paint.map_or(Vec2::ZERO, |paint| paint.uv(vertex)),
            }
        };
        let lines = self.lines() as f64;
        for element in geometry.indices.chunks_exact(geometry.topology.corners()) {
            if geometry.topology != Topology::Triangles {
                self.stroke(mesh, corner(element[0]), place(element[element.len() - 1]));
                continue;
            }
            let vertices = [element[0], element[1], element[2]];
            let heights = vertices.map(|vertex| place(vertex).y);
            if heights.iter().any(|&y| y >= 0.0) && heights.iter().any(|&y| y <= lines) {
                self.triangle(mesh, vertices.map(corner), layer);
            }
        }
    }

    fn triangle(&mut self, mesh: &Placed<'_>, corners: [Corner; 3], layer: Layer) {
        let [a, b, c] = corners.map(|corner| corner.at);
        let cross = (b - a).cross(c - a);
        let is_back = (cross.z < 0.0) != mesh.to_screen.is_mirror();
        let is_culled = is_back && layer == Layer::Glass && !mesh.material.double_sided;
        if !cross.z.is_normal() || is_culled {
            return;
        }
        let facet = (cross * cross.z.signum()).normalize_or(DVec3::Z).as_vec3();
        let normals = corners.map(|corner| {
            corner.normal.map_or(facet, |normal| normal * normal.dot(facet).signum())
        });
        let uvs = corners.map(|corner| corner.uv);
        let paint = mesh.paint.map(|paint| (paint, paint.level(uvs, 0.5 * cross.z.abs() as f32)));
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        for line in centres_between(low.y, high.y, self.lines()) {
            let y = line as f64 + 0.5;
            let (left, right) = span([a, b, c], y);
            for column in centres_between(left, right, self.columns) {
                let offset = DVec2::new(column as f64 + 0.5, y) - a.truncate();
                let of_b = (offset.perp_dot((c - a).truncate()) / cross.z).clamp(0.0, 1.0);
                let of_c = ((b - a).truncate().perp_dot(offset) / cross.z).clamp(0.0, 1.0 - of_b);
                let depth = (a.z + of_b * (b.z - a.z) + of_c * (c.z - a.z)) as f32;
                let sample = &mut self.samples[line * self.columns + column];
                if depth > sample.solid.depth + DEPTH_MARGIN {
                    let [u, v, w] = [1.0 - of_b - of_c, of_b, of_c].map(|weight| weight as f32);
                    let texel = paint.map_or(Vec4::ONE, |(paint, level)| {
                        paint.color(uvs[0] * u + uvs[1] * v + uvs[2] * w, level)
                    });
                    let opacity = mesh.opacity(texel.w);
                    if Layer::of(opacity) != layer {
                        continue;
                    }
                    let normal =
                        (normals[0] * u + normals[1] * v + normals[2] * w).normalize_or(facet);
                    let color = corners[0].color * u + corners[1].color * v + corners[2].color * w;
                    let lit = light(color * texel.truncate(), normal, mesh.material);
                    sample.cover(Surface { owner: mesh.owner, depth, facet, normal }, lit, opacity);
                }
            }
        }
    }

    /// An unlit line, or a point if both ends are the same.
    fn stroke(&mut self, mesh: &Placed<'_>, from: Corner, to: DVec3) {
        let run = to - from.at;
        let reach = if run == DVec3::ZERO { 2.0 } else { 1.0 } * SAMPLES as f64 * 0.75;
        let (low, high) = (from.at.min(to) - reach, from.at.max(to) + reach);
        for line in centres_between(low.y, high.y, self.lines()) {
            let y = line as f64 + 0.5;
            let x_at = |y: f64| from.at.x + run.x * ((y - from.at.y) / run.y).clamp(0.0, 1.0);
            let ends =
                if run.y == 0.0 { [from.at.x, to.x] } else { [x_at(y - reach), x_at(y + reach)] };
            for column in centres_between(
                ends[0].min(ends[1]) - reach,
                ends[0].max(ends[1]) + reach,
                self.columns,
            ) {
                let offset = DVec2::new(column as f64 + 0.5, y) - from.at.truncate();
                let along = (offset.dot(run.truncate())
                    / run.truncate().length_squared().max(1e-12))
                .clamp(0.0, 1.0);
                // Lifted, so that a line on a surface shows.
                let depth = (from.at.z + along * run.z + 2.0 * reach) as f32;
                let sample = &mut self.samples[line * self.columns + column];
                if offset.distance(run.truncate() * along) <= reach && depth > sample.solid.depth {
                    let surface =
                        Surface { owner: mesh.owner, depth, facet: Vec3::Z, normal: Vec3::Z };
                    sample.cover(surface, from.color, 1.0);
                }
            }
        }
    }
}

impl Sample {
    fn cover(&mut self, surface: Surface, color: Vec3, opacity: f32) {
        if opacity >= 1.0 {
            (self.solid, self.color) = (surface, color);
        } else if opacity > 0.0 {
            self.tint += color.extend(1.0) * opacity;
            self.clarity *= 1.0 - opacity;
            if surface.depth > self.glass.depth + DEPTH_MARGIN {
                self.glass = surface;
            }
        }
    }
}

/// The samples, of `count`, whose centres are from `low` up to but not at `high`.
fn centres_between(low: f64, high: f64, count: usize) -> Range<usize> {
    let first_from = |limit: f64| ((limit - 0.5).ceil() as usize).min(count);
    first_from(low)..first_from(high)
}

/// Where a triangle starts and ends at height `y`. Neighbours get the same bits for their shared edge.
fn span([a, b, c]: [DVec3; 3], y: f64) -> (f64, f64) {
    let crossings = [(a, b), (b, c), (c, a)].into_iter().filter_map(|(from, to)| {
        let (upper, lower) = if from.y <= to.y { (from, to) } else { (to, from) };
        (upper.y <= y && y < lower.y)
            .then(|| upper.x + (lower.x - upper.x) * (y - upper.y) / (lower.y - upper.y))
    });
    crossings
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(left, right), x| (left.min(x), right.max(x)))
}
