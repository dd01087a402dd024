//! Satisfying assignments.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::{Constraint, Expr, Names, Shown, Var, Variables};
use crate::number::Rational;

/// A value for every variable that the solver had. It owns its data and outlives the solver.
#[derive(Clone)]
pub struct Model {
    /// What it shares with other models of its solver, and how many of those variables it has.
    shared: Arc<Table>,
    kept: usize,
    /// The variables that have other values here, or are newer.
    own: Table,
}

#[derive(Clone, Default)]
struct Table {
    /// Sorted by variable.
    values: Vec<(Var, Rational)>,
    names: Names,
}

fn look_up(values: &[(Var, Rational)], var: Var) -> Option<&Rational> {
    Some(&values[values.binary_search_by_key(&var, |(var, _)| *var).ok()?].1)
}

impl Model {
    pub(crate) fn new(variables: &Variables, mut value: impl FnMut(Var) -> Rational) -> Model {
        let values = variables.iter().map(|var| (var, value(var))).collect();
        Model::from_parts(values, variables.names(variables.iter()))
    }

    /// The `values` are in the order of their variables.
    pub(crate) fn from_parts(values: Vec<(Var, Rational)>, names: Names) -> Model {
        Model {
            kept: values.len(),
            shared: Arc::new(Table { values, names }),
            own: Table::default(),
        }
    }

    /// The `kept` oldest variables of a model that was made whole, with `changes` to them and newer
    /// ones. It costs as much as the changes.
    pub(crate) fn amended(
        &self,
        kept: usize,
        changes: BTreeMap<Var, Rational>,
        variables: &Variables,
    ) -> Model {
        let own = Table {
            names: variables.names(changes.keys().copied()),
            values: changes.into_iter().collect(),
        };
        Model { shared: self.shared.clone(), kept, own }
    }

    fn inherited(&self) -> &[(Var, Rational)] {
        &self.shared.values[..self.kept]
    }

    pub(crate) fn names(&self) -> Names {
        let name = |(var, _)| {
            Some((var, self.own.names.get(&var).or(self.shared.names.get(&var))?.clone()))
        };
        self.iter().filter_map(name).collect()
    }

    /// The value of a variable, or `None` if the model does not know it.
    pub fn value(&self, var: Var) -> Option<&Rational> {
        look_up(&self.own.values, var).or_else(|| look_up(self.inherited(), var))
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
        let (inherited, own) = (self.inherited(), &self.own.values);
        let newer = own.partition_point(|it| inherited.last().is_some_and(|last| it.0 <= last.0));
        inherited
            .iter()
            .chain(&own[newer..])
            .map(|(var, value)| (*var, look_up(own, *var).unwrap_or(value)))
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Model) -> bool {
        self.iter().eq(other.iter()) && self.names() == other.names()
    }
}

impl Eq for Model {}

/// Panics on a variable that the model does not know; [`Model::value`] is the checked form.
impl std::ops::Index<Var> for Model {
    type Output = Rational;
    fn index(&self, var: Var) -> &Rational {
        self.value(var).expect("the model does not know this variable")
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.names();
        for (index, (var, value)) in self.iter().enumerate() {
            let separator = if index == 0 { "" } else { ", " };
            write!(f, "{separator}{} = {value}", Shown(&var, &names))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model({self})")
    }
}
