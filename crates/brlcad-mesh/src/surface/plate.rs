//! Giving sheets a thickness.

use foldhash::HashMap;
use glam::{DVec3, Vec3};

use super::{Form, Surface, split};

/// Triangles that meet at a smaller angle than this has for its cosine are mitred together.
const MITRED: f64 = 0.7;

impl Surface {
    /// Closed slabs, which may overlap, whose union is the sheet with a thickness. `span` gives
    /// how far each triangle's slab reaches behind it and in front of it.
    pub(crate) fn thickened(&self, span: impl Fn(usize) -> [f64; 2]) -> Vec<Self> {
        let mut sheet = self.clone();
        let patches = sheet.orient_patches(|sheet, [a, b], differ| {
            let cosine = sheet.face_normal(a).dot(sheet.face_normal(b));
            let is_centered = span(a)[0] == span(a)[1];
            span(a) == span(b)
                && if differ { is_centered && -cosine > MITRED } else { cosine > MITRED }
        });
        let has_volume = |patch: &&Vec<usize>| {
            span(patch[0]).iter().sum::<f64>() > 0.0 && sheet.face_normal(patch[0]) != DVec3::ZERO
        };
        patches.iter().filter(has_volume).map(|patch| sheet.slab(patch, span(patch[0]))).collect()
    }

    fn slab(&self, patch: &[usize], [behind, before]: [f64; 2]) -> Self {
        let mut front = Self::default();
        let mut renumbered: HashMap<u32, u32> = HashMap::default();
        // For each vertex, the normals around it with the angle that each fills.
        let mut fans: Vec<Vec<(DVec3, f64)>> = Vec::new();
        for &triangle in patch {
            let (corners, normal) = (self.corners(triangle), self.face_normal(triangle));
            front.triangles.push(std::array::from_fn(|i| {
                let index = *renumbered.entry(self.triangles[triangle][i]).or_insert_with(|| {
                    front.positions.push(corners[i]);
                    fans.push(Vec::new());
                    fans.len() as u32 - 1
                });
                let [u, v] = [1, 2].map(|step| corners[(i + step) % 3] - corners[i]);
                fans[index as usize].push((normal, u.angle_between(v)));
                index
            }));
        }
        let offsets: Vec<DVec3> = fans.iter().map(|fan| mitre(fan)).collect();
        let shifted =
            |by: f64| front.positions.iter().zip(&offsets).map(move |(p, o)| *p + *o * by);
        let count = offsets.len() as u32;
        let mut triangles = front.triangles.clone();
        triangles.extend(front.triangles.iter().map(|&[a, b, c]| [a, c, b].map(|i| i + count)));
        triangles.extend(
            front.open_edges().iter().flat_map(|&[a, b]| split([b, a, a + count, b + count])),
        );
        let mut slab =
            Self::flat(shifted(before).chain(shifted(-behind)).collect(), triangles, Form::Closed);
        if self.is_shaded() {
            let front = offsets.iter().map(|offset| offset.normalize_or_zero().as_vec3());
            slab.normals = front.clone().chain(front.map(|normal: Vec3| -normal)).collect();
            slab.shade_only(2 * patch.len());
        }
        slab
    }
}

/// The step from a vertex that moves the faces around it by about one unit.
fn mitre(fan: &[(DVec3, f64)]) -> DVec3 {
    let total: f64 = fan.iter().map(|(_, angle)| angle).sum();
    let mean = fan.iter().map(|(normal, angle)| *normal * *angle).sum::<DVec3>() / total;
    if mean.is_finite() { mean / mean.length_squared().max(0.25) } else { DVec3::ZERO }
}
