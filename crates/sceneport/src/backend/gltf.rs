//! glTF, in both containers.

use scene_core::{Content, Context, Scene, Selection};
use scene_glb::glb_builder::{self, Document, Writer};

use super::written;
use crate::{
    FileFormat, Format, Info, OpenFile, Profile, ReadOptions, Result, Revision, Setting, Sink,
    Source, Transfer, Treatment, Violation, WriteOptions,
};

adapt!(scene_glb, glb_builder, Gltf);

/// [`Format::Glb`] or [`Format::Gltf`].
pub(super) struct Gltf(pub(super) Format);

fn deliver(file: Writer<'_>, format: Format, sink: &mut Sink<'_>) -> Result<()> {
    if format == Format::Glb {
        return sink.write_main(|out| Ok(file.write_to(out)?));
    } else if !sink.takes_many() || Format::from_path(sink.main_name()).ok() != Some(Format::Gltf) {
        return sink.write_main(|out| Ok(file.write_embedded_gltf_to(out)?));
    }
    let parts = file.split()?;
    let mut buffer_name = format!("{}.bin", sink.stem());
    if parts.buffer_len() > 0 {
        buffer_name = sink.write_companion(&buffer_name, |out| Ok(parts.write_buffer_to(out)?))?;
    }
    sink.write_main(|out| Ok(parts.write_json_to(out, &buffer_name)?))
}

impl FileFormat for Gltf {
    fn profile(&self) -> Profile {
        Profile {
            holds: &[
                Content::Hierarchy,
                Content::Names,
                Content::Guids,
                Content::Categories,
                Content::Properties,
                Content::Relations,
                Content::Instancing,
                Content::Materials,
                Content::Georeference,
                Content::Lines,
                Content::Points,
                Content::Normals,
                Content::VertexColors,
                Content::VertexAttributes,
                Content::Textures,
                Content::Levels,
            ],
            heeds: &[
                Setting::Unit,
                Setting::UpAxis,
                Setting::Files,
                Setting::GpuInstancing,
                Setting::Compression,
                Setting::Web,
            ],
            codes: scene_glb::codes::ALL,
            ..self.0.profile()
        }
    }

    fn recognizes(&self, source: &Source<'_>) -> bool {
        glb_builder::is_gltf(source.bytes())
            && glb_builder::is_glb(source.bytes()) == (self.0 == Format::Glb)
    }

    fn open<'a>(
        &self,
        source: &'a Source<'_>,
        context: &Context,
    ) -> Result<Option<Box<dyn OpenFile + 'a>>> {
        Ok(Some(Box::new(scene_glb::open(source.bytes(), context)?)))
    }

    fn write(
        &self,
        scene: &Scene,
        sink: &mut Sink<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        if options.web {
            #[cfg(feature = "web")]
            return deliver(
                super::web::build(scene, sink, options, context)?.writer(),
                self.0,
                sink,
            );
            #[cfg(not(feature = "web"))]
            return Err(crate::Error::InvalidOption(
                "writing for the web needs the Cargo feature `web`".into(),
            ));
        }
        let mut gltf_options = scene_glb::WriteOptions::default();
        gltf_options.gpu_instancing = options.gpu_instancing;
        #[cfg(feature = "meshopt")]
        {
            gltf_options.compress = options.compress;
        }
        if options.compress && !cfg!(feature = "meshopt") {
            return Err(crate::Error::InvalidOption(
                "compression needs the Cargo feature `meshopt`".into(),
            ));
        }
        deliver(scene_glb::from_scene(scene, &gltf_options, context)?.writer(), self.0, sink)
    }

    fn validate(&self, source: &Source<'_>, context: &Context) -> Result<Vec<Violation>> {
        let (violations, repeats) = match scene_glb::open(source.bytes(), context) {
            Err(scene_glb::Error::Gltf(glb_builder::Error::Violations(found))) => (found, None),
            opened => {
                opened.map(|file| (file.validate(), repeated_guids(&file, source, context)))?
            }
        };
        Ok(violations.into_iter().map(Into::into).chain(repeats).collect())
    }
}

