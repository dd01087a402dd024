//! Optima of terms under formulas, for one objective after another.

mod ascent;
mod audit;
mod cell;
mod cores;
mod pareto;
mod penalties;
mod totalizer;

use crate::budget::{Budget, Stop};
use crate::engine::Context;
use crate::error::Error;
use crate::linear::Relation;
use crate::number::Rational;
use crate::term::{Interpretation, Term};
use crate::verdict::Verdict;
use ascent::Ascent;
pub(crate) use cell::{Goal, Reach};
pub(crate) use pareto::Front;

/// How several objectives bear on each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Priority {
    /// Each is optimised among the solutions at which the earlier ones are optimal. One that attains
    /// no optimum does not restrict the later ones.
    #[default]
    Lexicographic,
    /// Each is optimised on its own.
    Independent,
}

/// What is known of one objective.
#[derive(Clone)]
pub(crate) struct Standing {
    pub reach: Reach,
    /// The values of the constants at the best solution that is known.
    pub model: Interpretation,
    /// A value that no solution goes beyond.
    pub bound: Option<Rational>,
    /// Once it is known that no solution goes beyond `reach`: the positions of the tracked assertions
    /// that it takes to show that, and perhaps of others.
    pub blamed: Option<Vec<usize>>,
}

#[derive(Default)]
pub(crate) struct Optimization {
    /// One for each objective that has been reached, if there are solutions.
    pub standings: Vec<Standing>,
    /// Under audit: the first thing that failed.
    pub flaw: Option<String>,
}

impl Optimization {
    /// A check that leaves the context with the best model, or with a core.
    pub fn run(
        &mut self,
        context: &mut Context,
        assumptions: &[Term],
        goals: &[Goal],
        priority: Priority,
        budget: &mut Budget,
    ) -> Result<Verdict, Error> {
        let (before, claims) = (context.terms.len(), context.claims(assumptions));
        let roots: Vec<Term> =
            claims.iter().copied().chain(goals.iter().map(|it| it.term)).collect();
        let subterms = context.terms.reachable(&roots, &mut Budget::unlimited())?;
        if subterms.iter().any(|&it| context.terms.is_division_by_zero(it)) {
            return Err(Error::Unsupported("optimisation does not cover division by zero"));
        }
        context.push();
        assumptions.iter().for_each(|&it| context.assert(it, false));
        let result = self.pursue(context, claims, goals, priority, budget);
        context.pop();
        context.drop_terms_from(before);
        let shown = if priority == Priority::Independent {
            self.standings.first()
        } else {
            self.standings.last()
        };
        Ok(match (shown, result) {
            (None, Ok(())) => context.check(assumptions, budget),
            (shown, _) => {
                context.adopt_model(shown.map(|it| it.model.clone()).unwrap_or_default());
                Verdict::of(result.map(|()| true))
            }
        })
    }

    fn pursue(
        &mut self,
        context: &mut Context,
        mut claims: Vec<Term>,
        goals: &[Goal],
        priority: Priority,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        // The assertions under which the claims that are added here follow from the earlier optima.
        let mut owed = Vec::new();
        for &goal in goals {
            let subterms =
                context.terms.reachable(&[&claims[..], &[goal.term]].concat(), budget)?;
            context.push();
            let mut ascent = Ascent {
                context,
                goal,
                claims: &claims,
                subterms,
                standing: None,
                optimal: None,
                flaw: &mut self.flaw,
            };
            let result = ascent.run(budget);
            let Ascent { standing, optimal, .. } = ascent;
            context.pop();
            let Some(mut standing) = standing else { return result };
            if let Some(blamed) = &mut standing.blamed {
                blamed.extend(&owed);
                blamed.sort_unstable();
                blamed.dedup();
            }
            if let (Priority::Lexicographic, Reach::Attained(value)) = (priority, &standing.reach) {
                owed = optimal.and(standing.blamed.clone()).unwrap_or(owed);
                claims.push(
                    optimal.unwrap_or_else(|| goal.beyond(&mut context.terms, Relation::Ge, value)),
                );
                context.assert(claims[claims.len() - 1], false);
            }
            self.standings.push(standing);
            result?;
        }
        Ok(())
    }
}
