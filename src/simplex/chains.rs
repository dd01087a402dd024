//! Finding chains, and giving them a basis that runs forwards (a triangular *crash* basis).
//!
//! A constraint that brings a new variable can define it, and the variable then lies one deeper than
//! the others in it. From some depth on such a constraint is a *link*: its variable becomes basic at
//! once, with the definition as its [nested](super::nesting) row. So a step of an unrolling costs its
//! own length, whatever came before.
//!
//! A search that takes links back and chooses others is better served by flat rows. When it shows
//! itself the chains are dissolved, and the next must be twice as deep.

use std::cmp::Reverse;

use super::{Bound, Column, PerColumn, Side, Simplex, Status};
use crate::budget::{Budget, Stop};

/// The depth from which rows are nested. More leave more problems flat, where pivots are cheaper; fewer
/// spend less on the start of a long chain.
const FIRST_DEPTH: u32 = 64;
/// The repairs by a link that is no longer in force after which rows are flat again: so many, and one
/// for so many links.
const LOOSE_REPAIRS: usize = 16;
const LINKS_PER_LOOSE_REPAIR: usize = 16;

#[derive(Clone, Copy, Default)]
struct Standing {
    /// Of a structural column; zero before it has been in a constraint.
    depth: u32,
    /// Of a slack: whether it has had a bound, and the variable of which it is the link.
    is_measured: bool,
    defines: Option<Column>,
}

#[derive(Clone, Default)]
pub(super) struct Chains {
    columns: PerColumn<Standing>,
    /// So much of the trail has been looked at for links.
    pub seen: usize,
    links: usize,
    loose_repairs: usize,
    /// How often the depth that it takes has been doubled.
    doublings: u32,
}

impl Chains {
    pub fn cover(&mut self, column: Column) {
        self.columns.cover(column);
    }

    /// Only a new chain, twice as deep, will be nested.
    pub fn dissolve(&mut self) {
        self.columns.0.iter_mut().for_each(|it| it.depth = it.depth.min(1));
        (self.links, self.loose_repairs) = (0, 0);
        self.doublings = (self.doublings + 1).min(u32::BITS - 1);
    }

    /// The variable that a link defined is new again.
    pub fn forget(&mut self, column: Column) {
        if let Some(defined) = std::mem::take(&mut self.columns[column]).defines {
            self.columns[defined].depth = 0;
        }
    }
}

impl Simplex {
    /// Chooses between flat and nested rows, and for the latter makes the new links nonbasic.
    #[inline]
    pub(super) fn follow_chains(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        if self.chains.loose_repairs > LOOSE_REPAIRS + self.chains.links / LINKS_PER_LOOSE_REPAIR {
            self.chains.dissolve();
            self.start_over(false);
        }
        while let Some(&Bound { column, .. }) = self.trail().get(self.chains.seen) {
            if !self.chains.columns[column].is_measured
                && self.measure(column) >> self.chains.doublings >= FIRST_DEPTH
                && !self.tableau.is_nested
            {
                self.start_over(true);
                continue;
            }
            if self.tableau.is_nested {
                self.link(column, budget)?;
            }
            self.chains.seen += 1;
        }
        Ok(())
    }

    /// Lets a column that has its first bound define one of its new variables, if it has any: that which
    /// keeps integers whole, has had the fewest bounds, and is newest. Returns its depth, or else zero.
    fn measure(&mut self, slack: Column) -> u32 {
        let (terms, Chains { columns, seen, .. }) =
            (&self.definitions[slack].terms, &mut self.chains);
        let bounds = |column| {
            let ids = Side::BOTH.into_iter().filter_map(|side| self.bounds.id(column, side));
            ids.filter(|id| id.index() < *seen).count()
        };
        let new = terms.iter().filter(|term| columns[term.0].depth == 0);
        let defines = new.max_by_key(|(it, factor)| (factor.abs() == 1, Reverse(bounds(*it))));
        let defines = defines.map(|term| term.0);
        (columns[slack].is_measured, columns[slack].defines) = (true, defines);
        terms.iter().for_each(|term| columns[term.0].depth = columns[term.0].depth.max(1));
        let Some(defined) = defines else { return 0 };
        columns[defined].depth =
            1 + terms.iter().map(|term| columns[term.0].depth).fold(0, u32::max);
        columns[defined].depth
    }

    /// Exchanges a dormant link for its variable, if that is in no row.
    fn link(&mut self, slack: Column, budget: &mut Budget) -> Result<(), Stop> {
        let defined = self.chains.columns[slack].defines.filter(|&it| self.tableau.is_unused(it));
        let (Some(defined), Status::Dormant) = (defined, self.status[slack]) else { return Ok(()) };
        self.chains.links += 1;
        let work = self.ensure_awake(slack, budget)? + self.pivot(slack, defined, budget)?;
        budget.spend(work)
    }

    /// Takes note of the column by which a nested row is repaired.
    pub(super) fn note_repair(&mut self, entering: Column) {
        let is_loose = self.chains.columns[entering].defines.is_some() && self.is_free(entering);
        self.chains.loose_repairs += usize::from(is_loose);
    }

    /// Empties the tableau, for rows of one kind or the other.
    #[cold]
    pub(super) fn start_over(&mut self, is_nested: bool) {
        self.empty_tableau();
        (self.tableau.is_nested, self.chains.seen) = (is_nested, 0);
    }
}
