//! Solving top-level equations for a variable, which then needs no column and no atoms of its own.

use std::collections::{BTreeMap, BTreeSet};

use super::lookup::LONGEST_INLINED;
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Wire};
use crate::sorting::Arrange;

/// The most variables in a solution: longer ones remove more rows, and fill in the others.
const LONGEST_SOLUTION: usize = 8;
/// The most to which one may grow from check to check. More take in more inputs of a program; fewer keep
/// the steps of an unrolling alike.
const SHORT_SOLUTION: usize = 3;

/// Solutions, which may mention variables that were solved for later.
#[derive(Default)]
struct Solutions {
    solved: BTreeMap<Var, Expr>,
    /// Variables in a solution with several variables. They get no such solution themselves, so
    /// that solutions do not multiply out.
    frozen: BTreeSet<Var>,
}

impl Solutions {
    /// `expr` without solved variables. Solutions on the way are brought up to date.
    fn resolve(&mut self, expr: &Expr, budget: &mut Budget) -> Result<Expr, Stop> {
        let mut pending: Vec<(Var, bool)> = expr.vars().map(|var| (var, false)).collect();
        while let Some((var, operands_done)) = pending.pop() {
            let Some(solution) = self.solved.get(&var) else { continue };
            budget.spend(4 + solution.cost())?;
            if operands_done {
                self.solved.insert(var, solution.substitute(|var| self.solved.get(&var)));
            } else if solution.vars().any(|var| self.solved.contains_key(&var)) {
                pending.push((var, true));
                pending.extend(solution.vars().map(|var| (var, false)));
            }
        }
        Ok(expr.substitute(|var| self.solved.get(&var)))
    }
}

/// Removes the equations among `conjuncts` that it can solve, and returns the solutions, in which
/// no solved variable occurs. A variable for which `is_in_use` holds is left alone. So is an equation
/// that would lengthen an `earlier` solution, lest solutions grow from check to check. An equation that
/// has `defined` a variable goes first, and is solved for that one.
pub(crate) fn solve_equations<'a>(
    circuit: &Circuit,
    conjuncts: &mut Vec<Wire>,
    defined: &BTreeMap<Wire, Var>,
    is_in_use: impl Fn(Var) -> bool,
    earlier: impl Fn(Var) -> Option<&'a Expr>,
    budget: &mut Budget,
) -> Result<Vec<(Var, Expr)>, Stop> {
    let mut equations: Vec<(Wire, &Expr)> =
        conjuncts.iter().filter_map(|&wire| Some((wire, circuit.equation(wire)?))).collect();
    equations.arrange_by_key(|(wire, expr)| (!defined.contains_key(wire), expr.terms().len()));
    let (mut solutions, mut used) = (Solutions::default(), BTreeSet::new());
    for (wire, equation) in equations {
        let equation = solutions.resolve(equation, budget)?;
        let is_long = equation.terms().len() > 2;
        let longest = equation.vars().filter_map(&earlier).map(|it| it.terms().len()).max();
        let lengthens = |longest: usize| {
            let length = || equation.substitute(&earlier).terms().len();
            longest > 1 && length() > 1 + longest.max(SHORT_SOLUTION)
        };
        let most = defined.get(&wire).map_or(LONGEST_SOLUTION, |_| LONGEST_INLINED);
        if equation.terms().len() > 1 + most || (is_long && longest.is_some_and(lengthens)) {
            continue;
        }
        let is_eligible = |&(var, _): &(Var, &Rational)| {
            circuit.is_free(var) && !is_in_use(var) && !(is_long && solutions.frozen.contains(&var))
        };
        let mut candidates = Vec::new();
        for (var, factor) in equation.iter().filter(is_eligible) {
            budget.spend_ahead(equation.quotient_cost(factor))?;
            candidates.extend(equation.solve_for(var).map(|solution| (var, solution)));
        }
        if let Some((var, solution)) = candidates
            .into_iter()
            .rev()
            .min_by_key(|(var, _)| (defined.get(&wire) != Some(var), circuit.unknown(*var).uses))
        {
            if is_long || solutions.frozen.contains(&var) {
                solutions.frozen.extend(solution.vars());
            }
            solutions.solved.insert(var, solution);
            used.insert(wire);
        }
    }
    let vars: Vec<Var> = solutions.solved.keys().copied().collect();
    let solved = vars
        .into_iter()
        .map(|var| Ok((var, solutions.resolve(&var.into(), budget)?)))
        .collect::<Result<_, _>>()?;
    conjuncts.retain(|wire| !used.contains(wire));
    Ok(solved)
}
