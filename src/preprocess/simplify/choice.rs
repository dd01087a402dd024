//! Arithmetic `ite`: building choices, and tracking the values of those among numbers.

use std::sync::Arc;

use crate::linear::{Expr, Sort};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Definition, Test, Wire};
use crate::sorting::Arrange;

/// The most values that are tracked for a choice; each choice stores its own list.
const MOST_VALUES: usize = 512;
/// The most values in all lists together, at 16 bytes each.
const MOST_STORED_VALUES: usize = 1 << 23;
/// The longest number that is copied from one choice to the next; scaling makes it longer each time.
const LONGEST_VALUE_BITS: u64 = 256;
/// The longest sum that moves out of a choice. Each choice in a chain can make it one longer.
const LONGEST_COMMON_PART: usize = 64;
/// The most choices in a branch that are searched for the subject of its condition. It also limits
/// the depth of that recursion.
const MOST_PINNED: usize = 32;
/// The longest sum that is copied for that, once for each value of the subject.
const LONGEST_PINNED: usize = 3;

impl Circuit {
    /// The expression `if condition { then } else { otherwise }`.
    pub fn choice(&mut self, condition: Wire, then: Expr, otherwise: Expr) -> Expr {
        self.tested_choice(condition, None, then, otherwise)
    }

    /// A [`choice`](Self::choice) whose condition may be known to say that a `test` holds.
    pub fn tested_choice(
        &mut self,
        condition: Wire,
        test: Option<Test>,
        then: Expr,
        otherwise: Expr,
    ) -> Expr {
        let mut branches = [then, otherwise];
        if let Some(test) = &test {
            let (branch, mut allowance) = (&mut branches[usize::from(!test.is_equal)], MOST_PINNED);
            if let Some(pinned) = self.pinned(branch, test, &mut allowance) {
                *branch = pinned;
            }
        }
        if condition.is_negated() {
            branches.reverse();
        }
        let test = test.map(|test| test.negated_if(condition.is_negated()));
        self.add_choice(condition.positive(), test, branches)
    }

    /// A branch with the test's value in place of its subject, if that is among its leaves. A state
    /// machine that keeps its state by default would otherwise seem able to go anywhere.
    fn pinned(&mut self, branch: &Expr, test: &Test, allowance: &mut usize) -> Option<Expr> {
        let [(var, factor)] = branch.terms() else { return None };
        let is_short = |it: &Expr| it.terms().len() <= LONGEST_PINNED;
        let value = match self.definition(*var) {
            _ if *var == test.subject => test.value.clone().into(),
            Definition::Choice(condition, branches)
                if *var > test.subject && *allowance > 0 && branches.iter().all(is_short) =>
            {
                *allowance -= 1;
                let (condition, [then, otherwise]) = (*condition, (**branches).clone());
                let branches = match [&then, &otherwise].map(|it| self.pinned(it, test, allowance))
                {
                    [None, None] => return None,
                    [first, second] => [first.unwrap_or(then), second.unwrap_or(otherwise)],
                };
                self.add_choice(condition, self.unknown(*var).test.clone(), branches)
            }
            _ => return None,
        };
        Some(value * factor + branch.constant())
    }

    /// A choice on a wire that is not negated.
    fn add_choice(
        &mut self,
        condition: Wire,
        test: Option<Test>,
        [then, otherwise]: [Expr; 2],
    ) -> Expr {
        let mut branches = [self.given(condition, then, 0), self.given(condition, otherwise, 1)];
        if condition == Wire::TRUE || branches[0] == branches[1] {
            let [then, _] = branches;
            return then;
        }
        let common = self.common_part(&branches);
        branches.iter_mut().for_each(|branch| *branch -= &common);
        let values =
            self.values(&branches[0]).zip(self.values(&branches[1])).map(|(a, b)| union(a, b));
        let values = values.filter(|values| {
            values.len() <= MOST_VALUES
                && (Arc::strong_count(values) > 1
                    || values.iter().all(|it| it.bits() <= LONGEST_VALUE_BITS))
                && self.stored.values < MOST_STORED_VALUES
        });
        self.stored.values +=
            values.as_ref().filter(|it| Arc::strong_count(it) == 1).map_or(0, |it| it.len());
        let sort =
            if branches.iter().all(Expr::is_integer_valued) { Sort::Int } else { Sort::Real };
        let choice = self.define(Definition::Choice(condition, Box::new(branches)), sort, values);
        // The subject must be the older one, which no scope can take away from under the choice.
        self.note_test(choice, test.filter(|test| test.subject < choice));
        common + choice
    }

    /// A branch, short of a nested choice on the same condition.
    fn given(&self, condition: Wire, branch: Expr, taken: usize) -> Expr {
        if let [(var, factor)] = branch.terms()
            && let Definition::Choice(inner, branches) = self.definition(*var)
            && *inner == condition
            && branches[taken].bits() <= LONGEST_VALUE_BITS
        {
            return &branches[taken] * factor + branch.constant();
        }
        branch
    }

    /// What the branches share, if without it both are choices among numbers; otherwise zero.
    fn common_part(&self, branches: &[Expr; 2]) -> Expr {
        let unbounded = |branch: &Expr| -> Expr {
            branch.iter().filter(|&(var, _)| self.unknown(var).values.is_none()).collect()
        };
        if branches[0].terms().len() > LONGEST_COMMON_PART || !self.stored.allows_long_sums() {
            return Expr::default();
        }
        let common = unbounded(&branches[0]);
        if common.as_constant().is_some() || common != unbounded(&branches[1]) {
            return Expr::default();
        }
        branches[0]
            .iter()
            .filter(|&(var, factor)| branches[1].coefficient(var) == *factor)
            .collect()
    }

    /// All values of a number, or of a multiple of one choice among numbers, in increasing order.
    fn values(&self, expr: &Expr) -> Option<Arc<[Rational]>> {
        match expr.terms() {
            [] => Some(std::slice::from_ref(expr.constant()).into()),
            [(var, factor)] => {
                let values = self.unknown(*var).values.as_ref()?;
                if *factor == 1 && expr.constant().is_zero() {
                    return Some(values.clone());
                }
                let mut values: Vec<_> =
                    values.iter().map(|value| value * factor + expr.constant()).collect();
                values.arrange();
                Some(values.into())
            }
            _ => None,
        }
    }
}

/// The values of either list. Most choices add nothing to one branch, and share its list.
fn union(a: Arc<[Rational]>, b: Arc<[Rational]>) -> Arc<[Rational]> {
    let rank = |list: &Arc<[Rational]>| (list.len(), Arc::strong_count(list));
    let (long, short) = if rank(&a) >= rank(&b) { (a, b) } else { (b, a) };
    if Arc::ptr_eq(&long, &short) || short.iter().all(|value| long.binary_search(value).is_ok()) {
        return long;
    }
    let mut values = [&long[..], &short[..]].concat();
    values.arrange();
    values.dedup();
    values.into()
}
