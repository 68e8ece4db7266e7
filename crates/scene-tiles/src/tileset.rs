//! The text of `tileset.json`.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use scene_core::{Bounds, Scene, Transform};
use serde::Serialize;

use crate::tree::{Refine, Tile};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Tileset {
    asset: Asset,
    geometric_error: f64,
    root: TileJson,
    #[serde(skip_serializing_if = "Option::is_none")]
    extras: Option<scene_glb::glb_builder::Json>,
}

#[derive(Serialize)]
struct Asset {
    version: &'static str,
    generator: &'static str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TileJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    transform: Option<[f64; 16]>,
    bounding_volume: Volume,
    geometric_error: f64,
    refine: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    content: Option<ContentJson>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    contents: Vec<ContentJson>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<TileJson>,
}

#[derive(Serialize)]
struct Volume {
    /// The middle, and three half axes.
    r#box: [f64; 12],
}

#[derive(Serialize)]
struct ContentJson {
    uri: String,
}

/// `names` has the files of each content.
pub(crate) fn to_json(
    scene: &Scene,
    root: Option<&Tile>,
    names: &[Vec<String>],
) -> crate::Result<String> {
    let bounds = Bounds { min: [0.0; 3], max: [0.0; 3] };
    let empty =
        Tile { bounds, error: 0.0, refine: Refine::Add, content: None, children: Vec::new() };
    let root = root.unwrap_or(&empty);
    // Tiles have Z up, and viewers turn their GLBs to match.
    let transform = scene
        .georeference
        .to_earth()
        .map(|to_earth| (to_earth * Transform::Z_UP_TO_Y_UP).to_matrix());
    let tileset = Tileset {
        asset: Asset {
            version: "1.1",
            generator: concat!("Sceneport ", env!("CARGO_PKG_VERSION")),
        },
        geometric_error: root.bounds.diagonal().max(root.error),
        root: TileJson { transform, ..tile_json(root, names) },
        extras: scene_glb::web::model_extras(scene)?,
    };
    Ok(scene_glb::glb_builder::Json::new(&tileset)?.as_str().to_owned())
}

fn tile_json(tile: &Tile, names: &[Vec<String>]) -> TileJson {
    let ([x, y, z], [width, height, depth]) =
        (tile.bounds.center(), tile.bounds.size().map(|side| side / 2.0));
    let files = tile.content.iter().flat_map(|&content| &names[content]);
    let mut contents = Vec::from_iter(
        files.map(|name| ContentJson { uri: utf8_percent_encode(name, ESCAPED).to_string() }),
    );
    TileJson {
        transform: None,
        bounding_volume: Volume {
            r#box: [x, 0.0 - z, y, width, 0.0, 0.0, 0.0, depth, 0.0, 0.0, 0.0, height],
        },
        geometric_error: tile.error,
        refine: if tile.refine == Refine::Add { "ADD" } else { "REPLACE" },
        content: if contents.len() == 1 { contents.pop() } else { None },
        contents,
        children: tile.children.iter().map(|child| tile_json(child, names)).collect(),
    }
}
