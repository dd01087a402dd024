//! Repairing a nested row: down its unfolding until the columns passed have room enough.
//!
//! The row is signed so that it must rise. Each nonbasic column adds the room that it has before its
//! bound. If that comes to cover the row's deficit, the columns passed go to their bounds and the last
//! one enters the basis (a bound-flipping step). If the row ends first, their bounds are a conflict.
//! A [derived bound](super::derived) can stand in for all that lies below it.

use smallvec::SmallVec;

use super::conflict::Sum;
use super::derived::{Derived, Terms};
use super::nesting::Unfolding;
use super::{Column, Side, Simplex};
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};

/// The most terms of a derived bound.
const MOST_DERIVED_TERMS: usize = 64;
/// The steps after which a descent is put off for [pinning](super::pinning); few for the short
/// chains of the tests.
const LONG_DESCENT: u64 = if cfg!(test) { 20 } else { 500 };

/// Moves of nonbasic columns that bring a row to its bound.
pub(super) struct Repair {
    pub moves: SmallVec<[(Column, DeltaRational); 1]>,
    pub entering: Column,
}

/// What was left of the row at some point, and the bounds passed from there to the next stage.
#[derive(Default)]
struct Stage {
    /// Empty in the first stage, which begins with the row itself.
    terms: Terms,
    /// The deficit that was left.
    deficit: DeltaRational,
    sum: Sum,
}

enum End {
    Repair(Repair),
    /// With the deficit that no room covers.
    Conflict(Vec<Stage>, DeltaRational),
    /// Derived bounds were too loose to tell.
    Inconclusive,
}

impl Simplex {
    /// How to bring `basic` back to its bound on `side`, or `None` with the conflict recorded.
    pub(super) fn descend(
        &mut self,
        basic: Column,
        side: Side,
        budget: &mut Budget,
    ) -> Result<Option<Repair>, Stop> {
        let alone = |budget: &mut Budget| self.descend_alone(basic, side, budget);
        if let Some(repair) = budget.attempt(LONG_DESCENT, alone)? {
            return Ok(repair);
        }
        // A conflict that has been found before is found again soon, with the right pins.
        for allowance in [LONG_DESCENT, u64::MAX] {
            if !budget.has_met_long_numbers()
                && self.is_refuted_by_pinning(basic, allowance, budget)?
            {
                return Ok(None);
            }
        }
        self.descend_alone(basic, side, budget)
    }

    fn descend_alone(
        &mut self,
        basic: Column,
        side: Side,
        budget: &mut Budget,
    ) -> Result<Option<Repair>, Stop> {
        let end = match self.gather_room(basic, side, true, budget)? {
            End::Inconclusive => self.gather_room(basic, side, false, budget)?,
            end => end,
        };
        Ok(match end {
            End::Repair(repair) => Some(repair),
            End::Conflict(stages, uncovered) => {
                self.blame_stages(stages, &uncovered);
                None
            }
            End::Inconclusive => unreachable!("no shortcut was taken"),
        })
    }

    /// Whether a descent with shortcuts ends in a conflict, which is then recorded.
    pub(super) fn is_blocked(
        &mut self,
        basic: Column,
        side: Side,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let End::Conflict(stages, uncovered) = self.gather_room(basic, side, true, budget)? else {
            return Ok(false);
        };
        self.blame_stages(stages, &uncovered);
        Ok(true)
    }

