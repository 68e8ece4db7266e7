//! Making normals for triangles that have none.

use glam::DVec3;

use super::{Geometry, Topology, widen};

/// Where more triangles than this meet they are shaded flat, which keeps the work linear.
const MAX_SMOOTHED_FAN: usize = 256;

impl Geometry {
    /// A copy with new normals: smooth where triangles meet at less than `crease_angle` radians,
    /// sharp elsewhere. An angle of 0 gives flat shading. Lines and points come back unchanged.
    #[must_use]
    pub fn with_normals(&self, crease_angle: f64) -> Self {
        if self.topology != Topology::Triangles {
            return self.clone();
        }
        let faces: Vec<DVec3> =
            self.triangles().iter().map(|face| self.face_normal(face)).collect();
        let place = self.first_at_same_position();
        let place_of = |corner: usize| place[self.indices[corner] as usize];
        let mut corners: Vec<usize> = (0..3 * faces.len()).collect();
        corners.sort_by_key(|&corner| place_of(corner));

        // The margin lets triangles that are coplanar but for rounding share their vertices.
        let least_cosine = crease_angle.cos() - 1e-9;
        let mut vertices: Vec<(u32, [f32; 3])> = Vec::with_capacity(self.positions.len());
        let mut indices = vec![0; corners.len()];
        for fan in corners.chunk_by(|&a, &b| place_of(a) == place_of(b)) {
            let fan_start = vertices.len();
            for &corner in fan {
                let own = faces[corner / 3];
                let neighbours = if fan.len() <= MAX_SMOOTHED_FAN { fan } else { &[corner][..] };
                let normals = neighbours.iter().map(|&other| faces[other / 3]);
                let sum: DVec3 = normals.filter(|other| other.dot(own) >= least_cosine).sum();
                let normal = sum.try_normalize().unwrap_or(DVec3::Y);
                let vertex = (self.indices[corner], normal.as_vec3().into());
                let recent = fan_start.max(vertices.len().saturating_sub(MAX_SMOOTHED_FAN));
                let known = (recent..vertices.len()).find(|&at| vertices[at] == vertex);
                indices[corner] = known.unwrap_or_else(|| {
                    vertices.push(vertex);
                    vertices.len() - 1
                }) as u32;
            }
        }
        let (sources, normals): (Vec<u32>, _) = vertices.into_iter().unzip();
        Self { normals: Some(normals), ..self.gathered(&sources, indices) }
    }

    /// Makes every normal of unit length. If one has no direction, all are made anew as by
    /// [`with_normals`](Self::with_normals), or removed from lines and points.
    pub fn repair_normals(&mut self, crease_angle: f64) {
        let Some(normals) = self.normals.take() else { return };
        let unit = |normal: [f32; 3]| Some(widen(normal).try_normalize()?.as_vec3().into());
        self.normals = normals.into_iter().map(unit).collect();
        if self.normals.is_none() {
            *self = self.with_normals(crease_angle);
        }
    }

    fn face_normal(&self, triangle: &[u32; 3]) -> DVec3 {
        let [a, b, c] = triangle.map(|vertex| widen(self.positions[vertex as usize]));
        (b - a).cross(c - a).normalize_or_zero()
    }
}
