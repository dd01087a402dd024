//! [`Arithmetic`] as the formula layer plugs it into a host: with what the formula knows about its
//! atoms, and on request with every claim put through the certificate checker.

use std::ops::Range;

use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::Constraint;
use crate::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};

#[derive(Clone, Default)]
pub(super) struct Plugin {
    pub arithmetic: Arithmetic,
    /// By literal: whether it is a side of an atom that the formula never requires.
    is_optional: Vec<bool>,
    /// By variable: an atom that is equivalent to it, and so knows which value would cost least.
    proxies: Vec<Option<Lit>>,
    /// How many levels are open, how many of those are scopes, and whether the last one is empty.
    levels: usize,
    pub scopes: usize,
    awaits_decision: bool,
    audit: bool,
    /// The first claim that failed the audit.
    pub failure: Option<String>,
}

impl Plugin {
    pub fn new(audit: bool) -> Plugin {
        Plugin { audit, ..Plugin::default() }
    }

    pub fn audits(&self) -> bool {
        self.audit
    }

    /// Registers an atom, of which neither side is required yet.
    pub fn register(&mut self, var: BoolVar, constraint: Constraint) {
        self.arithmetic
            .register(var, constraint)
            .expect("the variables are the theory's, and the atom is new");
        self.is_optional.resize(self.is_optional.len().max(2 * var.index() + 2), false);
        self.is_optional[2 * var.index()..][..2].fill(true);
    }

    /// Notes that the formula may depend on this side of an atom.
    pub fn require(&mut self, lit: Lit) {
        self.is_optional[lit.index()] = false;
    }

    /// Notes that `lit` is true exactly when the literal of an `atom` is.
    pub fn equate(&mut self, lit: Lit, atom: Lit) {
        self.proxies.resize(self.proxies.len().max(lit.var().index() + 1), None);
        self.proxies[lit.var().index()] = Some(if lit.value() { atom } else { !atom });
    }

    /// Releases the atoms among these variables of the host.
    pub fn release_atoms(&mut self, vars: Range<usize>) {
        self.proxies.truncate(vars.start);
        self.is_optional.truncate(2 * vars.start);
        for index in vars.rev() {
            // The variable of a gate is no atom, which is fine.
            let _ = self.arithmetic.release_atom(BoolVar::new(index));
        }
    }

    /// Has the checker confirm that `lits` cannot all be true.
    fn verify(&mut self, claim: &str, lits: &[Lit], budget: &mut Budget) -> Result<(), Stop> {
        let constraints: Vec<Constraint> =
            lits.iter().filter_map(|&lit| self.arithmetic.constraint(lit)).collect();
        let complaint = match self.arithmetic.certificate(lits, budget) {
            Ok(certificate) => certificate.refutes(&constraints).err().map(|flaw| flaw.to_string()),
            Err(Error::Stopped(stop)) => return Err(stop),
            Err(error) => Some(error.to_string()),
        };
        if let Some(complaint) = complaint {
            self.failure
                .get_or_insert(format!("the {claim} {constraints:?} has no proof: {complaint}"));
        }
        Ok(())
    }
}

impl Theory for Plugin {
    #[inline]
    fn assert(&mut self, lit: Lit) {
        // The formula is as true with the other side, so a mere guess need not constrain anything.
        let is_decision = std::mem::take(&mut self.awaits_decision);
        if !(is_decision && self.is_optional.get(lit.index()) == Some(&true)) {
            self.arithmetic.assert(lit);
        }
    }

    fn push(&mut self) {
        self.levels += 1;
        self.awaits_decision = self.levels > self.scopes;
        self.arithmetic.push();
    }

    fn backtrack(&mut self, level: usize) {
        (self.levels, self.awaits_decision) = (level, false);
        self.arithmetic.backtrack(level);
    }

    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        if !self.audit {
            return self.arithmetic.check(effort, host, budget);
        }
        let mut recorder = Recorder { host, conflict: None, lemmas: Vec::new() };
        let finding = self.arithmetic.check(effort, &mut recorder, budget);
        // The host hears a conflict or a lemma only once it has been checked.
        for lemma in recorder.lemmas {
            self.verify(
                "negated lemma",
                &lemma.iter().map(|&lit| !lit).collect::<Vec<_>>(),
                budget,
            )?;
            recorder.host.lemma(&lemma);
        }
        if let Some(conflict) = recorder.conflict {
            self.verify("conflict", &conflict, budget)?;
            recorder.host.conflict(&conflict);
        }
        finding
    }

    #[inline]
    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        let start = antecedents.len();
        self.arithmetic.explain(lit, antecedents);
        if self.audit {
            let verified = self.verify(
                "explanation",
                &[&antecedents[start..], &[!lit]].concat(),
                &mut Budget::unlimited(),
            );
            verified.expect("the budget is unlimited");
        }
    }

    fn phase(&self, var: BoolVar) -> Option<bool> {
        self.arithmetic.phase(var).or_else(|| {
            let atom = (*self.proxies.get(var.index())?)?;
            Some(self.arithmetic.phase(atom.var())? == atom.value())
        })
    }
}

struct Recorder<'a> {
    host: &'a mut dyn Host,
    conflict: Option<Vec<Lit>>,
    lemmas: Vec<Vec<Lit>>,
}

impl Host for Recorder<'_> {
    fn new_var(&mut self) -> BoolVar {
        self.host.new_var()
    }

    fn conflict(&mut self, lits: &[Lit]) {
        self.conflict = Some(lits.to_vec());
    }

    fn imply(&mut self, lit: Lit) {
        self.host.imply(lit);
    }

    fn lemma(&mut self, clause: &[Lit]) {
        self.lemmas.push(clause.to_vec());
    }
}
