//! Nextspace BRZ.

use scene_brz::brz::{self, Archive};
use scene_core::{Content, Context, Scene};

use super::written;
use crate::{
    FileFormat, Format, Info, OpenFile, Profile, ReadOptions, Result, Revision, Setting, Sink,
    Source, Transfer, Treatment, UpAxis, Violation, WriteOptions,
};

adapt!(scene_brz, brz, Brz);

pub(super) struct Brz;

fn open(bytes: &[u8], context: &Context) -> Result<Archive> {
    Ok(Archive::from_bytes_with(bytes, &scene_brz::limits(&context.limits))?)
}

fn up_axis(up: UpAxis) -> scene_brz::UpAxis {
    match up {
        UpAxis::Y => scene_brz::UpAxis::Y,
        UpAxis::Z => scene_brz::UpAxis::Z,
    }
}

impl FileFormat for Brz {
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
                Content::Normals,
                Content::VertexColors,
                Content::VertexAttributes,
                Content::Textures,
                Content::Levels,
            ],
            heeds: &[Setting::UpAxis, Setting::OutputUpAxis, Setting::Repair],
            needs_anchor: true,
            codes: scene_brz::codes::ALL,
            ..Format::Brz.profile()
        }
    }

    fn recognizes(&self, source: &Source<'_>) -> bool {
        brz::is_brz(source.bytes())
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
        let mut brz_options = scene_brz::WriteOptions::default();
        brz_options.up_axis = up_axis(options.up_axis);
        sink.write_main(|out| Ok(scene_brz::write(scene, out, &brz_options, context)?))
    }

    fn validate(&self, source: &Source<'_>, context: &Context) -> Result<Vec<Violation>> {
        Ok(open(source.bytes(), context)?.validate().into_iter().map(Into::into).collect())
    }
}

impl OpenFile for Archive {
    fn to_scene(
        &self,
        _: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut brz_options = scene_brz::ReadOptions::default();
        brz_options.geometry = options.geometry;
        brz_options.level = options.level;
        brz_options.up_axis = up_axis(options.up_axis);
        Ok(scene_brz::to_scene(self, &brz_options, context)?)
    }

    fn transfer(
        &self,
        request: &Transfer<'_>,
        sink: &mut Sink<'_>,
        context: &mut Context,
    ) -> Result<Option<Treatment>> {
        if request.target.format != Format::Brz || !request.is_plain() {
            return Ok(None);
        }
        let mut treatment = Treatment::Copied;
        sink.write_main(|out| {
            if !request.repair {
                scene_brz::copy(self, out, context)?;
            } else if scene_brz::repair(self, out, context)? {
                treatment = Treatment::Repaired;
            }
            Ok(())
        })?;
        Ok(Some(treatment))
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
            Revision::Set(edits) => scene_brz::set(*self, edits, out, context),
            Revision::Extract(picks) => scene_brz::extract(*self, picks, out, context),
        })?)
    }

    fn describe(&self, info: &mut Info) {
        let tables = self.tables();
        info.version = self.version().to_string();
        info.count([
            ("entities", tables.entities.len()),
            ("entity types", tables.types.len()),
            ("attributes", tables.attributes.len()),
            ("values", tables.values.len()),
            ("geometries", tables.geometries.len()),
            ("components", tables.components.len()),
        ]);
    }
}
