//! What to try on a fractional solution, and when: cheap repairs first, a split last.

use super::guide::Experience;
use super::{Backoff, Growth, cube, divisibility, patch};
use crate::budget::{Budget, Stop};
use crate::number::Rational;
use crate::random::Random;
use crate::relaxation::{Lease, Relaxation};
use crate::simplex::{Column, ColumnSet, Side};

/// Steps for the first cube test; each that runs out doubles them. More finds cubes in large dense
/// problems sooner, less wastes less where there is none.
const CUBE_STEPS: u64 = 1 << 22;
/// How the pause between cube tests grows: a cube that is not there
/// now is rarely there a few splits later.
const CUBE_PAUSE: Growth = Growth { factor: 4, addend: 6 };
/// Failures to patch after which the other variables are not tried.
const PATCH_FAILURES: usize = 2;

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

#[derive(Clone)]
pub(crate) struct Schedule {
    /// Variables that equations determine. They are split first, and need no room in a cube.
    pub(super) pinned: ColumnSet,
    /// Whether the variables are a reduced basis, thinnest direction first.
    pub(super) in_order: bool,
    pub(super) experience: Experience,
    patching: Backoff,
    divisibility: Backoff,
    cube: Backoff,
    cube_steps: u64,
    random: Random,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule {
            pinned: ColumnSet::default(),
            in_order: false,
            experience: Experience::default(),
            patching: Backoff::default(),
            divisibility: Backoff::default(),
            cube: Backoff::default(),
            cube_steps: CUBE_STEPS,
            random: Random::new(0),
        }
    }
}

impl Schedule {
    pub fn set_seed(&mut self, seed: u64) {
        self.random = Random::new(seed);
    }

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
        if self.patching.is_due() {
            let mut failures = 0;
            for column in relaxation.fractional().to_vec() {
                failures += usize::from(!patch::patch(relaxation, column, budget)?);
                if failures == PATCH_FAILURES {
                    break;
                }
            }
            self.patching.record(failures == 0);
        }
        let fractional = relaxation.fractional().to_vec();
        budget.spend(fractional.len())?;
        if !fractional.is_empty() && self.divisibility.is_due() {
            for &column in &fractional {
                let Some(row) = relaxation.simplex.binding_row(column, budget)? else { continue };
                budget.spend(8 * row.entries.len())?;
                if let Some(form) = divisibility::refuting_form(relaxation, column, &row) {
                    let lease = relaxation.acquire(&form);
                    self.divisibility.record(true);
                    return Ok(Some(Branch::at(relaxation, lease)));
                }
            }
            self.divisibility.record(false);
        }
        let is_pinned = |column: &Column| self.pinned.contains(*column);
        if !fractional.is_empty() && !fractional.iter().any(is_pinned) && self.cube.is_due() {
            let part = relaxation.unsolved_part();
            budget.spend(4 * part.len())?;
            let test =
                |budget: &mut Budget| cube::unit_cube(relaxation, &part, &self.pinned, budget);
            let found = budget.attempt(self.cube_steps, test);
            if found == Ok(Some(true)) {
                self.cube.record(true);
            } else {
                self.cube.postpone(CUBE_PAUSE);
            }
            if found?.is_none() {
                self.cube_steps = self.cube_steps.saturating_mul(2);
            }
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
