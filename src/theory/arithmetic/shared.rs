//! Terms shared with another theory.

use super::Arithmetic;
use crate::budget::{Budget, Stop};
use crate::combination::{Shared, separate};
use crate::error::Error;
use crate::linear::Expr;
use crate::theory::BoolVar;

impl Arithmetic {
    /// Marks a term as one that another theory also knows.
    pub fn share(&mut self, term: impl Into<Expr>) -> Result<Shared, Error> {
        let expr = term.into();
        self.variables.validate(&expr)?;
        Ok(self.shared.insert(expr))
    }

    /// Ends the sharing of a term. Equalities that were registered on it remain.
    pub fn release_shared(&mut self, term: Shared) -> Result<(), Error> {
        self.shared.remove(term)?;
        self.solution = None;
        Ok(())
    }

    /// Makes `var` the atom `a = b`. Asserting its literals is how equalities and disequalities
    /// from the other theory come in.
    pub fn register_equality(&mut self, var: BoolVar, a: Shared, b: Shared) -> Result<(), Error> {
        self.register(var, self.shared.expr(a)?.eq(self.shared.expr(b)?))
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
