//! An IFC file as STEP text: its records, found once and decoded on demand.

mod container;
mod entity;
mod scan;
pub(crate) mod text;
mod token;

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub use container::is_ifc;
pub(crate) use container::pack;
pub(crate) use entity::Entity;
use ifc_lite_core::ColumnarEntityIndex;
use scene_core::{Context, Limits, Monitor, Report};
pub(crate) use token::{Param, Params};

use crate::schema::{Class, Schema};
use crate::{Error, Result, WriteOptions, codes};

/// An opened `.ifc` or `.ifczip` file. Opening checks its syntax and indexes its entities.
///
/// ```
/// use scene_ifc::{Model, Schema};
///
/// let model = Model::open("../../testdata/house.ifc")?;
/// assert_eq!(model.schema(), Schema::Ifc4);
/// assert_eq!(model.length_unit().as_deref(), Some("MILLIMETRE"));
/// assert!(model.validate().is_empty());
/// # Ok::<(), scene_ifc::Error>(())
/// ```
pub struct Model<'a> {
    pub(crate) text: Cow<'a, [u8]>,
    /// None unless it came in a ZIP file.
    zipped_with: Option<container::OtherFiles>,
    schema: Schema,
    /// The keyword of each record of the header, and where its parameters are.
    header: Vec<(String, Range<usize>)>,
    /// Where each entity is, by rising number. The geometry engine reads through it too.
    pub(crate) index: Arc<ColumnarEntityIndex>,
    /// For each entity, an index into `classes`.
    class_indices: Vec<u16>,
    pub(crate) classes: Vec<Class>,
    /// For each run of `2^bucket_shift` entity numbers, the position of its first entity.
    buckets: Vec<u32>,
    bucket_shift: u32,
    /// Where each statement begins that was left out for its syntax.
    pub(crate) malformed: Vec<usize>,
    /// The numbers of the entities that were left out for a later one with the same number.
    pub(crate) repeated: Vec<u32>,
    /// Where new entities would go.
    pub(crate) data_end: usize,
}

impl Model<'static> {
    /// Opens a file, with the default limits.
    ///
    /// # Errors
    /// If it cannot be read, is not IFC, is cut short or passes a limit.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Limits::default())
    }

    /// Opens a file, and holds its size and its number of entities to `limits`.
    ///
    /// # Errors
    /// If it cannot be read, is not IFC, is cut short or passes a limit.
    pub fn open_with(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let path = path.as_ref();
        let unreadable = |source| Error::Read { path: path.to_owned(), source };
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        limits.check_bytes(size, "the size of the file")?;
        let mut bytes = Vec::with_capacity(usize::try_from(size).unwrap_or_default());
        file.take(limits.max_bytes.saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        Self::new(bytes.into(), limits, &Monitor::default())
    }
}

