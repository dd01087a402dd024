//! Terms shared with another theory, for an engine that calls the solver at its final check.

use super::check::Solution;
use super::{Handle, Solver};
use crate::budget::{Budget, Stop};
use crate::combination::{ImpliedEquality, Reach, Shared, separate};
use crate::error::Error;
use crate::linear::Expr;
use crate::simplex::Reason;
use crate::sorting::Gather;

impl Solver {
    /// Marks a term as one that another theory also knows, until a backtrack to an earlier checkpoint.
    ///
    /// ```
    /// let mut solver = farkas::Solver::new();
    /// let [x, y, z] = ["x", "y", "z"].map(|name| solver.real(name));
    /// let terms = (solver.share(x)?, solver.share(y)?);
    /// let reasons = [x.le(y), (y + z).le(x), z.ge(0)].map(|it| solver.assert(it).unwrap());
    /// let [equality] = &solver.all_implied_equalities()?[..] else { panic!() };
    /// assert_eq!((equality.terms(), equality.reasons()), (terms, reasons.to_vec()));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn share(&mut self, term: impl Into<Expr>) -> Result<Shared, Error> {
        let expr = term.into();
        self.variables.validate(&expr)?;
        Ok(self.shared.insert(expr))
    }

    /// New equalities between shared terms that follow from the equations in force, as in
    /// [`Arithmetic`](crate::theory::Arithmetic::implied_equalities). One is reported again after a
    /// backtrack to a checkpoint from before its report, and may be after any other, or a query. There are none if the
    /// constraints have no real solution. A model stays.
    pub fn implied_equalities(&mut self) -> Result<Vec<ImpliedEquality<Handle>>, Stop> {
        self.report_equalities(Reach::Cheap)
    }

    /// Like [`implied_equalities`](Self::implied_equalities), but for all that follow over the reals,
    /// with the bounds on integer terms rounded. It reads all constraints in force.
    pub fn all_implied_equalities(&mut self) -> Result<Vec<ImpliedEquality<Handle>>, Stop> {
        self.report_equalities(Reach::Complete)
    }

    fn report_equalities(&mut self, reach: Reach) -> Result<Vec<ImpliedEquality<Handle>>, Stop> {
        let budget = &mut self.budget();
        if !self.has_real_solution(budget)? {
            return Ok(Vec::new());
        }
        let name = |reason: Reason| Handle(self.declared.key(reason.0 as usize));
        self.shared.implied_equalities(
            &self.relaxation,
            &name,
            reach,
            self.checkpoints.len(),
            budget,
        )
    }

    /// After a check that found a model: moves the [`model`](Self::model) so that shared terms differ
    /// where there is room, and returns the pairs that are still equal, each term with the first of its
    /// value. No other shared terms are equal in it. `None` if there is no model. A stop leaves a model.
    pub fn suggested_equalities(&mut self) -> Result<Option<Vec<(Shared, Shared)>>, Stop> {
        let budget = &mut self.budget();
        if !self.has_movable_model(budget)? {
            return Ok(None);
        }
        separate(&mut self.relaxation, self.shared.exprs(), budget)?;
        Ok(Some(self.shared.coincidences(&mut self.relaxation, |_| None)))
    }

    /// After a check that found a model: moves the [`model`](Self::model) so that the `terms` differ
    /// where there is room. Whether they do differ, only the model tells. A stop leaves a model.
    pub fn separate(&mut self, terms: impl IntoIterator<Item = Expr>) -> Result<(), Error> {
        let (terms, budget) = (Vec::from_iter(terms), &mut self.budget());
        terms.iter().try_for_each(|expr| self.variables.validate(expr))?;
        if self.has_movable_model(budget)? {
            separate(&mut self.relaxation, terms.iter().collect(), budget)?;
        }
        Ok(())
    }

    /// Whether there is a model; it is then the simplex's point.
    fn has_movable_model(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        if let Some(Solution::Apart(model)) = self.solution.clone() {
            let point = model.iter().map(|(var, value)| (var, value.clone())).gather();
            let has_moved = self.has_real_solution(budget)? && self.relaxation.try_point(&point);
            assert!(has_moved, "a solution of the constraints satisfies their bounds");
            self.solution = Some(Solution::InRelaxation);
        }
        Ok(self.solution.is_some())
    }

    /// Checks the real relaxation, unless the model is there. The model stays.
    fn has_real_solution(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        if let Some(Solution::InRelaxation) = self.solution {
            return Ok(true);
        }
        let solution = self.solution.take();
        let conflict = self.relax(budget, |_, _| Ok(()));
        self.solution = solution;
        Ok(conflict?.is_none())
    }
}
