//! The true surface over one plane facet, as far as the normals at its corners tell.

use glam::DVec3;

use super::Surface;
use crate::shape::area_vector;

/// A facet of a shaded surface.
pub(crate) struct Facet {
    first: Blend,
    /// A curved facet has at most two triangles, and a flat one the same normal throughout.
    second: Option<Blend>,
    front: DVec3,
}

/// What is blended over one triangle.
struct Blend {
    origin: DVec3,
    /// How the weights of the second and the third corner grow with the offset from `origin`.
    slopes: [DVec3; 2],
    normals: [DVec3; 3],
    bends: DVec3,
}

impl Surface {
    /// The facet that begins with this triangle.
    pub(crate) fn facet_at(&self, triangle: usize) -> Facet {
        let has_second = self.facets.get(triangle + 1) == Some(&(triangle as u32));
        let second = has_second.then(|| self.blend(triangle + 1));
        Facet { first: self.blend(triangle), second, front: self.face_normal(triangle) }
    }

    /// What [`Facet::bulge_over`] gives for a whole triangle.
    pub(crate) fn bulge(&self, triangle: usize) -> f64 {
        let corners = self.corners(triangle);
        bends(corners, self.normals_of(triangle)).element_sum() / 24.0
            * area_vector(corners).length()
    }

    fn normals_of(&self, triangle: usize) -> [DVec3; 3] {
        let ([a, b, c], normal) = (self.corner_normals[triangle], |i| self.normals[i as usize]);
        [normal(a).as_dvec3(), normal(b).as_dvec3(), normal(c).as_dvec3()]
    }

    fn blend(&self, triangle: usize) -> Blend {
        let (corners @ [a, b, c], normals) = (self.corners(triangle), self.normals_of(triangle));
        let front = (b - a).cross(c - a);
        let front = front / front.length_squared();
        let slopes = [(c - a).cross(front), front.cross(b - a)];
        Blend { origin: a, slopes, normals, bends: bends(corners, normals) }
    }
}

/// For each edge, eight times the height of a parabola over it that has the normals of its ends.
fn bends([a, b, c]: [DVec3; 3], [at_a, at_b, at_c]: [DVec3; 3]) -> DVec3 {
    DVec3::new((at_b - at_a).dot(b - a), (at_c - at_b).dot(c - b), (at_a - at_c).dot(a - c))
}

impl Facet {
    /// The normal at a point, blended from the corners.
    pub(crate) fn normal_at(&self, point: DVec3) -> DVec3 {
        let (Blend { normals: [a, b, c], .. }, weights) = self.locate(point);
        *a * weights.x + *b * weights.y + *c * weights.z
    }

    /// The volume between a triangle within the facet and the true surface. It is negative if the
    /// triangle is wound backwards.
    pub(crate) fn bulge_over(&self, [a, b, c]: [DVec3; 3]) -> f64 {
        let height = |point: DVec3| {
            let (blend, weights) = self.locate(point);
            blend.bends.dot(weights * DVec3::new(weights.y, weights.z, weights.x)) / 2.0
        };
        let mean = (height(a.midpoint(b)) + height(b.midpoint(c)) + height(c.midpoint(a))) / 3.0;
        mean * area_vector([a, b, c]).dot(self.front)
    }

    /// The triangle that holds a point, and the weights of its corners there.
    fn locate(&self, point: DVec3) -> (&Blend, DVec3) {
        let mut best = (&self.first, self.first.weights(point));
        if let Some(second) = self.second.as_ref().filter(|_| best.1.min_element() < -1e-9) {
            let weights = second.weights(point);
            best =
                if weights.min_element() > best.1.min_element() { (second, weights) } else { best };
        }
        (best.0, if best.1.is_finite() { best.1.max(DVec3::ZERO) } else { DVec3::splat(1.0 / 3.0) })
    }
}

impl Blend {
    fn weights(&self, point: DVec3) -> DVec3 {
        let offset = point - self.origin;
        let (second, third) = (self.slopes[0].dot(offset), self.slopes[1].dot(offset));
        DVec3::new(1.0 - second - third, second, third)
    }
}
