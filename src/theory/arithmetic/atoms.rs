//! The table of atoms: by Boolean variable, and by column in the order of their thresholds.

use super::propagate::Cause;
use crate::integer::{Condition, Relaxation};
use crate::linear::{Constraint, Normal};
use crate::number::DeltaRational;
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
    /// Why it was last implied false, and true.
    pub causes: [Cause; 2],
    pub origin: Origin,
    pub constraint: Constraint,
}

impl Atom {
    #[inline]
    pub fn condition(&self, value: bool) -> &Condition {
        &self.conditions[usize::from(value)]
    }

    fn rung(&self, var: BoolVar) -> Rung {
        let (threshold, value, is_equation) = match &self.conditions {
            [_, Condition::Bound(Side::Upper, limit)] => (limit.clone(), true, false),
            [Condition::Bound(_, limit), _] => (limit.clone(), false, false),
            [Condition::Equal(threshold), _] => (threshold.clone().into(), false, true),
            [Condition::Different(threshold), _] => (threshold.clone().into(), true, true),
        };
        Rung { threshold, lit: var.lit(value), is_equation }
    }
}

/// `lit` says `column ≤ threshold`, or `column = threshold` if it is an equation.
#[derive(Clone)]
pub(super) struct Rung {
    pub threshold: DeltaRational,
    pub lit: Lit,
    pub is_equation: bool,
}

/// The atoms of one column.
#[derive(Clone, Default)]
struct Ladder {
    rungs: Vec<Rung>,
    is_sorted: bool,
    /// How many of them are neither asserted nor implied.
    open: u32,
}

const IMPLIED: u8 = 4;

#[derive(Clone, Default)]
pub(super) struct Atoms {
    atoms: Vec<Option<Box<Atom>>>,
    /// By variable: a bit for each of its literals that is asserted, and [`IMPLIED`].
    marks: Vec<u8>,
    ladders: PerColumn<Ladder>,
}

impl Atoms {
    #[inline]
    pub fn get(&self, var: BoolVar) -> Option<&Atom> {
        self.atoms.get(var.index())?.as_deref()
    }

    pub fn insert(
        &mut self,
        var: BoolVar,
        constraint: Constraint,
        origin: Origin,
        relaxation: &mut Relaxation,
    ) {
        let normal = Normal::of(&constraint);
        let column = relaxation.acquire(&normal.form);
        let condition = |relation| {
            Condition::new(relation, normal.threshold.clone(), relaxation.is_integer(column))
        };
        let conditions = [normal.relation.negated(), normal.relation].map(condition);
        let atom = Atom { column, conditions, causes: Default::default(), origin, constraint };
        self.ladders.cover(column);
        let ladder = &mut self.ladders[column];
        ladder.rungs.push(atom.rung(var));
        ladder.is_sorted = false;
        ladder.open += 1;
        if self.atoms.len() <= var.index() {
            self.atoms.resize_with(var.index() + 1, || None);
            self.marks.resize(var.index() + 1, 0);
        }
        self.atoms[var.index()] = Some(Box::new(atom));
    }

    /// Removes an atom that is open.
    pub fn remove(&mut self, var: BoolVar, relaxation: &mut Relaxation) {
        let Some(atom) = self.atoms[var.index()].take() else { return };
        let threshold = atom.rung(var).threshold;
        let start = self.ladder(atom.column).partition_point(|rung| rung.threshold < threshold);
        let ladder = &mut self.ladders[atom.column];
        let offset = ladder.rungs[start..].iter().position(|rung| rung.lit.var() == var);
        ladder.rungs.remove(start + offset.expect("an atom is on its ladder"));
        ladder.open -= 1;
        relaxation.release(atom.column);
    }

    /// The variables of the atoms on a column.
    pub fn on(&self, column: Column) -> impl Iterator<Item = BoolVar> {
        self.ladders
            .get(column)
            .into_iter()
            .flat_map(|ladder| &ladder.rungs)
            .map(|rung| rung.lit.var())
    }

    /// The atoms on a column, by increasing threshold.
    #[inline]
    pub fn ladder(&mut self, column: Column) -> &[Rung] {
        self.ladders.cover(column);
        let ladder = &mut self.ladders[column];
        if !std::mem::replace(&mut ladder.is_sorted, true) {
            ladder.rungs.sort_by(|a, b| a.threshold.cmp(&b.threshold));
        }
        &ladder.rungs
    }

    /// An atom of a column whose [`ladder`](Self::ladder) has been asked for.
    #[inline]
    pub fn rung(&self, column: Column, index: usize) -> &Rung {
        &self.ladders[column].rungs[index]
    }

    /// The literal of an earlier split that says `column ≤ threshold`.
    pub fn find_split(&mut self, column: Column, threshold: &DeltaRational) -> Option<Lit> {
        let start = self.ladder(column).partition_point(|rung| rung.threshold < *threshold);
        let equal = self.ladders[column].rungs[start..]
            .iter()
            .take_while(|rung| rung.threshold == *threshold);
        equal
            .map(|rung| rung.lit)
            .find(|lit| self.get(lit.var()).is_some_and(|it| it.origin == Origin::Split))
    }

    #[inline]
    pub fn has_open_atoms(&self, column: Column) -> bool {
        self.ladders.get(column).is_some_and(|ladder| ladder.open > 0)
    }

    #[inline]
    pub fn is_open(&self, var: BoolVar) -> bool {
        self.marks[var.index()] == 0
    }

    #[inline]
    pub fn is_asserted(&self, lit: Lit) -> bool {
        self.marks[lit.var().index()] & (1 << u8::from(lit.value())) != 0
    }

    pub fn is_implied(&self, var: BoolVar) -> bool {
        self.marks[var.index()] & IMPLIED != 0
    }

    #[inline]
    pub fn set_asserted(&mut self, lit: Lit, asserted: bool) {
        self.mark(lit.var(), 1 << u8::from(lit.value()), asserted);
    }

    #[inline]
    pub fn set_implied(&mut self, var: BoolVar, implied: bool) {
        self.mark(var, IMPLIED, implied);
    }

    pub fn set_cause(&mut self, lit: Lit, cause: Cause) {
        if let Some(atom) = &mut self.atoms[lit.var().index()] {
            atom.causes[usize::from(lit.value())] = cause;
        }
    }

    #[inline]
    fn mark(&mut self, var: BoolVar, bit: u8, set: bool) {
        let marks = &mut self.marks[var.index()];
        let was_open = *marks == 0;
        *marks = if set { *marks | bit } else { *marks & !bit };
        if let (true, Some(atom)) = (was_open != (*marks == 0), &self.atoms[var.index()]) {
            let open = &mut self.ladders[atom.column].open;
            *open = if was_open { *open - 1 } else { *open + 1 };
        }
    }
}
