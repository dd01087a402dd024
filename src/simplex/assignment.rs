//! The values of the columns, and the way back to the last ones that satisfied the bounds.

use std::borrow::Cow;

use super::{Column, ColumnSet, Definition, PerColumn, Side, Simplex, Status};
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};

#[derive(Clone, Default)]
pub(super) struct Assignment {
    /// Meaningless for a dormant slack.
    pub values: PerColumn<DeltaRational>,
    /// The committed value of each column that has changed since; `None` if it was dormant.
    saved: Vec<(Column, Option<DeltaRational>)>,
    is_saved: PerColumn<bool>,
    /// The committed values satisfy this much of the trail.
    pub committed: usize,
    /// So much of the trail has stood since the last check, if that ended in a conflict.
    pub survived: usize,
    /// A column that violates a bound in this much of the trail is among `suspects`, or is dormant
    /// and has a [lock](super::locks) on a move in `unpropagated`.
    pub applied: usize,
    /// Basic and dormant columns that may be out of bounds.
    pub suspects: ColumnSet,
    /// By direction: structural columns that have moved since their dormant users were last tested.
    pub unpropagated: [ColumnSet; 2],
    /// Structural columns that are still at zero and have no applied bound, each with a better value.
    pub suggested: Vec<(Column, DeltaRational)>,
    /// Structural columns whose committed value has changed, until the caller takes note.
    moved: ColumnSet,
}

impl Assignment {
    pub fn reset(&mut self, column: Column) {
        self.values.cover(column);
        self.is_saved.cover(column);
        self.values[column] = DeltaRational::ZERO;
    }

    pub fn forget_suggestions(&mut self) {
        self.suggested.clear();
    }

    pub fn forget_bounds_from(&mut self, length: usize) {
        self.committed = self.committed.min(length);
        self.applied = self.applied.min(length);
        self.survived = self.survived.min(length);
    }

    /// The value of a column, about to be changed.
    #[inline]
    fn edit(&mut self, column: Column) -> &mut DeltaRational {
        if !std::mem::replace(&mut self.is_saved[column], true) {
            self.saved.push((column, Some(self.values[column].clone())));
        }
        &mut self.values[column]
    }

    /// Adds `step·rate` to a value.
    #[inline]
    fn advance(
        &mut self,
        column: Column,
        step: &DeltaRational,
        rate: &Rational,
        definitions: &PerColumn<Definition>,
    ) {
        self.edit(column).add_product(step, rate);
        if !definitions[column].is_slack {
            let toward = Side::Upper.flipped_if(step.is_negative() != rate.is_negative());
            self.unpropagated[toward as usize].insert(column);
        }
    }

    pub fn set(&mut self, column: Column, value: DeltaRational) {
        if self.values[column] != value {
            *self.edit(column) = value;
        }
    }

    /// Sets the value of a structural column, so that its dormant users will be tested. Returns whether
    /// it has changed.
    #[inline]
    pub fn move_to(&mut self, column: Column, value: DeltaRational) -> bool {
        let order = value.cmp(&self.values[column]);
        if order.is_ne() {
            self.unpropagated[Side::Upper.flipped_if(order.is_lt()) as usize].insert(column);
            *self.edit(column) = value;
        }
        order.is_ne()
    }

    /// Whether no value has changed since the last commit.
    #[inline]
    pub fn is_committed(&self) -> bool {
        self.saved.is_empty()
    }

    /// Returns to the committed values, for a caller that makes every slack dormant.
    pub fn restore(&mut self) {
        for (column, old) in self.saved.drain(..) {
            self.is_saved[column] = false;
            self.values[column] = old.unwrap_or_default();
        }
        self.clear_suspects();
    }

    fn clear_suspects(&mut self) {
        self.applied = self.committed;
        self.suspects.clear();
        self.unpropagated.iter_mut().for_each(ColumnSet::clear);
    }

    pub fn revive(&mut self, slack: Column, value: DeltaRational) {
        if !std::mem::replace(&mut self.is_saved[slack], true) {
            self.saved.push((slack, None));
        }
        self.values[slack] = value;
    }
}

