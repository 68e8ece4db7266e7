//! Surfaces made by joining one ring of points to the next.

use glam::{DAffine3, DVec2, DVec3};

use super::{Form, Surface, circle, is_proper};

/// A point of an outline in the plane, with the outline's normal there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ProfilePoint {
    pub(crate) at: DVec2,
    pub(crate) normal: DVec2,
}

impl ProfilePoint {
    pub(crate) fn new(at: impl Into<DVec2>, normal: impl Into<DVec2>) -> Self {
        Self { at: at.into(), normal: normal.into() }
    }
}

/// A position and a normal, as indices.
pub(super) type Corner = (u32, u32);

/// Builds a closed surface. A ring that repeats the one before makes a crease, a ring of one
/// repeated point makes a pole, and a last ring that repeats the first closes a tube.
#[derive(Default)]
pub(crate) struct Skin {
    pub(super) surface: Surface,
    first: Vec<Corner>,
    last: Vec<Corner>,
}

impl Skin {
    /// Turns a profile of radius and height about the z axis of `frame`.
    pub(crate) fn lathe(profile: &[ProfilePoint], segments: usize, frame: &DAffine3) -> Self {
        let (circle, turn) = (circle(segments), frame.matrix3.inverse().transpose());
        let mut skin = Self::default();
        let mut profile = profile.to_vec();
        profile.dedup_by(|a, b| a.at == b.at && a.normal == b.normal);
        for ProfilePoint { at, normal } in profile {
            skin.ring(circle.iter().map(|around| {
                let position = frame.transform_point3((*around * at.x).extend(at.y));
                (position, turn * (*around * normal.x).extend(normal.y))
            }));
        }
        skin
    }

    /// Moves a convex outline from z = 0 to z = 1 of `frame`. A repeated point makes a crease.
    pub(crate) fn prism(outline: &[ProfilePoint], frame: &DAffine3) -> Surface {
        let turn = frame.matrix3.inverse().transpose();
        let mut skin = Self::default();
        for z in [0.0, 1.0] {
            let place = |p: &ProfilePoint| frame.transform_point3(p.at.extend(z));
            skin.ring(outline.iter().map(|p| (place(p), turn * p.normal.extend(0.0))));
        }
        skin.finish(Form::Convex).welded()
    }

    /// Adds positions with their normals, and joins them to the ring before.
    pub(crate) fn ring(&mut self, points: impl Iterator<Item = (DVec3, DVec3)>) {
        let (positions, normals): (Vec<DVec3>, Vec<DVec3>) = points.unzip();
        let repeats = |ring: &&Vec<Corner>| {
            ring.iter().map(|corner| self.position(*corner)).eq(positions.iter().copied())
        };
        let start = self.surface.positions.len() as u32;
        let indices: Vec<u32> = match [&self.last, &self.first].into_iter().find(repeats) {
            Some(ring) => ring.iter().map(|corner| corner.0).collect(),
            None if positions.iter().all(|position| *position == positions[0]) => {
                self.surface.positions.push(positions[0]);
                vec![start; positions.len()]
            }
            None => {
                self.surface.positions.extend(&positions);
                (start..).take(positions.len()).collect()
            }
        };
        let ring: Vec<Corner> =
            indices.into_iter().zip(normals).map(|(i, n)| (i, self.normal(n))).collect();
        let before = std::mem::replace(&mut self.last, ring.clone());
        for i in 0..before.len() {
            let next = (i + 1) % ring.len();
            self.quad([before[i], before[next], ring[next], ring[i]]);
        }
        if self.first.is_empty() {
            self.first = ring;
        }
    }

    /// Closes each end that is still open with a flat face. The rings there must be convex.
    pub(crate) fn finish(mut self, form: Form) -> Surface {
        let (first, last) = (std::mem::take(&mut self.first), std::mem::take(&mut self.last));
        let indices =
            |ring: Vec<Corner>| ring.into_iter().map(|corner| corner.0).collect::<Vec<_>>();
        let (mut first, last) = (indices(first), indices(last));
        if first != last {
            first.reverse();
            self.cap(&first);
            self.cap(&last);
        }
        Surface { is_curved: true, ..self.surface }.outward(form)
    }

    fn cap(&mut self, ring: &[u32]) {
        let point = |i: usize| self.surface.positions[ring[i] as usize];
        let third = ring.len() / 3;
        let normal = (point(third) - point(0)).cross(point(2 * third) - point(0));
        if normal.length() <= 1e-12 * point(third).distance_squared(point(0)) {
            return;
        }
        // Halving keeps triangles short, where a fan would lay all of them across the face.
        let mut triangles = Vec::with_capacity(ring.len());
        let mut arcs = vec![(0, ring.len() / 2), (ring.len() / 2, ring.len())];
        while let Some((from, to)) = arcs.pop() {
            if to - from > 1 {
                let middle = usize::midpoint(from, to);
                triangles.push([from, middle, to % ring.len()].map(|i| ring[i]));
                arcs.extend([(from, middle), (middle, to)]);
            }
        }
        self.face(triangles, normal);
    }

    /// Adds one flat facet.
    pub(super) fn face(&mut self, triangles: impl IntoIterator<Item = [u32; 3]>, normal: DVec3) {
        let (facet, normal) = (self.surface.triangles.len() as u32, self.normal(normal));
        triangles.into_iter().for_each(|t| self.triangle(t.map(|index| (index, normal)), facet));
    }

    pub(super) fn quad(&mut self, [a, b, c, d]: [Corner; 4]) {
        let facet = self.surface.triangles.len() as u32;
        self.triangle([a, b, c], facet);
        let [u, v, w] = [b, c, d].map(|corner| self.position(corner) - self.position(a));
        let is_flat = u.cross(v).normalize_or_zero().dot(w).abs() <= 1e-12 * v.length();
        self.triangle([a, c, d], if is_flat { facet } else { self.surface.triangles.len() as u32 });
    }

    pub(super) fn normal(&mut self, normal: DVec3) -> u32 {
        let normal = normal.normalize_or_zero().as_vec3();
        if self.surface.normals.last() != Some(&normal) {
            self.surface.normals.push(normal);
        }
        self.surface.normals.len() as u32 - 1
    }

    fn triangle(&mut self, corners: [Corner; 3], facet: u32) {
        let indices = corners.map(|corner| corner.0);
        if is_proper(indices) {
            self.surface.triangles.push(indices);
            self.surface.corner_normals.push(corners.map(|corner| corner.1));
            self.surface.facets.push(facet);
        }
    }

    fn position(&self, corner: Corner) -> DVec3 {
        self.surface.positions[corner.0 as usize]
    }
}
