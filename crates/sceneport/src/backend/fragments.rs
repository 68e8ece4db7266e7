//! That Open Fragments.

use scene_core::{Content, Context, Scene};
use scene_fragments::fragments::{self, Model};

use super::written;
use crate::{
    FileFormat, Format, Info, OpenFile, Profile, ReadOptions, Result, Revision, Setting, Sink,
    Source, Transfer, Treatment, Violation, WriteOptions,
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
            codes: scene_fragments::codes::ALL,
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
        fragments_options.definitions = options.definitions;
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
        let mut is_verbatim = false;
        sink.write_main(|out| {
            is_verbatim = scene_fragments::copy(self, out, context)?;
            Ok(())
        })?;
        Ok(Some(if is_verbatim { Treatment::Copied } else { Treatment::Rebuilt }))
    }

    fn can_revise(&self) -> bool {
        true
    }

    fn revise(
        self: Box<Self>,
        change: Revision<'_>,
        _: &Source<'_>,
        _: &ReadOptions,
        context: &mut Context,
    ) -> Result<Vec<u8>> {
        Ok(written(|out| match change {
            Revision::Set(edits) => scene_fragments::set(&self, edits, out, context),
            Revision::Extract(picks) => scene_fragments::extract(&self, picks, out, context),
        })?)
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
