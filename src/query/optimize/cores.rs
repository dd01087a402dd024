//! Core-guided search for the least [penalty](Penalties): OLL, after Morgado, Dodaro and Marques-Silva.
//!
//! All *wishes* are assumed. In a core one of them must fail, so its least weight is certain: that goes
//! from each of them to the bound, and a new wish of this weight says that no second one fails. So at each
//! solution the cost stays the bound plus the weights of the wishes that fail, and a model of all
//! wishes is optimal. Heavy wishes are assumed first (*stratification*), which also finds good models.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::ascent::Ascent;
use super::penalties::Penalties;
use super::totalizer::Totalizer;
use crate::budget::{Budget, Stop};
use crate::number::Rational;
use crate::sorting::Arrange;
use crate::term::{Term, Terms};

struct Wish {
    formula: Term,
    weight: Rational,
    /// If it says that fewer than so many wishes of a relaxed core fail, and has been in no core yet.
    limit: Option<Limit>,
}

/// The position of a relaxed core, and a number of its wishes.
type Limit = (usize, usize);

pub(super) struct CoreSearch {
    wishes: Vec<Wish>,
    /// No solution costs less.
    bound: Rational,
    /// The least weight of the wishes that are assumed.
    stratum: Rational,
    /// For each core: what counts its failures, and the weight of each after the first.
    relaxed: Vec<(Totalizer, Rational)>,
    /// The limits that are to become wishes. They wait for the next model, so that the cores until then
    /// are on the old wishes, and small.
    waiting: Vec<Limit>,
    /// The wishes that hold in every solution which is as good as the best, and have been asserted.
    hardened: Vec<Term>,
    /// The positions of the assertions that the bound rests on.
    pub blamed: BTreeSet<usize>,
}

impl CoreSearch {
    pub fn new(Penalties { base, weights, used }: Penalties) -> CoreSearch {
        let stratum = weights.values().max().cloned().unwrap_or(Rational::ONE);
        let wish = |(formula, weight)| Wish { formula, weight, limit: None };
        CoreSearch {
            wishes: weights.into_iter().map(wish).collect(),
            bound: base,
            stratum,
            relaxed: Vec::new(),
            waiting: Vec::new(),
            hardened: Vec::new(),
            blamed: used,
        }
    }

    /// Searches until the best solution is known to be optimal, and returns what holds at just the
    /// optimal ones. After a stop it can go on.
    pub fn run(&mut self, ascent: &mut Ascent, budget: &mut Budget) -> Result<Term, Stop> {
        while ascent.note_least_cost(&self.bound, budget) > self.bound {
            self.harden(ascent);
            let assumed =
                (0..self.wishes.len()).filter(|&it| self.wishes[it].weight >= self.stratum);
            let mut assumed = Vec::from_iter(assumed);
            assumed.arrange_by_key(|&it| Reverse(&self.wishes[it].weight));
            match self.refute(&assumed, ascent, budget)? {
                Some(core) => self.pay(&core, &mut ascent.context.terms),
                None if self.waiting.is_empty() => self.lower_stratum(),
                None => self.relax(&mut ascent.context.terms, budget)?,
            }
        }
        let terms = &mut ascent.context.terms;
        self.relax(terms, budget)?;
        Ok(terms.all(self.wishes.iter().map(|it| it.formula).chain(self.hardened.iter().copied())))
    }

    /// A core among the `assumed` wishes, if they have no model.
    fn refute(
        &mut self,
        assumed: &[usize],
        ascent: &mut Ascent,
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let formulas = Vec::from_iter(assumed.iter().map(|&it| self.wishes[it].formula));
        if ascent.check(&formulas, budget)? {
            return ascent.note_model(budget).map(|()| None);
        }
        let core = ascent.context.core().expect("the check has refuted them");
        self.blamed.extend(&core.assertions);
        Ok(Some(core.assumptions.iter().map(|&it| assumed[it]).collect()))
    }

    /// Moves the least weight in a `core` to the bound.
    fn pay(&mut self, core: &[usize], terms: &mut Terms) {
        let least = core.iter().map(|&it| &self.wishes[it].weight).min();
        let least = least.expect("the best solution satisfies what is asserted").clone();
        let mut failures = Vec::new();
        for &member in core {
            let Wish { formula, weight, limit } = &mut self.wishes[member];
            *weight -= &least;
            failures.push(terms.not(*formula));
            self.waiting.extend(limit.take().map(|(core, count)| (core, count + 1)));
        }
        self.wishes.retain(|it| it.weight.is_positive());
        self.bound += &least;
        self.waiting.push((self.relaxed.len(), 2));
        self.relaxed.push((Totalizer::new(terms, &failures), least));
    }

    fn relax(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<(), Stop> {
        while let Some(&limit @ (core, count)) = self.waiting.last() {
            let (totalizer, weight) = &mut self.relaxed[core];
            if let Some(reached) = totalizer.at_least(terms, count, budget)? {
                let (formula, weight) = (terms.not(reached), weight.clone());
                self.wishes.push(Wish { formula, weight, limit: Some(limit) });
            }
            self.waiting.pop();
        }
        Ok(())
    }

    /// Takes in the heaviest wishes that are left out, and those of at least half their weight.
    fn lower_stratum(&mut self) {
        let lighter = self.wishes.iter().map(|it| &it.weight).filter(|it| **it < self.stratum);
        self.stratum = lighter.max().map_or(Rational::ZERO, |it| it * Rational::HALF);
    }

    /// Asserts the wishes whose failure would cost more than the best solution.
    fn harden(&mut self, ascent: &mut Ascent) {
        let gap = ascent.cost() - &self.bound;
        for Wish { formula, .. } in self.wishes.extract_if(.., |it| it.weight > gap) {
            ascent.context.assert(formula, false);
            self.hardened.push(formula);
        }
    }
}
