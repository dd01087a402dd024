//! Conjunctions of linear constraints, for direct callers.

mod check;
mod cores;
mod extremum;
#[cfg(test)]
mod guided_tests;
mod improve;
mod optimum;
mod options;
mod outcome;
mod queries;
mod ranking;
mod redundancy;
mod shared;
mod tighten;

use std::fmt;

pub(crate) use check::Blamed;
pub use extremum::Extremum;
pub(crate) use improve::Reached;
pub use optimum::{Incumbent, Optimum};
pub use options::{Engine, Options};
pub use outcome::{Core, Outcome};
pub use queries::Entailment;
pub(crate) use queries::minimal_core;
pub use ranking::Ranking;
pub use redundancy::Irredundant;
pub use tighten::{DerivedBound, Tightening};

use crate::budget::{Budget, Limits};
use crate::combination::SharedTerms;
use crate::effort::Ledger;
use crate::error::Error;
use crate::integer::Schedule;
use crate::linear::{Constraint, Show, Sort, Var, Variables};
use crate::relaxation::{Mark, Placed, Relaxation};
use crate::sharing::Mirror;
use crate::stamp::{Key, StampedStack};
use crate::statistics::Statistics;
use check::Solution;

/// Names a constraint or formula that was declared or asserted, until its scope goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Handle(pub(crate) Key);

/// A state to backtrack to. It can be used any number of times, until a backtrack goes past it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint(pub(crate) Key);

#[derive(Clone)]
struct Declared {
    constraint: Constraint,
    placed: Placed,
}

/// The sizes of everything that a scope can add to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Extent {
    vars: usize,
    pub declared: usize,
    active: usize,
    shared: usize,
}

/// An incremental solver for conjunctions of linear constraints over the reals and the integers.
/// Without [`Limits`], every check ends with a model or a certificate.
///
/// ```
/// use farkas::{Outcome, Solver};
///
/// let mut solver = Solver::new();
/// let (x, y) = (solver.int("x"), solver.int("y"));
/// let low = solver.assert((3 * x - 3 * y).ge(1))?;
///
/// let checkpoint = solver.checkpoint();
/// let high = solver.assert((3 * x - 3 * y).le(2))?;
/// let Outcome::Unsat(core) = solver.check() else { panic!() };
/// assert_eq!(core.handles(), [low, high]);
/// assert!(core.certificate().check().is_ok());
///
/// solver.backtrack(checkpoint)?;
/// let Outcome::Sat(model) = solver.check() else { panic!() };
/// assert!(model[x] > model[y]);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Solver {
    pub(crate) variables: Variables,
    /// The variables, oldest first.
    vars: Vec<Var>,
    declared: StampedStack<Declared>,
    /// For the cores that are written out later.
    mirror: Mirror<(Key, Declared)>,
    /// The indices of the constraints in force, oldest first. An index is also a bound's reason.
    active: Vec<usize>,
    /// For each active constraint that has become a bound, the mark before it.
    applied: Vec<Mark>,
    checkpoints: StampedStack<Extent>,
    relaxation: Relaxation,
    shared: SharedTerms<Handle>,
    schedule: Schedule,
    /// Of the last check, while the constraints in force are the same.
    solution: Option<Solution>,
    options: Options,
    pub(crate) ledger: Ledger,
    pub(crate) limits: Limits,
    incumbent: Option<Box<Incumbent>>,
}

impl Solver {
    /// A solver without variables or constraints.
    pub fn new() -> Solver {
        Solver::default()
    }

    /// Changes how checks work. Fails if the engine does not cover a declared constraint.
    pub fn set_options(&mut self, options: Options) -> Result<(), Error> {
        (0..self.declared.len())
            .try_for_each(|index| options.engine.covers(&self.declared[index].constraint))?;
        (self.ledger.switches, self.ledger.seed) = (options.switches, options.seed);
        self.options = options;
        Ok(())
    }

    /// Limits each later check and query.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// A new real variable. The name is only for printing, and may be empty.
    pub fn real(&mut self, name: &str) -> Var {
        self.new_var(Sort::Real, name)
    }

    /// A new integer variable. The name is only for printing, and may be empty.
    pub fn int(&mut self, name: &str) -> Var {
        self.new_var(Sort::Int, name)
    }

    pub(crate) fn new_var(&mut self, sort: Sort, name: &str) -> Var {
        let var = self.variables.create(sort, name);
        self.vars.push(var);
        var
    }

    /// Adds a constraint: [`declare`](Self::declare) and [`activate`](Self::activate) in one.
    pub fn assert(&mut self, constraint: impl Into<Constraint>) -> Result<Handle, Error> {
        let handle = self.declare(constraint)?;
        self.activate(handle)?;
        Ok(handle)
    }

