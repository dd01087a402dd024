//! Model-based projection of a conjunction: of all the cases of a quantifier elimination, the one
//! that a model lies in.
//!
//! The result holds in the model, implies that the eliminated variables have values, and is one of
//! finitely many. The real variables go first, after Loos and Weispfenning, and then the integers,
//! after Pugh's Omega test. Where a bound on integers depends on kept variables in a way that need
//! not be integral, it is rounded by a new kept variable, a *floor*. That spares a case for each
//! residue, and makes the method complete when real variables are kept.

mod floors;
mod integers;
mod reals;

pub(crate) use floors::Projected;

use hashbrown::HashMap;

use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Relation, Sort, Var};
use crate::number::Rational;
use crate::stamp::Stamp;
use floors::Floors;

/// In the choice of an integer variable, a bound in which it has a factor counts as this many without.
const FACTOR_WEIGHT: u64 = 8;

/// Constraints that hold at the values of their variables.
#[derive(Default)]
pub(crate) struct Projection {
    /// Each reads `e ≤ 0`, `e < 0`, `e = 0` or `e ≠ 0`.
    constraints: Vec<Constraint>,
    /// By variable.
    values: Vec<Rational>,
    is_kept: Vec<bool>,
    floors: Floors,
}

/// The inequalities on one variable.
struct Bounds {
    lower: Vec<Constraint>,
    upper: Vec<Constraint>,
}

impl Bounds {
    /// Whether combining all pairs, as Fourier and Motzkin do, makes no more constraints.
    fn has_few_pairs(&self) -> bool {
        self.lower.len() * self.upper.len() <= self.lower.len() + self.upper.len()
    }

    fn pairs(&self) -> impl Iterator<Item = (&Constraint, &Constraint)> {
        self.lower.iter().flat_map(|lower| self.upper.iter().map(move |upper| (lower, upper)))
    }
}

impl Projection {
    /// A variable with its value in the model. Their indices count up from 0.
    pub fn var(&mut self, sort: Sort, value: Rational, is_kept: bool) -> Var {
        self.values.push(value);
        self.is_kept.push(is_kept);
        Var::new(self.values.len() - 1, sort, Stamp::DETACHED)
    }

    /// Adds `expr ⋈ 0`, which must hold in the model.
    pub fn add(&mut self, expr: Expr, relation: Relation) {
        debug_assert!(relation.admits(self.value(&expr).sign()), "{expr} {relation} 0 fails");
        if expr.as_constant().is_none() {
            self.constraints.push(match relation {
                Relation::Ge | Relation::Gt => Constraint::new(-expr, relation.mirrored(), 0),
                _ => Constraint::new(expr, relation, 0),
            });
        }
    }

    pub fn finish(mut self, budget: &mut Budget) -> Result<Projected, Stop> {
        self.join_opposite_bounds();
        self.eliminate_reals(budget)?;
        self.eliminate_integers(budget)?;
        self.floors.express(self.constraints, budget)
    }

    /// Makes `e = 0` of `e ≤ 0` and `−e ≤ 0`. An equation projects exactly, and to a divisibility.
    fn join_opposite_bounds(&mut self) {
        let (mut joined, mut positions) = (Vec::<Constraint>::new(), HashMap::new());
        for constraint in self.constraints.drain(..) {
            if constraint.relation() == Relation::Le {
                if let Some(&opposite) = positions.get(&-constraint.expr()) {
                    joined[opposite] = constraint.expr().eq(0);
                    continue;
                }
                positions.insert(constraint.expr().clone(), joined.len());
            }
            joined.push(constraint);
        }
        self.constraints = joined;
    }

    fn value(&self, expr: &Expr) -> Rational {
        expr.evaluate(|var| self.values[var.index()].clone())
    }

