//! Implied literals: from a bound to the other atoms of its column, and from the bounds in a
//! slack's definition to the atoms of the remaining column.

use std::sync::Arc;

use super::paths::Upkeep;
use super::{Arithmetic, lit_of};
use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::graph::Route;
use crate::number::DeltaRational;
use crate::simplex::{Column, ColumnSet, Implied, PerColumn, Side, Simplex};
use crate::theory::{Host, Lit};

/// The longest definition that is propagated through: each visit costs its length, and each
/// explanation is as long.
pub(super) const LONGEST_ROW: usize = 400;
/// A definition that keeps implying nothing sits out one turn for every so many in vain, up to a limit.
/// Fewer save more time on long sums, and leave more to the simplex.
const MISSES_PER_REST: u8 = 4;
const LONGEST_REST: u8 = 32;

/// Why a literal was implied. It names literals only, or a route that does, so it outlives any backtracking.
#[derive(Clone, Default)]
pub(super) enum Cause {
    #[default]
    None,
    Bound(Lit),
    /// The bounds of a definition, shared by all that it implied, except the one at this position.
    Row(Arc<[Option<Lit>]>, u32),
    /// A route in the graph that bounds this side of the atom's column.
    Path(Route, Side),
}

impl Cause {
    #[inline]
    pub fn append_to(&self, simplex: &Simplex, antecedents: &mut Vec<Lit>) {
        match self {
            Cause::None => {}
            Cause::Bound(lit) => antecedents.push(*lit),
            Cause::Row(lits, own) => {
                let (before, after) = lits.split_at(*own as usize);
                antecedents.extend(before.iter().chain(&after[1..]).flatten());
            }
            Cause::Path(route, _) => {
                antecedents.extend(simplex.differences.bounds_on(*route).map(|it| lit_of(it.0)))
            }
        }
    }
}

/// How one end of a definition has fared of late.
#[derive(Clone, Copy, Default)]
struct Streak {
    misses: u8,
    rest: u8,
}

impl Streak {
    #[inline]
    fn take_turn(&mut self) -> bool {
        let rest = self.rest;
        self.rest = rest.saturating_sub(1);
        rest == 0
    }

    #[inline]
    fn note(&mut self, has_implied: bool) {
        self.misses = if has_implied { 0 } else { self.misses.saturating_add(1) };
        self.rest = LONGEST_REST.min(self.misses / MISSES_PER_REST);
    }
}

#[derive(Clone, Default)]
pub(super) struct Propagation {
    /// How much of the simplex's trail has been propagated.
    pub propagated: usize,
    /// By the end at which to sum them: the definitions in which a bound has changed.
    touched: [ColumnSet; 2],
    streaks: PerColumn<[Streak; 2]>,
    bounds: Vec<Implied>,
    /// Columns that a path may bound on a side.
    pub candidates: Vec<(Column, Side)>,
    pub upkeep: Upkeep,
}

impl Propagation {
    pub fn forget_bounds_from(&mut self, length: usize) {
        self.propagated = self.propagated.min(length);
        self.touched.iter_mut().for_each(ColumnSet::clear);
    }
}

impl Arithmetic {
    /// Tells the host what the new bounds imply, and returns whether there was anything.
    #[inline]
    pub(super) fn propagate(
        &mut self,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let has_paths = self.relaxation.simplex.has_graph(budget)
            && budget.ledger.switches.allow(Technique::PathPropagation)
            && self.propagation.upkeep.take_turn();
        let by_bounds = Technique::TheoryPropagation
            .run(budget, |it| self.propagate_bounds(has_paths, host, it))?;
        let by_paths = has_paths
            && Technique::PathPropagation.run(budget, |it| self.propagate_paths(host, it))?;
        Ok(by_bounds || by_paths)
    }

