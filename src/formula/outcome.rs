//! The evidence of a [`FormulaSolver`](super::FormulaSolver).

use std::fmt;
use std::sync::Arc;

use super::syntax::{Formula, Node};
use crate::budget::Budget;
use crate::linear::Model;
use crate::solver::{Handle, Outcome};
use crate::stamp::Key;
use crate::term::{Value, apply};

/// The answer of a check on formulas, with its evidence.
pub type FormulaOutcome = Outcome<FormulaModel, FormulaCore>;

/// Some of the caller's formulas that contradict each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormulaCore(pub(super) Vec<Handle>);

impl FormulaCore {
    /// The formulas, oldest first.
    pub fn handles(&self) -> &[Handle] {
        &self.0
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
        let budget = &mut Budget::unlimited();
        let value = formula.fold(|node, operands| {
            let truth = match node {
                Node::Apply(op, _) => return apply(*op, operands, budget).ok().flatten().ok_or(()),
                Node::Variable(key) => {
                    self.booleans.get(key.index()).filter(|it| it.0 == *key).map(|it| it.2)
                }
                Node::Constraint(it) => {
                    self.numbers.evaluate(it.expr()).map(|sum| it.relation().admits(sum.sign()))
                }
            };
            truth.map(Value::Truth).ok_or(())
        });
        value.ok().map(|value| value.is_true())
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
