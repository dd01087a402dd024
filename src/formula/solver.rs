//! The public solver for formulas.

use std::fmt;
use std::sync::Arc;

use super::node::{Kind, Node};
use super::{Formula, FormulaCore, FormulaModel, FormulaOutcome, Proof, Variable};
use crate::budget::{Budget, Limits, Stop};
use crate::engine::Context;
use crate::error::Error;
use crate::linear::{Expr, Model, Show, Sort, Var, Variables};
use crate::solver::{Checkpoint, Handle, Incumbent, Outcome};
use crate::stamp::StampedStack;
use crate::statistics::Statistics;
use crate::term::{Term, Type};
use crate::verdict::Verdict;

/// The sizes of everything that a scope can add to.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Extent {
    terms: usize,
    vars: usize,
    booleans: usize,
    declared: usize,
    active: usize,
}

/// An incremental solver for [`Formula`]s. See the [module](super) for an example.
#[derive(Clone, Default)]
pub struct FormulaSolver {
    pub(crate) context: Context,
    pub(super) variables: Variables,
    /// By index: each variable with its term.
    pub(super) vars: Vec<(Var, Term)>,
    pub(super) booleans: StampedStack<(Arc<str>, Term)>,
    /// The terms that are variables, in their order.
    pub(super) constants: Vec<(Term, Variable)>,
    declared: StampedStack<(Formula, Term)>,
    /// For each assertion of the context: its handle, and whether cores can leave it out.
    active: Vec<(Handle, bool)>,
    /// Each is also an open scope of the context.
    checkpoints: StampedStack<Extent>,
    /// The variables made by `ite`, each with the equation that defines it.
    definitions: Vec<(Var, Formula)>,
    pub(super) incumbent: Option<Box<Incumbent<FormulaModel>>>,
    skips_cores: bool,
    produces_proofs: bool,
    pub(crate) limits: Limits,
}

impl FormulaSolver {
    /// A solver without variables or formulas.
    pub fn new() -> FormulaSolver {
        FormulaSolver::default()
    }

    /// Limits each later check.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Seeds the choices that the search makes at random. A seed changes the work, the model and the
    /// core, never the verdict. It is 0 at first.
    pub fn set_seed(&mut self, seed: u64) {
        self.context.set_seed(seed);
    }

    /// Whether later assertions are tracked, as they are at first. An untracked one is part of every
    /// core, but the solver can simplify with it, and it costs nothing at each check.
    pub fn track_assertions(&mut self, track: bool) {
        self.skips_cores = !track;
    }

    /// Whether each later core comes with a [`Proof`]. At first none does, and nothing is paid for it.
    pub fn produce_proofs(&mut self, produce: bool) {
        self.produces_proofs = produce;
    }

    /// The equations that define the variables made by [`ite`](Self::ite). A proof may assume them.
    pub fn definitions(&self) -> impl Iterator<Item = &Formula> {
        self.definitions.iter().map(|(_, equation)| equation)
    }

    /// A new real variable. The name is only for printing, and may be empty.
    pub fn real(&mut self, name: &str) -> Var {
        self.new_constant(Type::Real, name)
    }

    /// A new integer variable. The name is only for printing, and may be empty.
    pub fn int(&mut self, name: &str) -> Var {
        self.new_constant(Type::Int, name)
    }

    /// A new Boolean variable. The name is only for printing, and may be empty.
    pub fn boolean(&mut self, name: &str) -> Formula {
        let (name, term) = (Arc::<str>::from(name), self.context.terms.constant(Type::Bool));
        let flag = Formula(Node::leaf(Kind::Flag(self.booleans.push((name.clone(), term)), name)));
        self.constants.push((term, flag.clone().into()));
        flag
    }

