//! The triangles of one primitive, and ways to build them.

mod area;
mod curve;
mod facet;
mod plate;
mod repair;
mod revolved;
mod skin;

pub(crate) use area::{Area, Cdt, enclosed, insert};
pub(crate) use curve::{circle, sample_count};
use glam::{DAffine3, DVec3, Vec3};
pub(crate) use repair::Welder;
pub(crate) use revolved::Revolved;
pub(crate) use skin::{ProfilePoint, Skin};

use crate::bounds::Bounds;
use crate::shape::{area_vector, signed_volume};

/// BRL-CAD's distance, in millimetres, within which two points coincide.
pub(crate) const COINCIDENT: f64 = 0.0005;

/// What a surface bounds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Form {
    /// A volume.
    #[default]
    Closed,
    /// A convex volume.
    Convex,
    /// A convex volume without flat faces or straight lines, which others touch in points only.
    Round,
    /// Meant as a volume, but with gaps.
    Open,
    /// Nothing.
    Sheet,
}

impl Form {
    pub(crate) fn is_convex(self) -> bool {
        matches!(self, Self::Convex | Self::Round)
    }

    pub(crate) fn is_closed(self) -> bool {
        !matches!(self, Self::Open | Self::Sheet)
    }
}

/// Triangles that share their vertices, counter-clockwise from outside.
#[derive(Debug, Clone, Default)]
pub(crate) struct Surface {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// Empty for flat shading.
    pub(crate) normals: Vec<Vec3>,
    /// For each triangle, indices into `normals`.
    pub(crate) corner_normals: Vec<[u32; 3]>,
    /// Beside `normals`, or empty.
    pub(crate) texture_coordinates: Vec<[f32; 2]>,
    /// For each shaded triangle, the first triangle of its plane facet; or empty if each is its
    /// own. The kernel may merge the triangles of a facet.
    pub(crate) facets: Vec<u32>,
    pub(crate) form: Form,
    /// Whether the normals are those of a surface that more triangles would come closer to.
    pub(crate) is_curved: bool,
    /// The profile, if it is a solid of revolution.
    pub(crate) revolved: Option<Box<Revolved>>,
}

impl Surface {
    pub(crate) fn flat(positions: Vec<DVec3>, triangles: Vec<[u32; 3]>, form: Form) -> Self {
        Self { positions, triangles, form, ..Self::default() }
    }

    /// A surface with one normal for each vertex.
    pub(crate) fn smooth(
        positions: Vec<DVec3>,
        normals: Vec<Vec3>,
        triangles: Vec<[u32; 3]>,
    ) -> Self {
        Self { normals, corner_normals: triangles.clone(), positions, triangles, ..Self::default() }
    }

    pub(crate) fn cuboid(bounds: Bounds) -> Self {
        let faces =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        Self::flat(
            bounds.corners().into(),
            faces.into_iter().flat_map(split).collect(),
            Form::Convex,
        )
    }

    /// Gives the first `count` triangles the normals of their vertices, and shades the rest flat.
    pub(crate) fn shade_only(&mut self, count: usize) {
        self.corner_normals = self.triangles[..count].to_vec();
        self.shade_rest_flat();
    }

    pub(crate) fn shade_rest_flat(&mut self) {
        for triangle in self.corner_normals.len()..self.triangles.len() {
            self.corner_normals.push([self.normals.len() as u32; 3]);
            self.normals.push(self.face_normal(triangle).as_vec3());
        }
    }

    /// Adds the triangles of another shaded surface.
    pub(crate) fn append(&mut self, other: Self) {
        let [vertices, normals, triangles] =
            [self.positions.len(), self.normals.len(), self.triangles.len()].map(|n| n as u32);
        self.triangles.extend(other.triangles.iter().map(|corners| corners.map(|i| i + vertices)));
        self.corner_normals
            .extend(other.corner_normals.iter().map(|corners| corners.map(|i| i + normals)));
        self.facets.extend(other.facets.iter().map(|facet| facet + triangles));
        self.positions.extend(other.positions);
        self.normals.extend(other.normals);
    }

    pub(crate) fn is_shaded(&self) -> bool {
        !self.corner_normals.is_empty()
    }

    pub(crate) fn corners(&self, triangle: usize) -> [DVec3; 3] {
        let [a, b, c] = self.triangles[triangle];
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    pub(crate) fn face_normal(&self, triangle: usize) -> DVec3 {
        area_vector(self.corners(triangle)).normalize_or_zero()
    }

    pub(crate) fn facet(&self, triangle: usize) -> u32 {
        self.facets.get(triangle).copied().unwrap_or(triangle as u32)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::around(self.positions.iter().copied())
    }

    pub(crate) fn volume(&self) -> f64 {
        signed_volume((0..self.triangles.len()).map(|triangle| self.corners(triangle)))
    }

    pub(crate) fn flip(&mut self, triangle: usize) {
        self.triangles[triangle].swap(1, 2);
        if let Some(normals) = self.corner_normals.get_mut(triangle) {
            normals.swap(1, 2);
        }
    }

    pub(crate) fn flip_all(&mut self) {
        (0..self.triangles.len()).for_each(|triangle| self.flip(triangle));
    }

    /// Turns a closed surface, and its normals, outward.
    pub(crate) fn outward(mut self, form: Form) -> Self {
        self.form = form;
        if self.volume() < 0.0 {
            self.flip_all();
        }
        self.with_normals_in_front()
    }

    /// Turns each normal to the side that the triangles which use it face.
    pub(crate) fn with_normals_in_front(mut self) -> Self {
        let mut agreement = vec![0.0; self.normals.len()];
        for (triangle, normals) in self.corner_normals.iter().enumerate() {
            let front = area_vector(self.corners(triangle));
            for index in normals.map(|index| index as usize) {
                agreement[index] += front.dot(self.normals[index].into());
            }
        }
        let backward =
            self.normals.iter_mut().zip(agreement).filter(|(_, agreement)| *agreement < 0.0);
        backward.for_each(|(normal, _)| *normal = -*normal);
        self
    }

    pub(crate) fn transformed(mut self, affine: &DAffine3) -> Self {
        self.positions.iter_mut().for_each(|point| *point = affine.transform_point3(*point));
        self.revolved = self.revolved.and_then(|revolved| revolved.placed(affine)).map(Box::new);
        let turn = affine.matrix3.inverse().transpose();
        for normal in &mut self.normals {
            *normal = (turn * normal.as_dvec3()).normalize_or_zero().as_vec3();
        }
        if affine.matrix3.determinant() < 0.0 {
            self.flip_all();
        }
        self
    }
}

/// The two triangles of a quadrilateral.
pub(crate) fn split([a, b, c, d]: [u32; 4]) -> [[u32; 3]; 2] {
    [[a, b, c], [a, c, d]]
}

/// The directed edges of a triangle.
pub(crate) fn edges([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

pub(crate) fn is_proper([a, b, c]: [u32; 3]) -> bool {
    a != b && b != c && c != a
}

/// Two unit vectors across `axis`. They depend on its line alone, so that the facets of coaxial
/// solids line up.
pub(crate) fn across(axis: DVec3) -> [DVec3; 2] {
    let axis = axis.normalize();
    let helper = if axis.x.abs() < 0.9 { DVec3::X } else { DVec3::Y };
    let second = axis.cross(helper).normalize();
    [second.cross(axis), second]
}
