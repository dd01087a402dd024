//! The table of atoms: by Boolean variable, and by column in the order of their thresholds.

use smallvec::SmallVec;

use super::propagate::Cause;
use crate::graph::Route;
use crate::linear::{Constraint, Normal};
use crate::number::DeltaRational;
use crate::relaxation::{Condition, Relaxation};
use crate::simplex::{Column, PerColumn, Side};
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
        Threshold { value: threshold, lit: var.lit(value), is_equation }
    }
}

/// `lit` says `column ≤ value`, or `column = value` if it is an equation.
#[derive(Clone)]
pub(super) struct Threshold {
    pub value: DeltaRational,
    pub lit: Lit,
    pub is_equation: bool,
}

/// The atoms of one column.
#[derive(Clone, Default)]
struct Thresholds {
    sorted: SmallVec<[Threshold; 2]>,
    /// So many at the end have yet to find their places.
    unsorted: usize,
}

impl Thresholds {
    /// The most new thresholds that are put in one by one. For more, all are sorted.
    const MOST_INSERTED: usize = 8;

    fn sort(&mut self) {
        let (sorted, unsorted) = (&mut self.sorted, std::mem::take(&mut self.unsorted));
        if unsorted > Thresholds::MOST_INSERTED {
            return sorted.sort_by(|a, b| a.value.cmp(&b.value));
        }
        for new in sorted.len() - unsorted..sorted.len() {
            let place = sorted[..new].partition_point(|it| it.value <= sorted[new].value);
            sorted[place..=new].rotate_right(1);
        }
    }
}

const IMPLIED: u8 = 4;
/// The implied literal follows from a bound on the same column, so it adds nothing to the simplex.
/// One bit for each sign.
const SUBSUMED: u8 = 8;

#[derive(Clone, Default)]
pub(super) struct Atoms {
    /// Side by side, as a host may have few atoms among many variables.
    atoms: Vec<(BoolVar, Atom)>,
    /// By variable: a bit for each of its literals that is asserted, [`IMPLIED`] and [`SUBSUMED`].
    marks: Vec<u8>,
    /// By variable: the position of its atom, and the column, which is read far more often.
    places: Vec<Option<(u32, Column)>>,
    /// By literal.
    causes: Vec<Cause>,
    is_muted: Vec<bool>,
    thresholds: PerColumn<Thresholds>,
    /// How many of a column's atoms are neither asserted nor implied.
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
        self.thresholds.cover(column);
        let thresholds = &mut self.thresholds[column];
        let threshold = atom.threshold(var);
        self.spans.cover(column);
        let (span, new) = (&mut self.spans[column], threshold.value.real.to_f64());
        let [lower, upper] = if thresholds.sorted.is_empty() { [f64::MIN; 2] } else { *span };
        *span = [lower.max(-new), upper.max(new)];
        thresholds.sorted.push(threshold);
        thresholds.unsorted += 1;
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

    /// Removes an atom that is open.
    pub fn remove(&mut self, var: BoolVar, relaxation: &mut Relaxation) {
        let Some((position, _)) = self.places[var.index()].take() else { return };
        self.is_muted[2 * var.index()..][..2].fill(false);
        let (_, atom) = self.atoms.swap_remove(position as usize);
        if let Some((moved, Atom { column, .. })) = self.atoms.get(position as usize) {
            self.places[moved.index()] = Some((position, *column));
        }
        let threshold = atom.threshold(var).value;
        let start = self.thresholds(atom.column).partition_point(|it| it.value < threshold);
        let thresholds = &mut self.thresholds[atom.column];
        let offset = thresholds.sorted[start..].iter().position(|it| it.lit.var() == var);
        thresholds.sorted.remove(start + offset.expect("an atom is among those of its column"));
        self.open[atom.column] -= 1;
        relaxation.release(atom.column);
    }

    /// The variables of the atoms on a column.
    pub fn on(&self, column: Column) -> impl Iterator<Item = BoolVar> {
        self.thresholds.get(column).into_iter().flat_map(|it| &it.sorted).map(|it| it.lit.var())
    }

    /// The atoms on a column, by increasing threshold.
    #[inline]
    pub fn thresholds(&mut self, column: Column) -> &[Threshold] {
        self.thresholds.cover(column);
        let thresholds = &mut self.thresholds[column];
        if thresholds.unsorted > 0 {
            thresholds.sort();
        }
        &thresholds.sorted
    }

    /// An atom of a column whose [`thresholds`](Self::thresholds) have been asked for.
    #[inline]
    pub fn threshold(&self, column: Column, index: usize) -> &Threshold {
        &self.thresholds[column].sorted[index]
    }

    /// The literal of an earlier split that says `column ≤ threshold`.
    pub fn find_split(&mut self, column: Column, threshold: &DeltaRational) -> Option<Lit> {
        let start = self.thresholds(column).partition_point(|it| it.value < *threshold);
        let equal =
            self.thresholds[column].sorted[start..].iter().take_while(|it| it.value == *threshold);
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
    pub fn set_muted(&mut self, lit: Lit, is_muted: bool) -> bool {
        std::mem::replace(&mut self.is_muted[lit.index()], is_muted)
    }

    pub fn is_implied(&self, var: BoolVar) -> bool {
        self.marks[var.index()] & IMPLIED != 0
    }

    #[inline]
    pub fn set_asserted(&mut self, lit: Lit, asserted: bool) {
        self.mark(lit.var(), 1 << u8::from(lit.value()), asserted);
    }

    #[inline]
    pub fn is_subsumed(&self, lit: Lit) -> bool {
        self.marks[lit.var().index()] & (SUBSUMED << u8::from(lit.value())) != 0
    }

    /// Makes the atoms of a column stand for themselves again, when one of its bounds goes.
    pub fn clear_subsumed(&mut self, column: Column) {
        self.thresholds.cover(column);
        self.thresholds[column]
            .sorted
            .iter()
            .for_each(|it| self.marks[it.lit.var().index()] &= !(3 * SUBSUMED));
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
