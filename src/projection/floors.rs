//! The floors that a projection introduces, and its result with as few of them as can be.

use std::collections::BTreeMap;

use super::Projection;
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Relation, Sort, Var};
use crate::number::Rational;
use crate::sorting::Gather;
use crate::tables::Interner;

/// A conjunction on the kept variables and the floors.
pub(crate) struct Projected {
    /// Normalised, and with at most one bound on each side of a form.
    pub constraints: Vec<Constraint>,
    /// Expressions whose values are integers.
    pub integral: Vec<Expr>,
    /// Each new variable with what it is the floor of, which may mention earlier ones.
    pub floors: BTreeMap<Var, Expr>,
}

/// By operand: its variable, and whether the operand is required to be an integer itself.
#[derive(Default)]
pub(super) struct Floors(Interner<Expr, (Var, bool)>);

impl Projection {
    /// An integer-valued expression for the floor of one on kept variables. If it `is_exact`, the
    /// result says that nothing is rounded off.
    pub(super) fn floor(&mut self, expr: &Expr, is_exact: bool) -> Expr {
        let integers = expr.iter().filter(|it| it.0.is_integer());
        let whole =
            integers.map(|(var, it)| (var, it.floor())).collect::<Expr>() + expr.constant().floor();
        let rest = expr - &whole;
        if rest.as_constant().is_some() {
            return whole;
        }
        let entry = self.floors.0.find(&rest).unwrap_or_else(|| {
            let var = self.var(Sort::Int, self.value(&rest).floor(), true);
            self.floors.0.intern(rest, |_| (var, false))
        });
        let (var, was_exact) = self.floors.0.value_mut(entry);
        *was_exact |= is_exact;
        whole + *var
    }
}

impl Floors {
    pub fn express(
        self,
        constraints: Vec<Constraint>,
        budget: &mut Budget,
    ) -> Result<Projected, Stop> {
        let (mut exact, mut floors, mut integral) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
        for (operand, (var, is_exact)) in self.0.iter() {
            let operand = operand.substitute(|it| exact.get(&it));
            integral.extend(is_exact.then(|| operand.clone()));
            if *is_exact { &mut exact } else { &mut floors }.insert(*var, operand);
        }
        let operands: BTreeMap<Var, &Expr> =
            self.0.iter().map(|(it, (var, _))| (*var, it)).gather();
        let mut plain = Vec::new();
        for constraint in constraints {
            constraint.expr().spend_on_scaling(budget)?;
            let constraint = without_floor(constraint.normalized(), &operands, &floors);
            plain.push(constraint.substitute(|var| exact.get(&var)).normalized());
        }
        Ok(Projected { constraints: tightest(plain.into_iter()), integral, floors })
    }
}

/// For an integer `n`, `⌊t⌋ ≥ n` is `t ≥ n`, and `⌊t⌋ ≤ n` is `t < n + 1`.
fn without_floor(
    mut bound: Constraint,
    operands: &BTreeMap<Var, &Expr>,
    floors: &BTreeMap<Var, Expr>,
) -> Constraint {
    while matches!(bound.relation(), Relation::Le | Relation::Ge)
        && bound.expr().is_integer_valued()
    {
        let expr = bound.expr() * bound.relation().orientation();
        let is_lone =
            |(var, factor): &(Var, &Rational)| floors.contains_key(var) && factor.abs() == 1;
        let Some((var, factor)) = expr.iter().filter(is_lone).last() else { break };
        let opened = expr.substitute(|it| (it == var).then(|| operands[&var]));
        bound = if factor.is_negative() { opened.le(0) } else { opened.lt(1) }.normalized();
    }
    bound
}

/// Normalised constraints without those that are constant, repeated, or looser than another.
fn tightest(constraints: impl Iterator<Item = Constraint>) -> Vec<Constraint> {
    let mut kept = Interner::<(Expr, Relation), Constraint>::default();
    let strength = |it: &Constraint| {
        (it.expr().constant() * it.relation().orientation(), it.relation().is_strict())
    };
    for constraint in constraints.filter(|it| it.expr().as_constant().is_none()) {
        let form = || constraint.expr() - constraint.expr().constant();
        let key = match constraint.relation() {
            Relation::Le | Relation::Lt => (form(), Relation::Le),
            Relation::Ge | Relation::Gt => (form(), Relation::Ge),
            relation => (constraint.expr().clone(), relation),
        };
        let entry = kept.intern(key, |_| constraint.clone());
        if strength(&constraint) > strength(kept.value(entry)) {
            *kept.value_mut(entry) = constraint;
        }
    }
    kept.iter().map(|(_, constraint)| constraint.clone()).collect()
}
