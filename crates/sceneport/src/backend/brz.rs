//! Nextspace BRZ.

use scene_brz::brz::{self, Archive};
use scene_core::{Context, Scene};

use super::{Backend, report_faults};
use crate::io::Target;
use crate::{Info, ReadOptions, Result, UpAxis, Violation, WriteOptions};

adapt!(scene_brz::Brz, brz, Brz);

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

impl Backend for Brz {
    fn recognizes(&self, bytes: &[u8]) -> bool {
        brz::is_brz(bytes)
    }

    fn read(
        &self,
        bytes: &[u8],
        _: Option<&str>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut own = scene_brz::ReadOptions::default();
        (own.geometry, own.level, own.up_axis) =
            (options.geometry, options.level, up_axis(options.up));
        Ok(scene_brz::read(bytes, &own, context)?)
    }

    fn write(
        &self,
        scene: &Scene,
        target: Target<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        let mut own = scene_brz::WriteOptions::default();
        own.up_axis = up_axis(options.up);
        target.deliver(context, |out, context| Ok(scene_brz::write(scene, out, &own, context)?))
    }

    fn copy(&self, bytes: &[u8], target: Target<'_>, context: &mut Context) -> Result<()> {
        let archive = open(bytes, context)?;
        report_faults(archive.validate(), context);
        target.deliver(context, |out, _| Ok(archive.write_to(out)?))
    }

    fn validate(&self, bytes: &[u8], context: &Context) -> Result<Vec<Violation>> {
        Ok(open(bytes, context)?.validate().into_iter().map(Into::into).collect())
    }

    fn describe(&self, bytes: &[u8], info: &mut Info, context: &Context) -> Result<()> {
        let archive = open(bytes, context)?;
        let tables = archive.tables();
        info.version = archive.version().to_string();
        info.count([
            ("entities", tables.entities.len()),
            ("entity types", tables.types.len()),
            ("attributes", tables.attributes.len()),
            ("values", tables.values.len()),
            ("geometries", tables.geometries.len()),
            ("components", tables.components.len()),
        ]);
        Ok(())
    }
}
