//! Answers with their evidence.

use super::Handle;
use crate::budget::Stop;
use crate::certificate::Certificate;
use crate::linear::Model;
use crate::sharing::Deferred;
use crate::verdict::Verdict;

/// The answer of a check, with its evidence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome<M = Model, C = Core> {
    /// There is a solution, and this is one.
    Sat(M),
    /// There is no solution, and this is why.
    Unsat(C),
    /// A limit ended the check. The solver remains usable, but a search among integers begins anew,
    /// so a retry needs a higher limit.
    Unknown(Stop),
}

impl<M, C> Outcome<M, C> {
    /// The answer without the evidence.
    pub fn verdict(&self) -> Verdict {
        match self {
            Outcome::Sat(_) => Verdict::Sat,
            Outcome::Unsat(_) => Verdict::Unsat,
            Outcome::Unknown(stop) => Verdict::Unknown(*stop),
        }
    }

    /// The model, if there is one.
    pub fn model(self) -> Option<M> {
        if let Outcome::Sat(model) = self { Some(model) } else { None }
    }

    /// The unsat core, if there is one.
    pub fn core(self) -> Option<C> {
        if let Outcome::Unsat(core) = self { Some(core) } else { None }
    }
}

/// Some of the caller's constraints, with the certificate that refutes them.
///
/// The certificate's premises are the constraints of the handles, in the same order. Where the core
/// proves that something follows, the negation of that conclusion is one more premise, at the end,
/// unless the constraints contradict each other without it.
///
/// The core of a long chain of constraints is written out only when it is first read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Core {
    pub(super) handles: Deferred<Vec<Handle>>,
    pub(super) certificate: Deferred<Box<Certificate>>,
}

impl Core {
    /// The constraints that the certificate uses, oldest first.
    pub fn handles(&self) -> &[Handle] {
        &self.handles
    }

    /// The proof.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}
