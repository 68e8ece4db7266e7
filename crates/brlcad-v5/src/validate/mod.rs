//! Finding everything that BRL-CAD would reject or misdraw.

mod structure;

use std::fmt;

use bstr::BStr;

use crate::solids::{Bot, BotMode, Extrude, Orientation, Revolve, Storage};
use crate::vector::{cross, dot, sub};
use crate::{Body, Database, Expression, Kind, Object, Resolver, Token, WarningKind};

/// How much a [`Violation`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Severity {
    /// BRL-CAD copes, but the file is not as it should be.
    Warning,
    /// BRL-CAD drops or misdraws something.
    Error,
}

/// A broken rule of the format.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Violation {
    /// How much it matters.
    pub severity: Severity,
    /// The rule's name, such as `missing-member`.
    pub rule: &'static str,
    /// The object concerned.
    pub place: String,
    /// What was found.
    pub message: String,
    /// What to do about it.
    pub remedy: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}; {}", self.place, self.message, self.remedy)
    }
}

/// A rule's name, severity and remedy.
struct Rule(&'static str, Severity, &'static str);

impl Rule {
    fn broken_by(&self, object: &BStr, message: impl ToString) -> Violation {
        let (place, message) = (format!("{object:?}"), message.to_string());
        Violation { severity: self.1, rule: self.0, place, message, remedy: self.2.into() }
    }
}

const MALFORMED: Rule = Rule("malformed-body", Severity::Error, "restore or delete the object");
const INVALID: Rule = Rule("invalid-solid", Severity::Error, "correct its parameters");
const OPEN_BOT: Rule = Rule("unsound-bot", Severity::Warning, "repair it or make it a surface");
const MISSING_DATA: Rule = Rule("missing-data", Severity::Error, "supply the data that it names");
const BAD_EXPRESSION: Rule = Rule("bad-expression", Severity::Error, "correct the combination");
const BAD_NAME: Rule = Rule("slash-in-name", Severity::Warning, "rename the object");
const BAD_ATTRIBUTES: Rule = Rule("attribute-block", Severity::Warning, "set the attributes anew");
const UNKNOWN: Rule = Rule("unknown-type", Severity::Warning, "delete it if no tool needs it");
const DUPLICATE: Rule = Rule("duplicate-name", Severity::Warning, "rename or delete one of them");
const COMPRESSED: Rule = Rule("compressed", Severity::Warning, "store it uncompressed");
const LEFT_OUT: Rule = Rule("not-upgraded", Severity::Error, "make the object anew");
const SIMPLIFIED: Rule = Rule("partly-upgraded", Severity::Warning, "check the object");
const NO_GLOBAL: Rule = Rule("missing-global", Severity::Warning, "set a title");

