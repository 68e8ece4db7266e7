//! The alignment tables of 3.0 and 3.1, in the root's slots 12 and 13.

use super::decode;
use super::table::{Slot, Table, slot};
use super::verify::{Verifier, damaged};
use crate::{Alignment, Curve, CurveKind, Generation, Result, Transform};

const ALIGNMENTS: Slot = slot(12);
const GEOMETRIES: Slot = slot(13);
/// Absolute, horizontal and vertical. 3.0 has only the first.
const CURVE_LISTS: [Slot; 3] = [slot(0), slot(1), slot(2)];
const WALLS: u8 = 5;

#[derive(Clone, Copy)]
pub(super) struct Tables<'a> {
    root: Table<'a>,
    geometries: Table<'a>,
    generation: Generation,
}

/// A curve before its points are read.
struct CurveView<'a> {
    class: u8,
    points: &'a [[u8; 12]],
    transform: Transform,
}

pub(super) fn verify(
    verifier: &mut Verifier<'_>,
    root: Table<'_>,
    generation: Generation,
) -> Result<()> {
    if root.has(GEOMETRIES) && root.table(GEOMETRIES).is_none() {
        return Err(damaged("`geometries`"));
    }
    let tables = Tables::new(root, generation);
    verifier.tables((root, ALIGNMENTS), "an alignment", |verifier, alignment| {
        for list in CURVE_LISTS {
            verifier.array::<4>(alignment, list, "an alignment")?;
            for curve in alignment.numbers(list).filter_map(|sample| tables.curve(sample)) {
                verifier.charge(size_of_val(curve.points))?;
            }
        }
        Ok(())
    })
}

impl<'a> Tables<'a> {
    /// For a current file, tables with nothing in them.
    pub(super) fn new(root: Table<'a>, generation: Generation) -> Self {
        let root = if generation < Generation::V3_2 { root } else { Table::default() };
        Self { root, geometries: root.table(GEOMETRIES).unwrap_or_default(), generation }
    }

    pub(super) fn alignments(self) -> impl Iterator<Item = Alignment> + 'a {
        self.root.list(ALIGNMENTS).tables().map(move |alignment| {
            let [absolute, horizontal, vertical] = CURVE_LISTS.map(|list| {
                alignment.numbers(list).filter_map(|sample| self.curve(sample)?.read()).collect()
            });
            Alignment { absolute, horizontal, vertical }
        })
    }

    pub(super) fn missing_curves(self) -> usize {
        let alignments = self.root.list(ALIGNMENTS).tables();
        let samples = alignments.flat_map(|table| CURVE_LISTS.map(|l| table.numbers(l))).flatten();
        samples.filter(|&sample| self.curve(sample).and_then(CurveView::read).is_none()).count()
    }

    pub(super) fn implicit_walls(self) -> usize {
        if self.generation == Generation::V3_1 { self.geometries.list(slot(8)).len() } else { 0 }
    }

    fn curve(self, sample: u32) -> Option<CurveView<'a>> {
        let word = |bytes: &[u8], at: usize| u32::from_le_bytes(bytes.as_chunks().0[at]) as usize;
        let tables = self.geometries;
        let (class, points, transform) = if self.generation == Generation::V3_0 {
            let sample = tables.array::<12>(slot(0)).get(sample as usize)?;
            let lines = tables.list(slot(2)).table(word(sample, 1))?;
            (sample[0], lines.try_array(slot(0))?, tables.array(slot(1)).get(word(sample, 2))?)
        } else {
            let sample = tables.array::<8>(slot(0)).get(sample as usize)?;
            let representation = tables.array::<8>(slot(2)).get(word(sample, 0))?;
            let lines = tables.list(slot(7)).table(word(representation, 0))?;
            let points = lines.try_array::<4>(slot(0))?.as_flattened().as_chunks().0;
            (representation[4], points, tables.array(slot(4)).get(word(sample, 1))?)
        };
        (class != WALLS).then(|| CurveView {
            class,
            points,
            transform: decode::transform(transform),
        })
    }
}

impl CurveView<'_> {
    fn read(self) -> Option<Curve> {
        // Arcs and clothoids have swapped codes since.
        let kind = match self.class {
            2 => CurveKind::Arc,
            3 => CurveKind::Clothoid,
            other => other.into(),
        };
        let place = |point| self.transform.apply(decode::point(point).map(f64::from));
        let points: Vec<_> = self.points.iter().map(place).collect();
        points.as_flattened().iter().all(|x| x.is_finite()).then(|| Curve::new(kind, points))
    }
}
