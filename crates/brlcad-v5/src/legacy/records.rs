//! Reading the `.asc` of version 4, which has a letter and the fields of a record on each line.

use std::str::FromStr;

use bstr::ByteSlice;

use super::collector::Collector;
use super::composite::from_hex;
use super::old::{self, RECORD, Settings};
use super::syntax::{joined, number, shown};
use super::units;
use crate::global::{COLOR_TABLE, units_text};
use crate::solids::*;
use crate::text::words;
use crate::wire::{Decoded, Reader};
use crate::{Attributes, Body, ColorRange, Error, Expression, Limits, Matrix, Result, WarningKind};

pub(super) fn read(text: &[u8], limits: &Limits) -> Result<Collector> {
    let (mut collector, mut input) =
        (Collector::new(limits), Lines { rest: text, line: Vec::new(), at: 0, start: text.len() });
    while input.peek().is_some() {
        let outcome = input.next().and_then(|()| record(&mut input, &mut collector));
        let line = || text[..text.len() - input.start].find_iter("\n").count() as u64 + 1;
        outcome.map_err(|problem| Error::Syntax { line: line(), problem })?;
        collector.check_limits()?;
    }
    Ok(collector)
}

/// A cursor in the words of one line after another.
struct Lines<'a> {
    rest: &'a [u8],
    /// The current line with its continuations, and how much of it has been read.
    line: Vec<u8>,
    at: usize,
    /// How far from the end of the text it starts.
    start: usize,
}

impl<'a> Lines<'a> {
    /// The next line that is neither blank nor a comment, without moving past it.
    fn peek(&mut self) -> Option<&'a [u8]> {
        loop {
            let line = self.rest.lines_with_terminator().next()?;
            match line.trim_ascii() {
                [] | [b'#', ..] => self.rest = &self.rest[line.len()..],
                text => return Some(text),
            }
        }
    }

    fn next(&mut self) -> Decoded<()> {
        self.peek().ok_or("the file ends inside this object")?;
        let mut length = 0;
        for line in self.rest.lines_with_terminator() {
            length += line.len();
            if !line.ends_with(b"\\\n") {
                break;
            }
        }
        (self.line, self.at, self.start) =
            (joined(&self.rest[..length]).into_owned(), 0, self.rest.len());
        self.rest = &self.rest[length..];
        Ok(())
    }

    /// Moves to the next line if it is a record with this letter, and past the letter.
    fn next_if(&mut self, letter: &[u8]) -> Decoded<bool> {
        let is_next = self.peek().is_some_and(|line| words(line).next() == Some(letter));
        if is_next {
            self.next()?;
            self.word()?;
        }
        Ok(is_next)
    }

    fn require(&mut self, letter: &str) -> Decoded<()> {
        if self.next_if(letter.as_bytes())? {
            Ok(())
        } else {
            Err(format!("a record `{letter}` should follow"))
        }
    }

    /// A line of free text, such as a title. It may itself be blank or look like a comment, which is
    /// taken to be so if a record follows.
    fn free_text(&mut self) -> Decoded<Vec<u8>> {
        let first = self.rest.lines().next().unwrap_or_default();
        let next = self.peek().unwrap_or_default();
        let is_record = match words(next).collect::<Vec<_>>()[..] {
            [] | [b"P" | b"w", _] => true,
            [[_], .., last] => number::<f64>(last).is_ok() || next.contains(&b'='),
            _ => false,
        };
        if next.is_empty() || first.trim_ascii() != next && is_record {
            return Ok(first.into());
        }
        self.next()?;
        Ok(self.line.strip_suffix(b"\n").unwrap_or(&self.line).into())
    }

    /// The rest of the line.
    fn text(&self) -> &[u8] {
        self.line[self.at..].trim_ascii()
    }

    fn word(&mut self) -> Decoded<&[u8]> {
        let rest = self.line[self.at..].trim_ascii_start();
        let word = &rest[..rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len())];
        self.at = self.line.len() - rest.len() + word.len();
        if word.is_empty() { Err("the line ends early".into()) } else { Ok(word) }
    }

    fn number<T: FromStr>(&mut self) -> Decoded<T> {
        number(self.word()?)
    }

    fn numbers<T: FromStr + Default + Copy, const N: usize>(&mut self) -> Decoded<[T; N]> {
        let mut values = [T::default(); N];
        values.iter_mut().try_for_each(|value| self.number().map(|number| *value = number))?;
        Ok(values)
    }

    fn vectors<const N: usize>(&mut self) -> Decoded<[[f64; 3]; N]> {
        let mut vectors = [[0.0; 3]; N];
        vectors
            .iter_mut()
            .try_for_each(|vector| self.numbers().map(|numbers| *vector = numbers))?;
        Ok(vectors)
    }

    /// Numbers that run on over any number of lines.
    fn run<T: FromStr>(&mut self, count: usize) -> Decoded<Vec<T>> {
        let mut next = || {
            if self.line[self.at..].trim_ascii_start().is_empty() {
                self.next()?;
            }
            self.number()
        };
        (0..count).map(|_| next()).collect()
    }

    /// One value from each of `count` lines, after the label that each starts with.
    fn rows<T>(
        &mut self,
        count: usize,
        mut read: impl FnMut(&mut Self) -> Decoded<T>,
    ) -> Decoded<Vec<T>> {
        let mut row = || {
            self.next()?;
            self.word()?;
            read(self)
        };
        (0..count).map(|_| row()).collect()
    }
}

