//! The `extras` layout, which the crate's front page describes.

pub(crate) mod edit;
mod pairs;
mod read;
mod write;

use serde::{Deserialize, Serialize};

pub(crate) use read::{Found, Reader, structure_of};
pub(crate) use write::Extras;

pub(crate) const VERSION: u32 = 2;

/// The keys under `sceneport`, apart from those about properties.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Structure {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) id: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) relations: Vec<(String, u64)>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) part: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) level: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) coarser: Vec<CoarserMesh>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CoarserMesh {
    pub(crate) level: u32,
    pub(crate) mesh: usize,
    pub(crate) matrix: [f64; 16],
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
struct Georeference {
    origin: [f64; 3],
    #[serde(skip_serializing_if = "Option::is_none")]
    anchor: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    crs: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    crs_parameters: Vec<(String, glb_builder::Json)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    heading: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    map_conversion: Option<MapConversion>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct MapConversion {
    position: [f64; 3],
    rotation: f64,
    scale: f64,
    unit: f64,
}
