//! The types and operators of terms, and what each operator means on values.

use std::fmt;

use hashbrown::HashSet;

use crate::budget::{Budget, Stop};
use crate::linear::{Relation, Sort};
use crate::number::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Bool,
    Int,
    Real,
}

impl Type {
    /// Whether a term of this type can stand where `expected` is asked for.
    pub fn fits(self, expected: Type) -> bool {
        self == expected || (self, expected) == (Type::Int, Type::Real)
    }

    /// What this type counts as: without `has_integers`, every number is a real.
    pub fn effective(self, has_integers: bool) -> Type {
        if self == Type::Int && !has_integers { Type::Real } else { self }
    }

    /// The sort of a variable that stands for a number of this type.
    pub fn var_sort(self) -> Sort {
        if self == Type::Int { Sort::Int } else { Sort::Real }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// The functions of SMT-LIB's Core, Ints and Reals, with their arities there, and two of Z3's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Not,
    And,
    Or,
    Implies,
    Xor,
    Ite,
    Equal,
    Distinct,
    Compare(Relation),
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    /// `Mod` with the sign of the divisor, and written as that once the divisor is known.
    Rem,
    /// Only of numbers, and so carried out as soon as its arguments are known.
    Power,
    Abs,
    ToReal,
    ToInt,
    IsInt,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Truth(bool),
    Number(Rational),
}

impl Value {
    pub fn is_true(&self) -> bool {
        *self == Value::Truth(true)
    }

    pub fn number(&self) -> &Rational {
        match self {
            Value::Number(number) => number,
            Value::Truth(_) => unreachable!("terms are well sorted"),
        }
    }
}

/// The value of a function at well-sorted arguments; `None` for a division by zero.
pub(crate) fn apply(op: Op, values: &[Value], budget: &mut Budget) -> Result<Option<Value>, Stop> {
    let cost = |value: &Value| if let Value::Number(number) = value { number.cost() } else { 1 };
    budget.spend(values.iter().map(cost).sum())?;
    if let (Op::Divide | Op::Div | Op::Mod, [dividend, divisor]) = (op, values) {
        budget.spend_ahead(dividend.number().quotient_cost(divisor.number()))?;
    }
    // The partial results of these can be far longer than any argument.
    let combine: fn(Rational, &Rational) -> Rational = match op {
        Op::Add => |sum, it| sum + it,
        Op::Subtract if values.len() > 1 => |rest, it| rest - it,
        Op::Multiply => |product, it| product * it,
        _ => return Ok(apply_in_one_step(op, values)),
    };
    let mut result = values[0].number().clone();
    for value in &values[1..] {
        budget.spend_ahead(result.long_cost())?;
        result = combine(result, value.number());
        budget.spend(result.cost())?;
    }
    Ok(Some(Value::Number(result)))
}

fn apply_in_one_step(op: Op, values: &[Value]) -> Option<Value> {
    let truths = || values.iter().map(Value::is_true);
    let first = || values[0].number();
    let divisor = || Some(values[1].number()).filter(|divisor| !divisor.is_zero());
    // The Euclidean remainder, which is never negative.
    let remainder =
        || divisor().map(|divisor| first() - (first() / divisor.abs()).floor() * divisor.abs());
    let (truth, number) = (Value::Truth, Value::Number);
    Some(match op {
        Op::Not => truth(!values[0].is_true()),
        Op::And => truth(truths().all(|it| it)),
        Op::Or => truth(truths().any(|it| it)),
        Op::Implies => truth(truths().rev().reduce(|conclusion, premise| !premise || conclusion)?),
        Op::Xor => truth(truths().fold(false, |a, b| a != b)),
        Op::Ite => values[if values[0].is_true() { 1 } else { 2 }].clone(),
        Op::Equal => truth(values.windows(2).all(|pair| pair[0] == pair[1])),
        Op::Distinct => truth(values.iter().collect::<HashSet<_>>().len() == values.len()),
        Op::Compare(relation) => truth(
            values.windows(2).all(|pair| relation.admits(pair[0].number().cmp(pair[1].number()))),
        ),
        Op::IsInt => truth(first().is_integer()),
        Op::Subtract => number(-first()),
        Op::Divide => number(first() / divisor()?),
        Op::Div => number((first() - remainder()?) / divisor()?),
        Op::Mod => number(remainder()?),
        Op::Abs => number(first().abs()),
        Op::ToReal => number(first().clone()),
        Op::ToInt => number(first().floor()),
        Op::Add | Op::Multiply => unreachable!("{op:?} takes a step for each argument"),
        Op::Rem | Op::Power => unreachable!("{op:?} stays only in terms with parameters"),
    })
}
