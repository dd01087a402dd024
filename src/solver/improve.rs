//! The search for an optimum.
//!
//! Any solution is improved by the simplex within its own *cell*: the integer variables keep their
//! values, and each disequality keeps its side. Then a check asks for something better, alternately
//! by any amount and by half the gap to the best known limit. The optimum of a cell lies on a grid
//! that the constraints determine, so a bounded objective improves only finitely often.
//!
//! For a mixed-integer program that *descent* takes turns with branch and bound in floats, which keeps
//! one tree from solution to solution, but need not end.

use super::check::Refuted;
use super::{Extremum, Incumbent, Solver};
use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::integer::{BranchAndBound, Objective, Prover};
use crate::linear::{Constraint, Expr, Model, Normal, Relation, Var};
use crate::number::{DeltaRational, Rational, spend_on_combining};
use crate::relaxation::Relaxation;
use crate::simplex::{Column, Reason, Side};

/// The steps of the descent's first turn: so many, and so many for each term and column.
const FIRST_TURN: u64 = 1 << 18;
const FIRST_TURN_PER_TERM: u64 = 1 << 8;

/// An optimum whose refutation may cite one more constraint than the solver has: the demand to do better.
pub(crate) type Reached = Extremum<Model, Refuted>;

/// A running optimisation. It keeps the incumbent, and tells the budget of it.
struct Record {
    objective: Expr,
    /// `1` if more is better, else `−1`; and the objective times that.
    sign: Rational,
    gain: Expr,
    certify: bool,
    incumbent: Option<Incumbent>,
    /// What the gain is known not to exceed.
    ceiling: Option<Rational>,
}

impl Record {
    fn new(objective: Expr, side: Side, certify: bool) -> Record {
        let (gain, sign) = (&objective * side.sign(), side.sign());
        Record { objective, sign, gain, certify, incumbent: None, ceiling: None }
    }

    fn offer(&mut self, model: &Model, budget: &mut Budget) -> Result<(), Stop> {
        let summands =
            self.objective.terms().iter().flat_map(|(var, factor)| [factor, &model[*var]]);
        spend_on_combining(summands, budget)?;
        let value = model.evaluate(&self.objective).expect("the objective has been validated");
        if self
            .incumbent
            .as_ref()
            .is_none_or(|it| ((&value - &it.value) * &self.sign).is_positive())
        {
            let bound = self.ceiling.as_ref().map(|it| it * &self.sign);
            self.incumbent = Some(Incumbent { value, model: model.clone(), bound });
            self.report(budget);
        }
        Ok(())
    }

    /// Takes note that the gain never exceeds `ceiling`, and returns the least such number.
    fn limit(&mut self, ceiling: Rational, budget: &mut Budget) -> Rational {
        let least = self.ceiling.take().into_iter().fold(ceiling, Rational::min);
        self.incumbent.iter_mut().for_each(|it| it.bound = Some(&least * &self.sign));
        self.report(budget);
        self.ceiling.insert(least).clone()
    }

    fn report(&self, budget: &mut Budget) {
        if let Some(Incumbent { value, bound, .. }) = &self.incumbent {
            budget.note_objective(Some(value.to_f64()), bound.as_ref().map(Rational::to_f64));
        }
    }

    /// That the gain is more than the `best` of a cell.
    fn demand(&self, best: &DeltaRational) -> Constraint {
        if best.delta.is_zero() { self.gain.gt(&best.real) } else { self.gain.ge(&best.real) }
    }

    /// The optimum, once that demand has been refuted.
    fn conclude(&self, (best, model): (DeltaRational, Model), core: Refuted) -> Reached {
        let value = best.real * &self.sign;
        match best.delta.is_zero() {
            true => Extremum::Attained { value, model, core },
            false => Extremum::Approached { value, core },
        }
    }
}

