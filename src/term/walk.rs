//! Reading terms without recursion, and without expanding what is shared.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::store::{Node, Term, Terms};
use super::{Op, Type};
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Relation, Var};
use crate::number::Rational;
use crate::sweep::Sweep;
use crate::tables::Interner;

/// Two numeric terms, and how the first is to compare with the second.
pub(crate) type Comparison = (Term, Relation, Term);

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

    /// The sides of an `equation`, if it is one between two numbers.
    pub fn equated(&self, equation: Term) -> Option<(Term, Term)> {
        match (self.node(equation), self.arguments(equation)) {
            (Node::Apply(Op::Equal, _), &[a, b]) if self.sort(a) != Type::Bool => Some((a, b)),
            _ => None,
        }
    }

    /// The term under any negations, and whether they are even in number.
    pub fn unsigned(&self, mut term: Term) -> (Term, bool) {
        let mut sign = true;
        while let Node::Apply(Op::Not, operand) = self.node(term) {
            (term, sign) = (operand[0], !sign);
        }
        (term, sign)
    }

    /// The `roots` and the operands of nested conjunctions, in the order of the text and without
    /// repeats, each with the conjunction that it is from.
    pub fn conjuncts(&self, roots: &[Term]) -> Interner<Term, Option<Term>> {
        let mut parents = Interner::default();
        let mut pending = Vec::from_iter(roots.iter().rev().map(|&it| (it, None)));
        while let Some((term, parent)) = pending.pop() {
            if let (None, Node::Apply(Op::And, operands)) = (parents.find(&term), self.node(term)) {
                pending.extend(operands.iter().rev().map(|&it| (it, Some(term))));
            }
            parents.intern(term, |_| parent);
        }
        parents
    }

    /// The comparisons that a `claim` is the conjunction of, in their order, if it is one. A nested
    /// conjunction is left out unless it `is_new`.
    pub fn comparisons(
        &self,
        claim: Term,
        mut is_new: impl FnMut(Term) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<SmallVec<[Comparison; 2]>>, Stop> {
        let (mut found, mut pending, mut next) = (SmallVec::new(), Vec::new(), Some((claim, true)));
        while let Some((term, truth)) = next.take().or_else(|| pending.pop()) {
            let (op, operands) = match self.node(term) {
                Node::Apply(op, operands) => (*op, &operands[..]),
                Node::Truth(it) if *it == truth => continue,
                _ => return Ok(None),
            };
            let relation = match (op, operands) {
                (Op::Not, &[operand]) => {
                    budget.spend(1)?;
                    next = Some((operand, !truth));
                    continue;
                }
                (Op::And | Op::Or, _) if truth == (op == Op::And) => {
                    if is_new(term) {
                        budget.spend(operands.len())?;
                        pending.extend(operands.iter().rev().map(|&it| (it, truth)));
                    }
                    continue;
                }
                (_, &[first, ..]) if self.sort(first) == Type::Bool => return Ok(None),
                (_, [_, _, _, ..]) if !truth => return Ok(None),
                (Op::Compare(relation), _) => relation,
                (Op::Equal, _) => Relation::Eq,
                (Op::Distinct, [_, _]) => Relation::Ne,
                _ => return Ok(None),
            };
            let relation = if truth { relation } else { relation.negated() };
            budget.spend(operands.len())?;
            operands.windows(2).for_each(|pair| found.push((pair[0], relation, pair[1])));
        }
        Ok(Some(found))
    }

    /// `left − right` on the `var` of each declared constant, if it is linear in those.
    #[inline]
    pub fn to_expr(
        &self,
        left: Term,
        right: Option<Term>,
        mut var: impl FnMut(Term) -> Var,
        budget: &mut Budget,
    ) -> Result<Option<Expr>, Stop> {
        let (summands, constant) = self.difference(left, right, |_| None, budget)?;
        let is_linear = summands.iter().all(|it| self.is_constant(it.0));
        let summands = summands.into_iter().rev().map(|(it, factor)| (var(it), factor));
        Ok(is_linear.then(|| Expr::new(summands, constant)))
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
        let (mut leaves, mut constant) = (Vec::with_capacity(4), Rational::ZERO);
        // Newest first, so that each term is opened once, with all its uses added up.
        let mut pending = Sweep::with_capacity(8);
        let mut add = |pending: &mut Sweep<_, _, _>, term: Term, factor: Rational| match self
            .as_number(term)
        {
            Some(number) => constant.add_product(number, &factor),
            None => pending.add(term, term, factor),
        };
        add(&mut pending, left, Rational::ONE);
        right.inspect(|&right| add(&mut pending, right, Rational::MINUS_ONE));
        while let Some((term, outer)) = pending.next() {
            budget.spend(4 + outer.cost() * (1 + self.arguments(term).len()))?;
            if let Some(summands) = self.summands(term) {
                summands.for_each(|(inner, factor)| add(&mut pending, inner, factor * &outer));
            } else if let Some((inner, factor)) = resolve(term) {
                add(&mut pending, inner, factor * outer);
            } else {
                leaves.push((term, outer));
            }
        }
        Ok((leaves, constant))
    }
}
