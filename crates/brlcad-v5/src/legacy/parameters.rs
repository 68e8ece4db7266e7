//! A body's parameters by the names that BRL-CAD's `get` and `put` use.

use std::fmt;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bstr::BString;

use super::composite::{BOT_FLAGS, BOT_MODES, DATUMS, MATERIAL_GROUPS, ORIENTATIONS};
use super::fields::fields;
use crate::solids::*;
use crate::{Body, Matrix};

/// The value of one of a body's [parameters](Body::parameters).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Parameter {
    /// Millimetres.
    Length(f64),
    /// A real number without a unit of length.
    Number(f64),
    /// A count, an index or a code.
    Integer(i64),
    /// A name or a choice.
    Text(BString),
    /// A vector, a matrix, or any other list.
    List(Vec<Parameter>),
}

impl Parameter {
    pub(super) fn lengths(values: &[f64]) -> Self {
        Self::list(values.iter().copied().map(Self::Length))
    }

    pub(super) fn numbers(values: &[f64]) -> Self {
        Self::list(values.iter().copied().map(Self::Number))
    }

    /// The sixteen elements, of which those that move are lengths.
    pub fn matrix(matrix: &Matrix) -> Self {
        let element = |(at, value)| {
            if matches!(at, 3 | 7 | 11) { Self::Length(value) } else { Self::Number(value) }
        };
        Self::list(matrix.0.into_iter().enumerate().map(element))
    }

    /// The same value with its lengths in a unit of this many millimetres, as plain numbers.
    #[must_use]
    pub fn in_units(self, millimetres: f64) -> Self {
        match self {
            Self::Length(length) => Self::Number(length / millimetres),
            Self::List(items) => {
                Self::list(items.into_iter().map(|item| item.in_units(millimetres)))
            }
            other => other,
        }
    }

    fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::List(items.into_iter().collect())
    }

    fn integers(values: &[u32]) -> Self {
        Self::list(values.iter().map(|&value| Self::Integer(value.into())))
    }

    fn count(count: usize) -> Self {
        Self::Integer(count as i64)
    }

    fn text(text: impl AsRef<[u8]>) -> Self {
        Self::Text(text.as_ref().into())
    }

    fn points<const N: usize>(points: &[[f64; N]]) -> Self {
        Self::list(points.iter().map(|point| Self::lengths(point)))
    }

    fn triples(triples: &[[u32; 3]]) -> Self {
        Self::list(triples.iter().map(|triple| Self::integers(triple)))
    }

    /// A list in which keys and values alternate, after `name` if there is one.
    fn keyed(name: Option<&str>, pairs: impl IntoIterator<Item = (&'static str, Self)>) -> Self {
        let pairs = pairs.into_iter().flat_map(|(key, value)| [Self::text(key), value]);
        Self::list(name.map(Self::text).into_iter().chain(pairs))
    }
}

/// The items of a list with spaces between them, and inner lists in brackets. Numbers have twelve
/// digits at most, which hides the rounding of a change of units.
impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length(number) | Self::Number(number) => {
                (format!("{number:.11e}").parse().unwrap_or(*number) + 0.0).fmt(f)
            }
            Self::Integer(integer) => integer.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::List(items) => items.iter().enumerate().try_for_each(|(at, item)| {
                let space = if at == 0 { "" } else { " " };
                if matches!(item, Self::List(_)) {
                    write!(f, "{space}({item})")
                } else {
                    write!(f, "{space}{item}")
                }
            }),
        }
    }
}

type Listed = Vec<(String, Parameter)>;

