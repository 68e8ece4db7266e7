//! Meshing the old solids of untrimmed surfaces.

use brlcad_v5::solids::{Bspline, BsplineSurface};
use glam::DVec2;

use super::curve::within;
use super::face::Grid;
use super::patch::Patch;
use crate::WarningKind;
use crate::bounds::Bounds;
use crate::error::Attempt;
use crate::primitives::{Drawn, Workshop};
use crate::surface::{COINCIDENT, Form, Surface};

impl Workshop<'_> {
    /// Nothing records how the surfaces join. Those that share a side's curve sample it alike, and
    /// welding then joins them.
    pub(crate) fn bspline(&self, bspline: &Bspline) -> Attempt<Drawn> {
        let mut surface = Surface { is_curved: true, ..Surface::default() };
        for stored in &bspline.surfaces {
            self.untrimmed(stored, &mut surface)?;
        }
        Ok(match surface.into_solid(false).0 {
            solid if solid.form.is_closed() => solid.outward(Form::Closed).into(),
            sheet => Drawn::from(Surface { form: Form::Sheet, ..sheet.with_normals_in_front() })
                .remark(WarningKind::Sheet, "its surfaces are open, and enclose no volume"),
        })
    }

    fn untrimmed(&self, stored: &BsplineSurface, surface: &mut Surface) -> Attempt<()> {
        let (patch, [[u0, u1], [v0, v1]]) = Patch::from_bspline(stored)?;
        let corners = [[u0, v0], [u1, v0], [u1, v1], [u0, v1]].map(DVec2::from);
        let grid = Grid::new(&patch, [corners[0], corners[2]], self)?;
        let mut anchors = Vec::new();
        for side in 0..4 {
            let (from, to, direction) = (corners[side], corners[(side + 1) % 4], side % 2);
            let at = |t: f64| if direction == 0 { from.with_x(t) } else { from.with_y(t) };
            let mut points = grid.crossings(from, to);
            if Bounds::around(points.iter().map(|&uv| patch.at(uv))).diagonal() > COINCIDENT {
                let range = [corners[0][direction], corners[2][direction]];
                let breaks = within(patch.breaks(direction, &self.tolerance), range);
                points = self.sample(|t| patch.at(at(t)), &breaks)?.into_iter().map(at).collect();
                if side >= 2 {
                    points.reverse();
                }
            }
            self.reserve(&[points.len()])?;
            for &uv in &points[..points.len() - 1] {
                anchors.push((uv, surface.positions.len() as u32));
                surface.positions.push(patch.at(uv));
            }
        }
        self.face(&patch, &grid, &[anchors], false, surface)
    }
}
