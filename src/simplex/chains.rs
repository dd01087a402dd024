//! Finding chains, and giving them a basis that runs forwards (a triangular *crash* basis).
//!
//! A constraint that brings a new variable can define it, and the variable then lies one deeper than
//! the others in it. From some depth on such a constraint is a *link*: its variable becomes basic at
//! once, with the definition as its [nested](super::nesting) row. So a step of an unrolling costs its
//! own length, whatever came before.
//!
//! An inequality on new variables alone may be a mere invariant of a state that equations are about to
//! define. So its link is *tentative*: an equation can take its variable, and it is made only when a
//! *firm* link uses that.
//!
//! A search that takes links back and chooses others is better served by flat rows. When it shows
//! itself the chains are dissolved, and the next must be twice as deep.

use std::cmp::Reverse;

use super::{Bound, Column, PerColumn, Side, Simplex, Status};
use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::number::Rational;

/// The depth from which rows are nested. More leave more problems flat, where pivots are cheaper; fewer
/// spend less on the start of a long chain.
const FIRST_DEPTH: u32 = 64;
/// The repairs by a link that is no longer in force after which rows are flat again: so many, and one
/// for so many links.
const LOOSE_REPAIRS: usize = 16;
const LINKS_PER_LOOSE_REPAIR: usize = 16;

#[derive(Clone, Copy, Default)]
struct Standing {
    /// Of a structural column: the most links that lead to it.
    depth: u32,
    /// Of a structural column: whether a firm link has it, so that no other can define it. Of a slack:
    /// whether it has had a bound.
    is_settled: bool,
    /// Of a variable its link, and of a link its variable.
    partner: Option<Column>,
}

#[derive(Clone, Default)]
pub(super) struct Chains {
    columns: PerColumn<Standing>,
    /// So much of the trail has been looked at for links.
    seen: usize,
    /// And so much for bounds that are [tight](super::vertex).
    pub anchored: usize,
    links: usize,
    loose_repairs: usize,
    /// How often the depth that it takes has been doubled.
    doublings: u32,
}

impl Chains {
    pub fn cover(&mut self, column: Column) {
        self.columns.cover(column);
    }

    pub fn forget_bounds_from(&mut self, length: usize) {
        (self.seen, self.anchored) = (self.seen.min(length), self.anchored.min(length));
    }

    /// Only a new chain, twice as deep, will be nested.
    pub fn dissolve(&mut self) {
        self.columns.0.iter_mut().for_each(|it| it.depth = 0);
        (self.links, self.loose_repairs) = (0, 0);
        self.doublings = (self.doublings + 1).min(u32::BITS - 1);
    }

    /// The variable that a link defined is new again.
    pub fn forget(&mut self, column: Column) {
        if let Some(partner) = std::mem::take(&mut self.columns[column]).partner {
            self.columns[partner] = Standing::default();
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
            if !self.chains.columns[column].is_settled
                && self.is_slack(column)
                && self.measure(column) >> self.chains.doublings >= FIRST_DEPTH
                && !self.tableau.is_nested
                && budget.ledger.switches.allow(Technique::Chains)
            {
                self.start_over(true);
                continue;
            }
            if self.tableau.is_nested && self.is_slack(column) {
                let links = self.chains.links;
                let link =
                    |it: &mut _| self.link_firm(column, it).map(|()| self.chains.links > links);
                Technique::Chains.run(budget, link)?;
            }
            self.chains.seen += 1;
        }
        Ok(())
    }

    /// Lets a slack that has its first bound define one of its variables, if it can: that which keeps
    /// integers whole, has had the fewest bounds, and is newest. Returns its depth, or zero.
    fn measure(&mut self, slack: Column) -> u32 {
        let is_equation = self.is_fixed(slack);
        let (terms, Chains { columns, seen, .. }) =
            (&self.definitions[slack].terms, &mut self.chains);
        let is_open = |it: &Standing| !it.is_settled && (is_equation || it.partner.is_none());
        let fitness = |(column, factor): &&(Column, Rational)| {
            let bounds = Side::BOTH.into_iter().filter_map(|side| self.bounds.id(*column, side));
            (factor.abs() == 1, Reverse(bounds.filter(|id| id.index() < *seen).count()))
        };
        let defined = terms.iter().filter(|term| is_open(&columns[term.0])).max_by_key(fitness);
        columns[slack].is_settled = true;
        let Some(&(defined, _)) = defined else { return 0 };
        let others = terms.iter().filter(|term| term.0 != defined);
        let depth = 1 + others.map(|term| columns[term.0].depth).fold(0, u32::max);
        terms.iter().for_each(|term| columns[term.0].is_settled |= is_equation || depth > 1);
        if let Some(tentative) = columns[defined].partner.replace(slack) {
            columns[tentative].partner = None;
        }
        (columns[defined].depth, columns[slack].partner) = (depth, Some(defined));
        depth
    }

    /// Links a slack that is firm, after the tentative ones that it uses.
    fn link_firm(&mut self, slack: Column, budget: &mut Budget) -> Result<(), Stop> {
        if self.chains.columns[slack].partner.is_none_or(|it| !self.chains.columns[it].is_settled) {
            return Ok(());
        }
        for index in 0..self.definition(slack).len() {
            let used = self.chains.columns[self.definition(slack)[index].0];
            if let Some(earlier) = used.partner.filter(|&it| it != slack) {
                self.link(earlier, budget)?;
            }
        }
        self.link(slack, budget)
    }

    /// Exchanges a dormant link that is in force for its variable, if that is in no row.
    fn link(&mut self, slack: Column, budget: &mut Budget) -> Result<(), Stop> {
        let defined = self.chains.columns[slack].partner.filter(|&it| self.tableau.is_unused(it));
        let (Some(defined), Status::Dormant, false) =
            (defined, self.status[slack], self.is_free(slack))
        else {
            return Ok(());
        };
        self.chains.links += 1;
        // A nonbasic column must satisfy the bounds that have been applied, as committed values do.
        self.roll_back();
        let work = self.ensure_awake(slack, budget)? + self.pivot(slack, defined, budget)?;
        budget.spend(work)?;
        self.anchor_steps(self.chains.seen, budget)
    }

    /// The link that defines a variable.
    pub(super) fn link_of(&self, column: Column) -> Option<Column> {
        self.chains.columns[column].partner.filter(|_| !self.is_slack(column))
    }

    pub(super) fn is_link(&self, column: Column) -> bool {
        self.is_slack(column) && self.chains.columns[column].partner.is_some()
    }

    /// Takes note of the column by which a nested row is repaired.
    pub(super) fn note_repair(&mut self, entering: Column) {
        let is_loose = self.is_link(entering) && self.is_free(entering);
        self.chains.loose_repairs += usize::from(is_loose);
    }

    /// Empties the tableau, for rows of one kind or the other. Nested ones start in the tableau.
    #[cold]
    pub(super) fn start_over(&mut self, is_nested: bool) {
        if is_nested {
            self.handover.return_to_tableau();
        }
        self.empty_tableau();
        self.tableau.is_nested = is_nested;
        self.chains.forget_bounds_from(0);
    }
}
