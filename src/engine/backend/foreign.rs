//! One check on a fresh instance of batsat.

use super::plugin::Plugin;
use super::replay::{Answer, Replay};
use crate::budget::Budget;
use crate::theory::{Lit, Theory};

pub(super) fn new() -> Replay {
    let (clauses, premises, assumptions, scopes) = Default::default();
    Replay { solve, vars: 0, clauses, premises, assumptions, scopes, answer: None }
}

fn solve(
    Replay { clauses, vars, assumptions, .. }: &Replay,
    plugin: &mut Plugin,
    budget: &mut Budget,
) -> Answer {
    use crate::host::batsat::{solve, to_batsat};
    use batsat::{BasicSolver, SolverInterface, SolverOpts, lbool};

    let translate = |lits: &[Lit]| lits.iter().copied().map(to_batsat).collect::<Vec<_>>();
    let options = SolverOpts { min_learnts_lim: 10_000, ..SolverOpts::default() };
    let mut solver = BasicSolver::new(options, Default::default());
    (0..*vars).for_each(|_| _ = solver.new_var_default());
    clauses.iter().for_each(|clause| _ = solver.add_clause_reuse(&mut translate(clause)));
    // This solver will be thrown away, so all that it asserts must be on a level that can go.
    plugin.push();
    plugin.base = 1;
    let verdict = solve(&mut solver, plugin, &translate(assumptions), budget);
    plugin.base = 0;
    let failed = |lit: &Lit| solver.unsat_core_contains_lit(to_batsat(!*lit));
    let values = solver.get_model().iter().map(|&value| value == lbool::TRUE).collect();
    let core = assumptions.iter().copied().filter(failed).collect();
    Answer { is_satisfiable: verdict.decided(), values, core, vars: solver.num_vars() as usize }
}
