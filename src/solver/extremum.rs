//! Optima whose evidence is not a [`Solver`](super::Solver)'s.

use crate::number::Rational;

/// The cases of an [`Optimum`](super::Optimum), with another kind of model `M` or of core `C`.
// Type parameters on `Optimum` itself would break callers that infer its type from a pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extremum<M, C> {
    /// A solution has this value, and none a better one.
    #[non_exhaustive]
    Attained {
        /// The optimum.
        value: Rational,
        /// A solution with that value.
        model: M,
        /// What rules out a better value.
        core: C,
    },
    /// Solutions come arbitrarily close to this value, but none reaches it.
    #[non_exhaustive]
    Approached {
        /// The supremum or infimum.
        value: Rational,
        /// What rules out this value and better ones.
        core: C,
    },
    /// There are solutions better than any number.
    #[non_exhaustive]
    Unbounded {},
    /// There is no solution.
    Unsat(C),
}
