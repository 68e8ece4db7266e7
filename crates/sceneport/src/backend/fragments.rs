//! That Open Fragments.

use scene_core::{Aspect, Context, EntryKind, Scene};
use scene_fragments::fragments::{self, Model};

use super::Backend;
use crate::io::Target;
use crate::{Info, ReadOptions, Result, Violation, WriteOptions};

adapt!(scene_fragments::Fragments, fragments, Fragments);

pub(super) struct Fragments;

fn open<'a>(bytes: &'a [u8], context: &Context) -> Result<Model<'a>> {
    Ok(Model::from_bytes_with(bytes, &scene_fragments::limits(&context.limits))?)
}

impl Backend for Fragments {
    fn recognizes(&self, bytes: &[u8]) -> bool {
        fragments::is_fragments(bytes)
    }

    fn read(
        &self,
        bytes: &[u8],
        _: Option<&str>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut own = scene_fragments::ReadOptions::default();
        (own.geometry, own.tolerance) = (options.geometry, options.tolerance);
        Ok(scene_fragments::read(bytes, &own, context)?)
    }

    fn write(
        &self,
        scene: &Scene,
        target: Target<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        let mut own = scene_fragments::WriteOptions::default();
        own.recenter = !options.keep_origin;
        target
            .deliver(context, |out, context| Ok(scene_fragments::write(scene, out, &own, context)?))
    }

    fn copy(&self, bytes: &[u8], target: Target<'_>, context: &mut Context) -> Result<()> {
        let model = open(bytes, context)?;
        for warning in model.warnings() {
            let message = &warning.message;
            context.report.add(
                EntryKind::Warning,
                Aspect::Other,
                message,
                &warning.place,
                warning.count,
            );
        }
        target.deliver(context, |out, _| Ok(model.write_to(out)?))
    }

    fn validate(&self, bytes: &[u8], context: &Context) -> Result<Vec<Violation>> {
        Ok(open(bytes, context)?.validate().into_iter().map(Into::into).collect())
    }

    fn describe(&self, bytes: &[u8], info: &mut Info, context: &Context) -> Result<()> {
        let model = open(bytes, context)?;
        info.version = model.generation().to_string();
        info.count([
            ("items", model.items().len()),
            ("samples", model.samples().count()),
            ("geometries", model.geometries().len()),
        ]);
        info.categories.extend(
            model.categories().into_iter().map(|(name, count)| (name.to_owned(), count as u64)),
        );
        Ok(())
    }
}
