//! Optimising within a *cell*: a conjunction of constraints that implies the formulas.

use hashbrown::{HashMap, HashSet};

use super::implicant::Implicant;
use super::optimize::Reach;
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Model, Relation, Sort, Var};
use crate::number::Rational;
use crate::simplex::Side;
use crate::solver::{Optimum, Outcome, Solver};
use crate::term::{Interpretation, Term, Terms, Value};

pub(super) struct Cell {
    pub solver: Solver,
    pub objective: Expr,
    /// The constants among its variables.
    constants: Vec<(Term, Var)>,
    /// For a program, by constraint: the position of the claim that it is from.
    origins: Vec<usize>,
    pub optimum: Option<Optimum>,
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
    fn new(terms: &Terms, implicant: Implicant, budget: &mut Budget) -> Result<Cell, Stop> {
        let mut solver = Solver::new();
        let vars: Vec<Var> = implicant
            .numbers
            .iter()
            .map(|it| if it.sort == Sort::Int { solver.int("") } else { solver.real("") })
            .collect();
        for constraint in &implicant.constraints {
            constraint.expr().spend_on_scaling(budget)?;
            solver
                .assert(constraint.map_vars(|it| vars[it.index()]))
                .expect("its variables are the solver's");
        }
        let objective = implicant.objective.map_vars(|it| vars[it.index()]);
        let pairs = implicant.numbers.iter().zip(vars);
        let constants = pairs
            .filter_map(|(it, var)| Some((it.term.filter(|&it| terms.is_constant(it))?, var)))
            .collect();
        Ok(Cell { solver, objective, constants, origins: Vec::new(), optimum: None })
    }

    /// The cell around a model of the `claims`, which has the values of all subterms.
    pub fn around(
        terms: &Terms,
        claims: &[Term],
        objective: Term,
        model: &Interpretation,
        budget: &mut Budget,
    ) -> Result<Cell, Stop> {
        let implicant = Implicant::new(terms, claims, Some(objective), model, &|_| true, budget)?;
        Cell::new(terms, implicant, budget)
    }

    /// The one cell that there is if the `claims` are a linear or integer program.
    pub fn of_program(
        terms: &Terms,
        claims: &[Term],
        objective: Term,
        budget: &mut Budget,
    ) -> Result<Option<Cell>, Stop> {
        let (mut program, mut vars) = (Implicant::default(), HashMap::new());
        let mut linear = |program: &mut Implicant, left, right, budget: &mut Budget| {
            let var = |term| {
                *vars
                    .entry(term)
                    .or_insert_with(|| program.var(Some(term), terms.sort(term), Rational::ZERO))
            };
            terms.to_expr(left, right, var, budget)
        };
        let (mut origins, mut seen) = (Vec::new(), HashSet::new());
        for (position, &claim) in claims.iter().enumerate() {
            let comparisons = terms.comparisons(claim, |it| seen.insert(it), budget)?;
            let Some(comparisons) = comparisons else { return Ok(None) };
            for (left, relation, right) in comparisons {
                let expr = linear(&mut program, left, Some(right), budget)?;
                let Some(expr) = expr.filter(|_| relation != Relation::Ne) else { return Ok(None) };
                origins.push(position);
                program.constraints.push(Constraint::new(expr, relation, 0));
            }
        }
        let Some(objective) = linear(&mut program, objective, None, budget)? else {
            return Ok(None);
        };
        Ok(Some(Cell { origins, ..Cell::new(terms, Implicant { objective, ..program }, budget)? }))
    }

    /// Moves the objective towards `side`. After a stop, [`outcome`](Self::outcome) has how far that got.
    pub fn climb(&mut self, side: Side, budget: &mut Budget) -> Result<(), Stop> {
        self.optimum = Some(self.solver.extremum(self.objective.clone(), side, budget)?);
        Ok(())
    }

    /// The values of the constants, from those of the variables.
    pub fn point(&self, value: impl Fn(Var) -> Rational) -> Vec<(Term, Value)> {
        self.constants.iter().map(|&(term, var)| (term, Value::Number(value(var)))).collect()
    }

    /// The values of the constants at any solution, of which there must be one.
    pub fn some_point(&mut self, budget: &mut Budget) -> Result<Vec<(Term, Value)>, Stop> {
        match self.solver.check_within(budget) {
            Outcome::Sat(model) => Ok(self.point(|var| model[var].clone())),
            Outcome::Unknown(stop) => Err(stop),
            Outcome::Unsat(_) => unreachable!("there is a solution"),
        }
    }

    pub fn outcome(&self) -> Climb {
        let point = |model: &Model| Some(self.point(|var| model[var].clone()));
        let complete = |reach, point| Climb { reach, point, bound: None, is_complete: true };
        match (&self.optimum, self.solver.incumbent()) {
            (Some(Optimum::Attained { value, model, .. }), _) => {
                complete(Some(Reach::Attained(value.clone())), point(model))
            }
            (Some(Optimum::Approached { value, .. }), _) => {
                complete(Some(Reach::Approached(value.clone())), None)
            }
            (Some(Optimum::Unbounded { .. }), _) => complete(Some(Reach::Unbounded), None),
            (Some(Optimum::Unsat(_)), _) => complete(None, None),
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
        let Some(Optimum::Attained { core, .. } | Optimum::Approached { core, .. }) = &self.optimum
        else {
            return Vec::new();
        };
        core.handles().iter().map(|it| self.origins[it.0.index()]).collect()
    }
}
