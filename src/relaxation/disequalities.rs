//! The disequalities in force, and which of them the values may violate.

use crate::number::Rational;
use crate::simplex::{Column, ColumnSet, PerColumn, Reason, Simplex};

#[derive(Clone)]
pub(crate) struct Disequality {
    pub column: Column,
    pub value: Rational,
    pub reason: Reason,
}

#[derive(Clone, Default)]
pub(super) struct Disequalities {
    /// Oldest first, each with the position of the one before it on the same column.
    stack: Vec<(Disequality, Option<u32>)>,
    newest: PerColumn<Option<u32>>,
    /// Includes every column that violates one, once the moves have been noted.
    doubted: ColumnSet,
}

impl Disequalities {
    pub fn len(&self) -> usize {
        self.stack.len()
    }

    pub fn push(&mut self, disequality: Disequality) {
        self.doubted.insert(disequality.column);
        self.newest.cover(disequality.column);
        let previous = self.newest[disequality.column].replace(self.stack.len() as u32);
        self.stack.push((disequality, previous));
    }

    pub fn truncate(&mut self, len: usize) {
        for (disequality, previous) in self.stack.drain(len..).rev() {
            self.newest[disequality.column] = previous;
        }
    }

    /// Those from a position on.
    pub fn since(&self, position: usize) -> impl Iterator<Item = &Disequality> {
        self.stack[position..].iter().map(|it| &it.0)
    }

    /// Those on a column with their positions, newest first.
    pub fn on(&self, column: Column) -> impl Iterator<Item = (u32, &Disequality)> {
        let newest = self.newest.get(column).copied().flatten();
        let positions = std::iter::successors(newest, |&it| self.stack[it as usize].1);
        positions.map(|position| (position, &self.stack[position as usize].0))
    }

    pub fn constrain(&self, column: Column) -> bool {
        self.on(column).next().is_some()
    }

    /// The slacks of a structural column that have one.
    pub fn users(&self, column: Column, simplex: &Simplex) -> impl Iterator<Item = Column> {
        let users = if self.stack.is_empty() { &[] } else { simplex.users(column) };
        users.iter().copied().filter(|&it| self.constrain(it))
    }

    /// Takes note that a structural column has moved, and its slacks with it.
    #[inline]
    pub fn note_move(&mut self, column: Column, simplex: &Simplex) {
        if !self.stack.is_empty() {
            for &moved in [column].iter().chain(simplex.users(column)) {
                if self.constrain(moved) {
                    self.doubted.insert(moved);
                }
            }
        }
    }

    /// The violated ones, in no particular order, each with its position.
    pub fn violated(&mut self, simplex: &Simplex) -> Vec<(u32, &Disequality)> {
        let mut positions = Vec::new();
        let mut doubted = std::mem::take(&mut self.doubted);
        doubted.retain(|column| {
            let (value, found) = (simplex.value(column), positions.len());
            positions.extend(self.on(column).filter(|it| value.is(&it.1.value)).map(|it| it.0));
            positions.len() > found
        });
        self.doubted = doubted;
        positions.into_iter().map(|position| (position, &self.stack[position as usize].0)).collect()
    }
}
