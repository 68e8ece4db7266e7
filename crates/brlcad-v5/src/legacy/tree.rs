//! A combination's expression as nested lists: `u {l a.s} {- {l b.s MATRIX} {l c.s}}`.
//!
//! Trees can be thousands of levels deep, so both directions take one pass without recursion.

use super::syntax::{Words, array, quote, real, shown};
use crate::wire::Decoded;
use crate::{Expression, Matrix, Member, Operator, Token};

pub(super) fn read(text: &[u8]) -> Decoded<Expression> {
    const UNBALANCED: &str = "an operator of the tree lacks an operand, or has too many";
    if matches!(text.trim_ascii(), b"" | b"none") {
        return Ok(Expression::default());
    }
    let (mut words, mut tokens) = (Words::of_list(text), Vec::new());
    // The operators whose lists are open, each with the number of operands that it still needs.
    let mut open: Vec<(Option<Token>, usize)> = Vec::new();
    loop {
        let mut word = || words.word_before(|byte| byte == b'}');
        let binary = |operator| (Some(Token::Operator(operator)), 2);
        open.push(match &*word()?.ok_or(UNBALANCED)? {
            b"l" => {
                let name = word()?.ok_or("a member of the tree has no name")?;
                let matrix = word()?.map(|text| array(&text)).transpose()?;
                (
                    Vec::from(Expression::placed(name, matrix.map_or(Matrix::IDENTITY, Matrix)))
                        .pop(),
                    0,
                )
            }
            b"u" | b"U" => binary(Operator::Union),
            b"n" | b"+" => binary(Operator::Intersection),
            b"-" => binary(Operator::Subtraction),
            b"^" => binary(Operator::Xor),
            b"!" => (Some(Token::Complement), 1),
            // A guard and a no-op only steer BRL-CAD's evaluation.
            b"G" | b"X" => (None, 1),
            other => return Err(format!("the tree has the unknown operator {}", shown(other))),
        });
        loop {
            words.skip_space();
            let (token, needed) = open.pop().ok_or(UNBALANCED)?;
            match (needed, words.rest) {
                (1.., [b'{', rest @ ..]) => {
                    words.rest = rest;
                    open.push((token, needed - 1));
                    break;
                }
                (0, [b'}', rest @ ..]) if !open.is_empty() => words.rest = rest,
                (0, []) if open.is_empty() => {
                    tokens.extend(token);
                    return Ok(Expression::try_from(tokens)?);
                }
                _ => return Err(UNBALANCED.into()),
            }
            tokens.extend(token);
        }
    }
}

/// What is still to be written.
enum Step {
    Text(&'static str),
    /// The subtree that ends at this token.
    Subtree(usize),
    /// The union of these members.
    Union(std::ops::Range<usize>),
}

pub(super) fn write(expression: &Expression, out: &mut Vec<u8>) {
    let (tokens, starts) = (expression.tokens(), expression.subtree_starts());
    let members: Vec<&Member> = expression.members().collect();
    // A database keeps no brackets in a plain union. Halving it spares BRL-CAD's recursive parser.
    let first = match tokens.len() {
        0 => return,
        _ if expression.is_union() => Step::Union(0..members.len()),
        count => Step::Subtree(count - 1),
    };
    let mut pending = vec![first];
    while let Some(step) = pending.pop() {
        let mut binary = |symbol, left, right| {
            pending.extend([Step::Text("}"), right, Step::Text("} {"), left, Step::Text(symbol)]);
        };
        match step {
            Step::Text(text) => out.extend(text.bytes()),
            Step::Union(range) if range.len() == 1 => write_member(members[range.start], out),
            Step::Union(range) => {
                let middle = range.start + range.len().div_ceil(2);
                binary("u {", Step::Union(range.start..middle), Step::Union(middle..range.end));
            }
            Step::Subtree(end) => match &tokens[end] {
                Token::Member(member) => write_member(member, out),
                Token::Complement => {
                    pending.extend([Step::Text("}"), Step::Subtree(end - 1), Step::Text("! {")]);
                }
                Token::Operator(operator) => {
                    let symbol = match operator {
                        Operator::Union => "u {",
                        Operator::Intersection => "n {",
                        Operator::Subtraction => "- {",
                        Operator::Xor => "^ {",
                    };
                    binary(symbol, Step::Subtree(starts[end - 1] - 1), Step::Subtree(end - 1));
                }
            },
        }
    }
}

fn write_member(member: &Member, out: &mut Vec<u8>) {
    out.extend(b"l ");
    quote(&member.name, out);
    if let Some(matrix) = &member.matrix {
        for (at, element) in matrix.0.into_iter().enumerate() {
            out.extend(if at == 0 { &b" {"[..] } else { b" " });
            real(element, out);
        }
        out.push(b'}');
    }
}
