//! Local search beside the built-in host, after Cai, Li and Zhang, *Local Search for SMT on Linear
//! Integer Arithmetic*.
//!
//! On a satisfiable problem with much arithmetic and little logic, a walk among integer points
//! often meets a solution long before the host does. The two take turns, and the walk *steers* the
//! host: its point becomes the simplex's values and the host's phases. If it is a solution, the host
//! arrives at it without a conflict; if it nearly is, the host may mend the rest. The walk decides
//! nothing itself, so a fault here can cost time, but never an answer.

mod grid;
mod search;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::Cdcl;
use crate::budget::{Budget, Stop};
use crate::theory::{Arithmetic, Lit, Theory};
use grid::{Axis, Grid};
use search::Walk;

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

/// A theory whose atoms are those of an [`Arithmetic`] inside it.
pub(crate) trait Steerable: Theory {
    fn arithmetic(&mut self) -> &mut Arithmetic;
}

impl Steerable for Arithmetic {
    fn arithmetic(&mut self) -> &mut Arithmetic {
        self
    }
}

fn first_turn(host: &Cdcl) -> u64 {
    HEAD_START + HEAD_START_PER_WORD * host.size() as u64
}

/// Begins a check with the host alone, and returns its answer if it has one soon.
pub(crate) fn head_start(
    host: &mut Cdcl,
    theory: &mut impl Theory,
    assumptions: &[Lit],
    budget: &mut Budget,
) -> Result<Option<bool>, Stop> {
    host.begin(assumptions);
    host.search_for(first_turn(host), theory, budget)
}

/// After the [`head_start`]: whether the host's clauses have a model under the `assumptions`.
pub(crate) fn solve(
    host: &mut Cdcl,
    theory: &mut impl Steerable,
    assumptions: &[Lit],
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let mut host_steps = first_turn(host);
    let percentage = percentage_of_atoms(host, theory.arithmetic());
    if percentage >= LEAST_ARITHMETIC
        && let Some(mut walk) = set_up(host, theory.arithmetic(), assumptions, budget)?
    {
        // The walk keeps pace with the host only if there is nothing but atoms.
        let mut walk_steps = host_steps / 100 * percentage;
        let mut steered_at = 0;
        while budget.attempt(walk_steps, |budget| walk.run(budget))?.is_none() {
            let conflicts = host.conflicts_in_call();
            if is_time_to_steer(conflicts - steered_at, steered_at) {
                steer(host, theory, &walk);
                steered_at = conflicts;
            }
            host_steps = host_steps.saturating_add(host_steps / 100 * GROWTH);
            walk_steps = walk_steps.saturating_add(walk_steps / 10_000 * GROWTH * percentage);
            if let Some(answer) = host.search_for(host_steps, theory, budget)? {
                return Ok(answer);
            }
        }
        steer(host, theory, &walk);
    }
    host.search(theory, budget)
}

/// Whether a point that is no solution should restart the host, given its conflicts `since` the last
/// such restart and `before` it. A long search is restarted only as its conflicts double: that frees
/// it from a bad start, and costs a proof little.
fn is_time_to_steer(since: u64, before: u64) -> bool {
    since >= FEWEST_CONFLICTS && (since < MANY_CONFLICTS || since >= before)
}

fn percentage_of_atoms(host: &Cdcl, arithmetic: &Arithmetic) -> u64 {
    let (mut literals, mut atoms) = (0, 0);
    for lit in host.open_clauses().flatten() {
        literals += 1;
        atoms += u64::from(arithmetic.is_atom(lit.var()));
    }
    100 * atoms / literals.max(1)
}

/// A walk on the host's problem, unless that has no place on the grid.
fn set_up(
    host: &Cdcl,
    arithmetic: &Arithmetic,
    assumptions: &[Lit],
    budget: &mut Budget,
) -> Result<Option<Walk>, Stop> {
    let (mut grid, meaning) = (Grid::default(), |lit| arithmetic.constraint(lit));
    let units = host.facts().iter().chain(assumptions).map(|&lit| vec![lit]);
    for clause in units.chain(host.open_clauses().map(Vec::from_iter)) {
        let size = grid.size();
        if grid.add_clause(&clause, meaning).is_none() {
            return Ok(None);
        }
        budget.spend(16 * (grid.size() - size))?;
    }
    Ok(grid.narrow().map(|()| Walk::new(grid, host.seed())))
}

/// Points the host and the theory at where the walk stands.
fn steer(host: &mut Cdcl, theory: &mut impl Steerable, walk: &Walk) {
    let (mut numbers, mut truths) = (BTreeMap::new(), Vec::new());
    for (axis, value) in walk.point() {
        match axis {
            Axis::Number(var) => _ = numbers.insert(var, value.into()),
            Axis::Truth(var) => truths.push(var.lit(value == 1)),
        }
    }
    host.rephase(theory, &truths);
    theory.arithmetic().prefer(&numbers);
}
