//! Writing a refutation down as a proof.

use std::mem::take;

use super::Refutation;
use super::draft::{Draft, Id, Rule};
use super::lemmas::{Certified, Certifier};
use super::simplified::Simplified;
use crate::budget::{Budget, Stop};
use crate::host::{Derivation, Inference};
use crate::proof::{Justification, Literal, ProofStep};
use crate::term::Terms;
use crate::theory::Lit;

struct Writer<'a> {
    terms: &'a mut Terms,
    draft: Draft,
    simplified: &'a Simplified,
    steps: Vec<ProofStep>,
    /// By step of the draft: its position among those, once it has one.
    positions: Vec<Option<usize>>,
    certifier: Certifier<'a>,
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
        let (simplified, (steps, positions)) = (&self.simplified, Default::default());
        let certifier = Certifier::new(simplified);
        let mut writer = Writer { terms, draft, simplified, steps, positions, certifier, budget };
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
                Derivation::Lemma => {
                    let step = writer.draft.lemma(clause);
                    writer.write(step)?
                }
                _ => writer.push(clause, Justification::Resolution(earlier)),
            });
        }
        Ok(writer.steps)
    }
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
            self.budget.spend(8 + self.draft.clause(id).len())?;
            let rule = match &mut self.draft.steps[id].1 {
                _ if self.positions[id].is_some() => {
                    pending.pop();
                    continue;
                }
                Rule::Lifted => {
                    let clause = self.draft.clause(id).to_vec();
                    let step = self.simplified.choices.justify(self.terms, &mut self.draft, clause);
                    self.draft.steps.swap(id, step);
                    continue;
                }
                Rule::Resolution(chain) => {
                    pending.extend(chain.iter().rev().filter(|&&it| self.positions[it].is_none()));
                    if pending.last() != Some(&id) {
                        continue;
                    }
                    Justification::Resolution(
                        take(chain).into_iter().filter_map(|it| self.positions[it]).collect(),
                    )
                }
                Rule::Lemma => {
                    self.certify(id)?;
                    continue;
                }
                &mut Rule::Assume(term) => Justification::Assume(term),
                &mut Rule::Definition(term) => Justification::Definition(term),
                &mut Rule::Congruence(a, b) => Justification::Congruence(a, b),
            };
            self.positions[id] = Some(self.push(self.draft.clause(id).to_vec(), rule));
        }
        Ok(self.positions[root].expect("it has been written"))
    }

    /// Writes the part of a `lemma` that its certificate needs. If that takes solutions, the step becomes a
    /// resolution with theirs.
    fn certify(&mut self, lemma: Id) -> Result<(), Stop> {
        let Certified { own, solutions, rule } =
            self.certifier.certify(self.terms, &self.draft, lemma, self.budget)?;
        let equations = solutions.iter().map(|it| (it.equation, false));
        let position = Some(self.push(own.iter().copied().chain(equations).collect(), rule));
        if solutions.is_empty() {
            self.positions[lemma] = position;
            return Ok(());
        }
        let whole = self.draft.lemma([]);
        self.positions.push(position);
        let chain = solutions.iter().map(|it| it.step).chain([whole]).collect();
        let resolvent = self.draft.resolve(own, chain);
        self.draft.steps.swap(lemma, resolvent);
        Ok(())
    }
}
