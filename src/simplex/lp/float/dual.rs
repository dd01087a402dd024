//! The dual simplex, with steepest-edge pricing and a ratio test that flips bounds.
//!
//! It only has to reach the bounds, so it makes up costs for which the first basis is optimal. Being
//! random they leave no ties, and as they rise with each pivot no basis comes back.

use super::{Claim, Float, LEAST_PIVOT, TOLERANCE};
use crate::budget::{Budget, Stop};
use crate::simplex::lp::{Move, Place};

/// The size of the costs that are made up beside true ones: fewer ties against a worse optimum.
const PERTURBATION: f64 = 1e-8;
/// A smaller violation that nothing can repair is put down to rounding.
const EXCUSABLE: f64 = 1e-7;
/// The ratio test steps back to a pivot that is this many times larger than the last.
const STEADIER: f64 = 100.0;
/// Keeps rounding from making an edge look arbitrarily short.
const LEAST_WEIGHT: f64 = 1e-4;

/// A nonbasic variable that can help the leaving one.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    entering: Move,
    /// The magnitude of its entry in the row.
    pivot: f64,
    /// The dual step at which its reduced cost is zero.
    ratio: f64,
    /// How much of the violation it can repair before it meets a bound.
    reach: f64,
}

impl Breakpoint {
    /// The longest dual step that leaves its reduced cost within the tolerance (Harris).
    fn furthest(&self) -> f64 {
        self.ratio + TOLERANCE / self.pivot
    }
}

pub(super) enum Iteration {
    Taken,
    /// No bound is violated.
    Within,
    /// A basic variable must make this move to reach its bound, and cannot.
    Stuck(Move),
}

impl Float {
    /// If the basis `is_near` the optimum, it keeps as close to the true costs as it can.
    pub(super) fn dual(&mut self, is_near: bool, budget: &mut Budget) -> Result<Claim, Stop> {
        self.make_up_costs(is_near);
        self.weights.fill(1.0);
        self.basic.iter().for_each(|&variable| self.candidates.insert(variable));
        while self.goes_on(budget)? {
            if self.freshness == 0 {
                self.refactor(budget)?;
                self.basic.iter().for_each(|&variable| self.candidates.insert(variable));
            }
            match self.dual_step() {
                Iteration::Taken => {}
                Iteration::Within => break,
                Iteration::Stuck(_) if self.lu.updates() > 0 => self.freshness = 0,
                Iteration::Stuck(wanted) => return Ok(Claim::Stuck(wanted)),
            }
        }
        Ok(Claim::Finished)
    }

    /// One pivot, or instead of it a call for new factors.
    pub(super) fn dual_step(&mut self) -> Iteration {
        let Some(leaving @ Move { variable, up }) = self.select_leaving() else {
            return Iteration::Within;
        };
        let violation = (self.values[variable] - self.ranges[variable].limit(up)).abs();
        self.compute_row(variable);
        let (mut breakpoints, mut step) = (std::mem::take(&mut self.breakpoints), Iteration::Taken);
        match self.select_entering(up, violation, &mut breakpoints) {
            Some(chosen) => {
                self.flip(&breakpoints);
                self.compute_column(chosen.entering.variable);
                if self.has_drifted(chosen.entering.variable, variable) {
                    self.freshness = 0;
                } else {
                    self.dual_pivot(chosen, leaving);
                }
            }
            None if violation >= EXCUSABLE => step = Iteration::Stuck(Move { variable, up: !up }),
            None if self.lu.updates() > 0 => self.freshness = 0,
            None => *self.ranges[variable].limit_mut(up) = self.values[variable],
        }
        self.breakpoints = breakpoints;
        step
    }

    pub(super) fn make_up_costs(&mut self, is_near: bool) {
        if is_near {
            self.compute_reduced_costs();
        }
        for variable in 0..self.values.len() {
            let sign = match self.basis.places[variable] {
                Place::Lower => 1.0,
                Place::Upper => -1.0,
                Place::Basic | Place::Resting => 0.0,
            };
            let size = match is_near {
                true => (sign * self.reduced_costs[variable]).max(self.jitter(PERTURBATION)),
                false => self.jitter(1.0),
            };
            self.reduced_costs[variable] = sign * size;
        }
    }

