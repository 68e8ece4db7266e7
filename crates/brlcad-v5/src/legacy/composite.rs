//! Reading the parameters of the primitives that hold lists.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::syntax::{Word, array, list, number, numbers, pairs, shown, tuples, unknown_key};
use crate::solids::*;
use crate::wire::{Decoded, Reader};
use crate::{ArrayType, Body, Kind, RawBody};

/// In the order of their codes, which start at 1.
pub(super) const BOT_MODES: [(&str, BotMode); 4] = [
    ("surf", BotMode::Surface),
    ("volume", BotMode::Solid),
    ("plate", BotMode::Plate),
    ("plate_nocos", BotMode::PlateNoCosine),
];
pub(super) const ORIENTATIONS: [(&str, Orientation); 3] = [
    ("no", Orientation::Unoriented),
    ("rh", Orientation::CounterClockwise),
    ("lh", Orientation::Clockwise),
];
pub(super) const BOT_FLAGS: [&str; 3] = ["has_normals", "use_normals", "use_floats"];
/// The kinds of datum, and how many numbers each has.
pub(super) const DATUMS: [(&str, usize); 3] = [("point", 3), ("line", 6), ("plane", 7)];
pub(super) const MATERIAL_GROUPS: [&str; 4] = ["physical", "mechanical", "optical", "thermal"];

/// The body that `words` describe.
pub(super) fn read(kind: Kind, words: &[Word<'_>]) -> Decoded<Body> {
    Ok(match kind {
        Kind::Bot => bot(words)?.into(),
        Kind::Arbn => arbn(words)?.into(),
        Kind::Ars => ars(words)?.into(),
        Kind::Pipe => pipe(words)?.into(),
        Kind::Nmg => nmg(words)?.into(),
        Kind::Pnts => points(words)?.into(),
        Kind::Material => material(words)?.into(),
        Kind::Array(_) => binary(words)?.into(),
        Kind::Metaball => {
            let [method, threshold, points] = values(words, ["method", "thresh", "PL"])?;
            let point = |[x, y, z, strength, blobbiness]: [f64; 5]| {
                MetaballPoint::new([x, y, z], strength, blobbiness)
            };
            Metaball::new(
                number(method)?,
                number(threshold)?,
                tuples(points)?.into_iter().map(point).collect(),
            )
            .into()
        }
        Kind::Sketch => {
            let [origin, a, b, vertices, segments] = values(words, ["V", "A", "B", "VL", "SL"])?;
            Sketch::new(array(origin)?, [array(a)?, array(b)?], drawing(vertices, segments)?).into()
        }
        Kind::Annot => {
            let [origin, vertices, segments, mode, ..] =
                values(words, ["V", "VL", "SL", "mode", "A", "B"])?;
            if !matches!(mode, b"" | b"screen") {
                return Err("only annotations in the plane of the view are read".into());
            }
            Annot {
                origin: array(origin)?,
                drawing: drawing(vertices, segments)?,
                extension: Vec::new(),
            }
            .into()
        }
        Kind::Bspline => {
            let [_, surfaces] = values(words, ["N", "S"])?;
            Bspline::new(list(surfaces)?.iter().map(|text| surface(text)).collect::<Decoded<_>>()?)
                .into()
        }
        Kind::Datum => {
            let [data] = values(words, ["data"])?;
            let entry =
                |text: &Word<'_>| list(text)?.iter().skip(1).map(|word| number(word)).collect();
            Datum {
                entries: list(data)?.iter().map(entry).collect::<Decoded<_>>()?,
                extension: Vec::new(),
            }
            .into()
        }
        Kind::Brep => {
            let text: Vec<u8> =
                words.concat().into_iter().filter(|byte| !byte.is_ascii_whitespace()).collect();
            Brep::new(BASE64_STANDARD.decode(text).map_err(|_| "its archive is not in base 64")?)
                .into()
        }
        _ => return Err("no body of this kind exists in version 5".into()),
    })
}

/// The last value of each key, or nothing for one that is absent.
fn values<'w, const N: usize>(words: &'w [Word<'_>], keys: [&str; N]) -> Decoded<[&'w [u8]; N]> {
    let mut values = [&[][..]; N];
    for (key, value) in pairs(words)? {
        values[keys
            .iter()
            .position(|known| known.as_bytes() == key)
            .ok_or_else(|| unknown_key(key))?] = value;
    }
    Ok(values)
}

/// A choice by its name or its code. The first is the default.
fn choice<T: Copy>(choices: &[(&str, T)], word: &[u8]) -> Decoded<T> {
    let named = choices.iter().position(|choice| choice.0.as_bytes() == word || word.is_empty());
    let at = named.or_else(|| number::<usize>(word).ok()?.checked_sub(1));
    at.and_then(|at| choices.get(at))
        .map(|choice| choice.1)
        .ok_or_else(|| format!("{} is not one of its choices", shown(word)))
}

fn bot(words: &[Word<'_>]) -> Decoded<Bot> {
    let keys = ["mode", "orient", "flags", "V", "F", "T", "fm", "N", "fn", "nn"];
    let [mode, orientation, flags, vertices, faces, thickness, face_modes, normals, indices, _] =
        values(words, keys)?;
    let mut bot = Bot::surface(tuples(vertices)?, tuples(faces)?);
    (bot.mode, bot.orientation) = (choice(&BOT_MODES, mode)?, choice(&ORIENTATIONS, orientation)?);
    let flags = list(flags)?;
    if let Some(unknown) =
        flags.iter().find(|flag| !BOT_FLAGS.iter().any(|known| known.as_bytes() == &***flag))
    {
        return Err(format!("the flag {} is unknown", shown(unknown)));
    }
    let has_normals;
    [has_normals, bot.uses_normals, bot.single_precision] =
        BOT_FLAGS.map(|flag| flags.contains(&flag.as_bytes().into()));
    if has_normals || !normals.is_empty() {
        bot.normals = Some(CornerData::new(tuples(normals)?, tuples(indices)?));
    }
    if bot.is_plate() {
        bot.thickness =
            if thickness.is_empty() { vec![0.0; bot.faces.len()] } else { numbers(thickness)? };
        bot.face_modes = face_modes.into();
    }
    Ok(bot)
}

/// The place in `items` that a key such as `P3` means. It may be the next after the last.
fn slot<'i, T>(
    items: &'i mut Vec<T>,
    key: &[u8],
    new: impl FnOnce(&[T]) -> T,
) -> Decoded<&'i mut T> {
    let at = if &key[1..] == b"+" {
        items.len()
    } else {
        number(&key[1..]).map_err(|_| unknown_key(key))?
    };
    if at == items.len() {
        items.push(new(items));
    }
    items.get_mut(at).ok_or_else(|| format!("{} comes before those with lower numbers", shown(key)))
}

