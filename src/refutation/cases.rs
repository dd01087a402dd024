//! Proving [lifted comparisons](super::choices) and [offsets](super::offsets). Under each truth of the
//! condition, the definition of the `ite` makes them lemmas.

use super::offsets::Offset;
use super::prove::Writer;
use crate::budget::Stop;
use crate::linear::Relation;
use crate::proof::{Justification, Literal};
use crate::term::Term;

/// What a clause rests on under one truth of a condition.
struct Case {
    taken: Literal,
    /// The steps that then lead to some literals, and the negations of those.
    steps: Vec<usize>,
    negations: Vec<Literal>,
}

impl Writer<'_> {
    /// The case in which the `choices`, which have one condition, take the branch at this position.
    fn case(&mut self, choices: &[Term], position: usize) -> Case {
        let (condition, is_plain) = self.terms.unsigned(self.terms.arguments(choices[0])[0]);
        let mut case = Case {
            taken: (condition, is_plain == (position == 1)),
            steps: Vec::new(),
            negations: Vec::new(),
        };
        for &choice in choices {
            let equation =
                self.terms.relate(choice, Relation::Eq, self.terms.arguments(choice)[position]);
            case.steps
                .push(self.definition(choice, vec![(condition, !case.taken.1), (equation, true)]));
            case.negations.push((equation, false));
        }
        case
    }

    /// The step for a `clause` whose `literal` follows in each of the `cases`.
    fn join(
        &mut self,
        literal: Literal,
        clause: Vec<Literal>,
        cases: Vec<Case>,
    ) -> Result<usize, Stop> {
        let (mut chain, count) = (Vec::new(), cases.len());
        for (position, Case { taken, steps, mut negations }) in cases.into_iter().enumerate() {
            negations.push(literal);
            chain.extend(steps);
            chain.push(self.lemma(&negations)?);
            if position + 1 < count {
                chain = vec![self.push(
                    [&clause[..], &[(taken.0, !taken.1)]].concat(),
                    Justification::Resolution(chain),
                )];
            }
        }
        Ok(self.push(clause, Justification::Resolution(chain)))
    }

    /// The equation that gives the offset of a term, and its step.
    pub(super) fn offset(
        &mut self,
        term: Term,
        Offset { sum, count, alternative }: Offset,
    ) -> Result<(Term, usize), Stop> {
        let choices = if alternative.is_some() { &[count][..] } else { &[count, term] };
        let mut cases = [1, 2].map(|position| self.case(choices, position));
        if let Some(fact) = alternative {
            let [first, second] = [0, 1].map(|it| self.terms.arguments(fact)[it]);
            let either = self.definition(fact, vec![(fact, false), (first, true), (second, true)]);
            cases[0].negations.push((first, false));
            cases[1].negations.push((second, false));
            cases[1].steps.extend([self.fact(fact), either]);
        }
        let literal = (self.terms.relate(term, Relation::Eq, sum), true);
        Ok((literal.0, self.join(literal, vec![literal], cases.into())?))
    }

    /// The step for a `clause` that relates its `literal` to the same comparison of a branch.
    pub(super) fn lifted(&mut self, literal: Literal, clause: Vec<Literal>) -> Result<usize, Stop> {
        // What the values of a branch decide is proved first, from the inside out.
        let (choices, mut pending) = (&self.refutation.choices, vec![(literal, clause)]);
        'proving: while let Some(((atom, truth), clause)) = pending.pop() {
            let question = choices.question(self.terms, atom).expect("it has been lifted");
            let mut cases = Vec::new();
            for position in [1, 2] {
                let inner = question.about(self.terms.arguments(question.subject)[position]);
                let mut case = self.case(&[question.subject], position);
                if clause.contains(&case.taken) && !clause.contains(&(case.taken.0, !case.taken.1))
                {
                    continue;
                }
                if self.terms.as_number(inner.subject).is_none() {
                    let literal = (inner.atom(self.terms), truth);
                    case.negations.push((literal.0, !truth));
                    match (choices.answer(self.terms, inner), self.units.get(&literal)) {
                        (None, _) => {}
                        (_, Some(&step)) => case.steps.push(step),
                        (_, None) => {
                            pending.extend([((atom, truth), clause), (literal, vec![literal])]);
                            continue 'proving;
                        }
                    }
                }
                cases.push(case);
            }
            let step = self.join((atom, truth), clause, cases)?;
            if pending.is_empty() {
                return Ok(step);
            }
            self.units.insert((atom, truth), step);
        }
        unreachable!("the first entry ends the loop")
    }
}
