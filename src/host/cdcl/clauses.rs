//! The clause arena, and the deletion of learned clauses.

use std::sync::Arc;

use super::derivation::{Derived, Support};
use super::scopes::Survivor;
use super::trail::Trail;
use super::watches::{Watch, Watches};
use crate::theory::Lit;

/// Learned clauses of at most this glue are never deleted.
pub(super) const CORE_GLUE: u32 = 2;
/// Learned clauses of at most this glue survive two reductions after a use; others survive one.
const MIDDLE_GLUE: u32 = 6;
/// Of the clauses that have run out of lives, one in so many survives: those of the least glue.
const KEPT_ONE_IN: usize = 4;

/// The position of a clause in the arena. Older clauses come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClauseRef(pub u32);

impl ClauseRef {
    pub const FIRST: ClauseRef = ClauseRef(0);
}

/// The words before a clause's literals: its length; four times its glue (LBD) plus its remaining
/// lives; the scope with which it goes; and where the last search for a watch ended. A permanent
/// clause has the glue 0.
const HEADER: usize = 4;

/// What is known of a clause besides its literals.
#[derive(Clone)]
pub(super) struct Standing {
    /// 0 unless it was learned.
    pub glue: u32,
    /// It holds as long as this scope is open.
    pub scope: usize,
    pub support: Support,
}

#[derive(Clone, Default)]
pub(super) struct Clauses {
    /// Headers are stored as the codes of literals, so that a clause's literals are a plain slice.
    arena: Vec<Lit>,
    pub watches: Watches,
    /// Of those clauses that have one, in their order.
    supports: Vec<(ClauseRef, Arc<Derived>)>,
}

impl Clauses {
    /// The position of the next clause.
    pub fn end(&self) -> ClauseRef {
        ClauseRef(self.arena.len() as u32)
    }

    /// Adds a clause of at least two literals.
    pub fn add(&mut self, lits: &[Lit], Standing { glue, scope, support }: Standing) -> ClauseRef {
        let clause = self.end();
        self.supports.extend(support.map(|step| (clause, step)));
        self.arena.extend([lits.len() as u32, glue << 2 | 1, scope as u32, 2].map(Lit::from_code));
        self.arena.extend_from_slice(lits);
        self.watch(clause);
        clause
    }

    #[inline]
    fn range(&self, clause: ClauseRef) -> std::ops::Range<usize> {
        let start = clause.0 as usize + HEADER;
        start..start + self.arena[clause.0 as usize].index()
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.arena[self.range(clause)]
    }

    /// The literals, and the position from which to search for a watch, held in a literal's code.
    #[inline]
    pub fn open(&mut self, clause: ClauseRef) -> (&mut [Lit], &mut Lit) {
        let range = self.range(clause);
        let (resume, lits) =
            self.arena[range.start - 1..range.end].split_first_mut().expect("there is a header");
        (lits, resume)
    }

    #[inline]
    pub fn scope(&self, clause: ClauseRef) -> usize {
        self.arena[clause.0 as usize + 2].index()
    }

    pub fn support(&self, clause: ClauseRef) -> Support {
        let position = self.supports.binary_search_by_key(&clause, |it| it.0).ok()?;
        Some(self.supports[position].1.clone())
    }

    /// The glue and the remaining lives.
    #[inline]
    fn usage(&self, clause: ClauseRef) -> (u32, u32) {
        let code = self.arena[clause.0 as usize + 1].code();
        (code >> 2, code & 3)
    }

    #[inline]
    fn set_usage(&mut self, clause: ClauseRef, glue: u32, lives: u32) {
        self.arena[clause.0 as usize + 1] = Lit::from_code(glue << 2 | lives);
    }

    /// Notes that a clause took part in a conflict, and lowers its glue if `glue` finds it lower.
    #[inline]
    pub fn note_use(&mut self, clause: ClauseRef, glue: impl FnOnce(&[Lit]) -> u32) {
        let (old, _) = self.usage(clause);
        if old > CORE_GLUE {
            let glue = old.min(glue(self.lits(clause)));
            self.set_usage(clause, glue, if glue <= MIDDLE_GLUE { 2 } else { 1 });
        }
    }

