//! The primal simplex, with Devex pricing and Harris's ratio test. It starts within the bounds, and
//! moves a bound rather than leave it behind.

use super::{Claim, Float, LEAST_PIVOT, TOLERANCE};
use crate::budget::{Budget, Stop};
use crate::simplex::lp::{Move, Place};

/// By how much bounds are widened at random: fewer steps of length zero against more to repair.
const WIDENING: f64 = 1e-7;
/// An estimate that has grown beyond this has lost touch with its edge, and all begin anew.
const STALE_WEIGHT: f64 = 1e8;

impl Float {
    /// The caller restores the ranges.
    pub(super) fn primal(&mut self, widen: bool, budget: &mut Budget) -> Result<Claim, Stop> {
        if widen {
            (0..self.basic.len()).for_each(|position| self.widen(self.basic[position]));
        }
        self.weights.fill(1.0);
        self.price_anew();
        while self.goes_on(budget)? {
            if self.freshness == 0 {
                self.refactor(budget)?;
                self.price_anew();
            }
            let Some(entering) = self.select_improving() else { break };
            self.compute_column(entering.variable);
            let Some((distance, leaving)) = self.ratio_test(entering) else {
                if self.lu.updates() == 0 {
                    return Ok(Claim::Endless(entering));
                }
                self.freshness = 0;
                continue;
            };
            let step = if entering.up { distance } else { -distance };
            if leaving.variable == entering.variable {
                self.follow(step);
                self.stop(entering);
                continue;
            }
            self.compute_row(leaving.variable);
            if self.has_drifted(entering.variable, leaving.variable) {
                self.freshness = 0;
                continue;
            }
            self.primal_pivot(entering.variable, step, leaving);
            if widen {
                self.widen(entering.variable);
            }
        }
        Ok(Claim::Finished)
    }

    fn widen(&mut self, variable: usize) {
        let margin = self.jitter(WIDENING);
        let range = &mut self.ranges[variable];
        if !range.is_fixed() {
            range.lower -= margin * (1.0 + range.lower.abs());
            range.upper += margin * (1.0 + range.upper.abs());
        }
    }

    fn price_anew(&mut self) {
        self.compute_reduced_costs();
        (0..self.values.len()).for_each(|variable| self.candidates.insert(variable));
    }

    /// A move that lowers the cost fast for the length of its edge.
    fn select_improving(&mut self) -> Option<Move> {
        let Float { reduced_costs, weights, basis, ranges, values, .. } = self;
        let merit = |it: usize| {
            let cost = reduced_costs[it];
            let can_move =
                basis.places[it] != Place::Basic && values[it] != ranges[it].limit(cost < 0.0);
            (cost.abs() > TOLERANCE && can_move).then(|| cost * cost / weights[it])
        };
        let variable = self.candidates.best(merit, &mut self.work)?;
        Some(Move { variable, up: reduced_costs[variable] < 0.0 })
    }

    /// How far `entering` goes, and the move that stops it: of those that meet a bound before any
    /// other passes one by more than the tolerance, the fastest.
    fn ratio_test(&self, entering: Move) -> Option<(f64, Move)> {
        let room = |Move { variable, up }| {
            let gap = self.ranges[variable].limit(up) - self.values[variable];
            (if up { gap } else { -gap }).max(0.0)
        };
        let moves = || {
            self.column.iter().filter(|it| it.1.abs() > LEAST_PIVOT).map(|(position, entry)| {
                let it = Move { variable: self.basic[position], up: (entry < 0.0) == entering.up };
                (it, room(it), entry.abs())
            })
        };
        let furthest =
            moves().map(|(_, room, pace)| (room + TOLERANCE) / pace).fold(f64::INFINITY, f64::min);
        if room(entering) <= furthest {
            return room(entering).is_finite().then(|| (room(entering), entering));
        }
        let within = moves().filter(|(_, room, pace)| *room <= furthest * pace);
        within.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(it, room, pace)| (room / pace, it))
    }

    fn primal_pivot(&mut self, entering: usize, step: f64, leaving: Move) {
        let pivot = self.column[self.positions[leaving.variable]];
        let dual_step = self.reduced_costs[entering] / pivot;
        let weight = self.weights[entering] / (pivot * pivot);
        (self.reduced_costs[leaving.variable], self.weights[leaving.variable]) = (0.0, 1.0);
        for (variable, entry) in self.row.iter() {
            self.reduced_costs[variable] -= dual_step * entry;
            self.weights[variable] = self.weights[variable].max(entry * entry * weight);
            self.candidates.insert(variable);
        }
        if self.weights[entering] > STALE_WEIGHT {
            self.weights.fill(1.0);
        }
        self.follow(step);
        self.values[entering] += step;
        let range = &mut self.ranges[leaving.variable];
        if step == 0.0 && !range.is_fixed() {
            *range.limit_mut(leaving.up) = self.values[leaving.variable];
        }
        self.exchange(entering, leaving);
    }
}
