//! Comparing a choice among numbers with a number, by a formula over the choice's conditions.
//!
//! A chain of choices that test one subject against different values is a *switch*. Its cases
//! exclude each other, so the formula needs only those cases in which the comparison can hold.

use smallvec::SmallVec;

use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::linear::{Expr, Relation, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Definition, Test, Unknown, Wire, Wires};

/// The most comparisons that are lifted through choices; each can add gates.
const MOST_LIFTED: usize = 1 << 21;
/// The most cases that are taken as one switch; the rest of the chain is its default.
const LONGEST_SWITCH: usize = 1024;
/// The most values of a counter that is lifted. Each step of it takes a gate for each value, and no
/// clause says that those exclude each other, which the theory knows of its atoms.
const MOST_COUNTED: usize = 12;

/// `var ⋈ number`, where the relation is `≤` or `=` and the number is one of the variable's values.
type Question = (Var, Relation, Rational);

enum Posed {
    Answered(bool),
    /// The question, and whether its answer is to be negated.
    Open(Question, bool),
}

/// A choice as conditions that exclude each other, each with its value, and the value otherwise.
struct Switch<'a> {
    cases: SmallVec<[(Wire, &'a Expr, Option<&'a Rational>); 4]>,
    default: &'a Expr,
    subject: Option<Var>,
}

impl Circuit {
    /// The wire for `expr ⋈ 0`, and the test that it amounts to if it does to one.
    pub fn compare(
        &mut self,
        expr: &Expr,
        relation: Relation,
        budget: &mut Budget,
    ) -> Result<(Wire, Option<Test>), Stop> {
        let (root, negate) = match self.pose(expr, relation, &Rational::ZERO) {
            Some(Posed::Answered(truth)) => return Ok((Wire::constant(truth), None)),
            Some(Posed::Open(question, negate)) if !self.is_long_counter(question.0) => {
                (question, negate)
            }
            _ => return Ok((self.atom(expr, relation), None)),
        };
        let Some(wire) = Technique::IteLifting.run(budget, |it| self.lift(&root, it))? else {
            return Ok((self.atom(expr, relation), None));
        };
        let (subject, relation, value) = root;
        let test = (relation == Relation::Eq).then_some(Test { subject, value, is_equal: !negate });
        Ok((wire.negated_if(negate), test))
    }

    fn is_long_counter(&self, choice: Var) -> bool {
        let Unknown { is_counter, values, .. } = self.unknown(choice);
        *is_counter && values.as_ref().is_some_and(|it| it.len() > MOST_COUNTED)
    }

    /// The formula for a question, unless too many have been lifted.
    fn lift(&mut self, root: &Question, budget: &mut Budget) -> Result<Option<Wire>, Stop> {
        let mut pending = vec![root.clone()];
        while let Some(question) = pending.pop() {
            if self.lifted.get(&question).is_none() {
                if self.lifted.len() >= MOST_LIFTED {
                    return Ok(None);
                }
                pending.push(question.clone());
                if let Some(wire) = self.answer(&question, &mut pending, budget)? {
                    self.lifted.intern(question, |_| wire);
                    pending.pop();
                }
            }
        }
        Ok(self.lifted.get(root).copied())
    }

    /// The answer to a question, or `None` after adding those to `pending` that it depends on.
    fn answer(
        &mut self,
        (var, relation, number): &Question,
        pending: &mut Vec<Question>,
        budget: &mut Budget,
    ) -> Result<Option<Wire>, Stop> {
        let Switch { cases, default, subject } = self.switch(*var);
        budget.spend(8 + 2 * cases.len())?;
        let waiting = pending.len();
        let mut ask = |value: &Expr| match self
            .pose(value, *relation, number)
            .expect("the branches have values too")
        {
            Posed::Answered(truth) => Wire::constant(truth),
            Posed::Open(inner, negate) => self.lifted.get(&inner).map_or_else(
                || {
                    pending.push(inner);
                    Wire::FALSE
                },
                |wire| wire.negated_if(negate),
            ),
        };
        // If the default is the subject, its value alone tells whether a case applies.
        let keeps_subject =
            *relation == Relation::Eq && subject.is_some() && default.as_var() == subject;
        let is_covered = keeps_subject && cases.iter().any(|(.., value)| *value == Some(number));
        let otherwise = if is_covered { Wire::FALSE } else { ask(default) };
        let needs_all = !keeps_subject && otherwise != Wire::FALSE;
        let mut answers = SmallVec::<[(Wire, Wire); 4]>::new();
        for (index, &(condition, value, tested)) in cases.iter().enumerate() {
            let answer = ask(value);
            // A value that is tested twice applies only the first time.
            if needs_all
                || (answer != Wire::FALSE
                    && !cases[..index].iter().any(|earlier| earlier.2 == tested))
            {
                answers.push((condition, answer));
            }
        }
        drop(cases);
        if pending.len() > waiting {
            return Ok(None);
        }
        if needs_all {
            return Ok(Some(
                answers.into_iter().rfold(otherwise, |rest, (condition, answer)| {
                    self.ite(condition, answer, rest)
                }),
            ));
        }
        let ways: Wires =
            answers.into_iter().map(|(condition, answer)| self.and([condition, answer])).collect();
        Ok(Some(self.or(ways.into_iter().chain([otherwise]))))
    }

    fn switch(&self, choice: Var) -> Switch<'_> {
        let subject = self.unknown(choice).test.as_ref().map(|test| test.subject);
        let (mut cases, mut link) =
            (SmallVec::<[(Wire, &Expr, Option<&Rational>); 4]>::new(), choice);
        loop {
            let Definition::Choice(condition, branches) = self.definition(link) else {
                unreachable!("only choices have values")
            };
            let test = self.unknown(link).test.as_ref();
            let taken = usize::from(test.is_some_and(|test| !test.is_equal));
            let (case, default) = (condition.negated_if(taken == 1), &branches[1 - taken]);
            cases.push((case, &branches[taken], test.map(|test| &test.value)));
            let continues = |next: &Var| {
                self.unknown(*next).test.as_ref().is_some_and(|test| Some(test.subject) == subject)
            };
            match default.as_var().filter(|next| cases.len() < LONGEST_SWITCH && continues(next)) {
                Some(next) => link = next,
                None => return Switch { cases, default, subject },
            }
        }
    }

    /// `expr ⋈ number` as a question to one choice among numbers, if it is one.
    fn pose(&self, expr: &Expr, relation: Relation, number: &Rational) -> Option<Posed> {
        let (var, factor) = match expr.terms() {
            [] => return Some(Posed::Answered(relation.admits(expr.constant().cmp(number)))),
            [term] => term,
            _ => return None,
        };
        let values = self.unknown(*var).values.as_deref()?;
        let number = (number - expr.constant()) / factor;
        let relation = if factor.is_negative() { relation.mirrored() } else { relation };
        let negate = matches!(relation, Relation::Ne | Relation::Ge | Relation::Gt);
        let relation = if negate { relation.negated() } else { relation };
        if relation == Relation::Eq {
            let occurs = values.binary_search(&number).is_ok();
            return Some(if occurs {
                Posed::Open((*var, relation, number), negate)
            } else {
                Posed::Answered(negate)
            });
        }
        Some(match values.partition_point(|value| relation.admits(value.cmp(&number))) {
            0 => Posed::Answered(negate),
            count if count == values.len() => Posed::Answered(!negate),
            count => Posed::Open((*var, Relation::Le, values[count - 1].clone()), negate),
        })
    }
}
