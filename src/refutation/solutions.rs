//! *Solutions*: sums that take the place of a term in each atom, so that the theory never hears of it.
//!
//! An asserted equation is solved for a constant. And a term that has one of two values, which differ only by
//! constants, is one of them plus a multiple of an integer, its *offset*: that shows the theory what is
//! divisible.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::draft::{Draft, Id, Rule};
use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::number::Rational;
use crate::tables::Interner;
use crate::term::{Node, Op, Term, Terms, Type};

/// The longest solution of an equation: longer ones remove more rows, and fill in the others.
const LONGEST_SOLUTION: usize = 8;
/// The longest sum with an offset. Each choice in a chain makes it one longer.
const LONGEST_SUM: usize = 32;

/// Terms with their factors, and a constant.
pub(super) type Sum = (Vec<(Term, Rational)>, Rational);

#[derive(Clone, Copy)]
pub(super) struct Solution {
    /// It has no term with a solution.
    pub sum: Term,
    /// That the term equals it, and the step for that.
    pub equation: Term,
    pub step: Id,
}

#[derive(Default)]
pub(super) struct Solutions {
    /// In the order of their steps.
    pub by_term: Interner<Term, Solution>,
    /// The choices between an integer and zero that have been made for offsets.
    counts: HashSet<Term>,
    /// The terms that must get no solution: those in the sums, and constants that groups share.
    pub frozen: HashSet<Term>,
}

/// Finds solutions, and drafts their steps.
pub(super) struct Solving<'a> {
    pub terms: &'a mut Terms,
    pub draft: &'a mut Draft,
    pub solutions: &'a mut Solutions,
    pub budget: &'a mut Budget,
}

impl Solutions {
    /// `left − right` in terms that have no solutions.
    pub fn difference(
        &self,
        terms: &Terms,
        left: Term,
        right: Option<Term>,
        budget: &mut Budget,
    ) -> Result<Sum, Stop> {
        let mut is_resolved = false;
        let sum = |term| {
            Some((self.by_term.get(&term).inspect(|_| is_resolved = true)?.sum, Rational::ONE))
        };
        let (leaves, constant) = terms.difference(left, right, sum, budget)?;
        if !is_resolved {
            return Ok((leaves, constant));
        }
        // A sum is newer than its term, so a leaf may have been met twice.
        let mut factors = BTreeMap::<Term, Rational>::new();
        leaves.into_iter().for_each(|(leaf, factor)| *factors.entry(leaf).or_default() += factor);
        Ok((factors.into_iter().rev().filter(|it| !it.1.is_zero()).collect(), constant))
    }
}

