//! glTF, in both containers.

use scene_core::{Context, Scene};
use scene_glb::glb_builder;

use super::{Backend, report_faults};
use crate::io::Target;
use crate::{Info, ReadOptions, Result, Violation, WriteOptions};

adapt!(scene_glb::Gltf, glb_builder, Gltf);

pub(super) struct Gltf {
    pub(super) is_binary: bool,
}

/// Writes a builder or a document, which have the same methods.
macro_rules! deliver {
    ($backend:ident, $file:ident, $target:ident, $context:ident) => {{
        #[cfg(not(target_family = "wasm"))]
        if let Some(path) = $target.gltf_path($context)? {
            return $file.save(&path).map_err(|error| match error {
                glb_builder::Error::Io(cause) => crate::Error::Write { path, cause },
                other => other.into(),
            });
        }
        $target.deliver($context, |out, _| {
            Ok(if $backend.is_binary {
                $file.write_to(out)
            } else {
                $file.write_embedded_gltf_to(out)
            }?)
        })
    }};
}

impl Backend for Gltf {
    fn recognizes(&self, bytes: &[u8]) -> bool {
        if self.is_binary {
            return bytes.starts_with(b"glTF");
        }
        let is_filler = |byte: &u8| byte.is_ascii_whitespace() || *byte == 0;
        match bytes {
            [0xff, 0xfe, text @ ..] | [0xfe, 0xff, text @ ..] => {
                text.iter().find(|byte| !is_filler(byte)) == Some(&b'{')
            }
            [0xef, 0xbb, 0xbf, text @ ..] | text => text.trim_ascii_start().starts_with(b"{"),
        }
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
        deliver!(self, builder, target, context)
    }

    fn copy(&self, bytes: &[u8], target: Target<'_>, context: &mut Context) -> Result<()> {
        let document = scene_glb::open(bytes, context)?;
        report_faults(document.validate(), context);
        deliver!(self, document, target, context)
    }

    fn validate(&self, bytes: &[u8], context: &Context) -> Result<Vec<Violation>> {
        let violations = match scene_glb::open(bytes, context) {
            Err(scene_glb::Error::Gltf(glb_builder::Error::Invalid(violations))) => violations,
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
