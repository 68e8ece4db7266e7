//! Nextspace BRZ.

use scene_brz::brz::{self, Archive};
use scene_core::{Aspect, Context, EntryKind, Report, Scene};

use super::{Backend, Opened, report_faults};
use crate::io::Target;
use crate::{Info, ReadOptions, Result, UpAxis, Violation, WriteOptions};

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

impl Backend for Brz {
    fn recognizes(&self, bytes: &[u8]) -> bool {
        brz::is_brz(bytes)
    }

    fn open<'a>(&self, bytes: &'a [u8], context: &Context) -> Result<Box<dyn Opened + 'a>> {
        Ok(Box::new(open(bytes, context)?))
    }

    fn write(
        &self,
        scene: &Scene,
        target: Target<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        let mut own = scene_brz::WriteOptions::default();
        own.up_axis = up_axis(options.up_axis);
        target.deliver(context, |out, context| Ok(scene_brz::write(scene, out, &own, context)?))
    }

    fn validate(&self, bytes: &[u8], context: &Context) -> Result<Vec<Violation>> {
        Ok(open(bytes, context)?.validate().into_iter().map(Into::into).collect())
    }
}

impl Opened for Archive {
    fn to_scene(
        &self,
        _: Option<&str>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut own = scene_brz::ReadOptions::default();
        (own.geometry, own.level, own.up_axis) =
            (options.geometry, options.level, up_axis(options.up_axis));
        Ok(scene_brz::to_scene(self, &own, context)?)
    }

    fn copy(&self, target: Target<'_>, context: &mut Context) -> Result<()> {
        report_faults(self.validate(), context);
        target.deliver(context, |out, _| Ok(self.write_to(out)?))
    }

    fn repair(&self, target: Target<'_>, context: &mut Context) -> Result<()> {
        report_repairs(self, &mut context.report);
        let repaired = Archive::repair(self)?;
        target.deliver(context, |out, _| Ok(repaired.write_to(out)?))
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

/// The rules that a repair meets by leaving something out.
const MET_BY_DROPPING: [&str; 9] = [
    "schema-extras",
    "cell-type",
    "unique-ids",
    "references",
    "position",
    "unique-source-ids",
    "geometry-data",
    "remote-url",
    "glb",
];

fn report_repairs(archive: &Archive, report: &mut Report) {
    let violations = archive.validate();
    // A plain GLB is compressed, and any other data that is not zlib is left out.
    let loses_data = violations.iter().any(|own| own.rule == "zlib")
        && archive
            .tables()
            .geometries
            .iter()
            .any(|row| archive.remote_url(row.id).is_none() && archive.glb(row.id).is_err());
    for brz::Violation { rule, place, message, .. } in violations {
        let is_loss = MET_BY_DROPPING.contains(&rule) || (rule == "zlib" && loses_data);
        let kind = if is_loss { EntryKind::Dropped } else { EntryKind::Repaired };
        report.add(kind, Aspect::Other, &message, place, 1);
    }
}
