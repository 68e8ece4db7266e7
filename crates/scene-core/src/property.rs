//! Named values on nodes and scenes.

use std::sync::Arc;

use foldhash::HashSet;

use crate::Value;

/// Text that is cheap to copy, as the same few names recur on every element of a model.
pub type Text = Arc<str>;

/// Hands out one shared [`Text`] for each distinct string.
#[derive(Clone, Debug, Default)]
pub struct TextPool(HashSet<Text>);

impl TextPool {
    /// The pool's copy of `text`.
    pub fn get(&mut self, text: &str) -> Text {
        if let Some(known) = self.0.get(text) {
            return known.clone();
        }
        let new = Text::from(text);
        self.0.insert(new.clone());
        new
    }
}

/// A named, typed value. A node may have several with the same group and name.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Property {
    /// The set that it belongs to, such as `Pset_WallCommon`; empty for the node's own attributes.
    pub group: Text,
    /// Its name within the group.
    pub name: Text,
    /// Its value.
    pub value: Value,
    /// The unit of the value, as the source spells it.
    pub unit: Option<Text>,
    /// The source's name for the type, such as `IFCLABEL`.
    pub source_type: Option<Text>,
}

impl Property {
    /// The group and the name of the property by which a node's shapes are weighed. It is a number in
    /// kg/m³, or else text that names the material whose density is not known.
    pub const DENSITY: (&str, &str) = ("Mass", "Density");

    /// A property with no unit or source type.
    pub fn new(group: impl Into<Text>, name: impl Into<Text>, value: impl Into<Value>) -> Self {
        let (group, name, value) = (group.into(), name.into(), value.into());
        Self { group, name, value, unit: None, source_type: None }
    }

    /// Whether `path` is its `GROUP.NAME`, or its name alone. Either part may hold dots itself.
    pub fn is_called(&self, path: &str) -> bool {
        let before_name = path.strip_suffix(&*self.name);
        before_name
            .is_some_and(|rest| rest.is_empty() || rest.strip_suffix('.') == Some(&self.group))
    }

    /// The bytes of its texts and value when they are written out, shared or not.
    pub fn byte_size(&self) -> usize {
        let texts =
            [&self.group, &self.name].into_iter().chain(&self.unit).chain(&self.source_type);
        texts.map(|text| text.len()).sum::<usize>() + self.value.byte_size()
    }

    /// Sets the unit.
    #[must_use]
    pub fn with_unit(mut self, unit: impl Into<Text>) -> Self {
        self.unit = Some(unit.into());
        self
    }

    /// Sets the source's name for the type.
    #[must_use]
    pub fn with_source_type(mut self, source_type: impl Into<Text>) -> Self {
        self.source_type = Some(source_type.into());
        self
    }
}
