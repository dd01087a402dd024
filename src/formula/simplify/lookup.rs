//! Recovering choices and lookup tables that arrive as clauses.
//!
//! Clauses `cubeᵢ → x = eᵢ` whose cubes are the paths of a decision tree say that `x` is a nested
//! choice. As one equation, that gives the simplex the range of `x` before any condition is known.

use std::collections::{BTreeMap, BTreeSet};

use crate::budget::{Budget, Stop};
use crate::formula::circuit::{Circuit, Gate, Wire};
use crate::linear::{Expr, Relation, Var};
use crate::number::Rational;

/// The most conditions in one cube, which also bounds the recursion.
const DEEPEST_TREE: usize = 8;

/// `cube → variable = value`.
#[derive(Clone)]
struct Entry {
    clause: Wire,
    cube: Vec<Wire>,
    value: Expr,
}

/// Replaces the clauses of each complete table by its equation.
pub(in crate::formula) fn recover_choices(
    circuit: &mut Circuit,
    conjuncts: &mut Vec<Wire>,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut tables = BTreeMap::<Var, Vec<Entry>>::new();
    let mut negations = Vec::new();
    for &clause in
        conjuncts.iter().filter(|it| it.is_negated() && matches!(circuit.gate(**it), Gate::And(_)))
    {
        negations.clear();
        let mut opened = 0..DEEPEST_TREE;
        circuit.flatten(!clause, &mut negations, |_| opened.next().is_some());
        budget.spend(negations.len())?;
        if negations.len() > DEEPEST_TREE + 1 {
            continue;
        }
        for (position, &negation) in negations.iter().enumerate() {
            let Some(equation) = circuit.equation(!negation) else { continue };
            for (var, factor) in
                equation.terms().iter().filter(|(var, _)| circuit.is_free(*var)).take(DEEPEST_TREE)
            {
                let (mut cube, value) =
                    (negations.clone(), *var - equation * (Rational::ONE / factor));
                cube.remove(position);
                tables.entry(*var).or_default().push(Entry { clause, cube, value });
            }
        }
    }
    let (mut replaced, mut equations) = (BTreeSet::new(), Vec::new());
    for (var, mut entries) in tables.into_iter().rev() {
        budget.spend(entries.len() * DEEPEST_TREE)?;
        entries.retain(|entry| !replaced.contains(&entry.clause));
        let mut used = Vec::new();
        if let Some(value) = assemble(circuit, &entries, &mut used, budget)? {
            equations.push(circuit.atom(&(var - value), Relation::Eq));
            replaced.extend(used);
        }
    }
    conjuncts.retain(|wire| !replaced.contains(wire));
    conjuncts.extend(equations);
    Ok(())
}

/// The choice that some of the entries spell out; their clauses are appended to `used`.
fn assemble(
    circuit: &mut Circuit,
    entries: &[Entry],
    used: &mut Vec<Wire>,
    budget: &mut Budget,
) -> Result<Option<Expr>, Stop> {
    if let Some(leaf) = entries.iter().find(|entry| entry.cube.is_empty()) {
        used.push(leaf.clause);
        return Ok(Some(leaf.value.clone()));
    }
    budget.spend(8 * entries.len())?;
    let mut counts = BTreeMap::<Wire, usize>::new();
    entries
        .iter()
        .flat_map(|entry| &entry.cube)
        .for_each(|wire| *counts.entry(*wire).or_default() += 1);
    let two_sided = counts
        .iter()
        .filter_map(|(wire, count)| Some((count + counts.get(&!*wire)?, wire.positive())));
    let Some((_, condition)) = two_sided.max() else { return Ok(None) };
    let mut branch = |taken: Wire| {
        let under = |entry: &Entry| Entry {
            cube: entry.cube.iter().copied().filter(|&it| it != taken).collect(),
            ..entry.clone()
        };
        let entries: Vec<Entry> =
            entries.iter().filter(|entry| entry.cube.contains(&taken)).map(under).collect();
        assemble(circuit, &entries, used, budget)
    };
    let Some(then) = branch(condition)? else { return Ok(None) };
    let Some(otherwise) = branch(!condition)? else { return Ok(None) };
    // Where the condition just adds a number, the table is linear in its truth value.
    Ok(Some(match (&then - &otherwise).as_constant() {
        Some(step) => otherwise + circuit.choice(condition, 1.into(), 0.into()) * step,
        None => circuit.choice(condition, then, otherwise),
    }))
}
