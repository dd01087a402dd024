//! The clauses that follow from the meaning of one operator.

use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::number::Rational;
use crate::term::{Node, Op, Term, Terms, Type};

/// Terms, each with the truth value that satisfies the clause.
pub(super) type Clause = Vec<(Term, bool)>;

/// The clauses that hold if a formula other than an inequality has the value `sign`.
pub(super) fn of_formula(
    terms: &mut Terms,
    term: Term,
    sign: bool,
    budget: &mut Budget,
) -> Result<Vec<Clause>, Stop> {
    let (op, arguments) = match terms.node(term) {
        &Node::Truth(truth) if truth != sign => return Ok(vec![Vec::new()]),
        Node::Apply(op, arguments) => (*op, arguments.to_vec()),
        _ => return Ok(Vec::new()),
    };
    let each = arguments.iter().map(|&argument| (argument, sign));
    Ok(match (op, &arguments[..]) {
        (Op::And | Op::Or, _) if sign == (op == Op::And) => each.map(|it| vec![it]).collect(),
        (Op::And | Op::Or, _) => vec![each.collect()],
        (Op::Implies, &[a, b]) if sign => vec![vec![(a, false), (b, true)]],
        (Op::Implies, &[a, b]) => vec![vec![(a, true)], vec![(b, false)]],
        (Op::Ite, &[c, a, b]) => vec![vec![(c, false), (a, sign)], vec![(c, true), (b, sign)]],
        (Op::Equal | Op::Xor, &[a, b]) if terms.sort(a) == Type::Bool => {
            let agree = sign == (op == Op::Equal);
            vec![vec![(a, false), (b, agree)], vec![(a, true), (b, !agree)]]
        }
        (Op::Equal, &[a, b]) => {
            let sides = [(a, b), (b, a)].map(|(a, b)| (terms.relate(a, Relation::Le, b), sign));
            if sign { sides.map(|it| vec![it]).into() } else { vec![sides.into()] }
        }
        _ => vec![vec![(unfold(terms, op, &arguments, budget)?, sign)]],
    })
}

/// An application as one of operators that are binary or simpler.
fn unfold(
    terms: &mut Terms,
    op: Op,
    arguments: &[Term],
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let mut binary = |op, a, b| terms.application(op, &[a, b], Type::Bool);
    let (&first, rest) = arguments.split_first().expect("there is an argument");
    let links: Vec<Term> = match op {
        Op::Xor => return Ok(rest.iter().fold(first, |sum, &it| binary(op, sum, it))),
        Op::Implies => {
            let nested = arguments.iter().copied().rev().reduce(|tail, it| binary(op, it, tail));
            return Ok(nested.expect("there is an argument"));
        }
        Op::IsInt => {
            let floor = terms.application(Op::ToInt, arguments, Type::Int);
            return Ok(terms.relate(first, Relation::Eq, floor));
        }
        Op::Distinct => {
            let mut links = Vec::new();
            for (position, &a) in arguments.iter().enumerate() {
                budget.spend(16 * arguments.len())?;
                for &b in &arguments[position + 1..] {
                    links.push(terms.relate(a, Relation::Ne, b));
                }
            }
            links
        }
        _ => arguments.windows(2).map(|pair| binary(op, pair[0], pair[1])).collect(),
    };
    Ok(if let [only] = links[..] { only } else { terms.application(Op::And, &links, Type::Bool) })
}

/// The clauses that define a number that is no linear combination of its arguments. A declared
/// constant and a division by zero have none.
pub(super) fn of_number(terms: &mut Terms, term: Term) -> Vec<Clause> {
    let Node::Apply(op, arguments) = terms.node(term).clone() else { return Vec::new() };
    let divisor = arguments.get(1).and_then(|&it| terms.as_number(it)).cloned();
    let (operand, zero) = (arguments[0], &Rational::ZERO);
    let choice = |terms: &mut Terms, condition, branches: [Term; 2]| {
        let case = |(branch, sign)| {
            vec![(condition, sign), (terms.relate(term, Relation::Eq, branch), true)]
        };
        branches.into_iter().zip([false, true]).map(case).collect()
    };
    match (op, if op == Op::ToInt { Some(Rational::ONE) } else { divisor }) {
        (Op::Ite, _) => choice(terms, operand, [arguments[1], arguments[2]]),
        (Op::Abs, _) => {
            let (origin, negation) =
                (terms.sum(&[], zero), terms.sum(&[(operand, Rational::MINUS_ONE)], zero));
            let is_negative = terms.relate(operand, Relation::Lt, origin);
            choice(terms, is_negative, [negation, operand])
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