fn listed<'k>(pairs: impl IntoIterator<Item = (&'k str, Parameter)>) -> Listed {
    pairs.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

impl Body {
    /// The parameters, with the keys and in the order of BRL-CAD's `get`. A combination has none, but
    /// an expression. Nor has a body that is carried as bytes.
    ///
    /// ```
    /// use brlcad_v5::{Body, Parameter, solids::Tor};
    ///
    /// let ring = Body::from(Tor::new([0.0; 3], [0.0, 0.0, 1.0], 25.4, 2.0));
    /// let (key, radius) = ring.parameters().remove(2);
    /// assert_eq!((&*key, radius.in_units(25.4)), ("r_a", Parameter::Number(1.0)));
    /// ```
    pub fn parameters(&self) -> Vec<(String, Parameter)> {
        use Parameter as P;
        match self {
            Self::Combination(_) | Self::AttributesOnly | Self::Raw(_) => Vec::new(),
            Self::Bot(bot) => of_bot(bot),
            Self::Nmg(nmg) => of_nmg(nmg),
            Self::Pnts(cloud) => of_points(cloud),
            Self::Arbn(arbn) => {
                let plane = |(at, half): (usize, &Half)| {
                    let numbers =
                        half.normal.map(P::Number).into_iter().chain([P::Length(half.distance)]);
                    (format!("P{at}"), P::list(numbers))
                };
                let count = ("N".into(), P::count(arbn.planes.len()));
                [count].into_iter().chain(arbn.planes.iter().enumerate().map(plane)).collect()
            }
            Self::Ars(Ars { curves }) => {
                let counts = [("NC", curves.len()), ("PPC", curves.first().map_or(0, Vec::len))];
                let curves =
                    curves.iter().enumerate().map(|(at, it)| (format!("C{at}"), P::points(it)));
                counts
                    .map(|(key, count)| (key.into(), P::count(count)))
                    .into_iter()
                    .chain(curves)
                    .collect()
            }
            Self::Pipe(pipe) => {
                let of_point = |(at, point): (usize, &PipePoint)| {
                    [
                        (format!("V{at}"), P::lengths(&point.position)),
                        (format!("O{at}"), P::Length(point.outer_diameter)),
                        (format!("I{at}"), P::Length(point.inner_diameter)),
                        (format!("R{at}"), P::Length(point.bend_radius)),
                    ]
                };
                pipe.points.iter().enumerate().flat_map(of_point).collect()
            }
            Self::Metaball(Metaball { method, threshold, points }) => {
                let of_point =
                    |&MetaballPoint { position: [x, y, z], strength, blobbiness }: &_| {
                        P::list(
                            [x, y, z, strength]
                                .map(P::Length)
                                .into_iter()
                                .chain([P::Number(blobbiness)]),
                        )
                    };
                let points = P::list(points.iter().map(of_point));
                listed([
                    ("method", P::Integer((*method).into())),
                    ("thresh", P::Number(*threshold)),
                    ("PL", points),
                ])
            }
            Self::Sketch(Sketch { origin, axes: [a, b], drawing }) => {
                let frame = [("V", P::lengths(origin)), ("A", P::numbers(a)), ("B", P::numbers(b))];
                listed(frame.into_iter().chain(of_drawing(drawing)))
            }
            Self::Annot(annot) => listed(
                [("V", P::lengths(&annot.origin))].into_iter().chain(of_drawing(&annot.drawing)),
            ),
            Self::Bspline(Bspline { surfaces }) => listed([
                ("N", P::count(surfaces.len())),
                ("S", P::list(surfaces.iter().map(of_surface))),
            ]),
            Self::Datum(datum) => {
                let entry = |numbers: &Vec<f64>| {
                    let name = DATUMS
                        .iter()
                        .find(|known| known.1 == numbers.len())
                        .map_or("", |known| known.0);
                    let number =
                        |(at, &value)| if at < 3 { P::Length(value) } else { P::Number(value) };
                    P::list(
                        [P::text(name)].into_iter().chain(numbers.iter().enumerate().map(number)),
                    )
                };
                listed([("data", P::list(datum.entries.iter().map(entry)))])
            }
            Self::Material(Material { name, parent, source, properties }) => {
                let names = [("name", name), ("parent", parent), ("source", source)];
                let properties =
                    MATERIAL_GROUPS.into_iter().zip(properties).flat_map(|(group, pairs)| {
                        pairs
                            .iter()
                            .map(move |(key, value)| (group, P::list([key, value].map(P::text))))
                    });
                listed(names.map(|(key, text)| (key, P::text(text))).into_iter().chain(properties))
            }
            Self::Brep(brep) => {
                listed([("archive", P::text(BASE64_STANDARD.encode(&brep.archive)))])
            }
            Self::Array(array) => {
                let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
                let hex: Vec<u8> = array
                    .to_file_bytes()
                    .iter()
                    .flat_map(|byte| [byte >> 4, byte & 15].map(digit))
                    .collect();
                listed([
                    ("T", P::Integer(array.array_type().code().into())),
                    ("D", P::Text(hex.into())),
                ])
            }
            plain => {
                listed(fields(&mut plain.clone()).iter().map(|(key, field)| (*key, field.get())))
            }
        }
    }
}

fn of_bot(bot: &Bot) -> Listed {
    use Parameter as P;
    let mode = BOT_MODES.iter().find(|known| known.1 == bot.mode).map_or("", |known| known.0);
    let orientation =
        ORIENTATIONS.iter().find(|known| known.1 == bot.orientation).map_or("", |known| known.0);
    let flags =
        BOT_FLAGS.into_iter().zip([bot.normals.is_some(), bot.uses_normals, bot.single_precision]);
    let mut all = vec![
        ("mode", P::text(mode)),
        ("orient", P::text(orientation)),
        ("flags", P::list(flags.filter(|flag| flag.1).map(|flag| P::text(flag.0)))),
        ("V", P::points(&bot.vertices)),
        ("F", P::triples(&bot.faces)),
    ];
    if bot.is_plate() {
        all.extend([("T", P::lengths(&bot.thickness)), ("fm", P::text(&bot.face_modes))]);
    }
    if let Some(CornerData { values, indices }) = &bot.normals {
        all.extend([
            ("N", P::list(values.iter().map(|normal| P::numbers(normal)))),
            ("fn", P::triples(indices)),
        ]);
    }
    listed(all)
}

fn of_nmg(nmg: &Nmg) -> Listed {
    let (vertices, faces) = nmg.to_polygons();
    let face = |loops: &Vec<Vec<u32>>| {
        ("F", Parameter::list(loops.iter().map(|corners| Parameter::integers(corners))))
    };
    listed([("V", Parameter::points(&vertices))].into_iter().chain(faces.iter().map(face)))
}

fn of_points(cloud: &Pnts) -> Listed {
    use Parameter as P;
    let present = [cloud.colors.len(), cloud.sizes.len(), cloud.normals.len()]
        .map(|count| i64::from(count > 0));
    let of_point = |(at, position): (usize, &[f64; 3])| {
        let numbers = |all: &[[f64; 3]]| {
            all.get(at).map(|vector| vector.map(P::Number)).into_iter().flatten()
        };
        let size = cloud.sizes.get(at).map(|size| P::Length(*size));
        P::list(
            position
                .map(P::Length)
                .into_iter()
                .chain(numbers(&cloud.colors))
                .chain(size)
                .chain(numbers(&cloud.normals)),
        )
    };
    listed([
        ("count", P::count(cloud.positions.len())),
        ("type", P::Integer(present[0] | present[1] << 1 | present[2] << 2)),
        ("scale", P::Length(cloud.scale)),
        ("data", P::list(cloud.positions.iter().enumerate().map(of_point))),
    ])
}

fn of_drawing(drawing: &Drawing) -> [(&'static str, Parameter); 2] {
    use Parameter as P;
    let ends =
        |[start, end]: [u32; 2]| [("S", P::Integer(start.into())), ("E", P::Integer(end.into()))];
    let of_segment = |segment: &Segment| match segment {
        Segment::Line(line) => P::keyed(Some("line"), ends(*line)),
        &Segment::Arc { ends: arc, clockwise, center_is_left, radius } => {
            let sides = [("L", center_is_left), ("O", clockwise)]
                .map(|(key, it)| (key, P::Integer(it.into())));
            P::keyed(
                Some("carc"),
                ends(arc).into_iter().chain([("R", P::Length(radius))]).chain(sides),
            )
        }
        Segment::Bezier(points) => P::keyed(
            Some("bezier"),
            [("D", P::count(points.len().saturating_sub(1))), ("P", P::integers(points))],
        ),
        Segment::Nurb { order, point_type, knots, points, weights } => {
            let codes = [("O", order), ("T", point_type)]
                .map(|(key, code)| (key, P::Integer((*code).into())));
            let lists = [("K", P::numbers(knots)), ("P", P::integers(points))];
            let weights = (!weights.is_empty()).then(|| ("W", P::numbers(weights)));
            P::keyed(Some("nurb"), codes.into_iter().chain(lists).chain(weights))
        }
        Segment::Text { vertex, position, text, size, rotation } => {
            let place =
                [("R", P::Integer((*vertex).into())), ("P", P::Integer((*position).into()))];
            let label =
                [("L", P::text(text)), ("S", P::Number(*size)), ("A", P::Number(*rotation))];
            P::keyed(Some("txt"), place.into_iter().chain(label))
        }
    };
    [("VL", P::points(&drawing.vertices)), ("SL", P::list(drawing.segments.iter().map(of_segment)))]
}

fn of_surface(surface: &BsplineSurface) -> Parameter {
    use Parameter as P;
    let ([u, v], [columns, rows]) = (&surface.knots, surface.counts);
    let coordinate = |(at, &value): (u32, _)| {
        if at % surface.coordinates.max(1) < 3 { P::Length(value) } else { P::Number(value) }
    };
    P::keyed(
        None,
        [
            ("O", P::integers(&surface.orders)),
            ("s", P::integers(&[rows, columns])),
            ("T", P::Integer(surface.point_type().into())),
            ("u", P::numbers(u)),
            ("v", P::numbers(v)),
            ("P", P::list((0..).zip(&surface.points).map(coordinate))),
        ],
    )
}