fn check_count(stated: Option<&[u8]>, found: usize, what: &str) -> Decoded<()> {
    match stated.map(number::<usize>).transpose()? {
        Some(stated) if stated != found => {
            Err(format!("it counts {stated} {what}, and has {found}"))
        }
        _ => Ok(()),
    }
}

fn arbn(words: &[Word<'_>]) -> Decoded<Arbn> {
    let (mut planes, mut count) = (Vec::<[f64; 4]>::new(), None);
    for (key, value) in pairs(words)? {
        match key {
            b"N" => count = Some(value),
            b"P" => (planes, count) = (tuples(value)?, None),
            [b'P', ..] => *slot(&mut planes, key, |_| [0.0; 4])? = array(value)?,
            _ => return Err(unknown_key(key)),
        }
    }
    check_count(count, planes.len(), "planes")?;
    Ok(Arbn::new(
        planes.into_iter().map(|[x, y, z, distance]| Half::new([x, y, z], distance)).collect(),
    ))
}

fn ars(words: &[Word<'_>]) -> Decoded<Ars> {
    let (mut curves, mut counts) = (Vec::new(), [None; 2]);
    for (key, value) in pairs(words)? {
        match key {
            b"NC" => counts[0] = Some(value),
            b"PPC" => counts[1] = Some(value),
            [b'C', ..] => *slot(&mut curves, key, |_| Vec::new())? = tuples(value)?,
            _ => return Err(unknown_key(key)),
        }
    }
    check_count(counts[0], curves.len(), "curves")?;
    check_count(counts[1], curves.first().map_or(0, Vec::len), "points in a curve")?;
    Ok(Ars::new(curves))
}

fn pipe(words: &[Word<'_>]) -> Decoded<Pipe> {
    // A point starts as a copy of the one before it.
    let next = |points: &[PipePoint]| {
        points.last().copied().unwrap_or(PipePoint::new([0.0; 3], 0.0, 10.0, 20.0))
    };
    let mut points = Vec::new();
    for (key, value) in pairs(words)? {
        match key {
            [b'V', ..] => slot(&mut points, key, next)?.position = array(value)?,
            [b'O', ..] => slot(&mut points, key, next)?.outer_diameter = number(value)?,
            [b'I', ..] => slot(&mut points, key, next)?.inner_diameter = number(value)?,
            [b'R', ..] => slot(&mut points, key, next)?.bend_radius = number(value)?,
            _ => return Err(unknown_key(key)),
        }
    }
    Ok(Pipe::new(points))
}

fn nmg(words: &[Word<'_>]) -> Decoded<Nmg> {
    let (mut vertices, mut faces) = (Vec::new(), Vec::new());
    for (key, value) in pairs(words)? {
        match key {
            b"V" => vertices = tuples(value)?,
            b"F" => faces
                .push(list(value)?.iter().map(|corners| numbers(corners)).collect::<Decoded<_>>()?),
            _ => return Err(unknown_key(key)),
        }
    }
    Ok(Nmg::from_polygons(&vertices, &faces).ok_or("a face names a vertex that is missing")?)
}

fn points(words: &[Word<'_>]) -> Decoded<Pnts> {
    let [_, kind, scale, data] = values(words, ["count", "type", "scale", "data"])?;
    let (kind, data): (u16, Vec<f64>) = (number(kind)?, numbers(data)?);
    let width = 3 + usize::from(3 * (kind & 1) + (kind >> 1 & 1) + 3 * (kind >> 2 & 1));
    if !data.len().is_multiple_of(width) {
        return Err(format!("the numbers do not come in groups of {width}"));
    }
    // The numbers are in the order of the binary body.
    let count = (data.len() / width) as u32;
    let mut body =
        [&number::<f64>(scale)?.to_be_bytes()[..], &kind.to_be_bytes(), &count.to_be_bytes()]
            .concat();
    body.extend(data.into_iter().flat_map(f64::to_be_bytes));
    Reader(&body).get()
}

fn material(mut words: &[Word<'_>]) -> Decoded<Material> {
    let mut material = Material::default();
    while let [key, rest @ ..] = words {
        let group = MATERIAL_GROUPS.iter().position(|group| group.as_bytes() == &**key);
        let (taken, rest) = rest
            .split_at_checked(1 + usize::from(group.is_some()))
            .ok_or_else(|| format!("{} has no value", shown(key)))?;
        match (&**key, group) {
            (_, Some(group)) => material.properties[group].extend([(&taken[0], &taken[1])]),
            (b"name", _) => material.name = taken[0].to_vec().into(),
            (b"parent", _) => material.parent = taken[0].to_vec().into(),
            (b"source", _) => material.source = taken[0].to_vec().into(),
            _ => return Err(unknown_key(key)),
        }
        words = rest;
    }
    Ok(material)
}

fn binary(words: &[Word<'_>]) -> Decoded<RawBody> {
    const LETTERS: [(u8, u8); 10] = [
        (b'f', 2),
        (b'd', 3),
        (b'c', 4),
        (b's', 5),
        (b'i', 6),
        (b'l', 7),
        (b'C', 12),
        (b'S', 13),
        (b'I', 14),
        (b'L', 15),
    ];
    let [code, data] = values(words, ["T", "D"])?;
    let code = LETTERS
        .iter()
        .find(|letter| [letter.0] == code)
        .map_or_else(|| number(code), |letter| Ok(letter.1))?;
    ArrayType::from_code(code).ok_or_else(|| format!("the type {code} is unknown"))?;
    Ok(RawBody::new(Kind::Array(code), from_hex(data)?))
}

pub(super) fn from_hex(text: &[u8]) -> Decoded<Vec<u8>> {
    let digits = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let digits: Option<Vec<u8>> =
        digits.map(|&byte| Some(char::from(byte).to_digit(16)? as u8)).collect();
    match digits.as_deref().map(<[u8]>::as_chunks) {
        Some((pairs, [])) => Ok(pairs.iter().map(|[high, low]| high << 4 | low).collect()),
        _ => Err("its data is not pairs of hexadecimal digits".into()),
    }
}

fn drawing(vertices: &[u8], segments: &[u8]) -> Decoded<Drawing> {
    let segments = list(segments)?.iter().map(|text| segment(text)).collect::<Decoded<_>>()?;
    Ok(Drawing::new(tuples(vertices)?, segments))
}

fn segment(text: &[u8]) -> Decoded<Segment> {
    let words = list(text)?;
    let (name, words) = words.split_first().ok_or("a segment is empty")?;
    Ok(match &**name {
        b"line" => {
            let [start, end] = values(words, ["S", "E"])?;
            Segment::Line([number(start)?, number(end)?])
        }
        b"carc" => {
            let [start, end, radius, left, clockwise] = values(words, ["S", "E", "R", "L", "O"])?;
            let flag = |word: &[u8]| if word.is_empty() { Ok(0) } else { number(word) };
            let ends = [number(start)?, number(end)?];
            Segment::Arc {
                ends,
                clockwise: flag(clockwise)?,
                center_is_left: flag(left)?,
                radius: number(radius)?,
            }
        }
        b"bezier" => Segment::Bezier(numbers(values(words, ["D", "P"])?[1])?),
        b"nurb" => {
            let [order, point_type, knots, points, weights] =
                values(words, ["O", "T", "K", "P", "W"])?;
            let (order, point_type) = (number(order)?, number(point_type)?);
            Segment::Nurb {
                order,
                point_type,
                knots: numbers(knots)?,
                points: numbers(points)?,
                weights: numbers(weights)?,
            }
        }
        b"txt" => {
            let [vertex, position, text, size, rotation] =
                values(words, ["R", "P", "L", "S", "A"])?;
            let (vertex, position) = (number(vertex)?, number(position)?);
            Segment::Text {
                vertex,
                position,
                text: text.into(),
                size: number(size)?,
                rotation: number(rotation)?,
            }
        }
        other => return Err(format!("the segment {} is unknown", shown(other))),
    })
}

fn surface(text: &[u8]) -> Decoded<BsplineSurface> {
    let words = list(text)?;
    let [orders, counts, point_type, u, v, points] =
        values(&words, ["O", "s", "T", "u", "v", "P"])?;
    let [rows, columns] = array(counts)?;
    Ok(BsplineSurface {
        orders: array(orders)?,
        knots: [numbers(u)?, numbers(v)?],
        counts: [columns, rows],
        coordinates: coordinates_of(number(point_type)?),
        points: numbers(points)?,
    })
}
