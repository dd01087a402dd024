//! Model-based projection of a formula: first to its implicant, and then of that conjunction.

use hashbrown::{HashMap, HashSet};

use super::implicant::{Implicant, Number};
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::projection::{Projected, Projection};
use crate::term::{Interpretation, Term, Terms, Type};

/// A formula with the constants that are to be eliminated from it.
pub(crate) struct Projector {
    pub formula: Term,
    /// All of them; a model must have their values.
    pub subterms: Vec<Term>,
    /// The subterms that mention such a constant.
    doomed: HashSet<Term>,
    is_sparing: bool,
}

impl Projector {
    pub fn new(
        terms: &Terms,
        formula: Term,
        is_doomed: impl Fn(Term) -> bool,
        budget: &mut Budget,
    ) -> Result<Projector, Stop> {
        let (subterms, mut doomed) = (terms.reachable(&[formula], budget)?, HashSet::new());
        for &term in &subterms {
            let has_doomed = terms.arguments(term).iter().any(|it| doomed.contains(it));
            if has_doomed || (terms.is_constant(term) && is_doomed(term)) {
                doomed.insert(term);
            }
        }
        Ok(Projector { formula, subterms, doomed, is_sparing: false })
    }

    /// Itself, if it can project. That must be known before it does.
    pub fn checked(self, terms: &Terms) -> Result<Projector, Error> {
        match self
            .subterms
            .iter()
            .any(|it| self.doomed.contains(it) && terms.is_division_by_zero(*it))
        {
            true => {
                Err(Error::Unsupported("a variable in a division by zero cannot be eliminated"))
            }
            false => Ok(self),
        }
    }

    /// Has a formula without such a constant count as a literal.
    pub fn sparing(self) -> Projector {
        Projector { is_sparing: true, ..self }
    }

    /// Literals on the other constants that hold in the model, which must satisfy the formula, and
    /// under which the formula can be satisfied.
    pub fn project(
        &self,
        terms: &mut Terms,
        model: &Interpretation,
        budget: &mut Budget,
    ) -> Result<Vec<Term>, Stop> {
        let is_doomed = |term| self.doomed.contains(&term);
        let is_open =
            |term| is_doomed(term) || (!self.is_sparing && terms.sort(term) == Type::Bool);
        let Implicant { mut flags, numbers, constraints, .. } =
            Implicant::new(terms, &[self.formula], None, model, &is_open, budget)?;
        flags.retain(|&it| !is_doomed(it));
        let (mut projection, mut meanings) = (Projection::default(), HashMap::new());
        for Number { term, sort, value } in numbers {
            let var = projection.var(sort, value, term.is_some_and(|it| !is_doomed(it)));
            meanings.extend(term.map(|term| (var, term)));
        }
        constraints.iter().for_each(|it| projection.add(it.expr().clone(), it.relation()));
        let Projected { constraints, integral, floors } = projection.finish(budget)?;
        for (var, operand) in floors {
            meanings.insert(var, terms.floor_of(&operand, |it| meanings[&it]));
        }
        let mut literals: Vec<Term> =
            flags.iter().map(|it| terms.signed(*it, model.values[it].is_true())).collect();
        literals.extend(integral.iter().map(|it| terms.is_integral(it, |var| meanings[&var])));
        for constraint in &constraints {
            constraint.expr().spend_on_scaling(budget)?;
            literals.push(terms.of_constraint(constraint, |var| meanings[&var]));
        }
        Ok(literals)
    }
}
