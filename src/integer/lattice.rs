//! Changes of variables that map integer points onto integer points.
//!
//! A point is written `x = Σ yⱼ·stepⱼ`. Adding any multiple of a real direction to another
//! direction, or an integer multiple of one integer direction to another, keeps the new integer
//! variables integer forms of the old ones, and the other way round.

use std::collections::BTreeMap;

use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Sort, Sparse, Var};
use crate::number::Rational;
use crate::sorting::{Arrange, Gather};

/// One new variable.
pub(super) struct Direction {
    pub sort: Sort,
    /// What one unit of it adds to each old variable.
    pub step: Sparse<Var>,
    /// What one unit of it adds to each row.
    pub image: Sparse<usize>,
    /// Its value, as a form of the old variables.
    pub form: Expr,
}

pub(super) struct Basis {
    pub directions: Vec<Direction>,
}

impl Basis {
    /// The old variables themselves, in increasing order, with their images under `rows`.
    pub fn new(vars: &[Var], rows: &[Expr]) -> Basis {
        let mut images: BTreeMap<Var, Vec<_>> = vars.iter().map(|var| (*var, Vec::new())).gather();
        for (index, row) in rows.iter().enumerate() {
            for (var, factor) in row.terms() {
                images.entry(*var).or_default().push((index, factor.clone()));
            }
        }
        let direction = |(var, image): (Var, Vec<_>)| Direction {
            sort: var.sort(),
            step: Sparse::unit(var),
            image: image.into_iter().collect(),
            form: var.into(),
        };
        Basis { directions: images.into_iter().map(direction).collect() }
    }

    /// Adds `factor` times the direction `source` to the direction `target`.
    pub fn add(
        &mut self,
        target: usize,
        source: usize,
        factor: &Rational,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let Ok([target, source]) = self.directions.get_disjoint_mut([target, source]) else {
            unreachable!("a direction is never added to itself");
        };
        target.step.add_product(&source.step, factor);
        target.image.add_product(&source.image, factor);
        source.form.add_product(&target.form, &-factor);
        let weight = 1 + target.step.first().map_or(0, |entry| entry.1.bits() as usize / 8);
        budget.spend((target.step.len() + target.image.len() + source.form.terms().len()) * weight)
    }

    /// Brings the rows to mixed echelon and Hermite form. Returns, in row order, each row that is
    /// independent of those before it with the one direction that it is the first to involve. All
    /// other directions then have the image zero.
    pub fn triangulate(
        &mut self,
        rows: usize,
        budget: &mut Budget,
    ) -> Result<Vec<(usize, usize)>, Stop> {
        let mut by_first_row = vec![Vec::new(); rows];
        let file = |by_first_row: &mut [Vec<usize>], basis: &Basis, index: usize| {
            if let Some((row, _)) = basis.directions[index].image.first() {
                by_first_row[*row].push(index);
            }
        };
        (0..self.directions.len()).for_each(|index| file(&mut by_first_row, self, index));
        let mut pivots = Vec::new();
        for row in 0..rows {
            // Euclid's algorithm on the entries of this row; a real pivot clears it in one round.
            while by_first_row[row].len() > 1 {
                let mut rivals = std::mem::take(&mut by_first_row[row]);
                rivals.arrange_by_key(|&index| {
                    let Direction { sort, image, step, .. } = &self.directions[index];
                    (*sort == Sort::Int, image[0].1.abs(), image.len() + step.len())
                });
                let pivot = rivals[0];
                for &index in &rivals[1..] {
                    let quotient =
                        &self.directions[index].image[0].1 / &self.directions[pivot].image[0].1;
                    let quotient = if self.directions[pivot].sort == Sort::Int {
                        quotient.round()
                    } else {
                        quotient
                    };
                    self.add(index, pivot, &-quotient, budget)?;
                }
                rivals.into_iter().for_each(|index| file(&mut by_first_row, self, index));
            }
            pivots.extend(by_first_row[row].pop().map(|index| (row, index)));
        }
        Ok(pivots)
    }
}