impl Solver {
    /// The extreme value of `objective` towards `side`. A stop leaves the incumbent.
    pub(crate) fn extremum(
        &mut self,
        objective: Expr,
        side: Side,
        certify: bool,
        budget: &mut Budget,
    ) -> Result<Reached, Stop> {
        self.incumbent = None;
        objective.spend_on_scaling(budget)?;
        // With its column the objective keeps its place in the basis, and the proof of its bound.
        let lease = self.relaxation.acquire(&Normal::new(&objective, Relation::Eq).form);
        let mut record = Record::new(objective, side, certify);
        let optimum = self.take_turns(&mut record, lease.column(), budget);
        self.relaxation.give_back(lease);
        self.incumbent = record.incumbent.filter(|_| optimum.is_err()).map(Box::new);
        optimum
    }

    fn take_turns(
        &mut self,
        record: &mut Record,
        column: Column,
        budget: &mut Budget,
    ) -> Result<Reached, Stop> {
        if !self.variables.iter().any(Var::is_integer) || record.gain.as_constant().is_some() {
            return self.descend(record, budget);
        }
        let share = Technique::FloatOptimum.share();
        let mut steps = FIRST_TURN + FIRST_TURN_PER_TERM * self.relaxation.simplex.size();
        loop {
            if let Some(optimum) = budget.attempt(steps, |it| self.descend(record, it))? {
                return Ok(optimum);
            }
            let search = |budget: &mut Budget| {
                budget
                    .attempt(share.of(steps), |it| self.search_one_tree(record, column, it))
                    .map(Option::flatten)
            };
            if let Some(optimum) = Technique::FloatOptimum.run(budget, search)? {
                return Ok(optimum);
            }
            steps = share.after(steps);
        }
    }

    /// It goes on from the incumbent, if there is one.
    fn descend(&mut self, record: &mut Record, budget: &mut Budget) -> Result<Reached, Stop> {
        let mut model = match &record.incumbent {
            Some(incumbent) => {
                assert!(self.refute_relaxation(false, budget)?.is_none(), "there is a solution");
                incumbent.model.clone()
            }
            None => match self.solve(record.certify, budget)? {
                Some(refuted) => return Ok(Extremum::Unsat(refuted)),
                None => self.relaxed_model(),
            },
        };
        record.offer(&model, budget)?;
        let relaxed = self.climb(&record.gain, budget);
        let is_solved = self.relaxation.is_solved();
        if is_solved {
            model = self.relaxed_model();
            record.offer(&model, budget)?;
        }
        // With rational data, a ray of the relaxation can be followed from any solution.
        let Some(relaxed) = relaxed? else { return Ok(Extremum::Unbounded {}) };
        let (mut ceiling, mut bisect) = (record.limit(relaxed.real.clone(), budget), false);
        // An optimum of the relaxation that is a solution leaves no cell to search.
        let mut best = relaxed;
        if !is_solved {
            (best, model) = self.best_in_cell(&record.gain, &model, budget)?;
        }
        loop {
            record.offer(&model, budget)?;
            bisect = !bisect && best.real < ceiling;
            let middle = (&best.real + &ceiling) * Rational::HALF;
            let better = if bisect { record.gain.ge(&middle) } else { record.demand(&best) };
            let answer = self.scoped(|solver| {
                solver.suppose(better);
                Ok(solver
                    .solve(record.certify && !bisect, budget)?
                    .ok_or_else(|| solver.relaxed_model()))
            })?;
            match answer {
                Err(better) => {
                    record.offer(&better, budget)?;
                    (best, model) = self.best_in_cell(&record.gain, &better, budget)?;
                }
                Ok(_) if bisect => ceiling = record.limit(middle, budget),
                Ok(refuted) => return Ok(record.conclude((best, model), refuted)),
            }
        }
    }

