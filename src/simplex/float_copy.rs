//! A floating-point copy of the program, which follows the bounds through a branch and bound.
//!
//! Only the leaves of a search need exact answers. Most are refuted without an exact solve: a sum of
//! definitions is an identity whatever its multipliers, so floating point's own, rounded to integers,
//! will do if the bounds absorb the error (the safe bounds of Neumaier and Shcherbina).

use super::lp::{self, Basis, Float, Identity, Move, Outlook, Place, Program, Variable};
use super::{Column, PerColumn, Side, Simplex};
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Int};

/// Bounds on columns that were free or not there when it was made are left out.
pub(crate) struct FloatCopy {
    /// The exact rows; its variables have no bounds.
    program: Program<'static>,
    float: Float,
    /// The column of each variable, and the other way round.
    columns: Vec<Column>,
    variables: PerColumn<Option<usize>>,
    goal: Option<(Column, Side)>,
    is_open: bool,
    /// The length of the trail at the root.
    root: usize,
    /// The variables whose bounds differ from those at the root.
    narrowed: Vec<usize>,
}

/// A basis to come back to.
pub(crate) struct Bookmark(Vec<Place>);

impl Bookmark {
    pub fn len(&self) -> usize {
        self.0.len()
    }
}

impl FloatCopy {
    /// After a successful check. The bound of the `goal` is the one that the values keep away from.
    pub fn new(
        simplex: &mut Simplex,
        goal: Option<(Column, Side)>,
        budget: &mut Budget,
    ) -> Result<FloatCopy, Stop> {
        if !simplex.handover.is_revised {
            simplex.remember_tableau();
        }
        FloatCopy::solve(simplex, goal, None, budget)
    }

    /// Takes over all bounds and rows anew, as those of the root, and goes on from the last basis.
    pub fn renew(&mut self, simplex: &Simplex, budget: &mut Budget) -> Result<(), Stop> {
        FloatCopy::solve(simplex, self.goal, Some(self), budget).map(|it| *self = it)
    }

    fn solve(
        simplex: &Simplex,
        goal: Option<(Column, Side)>,
        earlier: Option<&FloatCopy>,
        budget: &mut Budget,
    ) -> Result<FloatCopy, Stop> {
        let columns = simplex.program_columns(goal.map(|it| it.0));
        let (program, mut places) =
            simplex.program(&columns, goal.map(|it| (it.0, it.1.opposite())));
        for (place, &column) in places.iter_mut().zip(&columns) {
            *place = earlier.and_then(|it| it.place(column)).unwrap_or(*place);
        }
        let basis = Basis { places, is_warm: true, pivots: 0 };
        budget.spend(Float::cost_of(&program))?;
        let mut float = Float::new(&program, basis, budget.ledger.seed);
        let is_open = float.solve_root(program.objective, earlier.is_some(), budget)?;
        float.restart(None);

        let free = |_| Variable { lower: None, upper: None, rest: DeltaRational::ZERO };
        let variables = columns.iter().map(free).collect();
        let program = Program { rows: program.rows, variables, objective: None };
        let mut variables = PerColumn(vec![None; simplex.columns as usize]);
        columns.iter().enumerate().for_each(|(number, &it)| variables[it] = Some(number));
        let root = simplex.trail().len();
        Ok(FloatCopy {
            program,
            float,
            columns,
            variables,
            goal,
            is_open,
            root,
            narrowed: Vec::new(),
        })
    }

