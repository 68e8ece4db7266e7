//! Moving one operand so slightly that only coincidences change.
//!
//! Where faces of the two lie in one plane, the way matters: solids that touch must come to overlap
//! in a union, and a flush cutter must come to stand out. Otherwise a film would be left.

use glam::{DAffine3, DMat3, DVec3};

use super::faces::mixed;
use super::{Operation, Polyhedron};
use crate::bounds::Bounds;
use crate::surface::across;

/// A nudge as a share of the coordinates: 2⁻³⁶, or 65,536 times their rounding.
pub(super) const NUDGE: f64 = 1.0 / (1u64 << 36) as f64;
/// Faces within this many nudges of each other were meant to coincide.
const FLUSH: f64 = 128.0;
/// No point is moved by more nudges than this.
pub(super) const FURTHEST: f64 = 16.0 * FLUSH;
/// Normals whose product is nearer to one than this may be those of flush faces.
const PARALLEL: f64 = 1e-9;
const MOST_SWEEPS: usize = 48;

/// A corner at which a face of the second operand lies in one of the first.
struct Contact {
    point: DVec3,
    /// Of the second operand's face.
    normal: DVec3,
    /// How far that face stands out from the other, along its normal.
    lead: f64,
    /// Whether the wrong way would leave a film.
    is_binding: bool,
}

/// What decides how the second operand of a boolean may be moved.
pub(super) struct Nudger<'a> {
    solid: &'a Polyhedron,
    contacts: Vec<Contact>,
    /// One if its faces should move outward, and minus one if inward.
    way: f64,
    step: f64,
}

impl<'a> Nudger<'a> {
    pub(super) fn new(
        [first, second]: [&'a Polyhedron; 2],
        pairs: &[[u32; 2]],
        operation: Operation,
        step: f64,
    ) -> Self {
        let (mut contacts, flush) = (Vec::new(), FLUSH * step);
        for &[own, other] in pairs {
            let (fixed, moved) = (&first.faces[own as usize], &second.faces[other as usize]);
            let agreement = fixed.normal.dot(moved.normal);
            if agreement.abs() < 1.0 - PARALLEL {
                continue;
            }
            let shared = fixed.bounds.grown(flush).intersection(moved.bounds).size();
            let has_area = shared.cmpgt(DVec3::splat(4.0 * flush)).bitmask().count_ones() > 1;
            let is_binding = has_area && (agreement > 0.0) == (operation == Operation::Subtraction);
            let (solid, smaller, larger, sign) =
                match moved.bounds.diagonal() <= fixed.bounds.diagonal() {
                    true => (second, moved, fixed, agreement.signum()),
                    false => (first, fixed, moved, -1.0),
                };
            let corners = solid.edges_of(smaller).iter().map(|edge| solid.point(edge[0]));
            if corners.clone().all(|corner| larger.height_of(corner).abs() <= flush) {
                contacts.extend(corners.map(|point| {
                    let lead = sign * larger.height_of(point);
                    Contact { point, normal: moved.normal, lead, is_binding }
                }));
            }
        }
        let grows = match operation {
            Operation::Union => true,
            Operation::Intersection => false,
            Operation::Subtraction => contacts.iter().any(|contact| contact.is_binding),
        };
        Self { solid: second, contacts, way: if grows { 1.0 } else { -1.0 }, step }
    }

    /// A motion that differs with `seed`. `None` if no stretch and shift avoids every film.
    pub(super) fn motion(&self, seed: u32) -> Option<DAffine3> {
        let random = |index| (mixed(seed, index) >> 11) as f64 / (1u64 << 53) as f64;
        let shift = (DVec3::new(random(0), random(1), random(2)) - 0.5) * self.step;
        let growth = self.way * (2.0 + random(3)) * self.step;
        if self.contacts.is_empty() {
            let bounds = self.solid.bounds;
            let stretch = DMat3::IDENTITY * (2.0 * growth / bounds.size().max_element());
            return Some(about(bounds.center(), stretch, shift));
        }
        let all: Vec<&Contact> = self.contacts.iter().collect();
        self.fitted(&all, shift, growth).or_else(|| {
            let binding: Vec<_> = all.into_iter().filter(|contact| contact.is_binding).collect();
            self.fitted(&binding, shift, growth)
        })
    }

    /// Corrects a shift and a stretch along three axes for one contact after another, until all
    /// have moved the right way.
    fn fitted(&self, contacts: &[&Contact], mut shift: DVec3, growth: f64) -> Option<DAffine3> {
        let z = contacts.first().map_or(DVec3::Z, |contact| contact.normal);
        let mut sideways = contacts.iter().map(|contact| contact.normal.cross(z));
        let y = sideways.find(|y| y.length_squared() > 0.01).map_or(across(z)[0], DVec3::normalize);
        let axes = DMat3::from_cols(y.cross(z), y, z);
        let local = |point: DVec3| axes.transpose() * point;
        let extent = Bounds::around(self.solid.points.iter().map(|&point| local(point)));
        let (center, half) = (extent.center(), extent.size() / 2.0);
        let mut growth = DVec3::splat(growth);
        for _ in 0..MOST_SWEEPS {
            let mut is_settled = true;
            for contact in contacts {
                let by_shift = self.way * local(contact.normal);
                let by_growth = by_shift * (local(contact.point) - center) / half;
                let lead = self.way * contact.lead + by_shift.dot(shift) + by_growth.dot(growth);
                if lead < self.step / 2.0 {
                    // Overshooting by a share of the fault keeps the result as random as the start.
                    let share = (self.step - 1.7 * lead) / (1.0 + by_growth.length_squared());
                    shift += by_shift * share;
                    growth += by_growth * share;
                    is_settled = false;
                }
            }
            if is_settled {
                let stretch = axes * DMat3::from_diagonal(growth / half) * axes.transpose();
                let is_slight = shift.length() + growth.length() < FURTHEST * self.step
                    && (growth / half).abs().cmplt(DVec3::splat(1e-3)).all();
                return is_slight.then(|| about(axes * center, stretch, axes * shift));
            }
        }
        None
    }
}

/// Moves each point by `shift`, and by `stretch` times its offset from `center`.
fn about(center: DVec3, stretch: DMat3, shift: DVec3) -> DAffine3 {
    DAffine3::from_mat3_translation(DMat3::IDENTITY + stretch, shift - stretch * center)
}
