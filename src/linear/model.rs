//! Satisfying assignments.

use std::fmt;

use super::{Constraint, Expr, Names, Shown, Var, Variables};
use crate::number::Rational;

/// A value for every variable that the solver had. It owns its data and outlives the solver.
#[derive(Clone, PartialEq, Eq)]
pub struct Model {
    /// Sorted by variable.
    pub(crate) values: Vec<(Var, Rational)>,
    pub(crate) names: Names,
}

impl Model {
    pub(crate) fn new(variables: &Variables, mut value: impl FnMut(Var) -> Rational) -> Model {
        Model {
            values: variables.iter().map(|var| (var, value(var))).collect(),
            names: variables.names(variables.iter()),
        }
    }

    /// A model without names, from values in the order of their variables.
    pub(crate) fn from_values(values: Vec<(Var, Rational)>) -> Model {
        Model { values, names: Names::new() }
    }

    /// The value of a variable, or `None` if the model does not know it.
    pub fn value(&self, var: Var) -> Option<&Rational> {
        let index = self.values.binary_search_by_key(&var, |(var, _)| *var).ok()?;
        Some(&self.values[index].1)
    }

    /// The value of an expression, or `None` if the model does not know one of its variables.
    pub fn evaluate(&self, expr: &Expr) -> Option<Rational> {
        let mut sum = expr.constant().clone();
        for (var, coefficient) in expr.terms() {
            sum.add_product(self.value(*var)?, coefficient);
        }
        Some(sum)
    }

    /// Whether the model knows the constraint's variables, gives the integer ones integer values,
    /// and makes the constraint true.
    pub fn satisfies(&self, constraint: &Constraint) -> bool {
        let well_sorted =
            |var: Var| !var.is_integer() || self.value(var).is_some_and(Rational::is_integer);
        constraint.expr().vars().all(well_sorted)
            && self
                .evaluate(constraint.expr())
                .is_some_and(|sum| constraint.relation().admits(sum.sign()))
    }

    /// The variables with their values.
    pub fn iter(&self) -> impl Iterator<Item = (Var, &Rational)> {
        self.values.iter().map(|(var, value)| (*var, value))
    }
}

/// Panics on a variable that the model does not know; [`Model::value`] is the checked form.
impl std::ops::Index<Var> for Model {
    type Output = Rational;
    fn index(&self, var: Var) -> &Rational {
        self.value(var).expect("the model does not know this variable")
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (var, value)) in self.iter().enumerate() {
            let separator = if index == 0 { "" } else { ", " };
            write!(f, "{separator}{} = {value}", Shown(&var, &self.names))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model({self})")
    }
}
