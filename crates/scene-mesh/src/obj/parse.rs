//! The statements of an OBJ file, sorted into groups.

use foldhash::HashMap;
use glam::{DVec3, Vec3};
use scene_core::{Budget, Context, Topology};

use super::{Keyword, statements};
use crate::frame::Frame;
use crate::text::{self, Words};
use crate::{NODE_BYTES, Result, codes};

/// Statements between two reports of progress.
const STEP: usize = 1 << 18;
const SIZE: &str = "the size of the vertices, faces and groups";

/// What a corner has in place of an index that the file does not give.
pub(super) const ABSENT: u32 = u32::MAX;
/// Marks a smoothing group in place of a normal's index. All indices are below it.
pub(super) const SMOOTH: u32 = 1 << 31;
/// An index that is given, and can mean nothing.
const BROKEN: u32 = SMOOTH - 1;

/// Indices from zero, which may be out of range: some programs write faces before their vertices.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Corner {
    pub(super) position: u32,
    pub(super) uv: u32,
    pub(super) normal: u32,
}

/// The elements of one group that have one material and topology.
pub(super) struct Run {
    /// An index into [`File::materials`].
    pub(super) material: Option<usize>,
    pub(super) topology: Topology,
    pub(super) corners: Vec<Corner>,
    /// How many corners each element has.
    pub(super) sizes: Vec<u32>,
}

/// An object, or a group of one.
#[derive(Default)]
pub(super) struct Group {
    pub(super) name: Option<String>,
    /// The index of its object.
    pub(super) parent: Option<usize>,
    pub(super) runs: Vec<Run>,
}

/// Values that could not be read are NaN, so that later ones keep their indices.
#[derive(Default)]
pub(super) struct File {
    /// In the scene's frame.
    pub(super) positions: Vec<DVec3>,
    /// In sRGB from 0 to 1, for the positions up to the last that has one.
    pub(super) colors: Vec<Option<Vec3>>,
    pub(super) uvs: Vec<[f32; 2]>,
    pub(super) normals: Vec<Vec3>,
    pub(super) groups: Vec<Group>,
    pub(super) materials: Vec<String>,
    /// What follows each `mtllib`.
    pub(super) libraries: Vec<String>,
    /// The first line that could not be read, and why.
    pub(super) first_fault: Option<(usize, String)>,
}

enum Statement {
    Position,
    Uv,
    Normal,
    Element(Topology),
    Object,
    Group,
    Smoothing,
    Material,
    Library,
    FreeForm,
    /// A detail of a free-form shape, which is reported itself.
    Detail,
    /// A setting for another program's renderer.
    Setting,
}

fn statement_of(keyword: Keyword) -> Option<Statement> {
    Some(match keyword.get() {
        b"v" => Statement::Position,
        b"vt" => Statement::Uv,
        b"vn" => Statement::Normal,
        b"f" | b"fo" => Statement::Element(Topology::Triangles),
        b"l" => Statement::Element(Topology::Lines),
        b"p" => Statement::Element(Topology::Points),
        b"o" => Statement::Object,
        b"g" => Statement::Group,
        b"s" => Statement::Smoothing,
        b"usemtl" => Statement::Material,
        b"mtllib" => Statement::Library,
        b"curv" | b"surf" => Statement::FreeForm,
        b"vp" | b"cstype" | b"deg" | b"bmat" | b"step" | b"curv2" | b"parm" | b"trim" | b"hole"
        | b"scrv" | b"sp" | b"end" | b"con" | b"mg" | b"ctech" | b"stech" => Statement::Detail,
        b"bevel" | b"c_interp" | b"d_interp" | b"lod" | b"maplib" | b"usemap" | b"shadow_obj"
        | b"trace_obj" | b"call" | b"csh" => Statement::Setting,
        _ => return None,
    })
}

pub(super) fn is_known(keyword: Keyword) -> bool {
    statement_of(keyword).is_some()
}

