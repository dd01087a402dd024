//! The revised simplex: a check or an optimisation as a linear program on a factorised basis.
//!
//! The program has a row for each slack that has a bound. Its answer comes back as exact values or
//! as a conflict; the tableau is then emptied, with every structural column nonbasic and every slack
//! dormant, and the basis is remembered apart from it. Until there is an answer the tableau is left
//! alone, so the tableau can always go on where it broke off.

use super::lp::{self, Answer, Basis, Move, Place, Program, Variable};
use super::{Column, ColumnSet, PerColumn, Side, Simplex, Status};
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Int, Rational};
use crate::sorting::Arrange;

/// The longest value at which a nonbasic column is left between its bounds; a longer one is rounded,
/// as it would multiply into every other.
const RESTING_BITS: u64 = 32;

/// What the revised simplex keeps from call to call.
#[derive(Clone, Default)]
pub(super) struct Memory {
    /// `None` for a column that has not been in a program.
    places: PerColumn<Option<Place>>,
    /// Whether a solve has got far enough to improve on the places of the tableau.
    is_warm: bool,
    /// The identity that proved the last optimum. It refutes the demand for a better value, which is
    /// what callers check next.
    proof: Vec<(Column, Int)>,
}

impl Memory {
    pub fn forget(&mut self, column: Column) {
        if self.places.get(column).is_some_and(Option::is_some) {
            self.places[column] = None;
            self.proof = Vec::new();
        }
    }
}

fn side(up: bool) -> Side {
    Side::Lower.flipped_if(up)
}

impl Simplex {
    /// The verdict on the bounds, or `None` if the tableau must find it.
    pub(super) fn check_revised(&mut self, budget: &mut Budget) -> Result<Option<bool>, Stop> {
        if self.keeps_negative(&self.memory.proof, budget)? {
            self.blame(self.memory.proof.clone());
            return Ok(Some(false));
        }
        self.memory.proof = Vec::new();
        let (columns, answer) = self.solve_program(None, budget)?;
        Ok(match answer {
            Some(Answer::Feasible(values)) => {
                self.adopt(&columns, values);
                Some(true)
            }
            Some(Answer::Infeasible(identity)) => {
                self.blame(
                    identity.into_iter().map(|(at, factor)| (columns[at], factor)).collect(),
                );
                Some(false)
            }
            _ => None,
        })
    }

    /// As [`optimize`](Self::optimize), or `None` if the tableau must do it.
    pub(super) fn optimize_revised(
        &mut self,
        objective: Column,
        side: Side,
        budget: &mut Budget,
    ) -> Result<Option<Option<DeltaRational>>, Stop> {
        let (columns, answer) = self.solve_program(Some((objective, side)), budget)?;
        Ok(match answer {
            Some(Answer::Optimal(values, proof)) => {
                self.adopt(&columns, values);
                self.memory.proof = proof.into_iter().map(|(at, it)| (columns[at], it)).collect();
                Some(Some(self.value(objective).into_owned()))
            }
            Some(Answer::Unbounded) => Some(None),
            _ => None,
        })
    }

    /// The column of each variable of the program, and its answer.
    fn solve_program(
        &mut self,
        objective: Option<(Column, Side)>,
        budget: &mut Budget,
    ) -> Result<(Vec<Column>, Option<Answer>), Stop> {
        if !self.handover.is_revised {
            self.handover.leave_tableau();
            self.remember_tableau();
        }
        let start = budget.spent();
        let columns = self.program_columns(objective.map(|it| it.0));
        let (program, places) = self.program(&columns, objective);
        let mut basis = Basis { places, is_warm: self.memory.is_warm, pivots: self.pivots };
        let answer = lp::solve(&program, &mut basis, budget);
        for (&column, place) in columns.iter().zip(basis.places) {
            self.memory.places.cover(column);
            self.memory.places[column] = Some(place);
        }
        self.memory.is_warm = basis.is_warm;
        let has_pivoted = std::mem::replace(&mut self.pivots, basis.pivots) < basis.pivots;
        match answer {
            Ok(_) => self.handover.charge_revised(budget.spent() - start),
            Err(_) if has_pivoted => {}
            Err(_) => self.handover.charge_lost(budget.spent() - start),
        }
        if let Ok(None) = answer {
            self.handover.return_to_tableau();
        }
        Ok((columns, answer?))
    }

    fn all_columns(&self) -> impl Iterator<Item = Column> + use<> {
        (0..self.columns).map(Column)
    }

    pub(super) fn remember_tableau(&mut self) {
        let place = |column: Column| {
            let is_on = |side| !self.can_move(column, side);
            match self.status[column] {
                Status::Basic | Status::Dormant => Place::Basic,
                Status::Nonbasic if is_on(Side::Lower) => Place::Lower,
                Status::Nonbasic if is_on(Side::Upper) => Place::Upper,
                Status::Nonbasic => Place::Resting,
            }
        };
        self.memory.places = PerColumn(self.all_columns().map(|it| Some(place(it))).collect());
        self.memory.is_warm = false;
    }

    fn remembered_place(&self, column: Column) -> Place {
        let new = if self.is_slack(column) { Place::Basic } else { Place::Resting };
        self.memory.places.get(column).copied().flatten().unwrap_or(new)
    }

