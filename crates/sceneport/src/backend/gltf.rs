//! glTF, in both containers.

use scene_core::{Context, Scene};
use scene_glb::glb_builder::{self, Writer};

use super::{Backend, report_faults};
use crate::io::Target;
use crate::{Info, ReadOptions, Result, Violation, WriteOptions};

adapt!(scene_glb::Gltf, glb_builder, Gltf);

pub(super) struct Gltf {
    pub(super) is_binary: bool,
}

impl Gltf {
    fn deliver(&self, file: Writer<'_>, target: Target<'_>, context: &mut Context) -> Result<()> {
        #[cfg(not(target_family = "wasm"))]
        if let Some(path) = target.gltf_path(context)? {
            return file.save(&path).map_err(|error| match error {
                glb_builder::Error::Write { cause, .. } => crate::Error::Write { path, cause },
                other => other.into(),
            });
        }
        target.deliver(context, |out, _| {
            Ok(if self.is_binary { file.write_to(out) } else { file.write_embedded_gltf_to(out) }?)
        })
    }
}

impl Backend for Gltf {
    fn recognizes(&self, bytes: &[u8]) -> bool {
        glb_builder::is_gltf(bytes) && glb_builder::is_glb(bytes) == self.is_binary
    }

    fn read(
        &self,
        bytes: &[u8],
        _: Option<&str>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut own = scene_glb::ReadOptions::default();
        own.geometry = options.geometry;
        Ok(scene_glb::read(bytes, &own, context)?)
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
        self.deliver(builder.writer(), target, context)
    }

    fn copy(&self, bytes: &[u8], target: Target<'_>, context: &mut Context) -> Result<()> {
        let document = scene_glb::open(bytes, context)?;
        report_faults(document.validate(), context);
        self.deliver(document.writer(), target, context)
    }

    fn validate(&self, bytes: &[u8], context: &Context) -> Result<Vec<Violation>> {
        let violations = match scene_glb::open(bytes, context) {
            Err(scene_glb::Error::Gltf(glb_builder::Error::Violations(violations))) => violations,
            opened => opened?.validate(),
        };
        Ok(violations.into_iter().map(Into::into).collect())
    }

    fn describe(&self, bytes: &[u8], info: &mut Info, context: &Context) -> Result<()> {
        let document = scene_glb::open(bytes, context)?;
        info.version = "2.0".into();
        info.count([
            ("scenes", document.scenes().len()),
            ("meshes", document.meshes().len()),
            ("materials", document.materials().len()),
            ("images", document.images().len()),
        ]);
        document.untyped_content().for_each(|own| info.count([own]));
        Ok(())
    }
}
