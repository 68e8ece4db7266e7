use std::ops::Range;

/// A named look-up table that an application stored in the model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Index {
    /// Unique within the model.
    pub name: String,
    /// The keys.
    pub keys: Column,
    /// What the keys map to.
    pub values: IndexValues,
}

/// The keys or values of an [`Index`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Column {
    /// Strings.
    Text(Vec<String>),
    /// Numbers, often local ids.
    Numbers(Vec<u32>),
}

/// One entry of a [`Column`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// A string.
    Text(&'a str),
    /// A number.
    Number(u32),
}

/// The four kinds of [`Index`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum IndexValues {
    /// The index is a set of keys.
    None,
    /// One value for each key.
    OneEach(Column),
    /// Each key has the values from the previous key's end up to its own.
    Runs {
        /// The values of all keys.
        values: Column,
        /// One for each key.
        ends: Vec<u32>,
    },
    /// Each key has a range of values, which may overlap another's.
    Ranges {
        /// The values of all keys.
        values: Column,
        /// One for each key.
        ranges: Vec<Range<u32>>,
    },
}

impl Column {
    /// The number of entries.
    pub fn len(&self) -> usize {
        match self {
            Self::Text(texts) => texts.len(),
            Self::Numbers(numbers) => numbers.len(),
        }
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The entry at a position.
    pub fn get(&self, position: usize) -> Option<Cell<'_>> {
        match self {
            Self::Text(texts) => texts.get(position).map(|text| Cell::Text(text)),
            Self::Numbers(numbers) => numbers.get(position).copied().map(Cell::Number),
        }
    }
}

impl Index {
    /// An index of any kind.
    pub fn new(name: impl Into<String>, keys: Column, values: IndexValues) -> Self {
        Self { name: name.into(), keys, values }
    }

    /// Each key with its values. Collect them into a map for repeated look-ups.
    pub fn entries(&self) -> impl Iterator<Item = (Cell<'_>, impl Iterator<Item = Cell<'_>>)> {
        (0..self.keys.len()).filter_map(|key| {
            let column = self.values.column();
            let values = self.range(key).unwrap_or_default().map_while(move |at| column?.get(at));
            Some((self.keys.get(key)?, values))
        })
    }

    /// The values of a key, found by a scan, or `None` if the index lacks the key.
    pub fn get<'k>(&self, key: impl Into<Cell<'k>>) -> Option<Vec<Cell<'_>>> {
        let key = key.into();
        self.entries().find(|(found, _)| *found == key).map(|(_, values)| values.collect())
    }

    fn range(&self, key: usize) -> Option<Range<usize>> {
        let (start, end) = match &self.values {
            IndexValues::None => (0, 0),
            IndexValues::OneEach(_) => return Some(key..key + 1),
            IndexValues::Runs { ends, .. } => (
                key.checked_sub(1).map_or(Some(&0), |before| ends.get(before)).copied()?,
                *ends.get(key)?,
            ),
            IndexValues::Ranges { ranges, .. } => ranges.get(key).map(|r| (r.start, r.end))?,
        };
        Some(start as usize..end as usize)
    }

    /// Whether every key has a range that lies within the values.
    pub(crate) fn is_consistent(&self) -> bool {
        let count = self.values.column().map_or(0, Column::len);
        let fits = |range: Range<usize>| range.start <= range.end && range.end <= count;
        (0..self.keys.len()).all(|key| self.range(key).is_some_and(fits))
    }
}

impl IndexValues {
    pub(crate) fn column(&self) -> Option<&Column> {
        match self {
            Self::None => None,
            Self::OneEach(values) | Self::Runs { values, .. } | Self::Ranges { values, .. } => {
                Some(values)
            }
        }
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl From<u32> for Cell<'_> {
    fn from(number: u32) -> Self {
        Self::Number(number)
    }
}
