//! Writing a refutation down as a proof.

use std::mem::take;

use hashbrown::HashMap;

use super::Refutation;
use super::draft::{Draft, Id, Rule};
use super::lemmas::Certifier;
use super::simplified::Simplified;
use super::solutions::Solution;
use crate::budget::{Budget, Stop};
use crate::host::{Derivation, Inference};
use crate::proof::{Justification, Literal, ProofStep};
use crate::term::{Term, Terms};
use crate::theory::Lit;

struct Writer<'a> {
    terms: &'a mut Terms,
    draft: Draft,
    simplified: &'a Simplified,
    steps: Vec<ProofStep>,
    /// By step of the draft: its position among those, once it has one.
    positions: Vec<Option<usize>>,
    /// By the equation of a solution: its step.
    solutions: HashMap<Term, usize>,
    certifier: Certifier,
    budget: &'a mut Budget,
}

impl Refutation {
    /// It must have its inferences, and one group.
    pub fn into_proof(
        mut self,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<Vec<ProofStep>, Stop> {
        let (draft, inferences) = (take(&mut self.draft), take(&mut self.inferences));
        let (simplified, (steps, positions, solutions, certifier)) =
            (&self.simplified, Default::default());
        let mut writer =
            Writer { terms, draft, simplified, steps, positions, solutions, certifier, budget };
        writer.certifier.has_integers = simplified.has_integers;
        for &(term, Solution { equation, step, .. }) in simplified.solutions.by_term.iter() {
            let step = writer.write(step)?;
            writer.solutions.insert(equation, step);
            writer.certifier.equations.insert(term, equation);
        }
        let (mut positions, mut atoms) = (Vec::new(), Vec::new());
        for Inference { rule, clause, mut earlier } in inferences {
            writer.budget.spend(8 + clause.len() + earlier.len())?;
            let literal = |lit: &Lit| {
                atoms.resize(atoms.len().max(lit.var().index() + 1), None);
                let meaning = || self.meaning(writer.terms, lit.var().lit(true));
                (*atoms[lit.var().index()].get_or_insert_with(meaning), lit.value())
            };
            let clause: Vec<Literal> = clause.iter().map(literal).collect();
            earlier.iter_mut().for_each(|it| *it = positions[*it]);
            positions.push(match rule {
                Derivation::Given(number) => writer.write(self.sources[number])?,
                Derivation::Lemma => writer.lemma(&clause)?,
                _ => writer.push(clause, Justification::Resolution(earlier)),
            });
        }
        Ok(pruned(writer.steps, positions.pop().expect("a refutation has a step")))
    }
}

/// Only the steps that lead to the `last`. A solution that is of no use must not make its equation a premise.
fn pruned(mut steps: Vec<ProofStep>, last: usize) -> Vec<ProofStep> {
    let mut is_used = vec![false; steps.len()];
    is_used[last] = true;
    for (position, step) in steps.iter().enumerate().rev() {
        if let (true, Justification::Resolution(chain)) = (is_used[position], &step.rule) {
            chain.iter().for_each(|&it| is_used[it] = true);
        }
    }
    let (mut positions, mut kept) = (Vec::new(), 0);
    steps.retain_mut(|step| {
        let is_kept = is_used[positions.len()];
        if let Justification::Resolution(chain) = &mut step.rule {
            chain.iter_mut().for_each(|it| *it = positions[*it]);
        }
        positions.push(kept);
        kept += usize::from(is_kept);
        is_kept
    });
    steps
}

impl Writer<'_> {
    fn push(&mut self, clause: Vec<Literal>, rule: Justification) -> usize {
        self.steps.push(ProofStep { clause, rule });
        self.steps.len() - 1
    }

    /// Writes a step of the draft, after those that it rests on.
    fn write(&mut self, root: Id) -> Result<usize, Stop> {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            self.positions.resize(self.draft.steps.len(), None);
            let (clause, rule) = &mut self.draft.steps[id];
            self.budget.spend(8 + clause.len())?;
            let rule = match rule {
                _ if self.positions[id].is_some() => {
                    pending.pop();
                    continue;
                }
                Rule::Lifted => {
                    let clause = take(clause);
                    let step = self.simplified.choices.justify(self.terms, &mut self.draft, clause);
                    self.draft.steps.swap(id, step);
                    continue;
                }
                Rule::Resolution(chain) => {
                    pending.extend(chain.iter().rev().filter(|&&it| self.positions[it].is_none()));
                    if pending.last() != Some(&id) {
                        continue;
                    }
                    Some(Justification::Resolution(
                        take(chain).into_iter().filter_map(|it| self.positions[it]).collect(),
                    ))
                }
                Rule::Lemma => None,
                &mut Rule::Assume(term) => Some(Justification::Assume(term)),
                &mut Rule::Definition(term) => Some(Justification::Definition(term)),
                &mut Rule::Congruence(a, b) => Some(Justification::Congruence(a, b)),
            };
            let clause = take(clause);
            let position = match rule {
                Some(rule) => self.push(clause, rule),
                None => self.lemma(&clause)?,
            };
            self.positions[id] = Some(position);
        }
        Ok(self.positions[root].expect("it has been written"))
    }

    /// The step for the part of a lemma that its certificate needs.
    fn lemma(&mut self, clause: &[Literal]) -> Result<usize, Stop> {
        let (whole, rule) = self.certifier.certify(self.terms, clause, self.budget)?;
        let unit = |&(term, truth): &Literal| self.solutions.get(&term).filter(|_| !truth).copied();
        let mut chain = Vec::from_iter(whole.iter().filter_map(unit));
        if chain.is_empty() {
            return Ok(self.push(whole, rule));
        }
        let own = whole.iter().filter(|it| unit(it).is_none()).copied().collect();
        chain.push(self.push(whole, rule));
        Ok(self.push(own, Justification::Resolution(chain)))
    }
}
