//! Presolve, as far as it keeps every solution: what one row and the bounds of its variables imply, after
//! Savelsbergh. That is tighter bounds, and smaller coefficients, as for the *big M* of a fixed charge.

use super::lemma::{Case, Lemma, side_of};
use crate::budget::{Budget, Stop};
use crate::number::Rational;
use crate::relaxation::Relaxation;
use crate::simplex::{Column, Side};

/// By how much of a unit an integer's bound must seem to move, so that it is not by rounding alone.
const LEAST_MOVE: f64 = 1e-6;
/// The least factor by which a coefficient or the range of a real must shrink, to be worth one more bound.
const LEAST_SHRINKING: f64 = 2.0;

/// A bound on a slack, read as `Σ terms ≤ capacity`.
pub(super) struct Row<'a> {
    relaxation: &'a Relaxation,
    slack: Column,
    side: Side,
    capacity: f64,
    /// The least and the greatest value of each term; they may be infinite.
    ranges: Vec<[f64; 2]>,
}

impl<'a> Row<'a> {
    pub fn new(
        relaxation: &'a Relaxation,
        (slack, side): (Column, Side),
        budget: &mut Budget,
    ) -> Result<Row<'a>, Stop> {
        let (simplex, sign) = (&relaxation.simplex, side.sign().to_f64());
        let limit = |column, side: Side| {
            simplex
                .limit(column, side)
                .map_or(side.sign().to_f64() * f64::INFINITY, |it| it.real.to_f64())
        };
        let range = |(column, factor): &(Column, Rational)| {
            let rising = side_of(factor).flipped_if(side == Side::Lower);
            [rising.opposite(), rising].map(|it| sign * factor.to_f64() * limit(*column, it))
        };
        let ranges = Vec::from_iter(simplex.definition(slack).iter().map(range));
        budget.spend(8 + 8 * ranges.len())?;
        Ok(Row { relaxation, slack, side, capacity: sign * limit(slack, side), ranges })
    }

    fn terms(&self) -> impl Iterator<Item = (&'a (Column, Rational), &[f64; 2])> {
        self.relaxation.simplex.definition(self.slack).iter().zip(&self.ranges)
    }

    /// Tighter bounds for its variables. A real gets none from a row that only ties it to an integer: that
    /// would add nothing but degeneracy.
    pub fn bounds(&self, budget: &mut Budget) -> Result<Vec<Lemma>, Stop> {
        let (relaxation, mut lemmas) = (self.relaxation, Vec::new());
        let is_tie = self.ranges.len() == 2 && self.terms().any(|it| relaxation.is_integer(it.0.0));
        let endless = self.ranges.iter().filter(|it| it[0].is_infinite()).count();
        let room = self.capacity
            - self.ranges.iter().map(|it| it[0]).filter(|it| it.is_finite()).sum::<f64>();
        for ((column, factor), &[least, most]) in self.terms() {
            let implied = if least.is_finite() { room + least } else { room };
            let is_gain = match relaxation.is_integer(*column) {
                true => implied + LEAST_MOVE * factor.to_f64().abs() < most,
                false => {
                    !is_tie
                        && (most.is_infinite()
                            || LEAST_SHRINKING * (implied - least) < most - least)
                }
            };
            if is_gain && implied.is_finite() && endless == usize::from(least.is_infinite()) {
                let multiple = self.side.sign() / factor.abs();
                let form = relaxation.form(*column) * (factor * &multiple);
                lemmas.extend(Lemma::implied(
                    relaxation,
                    form,
                    vec![(self.slack, multiple)],
                    budget,
                )?);
            }
        }
        Ok(lemmas)
    }

    /// The row with a smaller coefficient for an integer, if it says nothing unless that is at one of its
    /// bounds. For a real and a 0/1 variable this is the *implied bound* inequality.
    pub fn tighter(&self, budget: &mut Budget) -> Result<Option<Lemma>, Stop> {
        let (relaxation, simplex) = (self.relaxation, &self.relaxation.simplex);
        let excess = self.ranges.iter().map(|it| it[1]).sum::<f64>() - self.capacity;
        let integers = self
            .terms()
            .map(|it| it.0)
            .filter(|it| relaxation.is_integer(it.0) && !simplex.is_fixed(it.0));
        let is_big = |it: &&(Column, Rational)| {
            excess > 0.0 && it.1.to_f64().abs() > LEAST_SHRINKING * excess
        };
        let Some((column, factor)) = integers.max_by_key(|it| it.1.abs()).filter(is_big) else {
            return Ok(None);
        };

        let (sign, variable) = (self.side.sign(), relaxation.form(*column));
        let extreme = |column, factor: Rational| {
            Some(&simplex.limit(column, side_of(&factor))?.real * factor)
        };
        let greatest = self.terms().map(|((column, factor), _)| extreme(*column, factor * &sign));
        let excess = greatest
            .chain([extreme(self.slack, sign.clone()).map(|it| -it)])
            .sum::<Option<Rational>>();
        let (factor, Some(excess)) = (factor * &sign, excess) else { return Ok(None) };
        let rising = side_of(&factor);
        let (smaller, end) = (
            excess * rising.sign(),
            simplex.limit(*column, rising).expect("the term has a greatest value"),
        );
        let form = relaxation.form(self.slack) * &sign + &variable * (&smaller - &factor);
        let at_the_end = Case { rows: vec![(self.slack, sign)], weight: &smaller - factor };
        let cleft = variable - &end.real + i64::from(rising == Side::Upper);
        Lemma::by_cases(
            relaxation,
            form,
            &cleft,
            [at_the_end, Case { rows: Vec::new(), weight: smaller }],
            budget,
        )
    }
}
