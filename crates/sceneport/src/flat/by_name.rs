//! Reading [`Options`] from a map of names to natural values.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use super::Options;
use crate::{Error, Limit, Result, parse};

type Setter = fn(&mut Options, &Given) -> Result<()>;

/// A row for each option: its name, its field, the feature that the field needs, and how it is read.
macro_rules! setters {
    ($($name:literal: $field:ident $(if $feature:literal)? = |$given:ident| $value:expr;)*) => {
        &[$(($name, |_options, $given| {
            $(#[cfg(not(feature = $feature))]
            let outcome = $given.is_on().then(|| super::lacks_feature($name, $feature)).map_or(Ok(()), Err);
            #[cfg(feature = $feature)])?
            let outcome = (|| Ok($value))()
                .map(|value| _options.$field = value)
                .map_err(|error| $given.refused($name, error));
            outcome
        })),*]
    };
}

#[allow(clippy::let_and_return, clippy::needless_question_mark, reason = "one form for all rows")]
const SETTERS: &[(&str, Setter)] = setters! {
    "quality": quality = |given| given.read(parse::quality)?;
    "angle": angle = |given| Some(given.read(parse::positive)?);
    "chord": chord = |given| Some(given.read(parse::length)?);
    "relative_chord": relative_chord = |given| Some(given.read(parse::positive)?);
    "air": air = |given| given.switch()?;
    "undrawn": undrawn = |given| given.switch()?;
    "lods": lods = |given| given.read(whole_number)?;
    "level": level = |given| Some(given.read(whole_number)?);
    "origin": origin = |given| Some(given.read(parse::origin)?);
    "units": units = |given| Some(given.read(parse::length)?);
    "up": up = |given| Some(given.read(parse::up_axis)?);
    "object": object = |given| given.texts()?;
    "guid": guid = |given| given.texts()?;
    "category": category = |given| given.texts()?;
    "exclude_category": exclude_category = |given| given.or_none(Given::texts)?;
    "class": class = |given| given.texts()?;
    "within": within = |given| given.texts()?;
    "where": r#where = |given| given.or_none(Given::conditions)?;
    "strict": strict = |given| given.switch()?;
    "repair": repair = |given| given.switch()?;
    "compress": compress = |given| given.switch()?;
    "instancing": instancing = |given| given.switch()?;
    "web": web = |given| given.switch()?;
    "properties": properties if "web" = |given| given.read(parse::properties)?;
    "output_up": output_up = |given| Some(given.read(parse::up_axis)?);
    "output_units": output_units if "mesh" = |given| Some(given.read(parse::length)?);
    "split": split = |given| given.switch()?;
    "stl_text": stl_text if "mesh" = |given| given.switch()?;
    "turn": turn = |given| Some(given.read(parse::degrees)?);
    "move": r#move = |given| Some(given.read(parse::offset)?);
    "anchor": anchor = |given| Some(given.read(parse::anchor)?);
    "heading": heading = |given| Some(given.read(parse::degrees)?);
    "crs": crs if "projection" = |given| Some(given.read(map_system)?);
    "untrusted": untrusted = |given| given.switch()?;
    "limits": limits = |given| given.or_none(Given::limits)?;
    "files_in": files_in = |given| Some(given.read(|path| Ok(path.into()))?);
};

/// The other names that the command line has.
const ALIASES: [(&str, &str); 3] =
    [("exclude", "exclude_category"), ("lod", "level"), ("limit", "limits")];

impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Given::deserialize(deserializer)? {
            Given::Null => Ok(Self::default()),
            Given::Map(entries) => from_entries(&entries).map_err(de::Error::custom),
            other => Err(de::Error::custom(format!("the options are {other}; expected a map"))),
        }
    }
}

fn from_entries(entries: &[(String, Given)]) -> Result<Options> {
    let mut options = Options::default();
    let mut seen = Vec::new();
    for (spelt, given) in entries {
        let snake = snake_case(spelt);
        let alias = ALIASES.iter().find(|(alias, _)| *alias == snake);
        let name = alias.map_or(&*snake, |(_, name)| name);
        let found = SETTERS.iter().find(|(known, _)| *known == name);
        let (name, set) = found.ok_or_else(|| unknown(spelt))?;
        if matches!(given, Given::Null) {
            continue;
        } else if seen.contains(name) {
            return Err(Error::InvalidOption(format!("the option {name} is given twice")));
        }
        seen.push(name);
        set(&mut options, given)?;
    }
    Ok(options)
}

/// Also drops the underscore of `class_`, as Python must spell a keyword.
fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut follows_lower = false;
    for letter in name.trim_end_matches('_').chars() {
        snake.extend((follows_lower && letter.is_ascii_uppercase()).then_some('_'));
        snake.push(if letter == '-' { '_' } else { letter.to_ascii_lowercase() });
        follows_lower = letter.is_ascii_lowercase();
    }
    snake
}