    /// A variable that equals `then` if `condition` holds, and `otherwise` if not. Models print it
    /// as `ite#` and a number. Its definition is in this solver alone; [`Term::ite`](super::Term::ite)
    /// is part of the formulas that use it.
    pub fn ite(
        &mut self,
        condition: impl Into<Formula>,
        then: impl Into<Expr>,
        otherwise: impl Into<Expr>,
    ) -> Result<Var, Error> {
        let choice = super::Term::ite(condition, then.into(), otherwise.into());
        let term = self.import(&choice.0)?;
        let var = self.new_var(term, &format!("ite#{}", self.vars.len()));
        self.definitions.push((var, choice.eq(var)));
        Ok(var)
    }

    /// Adds a formula: [`declare`](Self::declare) and [`activate`](Self::activate) in one.
    pub fn assert(&mut self, formula: impl Into<Formula>) -> Result<Handle, Error> {
        let handle = self.declare(formula)?;
        self.activate(handle)?;
        Ok(handle)
    }

    /// Prepares a formula without putting it in force.
    pub fn declare(&mut self, formula: impl Into<Formula>) -> Result<Handle, Error> {
        let formula = formula.into();
        let term = self.import(&formula.0)?;
        Ok(Handle(self.declared.push((formula, term))))
    }

    /// The formula that a handle names.
    pub fn formula(&self, handle: Handle) -> Result<&Formula, Error> {
        self.declared.get(handle.0).map(|it| &it.0).ok_or(Error::ForeignHandle)
    }

    /// Puts a declared formula in force, until a backtrack to an earlier checkpoint.
    pub fn activate(&mut self, handle: Handle) -> Result<(), Error> {
        self.context.assert(self.term_of(handle)?, !self.skips_cores);
        self.active.push((handle, !self.skips_cores));
        Ok(())
    }

    /// Decides the formulas in force.
    pub fn check(&mut self) -> FormulaOutcome {
        self.check_terms(&[], &[], &[])
    }

    /// Decides the formulas in force together with some declared ones, for this check only.
    pub fn check_assuming(&mut self, assumptions: &[Handle]) -> Result<FormulaOutcome, Error> {
        let terms = self.terms_of(assumptions)?;
        Ok(self.check_terms(assumptions, &terms, &[]))
    }

    /// Like [`check`](Self::check), but builds no model and no core.
    pub fn verdict(&mut self) -> Verdict {
        self.context.check(&[], &mut self.limits.start())
    }

    /// Marks the present state.
    pub fn checkpoint(&mut self) -> Checkpoint {
        let extent = Extent {
            terms: self.context.terms.len(),
            vars: self.vars.len(),
            booleans: self.booleans.len(),
            declared: self.declared.len(),
            active: self.active.len(),
        };
        Checkpoint(self.checkpoints.top_if_equal(&extent).unwrap_or_else(|| {
            self.context.push();
            self.checkpoints.push(extent)
        }))
    }

    /// Returns to a checkpoint. The variables, handles and checkpoints made since then are gone.
    pub fn backtrack(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        let extent = *self.checkpoints.get(checkpoint.0).ok_or(Error::StaleCheckpoint)?;
        (checkpoint.0.index()..self.checkpoints.len()).for_each(|_| self.context.pop());
        self.context.drop_terms_from(extent.terms);
        self.context.push();
        self.checkpoints.truncate(checkpoint.0.index() + 1);
        self.vars.drain(extent.vars..).rev().for_each(|(var, _)| self.variables.remove(var));
        self.definitions
            .truncate(self.definitions.partition_point(|it| it.0.index() < extent.vars));
        self.booleans.truncate(extent.booleans);
        self.constants.truncate(self.constants.partition_point(|it| it.0.index() < extent.terms));
        self.declared.truncate(extent.declared);
        self.active.truncate(extent.active);
        Ok(())
    }

    /// A variable, expression, constraint, term or formula as text, with the variables' names.
    pub fn show(&self, item: &impl Show) -> String {
        self.variables.show(item)
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        self.context.statistics()
    }

    fn new_constant(&mut self, sort: Type, name: &str) -> Var {
        let term = self.context.terms.constant(sort);
        let var = self.new_var(term, name);
        self.constants.push((term, var.into()));
        var
    }

