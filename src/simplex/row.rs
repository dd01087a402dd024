//! One row of the tableau, and the arithmetic on it.

use super::{Column, Side};
use crate::budget::{Budget, Stop};
use crate::number::{
    DeltaRational, Divisor, Int, Rational, gcd, gcd_cost, product_cost, remainder,
    spend_on_combining,
};

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub column: Column,
    /// Where this entry is listed among the occurrences of its column.
    pub(super) occurrence: u32,
    pub coefficient: Int,
}

impl Entry {
    /// The side towards which this column must move to pull the basic column away from `side`.
    #[inline]
    pub(super) fn blocking(&self, side: Side) -> Side {
        side.flipped_if(!self.coefficient.is_negative())
    }
}

/// `denominator · basic = Σ coefficient · column`, in no particular order. The denominator is
/// positive and coprime to the coefficients as a whole, and none of those is zero.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub denominator: Int,
    pub entries: Vec<Entry>,
}

impl Default for Row {
    fn default() -> Row {
        Row { denominator: Int::ONE, entries: Vec::new() }
    }
}

impl Row {
    /// The sum of `terms`, as a row outside the tableau.
    pub(super) fn of(terms: &[(Column, Rational)], budget: &mut Budget) -> Result<Row, Stop> {
        spend_on_combining(terms.iter().map(|it| &it.1), budget)?;
        let denominator = terms.iter().fold(Int::ONE, |common, it| common.lcm(&it.1.denom()));
        let entry = |(column, factor): &(Column, Rational)| {
            let coefficient = factor.numer() * denominator.div_exact(&factor.denom());
            Entry { column: *column, occurrence: 0, coefficient }
        };
        Ok(Row { entries: terms.iter().map(entry).collect(), denominator })
    }

    /// How much the basic column moves when the column of `entry` moves by one.
    #[inline]
    pub fn rate(&self, entry: &Entry) -> Rational {
        Rational::ratio(&entry.coefficient, &self.denominator)
    }

    /// The relative cost of one operation on this row's numbers.
    pub(super) fn weight(&self) -> usize {
        match self.denominator {
            Int::Small(1) => 1,
            Int::Small(_) => 2,
            Int::Big(_) => 8 + self.denominator.bits() as usize / 32,
        }
    }

    /// The cost of working with the rate of `entry` and a `value`, as far as they are long.
    pub fn cost_of_rate(&self, entry: &Entry, value: &DeltaRational) -> usize {
        let bits = self.denominator.bits().max(entry.coefficient.bits());
        gcd_cost(self.denominator.bits()) + product_cost(bits) + value.long_cost()
    }

    /// The cost of adding `factor` times `source` to this row, as far as the numbers are long.
    pub(super) fn cost_of_adding(&self, factor: &Int, source: &Row) -> usize {
        let scaling = |row: &Row, by: &Int| -> usize {
            let bits = |entry: &Entry| entry.coefficient.bits() + by.bits();
            row.entries.iter().map(|entry| product_cost(bits(entry))).sum()
        };
        let gcds = gcd_cost(source.denominator.bits()) + gcd_cost(self.denominator.bits());
        gcds + scaling(self, &source.denominator) + scaling(source, factor)
    }

    /// Scales the row by `own`, a factor of the denominator of `source`, and adds `added` times the
    /// entries of `source`; the two are coprime. Entry `i` of `source` belongs at `positions[i]`.
    /// Cancelled entries stay, as zeros.
    pub(super) fn combine(
        &mut self,
        own: &Int,
        added: &Int,
        source: &Row,
        positions: &[u32],
        scratch: &mut Vec<i128>,
    ) {
        if self.combine_words(own, added, source, positions, scratch).is_some() {
            return;
        }
        self.entries.iter_mut().for_each(|entry| entry.coefficient.scale(own));
        for (entry, &position) in source.entries.iter().zip(positions) {
            self.entries[position as usize].coefficient.add_product(added, &entry.coefficient);
        }
        // A prime in `own` and in every new coefficient would divide all of `source`, so whatever
        // cancels divides the old denominator.
        self.cancel();
        self.denominator.scale(own);
    }

    /// The same in double words, which hold the products that cancellation brings back to one
    /// word. Changes nothing, and gives `None`, if a number is big to begin with.
    fn combine_words(
        &mut self,
        own: &Int,
        added: &Int,
        source: &Row,
        positions: &[u32],
        sums: &mut Vec<i128>,
    ) -> Option<()> {
        let wide = |number: &Int| number.word().map(i128::from);
        let (own, added, denominator) = (wide(own)?, wide(added)?, self.denominator.word()?);
        sums.clear();
        for entry in &self.entries {
            sums.push(wide(&entry.coefficient)? * own);
        }
        for (entry, &position) in source.entries.iter().zip(positions) {
            sums[position as usize] += wide(&entry.coefficient)? * added;
        }
        let mut common = Divisor::new(denominator as u64);
        for &sum in sums.iter() {
            if common.value() == 1 {
                break;
            }
            if common.quotient(sum).is_none() {
                common = Divisor::new(gcd(common.value(), remainder(sum, common.value())));
            }
        }
        let divisor = i128::from(common.value());
        for (entry, &sum) in self.entries.iter_mut().zip(sums.iter()) {
            entry.coefficient =
                common.quotient(sum).map_or_else(|| Int::from(sum / divisor), Int::Small);
        }
        self.denominator = Int::from(i128::from(denominator / common.value() as i64) * own);
        Some(())
    }

    /// Divides by what the denominator and all coefficients have in common.
    #[inline]
    pub(super) fn cancel(&mut self) {
        if self.denominator.is_one() {
            return;
        }
        let mut common = self.denominator.clone();
        for entry in &self.entries {
            if !common.divides(&entry.coefficient) {
                common = common.gcd(&entry.coefficient);
                if common.is_one() {
                    return;
                }
            }
        }
        self.entries.iter_mut().for_each(|entry| entry.coefficient.shrink(&common));
        self.denominator.shrink(&common);
    }
}
