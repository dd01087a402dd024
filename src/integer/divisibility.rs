//! The gcd test on one row.
//!
//! Part of a row, over integer columns whose coefficients share a factor `g`, is a multiple of `g`.
//! If the bounds keep the rest of the row strictly between two multiples of `g`, there is no integer
//! solution. The test answers with a split on that part divided by `g`: the simplex refutes both
//! sides at once, so it needs no proof rule of its own.

use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Form, Normal, Relation};
use crate::number::{DeltaRational, Int, Rational};
use crate::relaxation::Relaxation;
use crate::simplex::{Column, Row, Side};
use crate::sorting::Arrange;

/// The form to split on, if the row of one of the `columns` fails the test.
pub(super) fn test(
    relaxation: &mut Relaxation,
    columns: &[Column],
    budget: &mut Budget,
) -> Result<Option<Form>, Stop> {
    for &column in columns {
        let Some(row) = relaxation.simplex.binding_row(column, budget)? else { continue };
        budget.spend(8 * row.entries.len())?;
        if let Some(form) = refuting_form(relaxation, column, &row) {
            return Ok(Some(form));
        }
    }
    Ok(None)
}

fn refuting_form(relaxation: &Relaxation, basic: Column, row: &Row) -> Option<Form> {
    let simplex = &relaxation.simplex;
    let mut terms: Vec<(Column, Int)> =
        row.entries.iter().map(|it| (it.column, it.coefficient.clone())).collect();
    terms.push((basic, -&row.denominator));
    // The rest is a prefix of this order: what cannot join the part, then small coefficients.
    terms.arrange_by_key(|&(column, ref factor)| {
        let loose = relaxation.is_integer(column) && !simplex.is_fixed(column);
        (loose, simplex.width(column).is_none(), factor.abs(), column)
    });
    let mut divisors = vec![Int::ZERO; terms.len() + 1];
    for (index, (column, factor)) in terms.iter().enumerate().rev() {
        divisors[index] =
            if relaxation.is_integer(*column) { divisors[index + 1].gcd(factor) } else { Int::ONE };
    }
    let mut range = [DeltaRational::ZERO, DeltaRational::ZERO];
    for (index, (column, factor)) in terms.iter().enumerate() {
        if relaxation.is_integer(*column) && !simplex.is_fixed(*column) {
            let unit = Rational::ONE / Rational::from_int(&divisors[index]);
            if range[0].times(&unit).ceil() > range[1].times(&unit).floor() {
                let scaled = |(column, factor): &(Column, Int)| {
                    relaxation.form(*column) * Rational::from_int(factor)
                };
                let part =
                    Normal::new(&terms[index..].iter().map(scaled).sum::<Expr>(), Relation::Eq);
                return Some(part.form);
            }
        }
        for end in Side::BOTH {
            let limit = simplex.limit(*column, end.flipped_if(factor.is_negative()))?;
            range[end as usize].add_product(limit, &Rational::from_int(factor));
        }
    }
    None
}