impl Solving<'_> {
    pub fn difference(&mut self, left: Term, right: Option<Term>) -> Result<Sum, Stop> {
        self.solutions.difference(self.terms, left, right, self.budget)
    }

    /// Makes a `sum` the solution of a `term`. That is proved by the step that `prove` makes of the equation.
    pub fn add(
        &mut self,
        term: Term,
        (summands, constant): Sum,
        prove: impl FnOnce(&mut Self, Term) -> Id,
    ) {
        self.solutions.frozen.extend(summands.iter().map(|it| it.0));
        let sum = self.terms.sum(&summands, &constant);
        let sum = self.terms.coerce(sum, self.terms.sort(term));
        let equation = self.terms.relate(term, Relation::Eq, sum);
        let step = prove(self, equation);
        self.solutions.by_term.intern(term, |_| Solution { sum, equation, step });
    }

    /// The newest constant that a sum can be solved for.
    fn pivot(&self, sum: &Sum) -> Option<Term> {
        let is_free =
            |&term: &Term| self.terms.is_constant(term) && !self.solutions.frozen.contains(&term);
        sum.0.iter().map(|it| it.0).filter(is_free).find(|&it| self.solve_for(it, sum).is_some())
    }

    /// The value of a `pivot` at which a sum is zero. An integer must stay one.
    fn solve_for(&self, pivot: Term, (summands, constant): &Sum) -> Option<Sum> {
        let scale = -1 / &summands.iter().find(|it| it.0 == pivot)?.1;
        let others = summands.iter().filter(|it| it.0 != pivot);
        let (others, constant) =
            (Vec::from_iter(others.map(|(it, factor)| (*it, factor * &scale))), constant * scale);
        let is_whole = |(term, factor): &(Term, Rational)| {
            factor.is_integer() && self.terms.sort(*term) == Type::Int
        };
        let fits = self.terms.sort(pivot) == Type::Real
            || constant.is_integer() && others.iter().all(is_whole);
        fits.then_some((others, constant))
    }

    /// Solves a `fact`, if it is an equation. It may have to be on at most so many constants.
    pub fn try_equation(&mut self, fact: Term, most: Option<usize>) -> Result<(), Stop> {
        let Some((left, right)) = self.terms.equated(fact) else { return Ok(()) };
        let equation = self.difference(left, Some(right))?;
        let is_short = equation.0.len() <= most.unwrap_or(1 + LONGEST_SOLUTION)
            && (most.is_none() || equation.0.iter().all(|it| self.terms.is_constant(it.0)));
        if let Some(pivot) = is_short.then(|| self.pivot(&equation)).flatten() {
            self.budget.spend_ahead(equation.0.iter().map(|it| it.1.long_cost()).sum())?;
            let sum = self.solve_for(pivot, &equation).expect("it is a pivot");
            self.add(pivot, sum, |Solving { terms, draft, .. }, equation| {
                let given = draft.fact(terms, fact);
                if equation == fact {
                    return given;
                }
                let lemma = draft.lemma([(fact, false), (equation, true)]);
                draft.resolve([(equation, true)], vec![given, lemma])
            });
        }
        Ok(())
    }

    /// Solves both sides of a `fact` that is a disjunction of two equations for the same constant, and returns
    /// the count of its offset if it has one.
    pub fn try_alternative(&mut self, fact: Term) -> Result<Option<Term>, Stop> {
        let (Node::Apply(Op::Or, _), &[first, second]) =
            (self.terms.node(fact), self.terms.arguments(fact))
        else {
            return Ok(None);
        };
        let Some(((a, b), (c, d))) = self.terms.equated(first).zip(self.terms.equated(second))
        else {
            return Ok(None);
        };
        let equations = [self.difference(a, Some(b))?, self.difference(c, Some(d))?];
        // Any other term could have the pivot inside it.
        let is_plain = |(term, _): &(Term, _)| {
            self.terms.is_constant(*term) || self.solutions.counts.contains(term)
        };
        let pivot = self
            .pivot(&equations[0])
            .filter(|_| equations.iter().flat_map(|it| &it.0).all(is_plain));
        let Some(pivot) = pivot else { return Ok(None) };
        let [Some(a), Some(b)] = equations.each_ref().map(|it| self.solve_for(pivot, it)) else {
            return Ok(None);
        };
        let values = [a, b].map(|(summands, constant)| self.terms.sum(&summands, &constant));
        let Some((sum, count)) = self.offset(first, values)? else { return Ok(None) };
        self.add(pivot, sum, |Solving { terms, draft, .. }, equation| {
            let mut cases = [1, 2].map(|position| draft.case(terms, &[count], position));
            let either = vec![(fact, false), (first, true), (second, true)];
            cases[0].negations.push((first, false));
            cases[1].negations.push((second, false));
            cases[1]
                .steps
                .extend([draft.fact(terms, fact), draft.add(either, Rule::Definition(fact))]);
            draft.join(vec![(equation, true)], cases)
        });
        Ok(Some(count))
    }

    /// Gives a numeric `ite` an offset if it can, and returns the count of that.
    pub fn try_choice(&mut self, choice: Term) -> Result<Option<Term>, Stop> {
        let &[condition, a, b] = self.terms.arguments(choice) else {
            unreachable!("it is an `ite`")
        };
        let offset = if self.solutions.frozen.contains(&choice) {
            None
        } else {
            self.offset(condition, [a, b])?
        };
        let Some((sum, count)) = offset else { return Ok(None) };
        self.add(choice, sum, |Solving { terms, draft, .. }, equation| {
            let cases = [1, 2].map(|position| draft.case(terms, &[count, choice], position));
            draft.join(vec![(equation, true)], cases)
        });
        Ok(Some(count))
    }

    /// What is `a` if the `condition` holds and else `b`, as `b` plus a multiple of a count.
    fn offset(&mut self, condition: Term, [a, b]: [Term; 2]) -> Result<Option<(Sum, Term)>, Stop> {
        let are_counts = |it: &Self, summands: &[(Term, Rational)]| {
            summands.iter().all(|(term, _)| it.solutions.counts.contains(term))
        };
        let (gap, rest) = self.difference(a, Some(b))?;
        let step = gap.iter().fold(rest.abs(), |step, it| step.gcd(&it.1));
        if step.is_zero() || !are_counts(self, &gap) {
            return Ok(None);
        }
        let (mut summands, constant) = self.difference(b, None)?;
        if are_counts(self, &summands) || summands.len() >= LONGEST_SUM {
            return Ok(None);
        }
        let gap: Vec<_> = gap.into_iter().map(|(count, factor)| (count, factor / &step)).collect();
        let branches = [self.terms.sum(&gap, &(rest / &step)), self.terms.numeral(Rational::ZERO)];
        let count =
            self.terms.application(Op::Ite, &[condition, branches[0], branches[1]], Type::Int);
        summands.push((count, step));
        self.solutions.counts.insert(count);
        Ok(Some(((summands, constant), count)))
    }
}