    fn new_var(&mut self, term: Term, name: &str) -> Var {
        let sort = if self.context.terms.sort(term) == Type::Int { Sort::Int } else { Sort::Real };
        let var = self.variables.create(sort, name);
        self.vars.push((var, term));
        var
    }

    fn term_of(&self, handle: Handle) -> Result<Term, Error> {
        self.declared.get(handle.0).map(|it| it.1).ok_or(Error::ForeignHandle)
    }

    pub(super) fn terms_of(&self, handles: &[Handle]) -> Result<Vec<Term>, Error> {
        handles.iter().map(|&handle| self.term_of(handle)).collect()
    }

    /// Checks under `assumptions`, which are those with `handles` and then the `supposed` formulas.
    pub(super) fn check_terms(
        &mut self,
        handles: &[Handle],
        assumptions: &[Term],
        supposed: &[Formula],
    ) -> FormulaOutcome {
        let budget = &mut self.limits.start();
        let outcome = match self.context.check(assumptions, budget) {
            Verdict::Sat => self.model(budget).map(Outcome::Sat),
            Verdict::Unsat => self.blame_last(handles, supposed, budget).map(Outcome::Unsat),
            Verdict::Unknown(stop) => Err(stop),
        };
        outcome.unwrap_or_else(Outcome::Unknown)
    }

    /// The core of the last check, which had such assumptions.
    pub(super) fn blame_last(
        &self,
        handles: &[Handle],
        supposed: &[Formula],
        budget: &mut Budget,
    ) -> Result<FormulaCore, Stop> {
        let core = self.context.core().expect("the check has refuted them");
        let assumed =
            Vec::from_iter(core.assumptions.iter().filter_map(|&it| handles.get(it).copied()));
        self.blame(&core.assertions, &assumed, supposed, budget)
    }

    /// The core of the assertions at some `positions`, the untracked ones, and some `assumed` formulas.
    pub(super) fn blame(
        &self,
        positions: &[usize],
        assumed: &[Handle],
        supposed: &[Formula],
        budget: &mut Budget,
    ) -> Result<FormulaCore, Stop> {
        let untracked = self.active.iter().filter(|(_, tracked)| !tracked);
        let asserted = untracked.chain(positions.iter().filter_map(|&it| self.active.get(it)));
        let mut blamed: Vec<Handle> =
            asserted.map(|it| it.0).chain(assumed.iter().copied()).collect();
        blamed.sort_unstable();
        blamed.dedup();
        self.core(blamed, supposed, budget)
    }

    /// The core of formulas that contradict each other, or the `supposed` ones.
    pub(super) fn core(
        &self,
        handles: Vec<Handle>,
        supposed: &[Formula],
        budget: &mut Budget,
    ) -> Result<FormulaCore, Stop> {
        let formulas = handles.iter().map(|it| &self.declared[it.0.index()].0);
        let premises = formulas.chain(supposed).chain(self.definitions());
        let proof = match self.produces_proofs.then(|| Proof::new(premises, budget)) {
            Some(Err(Error::Stopped(stop))) => return Err(stop),
            proof => proof.map(|it| Arc::new(it.expect("the formulas have been refuted"))),
        };
        Ok(FormulaCore { handles, proof })
    }

    pub(super) fn model(&mut self, budget: &mut Budget) -> Result<FormulaModel, Stop> {
        let (mut booleans, mut values) =
            (Vec::with_capacity(self.booleans.len()), Vec::with_capacity(self.vars.len()));
        for index in 0..self.booleans.len() {
            let (name, term) = &self.booleans[index];
            booleans.push((
                self.booleans.key(index),
                name.clone(),
                self.context.evaluate(*term, budget)?.is_true(),
            ));
        }
        for &(var, term) in &self.vars {
            values.push((var, self.context.evaluate(term, budget)?.number().clone()));
        }
        let numbers = Model::from_parts(values, self.variables.names(self.variables.iter()));
        Ok(FormulaModel { numbers, booleans })
    }
}

impl fmt::Debug for FormulaSolver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FormulaSolver")
            .field("in_force", &self.active.len())
            .finish_non_exhaustive()
    }
}
