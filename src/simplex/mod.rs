//! The general simplex of Dutertre and de Moura, *A Fast Linear-Arithmetic Solver for DPLL(T)*.
//!
//! A *structural* column is an unknown; a *slack* column is defined as an integer combination of
//! structural ones. All constraints are bounds on columns. The tableau writes each basic column in
//! terms of the nonbasic ones, and [`Simplex::check`] pivots until every bound holds or a row shows
//! that some cannot hold together. Backtracking only pops bounds.
//!
//! Most slacks never matter to a pivot, so a slack starts *dormant* (quasi-basic): it has no row
//! and no stored value, and its bounds are tested against its definition. It gets a row when one of
//! them fails, and loses it again when a pivot would have to update the row while the slack has no
//! bound, or when it has been repaired without a pivot.
//!
//! In a long [chain](chains) the rows are [nested](nesting) instead: they mention basic columns too.
//!
//! On long numbers one pivot can outlast a limit, so there it may be stopped between two rows. The
//! tableau is then emptied, and the values are the last that satisfied the bounds.
//!
//! A call that grows long goes to a revised simplex on a factorised basis; see [`handover`] for when,
//! and [`revised`] for how.

mod assignment;
mod bounds;
mod chains;
mod conflict;
mod derived;
mod descent;
mod differences;
mod float_copy;
mod handover;
mod implied;
mod invariants;
mod listing;
mod locks;
mod lp;
#[cfg(test)]
mod nested_tests;
mod nesting;
mod occurrences;
mod optimize;
mod pinning;
mod repair;
mod revised;
#[cfg(test)]
mod revised_tests;
mod row;
mod rule;
mod tableau;
#[cfg(test)]
mod tests;
mod vertex;

pub(crate) use bounds::{Bound, BoundId, Reason, Side};
pub(crate) use conflict::{Sum, Summand};
pub(crate) use float_copy::{Bookmark, FloatCopy};
pub(crate) use implied::Implied;
pub(crate) use row::Row;

use smallvec::SmallVec;

use crate::budget::{Budget, LONG_BITS, Stop};
use crate::number::{DeltaRational, Rational};
use assignment::Assignment;
use bounds::Bounds;
use chains::Chains;
use derived::DerivedBounds;
use differences::Differences;
use handover::Handover;
use listing::Listing;
use locks::Locks;
use revised::Memory;
use tableau::Tableau;

/// A variable of the simplex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Column(u32);

impl Column {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A value for each column.
#[derive(Clone, Debug)]
pub(crate) struct PerColumn<T>(Vec<T>);

impl<T> Default for PerColumn<T> {
    fn default() -> Self {
        PerColumn(Vec::new())
    }
}

impl<T: Default> PerColumn<T> {
    /// Makes room for `column`.
    pub fn cover(&mut self, column: Column) {
        if self.0.len() <= column.index() {
            self.0.resize_with(column.index() + 1, T::default);
        }
    }

