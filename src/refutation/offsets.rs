//! A term that has one of two values, which differ only by constants, is one of them plus a multiple
//! of an integer: its *offset*. Written that way in each atom, it shows the theory what is divisible.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use crate::budget::{Budget, Stop};
use crate::number::Rational;
use crate::tables::Interner;
use crate::term::{Node, Op, Term, Terms, Type};

/// The longest sum for a term. Each choice in a chain makes it one longer.
const LONGEST_SUM: usize = 32;

/// Terms with their factors, and a constant.
type Sum = (Vec<(Term, Rational)>, Rational);

#[derive(Clone, Copy)]
pub(super) struct Offset {
    /// What the term equals: a sum of terms without offsets, among them the `count`.
    pub sum: Term,
    /// A choice between an integer and zero.
    pub count: Term,
    /// For a constant: the disjunction of two equations that gives its values. An `ite` needs none.
    pub alternative: Option<Term>,
}

#[derive(Default)]
pub(super) struct Offsets {
    /// Each follows from those before it.
    pub by_term: Interner<Term, Offset>,
    counts: HashSet<Term>,
    /// The terms in the sums.
    used: HashSet<Term>,
}

impl Offsets {
    /// The offsets of constants that the `facts` give, and of the choices among the `subterms`.
    pub fn new(
        terms: &mut Terms,
        facts: &[Term],
        subterms: &[Term],
        budget: &mut Budget,
    ) -> Result<Offsets, Stop> {
        let mut offsets = Offsets::default();
        for &fact in facts {
            offsets.try_alternative(terms, fact, budget)?;
        }
        for &term in subterms {
            if let (Node::Apply(Op::Ite, _), &[condition, a, b]) =
                (terms.node(term), terms.arguments(term))
                && terms.sort(term) != Type::Bool
            {
                offsets.try_values(terms, term, condition, [a, b], None, budget)?;
            }
        }
        Ok(offsets)
    }

    /// `left − right` in terms that have no offsets.
    pub fn difference(
        &self,
        terms: &Terms,
        left: Term,
        right: Option<Term>,
        budget: &mut Budget,
    ) -> Result<Sum, Stop> {
        let sum = |term| Some((self.by_term.get(&term)?.sum, Rational::ONE));
        let (leaves, constant) = terms.difference(left, right, sum, budget)?;
        // A sum is newer than its term, so a leaf may have been met twice.
        let mut factors = BTreeMap::<Term, Rational>::new();
        leaves.into_iter().for_each(|(leaf, factor)| *factors.entry(leaf).or_default() += factor);
        Ok((factors.into_iter().rev().filter(|it| !it.1.is_zero()).collect(), constant))
    }

    /// Solves both sides of a disjunction of two equations for the same constant.
    fn try_alternative(
        &mut self,
        terms: &mut Terms,
        fact: Term,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let sides = |equation| match (terms.node(equation), terms.arguments(equation)) {
            (Node::Apply(Op::Equal, _), &[a, b]) if terms.sort(a) != Type::Bool => Some((a, b)),
            _ => None,
        };
        let (Node::Apply(Op::Or, _), &[first, second]) = (terms.node(fact), terms.arguments(fact))
        else {
            return Ok(());
        };
        let Some(((a, b), (c, d))) = sides(first).zip(sides(second)) else { return Ok(()) };
        let equations = [
            self.difference(terms, a, Some(b), budget)?,
            self.difference(terms, c, Some(d), budget)?,
        ];
        // Any other term could have the pivot inside it.
        let mut leaves = equations.iter().flat_map(|it| &it.0);
        if !leaves.all(|(term, _)| terms.is_constant(*term) || self.counts.contains(term)) {
            return Ok(());
        }
        let is_free = |term| terms.is_constant(term) && !self.used.contains(&term);
        let pivot =
            equations[0].0.iter().find(|(term, factor)| is_free(*term) && factor.abs() == 1);
        let Some(&(pivot, _)) = pivot else { return Ok(()) };
        let solve = |(summands, constant): &Sum| {
            let scale = -1 / &summands.iter().find(|it| it.0 == pivot)?.1;
            let others: Vec<_> = summands
                .iter()
                .filter(|it| it.0 != pivot)
                .map(|(it, factor)| (*it, factor * &scale))
                .collect();
            // An integer must stay one.
            Some(terms.sum(&others, &(constant * scale)))
                .filter(|&it| terms.sort(it).fits(terms.sort(pivot)))
        };
        match equations.each_ref().map(solve) {
            [Some(a), Some(b)] => self.try_values(terms, pivot, first, [a, b], Some(fact), budget),
            _ => Ok(()),
        }
    }

    /// The `term` is `a` if the `condition` holds, and else `b`.
    fn try_values(
        &mut self,
        terms: &mut Terms,
        term: Term,
        condition: Term,
        [a, b]: [Term; 2],
        alternative: Option<Term>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let are_counts =
            |summands: &[(Term, Rational)]| summands.iter().all(|it| self.counts.contains(&it.0));
        let (gap, rest) = self.difference(terms, a, Some(b), budget)?;
        let step = gap.iter().fold(rest.abs(), |step, it| step.gcd(&it.1));
        if step.is_zero() || !are_counts(&gap) || self.used.contains(&term) {
            return Ok(());
        }
        let (mut summands, constant) = self.difference(terms, b, None, budget)?;
        if are_counts(&summands) || summands.len() >= LONGEST_SUM {
            return Ok(());
        }
        let gap: Vec<_> = gap.into_iter().map(|(count, factor)| (count, factor / &step)).collect();
        let branches = [terms.sum(&gap, &(rest / &step)), terms.numeral(Rational::ZERO)];
        let count = terms.application(Op::Ite, &[condition, branches[0], branches[1]], Type::Int);
        summands.push((count, step));
        self.counts.insert(count);
        self.used.extend(summands.iter().map(|it| it.0));
        let sum = terms.sum(&summands, &constant);
        let sum = terms.coerce(sum, terms.sort(term));
        self.by_term.intern(term, |_| Offset { sum, count, alternative });
        Ok(())
    }
}
