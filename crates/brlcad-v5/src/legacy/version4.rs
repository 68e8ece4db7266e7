//! Reading a binary database of version 4.
//!
//! It is a run of 128-byte records. The older kinds hold the writing machine's own 16-bit integers
//! and single-precision numbers, and nothing says which byte order that was. The newer kinds are
//! big-endian and double-precision, as version 5 is.

use std::cell::Cell;

use bstr::ByteSlice;

use super::collector::Collector;
use super::old::{self, RECORD, Settings, TORUS};
use super::units;
use crate::global::units_text;
use crate::solids::*;
use crate::vector::{Vector, cross, dot, scale};
use crate::wire::{Decoded, Reader, Wire};
use crate::{Attributes, Body, ColorRange, Error, Expression, Limits, Matrix, Result, WarningKind};

/// Most records start with a letter, one more byte and a name, and their fields follow at this offset.
const FIELDS: usize = 18;
const NAME_LENGTH: usize = 16;
/// The records that a solid of text always takes.
const TEXT_RECORDS: usize = 8;

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Collector> {
    let attempt = |is_big_endian| {
        let mut file = File { bytes, offset: 0, is_big_endian, credibility: Cell::new(0) };
        let outcome = file.collect(limits);
        (file.credibility.get(), outcome)
    };
    let (little, big) = (attempt(false), attempt(true));
    if big.0 > little.0 { big.1 } else { little.1 }
}

struct File<'a> {
    bytes: &'a [u8],
    /// Of the next record.
    offset: usize,
    is_big_endian: bool,
    /// How many numbers were of an everyday size, less those that were not. With its bytes the wrong
    /// way round, a number is usually huge or next to nothing.
    credibility: Cell<i64>,
}

/// Text in a field of `length` bytes, up to its first zero.
fn text(record: &[u8], at: usize, length: usize) -> &[u8] {
    let field = &record[at..at + length];
    &field[..field.find_byte(0).unwrap_or(length)]
}

impl<'a> File<'a> {
    fn judge(&self, is_credible: bool) {
        self.credibility.set(self.credibility.get() + if is_credible { 1 } else { -1 });
    }

    fn short(&self, record: &[u8], at: usize) -> i16 {
        let bytes = [record[at], record[at + 1]];
        let value =
            if self.is_big_endian { i16::from_be_bytes(bytes) } else { i16::from_le_bytes(bytes) };
        self.judge(value.unsigned_abs() <= value.swap_bytes().unsigned_abs());
        value
    }

    fn reals(&self, bytes: &[u8]) -> impl Iterator<Item = f64> {
        bytes.as_chunks().0.iter().map(|&bytes| {
            let value = if self.is_big_endian {
                f32::from_be_bytes(bytes)
            } else {
                f32::from_le_bytes(bytes)
            };
            self.judge(value == 0.0 || (1e-9..1e12).contains(&value.abs()));
            value.into()
        })
    }

    fn array<const N: usize>(&self, record: &[u8], at: usize) -> [f64; N] {
        let mut values = [0.0; N];
        values.iter_mut().zip(self.reals(&record[at..])).for_each(|(value, real)| *value = real);
        values
    }

    fn vectors<const N: usize>(&self, record: &[u8], at: usize) -> [Vector; N] {
        std::array::from_fn(|vector| self.array(record, at + 12 * vector))
    }

