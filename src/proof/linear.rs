//! The checker's reading of a comparison as a linear constraint.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::Literal;
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::number::Rational;
use crate::stamp::Stamp;
use crate::term::{Node, Op, Term, Terms, Type};

/// A term whose factor would be longer is left unopened, so that a short proof cannot fill the memory.
const LONGEST_FACTOR_BITS: u64 = 1 << 22;

/// What stands for a term that is no linear combination of others.
pub(crate) fn variable(terms: &Terms, term: Term) -> Var {
    Var::new(term.index(), terms.sort(term).var_sort(), Stamp::DETACHED)
}

pub(super) struct Atoms<'a> {
    terms: &'a Terms,
    known: HashMap<Term, Constraint>,
}

impl<'a> Atoms<'a> {
    pub fn new(terms: &'a Terms) -> Atoms<'a> {
        Atoms { terms, known: HashMap::new() }
    }

    /// What a literal says, if it compares two numbers.
    pub fn constraint(
        &mut self,
        (term, truth): Literal,
        budget: &mut Budget,
    ) -> Result<Option<Constraint>, Stop> {
        let (relation, left, right) = match (self.terms.node(term), self.terms.arguments(term)) {
            (&Node::Apply(Op::Compare(relation), _), &[a, b]) => (relation, a, b),
            (Node::Apply(Op::Equal, _), &[a, b]) if self.terms.sort(a) != Type::Bool => {
                (Relation::Eq, a, b)
            }
            _ => return Ok(None),
        };
        if !self.known.contains_key(&term) {
            let (left, right) = (self.expr(left, budget)?, self.expr(right, budget)?);
            self.known.insert(term, Constraint::new(left, relation, right));
        }
        let constraint = &self.known[&term];
        budget.spend(constraint.expr().cost())?;
        Ok(Some(if truth { constraint.clone() } else { !constraint }))
    }

    /// A numeric term as a sum. Terms are opened newest first, so each is opened once.
    pub fn expr(&self, root: Term, budget: &mut Budget) -> Result<Expr, Stop> {
        let (terms, mut factors) = (self.terms, BTreeMap::from([(root, Rational::ONE)]));
        let (mut variables, mut constant) = (Vec::new(), Rational::ZERO);
        while let Some((term, factor)) = factors.pop_last() {
            budget.spend(factor.cost() * (1 + terms.arguments(term).len()))?;
            let mut add =
                |operand: Term, factor: Rational| *factors.entry(operand).or_default() += factor;
            let numbers = || terms.arguments(term).iter().filter_map(|&it| terms.as_number(it));
            match (terms.node(term), terms.arguments(term)) {
                (Node::Number(number, _), _) => constant += factor * number,
                _ if factor.bits() + numbers().map(Rational::bits).sum::<u64>()
                    > LONGEST_FACTOR_BITS =>
                {
                    variables.push((variable(terms, term), factor))
                }
                (Node::Apply(Op::Add | Op::ToReal, _), operands) => {
                    operands.iter().for_each(|&it| add(it, factor.clone()))
                }
                (Node::Apply(Op::Subtract, _), &[only]) => add(only, -factor),
                (Node::Apply(Op::Subtract, _), &[first, ref rest @ ..]) => {
                    rest.iter().for_each(|&it| add(it, -&factor));
                    add(first, factor);
                }
                (Node::Apply(Op::Multiply, _), operands)
                    if numbers().count() + 1 == operands.len() =>
                {
                    let product = numbers().fold(factor, |product, it| product * it);
                    operands
                        .iter()
                        .filter(|&&it| terms.as_number(it).is_none())
                        .for_each(|&it| add(it, product.clone()));
                }
                (Node::Apply(Op::Divide, _), &[dividend, divisor]) => {
                    match terms.as_number(divisor) {
                        Some(divisor) if !divisor.is_zero() => add(dividend, factor / divisor),
                        _ => variables.push((variable(terms, term), factor)),
                    }
                }
                _ => variables.push((variable(terms, term), factor)),
            }
        }
        Ok(Expr::new(variables.into_iter().rev(), constant))
    }
}
