//! The objects of a file that is being read, until they become a database.

use std::collections::BTreeMap;

use bstr::{BStr, BString, ByteSlice};
use foldhash::{HashMap, HashSet};

use super::syntax::Word;
use crate::attributes::is_true;
use crate::global::{COLOR_TABLE, GLOBAL, color_table_text};
use crate::limits::enforce;
use crate::wire::Decoded;
use crate::wrapper::HEADER;
use crate::{Attributes, Body, ColorRange, Database, Form, Global, Limits, RawBody, Record};
use crate::{Expression, Result, Token, Warning, WarningKind};

/// An object whose body is encoded already, and whose attributes may still change.
pub(super) struct Entry {
    name: BString,
    body: RawBody,
    /// A name may repeat, and its last value then counts.
    pub(super) attributes: Attributes,
    pub(super) hidden: bool,
    /// Whether `attr` has been used on it, which gives each standard attribute its standard name.
    pub(super) has_standard_names: bool,
}

impl Entry {
    /// Takes members out of a combination. As in BRL-CAD, the other operand takes the place of each
    /// operation that loses one.
    pub(super) fn remove_members(&mut self, names: &[Word<'_>]) -> Decoded<()> {
        let Body::Combination(combination) = Body::decode(self.body.kind, &self.body.bytes)? else {
            return Err("only a combination has members to remove".into());
        };
        let names: HashSet<&[u8]> = names.iter().map(|name| &**name).collect();
        let (mut tokens, mut operands) = (Vec::new(), Vec::new());
        for token in Vec::from(combination.expression) {
            let mut pop = || operands.pop() == Some(true);
            let (is_kept, has_members) = match &token {
                Token::Member(member) => [!names.contains(&member.name[..]); 2].into(),
                Token::Complement => [pop(); 2].into(),
                Token::Operator(_) => {
                    let (right, left) = (pop(), pop());
                    (left && right, left || right)
                }
            };
            tokens.extend(is_kept.then_some(token));
            operands.push(has_members);
        }
        self.body.bytes = Body::from(Expression::try_from(tokens)?).encode()?;
        Ok(())
    }
}

pub(super) struct Collector {
    limits: Limits,
    /// `None` for an object that was removed again. The first is `_GLOBAL`.
    entries: Vec<Option<Entry>>,
    positions: HashMap<BString, usize>,
    colors: ColorTable,
    warnings: Vec<Warning>,
}

impl Collector {
    pub(super) fn new(limits: &Limits) -> Self {
        let Record { name, attributes, hidden, body, .. } =
            Record::global(&Global::default(), Attributes::new());
        let global = Entry {
            name,
            attributes,
            hidden,
            has_standard_names: false,
            body: RawBody::new(body.kind(), Vec::new()),
        };
        Self {
            limits: *limits,
            entries: vec![Some(global)],
            positions: HashMap::from_iter([(GLOBAL.into(), 0)]),
            colors: ColorTable::default(),
            warnings: Vec::new(),
        }
    }

    /// Adds an object. An earlier one of its name keeps the name.
    pub(super) fn add(&mut self, name: &[u8], body: &Body, attributes: Attributes) -> Decoded<()> {
        if name.is_empty() || name.contains(&0) {
            return Err("a name may not be empty or hold a zero byte".into());
        }
        let body = RawBody::new(body.kind(), body.encode()?);
        self.positions.entry(name.into()).or_insert(self.entries.len());
        self.entries.push(Some(Entry {
            name: name.into(),
            body,
            attributes,
            hidden: false,
            has_standard_names: false,
        }));
        Ok(())
    }

    /// Fails if there are too many objects. Readers ask after each.
    pub(super) fn check_limits(&self) -> Result<()> {
        let limit = ("max_items", self.limits.max_items);
        enforce(self.entries.len().max(self.warnings.len()), limit, || {
            "the number of objects".into()
        })
    }

    pub(super) fn contains(&self, name: &[u8]) -> bool {
        self.positions.contains_key(name.as_bstr())
    }

    pub(super) fn get_mut(&mut self, name: &[u8]) -> Decoded<&mut Entry> {
        let entry = self.positions.get(name.as_bstr()).and_then(|&at| self.entries[at].as_mut());
        entry.ok_or_else(|| format!("no object is named {:?}", name.as_bstr()))
    }

