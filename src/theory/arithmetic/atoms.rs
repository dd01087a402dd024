//! The table of atoms: by Boolean variable, and by column in the order of their thresholds.

use super::propagate::Cause;
use super::thresholds::{Threshold, Thresholds};
use crate::graph::Route;
use crate::linear::{Constraint, Normal};
use crate::number::DeltaRational;
use crate::relaxation::{Condition, Relaxation};
use crate::simplex::{Column, ColumnSet, PerColumn, Side};
use crate::theory::{BoolVar, Lit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Host,
    Split,
}

#[derive(Clone)]
pub(super) struct Atom {
    pub column: Column,
    /// What the atom says if it is false, and if it is true.
    conditions: [Condition; 2],
    pub origin: Origin,
    pub constraint: Box<Constraint>,
}

impl Atom {
    #[inline]
    pub fn condition(&self, value: bool) -> &Condition {
        &self.conditions[usize::from(value)]
    }

    /// The number in that, if it is a bound.
    #[inline]
    pub fn limit(&self, value: bool) -> Option<&DeltaRational> {
        if let Condition::Bound(_, limit) = self.condition(value) { Some(limit) } else { None }
    }

    fn threshold(&self, var: BoolVar) -> Threshold {
        let (threshold, value, is_equation) = match &self.conditions {
            [_, Condition::Bound(Side::Upper, limit)] => (limit.clone(), true, false),
            [Condition::Bound(_, limit), _] => (limit.clone(), false, false),
            [Condition::Equal(threshold), _] => (threshold.clone().into(), false, true),
            [Condition::Different(threshold), _] => (threshold.clone().into(), true, true),
        };
        Threshold::new(threshold, var.lit(value), is_equation)
    }
}

const IMPLIED: u8 = 4;
/// The implied literal follows from a bound on the same column, so it adds nothing to the simplex.
/// One bit for each sign.
const SUBSUMED: u8 = 8;
/// Both sides are muted: the atom is not among the thresholds, and does not keep its column attached.
const SHELVED: u8 = 32;

#[derive(Clone, Default)]
pub(super) struct Atoms {
    /// Side by side, as a host may have few atoms among many variables.
    atoms: Vec<(BoolVar, Atom)>,
    /// By variable: a bit for each of its literals that is asserted, [`IMPLIED`], [`SUBSUMED`] and
    /// [`SHELVED`].
    marks: Vec<u8>,
    /// By variable: the position of its atom, and the column, which is read far more often.
    places: Vec<Option<(u32, Column)>>,
    /// By literal.
    causes: Vec<Cause>,
    is_muted: Vec<bool>,
    thresholds: PerColumn<Thresholds>,
    /// Atoms that may be due to be shelved.
    idle: Vec<BoolVar>,
    /// Columns whose atoms must stand for themselves again, as one of their bounds has gone.
    bereft: ColumnSet,
    /// How many of a column's atoms are neither asserted, implied nor shelved.
    open: PerColumn<u32>,
    /// By side: roughly the loosest threshold that a column has had since it had none, negated for the
    /// lower side.
    spans: PerColumn<[f64; 2]>,
}

impl Atoms {
    #[inline]
    pub fn get(&self, var: BoolVar) -> Option<&Atom> {
        Some(&self.atoms[self.places.get(var.index())?.as_ref()?.0 as usize].1)
    }

    #[inline]
    pub fn contains(&self, var: BoolVar) -> bool {
        self.places.get(var.index()).is_some_and(Option::is_some)
    }

    pub fn insert(
        &mut self,
        var: BoolVar,
        constraint: Constraint,
        origin: Origin,
        relaxation: &mut Relaxation,
    ) {
        let normal = Normal::of(&constraint);
        let column = relaxation.acquire(&normal.form).keep();
        let condition = |relation| {
            Condition::new(relation, normal.threshold.clone(), relaxation.is_integer(column))
        };
        let conditions = [normal.relation.negated(), normal.relation].map(condition);
        let atom = Atom { column, conditions, origin, constraint: Box::new(constraint) };
        self.enter(column, atom.threshold(var));
        self.open.cover(column);
        self.open[column] += 1;
        if self.places.len() <= var.index() {
            self.marks.resize(var.index() + 1, 0);
            self.places.resize(var.index() + 1, None);
            self.causes.resize(2 * var.index() + 2, Cause::None);
            self.is_muted.resize(2 * var.index() + 2, false);
        }
        self.places[var.index()] = Some((self.atoms.len() as u32, column));
        self.atoms.push((var, atom));
    }

