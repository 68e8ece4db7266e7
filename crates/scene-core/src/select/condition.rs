//! Conditions on the fields of nodes.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use foldhash::HashMap;

use super::pattern::{Pattern, is_escapable};
use crate::{Error, Fields, NodeId, Report, Result, Text, Unit, Value, codes};

/// A test of one of a node's [fields](Fields::find), parsed from text.
///
/// | Text | The node |
/// |---|---|
/// | `FIELD`, `!FIELD` | Has it at all; lacks it |
/// | `FIELD=VALUE` | Has that value. Text matches in any letter case, with the wildcards `*` and `?` |
/// | `FIELD!=VALUE` | Has the field, with another value |
/// | `FIELD<VALUE`, and `<=`, `>`, `>=` | Has a number, date or text in that order |
///
/// A number may have a unit, and is otherwise in the property's own. Of a list or of several
/// properties, any one may pass. A backslash makes a wildcard or an operator plain.
///
/// ```
/// let wide: scene_core::Condition = "Pset_DoorCommon.Width >= 0.9 m".parse()?;
/// assert_eq!(wide.to_string(), "Pset_DoorCommon.Width>=0.9 m");
/// # Ok::<(), scene_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "String", into = "String")
)]
pub struct Condition {
    field: String,
    operator: Operator,
    value: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Operator {
    Has,
    Lacks,
    Equal,
    Unequal,
    Below,
    AtMost,
    Above,
    AtLeast,
}

/// The longer of two that start alike comes first, and the usual spelling before another.
const OPERATORS: [(&str, Operator); 8] = [
    ("!=", Operator::Unequal),
    ("<>", Operator::Unequal),
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("==", Operator::Equal),
    ("=", Operator::Equal),
    ("<", Operator::Below),
    (">", Operator::Above),
];

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut letters = text.char_indices().peekable();
        let split = std::iter::from_fn(|| {
            let (at, letter) = letters.next()?;
            letters.next_if(|&(_, next)| letter == '\\' && is_escapable(next));
            Some(at)
        })
        .find_map(|at| {
            let &(spelt, operator) =
                OPERATORS.iter().find(|(spelt, _)| text[at..].starts_with(spelt))?;
            Some((&text[..at], operator, &text[at + spelt.len()..]))
        });
        let (field, operator, value) =
            split.unwrap_or_else(|| match text.trim().strip_prefix('!') {
                Some(field) => (field, Operator::Lacks, ""),
                None => (text, Operator::Has, ""),
            });
        let condition = Self { field: field.trim().into(), operator, value: value.trim().into() };
        if condition.field.is_empty() || (operator.is_ordering() && condition.value.is_empty()) {
            let expected = "GROUP.NAME, alone or followed by =, !=, <, <=, > or >= and a value";
            return Err(Error::Syntax { text: text.to_owned(), expected });
        }
        Ok(condition)
    }
}

impl TryFrom<String> for Condition {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Condition> for String {
    fn from(condition: Condition) -> Self {
        condition.to_string()
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { field, operator, value } = self;
        let spelt = OPERATORS.iter().find(|(_, known)| known == operator).map_or("", |row| row.0);
        match operator {
            Operator::Lacks => write!(f, "!{field}"),
            Operator::Equal if !value.starts_with('=') => write!(f, "{field}={value}"),
            _ if value.starts_with(['=', '>']) => write!(f, "{field}{spelt} {value}"),
            _ => write!(f, "{field}{spelt}{value}"),
        }
    }
}

impl Operator {
    fn is_ordering(self) -> bool {
        matches!(self, Self::Below | Self::AtMost | Self::Above | Self::AtLeast)
    }

    fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Below => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Above => order.is_gt(),
            Self::AtLeast => order.is_ge(),
            _ => order.is_eq(),
        }
    }
}

