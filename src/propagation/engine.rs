//! The bound propagation algorithm: Decide, Bound Propagation, Conflicting Bound and backjumps.
//!
//! Each decided variable keeps at most two learned inequalities, its bounding collapsing interval,
//! so the number of stored inequalities is linear in the input.

use std::collections::BTreeMap;

use super::{Context, Inequality};
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Var};
use crate::number::{DeltaRational, Rational};

/// The depth of propagation: deeper finds conflicts after fewer decisions, at more work for each.
const DEPTH: usize = 4;

struct Decision {
    var: Var,
    /// The length of the stack before the decision.
    mark: usize,
    /// By the sign of the variable in it: the inequality that the last backjump here left as a
    /// limit. Without one, the limit is the collapsing inequality of the propagated bound.
    learned: [Option<Inequality>; 2],
}

struct ModelSearch {
    context: Context,
    decisions: Vec<Decision>,
    /// By variable index: the position of its decision.
    levels: Vec<Option<usize>>,
    /// By variable index: when it was last in a conflict. Recent ones are decided first.
    recency: Vec<u64>,
    /// By variable index: the value it had last, which it keeps if it can.
    last_values: Vec<DeltaRational>,
    conflicts: u64,
}

/// For constraints over the reals without disequalities: a solution, or a false inequality without
/// variables that follows from them.
pub(crate) fn solve<'a>(
    constraints: impl IntoIterator<Item = (usize, &'a Constraint)>,
    budget: &mut Budget,
) -> Result<Result<BTreeMap<Var, Rational>, Inequality>, Stop> {
    let context = Context::new(constraints, DEPTH);
    let slots = context.vars.last().map_or(0, |var| var.index() + 1);
    let mut search = ModelSearch {
        context,
        decisions: Vec::new(),
        levels: vec![None; slots],
        recency: vec![0; slots],
        last_values: vec![DeltaRational::ZERO; slots],
        conflicts: 0,
    };
    loop {
        if let Some(conflict) = search.context.propagate(budget)? {
            let conflicting = search.context.collapse_conflict(&conflict, budget)?;
            if let Some(contradiction) = search.backjump(conflicting, budget)? {
                return Ok(Err(contradiction));
            }
        } else if let Some(var) = search.select() {
            budget.spend(search.context.vars.len() / 4)?;
            let [lower, upper] =
                [false, true].map(|positive| search.context.limit((var, positive)));
            search.decide(var, lower, upper, [None, None]);
        } else {
            return Ok(Ok(search.model()));
        }
    }
}

impl ModelSearch {
    fn select(&self) -> Option<Var> {
        let undecided =
            self.context.vars.iter().rev().filter(|var| self.levels[var.index()].is_none());
        undecided.max_by_key(|var| self.recency[var.index()]).copied()
    }

    fn decide(
        &mut self,
        var: Var,
        lower: Option<DeltaRational>,
        upper: Option<DeltaRational>,
        learned: [Option<Inequality>; 2],
    ) {
        let value = choose(&self.last_values[var.index()], lower, upper);
        self.levels[var.index()] = Some(self.decisions.len());
        let mark = self.context.len();
        self.context.decide(var, &value);
        self.last_values[var.index()] = value;
        self.decisions.push(Decision { var, mark, learned });
    }

    /// Undoes the latest decision that `conflicting` mentions. If the variable has room left it
    /// gets a new value (backjump value); if not, the inequality is resolved with the one that takes
    /// the room, and the search goes on upwards (backjump conflict).
    fn backjump(
        &mut self,
        mut conflicting: Inequality,
        budget: &mut Budget,
    ) -> Result<Option<Inequality>, Stop> {
        self.conflicts += 1;
        while let Some(level) =
            conflicting.expr.vars().filter_map(|var| self.levels[var.index()]).max()
        {
            budget.spend(4 * conflicting.size())?;
            conflicting.expr.vars().for_each(|var| self.recency[var.index()] = self.conflicts);
            self.decisions[level..].iter().for_each(|it| self.levels[it.var.index()] = None);
            self.decisions.truncate(level + 1);
            let Decision { var, mark, mut learned, .. } =
                self.decisions.pop().expect("the level exists");
            self.context.backtrack(mark);

            let positive = conflicting.expr.coefficient(var).is_positive();
            let opposing = match (
                learned[usize::from(!positive)].take(),
                self.context.position((var, !positive)),
            ) {
                (None, Some(position)) => {
                    Some(self.context.collapse(position, |bound| bound.source.is_none(), budget)?)
                }
                (learned, _) => learned,
            };
            let (own, other) = (
                Some(self.limit(&conflicting, var)),
                opposing.as_ref().map(|it| self.limit(it, var)),
            );
            let (lower, upper) = if positive { (other, own) } else { (own, other) };
            match opposing {
                Some(opposing) if lower > upper => {
                    conflicting.resolve(&opposing, var);
                    conflicting.normalise();
                }
                _ => {
                    learned[usize::from(!positive)] = opposing;
                    learned[usize::from(positive)] = Some(conflicting);
                    self.decide(var, lower, upper, learned);
                    return Ok(None);
                }
            }
        }
        Ok(Some(conflicting))
    }

    /// The left side of an inequality at the decided values, without the undecided variables.
    fn evaluate(&self, inequality: &Inequality) -> DeltaRational {
        let mut sum = inequality.offset();
        for (var, factor) in inequality.expr.terms() {
            if self.levels[var.index()].is_some() {
                sum.add_product(&self.last_values[var.index()], factor);
            }
        }
        sum
    }

    /// The value of `var`, the only undecided variable, at which the inequality is tight.
    fn limit(&self, inequality: &Inequality, var: Var) -> DeltaRational {
        self.evaluate(inequality).times(&(Rational::MINUS_ONE / inequality.expr.coefficient(var)))
    }

    fn model(&self) -> BTreeMap<Var, Rational> {
        let mut delta = Rational::ONE;
        for inequality in &self.context.inequalities {
            (-&self.evaluate(inequality)).shrink_delta(&mut delta);
        }
        self.context
            .vars
            .iter()
            .map(|&var| (var, self.last_values[var.index()].at(&delta)))
            .collect()
    }
}

/// A value between the limits: `preferred` if it fits, else a short fraction near the middle.
fn choose(
    preferred: &DeltaRational,
    lower: Option<DeltaRational>,
    upper: Option<DeltaRational>,
) -> DeltaRational {
    match (lower, upper) {
        (lower, upper)
            if lower.as_ref().is_none_or(|it| it <= preferred)
                && upper.as_ref().is_none_or(|it| preferred <= it) =>
        {
            preferred.clone()
        }
        (Some(lower), Some(upper)) if lower.real < upper.real => {
            let (middle, width) =
                ((&lower.real + &upper.real) * Rational::HALF, upper.real - lower.real);
            let grid = (width * Rational::HALF).binary_floor();
            ((middle / &grid).round() * grid).into()
        }
        (Some(lower), Some(_)) => lower,
        (Some(lower), None) => (lower.floor() + Rational::ONE).into(),
        (None, upper) => (upper.unwrap_or_default().ceil() - Rational::ONE).into(),
    }
}
