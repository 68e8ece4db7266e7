//! Boolean expressions over named objects.

use std::collections::VecDeque;
use std::fmt;
use std::ops::{BitAnd, BitOr, BitXor, Range, Sub};

use bstr::BString;

use crate::Matrix;
use crate::wire::plain;

/// A boolean operation on two shapes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Operator {
    /// What is in either.
    Union,
    /// What is in both.
    Intersection,
    /// What is in the left and not in the right.
    Subtraction,
    /// What is in exactly one.
    Xor,
}

/// BRL-CAD's symbols: `u`, `+`, `-` and `^`.
impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Union => "u",
            Self::Intersection => "+",
            Self::Subtraction => "-",
            Self::Xor => "^",
        })
    }
}

plain! {
    /// A use of an object in a combination.
    Member {
        /// The object's name.
        pub name: BString,
        /// Where the object is placed; `None` is the identity.
        pub matrix: Option<Box<Matrix>>,
    }
}

impl Member {
    /// The object in its own place.
    pub fn new(name: impl AsRef<[u8]>) -> Self {
        Self { name: name.as_ref().into(), matrix: None }
    }

    /// The member's matrix, or the identity.
    pub fn placement(&self) -> Matrix {
        self.matrix.as_deref().copied().unwrap_or_default()
    }
}

/// One step of an expression in postfix order.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Token {
    /// Pushes a member.
    Member(Member),
    /// Pops the right operand and then the left, and pushes the result.
    Operator(Operator),
    /// Replaces the top operand by everything outside it. BRL-CAD cannot evaluate this.
    Complement,
}

/// A tree of boolean operations, or nothing.
///
/// It is held flat, in postfix order, so that no depth can overflow the stack. Build one with `|`
/// (union), `&` (intersection), `-` (subtraction) and `^` (exclusive or):
///
/// ```
/// use brlcad_v5::{Expression, Matrix};
///
/// let hole = Expression::placed("hole.s", Matrix::from_translation([10.0, 0.0, 0.0]));
/// let bracket = (Expression::member("plate.s") | "rib.s") - hole;
/// assert_eq!(bracket.to_string(), "(plate.s u rib.s) - hole.s");
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Vec<Token>", into = "Vec<Token>"))]
pub struct Expression {
    pub(crate) tokens: Vec<Token>,
}

impl Expression {
    /// One object in its own place.
    pub fn member(name: impl AsRef<[u8]>) -> Self {
        Member::new(name).into()
    }

    /// One object, placed by a matrix.
    pub fn placed(name: impl AsRef<[u8]>, matrix: Matrix) -> Self {
        let matrix = (!matrix.is_identity()).then(|| Box::new(matrix));
        Member { matrix, ..Member::new(name) }.into()
    }

    /// The union of any number of operands.
    pub fn union_of(operands: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        operands.into_iter().fold(Self::default(), |all, operand| all | operand)
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.tokens.is_empty()
    }

    /// Whether the only operation is union.
    pub fn is_union(&self) -> bool {
        self.tokens.iter().all(|t| matches!(t, Token::Member(_) | Token::Operator(Operator::Union)))
    }

    /// The tree in postfix order. Each subtree is an unbroken run.
    pub fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    /// The members from left to right.
    pub fn members(&self) -> impl DoubleEndedIterator<Item = &Member> {
        self.tokens.iter().filter_map(|token| match token {
            Token::Member(member) => Some(member),
            _ => None,
        })
    }

    /// The members from left to right, to rename or move.
    pub fn members_mut(&mut self) -> impl Iterator<Item = &mut Member> {
        self.tokens.iter_mut().filter_map(|token| match token {
            Token::Member(member) => Some(member),
            _ => None,
        })
    }

    /// The members as BRL-CAD lists them, each after the operator that stands to its left. The
    /// first has a union.
    pub fn operands(&self) -> impl Iterator<Item = (Operator, &Member)> {
        let mut operators = vec![Operator::Union; self.tokens.len()];
        for (operator, _, right) in self.operations() {
            operators[right.start] = operator;
        }
        let is_member = |(token, _): &(&Token, _)| matches!(token, Token::Member(_));
        self.tokens.iter().zip(operators).filter(is_member).map(|pair| pair.1).zip(self.members())
    }

