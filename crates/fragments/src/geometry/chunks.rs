//! Shells in the form that That Open's library draws correctly.
//!
//! The library meshes a shell in chunks of 65,536 vertices. It opens a new chunk when one more
//! profile like the last would not fit, and fails if no profile follows. It does not notice a
//! larger profile overflowing the chunk.

use std::ops::Range;

use hashbrown::HashMap;

use super::polygon::{self, Triangulator};
use crate::{Profile, Shell};

const CHUNK: usize = 1 << 16;
/// A hole names its profile in 16 bits, even in a big shell.
const PROFILES_WITH_HOLES: usize = 1 << 16;

/// How many of `profiles` the library can draw as one shell, counted from the first.
fn drawable_prefix<'a>(profiles: impl Iterator<Item = Profile<'a>>) -> usize {
    let (mut used, mut drawable) = (0, 0);
    for (index, profile) in profiles.enumerate() {
        used += profile.corners.len();
        if used > CHUNK || (index >= PROFILES_WITH_HOLES && profile.holes().len() > 0) {
            break;
        } else if used + profile.outline().len() > CHUNK {
            used = 0;
        } else {
            drawable = index + 1;
        }
    }
    drawable
}

impl Shell {
    pub(crate) fn fits_chunks(&self) -> bool {
        drawable_prefix(self.profiles()) == self.profiles().len()
    }

    pub(crate) fn overfilled_quads(&self) -> usize {
        let sound = self.profiles().filter(|profile| !profile.is_damaged(&self.points));
        sound.filter(|&profile| polygon::is_overfilled_quad(profile, &self.points)).count()
    }

    /// The same surface as shells that the library loads and draws. Damaged profiles are left out.
    pub(crate) fn into_drawable(self) -> Vec<Shell> {
        let mut shell = self.with_drawable_profiles();
        shell.find_faces();
        let count = shell.profiles().len();
        let mut pieces = Vec::new();
        if shell.fits_chunks() {
            pieces.push(shell);
        } else {
            let mut start = 0;
            while start < count {
                let end = start + drawable_prefix((start..count).map(|i| shell.profile(i))).max(1);
                pieces.push(shell.piece(start..end));
                start = end;
            }
        }
        pieces.retain(|piece| piece.bounds().is_loadable());
        pieces
    }

    fn with_drawable_profiles(self) -> Shell {
        let points = &self.points;
        let is_void = |p: Profile<'_>| p.outline().len() < 3 || p.is_damaged(points);
        let needs_cutting =
            |p: Profile<'_>| 2 * p.corners.len() > CHUNK || polygon::is_overfilled_quad(p, points);
        let has_void_ring =
            |p: Profile<'_>| p.outline().len() < 3 || p.holes().any(|hole| hole.len() < 3);
        if self.damaged_profiles().next().is_none()
            && !self.profiles().any(|p| has_void_ring(p) || needs_cutting(p))
        {
            return self;
        }
        let mut mended = Shell::default();
        let mut triangulator = Triangulator::default();
        for (index, profile) in self.profiles().enumerate().filter(|&(_, p)| !is_void(p)) {
            if needs_cutting(profile) {
                let facing = polygon::area_vector(profile.outline(), points);
                for triangle in triangulator.triangulate(profile, points, facing) {
                    mended.add_profile(&triangle.map(|corner| profile.corners[corner as usize]));
                }
            } else {
                mended.copy_profile(profile, |point| point);
            }
            if let Some(&face) = self.face_ids.get(index) {
                let count = mended.profiles().len();
                mended.face_ids.resize(count, face);
            }
        }
        mended.points = self.points;
        mended
    }

    /// A run of profiles with only the points that they use.
    fn piece(&self, profiles: Range<usize>) -> Shell {
        let mut piece = Shell::default();
        let mut points = Vec::new();
        let mut renumbered = HashMap::new();
        for index in profiles.clone() {
            piece.copy_profile(self.profile(index), |point| {
                *renumbered.entry(point).or_insert_with(|| {
                    points.push(self.points[point as usize]);
                    points.len() as u32 - 1
                })
            });
        }
        piece.points = points;
        piece.face_ids = self.face_ids.get(profiles).unwrap_or_default().to_vec();
        piece
    }

    pub(super) fn copy_profile(
        &mut self,
        profile: Profile<'_>,
        mut renumber: impl FnMut(u32) -> u32,
    ) {
        let holes = profile.holes().filter(|hole| hole.len() >= 3);
        for ring in std::iter::once(profile.outline()).chain(holes) {
            self.push_ring(ring.iter().map(|&point| renumber(point)));
        }
        self.end_profile();
    }
}
