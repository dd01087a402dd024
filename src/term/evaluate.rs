//! The meaning of terms as written. It shares nothing with simplification, so it can judge models.

use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::operator::{Op, Type, Value, apply};
use super::store::{Node, Term, Terms};
use crate::budget::{Budget, Stop};
use crate::number::Rational;
use crate::sharing::Source;
use crate::tables::Memo;

/// What a constant is defined as.
#[derive(Clone)]
pub(crate) enum Meaning {
    Truth(bool),
    Formula { term: Term, is_negated: bool },
    Sum(Box<[(Term, Rational)]>),
}

impl Meaning {
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let (formula, summands) = match self {
            Meaning::Truth(_) => (None, &[][..]),
            Meaning::Formula { term, .. } => (Some(*term), &[][..]),
            Meaning::Sum(summands) => (None, &summands[..]),
        };
        formula.into_iter().chain(summands.iter().map(|(term, _)| *term))
    }
}

/// What the declared constants and the divisions by zero are in one model. What it does not
/// mention is zero or false.
#[derive(Clone, Default)]
pub(crate) struct Interpretation {
    /// The values of constants, and of every term evaluated so far.
    pub values: HashMap<Term, Value>,
    /// Where the values of other constants can be looked up.
    pub constants: Option<Arc<Source<Term, Option<Value>>>>,
    /// By function and dividend.
    pub by_zero: HashMap<(Op, Rational), Rational>,
}

impl Interpretation {
    /// The value of a term without parameters. A constant that it does not know has the value of its
    /// meaning, if it has one; the `meanings` must form no cycle.
    pub fn evaluate(
        &mut self,
        terms: &Terms,
        meanings: &Memo<Meaning>,
        root: Term,
        budget: &mut Budget,
    ) -> Result<Value, Stop> {
        self.evaluate_by(|it| terms.node(it), |it| meanings.get(it.index()), root, budget)
    }

    pub(super) fn evaluate_by<'a>(
        &mut self,
        node: impl Fn(Term) -> &'a Node,
        meaning: impl Fn(Term) -> Option<&'a Meaning>,
        root: Term,
        budget: &mut Budget,
    ) -> Result<Value, Stop> {
        if let Some(known) = self.values.get(&root) {
            return Ok(known.clone());
        }
        if let Some(value) = self.constants.as_ref().and_then(|constants| constants(root)) {
            return Ok(value);
        }
        let mut pending = SmallVec::<[Term; 16]>::from_slice(&[root]);
        while let Some(&term) = pending.last() {
            if self.values.contains_key(&term) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            let (node, meaning) = (node(term), meaning(term));
            if let (Node::Constant(..), Some(constants)) = (node, &self.constants)
                && let Some(value) = constants(term)
            {
                self.values.insert(term, value);
                continue;
            }
            let needed = node
                .arguments()
                .iter()
                .copied()
                .chain(meaning.into_iter().flat_map(Meaning::terms));
            pending.extend(needed.filter(|it| !self.values.contains_key(it)));
            if pending.len() > waiting {
                continue;
            }
            if let Some(meaning) = meaning {
                self.values.insert(term, self.value_of(meaning, budget)?);
                continue;
            }
            let value = match node {
                Node::Truth(truth) => Value::Truth(*truth),
                Node::Number(number, _) => Value::Number(number.clone()),
                Node::Constant(_, Type::Bool) | Node::Parameter(_, Type::Bool) => {
                    Value::Truth(false)
                }
                Node::Constant(..) | Node::Parameter(..) => Value::Number(Rational::ZERO),
                Node::Apply(op, arguments) => {
                    let values: SmallVec<[Value; 4]> =
                        arguments.iter().map(|it| self.values[it].clone()).collect();
                    apply(*op, &values, budget)?.unwrap_or_else(|| {
                        Value::Number(
                            self.by_zero
                                .get(&(*op, values[0].number().clone()))
                                .cloned()
                                .unwrap_or_default(),
                        )
                    })
                }
            };
            self.values.insert(term, value);
        }
        Ok(self.values[&root].clone())
    }

    fn value_of(&self, meaning: &Meaning, budget: &mut Budget) -> Result<Value, Stop> {
        Ok(match meaning {
            Meaning::Truth(truth) => Value::Truth(*truth),
            Meaning::Formula { term, is_negated } => {
                Value::Truth(self.values[term].is_true() != *is_negated)
            }
            Meaning::Sum(summands) => {
                let mut sum = Rational::ZERO;
                for (term, factor) in summands {
                    sum.add_product(self.values[term].number(), factor);
                    budget.spend(sum.cost())?;
                }
                Value::Number(sum)
            }
        })
    }

    /// Forgets the terms that a truncation to `len` removes.
    pub fn truncate(&mut self, old_len: usize, len: usize) {
        (len..old_len).for_each(|index| drop(self.values.remove(&Term::at(index))));
    }
}
