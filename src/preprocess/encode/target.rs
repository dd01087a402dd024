//! What the clause form is written to.

use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Model, Sort, Var};
use crate::sharing::Source;
use crate::theory::{BoolVar, Lit};

/// A SAT solver together with its arithmetic.
pub(crate) trait Target {
    fn new_var(&mut self) -> BoolVar;

    /// A new variable of the theory.
    fn new_number(&mut self, sort: Sort) -> Var;

    /// Adds a clause. It may stay unsatisfied while the `trigger`, whose negation it has, has no value.
    fn add_clause(&mut self, trigger: Option<Lit>, clause: &[Lit]);

    /// Makes `var` an atom, of which neither side is required yet.
    fn register(&mut self, var: BoolVar, constraint: Constraint);

    /// Notes that the formula may depend on this side of an atom.
    fn require(&mut self, lit: Lit);

    /// Notes that `lit` is true exactly when the literal of an `atom` is.
    fn equate(&mut self, lit: Lit, atom: Lit);

    /// Lets go of the last check's answer, before anything is added.
    fn end_check(&mut self);

    /// After a satisfiable check: whether the literal has been made true.
    fn is_true(&self, lit: Lit) -> bool;

    /// The same as a function that stays right whatever happens next.
    fn assignment(&mut self) -> Box<Source<Lit, bool>>;

    /// After a satisfiable check: the values of the theory's variables.
    fn model(&self) -> Model;

    /// After a satisfiable check: moves the model so that the `terms` differ, where there is room.
    fn separate(&mut self, terms: Vec<Expr>, budget: &mut Budget) -> Result<(), Stop>;
}
