//! Verifying the optimum of a cell: that nothing is better, and that the claims as written get there.
//!
//! The first is a certificate. The second is a *witness*, a point at which the claims are evaluated.
//! Where no point attains the optimum, the witness is very near it, or very far out on a *ray*: a
//! direction in which the objective improves and no constraint of the cell gets tighter.

use super::cell::{Cell, Goal};
use crate::budget::{Budget, Stop};
use crate::certificate::Certificate;
use crate::linear::{Constraint, Expr, Model, Relation, Var};
use crate::number::{Int, Rational, spend_on_combining};
use crate::solver::{Extremum, Outcome, Solver};
use crate::tables::Memo;
use crate::term::{Interpretation, Term, Terms};

/// A witness is within the inverse of this of the optimum, or this many steps out on the ray.
const FAR: u128 = 1 << 64;

/// By variable of a cell.
type Point = Vec<Rational>;

/// Why a verification has not succeeded.
enum Failure {
    Flaw(String),
    Stop(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stop(stop)
    }
}

fn require(condition: bool, complaint: &str) -> Result<(), Failure> {
    if condition { Ok(()) } else { Err(Failure::Flaw(complaint.into())) }
}

/// The problem that a cell is part of.
pub(super) struct Problem<'a> {
    pub terms: &'a Terms,
    pub claims: &'a [Term],
    pub goal: Goal,
    /// It has the constants that the cell leaves alone.
    pub model: &'a Interpretation,
}

impl Problem<'_> {
    /// What is wrong with the optimum of the `cell`, if it has found one.
    pub fn find_flaw(&self, mut cell: Cell, budget: &mut Budget) -> Result<Option<String>, Stop> {
        match self.verify(&mut cell, budget) {
            Ok(()) => Ok(None),
            Err(Failure::Flaw(flaw)) => Ok(Some(flaw)),
            Err(Failure::Stop(stop)) => Err(stop),
        }
    }

    fn verify(&self, cell: &mut Cell, budget: &mut Budget) -> Result<(), Failure> {
        let (sign, solver) = (self.goal.side.sign(), &mut cell.program.solver);
        let gain = &cell.objective * &sign;
        let constraints: Vec<_> = solver.constraints_in_force().map(|it| it.1.clone()).collect();
        let refute = |(_, certificate): &(_, Option<Certificate>), better: Constraint| {
            let premises = constraints.iter().chain([&better]);
            let certificate = certificate.as_ref().expect("an audit asks for one");
            certificate.refutes(premises).map_err(|flaw| Failure::Flaw(flaw.to_string()))
        };
        let (witness, least) = match &cell.optimum {
            Some(Extremum::Attained { value, model, core }) => {
                refute(core, gain.gt(value * &sign))?;
                (point_of(model), value * &sign)
            }
            Some(Extremum::Approached { value, core }) => {
                refute(core, gain.ge(value * &sign))?;
                let least = value * &sign - Rational::ONE / Rational::from(FAR);
                solver.assert(gain.ge(&least)).expect("its variables are the solver's");
                (solve(solver, budget)?, least)
            }
            Some(Extremum::Unbounded {}) => {
                let start = solve(solver, budget)?;
                let ray = find_ray(start.len(), &constraints, &gain, budget)?;
                let far = follow(&start, &ray, &constraints, &gain, budget)?;
                let least = gain.evaluate(|var| far[var.index()].clone());
                (far, least)
            }
            Some(Extremum::Unsat(_)) | None => return Ok(()),
        };
        let mut model = self.model.clone();
        model.values.extend(cell.point(|var| witness[var.index()].clone()));
        let is_integral = cell
            .program
            .solver
            .variables
            .iter()
            .all(|var| !var.is_integer() || witness[var.index()].is_integer());
        require(is_integral, "the witness of the optimum has a fractional integer")?;
        let mut evaluate = |term| model.evaluate(self.terms, &Memo::default(), term, budget);
        for &claim in self.claims {
            require(
                evaluate(claim)?.is_true(),
                "the witness of the optimum violates an assertion",
            )?;
        }
        let reached = evaluate(self.goal.term)?.number() * sign;
        require(reached >= least, "the witness of the optimum falls short of it")
    }
}

fn point_of(model: &Model) -> Point {
    model.iter().map(|(_, value)| value.clone()).collect()
}

fn holds_at(constraint: &Constraint, point: &Point) -> bool {
    constraint.holds_at(|var| point[var.index()].clone())
}

fn solve(solver: &mut Solver, budget: &mut Budget) -> Result<Point, Failure> {
    match solver.check_within(budget) {
        Outcome::Sat(model) => Ok(point_of(&model)),
        Outcome::Unsat(_) => Err(Failure::Flaw("the optimum has no witness".into())),
        Outcome::Unknown(stop) => Err(stop.into()),
    }
}

