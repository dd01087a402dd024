//! The functions that a term can apply, and the terms that their applications stand for.

use smallvec::SmallVec;

use crate::budget::Budget;
use crate::linear::Relation;
use crate::number::Rational;
use crate::term::{Op, Refusal, Term, Terms, Type};

/// The indices of an indexed function come first among its operands.
#[derive(Clone, Copy)]
pub(super) enum Function<'a> {
    Builtin(Op),
    Defined(&'a [Type], Term),
    Divisible,
    /// `at-most` and `at-least`: how many of the arguments are true, against a bound.
    Cardinality(Op),
    /// `pble`, `pbge` and `pbeq`: the same with this many weights, after the bound.
    Weighted(Op, usize),
}

impl Function<'_> {
    /// The function `(_ name …)` with this many indices.
    pub fn indexed(name: &[u8], indices: usize) -> Option<Function<'static>> {
        let (at_most, at_least) = (Op::Compare(Relation::Le), Op::Compare(Relation::Ge));
        Some(match (name, indices) {
            (b"divisible", 1) => Function::Divisible,
            (b"at-most", 1) => Function::Cardinality(at_most),
            (b"at-least", 1) => Function::Cardinality(at_least),
            (b"pble", 1..) => Function::Weighted(at_most, indices - 1),
            (b"pbge", 1..) => Function::Weighted(at_least, indices - 1),
            (b"pbeq", 1..) => Function::Weighted(Op::Equal, indices - 1),
            _ => return None,
        })
    }

    pub fn indices(self) -> usize {
        match self {
            Function::Builtin(_) | Function::Defined(..) => 0,
            Function::Divisible | Function::Cardinality(_) => 1,
            Function::Weighted(_, weights) => 1 + weights,
        }
    }

    /// A definition must be given as many arguments as it takes.
    #[inline]
    pub fn apply(
        self,
        terms: &mut Terms,
        operands: &[Term],
        budget: &mut Budget,
    ) -> Result<Term, Refusal> {
        let (indices, arguments) = operands.split_at(self.indices());
        match self {
            Function::Builtin(op @ (Op::Add | Op::Subtract | Op::Multiply))
                if arguments.iter().any(|&it| terms.sort(it) == Type::Bool) =>
            {
                let one = terms.number(Rational::ONE, Type::Int);
                let number = |&term: &Term| match terms.sort(term) {
                    Type::Bool => if_true(terms, term, one, budget),
                    _ => Ok(term),
                };
                let numbers: Vec<Term> = arguments.iter().map(number).collect::<Result<_, _>>()?;
                terms.apply(op, &numbers, budget)
            }
            Function::Builtin(op) => terms.apply(op, arguments, budget),
            Function::Defined(parameters, body) => {
                require_sorts(terms, arguments, parameters.iter().copied())?;
                let actuals: SmallVec<[Term; 8]> = arguments
                    .iter()
                    .zip(parameters)
                    .map(|(&it, &sort)| terms.coerce(it, sort))
                    .collect();
                terms.instantiate(body, &actuals, budget)
            }
            Function::Divisible if arguments.len() != 1 => Err(Refusal::Arity("one argument")),
            Function::Divisible => {
                let remainder = terms.apply(Op::Mod, &[arguments[0], indices[0]], budget)?;
                let zero = terms.number(Rational::ZERO, Type::Int);
                terms.apply(Op::Equal, &[remainder, zero], budget)
            }
            Function::Weighted(_, weights) if arguments.len() != weights => {
                Err(Refusal::Arity("one argument for each weight"))
            }
            Function::Cardinality(comparison) | Function::Weighted(comparison, _) => {
                require_sorts(terms, arguments, std::iter::repeat(Type::Bool))?;
                let one = terms.number(Rational::ONE, Type::Int);
                let mut summands = vec![terms.number(Rational::ZERO, Type::Int)];
                for (position, &argument) in arguments.iter().enumerate() {
                    let weight = indices.get(1 + position).copied().unwrap_or(one);
                    summands.push(if_true(terms, argument, weight, budget)?);
                }
                let sum = terms.apply(Op::Add, &summands, budget)?;
                terms.apply(comparison, &[sum, indices[0]], budget)
            }
        }
    }
}

fn require_sorts(
    terms: &Terms,
    arguments: &[Term],
    sorts: impl Iterator<Item = Type>,
) -> Result<(), Refusal> {
    match sorts.zip(arguments).enumerate().find(|(_, (sort, it))| !terms.sort(**it).fits(*sort)) {
        Some((position, (sort, _))) => Err(Refusal::Sort(position, sort)),
        None => Ok(()),
    }
}

/// `weight` if the condition holds, else zero.
fn if_true(
    terms: &mut Terms,
    condition: Term,
    weight: Term,
    budget: &mut Budget,
) -> Result<Term, Refusal> {
    let zero = terms.number(Rational::ZERO, Type::Int);
    terms.apply(Op::Ite, &[condition, weight, zero], budget)
}
