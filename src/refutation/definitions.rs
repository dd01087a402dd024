//! The clauses that follow from the meaning of one operator.

use smallvec::{SmallVec, smallvec};

use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::number::Rational;
use crate::term::{Node, Op, Term, Terms, Type};

/// Terms, each with the truth value that satisfies the clause.
pub(super) type Clause = Vec<(Term, bool)>;
/// Most definitions are two clauses of at most two literals.
type Short = SmallVec<[(Term, bool); 2]>;
type Clauses = SmallVec<[Short; 2]>;

/// The clauses that hold if a formula other than an inequality has the value `sign`.
pub(super) fn of_formula(
    terms: &mut Terms,
    term: Term,
    sign: bool,
    budget: &mut Budget,
) -> Result<Clauses, Stop> {
    let (op, arguments) = match terms.node(term) {
        &Node::Truth(truth) if truth != sign => return Ok(smallvec![Short::new()]),
        Node::Apply(op, arguments) => (*op, arguments.clone()),
        _ => return Ok(Clauses::new()),
    };
    let is_boolean = arguments.first().is_some_and(|&it| terms.sort(it) == Type::Bool);
    let mut binary = |op, a, b| terms.application(op, &[a, b], Type::Bool);
    let parity = |a, b, agree: bool| {
        smallvec![smallvec![(a, false), (b, agree)], smallvec![(a, true), (b, !agree)]]
    };
    // The others are conjunctions, or the negations of such.
    let conjuncts: Short = match (op, &arguments[..]) {
        (Op::Ite, &[c, a, b]) => {
            return Ok(smallvec![
                smallvec![(c, false), (a, sign)],
                smallvec![(c, true), (b, sign)]
            ]);
        }
        (Op::Xor, &[first, ref middle @ .., last]) => {
            return Ok(parity(
                middle.iter().fold(first, |sum, &it| binary(op, sum, it)),
                last,
                !sign,
            ));
        }
        (Op::Equal, &[a, b]) if is_boolean => return Ok(parity(a, b, sign)),
        (Op::Distinct, [_, _, _, ..]) if is_boolean => {
            return Ok(Clauses::from_iter(sign.then(Short::new)));
        }
        (Op::And | Op::Or, _) => arguments.iter().map(|&it| (it, op == Op::And)).collect(),
        (Op::Implies, &[first, ref middle @ .., last]) => {
            smallvec![
                (first, true),
                (middle.iter().rfold(last, |rest, &it| binary(op, it, rest)), false),
            ]
        }
        (Op::Equal, &[a, b]) => {
            [(a, b), (b, a)].map(|(a, b)| (binary(Op::Compare(Relation::Le), a, b), true)).into()
        }
        (Op::IsInt, &[operand]) => {
            let floor = terms.application(Op::ToInt, &[operand], Type::Int);
            smallvec![(terms.relate(operand, Relation::Eq, floor), true)]
        }
        (Op::Distinct, _) => {
            let mut pairs = Short::new();
            for (position, &a) in arguments.iter().enumerate() {
                budget.spend(16 * arguments.len())?;
                pairs.extend(
                    arguments[position + 1..].iter().map(|&b| (binary(Op::Equal, a, b), false)),
                );
            }
            pairs
        }
        _ => arguments.windows(2).map(|pair| (binary(op, pair[0], pair[1]), true)).collect(),
    };
    Ok(if sign != matches!(op, Op::Or | Op::Implies) {
        conjuncts.into_iter().map(|it| smallvec![it]).collect()
    } else {
        smallvec![conjuncts.into_iter().map(|(term, truth)| (term, !truth)).collect()]
    })
}

/// The clauses that define a number that is no linear combination of its arguments, and no `ite`. A
/// declared constant and a division by zero have none.
pub(super) fn of_number(terms: &mut Terms, term: Term) -> Vec<Clause> {
    let Node::Apply(op, arguments) = terms.node(term).clone() else { return Vec::new() };
    let divisor = arguments.get(1).and_then(|&it| terms.as_number(it)).cloned();
    let (operand, zero) = (arguments[0], &Rational::ZERO);
    match (op, if op == Op::ToInt { Some(Rational::ONE) } else { divisor }) {
        (Op::Abs, _) => {
            let (origin, negation) =
                (terms.sum(&[], zero), terms.sum(&[(operand, Rational::MINUS_ONE)], zero));
            let is_negative = terms.relate(operand, Relation::Lt, origin);
            let case = |(branch, sign)| {
                vec![(is_negative, sign), (terms.relate(term, Relation::Eq, branch), true)]
            };
            [(negation, false), (operand, true)].map(case).into()
        }
        (Op::Div | Op::ToInt, Some(divisor)) if !divisor.is_zero() => {
            let [least, beyond] =
                [zero, &divisor.abs()].map(|it| terms.sum(&[(term, divisor.clone())], it));
            let bounds = [(least, Relation::Le, operand), (operand, Relation::Lt, beyond)];
            bounds.map(|(a, relation, b)| vec![(terms.relate(a, relation, b), true)]).into()
        }
        (Op::Mod, Some(divisor)) if !divisor.is_zero() => {
            let quotient = terms.application(Op::Div, &arguments, Type::Int);
            let rest = terms.sum(&[(operand, Rational::ONE), (quotient, -divisor)], zero);
            vec![vec![(terms.relate(term, Relation::Eq, rest), true)]]
        }
        _ => Vec::new(),
    }
}

/// That two divisions by zero agree if their dividends do.
pub(super) fn congruence(terms: &mut Terms, a: Term, b: Term) -> Clause {
    let dividends = terms.relate(terms.arguments(a)[0], Relation::Eq, terms.arguments(b)[0]);
    vec![(dividends, false), (terms.relate(a, Relation::Eq, b), true)]
}