    /// Evaluates the tree from the members up. Gives `None` if it is empty.
    pub fn fold<T>(
        &self,
        mut member: impl FnMut(&Member) -> T,
        mut operation: impl FnMut(Operator, T, T) -> T,
        mut complement: impl FnMut(T) -> T,
    ) -> Option<T> {
        let mut stack = Vec::new();
        for token in &self.tokens {
            let value = match token {
                Token::Member(leaf) => member(leaf),
                Token::Complement => complement(stack.pop()?),
                Token::Operator(operator) => {
                    let right = stack.pop()?;
                    operation(*operator, stack.pop()?, right)
                }
            };
            stack.push(value);
        }
        stack.pop()
    }

    /// For each token, where the subtree that it ends starts.
    pub(crate) fn subtree_starts(&self) -> Vec<usize> {
        let mut starts: Vec<usize> = Vec::with_capacity(self.tokens.len());
        for (index, token) in self.tokens.iter().enumerate() {
            starts.push(match token {
                Token::Member(_) => index,
                Token::Complement => starts[index - 1],
                Token::Operator(_) => starts[starts[index - 1] - 1],
            });
        }
        starts
    }

    /// Each binary operation with the tokens of its operands.
    fn operations(&self) -> impl Iterator<Item = (Operator, Range<usize>, Range<usize>)> {
        let starts = self.subtree_starts();
        self.tokens.iter().enumerate().filter_map(move |(end, token)| match token {
            Token::Operator(op) => Some((*op, starts[end]..starts[end - 1], starts[end - 1]..end)),
            _ => None,
        })
    }

    fn join(mut self, operator: Operator, mut right: Self) -> Self {
        match (self.is_empty(), right.is_empty(), operator) {
            (false, false, _) => {
                self.tokens.append(&mut right.tokens);
                self.tokens.push(Token::Operator(operator));
                self
            }
            (true, _, Operator::Union | Operator::Xor) | (_, true, Operator::Intersection) => right,
            _ => self,
        }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $operator:ident)*) => {$(
        impl<R: Into<Expression>> $trait<R> for Expression {
            type Output = Self;
            fn $method(self, right: R) -> Self {
                self.join(Operator::$operator, right.into())
            }
        }
    )*};
}
operators!(BitOr bitor Union BitAnd bitand Intersection Sub sub Subtraction BitXor bitxor Xor);

impl From<Member> for Expression {
    fn from(member: Member) -> Self {
        Self { tokens: vec![Token::Member(member)] }
    }
}

macro_rules! from_names {
    ($($type:ty),*) => {$(
        impl From<$type> for Expression {
            fn from(name: $type) -> Self {
                Self::member(name)
            }
        }
    )*};
}
from_names!(&str, String, &String, &bstr::BStr, BString);

/// Accepts tokens that form exactly one tree, or none.
impl TryFrom<Vec<Token>> for Expression {
    type Error = &'static str;

    fn try_from(tokens: Vec<Token>) -> Result<Self, Self::Error> {
        let mut depth = 0usize;
        for token in &tokens {
            let operands = match token {
                Token::Member(_) => 0,
                Token::Complement => 1,
                Token::Operator(_) => 2,
            };
            depth = depth.checked_sub(operands).ok_or("an operator lacks an operand")? + 1;
        }
        if depth > 1 { Err("some members are joined by no operator") } else { Ok(Self { tokens }) }
    }
}

impl From<Expression> for Vec<Token> {
    fn from(expression: Expression) -> Self {
        expression.tokens
    }
}

/// Infix form without the matrices. A chain of one operator needs no brackets.
impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut before = vec![VecDeque::new(); self.tokens.len()];
        let mut closes = vec![false; self.tokens.len()];
        let starts = self.subtree_starts();
        for (end, token) in self.tokens.iter().enumerate() {
            let mut bracket = |last: usize, chained: Option<&Token>| {
                if matches!(self.tokens[last], Token::Operator(_))
                    && chained != Some(&self.tokens[last])
                {
                    before[starts[last]].push_front("(".to_string());
                    closes[last] = true;
                }
            };
            match token {
                Token::Member(_) => {}
                Token::Complement => {
                    bracket(end - 1, None);
                    before[starts[end]].push_front("!".into());
                }
                Token::Operator(operator) => {
                    bracket(starts[end - 1] - 1, Some(token));
                    bracket(end - 1, None);
                    before[starts[end - 1]].push_front(format!(" {operator} "));
                }
            }
        }
        for ((token, before), closes) in self.tokens.iter().zip(before).zip(closes) {
            before.iter().try_for_each(|text| f.write_str(text))?;
            match token {
                Token::Member(member) => write!(f, "{}", member.name)?,
                _ if closes => f.write_str(")")?,
                _ => {}
            }
        }
        Ok(())
    }
}
