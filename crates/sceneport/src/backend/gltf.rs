//! glTF, in both containers.

use scene_core::{Context, Scene};
use scene_glb::glb_builder::{self, Document, Writer};

use super::{Backend, Opened, report_faults};
use crate::io::Target;
use crate::{Format, Info, ReadOptions, Result, Violation, WriteOptions};

adapt!(scene_glb, glb_builder, Gltf);

pub(super) struct Gltf {
    pub(super) is_binary: bool,
}

fn deliver(file: Writer<'_>, target: Target<'_>, context: &mut Context) -> Result<()> {
    #[cfg(not(target_family = "wasm"))]
    if let Some(path) = target.gltf_path(context)? {
        return file.save(&path).map_err(|error| match error {
            glb_builder::Error::Write { cause, .. } => crate::Error::Write { path, cause },
            other => other.into(),
        });
    }
    let is_binary = target.format == Format::Glb;
    target.deliver(context, |out, _| {
        Ok(if is_binary { file.write_to(out) } else { file.write_embedded_gltf_to(out) }?)
    })
}

impl Backend for Gltf {
    fn recognizes(&self, bytes: &[u8]) -> bool {
        glb_builder::is_gltf(bytes) && glb_builder::is_glb(bytes) == self.is_binary
    }

    fn open<'a>(&self, bytes: &'a [u8], context: &Context) -> Result<Box<dyn Opened + 'a>> {
        Ok(Box::new(scene_glb::open(bytes, context)?))
    }

    fn write(
        &self,
        scene: &Scene,
        target: Target<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        let mut own = scene_glb::WriteOptions::default();
        own.gpu_instancing = options.gpu_instancing;
        #[cfg(feature = "meshopt")]
        {
            own.compress = options.compress;
        }
        if options.compress && !cfg!(feature = "meshopt") {
            return Err(crate::Error::InvalidOption(
                "compression needs the Cargo feature `meshopt`".into(),
            ));
        }
        let builder = scene_glb::from_scene(scene, &own, context)?;
        deliver(builder.writer(), target, context)
    }

    fn validate(&self, bytes: &[u8], context: &Context) -> Result<Vec<Violation>> {
        let violations = match scene_glb::open(bytes, context) {
            Err(scene_glb::Error::Gltf(glb_builder::Error::Violations(violations))) => violations,
            opened => opened?.validate(),
        };
        Ok(violations.into_iter().map(Into::into).collect())
    }
}

impl Opened for Document<'_> {
    fn to_scene(
        &self,
        _: Option<&str>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut own = scene_glb::ReadOptions::default();
        own.geometry = options.geometry;
        Ok(scene_glb::to_scene(self, &own, context)?)
    }

    fn copy(&self, target: Target<'_>, context: &mut Context) -> Result<()> {
        report_faults(self.validate(), context);
        deliver(self.writer(), target, context)
    }

    fn describe(&self, info: &mut Info) {
        info.version = "2.0".into();
        info.count([
            ("scenes", self.scenes().len()),
            ("meshes", self.meshes().len()),
            ("materials", self.materials().len()),
            ("images", self.images().len()),
        ]);
        self.untyped_content().for_each(|own| info.count([own]));
    }
}
