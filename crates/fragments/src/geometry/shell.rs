use glam::Vec3;

use super::polygon::Triangulator;
use super::{Bounds, Mesh, merge, shading};

/// The most corners that a face with its holes can have and still be drawn.
const MAX_CORNERS: usize = 1 << 16;

/// Flat faces over shared points. A face is called a profile, and may be concave or have holes.
///
/// Faces that share a point and meet at under 22.5° are shaded smoothly across it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shell {
    pub(crate) points: Vec<[f32; 3]>,
    /// The point indices of all rings, each outline followed by its holes.
    pub(crate) corners: Vec<u32>,
    /// Where each ring ends in `corners`.
    ring_ends: Vec<u32>,
    /// Where each profile ends in `ring_ends`.
    profile_ends: Vec<u32>,
    /// One for each profile, or none.
    pub(crate) face_ids: Vec<u16>,
}

/// One face of a [`Shell`], as indices of its points.
#[derive(Clone, Copy, Debug)]
pub struct Profile<'a> {
    /// The outline followed by the holes.
    pub(crate) corners: &'a [u32],
    /// Where `corners` starts within the shell's.
    pub(crate) start: u32,
    pub(crate) ring_ends: &'a [u32],
}

impl<'a> Profile<'a> {
    /// The outer ring, counter-clockwise from the front.
    #[inline]
    pub fn outline(self) -> &'a [u32] {
        &self.corners[..(self.ring_ends[0] - self.start) as usize]
    }

    /// The inner rings, in either direction.
    #[inline]
    pub fn holes(self) -> impl ExactSizeIterator<Item = &'a [u32]> {
        let local = move |end: u32| (end - self.start) as usize;
        self.ring_ends.windows(2).map(move |ends| &self.corners[local(ends[0])..local(ends[1])])
    }

    pub(crate) fn is_damaged(self, points: &[[f32; 3]]) -> bool {
        let is_sound =
            |&i: &u32| points.get(i as usize).is_some_and(|&p| Vec3::from(p).is_finite());
        self.corners.len() > MAX_CORNERS || !self.corners.iter().all(is_sound)
    }
}

impl Shell {
    /// A shell with points and no faces yet.
    pub fn new(points: Vec<[f32; 3]>) -> Self {
        Self { points, ..Self::default() }
    }

    /// A shell with the surface of a triangle mesh. Equal points are welded, and neighbours in one
    /// plane are merged into one profile wherever that keeps the shape. Neighbours that meet at
    /// under 53° get one face id.
    pub fn from_triangles(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Self {
        merge::shell_from_triangles(positions, triangles)
    }

    /// Adds a face from its point indices, counter-clockwise from the front.
    pub fn add_profile(&mut self, outline: &[u32]) -> &mut Self {
        self.add_profile_with_holes(outline, &[])
    }

    /// Adds a face that is pierced by holes.
    pub fn add_profile_with_holes(&mut self, outline: &[u32], holes: &[&[u32]]) -> &mut Self {
        for ring in [outline].iter().chain(holes) {
            self.push_ring(ring.iter().copied());
        }
        self.end_profile();
        self
    }

    /// Groups profiles into visual faces: one id for each profile, equal within a group. Without
    /// them, the builder groups neighbours that meet at under 53°.
    pub fn set_face_ids(&mut self, face_ids: Vec<u16>) -> &mut Self {
        self.face_ids = face_ids;
        self
    }

    /// The points, in metres.
    pub fn points(&self) -> &[[f32; 3]] {
        &self.points
    }

    /// The faces.
    pub fn profiles(&self) -> impl ExactSizeIterator<Item = Profile<'_>> {
        (0..self.profile_ends.len()).map(|index| self.profile(index))
    }

    /// One id for each profile, or none at all.
    pub fn face_ids(&self) -> &[u16] {
        &self.face_ids
    }

    /// Triangulates the faces, with normals that are smooth up to the crease angle of 22.5°.
    pub fn mesh(&self) -> Mesh {
        shading::mesh(self, &mut Triangulator::default())
    }

    #[inline]
    pub(crate) fn profile(&self, index: usize) -> Profile<'_> {
        let end_before = |ends: &[u32], index: usize| index.checked_sub(1).map_or(0, |i| ends[i]);
        let first_ring = end_before(&self.profile_ends, index) as usize;
        let ring_ends = &self.ring_ends[first_ring..self.profile_ends[index] as usize];
        let start = end_before(&self.ring_ends, first_ring);
        let corners = &self.corners[start as usize..ring_ends[ring_ends.len() - 1] as usize];
        Profile { corners, start, ring_ends }
    }

    pub(crate) fn reserve(&mut self, profiles: usize) {
        self.corners.reserve(profiles * 3);
        self.ring_ends.reserve(profiles);
        self.profile_ends.reserve(profiles);
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.points.shrink_to_fit();
        for list in [&mut self.corners, &mut self.ring_ends, &mut self.profile_ends] {
            list.shrink_to_fit();
        }
    }

    pub(super) fn clear_profiles(&mut self) {
        self.corners.clear();
        self.ring_ends.clear();
        self.profile_ends.clear();
    }

    /// Adds the outline of a new profile, or a hole of the unfinished one.
    #[inline]
    pub(crate) fn push_ring(&mut self, indices: impl Iterator<Item = u32>) {
        self.corners.extend(indices);
        self.ring_ends.push(self.corners.len() as u32);
    }

    #[inline]
    pub(crate) fn end_profile(&mut self) {
        self.profile_ends.push(self.ring_ends.len() as u32);
    }

    /// The positions of the profiles that are damaged.
    pub(crate) fn damaged_profiles(&self) -> impl Iterator<Item = usize> {
        // Most shells are sound as a whole, which loops without an early exit find soonest.
        let is_finite = self.points.as_flattened().iter().fold(true, |is, x| is & x.is_finite());
        let highest = self.corners.iter().fold(0, |highest, &index| index.max(highest));
        let is_sound = is_finite && (highest as usize) < self.points.len();
        let is_damaged = move |&index: &usize| match self.profile(index) {
            profile if is_sound => profile.corners.len() > MAX_CORNERS,
            profile => profile.is_damaged(&self.points),
        };
        let suspects =
            if is_sound && self.corners.len() <= MAX_CORNERS { 0 } else { self.profile_ends.len() };
        (0..suspects).filter(is_damaged)
    }

    /// The most triangles that meshing can give.
    pub(crate) fn max_triangles(&self) -> u64 {
        let (rings, profiles) = (self.ring_ends.len(), self.profile_ends.len());
        (self.corners.len() + 2 * rings).saturating_sub(4 * profiles) as u64
    }

    /// The box around the finite points that faces use.
    pub(crate) fn bounds(&self) -> Bounds {
        let mut is_used = vec![false; self.points.len()];
        for &index in &self.corners {
            is_used.get_mut(index as usize).into_iter().for_each(|is_used| *is_used = true);
        }
        let used = self.points.iter().zip(is_used).filter(|&(_, is_used)| is_used);
        let finite = used.map(|(&point, _)| Vec3::from(point)).filter(|point| point.is_finite());
        finite.fold(Bounds::EMPTY, |bounds, point| bounds.with_ball(point, 0.0))
    }
}
