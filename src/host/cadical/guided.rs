//! CaDiCaL with its decisions made for it.

use std::panic::resume_unwind;

use super::{Controller, Instance, Loan};
use crate::budget::Budget;
use crate::theory::{BoolVar, Lit, Theory};
use crate::verdict::Verdict;

/// A CaDiCaL of its own that propagates, learns and restarts, while this adapter decides: the most
/// active variable, in the theory's [phase](Theory::phase). A split is a decision in the running
/// search, on a variable that was declared ahead. It is used like [`Cdcl`](crate::host::Cdcl), but
/// owns its theory.
///
/// ```
/// use farkas::host::cadical::Guided;
/// use farkas::theory::Arithmetic;
/// use farkas::{Budget, Verdict};
///
/// let mut host = Guided::new(Arithmetic::new());
/// let [x, y] = ["x", "y"].map(|name| host.theory().int(name));
/// let atom = host.new_var();
/// host.theory().register(atom, (3 * x + 5 * y).eq(1))?;
/// host.add_clause(&[atom.lit(true)]);
/// assert_eq!(host.solve(&[], &mut Budget::unlimited()), Verdict::Sat);
/// assert!(host.theory().model().unwrap().satisfies(&(3 * x + 5 * y).eq(1)));
/// # Ok::<(), farkas::Error>(())
/// ```
pub struct Guided<T> {
    /// `None` only while the instance has it.
    loan: Option<Box<Loan<T>>>,
    instance: Instance<T>,
}

impl<T: Theory + 'static> Guided<T> {
    /// A solver without variables or clauses, for a theory at level 0.
    pub fn new(theory: T) -> Guided<T> {
        let loan = Loan { controller: Controller::new(false), theory, budget: Budget::unlimited() };
        Guided { loan: Some(Box::new(loan)), instance: Instance::new() }
    }

    /// The theory, for registering atoms and reading its model.
    pub fn theory(&mut self) -> &mut T {
        &mut self.loan().theory
    }

    /// A new variable. Indices count up from 0, and the theory's splits take some too.
    pub fn new_var(&mut self) -> BoolVar {
        self.loan().controller.decider.new_var()
    }

    /// Adds a clause. Variables up to the greatest in it are created if need be.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.loan().controller.add_clause(None, clause);
    }

    /// Decides the clauses modulo the theory, with the `assumptions` true for this call only. Every
    /// atom of the theory must be on a variable that this solver has created.
    pub fn solve(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Verdict {
        let mut loan = self.loan.take().expect("no search is running");
        loan.controller.decider.replay();
        loan.controller.begin(assumptions);
        std::mem::swap(budget, &mut loan.budget);
        let (loan, answer) = self.instance.search_for(u64::MAX, loan);
        std::mem::swap(budget, &mut self.loan.insert(loan).budget);
        let answer = answer.unwrap_or_else(|panic| resume_unwind(panic));
        Verdict::of(answer.map(|it| it.expect("no count of steps exceeds the greatest")))
    }

    /// After [`Verdict::Sat`]: the value of a variable.
    pub fn value(&self, var: BoolVar) -> Option<bool> {
        self.loan.as_ref()?.controller.state().value(var)
    }

    /// After [`Verdict::Unsat`]: assumptions that cannot all be true.
    pub fn core(&self) -> &[Lit] {
        self.loan.as_ref().map_or(&[], |loan| loan.controller.core())
    }

    fn loan(&mut self) -> &mut Loan<T> {
        self.loan.as_mut().expect("no search is running")
    }
}

impl<T> std::fmt::Debug for Guided<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Guided").finish_non_exhaustive()
    }
}
