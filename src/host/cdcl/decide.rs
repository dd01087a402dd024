//! Choosing the next decision.
//!
//! A lazy solver decides only variables that an unsatisfied obligation waits for: after a conflict the
//! most active of them (VSIDS), and otherwise one of the oldest such obligation, which needs no heap.
//! A [dense](super::Pace::is_dense) call takes any variable that has been in a conflict.

use super::Cdcl;
use crate::theory::{Lit, Theory};

impl Cdcl {
    /// The literal to decide, or `None` if the assignment suffices.
    pub(super) fn choose<T: Theory + ?Sized>(
        &mut self,
        theory: &T,
        work: &mut usize,
    ) -> Option<Lit> {
        self.try_choose(theory, work).expect("a clause without a free literal would be a conflict")
    }

    /// The same, or `None` on meeting an obligation that is false.
    #[inline]
    pub(super) fn try_choose<T: Theory + ?Sized>(
        &mut self,
        theory: &T,
        work: &mut usize,
    ) -> Option<Option<Lit>> {
        let (is_dense, is_focused) = (self.pace.is_dense(), self.pace.is_focused());
        let is_forgetful = self.pace.is_forgetful();
        let Cdcl { trail, frontier, order, requests, .. } = self;
        let preferred = |saved: Lit| {
            if is_focused && !is_forgetful {
                return saved;
            }
            match theory.phase(saved.var()) {
                Some(phase) if !is_focused => saved.var().lit(phase),
                None if is_forgetful => saved.var().lit(false),
                _ => saved,
            }
        };
        if !self.is_lazy {
            let is_total = trail.lits().len() == trail.vars();
            let mut unassigned =
                std::iter::from_fn(|| order.pop()).filter(|&it| trail.value(it).is_none());
            return Some(if is_total { None } else { unassigned.next().map(preferred) });
        }
        *work += frontier.activate(trail);
        while let Some(lit) = requests.pop() {
            if trail.value(lit).is_none() {
                return Some(Some(lit));
            }
        }
        // A seed acts through the activities.
        if self.conflicts_in_call > 0 || self.seed != 0 {
            frontier.index(trail, |var| order.offer_if_active(var));
            while let Some(saved) = order.pop() {
                if trail.value(saved).is_none()
                    && (is_dense && order.is_active(saved.var())
                        || frontier.waits_for(saved.var(), trail, work))
                {
                    return Some(Some(preferred(saved)));
                }
            }
        }
        let Some(obligation) = frontier.first_open(trail, work) else { return Some(None) };
        let mut open = obligation.iter().copied().filter(|&it| trail.value(it).is_none());
        let agrees = open.clone().find(|&lit| preferred(order.saved(lit.var())) == lit);
        agrees.or(open.next()).map(Some)
    }

    /// Sees to it that a lemma is satisfied, by its first literal if that is free.
    pub(super) fn heed(&mut self, lemma: &[Lit]) {
        self.cover(lemma);
        if let Some(&preferred) = lemma.first().filter(|&&lit| self.trail.value(lit).is_none()) {
            self.order.save(preferred);
        }
        if self.is_lazy && lemma.iter().all(|&lit| self.trail.value(lit) != Some(true)) {
            self.requests.extend(lemma.iter().find(|&&lit| self.trail.value(lit).is_none()));
        }
    }
}
