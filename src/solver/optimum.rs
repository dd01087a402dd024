//! Minima and maxima.
//!
//! Any solution is improved by the simplex within its own *cell*: the integer variables keep their
//! values, and each disequality keeps its side. Then a check asks for something better, alternately
//! by any amount and by half the gap to the best known limit. The optimum of a cell lies on a grid
//! that the constraints determine, so a bounded objective improves only finitely often.

use super::{Core, Solver};
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::{Expr, Model, Normal, Relation};
use crate::number::{DeltaRational, Rational, spend_on_combining};
use crate::simplex::Side;

/// The extreme value of an expression under the constraints in force.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Optimum {
    /// A solution has this value, and none a better one.
    #[non_exhaustive]
    Attained {
        /// The optimum.
        value: Rational,
        /// A solution with that value.
        model: Model,
        /// The refutation of a better value.
        core: Core,
    },
    /// Solutions come arbitrarily close to this value, but none reaches it.
    #[non_exhaustive]
    Approached {
        /// The supremum or infimum.
        value: Rational,
        /// The refutation of this value and better ones.
        core: Core,
    },
    /// There are solutions better than any number.
    #[non_exhaustive]
    Unbounded {},
    /// There is no solution.
    Unsat(Core),
}

impl Optimum {
    /// The minimum of an expression, from the maximum of its negation.
    fn negated(mut self) -> Optimum {
        if let Optimum::Attained { value, .. } | Optimum::Approached { value, .. } = &mut self {
            *value = -&*value;
        }
        self
    }
}

/// The best that an optimisation had found when a limit stopped it; see [`Solver::incumbent`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Incumbent<M = Model> {
    /// The value of the objective in the model.
    pub value: Rational,
    /// The best solution so far.
    pub model: M,
    /// A value than which no solution is better, if one has been proved.
    pub bound: Option<Rational>,
}

/// Keeps the incumbent of a running optimisation, and tells the budget of it.
struct Record {
    objective: Expr,
    /// `1` if more is better, else `−1`.
    sign: Rational,
    incumbent: Option<Incumbent>,
}

impl Record {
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
            let bound = self.incumbent.take().and_then(|it| it.bound);
            self.incumbent = Some(Incumbent { value, model: model.clone(), bound });
            self.report(budget);
        }
        Ok(())
    }

    /// Takes note that the objective times its sign never exceeds `ceiling`.
    fn limit(&mut self, ceiling: &Rational, budget: &mut Budget) {
        self.incumbent.iter_mut().for_each(|it| it.bound = Some(ceiling * &self.sign));
        self.report(budget);
    }

    fn report(&self, budget: &mut Budget) {
        if let Some(Incumbent { value, bound, .. }) = &self.incumbent {
            budget.note_objective(Some(value.to_f64()), bound.as_ref().map(Rational::to_f64));
        }
    }
}

