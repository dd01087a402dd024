//! The public solver for formulas.

use std::fmt;
use std::sync::Arc;

use super::symbols::{self, Symbols};
use super::{Formula, FormulaCore, FormulaModel, FormulaOutcome, Proof, Variable};
use crate::budget::{Budget, Limits, Stop};
use crate::effort::Switches;
use crate::engine::{Context, Core, HostKind};
use crate::error::Error;
use crate::linear::{Expr, Show, Var};
use crate::sharing::Deferred;
use crate::solver::{Checkpoint, Handle, Incumbent, Outcome};
use crate::sorting::Arrange;
use crate::stamp::StampedStack;
use crate::statistics::Statistics;
use crate::tables::Memo;
use crate::term::{Term, Type};
use crate::verdict::Verdict;

/// The most untracked assertions that a core lists before it is read.
const LISTED_AT_ONCE: usize = 64;

/// The sizes of everything that a scope can add to.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Extent {
    terms: usize,
    symbols: symbols::Extent,
    declared: usize,
    active: usize,
    untracked: usize,
}

/// An incremental solver for [`Formula`]s. See the [module](super) for an example.
#[derive(Clone, Default)]
pub struct FormulaSolver {
    pub(crate) context: Context,
    pub(super) symbols: Symbols,
    /// The terms that are variables, in their order.
    pub(super) constants: Vec<(Term, Variable)>,
    declared: StampedStack<(Formula, Term)>,
    /// The handle of each assertion of the context, and of those that are in every core.
    active: Memo<Handle>,
    untracked: Memo<Handle>,
    /// Each is also an open scope of the context.
    checkpoints: StampedStack<Extent>,
    /// The variables made by `ite`, each with the equation that defines it.
    definitions: Vec<(Var, Formula)>,
    pub(super) incumbent: Option<Box<Incumbent<FormulaModel>>>,
    host: HostKind,
    pub(super) audit_failure: Option<String>,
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
        self.context.ledger.seed = seed;
    }

    /// Sets the techniques that later calls may use. What has been simplified stays so.
    pub fn set_switches(&mut self, switches: Switches) {
        self.context.ledger.switches = switches;
    }

    /// Sets the SAT solver that hosts the theory. What has been learned and counted by the last one
    /// goes; the formulas and checkpoints stay.
    pub fn set_host(&mut self, host: HostKind) {
        self.host = host;
        self.context.rehost(host, self.context.is_audited());
    }

    /// Whether later checks and optima are verified, as by
    /// [`Runner::audit`](crate::smtlib::Runner::audit). Ask [`audit_failure`](Self::audit_failure) for
    /// the result. The host begins anew, as after [`set_host`](Self::set_host).
    pub fn set_audit(&mut self, audit: bool) {
        self.context.rehost(self.host, audit);
    }

    /// The first thing that the audit has found wrong, which would be a bug in this crate.
    pub fn audit_failure(&self) -> Option<&str> {
        self.audit_failure.as_deref()
    }

    /// Whether later assertions are tracked, as they are at first. An untracked one is part of every
    /// core, but the solver can simplify with it.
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
        let term = self.context.terms.constant(Type::Bool);
        let flag = self.symbols.add_flag(name, term);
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
        let var = self.new_var(term, &format!("ite#{}", self.symbols.extent().vars));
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
        self.active.push(handle);
        if self.skips_cores {
            self.untracked.push(handle);
        }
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

    /// Like [`check`](Self::check), but builds no core, and leaves the [`model`](Self::model) to be
    /// asked for.
    pub fn verdict(&mut self) -> Verdict {
        let budget = &mut self.budget();
        let verdict = self.context.verdict(budget);
        self.audited(verdict, &[], budget)
    }

    /// The model of the last check, if that found one. It is the same one until a formula is put in
    /// force, a checkpoint, a backtrack, a query or a new host; after that it may be `None`.
    ///
    /// ```
    /// let mut solver = farkas::formula::FormulaSolver::new();
    /// let (x, p) = (solver.int("x"), solver.boolean("p"));
    /// solver.assert((x.lt(0) | &p) & x.gt(3))?;
    /// assert_eq!(solver.verdict(), farkas::Verdict::Sat);
    /// assert_eq!(solver.model().unwrap().truth(&p), Some(true));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn model(&mut self) -> Option<FormulaModel> {
        Some(self.symbols.model(self.context.snapshot(self.definitions.is_empty())?))
    }

    /// Marks the present state.
    pub fn checkpoint(&mut self) -> Checkpoint {
        let extent = Extent {
            terms: self.context.terms.len(),
            symbols: self.symbols.extent(),
            declared: self.declared.len(),
            active: self.active.len(),
            untracked: self.untracked.len(),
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
        self.symbols.shrink_to(extent.symbols);
        let is_kept = |it: &(Var, Formula)| it.0.index() < extent.symbols.vars;
        self.definitions.truncate(self.definitions.partition_point(is_kept));
        self.constants.truncate(self.constants.partition_point(|it| it.0.index() < extent.terms));
        self.declared.truncate(extent.declared);
        self.active.truncate(extent.active);
        self.untracked.truncate(extent.untracked);
        Ok(())
    }

    /// A variable, expression, constraint, term or formula as text, with the variables' names.
    pub fn show(&self, item: &impl Show) -> String {
        self.symbols.variables.show(item)
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        self.context.statistics()
    }

    pub(super) fn budget(&self) -> Budget {
        self.limits.start_for(&self.context.ledger)
    }

    fn new_constant(&mut self, sort: Type, name: &str) -> Var {
        let term = self.context.terms.constant(sort);
        let var = self.new_var(term, name);
        self.constants.push((term, var.into()));
        var
    }

    fn new_var(&mut self, term: Term, name: &str) -> Var {
        self.symbols.add_var(self.context.terms.sort(term).var_sort(), name, term)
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
        let budget = &mut self.budget();
        let verdict = self.context.check(assumptions, budget);
        let outcome = match self.audited(verdict, assumptions, budget) {
            Verdict::Sat => Ok(Outcome::Sat(self.found_model())),
            Verdict::Unsat => self.blame_last(handles, supposed, budget).map(Outcome::Unsat),
            Verdict::Unknown(stop) => Err(stop),
        };
        outcome.unwrap_or_else(Outcome::Unknown)
    }

    /// The `verdict` of the last check, once any audit of it is done.
    pub(super) fn audited(
        &mut self,
        verdict: Verdict,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Verdict {
        match verdict.decided().and_then(|_| self.context.audit(assumptions, budget)) {
            Ok(flaw) => self.audit_failure = self.audit_failure.take().or(flaw),
            Err(stop) => return Verdict::Unknown(stop),
        }
        verdict
    }

    /// The core of the last check, which had such assumptions.
    pub(super) fn blame_last(
        &mut self,
        handles: &[Handle],
        supposed: &[Formula],
        budget: &mut Budget,
    ) -> Result<FormulaCore, Stop> {
        let core = self.context.core().expect("the check has refuted them").clone();
        self.blame(core, handles, supposed, budget)
    }

    /// The same for any `core` of the context. It gains the untracked assertions.
    pub(super) fn blame(
        &mut self,
        core: Deferred<Core>,
        handles: &[Handle],
        supposed: &[Formula],
        budget: &mut Budget,
    ) -> Result<FormulaCore, Stop> {
        let core = match self.untracked.len() > LISTED_AT_ONCE {
            true => Deferred::later(move || Core::clone(&core)),
            false => core,
        };
        let (active, untracked) = (self.active.share(), self.untracked.share());
        let handles = handles.to_vec();
        let blamed = core.map(move |Core { assertions, assumptions }| {
            let asserted = assertions.into_iter().filter_map(|it| active.find(it));
            let assumed = assumptions.into_iter().filter_map(|it| handles.get(it));
            let always = (0..).map_while(|it| untracked.find(it));
            let mut blamed = Vec::from_iter(always.chain(asserted).chain(assumed).copied());
            blamed.arrange();
            blamed.dedup();
            blamed
        });
        self.core(blamed, supposed, budget)
    }

    /// The core of formulas that contradict each other, or the `supposed` ones.
    pub(super) fn core(
        &self,
        handles: Deferred<Vec<Handle>>,
        supposed: &[Formula],
        budget: &mut Budget,
    ) -> Result<FormulaCore, Stop> {
        let prove = || {
            let formulas = handles.iter().map(|it| &self.declared[it.0.index()].0);
            Proof::new(formulas.chain(supposed).chain(self.definitions()), budget)
        };
        let proof = match self.produces_proofs.then(prove) {
            Some(Err(Error::Stopped(stop))) => return Err(stop),
            proof => proof.map(|it| Arc::new(it.expect("the formulas have been refuted"))),
        };
        Ok(FormulaCore { handles, proof })
    }

    pub(super) fn found_model(&mut self) -> FormulaModel {
        self.model().expect("the context has a model")
    }
}

impl fmt::Debug for FormulaSolver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FormulaSolver")
            .field("in_force", &self.active.len())
            .finish_non_exhaustive()
    }
}
