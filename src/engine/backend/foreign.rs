//! One check on a fresh instance of batsat.

use super::plugin::Plugin;
use super::replay::Answer;
use crate::budget::{Budget, Stop};
use crate::theory::{Effort, Finding, Host, Lit, Theory};

pub(crate) fn solve_with_batsat(
    clauses: &[Vec<Lit>],
    vars: usize,
    plugin: &mut Plugin,
    assumptions: &[Lit],
    budget: &mut Budget,
) -> Answer {
    use crate::host::batsat::{solve, to_batsat};
    use batsat::{BasicSolver, SolverInterface, SolverOpts, lbool};

    let translate = |lits: &[Lit]| lits.iter().copied().map(to_batsat).collect::<Vec<_>>();
    let options = SolverOpts { min_learnts_lim: 10_000, ..SolverOpts::default() };
    let mut solver = BasicSolver::new(options, Default::default());
    (0..vars).for_each(|_| _ = solver.new_var_default());
    clauses.iter().for_each(|clause| _ = solver.add_clause_reuse(&mut translate(clause)));
    let mut guest = Guest::enter(plugin);
    let verdict = solve(&mut solver, &mut guest, &translate(assumptions), budget);
    *plugin = guest.leave();
    let failed = |lit: &Lit| solver.unsat_core_contains_lit(to_batsat(!*lit));
    let values = solver.get_model().iter().map(|&value| value == lbool::TRUE).collect();
    let core = assumptions.iter().copied().filter(failed).collect();
    Answer { verdict, values, core, vars: solver.num_vars() as usize }
}

/// The theory as the guest of a solver that will be thrown away: the solver's level 0 is the
/// theory's level 1, so that all it asserts can be taken back.
struct Guest(Plugin);

impl Guest {
    fn enter(plugin: &mut Plugin) -> Guest {
        plugin.push();
        Guest(std::mem::take(plugin))
    }

    fn leave(self) -> Plugin {
        self.0
    }
}

impl Theory for Guest {
    fn assert(&mut self, lit: Lit) {
        self.0.assert(lit);
    }

    fn assert_decision(&mut self, lit: Lit) {
        self.0.assert_decision(lit);
    }

    fn push(&mut self) {
        self.0.push();
    }

    fn backtrack(&mut self, level: usize) {
        self.0.backtrack(level + 1);
    }

    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        self.0.check(effort, host, budget)
    }

    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        self.0.explain(lit, antecedents);
    }
}
