//! What to try on a fractional solution, and when: cheap repairs first, a split last.

use super::guide::Experience;
use super::{cube, divisibility, patch};
use crate::budget::{Budget, Stop};
use crate::effort::{Backoff, Technique};
use crate::number::Rational;
use crate::random::Random;
use crate::relaxation::{Lease, Relaxation};
use crate::simplex::{Column, ColumnSet, Side};

/// The split `column ≤ floor ∨ column ≥ floor + 1`.
pub(crate) struct Branch {
    pub lease: Lease,
    pub floor: Rational,
    /// The side of the bound to try first.
    pub first: Side,
}

impl Branch {
    /// The split around the current value, the nearer side first.
    pub(super) fn at(relaxation: &Relaxation, lease: Lease) -> Branch {
        let value = relaxation.simplex.value(lease.column());
        let floor = value.floor();
        let first = Side::Upper.flipped_if(&value.real - &floor > Rational::HALF);
        Branch { lease, floor, first }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Schedule {
    /// Variables that equations determine. They are split first, and need no room in a cube.
    pub(super) pinned: ColumnSet,
    /// Whether the variables are a reduced basis, thinnest direction first.
    pub(super) in_order: bool,
    pub(super) experience: Experience,
    patching: Backoff,
    gcd_test: Backoff,
    cubes: Backoff,
    random: Random,
    seed: u64,
}

impl Schedule {
    /// After a successful check: makes every integer variable an integer, or returns a split that
    /// excludes the current values.
    pub fn advise(
        &mut self,
        relaxation: &mut Relaxation,
        budget: &mut Budget,
    ) -> Result<Option<Branch>, Stop> {
        if relaxation.fractional().is_empty() {
            return Ok(None);
        }
        Technique::Patching
            .offer(&mut self.patching, 0, budget, |it| patch::patch(relaxation, it))?;
        let fractional = relaxation.fractional().to_vec();
        budget.spend(fractional.len())?;
        if fractional.is_empty() {
            return Ok(None);
        }
        let test = |budget: &mut Budget| divisibility::test(relaxation, &fractional, budget);
        if let Some(form) = Technique::GcdTest.offer(&mut self.gcd_test, 0, budget, test)? {
            let lease = relaxation.acquire(&form);
            return Ok(Some(Branch::at(relaxation, lease)));
        }
        if !fractional.iter().any(|&column| self.pinned.contains(column)) {
            let test = |budget: &mut Budget| cube::unit_cube(relaxation, &self.pinned, budget);
            Technique::Cubes.offer(&mut self.cubes, 0, budget, test)?;
        }
        if self.seed != budget.ledger.seed {
            (self.seed, self.random) = (budget.ledger.seed, Random::new(budget.ledger.seed));
        }
        Ok(self.select(relaxation).map(|column| {
            let lease = relaxation.lease(column);
            Branch::at(relaxation, lease)
        }))
    }

    /// The fractional variable to split on: the one with the narrowest range, ties at random.
    fn select(&mut self, relaxation: &mut Relaxation) -> Option<Column> {
        let fractional = relaxation.fractional().to_vec();
        if self.in_order {
            return fractional.into_iter().min_by_key(|&column| relaxation.var(column));
        }
        fractional.into_iter().min_by_key(|&column| {
            let width = relaxation.simplex.width(column).map_or(u64::MAX, |width| width.bits());
            (!self.pinned.contains(column), width, self.random.word())
        })
    }
}
