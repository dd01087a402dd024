//! Watch lists, side by side in one vector: propagation waits for memory more than for anything else.

use std::ops::Range;

use super::ClauseRef;
use crate::theory::Lit;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause: while it is true, the clause need not be read.
    pub blocker: Lit,
    /// Twice the clause's position, plus one if the blocker is its only other literal.
    tagged: u32,
}

impl Watch {
    pub fn new(blocker: Lit, clause: ClauseRef, is_binary: bool) -> Watch {
        Watch { blocker, tagged: clause.0 << 1 | u32::from(is_binary) }
    }

    #[inline]
    pub fn clause(self) -> ClauseRef {
        ClauseRef(self.tagged >> 1)
    }

    #[inline]
    pub fn is_binary(self) -> bool {
        self.tagged & 1 == 1
    }
}

#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    length: u32,
    capacity: u32,
}

/// By literal: the clauses that have it in one of their first two places.
#[derive(Clone, Default)]
pub(super) struct Watches {
    lists: Vec<List>,
    pub slots: Vec<Watch>,
    /// Slots that a list has left behind.
    abandoned: usize,
}

impl Watches {
    pub fn resize(&mut self, vars: usize) {
        self.abandoned +=
            self.lists.iter().skip(2 * vars).map(|list| list.capacity as usize).sum::<usize>();
        self.lists.resize(2 * vars, List::default());
    }

    /// The slots of a literal's list.
    #[inline]
    pub fn range(&self, lit: Lit) -> Range<usize> {
        let List { start, length, .. } = self.lists[lit.index()];
        start as usize..(start + length) as usize
    }

    /// Adds a watch. Only this literal's slots can move.
    #[inline]
    pub fn push(&mut self, lit: Lit, watch: Watch) {
        let range = self.range(lit);
        let list = &mut self.lists[lit.index()];
        if list.length == list.capacity {
            self.abandoned += range.len();
            (list.start, list.capacity) = (self.slots.len() as u32, 2 * list.capacity + 2);
            self.slots.extend_from_within(range);
            self.slots.resize((list.start + list.capacity) as usize, watch);
        }
        self.slots[(list.start + list.length) as usize] = watch;
        list.length += 1;
    }

    /// Removes some slots from a literal's list.
    #[inline]
    pub fn remove(&mut self, lit: Lit, gap: Range<usize>) {
        if !gap.is_empty() {
            let end = self.range(lit).end;
            self.slots.copy_within(gap.end..end, gap.start);
            self.lists[lit.index()].length -= gap.len() as u32;
        }
    }

    /// Removes the watches of the clauses from `start` on from a literal's list.
    pub fn remove_from(&mut self, lit: Lit, start: ClauseRef) {
        let range = self.range(lit);
        let mut kept = range.start;
        for slot in range.clone() {
            self.slots[kept] = self.slots[slot];
            kept += usize::from(self.slots[slot].clause() < start);
        }
        self.remove(lit, kept..range.end);
    }

    /// Empties every list.
    pub fn clear(&mut self) {
        self.lists.iter_mut().for_each(|list| list.length = 0);
    }

    /// Lays the lists out in order again, once a fifth of the slots is abandoned.
    pub fn tidy(&mut self) {
        if 5 * self.abandoned <= self.slots.len() + self.lists.len() {
            return;
        }
        let mut slots = Vec::with_capacity(self.slots.len() - self.abandoned);
        for list in &mut self.lists {
            let (old, start) = (list.start as usize, slots.len() as u32);
            let capacity = list.capacity.min(list.length + list.length / 4 + 1);
            slots.extend_from_slice(&self.slots[old..old + capacity as usize]);
            (list.start, list.capacity) = (start, capacity);
        }
        (self.slots, self.abandoned) = (slots, 0);
    }
}
