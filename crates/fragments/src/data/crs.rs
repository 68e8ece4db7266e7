use serde::{Deserialize, Serialize};

/// The projected coordinate reference system that the IFC file named.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Crs {
    /// Usually an EPSG code, such as `EPSG:25832`.
    pub name: Option<String>,
    /// Free text.
    pub description: Option<String>,
    /// The horizontal datum.
    pub geodetic_datum: Option<String>,
    /// The datum of heights.
    pub vertical_datum: Option<String>,
    /// Such as `UTM`.
    pub map_projection: Option<String>,
    /// Such as `32N`.
    pub map_zone: Option<String>,
    /// The unit of map coordinates.
    pub map_unit: Option<String>,
    /// How the IFC file's own coordinates lie on the map.
    pub map_conversion: Option<MapConversion>,
}

/// The fields of an `IfcMapConversion`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct MapConversion {
    /// Of the IFC origin.
    pub eastings: Option<f64>,
    /// Of the IFC origin.
    pub northings: Option<f64>,
    /// Of the IFC origin.
    pub orthogonal_height: Option<f64>,
    /// The eastward part of the IFC X axis.
    pub x_axis_abscissa: Option<f64>,
    /// The northward part of the IFC X axis.
    pub x_axis_ordinate: Option<f64>,
    /// Map units for each IFC unit.
    pub scale: Option<f64>,
}
