//! The revised simplex in floating point. Nothing here is trusted: it only proposes a basis.
//!
//! The rows are `A·x − s = 0`, scaled. The dual simplex reaches the bounds, and the primal simplex
//! then lowers the cost.

mod crash;
mod dual;
mod node;
mod pricing;
mod primal;
mod scale;

use super::factor::{Elimination, Lu, Vector};
use super::{Basis, FLOPS_PER_STEP, Matrix, Move, Place, Program};
use crate::budget::{Budget, Stop};
use crate::number::Int;
use crate::random::Random;
use node::Goal;
pub(crate) use node::Outlook;
use pricing::Candidates;

/// By how much a value may pass a bound, or a reduced cost zero, and still count as within it.
const TOLERANCE: f64 = 1e-9;
/// Entries of the tableau below this make no pivot.
const LEAST_PIVOT: f64 = 1e-9;
/// The relative difference between a pivot in its row and in its column at which the factors have
/// drifted too far.
const DRIFT: f64 = 1e-7;
/// Iterations in one run, for each variable, after which floating point is taken to be lost.
const ITERATIONS_PER_VAR: usize = 20;

/// What a run believes of its last basis.
#[derive(Clone, Copy)]
pub(super) enum Claim {
    /// A basic variable must make this move to reach its bound, and cannot.
    Stuck(Move),
    /// This move of a nonbasic variable lowers the cost without end.
    Endless(Move),
    /// It is final, or as good as floating point can make it.
    Finished,
}

/// A missing bound is infinite.
#[derive(Clone, Copy)]
struct Range {
    lower: f64,
    upper: f64,
    rest: f64,
}

impl Range {
    fn is_free(&self) -> bool {
        self.lower.is_infinite() && self.upper.is_infinite()
    }

    fn is_fixed(&self) -> bool {
        self.lower == self.upper
    }

    #[inline]
    fn limit(&self, up: bool) -> f64 {
        if up { self.upper } else { self.lower }
    }

    fn limit_mut(&mut self, up: bool) -> &mut f64 {
        if up { &mut self.upper } else { &mut self.lower }
    }

    /// A nonbasic place that exists, the `wanted` one if it does, with its value.
    fn settle(&self, wanted: Place) -> (Place, f64) {
        let mut ends = [(Place::Lower, self.lower), (Place::Upper, self.upper)];
        ends.rotate_left(usize::from(wanted == Place::Upper));
        let end = ends.into_iter().find(|it| wanted != Place::Resting && it.1.is_finite());
        end.unwrap_or((Place::Resting, self.rest))
    }
}

pub(crate) struct Float {
    pub(super) basis: Basis,
    goal: Option<Goal>,
    /// Both with the entries of the slacks.
    rows: Matrix<f64>,
    columns: Matrix<f64>,

    // By variable.
    exponents: Vec<i64>,
    ranges: Vec<Range>,
    costs: Vec<f64>,
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// Estimates of the squared lengths of the edges, by which pricing divides.
    weights: Vec<f64>,
    /// Meaningful for basic variables.
    positions: Vec<usize>,

    /// The basic variable at each position.
    basic: Vec<usize>,
    lu: Lu<f64>,
    /// What the last factorisation cost, less what its updates have since added to the solves.
    freshness: usize,

    /// For the pivot: its row of `B⁻¹`, its row of `B⁻¹A` and its column of `B⁻¹A`.
    multipliers: Vector<f64>,
    row: Vector<f64>,
    column: Vector<f64>,
    candidates: Candidates,
    breakpoints: Vec<dual::Breakpoint>,
    random: Random,
    iterations_left: usize,
    /// Operations that the budget has yet to hear of.
    work: usize,
}

impl Float {
    /// The steps that [`new`](Self::new) takes.
    pub fn cost_of(program: &Program) -> usize {
        4 * program.rows.size() + 8 * program.variables.len()
    }

