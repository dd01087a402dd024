//! Recovering choices and lookup tables that arrive as clauses.
//!
//! Clauses `cubeᵢ → x = eᵢ` whose cubes are the paths of a decision tree say that `x` is a nested
//! choice. As one equation, that gives the simplex the range of `x` before any condition is known.

use std::collections::{BTreeMap, BTreeSet};

use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Relation, Var};
use crate::preprocess::circuit::{Circuit, Gate, Wire};
use crate::sorting::Arrange;

/// The most conditions in one cube, which also bounds the recursion.
const DEEPEST_TREE: usize = 8;
/// The most variables in a table's value that is written into the tables that use it.
pub(super) const LONGEST_INLINED: usize = 32;

/// `cube → variable = value`.
#[derive(Clone)]
struct Entry {
    clause: Wire,
    cube: Vec<Wire>,
    value: Expr,
}

/// Replaces the clauses of each complete table by its equation, and returns the variable that each
/// such equation defines. After a stop, the conjuncts are void.
pub(crate) fn recover_choices(
    circuit: &mut Circuit,
    conjuncts: &mut Vec<Wire>,
    budget: &mut Budget,
) -> Result<BTreeMap<Wire, Var>, Stop> {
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
            let equation =
                circuit.equation(!negation).filter(|it| it.terms().len() <= LONGEST_INLINED);
            let Some(equation) = equation else { continue };
            budget.spend(DEEPEST_TREE * equation.terms().len())?;
            for var in equation.vars().filter(|&var| circuit.is_free(var)).take(DEEPEST_TREE) {
                let Some(value) = equation.solve_for(var) else { continue };
                let mut cube = negations.clone();
                cube.remove(position);
                tables.entry(var).or_default().push(Entry { clause, cube, value });
            }
        }
    }
    let (mut replaced, mut trees) = (BTreeSet::new(), BTreeMap::new());
    // The same clauses can be a table for several variables; the least used one is being defined.
    let mut tables = Vec::from_iter(tables);
    tables.arrange_by_key(|(var, _)| circuit.unknown(*var).uses);
    for (var, mut entries) in tables {
        entries.retain(|entry| !replaced.contains(&entry.clause));
        if let Some(tree) = Tree::assemble(&entries, budget)? {
            replaced.extend(tree.leaves().into_iter().map(|leaf| leaf.clause));
            trees.insert(var, tree);
        }
    }
    conjuncts.retain(|wire| !replaced.contains(wire));

    // A table whose values use another table is built after it, to see what its branches share.
    let (mut built, mut defined) = (BTreeMap::new(), BTreeMap::new());
    let mut pending: Vec<(Var, Option<Tree>)> = trees.keys().map(|&var| (var, None)).collect();
    while let Some((var, ready)) = pending.pop() {
        if let Some(tree) = ready {
            let value = tree.build(circuit, &built);
            budget.spend(32 * tree.leaves().len())?;
            let equation = circuit.atom(&(var - &value), Relation::Eq);
            conjuncts.push(equation);
            defined.insert(equation, var);
            built.extend((value.terms().len() <= LONGEST_INLINED).then_some((var, value)));
        } else if let Some(tree) = trees.remove(&var) {
            let used: Vec<Var> = tree.leaves().iter().flat_map(|leaf| leaf.value.vars()).collect();
            pending.push((var, Some(tree)));
            pending.extend(used.into_iter().map(|var| (var, None)));
        }
    }
    Ok(defined)
}

enum Tree {
    Leaf(Entry),
    Fork(Wire, Box<[Tree; 2]>),
}

impl Tree {
    /// The decision tree that some of the entries spell out.
    fn assemble(entries: &[Entry], budget: &mut Budget) -> Result<Option<Tree>, Stop> {
        if let Some(leaf) = entries.iter().find(|entry| entry.cube.is_empty()) {
            return Ok(Some(Tree::Leaf(leaf.clone())));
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
            Tree::assemble(&entries, budget)
        };
        let Some(then) = branch(condition)? else { return Ok(None) };
        Ok(branch(!condition)?.map(|otherwise| Tree::Fork(condition, Box::new([then, otherwise]))))
    }

    fn leaves(&self) -> Vec<&Entry> {
        match self {
            Tree::Leaf(entry) => vec![entry],
            Tree::Fork(_, branches) => branches.iter().flat_map(Tree::leaves).collect(),
        }
    }

    fn build(&self, circuit: &mut Circuit, built: &BTreeMap<Var, Expr>) -> Expr {
        let (condition, [then, otherwise]) = match self {
            Tree::Leaf(entry) => return entry.value.substitute(|var| built.get(&var)),
            Tree::Fork(condition, branches) => {
                (*condition, branches.each_ref().map(|it| it.build(circuit, built)))
            }
        };
        // Where the condition just adds a number, the table is linear in its truth value.
        match (&then - &otherwise).as_constant() {
            Some(step) => otherwise + circuit.choice(condition, 1.into(), 0.into()) * step,
            None => circuit.choice(condition, then, otherwise),
        }
    }
}
