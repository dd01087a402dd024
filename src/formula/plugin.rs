//! [`Arithmetic`] as the formula layer plugs it into a host: deaf to literals that the formula does
//! not need, and on request with every claim put through the certificate checker.

use std::ops::Range;

use crate::budget::{Budget, Stop};
use crate::linear::Constraint;
use crate::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};

#[derive(Clone, Default)]
pub(super) struct Plugin {
    pub arithmetic: Arithmetic,
    /// By literal: whether the formula needs it to hold in the model when the host makes it true.
    /// If an atom occurs with one sign only, a model that gives it that sign is as good or better.
    is_muted: Vec<bool>,
    /// The muted literals that are true, and how many there were when each level was opened.
    withheld: Vec<Lit>,
    is_withheld: Vec<bool>,
    levels: Vec<usize>,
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

    /// Registers an atom, both of whose literals start muted.
    pub fn register(&mut self, var: BoolVar, constraint: Constraint) {
        self.arithmetic
            .register(var, constraint)
            .expect("the variables are the theory's, the atom is new");
        let end = self.is_muted.len().max(2 * var.index() + 2);
        self.is_muted.resize(end, false);
        self.is_withheld.resize(end, false);
        self.is_muted[2 * var.index()..][..2].fill(true);
    }

    /// The theory must be at the host's root.
    pub fn make_relevant(&mut self, lit: Lit) {
        self.is_muted[lit.index()] = false;
        if self.is_withheld[lit.index()] {
            self.arithmetic.assert(lit);
        }
    }

    /// Releases the atoms among the variables, which are the host's newest.
    pub fn release_atoms(&mut self, vars: Range<usize>) {
        self.is_muted.truncate(2 * vars.start);
        self.is_withheld.truncate(2 * vars.start);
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
            Err(crate::error::Error::Stopped(stop)) => return Err(stop),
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
        if self.is_muted.get(lit.index()) != Some(&true) {
            self.arithmetic.assert(lit);
        } else if !std::mem::replace(&mut self.is_withheld[lit.index()], true) {
            self.withheld.push(lit);
        }
    }

    fn push(&mut self) {
        self.levels.push(self.withheld.len());
        self.arithmetic.push();
    }

    fn backtrack(&mut self, level: usize) {
        if let Some(&length) = self.levels.get(level) {
            self.withheld.drain(length..).for_each(|lit| self.is_withheld[lit.index()] = false);
            self.levels.truncate(level);
        }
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
        self.arithmetic.phase(var)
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
