//! Writing OBJ.

use std::io::Write;

use scene_core::{Budget, Content, Context, Report, Scene, Topology};

use super::object::{Corner, Object};
use super::write_materials::Library;
use super::{FORMAT, USUAL_FRAME};
use crate::frame::Frame;
use crate::names::{self, Names};
use crate::parts::{self, Part, Shape};
use crate::{Error, Result, Save, WriteOptions, codes};

/// About what a corner takes while its object is indexed.
const CORNER_BYTES: u64 = 40;
/// Text is handed on in pieces of about this size.
const BUFFER_BYTES: usize = 1 << 16;
/// What the file holds without a material library.
const HELD_ALONE: [Content; 5] =
    [Content::Names, Content::Lines, Content::Points, Content::Normals, Content::VertexColors];

/// Writes a scene as one file alone, with an object for each node, and so without materials.
///
/// # Errors
/// If the scene is invalid or passes a limit, the writer fails, or the work
/// is cancelled.
pub fn write(
    scene: &Scene,
    mut out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let (mut writer, parts) = Writer::new(scene, options, context)?;
    parts::report_losses(scene, &HELD_ALONE, &mut context.report);
    writer.file(&parts, &mut out, context)
}

/// An OBJ file whose material library and textures have been saved, and that is still to be written.
///
/// ```
/// # use scene_core::{Context, Scene};
/// # let (scene, folder) = (Scene::new(), tempfile::tempdir()?);
/// let mut save = |name: &str, bytes: &[u8]| {
///     std::fs::write(folder.path().join(name), bytes).map(|()| name.to_owned())
/// };
/// let (options, context) = (&Default::default(), &mut Context::default());
/// let output = scene_mesh::obj::Output::with_files(&scene, "pump", &mut save, options, context)?;
/// output.write_to(std::fs::File::create(folder.path().join("pump.obj"))?, context)?;
/// # Ok::<(), scene_mesh::Error>(())
/// ```
pub struct Output<'scene> {
    writer: Writer<'scene>,
    parts: Vec<Part<'scene>>,
}

impl<'scene> Output<'scene> {
    /// Gives `save` the scene's library and textures, whose names start with `stem`. They belong
    /// beside the file.
    ///
    /// # Errors
    /// As for [`write()`].
    pub fn with_files(
        scene: &'scene Scene,
        stem: &str,
        save: &mut Save<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<Self> {
        let (mut writer, parts) = Writer::new(scene, options, context)?;
        writer.add_library(&parts, stem, save, &mut context.report)?;
        Ok(Self { writer, parts })
    }

    /// Writes the file itself, with an object for each node.
    ///
    /// # Errors
    /// As for [`write()`].
    pub fn write_to(mut self, mut out: impl Write, context: &mut Context) -> Result<()> {
        self.writer.file(&self.parts, &mut out, context)
    }
}

impl std::fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Output").field("objects", &self.parts.len()).finish_non_exhaustive()
    }
}

/// Gives `save` a file for each node that has geometry, and the library and textures that they share.
///
/// The parts keep their places. Each file is named after its node, in a way that is safe on every
/// system and distinct in any letter case.
///
/// # Errors
/// As for [`write()`], or if no node has geometry.
pub fn write_parts(
    scene: &Scene,
    save: &mut Save<'_>,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let (mut writer, parts) = Writer::new(scene, options, context)?;
    if parts.is_empty() {
        return Err(Error::NoParts(FORMAT));
    }
    writer.is_for_slicers = true;
    writer.add_library(&parts, "materials", save, &mut context.report)?;
    let (mut names, mut file) = (Names::default(), Vec::new());
    for part in &parts {
        file.clear();
        writer.file(std::slice::from_ref(part), &mut file, context)?;
        save(&format!("{}.obj", names.claim(part.label)), &file)?;
    }
    Ok(())
}

struct Writer<'scene> {
    scene: &'scene Scene,
    frame: Frame,
    library: Option<Library>,
    /// Whether each edge of a closed part must lie in exactly two triangles.
    is_for_slicers: bool,
    budget: Budget,
    text: Vec<u8>,
}

impl<'scene> Writer<'scene> {
    fn new(
        scene: &'scene Scene,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<(Self, Vec<Part<'scene>>)> {
        let frame = USUAL_FRAME.or_chosen(FORMAT, options.unit, options.up, &mut context.report);
        let parts = parts::collect(scene, frame, |_| true, context)?;
        let budget = Budget::new(&context.limits);
        let text = Vec::new();
        Ok((Self { scene, frame, library: None, is_for_slicers: false, budget, text }, parts))
    }

