//! Questions of several bounds at the end of a chain.
//!
//! Together they may contradict the chain, though each alone can be met by moving all of it. So before
//! a long [descent](super::descent) the other new bounds are *pinned*: each column is exchanged for its
//! nearest lever, which takes up the move whatever its own bounds. That changes only the end of the
//! chain, and is taken back afterwards.

use super::nesting::NEAREST_LEVERS;
use super::{Column, Simplex, Status};
use crate::budget::{Budget, Stop};
use crate::number::DeltaRational;

/// How many of the newest bounds are looked at. Each costs one more descent.
pub(super) const NEWEST_BOUNDS: usize = 8;

struct Pin {
    column: Column,
    lever: Column,
    step: DeltaRational,
}

impl Simplex {
    /// Whether `basic` is in a conflict with the newest other bounds, which is then recorded. Each
    /// descent may take so many steps. The basis and the values stay as they are.
    pub(super) fn is_refuted_by_pinning(
        &mut self,
        basic: Column,
        allowance: u64,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        // A stop must not come between a pin and its undoing.
        let (mut pins, mut is_refuted, unlimited) =
            (Vec::new(), Ok(false), &mut Budget::unlimited());
        for position in (self.assignment.committed..self.trail().len()).rev().take(NEWEST_BOUNDS) {
            let column = self.trail()[position].column;
            if column != basic
                && let Some(pin) = self.pin(column, &pins, unlimited)?
            {
                pins.push(pin);
                let side = self.bounds.violated(basic, &self.assignment.values[basic]);
                let descend = |it: &mut Budget| {
                    side.map_or(Ok(false), |side| self.is_blocked(basic, side, it))
                };
                is_refuted = budget.attempt(allowance, descend).map(|it| it == Some(true));
                if is_refuted != Ok(false) {
                    break;
                }
            }
        }
        for Pin { column, lever, step } in pins.into_iter().rev() {
            let work = self.shift(&[(column, -&step)], unlimited)?
                + self.exchange(lever, column, unlimited)?;
            unlimited.spend(work)?;
        }
        budget.spend(unlimited.spent() as usize).and(is_refuted)
    }

    /// Makes a column nonbasic and brings it within its bounds, if it is not and has a lever left.
    fn pin(
        &mut self,
        column: Column,
        pins: &[Pin],
        budget: &mut Budget,
    ) -> Result<Option<Pin>, Stop> {
        if self.status[column] == Status::Nonbasic || pins.iter().any(|pin| pin.lever == column) {
            return Ok(None);
        }
        self.ensure_awake(column, budget)?;
        let is_loose = |it: Column| !self.is_fixed(it) && pins.iter().all(|pin| pin.column != it);
        let Some(lever) = self.nearest_lever(column, NEAREST_LEVERS, is_loose, budget)? else {
            return Ok(None);
        };
        let value = &self.assignment.values[column];
        let limit = self.bounds.violated(column, value).and_then(|side| self.limit(column, side));
        let step = limit.map_or(DeltaRational::ZERO, |limit| limit - value);
        let work = self.exchange(column, lever, budget)?
            + self.shift(&[(column, step.clone())], budget)?;
        budget.spend(work).map(|()| Some(Pin { column, lever, step }))
    }
}
