#![doc = include_str!("../README.md")]

pub mod codes;
mod contents;
mod items;
mod tileset;
mod tree;

pub use scene_core;
pub use scene_glb;
pub use scene_glb::{Error, Result};

use scene_core::{Context, Scene};
use scene_glb::web::{self, Parts, Properties};

use items::Items;

/// Tiles are planned by an estimate of their size, and this share of the limit leaves it room to be low.
const PLANNED_SHARE: f64 = 0.6;
/// A GLB with a table and one triangle has a few kilobytes.
const LEAST_TILE_BYTES: usize = 16 << 10;

/// How a scene becomes a tileset.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The most bytes that a tile may have. Default 2,000,000, and at least 16 KiB.
    pub max_tile_bytes: usize,
    /// How each tile is written. By default a tile has at most 32 draw calls, as many are in view.
    pub tiles: web::Options,
}

impl Default for WriteOptions {
    fn default() -> Self {
        let mut tiles = web::Options::default();
        tiles.draw_calls = 32;
        Self { max_tile_bytes: 2_000_000, tiles }
    }
}

/// Whether a file starts like the `tileset.json` of 3D Tiles.
pub fn is_tileset(bytes: &[u8]) -> bool {
    /// Only the `asset` and perhaps a schema come before the root.
    const SEARCHED: usize = 4096;
    const KEYS: [&[u8]; 2] = [b"\"geometricError\"", b"\"boundingVolume\""];
    let start = &bytes[..bytes.len().min(SEARCHED)];
    let text = start.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(start).trim_ascii_start();
    let has = |key: &[u8]| text.windows(key.len()).any(|window| window == key);
    text.starts_with(b"{") && KEYS.into_iter().all(has)
}

/// Hands each tile to `store`, and returns the text of `tileset.json`.
///
/// `store` is given a name such as `tiles/0.glb`, which starts from the tileset's folder, and the
/// bytes. It returns the name under which it has kept them. Only a few tiles are in memory at once.
///
/// # Errors
/// If the scene or an option is invalid, a limit is passed, `store` fails, or the work is cancelled.
pub fn write<E: From<Error>>(
    scene: &Scene,
    options: &WriteOptions,
    context: &mut Context,
    store: impl FnMut(&str, Vec<u8>) -> Result<String, E>,
) -> Result<String, E> {
    if options.max_tile_bytes < LEAST_TILE_BYTES {
        let problem = format!(
            "{} bytes are too few for a tile; give {LEAST_TILE_BYTES} or more",
            options.max_tile_bytes
        );
        return Err(
            Error::from(scene_core::Error::Invalid { place: "tiles".into(), problem }).into()
        );
    }
    let planned_bytes = (options.max_tile_bytes as f64 * PLANNED_SHARE) as usize;
    // With pieces of half a tile, no tile is left less than half full.
    let parts = Parts::new(scene, &options.tiles, planned_bytes / 2, context)?;
    let elements = parts.all().iter().map(|part| parts.element_count(part) as u64).sum();
    context
        .limits
        .check_triangles(elements, "the number of triangles in tiles")
        .map_err(Error::from)?;
    let items = Items::new(scene, &parts, options.tiles.properties, planned_bytes);
    report_losses(scene, &items, options, context);
    let (root, contents) = tree::plan(&items, planned_bytes);
    let names = contents::write(&items, &contents, options.max_tile_bytes, context, store)?;
    Ok(tileset::to_json(scene, root.as_ref(), &names)?)
}

fn report_losses(scene: &Scene, items: &Items<'_>, options: &WriteOptions, context: &mut Context) {
    let report = &mut context.report;
    if scene.georeference.to_earth().is_none() {
        report.record(codes::NO_PLACE, "");
    }
    let mut is_in_tile = vec![false; scene.nodes().len()];
    items.parts.all().iter().for_each(|part| is_in_tile[part.node().index()] = true);
    for (id, node) in scene.nodes().rev() {
        match scene.parent(id) {
            _ if !is_in_tile[id.index()] => report.record(codes::UNDRAWN, node.label()),
            Some(parent) => is_in_tile[parent.index()] = true,
            None => {}
        }
        if node.meshes.iter().any(|mesh| !items.uses_level(node, mesh.level)) {
            report.record(codes::UNMEASURED_LEVELS, node.label());
        }
    }
    if options.tiles.properties == Properties::All {
        report.record_many(codes::RELATIONS, "", scene.relations.len() as u64);
    }
}
