//! The justification of each clause that the search is given. A simplification notes its steps here as it
//! makes them; only those that the refutation uses are [written](super::prove), and get certificates.

use std::ops::Range;

use hashbrown::HashMap;

use super::definitions::Clause;
use crate::linear::Relation;
use crate::proof::Literal;
use crate::tables::Interner;
use crate::term::{Term, Terms};

/// The position of a step in the draft.
pub(super) type Id = usize;

/// As in a proof, but for the last two.
pub(super) enum Rule {
    Assume(Term),
    Definition(Term),
    Congruence(Term, Term),
    Resolution(Vec<Id>),
    /// It is valid in arithmetic, given the [solutions](super::solutions) that are older than it.
    Lemma,
    /// It relates its first literal to the same comparison of a branch. There are very many such, so
    /// they are [drafted](super::choices) only when needed.
    Lifted,
}

#[derive(Default)]
pub(super) struct Draft {
    /// Each with the place of its clause among the `literals`, whose terms are no negations.
    pub steps: Vec<(Range<usize>, Rule)>,
    literals: Vec<Literal>,
    /// Assertions and their conjuncts, each with the conjunction that it is from.
    pub parents: Interner<Term, Option<Term>>,
    /// The steps for single literals, and for definitions that are needed again and again.
    pub units: HashMap<Literal, Id>,
    definitions: HashMap<(Term, [Literal; 2]), Id>,
}

/// What a clause rests on under one truth of a condition.
pub(super) struct Case {
    pub taken: Literal,
    /// The steps that then lead to some literals, and the negations of those.
    pub steps: Vec<Id>,
    pub negations: Vec<Literal>,
}

/// A formula with a truth, without the negations around it.
pub(super) fn literal(terms: &Terms, (formula, truth): (Term, bool)) -> Literal {
    let (term, is_even) = terms.unsigned(formula);
    (term, truth == is_even)
}

pub(super) fn negated((term, truth): Literal) -> Literal {
    (term, !truth)
}

impl Draft {
    pub fn clause(&self, step: Id) -> &[Literal] {
        &self.literals[self.steps[step].0.clone()]
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>, rule: Rule) -> Id {
        let start = self.literals.len();
        self.literals.extend(clause);
        self.steps.push((start..self.literals.len(), rule));
        self.steps.len() - 1
    }

    pub fn lemma(&mut self, clause: impl IntoIterator<Item = Literal>) -> Id {
        self.add(clause, Rule::Lemma)
    }

    pub fn resolve(&mut self, clause: impl IntoIterator<Item = Literal>, chain: Vec<Id>) -> Id {
        self.add(clause, Rule::Resolution(chain))
    }

    /// The definition of a `term` by which one literal implies another.
    pub fn implication(&mut self, term: Term, premise: Literal, conclusion: Literal) -> Id {
        let next = self.steps.len();
        match *self.definitions.entry((term, [premise, conclusion])).or_insert(next) {
            step if step < next => step,
            _ => self.add([negated(premise), conclusion], Rule::Definition(term)),
        }
    }

    /// The step for an assertion, or for a conjunct of one.
    pub fn fact(&mut self, terms: &Terms, fact: Term) -> Id {
        let (mut path, unit) = (vec![fact], |term| literal(terms, (term, true)));
        while let Some(&term) = path.last() {
            let step = match self.parents.get(&term).copied().flatten() {
                _ if self.units.contains_key(&unit(term)) => self.units[&unit(term)],
                None => self.add([unit(term)], Rule::Assume(term)),
                Some(parent) if !self.units.contains_key(&unit(parent)) => {
                    path.push(parent);
                    continue;
                }
                Some(parent) => {
                    let part = self.implication(parent, unit(parent), unit(term));
                    self.resolve([unit(term)], vec![self.units[&unit(parent)], part])
                }
            };
            self.units.insert(unit(term), step);
            path.pop();
        }
        self.units[&unit(fact)]
    }

    /// The case in which the `choices`, which have one condition, take the branch at this position.
    pub fn case(&mut self, terms: &mut Terms, choices: &[Term], position: usize) -> Case {
        let taken = literal(terms, (terms.arguments(choices[0])[0], position == 1));
        let mut case = Case { taken, steps: Vec::new(), negations: Vec::new() };
        for &choice in choices {
            let equation = terms.relate(choice, Relation::Eq, terms.arguments(choice)[position]);
            case.steps.push(self.implication(choice, taken, (equation, true)));
            case.negations.push((equation, false));
        }
        case
    }

    /// The step for a `clause` whose first literal follows by arithmetic in each of the `cases`.
    pub fn join(&mut self, clause: Clause, cases: impl IntoIterator<Item = Case>) -> Id {
        let (mut chain, mut cases) = (Vec::new(), cases.into_iter().peekable());
        while let Some(Case { taken, steps, mut negations }) = cases.next() {
            negations.push(clause[0]);
            chain.extend(steps);
            chain.push(self.lemma(negations));
            if cases.peek().is_some() {
                chain = vec![self.resolve(clause.iter().copied().chain([negated(taken)]), chain)];
            }
        }
        self.resolve(clause, chain)
    }
}
