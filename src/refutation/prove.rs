//! Writing a refutation down as a proof.

use hashbrown::HashMap;

use super::{Refutation, Source};
use crate::budget::{Budget, Stop};
use crate::certificate::{Certificate, Split, Tree};
use crate::error::Error;
use crate::host;
use crate::integer::refute;
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::proof::{Justification, Literal, ProofStep, variable};
use crate::stamp::Stamp;
use crate::term::{Node, Op, Term, Terms};
use crate::theory::Lit;

/// The longest lemma whose certificate is kept, for others that differ only in their variables.
const LONGEST_KEPT: usize = 4;

pub(super) struct Writer<'a> {
    pub terms: &'a mut Terms,
    pub refutation: &'a Refutation,
    steps: Vec<ProofStep>,
    /// The steps for valid literals, and for the cases of choices.
    pub units: HashMap<Literal, usize>,
    definitions: HashMap<Vec<Literal>, usize>,
    /// By term: the equation that gives its offset, and the step for that.
    offsets: HashMap<Term, (Term, usize)>,
    /// By premises: those that are needed, and their certificate.
    certificates: HashMap<Vec<Constraint>, (Vec<usize>, Certificate)>,
    budget: &'a mut Budget,
}

/// A proof that the `premises` have no common model. Fails if they have one.
pub(crate) fn prove(
    terms: &mut Terms,
    premises: &[Term],
    budget: &mut Budget,
) -> Result<Vec<ProofStep>, Error> {
    let refutation = Refutation::new(terms, &[premises], Tree::sequence(1), budget)?;
    let mut writer = Writer {
        terms,
        refutation: &refutation,
        steps: Vec::new(),
        units: HashMap::new(),
        offsets: HashMap::new(),
        definitions: HashMap::new(),
        certificates: HashMap::new(),
        budget,
    };
    for &(term, offset) in refutation.offsets.by_term.iter() {
        let proved = writer.offset(term, offset)?;
        writer.offsets.insert(term, proved);
    }
    let (mut positions, mut atoms) = (Vec::new(), HashMap::new());
    for inference in &refutation.inferences {
        writer.budget.spend(8 + inference.clause.len() + inference.earlier.len())?;
        let literal = |lit: &Lit| {
            let meaning = || refutation.meaning(writer.terms, lit.var().lit(true));
            (*atoms.entry(lit.var()).or_insert_with(meaning), lit.value())
        };
        let clause: Vec<Literal> = inference.clause.iter().map(literal).collect();
        positions.push(match inference.rule {
            host::Derivation::Given(number) => match refutation.sources[number] {
                Source::Assertion(term) => writer.push(clause, Justification::Assume(term)),
                Source::Definition(term) => writer.push(clause, Justification::Definition(term)),
                Source::Congruence(a, b) => writer.push(clause, Justification::Congruence(a, b)),
                Source::Lifted(literal) => writer.lifted(literal, clause)?,
            },
            host::Derivation::Lemma => writer.lemma(&clause)?,
            _ => writer.push(
                clause,
                Justification::Resolution(
                    inference.earlier.iter().map(|&it| positions[it]).collect(),
                ),
            ),
        });
    }
    Ok(writer.steps)
}

impl Writer<'_> {
    pub fn push(&mut self, clause: Vec<Literal>, rule: Justification) -> usize {
        self.steps.push(ProofStep { clause, rule });
        self.steps.len() - 1
    }

    pub fn definition(&mut self, term: Term, clause: Vec<Literal>) -> usize {
        self.definitions.get(&clause).copied().unwrap_or_else(|| {
            self.definitions.insert(clause.clone(), self.steps.len());
            self.push(clause, Justification::Definition(term))
        })
    }

    /// The step for an assertion, or for a conjunct of one.
    pub fn fact(&mut self, fact: Term) -> usize {
        let mut path = vec![fact];
        while let Some(&term) = path.last() {
            let step = match self.refutation.parents.get(&term).copied().flatten() {
                _ if self.units.contains_key(&(term, true)) => self.units[&(term, true)],
                None => self.push(vec![(term, true)], Justification::Assume(term)),
                Some(parent) if !self.units.contains_key(&(parent, true)) => {
                    path.push(parent);
                    continue;
                }
                Some(parent) => {
                    let part = self.definition(parent, vec![(parent, false), (term, true)]);
                    self.push(
                        vec![(term, true)],
                        Justification::Resolution(vec![self.units[&(parent, true)], part]),
                    )
                }
            };
            self.units.insert((term, true), step);
            path.pop();
        }
        self.units[&(fact, true)]
    }

    /// The step for the part of a lemma that its certificate needs. That is found on the terms, since
    /// the theory knows its own splits only up to scale.
    pub fn lemma(&mut self, clause: &[Literal]) -> Result<usize, Stop> {
        let (terms, mut leaves, mut vars, mut negations) =
            (&*self.terms, Vec::new(), HashMap::new(), Vec::new());
        // The offsets of the terms in it are further premises.
        let (mut literals, mut units) = (clause.to_vec(), Vec::new());
        while let Some(&(atom, truth)) = literals.get(negations.len()) {
            let relation = if let Node::Apply(Op::Compare(relation), _) = terms.node(atom) {
                *relation
            } else {
                Relation::Eq
            };
            let sides = terms.arguments(atom);
            let (summands, constant) =
                terms.difference(sides[0], Some(sides[1]), |_| None, self.budget)?;
            let var = |(leaf, factor)| {
                let sort = terms.sort(leaf).effective(self.refutation.has_integers).var_sort();
                let new = || {
                    leaves.push(leaf);
                    if let Some(&(equation, step)) = self.offsets.get(&leaf) {
                        literals.push((equation, false));
                        units.push(step);
                    }
                    Var::new(leaves.len() - 1, sort, Stamp::DETACHED)
                };
                (*vars.entry(leaf).or_insert_with(new), factor)
            };
            let relation = if truth { relation.negated() } else { relation };
            negations.push(Constraint::new(
                Expr::new(summands.into_iter().map(var), constant),
                relation,
                0,
            ));
        }
        let found;
        let (core, certificate) = match self.certificates.get(&negations) {
            Some(known) => known,
            None => {
                let refuted = refute(&negations, self.budget)?.expect("a lemma is valid");
                if literals.len() <= LONGEST_KEPT {
                    self.certificates.entry(negations).or_insert(refuted)
                } else {
                    found = refuted;
                    &found
                }
            }
        };
        let on_terms = |expr: &Expr| expr.map_vars(|var| variable(terms, leaves[var.index()]));
        let split = |split: &Split| match split {
            Split::Integer(expr) => Split::Integer(on_terms(expr)),
            Split::Real(expr) => Split::Real(on_terms(expr)),
            Split::Disequality(_) => split.clone(),
        };
        let rule = Justification::Lemma(
            certificate.splits.iter().map(split).collect(),
            certificate.steps.clone(),
        );
        let own = core.iter().filter_map(|&it| clause.get(it).copied()).collect();
        let mut chain: Vec<usize> =
            core.iter().filter_map(|it| Some(units[it.checked_sub(clause.len())?])).collect();
        let whole = core.iter().map(|&it| literals[it]).collect();
        chain.push(self.push(whole, rule));
        Ok(if let [only] = chain[..] {
            only
        } else {
            self.push(own, Justification::Resolution(chain))
        })
    }
}
