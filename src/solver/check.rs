//! Deciding the constraints in force.

use std::collections::BTreeMap;

use super::cores::Blame;
use super::{Core, Engine, Handle, Outcome, Solver};
use crate::budget::{Budget, Stop};
use crate::certificate::{Certificate, small_model_bound};
use crate::effort::{Backoff, Technique};
use crate::error::Error;
use crate::integer::{BOX, Branch, BranchAndBound, Decision, Method, Prover, SearchOrder, decide};
use crate::linear::{Constraint, Model};
use crate::number::Rational;
use crate::propagation;
use crate::relaxation::Placed;
use crate::simplex::{ColumnSet, Reason, Side};
use crate::sorting::Gather;
use crate::verdict::Verdict;

/// Steps of branch and bound on the solver's own tableau before the problem is first reduced to a
/// bounded one. The tableau is warm, but only the reduction is sure to end.
const IN_PLACE_STEPS: u64 = 1 << 17;
/// And so many for each term and column, as both a node and the reduction cost more in a large problem.
const IN_PLACE_STEPS_PER_TERM: u64 = 1 << 10;
/// By what factor the turns of branch and bound grow, and with them the shares beside it.
const ESCALATION: u64 = 8;

/// The indices of an unsat core, in increasing order, and its certificate if one was asked for.
pub(crate) type Refuted = (Vec<usize>, Option<Certificate>);
/// The same by handles.
pub(crate) type Blamed = (Vec<Handle>, Option<Certificate>);

/// Where the solution of a check is.
#[derive(Clone)]
pub(super) enum Solution {
    InRelaxation,
    Apart(Model),
}

impl Solver {
    /// Decides the constraints in force.
    pub fn check(&mut self) -> Outcome {
        self.check_within(&mut self.budget())
    }

    pub(crate) fn check_within(&mut self, budget: &mut Budget) -> Outcome {
        let outcome = match self.options.engine {
            Engine::Simplex => self
                .solve_with_evidence(self.declared.len(), budget)
                .map(|it| it.map_or_else(Outcome::Unsat, Outcome::Sat)),
            Engine::Propagation => self.check_by_propagation(budget),
        };
        let outcome = outcome.unwrap_or_else(Outcome::Unknown);
        self.solution = match (&outcome, self.options.engine) {
            (Outcome::Sat(_), Engine::Simplex) => Some(Solution::InRelaxation),
            (Outcome::Sat(model), Engine::Propagation) => Some(Solution::Apart(model.clone())),
            _ => None,
        };
        outcome
    }

    /// Decides the constraints in force together with some declared ones, for this check only.
    pub fn check_assuming(&mut self, assumptions: &[Handle]) -> Result<Outcome, Error> {
        let assumptions = self.indices_of(assumptions)?;
        Ok(self.scoped(|solver| {
            solver.active.extend(assumptions);
            solver.check()
        }))
    }

    /// Like [`check`](Self::check), but builds no certificate, and leaves the [`model`](Self::model)
    /// to be asked for.
    pub fn verdict(&mut self) -> Verdict {
        if self.options.engine == Engine::Propagation {
            return self.check().verdict();
        }
        let refuted = self.solve_uncertified(&mut self.budget(), |_| Blame::Ready(Vec::new()));
        Verdict::of(refuted.map(|it| it.is_none()))
    }

    /// A check by the simplex without a certificate: the indices of a core, or `None` with a
    /// [`model`](Self::model) to be asked for.
    pub(crate) fn blame(&mut self, budget: &mut Budget) -> Result<Option<Blame>, Stop> {
        self.solve_uncertified(budget, Solver::blame_conflict)
    }

    /// The same, with what `inspect` makes of a conflict in the relaxation.
    fn solve_uncertified(
        &mut self,
        budget: &mut Budget,
        inspect: impl FnOnce(&Solver) -> Blame,
    ) -> Result<Option<Blame>, Stop> {
        let blamed = if let Some(blamed) = self.relax(budget, |solver, _| Ok(inspect(solver)))? {
            Some(blamed)
        } else if let Some(conflicts) = self.refute_disequality(budget)? {
            Some(Blame::later(move || conflicts.indices()))
        } else {
            self.solve_relaxed(false, budget)?.map(|it| Blame::Ready(it.0))
        };
        self.solution = blamed.is_none().then_some(Solution::InRelaxation);
        Ok(blamed)
    }

