//! Booleans on lists of parts, which leave as little to work out as they can.

use std::sync::Arc;

use glam::DAffine3;

use super::evaluate::Evaluator;
use super::part::{Part, Parts, Piece, Source, enclosing};
use super::separation::{are_apart, are_apart_among, encloses};
use super::solid::Solid;
use crate::box_tree::BoxTree;
use crate::error::Attempt;
use crate::polyhedron::Operation;
use crate::sets::Sets;
use crate::surface::Form;
use crate::{Result, WarningKind, parallel};

/// More cutters than this are united first, so that the part is cut only once.
const MANY_CUTTERS: usize = 48;
/// A union of no more parts than this is halved whatever their sizes.
const FEW_PARTS: usize = 16;
/// Work on fewer triangles is not worth handing to another thread.
const WORTH_SHARING: usize = 4000;

/// Parts touch if they are nearer than this share of their coordinates, which covers any nudge.
const TOUCHING: f64 = 1e-9;

/// Negative, so that parts which touch are joined.
fn touching(a: &Part, b: &Part) -> f64 {
    -TOUCHING * a.bounds.reach().max(b.bounds.reach())
}

fn triangle_count(parts: &[Part]) -> usize {
    parts.iter().map(Part::triangle_count).sum()
}

/// The places of those parts that can cut.
fn index(parts: &[Part]) -> BoxTree {
    let solids = parts.iter().enumerate().filter(|(_, part)| part.form() != Form::Sheet);
    BoxTree::new(solids.map(|(number, part)| (number, part.bounds)))
}

