//! *Lifting* the comparison of a choice among numbers with a number: it is the same comparison of the
//! branch that is taken, and the values of a branch often decide it. The theory need not hear of it.

use std::rc::Rc;

use hashbrown::HashMap;

use super::definitions::Clause;
use super::draft::{Draft, Id, negated};
use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::number::Rational;
use crate::sorting::Arrange;
use crate::term::{Node, Op, Term, Terms, Type};

/// The most values that are tracked for a choice.
const MOST_VALUES: usize = 512;
/// The most values of all choices together. Each can take an atom, so beyond that nothing is lifted.
const MOST_QUESTIONS: usize = 1 << 15;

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
        let (mut choices, mut questions) = (Choices::default(), 0);
        for &term in subterms {
            if let (Node::Apply(Op::Ite, _), &[_, a, b]) = (terms.node(term), terms.arguments(term))
                && let Some((first, second)) =
                    choices.values_of(terms, a).zip(choices.values_of(terms, b))
            {
                budget.spend(first.len() + second.len())?;
                let mut values = [first, second].concat();
                values.arrange();
                values.dedup();
                questions += values.len().min(MOST_VALUES);
                if questions > MOST_QUESTIONS {
                    return Ok(Choices::default());
                }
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

    /// The step for a `clause` that relates its first literal to the same comparison of a branch. Under each
    /// truth of the condition, the definition of the `ite` makes it a lemma.
    pub fn justify(&self, terms: &mut Terms, draft: &mut Draft, clause: Clause) -> Id {
        // What the values of a branch decide is proved first, from the inside out.
        let mut pending = vec![clause];
        'proving: while let Some(clause) = pending.pop() {
            let ((atom, truth), mut cases) = (clause[0], Vec::new());
            let question = self.question(terms, atom).expect("it has been lifted");
            for position in [1, 2] {
                let inner = question.about(terms.arguments(question.subject)[position]);
                let mut case = draft.case(terms, &[question.subject], position);
                if clause.contains(&case.taken) && !clause.contains(&negated(case.taken)) {
                    continue;
                }
                if terms.as_number(inner.subject).is_none() {
                    let literal = (inner.atom(terms), truth);
                    case.negations.push(negated(literal));
                    match (self.answer(terms, inner), draft.units.get(&literal)) {
                        (None, _) => {}
                        (_, Some(&step)) => case.steps.push(step),
                        (_, None) => {
                            pending.extend([clause, vec![literal]]);
                            continue 'proving;
                        }
                    }
                }
                cases.push(case);
            }
            let step = draft.join(clause, cases);
            if pending.is_empty() {
                return step;
            }
            draft.units.insert((atom, truth), step);
        }
        unreachable!("the first entry ends the loop")
    }
}
