//! The body of a combination.

use crate::wire::{Decoded, Reader, Wire, Writer, plain};
use crate::wrapper::width_code;
use crate::{Expression, Matrix, Member, Operator, Token};

const MEMBER: u8 = 1;
const COMPLEMENT: u8 = 6;
/// In the order of their codes, which start at 2.
const OPERATORS: [Operator; 4] =
    [Operator::Union, Operator::Intersection, Operator::Subtraction, Operator::Xor];

plain! {
    /// A group, a region or a step of a boolean tree. The object's attributes say which.
    #[derive(Default)]
    Combination {
        /// The members and how they are joined.
        pub expression: Expression,
    }
}

impl Combination {
    /// A combination of this expression.
    pub fn new(expression: impl Into<Expression>) -> Self {
        Self { expression: expression.into() }
    }
}

fn read_member(input: &mut Reader<'_>, width: u8, matrices: &[Matrix]) -> Decoded<Member> {
    let name = input.get()?;
    let index = input.uint(width)?;
    if index == u64::MAX >> (64 - (8 << width)) {
        return Ok(Member { name, matrix: None });
    }
    let matrix = usize::try_from(index).ok().and_then(|index| matrices.get(index));
    let matrix = matrix.ok_or_else(|| format!("{name:?} uses matrix {index}, which is missing"))?;
    Ok(Member { name, matrix: Some(Box::new(*matrix)) })
}

fn assemble(members: Vec<Member>, codes: &[u8]) -> Decoded<Expression> {
    let mut members = members.into_iter().map(Token::Member);
    let mut tokens = Vec::with_capacity(2 * members.len());
    if codes.is_empty() {
        tokens.extend(members.next());
        tokens.extend(members.by_ref().flat_map(|m| [m, Token::Operator(Operator::Union)]));
    }
    for &code in codes {
        tokens.push(match code {
            MEMBER => members.next().ok_or("the expression uses more members than are listed")?,
            2..=5 => Token::Operator(OPERATORS[usize::from(code) - 2]),
            COMPLEMENT => Token::Complement,
            _ => return Err(format!("operator {code} is unknown")),
        });
    }
    if members.next().is_some() {
        return Err("the expression leaves members unused".into());
    }
    Ok(Expression::try_from(tokens)?)
}

fn code(token: &Token) -> u8 {
    match token {
        Token::Member(_) => MEMBER,
        Token::Operator(operator) => 2 + *operator as u8,
        Token::Complement => COMPLEMENT,
    }
}

impl Wire for Combination {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let width: u8 = input.get()?;
        if width > 3 {
            return Err(format!("width code {width} is unknown"));
        }
        let mut counts = [0; 5];
        for count in &mut counts {
            *count = usize::try_from(input.uint(width)?).unwrap_or(usize::MAX);
        }
        let [matrix_count, member_count, _member_bytes, token_count, _stack_depth] = counts;
        let matrices = input.many(matrix_count)?;
        let members = input.many_with(member_count, 2, |i| read_member(i, width, &matrices))?;
        Ok(Self { expression: assemble(members, input.take(token_count)?)? })
    }

    fn write(&self, out: &mut Writer) {
        let expression = &self.expression;
        let stored = |member: &Member| Some(member.placement()).filter(|m| !m.is_identity());
        let matrices: Vec<Matrix> = expression.members().filter_map(stored).collect();
        let codes: Vec<u8> = match expression.is_union() {
            true => Vec::new(),
            false => expression.tokens.iter().map(code).collect(),
        };
        let members = expression.members().count();
        let names: usize = expression.members().map(|member| member.name.len()).sum();
        let depth = expression.fold(|_| 1, |_, a, b| a.max(b), |a| a + 1).unwrap_or(0);
        // BRL-CAD's generous estimate keeps matrix indices in the range that it reads as positive.
        let width =
            width_code(matrices.len() | members | (names + 9 * members) | codes.len() | depth);

        out.put(&width);
        let member_bytes = names + members * (1 + (1 << width));
        for count in [matrices.len(), members, member_bytes, codes.len(), depth] {
            out.uint(width, count as u64);
        }
        out.many(&matrices);
        let mut indices = 0..;
        for member in expression.members() {
            out.require(!member.name.is_empty(), "a member has no name");
            out.put(&member.name);
            out.uint(width, stored(member).and_then(|_| indices.next()).unwrap_or(u64::MAX));
        }
        out.raw(&codes);
    }
}
