//! Arithmetic `ite`: building choices, and comparing those among numbers without any arithmetic.

use std::borrow::Cow;
use std::sync::Arc;

use crate::budget::{Budget, Stop};
use crate::formula::circuit::{Circuit, Definition, Wire};
use crate::linear::{Expr, Relation, Sort, Var};
use crate::number::Rational;

/// The most values that are tracked for a choice; each choice stores its own list.
const MOST_VALUES: usize = 512;
/// The most comparisons that are lifted through choices; each can add a gate.
const MOST_LIFTED: usize = 1 << 22;

/// `var ⋈ number`, where the relation is `≤` or `=` and the number is one of the variable's values.
type Question = (Var, Relation, Rational);

enum Posed {
    Answered(bool),
    /// The question, and whether its answer is to be negated.
    Open(Question, bool),
}

impl Circuit {
    /// The expression `if condition { then } else { otherwise }`.
    pub fn choice(&mut self, condition: Wire, then: Expr, otherwise: Expr) -> Expr {
        if condition.is_negated() {
            return self.choice(!condition, otherwise, then);
        }
        let mut branches = [self.given(condition, then, 0), self.given(condition, otherwise, 1)];
        if condition == Wire::TRUE || branches[0] == branches[1] {
            let [then, _] = branches;
            return then;
        }
        let common = self.common_part(&branches);
        branches.iter_mut().for_each(|branch| *branch -= &common);
        let values =
            self.values(&branches[0]).zip(self.values(&branches[1])).map(|(a, b)| union(&a, &b));
        let values = values.filter(|values| values.len() <= MOST_VALUES);
        let sort =
            if branches.iter().all(Expr::is_integer_valued) { Sort::Int } else { Sort::Real };
        common + self.define(Definition::Choice(condition, Box::new(branches)), sort, values)
    }

    /// A branch, short of a nested choice on the same condition.
    fn given(&self, condition: Wire, branch: Expr, taken: usize) -> Expr {
        match branch.terms() {
            [(var, factor)] => match self.definition(*var) {
                Definition::Choice(inner, branches) if *inner == condition => {
                    &branches[taken] * factor + branch.constant()
                }
                _ => branch,
            },
            _ => branch,
        }
    }

    /// What the branches share, if without it both are choices among numbers; otherwise zero.
    fn common_part(&self, branches: &[Expr; 2]) -> Expr {
        let unbounded = |branch: &Expr| {
            let terms =
                branch.terms().iter().filter(|(var, _)| self.unknown(*var).values.is_none());
            Expr::new(terms.cloned(), Rational::ZERO)
        };
        let common = unbounded(&branches[0]);
        if common.as_constant().is_some() || common != unbounded(&branches[1]) {
            return Expr::default();
        }
        let shared = branches[0]
            .terms()
            .iter()
            .filter(|(var, factor)| branches[1].coefficient(*var) == *factor);
        Expr::new(shared.cloned(), Rational::ZERO)
    }

    /// All values of a number, or of a multiple of one choice among numbers, in increasing order.
    fn values<'a>(&'a self, expr: &'a Expr) -> Option<Cow<'a, [Rational]>> {
        match expr.terms() {
            [] => Some(std::slice::from_ref(expr.constant()).into()),
            [(var, factor)] => {
                let values = self.unknown(*var).values.as_deref()?;
                if *factor == 1 && expr.constant().is_zero() {
                    return Some(values.into());
                }
                let mut values: Vec<_> =
                    values.iter().map(|value| value * factor + expr.constant()).collect();
                values.sort();
                Some(values.into())
            }
            _ => None,
        }
    }

    /// The wire for `expr ⋈ 0`. A comparison of a choice among numbers with a number becomes a
    /// formula over the choice's conditions.
    pub fn compare(
        &mut self,
        expr: &Expr,
        relation: Relation,
        budget: &mut Budget,
    ) -> Result<Wire, Stop> {
        let (root, negate) = match self.pose(expr, relation) {
            Some(Posed::Answered(truth)) => return Ok(Wire::constant(truth)),
            Some(Posed::Open(question, negate)) if self.lifted.len() < MOST_LIFTED => {
                (question, negate)
            }
            _ => return Ok(self.atom(expr, relation)),
        };
        let mut pending = vec![root];
        loop {
            budget.spend(8)?;
            let question @ (var, relation, number) =
                pending.last().expect("the root is answered last");
            let mut answer = self.lifted.get(question).copied();
            if answer.is_none() {
                let Definition::Choice(condition, branches) = self.definition(*var) else {
                    unreachable!("only choices have values")
                };
                let posed =
                    branches.each_ref().map(|branch| self.pose(&(branch - number), *relation));
                let (question, condition) = (question.clone(), *condition);
                let wires = posed.map(|posed| match posed.expect("the branches have values too") {
                    Posed::Answered(truth) => Some(Wire::constant(truth)),
                    Posed::Open(inner, negate) => {
                        let known = self.lifted.get(&inner).map(|wire| wire.negated_if(negate));
                        pending.extend(known.is_none().then_some(inner));
                        known
                    }
                });
                let [Some(then), Some(otherwise)] = wires else { continue };
                let wire = *answer.insert(self.ite(condition, then, otherwise));
                self.lifted.intern(question, |_| wire);
            }
            pending.pop();
            if let (true, Some(wire)) = (pending.is_empty(), answer) {
                return Ok(wire.negated_if(negate));
            }
        }
    }

    /// `expr ⋈ 0` as a question to one choice among numbers, if it is one.
    fn pose(&self, expr: &Expr, relation: Relation) -> Option<Posed> {
        let (var, factor) = match expr.terms() {
            [] => return Some(Posed::Answered(relation.admits(expr.constant().sign()))),
            [term] => term,
            _ => return None,
        };
        let values = self.unknown(*var).values.as_deref()?;
        let number = -(expr.constant() / factor);
        let relation = if factor.is_negative() { relation.mirrored() } else { relation };
        let negate = matches!(relation, Relation::Ne | Relation::Ge | Relation::Gt);
        let relation = if negate { relation.negated() } else { relation };
        if relation == Relation::Eq {
            let occurs = values.binary_search(&number).is_ok();
            return Some(if occurs {
                Posed::Open((*var, relation, number), negate)
            } else {
                Posed::Answered(negate)
            });
        }
        Some(match values.partition_point(|value| relation.admits(value.cmp(&number))) {
            0 => Posed::Answered(negate),
            count if count == values.len() => Posed::Answered(!negate),
            count => Posed::Open((*var, Relation::Le, values[count - 1].clone()), negate),
        })
    }
}

fn union(a: &[Rational], b: &[Rational]) -> Arc<[Rational]> {
    let mut values = [a, b].concat();
    values.sort();
    values.dedup();
    values.into()
}
