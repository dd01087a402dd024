//! The checker's knowledge of what each operator means.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use super::Literal;
use super::linear::{Atoms, variable};
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Relation};
use crate::number::Rational;
use crate::term::{Node, Op, Term, Terms, Type};

/// The supposition that each of some literals is false. A clause holds if that is absurd.
pub(super) struct Denial<'a> {
    pub terms: &'a Terms,
    pub literals: BTreeSet<Literal>,
}

impl Denial<'_> {
    /// The truth that a term then has, if one of the literals says so.
    pub fn truth(&self, term: Term) -> Option<bool> {
        [true, false]
            .into_iter()
            .find(|&it| self.literals.contains(&without_negations(self.terms, (term, !it))))
    }
}

fn without_negations(terms: &Terms, (mut term, mut truth): Literal) -> Literal {
    while let Node::Apply(Op::Not, operand) = terms.node(term) {
        (term, truth) = (operand[0], !truth);
    }
    (term, truth)
}

/// A formula has a certain truth exactly if all of some literals hold. `None` is one that the store
/// lacks, and that no clause can mention.
type Conjunction = (bool, HashSet<Option<Literal>>);

pub(super) struct Meanings<'a> {
    terms: &'a Terms,
    /// Kept because a wide conjunction has a short clause for each operand.
    conjunctions: HashMap<Term, Conjunction>,
}

