//! Finding the element of each row of a sheet, and the changes in its cells.

use std::collections::{BTreeMap, HashSet};

use foldhash::HashMap;
use scene_core::ifc::guid;
use scene_core::{NodeId, Value};

use super::cell::Cell;
use super::changes::{Planner, Target};
use super::delimited::without_protection;
use super::number::Mark;
use super::sheet::Row;
use super::{Error, Result, Sheet};
use crate::codes;

/// The mark that all of these that tell agree on.
fn common_mark<'a>(cells: impl Iterator<Item = &'a Cell>) -> Option<Option<Mark>> {
    let mut marks = cells.filter_map(Cell::mark);
    let first = marks.next()?;
    Some(marks.all(|mark| mark == first).then_some(first))
}

/// The elements by their keys.
struct Index {
    exact: HashMap<String, Vec<NodeId>>,
    /// The keys by their lower case, unless two share it.
    folded: HashMap<String, Option<String>>,
}

impl Index {
    fn new(keyed: impl Iterator<Item = (String, NodeId)>) -> Self {
        let mut exact: HashMap<String, Vec<NodeId>> = HashMap::default();
        keyed.for_each(|(key, node)| exact.entry(key).or_default().push(node));
        let mut folded = HashMap::default();
        // IFC's GUIDs differ by letter case, and those of neighbours often by nothing else.
        for key in exact.keys().filter(|key| guid::decode(key).is_none()) {
            folded
                .entry(key.to_lowercase())
                .and_modify(|sole| *sole = None)
                .or_insert(Some(key.clone()));
        }
        exact.values_mut().for_each(Vec::dedup);
        Self { exact, folded }
    }

    fn find(&self, key: &str) -> Option<(&String, &Vec<NodeId>)> {
        let respelt = || {
            self.folded.get(&key.to_lowercase()).cloned().flatten().or_else(|| guid::from_uuid(key))
        };
        let mut spellings = [key, without_protection(key)].into_iter();
        spellings
            .find_map(|key| self.exact.get_key_value(key))
            .or_else(|| self.exact.get_key_value(&respelt()?))
    }
}

impl<'a> Planner<'a> {
    pub(super) fn import(&mut self, sheet: &'a Sheet, nodes: &[NodeId]) -> Result<()> {
        let key = self.fields.find(&sheet.key)?;
        let index = Index::new(nodes.iter().flat_map(|&node| {
            key.values(node).map(move |(value, _)| (value.to_string().trim().to_owned(), node))
        }));
        let mut matched: BTreeMap<&String, (&Vec<NodeId>, Vec<&Row>)> = BTreeMap::new();
        let mut unknown = Vec::new();
        for row in &sheet.rows {
            let cell = row.cell(sheet.key_column);
            match cell.and_then(|cell| index.find(&cell.text)) {
                Some((key, nodes)) => matched.entry(key).or_insert((nodes, Vec::new())).1.push(row),
                None => unknown.push(match cell {
                    Some(cell) => format!(
                        "row {}: no element has the {} {:?}",
                        row.number, sheet.key, cell.text
                    ),
                    None => format!("row {}: it has no {}", row.number, sheet.key),
                }),
            }
        }
        let mut matched: Vec<_> = matched.into_iter().collect();
        matched.sort_by_key(|(_, (_, rows))| rows[0].number);
        let known: Vec<&Row> = matched.iter().flat_map(|(_, (_, rows))| rows).copied().collect();
        let targets = self.targets(sheet, &known)?;
        for (key, (nodes, rows)) in &matched {
            if nodes.len() > 1 {
                self.report.record(
                    codes::SHARED_KEY,
                    format_args!("row {}: {} elements have {key:?}", rows[0].number, nodes.len()),
                );
            }
            if self.agree(key, rows, &targets) {
                nodes.iter().try_for_each(|&node| self.import_rows(node, rows, &targets))?;
            }
        }
        unknown.iter().for_each(|row| self.report.record(codes::UNKNOWN_KEY, row));
        if matched.is_empty() && !unknown.is_empty() || !self.problems.is_empty() {
            self.problems.append(&mut unknown);
        }
        Ok(())
    }

