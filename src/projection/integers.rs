//! Eliminating an integer variable, once all that are to go are integers.
//!
//! An equation is solved by Euclid's algorithm. Between a lower bound `l ≤ a·x` and an upper one
//! `b·x ≤ u` there is an integer if `a·u − b·l ≥ (a−1)(b−1)`: the *dark shadow*, which is exact if
//! `a` or `b` is 1. If the model is outside it, `x` moves to its tightest bound, and the equation
//! `a·x = l + i` that then holds for some `0 ≤ i < a` is the case to take: a *splinter*.

use super::{Bounds, Projection};
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Relation, Sort, Var};
use crate::number::Rational;

/// The most pairs of bounds for which a dark shadow is tried. It covers more than any splinter,
/// but with more constraints.
const MOST_DARK_PAIRS: usize = 16;

impl Projection {
    pub(super) fn eliminate_integers(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        loop {
            if let Some(equation) = self.take_equation(Sort::Int) {
                self.solve_over_integers(&equation, budget)?;
                continue;
            }
            let Some(var) = self.cheapest(Sort::Int, budget)? else { return Ok(()) };
            let Some(mut bounds) = self.take_bounds(var, budget)? else { continue };
            for bound in bounds.lower.iter_mut().chain(&mut bounds.upper) {
                *bound = self.rounded(bound);
            }
            match self.dark_shadow(&bounds, var) {
                Some(shadow) => shadow.into_iter().for_each(|it| self.add(it, Relation::Le)),
                None => self.splinter(bounds, var),
            }
        }
    }

    /// The greatest common divisor of the coefficients of the variables that are to go.
    pub(super) fn content(&self, expr: &Expr) -> Rational {
        self.doomed(expr).fold(Rational::ZERO, |content, (_, factor)| content.gcd(factor))
    }

    /// A positive multiple of `expr`, as a part with coprime coefficients that is to go, and the rest.
    fn parts(&self, expr: &Expr) -> (Expr, Expr) {
        let expr = expr / self.content(expr);
        let doomed: Expr = self.doomed(&expr).collect();
        let rest = expr - &doomed;
        (doomed, rest)
    }

    /// The same bound as `e ≤ 0` for an integer-valued `e`.
    fn rounded(&mut self, bound: &Constraint) -> Constraint {
        let (doomed, rest) = self.parts(bound.expr());
        match bound.relation() {
            Relation::Lt => (doomed + self.floor(&rest, false) + 1).le(0),
            _ => (doomed - self.floor(&-rest, false)).le(0),
        }
    }

    fn solve_over_integers(&mut self, equation: &Expr, budget: &mut Budget) -> Result<(), Stop> {
        equation.spend_on_scaling(budget)?;
        let (mut doomed, rest) = self.parts(equation);
        let rest = self.floor(&rest, true);
        loop {
            let (var, least) = doomed.iter().min_by_key(|it| it.1.abs()).expect("there is one");
            if least.abs() == 1 {
                return self.solve(&(doomed + rest), var, budget);
            }
            budget.spend_ahead(doomed.quotient_cost(least))?;
            // A change of variables that leaves the other coefficients as remainders.
            let others = doomed.iter().filter(|it| it.0 != var);
            let shift: Expr = others.map(|(other, it)| (other, (it / least).round())).collect();
            self.values[var.index()] = self.value(&(var + &shift));
            let image = var - shift;
            doomed = doomed.substitute(|it| (it == var).then_some(&image));
            self.substitute(var, &image, budget)?;
        }
    }

    /// Its constraints `e ≤ 0`, if they hold in the model and are not too many.
    fn dark_shadow(&self, bounds: &Bounds, var: Var) -> Option<Vec<Expr>> {
        let factor = |bound: &Constraint| bound.expr().coefficient(var).abs();
        let has_unit_side =
            [&bounds.lower, &bounds.upper].iter().any(|side| side.iter().all(|it| factor(it) == 1));
        let may_grow = !has_unit_side && bounds.pairs().nth(MOST_DARK_PAIRS).is_none();
        let combine = |(lower, upper): (&Constraint, &Constraint)| {
            let (a, b) = (factor(lower), factor(upper));
            let sum = lower.expr() * &b + upper.expr() * &a + (a - 1) * (b - 1);
            (!self.value(&sum).is_positive()).then_some(sum)
        };
        (bounds.has_few_pairs() || may_grow).then(|| bounds.pairs().map(combine).collect())?
    }

    /// Puts the bounds back, with an equation for the tightest on the side that has fewer cases.
    fn splinter(&mut self, Bounds { lower, upper }: Bounds, var: Var) {
        let factor = |bound: &Constraint| bound.expr().coefficient(var);
        let cases = |side: &[Constraint]| side.iter().map(|it| factor(it).abs()).sum::<Rational>();
        let side = if cases(&lower) <= cases(&upper) { &lower } else { &upper };
        let room = |bound: &Constraint| (-self.value(bound.expr()) / factor(bound).abs()).floor();
        let tightest = side.iter().min_by_key(|it| (room(it), factor(it).abs()));
        let tightest = tightest.expect("both sides have a bound");
        let step = room(tightest) * factor(tightest) / factor(tightest).abs();
        self.values[var.index()] += step;
        self.add(tightest.expr() - self.value(tightest.expr()), Relation::Eq);
        self.constraints.extend(lower.into_iter().chain(upper));
    }
}