impl<'a> Model<'a> {
    /// Opens the bytes of a file, with the default limits.
    ///
    /// # Errors
    /// If they are not IFC, are cut short or pass a limit.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        Self::from_bytes_with(bytes, &Limits::default())
    }

    /// Opens the bytes of a file, and holds their size and their number of entities to `limits`.
    ///
    /// # Errors
    /// If they are not IFC, are cut short or pass a limit.
    pub fn from_bytes_with(bytes: &'a [u8], limits: &Limits) -> Result<Self> {
        Self::new(bytes.into(), limits, &Monitor::default())
    }

    /// The same under a context's limits, with progress and cancellation.
    ///
    /// # Errors
    /// If the bytes are not IFC, are cut short or pass a limit, or the work is cancelled.
    pub fn from_bytes_in(bytes: &'a [u8], context: &Context) -> Result<Self> {
        Self::new(bytes.into(), &context.limits, &context.monitor)
    }

    pub(crate) fn new(bytes: Cow<'a, [u8]>, limits: &Limits, monitor: &Monitor) -> Result<Self> {
        let (text, zipped_with) = container::unpack(bytes, limits)?;
        let mut records = scan::scan(&text, limits, monitor)?;
        let repeated = sort(&mut records);
        let named = |(keyword, list): (&[u8], _)| (text::upper(keyword).into_owned(), list);
        let header: Vec<_> = records.header.into_iter().map(named).collect();
        let schema = find_schema(&text, &header, &records.keywords)?;
        let class = |keyword: &&[u8]| schema.nearest_class(&text::upper(keyword));
        let classes = records.keywords.iter().map(class).collect();
        let (buckets, bucket_shift) = buckets(&records.ids);
        let index =
            ColumnarEntityIndex::from_owned_columns(records.ids, records.starts, records.lengths)
                .map_err(|error| Error::Damaged(error.to_string()))?;
        let (class_indices, malformed) = (records.classes, records.malformed);
        let data_end = records.data_end;
        Ok(Self {
            text,
            zipped_with,
            schema,
            header,
            index: Arc::new(index),
            class_indices,
            classes,
            buckets,
            bucket_shift,
            malformed,
            repeated,
            data_end,
        })
    }

    /// The version of IFC that it is read as.
    pub fn schema(&self) -> Schema {
        self.schema
    }

    /// How many entities it has.
    pub fn entity_count(&self) -> usize {
        self.class_indices.len()
    }

    /// Whether it came in a ZIP file.
    pub fn is_zipped(&self) -> bool {
        self.zipped_with.is_some()
    }

    /// Writes its text as it is, but that UTF-16 becomes UTF-8.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_to(
        &self,
        out: impl Write,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        self.report_other_files(&mut context.report);
        container::pack(out, options, |out| Ok(out.write_all(&self.text)?))
    }

    /// Reports what else its ZIP file holds, for those who pass on only the model.
    pub(crate) fn report_other_files(&self, report: &mut Report) {
        self.zipped_with.iter().flatten().for_each(|name| report.record(codes::OTHER_FILES, name));
    }

    /// The parameters of a record of the header.
    pub(crate) fn header(&self, keyword: &str) -> Params<'_> {
        header_record(&self.text, &self.header, keyword)
    }

    /// The schema as the header names it.
    pub(crate) fn stated_schema(&self) -> Option<Cow<'_, str>> {
        stated_schema(&self.text, &self.header)
    }

    /// The entity with this number.
    pub(crate) fn entity(&self, id: u32) -> Option<Entity<'_>> {
        let bucket = (u64::from(id) >> self.bucket_shift) as usize;
        let (first, end) = (*self.buckets.get(bucket)?, *self.buckets.get(bucket + 1)?);
        let within = self.index.ids()[first as usize..end as usize].binary_search(&id).ok()?;
        Some(self.at(first + within as u32))
    }

    /// The entity that a parameter names.
    pub(crate) fn follow(&self, param: Param<'_>) -> Option<Entity<'_>> {
        self.entity(param.reference()?)
    }

    /// The entity at this position in the order of their numbers.
    pub(crate) fn at(&self, position: u32) -> Entity<'_> {
        Entity { model: self, position }
    }

    /// The entities of the classes that are wanted, by rising number.
    pub(crate) fn entities<F: Fn(&Class) -> bool>(
        &self,
        is_wanted: F,
    ) -> impl Iterator<Item = Entity<'_>> + use<'_, 'a, F> {
        let wanted: Vec<bool> = self.classes.iter().map(is_wanted).collect();
        let searched = if wanted.contains(&true) { &self.class_indices[..] } else { &[] };
        let found = (0..).zip(searched).filter(move |&(_, &class)| wanted[usize::from(class)]);
        found.map(|(position, _)| self.at(position))
    }

    /// The entities of a class and of its subtypes, by rising number.
    pub(crate) fn all(&self, class: &'static str) -> impl Iterator<Item = Entity<'_>> {
        self.entities(move |found| found.is_a(class))
    }

    /// The numbers that the statements with broken syntax begin with.
    pub(crate) fn malformed_numbers(&self) -> impl Iterator<Item = u32> {
        self.malformed
            .iter()
            .filter_map(|&start| Some(token::entity_number(&self.text, start + 1)?.0))
    }

    /// The line of each statement that was left out for its syntax.
    pub(crate) fn malformed_lines(&self) -> impl Iterator<Item = usize> {
        let line_end = if self.text.contains(&b'\n') { b'\n' } else { b'\r' };
        self.malformed.iter().scan((0, 1), move |(counted, line), &start| {
            *line += self.text[*counted..start].iter().filter(|&&byte| byte == line_end).count();
            *counted = start;
            Some(*line)
        })
    }
}

