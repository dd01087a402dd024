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
/// The fewest numbers that a tracked assertion must define to be a [creditor](Origin::Creditor). It
/// then joins every core that mentions one, which would spoil the cores of small assertions.
const FEWEST_OF_A_CREDITOR: usize = 8;

/// An assertion that cores track.
#[derive(Clone, Copy)]
pub(crate) struct Tracked {
    pub position: usize,
    /// The input that switches it on.
    pub selector: Wire,
}

/// How a core comes to have the assertion that a meaning is from.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// It is in every core.
    Untracked,
    /// A flag has its meaning only under this selector.
    Selector(Wire),
    /// All that mentions the constant owes something to the assertion at this position.
    Creditor(usize),
}

/// What a constant is.
pub(crate) struct Defined {
    pub meaning: Meaning,
    pub origin: Origin,
}

/// By constant: what the `facts` say that it is. The meanings may form cycles.
pub(crate) fn find_definitions(
    terms: &Terms,
    facts: impl Iterator<Item = (Term, Option<Tracked>)>,
    is_new: impl Fn(Term) -> bool,
    budget: &mut Budget,
) -> Result<HashMap<Term, Defined>, Stop> {
    let (mut found, mut seen) = (HashMap::new(), HashSet::new());
    for (fact, tracked) in facts {
        let constants = add_definitions(terms, fact, &is_new, &mut found, &mut seen, budget)?;
        let Some(Tracked { position, selector }) = tracked else { continue };
        let numbers = constants.iter().filter(|&&it| terms.sort(it) != Type::Bool).count();
        for constant in &constants {
            let defined = found.get_mut(constant).expect("it has just been added");
            match defined.meaning {
                Meaning::Sum(_) if numbers >= FEWEST_OF_A_CREDITOR => {
                    defined.origin = Origin::Creditor(position)
                }
                Meaning::Formula { .. } => defined.origin = Origin::Selector(selector),
                _ => _ = found.remove(constant),
            }
        }
    }
    Ok(found)
}

/// Adds those of one fact, as if it were untracked, and returns their constants.
fn add_definitions(
    terms: &Terms,
    fact: Term,
    is_new: impl Fn(Term) -> bool,
    found: &mut HashMap<Term, Defined>,
    seen: &mut HashSet<(Term, bool)>,
    budget: &mut Budget,
) -> Result<SmallVec<[Term; 4]>, Stop> {
    let (mut constants, mut pending) =
        (SmallVec::new(), SmallVec::<[_; 8]>::from_elem((fact, true), 1));
    while let Some((term, truth)) = pending.pop() {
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
            (Node::Constant(..), _) => is_free(term).then_some((term, Meaning::Truth(truth))),
            (Node::Apply(Op::Not, operand), _) => {
                pending.push((operand[0], !truth));
                None
            }
            (Node::Apply(Op::And, operands), true) | (Node::Apply(Op::Or, operands), false) => {
                pending.extend(operands.iter().rev().map(|&operand| (operand, truth)));
                None
            }
            (Node::Apply(op @ (Op::Equal | Op::Xor | Op::Distinct), sides), _)
                if sides.len() == 2 =>
            {
                let (sides, are_equal) = ([sides[0], sides[1]], truth == (*op == Op::Equal));
                match terms.sort(sides[0]) {
                    Type::Bool => solve_equivalence(terms, sides, are_equal, is_free),
                    _ if are_equal => solve_equation(terms, sides, is_free),
                    _ => None,
                }
            }
            _ => None,
        };
        if let Some((constant, meaning)) = definition {
            found.insert(constant, Defined { meaning, origin: Origin::Untracked });
            constants.push(constant);
        }
    }
    Ok(constants)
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
