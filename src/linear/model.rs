//! Satisfying assignments.

use std::fmt;
use std::sync::Arc;

use super::{Constraint, Expr, Names, Roster, Shown, Var};
use crate::number::Rational;
use crate::sharing::{OnDemand, Shareable, Source};

/// A value for every variable that the solver had. It outlives the solver, and nothing that the solver
/// does later changes it.
///
/// It shares its tables with the solver, and works out a value when that is first read. So getting one
/// costs what has changed since the last, however many variables there are.
#[derive(Clone)]
pub struct Model(Arc<Values>);

enum Values {
    /// Sorted by variable.
    Listed(Vec<(Var, Rational)>, Names),
    Awaited {
        roster: Roster,
        source: Box<Source<Var, Rational>>,
        known: OnDemand<Rational>,
    },
}

impl Model {
    /// The `source` is asked only for the values of the `roster`.
    pub(crate) fn new(roster: &Roster, source: impl Fn(Var) -> Rational + Shareable) -> Model {
        let (roster, source) = (roster.clone(), Box::new(source));
        Model(Arc::new(Values::Awaited { roster, source, known: OnDemand::default() }))
    }

    /// The `values` are in the order of their variables.
    pub(crate) fn from_parts(values: Vec<(Var, Rational)>, names: Names) -> Model {
        Model(Arc::new(Values::Listed(values, names)))
    }

    pub(crate) fn names(&self) -> Names {
        match &*self.0 {
            Values::Listed(values, names) => {
                values.iter().filter_map(|(var, _)| Some((*var, names.get(var)?.clone()))).collect()
            }
            Values::Awaited { roster, .. } => roster.names(roster.iter()),
        }
    }

    /// The value of a variable, or `None` if the model does not know it.
    pub fn value(&self, var: Var) -> Option<&Rational> {
        match &*self.0 {
            Values::Listed(values, _) => {
                Some(&values[values.binary_search_by_key(&var, |it| it.0).ok()?].1)
            }
            Values::Awaited { roster, source, known } => {
                roster.owns(var).then(|| known.get(var.index(), || source(var)))
            }
        }
    }

    /// The [`value`](Self::value), without making room to keep it.
    pub(crate) fn number(&self, var: Var) -> Option<Rational> {
        match &*self.0 {
            Values::Awaited { roster, source, .. } => roster.owns(var).then(|| source(var)),
            Values::Listed(..) => self.value(var).cloned(),
        }
    }

    /// The value of an expression, or `None` if the model does not know one of its variables.
    pub fn evaluate(&self, expr: &Expr) -> Option<Rational> {
        expr.try_evaluate(|var| self.number(var))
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
        let (listed, roster) = match &*self.0 {
            Values::Listed(values, _) => (&values[..], None),
            Values::Awaited { roster, .. } => (&[][..], Some(roster)),
        };
        let awaited = roster.into_iter().flat_map(Roster::iter).map(|var| (var, &self[var]));
        listed.iter().map(|(var, value)| (*var, value)).chain(awaited)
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