fn record(input: &mut Lines<'_>, collector: &mut Collector) -> Decoded<()> {
    let letter = match *input.word()? {
        [letter] => letter,
        ref other => return Err(format!("{} starts no record", shown(other))),
    };
    let before_name = match letter {
        b'I' => return identify(input, collector),
        b'm' => {
            let [_flags, low, high] = input.numbers()?;
            collector.add_color(ColorRange::new(low..=high, input.numbers()?));
            return Ok(());
        }
        b'S' | b'C' | b'A' | b'N' | b's' => input.word()?.to_vec(),
        b'M' | b'B' | b'Q' | b'D' => return Err("this record belongs to no object".into()),
        _ => Vec::new(),
    };
    let (name, mut attributes) = (input.word()?.to_vec(), Attributes::new());
    let body = match letter {
        b'C' => combination(before_name[0], input, &mut attributes)?.into(),
        b'S' => {
            let _editing_type = input.word()?;
            let mut body = old::solid(number(&before_name)?, input.vectors()?)?;
            if let Body::Tor(torus) = &mut body {
                torus.tube_radius = torus.tube_radius.min(torus.ring_radius);
            }
            body
        }
        b's' => old::text_solid(&before_name, input.text())?,
        b'N' => nmg(number(&before_name)?, input)?,
        _ => solid(letter, input)?,
    };
    if collector.contains(&name) {
        collector.remove(&name);
        collector.warn(
            WarningKind::DuplicateName,
            name.as_bstr(),
            "an earlier object of this name is replaced",
        );
    }
    collector.add(&name, &body, attributes)
}

fn identify(input: &mut Lines<'_>, collector: &mut Collector) -> Decoded<()> {
    collector.set_global("units", units_text(units::of_code(input.number()?)));
    collector.set_global("title", input.free_text()?);
    // `asc2g` stores a table even if it has no colours.
    collector.set_global(COLOR_TABLE, "");
    Ok(())
}

fn combination(
    flag: u8,
    input: &mut Lines<'_>,
    attributes: &mut Attributes,
) -> Decoded<Expression> {
    let [id, air, _members, _number, material, los] = input.numbers()?;
    // Older files stop before the fields that were added later.
    let mut later = [0i64; 7];
    for field in &mut later {
        *field = if input.text().is_empty() { 0 } else { input.number()? };
    }
    let [has_color, color @ .., has_shader, has_parameters, inherit] = later;
    // A colour that is not used may hold anything.
    let (color, inherit) = (color.map(|part| part as u8), inherit != 0);
    let mut line = |is_present: i64| (is_present != 0).then(|| input.free_text()).transpose();
    let shader = match (line(has_shader)?.unwrap_or_default(), line(has_parameters)?) {
        (name, None) => name.into(),
        (name, Some(parameters)) => {
            let text = bstr::join(" ", [&name, &parameters]);
            if parameters.contains(&b'=') && !parameters.contains(&b'{') {
                old::shader_list(&text)
            } else {
                text.into()
            }
        }
    };
    let (flag, color) = (if flag == b'Y' { b'R' } else { flag }, (has_color != 0).then_some(color));
    *attributes =
        Settings { flag, numbers: [id, air, material, los], color, shader, inherit }.attributes();
    let mut members = Vec::new();
    while input.next_if(b"M")? {
        let (relation, name) = (input.word()?[0], input.word()?.to_vec());
        members.push((relation, Expression::placed(name, Matrix(input.numbers()?))));
    }
    Ok(old::expression(members))
}

