//! The meaning of terms as written. It shares nothing with simplification, so it can judge models.

use hashbrown::{HashMap, HashSet};

use super::term::{Node, Op, Term, Terms, Type};
use crate::number::Rational;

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
pub(super) fn apply(op: Op, values: &[Value]) -> Option<Value> {
    let truths = || values.iter().map(Value::is_true);
    let numbers = || values.iter().map(Value::number);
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
        Op::Add => number(numbers().cloned().sum()),
        Op::Subtract if values.len() == 1 => number(-first()),
        Op::Subtract => number(first() - numbers().skip(1).cloned().sum::<Rational>()),
        Op::Multiply => number(numbers().fold(Rational::ONE, |product, factor| product * factor)),
        Op::Divide => number(first() / divisor()?),
        Op::Div => number((first() - remainder()?) / divisor()?),
        Op::Mod => number(remainder()?),
        Op::Abs => number(first().abs()),
        Op::ToReal => number(first().clone()),
        Op::ToInt => number(first().floor()),
    })
}

/// What the declared constants and the divisions by zero are in one model. What it does not
/// mention is zero or false.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interpretation {
    /// The values of constants, and of every term evaluated so far.
    pub(super) values: HashMap<Term, Value>,
    /// By function and dividend.
    pub(super) by_zero: HashMap<(Op, Rational), Rational>,
}

impl Interpretation {
    /// The value of a term without parameters.
    pub fn evaluate(&mut self, terms: &Terms, root: Term) -> Value {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.values.contains_key(&term) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            pending
                .extend(terms.arguments(term).iter().filter(|it| !self.values.contains_key(*it)));
            if pending.len() > waiting {
                continue;
            }
            let value = match terms.node(term) {
                Node::Truth(truth) => Value::Truth(*truth),
                Node::Number(number, _) => Value::Number(number.clone()),
                Node::Constant(_, Type::Bool) | Node::Parameter(_, Type::Bool) => {
                    Value::Truth(false)
                }
                Node::Constant(..) | Node::Parameter(..) => Value::Number(Rational::ZERO),
                Node::Apply(op, arguments) => {
                    let values: Vec<Value> =
                        arguments.iter().map(|it| self.values[it].clone()).collect();
                    apply(*op, &values).unwrap_or_else(|| {
                        Value::Number(
                            self.by_zero
                                .get(&(*op, values[0].number().clone()))
                                .cloned()
                                .unwrap_or_default(),
                        )
                    })
                }
            };
            self.values.insert(term, value);
        }
        self.values[&root].clone()
    }

    /// Forgets the terms that a truncation to `len` removes.
    pub fn truncate(&mut self, old_len: usize, len: usize) {
        (len..old_len).for_each(|index| drop(self.values.remove(&Term::at(index))));
    }
}