/// What makes a direction a ray along which `gain` grows. A disequality asks nothing of it, as it
/// fails at one point of the way at most.
fn cone(constraints: &[Constraint], gain: &Expr) -> impl Iterator<Item = Constraint> {
    let slope = |expr: &Expr| expr - expr.constant();
    let condition = move |it: &Constraint| match it.relation() {
        Relation::Lt | Relation::Le => Some(slope(it.expr()).le(0)),
        Relation::Eq => Some(slope(it.expr()).eq(0)),
        Relation::Ge | Relation::Gt => Some(slope(it.expr()).ge(0)),
        Relation::Ne => None,
    };
    constraints.iter().filter_map(condition).chain([slope(gain).ge(1)])
}

/// A ray in so many `dimensions`, found over the reals and scaled to integers.
fn find_ray(
    dimensions: usize,
    constraints: &[Constraint],
    gain: &Expr,
    budget: &mut Budget,
) -> Result<Point, Failure> {
    let mut solver = Solver::new();
    let slopes: Vec<Var> = (0..dimensions).map(|_| solver.real("")).collect();
    for condition in cone(constraints, gain) {
        condition.expr().spend_on_scaling(budget)?;
        let condition = condition.map_vars(|var| slopes[var.index()]);
        solver.assert(condition).expect("its variables are the solver's");
    }
    let ray = solve(&mut solver, budget)?;
    spend_on_combining(ray.iter(), budget)?;
    let scale = Rational::from_int(&ray.iter().fold(Int::ONE, |scale, it| scale.lcm(&it.denom())));
    Ok(ray.into_iter().map(|it| it * &scale).collect())
}

/// Verifies that `ray` is one, and returns a solution far out on it.
fn follow(
    start: &Point,
    ray: &Point,
    constraints: &[Constraint],
    gain: &Expr,
    budget: &mut Budget,
) -> Result<Point, Failure> {
    let is_ray = ray.iter().all(Rational::is_integer)
        && cone(constraints, gain).all(|it| holds_at(&it, ray));
    require(is_ray, "the objective does not grow without end along its ray")?;
    let disequalities = constraints.iter().filter(|it| it.relation() == Relation::Ne).count();
    for further in 0..=disequalities {
        budget.spend(constraints.iter().map(|it| it.expr().cost()).sum())?;
        let distance = Rational::from(FAR) + Rational::from(further);
        let point = start.iter().zip(ray).map(|(from, slope)| from + slope * &distance).collect();
        if constraints.iter().all(|it| holds_at(it, &point)) {
            return Ok(point);
        }
    }
    Err(Failure::Flaw("the ray of the objective leaves the solutions".into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simplex::Side;
    use crate::solver::Reached;
    use crate::term::Type;

    /// The flaw in the maximum of `x` under `x ⋈ 5`, if it is taken for that under `x ⋈ bound`.
    fn flaw(relation: Relation, bound: i64, forged: Option<Reached>) -> Option<String> {
        let (mut terms, budget) = (Terms::default(), &mut Budget::unlimited());
        let x = terms.constant(Type::Real);
        let [solved, claimed] = [5, bound].map(|it| {
            let number = terms.numeral(it.into());
            terms.relate(x, relation, number)
        });
        let mut cell = Cell::of_program(&terms, &[solved], x, budget).unwrap().unwrap();
        cell.climb(Side::Upper, true, budget).unwrap();
        cell.optimum = forged.or(cell.optimum);
        let (goal, model) = (Goal { term: x, side: Side::Upper }, &Interpretation::default());
        Problem { terms: &terms, claims: &[claimed], goal, model }.find_flaw(cell, budget).unwrap()
    }

    #[test]
    fn an_optimum_needs_a_witness_that_satisfies_the_claims() {
        for relation in [Relation::Le, Relation::Lt, Relation::Ge] {
            assert_eq!(flaw(relation, 5, None), None);
        }
        for relation in [Relation::Le, Relation::Lt] {
            assert!(flaw(relation, 4, None).unwrap().contains("violates"));
            assert!(
                flaw(relation, 5, Some(Extremum::Unbounded {})).unwrap().contains("no witness")
            );
        }
    }

    #[test]
    fn a_false_ray_is_rejected() {
        let mut solver = Solver::new();
        let (x, y) = (solver.int("x"), solver.int("y"));
        let (constraints, start) = ([x.le(y), x.ne(FAR)], vec![Rational::ZERO; 2]);
        let is_accepted = |ray: [&str; 2]| {
            let ray = ray.iter().map(|it| it.parse().unwrap()).collect();
            follow(&start, &ray, &constraints, &x.into(), &mut Budget::unlimited()).is_ok()
        };
        let rays = [["1", "1"], ["2", "1"], ["0", "1"], ["3/2", "2"]];
        assert_eq!(rays.map(is_accepted), [true, false, false, false]);
    }
}