    fn watch(&mut self, clause: ClauseRef) {
        let lits = self.lits(clause);
        let (first, second, is_binary) = (lits[0], lits[1], lits.len() == 2);
        self.watches.push(first, Watch::new(second, clause, is_binary));
        self.watches.push(second, Watch::new(first, clause, is_binary));
    }

    /// The clauses that were not learned.
    pub fn permanent(&self) -> impl Iterator<Item = &[Lit]> {
        let is_permanent = |&clause: &ClauseRef| self.usage(clause).0 == 0;
        self.since(ClauseRef::FIRST).filter(is_permanent).map(|clause| self.lits(clause))
    }

    fn since(&self, start: ClauseRef) -> impl Iterator<Item = ClauseRef> {
        let exists = |clause: &ClauseRef| *clause < self.end();
        let next = move |&clause: &ClauseRef| {
            Some(ClauseRef(self.range(clause).end as u32)).filter(exists)
        };
        std::iter::successors(Some(start).filter(exists), next)
    }

    /// Takes the clauses from `start` on out of the watch lists of the first `vars` variables.
    fn unwatch(&mut self, start: ClauseRef, vars: usize) {
        let watched = self.since(start).flat_map(|clause| &self.lits(clause)[..2]);
        let mut watched: Vec<Lit> =
            watched.copied().filter(|lit| lit.var().index() < vars).collect();
        watched.sort_unstable();
        watched.dedup();
        watched.into_iter().for_each(|lit| self.watches.remove_from(lit, start));
    }

    /// Drops the clauses from `start` on; only the first `vars` variables will remain. Returns those
    /// that hold in the scope `root`.
    pub fn truncate(&mut self, start: ClauseRef, vars: usize, root: usize) -> Vec<Survivor> {
        let survivor = |clause| {
            let (glue, scope, support) =
                (self.usage(clause).0, self.scope(clause), self.support(clause));
            (self.lits(clause).to_vec(), Standing { glue, scope, support })
        };
        let survivors =
            self.since(start).filter(|&it| self.scope(it) <= root).map(survivor).collect();
        self.unwatch(start, vars);
        self.arena.truncate(start.0 as usize);
        self.supports.truncate(self.supports.partition_point(|it| it.0 < start));
        survivors
    }

    /// Compacts the clauses, without the satisfied ones and most of the learned ones that have gone
    /// unused, and moves the increasing `marks` along. The trail must be at the root, whose reasons
    /// are never read. Returns the work done.
    pub fn reduce<'a>(
        &mut self,
        marks: impl Iterator<Item = &'a mut ClauseRef>,
        trail: &Trail,
    ) -> usize {
        let clauses: Vec<ClauseRef> = self.since(ClauseRef::FIRST).collect();
        let mut idle = Vec::new();
        for &clause in &clauses {
            match self.usage(clause) {
                (..=CORE_GLUE, _) => {}
                (glue, 0) => idle.push((glue, self.lits(clause).len(), clause)),
                (glue, lives) => self.set_usage(clause, glue, lives - 1),
            }
        }
        idle.sort_unstable_by_key(|&(glue, length, clause)| {
            (glue, length, std::cmp::Reverse(clause))
        });
        let mut doomed: Vec<ClauseRef> =
            idle[idle.len() / KEPT_ONE_IN..].iter().map(|it| it.2).collect();
        doomed.sort_unstable();

        self.watches.clear();
        let mut supports = std::mem::take(&mut self.supports).into_iter().peekable();
        let (work, mut end, mut marks) = (self.arena.len(), 0, marks.peekable());
        for clause in clauses {
            while let Some(mark) = marks.next_if(|mark| **mark <= clause) {
                *mark = ClauseRef(end as u32);
            }
            let satisfied = self.lits(clause).iter().any(|&lit| {
                trail.value(lit) == Some(true) && trail.level_of(lit.var()) <= self.scope(clause)
            });
            let support = supports.next_if(|it| it.0 == clause);
            if !satisfied && doomed.binary_search(&clause).is_err() {
                let whole = clause.0 as usize..self.range(clause).end;
                self.arena.copy_within(whole.clone(), end);
                self.watch(ClauseRef(end as u32));
                self.supports.extend(support.map(|(_, step)| (ClauseRef(end as u32), step)));
                end += whole.len();
            }
        }
        self.arena.truncate(end);
        marks.for_each(|mark| *mark = self.end());
        work
    }
}