    /// Whether the root seems to have solutions, and the values to be the best for the goal.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn is_goal(&self, column: Column) -> bool {
        self.goal.is_some_and(|it| it.0 == column)
    }

    fn place(&self, column: Column) -> Option<Place> {
        Some(self.float.places()[(*self.variables.get(column)?)?])
    }

    /// Whether no bound holds a column back.
    pub fn is_slack(&self, column: Column) -> bool {
        self.place(column) == Some(Place::Basic)
    }

    /// Those of the structural columns and then of the slacks.
    pub fn values(&self) -> impl Iterator<Item = (Column, f64)> {
        self.columns.iter().enumerate().map(|(number, &it)| (it, self.float.value(number)))
    }

    pub fn structurals(&self) -> &[Column] {
        &self.columns[..self.program.structurals()]
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark(self.float.places().to_vec())
    }

    /// Takes over the newest bound, which must be the only change, and on a basic variable.
    pub fn descend(&mut self, simplex: &Simplex) {
        self.narrow_from(simplex, simplex.trail().len() - 1);
    }

    /// Takes over all bounds, and goes back to a basis that was optimal under looser ones.
    pub fn jump(&mut self, simplex: &Simplex, basis: Option<&Bookmark>) {
        while let Some(variable) = self.narrowed.pop() {
            self.load(simplex, variable);
        }
        self.narrow_from(simplex, self.root);
        self.float.restart(basis.map(|it| &it.0[..]));
    }

    fn narrow_from(&mut self, simplex: &Simplex, position: usize) {
        for bound in &simplex.trail()[position..] {
            if let Some(&Some(variable)) = self.variables.get(bound.column) {
                self.load(simplex, variable);
                self.narrowed.push(variable);
            }
        }
    }

    fn load(&mut self, simplex: &Simplex, variable: usize) {
        let [lower, upper] = Side::BOTH.map(|side| simplex.limit(self.columns[variable], side));
        let rest = lower.or(upper).cloned().unwrap_or_default();
        self.float.load_variable(variable, &Variable { lower, upper, rest });
    }

    /// `Some(false)` if the bounds cannot hold, with the conflict in the simplex. That is exact.
    /// `Some(true)` if they seem to hold at the copy's values.
    pub fn check(
        &mut self,
        simplex: &mut Simplex,
        budget: &mut Budget,
    ) -> Result<Option<bool>, Stop> {
        let outlook = self.float.solve_node(budget);
        simplex.pivots += self.float.take_pivots();
        let wanted = match outlook? {
            Outlook::Open => return Ok(Some(true)),
            Outlook::Closed(wanted) => wanted,
            Outlook::Lost => return Ok(None),
        };
        let rounded = self.rounded_sum(simplex, wanted, budget)?;
        let is_refuted = self.refute(simplex, rounded, budget)? || {
            let row = lp::exact_row(&self.program, self.float.places(), wanted, budget)?;
            row.map_or(Ok(false), |row| self.refute(simplex, row, budget))?
        };
        Ok(is_refuted.then_some(false))
    }

    /// The sum of the rows by floating point's multipliers, without those that lack the bound for it.
    fn rounded_sum(
        &mut self,
        simplex: &Simplex,
        wanted: Move,
        budget: &mut Budget,
    ) -> Result<Identity, Stop> {
        let (mut factors, mut work) = (vec![Int::ZERO; self.columns.len()], self.columns.len());
        for (row, multiplier) in self.float.multipliers(wanted) {
            let (slack, multiplier) = (self.program.structurals() + row, Int::from(multiplier));
            let side = Side::Lower.flipped_if(multiplier.is_negative());
            if simplex.limit(self.columns[slack], side).is_some() {
                let terms = &self.program.rows[row];
                terms.iter().for_each(|(at, factor)| factors[*at].add_product(factor, &multiplier));
                factors[slack] = -multiplier;
                work += terms.len();
            }
        }
        let sum: Identity = factors.into_iter().enumerate().filter(|it| !it.1.is_zero()).collect();
        budget.spend(work + 8 * sum.len())?;
        Ok(sum)
    }

    /// Makes an identity the conflict of the simplex, if its bounds keep the sum below zero.
    fn refute(
        &self,
        simplex: &mut Simplex,
        identity: Identity,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let identity: Vec<_> =
            identity.into_iter().map(|(at, it)| (self.columns[at], it)).collect();
        let is_refutation = simplex.keeps_negative(&identity, budget)?;
        if is_refutation {
            simplex.blame(identity);
        }
        Ok(is_refutation)
    }

    /// The value of the structural column at this position among [`structurals`](Self::structurals).
    #[inline]
    pub fn value(&self, position: usize) -> f64 {
        self.float.value(position)
    }

    #[inline]
    pub fn is_basic(&self, position: usize) -> bool {
        self.float.places()[position] == Place::Basic
    }

    /// The value of the goal, negated if its bound is the upper one.
    pub fn level(&self) -> f64 {
        self.float.level()
    }

    /// How far that is inside its bound.
    pub fn room(&self) -> f64 {
        self.float.room()
    }

    /// About the room that is lost by a bound on `side` at the next integer; infinite for all of it.
    pub fn probe(&mut self, position: usize, side: Side, budget: &mut Budget) -> Result<f64, Stop> {
        self.float.probe(Move { variable: position, up: side == Side::Lower }, budget)
    }
}