struct Parser<'a> {
    file: File,
    frame: Frame,
    context: &'a mut Context,
    budget: Budget,
    triangles: u64,
    line: usize,
    object: Option<usize>,
    group_name: Option<String>,
    /// The current group, once it has an element.
    group: Option<usize>,
    material: Option<usize>,
    /// What a corner without a normal gets.
    smoothing: u32,
    /// The run that took the last element.
    run: Option<(usize, usize)>,
    groups_of_object: HashMap<Option<String>, usize>,
    runs: HashMap<(usize, Option<usize>, Topology), usize>,
    materials: HashMap<String, usize>,
}

pub(super) fn parse(content: &str, frame: Frame, context: &mut Context) -> Result<File> {
    let mut parser = Parser {
        file: File::default(),
        frame,
        budget: Budget::new(&context.limits),
        context,
        triangles: 0,
        line: 0,
        object: None,
        group_name: None,
        group: None,
        material: None,
        smoothing: ABSENT,
        run: None,
        groups_of_object: HashMap::default(),
        runs: HashMap::default(),
        materials: HashMap::default(),
    };
    for (count, (line, statement)) in statements(content).enumerate() {
        if count % STEP == 0 {
            parser.context.monitor.step("reading lines", line as u64, 0)?;
        }
        parser.line = line;
        if !parser.statement(Words(&statement))? {
            let quoted = text::excerpt(&statement);
            parser
                .context
                .report
                .record(codes::OBJ_BAD_LINE, format_args!("line {line}: {quoted}"));
            parser.file.first_fault.get_or_insert_with(|| (line, format!("cannot read {quoted}")));
        }
    }
    parser.finish()
}

