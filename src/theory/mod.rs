//! The door for SAT and SMT engines: the [`Theory`] and [`Host`] traits, and [`Arithmetic`].
//! [Plug it into your solver](crate::manual::hosts) has the steps and the contract.

mod arithmetic;
mod contract;
mod forward;
mod lit;

pub use crate::combination::Shared;
pub use arithmetic::{Arithmetic, Form, ImpliedBound};
pub use contract::{Contract, Rule};
pub use lit::{BoolVar, Lit};

use crate::budget::{Budget, Stop};

/// How hard a [`Theory::check`] must try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// The search goes on: the theory reports what is cheap to find.
    Partial,
    /// The host would answer "sat": the theory must accept the assignment or act against it.
    Final,
}

/// What a [`Theory::check`] told its host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    /// Neither a conflict nor a lemma. After a final check: the asserted literals have a model.
    Consistent,
    /// The theory called [`Host::conflict`].
    Conflict,
    /// The theory called [`Host::lemma`], and not [`Host::conflict`]. The search must go on.
    Lemmas,
}

/// A decision procedure, as its host drives it.
///
/// The theory keeps a stack of levels, starting at level 0, and each literal belongs to the level
/// at which it was first asserted. The [module documentation](self) states the whole contract, and
/// [`Contract`] checks it at run time.
pub trait Theory {
    /// The literal is true. Literals that mean nothing to the theory, and repeats, are ignored.
    fn assert(&mut self, lit: Lit);

    /// Like [`assert`](Self::assert), for a literal that the host has only guessed. A theory may
    /// ignore it if the host has said that no clause needs it, as with [`Arithmetic::set_muted`].
    fn assert_decision(&mut self, lit: Lit) {
        self.assert(lit);
    }

    /// Opens a level.
    fn push(&mut self);

    /// Closes the levels above `level`, and forgets their literals.
    fn backtrack(&mut self, level: usize);

    /// Examines the asserted literals and tells `host` what follows. After a [`Stop`] nothing is
    /// known, but the theory remains usable.
    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop>;

    /// Appends the literals from which the theory last implied `lit`. All of them were asserted
    /// before it did. This may be asked at any later time, also after backtracking.
    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>);

    /// The value for a variable that would cost the theory least, if it has a preference.
    fn phase(&self, _var: BoolVar) -> Option<bool> {
        None
    }
}

/// A SAT solver, as a theory sees it during a check.
pub trait Host {
    /// A Boolean variable that is not in use.
    fn new_var(&mut self) -> BoolVar;

    /// These asserted literals cannot all be true. If there are none, the problem is unsatisfiable.
    fn conflict(&mut self, lits: &[Lit]);

    /// The same for a conflict that may be far longer than it was hard to find, as at the end of a long
    /// unrolling. The literals come in the reverse of the order in which the theory was given them, and
    /// cost only as they are taken. So a host can stop at one that it gave the theory at level 0.
    fn long_conflict(&mut self, lits: &mut dyn Iterator<Item = Lit>) {
        self.conflict(&Vec::from_iter(lits));
    }

    /// The asserted literals imply `lit`. The host may ignore this. If it has the literal false, it
    /// has a conflict, which [`Theory::explain`] completes.
    fn imply(&mut self, lit: Lit);

    /// One of these literals is true in every model of the theory. The host should make one true
    /// and assert it, trying the first one first. That holds also for the split `[l, !l]`, which a
    /// SAT solver would drop as a tautology: it asks for a decision on `l`.
    fn lemma(&mut self, clause: &[Lit]);
}