    fn enter(&mut self, column: Column, threshold: Threshold) {
        self.thresholds.cover(column);
        self.spans.cover(column);
        let (span, new) = (&mut self.spans[column], threshold.value.real.to_f64());
        let [lower, upper] = if self.thresholds[column].is_empty() { [f64::MIN; 2] } else { *span };
        *span = [lower.max(-new), upper.max(new)];
        self.thresholds[column].insert(threshold);
    }

    /// Removes an atom that is not asserted.
    pub fn remove(&mut self, var: BoolVar, relaxation: &mut Relaxation) {
        self.shelve(var, relaxation);
        let Some((position, column)) = self.places[var.index()].take() else { return };
        self.marks[var.index()] = 0;
        self.is_muted[2 * var.index()..][..2].fill(false);
        self.idle.pop_if(|last| *last == var);
        self.atoms.swap_remove(position as usize);
        if let Some((moved, Atom { column, .. })) = self.atoms.get(position as usize) {
            self.places[moved.index()] = Some((position, *column));
        }
        relaxation.release_shelved(column);
    }

    /// Takes an atom that is not asserted out of the way of checks, if it is not yet.
    fn shelve(&mut self, var: BoolVar, relaxation: &mut Relaxation) {
        if let Some(atom) = self.get(var).filter(|_| !self.is_shelved(var)) {
            let (column, threshold) = (atom.column, atom.threshold(var));
            self.thresholds[column].remove(var, &threshold.value);
            self.mark(var, 3 * SUBSUMED, false);
            self.mark(var, SHELVED, true);
            relaxation.shelve(column);
        }
    }

    #[inline]
    pub fn is_shelved(&self, var: BoolVar) -> bool {
        self.marks[var.index()] & SHELVED != 0
    }

    #[cold]
    pub fn unshelve(&mut self, var: BoolVar, relaxation: &mut Relaxation) {
        if let Some(atom) = self.get(var) {
            relaxation.unshelve(atom.column);
            self.enter(atom.column, atom.threshold(var));
            self.mark(var, SHELVED, false);
        }
    }

    /// Whether the host has muted both sides of an atom.
    #[inline]
    fn is_irrelevant(&self, var: BoolVar) -> bool {
        self.is_muted[2 * var.index()..][..2] == [true; 2]
    }

    /// Before literals become bounds: catches up with what the host has muted and released. Atoms are
    /// shelved no sooner, as a host may mute each new one until a clause has it.
    #[inline]
    pub fn tidy(&mut self, relaxation: &mut Relaxation) {
        while let Some(var) = self.idle.pop() {
            let is_asserted = [true, false].into_iter().any(|it| self.is_asserted(var.lit(it)));
            if self.is_irrelevant(var) && !is_asserted && !self.is_split(var.lit(true)) {
                self.shelve(var, relaxation);
            }
        }
        while let Some(column) = self.bereft.pop() {
            let atoms = self.thresholds.get(column).into_iter().flat_map(Thresholds::vars);
            atoms.for_each(|var| self.marks[var.index()] &= !(3 * SUBSUMED));
        }
    }

    /// The variables of the atoms on a column that are not shelved.
    pub fn on(&self, column: Column) -> impl Iterator<Item = BoolVar> {
        self.thresholds.get(column).into_iter().flat_map(Thresholds::vars)
    }

    /// The same by increasing threshold.
    #[inline]
    pub fn thresholds(&mut self, column: Column) -> &[Threshold] {
        self.thresholds.cover(column);
        self.thresholds[column].in_order()
    }

    /// An atom of a column whose [`thresholds`](Self::thresholds) have been asked for.
    #[inline]
    pub fn threshold(&self, column: Column, index: usize) -> &Threshold {
        self.thresholds[column].at(index)
    }

