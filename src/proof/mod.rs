//! Proofs that Boolean terms have no common model, and their checker.
//!
//! A proof is a list of clauses on the terms themselves, with no auxiliary variables, that ends in
//! the empty one. The checker reads the store of terms, whose sorts it verifies, and calls the checker
//! of certificates. It uses no other code of any solver.

mod check;
mod linear;
mod meaning;
mod sorts;

pub(crate) use check::check;
pub(crate) use linear::variable;

use crate::certificate::{self, Split};
use crate::term::Term;

/// A Boolean term with a truth value. The term of one in a clause is no negation.
pub(crate) type Literal = (Term, bool);

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct ProofStep {
    pub clause: Vec<Literal>,
    pub rule: Justification,
}

/// Why a clause holds.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Justification {
    /// It has this term, which is one of the premises.
    Assume(Term),
    /// By the meaning of the outermost operator of this term.
    Definition(Term),
    /// Two divisions, by zero in particular, agree if their operands do.
    Congruence(Term, Term),
    /// The negations of its literals are the premises of a certificate, of which this is the rest.
    /// Its variables are those of [`variable`].
    Lemma(Vec<Split>, Vec<certificate::Step>),
    /// If it is false, each of these earlier steps in turn is left with one literal, until one has none.
    Resolution(Vec<usize>),
}
