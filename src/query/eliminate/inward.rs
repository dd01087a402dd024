//! Pushing an existential quantifier inward, or *miniscoping*: into each operand of a disjunction, and
//! into each set of conjuncts that shares no doomed constant with the others.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::doomed::Doomed;
use crate::budget::{Budget, Stop};
use crate::term::{Node, Op, Term, Terms};

/// Gives an equivalent of a part under the quantifier that has fewer doomed constants.
type Method = fn(&mut Terms, Term, &mut Doomed, &mut Budget) -> Result<Term, Stop>;

/// Eliminates all doomed constants, by the `method` wherever the quantifier goes no further.
pub(super) fn push_inward(
    terms: &mut Terms,
    formula: Term,
    doomed: &mut Doomed,
    method: Method,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let mut results = HashMap::<Term, Term>::new();
    let mut pending = vec![(formula, None::<(Op, Vec<Term>)>)];
    while let Some((term, split)) = pending.pop() {
        if let Some((op, parts)) = split {
            results.insert(term, terms.junction(op, parts.iter().map(|it| results[it])));
        } else if !doomed.occurs_in(terms, term) {
            results.insert(term, term);
        } else if !results.contains_key(&term) {
            let (mut op, mut parts) = (Op::Or, operands(terms, term, Op::Or, doomed, budget)?);
            if parts == [term] {
                (op, parts) = (Op::And, independent_parts(terms, term, doomed, budget)?);
            }
            if parts == [term] {
                parts = vec![method(terms, term, doomed, budget)?];
            }
            pending.push((term, Some((op, parts.clone()))));
            pending.extend(parts.into_iter().rev().map(|it| (it, None)));
        }
    }
    Ok(results[&formula])
}

/// What a `formula` is the conjunction or the disjunction of, as `op` says. Only a disjunction without
/// a doomed constant is left closed.
pub(super) fn operands(
    terms: &mut Terms,
    formula: Term,
    op: Op,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Vec<Term>, Stop> {
    let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![(formula, true)]);
    while let Some((term, sign)) = pending.pop() {
        budget.spend(8)?;
        match terms.node(term) {
            _ if !seen.insert((term, sign)) => {}
            Node::Apply(Op::Not, operand) => pending.push((operand[0], !sign)),
            Node::Apply(own @ (Op::And | Op::Or), operands)
                if (*own == op) == sign && (op == Op::And || doomed.occurs_in(terms, term)) =>
            {
                pending.extend(operands.iter().rev().map(|&it| (it, sign)))
            }
            _ => found.push(terms.signed(term, sign)),
        }
    }
    Ok(found)
}

/// The conjuncts, gathered so that no two parts share a doomed constant.
pub(super) fn independent_parts(
    terms: &mut Terms,
    formula: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Vec<Term>, Stop> {
    let conjuncts = operands(terms, formula, Op::And, doomed, budget)?;
    if conjuncts.iter().filter(|&&it| doomed.occurs_in(terms, it)).count() <= 1 {
        return Ok(conjuncts);
    }
    // A union-find forest on the subterms that have a doomed constant.
    let mut parents = HashMap::<Term, Term>::new();
    let find = |parents: &mut HashMap<Term, Term>, mut term: Term| {
        while let Some(&parent) = parents.get(&term).filter(|&&parent| parent != term) {
            parents.insert(term, parents[&parent]);
            term = parent;
        }
        term
    };
    for term in terms.reachable(&conjuncts, budget)? {
        if terms.is_constant(term) && (doomed.is_doomed)(term) {
            parents.insert(term, term);
        }
        for argument in terms.arguments(term) {
            if parents.contains_key(argument) {
                let root = find(&mut parents, *argument);
                parents.extend([(root, term), (term, term)]);
            }
        }
    }
    let mut parts = BTreeMap::<Term, Vec<Term>>::new();
    conjuncts.into_iter().for_each(|it| parts.entry(find(&mut parents, it)).or_default().push(it));
    Ok(parts.into_values().map(|part| terms.all(part)).collect())
}
