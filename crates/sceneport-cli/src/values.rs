//! Parsing the values of flags.

use std::path::PathBuf;

use sceneport::render::View;
use sceneport::scene_core::Limits;

pub(crate) type Parsed<T> = Result<T, String>;

/// Picks one of the limits.
pub(crate) type LimitField = fn(&mut Limits) -> &mut u64;

pub(crate) fn positive(text: &str) -> Parsed<f64> {
    let number =
        text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or("expected a positive number".into())
}

/// Metres, from `2.5`, `2.5mm`, or a unit alone.
pub(crate) fn length(text: &str) -> Parsed<f64> {
    const UNITS: [(&str, f64); 6] =
        [("mm", 1e-3), ("cm", 1e-2), ("km", 1e3), ("m", 1.0), ("in", 0.0254), ("ft", 0.3048)];
    let text = text.to_ascii_lowercase();
    let with_unit =
        UNITS.iter().find_map(|(name, metres)| Some((text.strip_suffix(name)?, *metres)));
    match with_unit {
        Some(("", metres)) => Ok(metres),
        Some((number, metres)) => positive(number).map(|number| number * metres),
        None => positive(&text),
    }
    .map_err(|_| "expected a positive length, in metres or with mm, cm, m, km, in or ft".into())
}

/// `NAME=VALUE`, where the name has no `=`.
pub(crate) fn assignment(text: &str) -> Parsed<(String, String)> {
    let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    parts
        .map(|(name, value)| (name.trim().into(), value.into()))
        .ok_or("expected GROUP.NAME=VALUE".into())
}

pub(crate) fn folder(path: PathBuf) -> Parsed<PathBuf> {
    path.is_dir().then_some(path).ok_or("there is no such folder".into())
}

pub(crate) fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let number = |part: &str| part.trim().parse().ok().filter(|number: &f64| number.is_finite());
    text.split(',').map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub(crate) fn origin(text: &str) -> Parsed<[f64; 3]> {
    let world = text.eq_ignore_ascii_case("world").then_some([0.0; 3]);
    world.or_else(|| numbers(text)).ok_or("expected world, or three numbers as X,Y,Z".into())
}

pub(crate) fn view(text: &str) -> Parsed<View> {
    let [azimuth, elevation] = match text.to_ascii_lowercase().as_str() {
        "iso" => return Ok(View::default()),
        "front" => [0.0, 0.0],
        "right" => [90.0, 0.0],
        "back" => [180.0, 0.0],
        "left" => [270.0, 0.0],
        "top" => [0.0, 90.0],
        "bottom" => [0.0, -90.0],
        angles => numbers(angles)
            .ok_or("expected iso, front, back, left, right, top, bottom or AZIMUTH,ELEVATION")?,
    };
    Ok(View { azimuth, elevation })
}

/// `800x600`, or `800` for a square.
pub(crate) fn size(text: &str) -> Parsed<[u32; 2]> {
    let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
    let side = |side: &str| side.parse().ok().filter(|side| (1..=16_384).contains(side));
    side(width)
        .zip(side(height))
        .map(Into::into)
        .ok_or("expected WIDTHxHEIGHT, each from 1 to 16384".into())
}

pub(crate) fn color(text: &str) -> Parsed<[u8; 4]> {
    let digits = text.trim_start_matches('#');
    match u32::from_str_radix(digits, 16) {
        Ok(rgb) if digits.len() == 6 => Ok((rgb << 8 | 0xff).to_be_bytes()),
        _ if matches!(text, "none" | "transparent") => Ok([0; 4]),
        _ => Err("expected RRGGBB or none".into()),
    }
}

/// `NAME=N`, where N may end in K, M or G for thousands, millions or billions.
pub(crate) fn limit(text: &str) -> Parsed<(LimitField, u64)> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=NUMBER")?;
    let field: LimitField = match name.replace('-', "_").as_str() {
        "max_bytes" => |limits| &mut limits.max_bytes,
        "max_items" => |limits| &mut limits.max_items,
        "max_depth" => |limits| &mut limits.max_depth,
        "max_instances" => |limits| &mut limits.max_instances,
        "max_triangles" => |limits| &mut limits.max_triangles,
        _ => {
            return Err(
                "expected max_bytes, max_items, max_depth, max_instances or max_triangles".into()
            );
        }
    };
    let digits = value
        .to_ascii_uppercase()
        .replace('K', "000")
        .replace('M', "000000")
        .replace('G', "000000000");
    Ok((field, digits.parse().map_err(|_| "expected a whole number, which may end in K, M or G")?))
}
