//! The forms that objects take when their instances are changed one by one.

use brlcad_v5::{Attributes, BString, Database, Expression, Member, Object, ObjectId};
use brlcad_v5::{Operator, Record, Token};
use foldhash::{HashMap, HashSet};
use scene_core::{NodeId, Report};

use crate::attributes::{NAME, escape, text};
use crate::read::Placed;
use crate::{Result, codes};

/// What is to become of an instance.
pub(super) enum Fate {
    /// With new attributes, if they change.
    Kept(Option<Attributes>),
    Dropped,
}

/// What became of an instance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Outcome {
    Unchanged,
    Dropped,
    /// The number of its variant.
    Changed(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Variant {
    object: ObjectId,
    attributes: Option<Attributes>,
    /// The members that are not as they were, by their token.
    members: Vec<(usize, Outcome)>,
}

/// The distinct changed forms of a database's objects, members before their groups.
pub(super) struct Variants<'a> {
    database: &'a Database<'a>,
    variants: Vec<Variant>,
    numbers: HashMap<Variant, usize>,
    unchanged: HashSet<ObjectId>,
    tops: Vec<(ObjectId, Outcome)>,
}

/// An instance whose members are still being gone through.
struct Open {
    variant: Variant,
    token: usize,
    is_dropped: bool,
    /// Its node, or else the nearest above.
    node: Option<NodeId>,
}

impl<'a> Variants<'a> {
    /// `fate` is given each instance's object, its node, and the nearest node above it.
    pub(super) fn new(
        database: &'a Database<'a>,
        instances: &[Placed],
        fate: impl Fn(&Object<'_>, Option<NodeId>, Option<NodeId>) -> Fate,
    ) -> Self {
        let mut all = Self {
            database,
            variants: Vec::new(),
            numbers: HashMap::default(),
            unchanged: HashSet::default(),
            tops: Vec::new(),
        };
        let mut path: Vec<Open> = Vec::new();
        for &Placed { object, depth, token, node } in instances {
            all.close(&mut path, depth);
            let above = path.last().and_then(|group| group.node);
            let (attributes, is_dropped) = match fate(&all.object(object), node, above) {
                Fate::Kept(new) => {
                    (new.filter(|new| *new != all.object(object).attributes()), false)
                }
                Fate::Dropped => (None, true),
            };
            let variant = Variant { object, attributes, members: Vec::new() };
            path.push(Open { variant, token, is_dropped, node: node.or(above) });
        }
        all.close(&mut path, 0);
        all
    }

    fn object(&self, id: ObjectId) -> Object<'a> {
        self.database.get_by_id(id).expect("the instances are those of this database")
    }

    /// Finishes the instances on `path` that are at least this deep.
    fn close(&mut self, path: &mut Vec<Open>, depth: usize) {
        while let Some(Open { variant, token, is_dropped, .. }) =
            (path.len() > depth).then(|| path.pop()).flatten()
        {
            let object = variant.object;
            let outcome = if is_dropped {
                Outcome::Dropped
            } else if variant.attributes.is_none() && variant.members.is_empty() {
                self.unchanged.insert(object);
                Outcome::Unchanged
            } else {
                Outcome::Changed(*self.numbers.entry(variant).or_insert_with_key(|variant| {
                    self.variants.push(variant.clone());
                    self.variants.len() - 1
                }))
            };
            match path.last_mut() {
                None => self.tops.push((object, outcome)),
                Some(_) if outcome == Outcome::Unchanged => {}
                Some(group) => group.variant.members.push((token, outcome)),
            }
        }
    }

    pub(super) fn is_used_unchanged(&self, object: &Object<'_>) -> bool {
        self.unchanged.contains(&object.id())
    }

    /// A name for each variant. The first of an object takes the object's, unless that `must_stay`.
    pub(super) fn names(
        &self,
        must_stay: impl Fn(&Object<'_>) -> bool,
        report: &mut Report,
    ) -> Vec<BString> {
        let mut counts: HashMap<ObjectId, u64> = HashMap::default();
        let name = |variant: &Variant| {
            let (object, count) =
                (self.object(variant.object), counts.entry(variant.object).or_default());
            if *count == 0 {
                *count = 1;
                if !must_stay(&object) {
                    return object.name().into();
                }
            }
            report.record(codes::COPIED_OBJECT, text(object.name()));
            loop {
                *count += 1;
                let name = BString::from([object.name(), format!("_{count}").as_bytes()].concat());
                if !self.database.contains(&name) {
                    return name;
                }
            }
        };
        self.variants.iter().map(name).collect()
    }

    /// The names of the tops that remain.
    pub(super) fn tops(&self, names: &[BString]) -> Vec<BString> {
        let name = |&(object, outcome): &(ObjectId, Outcome)| match outcome {
            Outcome::Unchanged => Some(self.object(object).name().into()),
            Outcome::Changed(number) => Some(names[number].clone()),
            Outcome::Dropped => None,
        };
        self.tops.iter().filter_map(name).collect()
    }

    /// The variants under these names. If they are `parts`, they have other shapes than their objects.
    pub(super) fn records(&self, names: &[BString], are_parts: bool) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for (variant, name) in self.variants.iter().zip(names) {
            let object = self.object(variant.object);
            let mut record = object.to_record();
            if let Some(attributes) = &variant.attributes {
                record.attributes = attributes.clone();
            }
            if name != object.name() {
                record.name = name.clone();
                if object.attribute(NAME).is_none() {
                    record.attributes.set(NAME, &*escape(&text(object.name()), &[]));
                }
            }
            if !variant.members.is_empty() {
                let old = object.combination()?.expression;
                let new = rewritten(&old, &variant.members, names, are_parts);
                if new != old {
                    record.body = new.into();
                }
            }
            records.extend((record != object.to_record()).then_some(record));
        }
        Ok(records)
    }
}

/// The expression with some members dropped or renamed.
fn rewritten(
    old: &Expression,
    members: &[(usize, Outcome)],
    names: &[BString],
    are_parts: bool,
) -> Expression {
    let outcomes: HashMap<usize, Outcome> = members.iter().copied().collect();
    let tokens = old.tokens();
    let original = |range: std::ops::Range<usize>| {
        Expression::try_from(tokens[range].to_vec()).unwrap_or_default()
    };
    // Each operand: its first token, its new form, and whether that is another.
    let mut operands: Vec<(usize, Expression, bool)> = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let mut pop = || operands.pop().unwrap_or_default();
        let operand = match token {
            Token::Member(member) => match outcomes.get(&at) {
                Some(Outcome::Dropped) => (at, Expression::default(), true),
                Some(Outcome::Changed(number)) => {
                    let mut renamed = Member::new(&names[*number]);
                    renamed.matrix = member.matrix.clone();
                    (at, renamed.into(), true)
                }
                _ => (at, member.clone().into(), false),
            },
            Token::Complement => {
                let (start, ..) = pop();
                (start, original(start..at + 1), false)
            }
            Token::Operator(operator) => {
                let ((middle, right, is_right_new), (start, left, is_left_new)) = (pop(), pop());
                let is_new = is_left_new || is_right_new;
                let joined = match operator {
                    Operator::Union => left | right,
                    Operator::Intersection => left & right,
                    Operator::Subtraction => left - right,
                    // Each side is still cut by the whole of the other.
                    Operator::Xor if is_new && are_parts => {
                        (left - original(middle..at)) | (right - original(start..middle))
                    }
                    Operator::Xor => left ^ right,
                };
                (start, joined, is_new)
            }
        };
        operands.push(operand);
    }
    operands.pop().unwrap_or_default().1
}