    /// The other columns than the key's, each after its number, as the cells of `rows` have them.
    fn targets(&mut self, sheet: &'a Sheet, rows: &[&'a Row]) -> Result<Vec<(usize, Target<'a>)>> {
        let columns =
            || sheet.headings.cells.iter().filter(|&&(column, _)| column != sheet.key_column);
        let cells = |column: usize| rows.iter().filter_map(move |row| row.cell(column));
        // Text such as a version `1.5` says nothing of how numbers are written.
        let holds_numbers = |(column, heading): &&'a (usize, Cell)| {
            let target = self.target(&heading.text, cells(*column), None);
            target.is_ok_and(|target| target.holds_numbers() || heading.text.starts_with('@'))
        };
        let of_sheet =
            common_mark(columns().filter(holds_numbers).flat_map(|&(column, _)| cells(column)));
        // Where the delimiter and the other columns disagree, nothing decides.
        let of_sheet =
            of_sheet.map(|mark| mark.filter(|&it| sheet.mark.is_none_or(|own| own == it)));
        let mut targets = Vec::new();
        for (column, heading) in columns() {
            let mark = common_mark(cells(*column)).or(of_sheet).unwrap_or(sheet.mark);
            let target = self.target(&heading.text, cells(*column), mark)?;
            let is_typed = |cell: &Cell| cell.natural_type(Default::default()).0.as_f64().is_some();
            if target.field.is_none()
                && target.is_untyped()
                && !target.is_fixed()
                && cells(*column).any(is_typed)
            {
                self.report.record(codes::NEW_TEXT, target.heading);
            }
            let is_new = target.field.is_none() && !target.is_fixed();
            if is_new && target.identity().0.is_empty() && cells(*column).next().is_some() {
                self.report.record(codes::NEW_WITHOUT_GROUP, target.heading);
            }
            targets.push((*column, target));
        }
        let mut seen = HashSet::new();
        let settable = targets.iter().map(|(_, target)| target).filter(|target| !target.is_fixed());
        for target in settable.clone() {
            let (group, name) = target.identity();
            // A model may have names that differ only in letter case, and gets no more of them.
            let is_known = target.field.is_some();
            let spelt = |text: &str| if is_known { text.to_owned() } else { text.to_lowercase() };
            if !seen.insert((spelt(group), spelt(name))) {
                return Err(Error::refused(format!("two columns are headed {:?}", target.heading)));
            }
        }
        if settable.count() == 0 {
            return Err(Error::refused("the sheet has no column headed GROUP.NAME to set"));
        }
        Ok(targets)
    }

    /// Whether the rows of one key say nothing that differs.
    fn agree(&mut self, key: &str, rows: &[&Row], targets: &[(usize, Target<'_>)]) -> bool {
        if rows.len() == 1 {
            return true;
        }
        let numbers = Vec::from_iter(rows.iter().map(|row| row.number.to_string())).join(", ");
        let disputed = targets.iter().find(|(column, target)| {
            let mut texts = rows.iter().filter_map(|row| row.cell(*column)).map(|cell| &cell.text);
            !target.is_fixed() && texts.next().is_some_and(|first| texts.any(|text| text != first))
        });
        match disputed {
            Some((_, Target { heading, .. })) => {
                self.problems.push(format!(
                    "rows {numbers}: {key:?} is repeated, with different values for {heading}"
                ));
            }
            None => {
                self.report.record(codes::REPEATED_KEY, format_args!("rows {numbers}: {key:?}"));
            }
        }
        disputed.is_none()
    }

    fn import_rows(
        &mut self,
        node: NodeId,
        rows: &[&Row],
        targets: &[(usize, Target<'_>)],
    ) -> Result<()> {
        for (column, target) in targets {
            let found = rows.iter().find_map(|row| Some((row.number, row.cell(*column)?)));
            let old = target
                .field
                .as_ref()
                .and_then(|field| field.values(node).next())
                .map(|(value, _)| value);
            let (number, heading) = (found.map_or(rows[0].number, |found| found.0), target.heading);
            match (found, old) {
                (Some((_, cell)), _) if !target.is_fixed() => {
                    self.set(node, target, cell, &format_args!("row {number}: "))?;
                }
                (Some((_, cell)), Some(old))
                    if !cell.shows(&old) && !cell.is_mangled(&old, Default::default()) =>
                {
                    self.report
                        .record(codes::FIXED_COLUMN, format_args!("row {number}: {heading}"));
                }
                (None, Some(old)) if *old != Value::Null && !old.to_string().trim().is_empty() => {
                    self.report.record(codes::EMPTY_CELL, format_args!("row {number}: {heading}"));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