    /// The same by columns and definitions. Paths imply all that the definition of a difference does.
    fn propagate_bounds(
        &mut self,
        has_paths: bool,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let before = self.implied.len();
        let mut work = 0;
        while let Some(bound) = self.relaxation.simplex.trail().get(self.propagation.propagated) {
            self.propagation.propagated += 1;
            let (simplex, column, side) = (&self.relaxation.simplex, bound.column, bound.side);
            let touched = &mut self.propagation.touched;
            let is_sum = |slack| !has_paths || simplex.differences.of(slack).is_none();
            if self.relaxation.has_integers(column) && is_sum(column) {
                touched[side.opposite() as usize].insert(column);
            }
            // Over the reals such propagation costs more than the pivots that it saves.
            let has_rows = !has_paths || simplex.differences.has_sums();
            let users = if has_rows && self.relaxation.is_integer(column) {
                simplex.users(column)
            } else {
                &[]
            };
            for &slack in users {
                if is_sum(slack) && (!simplex.is_free(slack) || self.atoms.has_open_atoms(slack)) {
                    touched.iter_mut().for_each(|set| set.insert(slack));
                }
            }
            work += 4 + users.len() / 2;
            if self.atoms.has_open_atoms(column) {
                let (value, cause) = (bound.value.clone(), Cause::Bound(lit_of(bound.reason)));
                let previous = simplex.superseded_by(bound).map(|it| it.value.clone());
                self.imply_atoms(column, side, &value, previous.as_ref(), host, |_, _| {
                    cause.clone()
                });
            }
        }
        for end in Side::BOTH {
            while let Some(slack) = self.propagation.touched[end as usize].pop() {
                self.propagation.streaks.cover(slack);
                if self.propagation.streaks[slack][end as usize].take_turn() {
                    let known = self.implied.len();
                    work += self.propagate_definition(slack, end, host);
                    self.propagation.streaks[slack][end as usize].note(self.implied.len() > known);
                }
                // Propagation is optional, so what a stop leaves undone is simply dropped.
                budget.spend(std::mem::take(&mut work)).inspect_err(|_| {
                    self.propagation.touched.iter_mut().for_each(ColumnSet::clear)
                })?;
            }
        }
        budget.spend(work + self.implied.len() - before)?;
        Ok(self.implied.len() > before)
    }

    fn propagate_definition(&mut self, slack: Column, end: Side, host: &mut dyn Host) -> usize {
        let length = self.relaxation.simplex.definition(slack).len();
        if length > LONGEST_ROW {
            return 1;
        }
        let mut bounds = std::mem::take(&mut self.propagation.bounds);
        self.relaxation.simplex.implied_bounds(
            slack,
            end,
            |column| self.atoms.has_open_atoms(column),
            &mut bounds,
        );
        let mut supports: Option<Arc<[Option<Lit>]>> = None;
        for Implied { column, position, side, mut value } in bounds.drain(..) {
            if self.relaxation.is_integer(column) {
                value = side.round(&value).into();
            }
            let previous = self.relaxation.simplex.limit(column, side).cloned();
            self.imply_atoms(column, side, &value, previous.as_ref(), host, |theory, _| {
                let simplex = &theory.relaxation.simplex;
                let lits = || {
                    simplex
                        .supports(slack, end)
                        .map(|(_, id, _)| Some(lit_of(simplex.bound(id?).reason)))
                        .collect()
                };
                Cause::Row(supports.get_or_insert_with(lits).clone(), position)
            });
        }
        self.propagation.bounds = bounds;
        1 + length
    }

    /// Implies the open atoms that a bound at `value` decides and the `previous` one did not.
    #[inline]
    pub(super) fn imply_atoms(
        &mut self,
        column: Column,
        side: Side,
        value: &DeltaRational,
        previous: Option<&DeltaRational>,
        host: &mut dyn Host,
        mut cause: impl FnMut(&Self, Lit) -> Cause,
    ) {
        let thresholds = self.atoms.thresholds(column);
        let below = |value: &DeltaRational| thresholds.partition_point(|it| it.value < *value);
        let range = match side {
            Side::Lower => previous.map_or(0, below)..below(value),
            Side::Upper => {
                below(value)..previous.map_or(thresholds.len(), |previous| {
                    thresholds.partition_point(|it| it.value <= *previous)
                })
            }
        };
        for step in 0..range.len() {
            let index = if side == Side::Upper { range.start + step } else { range.end - 1 - step };
            let atom = self.atoms.threshold(column, index);
            // What lies beyond an implied inequality was implied with it.
            if !atom.is_equation && self.atoms.is_implied(atom.lit.var()) {
                break;
            }
            if !self.atoms.is_open(atom.lit.var()) || (atom.is_equation && atom.value == *value) {
                continue;
            }
            let lit = if side == Side::Upper && !atom.is_equation { atom.lit } else { !atom.lit };
            let cause = cause(self, lit);
            self.atoms.set_implied(lit, cause);
            self.implied.push(lit.var());
            host.imply(lit);
        }
    }
}
