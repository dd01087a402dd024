//! Finding the constants that assertions define, so that lowering can put their meanings in their
//! place. Sharing then sees that two copies of a computation from equal inputs are one.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::circuit::Wire;
use crate::budget::{Budget, Stop};
use crate::number::Rational;
use crate::term::{Meaning, Node, Op, Term, Terms, Type};

/// The most subterms of an equation that are opened in search of a constant to solve it for.
const MOST_OPENED: usize = 24;

/// What a constant is, and the input that selects the assertion which says so, if cores track it.
pub(crate) struct Defined {
    pub meaning: Meaning,
    pub selector: Option<Wire>,
}

/// By constant: what the `facts` say that it is. The meanings may form cycles. A fact with
/// a selector only defines flags, whose uses can be traced back to it.
pub(crate) fn find_definitions(
    terms: &Terms,
    facts: impl DoubleEndedIterator<Item = (Term, Option<Wire>)>,
    is_new: impl Fn(Term) -> bool,
    budget: &mut Budget,
) -> Result<HashMap<Term, Defined>, Stop> {
    let (mut found, mut seen) = (HashMap::new(), HashSet::new());
    let mut pending: Vec<_> = facts.rev().map(|(fact, selector)| (fact, true, selector)).collect();
    while let Some((term, truth, selector)) = pending.pop() {
        if !is_new(term) || !seen.insert((term, truth)) {
            continue;
        }
        budget.spend(4 + terms.arguments(term).len())?;
        let is_free = |term: Term| {
            matches!(terms.node(term), Node::Constant(..))
                && is_new(term)
                && !found.contains_key(&term)
        };
        let definition = match (terms.node(term), truth) {
            (Node::Constant(..), _) if selector.is_none() => {
                is_free(term).then_some((term, Meaning::Truth(truth)))
            }
            (Node::Apply(Op::Not, operand), _) => {
                pending.push((operand[0], !truth, selector));
                None
            }
            (Node::Apply(Op::And, operands), true) | (Node::Apply(Op::Or, operands), false) => {
                pending.extend(operands.iter().rev().map(|&operand| (operand, truth, selector)));
                None
            }
            (Node::Apply(op @ (Op::Equal | Op::Xor | Op::Distinct), sides), _)
                if sides.len() == 2 =>
            {
                let (sides, are_equal) = ([sides[0], sides[1]], truth == (*op == Op::Equal));
                match terms.sort(sides[0]) {
                    Type::Bool => solve_equivalence(terms, sides, are_equal, is_free),
                    _ if are_equal && selector.is_none() => solve_equation(terms, sides, is_free),
                    _ => None,
                }
            }
            _ => None,
        };
        found.extend(
            definition.map(|(constant, meaning)| (constant, Defined { meaning, selector })),
        );
    }
    Ok(found)
}

fn solve_equivalence(
    terms: &Terms,
    sides: [Term; 2],
    mut are_equal: bool,
    is_free: impl Fn(Term) -> bool,
) -> Option<(Term, Meaning)> {
    let [left, right] = sides.map(|side| match terms.node(side) {
        Node::Apply(Op::Not, operand) => {
            are_equal = !are_equal;
            operand[0]
        }
        _ => side,
    });
    let (newer, older) = (left.max(right), left.min(right));
    let (constant, term) = [(newer, older), (older, newer)].into_iter().find(|it| is_free(it.0))?;
    Some((constant, Meaning::Formula { term, is_negated: !are_equal }))
}

/// Solves for the newest constant that can be solved for, as programs define later values by
/// earlier ones. An equation with long factors is left to a pass that pays for dividing by them.
fn solve_equation(
    terms: &Terms,
    [left, right]: [Term; 2],
    is_free: impl Fn(Term) -> bool,
) -> Option<(Term, Meaning)> {
    let mut pending: SmallVec<[_; 8]> =
        smallvec::smallvec![(left, Rational::ONE), (right, Rational::MINUS_ONE)];
    let (mut sum, mut opened) = (SmallVec::<[(Term, Rational); 4]>::new(), 0);
    while let Some((term, outer)) = pending.pop() {
        opened += 1;
        match terms.summands(term) {
            _ if opened + terms.arguments(term).len() > MOST_OPENED => return None,
            _ if outer.long_cost() > 0 => return None,
            Some(summands) => pending.extend(summands.map(|(it, factor)| (it, factor * &outer))),
            None => sum.push((term, outer)),
        }
    }
    let is_integral = |unit: &Rational| {
        sum.iter()
            .all(|(term, factor)| terms.sort(*term) == Type::Int && (factor / unit).is_integer())
    };
    let can_solve = |(term, factor): &&(Term, Rational)| {
        is_free(*term)
            && !factor.is_zero()
            && sum.iter().filter(|other| other.0 == *term).count() == 1
            && (terms.sort(*term) == Type::Real || is_integral(factor))
    };
    let (constant, unit) = sum.iter().filter(can_solve).max_by_key(|it| it.0)?;
    let others = sum.iter().filter(|it| it.0 != *constant);
    Some((*constant, Meaning::Sum(others.map(|(term, factor)| (*term, -factor / unit)).collect())))
}