    /// The columns that matter, the structural ones first. A nonbasic slack matters even without a
    /// bound, since the basis would not be one without its row.
    pub(super) fn program_columns(&self, objective: Option<Column>) -> Vec<Column> {
        let matters = |&column: &Column| {
            !self.is_free(column)
                || Some(column) == objective
                || (self.is_slack(column) && self.remembered_place(column) != Place::Basic)
        };
        let (mut structurals, mut slacks) = (ColumnSet::default(), Vec::new());
        for column in self.all_columns().filter(matters) {
            if self.is_slack(column) {
                self.definition(column).iter().for_each(|term| structurals.insert(term.0));
                slacks.push(column);
            } else {
                structurals.insert(column);
            }
        }
        self.all_columns().filter(|&column| structurals.contains(column)).chain(slacks).collect()
    }

    pub(super) fn program(
        &self,
        columns: &[Column],
        objective: Option<(Column, Side)>,
    ) -> (Program<'_>, Vec<Place>) {
        let mut numbers = PerColumn(vec![0; self.columns as usize]);
        columns.iter().enumerate().for_each(|(number, &column)| numbers[column] = number);
        let term = |(column, factor): &(Column, Rational)| (numbers[*column], factor.numer());
        let slacks = columns.iter().filter(|&&column| self.is_slack(column));
        let rows = slacks.map(|&slack| self.definition(slack).iter().map(term)).collect();
        let (variables, places) = columns.iter().map(|&column| self.variable(column)).unzip();
        let objective = objective
            .map(|(column, side)| Move { variable: numbers[column], up: side == Side::Upper });
        (Program { rows, variables, objective }, places)
    }

    /// A column as a variable, with its place. One that has lost its bound stays about where it is.
    fn variable(&self, column: Column) -> (Variable<'_>, Place) {
        let [lower, upper] = Side::BOTH.map(|side| self.limit(column, side));
        let place = self.remembered_place(column);
        let (rest, place) = match (place, lower, upper) {
            (Place::Basic, ..) => (lower.or(upper).cloned().unwrap_or_default(), place),
            (Place::Lower, Some(limit), _) | (Place::Upper, _, Some(limit)) => {
                (limit.clone(), place)
            }
            _ => {
                let value = self.value(column);
                let is_short = value.real.is_integer() || value.real.bits() <= RESTING_BITS;
                let rest = if is_short { value.real.clone() } else { value.real.floor() }.into();
                match (lower, upper) {
                    (Some(limit), _) if rest <= *limit => (limit.clone(), Place::Lower),
                    (_, Some(limit)) if rest >= *limit => (limit.clone(), Place::Upper),
                    _ => (rest, Place::Resting),
                }
            }
        };
        (Variable { lower, upper, rest }, place)
    }

    /// Commits to values of the structural ones among `columns` at which every bound holds.
    fn adopt(&mut self, columns: &[Column], values: Vec<DeltaRational>) {
        self.empty_tableau();
        columns.iter().zip(values).for_each(|(&column, value)| self.assignment.set(column, value));
        debug_assert!(
            self.trail().iter().all(|it| !it.side.excludes(&it.value, &self.value(it.column)))
        );
        self.commit();
    }

    /// Whether the bounds keep a sum of columns below zero.
    pub(super) fn keeps_negative(
        &self,
        sum: &[(Column, Int)],
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let terms = sum.iter().map(|(column, factor)| (*column, factor));
        lp::stays_negative(terms, |column, up| self.limit(column, side(up)), budget)
    }

    /// Records the conflict of an identity that the bounds keep below zero.
    pub(super) fn blame(&mut self, identity: Vec<(Column, Int)>) {
        self.empty_tableau();
        let cite = |(column, factor): (Column, Int)| {
            let bound = self.bounds.id(column, side(!factor.is_negative()));
            let bound = bound.expect("each term of the sum is bounded");
            self.bounds.summand(bound, Rational::from_int(&factor.abs()))
        };
        self.conflict.set(identity.into_iter().map(cite));
    }

    /// Returns to the committed values, and to the basis of the slacks.
    pub(super) fn empty_tableau(&mut self) {
        self.assignment.restore();
        for column in self.all_columns() {
            if self.status[column] == Status::Basic {
                self.tableau.release_row(column);
            }
            self.status[column] =
                if self.is_slack(column) { Status::Dormant } else { Status::Nonbasic };
        }
        self.all_columns().for_each(|column| self.tableau.compact(column));
    }

    /// Pivots the tableau to the remembered basis, unless that takes more than `allowance` steps. Then
    /// the tableau starts from the basis of the slacks, where a small change to a large program is
    /// cheap.
    #[cold]
    pub(super) fn try_returning_to_tableau(
        &mut self,
        allowance: u64,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.handover.return_to_tableau();
        self.empty_tableau();
        let rebuilt = budget.attempt(allowance, |budget| self.rebuild_tableau(budget));
        if rebuilt != Ok(Some(())) {
            self.empty_tableau();
        }
        rebuilt.map(|_| ())
    }

    /// No value changes. Short rows go first, as they fill in least.
    fn rebuild_tableau(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        debug_assert!(
            !self.tableau.is_nested,
            "nested rows leave the revised simplex after each call"
        );
        let is_leaving =
            |it: &Column| self.is_slack(*it) && self.remembered_place(*it) != Place::Basic;
        let mut leaving: Vec<Column> = self.all_columns().filter(is_leaving).collect();
        leaving.arrange_by_key(|&slack| self.definition(slack).len());
        for slack in leaving {
            let mut work = self.ensure_awake(slack, budget)?;
            let entering = (self.tableau.row(slack).entries.iter().map(|entry| entry.column))
                .filter(|&column| self.remembered_place(column) == Place::Basic)
                .min_by_key(|&column| self.reach(column));
            work += entering.map_or(Ok(0), |entering| self.pivot(slack, entering, budget))?;
            budget.spend(work)?;
        }
        Ok(())
    }
}