impl Condition {
    /// Keeps the nodes that pass.
    pub(super) fn narrow(
        &self,
        fields: &Fields<'_>,
        nodes: &mut Vec<NodeId>,
        report: &mut Report,
    ) -> Result<()> {
        let field = fields.find(&self.field)?;
        let mut wanted = Wanted::new(self);
        nodes.retain(|&node| {
            let mut values = field.values(node).peekable();
            let has_it = values.peek().is_some();
            let mut passes = || values.any(|(value, unit)| wanted.accepts(&value, unit));
            match self.operator {
                Operator::Has => has_it,
                Operator::Lacks => !has_it,
                Operator::Unequal => has_it && !passes(),
                _ => passes(),
            }
        });
        for (code, count) in
            [(codes::UNIT_UNKNOWN, wanted.without_unit), (codes::INCOMPARABLE, wanted.incomparable)]
        {
            report.record_many(code, self, count);
        }
        Ok(())
    }
}

/// A condition's value, in each of the types that it can be read as.
struct Wanted<'a> {
    operator: Operator,
    text: &'a str,
    pattern: Pattern,
    truth: Option<bool>,
    measure: Option<(f64, Option<&'a str>)>,
    /// The measure in each unit that has been met.
    converted: HashMap<Text, Option<f64>>,
    without_unit: u64,
    incomparable: u64,
}

impl<'a> Wanted<'a> {
    fn new(Condition { operator, value, .. }: &'a Condition) -> Self {
        let is_quoted =
            |&quote: &char| value.len() > 1 && value.starts_with(quote) && value.ends_with(quote);
        let text =
            if ['"', '\''].iter().any(is_quoted) { &value[1..value.len() - 1] } else { value };
        Self {
            operator: *operator,
            text,
            pattern: Pattern::new(text),
            truth: Value::parse_truth(text),
            measure: Unit::split_measure(text),
            converted: HashMap::default(),
            without_unit: 0,
            incomparable: 0,
        }
    }

    fn accepts(&mut self, value: &Value, unit: Option<&Text>) -> bool {
        let (operator, is_ordering) = (self.operator, self.operator.is_ordering());
        let order = match (value, value.as_f64()) {
            (Value::List(items), _) => return items.iter().any(|item| self.accepts(item, unit)),
            (Value::Null, _) => return !is_ordering && self.text.is_empty(),
            (Value::Boolean(truth), _) => self.truth.map(|wanted| truth.cmp(&wanted)),
            // Beyond 2^53, different whole numbers are one real, and well before that they are near.
            (Value::Integer(whole), _) if self.text.parse::<i64>().is_ok() => {
                self.text.parse().ok().map(|wanted| whole.cmp(&wanted))
            }
            (_, Some(number)) if !self.text.contains(['*', '?']) => self.order_of(number, unit),
            _ if !is_ordering => return self.pattern.matches(&value.to_string()),
            (Value::Text(text), _) if self.measure.is_some() => {
                Unit::split_measure(text).and_then(|(number, spelt)| {
                    self.order_of(number, spelt.map(Text::from).as_ref().or(unit))
                })
            }
            // Against a day, the time of day does not count.
            (Value::Timestamp(text), _) => {
                Some(text.get(..self.text.len()).unwrap_or(text).cmp(self.text))
            }
            _ => Some(value.to_string().to_lowercase().cmp(&self.text.to_lowercase())),
        };
        self.incomparable += u64::from(order.is_none());
        order.is_some_and(|order| operator.accepts(order))
    }

    fn order_of(&mut self, number: f64, unit: Option<&Text>) -> Option<Ordering> {
        let wanted = match (self.measure?, unit) {
            ((wanted, None), _) => wanted,
            ((wanted, Some(from)), Some(to)) => {
                (*self
                    .converted
                    .entry(to.clone())
                    .or_insert_with(|| Unit::convert(wanted, from, to)))?
            }
            ((wanted, Some(from)), None) => {
                Unit::parse(from)?;
                self.without_unit += 1;
                wanted
            }
        };
        if Unit::are_equal(number, wanted) {
            Some(Ordering::Equal)
        } else {
            number.partial_cmp(&wanted)
        }
    }
}
