//! Putting every claim of the theory through the certificate checker.

use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::Constraint;
use crate::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};

#[derive(Clone, Default)]
pub(super) struct Audit {
    /// The first claim that failed.
    pub failure: Option<String>,
}

impl Audit {
    /// A check of `theory`, whose conflict and lemmas the host hears once they have been verified.
    pub fn check(
        &mut self,
        theory: &mut Arithmetic,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        let mut recorder = Recorder { host, conflict: None, lemmas: Vec::new() };
        let finding = theory.check(effort, &mut recorder, budget);
        for lemma in recorder.lemmas {
            let negation: Vec<Lit> = lemma.iter().map(|&lit| !lit).collect();
            self.verify(theory, "negated lemma", &negation, budget)?;
            recorder.host.lemma(&lemma);
        }
        if let Some(conflict) = recorder.conflict {
            self.verify(theory, "conflict", &conflict, budget)?;
            recorder.host.conflict(&conflict);
        }
        finding
    }

    pub fn verify_explanation(&mut self, theory: &Arithmetic, lit: Lit, antecedents: &[Lit]) {
        let lits = [antecedents, &[!lit]].concat();
        self.verify(theory, "explanation", &lits, &mut Budget::unlimited())
            .expect("there is no limit");
    }

    /// Has the checker confirm that `lits` cannot all be true.
    fn verify(
        &mut self,
        theory: &Arithmetic,
        claim: &str,
        lits: &[Lit],
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let constraints: Vec<Constraint> =
            lits.iter().filter_map(|&lit| theory.constraint(lit)).collect();
        let complaint = match theory.refute(lits, budget) {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_false_explanation_fails_the_audit() {
        let (mut theory, mut audit) = (Arithmetic::new(), Audit::default());
        let (x, [weak, strong]) = (theory.real("x"), [0, 1].map(BoolVar::new));
        theory.register(weak, x.ge(0)).unwrap();
        theory.register(strong, x.ge(1)).unwrap();
        audit.verify_explanation(&theory, weak.lit(true), &[strong.lit(true)]);
        assert_eq!(audit.failure, None);
        audit.verify_explanation(&theory, strong.lit(true), &[weak.lit(true)]);
        assert!(audit.failure.unwrap().contains("has no proof"));
    }
}