    /// The literal of an earlier split that says `column ≤ threshold`.
    pub fn find_split(&mut self, column: Column, threshold: &DeltaRational) -> Option<Lit> {
        let all = self.thresholds(column);
        let places = all.partition_point(|it| it.value < *threshold)..all.len();
        let equal =
            places.map(|it| self.threshold(column, it)).take_while(|it| it.value == *threshold);
        equal.map(|it| it.lit).find(|&lit| self.is_split(lit))
    }

    pub fn is_split(&self, lit: Lit) -> bool {
        self.get(lit.var()).is_some_and(|atom| atom.origin == Origin::Split)
    }

    #[inline]
    pub fn has_open_atoms(&self, column: Column) -> bool {
        self.open.get(column).is_some_and(|&open| open > 0)
    }

    /// A quick test: `false` if a bound at about this `limit`, which is negated for the lower side,
    /// decides no open atom. Either half is hard to predict, so there is one branch for both.
    #[inline]
    pub fn may_be_decided(&self, column: Column, side: Side, limit: f64) -> bool {
        self.spans
            .get(column)
            .is_some_and(|it| (limit <= it[side as usize]) & (self.open[column] > 0))
    }

    #[inline]
    pub fn is_open(&self, var: BoolVar) -> bool {
        self.marks[var.index()] == 0
    }

    #[inline]
    pub fn is_asserted(&self, lit: Lit) -> bool {
        self.marks[lit.var().index()] & (1 << u8::from(lit.value())) != 0
    }

    #[inline]
    pub fn is_muted(&self, lit: Lit) -> bool {
        self.is_muted.get(lit.index()) == Some(&true)
    }

    /// Returns whether it was muted before.
    pub fn set_muted(&mut self, lit: Lit, is_muted: bool, relaxation: &mut Relaxation) -> bool {
        let was_muted = std::mem::replace(&mut self.is_muted[lit.index()], is_muted);
        if !is_muted && self.is_shelved(lit.var()) {
            self.unshelve(lit.var(), relaxation);
        } else if !was_muted && self.is_irrelevant(lit.var()) {
            self.idle.push(lit.var());
        }
        was_muted
    }

    pub fn is_implied(&self, var: BoolVar) -> bool {
        self.marks[var.index()] & IMPLIED != 0
    }

    #[inline]
    pub fn set_asserted(&mut self, lit: Lit, asserted: bool) {
        self.mark(lit.var(), 1 << u8::from(lit.value()), asserted);
        if !asserted && self.is_irrelevant(lit.var()) {
            self.idle.push(lit.var());
        }
    }

    #[inline]
    pub fn is_subsumed(&self, lit: Lit) -> bool {
        self.marks[lit.var().index()] & (SUBSUMED << u8::from(lit.value())) != 0
    }

    /// Takes note that a bound of a column has gone out of turn.
    pub fn clear_subsumed(&mut self, column: Column) {
        self.bereft.insert(column);
    }

    #[inline]
    pub fn set_implied(&mut self, lit: Lit, cause: Cause) {
        let subsumed =
            if matches!(cause, Cause::Bound(_)) { SUBSUMED << u8::from(lit.value()) } else { 0 };
        self.mark(lit.var(), IMPLIED | subsumed, true);
        self.causes[lit.index()] = cause;
    }

    #[inline]
    pub fn clear_implied(&mut self, var: BoolVar) {
        self.mark(var, IMPLIED | (3 * SUBSUMED), false);
    }

    /// Why a literal was last implied.
    #[inline]
    pub fn cause(&self, lit: Lit) -> Option<&Cause> {
        self.causes.get(lit.index())
    }

    /// How many literals can have a cause.
    pub fn literals(&self) -> usize {
        self.causes.len()
    }

    /// The routes among the causes.
    pub fn routes(&mut self) -> impl Iterator<Item = &mut Route> {
        self.causes.iter_mut().filter_map(|cause| match cause {
            Cause::Path(route, _) => Some(route),
            _ => None,
        })
    }

    #[inline]
    fn mark(&mut self, var: BoolVar, bit: u8, set: bool) {
        let marks = &mut self.marks[var.index()];
        let was_open = *marks == 0;
        *marks = if set { *marks | bit } else { *marks & !bit };
        if was_open != (*marks == 0)
            && let Some((_, column)) = self.places[var.index()]
        {
            let open = &mut self.open[column];
            *open = if was_open { *open - 1 } else { *open + 1 };
        }
    }
}
