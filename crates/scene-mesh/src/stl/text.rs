//! Reading STL as text.

use scene_core::{Budget, Context, Scene};

use super::damaged;
use super::loaded::Loaded;
use crate::distinct::Distinct;
use crate::frame::Frame;
use crate::polygon::Triangulator;
use crate::text::{self, Words};
use crate::{Result, codes};

/// Lines between two reports of progress.
const STEP: usize = 1 << 18;
/// The words that only frame a facet's vertices.
const FRAMING: [&str; 5] = ["outer", "loop", "outerloop", "endloop", "end"];

/// Whether `solid` is followed by a facet or by its end, which in a binary header it is not.
pub(super) fn starts_so(bytes: &[u8]) -> bool {
    let start = text::start_of(bytes);
    let mut lines = text::lines(&start).map(|(_, line)| text::trim(line)).filter(is_statement);
    let Some(first) = lines.next() else { return false };
    let is_solid = first.get(..5).is_some_and(|word| is(word, "solid"));
    let is_body = |(_, rest): (&str, &str)| rest.contains("facet") || rest.contains("endsolid");
    // A binary file that is cut short, or miscounted, has zeros in its count.
    let has_zeros = start.trim_end_matches('\0').contains('\0');
    is_solid && !has_zeros && start.to_ascii_lowercase().split_once("solid").is_some_and(is_body)
}

fn is_statement(line: &&str) -> bool {
    !line.is_empty() && !line.starts_with(['#', ';'])
}

fn is(word: &str, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword)
}

/// What the next number belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Expected {
    Nothing,
    /// This many more numbers of a normal, or of a colour. The winding says all that is needed.
    Unused(u8),
    Coordinate(usize),
}

struct Reader<'a> {
    frame: Frame,
    context: &'a mut Context,
    budget: Budget,
    scene: Scene,
    /// The open solid's name, once `solid` has been seen.
    name: Option<String>,
    vertices: Distinct<[u64; 3]>,
    triangles: Vec<[u32; 3]>,
    triangle_count: u64,
    /// The open facet's vertices, once `facet` has been seen.
    facet: Option<Vec<u32>>,
    spare: Vec<u32>,
    point: [f64; 3],
    expected: Expected,
    triangulator: Triangulator,
}

pub(super) fn read(bytes: &[u8], frame: Frame, context: &mut Context) -> Result<Scene> {
    let content = text::decode(bytes, &mut context.report);
    let mut reader = Reader {
        frame,
        budget: Budget::new(&context.limits),
        context,
        scene: Scene::new(),
        name: None,
        vertices: Distinct::with_capacity(0),
        triangles: Vec::new(),
        triangle_count: 0,
        facet: None,
        spare: Vec::new(),
        point: [0.0; 3],
        expected: Expected::Nothing,
        triangulator: Triangulator::default(),
    };
    for (number, line) in text::lines(&content) {
        if number % STEP == 1 {
            reader.context.monitor.step("reading triangles", number as u64, 0)?;
        }
        reader.line(number, Words(line))?;
    }
    if reader.facet.is_some() {
        return Err(damaged("the last line", "the file is cut short inside a facet"));
    }
    reader.end_solid(false)?;
    Ok(reader.scene)
}