impl Database<'_> {
    /// Every broken rule: missing members and data, cycles, invalid solids, unusable matrices and
    /// more. Outside files are not looked for.
    pub fn validate(&self) -> Vec<Violation> {
        self.violations(None)
    }

    /// As [`validate`](Self::validate), and also checks the outside files that solids name.
    pub fn validate_with_files(&self, files: &dyn Resolver) -> Vec<Violation> {
        self.violations(Some(files))
    }

    fn violations(&self, files: Option<&dyn Resolver>) -> Vec<Violation> {
        let mut found = Vec::new();
        for warning in self.warnings() {
            let rule = match warning.kind {
                WarningKind::DuplicateName => DUPLICATE,
                WarningKind::Compressed => COMPRESSED,
                WarningKind::LeftOut => LEFT_OUT,
                WarningKind::Simplified => SIMPLIFIED,
                _ => NO_GLOBAL,
            };
            found.push(rule.broken_by(warning.object.as_ref(), &warning.message));
        }
        for object in self.objects() {
            let mut report = |rule: Rule, message: &dyn fmt::Display| {
                found.push(rule.broken_by(object.name(), message));
            };
            if object.name().contains(&b'/') {
                report(BAD_NAME, &"BRL-CAD's commands take this name for a path");
            }
            if object.attributes().has_tail() {
                report(BAD_ATTRIBUTES, &"the attributes do not end in a single zero");
            }
            self.check_body(&object, files, &mut report);
        }
        found.extend(self.structural_errors());
        found
    }

    fn check_body(
        &self,
        object: &Object<'_>,
        files: Option<&dyn Resolver>,
        report: &mut dyn FnMut(Rule, &dyn fmt::Display),
    ) {
        let body = match object.body() {
            Ok(body) => body,
            Err(error) => return report(MALFORMED, &error),
        };
        match (&body, body.flaw()) {
            (Body::Array(_), Some(flaw)) => report(UNKNOWN, &flaw),
            (_, Some(flaw)) => {
                report(INVALID, &format_args!("the {} is invalid: {flaw}", body.kind()));
            }
            (Body::Raw(raw), _) if raw.compression == 0 && raw.kind != Kind::Mime => {
                report(UNKNOWN, &format_args!("BRL-CAD cannot load this {}", raw.kind));
            }
            (Body::Combination(combination), _) => {
                expression_flaw(&combination.expression).inspect(|f| report(BAD_EXPRESSION, f));
            }
            (Body::Bot(bot @ Bot { mode: BotMode::Solid, .. }), _) => {
                solid_bot_flaw(bot).inspect(|flaw| report(OPEN_BOT, flaw));
            }
            _ => {
                let is_outside = data_storage(&body).is_some_and(|s| s != Storage::Object);
                if let Some(Err(error)) =
                    files.filter(|_| is_outside).map(|f| self.samples(&body, f))
                {
                    report(MISSING_DATA, &error);
                }
            }
        }
    }

    /// Why the sketch or array that a primitive names cannot serve it.
    fn data_flaw(&self, body: &Body) -> Option<String> {
        match body {
            Body::Extrude(Extrude { sketch, .. }) | Body::Revolve(Revolve { sketch, .. }) => {
                let is_sketch = self.get(sketch).is_some_and(|o| o.kind() == Kind::Sketch);
                (!is_sketch).then(|| format!("no sketch is named {sketch:?}"))
            }
            _ if data_storage(body) == Some(Storage::Object) => {
                self.samples(body, &crate::NoFiles).err().map(|error| error.to_string())
            }
            _ => None,
        }
    }
}

fn data_storage(body: &Body) -> Option<Storage> {
    match body {
        Body::Dsp(dsp) => Some(dsp.data.storage),
        Body::Ebm(ebm) => Some(ebm.data.storage),
        Body::Vol(vol) => Some(vol.data.storage),
        _ => None,
    }
}

pub(crate) fn expression_flaw(expression: &Expression) -> Option<&'static str> {
    /// The size of BRL-CAD's stack of operands.
    const STACK: usize = 8000;
    let stack = expression.fold(|_| 1, |_, left: usize, right| left.max(right + 1), |depth| depth);
    if expression.tokens().contains(&Token::Complement) {
        Some("BRL-CAD cannot evaluate a complement")
    } else if stack > Some(STACK) && !expression.is_union() {
        Some("the expression leans more than 8,000 deep to the right")
    } else {
        None
    }
}

/// Expects indices that are in range.
pub(crate) fn solid_bot_flaw(bot: &Bot) -> Option<&'static str> {
    if !bot.is_closed() {
        return Some("its mode is solid, but its triangles are not closed");
    }
    let origin = *bot.vertices.first()?;
    let (mut volume, mut magnitude) = (0.0, 0.0);
    for face in &bot.faces {
        let [a, b, c] = face.map(|index| sub(bot.vertices[index as usize], origin));
        let term = dot(a, cross(b, c));
        (volume, magnitude) = (volume + term, magnitude + term.abs());
    }
    let is_inverted = match bot.orientation {
        Orientation::CounterClockwise => volume < -1e-9 * magnitude,
        Orientation::Clockwise => volume > 1e-9 * magnitude,
        Orientation::Unoriented => false,
    };
    is_inverted.then_some("its triangles are wound against its orientation")
}
