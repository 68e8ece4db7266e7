//! Alignments and grids. Their serde form is the JSON that their items store.

use serde::{Deserialize, Serialize};

/// The route of a road or railway, as sampled polylines.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Alignment {
    /// The route in model space.
    pub absolute: Vec<Curve>,
    /// Its plan, as (x, 0, z).
    pub horizontal: Vec<Curve>,
    /// Its profile, as (station, height, 0).
    pub vertical: Vec<Curve>,
}

impl Alignment {
    /// The category of the items that hold an alignment.
    pub const CATEGORY: &'static str = "ThatOpenAlignment";

    pub(crate) fn is_finite(&self) -> bool {
        let mut curves = self.absolute.iter().chain(&self.horizontal).chain(&self.vertical);
        curves.all(|curve| curve.points.as_flattened().iter().all(|number| number.is_finite()))
    }
}

/// One segment of an [`Alignment`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// The polyline, in metres.
    #[serde(with = "flat_points")]
    pub points: Vec<[f64; 3]>,
    /// What the polyline was sampled from.
    #[serde(rename = "type", default)]
    pub kind: CurveKind,
}

impl Curve {
    /// A polyline of the given origin.
    pub fn new(kind: CurveKind, points: Vec<[f64; 3]>) -> Self {
        Self { points, kind }
    }
}

/// What a [`Curve`] was sampled from. It converts to and from the code that files store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Hash)]
#[serde(from = "u8", into = "u8")]
#[non_exhaustive]
pub enum CurveKind {
    /// Not stated.
    #[default]
    Unknown = 0,
    /// Straight lines.
    Lines = 1,
    /// A transition curve.
    Clothoid = 2,
    /// A circular or elliptic arc.
    Arc = 3,
    /// A parabola.
    Parabola = 4,
}

impl From<u8> for CurveKind {
    fn from(code: u8) -> Self {
        let known = [Self::Lines, Self::Clothoid, Self::Arc, Self::Parabola];
        known.into_iter().find(|&kind| kind as u8 == code).unwrap_or_default()
    }
}

impl From<CurveKind> for u8 {
    fn from(kind: CurveKind) -> Self {
        kind as u8
    }
}

/// A building's setting-out grid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Grid {
    /// The local id of the `IFCGRID` item.
    pub id: u32,
    /// Column-major, from the grid's own Z-up frame to model space.
    pub transform: [f64; 16],
    /// The first family of axes.
    pub u_axes: Vec<GridAxis>,
    /// The second.
    pub v_axes: Vec<GridAxis>,
    /// The third, which only triangular grids have.
    pub w_axes: Vec<GridAxis>,
}

impl Grid {
    /// The category of the items that hold a grid.
    pub const CATEGORY: &'static str = "ThatOpenGrid";

    pub(crate) fn is_finite(&self) -> bool {
        let axes = self.u_axes.iter().chain(&self.v_axes).chain(&self.w_axes);
        let numbers = axes.flat_map(|axis| axis.points.as_flattened());
        numbers.chain(&self.transform).all(|number| number.is_finite())
    }
}

impl Default for Grid {
    fn default() -> Self {
        let transform = glam::DMat4::IDENTITY.to_cols_array();
        Self { id: 0, transform, u_axes: Vec::new(), v_axes: Vec::new(), w_axes: Vec::new() }
    }
}

/// One labelled line of a [`Grid`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GridAxis {
    /// Such as `A` or `1`.
    #[serde(default)]
    pub tag: Option<String>,
    /// The polyline, in the grid's frame.
    #[serde(rename = "curve", with = "flat_points")]
    pub points: Vec<[f64; 3]>,
}

impl GridAxis {
    /// A labelled polyline.
    pub fn new(tag: impl Into<String>, points: Vec<[f64; 3]>) -> Self {
        Self { tag: Some(tag.into()), points }
    }
}

mod flat_points {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(points: &[[f64; 3]], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(points.as_flattened())
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Vec<[f64; 3]>, D::Error> {
        let numbers = Vec::<f64>::deserialize(input)?;
        match (numbers.as_chunks(), numbers.as_chunks()) {
            ((triples, []), _) => Ok(triples.to_vec()),
            // Early grids have no third coordinate.
            (_, (pairs, [])) => Ok(pairs.iter().map(|&[x, y]| [x, y, 0.0]).collect()),
            _ => Err(D::Error::custom("the coordinates are neither pairs nor triples")),
        }
    }
}
