//! Models of formulas.

use std::fmt;
use std::sync::Arc;

use super::node::{Kind, Node};
use super::symbols::{Flag, Flags};
use super::{Formula, Term, Variable};
use crate::budget::Budget;
use crate::linear::Model;
use crate::number::Rational;
use crate::term::{Snapshot, Type, Value, apply};

/// A value for every numeric and Boolean variable that a solver had. It dereferences to
/// the [`Model`] of the numeric ones, and like that works out only the values that are read.
#[derive(Clone)]
pub struct FormulaModel {
    pub(super) numbers: Model,
    pub(super) flags: Flags,
    /// Has the terms of the flags.
    pub(super) snapshot: Arc<Snapshot>,
}

impl FormulaModel {
    pub(crate) fn of(numbers: Model) -> FormulaModel {
        FormulaModel { numbers, flags: Default::default(), snapshot: Default::default() }
    }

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
            Variable::Number(var) => self.numbers.number(*var).map(Value::Number),
            Variable::Boolean(flag) => self.value_of(&flag.0),
        }
    }

    /// The Boolean variables each with its value.
    fn truths(&self) -> impl Iterator<Item = (&Flag, bool)> {
        self.flags.iter().map(|flag| (flag, self.snapshot.value(flag.term, Type::Bool).is_true()))
    }

    fn value_of(&self, root: &Node) -> Option<Value> {
        let budget = &mut Budget::unlimited();
        let mut value = |node: &Node, operands: &[Value]| match node.kind() {
            Kind::Apply(op) => apply(*op, operands, budget).ok()?,
            Kind::Flag(key, _) => {
                self.flags.get(*key).map(|it| self.snapshot.value(it.term, Type::Bool))
            }
            Kind::Constraint(it) => {
                Some(Value::Truth(it.relation().admits(self.numbers.evaluate(it.expr())?.sign())))
            }
            Kind::Linear(expr) => self.numbers.evaluate(expr).map(Value::Number),
        };
        root.try_fold(|node, operands| value(node, operands).ok_or(())).ok()
    }
}

impl PartialEq for FormulaModel {
    fn eq(&self, other: &FormulaModel) -> bool {
        let entry = |(flag, truth): (&Flag, bool)| (flag.key, flag.name.clone(), truth);
        self.numbers == other.numbers && self.truths().map(entry).eq(other.truths().map(entry))
    }
}

impl Eq for FormulaModel {}

impl std::ops::Deref for FormulaModel {
    type Target = Model;
    fn deref(&self) -> &Model {
        &self.numbers
    }
}

impl fmt::Display for FormulaModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.numbers)?;
        for (index, (Flag { name, .. }, truth)) in self.truths().enumerate() {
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
