//! Reading the values of [`Options`](crate::Options) and of pictures as people type them.
//!
//! Letter case and blanks around a value do not matter. A function that fails does so with
//! [`Error::InvalidOption`], whose message says what was expected.
//!
//! ```
//! use sceneport::parse;
//!
//! assert_eq!(parse::length("2 ft")?, 0.6096);
//! assert_eq!(parse::up_axis("x").unwrap_err().to_string(), "expected y or z");
//! # Ok::<(), sceneport::Error>(())
//! ```

#![allow(clippy::missing_errors_doc, reason = "all fail alike, as the module says")]

use scene_core::{Anchor, Crs, Quality, Unit};

#[cfg(feature = "render")]
use crate::render::{MAX_SIDE, View};
#[cfg(feature = "tables")]
pub use crate::schedules::schedule;
use crate::{Anchoring, Error, Limit, Result, UpAxis};

pub(crate) fn expected(what: &str) -> Error {
    Error::InvalidOption(format!("expected {what}"))
}

fn word(text: &str) -> String {
    text.trim().to_ascii_lowercase()
}

fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let number = |part: &str| part.trim().parse().ok().filter(|number: &f64| number.is_finite());
    text.split(',').map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// A finite number above zero.
pub fn positive(text: &str) -> Result<f64> {
    let number = numbers(text).map(|[number]| number).filter(|&number| number > 0.0);
    number.ok_or_else(|| expected("a positive number"))
}

/// Metres above zero, from `2.5`, `2.5mm`, or a [unit](Unit) of length alone.
pub fn length(text: &str) -> Result<f64> {
    let (number, unit) = Unit::split_measure(text).unwrap_or((1.0, Some(text)));
    let metres = unit.map_or(Some(number), |unit| Unit::convert(number, unit, "m"));
    metres
        .filter(|metres| metres.is_finite() && *metres > 0.0)
        .ok_or_else(|| expected("a positive length, in metres or with mm, cm, m, km, in or ft"))
}

/// Degrees, from `-30` or `-30°`.
pub fn degrees(text: &str) -> Result<f64> {
    let degrees = numbers(text.trim().trim_end_matches('°')).map(|[degrees]| degrees);
    degrees.ok_or_else(|| expected("a number of degrees"))
}

/// `X,Y,Z`.
pub fn offset(text: &str) -> Result<[f64; 3]> {
    numbers(text).ok_or_else(|| expected("three numbers of metres as X,Y,Z"))
}

/// `X,Y,Z`, or `world` for zeros.
pub fn origin(text: &str) -> Result<[f64; 3]> {
    let world = (word(text) == "world").then_some([0.0; 3]);
    world.or_else(|| numbers(text)).ok_or_else(|| expected("world, or three numbers as X,Y,Z"))
}

/// `LON,LAT`, `LON,LAT,HEIGHT` or `site`.
pub fn anchor(text: &str) -> Result<Anchoring> {
    if word(text) == "site" {
        return Ok(Anchoring::Site);
    }
    let on_ground = || numbers(text).map(|[longitude, latitude]| [longitude, latitude, 0.0]);
    let [longitude, latitude, altitude] = numbers(text).or_else(on_ground).ok_or_else(|| {
        expected("site, or LON,LAT[,HEIGHT] in degrees and metres with decimal points")
    })?;
    let anchor = Some(Anchor { longitude, latitude, altitude }).filter(Anchor::is_on_globe);
    anchor
        .map(Anchoring::At)
        .ok_or_else(|| expected("the longitude first, within ±180, then the latitude, within ±90"))
}

/// The name of a map's coordinate system, from any spelling of its EPSG code.
pub fn crs(text: &str) -> Result<String> {
    let code = Crs::named(text).epsg_code();
    let code = code.ok_or_else(|| expected("an EPSG code, as in EPSG:25832"))?;
    // A longer name may have a vertical system too.
    Ok(if text.contains(['+', ',']) { text.trim().to_owned() } else { format!("EPSG:{code}") })
}

/// `draft`, `normal` or `fine`.
pub fn quality(text: &str) -> Result<Quality> {
    match &*word(text) {
        "draft" => Ok(Quality::Draft),
        "normal" => Ok(Quality::Normal),
        "fine" => Ok(Quality::Fine),
        _ => Err(expected("draft, normal or fine")),
    }
}