impl Evaluator<'_> {
    /// Those of `others` that may reach into `part` by more than noise.
    fn reaching<'p>(
        &self,
        part: &Part,
        others: &'p [Part],
        index: &BoxTree,
    ) -> Result<Vec<&'p Part>> {
        let near = index.meeting(&part.bounds);
        self.spend(near.len() / 8)?;
        let reaches = |other: &&Part| {
            !are_apart_among(near.len(), part, other, part.noise().min(other.noise()))
        };
        Ok(near.iter().map(|&number| &others[number]).filter(reaches).collect())
    }

    /// Works out a union, so that no two of its parts overlap.
    pub(super) fn merge(&self, mut union: Parts) -> Attempt<Parts> {
        if std::mem::take(&mut union.may_overlap) {
            let (sheets, solids) =
                union.parts.into_iter().partition(|part| part.form() == Form::Sheet);
            union.parts = self.merge_halves(unite_coaxial(solids))?;
            union.parts.extend::<Vec<_>>(sheets);
        }
        Ok(union)
    }

    /// Splitting by position keeps each boolean between neighbours of about the same size.
    fn merge_halves(&self, mut parts: Vec<Part>) -> Attempt<Vec<Part>> {
        if parts.len() < 2 {
            return Ok(parts);
        }
        // A part that dwarfs the others is joined to them all at once, and not at every level.
        let total = triangle_count(&parts);
        let is_dominant = |part: &Part| 4 * part.triangle_count() > total.max(WORTH_SHARING);
        if let Some(dominant) =
            parts.iter().position(is_dominant).filter(|_| parts.len() > FEW_PARTS)
        {
            let dominant = vec![parts.remove(dominant)];
            return self.join(dominant, self.merge_halves(parts)?);
        }
        let axis = crate::bounds::Bounds::around(parts.iter().map(|p| p.bounds.center()))
            .size()
            .max_position();
        parts.sort_by(|a, b| a.bounds.center()[axis].total_cmp(&b.bounds.center()[axis]));
        let is_large = total > WORTH_SHARING;
        let upper = parts.split_off(parts.len() / 2);
        let (lower, upper) =
            parallel::join_if(is_large, || self.merge_halves(parts), || self.merge_halves(upper));
        self.join(lower?, upper?)
    }

    /// Unites two lists, in each of which no parts overlap.
    fn join(&self, mut parts: Vec<Part>, upper: Vec<Part>) -> Attempt<Vec<Part>> {
        let (below, above) = (enclosing(&parts), enclosing(&upper));
        let (split, margin) = (parts.len(), TOUCHING * below.union(above).reach());
        parts.extend(upper);
        let boxes = parts.iter().map(|part| part.bounds.grown(margin)).enumerate().skip(split);
        let index = BoxTree::new(boxes.filter(|(_, bounds)| bounds.overlaps(&below)));
        let mut pairs = Vec::new();
        for (a, part) in parts[..split].iter().enumerate() {
            let known = pairs.len();
            index.search(&part.bounds, |b| pairs.push([a as u32, b as u32]));
            self.spend(1 + (pairs.len() - known) / 4)?;
        }
        let (mut sets, mut is_any_joined) = (Sets::new(parts.len()), false);
        for &[first, second] in &pairs {
            let (a, b) = (&parts[first as usize], &parts[second as usize]);
            if sets.leader(first) != sets.leader(second)
                && !are_apart_among(pairs.len(), a, b, touching(a, b))
            {
                sets.join(first, second);
                is_any_joined = true;
            }
        }
        if !is_any_joined {
            return Ok(parts);
        }
        let mut clusters: Vec<[Vec<Part>; 2]> = vec![Default::default(); parts.len()];
        for (index, part) in parts.into_iter().enumerate() {
            clusters[sets.leader(index as u32) as usize][usize::from(index >= split)].push(part);
        }
        let mut joined = Vec::new();
        for [lower, upper] in clusters {
            let is_alone = lower.is_empty() || upper.is_empty();
            match if is_alone { None } else { self.boolean(&lower, &upper, Operation::Union)? } {
                Some(solid) => joined.extend(Part::cut(solid)),
                None => joined.extend(lower.into_iter().chain(upper)),
            }
        }
        Ok(joined)
    }

    pub(super) fn subtract(&self, base: Parts, cutters: &[Part]) -> Attempt<Parts> {
        let base = self.merge(base)?;
        let index = index(cutters);
        self.each_part(base, |part| {
            let (mut rest, mut others, mut has_shrunk) = (part.clone(), Vec::new(), false);
            for cutter in self.reaching(part, cutters, &index)? {
                match rest.coaxial_boolean(cutter, Operation::Subtraction) {
                    Some(result) if result.triangle_count() == 0 => return Ok(None),
                    Some(result) => (rest, has_shrunk) = (result, true),
                    None => others.push(cutter),
                }
            }
            let count = others.len();
            let cuts = |cutter: &&Part| {
                !has_shrunk
                    || !are_apart_among(count, &rest, cutter, rest.noise().min(cutter.noise()))
            };
            let others = others.into_iter().filter(cuts).map(Part::widened).collect();
            self.subtract_from(rest, others)
        })
    }

    fn subtract_from(&self, mut part: Part, mut cutters: Vec<Part>) -> Attempt<Option<Part>> {
        if cutters.iter().any(|cutter| encloses(cutter, &part)) {
            return Ok(None);
        }
        let is_merged = cutters.len() > MANY_CUTTERS;
        if is_merged {
            cutters = self.merge_halves(cutters)?;
        }
        // Cutters that take much away and add few triangles leave the least for later ones to do.
        let gain = |cutter: &Part| {
            cutter.bounds.intersection(part.bounds).size().element_product()
                / cutter.triangle_count() as f64
        };
        cutters.sort_by(|a, b| gain(b).total_cmp(&gain(a)));
        let mut solid = None;
        while !cutters.is_empty() {
            let mut batch: Vec<Part> = Vec::new();
            cutters.retain(|cutter| {
                let fits = is_merged
                    || batch.iter().all(|other| are_apart(cutter, other, touching(cutter, other)));
                batch.extend(fits.then(|| cutter.clone()));
                !fits
            });
            let base = solid.take().map_or_else(|| self.solid(&part), Ok)?;
            let Some(result) = self.apply(&base, &batch, Operation::Subtraction)? else {
                solid = Some(base);
                continue;
            };
            let Some(result) = Part::cut(result) else { return Ok(None) };
            part = result;
            cutters
                .retain(|cutter| !are_apart(&part, cutter, 2.0 * part.noise().min(cutter.noise())));
        }
        Ok(Some(part))
    }

    pub(super) fn intersect(&self, base: Parts, mut other: Parts) -> Attempt<Parts> {
        let base = self.merge(base)?;
        let window = base.bounds();
        other.parts.retain(|part| part.form() != Form::Sheet && part.bounds.meets(&window));
        let other = self.merge(other)?.parts;
        let index = index(&other);
        self.each_part(base, |part| {
            let near: Vec<Part> =
                self.reaching(part, &other, &index)?.into_iter().cloned().collect();
            if let [only] = &near[..]
                && let Some(result) = part.coaxial_boolean(only, Operation::Intersection)
            {
                return Ok((result.triangle_count() > 0).then_some(result));
            }
            match &near[..] {
                [] => Ok(None),
                [only] if encloses(only, part) => Ok(Some(part.clone())),
                [only] if encloses(part, only) => Ok(Some(only.clone())),
                _ => Ok(self
                    .apply(&*self.solid(part)?, &near, Operation::Intersection)?
                    .and_then(Part::cut)),
            }
        })
    }

    fn each_part(
        &self,
        mut base: Parts,
        work: impl Fn(&Part) -> Attempt<Option<Part>> + Sync,
    ) -> Attempt<Parts> {
        for (address, ..) in &base.marks {
            self.remark(
                *address,
                WarningKind::Approximated,
                "booleans do not cut lines and points",
            );
        }
        let results = match triangle_count(&base.parts) > WORTH_SHARING {
            true => parallel::map(&base.parts, work),
            false => base.parts.iter().map(work).collect(),
        };
        base.parts = results.into_iter().filter_map(Result::transpose).collect::<Attempt<_>>()?;
        Ok(base)
    }

    fn boolean(
        &self,
        left: &[Part],
        right: &[Part],
        operation: Operation,
    ) -> Attempt<Option<Solid>> {
        self.apply(&*self.composed(left)?, right, operation)
    }

    fn apply(&self, left: &Solid, right: &[Part], operation: Operation) -> Attempt<Option<Solid>> {
        left.boolean(&*self.composed(right)?, operation, &|triangles| self.admit(triangles))
    }

    fn admit(&self, triangles: usize) -> Result<()> {
        self.spend(triangles)?;
        self.checkpoint()
    }

    fn composed(&self, parts: &[Part]) -> Attempt<Arc<Solid>> {
        let mut solids = parts.iter().map(|part| self.solid(part)).collect::<Attempt<Vec<_>>>()?;
        if solids.len() == 1 {
            return Ok(solids.swap_remove(0));
        }
        Solid::compose(&solids, &|triangles| self.admit(triangles)).map(Arc::new)
    }

    fn solid(&self, part: &Part) -> Attempt<Arc<Solid>> {
        match &part.piece {
            Piece::Cut(solid) if part.placement == DAffine3::IDENTITY => Ok(solid.clone()),
            Piece::Cut(solid) => Ok(solid.transformed(&part.placement).into()),
            Piece::Whole(source) if source.surface.form.is_closed() => {
                Solid::new(source, &part.placement, self.tag(source)).map(Arc::new)
            }
            Piece::Whole(source) => self.made_solid(source, &part.placement).map(Arc::new),
        }
    }

    /// A solid for a surface that encloses nothing, since a boolean needs one.
    fn made_solid(&self, source: &Source, placement: &DAffine3) -> Attempt<Solid> {
        let remark = |kind, message| source.address.inspect(|at| self.remark(*at, kind, message));
        if source.surface.form == Form::Open {
            remark(WarningKind::Repaired, "its gaps were filled where a boolean needed a solid");
            return Solid::new(
                &Source::new(source.surface.with_gaps_filled(), None),
                placement,
                None,
            );
        }
        remark(
            WarningKind::Approximated,
            "it was given a slight thickness where a boolean cuts it",
        );
        let half = 1e-5 * source.surface.bounds().diagonal();
        let slabs = source.surface.clone().welded().thickened(|_| [half; 2]);
        let slabs = slabs.into_iter().map(|slab| Part::whole(slab, None)).collect();
        Ok(self.composed(&self.merge_halves(slabs)?)?.transformed(placement))
    }
}

/// Unites those parts that turn about the same axis and meet.
fn unite_coaxial(parts: Vec<Part>) -> Vec<Part> {
    let (revolved, mut others): (Vec<_>, Vec<_>) = parts.into_iter().partition(Part::is_revolved);
    let mut united: Vec<Part> = Vec::new();
    for mut part in revolved {
        for index in (united.len().saturating_sub(MANY_CUTTERS)..united.len()).rev() {
            let earlier = &united[index];
            let meets = part.bounds.meets(&earlier.bounds.grown(part.noise()))
                && !are_apart(&part, earlier, -part.noise());
            if let Some(union) =
                meets.then(|| earlier.coaxial_boolean(&part, Operation::Union)).flatten()
            {
                part = union;
                united.remove(index);
            }
        }
        united.push(part);
    }
    others.append(&mut united);
    others
}
