//! Minima and maxima, as the caller sees them.

use super::{Core, Extremum, Solver};
use crate::error::Error;
use crate::linear::{Expr, Model};
use crate::number::Rational;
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
        Ok(match self.extremum(objective, side, true, &mut self.budget())? {
            Extremum::Attained { value, model, core } => {
                Optimum::Attained { value, model, core: self.core(core) }
            }
            Extremum::Approached { value, core } => {
                Optimum::Approached { value, core: self.core(core) }
            }
            Extremum::Unbounded {} => Optimum::Unbounded {},
            Extremum::Unsat(core) => Optimum::Unsat(self.core(core)),
        })
    }
}
