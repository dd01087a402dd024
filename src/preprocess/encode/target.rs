//! What the clause form is written to.

use crate::linear::{Constraint, Sort, Var};
use crate::number::Rational;
use crate::theory::{BoolVar, Lit};

/// A SAT solver together with its arithmetic.
pub(crate) trait Target {
    fn new_var(&mut self) -> BoolVar;

    /// A new variable of the theory.
    fn new_number(&mut self, sort: Sort) -> Var;

    fn add_clause(&mut self, clause: &[Lit]);

    /// Makes `var` an atom, of which neither side is required yet.
    fn register(&mut self, var: BoolVar, constraint: Constraint);

    /// Notes that the formula may depend on this side of an atom.
    fn require(&mut self, lit: Lit);

    /// Notes that `lit` is true exactly when the literal of an `atom` is.
    fn equate(&mut self, lit: Lit, atom: Lit);

    /// Lets go of the last check's answer, before anything is added.
    fn end_check(&mut self);

    /// Opens a scope.
    fn push(&mut self);

    /// Takes back all that the innermost scope added.
    fn pop(&mut self);

    /// After a satisfiable check: the value of a Boolean variable.
    fn value(&self, var: BoolVar) -> bool;

    /// After a satisfiable check: the values of the theory's variables.
    fn valuation(&self) -> Option<impl Fn(Var) -> Rational>;
}