/// glTF has no rule on GUIDs, but whatever picks or pairs elements by them takes repeats for one.
fn repeated_guids(
    file: &Document<'_>,
    source: &Source<'_>,
    context: &Context,
) -> Option<Violation> {
    let options = ReadOptions { geometry: false, ..ReadOptions::default() };
    let scene = file.to_scene(source, &options, &mut context.clone()).ok()?;
    let mut seen = std::collections::HashSet::new();
    let guids = scene.nodes().filter_map(|(_, node)| node.guid.as_deref());
    let mut repeats = guids.filter(|&guid| !seen.insert(guid));
    let place = match (repeats.next()?, repeats.count()) {
        (first, 0) => format!("GUID {first:?}"),
        (first, others) => format!("GUID {first:?} and {others} more places"),
    };
    let (message, remedy) = ("several nodes have one GUID", "give each a GUID of its own");
    Some(Violation::new(crate::Severity::Warning, "unique-guids", place, message, remedy))
}

impl OpenFile for Document<'_> {
    fn to_scene(
        &self,
        _: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut gltf_options = scene_glb::ReadOptions::default();
        gltf_options.geometry = options.geometry;
        let mut scene = scene_glb::to_scene(self, &gltf_options, context)?;
        if !options.to_scene_frame().is_identity() {
            scene.transform_roots(&options.to_scene_frame());
        }
        Ok(scene)
    }

    fn transfer(
        &self,
        request: &Transfer<'_>,
        sink: &mut Sink<'_>,
        context: &mut Context,
    ) -> Result<Option<Treatment>> {
        let Transfer { read_options, write_options, target, .. } = request;
        let selection = &read_options.selection;
        let others = (
            ReadOptions { selection: Selection::default(), ..(*read_options).clone() },
            WriteOptions {
                compress: write_options.compress && !cfg!(feature = "meshopt"),
                ..(*write_options).clone()
            },
        );
        // Where a scene holds all of a file, going through one leaves the tidier file.
        let is_worthwhile = scene_glb::outgrows_scene(self)
            && (selection.is_everything() || scene_glb::can_edit(self));
        if !(target.format.is_gltf()
            && others == Default::default()
            && (request.is_plain() || is_worthwhile))
        {
            return Ok(None);
        }
        let mut picks = None;
        if !selection.is_everything() {
            let mut outline = scene_glb::ReadOptions::default();
            outline.geometry = false;
            // What a scene lacks is not lost, so this report is not kept.
            let scene = scene_glb::to_scene(self, &outline, &mut context.clone())?;
            scene.check_limits(&context.limits)?;
            picks = Some(selection.picks(&scene, &mut context.report)?);
        }
        #[cfg_attr(not(feature = "meshopt"), expect(unused_mut))]
        let mut options = scene_glb::CopyOptions::default();
        #[cfg(feature = "meshopt")]
        {
            options.compress = write_options.compress;
        }
        let copy = scene_glb::copy(self, picks.as_ref(), &options, context)?;
        deliver(copy.writer(), target.format, sink)?;
        Ok(Some(match (copy.is_edited(), copy.is_mended()) {
            (true, _) => Treatment::Edited,
            (_, true) => Treatment::Repaired,
            _ => Treatment::Copied,
        }))
    }

    fn can_revise(&self) -> bool {
        scene_glb::can_edit(self)
    }

    fn revise(
        self: Box<Self>,
        change: Revision<'_>,
        _: &Source<'_>,
        _: &ReadOptions,
        context: &mut Context,
    ) -> Result<Vec<u8>> {
        Ok(written(|out| match change {
            Revision::Set(edits) => scene_glb::set(&self, edits, out, context),
            Revision::Extract(picks) => scene_glb::extract(&self, picks, out, context),
        })?)
    }

    fn describe(&self, info: &mut Info) {
        info.version = "2.0".into();
        info.count([
            ("scenes", self.scenes().len()),
            ("meshes", self.meshes().len()),
            ("materials", self.materials().len()),
            ("images", self.images().len()),
        ]);
        self.untyped_content().for_each(|content| info.count([content]));
    }
}