    /// A basic variable that has gone far beyond a bound for the length of its edge.
    fn select_leaving(&mut self) -> Option<Move> {
        let Float { values, ranges, weights, basis, .. } = self;
        let merit = |it: usize| {
            let violation = (ranges[it].lower - values[it]).max(values[it] - ranges[it].upper);
            // Rounding can make bounds cross, and then a nonbasic variable violates one.
            (violation > TOLERANCE * (1.0 + values[it].abs()) && basis.places[it] == Place::Basic)
                .then(|| violation * violation / weights[it])
        };
        let variable = self.candidates.best(merit, &mut self.work)?;
        Some(Move { variable, up: values[variable] > ranges[variable].upper })
    }

    /// The variable to enter for one that is too high, or else too low. Those that it passes on the
    /// way, and that must go to their other bounds, are left in `breakpoints`.
    fn select_entering(
        &mut self,
        is_too_high: bool,
        violation: f64,
        breakpoints: &mut Vec<Breakpoint>,
    ) -> Option<Breakpoint> {
        breakpoints.clear();
        let mut wall = f64::INFINITY;
        for (variable, entry) in self.row.iter() {
            let (pivot, up) = (entry.abs(), (entry > 0.0) == is_too_high);
            if pivot > LEAST_PIVOT && self.can_move(variable, up) {
                let cost = self.reduced_costs[variable];
                let ratio = (if up { cost } else { -cost }).max(0.0) / pivot;
                if ratio <= wall {
                    let room = (self.ranges[variable].limit(up) - self.values[variable]).abs();
                    let entering = Move { variable, up };
                    let it = Breakpoint { entering, pivot, ratio, reach: room * pivot };
                    wall = if it.reach >= violation { wall.min(it.furthest()) } else { wall };
                    breakpoints.push(it);
                }
            }
        }
        breakpoints.retain(|it| it.ratio <= wall);
        breakpoints.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
        self.work += 16 * breakpoints.len();

        let mut left = violation;
        let last = breakpoints.iter().position(|it| {
            left -= it.reach;
            left <= TOLERANCE
        })?;
        let (passed, ahead) = breakpoints.split_at(last);
        let furthest = ahead.iter().map(Breakpoint::furthest).fold(f64::INFINITY, f64::min);
        let within = ahead.iter().take_while(|it| it.ratio <= furthest);
        let largest = *within.max_by(|a, b| a.pivot.total_cmp(&b.pivot))?;
        let steadier = passed.iter().rposition(|it| it.pivot > STEADIER * largest.pivot);
        let chosen = steadier.map_or(largest, |at| passed[at]);
        breakpoints.truncate(steadier.unwrap_or(last));
        Some(chosen)
    }

    fn flip(&mut self, passed: &[Breakpoint]) {
        if passed.is_empty() {
            return;
        }
        self.column.clear();
        for &Breakpoint { entering, .. } in passed {
            let old = self.values[entering.variable];
            self.stop(entering);
            self.add_column(entering.variable, self.values[entering.variable] - old);
        }
        self.work += self.lu.solve(&mut self.column) + 3 * self.column.work();
        self.follow(1.0);
        self.column.iter().for_each(|(at, _)| self.candidates.insert(self.basic[at]));
    }

    fn dual_pivot(&mut self, chosen: Breakpoint, leaving: Move) {
        let entering = chosen.entering.variable;
        let pivot = self.column[self.positions[leaving.variable]];
        let dual_step = if leaving.up { chosen.ratio } else { -chosen.ratio };
        self.reduced_costs[leaving.variable] = 0.0;
        self.row.iter().for_each(|(at, entry)| self.reduced_costs[at] -= dual_step * entry);

        // The update of Forrest and Goldfarb, for which the multipliers are solved once more.
        let weight: f64 = self.multipliers.iter().map(|(_, it)| it * it).sum();
        self.work += self.lu.solve(&mut self.multipliers);
        for (position, entry) in self.column.iter() {
            let (variable, share) = (self.basic[position], entry / pivot);
            let change = share * (share * weight - 2.0 * self.multipliers[position]);
            self.weights[variable] = (self.weights[variable] + change).max(LEAST_WEIGHT);
            self.candidates.insert(variable);
        }
        self.weights[entering] = (weight / (pivot * pivot)).max(LEAST_WEIGHT);
        self.candidates.insert(entering);

        let target = self.ranges[leaving.variable].limit(leaving.up);
        let step = (self.values[leaving.variable] - target) / pivot;
        self.follow(step);
        self.values[entering] += step;
        self.exchange(entering, leaving);
    }
}
