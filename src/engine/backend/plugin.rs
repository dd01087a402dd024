//! [`Arithmetic`] as the formula layer plugs it into a host: with what the formula knows about its
//! atoms, and on request under audit.

use std::ops::Range;

use super::audit::Audit;
use crate::budget::{Budget, Stop};
use crate::tables::Memo;
use crate::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};

#[derive(Clone, Default)]
pub(crate) struct Plugin {
    pub arithmetic: Arithmetic,
    /// By variable: an atom that is equivalent to it, and so knows which value would cost least.
    pub proxies: Memo<Lit>,
    /// How many levels are open, and how many of those are scopes.
    levels: usize,
    pub scopes: usize,
    /// The level that is the host's level 0.
    pub base: usize,
    pub audit: Option<Audit>,
}

impl Plugin {
    /// Releases the atoms among these variables of the host.
    pub fn release_atoms(&mut self, vars: Range<usize>) {
        for index in vars.rev() {
            // The variable of a gate is no atom, which is fine.
            let _ = self.arithmetic.release_atom(BoolVar::new(index));
        }
    }
}

impl Theory for Plugin {
    #[inline]
    fn assert(&mut self, lit: Lit) {
        self.arithmetic.assert(lit);
    }

    /// The level of a scope begins with a fact, which must be heard even if it is required only later.
    #[inline]
    fn assert_decision(&mut self, lit: Lit) {
        if self.levels > self.scopes {
            self.arithmetic.assert_decision(lit);
        } else {
            self.arithmetic.assert(lit);
        }
    }

    fn push(&mut self) {
        self.levels += 1;
        self.arithmetic.push();
    }

    fn backtrack(&mut self, level: usize) {
        self.levels = self.base + level;
        self.arithmetic.backtrack(self.levels);
    }

    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        match &mut self.audit {
            Some(audit) => audit.check(&mut self.arithmetic, effort, host, budget),
            None => self.arithmetic.check(effort, host, budget),
        }
    }

    #[inline]
    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        let start = antecedents.len();
        self.arithmetic.explain(lit, antecedents);
        if let Some(audit) = &mut self.audit {
            audit.note_explanation(&self.arithmetic, lit, &antecedents[start..]);
        }
    }

    fn phase(&self, var: BoolVar) -> Option<bool> {
        self.arithmetic.phase(var).or_else(|| {
            let atom = self.proxies.get(var.index())?;
            Some(self.arithmetic.phase(atom.var())? == atom.value())
        })
    }
}