impl fmt::Debug for Model<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Model");
        fields.field("schema", &self.schema).field("entities", &self.entity_count());
        fields.finish_non_exhaustive()
    }
}

fn header_record<'t>(text: &'t [u8], header: &[(String, Range<usize>)], name: &str) -> Params<'t> {
    let record = header.iter().find(|(keyword, _)| keyword == name);
    record.map(|(_, list)| Params::of_list(&text[list.clone()])).unwrap_or_default()
}

fn stated_schema<'t>(text: &'t [u8], header: &[(String, Range<usize>)]) -> Option<Cow<'t, str>> {
    let names = header_record(text, header, "FILE_SCHEMA").next()?;
    names.list().next().unwrap_or(names).text().filter(|name| !name.is_empty())
}

/// The schema of the header, or else the one that has the most of the file's classes.
fn find_schema(
    text: &[u8],
    header: &[(String, Range<usize>)],
    keywords: &[&[u8]],
) -> Result<Schema> {
    if let Some(name) = stated_schema(text, header) {
        let other = || Error::NotIfc(format!("it is a STEP file of the schema {name:?}"));
        return Schema::named(&name).ok_or_else(other);
    }
    let known = |schema: &Schema| {
        keywords.iter().filter(|keyword| schema.class(&text::upper(keyword)).is_some()).count()
    };
    let best = [Schema::Ifc4x3, Schema::Ifc2x3, Schema::Ifc4].into_iter().max_by_key(known);
    best.filter(|schema| known(schema) > 0)
        .ok_or_else(|| Error::NotIfc("it is a STEP file with no schema and no IFC entity".into()))
}

/// Puts the records in the order of their numbers. Of those that share one the last stays, and
/// the numbers of the others are returned.
fn sort(records: &mut scan::Records<'_>) -> Vec<u32> {
    fn gather<T: Copy>(column: &mut Vec<T>, order: &[(u32, u32)]) {
        *column = order.iter().map(|&(_, position)| column[position as usize]).collect();
    }
    let mut repeated = Vec::new();
    if !records.ids.is_sorted_by(|earlier, later| earlier < later) {
        let mut order: Vec<(u32, u32)> = records.ids.iter().copied().zip(0..).collect();
        order.sort_unstable();
        order.dedup_by(|later, kept| {
            let is_repeat = later.0 == kept.0;
            if is_repeat {
                repeated.push(later.0);
                *kept = *later;
            }
            is_repeat
        });
        gather(&mut records.ids, &order);
        gather(&mut records.starts, &order);
        gather(&mut records.lengths, &order);
        gather(&mut records.classes, &order);
    }
    repeated
}

/// Divides the range of the sorted numbers into runs that hold a few entities each.
fn buckets(ids: &[u32]) -> (Vec<u32>, u32) {
    const ENTITIES_PER_BUCKET: u64 = 4;
    let highest = u64::from(ids.last().copied().unwrap_or_default());
    let width = (highest + 1) * ENTITIES_PER_BUCKET / (ids.len() as u64).max(1);
    let shift = width.next_power_of_two().trailing_zeros();
    let mut firsts = Vec::with_capacity((highest >> shift) as usize + 2);
    for (position, &id) in (0..).zip(ids) {
        firsts.resize((u64::from(id) >> shift) as usize + 1, position);
    }
    firsts.push(ids.len() as u32);
    (firsts, shift)
}
