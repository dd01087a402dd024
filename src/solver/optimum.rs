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
use crate::number::{DeltaRational, Rational};
use crate::simplex::Side;

/// The extreme value of an expression under the constraints in force.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Optimum<M = Model, C = Core> {
    /// A solution has this value, and none a better one.
    #[non_exhaustive]
    Attained {
        /// The optimum.
        value: Rational,
        /// A solution with that value.
        model: M,
        /// The refutation of a better value.
        core: C,
    },
    /// Solutions come arbitrarily close to this value, but none reaches it.
    #[non_exhaustive]
    Approached {
        /// The supremum or infimum.
        value: Rational,
        /// The refutation of this value and better ones.
        core: C,
    },
    /// There are solutions better than any number.
    #[non_exhaustive]
    Unbounded {},
    /// There is no solution.
    Unsat(C),
}

impl<M, C> Optimum<M, C> {
    /// The minimum of an expression, from the maximum of its negation.
    pub(crate) fn negated(mut self) -> Optimum<M, C> {
        if let Optimum::Attained { value, .. } | Optimum::Approached { value, .. } = &mut self {
            *value = -&*value;
        }
        self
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
        let objective = objective.into();
        self.variables.validate(&objective)?;
        Ok(self.supremum(&objective, &mut self.limits.start())?)
    }

    /// The least value of `objective`, over reals, integers or both.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> Result<Optimum, Error> {
        Ok(self.maximize(-objective.into())?.negated())
    }

    pub(crate) fn supremum(
        &mut self,
        objective: &Expr,
        budget: &mut Budget,
    ) -> Result<Optimum, Stop> {
        if let Some(refuted) = self.solve(true, budget)? {
            return Ok(Optimum::Unsat(self.core(refuted)));
        }
        let mut model = self.model();
        // With rational data, a ray of the relaxation can be followed from any solution.
        let Some(relaxed) = self.climb(objective, budget)? else {
            return Ok(Optimum::Unbounded {});
        };
        let (mut ceiling, mut bisect) = (relaxed.real, false);
        loop {
            let best;
            (best, model) = self.best_in_cell(objective, &model, budget)?;
            let attained = best.delta.is_zero();
            model = loop {
                bisect = !bisect && best.real < ceiling;
                let target = if bisect {
                    (&best.real + &ceiling) * Rational::HALF
                } else {
                    best.real.clone()
                };
                let better =
                    if attained && !bisect { objective.gt(&target) } else { objective.ge(&target) };
                let answer = self.scoped(|solver| {
                    solver.suppose(better);
                    Ok(solver.solve(!bisect, budget)?.ok_or_else(|| solver.model()))
                })?;
                match answer {
                    Err(better) => break better,
                    Ok(_) if bisect => ceiling = target,
                    Ok(refuted) if attained => {
                        return Ok(Optimum::Attained {
                            value: target,
                            model,
                            core: self.core(refuted),
                        });
                    }
                    Ok(refuted) => {
                        return Ok(Optimum::Approached { value: target, core: self.core(refuted) });
                    }
                }
            };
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
            Ok((best, solver.model()))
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
