//! Minima and maxima within an accepted assignment: the inner step of optimisation modulo theories.
//!
//! The primal simplex first climbs on the theory's own tableau, which is warm. That settles the
//! question if it ends at a solution and no split stands in its way. Otherwise the host's literals
//! go to a [`Solver`] of their own.

use super::{Arithmetic, lit_of};
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::{Expr, Model, Normal, Relation};
use crate::number::DeltaRational;
use crate::simplex::{Column, Reason, Side};
use crate::solver::{Extremum, Solver};
use crate::sorting::Gather;
use crate::theory::Lit;

/// The reason of the bound that asks for more than the optimum. No literal has this code.
const BETTER: Reason = Reason(u32::MAX);

/// Where a climb on the theory's tableau ends.
enum Peak {
    /// At this value of the column, beyond which the host's literals allow nothing.
    At(DeltaRational, Vec<Lit>),
    Endless,
    /// At values that are no solution, or against a split.
    Inconclusive,
}

impl Arithmetic {
    /// After a final check that accepted: the greatest value of `objective` under the asserted bounds
    /// and literals of registered atoms, over reals, integers or both. Splits do not confine it.
    ///
    /// The `core` is those of the literals that rule out a better value, so a host that wants one can
    /// learn the clause of their negations. The answer is never [`Extremum::Unsat`]. Afterwards
    /// [`model`](Self::model) is optimal if the value is attained; in any other case, a stop
    /// included, it is still a model.
    ///
    /// Fails with [`Error::Unsupported`] if there is no model.
    ///
    /// ```
    /// use farkas::host::Cdcl;
    /// use farkas::theory::Arithmetic;
    /// use farkas::{Budget, Extremum};
    ///
    /// let (mut host, mut theory) = (Cdcl::new(), Arithmetic::new());
    /// let (n, small, budget) = (theory.int("n"), host.new_var(), &mut Budget::unlimited());
    /// theory.register(small, (2 * n).le(7))?;
    /// host.solve(&mut theory, &[small.lit(true)], budget);
    /// let Extremum::Attained { value, core, .. } = theory.maximize(n, budget)? else { panic!() };
    /// assert_eq!((value, core), (3.into(), vec![small.lit(true)]));
    /// assert!(matches!(theory.minimize(n, budget)?, Extremum::Unbounded { .. }));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn maximize(
        &mut self,
        objective: impl Into<Expr>,
        budget: &mut Budget,
    ) -> Result<Extremum<Model, Vec<Lit>>, Error> {
        let objective = objective.into();
        self.variables.validate(&objective)?;
        let start = self.model().ok_or(Error::Unsupported(
            "only an assignment that a final check has just accepted can be optimised",
        ))?;
        self.has_conflict_sum = false;
        budget.serve(&self.ledger);
        let in_place = self.maximize_in_place(&objective, budget);
        if let Ok(Some(optimum)) = in_place {
            return Ok(optimum);
        }
        let optimum = in_place.and_then(|_| self.maximize_apart(&objective, budget));
        let model =
            if let Ok(Extremum::Attained { model, .. }) = &optimum { model } else { &start };
        self.adopt(model.iter().map(|(var, value)| (var, value.clone())).gather());
        Ok(optimum?)
    }

    /// Like [`maximize`](Self::maximize), for the least value.
    pub fn minimize(
        &mut self,
        objective: impl Into<Expr>,
        budget: &mut Budget,
    ) -> Result<Extremum<Model, Vec<Lit>>, Error> {
        let mut optimum = self.maximize(-objective.into(), budget)?;
        if let Extremum::Attained { value, .. } | Extremum::Approached { value, .. } = &mut optimum
        {
            *value = -&*value;
        }
        Ok(optimum)
    }

    /// Unless this has an answer, it leaves the simplex at values that may be no solution.
    fn maximize_in_place(
        &mut self,
        objective: &Expr,
        budget: &mut Budget,
    ) -> Result<Option<Extremum<Model, Vec<Lit>>>, Stop> {
        if !self.has_movable_model() {
            return Ok(None);
        }
        let normal = Normal::new(objective, Relation::Eq);
        let lease = self.relaxation.acquire(&normal.form);
        let side = Side::Upper.flipped_if(normal.scale.is_negative());
        let peak = self.climb(lease.column(), side, budget);
        self.relaxation.give_back(lease);
        let value = |peak: &DeltaRational| (&peak.real - &normal.threshold) * &normal.scale;
        Ok(match peak? {
            Peak::At(peak, core) if peak.delta.is_zero() => {
                self.model().map(|model| Extremum::Attained { value: value(&peak), model, core })
            }
            Peak::At(peak, core) => Some(Extremum::Approached { value: value(&peak), core }),
            Peak::Endless => Some(Extremum::Unbounded {}),
            Peak::Inconclusive => None,
        })
    }

    fn climb(&mut self, column: Column, side: Side, budget: &mut Budget) -> Result<Peak, Stop> {
        let peak = self.relaxation.simplex.optimize(column, side, budget)?;
        if !self.relaxation.is_solved() {
            return Ok(Peak::Inconclusive);
        }
        // With rational data, a ray of the relaxation can be followed from any solution.
        let Some(peak) = peak else { return Ok(Peak::Endless) };
        let margin = if peak.delta.is_zero() { side.sign() } else { 0.into() };
        let better = DeltaRational { real: peak.real.clone(), delta: margin };
        let simplex = &mut self.relaxation.simplex;
        let length = simplex.trail().len();
        let is_feasible = match simplex.assert(column, side.opposite(), &better, BETTER) {
            true => simplex.check(budget),
            false => Ok(false),
        };
        let core: Option<Vec<Lit>> = (is_feasible == Ok(false)).then(|| {
            let summands = simplex.conflict().summands();
            summands.iter().map(|it| it.reason).filter(|&it| it != BETTER).map(lit_of).collect()
        });
        simplex.backtrack(length);
        simplex.roll_back();
        is_feasible?;
        let core = core.filter(|lits| !lits.iter().any(|&lit| self.atoms.is_split(lit)));
        Ok(core.map_or(Peak::Inconclusive, |core| Peak::At(peak, core)))
    }

    fn maximize_apart(
        &self,
        objective: &Expr,
        budget: &mut Budget,
    ) -> Result<Extremum<Model, Vec<Lit>>, Stop> {
        let (mut solver, mut lits) = (Solver::new(), Vec::new());
        solver.variables = self.variables.clone();
        for &lit in self.asserted.iter().filter(|&&lit| !self.atoms.is_split(lit)) {
            let constraint = self.constraint(lit).expect("it is asserted");
            budget.spend(16 + constraint.expr().cost())?;
            solver.assert(constraint).expect("the variables are the same");
            lits.push(lit);
        }
        let blamed = |(core, _): (Vec<usize>, _)| {
            core.iter().filter_map(|&it| lits.get(it).copied()).collect()
        };
        Ok(match solver.extremum(objective.clone(), Side::Upper, false, budget)? {
            Extremum::Attained { value, model, core } => {
                Extremum::Attained { value, model, core: blamed(core) }
            }
            Extremum::Approached { value, core } => {
                Extremum::Approached { value, core: blamed(core) }
            }
            Extremum::Unbounded {} => Extremum::Unbounded {},
            Extremum::Unsat(core) => Extremum::Unsat(blamed(core)),
        })
    }
}