    /// The model of the last [`verdict`](Self::verdict) or [`check`](Self::check), if that found one.
    /// It is the same one until a constraint is put in force, a backtrack or a query; then `None`.
    ///
    /// ```
    /// let mut solver = farkas::Solver::new();
    /// let (x, y) = (solver.int("x"), solver.int("y"));
    /// solver.assert((x + y).eq(7))?;
    /// assert_eq!(solver.verdict(), farkas::Verdict::Sat);
    /// assert_eq!(solver.model().unwrap().evaluate(&(2 * x + 2 * y)), Some(14.into()));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn model(&self) -> Option<Model> {
        Some(match self.solution.as_ref()? {
            Solution::InRelaxation => self.relaxed_model(),
            Solution::Apart(model) => model.clone(),
        })
    }

    /// A model or a core, in which only the `kept` oldest constraints get handles.
    pub(super) fn solve_with_evidence(
        &mut self,
        kept: usize,
        budget: &mut Budget,
    ) -> Result<Result<Model, Core>, Stop> {
        let inspect =
            |solver: &mut Solver, budget: &mut Budget| solver.core_of_conflict(kept, budget);
        let core = if let Some(core) = self.relax(budget, inspect)? {
            Some(core)
        } else if let Some(conflicts) = self.refute_disequality(budget)? {
            Some(self.deferred_core(kept, conflicts))
        } else {
            self.solve_relaxed(true, budget)?.map(|refuted| self.core_within(kept, refuted))
        };
        Ok(core.map_or_else(|| Ok(self.relaxed_model()), Err))
    }

    /// Refutes the constraints in force, or leaves a solution in the relaxation.
    pub(super) fn solve(
        &mut self,
        certify: bool,
        budget: &mut Budget,
    ) -> Result<Option<Refuted>, Stop> {
        match self.refute_relaxation(certify, budget)? {
            None => self.solve_relaxed(certify, budget),
            refuted => Ok(refuted),
        }
    }

    /// The same once the relaxation has passed its check.
    fn solve_relaxed(
        &mut self,
        certify: bool,
        budget: &mut Budget,
    ) -> Result<Option<Refuted>, Stop> {
        if self.relaxation.is_solved() {
            return Ok(None);
        }
        let exact = Method::Exact(self.options.search_order);
        if self.options.small_model_box
            && let Some(radius) = small_model_bound(self.constraints_in_force().map(|(_, it)| it))
        {
            return self.search(certify, exact, Some(radius), None, budget);
        }
        // The cheap repairs have their own allowances, which a first turn would cut short.
        let mut opening = self.schedule.advise(&mut self.relaxation, budget)?;
        if opening.is_none() && self.relaxation.is_solved() {
            return Ok(None);
        }
        let mut steps = IN_PLACE_STEPS + IN_PLACE_STEPS_PER_TERM * self.relaxation.simplex.size();
        let [mut guiding, mut reducing] = <[Backoff; 2]>::default();
        loop {
            let in_place =
                |budget: &mut Budget| self.search(certify, exact, None, opening.take(), budget);
            if let Some(result) = budget.attempt(steps, in_place)? {
                return Ok(result);
            }
            let guided =
                |it: &mut _| self.search(certify, Method::Guided, None, None, it).map(Some);
            if exact == Method::Exact(SearchOrder::DepthFirst)
                && let Some(result) =
                    Technique::FloatBranching.offer(&mut guiding, steps, budget, guided)?
            {
                return Ok(result);
            }
            let reduce = |budget: &mut Budget| self.reduce(certify, budget).map(Some);
            if let Some(result) =
                Technique::Reduction.offer(&mut reducing, steps, budget, reduce)?
            {
                return Ok(result);
            }
            steps = steps.saturating_mul(ESCALATION);
        }
    }

    /// A model or a core by guided branch and bound alone, which need not end.
    pub(crate) fn check_guided(
        &mut self,
        certify: bool,
        budget: &mut Budget,
    ) -> Result<Result<Model, Blamed>, Stop> {
        let refuted = match self.refute_relaxation(certify, budget)? {
            None => self.search(certify, Method::Guided, None, None, budget)?,
            refuted => refuted,
        };
        let Some((indices, proof)) = refuted else { return Ok(Ok(self.relaxed_model())) };
        let handles = indices.into_iter().map(|index| Handle(self.declared.key(index)));
        Ok(Err((handles.collect(), proof)))
    }

    pub(super) fn refute_relaxation(
        &mut self,
        certify: bool,
        budget: &mut Budget,
    ) -> Result<Option<Refuted>, Stop> {
        self.relax(budget, |solver, budget| solver.refute_by_conflict(certify, budget))
    }

    /// Checks the real relaxation. On a conflict, returns what `inspect` makes of it.
    pub(super) fn relax<T>(
        &mut self,
        budget: &mut Budget,
        inspect: impl FnOnce(&mut Solver, &mut Budget) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        self.solution = None;
        while let Some(&index) = self.active.get(self.applied.len()) {
            budget.spend(1)?;
            let (mark, Placed { column, condition }) =
                (self.relaxation.mark(), &self.declared[index].placed);
            if !self.relaxation.assert(*column, condition, Reason(index as u32)) {
                let conflict = inspect(self, budget);
                self.relaxation.backtrack(mark);
                return conflict.map(Some);
            }
            self.applied.push(mark);
        }
        (!self.relaxation.simplex.check(budget)?).then(|| inspect(self, budget)).transpose()
    }

    /// Branch and bound on the solver's own tableau, within the box of a `radius` if there is one.
    fn search(
        &mut self,
        certify: bool,
        method: Method,
        radius: Option<Rational>,
        opening: Option<Branch>,
        budget: &mut Budget,
    ) -> Result<Option<Refuted>, Stop> {
        let mark = self.relaxation.mark();
        if let Some(radius) = &radius {
            self.confine(radius, budget).inspect_err(|_| self.relaxation.backtrack(mark))?;
        }
        let Solver { relaxation, schedule, declared, .. } = self;
        let lookup = |reason: Reason| declared[reason.0 as usize].constraint.clone();
        let mut prover = Prover::new(certify.then_some(&lookup), radius);
        let refutation =
            BranchAndBound::run(relaxation, schedule, &mut prover, method, opening, budget);
        relaxation.backtrack(mark);
        Ok(refutation?.map(|refutation| prover.finish(&refutation)))
    }

    /// Bounds the variables of the constraints in force by `radius`.
    fn confine(&mut self, radius: &Rational, budget: &mut Budget) -> Result<(), Stop> {
        let limits = Side::BOTH.map(|side| (side, (radius * side.sign()).into()));
        for var in self.active.iter().flat_map(|&it| self.declared[it].constraint.expr().vars()) {
            budget.spend(2 + radius.bits() as usize / 64)?;
            let column = self.relaxation.column_of(var).expect("a constraint has its columns");
            for (side, limit) in &limits {
                let consistent = self.relaxation.simplex.assert(column, *side, limit, BOX);
                assert!(consistent, "the radius exceeds every number in the constraints");
            }
        }
        Ok(())
    }

    /// Decides the part of the problem that is still unsolved by reducing it to a bounded one.
    fn reduce(&mut self, certify: bool, budget: &mut Budget) -> Result<Option<Refuted>, Stop> {
        self.relaxation.simplex.roll_back();
        let part = ColumnSet::from_iter(self.relaxation.unsolved_part());
        let mut indices = self.in_force();
        indices.retain(|&index| part.contains(self.declared[index].placed.column));
        let constraints: Vec<Constraint> =
            indices.iter().map(|&index| self.declared[index].constraint.clone()).collect();
        match decide(&constraints, certify, self.options.search_order, budget)? {
            Decision::Unsat(core, certificate) => {
                Ok(Some((core.into_iter().map(|it| indices[it]).collect(), certificate)))
            }
            Decision::Sat(point) => {
                // A variable that only inactive constraints mention may be any integer.
                let vars = part.as_slice().iter().filter_map(|&column| self.relaxation.var(column));
                let mut values: BTreeMap<_, _> = vars.map(|var| (var, Rational::ZERO)).gather();
                values.extend(point);
                let moved = self.relaxation.try_point(&values);
                assert!(moved, "a solution of the constraints satisfies their bounds");
                Ok(None)
            }
        }
    }

    fn check_by_propagation(&self, budget: &mut Budget) -> Result<Outcome, Stop> {
        Ok(match propagation::solve(self.constraints_in_force(), budget)? {
            Ok(values) => Outcome::Sat(Model::new(&self.variables, move |var| {
                values.get(&var).cloned().unwrap_or_default()
            })),
            Err(contradiction) => {
                let (indices, certificate) =
                    contradiction.refutation(|index| self.declared[index].constraint.clone());
                Outcome::Unsat(self.core((indices, Some(certificate))))
            }
        })
    }

    /// After [`solve`](Self::solve) has found a solution.
    pub(super) fn relaxed_model(&self) -> Model {
        let point = self.relaxation.point();
        Model::new(&self.variables, move |var| point.value(var))
    }
}
