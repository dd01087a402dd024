//! Bound tightening.

use super::{Core, Solver};
use crate::error::Error;
use crate::linear::{Constraint, Normal, Relation, Var};
use crate::propagation::Context;
use crate::simplex::Side;

/// What bound propagation found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tightening {
    /// The tightest bounds that it derived or was given, by variable, the lower one first.
    Bounds(Vec<DerivedBound>),
    /// The bounds crossed: there is no solution.
    Unsat(Core),
}

/// A bound on one variable, with its reason.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DerivedBound {
    /// The variable.
    pub var: Var,
    /// The bound, as a constraint on the variable alone.
    pub bound: Constraint,
    /// The collapsing inequality: the sum of the constraints in the derivation other than the given
    /// bounds. From those bounds it yields this one in a single step.
    pub collapsing: Constraint,
    /// The constraints from which the bound follows.
    pub core: Core,
}

impl Solver {
    /// Propagates bounds through the constraints in force, by derivations at most `depth` steps
    /// long; the limit is what ends it on cyclic constraints. Propagation is over the reals and
    /// skips disequalities; the resulting bounds on integer variables are rounded.
    ///
    /// ```
    /// use farkas::{Solver, Tightening};
    ///
    /// let mut solver = Solver::new();
    /// let (x, y) = (solver.real("x"), solver.real("y"));
    /// solver.assert((2 * x + y).le(2))?;
    /// solver.assert(y.ge(4))?;
    /// let Tightening::Bounds(bounds) = solver.tighten(8)? else { panic!() };
    /// assert_eq!(bounds[0].bound, x.le(-1));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn tighten(&mut self, depth: usize) -> Result<Tightening, Error> {
        let budget = &mut self.budget();
        let mut context = Context::new(self.constraints_in_force(), depth);
        if let Some(conflict) = context.propagate(budget)? {
            let contradiction = context.collapse_conflict(&conflict, budget)?;
            let (indices, certificate) =
                contradiction.refutation(|index| self.declared[index].constraint.clone());
            return Ok(Tightening::Unsat(self.core((indices, Some(certificate)))));
        }
        let mut bounds: Vec<DerivedBound> = Vec::new();
        for (&var, side) in context.vars.iter().flat_map(|var| Side::BOTH.map(|side| (var, side))) {
            let literal = (var, side == Side::Upper);
            let (Some(position), Some(limit)) = (context.position(literal), context.limit(literal))
            else {
                continue;
            };
            let relation =
                if limit.delta.is_zero() || var.is_integer() { Relation::Le } else { Relation::Lt };
            let relation = if side == Side::Upper { relation } else { relation.mirrored() };
            let bound = Constraint::new(
                var,
                relation,
                if var.is_integer() { side.round(&limit) } else { limit.real },
            );
            let collapsing =
                context.collapse(position, |bound| bound.is_given(), budget)?.to_constraint();
            let origin = context.collapse(position, |_| false, budget)?.origin;
            let core = self.prove(
                origin.iter().map(|(index, _)| *index).collect(),
                bound.clone(),
                budget,
            )?;
            // Rounding can make the bounds of an integer cross.
            if let Some(lower) = bounds.last().filter(|lower| lower.var == var)
                && lower.bound.expr().constant() < bound.expr().constant()
            {
                let handles = [lower.core.handles(), core.handles()].concat();
                let refuted = self.refute(self.indices_of(&handles)?, budget)?;
                return Ok(Tightening::Unsat(self.core(refuted.expect("the bounds cross"))));
            }
            bounds.push(DerivedBound { var, bound, collapsing: led_by(var, &collapsing), core });
        }
        Ok(Tightening::Bounds(bounds))
    }
}

/// The same constraint with coprime coefficients, that of `var` positive.
fn led_by(var: Var, constraint: &Constraint) -> Constraint {
    let normal = Normal::of(constraint);
    let expr = normal.form_minus(&normal.threshold);
    match expr.coefficient(var).is_negative() {
        true => Constraint::new(-expr, normal.relation.mirrored(), 0),
        false => Constraint::new(expr, normal.relation, 0),
    }
}
