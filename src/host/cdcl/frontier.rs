//! The justification frontier (Z3's *relevancy*): the clauses that a partial assignment has yet to
//! satisfy.
//!
//! A *duty* is a clause with an optional *trigger*, such as the literal of the gate that it defines.
//! It is *active* while its trigger is true. Once every active duty is satisfied the search is over,
//! however few variables have a value: the caller knows how to complete the others.

use super::trail::Trail;
use crate::theory::{BoolVar, Lit};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Duty {
    start: u32,
    end: u32,
    trigger: Option<Lit>,
    /// The previous duty with the same trigger.
    sibling: u32,
}

/// An occurrence of a variable in an active duty.
#[derive(Clone, Copy)]
struct Mention {
    var: BoolVar,
    duty: u32,
    /// The previous mention of the same variable.
    previous: u32,
}

/// How far each list has been worked through. A backtrack restores this.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// Duties that are active if they have no trigger.
    duties: u32,
    /// Literals of the trail whose duties are active.
    triggers: u32,
    /// Active duties that are known to be satisfied, and those whose variables are mentioned.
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
    duties: Vec<Duty>,
    lits: Vec<Lit>,
    /// By literal: the last duty that it triggers.
    triggered: Vec<u32>,
    /// The active duties, but for those that were satisfied from the start.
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

    pub fn duties(&self) -> usize {
        self.duties.len()
    }

    /// Adds the duty to make one of `lits` true. Its trigger must have no value.
    pub fn add(&mut self, trigger: Option<Lit>, lits: impl IntoIterator<Item = Lit>) {
        let (index, start) = (self.duties.len() as u32, self.lits.len() as u32);
        self.lits.extend(lits);
        let sibling =
            trigger.map_or(NONE, |it| std::mem::replace(&mut self.triggered[it.index()], index));
        self.duties.push(Duty { start, end: self.lits.len() as u32, trigger, sibling });
    }

    /// Drops the newest duties, which must not be active.
    pub fn truncate(&mut self, duties: usize) {
        for duty in self.duties.drain(duties..).rev() {
            self.lits.truncate(duty.start as usize);
            if let Some(trigger) = duty.trigger {
                self.triggered[trigger.index()] = duty.sibling;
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
    fn clause(&self, duty: u32) -> &[Lit] {
        let Duty { start, end, .. } = self.duties[duty as usize];
        &self.lits[start as usize..end as usize]
    }

    #[inline]
    fn is_open(&self, duty: u32, trail: &Trail) -> bool {
        self.clause(duty).iter().all(|&lit| trail.value(lit) != Some(true))
    }

    /// Activates the duties of the new literals on the trail, and the new ones without a trigger.
    /// Returns the work done.
    pub fn activate(&mut self, trail: &Trail) -> usize {
        let mut work = 0;
        for duty in self.progress.duties..self.duties.len() as u32 {
            if self.duties[duty as usize].trigger.is_none() && self.is_open(duty, trail) {
                self.active.push(duty);
            }
        }
        for lit in &trail.lits()[self.progress.triggers as usize..] {
            let mut duty = self.triggered[lit.index()];
            while duty != NONE {
                if self.is_open(duty, trail) {
                    self.active.push(duty);
                }
                (duty, work) = (self.duties[duty as usize].sibling, work + 1);
            }
        }
        self.progress.duties = self.duties.len() as u32;
        self.progress.triggers = trail.lits().len() as u32;
        work
    }

    /// The oldest active duty that is not satisfied.
    pub fn first_open(&mut self, trail: &Trail, work: &mut usize) -> Option<&[Lit]> {
        while let Some(&duty) = self.active.get(self.progress.satisfied as usize) {
            if self.is_open(duty, trail) {
                return Some(self.clause(duty));
            }
            self.progress.satisfied += 1;
            *work += 1;
        }
        None
    }

    /// Notes which variables the newly active duties wait for, and `offer`s those.
    pub fn index(&mut self, trail: &Trail, mut offer: impl FnMut(BoolVar)) {
        let first = self.progress.indexed.max(self.progress.satisfied);
        for &duty in &self.active[first as usize..] {
            let Duty { start, end, .. } = self.duties[duty as usize];
            let lits = self.lits[start as usize..end as usize].iter();
            for var in lits.filter(|&&lit| trail.value(lit).is_none()).map(|lit| lit.var()) {
                let position = self.mentions.len() as u32;
                let previous = std::mem::replace(&mut self.mentioned[var.index()], position);
                self.mentions.push(Mention { var, duty, previous });
                offer(var);
            }
        }
        self.progress.indexed = self.active.len() as u32;
    }

    #[inline]
    pub fn mentions(&self, var: BoolVar) -> bool {
        self.mentioned[var.index()] != NONE
    }

    /// Whether an indexed duty that is not satisfied has the variable.
    #[inline]
    pub fn waits_for(&self, var: BoolVar, trail: &Trail, work: &mut usize) -> bool {
        let mut next = self.mentioned[var.index()];
        while let Some(mention) = self.mentions.get(next as usize) {
            if self.is_open(mention.duty, trail) {
                return true;
            }
            (next, *work) = (mention.previous, *work + 1);
        }
        false
    }
}
