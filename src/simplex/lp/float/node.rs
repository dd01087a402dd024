//! The floating-point program as the node of a branch and bound: solved again by the dual simplex
//! after each change of bounds, and *probed* by a few pivots that are then taken back (strong
//! branching).
//!
//! One bound is set aside as the *goal*. Its variable is pushed as far inside it as the others allow,
//! which tells good splits from bad ones; a node at which it stays outside is cut off.

use super::dual::Iteration;
use super::scale::shifted;
use super::{Claim, Float, ITERATIONS_PER_VAR, TOLERANCE};
use crate::budget::{Budget, Stop};
use crate::simplex::lp::{Move, Place, Variable};

/// The size of the random costs that draw structural variables away from a bound. They break ties,
/// and leave the multipliers of a cutoff a margin for rounding; larger ones cut off later.
const TILT: f64 = 1e-7;
/// Pivots in one probe: better estimates against their cost.
const PROBE_PIVOTS: usize = 20;

#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// The way to the inside of the bound.
    inward: Move,
    limit: f64,
}

/// What floating point believes of a node.
pub(crate) enum Outlook {
    Open,
    /// A basic variable must make this move to reach its bound, and cannot.
    Closed(Move),
    Lost,
}

impl Float {
    /// Solves the root, with the bound for a goal that a move `inward` leaves behind. Returns
    /// whether it seems open, with that goal at its best.
    pub fn solve_root(
        &mut self,
        inward: Option<Move>,
        is_near: bool,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        if let Some(inward @ Move { variable, up }) = inward {
            let range = self.ranges[variable];
            *self.ranges[variable].limit_mut(!up) = if up { -f64::INFINITY } else { f64::INFINITY };
            // A free variable takes no margin, so the multipliers will have to be exact.
            let structurals = self.values.len() - self.rows.len();
            let has_free = (0..structurals).any(|it| it != variable && self.ranges[it].is_free());
            for tilt in [TILT, 0.0].into_iter().skip(has_free.into()) {
                for it in 0..structurals {
                    let size = self.jitter(tilt);
                    self.costs[it] = if self.ranges[it].lower.is_finite() { -size } else { size };
                }
                self.costs[variable] = if up { -1.0 } else { 1.0 };
                let claim = self.run_from(is_near, budget)?;
                if !matches!(claim, Claim::Endless(_)) {
                    self.goal = Some(Goal { inward, limit: range.limit(!up) });
                    return Ok(matches!(claim, Claim::Finished) && !self.is_cut_off());
                }
            }
            self.ranges[variable] = range;
        }
        self.costs.fill(0.0);
        self.run(budget)?;
        self.make_up_costs(false);
        self.costs.clone_from(&self.reduced_costs);
        Ok(false)
    }

    /// Goes on from other `places`, or anew from the present ones, after any changes of bounds.
    pub fn restart(&mut self, places: Option<&[Place]>) {
        if let Some(places) = places {
            self.basis.places.copy_from_slice(places);
            self.weights.fill(1.0);
        }
        self.freshness = 0;
    }

    /// Takes over new bounds. Unless the variable is basic, a [`restart`](Self::restart) must follow.
    pub fn load_variable(&mut self, number: usize, variable: &Variable) {
        let range = self.range_of(number, variable);
        match &mut self.goal {
            Some(goal) if goal.inward.variable == number => {
                goal.limit = range.limit(!goal.inward.up)
            }
            _ => {
                self.ranges[number] = range;
                self.candidates.insert(number);
            }
        }
    }

    pub fn solve_node(&mut self, budget: &mut Budget) -> Result<Outlook, Stop> {
        self.iterations_left = ITERATIONS_PER_VAR * self.rows.len() + PROBE_PIVOTS;
        while self.goes_on(budget)? {
            if self.freshness == 0 {
                self.refactor(budget)?;
                self.compute_reduced_costs();
                self.basic.iter().for_each(|&variable| self.candidates.insert(variable));
            }
            if let Some(outlook) = self.advance() {
                return Ok(outlook);
            }
        }
        Ok(Outlook::Lost)
    }

    /// One iteration, unless the node is solved.
    fn advance(&mut self) -> Option<Outlook> {
        if let Some(goal) = self.goal.filter(|_| self.is_cut_off()) {
            return Some(Outlook::Closed(goal.inward));
        }
        match self.dual_step() {
            Iteration::Within => Some(Outlook::Open),
            Iteration::Stuck(wanted) => Some(Outlook::Closed(wanted)),
            Iteration::Taken => None,
        }
    }

    /// The value of the goal, if inward counts as up; without one, always the same.
    pub fn level(&self) -> f64 {
        self.goal.map_or(0.0, |Goal { inward, .. }| {
            shifted((self.values[inward.variable], 0), -self.exponents[inward.variable])
                * inward.sign()
        })
    }

    /// How far that is inside its bound, which may be infinite.
    pub fn room(&self) -> f64 {
        self.goal.map_or(1.0, |Goal { inward, limit }| {
            self.level() - shifted((limit, 0), -self.exponents[inward.variable]) * inward.sign()
        })
    }

    /// Whether the goal is further outside than the tilt can account for.
    fn is_cut_off(&self) -> bool {
        let Some(Goal { inward, limit }) = self.goal.filter(|_| self.room() < 0.0) else {
            return false;
        };
        let tilted =
            (0..self.costs.len()).filter(|&it| it != inward.variable && self.costs[it] != 0.0);
        let drawn = |it: usize| {
            self.costs[it] * (self.ranges[it].limit(self.costs[it] > 0.0) - self.values[it])
        };
        (limit - self.values[inward.variable]) * inward.sign()
            > TOLERANCE * (1.0 + limit.abs()) + tilted.map(drawn).sum::<f64>()
    }

    /// At an open node: at least how much room is lost if a basic variable must make a move to the
    /// next integer. Infinite if that seems to close the node.
    pub fn probe(&mut self, Move { variable, up }: Move, budget: &mut Budget) -> Result<f64, Stop> {
        let value = self.value(variable);
        let target = self.scaled(variable, if up { value.ceil() } else { value.floor() });
        let (level, range) = (self.level(), self.ranges[variable]);
        let (updates, freshness) = (self.lu.updates(), self.freshness);
        let basis = (self.basis.places.clone(), self.basic.clone(), self.positions.clone());
        let numbers = (self.values.clone(), self.reduced_costs.clone(), self.weights.clone());

        *self.ranges[variable].limit_mut(!up) = target;
        self.candidates.insert(variable);
        let loss = match (0..PROBE_PIVOTS).find_map(|_| self.advance()) {
            Some(Outlook::Closed(_)) => f64::INFINITY,
            _ => (level - self.level()).max(0.0),
        };

        (self.basis.places, self.basic, self.positions) = basis;
        (self.values, self.reduced_costs, self.weights) = numbers;
        (self.ranges[variable], self.freshness) = (range, freshness);
        self.lu.undo_updates_from(updates);
        self.work += 2 * self.values.len();
        self.pay(budget)?;
        Ok(loss)
    }

    /// At a node that is closed to `wanted`: the rows, with multipliers for the rows as they were
    /// before scaling, whose sum the bounds seem to keep below zero.
    pub fn multipliers(&mut self, wanted: Move) -> Vec<(usize, i128)> {
        let mut sign = 1.0;
        if self.goal.is_some_and(|goal| goal.inward == wanted) {
            self.compute_reduced_costs();
        } else {
            self.compute_row(wanted.variable);
            sign = if wanted.up { -1.0 } else { 1.0 };
        }
        self.whole_multipliers(sign)
    }
}
