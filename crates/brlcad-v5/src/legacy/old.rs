//! What the two forms of version 4 share: how its objects become those of version 5.

use bstr::{BString, ByteSlice};
use foldhash::{HashMap, HashSet};

use crate::solids::text::Items;
use crate::solids::*;
use crate::vector::{Vector, add, cross, length, scale, unit};
use crate::wire::{Decoded, Reader};
use crate::{Attributes, Body, Expression, Kind, Matrix};

/// The size of a record, and the unit in which longer objects are counted.
pub(super) const RECORD: usize = 128;
/// The type of a solid record that is a torus.
pub(super) const TORUS: u8 = 16;

/// The solid of a type code, from the eight vectors that every solid record has.
pub(super) fn solid(code: u8, vectors: [Vector; 8]) -> Decoded<Body> {
    let [origin, first, second, third, fourth, fifth, ..] = vectors;
    Ok(match code {
        TORUS => Tor::new(origin, unit(first), length(second), length(first)).into(),
        18 => Tgc::new(origin, first, [second, third], [fourth, fifth]).into(),
        19 => Ell::new(origin, [first, second, third]).into(),
        // The other corners are measured from the first.
        20 => {
            Arb8::new(std::array::from_fn(
                |at| if at == 0 { origin } else { add(origin, vectors[at]) },
            ))
            .into()
        }
        24 => Half::new(origin, first[0]).into(),
        26 => Rpc::new(origin, first, second, third[0]).into(),
        27 => Rhc::new(origin, first, second, third[0], third[1]).into(),
        28 => Epa::new(origin, first, unit(second), [third[0], third[1]]).into(),
        29 => Ehy::new(origin, first, unit(second), [third[0], third[1]], third[2]).into(),
        30 => Eto::new(origin, first, second, third[0], third[1]).into(),
        31 => Grip::new(origin, first, second[0]).into(),
        32 => Superell::new(origin, [first, second, third], fourth[0], fourth[1]).into(),
        33 => Hyp::new(origin, first, second, third[0], third[1]).into(),
        _ => return Err(format!("BRL-CAD has no solid of type {code}")),
    })
}

/// The rings of an ars, whose other points are measured from its first.
pub(super) fn ars(mut curves: Vec<Vec<Vector>>) -> Body {
    let mut points = curves.iter_mut().flatten();
    if let Some(&mut origin) = points.next() {
        points.for_each(|point| *point = add(origin, *point));
    }
    Ars::new(curves).into()
}

/// Convex polygons as a solid bot, with each corner and each triangle once.
pub(super) fn polygons(polygons: &[Vec<Vector>]) -> Body {
    let (mut bot, mut numbers, mut seen) =
        (Bot::solid(Vec::new(), Vec::new()), HashMap::default(), HashSet::default());
    for polygon in polygons {
        for pair in polygon.get(1..).unwrap_or_default().windows(2) {
            let face = [polygon[0], pair[0], pair[1]].map(|corner| {
                *numbers.entry(corner.map(|part| (part + 0.0).to_bits())).or_insert_with(|| {
                    bot.vertices.push(corner);
                    bot.vertices.len() as u32 - 1
                })
            });
            let [a, b, c] = face;
            if a != b && b != c && c != a && seen.insert([a, b, c].min([b, c, a]).min([c, a, b])) {
                bot.faces.push(face);
            }
        }
    }
    bot.into()
}

/// A surface from its orders, its knot counts, its rows and columns, and its coordinates in a point.
pub(super) fn surface(sizes: [u32; 7], mut knots: Vec<f64>, points: Vec<f64>) -> BsplineSurface {
    let [u_order, v_order, u_knots, _, rows, columns, coordinates] = sizes;
    let v = knots.split_off((u_knots as usize).min(knots.len()));
    // BRL-CAD scales the knots to end at 1.
    let knots = [knots, v].map(|knots| {
        let end = knots.last().copied().filter(|end| *end > 0.0).unwrap_or(1.0);
        knots.into_iter().map(|knot| knot / end).collect()
    });
    BsplineSurface {
        orders: [u_order, v_order],
        knots,
        counts: [columns, rows],
        coordinates,
        points,
    }
}

/// How many knots and how many coordinates follow the [`surface`] with these sizes.
pub(super) fn surface_counts(
    [_, _, u_knots, v_knots, rows, columns, coordinates]: [u32; 7],
) -> [usize; 2] {
    let numbers =
        (rows as usize).saturating_mul(columns as usize).saturating_mul(coordinates as usize);
    [(u_knots as usize).saturating_add(v_knots as usize), numbers]
}

/// An nmg from its version, the counts of its kinds of record, and the records.
pub(super) fn nmg(version: u32, counts: [u32; 26], records: &[u8]) -> Decoded<Body> {
    let header = [version].into_iter().chain(counts).flat_map(u32::to_be_bytes);
    Body::decode(Kind::Nmg, &header.chain(records.iter().copied()).collect::<Vec<_>>())
}

