//! Unit propagation over two watched literals.

use super::{Cdcl, ClauseRef, Reason};

impl Cdcl {
    /// Propagates until nothing is left or a clause is false. Returns that clause and the work done.
    pub(super) fn propagate(&mut self) -> (Option<ClauseRef>, usize) {
        let Cdcl { trail, clauses, .. } = self;
        let mut work = 0;
        while let Some(lit) = trail.next_to_propagate() {
            let falsified = !lit;
            let mut watches = std::mem::take(&mut clauses.watches[falsified.index()]);
            work += 1 + watches.len() / 2;
            let (mut read, mut kept, mut conflict) = (0, 0, None);
            while let Some(&watch) = watches.get(read) {
                read += 1;
                watches[kept] = watch;
                kept += 1;
                if trail.value(watch.blocker) == Some(true) {
                    continue;
                }
                let mut other = watch.blocker;
                if !watch.is_binary() {
                    let lits = clauses.lits_mut(watch.clause());
                    other = if lits[0] == falsified { lits[1] } else { lits[0] };
                    watches[kept - 1].blocker = other;
                    if trail.value(other) == Some(true) {
                        continue;
                    }
                    if let Some(offset) =
                        lits[2..].iter().position(|&lit| trail.value(lit) != Some(false))
                    {
                        let replacement = std::mem::replace(&mut lits[2 + offset], falsified);
                        (lits[0], lits[1]) = (other, replacement);
                        kept -= 1;
                        clauses.watches[replacement.index()].push(watches[kept]);
                        continue;
                    }
                }
                if trail.value(other).is_some() {
                    conflict = Some(watch.clause());
                    break;
                }
                trail.assign(other, Reason::Clause(watch.clause()));
            }
            watches.drain(kept..read);
            clauses.watches[falsified.index()] = watches;
            if conflict.is_some() {
                return (conflict, work);
            }
        }
        (None, work)
    }
}