fn solid(letter: u8, input: &mut Lines<'_>) -> Decoded<Body> {
    Ok(match letter {
        b'A' => ars(input)?,
        b't' => bot(input)?.into(),
        b'd' => sketch(input)?.into(),
        b'p' => {
            Part::new(input.numbers()?, input.numbers()?, input.number()?, input.number()?).into()
        }
        b'c' => {
            let ([base, height], [radius, thickness]) = (input.vectors()?, input.numbers()?);
            Cline::new(thickness, radius, base, height).into()
        }
        b'e' => {
            let (sketch, keypoint) = (input.word()?.into(), input.number()?);
            Extrude::new(input.numbers()?, input.numbers()?, input.vectors()?, keypoint, sketch)
                .into()
        }
        b'n' => {
            let count = input.number()?;
            Arbn::new(input.rows(count, |row| Ok(Half::new(row.numbers()?, row.number()?)))?).into()
        }
        b'w' => {
            let mut points = Vec::new();
            while !input.next_if(b"END_PIPE")? {
                input.next()?;
                let [inner, outer, bend] = input.numbers()?;
                points.push(PipePoint::new(input.numbers()?, inner, outer, bend));
            }
            Pipe::new(points).into()
        }
        b'P' => {
            let mut polygons = Vec::new();
            while input.next_if(b"Q")? {
                let count = input.number()?;
                polygons.push(
                    input
                        .vectors::<5>()?
                        .get(..count)
                        .ok_or("a polygon has over five corners")?
                        .to_vec(),
                );
            }
            old::polygons(&polygons)
        }
        b'b' => {
            let mut surfaces = Vec::new();
            while input.next_if(b"D")? {
                let (sizes, _records) = (input.numbers()?, input.numbers::<u32, 2>()?);
                let [knots, coordinates] = old::surface_counts(sizes);
                surfaces.push(old::surface(sizes, input.run(knots)?, input.run(coordinates)?));
            }
            Bspline::new(surfaces).into()
        }
        _ => return Err(format!("{} starts no record", shown(&[letter]))),
    })
}

fn ars(input: &mut Lines<'_>) -> Decoded<Body> {
    let [curve_count, point_count]: [usize; 2] = input.numbers()?;
    let mut curves = Vec::new();
    while curves.len() < curve_count {
        let mut points = Vec::new();
        while points.len() < point_count.max(1) {
            input.require("B")?;
            let _type_and_place = input.numbers::<i64, 3>()?;
            points.extend(input.vectors::<8>()?);
        }
        points.truncate(point_count);
        curves.push(points);
    }
    Ok(old::ars(curves))
}

fn bot(input: &mut Lines<'_>) -> Decoded<Bot> {
    let ([mode, orientation, _error_mode], [vertices, faces]) =
        (input.numbers()?, input.numbers()?);
    let mut bot = Bot::surface(input.rows(vertices, Lines::numbers)?, Vec::new());
    (bot.mode, bot.orientation) = (Reader(&[mode]).get()?, Reader(&[orientation]).get()?);
    // Only the first plate mode has thicknesses in this form.
    let has_thickness = bot.mode == BotMode::Plate;
    let face = |row: &mut Lines<'_>| {
        Ok((row.numbers::<u32, 3>()?, if has_thickness { row.number()? } else { 0.0 }))
    };
    (bot.faces, bot.thickness) = input.rows(faces, face)?.into_iter().unzip();
    if has_thickness {
        input.next()?;
        bot.face_modes = input.text().into();
    }
    Ok(bot)
}

fn sketch(input: &mut Lines<'_>) -> Decoded<Sketch> {
    let (origin, axes, [vertices, segments]) =
        (input.numbers()?, input.vectors()?, input.numbers::<usize, 2>()?);
    let mut drawing =
        Drawing::new(input.run(vertices.saturating_mul(2))?.as_chunks().0.to_vec(), Vec::new());
    for _ in 0..segments {
        input.next()?;
        let letter = input.word()?[0];
        drawing.reversed.push(input.number::<i64>()? != 0);
        drawing.segments.push(match letter {
            b'L' => Segment::Line(input.numbers()?),
            b'A' => {
                let (ends, radius, [center_is_left, clockwise]) =
                    (input.numbers()?, input.number()?, input.numbers()?);
                Segment::Arc { ends, clockwise, center_is_left, radius }
            }
            b'N' => {
                let ([order, point_type], [knots, points]) =
                    (input.numbers::<u32, 2>()?, input.numbers()?);
                let (knots, points): (_, Vec<u32>) = (input.run(knots)?, input.run(points)?);
                // The form has no weights.
                let weights = vec![1.0; points.len() * (point_type % 2) as usize];
                Segment::Nurb { order, point_type, knots, points, weights }
            }
            _ => return Err(format!("the segment {} is unknown", shown(&[letter]))),
        });
    }
    Ok(Sketch::new(origin, axes, drawing))
}

fn nmg(version: u32, input: &mut Lines<'_>) -> Decoded<Body> {
    let (records, mut bytes) = (input.number::<usize>()?, Vec::new());
    input.next()?;
    let counts = input.numbers()?;
    while bytes.len() < records.saturating_mul(RECORD) {
        input.next()?;
        bytes.extend(from_hex(input.text())?);
    }
    old::nmg(version, counts, &bytes)
}
