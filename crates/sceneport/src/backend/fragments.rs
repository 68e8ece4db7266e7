//! That Open Fragments.

use scene_core::{Aspect, Content, Context, EntryKind, Scene};
use scene_fragments::fragments::{self, Model};

use crate::{
    FileFormat, Format, Info, OpenFile, Profile, ReadOptions, Result, Setting, Sink, Source,
    Transfer, Treatment, Violation, WriteOptions,
};

adapt!(scene_fragments, fragments, Fragments);

pub(super) struct Fragments;

fn open<'a>(bytes: &'a [u8], context: &Context) -> Result<Model<'a>> {
    Ok(Model::from_bytes_with(bytes, &scene_fragments::limits(&context.limits))?)
}

impl FileFormat for Fragments {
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
                Content::Definitions,
            ],
            heeds: &[Setting::Tolerance, Setting::KeepOrigin],
            ..Format::Fragments.profile()
        }
    }

    fn recognizes(&self, source: &Source<'_>) -> bool {
        fragments::is_fragments(source.bytes())
    }

    fn open<'a>(
        &self,
        source: &'a Source<'_>,
        context: &Context,
    ) -> Result<Option<Box<dyn OpenFile + 'a>>> {
        Ok(Some(Box::new(open(source.bytes(), context)?)))
    }

    fn write(
        &self,
        scene: &Scene,
        sink: &mut Sink<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        let mut fragments_options = scene_fragments::WriteOptions::default();
        fragments_options.keep_origin = options.keep_origin;
        sink.write_main(|out| Ok(scene_fragments::write(scene, out, &fragments_options, context)?))
    }

    fn validate(&self, source: &Source<'_>, context: &Context) -> Result<Vec<Violation>> {
        Ok(open(source.bytes(), context)?.validate().into_iter().map(Into::into).collect())
    }
}

impl OpenFile for Model<'_> {
    fn to_scene(
        &self,
        _: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut fragments_options = scene_fragments::ReadOptions::default();
        fragments_options.geometry = options.geometry;
        fragments_options.tolerance = options.tolerance;
        Ok(scene_fragments::to_scene(self, &fragments_options, context)?)
    }

    fn transfer(
        &self,
        request: &Transfer<'_>,
        sink: &mut Sink<'_>,
        context: &mut Context,
    ) -> Result<Option<Treatment>> {
        if request.target.format != Format::Fragments || !request.is_plain() {
            return Ok(None);
        }
        for warning in self.warnings() {
            let message = &warning.message;
            context.report.add(
                EntryKind::Warning,
                Aspect::Other,
                message,
                &warning.place,
                warning.count,
            );
        }
        sink.write_main(|out| Ok(self.write_to(out)?))?;
        Ok(Some(Treatment::Copied))
    }

    fn describe(&self, info: &mut Info) {
        info.version = self.generation().to_string();
        info.count([
            ("items", self.items().len()),
            ("samples", self.samples().count()),
            ("geometries", self.geometries().len()),
        ]);
        info.categories.extend(
            self.categories().into_iter().map(|(name, count)| (name.to_owned(), count as u64)),
        );
    }
}