    fn add_library(
        &mut self,
        parts: &[Part<'_>],
        stem: &str,
        save: &mut Save<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let held = [&HELD_ALONE[..], &[Content::Materials, Content::Textures]].concat();
        parts::report_losses(self.scene, &held, report);
        self.library = Library::save(self.scene, parts, stem, save, report)?;
        Ok(())
    }

    fn file(
        &mut self,
        parts: &[Part<'_>],
        out: &mut dyn Write,
        context: &mut Context,
    ) -> Result<()> {
        writeln!(self.text, "# Written by Sceneport, in {}", self.frame.describe())?;
        if let Some(library) = &self.library {
            writeln!(self.text, "mtllib {}", library.file)?;
        }
        // Many readers take either every vertex to have a colour, or none.
        let has_colors =
            parts.iter().flat_map(|part| &part.shapes).any(|shape| shape.geometry.colors.is_some());
        let mut firsts = [1; 3];
        for (done, part) in (0..).zip(parts) {
            context.monitor.step("writing objects", done, parts.len() as u64)?;
            let corners = part.shapes.iter().map(|shape| shape.geometry.indices.len() as u64);
            let what = "the size of an object with every instance written out";
            context.limits.check_bytes(corners.sum::<u64>() * CORNER_BYTES, what)?;
            let mut object = Object::new(part, self.scene, self.library.is_some());
            if self.is_for_slicers {
                let divided = object.separate_solids(part);
                context.report.record_many(codes::OBJ_EDGES, part.label, divided);
            }
            let name = part.node.name.as_deref().unwrap_or(part.label);
            writeln!(self.text, "o {}", names::on_one_line(name, &mut context.report))?;
            context.report.record_many(codes::VERTEX_DATA, part.label, object.lost_data);
            self.vertices(&object, has_colors, out)?;
            for (shape, corners) in part.shapes.iter().zip(&object.corners) {
                self.elements(shape, corners, firsts, out)?;
            }
            let counts =
                [object.points.keys.len(), object.uvs.keys.len(), object.normals.keys.len()];
            firsts = [0, 1, 2].map(|kind| firsts[kind] + counts[kind] as u64);
        }
        self.hand_on(0, out)?;
        Ok(out.flush()?)
    }

    fn vertices(&mut self, object: &Object, has_colors: bool, out: &mut dyn Write) -> Result<()> {
        for (position, color) in &object.points.keys {
            let [x, y, z] = position.map(f64::from_bits);
            write!(self.text, "v {x} {y} {z}")?;
            if let (true, [red, green, blue]) = (has_colors, color.map(f32::from_bits)) {
                write!(self.text, " {red} {green} {blue}")?;
            }
            self.end_line(out)?;
        }
        for [u, v] in object.uvs.keys.iter().map(|uv| uv.map(f32::from_bits)) {
            write!(self.text, "vt {u} {v}")?;
            self.end_line(out)?;
        }
        for [x, y, z] in object.normals.keys.iter().map(|normal| normal.map(f32::from_bits)) {
            write!(self.text, "vn {x} {y} {z}")?;
            self.end_line(out)?;
        }
        Ok(())
    }

    /// `firsts` are the file's numbers for the object's first position, UV and normal.
    fn elements(
        &mut self,
        shape: &Shape<'_>,
        corners: &[Corner],
        firsts: [u64; 3],
        out: &mut dyn Write,
    ) -> Result<()> {
        if let Some(library) = &self.library {
            writeln!(self.text, "usemtl {}", library.names[&shape.material])?;
        }
        let topology = shape.geometry.topology;
        for element in corners.chunks_exact(topology.corners()) {
            self.text.push(match topology {
                Topology::Triangles => b'f',
                Topology::Lines => b'l',
                Topology::Points => b'p',
            });
            for corner in element {
                let number = |kind: usize, index: u32| firsts[kind] + u64::from(index);
                write!(self.text, " {}", number(0, corner.point))?;
                match (corner.uv, corner.normal) {
                    (None, None) => {}
                    (Some(uv), None) => write!(self.text, "/{}", number(1, uv))?,
                    (None, Some(normal)) => write!(self.text, "//{}", number(2, normal))?,
                    (Some(uv), Some(normal)) => {
                        write!(self.text, "/{}/{}", number(1, uv), number(2, normal))?;
                    }
                }
            }
            self.end_line(out)?;
        }
        Ok(())
    }

    fn end_line(&mut self, out: &mut dyn Write) -> Result<()> {
        self.text.push(b'\n');
        self.hand_on(BUFFER_BYTES, out)
    }

    fn hand_on(&mut self, least: usize, out: &mut dyn Write) -> Result<()> {
        if self.text.len() >= least {
            self.budget.spend_bytes(self.text.len() as u64, "the size of the OBJ")?;
            out.write_all(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }
}