/// `y` or `z`.
pub fn up_axis(text: &str) -> Result<UpAxis> {
    match &*word(text) {
        "y" => Ok(UpAxis::Y),
        "z" => Ok(UpAxis::Z),
        _ => Err(expected("y or z")),
    }
}

/// `all`, `none` or `sidecar`.
#[cfg(feature = "web")]
pub fn properties(text: &str) -> Result<scene_glb::web::Properties> {
    use scene_glb::web::Properties;

    match &*word(text) {
        "all" => Ok(Properties::All),
        "none" => Ok(Properties::None),
        "sidecar" => Ok(Properties::Sidecar),
        _ => Err(expected("all, none or sidecar")),
    }
}

/// `NAME=N`, where N may end in K, M or G for thousands, millions or billions.
pub fn limit(text: &str) -> Result<Limit> {
    let (name, value) = text.split_once('=').ok_or_else(|| expected("NAME=NUMBER"))?;
    let name = word(name).replace('-', "_");
    let field = Limit::FIELDS.iter().position(|(known, _)| *known == name).ok_or_else(|| {
        expected("max_bytes, max_items, max_depth, max_instances or max_triangles")
    })?;
    Ok(Limit { field, value: count(value)? })
}

/// A number of bytes, as in `4G`, `1.5 GB` or `512MiB`.
pub fn bytes(text: &str) -> Result<u64> {
    let size = || {
        let (number, unit) = Unit::split_measure(text).filter(|&(number, _)| number >= 0.0)?;
        let unit = word(unit.unwrap_or_default());
        let prefix = unit.strip_suffix('b').unwrap_or(&unit);
        let (letter, base) = prefix.strip_suffix('i').map_or((prefix, 1e3), |it| (it, 1024_f64));
        let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == letter)?;
        (prefix != "i").then(|| (number * base.powi(power as i32)).round() as u64)
    };
    size().ok_or_else(|| expected("a size, as in 4G, 1.5GB or 512MiB"))
}

/// A whole number, which may end in K, M or G for thousands, millions or billions.
pub fn count(text: &str) -> Result<u64> {
    const SUFFIXES: [(char, u64); 3] = [('k', 1_000), ('m', 1_000_000), ('g', 1_000_000_000)];
    let value = word(text);
    let scaled =
        SUFFIXES.iter().find_map(|&(suffix, factor)| Some((value.strip_suffix(suffix)?, factor)));
    let (digits, factor) = scaled.unwrap_or((&value, 1));
    let value = digits.trim().parse().ok().and_then(|number: u64| number.checked_mul(factor));
    value.ok_or_else(|| expected("a whole number, which may end in K, M or G"))
}

/// `iso`, `front`, `back`, `left`, `right`, `top`, `bottom`, or `AZIMUTH,ELEVATION` in degrees.
#[cfg(feature = "render")]
pub fn view(text: &str) -> Result<View> {
    let [azimuth, elevation] = match &*word(text) {
        "iso" => return Ok(View::default()),
        "front" => [0.0, 0.0],
        "right" => [90.0, 0.0],
        "back" => [180.0, 0.0],
        "left" => [270.0, 0.0],
        "top" => [0.0, 90.0],
        "bottom" => [0.0, -90.0],
        angles => numbers(angles).ok_or_else(|| {
            expected("iso, front, back, left, right, top, bottom or AZIMUTH,ELEVATION")
        })?,
    };
    Ok(View { azimuth, elevation })
}

/// A picture's width and height, from `800x600`, or `800` for a square.
#[cfg(feature = "render")]
pub fn size(text: &str) -> Result<[u32; 2]> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    let side = |side: &str| side.trim().parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    let sides = side(width).zip(side(height)).map(Into::into);
    sides.ok_or_else(|| expected(&format!("WIDTHxHEIGHT, each from 1 to {MAX_SIDE}")))
}

/// sRGB bytes and opacity, from `RRGGBB`, `#RRGGBB` or `none`.
#[cfg(feature = "render")]
pub fn color(text: &str) -> Result<[u8; 4]> {
    let text = word(text);
    let digits = text.trim_start_matches('#');
    match u32::from_str_radix(digits, 16) {
        Ok(rgb) if digits.len() == 6 && !digits.starts_with('+') => {
            Ok((rgb << 8 | 0xff).to_be_bytes())
        }
        _ if matches!(&*text, "none" | "transparent") => Ok([0; 4]),
        _ => Err(expected("RRGGBB or none")),
    }
}
