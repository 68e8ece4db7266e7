//! Writing STL.

use std::io::{self, BufWriter, Write};

use scene_core::{Content, Context, Report, Scene, Topology, parallel};

use super::binary::FACET_BYTES;
use super::solid::Solid;
use super::{FORMAT, USUAL_FRAME};
use crate::names::{self, Names};
use crate::parts::{self, Part};
use crate::{Error, Result, Save, WriteOptions, codes};

/// Beyond this many metres from the origin, single precision rounds by over 0.06 mm.
const FARTHEST_SINGLE: f64 = 1024.0;
/// About what a facet takes as text.
const TEXT_FACET_BYTES: usize = 250;
const PARTS_A_BATCH: usize = 1 << 14;
/// Normals count, as the facets have their own.
const HELD: &[Content] = &[Content::Normals];
const HELD_WITH_NAMES: &[Content] = &[Content::Normals, Content::Names];

/// Writes all the triangles of a scene as one file.
///
/// It is binary, unless the options ask for text or the model lies too far out for single
/// precision. A node that is closed has each edge in exactly two triangles.
///
/// # Errors
/// If the scene is invalid or passes a limit, the writer fails, or the work
/// is cancelled.
pub fn write(
    scene: &Scene,
    out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let model = Model::new(scene, options, context)?;
    let held = if model.is_text { HELD_WITH_NAMES } else { HELD };
    parts::report_losses(scene, held, &mut context.report);
    if !model.is_text && model.parts.len() > 1 {
        context.report.record(codes::STL_MERGED, "");
    }
    let mut out = BufWriter::new(out);
    if model.is_text {
        for (part, solid) in model.parts.iter().zip(&model.solids) {
            write_text(part, solid, &mut out, &mut context.report)?;
        }
        if model.parts.is_empty() {
            writeln!(out, "solid\nendsolid")?;
        }
    } else {
        write_binary(&model.solids, &mut out)?;
    }
    Ok(out.flush()?)
}

/// Gives `save` a file for each node that has triangles, as [`write()`] would write it alone.
///
/// The parts keep their places. Each file is named after its node, in a way that is safe on every
/// system and distinct in any letter case.
///
/// # Errors
/// As for [`write()`], or if no node has triangles.
pub fn write_parts(
    scene: &Scene,
    save: &mut Save<'_>,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let model = Model::new(scene, options, context)?;
    if model.parts.is_empty() {
        return Err(Error::NoParts(FORMAT));
    }
    parts::report_losses(scene, HELD_WITH_NAMES, &mut context.report);
    let (mut names, mut file) = (Names::default(), Vec::new());
    for (done, (part, solid)) in (0..).zip(model.parts.iter().zip(&model.solids)) {
        context.monitor.step("writing parts", done, model.parts.len() as u64)?;
        file.clear();
        if model.is_text {
            write_text(part, solid, &mut file, &mut context.report)?;
        } else {
            write_binary(std::slice::from_ref(solid), &mut file)?;
        }
        save(&format!("{}.stl", names.claim(part.label)), &file)?;
    }
    Ok(())
}

struct Model<'scene> {
    parts: Vec<Part<'scene>>,
    solids: Vec<Solid>,
    is_text: bool,
}

impl<'scene> Model<'scene> {
    fn new(scene: &'scene Scene, options: &WriteOptions, context: &mut Context) -> Result<Self> {
        let frame = USUAL_FRAME.or_chosen(FORMAT, options.unit, options.up, &mut context.report);
        let parts =
            parts::collect(scene, frame, |shape| shape.topology == Topology::Triangles, context)?;
        let mut coordinates =
            parts.iter().flat_map(|part| part.bounds.min.into_iter().chain(part.bounds.max));
        let is_far = coordinates.any(|coordinate| coordinate.abs() * frame.unit > FARTHEST_SINGLE);
        if is_far && !options.text {
            context.report.record(codes::STL_FAR, "");
        }
        let is_text = options.text || is_far;
        let facet_bytes = if is_text { TEXT_FACET_BYTES } else { FACET_BYTES };
        let bytes = scene.drawn_elements().saturating_mul(facet_bytes as u64);
        context.limits.check_bytes(bytes, "the size of the STL")?;

        let close = |part: &Part<'_>| {
            context.monitor.step("closing solids", 0, 0).map(|()| Solid::new(part, !is_text))
        };
        let mut solids = Vec::with_capacity(parts.len());
        parallel::stream(&parts, PARTS_A_BATCH, close, |_, solid| solid.map(|it| solids.push(it)))?;
        if parts.iter().flat_map(|part| &part.shapes).any(|shape| shape.geometry.normals.is_some())
        {
            context.report.record(codes::STL_NORMALS, "");
        }
        for (part, solid) in parts.iter().zip(&solids) {
            context.report.record_many(codes::STL_COLLAPSED, part.label, solid.collapsed);
            context.report.record_many(codes::STL_EDGES, part.label, solid.divided);
            context.report.record_many(codes::STL_OPEN, part.label, (!solid.is_closed).into());
            context.report.record_many(codes::STL_SEALED, part.label, solid.is_sealed.into());
            if solid.triangles.is_empty() {
                context.report.record(codes::BAD_ELEMENT, part.label);
            }
        }
        Ok(Self { parts, solids, is_text })
    }
}

fn write_binary(solids: &[Solid], out: &mut impl Write) -> Result<()> {
    let count: usize = solids.iter().map(|solid| solid.triangles.len()).sum();
    if u32::try_from(count).is_err() {
        return Err(io::Error::other("binary STL cannot count 2^32 triangles; write text").into());
    }
    let mut facets = solids
        .iter()
        .flat_map(|solid| solid.triangles.iter().map(|triangle| solid.facet(triangle)));
    let single = |vector: glam::DVec3| stl_io::Vector::new(vector.as_vec3().into());
    // The count goes first, so the writer needs an iterator that knows its length.
    let counted = (0..count).map(|_| {
        let (normal, corners) = facets.next().unwrap_or_default();
        stl_io::Triangle { normal: single(normal), vertices: corners.map(single) }
    });
    Ok(stl_io::write_stl(out, counted)?)
}

fn write_text(
    part: &Part<'_>,
    solid: &Solid,
    out: &mut impl Write,
    report: &mut Report,
) -> io::Result<()> {
    let name = names::on_one_line(part.node.name.as_deref().unwrap_or_default(), report);
    writeln!(out, "solid {name}")?;
    for triangle in &solid.triangles {
        let (normal, corners) = solid.facet(triangle);
        let normal = normal.as_vec3();
        writeln!(
            out,
            "  facet normal {:e} {:e} {:e}\n    outer loop",
            normal.x, normal.y, normal.z
        )?;
        for corner in corners {
            writeln!(out, "      vertex {} {} {}", corner.x, corner.y, corner.z)?;
        }
        writeln!(out, "    endloop\n  endfacet")?;
    }
    writeln!(out, "endsolid {name}")
}
