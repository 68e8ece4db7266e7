//! Face ids, which group a shell's profiles into the faces that a viewer picks and outlines.

use glam::DVec3;
use hashbrown::HashMap;

use super::polygon::area_vector;
use crate::Shell;

/// Neighbours are one face if the cosine between their normals is at least this, about 53°, as in
/// That Open's importer.
const SAME_FACE: f64 = 0.6;

/// Flat patches, joined into faces.
#[derive(Default)]
pub(super) struct Faces {
    normals: Vec<DVec3>,
    /// For each patch an earlier one of its face, or itself.
    leaders: Vec<u32>,
}

impl Faces {
    /// Adds a patch with a normal of unit length or of none, and returns its number.
    pub(super) fn add(&mut self, normal: DVec3) -> u32 {
        let patch = self.leaders.len() as u32;
        self.normals.push(normal);
        self.leaders.push(patch);
        patch
    }

    /// Notes that two patches share an edge.
    #[inline]
    pub(super) fn touch(&mut self, one: u32, other: u32) {
        if self.normals[one as usize].dot(self.normals[other as usize]) >= SAME_FACE {
            let (one, other) = (self.leader(one), self.leader(other));
            self.leaders[one.max(other) as usize] = one.min(other);
        }
    }

    fn leader(&mut self, mut patch: u32) -> u32 {
        while self.leaders[patch as usize] != patch {
            let above = self.leaders[patch as usize];
            self.leaders[patch as usize] = self.leaders[above as usize];
            patch = above;
        }
        patch
    }

    /// Each patch's face id. Past 65,536 faces the ids start again.
    pub(super) fn into_ids(self) -> Vec<u16> {
        let mut ids = Vec::with_capacity(self.leaders.len());
        let mut next: u16 = 0;
        for leader in self.leaders {
            ids.push(ids.get(leader as usize).copied().unwrap_or_else(|| {
                next = next.wrapping_add(1);
                next.wrapping_sub(1)
            }));
        }
        ids
    }
}

impl Shell {
    /// Gives face ids to a shell that has none, and whose profiles are sound.
    pub(super) fn find_faces(&mut self) {
        if !self.face_ids.is_empty() {
            return;
        }
        let mut faces = Faces::default();
        let mut first_users = HashMap::with_capacity(self.corners.len() / 2);
        for profile in self.profiles() {
            let patch = faces.add(area_vector(profile.outline(), &self.points).normalize_or_zero());
            for ring in std::iter::once(profile.outline()).chain(profile.holes()) {
                for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                    faces.touch(
                        patch,
                        *first_users.entry((from.min(to), from.max(to))).or_insert(patch),
                    );
                }
            }
        }
        self.face_ids = faces.into_ids();
    }
}
