//! The course of a check on the host.
//!
//! The host has a head start, within which most checks end. One that does not, or whose model
//! lacks a lazy clause, is *hard*. Each of the [`ATTEMPTS`] is then made once, and the [`RIVALS`] take
//! turns with the host to the end.

use super::context::{Context, Evidence};
use super::technique::{Lead, Rival, counting, local_search, mip, resimplify, simulation};
use crate::budget::{Budget, Stop};
use crate::effort::{Backoff, Technique};
use crate::term::Term;

/// Answers the check under these assumptions, if it is due and can.
type Attempt =
    fn(&mut Context, &[Term], &mut Backoff, &mut Budget) -> Result<Option<Evidence>, Stop>;
/// Sets a rival up, if the check under these assumptions is of its kind.
type Entrance = fn(&mut Context, &[Term], &mut Budget) -> Result<Option<Rival>, Stop>;

const ATTEMPTS: [Attempt; 3] = [counting::attempt, resimplify::attempt, simulation::attempt];
/// Their shares must grow, so that the host's turns do.
const RIVALS: [(Technique, Entrance); 2] =
    [(Technique::Mip, mip::enter), (Technique::LocalSearch, local_search::enter)];

struct Entrant {
    technique: Technique,
    rival: Rival,
    /// The steps of its next turn, and those that the host will have had by then.
    turn: u64,
    due: u64,
}

enum Winner {
    /// With whether its clauses have a model.
    Host(bool),
    Rival(Evidence),
}

impl Context {
    /// Searches, and adds the clauses that were left out until the model needs none of them.
    pub(super) fn solve(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Evidence, Stop> {
        let assumed = &self.prepare(assumptions, false, budget)?;
        let (mut has_refined, mut has_attempted) = (false, false);
        loop {
            self.backend.sat.begin(assumed);
            let answer = self.backend.search_for(self.backend.sat.head_start(), budget)?;
            if (answer.is_none() || has_refined)
                && !std::mem::replace(&mut has_attempted, true)
                && let Some(evidence) = self.attempt(assumptions, budget)?
            {
                return Ok(evidence);
            }
            let early = answer.map(Winner::Host);
            has_refined = match early.map_or_else(|| self.take_turns(assumptions, budget), Ok)? {
                Winner::Rival(evidence) => return Ok(evidence),
                Winner::Host(false) => return Ok(self.blame(assumptions, assumed).into()),
                Winner::Host(true) => self.encoder().refine(budget)?,
            };
            if !has_refined {
                return Ok(Evidence::Sat);
            }
        }
    }

    fn attempt(&mut self, assumed: &[Term], budget: &mut Budget) -> Result<Option<Evidence>, Stop> {
        let mut backoffs = std::mem::take(&mut self.backoffs);
        backoffs.resize(ATTEMPTS.len(), Backoff::default());
        let mut attempts = ATTEMPTS.iter().zip(&mut backoffs);
        let evidence =
            attempts.find_map(|(it, backoff)| it(self, assumed, backoff, budget).transpose());
        self.backoffs = backoffs;
        evidence.transpose()
    }

    fn take_turns(&mut self, assumed: &[Term], budget: &mut Budget) -> Result<Winner, Stop> {
        let (mut entrants, switches) = (Vec::new(), budget.ledger.switches);
        for (technique, enter) in RIVALS.into_iter().filter(|it| switches.allow(it.0)) {
            let start = budget.spent();
            let Some(rival) = enter(self, assumed, budget)? else { continue };
            budget.ledger.enter(technique, [0, budget.spent() - start, 0]);
            let turn = technique.share().of(self.backend.sat.head_start());
            entrants.push(Entrant { technique, rival, turn, due: 0 });
        }
        let mut searched = 0;
        loop {
            for Entrant { technique, rival, turn, due } in &mut entrants {
                if *due > searched {
                    continue;
                }
                match technique.run(budget, |budget| rival(self, *turn, budget))? {
                    Some(Lead::Answer(evidence)) => return Ok(Winner::Rival(evidence)),
                    Some(Lead::Hint) => *due = u64::MAX,
                    None => {
                        *turn = technique.share().after(*turn);
                        *due = due.saturating_add(technique.share().earned_by(*turn));
                    }
                }
            }
            let next = entrants.iter().map(|it| it.due).min().unwrap_or(u64::MAX);
            if let Some(is_satisfiable) = self.backend.search_for(next - searched, budget)? {
                return Ok(Winner::Host(is_satisfiable));
            }
            searched = next;
        }
    }
}
