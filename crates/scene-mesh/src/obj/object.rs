//! A part as the indexed positions, texture coordinates and normals of one OBJ object.

use foldhash::HashMap;
use glam::{DVec3, Vec2, Vec3};
use scene_core::{Scene, Texture, Topology, linear_to_srgb};

use super::write_materials::leading_texture;
use crate::distinct::Distinct;
use crate::frame::Decimals;
use crate::parts::{Part, Shape};
use crate::touching::{self, Cut};

/// Indices into an [`Object`].
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub(super) point: u32,
    pub(super) uv: Option<u32>,
    pub(super) normal: Option<u32>,
}

/// A part's distinct values, as bits. Faces share a position whatever their normals, so that a
/// closed solid is closed by its indices too.
pub(super) struct Object {
    /// Each position, with its colour in sRGB.
    pub(super) points: Distinct<([u64; 3], [u32; 3])>,
    pub(super) uvs: Distinct<[u32; 2]>,
    pub(super) normals: Distinct<[u32; 3]>,
    /// For each shape.
    pub(super) corners: Vec<Vec<Corner>>,
    /// How many shapes have vertex data that OBJ has no place for.
    pub(super) lost_data: u64,
    decimals: Decimals,
}

impl Object {
    pub(super) fn new(part: &Part<'_>, scene: &Scene, has_textures: bool) -> Self {
        let mut object = Self {
            points: Distinct::with_capacity(0),
            uvs: Distinct::with_capacity(0),
            normals: Distinct::with_capacity(0),
            corners: Vec::new(),
            lost_data: 0,
            decimals: part.decimals,
        };
        for shape in &part.shapes {
            let material = shape.material.filter(|_| has_textures);
            object.add(shape, material.and_then(|id| leading_texture(&scene[id])));
        }
        object
    }

    /// Divides the edges along which the part's solids touch, and counts them.
    pub(super) fn separate_solids(&mut self, part: &Part<'_>) -> u64 {
        let mut triangles = Vec::new();
        for (at, (shape, corners)) in part.shapes.iter().zip(&mut self.corners).enumerate() {
            if shape.geometry.topology == Topology::Triangles {
                let own = corners.as_chunks().0.iter();
                triangles.extend(own.map(|triangle: &[Corner; 3]| triangle.map(|of| (at, of))));
                corners.clear();
            }
        }
        let divided = touching::separate(&mut triangles, self).divided;
        for (shape, corner) in triangles.into_iter().flatten() {
            self.corners[shape].push(corner);
        }
        divided
    }

    fn add(&mut self, shape: &Shape<'_>, texture: Option<&Texture>) {
        let geometry = shape.geometry;
        let uvs = geometry.uv_sets.get(texture.map_or(0, |texture| texture.uv_set as usize));
        let uvs = uvs.filter(|_| geometry.topology != Topology::Points);
        let normals =
            geometry.normals.as_ref().filter(|_| geometry.topology == Topology::Triangles);
        let for_normals = shape.to_file.for_normals();
        let mut is_clear = false;
        let mut corner = |vertex: u32| {
            let at = vertex as usize;
            let position = self.decimals.round(shape.position(vertex)).to_array().map(f64::to_bits);
            let [red, green, blue, opacity] =
                geometry.colors.as_ref().map_or([1.0; 4], |colors| colors[at]);
            is_clear |= opacity < 1.0;
            // Rounding makes white exact again, after the curve.
            let color =
                [red, green, blue].map(|part| rounded(linear_to_srgb(part.clamp(0.0, 1.0))));
            let normal = normals.map(|normals| {
                let turned = DVec3::from(
                    for_normals.apply_to_vector(Vec3::from(normals[at]).as_dvec3().into()),
                );
                turned.normalize_or_zero().as_vec3().to_array().map(rounded)
            });
            Corner {
                point: self.points.number((position, color)),
                uv: uvs.map(|uvs| self.uvs.number(placed(uvs[at], texture).map(f32::to_bits))),
                normal: normal.map(|normal| self.normals.number(normal)),
            }
        };
        let mut known: HashMap<u32, Corner> = HashMap::default();
        let corners = shape
            .indices()
            .map(|vertex| *known.entry(vertex).or_insert_with(|| corner(vertex)))
            .collect();
        self.corners.push(corners);
        let is_lost = is_clear
            || geometry.uv_sets.len() > usize::from(uvs.is_some())
            || geometry.normals.is_some() != normals.is_some();
        self.lost_data += u64::from(is_lost);
    }
}

impl touching::Vertices for Object {
    /// With the number of its shape.
    type Corner = (usize, Corner);

    fn vertex((_, corner): Self::Corner) -> u32 {
        corner.point
    }

    fn position(&self, vertex: u32) -> DVec3 {
        self.points.keys[vertex as usize].0.map(f64::from_bits).into()
    }

    fn add_between(&mut self, edge: [u32; 2], along: f64) -> Option<u32> {
        let count = self.points.keys.len() as u32;
        let [from, to] = edge.map(|end| self.position(end));
        let position = self.decimals.round(from.lerp(to, along)).to_array().map(f64::to_bits);
        let color = between(edge.map(|end| self.points.keys[end as usize].1), along);
        let vertex = self.points.number((position, color.map(rounded)));
        (vertex >= count).then_some(vertex)
    }

    fn corner_at(&mut self, cut: Cut, [(shape, from), (_, to)]: [Self::Corner; 2]) -> Self::Corner {
        let uv = from.uv.zip(to.uv).map(|(from, to)| {
            let uv = between([from, to].map(|end| self.uvs.keys[end as usize]), cut.along);
            self.uvs.number(uv.map(f32::to_bits))
        });
        let normal = from.normal.zip(to.normal).map(|(from, to)| {
            let normal = between([from, to].map(|end| self.normals.keys[end as usize]), cut.along);
            self.normals.number(Vec3::from(normal).normalize_or_zero().to_array().map(rounded))
        });
        (shape, Corner { point: cut.vertex, uv, normal })
    }
}

/// The numbers this far from those with one set of bits to those with the other.
fn between<const N: usize>(ends: [[u32; N]; 2], along: f64) -> [f32; N] {
    let [from, to] = ends.map(|end| end.map(f32::from_bits));
    std::array::from_fn(|at| from[at] + (to[at] - from[at]) * along as f32)
}

/// The bits of a number up to 1, to six decimal places.
fn rounded(number: f32) -> u32 {
    ((number * 1e6).round() / 1e6 + 0.0).to_bits()
}

/// Coordinates as OBJ has them. A texture's transform is applied, as most readers ignore its options.
fn placed(uv: [f32; 2], texture: Option<&Texture>) -> [f32; 2] {
    let [u, v] = texture.and_then(|texture| texture.uv_transform).map_or(uv, |transform| {
        // With v running down the image, a counter-clockwise turn has a negative angle.
        let turned = Vec2::from_angle(-transform.rotation)
            .rotate(Vec2::from(uv) * Vec2::from(transform.scale));
        (turned + Vec2::from(transform.offset)).into()
    });
    [u, 1.0 - v]
}
