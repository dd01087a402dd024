//! The checker's walk through the steps.

use hashbrown::{HashMap, HashSet};

use super::linear::Atoms;
use super::meaning::{Denial, Meanings};
use super::{Justification, Literal, ProofStep, sorts};
use crate::budget::{Budget, Stop};
use crate::certificate::{Certificate, Flaw};
use crate::term::{Term, Terms};

/// What is wrong with the `steps` as a refutation of the `premises`, if anything.
pub(crate) fn check(
    terms: &Terms,
    premises: &[Term],
    steps: &[ProofStep],
    budget: &mut Budget,
) -> Result<Option<Flaw>, Stop> {
    if !sorts::are_sound(terms, steps, budget)? {
        return Ok(Some(Flaw::in_proof(None, "a term is ill-sorted")));
    }
    let premises: HashSet<Term> = premises.iter().copied().collect();
    let (mut atoms, mut meanings) = (Atoms::new(terms), Meanings::new(terms));
    for (position, ProofStep { clause, rule }) in steps.iter().enumerate() {
        let denial = || Denial { terms, literals: clause.iter().copied().collect() };
        let (holds, complaint) = match *rule {
            Justification::Assume(term) => (
                premises.contains(&term) && denial().truth(term) == Some(false),
                "it assumes what is not among the formulas",
            ),
            Justification::Definition(term) => (
                meanings.defines(term, &denial(), &mut atoms, budget)?,
                "it does not follow from the meaning of the operator",
            ),
            Justification::Congruence(a, b) => {
                (meanings.agree(a, b, &denial(), &mut atoms, budget)?, "it is no congruence")
            }
            Justification::Lemma(ref splits, ref tree) => {
                let mut negations = Vec::new();
                for &(term, truth) in clause {
                    negations.extend(atoms.constraint((term, !truth), budget)?);
                }
                budget.spend(16 * tree.len())?;
                let certificate = Certificate::new(negations, splits.clone(), tree.clone());
                (certificate.check().is_ok(), "its certificate fails")
            }
            Justification::Resolution(ref chain) => {
                (propagates(clause, chain, &steps[..position], budget)?, "it is no resolvent")
            }
        };
        budget.spend(8 + clause.len())?;
        if !holds {
            return Ok(Some(Flaw::in_proof(Some(position), complaint)));
        }
    }
    let is_complete = steps.last().is_some_and(|last| last.clause.is_empty());
    Ok((!is_complete).then(|| Flaw::in_proof(None, "it does not end in the empty clause")))
}

/// Whether unit propagation along the `chain` refutes the negation of the `clause`.
fn propagates(
    clause: &[Literal],
    chain: &[usize],
    earlier: &[ProofStep],
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let mut truths = HashMap::with_capacity(clause.len() + chain.len());
    if clause.iter().any(|&(term, truth)| truths.insert(term, !truth) == Some(truth)) {
        return Ok(true);
    }
    for &link in chain {
        let Some(ProofStep { clause, .. }) = earlier.get(link) else { return Ok(false) };
        budget.spend(1 + clause.len())?;
        let mut open = clause.iter().filter(|(term, truth)| truths.get(term) != Some(&!truth));
        let Some(unit) = open.next() else { return Ok(true) };
        if open.any(|other| other != unit) {
            return Ok(false);
        }
        truths.insert(unit.0, unit.1);
    }
    Ok(false)
}
