//! A solver for a query's own checks, on terms that it borrows for each call.

use crate::budget::{Budget, Stop};
use crate::engine::Context;
use crate::solver;
use crate::term::{Interpretation, Term, Terms};

#[derive(Default)]
pub(crate) struct Subsolver(Context);

impl Subsolver {
    pub fn assert(&mut self, term: Term) {
        self.0.assert(term, false);
    }

    fn with<T>(&mut self, terms: &mut Terms, call: impl FnOnce(&mut Context) -> T) -> T {
        std::mem::swap(terms, &mut self.0.terms);
        let result = call(&mut self.0);
        std::mem::swap(terms, &mut self.0.terms);
        result
    }

    /// The positions of `claims` that contradict the assertions, or `None` if all of them do not.
    pub fn refute(
        &mut self,
        terms: &mut Terms,
        claims: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stop> {
        self.with(terms, |context| context.check(claims, budget)).decided()?;
        Ok(self.0.core().map(|core| core.assumptions.clone()))
    }

    /// After claims were not refuted: a model with the values of the `wanted` terms.
    pub fn model(
        &mut self,
        terms: &mut Terms,
        wanted: &[Term],
        budget: &mut Budget,
    ) -> Result<Interpretation, Stop> {
        self.with(terms, |context| {
            let values = wanted.iter().map(|&term| Ok((term, context.evaluate(term, budget)?)));
            Ok(Interpretation { values: values.collect::<Result<_, _>>()?, ..Default::default() })
        })
    }

    /// The positions of some `claims` that contradict the assertions and the `given` terms, and of
    /// which none can be dropped; `None` if all of them do not.
    pub fn minimal_core(
        &mut self,
        terms: &mut Terms,
        given: &[Term],
        claims: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let refute = |chosen: Vec<usize>| {
            let all =
                Vec::from_iter(given.iter().copied().chain(chosen.iter().map(|&it| claims[it])));
            let own = |position: usize| Some(chosen[position.checked_sub(given.len())?]);
            let core = self.refute(terms, &all, budget)?;
            Ok(core.map(|it| (it.into_iter().filter_map(own).collect(), ())))
        };
        Ok(solver::minimal_core((0..claims.len()).collect(), refute)?.map(|it| it.0))
    }
}