    pub fn get(&self, column: Column) -> Option<&T> {
        self.0.get(column.index())
    }
}

impl<T> std::ops::Index<Column> for PerColumn<T> {
    type Output = T;
    #[inline]
    fn index(&self, column: Column) -> &T {
        &self.0[column.index()]
    }
}

impl<T> std::ops::IndexMut<Column> for PerColumn<T> {
    #[inline]
    fn index_mut(&mut self, column: Column) -> &mut T {
        &mut self.0[column.index()]
    }
}

/// Columns without repeats, in the order of their insertion.
#[derive(Clone, Default)]
pub(crate) struct ColumnSet {
    members: Vec<Column>,
    contains: PerColumn<bool>,
}

impl ColumnSet {
    #[inline]
    pub fn insert(&mut self, column: Column) {
        self.contains.cover(column);
        if !std::mem::replace(&mut self.contains[column], true) {
            self.members.push(column);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Column> {
        self.members.pop().inspect(|&column| self.contains[column] = false)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(Column) -> bool) {
        self.members.retain(|&column| {
            self.contains[column] = keep(column);
            self.contains[column]
        });
    }

    pub fn contains(&self, column: Column) -> bool {
        self.contains.get(column) == Some(&true)
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }

    pub fn as_slice(&self) -> &[Column] {
        &self.members
    }
}

impl FromIterator<Column> for ColumnSet {
    fn from_iter<I: IntoIterator<Item = Column>>(columns: I) -> ColumnSet {
        let mut set = ColumnSet::default();
        columns.into_iter().for_each(|column| set.insert(column));
        set
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Status {
    #[default]
    Nonbasic,
    Basic,
    Dormant,
}

#[derive(Clone, Default)]
struct Definition {
    is_slack: bool,
    /// Of a slack: the structural columns that it sums.
    terms: SmallVec<[(Column, Rational); 2]>,
    /// Of a structural column: the slacks whose sums mention it.
    users: Vec<Column>,
    /// Of a slack: for each term, its place among the users of that.
    places: SmallVec<[u32; 4]>,
}

/// The tableau with its bounds and a current assignment.
///
/// Invariants: the assignment satisfies every row and definition; a nonbasic column satisfies
/// every bound that has been applied; a structural column is never dormant.
#[derive(Clone, Default)]
pub(crate) struct Simplex {
    definitions: PerColumn<Definition>,
    status: PerColumn<Status>,
    pub differences: Differences,
    chains: Chains,
    tableau: Tableau,
    bounds: Bounds,
    locks: Locks,
    assignment: Assignment,
    handover: Handover,
    memory: Memory,
    /// The basic columns that this check has repaired without a pivot, since its last one.
    spared: ColumnSet,
    conflict: Sum,
    derived: DerivedBounds,
    listing: Listing,
    recycled: Vec<Column>,
    columns: u32,
    /// The length of the longest coefficient that a definition has had.
    longest_factor: u64,
    pivots: u64,
    #[cfg(test)]
    forced_rule: Option<rule::PivotRule>,
}

impl Simplex {
    pub fn add_structural(&mut self) -> Column {
        let column = self.allocate(Status::Nonbasic);
        self.differences.add_structural(column);
        self.attach(column);
        column
    }

    /// A column for the sum of `terms`, which are distinct structural columns with integer factors.
    pub fn add_slack(&mut self, terms: impl IntoIterator<Item = (Column, Rational)>) -> Column {
        let slack = self.allocate(Status::Dormant);
        for (column, coefficient) in terms {
            self.longest_factor = self.longest_factor.max(coefficient.bits());
            self.definitions[slack].terms.push((column, coefficient));
        }
        self.differences.add_slack(slack, &self.definitions[slack].terms);
        self.attach(slack);
        slack
    }

    fn allocate(&mut self, status: Status) -> Column {
        let column = self.recycled.pop().unwrap_or_else(|| {
            self.columns += 1;
            Column(self.columns - 1)
        });
        self.definitions.cover(column);
        self.status.cover(column);
        self.chains.cover(column);
        self.tableau.cover(column);
        self.bounds.cover(column);
        self.locks.cover(column);
        self.assignment.reset(column);
        self.definitions[column].is_slack = status == Status::Dormant;
        self.status[column] = status;
        self.memory.forget(column);
        column
    }

    /// Makes a column part of the problem again, after it has been [detached](Self::detach).
    pub fn attach(&mut self, column: Column) {
        for index in 0..self.definition(column).len() {
            let used = self.definition(column)[index].0;
            let place = self.users(used).len() as u32;
            self.definitions[used].users.push(column);
            self.definitions[column].places.push(place);
        }
        self.handover.size += 1 + self.definition(column).len() as u64;
        if self.is_slack(column) {
            self.differences.attach(column);
        }
    }

    /// Takes a column that has no bound and no users out of all that a check looks at. It keeps its
    /// definition and has a value, but must get no bound.
    pub fn detach(&mut self, column: Column) {
        debug_assert!(self.is_free(column) && self.users(column).is_empty());
        self.roll_back();
        self.assignment.forget_suggestions();
        if self.tableau.height(column) > 0 {
            self.eliminate(column);
        }
        if self.status[column] == Status::Basic {
            self.tableau.remove_row(column);
        }
        self.status[column] =
            if self.is_slack(column) { Status::Dormant } else { Status::Nonbasic };
        self.memory.forget(column);
        self.chains.forget(column);
        self.handover.size -= 1 + self.definition(column).len() as u64;
        if self.is_slack(column) {
            self.differences.detach(column);
        }
        while let Some(place) = self.definitions[column].places.pop() {
            let used = self.definition(column)[self.definitions[column].places.len()].0;
            self.definitions[used].users.swap_remove(place as usize);
            if let Some(&moved) = self.users(used).get(place as usize) {
                let index = self.definition(moved).iter().position(|term| term.0 == used);
                self.definitions[moved].places[index.expect("a user has the term")] = place;
            }
        }
    }

    /// Removes a column that is detached, and that no slack mentions.
    pub fn remove(&mut self, column: Column) {
        self.status[column] = Status::Nonbasic;
        self.definitions[column].is_slack = false;
        self.definitions[column].terms.clear();
        self.differences.remove(column);
        self.assignment.reset(column);
        self.recycled.push(column);
    }

    /// Takes a column out of the rows that it occurs in.
    fn eliminate(&mut self, column: Column) {
        // No limit could stop this arithmetic.
        if self.longest_factor >= LONG_BITS {
            return self.empty_tableau();
        }
        let budget = &mut Budget::unlimited();
        if let (Status::Nonbasic, Some(row)) = (self.status[column], self.tableau.row_for(column)) {
            _ = self.pivot(row, column, budget);
        }
        _ = self.tableau.substitute(column, budget);
    }

    #[inline]
    pub fn is_slack(&self, column: Column) -> bool {
        self.definitions[column].is_slack
    }

    /// The terms of a slack; empty for a structural column.
    #[inline]
    pub fn definition(&self, column: Column) -> &[(Column, Rational)] {
        &self.definitions[column].terms
    }

    /// The attached slacks whose definitions mention a structural column.
    #[inline]
    pub fn users(&self, column: Column) -> &[Column] {
        &self.definitions[column].users
    }

    /// The entries in the row of a column, as it is stored.
    pub fn row_length(&self, column: Column) -> usize {
        self.tableau.row(column).entries.len()
    }

    /// How many rows and definitions mention a nonbasic column.
    #[inline]
    pub fn reach(&self, column: Column) -> usize {
        self.tableau.height(column) + self.users(column).len()
    }

    /// Whether the rows are those of a long [chain](chains).
    pub fn is_nested(&self) -> bool {
        self.tableau.is_nested
    }

    /// The number of attached columns and of terms in their definitions.
    pub fn size(&self) -> u64 {
        self.handover.size
    }

    pub fn pivots(&self) -> u64 {
        self.pivots
    }

    /// Exchanges a basic and a nonbasic column, and returns the work done.
    fn pivot(
        &mut self,
        leaving: Column,
        entering: Column,
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        let mut next = 0;
        while let Some(row) = self.tableau.next_row_with(entering, &mut next) {
            if row != leaving && self.is_free(row) {
                self.retire(row);
            }
        }
        self.pivots += 1;
        self.exchange(leaving, entering, budget)
    }

    /// A pivot that puts no slack to sleep, and so can be taken back.
    #[inline]
    fn exchange(
        &mut self,
        leaving: Column,
        entering: Column,
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        self.expose(leaving, entering, budget)?;
        self.status[leaving] = Status::Nonbasic;
        self.status[entering] = Status::Basic;
        self.tableau.pivot(leaving, entering, budget).inspect_err(|_| self.empty_tableau())
    }

    /// Takes the row of a basic column away, if it is a slack that no other row needs.
    fn retire(&mut self, basic: Column) {
        if self.is_slack(basic) && self.tableau.height(basic) == 0 {
            self.put_to_sleep(basic);
        }
    }

    fn put_to_sleep(&mut self, slack: Column) {
        self.tableau.remove_row(slack);
        self.status[slack] = Status::Dormant;
    }

    /// Gives a dormant slack, whose value is `value`, its row; returns the work done.
    fn wake(
        &mut self,
        slack: Column,
        value: DeltaRational,
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        self.assignment.revive(slack, value);
        self.status[slack] = Status::Basic;
        let work = self.tableau.add_row(slack, &self.definitions[slack].terms, budget);
        work.inspect_err(|_| self.empty_tableau())
    }
}
