//! The flags that place a model on Earth, and how a place is shown.

use clap::Args;
use sceneport::scene_core::Anchor;
use sceneport::{Anchoring, Converter, Options, Place, parse};

#[derive(Args)]
#[command(next_help_heading = "Placing")]
pub(crate) struct PlaceFlags {
    /// Turn the model about the vertical through its origin, counter-clockwise seen from above
    #[arg(long, value_name = "DEGREES", value_parser = parse::degrees, allow_hyphen_values = true)]
    turn: Option<f64>,
    /// Then move it by so many metres, with Y up
    #[arg(long = "move", value_name = "X,Y,Z", value_parser = parse::offset, allow_hyphen_values = true)]
    step: Option<[f64; 3]>,
    /// Stand the model's origin at this WGS84 position, or go by its IFC site
    #[arg(long, value_name = "LON,LAT[,HEIGHT]|site", value_parser = parse::anchor, allow_hyphen_values = true)]
    anchor: Option<Anchoring>,
    /// The compass bearing of the model's -Z axis (IFC's +Y), clockwise from true north
    #[arg(long, value_name = "DEGREES", value_parser = parse::degrees, allow_hyphen_values = true)]
    heading: Option<f64>,
    /// The map that the model's coordinates are on, or that an anchored model is put on
    #[arg(long, value_name = "EPSG:N", value_parser = parse::crs)]
    crs: Option<String>,
}

impl PlaceFlags {
    pub(crate) fn apply(&self, converter: &mut Converter) {
        let mut options = Options::default();
        (options.turn, options.r#move) = (self.turn, self.step);
        (options.anchor, options.heading) = (self.anchor, self.heading);
        options.crs.clone_from(&self.crs);
        converter.operations.extend(options.operations());
    }
}

/// The lines of `info`, each after its label. Angles are given to about a centimetre.
pub(crate) fn describe(place: &Place) -> [(&'static str, Vec<String>); 5] {
    let rounded = |number: f64, decimals: i32| {
        (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
    };
    let map = place.map.map(|position| {
        let [east, north, height] = position.map(|metres| rounded(metres, 3));
        format!("easting {east} m, northing {north} m, height {height} m")
    });
    let globe = place.globe.map(|Anchor { longitude, latitude, altitude }| {
        let [east, north] = [longitude, latitude].map(|degrees| rounded(degrees, 7));
        format!("{east}° east, {north}° north, {} m", rounded(altitude, 3))
    });
    let lines = [
        ("map", map),
        ("grid scale", place.scale_factor.map(|factor| rounded(factor, 7).to_string())),
        ("anchor", globe),
        (
            "heading",
            place.heading.map(|heading| format!("{}° from true north to -Z", rounded(heading, 4))),
        ),
        ("placed by", place.source.map(|source| source.to_string())),
    ];
    lines.map(|(label, line)| (label, line.into_iter().collect()))
}
