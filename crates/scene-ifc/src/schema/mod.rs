//! The classes, attributes and types of the IFC schemas.
//!
//! `xtask/scripts/ifc_schemas.py` prints the two tables.

use std::fmt;
use std::sync::LazyLock;

use foldhash::HashMap;
use scene_core::Text;

/// A line for each layout of a class: the [marks](Schema::mark) of the schemas that have it, its
/// name with `!` if it is abstract, its supertype or `-`, and its own attributes as `Name:Type`.
/// A list has `[` before the type, and an optional attribute has `?` after it.
const LAYOUTS: &str = include_str!("layouts.txt");

/// A line for each defined type: its name, its [`Base`], and then `value` if a property of IFC4
/// may have it, or the items that an enumeration has in IFC4.
const TYPES: &str = include_str!("types.txt");

/// A version of IFC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Schema {
    /// IFC2X3. Files of earlier versions are read as this.
    Ifc2x3,
    /// IFC4.
    Ifc4,
    /// IFC4X3. Files of IFC4X1, IFC4X2 and later versions are read as this.
    Ifc4x3,
}

impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ifc2x3 => "IFC2X3",
            Self::Ifc4 => "IFC4",
            Self::Ifc4x3 => "IFC4X3",
        })
    }
}

impl Schema {
    /// The schema that a header names, such as `IFC4X3_ADD2`.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name.trim().to_ascii_uppercase().strip_prefix("IFC")?.as_bytes() {
            [b'2', ..] => Some(Self::Ifc2x3),
            [b'4', b'X', ..] => Some(Self::Ifc4x3),
            [b'4', ..] => Some(Self::Ifc4),
            _ => None,
        }
    }

    fn mark(self) -> char {
        match self {
            Self::Ifc2x3 => '2',
            Self::Ifc4 => '4',
            Self::Ifc4x3 => 'x',
        }
    }

    /// The words of a class's line, from its name on.
    fn layout(self, class: &str) -> Option<&'static str> {
        static LINES: LazyLock<Vec<(&str, &str, &str)>> = LazyLock::new(|| {
            let split = |line: &'static str| {
                let (marks, words) = line.split_once(' ')?;
                Some((words.split(['!', ' ']).next()?, marks, words))
            };
            let mut lines: Vec<_> = LAYOUTS.lines().filter_map(split).collect();
            lines.sort_unstable();
            lines
        });
        let first = LINES.partition_point(|&(name, ..)| name < class);
        let mut layouts = LINES[first..].iter().take_while(|&&(name, ..)| name == class);
        layouts.find(|(_, marks, _)| marks.contains(self.mark())).map(|&(.., words)| words)
    }

    /// This schema's class of that name, in any letter case.
    pub(crate) fn class(self, name: &str) -> Option<Class> {
        let mut class = Class::unknown(name);
        let mut next = Some(scene_core::ifc::canonical_class(name)?);
        while let Some(ancestor) = next {
            let mut words = self.layout(ancestor)?.split(' ');
            class.is_abstract |= words.next()?.ends_with('!') && class.lineage.is_empty();
            class.lineage.push(ancestor);
            next = words.next().filter(|&parent| parent != "-");
            class.attributes.splice(..0, words.filter_map(Attribute::parse));
        }
        class.is_in_schema = true;
        Some(class)
    }

    /// The same, or else another schema's class, as exporters mix them.
    pub(crate) fn nearest_class(self, name: &str) -> Class {
        self.class(name).unwrap_or_else(|| {
            let others = [Self::Ifc4, Self::Ifc4x3, Self::Ifc2x3];
            let found = others.into_iter().find_map(|schema| schema.class(name));
            Class { is_in_schema: false, ..found.unwrap_or_else(|| Class::unknown(name)) }
        })
    }
}

/// A class of entities.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    /// Its name in upper case.
    pub(crate) category: Text,
    /// It and its supertypes, upwards, as the schema spells them. Empty if no schema has it.
    pub(crate) lineage: Vec<&'static str>,
    /// The inherited attributes, then its own.
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) is_abstract: bool,
    /// Whether the schema that was asked has it.
    pub(crate) is_in_schema: bool,
}

impl Class {
    fn unknown(name: &str) -> Self {
        Self {
            category: name.to_ascii_uppercase().into(),
            lineage: Vec::new(),
            attributes: Vec::new(),
            is_abstract: false,
            is_in_schema: false,
        }
    }

    /// Its name as the schema spells it, or nothing.
    pub(crate) fn name(&self) -> &'static str {
        self.lineage.first().copied().unwrap_or_default()
    }

    pub(crate) fn is_a(&self, ancestor: &str) -> bool {
        self.lineage.contains(&ancestor)
    }

    pub(crate) fn is_any(&self, ancestors: &[&str]) -> bool {
        ancestors.iter().any(|ancestor| self.is_a(ancestor))
    }

    pub(crate) fn position(&self, attribute: &str) -> Option<usize> {
        self.attributes.iter().position(|known| known.name == attribute)
    }
}

/// An attribute of a class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute {
    pub(crate) name: &'static str,
    /// Its type, or that of its items if it is a list.
    pub(crate) type_name: &'static str,
    pub(crate) is_list: bool,
    pub(crate) is_optional: bool,
}

impl Attribute {
    fn parse(word: &'static str) -> Option<Self> {
        let (name, declared) = word.split_once(':')?;
        Some(Self {
            name,
            type_name: declared.trim_matches(['[', '?']),
            is_list: declared.starts_with('['),
            is_optional: declared.ends_with('?'),
        })
    }
}

/// What the values of a defined type are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Base {
    Text,
    Integer,
    Real,
    /// Whole or not.
    Number,
    Boolean,
    /// True, false or unknown.
    Logical,
    Binary,
    List,
    Enumeration,
}

/// A type that is no class, such as `IfcLabel`.
#[derive(Debug)]
pub(crate) struct Type {
    pub(crate) base: Base,
    rest: &'static str,
}

impl Type {
    /// The type of that name, in upper case.
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        static BY_NAME: LazyLock<HashMap<String, Type>> =
            LazyLock::new(|| TYPES.lines().filter_map(Type::parse).collect());
        BY_NAME.get(name)
    }

    fn parse(line: &'static str) -> Option<(String, Self)> {
        let mut words = line.splitn(3, ' ');
        let name = words.next()?.to_ascii_uppercase();
        let base = match words.next()? {
            "string" => Base::Text,
            "integer" => Base::Integer,
            "real" => Base::Real,
            "number" => Base::Number,
            "boolean" => Base::Boolean,
            "logical" => Base::Logical,
            "binary" => Base::Binary,
            "list" => Base::List,
            _ => Base::Enumeration,
        };
        Some((name, Self { base, rest: words.next().unwrap_or_default() }))
    }

    /// Whether a property of IFC4 may have it.
    pub(crate) fn is_value(&self) -> bool {
        self.rest == "value"
    }

    /// Whether it is an enumeration that has this item in IFC4.
    pub(crate) fn has_item(&self, item: &str) -> bool {
        self.base == Base::Enumeration && self.rest.split(' ').any(|known| known == item)
    }
}