    pub fn new(program: &Program, basis: Basis, seed: u64) -> Float {
        let (height, width) = (program.rows.len(), program.variables.len());
        let exponents = scale::exponents(program);
        let mut rows = Matrix::default();
        for (slack, row) in (program.structurals()..).zip(program.rows.lines()) {
            let entry = |(at, factor): &(usize, Int)| {
                (*at, scale::shifted(factor.leading(), exponents[slack] - exponents[*at]))
            };
            rows.push(row.iter().map(entry).chain([(slack, -1.0)]));
        }
        let mut float = Float {
            random: Random::new(basis.pivots ^ seed),
            basis,
            goal: None,
            columns: rows.transposed(width),
            rows,
            exponents,
            ranges: Vec::new(),
            costs: vec![0.0; width],
            values: vec![0.0; width],
            reduced_costs: vec![0.0; width],
            weights: vec![1.0; width],
            positions: vec![0; width],
            basic: Vec::new(),
            lu: Lu::default(),
            freshness: 0,
            multipliers: Vector::zero(height),
            row: Vector::zero(width),
            column: Vector::zero(height),
            candidates: Candidates::new(width),
            breakpoints: Vec::new(),
            iterations_left: 0,
            work: 0,
        };
        let range = |(number, variable)| float.range_of(number, variable);
        float.ranges = program.variables.iter().enumerate().map(range).collect();
        if let Some(Move { variable, up }) = program.objective {
            float.costs[variable] = if up { -1.0 } else { 1.0 };
        }
        if !std::mem::replace(&mut float.basis.is_warm, true) {
            float.crash();
        }
        float
    }

    pub fn places(&self) -> &[Place] {
        &self.basis.places
    }

    pub fn take_pivots(&mut self) -> u64 {
        std::mem::take(&mut self.basis.pivots)
    }

    /// Afterwards as many variables are basic as there are rows.
    pub(super) fn run(&mut self, budget: &mut Budget) -> Result<Claim, Stop> {
        self.run_from(false, budget)
    }

    /// The same, from a basis that may be known to be near the optimum.
    fn run_from(&mut self, is_near: bool, budget: &mut Budget) -> Result<Claim, Stop> {
        self.iterations_left = ITERATIONS_PER_VAR * self.values.len();
        self.refactor(budget)?;
        if self.costs.iter().all(|&cost| cost == 0.0) {
            return self.dual(false, budget);
        }
        // Widened bounds get the primal simplex past degenerate vertices, and close to the optimum.
        for is_last in [false, true] {
            if let claim @ Claim::Stuck(_) = self.dual(is_near || is_last, budget)? {
                return Ok(claim);
            }
            let ranges = self.ranges.clone();
            let claim = self.primal(!is_last, budget)?;
            self.ranges = ranges;
            if let Claim::Endless(_) = claim {
                return Ok(claim);
            }
            self.compute_values();
        }
        self.dual(true, budget)
    }

    /// Factorises the basis, and computes the values anew. Dependent variables leave it for slacks.
    fn refactor(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let (height, structurals) = (self.rows.len(), self.values.len() - self.rows.len());
        let (places, start) = (&mut self.basis.places, budget.spent());
        loop {
            let basic: Vec<_> =
                (0..places.len()).filter(|&it| places[it] == Place::Basic).collect();
            let matrix = basic.iter().map(|&it| self.columns[it].iter().copied()).collect();
            let elimination = Elimination::of(&matrix, height, budget)?;
            if elimination.pivots.len() == height.max(basic.len()) {
                self.lu = Lu::new(elimination);
                self.basic = self.lu.pivots.iter().map(|&(_, column)| basic[column]).collect();
                break;
            }
            let mut is_covered = vec![false; height];
            basic.iter().for_each(|&variable| places[variable] = Place::Lower);
            for (row, column) in elimination.pivots {
                (is_covered[row], places[basic[column]]) = (true, Place::Basic);
            }
            for row in (0..height).filter(|&row| !is_covered[row]) {
                places[structurals + row] = Place::Basic;
            }
        }
        self.basic.iter().enumerate().for_each(|(position, &it)| self.positions[it] = position);
        self.compute_values();
        self.freshness = (budget.spent() - start) as usize * FLOPS_PER_STEP + self.work;
        Ok(())
    }