impl<'a> Meanings<'a> {
    pub fn new(terms: &'a Terms) -> Meanings<'a> {
        Meanings { terms, conjunctions: HashMap::new() }
    }

    /// Whether the `denial` goes against the meaning of the outermost operator of `term`.
    pub fn defines(
        &mut self,
        term: Term,
        denial: &Denial,
        atoms: &mut Atoms,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        if self.terms.sort(term) != Type::Bool {
            return self.defines_number(term, denial, atoms, budget);
        }
        let truth = |term: Option<Term>| denial.truth(term?);
        let differ = |a, b| Some(truth(a)? != truth(b)?);
        let value = match (self.terms.node(term), self.terms.arguments(term)) {
            (&Node::Truth(value), _) => Some(value),
            (Node::Apply(Op::Ite, _), &[condition, a, b]) => {
                denial.truth(condition).and_then(|it| denial.truth(if it { a } else { b }))
            }
            (Node::Apply(Op::Xor, _), &[first, ref middle @ .., last]) => {
                budget.spend(middle.len())?;
                differ(
                    middle.iter().try_fold(first, |sum, &it| self.terms.find(Op::Xor, &[sum, it])),
                    Some(last),
                )
            }
            (Node::Apply(Op::Equal, _), &[a, b]) if self.terms.sort(a) == Type::Bool => {
                differ(Some(a), Some(b)).map(|it| !it)
            }
            // There are only two truths.
            (Node::Apply(Op::Distinct, _), &[a, _, _, ..]) if self.terms.sort(a) == Type::Bool => {
                Some(false)
            }
            (&Node::Apply(op, _), operands) => {
                if !self.conjunctions.contains_key(&term) {
                    let Some(conjunction) = self.conjunction(op, operands, budget)? else {
                        return Ok(false);
                    };
                    self.conjunctions.insert(term, conjunction);
                }
                let (sign, parts) = &self.conjunctions[&term];
                let holds = |part: &Option<Literal>| {
                    part.is_some_and(|(it, truth)| denial.literals.contains(&(it, !truth)))
                };
                return Ok(match denial.truth(term) {
                    Some(truth) if truth == *sign => {
                        denial.literals.iter().any(|&it| parts.contains(&Some(it)))
                    }
                    Some(_) => parts.iter().all(holds),
                    None => false,
                });
            }
            _ => None,
        };
        Ok(value.is_some_and(|value| denial.truth(term) == Some(!value)))
    }

    fn conjunction(
        &self,
        op: Op,
        operands: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Conjunction>, Stop> {
        let (terms, mut parts) = (self.terms, HashSet::new());
        let mut add = |term: Option<Term>, truth| {
            _ = parts.insert(term.map(|it| without_negations(terms, (it, truth))))
        };
        budget.spend(operands.len())?;
        match (op, operands) {
            (Op::And | Op::Or, _) => operands.iter().for_each(|&it| add(Some(it), op == Op::And)),
            (Op::Implies, &[first, ref middle @ .., last]) => {
                add(Some(first), true);
                add(middle.iter().try_rfold(last, |rest, &it| terms.find(op, &[it, rest])), false);
            }
            (Op::Equal | Op::Compare(_), [_, _, _, ..]) => {
                operands.windows(2).for_each(|pair| add(terms.find(op, pair), true))
            }
            (Op::Equal, &[a, b]) => [[a, b], [b, a]]
                .iter()
                .for_each(|it| add(terms.find(Op::Compare(Relation::Le), it), true)),
            (Op::Distinct, _) => {
                for (position, &a) in operands.iter().enumerate() {
                    budget.spend(operands.len())?;
                    operands[position + 1..]
                        .iter()
                        .for_each(|&b| add(terms.find(Op::Equal, &[a, b]), false));
                }
            }
            (Op::IsInt, &[a]) => add(
                terms.find(Op::ToInt, &[a]).and_then(|floor| terms.find(Op::Equal, &[a, floor])),
                true,
            ),
            _ => return Ok(None),
        }
        Ok(Some((!matches!(op, Op::Or | Op::Implies), parts)))
    }

    fn defines_number(
        &self,
        term: Term,
        denial: &Denial,
        atoms: &mut Atoms,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let (terms, said) = (self.terms, comparisons(denial, atoms, budget)?);
        let Node::Apply(op, operands) = terms.node(term) else { return Ok(false) };
        let (own, says) = (Expr::from(variable(terms, term)), |it: Constraint| said.contains(&it));
        let divisor = match (op, &operands[..]) {
            (Op::Ite, &[condition, a, b]) => {
                let Some(truth) = denial.truth(condition) else { return Ok(false) };
                return Ok(says(own.eq(atoms.expr(if truth { a } else { b }, budget)?)));
            }
            (Op::Abs, &[operand]) => {
                let operand = atoms.expr(operand, budget)?;
                return Ok(says(operand.lt(0)) && says(own.eq(&operand))
                    || says(operand.ge(0)) && says(own.eq(-operand)));
            }
            (Op::ToInt, [_]) => Some(&Rational::ONE),
            (Op::Div | Op::Mod, &[_, divisor]) => {
                terms.as_number(divisor).filter(|it| !it.is_zero())
            }
            _ => None,
        };
        let quotient = if *op == Op::Mod { terms.find(Op::Div, operands) } else { Some(term) };
        let Some((divisor, quotient)) = divisor.zip(quotient) else { return Ok(false) };
        let (dividend, multiple) =
            (atoms.expr(operands[0], budget)?, variable(terms, quotient) * divisor);
        Ok(match op {
            Op::Mod => says(own.eq(dividend - multiple)),
            _ => says(multiple.le(&dividend)) || says(dividend.lt(multiple + divisor.abs())),
        })
    }

    /// Whether the `denial` has one function differ at equal arguments.
    pub fn agree(
        &self,
        a: Term,
        b: Term,
        denial: &Denial,
        atoms: &mut Atoms,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let division = |term| match (self.terms.node(term), self.terms.arguments(term)) {
            (&Node::Apply(op @ (Op::Divide | Op::Div | Op::Mod), _), &[dividend, divisor]) => {
                Some((dividend, (op, self.terms.as_number(divisor)?)))
            }
            _ => None,
        };
        let Some(((left, function), (right, other))) = division(a).zip(division(b)) else {
            return Ok(false);
        };
        let said = comparisons(denial, atoms, budget)?;
        let dividends_differ = atoms.expr(left, budget)?.ne(atoms.expr(right, budget)?);
        let results_agree = atoms.expr(a, budget)?.eq(atoms.expr(b, budget)?);
        Ok(function == other && said.contains(&dividends_differ) && said.contains(&results_agree))
    }
}

/// The constraints among the literals.
fn comparisons(
    denial: &Denial,
    atoms: &mut Atoms,
    budget: &mut Budget,
) -> Result<Vec<Constraint>, Stop> {
    denial.literals.iter().filter_map(|&it| atoms.constraint(it, budget).transpose()).collect()
}
