//! How a host and a local search take turns.

use super::LocalSearch;
use crate::budget::{Budget, Stop};
use crate::theory::{Arithmetic, Lit};

/// Steps of the host before the first walk, and more for each word of its clauses: setting a walk
/// up costs a pass over them, which the many checks that end soon must not pay.
const HEAD_START: u64 = 200_000;
const HEAD_START_PER_WORD: u64 = 30;
/// The least percentage of atoms among the literals. Logic is what the host is better at.
const LEAST_ARITHMETIC: u64 = 14;
/// The percentage by which the host's turns grow: short ones try more of the walk's points, long
/// ones finish more proofs.
const GROWTH: u64 = 10;
/// With fewer conflicts since it was last steered, the host is not stuck, and is left alone.
const FEWEST_CONFLICTS: u64 = 60;
/// With this many in one turn, its own order of variables is worth keeping.
const MANY_CONFLICTS: u64 = 400;

/// A host in the middle of a check, together with its theory.
pub(crate) trait Partner {
    fn arithmetic(&self) -> &Arithmetic;

    /// The words that the clauses take.
    fn size(&self) -> usize;

    /// The literals that must be true, such as the assumptions.
    fn units(&self) -> impl Iterator<Item = Lit>;

    /// The clauses that were not learned.
    fn clauses(&self) -> impl Iterator<Item = impl Iterator<Item = Lit>>;

    /// The conflicts of this check so far.
    fn conflicts(&self) -> u64;

    /// Searches on for about so many `steps`, and returns whether there is a model if it finds out.
    fn search_for(&mut self, steps: u64, budget: &mut Budget) -> Result<Option<bool>, Stop>;

    /// Restarts, with the host and the theory pointed at where the walk stands.
    fn steer(&mut self, walk: &LocalSearch);
}

/// Begins a check with the host alone, and returns its answer if it has one soon.
pub(crate) fn head_start(
    host: &mut impl Partner,
    budget: &mut Budget,
) -> Result<Option<bool>, Stop> {
    host.search_for(first_turn(host), budget)
}

/// After the [`head_start`]: whether the host's clauses have a model.
pub(crate) fn take_turns(
    host: &mut impl Partner,
    seed: u64,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let mut host_steps = first_turn(host);
    let percentage = percentage_of_atoms(host);
    if percentage >= LEAST_ARITHMETIC
        && let Some(mut walk) = set_up(host, seed, budget)?
    {
        // The walk keeps pace with the host only if there is nothing but atoms.
        let mut walk_steps = host_steps / 100 * percentage;
        let mut steered_at = 0;
        while !walk.run(walk_steps, budget)? {
            let conflicts = host.conflicts();
            if is_time_to_steer(conflicts - steered_at, steered_at) {
                host.steer(&walk);
                steered_at = conflicts;
            }
            host_steps = host_steps.saturating_add(host_steps / 100 * GROWTH);
            walk_steps = walk_steps.saturating_add(walk_steps / 10_000 * GROWTH * percentage);
            if let Some(answer) = host.search_for(host_steps, budget)? {
                return Ok(answer);
            }
        }
        host.steer(&walk);
    }
    Ok(host.search_for(u64::MAX, budget)?.expect("no count of steps exceeds the greatest"))
}

fn first_turn(host: &impl Partner) -> u64 {
    HEAD_START + HEAD_START_PER_WORD * host.size() as u64
}

/// Whether a point that is no solution should restart the host, given its conflicts `since` the last
/// such restart and `before` it. A long search is restarted only as its conflicts double: that frees
/// it from a bad start, and costs a proof little.
fn is_time_to_steer(since: u64, before: u64) -> bool {
    since >= FEWEST_CONFLICTS && (since < MANY_CONFLICTS || since >= before)
}

fn percentage_of_atoms(host: &impl Partner) -> u64 {
    let (mut literals, mut atoms) = (0, 0);
    for lit in host.clauses().flatten() {
        literals += 1;
        atoms += u64::from(host.arithmetic().is_atom(lit.var()));
    }
    100 * atoms / literals.max(1)
}

pub(super) fn set_up(
    host: &impl Partner,
    seed: u64,
    budget: &mut Budget,
) -> Result<Option<LocalSearch>, Stop> {
    let clauses = host.units().map(|lit| vec![lit]).chain(host.clauses().map(Vec::from_iter));
    LocalSearch::new(host.arithmetic(), clauses, seed, budget)
}
