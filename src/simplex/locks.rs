//! The slacks that stand in the way of a move.
//!
//! A bound on a slack *locks* each of its terms in one direction, as in integer programming. Only a move
//! in that direction can violate it. So a variable that many constraints mention, such as the limit of
//! a loop, moves away from them all at no cost.

use super::{Bound, Column, PerColumn, Side, Simplex, Status};

/// A position among the locks.
type Link = Option<u32>;

#[derive(Clone)]
struct Lock {
    /// The position on the trail of the first bound on that side of the slack.
    bound: u32,
    slack: Column,
    term: Column,
    toward: Side,
    /// The next older lock of the term in this direction.
    previous: Link,
}

/// They catch up with the trail when a move asks for them, and at a commit.
#[derive(Clone, Default)]
pub(super) struct Locks {
    /// In the order of the trail.
    stack: Vec<Lock>,
    newest: PerColumn<[Link; 2]>,
    /// They are right for so much of the trail.
    known: usize,
}

impl Locks {
    pub fn cover(&mut self, column: Column) {
        self.newest.cover(column);
    }

    #[inline]
    pub fn forget_bounds_from(&mut self, length: usize) {
        self.known = self.known.min(length);
    }

    #[inline]
    fn of(&self, term: Column, toward: Side) -> impl Iterator<Item = Column> {
        let at = |link: Link| link.map(|it| &self.stack[it as usize]);
        let newest = at(self.newest[term][toward as usize]);
        std::iter::successors(newest, move |it| at(it.previous)).map(|it| it.slack)
    }
}

impl Simplex {
    /// After a successful check: the slacks that lock a structural column in a direction.
    pub fn lockers(&self, term: Column, toward: Side) -> impl Iterator<Item = Column> {
        debug_assert_eq!(self.locks.known, self.trail().len());
        self.locks.of(term, toward)
    }

    /// Suspects the dormant slacks whose terms have moved towards a bound; returns the work done.
    pub(super) fn suspect_dormant_users(&mut self) -> usize {
        self.update_locks();
        let mut work = 0;
        for toward in Side::BOTH {
            while let Some(term) = self.assignment.unpropagated[toward as usize].pop() {
                for slack in self.locks.of(term, toward) {
                    work += 1;
                    if self.status[slack] == Status::Dormant {
                        self.assignment.suspects.insert(slack);
                    }
                }
            }
        }
        work / 2
    }

    /// Each bound has been paid for when it was asserted.
    pub(super) fn update_locks(&mut self) {
        let Locks { stack, newest, known } = &mut self.locks;
        while let Some(lock) = stack.pop_if(|it| it.bound as usize >= *known) {
            newest[lock.term][lock.toward as usize] = lock.previous;
        }
        let trail = self.bounds.trail();
        for (bound, &Bound { column: slack, side, previous, .. }) in
            (*known as u32..).zip(&trail[*known..])
        {
            if previous.is_some() {
                continue;
            }
            for &(term, ref factor) in &self.definitions[slack].terms {
                let toward = side.flipped_if(factor.is_negative());
                let previous = newest[term][toward as usize].replace(stack.len() as u32);
                stack.push(Lock { bound, slack, term, toward, previous });
            }
        }
        *known = trail.len();
    }
}
