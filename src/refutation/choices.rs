//! *Lifting* the comparison of a choice among numbers with a number: it is the same comparison of the
//! branch that is taken, and the values of a branch often decide it. The theory need not hear of it.

use std::rc::Rc;

use hashbrown::HashMap;

use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::number::Rational;
use crate::sorting::Arrange;
use crate::term::{Node, Op, Term, Terms, Type};

/// The most values that are tracked for a choice.
const MOST_VALUES: usize = 512;

#[derive(Default)]
pub(super) struct Choices {
    /// For those among numbers: the numbers, in increasing order.
    values: HashMap<Term, Rc<[Rational]>>,
}

/// A number or a choice among numbers, compared with a number.
#[derive(Clone, Copy)]
pub(super) struct Question {
    pub subject: Term,
    op: Op,
    number: Term,
    is_number_first: bool,
}

impl Question {
    pub fn about(self, subject: Term) -> Question {
        Question { subject, ..self }
    }

    pub fn atom(self, terms: &mut Terms) -> Term {
        let sides = if self.is_number_first {
            [self.number, self.subject]
        } else {
            [self.subject, self.number]
        };
        terms.application(self.op, &sides, Type::Bool)
    }
}

impl Choices {
    /// Each of the `subterms` comes after its arguments.
    pub fn new(terms: &Terms, subterms: &[Term], budget: &mut Budget) -> Result<Choices, Stop> {
        let mut choices = Choices::default();
        for &term in subterms {
            if let (Node::Apply(Op::Ite, _), &[_, a, b]) = (terms.node(term), terms.arguments(term))
                && let Some((first, second)) =
                    choices.values_of(terms, a).zip(choices.values_of(terms, b))
            {
                budget.spend(first.len() + second.len())?;
                let mut values = [first, second].concat();
                values.arrange();
                values.dedup();
                let same = [a, b]
                    .into_iter()
                    .find_map(|it| choices.values.get(&it).filter(|it| it.len() == values.len()));
                let values = same.cloned().unwrap_or_else(|| values.into());
                choices.values.extend((values.len() <= MOST_VALUES).then_some((term, values)));
            }
        }
        Ok(choices)
    }

    fn values_of<'a>(&'a self, terms: &'a Terms, term: Term) -> Option<&'a [Rational]> {
        terms
            .as_number(term)
            .map(std::slice::from_ref)
            .or_else(|| self.values.get(&term).map(|it| &**it))
    }

    /// The atom as a question to a choice, if it is one.
    pub fn question(&self, terms: &Terms, atom: Term) -> Option<Question> {
        let (&Node::Apply(op @ (Op::Equal | Op::Compare(_)), _), &[a, b]) =
            (terms.node(atom), terms.arguments(atom))
        else {
            return None;
        };
        let is_number_first = terms.as_number(a).is_some();
        let (subject, number) = if is_number_first { (b, a) } else { (a, b) };
        (terms.as_number(number).is_some() && self.values.contains_key(&subject))
            .then_some(Question { subject, op, number, is_number_first })
    }

    /// The answer, if it is the same for all values.
    pub fn answer(&self, terms: &Terms, question: Question) -> Option<bool> {
        let (values, number) =
            (self.values_of(terms, question.subject)?, terms.as_number(question.number)?);
        let relation =
            if let Op::Compare(relation) = question.op { relation } else { Relation::Eq };
        let relation = if question.is_number_first { relation.mirrored() } else { relation };
        let [least, greatest] =
            [values.first()?, values.last()?].map(|it| relation.admits(it.cmp(number)));
        let is_hidden = relation == Relation::Eq && !least && values.binary_search(number).is_ok();
        (least == greatest && !is_hidden).then_some(least)
    }
}
