//! The justification frontier (Z3's *relevancy*): the clauses that a partial assignment has yet to
//! satisfy.
//!
//! An *obligation* is a clause with an optional *trigger*, such as the literal of the gate that it
//! defines. It is *active* while its trigger is true. Once every active obligation is satisfied the
//! search is over, however few variables have a value: the caller knows how to complete the others.

use super::trail::Trail;
use crate::theory::{BoolVar, Lit};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Obligation {
    start: u32,
    end: u32,
    trigger: Option<Lit>,
    /// The previous obligation with the same trigger.
    sibling: u32,
}

/// An occurrence of a variable in an active obligation.
#[derive(Clone, Copy)]
struct Mention {
    var: BoolVar,
    clause: u32,
    /// The previous mention of the same variable.
    previous: u32,
}

/// How far each list has been worked through. A backtrack restores this.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// Obligations that are active if they have no trigger.
    obligations: u32,
    /// Literals of the trail whose obligations are active.
    triggers: u32,
    /// Active obligations that are known to be satisfied, and those whose variables are mentioned.
    satisfied: u32,
    indexed: u32,
}

#[derive(Clone, Copy)]
struct Level {
    progress: Progress,
    active: u32,
    mentions: u32,
}

#[derive(Clone, Default)]
pub(super) struct Frontier {
    obligations: Vec<Obligation>,
    lits: Vec<Lit>,
    /// By literal: the last obligation that it triggers.
    triggered: Vec<u32>,
    /// The active obligations, but for those that were satisfied from the start.
    active: Vec<u32>,
    mentions: Vec<Mention>,
    /// By variable: its last mention.
    mentioned: Vec<u32>,
    progress: Progress,
    levels: Vec<Level>,
}

impl Frontier {
    pub fn resize(&mut self, vars: usize) {
        self.triggered.resize(2 * vars, NONE);
        self.mentioned.resize(vars, NONE);
    }

    pub fn obligations(&self) -> usize {
        self.obligations.len()
    }

    /// Adds the obligation to make one of `lits` true. Its trigger must have no value.
    pub fn add(&mut self, trigger: Option<Lit>, lits: impl IntoIterator<Item = Lit>) {
        let (index, start) = (self.obligations() as u32, self.lits.len() as u32);
        self.lits.extend(lits);
        let sibling =
            trigger.map_or(NONE, |it| std::mem::replace(&mut self.triggered[it.index()], index));
        self.obligations.push(Obligation { start, end: self.lits.len() as u32, trigger, sibling });
    }

    /// Drops the newest obligations, which must not be active.
    pub fn truncate(&mut self, obligations: usize) {
        for clause in self.obligations.drain(obligations..).rev() {
            self.lits.truncate(clause.start as usize);
            if let Some(trigger) = clause.trigger {
                self.triggered[trigger.index()] = clause.sibling;
            }
        }
    }

    #[inline]
    pub fn open_level(&mut self) {
        let (active, mentions) = (self.active.len() as u32, self.mentions.len() as u32);
        self.levels.push(Level { progress: self.progress, active, mentions });
    }

    pub fn backtrack(&mut self, level: usize) {
        let Level { progress, active, mentions } = self.levels[level];
        self.levels.truncate(level);
        self.progress = progress;
        self.active.truncate(active as usize);
        for mention in self.mentions.drain(mentions as usize..).rev() {
            self.mentioned[mention.var.index()] = mention.previous;
        }
    }

    #[inline]
    fn lits_of(&self, clause: u32) -> &[Lit] {
        let Obligation { start, end, .. } = self.obligations[clause as usize];
        &self.lits[start as usize..end as usize]
    }

    #[inline]
    fn is_open(&self, clause: u32, trail: &Trail) -> bool {
        self.lits_of(clause).iter().all(|&lit| trail.value(lit) != Some(true))
    }

    /// Activates the obligations of the new literals on the trail, and the new ones without a trigger.
    /// Returns the work done.
    pub fn activate(&mut self, trail: &Trail) -> usize {
        let mut work = 0;
        for clause in self.progress.obligations..self.obligations.len() as u32 {
            if self.obligations[clause as usize].trigger.is_none() && self.is_open(clause, trail) {
                self.active.push(clause);
            }
        }
        for lit in &trail.lits()[self.progress.triggers as usize..] {
            let mut clause = self.triggered[lit.index()];
            while clause != NONE {
                if self.is_open(clause, trail) {
                    self.active.push(clause);
                }
                (clause, work) = (self.obligations[clause as usize].sibling, work + 1);
            }
        }
        self.progress.obligations = self.obligations.len() as u32;
        self.progress.triggers = trail.lits().len() as u32;
        work
    }

    /// The oldest active obligation that is not satisfied.
    pub fn first_open(&mut self, trail: &Trail, work: &mut usize) -> Option<&[Lit]> {
        while let Some(&clause) = self.active.get(self.progress.satisfied as usize) {
            if self.is_open(clause, trail) {
                return Some(self.lits_of(clause));
            }
            self.progress.satisfied += 1;
            *work += 1;
        }
        None
    }

    /// Notes which variables the newly active obligations wait for, and `offer`s those.
    pub fn index(&mut self, trail: &Trail, mut offer: impl FnMut(BoolVar)) {
        let first = self.progress.indexed.max(self.progress.satisfied);
        for &clause in &self.active[first as usize..] {
            let Obligation { start, end, .. } = self.obligations[clause as usize];
            let lits = self.lits[start as usize..end as usize].iter();
            for var in lits.filter(|&&lit| trail.value(lit).is_none()).map(|lit| lit.var()) {
                let position = self.mentions.len() as u32;
                let previous = std::mem::replace(&mut self.mentioned[var.index()], position);
                self.mentions.push(Mention { var, clause, previous });
                offer(var);
            }
        }
        self.progress.indexed = self.active.len() as u32;
    }

    #[inline]
    pub fn mentions(&self, var: BoolVar) -> bool {
        self.mentioned[var.index()] != NONE
    }

    /// Whether an indexed obligation that is not satisfied has the variable.
    #[inline]
    pub fn waits_for(&self, var: BoolVar, trail: &Trail, work: &mut usize) -> bool {
        let mut next = self.mentioned[var.index()];
        while let Some(mention) = self.mentions.get(next as usize) {
            if self.is_open(mention.clause, trail) {
                return true;
            }
            (next, *work) = (mention.previous, *work + 1);
        }
        false
    }
}
