//! Reading terms without recursion, and without expanding what is shared.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::Op;
use super::store::{Node, Term, Terms};
use crate::budget::{Budget, Stop};
use crate::number::Rational;

impl Terms {
    /// The `roots` and their subterms, each after its arguments.
    pub fn reachable(&self, roots: &[Term], budget: &mut Budget) -> Result<Vec<Term>, Stop> {
        let mut seen = HashSet::new();
        let mut found: Vec<Term> = roots.iter().copied().filter(|&it| seen.insert(it)).collect();
        let mut opened = 0;
        while let Some(&term) = found.get(opened) {
            budget.spend(2 + self.arguments(term).len())?;
            found.extend(self.arguments(term).iter().filter(|&&it| seen.insert(it)));
            opened += 1;
        }
        found.sort_unstable();
        Ok(found)
    }

    pub fn is_constant(&self, term: Term) -> bool {
        matches!(self.node(term), Node::Constant(..))
    }

    pub fn is_division_by_zero(&self, term: Term) -> bool {
        matches!(self.node(term), Node::Apply(Op::Divide | Op::Div | Op::Mod, operands)
            if self.as_number(operands[1]).is_some_and(Rational::is_zero))
    }

    /// The term under any negations, and whether they are even in number.
    pub fn unsigned(&self, mut term: Term) -> (Term, bool) {
        let mut sign = true;
        while let Node::Apply(Op::Not, operand) = self.node(term) {
            (term, sign) = (operand[0], !sign);
        }
        (term, sign)
    }

    /// The operands of nested conjunctions, in their order and without repeats, each with the position
    /// of the first root that has it.
    pub fn conjuncts(&self, roots: &[Term]) -> Vec<(usize, Term)> {
        let (mut conjuncts, mut seen) = (Vec::new(), HashSet::new());
        let mut pending = Vec::from_iter(roots.iter().copied().enumerate().rev());
        while let Some((root, term)) = pending.pop() {
            match self.node(term) {
                _ if !seen.insert(term) => {}
                Node::Apply(Op::And, operands) => {
                    pending.extend(operands.iter().rev().map(|&it| (root, it)))
                }
                _ => conjuncts.push((root, term)),
            }
        }
        conjuncts
    }

    /// Writes `left − right` out as a constant and multiples of terms that are no linear combinations.
    /// Such a term can be replaced by a multiple of an older one that `resolve` gives.
    pub fn difference(
        &self,
        left: Term,
        right: Option<Term>,
        mut resolve: impl FnMut(Term) -> Option<(Term, Rational)>,
        budget: &mut Budget,
    ) -> Result<(Vec<(Term, Rational)>, Rational), Stop> {
        let (mut leaves, mut constant) = (Vec::new(), Rational::ZERO);
        let mut pending = BTreeMap::from([(left, Rational::ONE)]);
        right.inspect(|&right| *pending.entry(right).or_default() -= Rational::ONE);
        // Newest first, so that each term is opened once, with all its uses added up.
        while let Some((term, outer)) = pending.pop_last() {
            budget.spend(4 + outer.cost() * (1 + self.arguments(term).len()))?;
            let add = |(inner, factor): (Term, Rational)| {
                pending.entry(inner).or_default().add_product(&factor, &outer)
            };
            if let Some(number) = self.as_number(term) {
                constant.add_product(number, &outer);
            } else if let Some(summands) = self.summands(term) {
                summands.for_each(add);
            } else if !outer.is_zero() && resolve(term).map(add).is_none() {
                leaves.push((term, outer));
            }
        }
        Ok((leaves, constant))
    }
}