    /// Puts the nonbasic variables in their places, and solves for the basic ones.
    fn compute_values(&mut self) {
        self.column.clear();
        for variable in 0..self.values.len() {
            let place = &mut self.basis.places[variable];
            if *place != Place::Basic {
                (*place, self.values[variable]) = self.ranges[variable].settle(*place);
                self.add_column(variable, -self.values[variable]);
            }
        }
        self.work += self.lu.solve(&mut self.column) + 4 * self.values.len();
        self.basic.iter().enumerate().for_each(|(at, &it)| self.values[it] = self.column[at]);
    }

    fn compute_reduced_costs(&mut self) {
        self.multipliers.clear();
        for (position, &variable) in self.basic.iter().enumerate() {
            self.multipliers.set(position, self.costs[variable]);
        }
        self.combine_rows();
        for (variable, cost) in self.reduced_costs.iter_mut().enumerate() {
            *cost = self.costs[variable] - self.row[variable];
        }
    }

    #[inline]
    fn add_column(&mut self, variable: usize, factor: f64) {
        if factor != 0.0 {
            for &(row, entry) in &self.columns[variable] {
                let position = self.lu.position_of_row[row];
                self.column.set(position, self.column[position] + factor * entry);
            }
            self.work += self.columns[variable].len();
        }
    }

    /// When `entering` goes up by one, the basic variables go down by `column`.
    fn compute_column(&mut self, entering: usize) {
        self.column.clear();
        self.add_column(entering, 1.0);
        self.work += self.lu.solve(&mut self.column) + 4 * self.column.work();
    }

    /// When a nonbasic variable goes up by one, `leaving` goes down by its entry of `row`.
    fn compute_row(&mut self, leaving: usize) {
        self.multipliers.clear();
        self.multipliers.set(self.positions[leaving], 1.0);
        self.combine_rows();
    }

    /// From a combination of the basic variables in `multipliers` to that of the rows in `row`.
    fn combine_rows(&mut self) {
        self.work += self.lu.solve_transposed(&mut self.multipliers);
        self.row.clear();
        for (position, multiplier) in self.multipliers.iter() {
            self.work += self.row.subtract(-multiplier, &self.rows[self.lu.pivots[position].0]);
        }
        self.work += 4 * self.row.work();
    }

    /// Whether `variable` is nonbasic and can move up, or else down.
    #[inline]
    fn can_move(&self, variable: usize, up: bool) -> bool {
        self.basis.places[variable] != Place::Basic
            && self.values[variable] != self.ranges[variable].limit(up)
    }

    /// Whether the pivot has come out so differently in its row and its column that new factors
    /// would help.
    fn has_drifted(&self, entering: usize, leaving: usize) -> bool {
        let pivot = self.column[self.positions[leaving]];
        self.lu.updates() > 0 && (pivot - self.row[entering]).abs() > DRIFT * pivot.abs()
    }

    /// Moves the basic variables as `column` says for a `step` of the entering one.
    fn follow(&mut self, step: f64) {
        self.column.iter().for_each(|(at, rate)| self.values[self.basic[at]] -= step * rate);
    }

    /// Puts a variable on the bound that its move has met.
    fn stop(&mut self, Move { variable, up }: Move) {
        self.basis.places[variable] = Place::end(up);
        self.values[variable] = self.ranges[variable].limit(up);
    }

    /// The change of basis, once `column` is that of `entering` and the values have moved.
    fn exchange(&mut self, entering: usize, leaving: Move) {
        let position = self.positions[leaving.variable];
        self.stop(leaving);
        self.basis.places[entering] = Place::Basic;
        (self.basic[position], self.positions[entering]) = (entering, position);
        self.lu.replace(position, &self.column);
        self.freshness = self.freshness.saturating_sub(self.lu.update_size());
        self.basis.pivots += 1;
    }

    fn pay(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(16 + std::mem::take(&mut self.work) / FLOPS_PER_STEP)
    }

    /// Pays for the last iteration, and says whether there may be another.
    fn goes_on(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        self.pay(budget)?;
        self.iterations_left = self.iterations_left.saturating_sub(1);
        Ok(self.iterations_left > 0)
    }

    /// A random number between `size` and twice that.
    fn jitter(&mut self, size: f64) -> f64 {
        size * (1.0 + self.random.word() as f64 / u64::MAX as f64)
    }
}
