//! Proofs that constraints have no solution, and the checker that reads them.
//!
//! A [`Certificate`] is a tree. An inner node is a [`Split`] into two cases that leave no point
//! out; a leaf is a Farkas sum: multiples of the premises, and of the cases above it, that add up
//! to a false statement about numbers. A conflict over the reals is a single leaf.
//! [The manual](crate::manual::certificates) has the rules and the stored format.

mod check;
mod display;
mod interpolate;
mod small_model;
#[cfg(test)]
mod tests;
mod tree;

pub use check::Flaw;
pub use interpolate::{Interpolant, Part};
pub use small_model::small_model_bound;
pub(crate) use tree::{Span, Tree};

use crate::linear::{Constraint, Expr, Names, Roster, Var};
use crate::number::Rational;

/// A proof that its premises have no common solution. [`check`](Self::check) verifies it.
#[derive(Clone, PartialEq, Eq)]
pub struct Certificate {
    pub(crate) premises: Vec<Constraint>,
    pub(crate) splits: Vec<Split>,
    pub(crate) steps: Vec<Step>,
    pub(crate) radius: Option<Rational>,
    pub(crate) names: Names,
}

/// Two cases, one of which holds at every solution of the premises.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Split {
    /// `e ≤ 0` or `e ≥ 1`, for an expression with integer numbers and integer variables.
    Integer(Expr),
    /// `e ≤ 0` or `e > 0`.
    Real(Expr),
    /// `e < 0` or `e > 0`, where the premise with this index is `e ≠ 0`.
    Disequality(usize),
}

/// One of the two cases of a [`Split`], or one of two opposite walls of the small-model box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// The case that bounds the expression from above: `e ≤ 0` or `e < 0`.
    Below,
    /// The case that bounds the expression from below: `e ≥ 1` or `e > 0`.
    Above,
}

/// A constraint that a leaf may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fact {
    /// The premise with this index.
    Premise(usize),
    /// A case of the split with this index, which must be taken on the way from the root.
    Case(usize, Case),
    /// `x ≤ radius` (below) or `x ≥ −radius` (above); see [`Certificate::radius`].
    Box(Var, Case),
}

/// A node of the tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// A leaf: facts with their Farkas coefficients. Each fact is first turned to read `e ≤ 0`,
    /// `e < 0` or `e = 0`; only an equality may have a negative coefficient.
    Sum(Vec<(Fact, Rational)>),
    /// An inner node.
    Branch {
        /// The index of the split.
        split: usize,
        /// The index of the step that refutes [`Case::Below`].
        below: usize,
        /// The index of the step that refutes [`Case::Above`].
        above: usize,
    },
}

impl Certificate {
    /// A certificate from its parts, the last step being the root. Nothing is verified until
    /// [`check`](Self::check).
    pub fn new(premises: Vec<Constraint>, splits: Vec<Split>, steps: Vec<Step>) -> Certificate {
        Certificate { premises, splits, steps, radius: None, names: Names::new() }
    }

    /// The constraints that are refuted, as the caller wrote them.
    pub fn premises(&self) -> &[Constraint] {
        &self.premises
    }

    /// The splits that the steps refer to.
    pub fn splits(&self) -> &[Split] {
        &self.splits
    }

    /// The nodes of the tree; the last one is the root.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// If the proof leans on the small-model theorem: the half-width of the box it searched.
    /// The checker requires at least [`small_model_bound`] of the premises.
    pub fn radius(&self) -> Option<&Rational> {
        self.radius.as_ref()
    }

    /// Takes a copy of the names with which the certificate prints.
    pub(crate) fn named(mut self, variables: &Roster) -> Certificate {
        self.names =
            variables.names(self.premises.iter().flat_map(|premise| premise.expr().vars()));
        self
    }
}
