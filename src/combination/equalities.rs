//! The equalities between shared terms that the bounds imply, each reported once.
//!
//! A column whose bounds meet is an equation, which goes to the [`Echelon`]. Nothing is done until a
//! caller asks. Then the work that rests on bounds which have gone is taken back, and the new bounds are
//! read. So a search that shares nothing pays nothing.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound::{Excluded, Unbounded};

use super::Shared;
use super::derivation::Derivation;
use super::echelon::Echelon;
use super::implicit::add_implicit_equalities;
use crate::budget::{Budget, Stop};
use crate::linear::Expr;
use crate::relaxation::Relaxation;
use crate::simplex::{Bound, Reason, Simplex};

/// Two shared terms that are equal in every solution. `R` names what is asserted: a literal for
/// [`Arithmetic`](crate::theory::Arithmetic), and a handle for [`Solver`](crate::Solver).
///
/// It owns its explanation and is cheap to clone, so an engine can keep it in its congruence closure, and
/// look into it only when a conflict needs it.
#[derive(Clone)]
pub struct ImpliedEquality<R> {
    pub(super) terms: (Shared, Shared),
    pub(super) derivation: Derivation<R>,
}

impl<R: Copy + Ord> ImpliedEquality<R> {
    /// The terms, the older one first.
    pub fn terms(&self) -> (Shared, Shared) {
        self.terms
    }

    /// What implies the equality, in increasing order; nothing, if the terms are the same expression.
    /// All of it was asserted when the equality was reported. It is worked out by this call.
    pub fn reasons(&self) -> Vec<R> {
        self.derivation.reasons()
    }
}

impl<R> fmt::Debug for ImpliedEquality<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ImpliedEquality").field("terms", &self.terms).finish_non_exhaustive()
    }
}

/// Which equalities a caller asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those that follow from short equations.
    Cheap,
    /// All that hold over the reals. The simplex must be at a solution.
    Complete,
}

/// What the echelon has been given.
#[derive(Clone, Copy, Default)]
struct Input {
    /// It rests on so much of the trail.
    bounds: usize,
    /// It has the terms up to this one.
    newest_term: Option<Shared>,
}

#[derive(Clone)]
pub(super) struct Equalities<R> {
    echelon: Echelon<R>,
    input: Input,
    /// Before each step: the input, and the mark of the echelon.
    history: Vec<(Input, usize)>,
    /// So much of the trail has been read.
    read: usize,
    /// The [age](Simplex::age) of the simplex when it was.
    age: u64,
    /// For each of the oldest equalities: the level at which it was reported.
    reported: Vec<usize>,
}

impl<R> Default for Equalities<R> {
    fn default() -> Self {
        let (echelon, input, history, read, age, reported) = Default::default();
        Equalities { echelon, input, history, read, age, reported }
    }
}

impl<R: Copy + Ord> Equalities<R> {
    /// Catches up with the `terms` and the bounds. After a stop it goes on where it was.
    pub fn update(
        &mut self,
        terms: &BTreeMap<Shared, Expr>,
        relaxation: &Relaxation,
        name: &dyn Fn(Reason) -> R,
        reach: Reach,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let simplex = &relaxation.simplex;
        let kept = simplex.bounds_older_than(self.age);
        self.rewind(|input| input.bounds <= kept);
        (self.read, self.age) = (self.read.min(kept), simplex.age());
        let start = self.input.newest_term.map_or(Unbounded, Excluded);
        for (&term, expr) in terms.range((start, Unbounded)) {
            let input = Input { newest_term: Some(term), ..self.input };
            self.step(input, |echelon| echelon.add_term(term, expr, budget))?;
        }
        if terms.len() < 2 {
            return Ok(());
        }
        while let Some(bound) = simplex.trail().get(self.read) {
            budget.spend(1)?;
            if let Some(other) = met_by(simplex, bound, self.read) {
                let expr = relaxation.form(bound.column) - &bound.value.real;
                let reasons = [bound.reason, other.reason].map(name).into();
                let input = Input { bounds: self.read + 1, ..self.input };
                self.step(input, |echelon| echelon.add_equation(&expr, reasons, budget))?;
            }
            self.read += 1;
        }
        if reach == Reach::Complete {
            self.step(Input { bounds: self.read, ..self.input }, |echelon| {
                echelon.complete(budget)?;
                add_implicit_equalities(relaxation, echelon, name, budget)
            })?;
        }
        // A caller whose slices are shorter than the report must still get it.
        _ = budget.spend(self.echelon.found.len() - self.reported.len());
        Ok(())
    }

    /// Those that have not been reported, for a caller that is at `level`.
    pub fn report(&mut self, level: usize) -> Vec<ImpliedEquality<R>> {
        let new = self.echelon.found[self.reported.len()..].to_vec();
        self.reported.resize(self.echelon.found.len(), level);
        new
    }

    /// Gives the echelon more `input`: all of it, or after a stop none.
    fn step(
        &mut self,
        input: Input,
        work: impl FnOnce(&mut Echelon<R>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mark = self.echelon.mark();
        work(&mut self.echelon).inspect_err(|_| self.echelon.undo_to(mark))?;
        if self.echelon.mark() > mark {
            self.history.push((std::mem::replace(&mut self.input, input), mark));
        }
        Ok(())
    }

    fn rewind(&mut self, is_kept: impl Fn(&Input) -> bool) {
        while !is_kept(&self.input)
            && let Some((input, mark)) = self.history.pop()
        {
            self.input = input;
            self.echelon.undo_to(mark);
        }
        self.reported.truncate(self.echelon.found.len());
    }

    /// Takes back all that has been done since a term came.
    pub fn forget_term(&mut self, term: Shared) {
        if self.input.newest_term >= Some(term) {
            self.rewind(|input| input.newest_term < Some(term));
            self.read = self.input.bounds;
        }
    }

    /// What was reported above `level` is reported again if it still holds.
    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        while self.reported.pop_if(|it| *it > level).is_some() {}
    }
}

/// The older bound that the one at this `position` of the trail meets, so that its column is fixed.
fn met_by<'a>(simplex: &'a Simplex, bound: &Bound, position: usize) -> Option<&'a Bound> {
    let id = simplex.bound_id(bound.column, bound.side.opposite())?;
    Some(simplex.bound(id)).filter(|other| id.index() < position && other.value == bound.value)
}
