//! What a host has no more use for: muted literals, and released atoms and variables.

use super::Arithmetic;
use super::atoms::Origin;
use crate::error::Error;
use crate::linear::Var;
use crate::simplex::Column;
use crate::theory::{BoolVar, Lit};

impl Arithmetic {
    /// Mutes one side of an atom, or lets it be heard again; returns whether it was muted before.
    ///
    /// Mute a literal that is in none of the host's own clauses and assumptions, as when an atom
    /// occurs in one polarity only. The clauses are then as true with the other side, so a mere
    /// [decision](crate::theory::Theory::assert_decision) for it is ignored, and the model may violate it. A change
    /// does not reach decisions that are already made: backtrack past them.
    ///
    /// A registered atom with both sides muted is irrelevant: it is not implied, and costs a check
    /// nothing unless it is asserted.
    pub fn set_muted(&mut self, lit: Lit, is_muted: bool) -> Result<bool, Error> {
        if !self.atoms.contains(lit.var()) {
            return Err(Error::NotAnAtom);
        }
        Ok(self.atoms.set_muted(lit, is_muted, &mut self.relaxation))
    }

    /// Forgets an atom, registered or from a split, and frees what only it used. If it is asserted,
    /// that is forgotten too. The host must not ask for explanations that were made before.
    pub fn release_atom(&mut self, var: BoolVar) -> Result<(), Error> {
        let column = self.atoms.get(var).ok_or(Error::NotAnAtom)?.column;
        self.solution = None;
        self.has_conflict_sum = false;
        for lit in [var.lit(true), var.lit(false)] {
            if self.atoms.is_asserted(lit) {
                let position = self.asserted.iter().rposition(|&it| it == lit);
                self.retract(position.expect("it is asserted"), column);
            }
        }
        // What is implied at level 0 is never taken back, and need not be searched.
        if self.levels.is_empty() {
            self.implied.clear();
        }
        if self.atoms.is_implied(var)
            && let Some(position) = self.implied.iter().rposition(|&it| it == var)
        {
            self.implied.remove(position);
            self.levels
                .iter_mut()
                .filter(|level| level.implied > position)
                .for_each(|level| level.implied -= 1);
        }
        self.atoms.remove(var, &mut self.relaxation);
        Ok(())
    }

    /// Forgets a variable that occurs in no registered atom, shared term, form or asserted equality. The
    /// splits on it go with it; their Boolean variables are returned, and mean nothing any more.
    pub fn release_var(&mut self, var: Var) -> Result<Vec<BoolVar>, Error> {
        self.variables.validate(&var.into())?;
        let own = self.relaxation.column_of(var);
        let columns =
            own.iter().chain(own.map_or(&[][..], |own| self.relaxation.simplex.users(own)));
        let lapsed: Option<Vec<_>> = columns.clone().map(|&it| self.forms.lapsed_on(it)).collect();
        let splits: Vec<BoolVar> =
            columns.clone().flat_map(|&column| self.atoms.on(column)).collect();
        let is_registered =
            |atom: &BoolVar| self.atoms.get(*atom).is_some_and(|it| it.origin == Origin::Host);
        let is_kept = self.shared.mention(var)
            || columns.clone().any(|&it| self.relaxation.has_shelved_references(it))
            || splits.iter().any(is_registered);
        let lapsed = lapsed.filter(|_| !is_kept).ok_or(Error::VariableInUse)?;
        for reason in lapsed.into_iter().flatten() {
            (self.solution, self.has_conflict_sum) = (None, false);
            self.forms.retire(reason, &mut self.relaxation);
        }
        for &split in &splits {
            self.release_atom(split)?;
        }
        self.solution.iter_mut().for_each(|chosen| _ = chosen.remove(&var));
        self.relaxation.forget(var);
        self.variables.remove(var);
        Ok(splits)
    }

    /// Takes a literal or bound on `column` out of any level.
    pub(super) fn retract(&mut self, position: usize, column: Column) {
        self.unapply_from(position);
        let lit = self.asserted.remove(position);
        self.withdraw(lit);
        self.atoms.clear_subsumed(column);
        let later = self.levels.iter_mut().filter(|level| level.asserted > position);
        later.for_each(|level| level.asserted -= 1);
    }
}
