//! Unit propagation over two watched literals.

use super::{Cdcl, ClauseRef, Reason};
use crate::theory::Lit;

impl Cdcl {
    /// Propagates until nothing is left or a clause is false. Returns that clause and the work done.
    pub(super) fn propagate(&mut self) -> (Option<ClauseRef>, usize) {
        let Cdcl { trail, clauses, .. } = self;
        let mut work = 0;
        while let Some(lit) = trail.next_to_propagate() {
            let falsified = !lit;
            let mut unread = clauses.watches.range(falsified);
            work += 2 + unread.len();
            let (mut kept, mut conflict) = (unread.start, None);
            for slot in unread.by_ref() {
                let mut watch = clauses.watches.slots[slot];
                if !watch.is_binary() && trail.value(watch.blocker) != Some(true) {
                    let (lits, resume) = clauses.open(watch.clause());
                    watch.blocker = if lits[0] == falsified { lits[1] } else { lits[0] };
                    let is_open = |&lit: &Lit| trail.value(lit) != Some(false);
                    if trail.value(watch.blocker) != Some(true)
                        && let Some(position) = find_from(lits, resume.index(), is_open)
                    {
                        *resume = Lit::from_code(position as u32);
                        let replacement = std::mem::replace(&mut lits[position], falsified);
                        (lits[0], lits[1]) = (watch.blocker, replacement);
                        clauses.watches.push(replacement, watch);
                        continue;
                    }
                }
                // The blocker is true, or it is the clause's last hope.
                clauses.watches.slots[kept] = watch;
                kept += 1;
                match trail.value(watch.blocker) {
                    Some(true) => {}
                    None => trail.assign(watch.blocker, Reason::Clause(watch.clause())),
                    Some(false) => {
                        conflict = Some(watch.clause());
                        break;
                    }
                }
            }
            clauses.watches.remove(falsified, kept..unread.start);
            if conflict.is_some() {
                return (conflict, work);
            }
        }
        (None, work)
    }
}

/// An unwatched literal that is wanted. Going round from where the last search ended keeps a long
/// clause from being read again and again.
#[inline]
fn find_from(lits: &[Lit], start: usize, is_wanted: impl Fn(&Lit) -> bool) -> Option<usize> {
    let later = lits[start..].iter().position(&is_wanted).map(|offset| start + offset);
    later.or_else(|| lits[2..start].iter().position(is_wanted).map(|offset| 2 + offset))
}
