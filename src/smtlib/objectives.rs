//! `minimize`, `maximize`, `assert-soft` and `get-objectives`, as Z3 has them.

use hashbrown::HashMap;

use super::print;
use super::script::{Aim, Script};
use super::syntax::{Cursor, Fault, Kind, Token};
use crate::budget::Budget;
use crate::error::Error;
use crate::number::Rational;
use crate::query::{Front, Goal, Optimization, Priority, Reach, Standing};
use crate::simplex::Side;
use crate::term::{Op, Term, Type, number_text};
use crate::verdict::Verdict;

/// The points of a Pareto front that checks have given. It ends when its question changes.
pub(super) struct Walk {
    question: (Vec<Term>, Vec<Goal>),
    front: Front,
}

impl Script {
    /// The rest of `minimize` or `maximize`.
    pub fn aim(&mut self, cursor: &mut Cursor, side: Side) -> Result<(), Fault> {
        let start = cursor.clone();
        let (term, named) = self.read_term(cursor, None, HashMap::new())?;
        if self.context.terms.sort(term) == Type::Bool {
            return Err(Fault::at(start.peek(), "an objective is a number"));
        }
        let name = cursor.source_since(&start);
        cursor.close()?;
        self.aims.push(Aim { name, goal: Goal { term, side }, is_soft: false });
        self.add_names(named);
        Ok(())
    }

    pub fn assert_soft(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let (wish, named) = self.read_term(cursor, Some(Type::Bool), HashMap::new())?;
        let (mut weight, mut name) = (Rational::ONE, Vec::new());
        while !cursor.accept(Kind::Close) {
            let (token, keyword) = (cursor.peek(), cursor.keyword()?);
            match keyword {
                b":id" => name = print::symbol(cursor.symbol()?.1),
                b":weight" | b":dweight" => {
                    let (term, _) = self.read_term(cursor, Some(Type::Real), HashMap::new())?;
                    let number = self.context.terms.as_number(term).cloned();
                    weight = number.ok_or_else(|| Fault::at(token, "a weight is a constant"))?;
                }
                _ => return Err(cursor.unexpected(token, "`:weight` or `:id`")),
            }
        }
        let terms = &mut self.context.terms;
        let [zero, weight] = [Rational::ZERO, weight].map(|it| terms.numeral(it));
        let term = terms.application(Op::Ite, &[wish, zero, weight], terms.sort(weight));
        self.aims.push(Aim { name, goal: Goal { term, side: Side::Lower }, is_soft: true });
        self.add_names(named);
        Ok(())
    }

    /// The aims that make up each objective. Soft constraints of one name stand where the first does.
    fn objectives(&self) -> Vec<Vec<usize>> {
        let (mut objectives, mut groups) = (Vec::<Vec<usize>>::new(), HashMap::new());
        for (index, aim) in self.aims.iter().enumerate() {
            let position = if aim.is_soft {
                *groups.entry(&aim.name).or_insert(objectives.len())
            } else {
                objectives.len()
            };
            objectives.resize_with(objectives.len().max(position + 1), Vec::new);
            objectives[position].push(index);
        }
        objectives
    }

    /// A check that finds the best model.
    pub fn optimize(
        &mut self,
        head: Token,
        assumptions: &[Term],
        optimization: &mut Optimization,
        budget: &mut Budget,
    ) -> Result<Verdict, Fault> {
        let objectives = self.objectives();
        let goal = |aims: Vec<usize>| {
            let summands: Vec<_> =
                aims.iter().map(|&it| (self.aims[it].goal.term, Rational::ONE)).collect();
            Goal {
                term: self.context.terms.sum(&summands, &Rational::ZERO),
                ..self.aims[aims[0]].goal
            }
        };
        let goals: Vec<Goal> = objectives.into_iter().map(goal).collect();
        let verdict = match self.options.is_pareto {
            true => self.walk_on(assumptions, goals, optimization, budget),
            false => optimization.run(
                &mut self.context,
                assumptions,
                &goals,
                self.options.priority,
                budget,
            ),
        };
        verdict.map_err(|error| Fault::at(head, error.to_string()))
    }

    /// `sat` with the next point of the front, or `unsat` after the last.
    fn walk_on(
        &mut self,
        assumptions: &[Term],
        goals: Vec<Goal>,
        optimization: &mut Optimization,
        budget: &mut Budget,
    ) -> Result<Verdict, Error> {
        let (question, context) = ((self.context.claims(assumptions), goals), &mut self.context);
        let earlier = self.walk.take().filter(|it| it.question == question).map(|it| it.front);
        let (has_begun, mut front) = (earlier.is_some(), earlier.unwrap_or_default());
        let verdict = match front.extend(optimization, context, assumptions, &question.1, budget) {
            // A first `unsat` must mean that there is no solution, and not just no best one.
            Ok(false) if !has_begun => optimization.run(
                context,
                assumptions,
                &question.1,
                Priority::Lexicographic,
                budget,
            )?,
            Ok(is_found) => Verdict::of(Ok(is_found)),
            Err(Error::Stopped(stop)) => Verdict::Unknown(stop),
            Err(error) => return Err(error),
        };
        let goes_on = verdict == Verdict::Sat || has_begun && verdict != Verdict::Unsat;
        self.walk = goes_on.then_some(Walk { question, front });
        Ok(verdict)
    }

    /// The reply to `get-objectives`.
    pub fn optima(&mut self, _: Token) -> Result<Vec<u8>, Fault> {
        let mut text = b"(objectives\n".to_vec();
        let standings = if self.context.has_model() { &self.last_check.standings[..] } else { &[] };
        for (position, aims) in self.objectives().into_iter().enumerate() {
            let Aim { name, goal, .. } = &self.aims[aims[0]];
            text.extend(
                [
                    b" (",
                    &name[..],
                    b" ",
                    optimum(standings.get(position), goal.side).as_bytes(),
                    b")\n",
                ]
                .concat(),
            );
        }
        text.push(b')');
        Ok(text)
    }
}

/// The optimum, or the interval in which it lies.
fn optimum(standing: Option<&Standing>, side: Side) -> String {
    let number =
        |it: &Rational| number_text(it, if it.is_integer() { Type::Int } else { Type::Real });
    let infinity = |side| if side == Side::Upper { "oo" } else { "(* (- 1) oo)" }.to_string();
    let shortfall = if side == Side::Upper { "(* (- 1.0) epsilon)" } else { "epsilon" };
    let best = match standing.map(|it| &it.reach) {
        Some(Reach::Attained(value)) => number(value),
        Some(Reach::Approached(value)) if value.is_zero() => shortfall.into(),
        Some(Reach::Approached(value)) => {
            format!("(+ {} {shortfall})", number_text(value, Type::Real))
        }
        Some(Reach::Unbounded) => infinity(side),
        None => infinity(side.opposite()),
    };
    let bound = standing.and_then(|it| it.bound.as_ref()).map_or(infinity(side), number);
    match side {
        _ if standing.is_some_and(|it| it.blamed.is_some()) => best,
        Side::Upper => format!(" (interval {best} {bound})"),
        Side::Lower => format!(" (interval {bound} {best})"),
    }
}
