//! What a theory says during one check, held until a foreign solver can take it.

use crate::budget::{Budget, Stop};
use crate::theory::{BoolVar, Effort, Host, Lit, Theory};

#[derive(Default)]
pub(super) struct Inbox {
    /// A clause that is false under the current assignment.
    pub conflict: Option<Vec<Lit>>,
    pub implied: Vec<Lit>,
    pub lemmas: Vec<Vec<Lit>>,
}

struct Collector<'a, F> {
    inbox: &'a mut Inbox,
    new_var: F,
}

impl<F: FnMut() -> BoolVar> Host for Collector<'_, F> {
    fn new_var(&mut self) -> BoolVar {
        (self.new_var)()
    }

    fn conflict(&mut self, lits: &[Lit]) {
        self.inbox.conflict = Some(lits.iter().map(|&lit| !lit).collect());
    }

    fn imply(&mut self, lit: Lit) {
        self.inbox.implied.push(lit);
    }

    fn lemma(&mut self, clause: &[Lit]) {
        self.inbox.lemmas.push(clause.to_vec());
    }
}

impl Inbox {
    pub fn collect<T: Theory + ?Sized>(
        &mut self,
        theory: &mut T,
        effort: Effort,
        budget: &mut Budget,
        new_var: impl FnMut() -> BoolVar,
    ) -> Result<(), Stop> {
        // The foreign solver spends nothing itself, so each visit is charged for it.
        budget.spend(16)?;
        theory.check(effort, &mut Collector { inbox: self, new_var }, budget).map(drop)
    }

    /// Makes a conflict of an implied literal or a lemma that is already false.
    pub fn find_conflict<T: Theory + ?Sized>(
        &mut self,
        theory: &mut T,
        is_false: impl Fn(Lit) -> bool,
    ) {
        if self.conflict.is_some() {
            return;
        }
        if let Some(&lit) = self.implied.iter().find(|&&lit| is_false(lit)) {
            self.conflict = Some(reason_clause(theory, lit));
        } else if let Some(index) =
            self.lemmas.iter().position(|lemma| lemma.iter().all(|&lit| is_false(lit)))
        {
            self.conflict = Some(self.lemmas.remove(index));
        }
    }
}

/// The explanation of an implied literal, as a clause that begins with it.
pub(super) fn reason_clause<T: Theory + ?Sized>(theory: &mut T, lit: Lit) -> Vec<Lit> {
    let mut clause = vec![!lit];
    theory.explain(lit, &mut clause);
    clause.into_iter().map(|lit| !lit).collect()
}
