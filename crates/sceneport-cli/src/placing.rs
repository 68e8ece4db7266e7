//! The flags that place a model on Earth, and how a place is shown.

use std::sync::Arc;

use clap::Args;
use sceneport::scene_core::{
    Anchor, AnchorAtSite, Crs, Move, Operation, SetAnchor, SetHeading, Turn,
};
use sceneport::scene_ops::projection::{Locate, SetCrs};
use sceneport::{Converter, Place};

use crate::values::{self, Parsed};

#[derive(Clone, Copy)]
enum AnchorFlag {
    At(Anchor),
    Site,
}

#[derive(Args)]
#[command(next_help_heading = "Placing")]
pub(crate) struct PlaceFlags {
    /// Turn the model about the vertical through its origin, counter-clockwise seen from above
    #[arg(long, value_name = "DEGREES", value_parser = degrees, allow_hyphen_values = true)]
    turn: Option<f64>,
    /// Then move it by so many metres, with Y up
    #[arg(long = "move", value_name = "X,Y,Z", value_parser = step, allow_hyphen_values = true)]
    step: Option<[f64; 3]>,
    /// Stand the model's origin at this WGS84 position, or go by its IFC site
    #[arg(long, value_name = "LON,LAT[,HEIGHT]|site", value_parser = anchor, allow_hyphen_values = true)]
    anchor: Option<AnchorFlag>,
    /// The compass bearing of the model's -Z axis (IFC's +Y), clockwise from true north
    #[arg(long, value_name = "DEGREES", value_parser = degrees, allow_hyphen_values = true)]
    heading: Option<f64>,
    /// The map that the model's coordinates are on, or that an anchored model is put on
    #[arg(long, value_name = "EPSG:N", value_parser = system)]
    crs: Option<String>,
}

impl PlaceFlags {
    pub(crate) fn apply(&self, converter: &mut Converter) {
        fn shared(operation: impl Operation + 'static) -> Arc<dyn Operation> {
            Arc::new(operation)
        }
        let anchor = self.anchor.map(|flag| match flag {
            AnchorFlag::At(anchor) => shared(SetAnchor(anchor)),
            AnchorFlag::Site => shared(AnchorAtSite),
        });
        let operations = [
            self.turn.map(Turn).map(shared),
            self.step.map(Move).map(shared),
            anchor,
            self.heading.map(SetHeading).map(shared),
            self.crs.clone().map(SetCrs).map(shared),
            (self.heading.is_some() || self.crs.is_some()).then(|| shared(Locate)),
        ];
        converter.operations.extend(operations.into_iter().flatten());
    }
}

fn degrees(text: &str) -> Parsed<f64> {
    let [degrees] =
        values::numbers(text.trim().trim_end_matches('°')).ok_or("expected a number of degrees")?;
    Ok(degrees)
}

fn step(text: &str) -> Parsed<[f64; 3]> {
    Ok(values::numbers(text).ok_or("expected three numbers of metres as X,Y,Z")?)
}

fn anchor(text: &str) -> Parsed<AnchorFlag> {
    if text.trim().eq_ignore_ascii_case("site") {
        return Ok(AnchorFlag::Site);
    }
    let on_ground =
        || values::numbers(text).map(|[longitude, latitude]| [longitude, latitude, 0.0]);
    let [longitude, latitude, altitude] = values::numbers(text)
        .or_else(on_ground)
        .ok_or("expected site, or LON,LAT[,HEIGHT] in degrees and metres with decimal points")?;
    let anchor = Some(Anchor { longitude, latitude, altitude }).filter(Anchor::is_on_globe);
    Ok(AnchorFlag::At(
        anchor.ok_or("expected the longitude first, within ±180, then the latitude, within ±90")?,
    ))
}

fn system(text: &str) -> Parsed<String> {
    let code = Crs::named(text).epsg_code().ok_or("expected an EPSG code, as in EPSG:25832")?;
    // A longer name may have a vertical system too.
    Ok(if text.contains(['+', ',']) { text.trim().to_owned() } else { format!("EPSG:{code}") })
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
