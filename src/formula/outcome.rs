//! The evidence of a [`FormulaSolver`](super::FormulaSolver).

use std::sync::Arc;

use super::{FormulaModel, Proof};
use crate::sharing::Deferred;
use crate::solver::{Handle, Outcome};

/// The answer of a check on formulas, with its evidence.
pub type FormulaOutcome = Outcome<FormulaModel, FormulaCore>;

/// Whether a formula follows from those in force.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormulaEntailment {
    /// It does: the core contradicts its negation.
    Holds(FormulaCore),
    /// It does not: this model satisfies the formulas in force, and violates it.
    Fails(FormulaModel),
}

/// Some of the caller's formulas that contradict each other. A long list may be written out only when
/// it is first read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormulaCore {
    pub(super) handles: Deferred<Vec<Handle>>,
    pub(super) proof: Option<Arc<Proof>>,
}

impl FormulaCore {
    /// The formulas, oldest first.
    pub fn handles(&self) -> &[Handle] {
        &self.handles
    }

    /// If the solver [produces proofs](super::FormulaSolver::produce_proofs): the refutation of these
    /// formulas, with the solver's [`definitions`](super::FormulaSolver::definitions). Where the core
    /// proves that something follows, the negation of that is one more premise.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_deref()
    }
}
