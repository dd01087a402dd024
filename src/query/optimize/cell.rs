//! Optimising within a *cell*: a conjunction of constraints that implies the formulas.

use crate::budget::{Budget, Stop};
use crate::engine::Conjunction;
use crate::linear::{Expr, Model, Relation, Var};
use crate::number::Rational;
use crate::query::implicant::Implicant;
use crate::simplex::Side;
use crate::solver::{Extremum, Outcome, Reached};
use crate::term::{Interpretation, Term, Terms, Value};

/// An objective, and the side towards which it is to move.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Goal {
    pub term: Term,
    pub side: Side,
}

impl Goal {
    /// That the objective is this related to an `other` term, if more counts as better.
    pub(super) fn compare(self, terms: &mut Terms, relation: Relation, other: Term) -> Term {
        let relation = if self.side == Side::Upper { relation } else { relation.mirrored() };
        terms.relate(self.term, relation, other)
    }

    /// The same for a number.
    pub(super) fn beyond(self, terms: &mut Terms, relation: Relation, value: &Rational) -> Term {
        let value = terms.numeral(value.clone());
        self.compare(terms, relation, value)
    }
}

/// How far an objective goes.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Reach {
    Attained(Rational),
    Approached(Rational),
    Unbounded,
}

impl Reach {
    pub fn value(&self) -> Option<&Rational> {
        match self {
            Reach::Attained(value) | Reach::Approached(value) => Some(value),
            Reach::Unbounded => None,
        }
    }
}

pub(super) struct Cell {
    /// Only a whole program has the origins of its constraints.
    pub program: Conjunction,
    pub objective: Expr,
    pub optimum: Option<Reached>,
}

/// What has become known of a cell.
#[derive(Default)]
pub(super) struct Climb {
    pub reach: Option<Reach>,
    /// The values of its constants at the best solution.
    pub point: Option<Vec<(Term, Value)>>,
    pub bound: Option<Rational>,
    /// Whether nothing is better than `reach`.
    pub is_complete: bool,
}

impl Cell {
    /// The cell around a model of the `claims`, which has the values of all subterms.
    pub fn around(
        terms: &Terms,
        claims: &[Term],
        objective: Term,
        model: &Interpretation,
        budget: &mut Budget,
    ) -> Result<Cell, Stop> {
        let implicant = Implicant::new(terms, claims, Some(objective), model, &|_| true, budget)?;
        let (mut program, mut vars) = (Conjunction::default(), Vec::new());
        for number in &implicant.numbers {
            let var = program.solver.new_var(number.sort, "");
            program
                .constants
                .extend(number.term.filter(|&it| terms.is_constant(it)).zip(Some(var)));
            vars.push(var);
        }
        for constraint in &implicant.constraints {
            constraint.expr().spend_on_scaling(budget)?;
            let constraint = constraint.map_vars(|it| vars[it.index()]);
            program.solver.assert(constraint).expect("its variables are the solver's");
        }
        let objective = implicant.objective.map_vars(|it| vars[it.index()]);
        Ok(Cell { program, objective, optimum: None })
    }

    /// The one cell that there is if the `claims` are a linear or integer program.
    pub fn of_program(
        terms: &Terms,
        claims: &[Term],
        objective: Term,
        budget: &mut Budget,
    ) -> Result<Option<Cell>, Stop> {
        let Some(mut program) = Conjunction::of(terms, claims, budget)? else { return Ok(None) };
        let objective = program.expr(terms, objective, budget)?;
        let is_convex =
            program.solver.constraints_in_force().all(|it| it.1.relation() != Relation::Ne);
        Ok(objective.filter(|_| is_convex).map(|objective| Cell {
            program,
            objective,
            optimum: None,
        }))
    }

    /// Moves the objective towards `side`. After a stop, [`outcome`](Self::outcome) has how far that got.
    pub fn climb(&mut self, side: Side, certify: bool, budget: &mut Budget) -> Result<(), Stop> {
        self.optimum =
            Some(self.program.solver.extremum(self.objective.clone(), side, certify, budget)?);
        Ok(())
    }

    /// The values of the constants, from those of the variables.
    pub fn point(&self, value: impl Fn(Var) -> Rational) -> Vec<(Term, Value)> {
        self.program
            .constants
            .iter()
            .map(|(&term, &var)| (term, Value::Number(value(var))))
            .collect()
    }

    /// The values of the constants at any solution, of which there must be one.
    pub fn some_point(&mut self, budget: &mut Budget) -> Result<Vec<(Term, Value)>, Stop> {
        match self.program.solver.check_within(budget) {
            Outcome::Sat(model) => Ok(self.point(|var| model[var].clone())),
            Outcome::Unknown(stop) => Err(stop),
            Outcome::Unsat(_) => unreachable!("there is a solution"),
        }
    }

    pub fn outcome(&self) -> Climb {
        let point = |model: &Model| Some(self.point(|var| model[var].clone()));
        let complete = |reach, point| Climb { reach, point, bound: None, is_complete: true };
        match (&self.optimum, self.program.solver.incumbent()) {
            (Some(Extremum::Attained { value, model, .. }), _) => {
                complete(Some(Reach::Attained(value.clone())), point(model))
            }
            (Some(Extremum::Approached { value, .. }), _) => {
                complete(Some(Reach::Approached(value.clone())), None)
            }
            (Some(Extremum::Unbounded { .. }), _) => complete(Some(Reach::Unbounded), None),
            (Some(Extremum::Unsat(_)), _) => complete(None, None),
            (None, Some(best)) => Climb {
                reach: Some(Reach::Attained(best.value.clone())),
                point: point(&best.model),
                bound: best.bound.clone(),
                is_complete: false,
            },
            (None, None) => Climb::default(),
        }
    }

    /// The positions of the claims of a program that rule out values beyond the optimum.
    pub fn blamed(&self) -> Vec<usize> {
        let Some(Extremum::Attained { core, .. } | Extremum::Approached { core, .. }) =
            &self.optimum
        else {
            return Vec::new();
        };
        core.0.iter().filter_map(|&it| self.program.origins.get(it).copied()).collect()
    }
}