impl Parser<'_> {
    /// Whether it could be read.
    fn statement(&mut self, mut words: Words<'_>) -> Result<bool> {
        let keyword = words.next().unwrap_or_default();
        let Some(statement) = statement_of(Keyword::new(keyword)) else { return Ok(false) };
        let place = self.line;
        match statement {
            Statement::Position => return self.position(words),
            Statement::Uv => {
                self.budget.spend_bytes(size_of::<[f32; 2]>() as u64, SIZE)?;
                let read = self.numbers::<3>(words).filter(|(_, count)| *count > 0);
                // The scene's images start at the top.
                self.file.uvs.push(
                    read.map_or([f32::NAN; 2], |([u, v, _], _)| [u as f32, (1.0 - v) as f32]),
                );
                return Ok(read.is_some());
            }
            Statement::Normal => {
                self.budget.spend_bytes(size_of::<Vec3>() as u64, SIZE)?;
                let read = self.numbers::<3>(words).filter(|(_, count)| *count == 3);
                let normal = read
                    .and_then(|(normal, _)| self.frame.direction_to_scene(normal).try_normalize());
                self.file.normals.push(normal.map_or(Vec3::NAN, |normal| normal.as_vec3()));
                return Ok(read.is_some());
            }
            Statement::Element(topology) => return self.element(topology, words),
            Statement::Object => {
                self.object = Some(self.add_group(name_of(words), None)?);
                (self.group_name, self.group, self.run) = (None, self.object, None);
                self.groups_of_object = HashMap::default();
            }
            Statement::Group => {
                (self.group_name, self.group, self.run) = (name_of(words), None, None);
            }
            Statement::Smoothing => {
                let word = words.next().unwrap_or_default();
                let number = word.parse().unwrap_or(u32::from(word.eq_ignore_ascii_case("on")));
                self.smoothing = if number == 0 { ABSENT } else { SMOOTH | (number % BROKEN) };
            }
            Statement::Material => {
                // Blender writes these for faces that have none.
                let name = name_of(words).filter(|name| name != "(null)");
                self.material = name.map(|name| self.material_number(name)).transpose()?;
                self.run = None;
            }
            Statement::Library => {
                self.budget.spend_bytes(NODE_BYTES, SIZE)?;
                self.file.libraries.extend(name_of(words));
            }
            Statement::FreeForm => {
                self.context.report.record(codes::OBJ_FREE_FORM, format_args!("line {place}"));
            }
            Statement::Setting if words.next().is_some_and(|word| word != "off") => {
                self.context
                    .report
                    .record(codes::OBJ_STATEMENT, format_args!("line {place}: {keyword}"));
            }
            Statement::Setting | Statement::Detail => {}
        }
        Ok(true)
    }

    /// Up to `N` numbers, then zeros, and how many there are. None if there is anything else.
    fn numbers<const N: usize>(&mut self, words: Words<'_>) -> Option<([f64; N], usize)> {
        let (mut numbers, mut count) = ([0.0; N], 0);
        for word in words.values() {
            *numbers.get_mut(count)? = text::number(word, self.line, &mut self.context.report)?;
            count += 1;
        }
        Some((numbers, count))
    }

    fn position(&mut self, words: Words<'_>) -> Result<bool> {
        self.budget.spend_bytes(size_of::<DVec3>() as u64, SIZE)?;
        // A fourth number alone is a weight for free-form shapes, and a seventh an opacity.
        let read = self.numbers::<7>(words).filter(|(_, count)| matches!(count, 3 | 4 | 6 | 7));
        if let Some(([.., red, green, blue, opacity], count @ 6..)) = read {
            let missing = self.file.positions.len() + 1 - self.file.colors.len();
            self.budget.spend_bytes((missing * size_of::<Option<Vec3>>()) as u64, SIZE)?;
            self.file.colors.resize(self.file.positions.len(), None);
            let color = DVec3::new(red, green, blue).as_vec3();
            self.file.colors.push(Some(color).filter(|color| color.is_finite()));
            if count == 7 && opacity != 1.0 && opacity != 255.0 {
                self.context.report.record(codes::VERTEX_DATA, "the opacity of vertices");
            }
        }
        let point = read.map(|([x, y, z, ..], _)| self.frame.point_to_scene([x, y, z]));
        self.file.positions.push(point.unwrap_or(DVec3::NAN));
        Ok(read.is_some())
    }

    fn element(&mut self, topology: Topology, words: Words<'_>) -> Result<bool> {
        let counts = [self.file.positions.len(), self.file.uvs.len(), self.file.normals.len()];
        let smoothing = if topology == Topology::Triangles { self.smoothing } else { ABSENT };
        let (group, run) = self.current_run(topology)?;
        let run = &mut self.file.groups[group].runs[run];
        let start = run.corners.len();
        for word in words.values() {
            self.budget.spend_bytes(size_of::<Corner>() as u64, SIZE)?;
            let Some(corner) = corner(word, counts, smoothing) else {
                run.corners.truncate(start);
                return Ok(false);
            };
            run.corners.push(corner);
        }
        let size = run.corners.len() - start;
        if size < topology.corners() {
            run.corners.truncate(start);
            return Ok(false);
        }
        run.sizes.push(size as u32);
        self.triangles += (size + 1 - topology.corners()) as u64;
        self.context.limits.check_triangles(self.triangles, "the number of triangles")?;
        Ok(true)
    }

    fn current_run(&mut self, topology: Topology) -> Result<(usize, usize)> {
        let is_current =
            |&(group, run): &(usize, usize)| self.file.groups[group].runs[run].topology == topology;
        if let Some(current) = self.run.filter(is_current) {
            return Ok(current);
        }
        let group = self.current_group()?;
        let runs = &mut self.file.groups[group].runs;
        let run = *self.runs.entry((group, self.material, topology)).or_insert(runs.len());
        if run == runs.len() {
            self.budget.spend_bytes(NODE_BYTES, SIZE)?;
            runs.push(Run {
                material: self.material,
                topology,
                corners: Vec::new(),
                sizes: Vec::new(),
            });
        }
        Ok(*self.run.insert((group, run)))
    }

    /// A group that is named again goes on, and one named as its object is that object.
    fn current_group(&mut self) -> Result<usize> {
        if let Some(group) = self.group {
            return Ok(group);
        }
        let name = self.group_name.take();
        let is_itself = |&object: &usize| name.is_none() || name == self.file.groups[object].name;
        let known =
            self.object.filter(is_itself).or_else(|| self.groups_of_object.get(&name).copied());
        let group = known.map_or_else(|| self.add_group(name.clone(), self.object), Ok)?;
        self.groups_of_object.insert(name, group);
        Ok(*self.group.insert(group))
    }

    fn add_group(&mut self, name: Option<String>, parent: Option<usize>) -> Result<usize> {
        self.budget.spend_items(1, "the number of objects, groups and materials")?;
        self.budget.spend_bytes(NODE_BYTES, SIZE)?;
        self.file.groups.push(Group { name, parent, runs: Vec::new() });
        Ok(self.file.groups.len() - 1)
    }

    fn material_number(&mut self, name: String) -> Result<usize> {
        if let Some(&known) = self.materials.get(&name) {
            return Ok(known);
        }
        self.budget.spend_items(1, "the number of objects, groups and materials")?;
        self.budget.spend_bytes(NODE_BYTES, SIZE)?;
        self.materials.insert(name.clone(), self.file.materials.len());
        self.file.materials.push(name);
        Ok(self.file.materials.len() - 1)
    }

    fn finish(mut self) -> Result<File> {
        // Scanners write a cloud of points as vertices alone.
        if self.triangles == 0 && self.file.first_fault.is_none() && !self.file.positions.is_empty()
        {
            let count = self.file.positions.len();
            self.context.limits.check_triangles(count as u64, "the number of points")?;
            let has_normals = self.file.normals.len() == count;
            let corner = |position| Corner {
                position,
                uv: ABSENT,
                normal: if has_normals { position } else { ABSENT },
            };
            let (group, run) = self.current_run(Topology::Points)?;
            let run = &mut self.file.groups[group].runs[run];
            (run.corners, run.sizes) = ((0..count as u32).map(corner).collect(), vec![1; count]);
        }
        // Some programs write colours as bytes. One that is a little over 1 is only overexposed.
        let has_bytes = self.file.colors.iter().flatten().any(|color| color.max_element() >= 2.0);
        for color in self.file.colors.iter_mut().flatten() {
            *color = (*color / if has_bytes { 255.0 } else { 1.0 }).clamp(Vec3::ZERO, Vec3::ONE);
        }
        Ok(self.file)
    }
}

