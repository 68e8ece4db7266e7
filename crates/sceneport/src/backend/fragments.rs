//! That Open Fragments.

use scene_core::{Aspect, Context, EntryKind, Scene};
use scene_fragments::fragments::{self, Model};

use super::{Backend, Opened};
use crate::io::Target;
use crate::{Info, ReadOptions, Result, Violation, WriteOptions};

adapt!(scene_fragments, fragments, Fragments);

pub(super) struct Fragments;

fn open<'a>(bytes: &'a [u8], context: &Context) -> Result<Model<'a>> {
    Ok(Model::from_bytes_with(bytes, &scene_fragments::limits(&context.limits))?)
}

impl Backend for Fragments {
    fn recognizes(&self, bytes: &[u8]) -> bool {
        fragments::is_fragments(bytes)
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
        let mut own = scene_fragments::WriteOptions::default();
        own.keep_origin = options.keep_origin;
        target
            .deliver(context, |out, context| Ok(scene_fragments::write(scene, out, &own, context)?))
    }

    fn validate(&self, bytes: &[u8], context: &Context) -> Result<Vec<Violation>> {
        Ok(open(bytes, context)?.validate().into_iter().map(Into::into).collect())
    }
}

impl Opened for Model<'_> {
    fn to_scene(
        &self,
        _: Option<&str>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut own = scene_fragments::ReadOptions::default();
        (own.geometry, own.tolerance) = (options.geometry, options.tolerance);
        Ok(scene_fragments::to_scene(self, &own, context)?)
    }

    fn copy(&self, target: Target<'_>, context: &mut Context) -> Result<()> {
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
        target.deliver(context, |out, _| Ok(self.write_to(out)?))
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