    fn take(&mut self, records: usize) -> Result<&'a [u8]> {
        let taken =
            records.checked_mul(RECORD).and_then(|length| self.bytes[self.offset..].get(..length));
        let taken = taken.ok_or(Error::Damaged {
            offset: self.offset as u64,
            problem: "runs past the end of the file",
        })?;
        self.offset += taken.len();
        Ok(taken)
    }

    /// The next record, if it has this letter.
    fn take_if(&mut self, letter: u8) -> Result<Option<&'a [u8]>> {
        (self.bytes.get(self.offset) == Some(&letter)).then(|| self.take(1)).transpose()
    }

    fn take_all(&mut self, letter: u8) -> Result<Vec<&'a [u8]>> {
        std::iter::from_fn(|| self.take_if(letter).transpose()).collect()
    }

    /// The record that was just taken, with the further ones that it counts at `at`.
    fn extended(&mut self, at: usize) -> Result<&'a [u8]> {
        let start = self.offset - RECORD;
        self.take(Reader(&self.bytes[start + at..]).count().unwrap_or(usize::MAX))?;
        Ok(&self.bytes[start..self.offset])
    }

    fn collect(&mut self, limits: &Limits) -> Result<Collector> {
        let mut collector = Collector::new(limits);
        let header = self.take(1)?;
        let title = text(header, 8, 72);
        if title != b"Untitled v4 BRL-CAD Database" {
            collector.set_global("title", title);
        }
        collector.set_global("units", units_text(units::of_code(header[1])));
        while self.offset < self.bytes.len() {
            let (offset, record) = (self.offset, self.take(1)?);
            match record[0] {
                // Free space, and the header of a file that was joined on.
                b'F' | b'I' => {}
                b'm' => {
                    let [low, high] = [2, 4].map(|at| i64::from(self.short(record, at)));
                    collector
                        .add_color(ColorRange::new(low..=high, [record[6], record[7], record[8]]));
                }
                _ => {
                    let (name, mut attributes) = (text(record, 2, NAME_LENGTH), Attributes::new());
                    let body = self.object(record, &mut attributes, &mut collector)?;
                    if let Err(cause) = body.and_then(|body| collector.add(name, &body, attributes))
                    {
                        collector.warn(
                            WarningKind::LeftOut,
                            name.as_bstr(),
                            format!("at byte {offset}: {cause}"),
                        );
                    }
                }
            }
            collector.check_limits()?;
        }
        Ok(collector)
    }

    /// The object that starts with `record`, or why it cannot be upgraded. Only a broken file fails.
    fn object(
        &mut self,
        record: &'a [u8],
        attributes: &mut Attributes,
        collector: &mut Collector,
    ) -> Result<Decoded<Body>> {
        let fields = |whole: &'a [u8]| Reader(&whole[FIELDS..]);
        Ok(match record[0] {
            b'S' => self.solid(record),
            b'C' => Ok(self.combination(record, attributes)?.into()),
            b'A' => self.ars(record)?,
            b'b' => self.bspline()?,
            b'P' => {
                let polygon = |record: &&[u8]| {
                    self.vectors::<5>(record, 4)[..usize::from(record[1]).min(5)].to_vec()
                };
                let records =
                    self.bytes[self.offset..].chunks_exact(RECORD).take_while(|it| it[0] == b'Q');
                let polygons: Vec<_> = records.map(|record| polygon(&record)).collect();
                self.take(polygons.len())?;
                Ok(old::polygons(&polygons))
            }
            b's' => {
                let whole = [record, self.take(TEXT_RECORDS - 1)?].concat();
                old::text_solid(text(record, FIELDS, NAME_LENGTH), &whole[FIELDS + NAME_LENGTH..])
            }
            b'p' => Part::read(&mut fields(record)).map(Body::from),
            b'c' => cline(&mut fields(record)),
            b'n' => arbn(self.extended(22)?),
            b'w' => pipe(&mut fields(self.extended(22)?)),
            b'e' => extrude(self.extended(118)?),
            b'd' => sketch(&mut fields(self.extended(98)?)).map(|(sketch, is_cut_short)| {
                if is_cut_short {
                    let message =
                        "its last segments are left out, as BRL-CAD miscounts them in version 4";
                    collector.warn(
                        WarningKind::Simplified,
                        text(record, 2, NAME_LENGTH).as_bstr(),
                        message,
                    );
                }
                sketch.into()
            }),
            b't' => bot(&mut fields(self.extended(FIELDS)?)),
            b'N' => {
                let whole = self.extended(20)?;
                Reader(&whole[24..])
                    .get()
                    .and_then(|counts| old::nmg(record[1].into(), counts, &whole[RECORD..]))
            }
            b'a' => self.extended(50).map(|_| Err("an annotation is not upgraded".into()))?,
            letter => Err(format!("no object starts with the record {:?}", char::from(letter))),
        })
    }

    fn solid(&self, record: &[u8]) -> Decoded<Body> {
        let vectors = self.vectors(record, 20);
        let mut body = old::solid(record[1], vectors)?;
        if let (TORUS, Body::Tor(torus)) = (record[1], &mut body)
            && dot(cross(vectors[2], vectors[3]), torus.normal) < 0.0
        {
            torus.normal = scale(torus.normal, -1.0);
        }
        Ok(body)
    }

    fn combination(&mut self, record: &[u8], attributes: &mut Attributes) -> Result<Expression> {
        let (name, parameters) = (text(record, 34, 32), text(record, 66, 60));
        let shader = if name.is_empty() {
            "".into()
        } else {
            old::shader_list(&[name, b" ", parameters].concat())
        };
        let mut settings = Settings {
            flag: record[1],
            numbers: [0; 4],
            color: (record[30] != 0).then_some([record[31], record[32], record[33]]),
            // Both names mean the default shader. `dbupgrade` swaps them, and keeps the length.
            shader: shader.replace("plastic", "phong  ").trim_ascii().into(),
            inherit: record[126] == 1,
        };
        if settings.is_region() {
            settings.numbers = [18, 20, 26, 28].map(|at| self.short(record, at).into());
        }
        *attributes = settings.attributes();
        attributes.extend(attributes.get("rgb").map(|color| ("color", color.to_owned())));
        attributes.extend(
            settings.is_region().then(|| ("material_name", format!("gift{}", settings.numbers[2]))),
        );
        let members = self.take_all(b'M')?;
        let member = |record: &[u8]| {
            (
                record[1],
                Expression::placed(
                    text(record, FIELDS, NAME_LENGTH),
                    Matrix(self.array(record, 36)),
                ),
            )
        };
        Ok(old::expression(members.into_iter().map(member)))
    }

    fn ars(&mut self, record: &[u8]) -> Result<Decoded<Body>> {
        let [curves, points] = [18, 20].map(|at| usize::from(self.short(record, at) as u16));
        let (records, per_curve) = (self.take_all(b'B')?, points.div_ceil(8));
        if points == 0 || records.len() < curves * per_curve {
            return Ok(Err("some of its points are missing".into()));
        }
        let curve = |records: &[&[u8]]| {
            records.iter().flat_map(|it| self.vectors::<8>(it, 8)).take(points).collect()
        };
        Ok(Ok(old::ars(records.chunks(per_curve).take(curves).map(curve).collect())))
    }

    fn bspline(&mut self) -> Result<Decoded<Body>> {
        let mut surfaces = Vec::new();
        while let Some(record) = self.take_if(b'D')? {
            let [sizes @ .., knot_records, point_records] =
                std::array::from_fn::<_, 9, _>(|field| {
                    u32::from(self.short(record, 2 + 2 * field) as u16)
                });
            let (knots, points) =
                (self.take(knot_records as usize)?, self.take(point_records as usize)?);
            let [knot_count, coordinates] = old::surface_counts(sizes);
            let (knots, points) =
                (self.reals(knots).take(knot_count), self.reals(points).take(coordinates));
            surfaces.push(old::surface(sizes, knots.collect(), points.collect()));
        }
        Ok(Ok(Bspline::new(surfaces).into()))
    }
}

