//! Terms shared with another theory.

use super::{Arithmetic, lit_of};
use crate::budget::{Budget, Stop};
use crate::combination::{ImpliedEquality, Reach, Shared, separate};
use crate::error::Error;
use crate::linear::{Expr, Relation};
use crate::theory::{BoolVar, Lit};

impl Arithmetic {
    /// Marks a term as one that another theory also knows.
    pub fn share(&mut self, term: impl Into<Expr>) -> Result<Shared, Error> {
        let expr = term.into();
        self.variables.validate(&expr)?;
        Ok(self.shared.insert(expr))
    }

    /// Ends the sharing of a term. Equalities that were registered or asserted on it remain, and those
    /// between other terms may be reported again. The next question for them repeats the work that was
    /// done since the term was shared, so release many at once, or the newest.
    pub fn release_shared(&mut self, term: Shared) -> Result<(), Error> {
        self.shared.remove(term)?;
        self.solution = None;
        Ok(())
    }

    /// Makes `var` the atom `a = b`, which the theory may then imply.
    pub fn register_equality(&mut self, var: BoolVar, a: Shared, b: Shared) -> Result<(), Error> {
        self.register(var, self.shared.expr(a)?.eq(self.shared.expr(b)?))
    }

    /// Asserts `a = b` at the current level, without an atom. The `reason` is as that of a
    /// [bound by value](Self::assert_bound), and so are the errors.
    pub fn assert_equality(&mut self, a: Shared, b: Shared, reason: Lit) -> Result<(), Error> {
        self.assert_comparison(self.shared.expr(a)? - self.shared.expr(b)?, Relation::Eq, reason)
    }

    /// The same for `a ≠ b`. The `reason` is in no lemma, so here too it may be a mere token.
    pub fn assert_disequality(&mut self, a: Shared, b: Shared, reason: Lit) -> Result<(), Error> {
        self.assert_comparison(self.shared.expr(a)? - self.shared.expr(b)?, Relation::Ne, reason)
    }

    /// After a check: new equalities between shared terms that follow from the asserted equations. It
    /// costs what has been asserted since the last call and the terms that this changes, so it can follow
    /// each partial check.
    ///
    /// Bounds that meet count as an equation. One with more than eight variables counts once the others
    /// leave it no more; so fixed values and equal offsets are always found. The pairs link each class of
    /// equal terms without a cycle, and may include what the host itself has asserted. A pair belongs to the
    /// current level: it is reported again if that is closed and it still holds. A stop loses none.
    ///
    /// ```
    /// # use farkas::{Budget, host::Cdcl, theory::Arithmetic};
    /// let (mut host, mut theory, budget) = (Cdcl::new(), Arithmetic::new(), &mut Budget::unlimited());
    /// let [x, y, z] = ["x", "y", "z"].map(|name| theory.int(name));
    /// let terms = (theory.share(x)?, theory.share(y + 1)?);
    /// let lits = [x.eq(z + 3), y.eq(z + 2)].map(|equation| {
    ///     let atom = host.new_var();
    ///     theory.register(atom, equation).map(|()| atom.lit(true)).unwrap()
    /// });
    /// host.solve(&mut theory, &lits, budget);
    /// let [equality] = &theory.implied_equalities(budget)?[..] else { panic!() };
    /// assert_eq!((equality.terms(), equality.reasons()), (terms, lits.to_vec()));
    /// theory.certify_equality(equality, budget)?.check()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn implied_equalities(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Vec<ImpliedEquality<Lit>>, Stop> {
        self.report_equalities(Reach::Cheap, budget)
    }

    /// Like [`implied_equalities`](Self::implied_equalities), but for all that follow over the reals from
    /// the [`tightened`](Self::tightened) constraints other than disequalities, if those have a solution.
    /// It reads all that is asserted and runs the simplex, so it is for final checks. A model stays.
    pub fn all_implied_equalities(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Vec<ImpliedEquality<Lit>>, Stop> {
        budget.serve(&self.ledger);
        self.has_conflict_sum = false;
        if !self.apply() || !self.relaxation.simplex.check(budget)? {
            return Ok(Vec::new());
        }
        self.report_equalities(Reach::Complete, budget)
    }

    fn report_equalities(
        &mut self,
        reach: Reach,
        budget: &mut Budget,
    ) -> Result<Vec<ImpliedEquality<Lit>>, Stop> {
        self.shared.implied_equalities(&self.relaxation, &lit_of, reach, self.levels.len(), budget)
    }

    /// After a final check that accepted: moves the model so that shared terms differ where there is
    /// room, and returns the pairs that are still equal, each term with the first of its value.
    /// In the [`model`](Self::model) no other shared terms are equal. `None` if there is no model.
    /// A stop leaves a model.
    pub fn suggested_equalities(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Option<Vec<(Shared, Shared)>>, Stop> {
        if self.has_movable_model() {
            separate(&mut self.relaxation, self.shared.exprs(), budget)?;
        }
        Ok(self.solution.as_ref().map(|chosen| {
            let chosen = |var| Some(chosen.get(&var)?.clone().into());
            self.shared.coincidences(&mut self.relaxation, chosen)
        }))
    }

    /// After a final check that accepted: moves the model so that the `terms` differ where there is
    /// room, which spares a host the splits of a wide `distinct`. Whether they do differ, only the
    /// model tells. A stop leaves a model.
    pub fn separate(
        &mut self,
        terms: impl IntoIterator<Item = Expr>,
        budget: &mut Budget,
    ) -> Result<(), Error> {
        let terms: Vec<Expr> = terms.into_iter().collect();
        terms.iter().try_for_each(|expr| self.variables.validate(expr))?;
        if self.has_movable_model() {
            separate(&mut self.relaxation, terms.iter().collect(), budget)?;
        }
        Ok(())
    }
}
