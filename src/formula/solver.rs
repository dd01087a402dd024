//! The public solver for formulas.

use std::fmt;
use std::sync::Arc;

use super::outcome::{FormulaCore, FormulaModel, FormulaOutcome};
use super::syntax::{Formula, Node};
use crate::budget::{Budget, Limits, Stop};
use crate::engine::Context;
use crate::error::Error;
use crate::linear::{Expr, Model, Relation, Show, Sort, Var, Variables};
use crate::number::Rational;
use crate::solver::{Checkpoint, Handle, Outcome};
use crate::stamp::StampedStack;
use crate::statistics::Statistics;
use crate::term::{Op, Refusal, Term, Type};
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
    context: Context,
    variables: Variables,
    /// By index: each variable with its term.
    vars: Vec<(Var, Term)>,
    booleans: StampedStack<(Arc<str>, Term)>,
    declared: StampedStack<Term>,
    /// For each assertion of the context: its handle, and whether cores can leave it out.
    active: Vec<(Handle, bool)>,
    /// Each is also an open scope of the context.
    checkpoints: StampedStack<Extent>,
    skips_cores: bool,
    limits: Limits,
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

    /// A new real variable. The name is only for printing, and may be empty.
    pub fn real(&mut self, name: &str) -> Var {
        let term = self.context.terms.constant(Type::Real);
        self.new_var(term, name)
    }

    /// A new integer variable. The name is only for printing, and may be empty.
    pub fn int(&mut self, name: &str) -> Var {
        let term = self.context.terms.constant(Type::Int);
        self.new_var(term, name)
    }

    /// A new Boolean variable. The name is only for printing, and may be empty.
    pub fn boolean(&mut self, name: &str) -> Formula {
        Formula::new(Node::Variable(
            self.booleans.push((name.into(), self.context.terms.constant(Type::Bool))),
        ))
    }

    /// A variable that equals `then` if `condition` holds, and `otherwise` if not. Models print it
    /// as `ite#` and a number.
    pub fn ite(
        &mut self,
        condition: impl Into<Formula>,
        then: impl Into<Expr>,
        otherwise: impl Into<Expr>,
    ) -> Result<Var, Error> {
        let term = self.import(|solver| {
            let operands = [
                solver.formula_term(&condition.into())?,
                solver.expr_term(&then.into())?,
                solver.expr_term(&otherwise.into())?,
            ];
            solver.apply(Op::Ite, &operands)
        })?;
        Ok(self.new_var(term, &format!("ite#{}", self.vars.len())))
    }

    /// Adds a formula: [`declare`](Self::declare) and [`activate`](Self::activate) in one.
    pub fn assert(&mut self, formula: impl Into<Formula>) -> Result<Handle, Error> {
        let handle = self.declare(formula)?;
        self.activate(handle)?;
        Ok(handle)
    }

    /// Prepares a formula without putting it in force.
    pub fn declare(&mut self, formula: impl Into<Formula>) -> Result<Handle, Error> {
        let term = self.import(|solver| solver.formula_term(&formula.into()))?;
        Ok(Handle(self.declared.push(term)))
    }

    /// Puts a declared formula in force, until a backtrack to an earlier checkpoint.
    pub fn activate(&mut self, handle: Handle) -> Result<(), Error> {
        self.context.assert(self.term_of(handle)?, !self.skips_cores);
        self.active.push((handle, !self.skips_cores));
        Ok(())
    }

    /// Decides the formulas in force.
    pub fn check(&mut self) -> FormulaOutcome {
        self.check_terms(&[], &[])
    }

    /// Decides the formulas in force together with some declared ones, for this check only.
    pub fn check_assuming(&mut self, assumptions: &[Handle]) -> Result<FormulaOutcome, Error> {
        let terms: Result<Vec<Term>, Error> =
            assumptions.iter().map(|&handle| self.term_of(handle)).collect();
        Ok(self.check_terms(assumptions, &terms?))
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
        self.booleans.truncate(extent.booleans);
        self.declared.truncate(extent.declared);
        self.active.truncate(extent.active);
        Ok(())
    }

    /// A variable, expression or constraint as text, with the variables' names.
    pub fn show(&self, item: &impl Show) -> String {
        self.variables.show(item)
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        self.context.statistics()
    }

    fn new_var(&mut self, term: Term, name: &str) -> Var {
        let sort = if self.context.terms.sort(term) == Type::Int { Sort::Int } else { Sort::Real };
        let var = self.variables.create(sort, name);
        self.vars.push((var, term));
        var
    }

    fn term_of(&self, handle: Handle) -> Result<Term, Error> {
        self.declared.get(handle.0).copied().ok_or(Error::ForeignHandle)
    }

    /// Builds a term, or leaves no trace.
    fn import(
        &mut self,
        build: impl FnOnce(&mut Self) -> Result<Term, Error>,
    ) -> Result<Term, Error> {
        let before = self.context.terms.len();
        build(self).inspect_err(|_| self.context.drop_terms_from(before))
    }

    fn apply(&mut self, op: Op, operands: &[Term]) -> Result<Term, Error> {
        self.context.terms.apply(op, operands, &mut Budget::unlimited()).map_err(|refusal| {
            match refusal {
                Refusal::TooLarge(text) => Error::TooLarge(text),
                _ => unreachable!("formulas are linear and well sorted by construction"),
            }
        })
    }

    fn number_term(&mut self, number: &Rational) -> Term {
        self.context
            .terms
            .number(number.clone(), if number.is_integer() { Type::Int } else { Type::Real })
    }

    fn expr_term(&mut self, expr: &Expr) -> Result<Term, Error> {
        self.variables.validate(expr)?;
        let mut summands = vec![self.number_term(expr.constant())];
        for (var, factor) in expr.terms() {
            let operands = [self.number_term(factor), self.vars[var.index()].1];
            summands.push(self.apply(Op::Multiply, &operands)?);
        }
        self.apply(Op::Add, &summands)
    }

    fn formula_term(&mut self, formula: &Formula) -> Result<Term, Error> {
        formula.fold(|node, operands| match node {
            Node::Variable(key) => {
                self.booleans.get(*key).map(|(_, term)| *term).ok_or(Error::ForeignVariable)
            }
            Node::Apply(op, _) => self.apply(*op, operands),
            Node::Constraint(constraint) => {
                let sides = [self.expr_term(constraint.expr())?, self.number_term(&Rational::ZERO)];
                let op = match constraint.relation() {
                    Relation::Eq => Op::Equal,
                    Relation::Ne => Op::Distinct,
                    order => Op::Compare(order),
                };
                self.apply(op, &sides)
            }
        })
    }

    fn check_terms(&mut self, handles: &[Handle], assumptions: &[Term]) -> FormulaOutcome {
        let budget = &mut self.limits.start();
        if let Verdict::Unknown(stop) = self.context.check(assumptions, budget) {
            return Outcome::Unknown(stop);
        }
        let Some(core) = self.context.core() else {
            return self.model(budget).map_or_else(Outcome::Unknown, Outcome::Sat);
        };
        let untracked =
            self.active.iter().filter(|(_, tracked)| !tracked).map(|(handle, _)| *handle);
        let tracked = core.assertions.iter().map(|&position| self.active[position].0);
        let mut blamed: Vec<Handle> = untracked
            .chain(tracked)
            .chain(core.assumptions.iter().map(|&it| handles[it]))
            .collect();
        blamed.sort_unstable();
        blamed.dedup();
        Outcome::Unsat(FormulaCore(blamed))
    }

    fn model(&mut self, budget: &mut Budget) -> Result<FormulaModel, Stop> {
        let mut value = |term| self.context.evaluate(term, budget);
        let boolean = |index| {
            let (name, term) = &self.booleans[index];
            Ok((self.booleans.key(index), name.clone(), value(*term)?.is_true()))
        };
        let booleans = (0..self.booleans.len()).map(boolean).collect::<Result<_, Stop>>()?;
        let values: Vec<_> =
            self.vars.iter().map(|(_, term)| value(*term)).collect::<Result<_, _>>()?;
        let numbers = Model::new(&self.variables, |var| values[var.index()].number().clone());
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