fn cline(input: &mut Reader<'_>) -> Decoded<Body> {
    let ([base, height], [radius, thickness]) = (input.get()?, input.get()?);
    Ok(Cline::new(thickness, radius, base, height).into())
}

fn arbn(records: &[u8]) -> Decoded<Body> {
    let planes: Vec<Half> = Reader(&records[RECORD..]).many(Reader(&records[FIELDS..]).count()?)?;
    Ok(Arbn::new(planes.iter().map(Half::normalized).collect()).into())
}

fn pipe(input: &mut Reader<'_>) -> Decoded<Body> {
    let (count, _records) = (input.count()?, input.count()?);
    let point =
        |[x, y, z, bend, inner, outer]: [f64; 6]| PipePoint::new([x, y, z], inner, outer, bend);
    Ok(Pipe::new(input.many(count)?.into_iter().map(point).collect()).into())
}

fn extrude(records: &[u8]) -> Decoded<Body> {
    let mut input = Reader(&records[FIELDS..]);
    let (origin, height, axes, keypoint, _records) =
        (input.get()?, input.get()?, input.get()?, input.get()?, input.count()?);
    Ok(Extrude::new(
        origin,
        height,
        axes,
        keypoint,
        text(input.take(NAME_LENGTH)?, 0, NAME_LENGTH).into(),
    )
    .into())
}

/// The sketch, and whether the file has more segments than it.
fn sketch(input: &mut Reader<'_>) -> Decoded<(Sketch, bool)> {
    let (origin, axes) = (input.get()?, input.get()?);
    let (vertices, stated, records) = (input.count()?, input.count()?, input.count()?);
    // BRL-CAD writes no count of the segments, and reads as many as the sketch has further records.
    let count = if stated == 0 { records } else { stated };
    let is_segment = |input: &Reader<'_>| Segment::read(&mut Reader(input.0)).is_ok();
    let mut drawing = Drawing::new(input.many(vertices)?, Vec::new());
    while drawing.segments.len() < count && is_segment(input) {
        drawing.segments.push(input.get()?);
    }
    let is_cut_short = is_segment(input);
    drawing.reversed = input.many(drawing.segments.len())?;
    Ok((Sketch::new(origin, axes, drawing), is_cut_short))
}

fn bot(input: &mut Reader<'_>) -> Decoded<Body> {
    let (_records, orientation, mode, _error_mode) =
        (input.count()?, input.get()?, input.get()?, input.get::<u8>()?);
    let (vertices, faces) = (input.count()?, input.count()?);
    let mut bot =
        Bot { orientation, mode, ..Bot::surface(input.many(vertices)?, input.many(faces)?) };
    if bot.is_plate() {
        (bot.thickness, bot.face_modes) = (input.many(faces)?, input.get()?);
    }
    Ok(bot.into())
}
