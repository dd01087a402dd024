//! The walk itself: one coordinate moves at a time, and clauses that stay false gain weight.

use super::grid::{Axis, Grid, Summand};
use crate::budget::{Budget, Stop};
use crate::random::Random;

/// For up to so many rounds a coordinate may not move back: more breaks cycles, but delays repairs.
const TABU_ROUNDS: usize = 4;
/// In one of so many local minima the weights fall instead of rising, so that old ones fade.
const SMOOTHING_PERIOD: usize = 256;

/// Where a coordinate occurs.
#[derive(Clone, Copy)]
struct Occurrence {
    clause: u32,
    inequality: u32,
    factor: i32,
}

#[derive(Clone, Default)]
struct Coordinate {
    value: i64,
    /// Those in one clause are next to each other.
    occurrences: Vec<Occurrence>,
    /// The round of its last move, the sign of that move, and the first round it may be reversed in.
    moved: u64,
    direction: i64,
    tabu_until: u64,
}

#[derive(Clone, Copy)]
struct Clause {
    true_inequalities: u32,
    weight: u32,
    /// Its place among the false clauses, while it is one.
    position: u32,
}

#[derive(Clone, Copy)]
struct Move {
    coordinate: usize,
    step: i64,
    /// The weight of the clauses that it makes true, less that of those it makes false.
    gain: i64,
}

pub(super) struct Walk {
    grid: Grid,
    coordinates: Vec<Coordinate>,
    /// By inequality: its sum less its limit, which is positive if it is false.
    excesses: Vec<i64>,
    clauses: Vec<Clause>,
    false_clauses: Vec<u32>,
    /// The clauses that weigh more than one.
    heavy: Vec<u32>,
    /// Scratch space: the distances at which the gain of a move changes, and by how much.
    breakpoints: Vec<(i64, i64)>,
    round: u64,
    random: Random,
}

impl Walk {
    /// Starts at the point nearest to the origin.
    pub fn new(grid: Grid, seed: u64) -> Walk {
        let start = |&[low, high]: &[i64; 2]| Coordinate {
            value: 0.clamp(low, high),
            ..Coordinate::default()
        };
        let mut coordinates: Vec<Coordinate> = grid.ranges.iter().map(start).collect();
        let (mut excesses, mut clauses, mut false_clauses) = (Vec::new(), Vec::new(), Vec::new());
        for (clause, inequalities) in (0..).zip(&grid.clauses) {
            for inequality in inequalities.clone() {
                excesses
                    .push(grid.excess(inequality, |it| coordinates[it.coordinate as usize].value));
                for &Summand { coordinate, factor } in grid.terms(inequality) {
                    let occurrence = Occurrence { clause, inequality: inequality as u32, factor };
                    coordinates[coordinate as usize].occurrences.push(occurrence);
                }
            }
            let holding = excesses[inequalities.clone()].iter().filter(|&&it| it <= 0).count();
            let position = false_clauses.len() as u32;
            clauses.push(Clause { true_inequalities: holding as u32, weight: 1, position });
            false_clauses.extend((holding == 0).then_some(clause));
        }
        Walk {
            grid,
            coordinates,
            excesses,
            clauses,
            false_clauses,
            heavy: Vec::new(),
            breakpoints: Vec::new(),
            round: 0,
            random: Random::new(seed),
        }
    }

    /// Walks on until every clause is true. That may be never: only the budget ends it then.
    pub fn run(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        while !self.false_clauses.is_empty() {
            self.round += 1;
            let best = self.best_move(budget)?;
            let mut work = 8;
            if best.is_none_or(|best| best.gain <= 0) {
                work += self.reweigh();
            }
            work += best.map_or(0, |best| self.make(best));
            budget.spend(work)?;
        }
        Ok(())
    }

    /// The current point.
    pub fn point(&self) -> impl Iterator<Item = (Axis, i64)> {
        self.grid.axes.iter().copied().zip(self.coordinates.iter().map(|it| it.value))
    }

    /// The best of the moves that mend a false clause taken at random; on a tie, that of the
    /// coordinate that has rested longest.
    fn best_move(&mut self, budget: &mut Budget) -> Result<Option<Move>, Stop> {
        let mut best: Option<((i64, u64), Move)> = None;
        let clause = self.false_clauses[self.random.below(self.false_clauses.len())];
        for inequality in self.grid.clauses[clause as usize].clone() {
            for position in 0..self.grid.terms(inequality).len() {
                let term = self.grid.terms(inequality)[position];
                let Coordinate { occurrences, moved, .. } =
                    &self.coordinates[term.coordinate as usize];
                let (work, rest) = (4 + occurrences.len(), self.round - moved);
                let candidate = self.move_against(term, self.excesses[inequality]);
                budget.spend(candidate.map_or(1, |_| work))?;
                if let Some(candidate) = candidate
                    && best.is_none_or(|(rank, _)| (candidate.gain, rest) > rank)
                {
                    best = Some(((candidate.gain, rest), candidate));
                }
            }
        }
        Ok(best.map(|(_, best)| best))
    }