impl Simplex {
    /// The current value of any column.
    #[inline]
    pub fn value(&self, column: Column) -> Cow<'_, DeltaRational> {
        match self.status[column] {
            Status::Dormant => Cow::Owned(self.evaluate(column)),
            _ => Cow::Borrowed(&self.assignment.values[column]),
        }
    }

    /// Whether a nonbasic column has room towards `side`.
    #[inline]
    pub(super) fn can_move(&self, column: Column, side: Side) -> bool {
        self.limit(column, side) != Some(&self.assignment.values[column])
    }

    /// The value of a slack by its definition.
    #[inline]
    pub(super) fn evaluate(&self, slack: Column) -> DeltaRational {
        self.value_of(self.definition(slack))
    }

    /// The value of a combination of columns that are not dormant.
    #[inline]
    pub(super) fn value_of(&self, terms: &[(Column, Rational)]) -> DeltaRational {
        let mut sum = DeltaRational::ZERO;
        for (column, coefficient) in terms {
            sum.add_product(&self.assignment.values[*column], coefficient);
        }
        sum
    }

    /// The value of a slack by its definition, paying for each operation on long numbers.
    #[inline]
    pub(super) fn evaluate_within(
        &self,
        slack: Column,
        budget: &mut Budget,
    ) -> Result<DeltaRational, Stop> {
        if !budget.has_met_long_numbers() {
            return Ok(self.evaluate(slack));
        }
        let mut sum = DeltaRational::ZERO;
        for (column, coefficient) in self.definition(slack) {
            let value = &self.assignment.values[*column];
            budget.spend_ahead(sum.long_cost() + value.long_cost() + coefficient.long_cost())?;
            sum.add_product(value, coefficient);
        }
        Ok(sum)
    }

    /// Takes one of the structural columns whose value has changed since it was last taken.
    pub fn pop_moved(&mut self) -> Option<Column> {
        self.assignment.moved.pop()
    }

    /// Those that [`pop_moved`](Self::pop_moved) has yet to give. The values must be committed.
    pub fn moved(&self) -> impl Iterator<Item = Column> {
        debug_assert!(self.assignment.saved.iter().all(|it| self.is_slack(it.0)));
        self.assignment.moved.as_slice().iter().copied()
    }

    /// Has the next check begin with a new structural column at `value`. Until then it stays at zero.
    pub fn suggest(&mut self, column: Column, value: i32) {
        self.assignment
            .suggested
            .extend((value != 0).then(|| (column, Rational::from(value).into())));
    }

    pub fn forget_suggestions(&mut self) {
        self.assignment.forget_suggestions();
    }

    /// Before new bounds are applied.
    #[inline]
    pub(super) fn follow_suggestions(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        if self.assignment.suggested.is_empty() {
            return Ok(());
        }
        let mut moves = std::mem::take(&mut self.assignment.suggested);
        moves.retain(|it| self.status[it.0] == Status::Nonbasic);
        let work = self.shift(&moves, budget)?;
        budget.spend(work)
    }

    /// Moves nonbasic columns by their steps, and the basic ones with them; returns the work done.
    pub(super) fn shift(
        &mut self,
        moves: &[(Column, DeltaRational)],
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        let Simplex { assignment, definitions, tableau, .. } = self;
        for (column, step) in moves {
            budget.expect_bits(step.real.bits());
            tableau.compact(*column);
            assignment.advance(*column, step, &Rational::ONE, definitions);
        }
        let work = tableau.spread(moves, budget, |basic, step, rate, budget| {
            if budget.has_met_long_numbers() {
                budget.spend_ahead(assignment.values[basic].long_cost())?;
            }
            assignment.advance(basic, step, rate, definitions);
            assignment.suspects.insert(basic);
            Ok(())
        });
        work.inspect_err(|_| self.empty_tableau())
    }

    /// Tells `visit` of each basic column that moves with a nonbasic one, and of its rate.
    pub fn for_each_dependent(
        &self,
        column: Column,
        budget: &mut Budget,
        mut visit: impl FnMut(Column, Rational, &mut Budget) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let unit = [(column, Rational::ONE.into())];
        let visit = |basic, step: &DeltaRational, rate: &Rational, budget: &mut Budget| {
            visit(basic, &step.real * rate, budget)
        };
        self.tableau.spread(&unit, budget, visit).map(|_| ())
    }

    /// Accepts the current values, which satisfy every bound.
    pub(super) fn commit(&mut self) {
        let assignment = &mut self.assignment;
        for (column, _) in assignment.saved.drain(..) {
            assignment.is_saved[column] = false;
            if !self.definitions[column].is_slack {
                assignment.moved.insert(column);
                self.differences.strayed.insert(column);
            }
        }
        self.assignment.committed = self.trail().len();
        self.assignment.forget_suggestions();
        self.update_locks();
        self.assignment.clear_suspects();
    }

    /// Returns to the committed values. They satisfy the rows of any basis.
    pub fn roll_back(&mut self) {
        let mut saved = std::mem::take(&mut self.assignment.saved);
        saved.retain_mut(|(column, old)| {
            self.assignment.is_saved[*column] = false;
            old.take().map(|old| self.assignment.values[*column] = old).is_none()
        });
        for (slack, _) in saved.drain(..) {
            self.assignment.values[slack] = self.evaluate(slack);
        }
        self.assignment.saved = saved;
        self.assignment.clear_suspects();
    }

    /// Whether rolling back leaves no nonbasic column at a value longer than `bits`. Such values
    /// would multiply into every later denominator.
    pub(super) fn committed_values_fit(&self, bits: u64) -> bool {
        self.assignment.saved.iter().all(|(column, old)| {
            self.status[*column] != Status::Nonbasic
                || old
                    .as_ref()
                    .is_none_or(|old| old.real.is_integer() || old.real.denom().bits() <= bits)
        })
    }

    /// After a successful check: moves a nonbasic column by `step` if every bound still holds.
    pub fn try_shift(
        &mut self,
        column: Column,
        step: &DeltaRational,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        self.shift(&[(column, step.clone())], budget)?;
        self.assignment.suspects.insert(column);
        Ok(self.commit_if_feasible())
    }

    /// Gives structural columns new values if every bound then holds; otherwise rolls back.
    pub fn try_point(&mut self, point: impl IntoIterator<Item = (Column, DeltaRational)>) -> bool {
        let mut affected = Vec::new();
        for (column, value) in point {
            if self.assignment.values[column] != value {
                *self.assignment.edit(column) = value;
                self.assignment.suspects.insert(column);
                affected.extend_from_slice(self.users(column));
            }
        }
        affected.sort_unstable();
        affected.dedup();
        for slack in affected {
            self.assignment.suspects.insert(slack);
            if self.status[slack] != Status::Dormant {
                *self.assignment.edit(slack) = self.evaluate(slack);
            }
        }
        self.commit_if_feasible()
    }

    fn commit_if_feasible(&mut self) -> bool {
        self.suspect_dormant_users();
        let holds = |&column: &Column| {
            self.is_free(column) || self.bounds.violated(column, &self.value(column)).is_none()
        };
        let pending = self.trail()[self.assignment.applied..].iter().map(|bound| &bound.column);
        let feasible = self.assignment.suspects.as_slice().iter().chain(pending).all(holds);
        if feasible {
            self.commit()
        } else {
            self.roll_back()
        }
        feasible
    }
}