    /// The terms of `expr` whose variables are to go.
    fn doomed<'a>(&'a self, expr: &'a Expr) -> impl Iterator<Item = (Var, &'a Rational)> {
        expr.iter().filter(|(var, _)| !self.is_kept[var.index()])
    }

    /// Takes out the shortest equation with a variable of this sort that is to go.
    fn take_equation(&mut self, sort: Sort) -> Option<Expr> {
        let is_useful = |it: &Constraint| {
            it.relation() == Relation::Eq && self.doomed(it.expr()).any(|it| it.0.sort() == sort)
        };
        let useful = self.constraints.iter().enumerate().filter(|(_, it)| is_useful(it));
        let (position, _) = useful.min_by_key(|(_, it)| it.expr().terms().len())?;
        Some(self.constraints.swap_remove(position).expr().clone())
    }

    /// Of the variables of this sort that are to go, one with the fewest pairs of bounds.
    fn cheapest(&self, sort: Sort, budget: &mut Budget) -> Result<Option<Var>, Stop> {
        let mut sides = std::collections::BTreeMap::<Var, [u64; 2]>::new();
        for constraint in &self.constraints {
            let expr = constraint.expr();
            budget.spend(4 * expr.terms().len())?;
            expr.spend_on_scaling(budget)?;
            let unit = (sort == Sort::Int).then(|| self.content(expr));
            for (var, factor) in self.doomed(expr).filter(|it| it.0.sort() == sort) {
                let side = &mut sides.entry(var).or_default()[usize::from(factor.is_positive())];
                if constraint.relation() != Relation::Ne {
                    *side += if unit.as_ref().is_some_and(|it| *it != factor.abs()) {
                        FACTOR_WEIGHT
                    } else {
                        1
                    };
                }
            }
        }
        let fewest =
            sides.into_iter().min_by_key(|(_, [lower, upper])| lower.saturating_mul(*upper));
        Ok(fewest.map(|it| it.0))
    }

    fn take_constraints_on(
        &mut self,
        var: Var,
        budget: &mut Budget,
    ) -> Result<Vec<Constraint>, Stop> {
        budget.spend(self.constraints.iter().map(|it| it.expr().cost()).sum())?;
        let taken: Vec<Constraint> =
            self.constraints.extract_if(.., |it| !it.expr().coefficient(var).is_zero()).collect();
        // Each is about to be scaled by its coefficient of the variable, or by another's.
        let cost = |it: &Constraint| it.expr().quotient_cost(&it.expr().coefficient(var));
        budget.spend_ahead(taken.iter().map(cost).sum())?;
        Ok(taken)
    }

    fn substitute(&mut self, var: Var, image: &Expr, budget: &mut Budget) -> Result<(), Stop> {
        for constraint in self.take_constraints_on(var, budget)? {
            budget.spend(image.cost())?;
            let expr = constraint.expr().substitute(|it| (it == var).then_some(image));
            self.add(expr, constraint.relation());
        }
        Ok(())
    }

    /// Substitutes the solution of `equation = 0` for one of its variables.
    fn solve(&mut self, equation: &Expr, var: Var, budget: &mut Budget) -> Result<(), Stop> {
        let factor = equation.coefficient(var);
        budget.spend_ahead(equation.quotient_cost(&factor))?;
        self.substitute(var, &(var - equation / factor), budget)
    }

    /// Takes out the constraints on a variable that is in no equation, each disequality as the side
    /// that the model is on. `None` if the variable can go far enough to satisfy them all.
    fn take_bounds(&mut self, var: Var, budget: &mut Budget) -> Result<Option<Bounds>, Stop> {
        let is_lower = |it: &Constraint| it.expr().coefficient(var).is_negative();
        let (unequal, mut bounds): (Vec<_>, Vec<_>) = self
            .take_constraints_on(var, budget)?
            .into_iter()
            .partition(|it| it.relation() == Relation::Ne);
        if bounds.iter().all(is_lower) || !bounds.iter().any(is_lower) {
            return Ok(None);
        }
        for expr in unequal.iter().map(Constraint::expr) {
            bounds.push(if self.value(expr).is_negative() { expr.lt(0) } else { (-expr).lt(0) });
        }
        let (lower, upper) = bounds.into_iter().partition(is_lower);
        Ok(Some(Bounds { lower, upper }))
    }
}
