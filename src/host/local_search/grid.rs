//! Clauses as disjunctions of inequalities on word-sized integers.
//!
//! A Boolean variable is a coordinate that is 0 or 1, and a real one takes integer values only. So
//! every solution on the grid is one of the clauses, but not the other way round.

use std::ops::Range;

use hashbrown::HashMap;

use crate::linear::{Constraint, Normal, Var};
use crate::relaxation::Condition;
use crate::simplex::Side;
use crate::theory::{BoolVar, Lit};

/// The greatest magnitude of a coordinate, and of the sum of the magnitudes of an inequality's
/// factors. With a limit of at most its square, no sum of two excesses overflows.
const EXTENT: i64 = 1 << 30;
/// The most terms in all, at about 40 bytes each; a pass over them cannot be interrupted.
const MOST_TERMS: usize = 1 << 19;
/// Passes of bound propagation through the unit clauses; each may reach one link further in a chain.
const NARROWING_PASSES: usize = 10;

/// What a coordinate stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Axis {
    Number(Var),
    Truth(BoolVar),
}

/// `factor` times a coordinate.
#[derive(Clone, Copy)]
pub(super) struct Summand {
    pub coordinate: u32,
    pub factor: i32,
}

/// `Σ terms ≤ limit`.
struct Inequality {
    terms: Range<u32>,
    limit: i64,
}

#[derive(Default)]
pub(super) struct Grid {
    /// By coordinate.
    pub axes: Vec<Axis>,
    /// By coordinate: its least and its greatest value.
    pub ranges: Vec<[i64; 2]>,
    /// The inequalities of each clause.
    pub clauses: Vec<Range<usize>>,
    inequalities: Vec<Inequality>,
    terms: Vec<Summand>,
    coordinates: HashMap<Axis, u32>,
}

impl Grid {
    /// Adds a clause, given what its atoms say; `None` if it has no place on the grid.
    pub fn add_clause(
        &mut self,
        lits: &[Lit],
        meaning: impl Fn(Lit) -> Option<Constraint>,
    ) -> Option<()> {
        let first = self.inequalities.len();
        for &lit in lits {
            let start = self.terms.len() as u32;
            let limit = match meaning(lit) {
                Some(constraint) => self.add_terms(&constraint)?,
                None => {
                    self.add_term(Axis::Truth(lit.var()), if lit.value() { -1 } else { 1 });
                    -i64::from(lit.value())
                }
            };
            self.inequalities.push(Inequality { terms: start..self.terms.len() as u32, limit });
        }
        self.clauses.push(first..self.inequalities.len());
        (self.size() <= MOST_TERMS).then_some(())
    }

    /// Adds the terms of a constraint as an upper bound, and returns its limit.
    fn add_terms(&mut self, constraint: &Constraint) -> Option<i64> {
        let Normal { form, relation, threshold, .. } = Normal::of(constraint);
        let Condition::Bound(side, limit) = Condition::new(relation, threshold, true) else {
            return None;
        };
        let sign = if side == Side::Upper { 1 } else { -1 };
        let mut norm = 0;
        for (var, factor) in form {
            let factor = factor.word().filter(|factor| factor.abs() <= EXTENT - norm)?;
            norm += factor.abs();
            self.add_term(Axis::Number(var), (sign * factor) as i32);
        }
        Some(sign * limit.real.numer().word().filter(|limit| limit.abs() <= EXTENT * EXTENT)?)
    }

    fn add_term(&mut self, axis: Axis, factor: i32) {
        let coordinate = *self.coordinates.entry(axis).or_insert_with(|| {
            self.axes.push(axis);
            self.ranges.push(if let Axis::Truth(_) = axis { [0, 1] } else { [-EXTENT, EXTENT] });
            self.axes.len() as u32 - 1
        });
        self.terms.push(Summand { coordinate, factor });
    }

    /// The number of terms in all inequalities.
    pub fn size(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    pub fn terms(&self, inequality: usize) -> &[Summand] {
        let Range { start, end } = self.inequalities[inequality].terms;
        &self.terms[start as usize..end as usize]
    }

    /// By how much an inequality's sum is above its limit where each term has the given `value`.
    pub fn excess(&self, inequality: usize, value: impl Fn(Summand) -> i64) -> i64 {
        let product = |&term: &Summand| i64::from(term.factor) * value(term);
        self.terms(inequality).iter().map(product).sum::<i64>()
            - self.inequalities[inequality].limit
    }

    /// Narrows the ranges to what the unit clauses allow; `None` if that is nothing. A walk moves
    /// one coordinate at a time, so it cannot find its way back from far outside them.
    pub fn narrow(&mut self) -> Option<()> {
        let units: Vec<usize> =
            self.clauses.iter().filter(|it| it.len() == 1).map(|it| it.start).collect();
        if let Some(origin) = self.origin(&units) {
            self.ranges[origin] = [0, 0];
        }
        for &unit in (0..NARROWING_PASSES).flat_map(|_| &units) {
            let least =
                |term: Summand| self.ranges[term.coordinate as usize][usize::from(term.factor < 0)];
            let room = Some(-self.excess(unit, least)).filter(|&room| room >= 0)?;
            for position in self.inequalities[unit].terms.clone() {
                let Summand { coordinate, factor } = self.terms[position as usize];
                let [low, high] = &mut self.ranges[coordinate as usize];
                let width = (*high - *low).min(room / i64::from(factor.abs()));
                if factor > 0 { *high = *low + width } else { *low = *high - width }
            }
        }
        Some(())
    }

    /// If only differences matter, any one number can be 0: the one that most `units` mention.
    fn origin(&self, units: &[usize]) -> Option<usize> {
        let is_number =
            |term: &Summand| matches!(self.axes[term.coordinate as usize], Axis::Number(_));
        let numbers = |inequality| self.terms(inequality).iter().filter(|term| is_number(term));
        let is_difference = |inequality| numbers(inequality).map(|it| it.factor).sum::<i32>() == 0;
        if !(0..self.inequalities.len()).all(is_difference) {
            return None;
        }
        let mut mentions = vec![0; self.axes.len()];
        let mentioned =
            || units.iter().flat_map(|&unit| numbers(unit)).map(|it| it.coordinate as usize);
        mentioned().for_each(|coordinate| mentions[coordinate] += 1);
        mentioned().max_by_key(|&coordinate| mentions[coordinate])
    }
}
