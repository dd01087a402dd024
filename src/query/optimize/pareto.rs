//! The *Pareto front*: the values of the objectives at solutions that no other one *dominates*, by being
//! as good in all and better in one.
//!
//! Among the solutions that are as good as a given one, the lexicographic optimum is on the front. If that
//! optimum is not attained, the given one is dominated; projection then rules out one of finitely many
//! regions of dominated values. So each search for a point ends, also where the front is infinite.

use super::{Goal, Optimization, Priority, Reach};
use crate::budget::Budget;
use crate::engine::Context;
use crate::error::Error;
use crate::linear::Relation;
use crate::number::Rational;
use crate::query::one_case;
use crate::term::{Term, Terms};

/// The points that have been found, each with a value for each objective.
#[derive(Default)]
pub(crate) struct Front {
    pub points: Vec<Vec<Rational>>,
}

impl Front {
    /// Looks for another point. If there is one, the context has its model, and the `optimization` its
    /// values; if not, the context has no evidence.
    pub fn extend(
        &mut self,
        optimization: &mut Optimization,
        context: &mut Context,
        assumptions: &[Term],
        goals: &[Goal],
        budget: &mut Budget,
    ) -> Result<bool, Error> {
        if goals.is_empty() {
            return Err(Error::Unsupported("a Pareto front needs an objective"));
        }
        let before = context.terms.len();
        context.push();
        assumptions.iter().for_each(|&it| context.assert(it, false));
        let point = self.search(optimization, context, goals, budget);
        context.pop();
        match (&point, optimization.standings.last()) {
            (Ok(Some(_)), Some(last)) => context.adopt_model(last.model.clone()),
            _ => optimization.standings.clear(),
        }
        context.drop_terms_from(before);
        Ok(point?.map(|it| self.points.push(it)).is_some())
    }

    fn search(
        &self,
        optimization: &mut Optimization,
        context: &mut Context,
        goals: &[Goal],
        budget: &mut Budget,
    ) -> Result<Option<Vec<Rational>>, Error> {
        let (claims, mut dominated) = (context.claims(&[]), None);
        let compare = |terms: &mut Terms, relation, point: &[Rational]| {
            Vec::from_iter(
                goals.iter().zip(point).map(|(&goal, it)| goal.beyond(terms, relation, it)),
            )
        };
        // What a start must satisfy. The optimum above it must be free of that.
        let mut demands = Vec::new();
        for point in &self.points {
            budget.spend(16 * goals.len())?;
            let gains = compare(&mut context.terms, Relation::Gt, point);
            demands.push(context.terms.any(gains));
        }
        loop {
            let demand = [context.terms.all(demands.iter().copied())];
            let is_found = context.check(&demand, budget).decided()?;
            optimization.flaw = optimization.flaw.take().or(context.audit(&demand, budget)?);
            if !is_found {
                return Ok(None);
            }
            let value = |it: &Goal| Ok(context.evaluate(it.term, budget)?.number().clone());
            let start = goals.iter().map(value).collect::<Result<Vec<_>, Error>>()?;
            let as_good = compare(&mut context.terms, Relation::Ge, &start);
            optimization.standings.clear();
            optimization
                .run(context, &as_good, goals, Priority::Lexicographic, budget)?
                .decided()?;
            let attained = optimization.standings.iter().map(|it| match &it.reach {
                Reach::Attained(value) => Some(value.clone()),
                _ => None,
            });
            if let Some(point) = attained.collect() {
                return Ok(Some(point));
            }
            let dominated =
                dominated.get_or_insert_with(|| Dominated::new(&mut context.terms, &claims, goals));
            demands.push(dominated.exclude(&mut context.terms, &start, budget)?);
        }
    }
}

struct Dominated {
    /// New constants.
    values: Vec<Term>,
    /// That some solution dominates them, and that they are the values of the objectives.
    formula: Term,
    link: Term,
}

impl Dominated {
    fn new(terms: &mut Terms, claims: &[Term], goals: &[Goal]) -> Dominated {
        let values = Vec::from_iter(goals.iter().map(|it| terms.constant(terms.sort(it.term))));
        let [as_good, gains, equations] =
            [Relation::Ge, Relation::Gt, Relation::Eq].map(|relation| {
                Vec::from_iter(
                    goals.iter().zip(&values).map(|(goal, &it)| goal.compare(terms, relation, it)),
                )
            });
        let gain = terms.any(gains);
        let formula = terms.all([claims, &as_good, &[gain]].concat());
        Dominated { values, formula, link: terms.all(equations) }
    }

    /// That the objectives lie outside a dominated region around this `point`, which is dominated.
    fn exclude(
        &self,
        terms: &mut Terms,
        point: &[Rational],
        budget: &mut Budget,
    ) -> Result<Term, Error> {
        let equation = |(&constant, value): (&Term, &Rational)| {
            let value = terms.numeral(value.clone());
            terms.relate(constant, Relation::Eq, value)
        };
        let given = Vec::from_iter(self.values.iter().zip(point).map(equation));
        let region =
            one_case(terms, self.formula, &|it| !self.values.contains(&it), &given, budget)?;
        let outside = terms.not(region);
        Ok(terms.all([self.link, outside]))
    }
}
