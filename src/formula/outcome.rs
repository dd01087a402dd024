//! The evidence of a [`FormulaSolver`](super::FormulaSolver).

use std::fmt;
use std::sync::Arc;

use super::node::{Kind, Node};
use super::{Formula, Proof, Term, Variable};
use crate::budget::Budget;
use crate::linear::Model;
use crate::number::Rational;
use crate::solver::{Handle, Outcome};
use crate::stamp::Key;
use crate::term::{Value, apply};

/// The answer of a check on formulas, with its evidence.
pub type FormulaOutcome = Outcome<FormulaModel, FormulaCore>;

/// Whether a formula follows from those in force.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormulaEntailment {
    /// It does: the core contradicts its negation.
    Holds(FormulaCore),
    /// It does not: this model satisfies the formulas in force, and violates it.
    Fails(FormulaModel),
}

/// Some of the caller's formulas that contradict each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormulaCore {
    pub(super) handles: Vec<Handle>,
    pub(super) proof: Option<Arc<Proof>>,
}

impl FormulaCore {
    /// The formulas, oldest first.
    pub fn handles(&self) -> &[Handle] {
        &self.handles
    }

    /// If the solver [produces proofs](super::FormulaSolver::produce_proofs): the refutation of these
    /// formulas, with the solver's [`definitions`](super::FormulaSolver::definitions). Where the core
    /// proves that something follows, the negation of that is one more premise.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_deref()
    }
}

/// A value for every numeric and Boolean variable that a solver had. It dereferences to
/// the [`Model`] of the numeric ones.
#[derive(Clone, PartialEq, Eq)]
pub struct FormulaModel {
    pub(super) numbers: Model,
    pub(super) booleans: Vec<(Key, Arc<str>, bool)>,
}

impl FormulaModel {
    /// The truth of a formula, such as a Boolean variable, or `None` if the model does not know one
    /// of its variables.
    pub fn truth(&self, formula: &Formula) -> Option<bool> {
        self.value_of(&formula.0).map(|value| value.is_true())
    }

    /// The value of a term, or `None` if the model does not know one of its variables.
    pub fn number(&self, term: &Term) -> Option<Rational> {
        self.value_of(&term.0).map(|value| value.number().clone())
    }

    pub(super) fn value_of_variable(&self, variable: &Variable) -> Option<Value> {
        match variable {
            Variable::Number(var) => self.value(*var).cloned().map(Value::Number),
            Variable::Boolean(flag) => self.value_of(&flag.0),
        }
    }

    fn value_of(&self, root: &Node) -> Option<Value> {
        let budget = &mut Budget::unlimited();
        let mut value = |node: &Node, operands: &[Value]| match node.kind() {
            Kind::Apply(op) => apply(*op, operands, budget).ok()?,
            Kind::Flag(key, _) => self
                .booleans
                .get(key.index())
                .filter(|it| it.0 == *key)
                .map(|it| Value::Truth(it.2)),
            Kind::Constraint(it) => {
                Some(Value::Truth(it.relation().admits(self.numbers.evaluate(it.expr())?.sign())))
            }
            Kind::Linear(expr) => self.numbers.evaluate(expr).map(Value::Number),
        };
        root.try_fold(|node, operands| value(node, operands).ok_or(())).ok()
    }
}

impl std::ops::Deref for FormulaModel {
    type Target = Model;
    fn deref(&self) -> &Model {
        &self.numbers
    }
}

impl fmt::Display for FormulaModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.numbers)?;
        for (index, (_, name, truth)) in self.booleans.iter().enumerate() {
            f.write_str(if index == 0 && self.numbers.iter().next().is_none() {
                ""
            } else {
                ", "
            })?;
            if name.is_empty() {
                write!(f, "b{index} = {truth}")?
            } else {
                write!(f, "{name} = {truth}")?
            }
        }
        Ok(())
    }
}

impl fmt::Debug for FormulaModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FormulaModel({self})")
    }
}