impl Reader<'_> {
    fn line(&mut self, line: usize, mut words: Words<'_>) -> Result<()> {
        let fault = |expected: &str, word: &str| {
            let problem = format!("expected {expected}, but found {}", text::excerpt(word));
            damaged(format_args!("line {line}"), problem)
        };
        while let Some(word) = words.next().filter(is_statement) {
            if let Expected::Coordinate(axis) = self.expected {
                let number = text::number(word, line, &mut self.context.report);
                self.coordinate(axis, number.ok_or_else(|| fault("a number", word))?);
            } else if is(word, "vertex") && self.facet.is_some() {
                self.expected = Expected::Coordinate(0);
            } else if is(word, "normal") {
                self.expected = Expected::Unused(3);
            } else if FRAMING.iter().any(|framing| is(word, framing)) {
                if is(word, "end") {
                    self.spaced_end(line, &mut words)?;
                }
            } else if is(word, "endfacet") {
                self.end_facet(line)?;
            } else if is(word, "facet") {
                self.end_facet(line)?;
                self.name.get_or_insert_default();
                self.facet = Some(std::mem::take(&mut self.spare));
            } else if is(word, "endsolid") {
                self.end_facet(line)?;
                self.end_solid(true)?;
                take_name(&mut words, "solid", None);
            } else if let Some(rest) =
                word.get(..5).filter(|start| is(start, "solid")).map(|_| &word[5..])
            {
                self.end_facet(line)?;
                self.end_solid(false)?;
                let name = take_name(&mut words, "facet", Some("endsolid"));
                self.name = Some(text::trim(&format!("{rest} {name}")).to_owned());
            } else if is(word, "color") && self.facet.is_none() {
                self.context.report.record(codes::STL_COLOR, format_args!("line {line}"));
                break;
            } else if let Expected::Unused(left @ 1..) = self.expected {
                self.expected = Expected::Unused(left - 1);
            } else if self.name.is_none() {
                self.context.report.record(codes::STL_TRAILER, format_args!("line {line}"));
                break;
            } else {
                return Err(fault(if self.facet.is_some() { "`vertex`" } else { "`facet`" }, word));
            }
        }
        Ok(())
    }

    /// `end loop`, `end facet` and `end solid`.
    fn spaced_end(&mut self, line: usize, words: &mut Words<'_>) -> Result<()> {
        let word = words.next().unwrap_or("solid");
        if !is(word, "loop") {
            self.end_facet(line)?;
        }
        if is(word, "solid") {
            self.end_solid(true)?;
            take_name(words, "solid", None);
        }
        Ok(())
    }

    fn coordinate(&mut self, axis: usize, number: f64) {
        // Adding zero turns -0 into 0.
        self.point[axis] = number + 0.0;
        self.expected = if axis < 2 { Expected::Coordinate(axis + 1) } else { Expected::Nothing };
        if let (Expected::Nothing, Some(facet)) = (self.expected, &mut self.facet) {
            facet.push(self.vertices.number(self.point.map(f64::to_bits)));
        }
    }

    fn end_facet(&mut self, line: usize) -> Result<()> {
        self.expected = Expected::Nothing;
        let Some(mut corners) = self.facet.take() else { return Ok(()) };
        self.triangle_count += corners.len().saturating_sub(2) as u64;
        self.context.limits.check_triangles(self.triangle_count, "the number of triangles")?;
        if let [a, b, c] = corners[..] {
            self.triangles.push([a, b, c]);
        } else {
            let point =
                |&vertex: &u32| self.vertices.keys[vertex as usize].map(f64::from_bits).into();
            let points: Vec<_> = corners.iter().map(point).collect();
            if points.len() < 3 || !points.iter().copied().all(crate::frame::is_usable) {
                self.context.report.record(codes::BAD_ELEMENT, format_args!("line {line}"));
            } else {
                let triangles = self.triangulator.triangulate(&points).iter();
                self.triangles
                    .extend(triangles.map(|triangle| triangle.map(|at| corners[at as usize])));
            }
        }
        corners.clear();
        self.spare = corners;
        Ok(())
    }

    fn end_solid(&mut self, is_ended: bool) -> Result<()> {
        let Some(name) = self.name.take() else { return Ok(()) };
        if !is_ended {
            self.context.report.record(codes::STL_UNENDED, &name);
        }
        self.budget.spend_items(1, "the number of solids")?;
        self.budget.spend_bytes(crate::NODE_BYTES, "the size of the solids")?;
        let vertices = std::mem::replace(&mut self.vertices, Distinct::with_capacity(0));
        let solid = Loaded {
            name: Some(name).filter(|name| !name.is_empty()),
            positions: vertices.keys.into_iter().map(|key| key.map(f64::from_bits)).collect(),
            colors: None,
            triangles: std::mem::take(&mut self.triangles),
        };
        let node = solid.into_node(self.frame, &mut self.scene, &mut self.context.report);
        self.scene.add_node(None, node);
        Ok(())
    }
}

/// Takes the name that follows `solid` or `endsolid`. It is the rest of the line, unless the file is
/// all on one line, and so has facets or an end further on; it then stops before `next` or `end`.
fn take_name<'a>(words: &mut Words<'a>, next: &str, end: Option<&str>) -> &'a str {
    /// More words than any name has.
    const LOOK_AHEAD: usize = 64;
    let whole = words.0;
    let ahead = |keyword: &str| { *words }.take(LOOK_AHEAD).any(|word| is(word, keyword));
    let has_body = ahead("facet") && ahead("vertex");
    let is_stop = |word: &str| (has_body && is(word, next)) || end.is_some_and(|end| is(word, end));
    while { *words }.next().is_some_and(|word| !is_stop(word)) {
        words.next();
    }
    &whole[..whole.len() - words.0.len()]
}