    /// Prepares a constraint without putting it in force, so that switching it on is cheap.
    pub fn declare(&mut self, constraint: impl Into<Constraint>) -> Result<Handle, Error> {
        let constraint = constraint.into();
        self.variables.validate(constraint.expr())?;
        self.options.engine.covers(&constraint)?;
        Ok(self.push_declared(constraint))
    }

    /// Puts a declared constraint in force, until a backtrack to an earlier checkpoint.
    pub fn activate(&mut self, handle: Handle) -> Result<(), Error> {
        self.active.push(self.index_of(handle)?);
        self.solution = None;
        Ok(())
    }

    /// The constraint that a handle names.
    pub fn constraint(&self, handle: Handle) -> Result<&Constraint, Error> {
        Ok(&self.declared[self.index_of(handle)?].constraint)
    }

    /// Marks the present state.
    pub fn checkpoint(&mut self) -> Checkpoint {
        let extent = self.extent();
        Checkpoint(
            self.checkpoints.top_if_equal(&extent).unwrap_or_else(|| self.checkpoints.push(extent)),
        )
    }

    /// Returns to a checkpoint. The variables, handles, shared terms and checkpoints made since then are
    /// gone.
    pub fn backtrack(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        let extent = *self.checkpoints.get(checkpoint.0).ok_or(Error::StaleCheckpoint)?;
        self.checkpoints.truncate(checkpoint.0.index() + 1);
        self.shared.backtrack(checkpoint.0.index());
        self.shrink_to(extent);
        Ok(())
    }

    /// A variable, expression, constraint, term or formula as text, with the variables' names.
    pub fn show(&self, item: &impl Show) -> String {
        self.variables.show(item)
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        Statistics { pivots: self.pivots(), usages: self.ledger.usages(), ..Statistics::default() }
    }

    pub(crate) fn pivots(&self) -> u64 {
        self.relaxation.simplex.pivots()
    }

    fn budget(&self) -> Budget {
        self.limits.start_for(&self.ledger)
    }

    fn index_of(&self, handle: Handle) -> Result<usize, Error> {
        self.declared.get(handle.0).map(|_| handle.0.index()).ok_or(Error::ForeignHandle)
    }

    fn indices_of(&self, handles: &[Handle]) -> Result<Vec<usize>, Error> {
        handles.iter().map(|&handle| self.index_of(handle)).collect()
    }

    fn push_declared(&mut self, constraint: Constraint) -> Handle {
        let placed = self.relaxation.place(&constraint);
        Handle(self.declared.push(Declared { constraint, placed }))
    }

    /// Asserts a constraint of a query's own making, whose variables are known to be valid.
    fn suppose(&mut self, constraint: Constraint) {
        self.active.push(self.declared.len());
        self.push_declared(constraint);
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent {
            vars: self.vars.len(),
            declared: self.declared.len(),
            active: self.active.len(),
            shared: self.shared.len(),
        }
    }

    pub(crate) fn shrink_to(&mut self, extent: Extent) {
        self.deactivate_from(extent.active);
        self.declared
            .pop_to(extent.declared)
            .for_each(|it| self.relaxation.release(it.placed.column));
        self.mirror.truncate(extent.declared);
        self.shared.truncate(extent.shared);
        for var in self.vars.drain(extent.vars..).rev() {
            self.relaxation.forget(var);
            self.variables.remove(var);
        }
    }

    fn deactivate_from(&mut self, position: usize) {
        if let Some(&mark) = self.applied.get(position) {
            self.relaxation.backtrack(mark);
            self.applied.truncate(position);
        }
        self.active.truncate(position);
        self.solution = None;
    }

    /// Runs a query, and takes back whatever it adds.
    fn scoped<T>(&mut self, query: impl FnOnce(&mut Solver) -> T) -> T {
        let extent = self.extent();
        let result = query(self);
        self.shrink_to(extent);
        result
    }

    /// Runs a query with exactly the constraints `indices` in force.
    fn with_only<T>(
        &mut self,
        indices: impl IntoIterator<Item = usize>,
        query: impl FnOnce(&mut Solver) -> T,
    ) -> T {
        let active = self.active.clone();
        self.deactivate_from(0);
        self.active.extend(indices);
        let result = query(self);
        self.deactivate_from(0);
        self.active = active;
        result
    }

    /// The indices of the constraints in force, sorted and without repeats.
    fn in_force(&self) -> Vec<usize> {
        let mut indices = self.active.clone();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    pub(crate) fn constraints_in_force(&self) -> impl Iterator<Item = (usize, &Constraint)> {
        self.in_force().into_iter().map(|index| (index, &self.declared[index].constraint))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let constraints: Vec<String> =
            self.constraints_in_force().map(|(_, it)| self.show(it)).collect();
        f.debug_struct("Solver").field("constraints", &constraints).finish_non_exhaustive()
    }
}
