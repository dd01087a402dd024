//! Local search beside a host, after Cai, Li and Zhang, *Local Search for SMT on Linear Integer
//! Arithmetic*.

mod grid;
mod search;
#[cfg(test)]
mod tests;

use std::fmt;

use crate::budget::{Budget, Stop};
use crate::linear::Var;
use crate::number::Rational;
use crate::theory::{Arithmetic, Lit};
use grid::{Axis, Grid};
use search::Walk;

/// A walk among integer points, in search of one that satisfies a host's clauses.
///
/// On a satisfiable problem with much arithmetic and little logic, it often meets a solution long
/// before the host does. Let the two take turns, and *steer* the host: restart it with the walk's
/// [`phases`](Self::phases), and have the theory [`prefer`](Arithmetic::prefer) the walk's
/// [`point`](Self::point). If that is a solution, a host that follows
/// [`phase`](crate::theory::Theory::phase) arrives at it without a conflict; if it nearly is, the
/// host may mend the rest. The walk decides nothing itself: it can cost time, but never an answer.
///
/// ```
/// use farkas::Budget;
/// use farkas::host::LocalSearch;
/// use farkas::theory::{Arithmetic, BoolVar, Theory};
///
/// let (mut theory, budget) = (Arithmetic::new(), &mut Budget::unlimited());
/// let (x, y) = (theory.int("x"), theory.int("y"));
/// let [before, after, late] = [0, 1, 2].map(|index| BoolVar::new(index).lit(true));
/// theory.register(before.var(), (x + 5).le(y))?;
/// theory.register(after.var(), (y + 5).le(x))?;
/// theory.register(late.var(), y.ge(9))?;
///
/// let clauses = [vec![before, after], vec![late]];
/// let mut walk = LocalSearch::new(&theory, &clauses, 0, budget)?.unwrap();
/// assert!(walk.run(10_000, budget)?);
/// theory.prefer(walk.point())?;
/// assert_eq!(theory.phase(late.var()), Some(true));
/// assert_ne!(theory.phase(before.var()), theory.phase(after.var()));
/// # Ok::<(), farkas::Error>(())
/// ```
pub struct LocalSearch(Walk);

impl LocalSearch {
    /// A walk on `clauses` over the atoms of `theory` and any other Boolean variables. Pass facts and
    /// assumptions as clauses of one literal, and leave out what was learned.
    ///
    /// `None` if the walk does not cover the problem: an atom is an equation (write two
    /// inequalities), coefficients exceed 2³⁰, there are more than 2¹⁹ terms, or the unit clauses
    /// plainly leave no integer point.
    pub fn new(
        theory: &Arithmetic,
        clauses: impl IntoIterator<Item = impl AsRef<[Lit]>>,
        seed: u64,
        budget: &mut Budget,
    ) -> Result<Option<LocalSearch>, Stop> {
        let (mut grid, meaning) = (Grid::default(), |lit| theory.constraint(lit));
        for clause in clauses {
            let size = grid.size();
            if grid.add_clause(clause.as_ref(), meaning).is_none() {
                return Ok(None);
            }
            budget.spend(16 * (grid.size() - size))?;
        }
        Ok(grid.narrow().map(|()| LocalSearch(Walk::new(grid, seed))))
    }

    /// Walks on for about so many `steps`, and returns whether every clause is true.
    pub fn run(&mut self, steps: u64, budget: &mut Budget) -> Result<bool, Stop> {
        Ok(budget.attempt(steps, |budget| self.0.run(budget))?.is_some())
    }

    /// The present values of the numeric variables in the clauses.
    pub fn point(&self) -> impl Iterator<Item = (Var, Rational)> {
        self.0.point().filter_map(|(axis, value)| match axis {
            Axis::Number(var) => Some((var, value.into())),
            Axis::Truth(_) => None,
        })
    }

    /// The present values of the Boolean variables in the clauses that are no atoms.
    pub fn phases(&self) -> impl Iterator<Item = Lit> {
        self.0.point().filter_map(|(axis, value)| match axis {
            Axis::Truth(var) => Some(var.lit(value == 1)),
            Axis::Number(_) => None,
        })
    }
}

impl fmt::Debug for LocalSearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalSearch").finish_non_exhaustive()
    }
}
