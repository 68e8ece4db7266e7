//! Which vertices make a geometry's triangles, lines or points.

use super::geometry::Decoding;
use crate::diagnostics::Rule;
use crate::geometry::is_finite;
use crate::schema::Mode;
use crate::{Violation, WarningKind};

/// A list of elements over some of an accessor's vertices.
pub(super) struct Elements {
    corners: usize,
    /// Without them, the vertices are taken in order.
    indices: Option<Vec<u32>>,
    /// The accessor's vertices that the indices count, in rising order. Without them, all.
    picks: Option<Vec<u32>>,
}

impl Elements {
    /// `indices` come with the one that restarts a strip.
    pub(super) fn new(
        decoding: &mut Decoding<'_>,
        mode: Mode,
        indices: Option<(Vec<u32>, u32)>,
        vertices: usize,
    ) -> Result<Self, Violation> {
        let (source, corners) = (decoding.source, mode.topology().corners());
        let is_beyond = |index: &u32| *index as usize >= vertices;
        let mut is_partial = indices.as_ref().is_some_and(|(indices, _)| indices.len() < vertices);
        let mut indices = match indices {
            None if mode.is_list() => None,
            None => Some(unrolled(mode, &Vec::from_iter(0..vertices as u32))),
            Some((indices, _)) if mode.is_list() => Some(indices),
            Some((indices, restart)) => {
                let runs = indices.split(|index| *index == restart && is_beyond(index));
                Some(runs.flat_map(|run| unrolled(mode, run)).collect())
            }
        };
        let count = indices.as_ref().map_or(vertices, Vec::len);
        if decoding.warnings.is_some() && !count.is_multiple_of(corners) {
            let message = format!("{count} corners do not make whole elements");
            decoding.tolerate(WarningKind::Repaired, source.broken(Rule::EMPTY, message))?;
            indices
                .get_or_insert_with(|| (0..vertices as u32).collect())
                .truncate(count - count % corners);
        }
        let mut elements = Self { corners, indices, picks: None };
        if let Some(highest) = elements.indices.iter().flatten().copied().max().filter(is_beyond) {
            let message = format!("index {highest} is beyond the {vertices} vertices");
            let flaw = source.broken(Rule::INDEX, message);
            decoding.tolerate(WarningKind::Dropped, flaw.clone())?;
            elements.retain(|index| !is_beyond(&index)).ok_or(flaw)?;
            is_partial = true;
        }
        if is_partial {
            elements.renumber();
        }
        Ok(elements)
    }

    pub(super) fn picks(&self) -> Option<&[u32]> {
        self.picks.as_deref()
    }

    pub(super) fn into_indices(self) -> Option<Vec<u32>> {
        self.indices
    }

    /// Leaves out the vertices whose position is not finite, and the elements that use them.
    /// Returns whether there were any.
    pub(super) fn drop_unplaced(
        &mut self,
        decoding: &mut Decoding<'_>,
        positions: &[[f32; 3]],
    ) -> Result<bool, Violation> {
        if is_finite(positions.as_flattened()) {
            return Ok(false);
        }
        let flaw = decoding.source.broken(Rule::VALUES, "a position is not finite");
        self.indices.get_or_insert_with(|| (0..positions.len() as u32).collect());
        let lost =
            self.retain(|index| is_finite(&positions[index as usize])).ok_or(flaw.clone())?;
        decoding
            .tolerate(if lost > 0 { WarningKind::Dropped } else { WarningKind::Repaired }, flaw)?;
        self.renumber();
        Ok(true)
    }

    /// Keeps the elements whose corners are all sound. Returns how many corners went, unless all did.
    fn retain(&mut self, is_sound: impl Fn(u32) -> bool) -> Option<usize> {
        let indices = self.indices.as_mut()?;
        let count = indices.len();
        let kept = indices
            .chunks_exact(self.corners)
            .filter(|element| element.iter().all(|&index| is_sound(index)));
        *indices = kept.flatten().copied().collect();
        (!indices.is_empty()).then(|| count - indices.len())
    }

    /// Makes the indices count only the vertices that they use.
    fn renumber(&mut self) {
        let Some(indices) = &mut self.indices else { return };
        let mut used = indices.clone();
        used.sort_unstable();
        used.dedup();
        for index in indices {
            *index = used.partition_point(|vertex| vertex < index) as u32;
        }
        if let Some(picks) = &self.picks {
            used.iter_mut().for_each(|vertex| *vertex = picks[*vertex as usize]);
        }
        self.picks = Some(used);
    }
}

/// The list that a loop, strip or fan stands for.
fn unrolled(mode: Mode, run: &[u32]) -> Vec<u32> {
    let segments = run.windows(2).flatten().copied();
    match mode {
        Mode::LineLoop if run.len() > 1 => segments.chain([run[run.len() - 1], run[0]]).collect(),
        Mode::LineLoop | Mode::LineStrip => segments.collect(),
        Mode::TriangleStrip => {
            let wound = |(at, corners): (usize, &[u32])| {
                [corners[0], corners[1 + at % 2], corners[2 - at % 2]]
            };
            run.windows(3).enumerate().flat_map(wound).collect()
        }
        Mode::TriangleFan => {
            run.windows(3).flat_map(|corners| [corners[1], corners[2], run[0]]).collect()
        }
        Mode::Points | Mode::Lines | Mode::Triangles => run.to_vec(),
    }
}
