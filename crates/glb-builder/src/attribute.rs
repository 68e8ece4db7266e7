//! Further data of vertices and instances.

use std::borrow::Cow;

/// Up to here, an `f32` holds every whole number.
pub(crate) const EXACT_IN_FLOAT: u32 = 1 << f32::MANTISSA_DIGITS;

/// A further attribute of vertices or instances.
///
/// ```
/// use glb_builder::Attribute;
///
/// let rooms = Attribute::from_integers("_ROOM", 1, vec![101, 101, 102]);
/// assert_eq!(*rooms.values, [101.0, 101.0, 102.0]);
/// assert_eq!(rooms.integers(), Some(&[101, 101, 102][..]));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Attribute<'data> {
    /// Its name. An application's own starts with an underscore, as in `_TEMPERATURE`.
    pub name: String,
    /// How many numbers each vertex has: 1 to 4.
    pub width: usize,
    /// The numbers of each vertex in turn.
    pub values: Cow<'data, [f32]>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    integers: Option<Vec<u32>>,
}

impl<'data> Attribute<'data> {
    /// An attribute that is stored as floats.
    pub fn new(
        name: impl Into<String>,
        width: usize,
        values: impl Into<Cow<'data, [f32]>>,
    ) -> Self {
        Self { name: name.into(), width, values: values.into(), integers: None }
    }

    /// An attribute that is stored as the smallest type that holds its numbers.
    ///
    /// glTF gives vertices no 32-bit integers, so there numbers past 65,535 are stored as floats,
    /// and those that a float cannot hold are refused. Instances can have any.
    pub fn from_integers(name: impl Into<String>, width: usize, integers: Vec<u32>) -> Self {
        let values = integers.iter().map(|&integer| integer as f32).collect();
        Self { name: name.into(), width, values, integers: Some(integers) }
    }

    /// The exact numbers, if they were given or stored as unsigned integers, and
    /// [`values`](Self::values) has not been changed since.
    pub fn integers(&self) -> Option<&[u32]> {
        self.integers.as_deref().filter(|integers| {
            integers.iter().map(|&integer| integer as f32).eq(self.values.iter().copied())
        })
    }

    /// Why it cannot describe `count` vertices or instances.
    pub(crate) fn check(&self, count: usize) -> Result<(), String> {
        let Self { name, width, values, .. } = self;
        if !(1..=4).contains(width) {
            return Err(format!("{name:?} has a width of {width}, not 1 to 4"));
        }
        let what = format!("{name:?} number");
        check_each(&what, values, count * width, "is not finite", |value| value.is_finite())
    }

    /// The `n` of a name such as `JOINTS_n`.
    pub(crate) fn set_of(&self, semantic: &str) -> Option<usize> {
        set_of(&self.name, semantic)
    }
}

/// The `n` of a name such as `TEXCOORD_n`.
pub(crate) fn set_of(name: &str, semantic: &str) -> Option<usize> {
    let digits = name.strip_prefix(semantic)?.strip_prefix('_')?;
    digits.parse().ok().filter(|set: &usize| set.to_string() == digits)
}

/// Why `values` are not `count` sound ones.
pub(crate) fn check_each<T>(
    what: &str,
    values: &[T],
    count: usize,
    fault: &str,
    is_sound: impl Fn(&T) -> bool,
) -> Result<(), String> {
    if values.len() != count {
        return Err(format!("{} {what}s where {count} are needed", values.len()));
    }
    match values.iter().position(|value| !is_sound(value)) {
        Some(at) => Err(format!("{what} {at} {fault}")),
        None => Ok(()),
    }
}

/// Why the names of `attributes` are not distinct, and each either standard or the application's.
pub(crate) fn check_names(
    attributes: &[Attribute<'_>],
    is_standard: impl Fn(&Attribute<'_>) -> bool,
) -> Result<(), String> {
    let mut seen = std::collections::HashSet::new();
    for attribute in attributes {
        let name = &attribute.name;
        if !(seen.insert(name) && (name.starts_with('_') || is_standard(attribute))) {
            return Err(format!("attribute {name:?} needs a unique name that starts with _"));
        }
    }
    Ok(())
}