/// A solid that is stored as a keyword and a line of `key=value` items.
pub(super) fn text_solid(keyword: &[u8], text: &[u8]) -> Decoded<Body> {
    let items = Items::read(&mut Reader(text));
    let terrain = |key: &str, matrix| {
        let name = items.text(key).or_else(|| items.text("name")).unwrap_or_default();
        Dsp::new(
            DataSource::file(name),
            ["w", "n"].map(|key| items.number(key, 0.0) as u32),
            matrix,
        )
    };
    match keyword {
        b"ebm" => Body::decode(Kind::Ebm, text),
        b"vol" => Body::decode(Kind::Vol, text),
        b"submodel" => Body::decode(Kind::Submodel, text),
        b"dsp" => {
            let mut dsp = terrain("file", Matrix(items.numbers("stom", Matrix::IDENTITY.0)));
            dsp.smoothing = items.number("sm", 1.0) as u16;
            Ok(dsp.into())
        }
        b"hf" if items.number("shorts", 1.0) == 0.0 || items.text("cfile").is_some_and(|name| !name.is_empty()) => {
            Err("only a height field of 16-bit heights, without a control file, can become a terrain".into())
        }
        b"hf" => {
            let mut dsp = terrain("dfile", Matrix::IDENTITY);
            let [x, y] = [("x", [1.0, 0.0, 0.0]), ("y", [0.0, 1.0, 0.0])].map(|(key, axis)| unit(items.numbers(key, axis)));
            let step = |key, count: u32| items.number(key, 1000.0) / (f64::from(count) - 1.0);
            dsp.matrix = Matrix::from_columns([
                scale(x, step("xlen", dsp.samples[0])),
                scale(y, step("ylen", dsp.samples[1])),
                scale(unit(cross(x, y)), items.number("file2mm", 1.0)),
                items.numbers("v", [0.0; 3]),
            ]);
            dsp.smoothing = 0;
            Ok(dsp.into())
        }
        _ => Err(format!("BRL-CAD has no solid named {:?}", keyword.as_bstr())),
    }
}

/// The tree of a list of members. Each union starts a new term, and inside a term the operations
/// apply from left to right.
pub(super) fn expression(members: impl IntoIterator<Item = (u8, Expression)>) -> Expression {
    let (mut all, mut term) = (Expression::default(), Expression::default());
    for (relation, member) in members {
        match relation {
            b'+' if !term.is_empty() => term = term & member,
            b'-' if !term.is_empty() => term = term - member,
            _ => all = all | std::mem::replace(&mut term, member),
        }
    }
    all | term
}

/// The fixed fields of a combination.
pub(super) struct Settings {
    /// `R`, `P` or `V` for a region.
    pub(super) flag: u8,
    /// The region's id, air code, material and `los`.
    pub(super) numbers: [i64; 4],
    pub(super) color: Option<[u8; 3]>,
    pub(super) shader: BString,
    pub(super) inherit: bool,
}

impl Settings {
    pub(super) fn is_region(&self) -> bool {
        matches!(self.flag, b'R' | b'P' | b'V')
    }

    /// The attributes that BRL-CAD stores for them.
    pub(super) fn attributes(&self) -> Attributes {
        let mut attributes = Attributes::new();
        attributes.extend(self.is_region().then_some(("region", [self.flag])));
        attributes.extend(self.inherit.then_some(("inherit", "1")));
        attributes
            .extend(self.color.map(|[red, green, blue]| ("rgb", format!("{red}/{green}/{blue}"))));
        if !self.shader.is_empty() {
            attributes.extend([("oshader", &self.shader), ("shader", &self.shader)]);
        }
        let numbers = ["region_id", "aircode", "material_id", "los"].into_iter().zip(self.numbers);
        attributes.extend(
            numbers.filter(|pair| pair.1 != 0).map(|(key, number)| (key, number.to_string())),
        );
        attributes
    }
}

/// A shader in the old spelling, `name key=value`, as the list that BRL-CAD makes of it.
pub(super) fn shader_list(text: &[u8]) -> BString {
    /// Shaders inside this many others are left as they are.
    const MAX_NESTING: usize = 8;
    fn convert(text: &[u8], depth: usize) -> Vec<u8> {
        let text = text.trim_ascii_start();
        let (name, rest) = text.split_at(text.find_byteset(b" \t;").unwrap_or(text.len()));
        let inside = match name {
            _ if depth > MAX_NESTING || rest.trim_ascii_start().starts_with(b"{") => {
                return text.into();
            }
            b"stack" => {
                let layers = rest.split_str(";").filter(|layer| !layer.trim_ascii().is_empty());
                layers
                    .flat_map(|layer| [b"{", &convert(layer, depth + 1)[..], b"} "].concat())
                    .collect()
            }
            b"envmap" => convert(rest, depth + 1),
            _ => keys_and_values(rest),
        };
        if inside.is_empty() { name.into() } else { [name, b" {", &inside, b"}"].concat() }
    }
    convert(text, 0).into()
}

fn keys_and_values(mut text: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    while !text.trim_ascii_start().is_empty() {
        let (key, rest) =
            text.trim_ascii_start().split_once_str("=").unwrap_or((text.trim_ascii_start(), b""));
        out.extend(key.iter().chain(b" "));
        text = match rest.trim_ascii_start() {
            [b'"', quoted @ ..] => {
                let (value, rest) = quoted.split_once_str("\"").unwrap_or((quoted, b""));
                out.extend([b"{", value, b"}"].concat());
                rest
            }
            bare => {
                let (value, rest) = bare.split_at(bare.find_byteset(b" \t").unwrap_or(bare.len()));
                out.extend(value);
                rest
            }
        };
        out.extend((!text.is_empty()).then_some(b' '));
    }
    out
}
