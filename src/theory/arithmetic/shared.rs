//! Terms shared with another theory, after de Moura and Bjørner, *Model-based Theory Combination*.

use std::collections::{BTreeMap, BTreeSet};

use super::Arithmetic;
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::{Expr, Normal, Relation, Var};
use crate::number::{DeltaRational, Rational};
use crate::simplex::{Column, ColumnSet};
use crate::stamp::{Stamp, Stamps};
use crate::theory::BoolVar;

/// Small steps tried each way to move a term off a coincidence: more find room in crowded ranges.
const NUDGES: i64 = 4;

/// A term that [`Arithmetic`] shares with another theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shared(u64, Stamp);

#[derive(Clone, Default)]
pub(super) struct SharedTerms {
    /// Each with the column that it keeps alive.
    terms: BTreeMap<Shared, (Expr, Column)>,
    issued: u64,
    stamps: Stamps,
}

impl SharedTerms {
    pub fn mention(&self, var: Var) -> bool {
        self.terms.values().any(|(expr, _)| !expr.coefficient(var).is_zero())
    }

    fn expr(&self, term: Shared) -> Result<&Expr, Error> {
        self.terms.get(&term).map(|(expr, _)| expr).ok_or(Error::ForeignHandle)
    }
}

impl Arithmetic {
    /// Marks a term as one that another theory also knows.
    pub fn share(&mut self, term: impl Into<Expr>) -> Result<Shared, Error> {
        let expr = term.into();
        self.variables.validate(&expr)?;
        let column = self.relaxation.acquire(&Normal::new(&expr, Relation::Eq).form).keep();
        self.shared.issued += 1;
        let term = Shared(self.shared.issued, self.shared.stamps.issue());
        self.shared.terms.insert(term, (expr, column));
        Ok(term)
    }

    /// Ends the sharing of a term. Equalities that were registered on it remain.
    pub fn release_shared(&mut self, term: Shared) -> Result<(), Error> {
        let (_, column) = self.shared.terms.remove(&term).ok_or(Error::ForeignHandle)?;
        self.solution = None;
        self.relaxation.release(column);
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
        let Some(chosen) = &self.solution else { return Ok(None) };
        // Values that stand in for the simplex's cannot be moved through its tableau.
        if chosen.is_empty() {
            self.spread(budget)?;
        }
        let mut firsts = BTreeMap::new();
        let pair = |(&term, (expr, _)): (&Shared, &(Expr, Column))| {
            (*firsts.entry(self.evaluate(expr)).or_insert(term), term)
        };
        let pairs = self.shared.terms.iter().map(pair).filter(|(first, term)| first != term);
        Ok(Some(pairs.collect()))
    }

    /// Lowers `delta` until shared terms that differ infinitesimally still differ.
    pub(super) fn keep_shared_terms_apart(&self, delta: &mut Rational) {
        let values: BTreeSet<_> =
            self.shared.terms.values().map(|(expr, _)| self.evaluate(expr)).collect();
        values.iter().zip(values.iter().skip(1)).for_each(|(a, b)| (b - a).keep_sign(delta));
    }

    fn evaluate(&self, expr: &Expr) -> DeltaRational {
        let mut sum = DeltaRational::from(expr.constant().clone());
        expr.terms().iter().for_each(|(var, factor)| sum.add_product(&self.value(*var), factor));
        sum
    }

    fn spread(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let mut terms: Vec<Expr> =
            self.shared.terms.values().map(|(expr, _)| expr.clone()).collect();
        // Constants cannot move, so they claim their values first.
        terms.sort_by_key(|expr| expr.as_constant().is_none());
        self.relaxation.simplex.pivot_out_fixed(budget)?;
        let mut taken = BTreeSet::new();
        for expr in &terms {
            if taken.contains(&self.evaluate(expr)) {
                self.move_off(expr, &taken, budget)?;
            }
            taken.insert(self.evaluate(expr));
        }
        Ok(())
    }

    /// Looks for one nonbasic column whose move takes `expr` to a value that is not taken.
    fn move_off(
        &mut self,
        expr: &Expr,
        taken: &BTreeSet<DeltaRational>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut levers = ColumnSet::default();
        for column in expr.vars().filter_map(|var| self.relaxation.column_of(var)) {
            match self.relaxation.simplex.row(column) {
                Some(row) => row.entries.iter().for_each(|entry| levers.insert(entry.column)),
                None => levers.insert(column),
            }
        }
        levers.retain(|lever| !self.relaxation.simplex.is_fixed(lever));
        let span = taken
            .first()
            .zip(taken.last())
            .map_or(Rational::ZERO, |(low, high)| (high - low).ceil());
        for &lever in levers.as_slice() {
            let mut sizes: Vec<Rational> =
                (1..=NUDGES).map(Rational::from).chain([&span + Rational::ONE]).collect();
            if !self.relaxation.is_integer(lever) {
                let room = self.relaxation.simplex.width(lever).unwrap_or(Rational::ONE);
                sizes.push(room / Rational::from(taken.len() + 1));
            }
            for step in
                sizes.into_iter().flat_map(|size| [size.clone(), -size]).map(DeltaRational::from)
            {
                if self.relaxation.try_integral_shift(lever, &step, budget)? {
                    if self.relaxation.is_solved() && !taken.contains(&self.evaluate(expr)) {
                        return Ok(());
                    }
                    self.relaxation.simplex.try_shift(lever, &-&step);
                }
            }
        }
        Ok(())
    }
}
