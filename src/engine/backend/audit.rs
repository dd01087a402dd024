//! Putting every claim of the theory through the certificate checker.

use crate::budget::{Budget, Stop};
use crate::certificate::Certificate;
use crate::error::Error;
use crate::integer::refute;
use crate::linear::Constraint;
use crate::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};

#[derive(Clone, Default)]
pub(crate) struct Audit {
    /// The first claim that failed.
    pub failure: Option<String>,
    /// Explanations that wait for a call with a budget, each as constraints that cannot all hold.
    explanations: Vec<Vec<Constraint>>,
}

impl Audit {
    /// Takes note of what was found wrong with a claim, if anything.
    pub fn note(&mut self, flaw: Option<impl ToString>) {
        self.failure = self.failure.take().or(flaw.map(|it| it.to_string()));
    }

    /// A check of `theory`, whose conflict and lemmas the host hears once they have been verified.
    pub fn check(
        &mut self,
        theory: &mut Arithmetic,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        self.verify_explanations(budget)?;
        let mut recorder = Recorder { host, conflict: None, lemmas: Vec::new() };
        let finding = theory.check(effort, &mut recorder, budget);
        for lemma in recorder.lemmas {
            let negation: Vec<Lit> = lemma.iter().map(|&lit| !lit).collect();
            self.certify("negated lemma", theory, &negation, budget)?;
            recorder.host.lemma(&lemma);
        }
        if let Some(conflict) = recorder.conflict {
            self.certify("conflict", theory, &conflict, budget)?;
            recorder.host.conflict(&conflict);
        }
        finding
    }

    pub fn note_explanation(&mut self, theory: &Arithmetic, lit: Lit, antecedents: &[Lit]) {
        let lits = [antecedents, &[!lit]].concat();
        // A plain sum is certified without search, so it needs no budget.
        let is_settled = theory.explanation_multipliers(lit).is_some()
            && self.certify("explanation", theory, &lits, &mut Budget::unlimited()).is_ok();
        if !is_settled {
            self.explanations.push(meanings(theory, &lits));
        }
    }

    /// Verifies the explanations noted so far. After a stop, the rest still wait.
    pub fn verify_explanations(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        while let Some(explanation) = self.explanations.pop() {
            let refuted = refute(&explanation, budget)
                .inspect_err(|_| self.explanations.push(explanation.clone()))?;
            self.judge("explanation", &explanation, refuted.map(|it| it.1));
        }
        Ok(())
    }

    /// Has the theory prove that the `lits` cannot all be true.
    fn certify(
        &mut self,
        claim: &str,
        theory: &Arithmetic,
        lits: &[Lit],
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        match theory.certify(lits, budget) {
            Err(Error::Stopped(stop)) => return Err(stop),
            proof => self.judge(claim, &meanings(theory, lits), proof.ok()),
        }
        Ok(())
    }

    /// Has the checker confirm that the `constraints` cannot all hold.
    fn judge(&mut self, claim: &str, constraints: &[Constraint], proof: Option<Certificate>) {
        let complaint = match proof {
            Some(proof) => proof.refutes(constraints).err().map(|it| it.to_string()),
            None => Some("the constraints are satisfiable".into()),
        };
        self.note(complaint.map(|it| format!("the {claim} {constraints:?} has no proof: {it}")));
    }
}

fn meanings(theory: &Arithmetic, lits: &[Lit]) -> Vec<Constraint> {
    lits.iter().filter_map(|&lit| theory.constraint(lit)).collect()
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
    fn a_false_explanation_fails_the_audit_even_after_a_stop() {
        let (mut theory, mut audit) = (Arithmetic::new(), Audit::default());
        let (x, [weak, strong]) = (theory.real("x"), [0, 1].map(BoolVar::new));
        theory.register(weak, x.ge(0)).unwrap();
        theory.register(strong, x.ge(1)).unwrap();
        audit.note_explanation(&theory, weak.lit(true), &[strong.lit(true)]);
        audit.verify_explanations(&mut Budget::unlimited()).unwrap();
        assert_eq!(audit.failure, None);
        audit.note_explanation(&theory, strong.lit(true), &[weak.lit(true)]);
        let no_steps = crate::budget::Limits::new().steps(0);
        assert_eq!(audit.verify_explanations(&mut no_steps.start()), Err(Stop::Steps));
        audit.verify_explanations(&mut Budget::unlimited()).unwrap();
        assert!(audit.failure.unwrap().contains("has no proof"));
    }
}