    pub(super) fn remove(&mut self, name: &[u8]) {
        if let Some(at) =
            (name != GLOBAL.as_bytes()).then(|| self.positions.remove(name.as_bstr())).flatten()
        {
            self.entries[at] = None;
        }
    }

    pub(super) fn set_global(&mut self, key: &str, value: impl AsRef<[u8]>) {
        self.entries[0].iter_mut().for_each(|global| global.attributes.extend([(key, &value)]));
    }

    pub(super) fn add_color(&mut self, range: ColorRange) {
        self.colors.insert(range);
    }

    pub(super) fn warn(&mut self, kind: WarningKind, object: &BStr, message: impl Into<String>) {
        self.warnings.push(Warning::new(kind, object, message));
    }

    pub(super) fn finish(mut self, form: Form) -> Result<Database<'static>> {
        if !self.colors.0.is_empty() {
            self.set_global(COLOR_TABLE, self.colors.text());
        }
        let mut bytes = HEADER.to_vec();
        for Entry { name, body, attributes, hidden, has_standard_names } in
            self.entries.into_iter().flatten()
        {
            let mut record = Record::new(name, body);
            (record.attributes, record.hidden) = (without_repeats(&attributes), hidden);
            if has_standard_names {
                record.attributes = standardized(&record.attributes);
            }
            bytes.extend(record.to_bytes()?);
            self.limits.check_bytes(bytes.len(), "the size of the database")?;
        }
        let mut database = Database::from_bytes_with(bytes, &self.limits)?;
        database.warnings.append(&mut self.warnings);
        database.form = form;
        Ok(database)
    }
}

/// The last pair of each name.
fn without_repeats(attributes: &Attributes) -> Attributes {
    let mut seen = HashSet::default();
    let last: Vec<_> = attributes.iter().rev().filter(|(name, _)| seen.insert(*name)).collect();
    last.into_iter().rev().collect()
}

/// Each alias under its standard name. One whose value differs from that of the standard name stays.
pub(super) fn without_aliases(attributes: &Attributes) -> Attributes {
    let is_standard =
        |(name, _): &(&BStr, &BStr)| Attributes::standard_name(name).is_some_and(|it| *name == it);
    let mut values: HashMap<&BStr, &BStr> = attributes.iter().filter(is_standard).collect();
    let rename = |(name, value)| match Attributes::standard_name(name).map(BStr::new) {
        Some(standard) if standard != name => match values.get(standard) {
            None => Some((standard, *values.entry(standard).or_insert(value))),
            Some(known) => (*known != value).then_some((name, value)),
        },
        _ => Some((name, value)),
    };
    attributes.iter().filter_map(rename).collect()
}

/// As `attr` leaves them: without aliases, and with a `region` or `inherit` of the usual value or none.
pub(super) fn standardized(attributes: &Attributes) -> Attributes {
    let mut usual = Attributes::new();
    for (name, value) in without_aliases(attributes).iter() {
        usual.extend(match (&**name, &**value) {
            // These mark the regions of FASTGEN.
            (b"region", b"P" | b"V") => Some((name, value)),
            (b"region", _) => is_true(value).then_some((name, "R".into())),
            (b"inherit", _) => is_true(value).then_some((name, "1".into())),
            _ => Some((name, value)),
        });
    }
    usual
}

/// Ranges of region ids by their low ends, as BRL-CAD keeps them while it loads a table.
#[derive(Default)]
pub(super) struct ColorTable(BTreeMap<i64, ColorRange>);

impl ColorTable {
    /// A new range takes its ids from earlier ones, but neighbours may share an end.
    pub(super) fn insert(&mut self, new: ColorRange) {
        let before = self.0.range(..new.low).next_back().map(|(_, range)| *range);
        let inside =
            self.0.range(new.low..).take_while(|(low, _)| **low < new.high || **low == new.low);
        let overlapping: Vec<ColorRange> = before
            .filter(|range| range.high > new.low)
            .into_iter()
            .chain(inside.map(|entry| *entry.1))
            .collect();
        for old in overlapping {
            self.0.remove(&old.low);
            if old.low < new.low {
                self.0.insert(old.low, ColorRange { high: new.low - 1, ..old });
            }
            if old.high > new.high {
                self.0.insert(new.high + 1, ColorRange { low: new.high + 1, ..old });
            }
        }
        self.0.insert(new.low, new);
    }

    pub(super) fn text(&self) -> String {
        color_table_text(self.0.values())
    }
}
