//! The meaning of terms as written. It shares nothing with simplification, so it can judge models.

use hashbrown::HashMap;

use super::operator::{Op, Type, Value, apply};
use super::store::{Node, Term, Terms};
use crate::budget::{Budget, Stop};
use crate::number::Rational;

/// What the declared constants and the divisions by zero are in one model. What it does not
/// mention is zero or false.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interpretation {
    /// The values of constants, and of every term evaluated so far.
    pub values: HashMap<Term, Value>,
    /// By function and dividend.
    pub by_zero: HashMap<(Op, Rational), Rational>,
}

impl Interpretation {
    /// The value of a term without parameters.
    pub fn evaluate(
        &mut self,
        terms: &Terms,
        root: Term,
        budget: &mut Budget,
    ) -> Result<Value, Stop> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.values.contains_key(&term) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            pending
                .extend(terms.arguments(term).iter().filter(|it| !self.values.contains_key(*it)));
            if pending.len() > waiting {
                continue;
            }
            let value = match terms.node(term) {
                Node::Truth(truth) => Value::Truth(*truth),
                Node::Number(number, _) => Value::Number(number.clone()),
                Node::Constant(_, Type::Bool) | Node::Parameter(_, Type::Bool) => {
                    Value::Truth(false)
                }
                Node::Constant(..) | Node::Parameter(..) => Value::Number(Rational::ZERO),
                Node::Apply(op, arguments) => {
                    let values: Vec<Value> =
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

    /// Forgets the terms that a truncation to `len` removes.
    pub fn truncate(&mut self, old_len: usize, len: usize) {
        (len..old_len).for_each(|index| drop(self.values.remove(&Term::at(index))));
    }
}
