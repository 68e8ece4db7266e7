//! A mesh for each kind of primitive.

mod grid;
mod implicit;
mod pipe;
mod polyhedra;
mod quadrics;
mod sketch;

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering};

use brlcad_v5::solids::{Pnts, Sketch};
use brlcad_v5::{BString, Body, Database, Object, Resolver};
use glam::{DAffine3, DVec3};

pub(crate) use polyhedra::{fill_polygon, solid};

use crate::bounds::Bounds;
use crate::error::{Attempt, Failure, enforce};
use crate::surface::Surface;
use crate::{Options, Points, Tolerance, WarningKind};

/// What a primitive draws.
#[derive(Debug, Default)]
pub(crate) struct Drawn {
    /// Their union is the primitive.
    pub(crate) surfaces: Vec<Surface>,
    pub(crate) lines: Vec<[DVec3; 2]>,
    pub(crate) points: Points,
    pub(crate) remarks: Vec<(WarningKind, String)>,
}

impl From<Surface> for Drawn {
    fn from(surface: Surface) -> Self {
        vec![surface].into()
    }
}

impl From<Vec<Surface>> for Drawn {
    fn from(surfaces: Vec<Surface>) -> Self {
        Self { surfaces, ..Self::default() }
    }
}

impl Drawn {
    pub(crate) fn remark(mut self, kind: WarningKind, message: &str) -> Self {
        self.remarks.push((kind, message.into()));
        self
    }

    pub(crate) fn transformed(mut self, affine: &DAffine3) -> Self {
        self.surfaces =
            self.surfaces.into_iter().map(|surface| surface.transformed(affine)).collect();
        self.lines.as_flattened_mut().iter_mut().for_each(|p| *p = affine.transform_point3(*p));
        for point in &mut self.points.positions {
            *point = affine.transform_point3((*point).into()).into();
        }
        self
    }

    /// The box around the lines and points.
    pub(crate) fn mark_bounds(&self) -> Bounds {
        let points = self.points.positions.iter().map(|&point| point.into());
        Bounds::around(self.lines.as_flattened().iter().copied().chain(points))
    }
}

/// What meshing a primitive may draw on.
pub(crate) struct Workshop<'a> {
    pub(crate) database: &'a Database<'a>,
    pub(crate) object: Object<'a>,
    pub(crate) files: &'a dyn Resolver,
    pub(crate) options: &'a Options,
    pub(crate) tolerance: Tolerance,
    /// The triangles that all primitives have reserved so far.
    pub(crate) reserved: &'a AtomicU64,
}

impl Workshop<'_> {
    /// Counts the product of `factors` against the triangle limit, before any is made.
    pub(crate) fn reserve(&self, factors: &[usize]) -> Attempt<()> {
        /// Indices are 32 bits wide, and the kernel's are signed.
        const MOST_IN_ONE: u64 = 1 << 28;
        let count = factors.iter().fold(1u64, |count, &factor| count.saturating_mul(factor as u64));
        let total =
            self.reserved.fetch_add(count.min(1 << 40), Ordering::Relaxed).saturating_add(count);
        let limit = ("max_triangles", self.database.limits().max_triangles);
        enforce(total, limit, "the number of triangles in the primitives at this tolerance")?;
        if count > MOST_IN_ONE {
            Err("it needs more triangles than one mesh can hold".into())
        } else {
            Ok(())
        }
    }

    /// Meshes a body that has no [flaw](Body::flaw).
    pub(crate) fn draw(&self, body: Body) -> Attempt<Drawn> {
        // One large body can be meshed anew under each of many matrices.
        self.reserve(&[self.object.body_bytes().len() / 64])?;
        let surface = match body {
            Body::Ell(ell) | Body::Sph(ell) => self.ell(&ell),
            Body::Tgc(tgc) | Body::Rec(tgc) => self.tgc(&tgc),
            Body::Tor(tor) => self.tor(&tor),
            Body::Eto(eto) => self.eto(&eto),
            Body::Part(part) => self.part(&part),
            Body::Rpc(s) => self.arch([s.base, s.height, s.breadth], s.half_width, None),
            Body::Rhc(s) => {
                self.arch([s.base, s.height, s.breadth], s.half_width, Some(s.apex_distance))
            }
            Body::Epa(s) => self.dome([s.base, s.height, s.major_direction], s.radii, None),
            Body::Ehy(s) => {
                self.dome([s.base, s.height, s.major_direction], s.radii, Some(s.apex_distance))
            }
            Body::Hyp(hyp) => self.hyp(&hyp),
            Body::Cline(cline) => self.cline(&cline),
            Body::Pipe(pipe) => self.pipe(&pipe),
            Body::Superell(superell) => self.superell(&superell),
            Body::Hrt(heart) => self.heart(&heart),
            Body::Metaball(metaball) => self.metaball(&metaball),
            Body::Arb8(arb) => return polyhedra::arb8(&arb),
            Body::Arbn(arbn) => polyhedra::convex(&arbn, &[]),
            Body::Extrude(extrude) => self.extrude(&extrude, &self.sketch(&extrude.sketch)?),
            Body::Revolve(revolve) => {
                return self.revolve(&revolve, &self.sketch(&revolve.sketch)?);
            }
            Body::Dsp(ref dsp) => self.dsp(dsp, &self.samples(&body)?),
            Body::Ebm(ref ebm) => self.ebm(ebm, &self.samples(&body)?),
            Body::Vol(ref vol) => self.vol(vol, &self.samples(&body)?),
            Body::Ars(ars) => return Ok(polyhedra::ars(&ars)),
            Body::Bot(bot) => return Ok(polyhedra::bot(bot)),
            Body::Nmg(nmg) if nmg.has_splines() => return self.curved_nmg(&nmg),
            Body::Nmg(nmg) => return polyhedra::nmg(&nmg),
            Body::Brep(brep) => return self.brep(&brep),
            Body::Bspline(bspline) => return self.bspline(&bspline),
            Body::Sketch(sketch) => return self.sketch_lines(&sketch),
            Body::Pnts(cloud) => return Ok(points(cloud)),
            _ => Err(Failure::Part(format!("this {} cannot be decoded", self.object.kind()))),
        };
        surface.map(Drawn::from)
    }

    /// A grid's samples. They count a little against the limit, which bounds all data that is read.
    fn samples(&self, body: &Body) -> Attempt<Cow<'_, [u8]>> {
        let samples = self.database.samples(body, self.files)?;
        self.reserve(&[samples.len() / 16]).map(|()| samples)
    }

    fn sketch(&self, name: &BString) -> Attempt<Sketch> {
        let body = self.database.get(name).map(|object| object.body()).transpose()?;
        match (body.as_ref().and_then(Body::flaw), body) {
            (None, Some(Body::Sketch(sketch))) => Ok(sketch),
            (Some(flaw), _) => {
                Err(Failure::Part(format!("its sketch {name:?} is invalid: {flaw}")))
            }
            _ => Err(Failure::Part(format!("no sketch is named {name:?}"))),
        }
    }
}

fn points(cloud: Pnts) -> Drawn {
    let unit = |part: f64| if part >= 0.0 { part.min(1.0) as f32 } else { 0.0 };
    let colors = cloud.colors.iter().map(|color| color.map(unit)).collect();
    Drawn { points: Points { positions: cloud.positions, colors }, ..Drawn::default() }
}

/// The frame with these axes at `origin`.
fn frame(axes: [impl Into<DVec3>; 3], origin: impl Into<DVec3>) -> DAffine3 {
    let [x, y, z] = axes.map(Into::into);
    DAffine3::from_cols(x, y, z, origin.into())
}