fn unknown(name: &str) -> Error {
    let names = || SETTERS.iter().map(|(name, _)| *name);
    let advice = match scene_core::Error::not_found("option", name, names()) {
        scene_core::Error::NotFound { suggestions, .. } if !suggestions.is_empty() => {
            format!("did you mean {}?", suggestions.join(" or "))
        }
        _ => format!("the options are {}", Vec::from_iter(names()).join(", ")),
    };
    Error::InvalidOption(format!("there is no option {name:?}; {advice}"))
}

fn whole_number(text: &str) -> Result<u32> {
    text.trim().parse().map_err(|_| parse::expected("a whole number, 0 or more"))
}

/// A bare number can only be an EPSG code.
#[cfg(feature = "projection")]
fn map_system(text: &str) -> Result<String> {
    parse::crs(&whole_number(text).map_or_else(|_| text.to_owned(), |code| format!("EPSG:{code}")))
}

/// A value of any shape.
enum Given {
    Null,
    Switch(bool),
    /// In decimal digits, which read back as the same number.
    Number(String),
    Text(String),
    List(Vec<Given>),
    Map(Vec<(String, Given)>),
}

impl Given {
    /// Reads it as the text of a flag, in which numbers stand between commas.
    fn read<T>(&self, parser: impl Fn(&str) -> Result<T>) -> Result<T> {
        match self {
            Self::Number(text) | Self::Text(text) => parser(text),
            Self::List(items) if items.iter().all(|item| matches!(item, Self::Number(_))) => {
                parser(&Vec::from_iter(items.iter().map(Self::to_string)).join(","))
            }
            // No parser takes this, and each says what it takes instead.
            _ => parser("").and(Err(parse::expected("text"))),
        }
    }

    fn switch(&self) -> Result<bool> {
        match self {
            Self::Switch(is_on) => Ok(*is_on),
            _ => Err(parse::expected("true or false")),
        }
    }

    #[cfg(not(all(feature = "mesh", feature = "projection", feature = "web")))]
    fn is_on(&self) -> bool {
        !matches!(self, Self::Switch(false))
    }

    /// An empty list is refused: it comes from a search that found nothing, and would take all.
    fn texts(&self) -> Result<Vec<String>> {
        let items = match self {
            Self::List(items) if items.is_empty() => {
                return Err(parse::expected("at least one; to take all, leave the option out"));
            }
            Self::List(items) => items,
            one => std::slice::from_ref(one),
        };
        let text = |item: &Self| match item {
            Self::Text(text) | Self::Number(text) => Ok(text.clone()),
            _ => Err(parse::expected("text, or a list of texts")),
        };
        items.iter().map(text).collect()
    }

    /// For a list that may well be empty.
    fn or_none<T>(&self, read: impl Fn(&Self) -> Result<Vec<T>>) -> Result<Vec<T>> {
        match self {
            Self::List(items) if items.is_empty() => Ok(Vec::new()),
            _ => read(self),
        }
    }

    fn conditions(&self) -> Result<Vec<scene_core::Condition>> {
        self.texts()?.iter().map(|text| Ok(text.parse()?)).collect()
    }

    fn limits(&self) -> Result<Vec<Limit>> {
        let Self::Map(entries) = self else {
            return self.texts()?.iter().map(|text| parse::limit(text)).collect();
        };
        let limit = |(name, value): &(String, Self)| {
            value.read(|value| parse::limit(&format!("{}={value}", snake_case(name))))
        };
        entries.iter().filter(|(_, value)| !matches!(value, Self::Null)).map(limit).collect()
    }

    fn refused(&self, option: &str, error: Error) -> Error {
        Error::InvalidOption(format!("invalid value {self} for the option {option}: {error}"))
    }
}

impl fmt::Display for Given {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Switch(is_on) => write!(f, "{is_on}"),
            Self::Number(digits) => f.write_str(digits),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::List(items) => {
                write!(f, "[{}]", Vec::from_iter(items.iter().map(Self::to_string)).join(", "))
            }
            Self::Map(entries) => {
                let entries = entries.iter().map(|(name, value)| format!("{name:?}: {value}"));
                write!(f, "{{{}}}", Vec::from_iter(entries).join(", "))
            }
        }
    }
}

impl<'de> Deserialize<'de> for Given {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyShape)
    }
}

struct AnyShape;

impl<'de> Visitor<'de> for AnyShape {
    type Value = Given;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a number, true or false, a list or a map")
    }

    fn visit_unit<E>(self) -> Result<Given, E> {
        Ok(Given::Null)
    }

    fn visit_none<E>(self) -> Result<Given, E> {
        Ok(Given::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<Given, D::Error> {
        Given::deserialize(value)
    }

    fn visit_bool<E>(self, is_on: bool) -> Result<Given, E> {
        Ok(Given::Switch(is_on))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Given, E> {
        Ok(Given::Number(number.to_string()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Given, E> {
        Ok(Given::Number(number.to_string()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Given, E> {
        Ok(Given::Number(number.to_string()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Given, E> {
        Ok(Given::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Given, A::Error> {
        let all = std::iter::from_fn(|| items.next_element().transpose());
        all.collect::<Result<_, _>>().map(Given::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Given, A::Error> {
        let all = std::iter::from_fn(|| entries.next_entry().transpose());
        all.collect::<Result<_, _>>().map(Given::Map)
    }
}