    /// The best move that lowers `term` by at least `excess`, or as far as its range allows.
    fn move_against(&mut self, term: Summand, excess: i64) -> Option<Move> {
        let (index, direction) = (term.coordinate as usize, -i64::from(term.factor.signum()));
        let coordinate = &self.coordinates[index];
        let farthest =
            (self.grid.ranges[index][usize::from(direction > 0)] - coordinate.value).abs();
        if farthest == 0
            || (direction != coordinate.direction && self.round < coordinate.tabu_until)
        {
            return None;
        }
        let nearest = steps_to_cover(excess, term.factor.abs().into()).min(farthest);

        let mut gain = 0;
        self.breakpoints.clear();
        for occurrences in coordinate.occurrences.chunk_by(|a, b| a.clause == b.clause) {
            let Clause { true_inequalities, weight, .. } =
                self.clauses[occurrences[0].clause as usize];
            if true_inequalities as usize > occurrences.len() {
                continue;
            }
            // Along a line each inequality holds on a ray, so their clause fails on an interval.
            let (mut failing, mut holding) = (0..i64::MAX, 0);
            for occurrence in occurrences {
                let excess = self.excesses[occurrence.inequality as usize];
                let rate = i64::from(occurrence.factor) * direction;
                holding += u32::from(excess <= 0);
                if rate > 0 {
                    failing.start = failing.start.max(steps_to_cover(1 - excess, rate));
                } else {
                    failing.end = failing.end.min(steps_to_cover(excess, -rate));
                }
            }
            if holding == true_inequalities && !failing.is_empty() {
                let weight = i64::from(weight);
                gain += weight * (i64::from(holding == 0) - i64::from(failing.contains(&nearest)));
                let ends = [(failing.start, -weight), (failing.end, weight)];
                self.breakpoints
                    .extend(ends.iter().filter(|end| nearest < end.0 && end.0 <= farthest));
            }
        }

        // At equal distances the losses come first, so no partial sum overstates a gain.
        self.breakpoints.sort_unstable();
        let mut best = Move { coordinate: index, step: nearest * direction, gain };
        for &(distance, change) in &self.breakpoints {
            gain += change;
            if gain > best.gain {
                best = Move { step: distance * direction, gain, ..best };
            }
        }
        Some(best)
    }

    /// Makes a move, and returns the work done.
    fn make(&mut self, Move { coordinate, step, .. }: Move) -> usize {
        let coordinate = &mut self.coordinates[coordinate];
        let tabu = 1 + self.random.below(TABU_ROUNDS);
        coordinate.value += step;
        (coordinate.moved, coordinate.direction) = (self.round, step.signum());
        coordinate.tabu_until = self.round + tabu as u64;
        for &Occurrence { clause: index, inequality, factor } in &coordinate.occurrences {
            let excess = &mut self.excesses[inequality as usize];
            let held = *excess <= 0;
            *excess += i64::from(factor) * step;
            let clause = &mut self.clauses[index as usize];
            if held && *excess > 0 {
                clause.true_inequalities -= 1;
                if clause.true_inequalities == 0 {
                    clause.position = self.false_clauses.len() as u32;
                    self.false_clauses.push(index);
                }
            } else if !held && *excess <= 0 {
                clause.true_inequalities += 1;
                if clause.true_inequalities == 1 {
                    let position = clause.position;
                    self.false_clauses.swap_remove(position as usize);
                    if let Some(&moved) = self.false_clauses.get(position as usize) {
                        self.clauses[moved as usize].position = position;
                    }
                }
            }
        }
        coordinate.occurrences.len()
    }

    /// In a local minimum: changes the weights, and returns the work done.
    fn reweigh(&mut self) -> usize {
        if self.random.below(SMOOTHING_PERIOD) == 0 {
            let work = self.heavy.len();
            self.heavy.retain(|&index| {
                let clause = &mut self.clauses[index as usize];
                clause.weight -= u32::from(clause.true_inequalities > 0);
                clause.weight > 1
            });
            return work;
        }
        for &index in &self.false_clauses {
            let weight = &mut self.clauses[index as usize].weight;
            self.heavy.extend((*weight == 1).then_some(index));
            *weight = weight.saturating_add(1);
        }
        self.false_clauses.len()
    }
}

/// The fewest steps of a positive `size` that add up to `amount` or more.
#[inline]
fn steps_to_cover(amount: i64, size: i64) -> i64 {
    if amount <= 0 || size == 1 { amount.max(0) } else { (amount + size - 1) / size }
}
