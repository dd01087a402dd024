//! Hard checks of two kinds that learning clauses does badly on: functions of a few inputs, and
//! mixed-integer programs.
//!
//! On a program, which is a plain conjunction with integer variables, neither the host nor guided
//! branch and bound is always better, so they take turns of growing length.

use super::{Context, Evidence};
use crate::budget::{Budget, Stop};
use crate::engine::conjunction::Conjunction;
use crate::engine::technique::simulation::simulate;
use crate::integer::Growth;
use crate::preprocess::{Target, Wire};
use crate::term::{Interpretation, Term};
use crate::theory::Lit;

/// The most steps for a simulation.
const SIMULATION_STEPS: u64 = 1 << 25;
/// How many hard checks go without one after it has found nothing.
const SIMULATION_PAUSE: Growth = Growth { factor: 4, addend: 8 };
/// Steps for the first turn of branch and bound.
const FIRST_TURN: u64 = 1 << 23;
/// By what factor turns grow. Each starts a new tree, so a larger one repeats less work; a smaller
/// one keeps the host waiting for less.
const GROWTH: u64 = 4;
/// The host's turn, in percent of that before it.
const HOST_PERCENT: u64 = 50;

pub(super) enum Winner {
    Host { is_satisfiable: bool },
    Program(Evidence),
}

impl Context {
    pub(super) fn simulate(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Interpretation>, Stop> {
        if !self.simulating.is_due() {
            return Ok(None);
        }
        let claims = self.claims(assumptions);
        let model =
            budget.attempt(SIMULATION_STEPS, |it| simulate(&self.terms, &claims, it))?.flatten();
        if model.is_none() {
            self.simulating.postpone(SIMULATION_PAUSE);
        }
        Ok(model)
    }

    /// `None` if the check is no such program.
    pub(super) fn solve_program(
        &mut self,
        assumptions: &[Term],
        assumed: &[Lit],
        budget: &mut Budget,
    ) -> Result<Option<Winner>, Stop> {
        let claims = self.claims(assumptions);
        // Most hard checks have Boolean structure. That shows in the wires that the claims have
        // already, and spares lowering them again. The last word is that of `Conjunction::of`.
        let wires: Vec<Wire> = claims.iter().map(|&it| self.lowering.wire(it)).collect();
        let conjuncts = self.circuit.conjuncts(&wires);
        budget.spend(conjuncts.len())?;
        if conjuncts.into_iter().any(|it| self.circuit.constraint(it).is_none()) {
            return Ok(None);
        }
        let program = Conjunction::of(&self.terms, &claims, budget)?;
        let has_integers = |it: &Conjunction| it.constants.values().any(|var| var.is_integer());
        let Some(mut program) = program.filter(has_integers) else { return Ok(None) };
        let (certify, mut steps) = (self.search.plugin.audit.is_some(), FIRST_TURN);
        loop {
            let pivots = program.solver.statistics().pivots;
            let outcome =
                budget.attempt(steps, |budget| program.solver.check_guided(certify, budget));
            self.pivots_apart += program.solver.statistics().pivots - pivots;
            if let Some(outcome) = outcome? {
                return Ok(Some(Winner::Program(self.evidence_of(program.translate(outcome)))));
            }
            // After a stop the host begins anew, with all that it has learned.
            let host = |budget: &mut Budget| {
                let search = &mut self.search;
                search.end_check();
                search
                    .try_briefly(assumed, budget)?
                    .map_or_else(|| search.solve(assumed, budget), Ok)
            };
            if let Some(is_satisfiable) = budget.attempt(steps / 100 * HOST_PERCENT, host)? {
                return Ok(Some(Winner::Host { is_satisfiable }));
            }
            steps = steps.saturating_mul(GROWTH);
        }
    }
}
