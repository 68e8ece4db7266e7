//! 3D Tiles.

use scene_core::{Content, Context, Scene};

use crate::{FileFormat, Format, Profile, Result, Setting, Sink, Source, WriteOptions};

const MAIN_STEM: &str = "tileset";

pub(super) struct Tiles;

impl FileFormat for Tiles {
    fn profile(&self) -> Profile {
        Profile {
            reads: false,
            holds: &[
                Content::Hierarchy,
                Content::Names,
                Content::Guids,
                Content::Categories,
                Content::Properties,
                Content::Materials,
                Content::Georeference,
                Content::Lines,
                Content::Points,
                Content::Normals,
                Content::VertexColors,
                Content::VertexAttributes,
                Content::Textures,
                Content::Levels,
            ],
            // Tiles are always compressed and instanced.
            heeds: &[Setting::Web, Setting::Compression, Setting::GpuInstancing],
            needs_anchor: true,
            main_stem: MAIN_STEM,
            codes: scene_tiles::codes::ALL,
            ..Format::Tiles.profile()
        }
    }

    fn recognizes(&self, source: &Source<'_>) -> bool {
        scene_tiles::is_tileset(source.bytes())
    }

    fn write(
        &self,
        scene: &Scene,
        sink: &mut Sink<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        let mut tile_options = scene_tiles::WriteOptions::default();
        tile_options.tiles.properties = options.properties;
        // Tilesets of other names can share a folder.
        let prefix = Some(sink.stem()).filter(|stem| stem != MAIN_STEM).map(|stem| stem + "-");
        let prefix = prefix.unwrap_or_default();
        sink.make_folder()?;
        let json = scene_tiles::write(scene, &tile_options, context, |name, glb| {
            sink.write_companion(&format!("{prefix}{name}"), |out| Ok(out.write_all(&glb)?))
        })?;
        super::web::write_sidecar(scene, sink, options, context)?;
        sink.write_main(|out| Ok(out.write_all(json.as_bytes())?))
    }
}
