//! The primitives whose parameters are a fixed list, with the keys that BRL-CAD gives them.

use bstr::BString;

use super::Parameter;
use super::syntax::{array, number, shown};
use crate::solids::*;
use crate::wire::{Decoded, Reader, Wire, Writer};
use crate::{Body, Kind, Matrix};

/// One parameter of a body, to be read or set.
pub(super) enum Field<'a> {
    Vector(&'a mut [f64; 3]),
    Direction(&'a mut [f64; 3]),
    Length(&'a mut f64),
    Number(&'a mut f64),
    Count(&'a mut u32),
    Integer(&'a mut i32),
    Smoothing(&'a mut u16),
    Text(&'a mut BString),
    Placement(&'a mut Matrix),
    Source(&'a mut Storage),
    Cut(&'a mut Diagonal),
}

/// A body of this kind as `put` starts it, if the kind has [`fields`].
pub(super) fn blank(kind: Kind) -> Option<Body> {
    let file = DataSource::file("");
    Some(match kind {
        Kind::Ebm => Ebm::new(file, [0; 2], 0.0).into(),
        Kind::Vol => Vol::new(file, [0; 3], [0, 255], [1.0; 3]).into(),
        Kind::Dsp => Dsp::new(file, [0; 2], Matrix::IDENTITY).into(),
        Kind::Submodel => Submodel::default().into(),
        Kind::Constraint => Constraint::default().into(),
        Kind::Script => Script { is_tagged: true, ..Script::default() }.into(),
        // The longest of the rest is an arb8.
        _ => Body::decode(kind, &[0; Arb8::SIZE])
            .ok()
            .filter(|body| !fields(&mut body.clone()).is_empty())?,
    })
}

/// The parameters of a body in the order in which BRL-CAD lists them; none if it has no fixed list.
#[rustfmt::skip]
pub(super) fn fields(body: &mut Body) -> Vec<(&'static str, Field<'_>)> {
    use Field::*;
    match body {
        Body::Arb8(Arb8 { points }) => {
            ["V1", "V2", "V3", "V4", "V5", "V6", "V7", "V8"].into_iter().zip(points.iter_mut().map(Vector)).collect()
        }
        Body::Ell(Ell { center, axes: [a, b, c] }) | Body::Sph(Ell { center, axes: [a, b, c] }) => {
            vec![("V", Vector(center)), ("A", Vector(a)), ("B", Vector(b)), ("C", Vector(c))]
        }
        Body::Tgc(tgc) | Body::Rec(tgc) => {
            let Tgc { base, height, base_axes: [a, b], top_axes: [c, d] } = tgc;
            ["V", "H", "A", "B", "C", "D"].into_iter().zip([base, height, a, b, c, d].map(Vector)).collect()
        }
        Body::Tor(tor) => vec![
            ("V", Vector(&mut tor.center)), ("H", Direction(&mut tor.normal)),
            ("r_a", Length(&mut tor.ring_radius)), ("r_h", Length(&mut tor.tube_radius)),
        ],
        Body::Eto(eto) => vec![
            ("V", Vector(&mut eto.center)), ("N", Direction(&mut eto.normal)), ("C", Vector(&mut eto.major_axis)),
            ("r", Length(&mut eto.ring_radius)), ("r_d", Length(&mut eto.minor_radius)),
        ],
        Body::Half(half) => vec![("N", Direction(&mut half.normal)), ("d", Length(&mut half.distance))],
        Body::Part(part) => vec![
            ("V", Vector(&mut part.base)), ("H", Vector(&mut part.height)),
            ("r_v", Length(&mut part.base_radius)), ("r_h", Length(&mut part.top_radius)),
        ],
        Body::Rpc(rpc) => vec![
            ("V", Vector(&mut rpc.base)), ("H", Vector(&mut rpc.height)), ("B", Vector(&mut rpc.breadth)),
            ("r", Length(&mut rpc.half_width)),
        ],
        Body::Rhc(rhc) => vec![
            ("V", Vector(&mut rhc.base)), ("H", Vector(&mut rhc.height)), ("B", Vector(&mut rhc.breadth)),
            ("r", Length(&mut rhc.half_width)), ("c", Length(&mut rhc.apex_distance)),
        ],
        Body::Epa(Epa { base, height, major_direction, radii: [major, minor] }) => vec![
            ("V", Vector(base)), ("H", Vector(height)), ("A", Direction(major_direction)),
            ("r_1", Length(major)), ("r_2", Length(minor)),
        ],
        Body::Ehy(Ehy { base, height, major_direction, radii: [major, minor], apex_distance }) => vec![
            ("V", Vector(base)), ("H", Vector(height)), ("A", Direction(major_direction)),
            ("r_1", Length(major)), ("r_2", Length(minor)), ("c", Length(apex_distance)),
        ],
        Body::Hyp(hyp) => vec![
            ("V", Vector(&mut hyp.base)), ("H", Vector(&mut hyp.height)), ("A", Vector(&mut hyp.major_axis)),
            ("b", Length(&mut hyp.minor_radius)), ("bnr", Number(&mut hyp.neck_ratio)),
        ],
        Body::Superell(Superell { center, axes: [a, b, c], north_south, east_west }) => vec![
            ("V", Vector(center)), ("A", Vector(a)), ("B", Vector(b)), ("C", Vector(c)),
            ("n", Number(north_south)), ("e", Number(east_west)),
        ],
        Body::Hrt(Hrt { center, axes: [x, y, z], cusp_distance }) => vec![
            ("V", Vector(center)), ("X", Vector(x)), ("Y", Vector(y)), ("Z", Vector(z)), ("d", Length(cusp_distance)),
        ],
        Body::Cline(cline) => vec![
            ("V", Vector(&mut cline.base)), ("H", Vector(&mut cline.height)),
            ("R", Length(&mut cline.radius)), ("T", Length(&mut cline.thickness)),
        ],
        Body::Grip(grip) => vec![
            ("V", Vector(&mut grip.center)), ("N", Direction(&mut grip.normal)), ("L", Length(&mut grip.magnitude)),
        ],
        Body::Joint(Joint { location, vectors: [first, second], value, first_path, second_path }) => vec![
            ("V", Vector(location)), ("RP1", Text(first_path)), ("RP2", Text(second_path)),
            ("V1", Vector(first)), ("V2", Vector(second)), ("A", Number(value)),
        ],
        Body::Extrude(Extrude { origin, height, axes: [a, b], keypoint, sketch }) => vec![
            ("V", Vector(origin)), ("H", Vector(height)), ("A", Direction(a)), ("B", Direction(b)),
            ("S", Text(sketch)), ("K", Integer(keypoint)),
        ],
        Body::Revolve(revolve) => vec![
            ("V", Vector(&mut revolve.origin)), ("axis", Direction(&mut revolve.axis)),
            ("R", Direction(&mut revolve.start)), ("ang", Number(&mut revolve.angle)),
            ("sk_name", Text(&mut revolve.sketch)),
        ],
        Body::Ebm(Ebm { data, cells: [width, depth], height, matrix }) => vec![
            (if data.storage == Storage::Object { "O" } else { "F" }, Text(&mut data.name)),
            ("W", Count(width)), ("N", Count(depth)), ("H", Length(height)), ("M", Placement(matrix)),
        ],
        Body::Vol(Vol { data, cells: [width, depth, height], range: [low, high], cell_size, matrix }) => vec![
            ("file", Text(&mut data.name)), ("src", Source(&mut data.storage)),
            ("w", Count(width)), ("n", Count(depth)), ("d", Count(height)), ("lo", Count(low)), ("hi", Count(high)),
            ("size", Vector(cell_size)), ("mat", Placement(matrix)),
        ],
        Body::Dsp(Dsp { data, samples: [width, depth], matrix, smoothing, diagonal }) => vec![
            ("file", Text(&mut data.name)), ("src", Source(&mut data.storage)), ("w", Count(width)), ("n", Count(depth)),
            ("sm", Smoothing(smoothing)), ("cut", Cut(diagonal)), ("stom", Placement(matrix)),
        ],
        Body::Submodel(Submodel { file, top, method }) => {
            vec![("file", Text(file)), ("treetop", Text(top)), ("meth", Integer(method))]
        }
        Body::Constraint(Constraint { id, constraint_type, expression }) => {
            vec![("ID", Integer(id)), ("N", Integer(constraint_type)), ("Ex", Text(expression))]
        }
        Body::Script(script) => vec![("type", Text(&mut script.script_type))],
        _ => Vec::new(),
    }
}

/// The key of [`fields`] for another spelling that BRL-CAD takes.
pub(super) fn usual_key(kind: Kind, key: &[u8]) -> &[u8] {
    match (kind, key) {
        (Kind::Dsp | Kind::Vol, b"name") => b"file",
        (Kind::Ebm, b"file") => b"F",
        (Kind::Ebm, b"object") => b"O",
        (Kind::Extrude, b"sk_name") => b"S",
        _ => key,
    }
}

impl Field<'_> {
    pub(super) fn set(&mut self, value: &[u8]) -> Decoded<()> {
        match self {
            Self::Vector(vector) | Self::Direction(vector) => **vector = array(value)?,
            Self::Length(real) | Self::Number(real) => [**real] = array(value)?,
            Self::Count(count) => **count = number(value)?,
            Self::Integer(integer) => **integer = number(value)?,
            Self::Smoothing(smoothing) => **smoothing = number(value)?,
            Self::Text(text) => **text = value.into(),
            Self::Placement(matrix) => **matrix = Matrix(array(value)?),
            Self::Source(storage) => **storage = from_letter(value)?,
            Self::Cut(diagonal) => **diagonal = from_letter(value)?,
        }
        Ok(())
    }

    pub(super) fn get(&self) -> Parameter {
        match self {
            Self::Vector(vector) => Parameter::lengths(&**vector),
            Self::Direction(vector) => Parameter::numbers(&**vector),
            Self::Length(length) => Parameter::Length(**length),
            Self::Number(number) => Parameter::Number(**number),
            Self::Count(count) => Parameter::Integer((**count).into()),
            Self::Integer(integer) => Parameter::Integer((**integer).into()),
            Self::Smoothing(smoothing) => Parameter::Integer((**smoothing).into()),
            Self::Text(text) => Parameter::Text((**text).clone()),
            Self::Placement(matrix) => Parameter::matrix(matrix),
            Self::Source(storage) => letter(&**storage),
            Self::Cut(diagonal) => letter(&**diagonal),
        }
    }
}

fn from_letter<T: Wire>(word: &[u8]) -> Decoded<T> {
    Reader(word.trim_ascii())
        .get()
        .map_err(|_| format!("{} is not one of its choices", shown(word)))
}

fn letter(code: &impl Wire) -> Parameter {
    let mut out = Writer::default();
    out.put(code);
    Parameter::Text(out.bytes.into())
}