    /// The objective has this `column`. `None` beside a disequality, or if the relaxation is unbounded.
    fn search_one_tree(
        &mut self,
        record: &mut Record,
        column: Column,
        budget: &mut Budget,
    ) -> Result<Option<Reached>, Stop> {
        if let Some(refuted) = self.refute_relaxation(record.certify, budget)? {
            return Ok(Some(Extremum::Unsat(refuted)));
        }
        if self.relaxation.disequalities().next().is_some() {
            return Ok(None);
        }
        let Some(relaxed) = self.climb(&record.gain, budget)? else { return Ok(None) };
        record.limit(relaxed.real, budget);
        let start =
            record.incumbent.as_ref().map(|it| self.best_in_cell(&record.gain, &it.model, budget));
        let mut best = start.transpose()?;
        let Solver { relaxation, schedule, declared, variables, .. } = self;
        let lookup = |reason: Reason| declared[reason.0 as usize].constraint.clone();
        let mut prover = Prover::new(record.certify.then_some(&lookup), None);
        let Normal { scale, threshold, .. } = Normal::new(&record.gain, Relation::Eq);
        let demand = best.as_ref().map(|it| record.demand(&it.0));
        let found = &mut |value: DeltaRational, relaxation: &Relaxation, budget: &mut Budget| {
            let (gain, point) = (
                (value - DeltaRational::from(threshold.clone())).times(&scale),
                relaxation.point(),
            );
            let (gain, model) =
                best.insert((gain, Model::new(variables, move |var| point.value(var))));
            record.offer(model, budget).map(|()| record.demand(gain))
        };
        let (side, reason) =
            (Side::Upper.flipped_if(scale.is_negative()), Reason(declared.len() as u32));
        let objective = Objective { column, side, reason, demand, found };
        let refutation =
            BranchAndBound::optimize(relaxation, schedule, &mut prover, objective, budget)?;
        let refuted = prover.finish(&refutation);
        Ok(Some(match best {
            Some(best) => record.conclude(best, refuted),
            None => Extremum::Unsat(refuted),
        }))
    }

    /// The greatest value of an `objective` by branch and bound in floats alone, from the last model if any.
    #[cfg(test)]
    pub(super) fn maximize_guided(
        &mut self,
        objective: Expr,
        budget: &mut Budget,
    ) -> Result<Option<Reached>, Stop> {
        let lease = self.relaxation.acquire(&Normal::new(&objective, Relation::Eq).form);
        let mut record = Record::new(objective, Side::Upper, true);
        self.model().iter().try_for_each(|it| record.offer(it, &mut Budget::unlimited()))?;
        let optimum = self.search_one_tree(&mut record, lease.column(), budget);
        self.relaxation.give_back(lease);
        optimum
    }

    /// The supremum of a bounded objective in the cell of `model`, with a solution at or near it.
    fn best_in_cell(
        &mut self,
        objective: &Expr,
        model: &Model,
        budget: &mut Budget,
    ) -> Result<(DeltaRational, Model), Stop> {
        let integers = model.iter().filter(|(var, _)| var.is_integer());
        let mut cell: Vec<_> = integers.map(|(var, value)| var.eq(value)).collect();
        for (_, constraint) in
            self.constraints_in_force().filter(|(_, it)| it.relation() == Relation::Ne)
        {
            let below = constraint.expr().lt(0);
            cell.push(if model.satisfies(&below) { below } else { constraint.expr().gt(0) });
        }
        self.scoped(|solver| {
            cell.into_iter().for_each(|constraint| solver.suppose(constraint));
            assert!(solver.solve(false, budget)?.is_none(), "a model lies in its own cell");
            let best = solver.climb(objective, budget)?.expect("the relaxation is bounded");
            Ok((best, solver.relaxed_model()))
        })
    }

    /// After a successful check: the supremum over the relaxation, whose values move there.
    fn climb(
        &mut self,
        objective: &Expr,
        budget: &mut Budget,
    ) -> Result<Option<DeltaRational>, Stop> {
        let normal = Normal::new(objective, Relation::Eq);
        let lease = self.relaxation.acquire(&normal.form);
        let extreme = self.relaxation.simplex.optimize(
            lease.column(),
            Side::Upper.flipped_if(normal.scale.is_negative()),
            budget,
        );
        self.relaxation.give_back(lease);
        Ok(extreme?.map(|form| (form - DeltaRational::from(normal.threshold)).times(&normal.scale)))
    }
}
