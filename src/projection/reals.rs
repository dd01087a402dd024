//! Eliminating a real variable: by an equation, by all pairs of its bounds if they are few, or else
//! by the bound that is tightest in the model.

use super::{Bounds, Projection};
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Relation, Sort, Var};
use crate::sorting::Arrange;

/// The bound, scaled so that `var` has the coefficient 1 or −1.
fn unit(bound: &Constraint, var: Var) -> Expr {
    bound.expr() / bound.expr().coefficient(var).abs()
}

fn relation(is_strict: bool) -> Relation {
    if is_strict { Relation::Lt } else { Relation::Le }
}

impl Projection {
    pub(super) fn eliminate_reals(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        while let Some(equation) = self.take_equation(Sort::Real) {
            let real = self.doomed(&equation).map(|it| it.0).find(|var| !var.is_integer());
            self.solve(&equation, real.expect("the equation has one"), budget)?;
        }
        while let Some(var) = self.cheapest(Sort::Real, budget)? {
            let Some(mut bounds) = self.take_bounds(var, budget)? else { continue };
            if !bounds.has_few_pairs() {
                self.keep_tightest(&mut bounds, var);
            }
            for (lower, upper) in bounds.pairs() {
                let is_strict = lower.relation().is_strict() || upper.relation().is_strict();
                self.add(unit(lower, var) + unit(upper, var), relation(is_strict));
            }
        }
        Ok(())
    }

    /// On the side with fewer bounds, replaces all but the tightest by saying that they are looser.
    fn keep_tightest(&mut self, Bounds { lower, upper }: &mut Bounds, var: Var) {
        let side = if lower.len() <= upper.len() { lower } else { upper };
        side.arrange_by_key(|it| (self.value(&unit(it, var)), it.relation().is_strict()));
        let tightest = side.pop().expect("both sides have a bound");
        for looser in side.drain(..) {
            let is_strict = looser.relation().is_strict() && !tightest.relation().is_strict();
            self.add(unit(&looser, var) - unit(&tightest, var), relation(is_strict));
        }
        side.push(tightest);
    }
}
