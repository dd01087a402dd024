//! Reading an objective as soft constraints: a least cost, and a penalty for each formula that fails.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};

use super::Goal;
use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::number::Rational;
use crate::term::{Node, Op, Term, Terms};

/// The *cost* is the objective, negated if that is to be great.
#[derive(Default)]
pub(super) struct Penalties {
    /// The cost where all formulas hold.
    pub base: Rational,
    /// All are positive.
    pub weights: BTreeMap<Term, Rational>,
    /// The positions of the claims whose equations have been put into the objective.
    pub used: BTreeSet<usize>,
}

impl Penalties {
    /// `None` unless the objective is a sum of `ite`s, each among numerals or between two terms that
    /// differ by one, and of constants that the `claims` equate with such sums.
    pub fn of(
        terms: &mut Terms,
        goal: Goal,
        claims: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Penalties>, Stop> {
        let (mut found, mut equations) = (Penalties::default(), None);
        let mut pending = BTreeMap::from([(goal.term, -goal.side.sign())]);
        while let Some((term, factor)) = pending.pop_last() {
            budget.spend(4 + factor.cost() * (1 + terms.arguments(term).len()))?;
            let mut add = |term, factor| *pending.entry(term).or_default() += factor;
            if let Some(number) = terms.as_number(term) {
                found.base.add_product(number, &factor);
            } else if let Some(summands) = terms.summands(term) {
                summands.for_each(|(inner, own)| add(inner, own * &factor));
            } else if let (Node::Apply(Op::Ite, _), &[condition, a, b]) =
                (terms.node(term), terms.arguments(term))
            {
                let (leaves, gap) = terms.difference(a, Some(b), |_| None, budget)?;
                if leaves.is_empty() {
                    found.charge(terms, condition, gap * &factor);
                    add(b, factor);
                } else if !found.charge_table(terms, term, &factor, budget)? {
                    return Ok(None);
                }
            } else {
                // Each serves once, so that no cycle is followed.
                let equations = equations.get_or_insert_with(|| definitions(terms, claims));
                let Some((position, meaning)) = equations.remove(&term) else { return Ok(None) };
                found.used.insert(position);
                add(meaning, factor);
            }
        }
        Ok(Some(found))
    }

    /// Adds an `amount` to the cost where a `condition` holds.
    fn charge(&mut self, terms: &mut Terms, condition: Term, amount: Rational) {
        if amount.is_negative() {
            self.base += &amount;
        }
        if !amount.is_zero() {
            *self.weights.entry(terms.signed(condition, amount.is_negative())).or_default() +=
                amount.abs();
        }
    }

    /// Charges for each step up in the values of a `table`, if all the leaves of that `ite` are numerals.
    fn charge_table(
        &mut self,
        terms: &mut Terms,
        table: Term,
        factor: &Rational,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let (mut values, mut seen, mut pending) = (BTreeMap::new(), HashSet::new(), vec![table]);
        while let Some(term) = pending.pop() {
            budget.spend(8)?;
            match terms.node(term) {
                Node::Number(value, _) => _ = values.insert(value.clone(), term),
                Node::Apply(Op::Ite, operands) => {
                    pending.extend(operands[1..].iter().filter(|it| seen.insert(**it)))
                }
                _ => return Ok(false),
            }
        }
        let (mut last, _) = values.pop_first().expect("an `ite` has leaves");
        self.base.add_product(&last, factor);
        for (value, numeral) in values {
            let reaches = terms.relate(table, Relation::Ge, numeral);
            self.charge(terms, reaches, (&value - last) * factor);
            last = value;
        }
        Ok(true)
    }
}

/// By constant: the position of the first claim that equates it with a compound term or a numeral, and that.
fn definitions(terms: &Terms, claims: &[Term]) -> HashMap<Term, (usize, Term)> {
    let mut found = HashMap::new();
    for (position, claim) in claims.chunks(1).enumerate() {
        for &(conjunct, _) in terms.conjuncts(claim).iter() {
            if let Some((a, b)) = terms.equated(conjunct)
                && terms.is_constant(a) != terms.is_constant(b)
            {
                let (constant, meaning) = if terms.is_constant(a) { (a, b) } else { (b, a) };
                found.entry(constant).or_insert((position, meaning));
            }
        }
    }
    found
}