fn name_of(words: Words<'_>) -> Option<String> {
    Some(words.name()).filter(|name| !name.is_empty()).map(str::to_owned)
}

/// `POSITION`, `POSITION/UV`, `POSITION//NORMAL` or all three. `counts` are of those read so far.
#[inline]
fn corner(word: &str, counts: [usize; 3], smoothing: u32) -> Option<Corner> {
    let mut indices = [ABSENT, ABSENT, smoothing];
    for (which, digits) in word.as_bytes().split(|&byte| byte == b'/').enumerate() {
        if !digits.is_empty() {
            *indices.get_mut(which)? = index(digits, *counts.get(which)?)?;
        }
    }
    let [position, uv, normal] = indices;
    (position != ABSENT).then_some(Corner { position, uv, normal })
}

/// An index from zero, from one that counts from 1, or back from the last of `count`.
#[inline]
fn index(word: &[u8], count: usize) -> Option<u32> {
    let (is_backward, digits) = match word {
        [b'-', digits @ ..] => (true, digits),
        [b'+', digits @ ..] | digits => (false, digits),
    };
    let number = digits.iter().try_fold(0_usize, |number, digit| {
        digit
            .is_ascii_digit()
            .then(|| number.saturating_mul(10).saturating_add((digit - b'0').into()))
    })?;
    let index = if is_backward { count.checked_sub(number) } else { number.checked_sub(1) };
    let index = index.filter(|_| number > 0).and_then(|index| u32::try_from(index).ok());
    Some(index.map_or(BROKEN, |index| index.min(BROKEN)))
}