impl Solver {
    /// The greatest value of `objective`, over reals, integers or both.
    ///
    /// ```
    /// use farkas::{Optimum, Solver};
    ///
    /// let mut solver = Solver::new();
    /// let (n, x) = (solver.int("n"), solver.real("x"));
    /// solver.assert((2 * n).le(7))?;
    /// solver.assert(x.lt(n))?;
    /// assert!(matches!(solver.maximize(n)?, Optimum::Attained { value, .. } if value == 3));
    /// assert!(matches!(solver.maximize(x)?, Optimum::Approached { value, .. } if value == 3));
    /// assert!(matches!(solver.minimize(x)?, Optimum::Unbounded { .. }));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> Result<Optimum, Error> {
        self.optimize(objective.into(), Side::Upper)
    }

    /// The least value of `objective`, over reals, integers or both.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> Result<Optimum, Error> {
        self.optimize(objective.into(), Side::Lower)
    }

    /// If a limit has stopped the last [`maximize`](Self::maximize) or [`minimize`](Self::minimize)
    /// after it had found a solution: how far it got, under the constraints then in force.
    ///
    /// ```
    /// use farkas::{Error, Limits, Solver};
    ///
    /// let mut solver = Solver::new();
    /// let (m, n) = (solver.int("m"), solver.int("n"));
    /// solver.assert((31 * m + 47 * n).le(1000))?;
    /// solver.assert(m.ge(0))?;
    /// solver.assert(n.ge(0))?;
    /// solver.set_limits(Limits::new().steps(500));
    /// assert!(matches!(solver.maximize(30 * m + 46 * n), Err(Error::Stopped(_))));
    /// let best = solver.incumbent().unwrap();
    /// assert!(best.value <= 976 && best.bound.as_ref().is_some_and(|bound| *bound >= 976));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn incumbent(&self) -> Option<&Incumbent> {
        self.incumbent.as_deref()
    }

    fn optimize(&mut self, objective: Expr, side: Side) -> Result<Optimum, Error> {
        self.variables.validate(&objective)?;
        Ok(self.extremum(objective, side, &mut self.budget())?)
    }

    /// The extreme value of `objective` towards `side`. A stop leaves the incumbent.
    pub(crate) fn extremum(
        &mut self,
        objective: Expr,
        side: Side,
        budget: &mut Budget,
    ) -> Result<Optimum, Stop> {
        self.incumbent = None;
        objective.spend_on_scaling(budget)?;
        // With its column the objective keeps its place in the basis, and the proof of its bound.
        let lease = self.relaxation.acquire(&Normal::new(&objective, Relation::Eq).form);
        let mut record = Record { objective, sign: side.sign(), incumbent: None };
        let optimum = self.improve(&mut record, budget);
        self.relaxation.give_back(lease);
        self.incumbent = record.incumbent.filter(|_| optimum.is_err()).map(Box::new);
        optimum.map(|it| if side == Side::Upper { it } else { it.negated() })
    }

    /// The supremum of the objective times its sign.
    fn improve(&mut self, record: &mut Record, budget: &mut Budget) -> Result<Optimum, Stop> {
        if let Some(refuted) = self.solve(true, budget)? {
            return Ok(Optimum::Unsat(self.core(refuted)));
        }
        let (objective, mut model) = (&(&record.objective * &record.sign), self.relaxed_model());
        record.offer(&model, budget)?;
        let relaxed = self.climb(objective, budget);
        let is_solved = self.relaxation.is_solved();
        if is_solved {
            model = self.relaxed_model();
            record.offer(&model, budget)?;
        }
        // With rational data, a ray of the relaxation can be followed from any solution.
        let Some(relaxed) = relaxed? else { return Ok(Optimum::Unbounded {}) };
        let (mut ceiling, mut bisect) = (relaxed.real.clone(), false);
        record.limit(&ceiling, budget);
        // An optimum of the relaxation that is a solution leaves no cell to search.
        let mut best = relaxed;
        if !is_solved {
            (best, model) = self.best_in_cell(objective, &model, budget)?;
        }
        loop {
            record.offer(&model, budget)?;
            let attained = best.delta.is_zero();
            bisect = !bisect && best.real < ceiling;
            let target =
                if bisect { (&best.real + &ceiling) * Rational::HALF } else { best.real.clone() };
            let better =
                if attained && !bisect { objective.gt(&target) } else { objective.ge(&target) };
            let answer = self.scoped(|solver| {
                solver.suppose(better);
                Ok(solver.solve(!bisect, budget)?.ok_or_else(|| solver.relaxed_model()))
            })?;
            match answer {
                Err(better) => {
                    record.offer(&better, budget)?;
                    (best, model) = self.best_in_cell(objective, &better, budget)?;
                }
                Ok(_) if bisect => {
                    ceiling = target;
                    record.limit(&ceiling, budget);
                }
                Ok(refuted) => {
                    let core = self.core(refuted);
                    return Ok(match attained {
                        true => Optimum::Attained { value: target, model, core },
                        false => Optimum::Approached { value: target, core },
                    });
                }
            }
        }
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
