//! Writing a formula as a conjunction of disjunctions of [cubes], with as many conjuncts as it gives away.

use super::cubes;
use super::doomed::Doomed;
use super::inward::{independent_parts, operands};
use crate::budget::{Budget, Stop};
use crate::query::project::Projector;
use crate::term::{Node, Op, Term, Terms};

/// An equivalent from which no literal, cube or disjunction can be dropped.
pub(super) fn relist(terms: &mut Terms, formula: Term, budget: &mut Budget) -> Result<Term, Stop> {
    let (every, mut lists) = (&mut Doomed::new(&|_| true), Vec::new());
    let conjuncts = distribute(terms, formula, every, budget)?;
    let whole = terms.all(conjuncts);
    // What shares no constant cannot make each other redundant, unless it is false.
    for part in independent_parts(terms, whole, every, budget)? {
        let conjuncts = operands(terms, part, Op::And, every, budget)?;
        let projector = |it| Projector::new(terms, it, |_| false, budget);
        let projectors = conjuncts.into_iter().map(projector).collect::<Result<_, _>>()?;
        let list = cubes::list(terms, projectors, budget)?;
        // A lone cube is a disjunction of one, or its literals are.
        lists.extend(operands(terms, list, Op::And, every, budget)?);
    }
    Ok(terms.all(lists))
}

/// The conjuncts, where `a ∨ (b ∧ c)` counts as `a ∨ b` and `a ∨ c` if only that operand is no cube.
fn distribute(
    terms: &mut Terms,
    formula: Term,
    every: &mut Doomed,
    budget: &mut Budget,
) -> Result<Vec<Term>, Stop> {
    let (mut found, mut pending) = (Vec::new(), operands(terms, formula, Op::And, every, budget)?);
    while let Some(conjunct) = pending.pop() {
        let (mut cubes, mut others) = (Vec::new(), Vec::new());
        for case in operands(terms, conjunct, Op::Or, every, budget)? {
            let parts = operands(terms, case, Op::And, every, budget)?;
            let is_junction = |&it: &Term| {
                matches!(terms.node(terms.unsigned(it).0), Node::Apply(Op::And | Op::Or, _))
            };
            match parts.len() > 1 && parts.iter().any(is_junction) {
                true => others.push(parts),
                false => cubes.push(case),
            }
        }
        match &others[..] {
            [parts] => {
                pending.extend(parts.iter().map(|&it| terms.any(cubes.iter().copied().chain([it]))))
            }
            _ => found.push(conjunct),
        }
    }
    found.reverse();
    Ok(found)
}
