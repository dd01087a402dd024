//! A [`LocalSearch`] on the host's clauses, which *steers* the host to where it stands.

use super::{Lead, Rival};
use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::engine::Context;
use crate::engine::backend::Backend;
use crate::host::LocalSearch;
use crate::term::Term;

/// The least percentage of atoms among the literals. Logic is what the host is better at.
const LEAST_ARITHMETIC: u64 = 14;
/// With fewer conflicts since it was last steered, the host is not stuck, and is left alone.
const FEWEST_CONFLICTS: u64 = 60;
/// So it is with fewer pivots for each conflict: a better point then saves it less than a restart costs.
const FEWEST_PIVOTS_PER_CONFLICT: u64 = 4;
/// With this many conflicts in one turn, its own order of variables is worth keeping.
const MANY_CONFLICTS: u64 = 400;
/// A host whose conflicts are cheap, as on a graph, learns so fast that it is likelier to answer. For every
/// so many, the walk's turn is cut into one more part, of which it gets one. Each pivot, and so
/// many steps, make some conflicts count as dear.
const CONFLICTS_PER_PART: u64 = 400;
const CONFLICTS_PER_PIVOT: u64 = 2;
const STEPS_PER_CONFLICT: u64 = 20_000;
const MOST_PARTS: u64 = 10;

pub(crate) fn enter(
    Context { backend: Backend { sat, plugin, .. }, .. }: &mut Context,
    _: &[Term],
    budget: &mut Budget,
) -> Result<Option<Rival>, Stop> {
    let (mut literals, mut atoms) = (0, 0);
    for lit in sat.clauses().flatten() {
        literals += 1;
        atoms += u64::from(plugin.arithmetic.is_atom(lit.var()));
    }
    let percentage = 100 * atoms / literals.max(1);
    if percentage < LEAST_ARITHMETIC {
        return Ok(None);
    }
    let clauses = sat.units().into_iter().map(|lit| vec![lit]).chain(sat.clauses());
    let walk = LocalSearch::new(&plugin.arithmetic, clauses, budget.ledger.seed, budget)?;
    let Some(mut walk) = walk else { return Ok(None) };
    // The walk keeps pace with the host only if there is nothing but atoms.
    let (mut steps, mut steered_at) = (sat.head_start() / 100 * percentage, 0);
    let growth = Technique::LocalSearch.share().growth * percentage;
    let (earlier_pivots, mut searched) = (plugin.arithmetic.statistics().pivots, 0);
    Ok(Some(Box::new(move |Context { backend, .. }, turn, budget| {
        let conflicts = backend.sat.state().map_or(0, |it| it.conflicts_in_call());
        let pivots = backend.plugin.arithmetic.statistics().pivots - earlier_pivots;
        let dear = CONFLICTS_PER_PIVOT * pivots + searched / STEPS_PER_CONFLICT;
        searched = turn.saturating_add(searched);
        let parts = (1 + conflicts.saturating_sub(dear) / CONFLICTS_PER_PART).min(MOST_PARTS);
        let is_solved = walk.run(steps.min(turn) / parts, budget)?;
        steps = steps.saturating_add(steps / 10_000 * growth);
        let is_pivoting = pivots >= FEWEST_PIVOTS_PER_CONFLICT * conflicts;
        if is_solved || is_pivoting && is_time_to_steer(conflicts - steered_at, steered_at) {
            backend.sat.rephase(&mut backend.plugin, &Vec::from_iter(walk.phases()));
            backend.plugin.arithmetic.prefer(walk.point()).expect("the walk is on its variables");
            steered_at = conflicts;
        }
        Ok(is_solved.then_some(Lead::Hint))
    })))
}

/// Whether a point that is no solution should restart the host, given its conflicts `since` the last
/// such restart and `before` it. A long search is restarted only as its conflicts double: that frees
/// it from a bad start, and costs a proof little.
fn is_time_to_steer(since: u64, before: u64) -> bool {
    since >= FEWEST_CONFLICTS && (since < MANY_CONFLICTS || since >= before)
}