    fn gather_room(
        &self,
        basic: Column,
        side: Side,
        takes_shortcuts: bool,
        budget: &mut Budget,
    ) -> Result<End, Stop> {
        let (tableau, values) = (&self.tableau, &self.assignment.values);
        let violated = self.bounds.id(basic, side).expect("a violated bound exists");
        let mut deficit = (&values[basic] - &self.bound(violated).value).times(&side.sign());
        let mut rest = Unfolding::of(tableau, basic, &-side.sign(), budget)?;
        let (mut stages, mut stage, mut moves) = (Vec::new(), Stage::default(), SmallVec::new());
        stage.sum.bounds.push(self.bounds.summand(violated, Rational::ONE));
        let (mut is_exact, mut opened, mut next_stage) = (true, 0, 1);
        while let Some((column, factor)) = rest.0.next() {
            budget.spend_ahead(factor.long_cost() + deficit.long_cost())?;
            if !tableau.has_row(column) {
                let toward = Side::Upper.flipped_if(factor.is_negative());
                let bound = self.bounds.id(column, toward);
                let step = bound.map(|id| &self.bound(id).value - &values[column]);
                let left = step.as_ref().map(|step| &deficit - step.times(&factor));
                let (Some(bound), Some(step), Some(left)) =
                    (bound, step, left.filter(|it| *it > DeltaRational::ZERO))
                else {
                    moves.push((column, deficit.times(&(Rational::ONE / factor))));
                    let repair = Repair { moves, entering: column };
                    return Ok(if is_exact { End::Repair(repair) } else { End::Inconclusive });
                };
                deficit = left;
                stage.sum.bounds.push(self.bounds.summand(bound, factor.abs()));
                moves.extend((is_exact && !step.is_zero()).then_some((column, step)));
                continue;
            }
            // Ever rarer stages cost little, and some lie below what later pivots rearrange.
            opened += 1;
            let may_derive = opened >= next_stage;
            let may_cut = takes_shortcuts && self.derived_bounds(column).next().is_some();
            if rest.0.len() >= MOST_DERIVED_TERMS || !(may_derive || may_cut) {
                rest.open(tableau, column, &factor, budget)?;
                continue;
            }
            budget.spend(4 * rest.0.len())?;
            let terms: Terms = [(column, factor)].into_iter().chain(rest.0.clone()).collect();
            let shortcut = may_cut.then(|| self.shortcut(&terms)).flatten();
            let is_known = shortcut.as_ref().is_some_and(|it| it.2 == terms.len());
            let factor = terms[0].1.clone();
            if may_derive && !is_known && terms.iter().all(|it| !self.is_slack(it.0)) {
                let next = Stage { terms, deficit: deficit.clone(), sum: Sum::default() };
                stages.push(std::mem::replace(&mut stage, next));
                next_stage = 2 * opened;
            }
            let Some((derived, weight, _)) = shortcut else {
                rest.open(tableau, column, &factor, budget)?;
                continue;
            };
            deficit.add_product(&(self.value_of(&derived.terms) - &derived.limit), &weight);
            if deficit <= DeltaRational::ZERO {
                return Ok(End::Inconclusive);
            }
            rest.add(tableau, column, factor);
            derived.terms.iter().for_each(|it| rest.add(tableau, it.0, -(&it.1 * &weight)));
            stage.sum.parts.push((derived.proof.clone(), weight));
            is_exact = false;
        }
        stages.push(stage);
        Ok(End::Conflict(stages, deficit))
    }

    /// A derived bound with the first of these `terms`, with the greatest weight at which it turns none
    /// of them round, and how many that cancels. It is the one that cancels most.
    fn shortcut(&self, terms: &Terms) -> Option<(&Derived, Rational, usize)> {
        let fit = |derived: &'_ Derived| {
            let ratio = |(column, factor): &(Column, Rational)| {
                Some(&terms.iter().find(|it| it.0 == *column)?.1 / factor)
            };
            let ratios: SmallVec<[Rational; 4]> =
                derived.terms.iter().map(ratio).collect::<Option<_>>()?;
            let weight = ratios.iter().min().filter(|it| it.is_positive())?;
            Some((weight.clone(), ratios.iter().filter(|&it| it == weight).count()))
        };
        let fits = self
            .derived_bounds(terms[0].0)
            .filter_map(|it| fit(it).map(|(weight, count)| (it, weight, count)));
        fits.max_by_key(|it| it.2)
    }

    /// Records the conflict, and derives a bound at each stage but the first: its terms can rise by
    /// the room that was gathered after it.
    fn blame_stages(&mut self, mut stages: Vec<Stage>, uncovered: &DeltaRational) {
        self.trim_derived_bounds();
        while let Some(Stage { terms, deficit, sum }) = stages.pop() {
            let Some(earlier) = stages.last_mut() else { return self.conflict = sum };
            let limit = self.value_of(&terms) + deficit - uncovered;
            earlier.sum.parts.push((self.derive(terms, limit, sum), Rational::ONE));
        }
    }
}
