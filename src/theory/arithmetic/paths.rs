//! Implied literals from the graph of the differences: those that a path through its hub decides.

use super::Arithmetic;
use super::propagate::Cause;
use crate::budget::{Budget, Stop};
use crate::effort::Balance;
use crate::graph::{Direction, Node, Weight};
use crate::simplex::{Column, Side};
use crate::theory::Host;

/// The steps that paths earn with each explanation that the host asks of them, and with each check. More
/// keep them at work where they imply much that no conflict needs.
const STEPS_PER_EXPLANATION: u64 = 5000;
const STEPS_PER_CHECK: u64 = 10;
/// The steps that they may save up or overdraw: a search finds its first conflicts only after a while.
const CREDIT: u64 = 2_000_000;

/// Whether paths repay their upkeep. Once they have used up their credit, they rest until it is restored.
#[derive(Clone, Default)]
pub(super) struct Upkeep {
    balance: Balance,
    is_resting: bool,
}

impl Upkeep {
    #[inline]
    pub fn note_explanation(&mut self) {
        self.balance.earn(STEPS_PER_EXPLANATION, CREDIT / STEPS_PER_EXPLANATION);
    }

    /// Whether paths are to take part in this check.
    #[inline]
    pub fn take_turn(&mut self) -> bool {
        self.balance.earn(STEPS_PER_CHECK, CREDIT / STEPS_PER_CHECK);
        self.is_resting = self.balance.allowance(if self.is_resting { 0 } else { CREDIT }) == 0;
        !self.is_resting
    }
}

impl Arithmetic {
    /// Once the graph has every bound: tells the host what the new ones imply, and returns whether there
    /// was anything.
    pub(super) fn propagate_paths(
        &mut self,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let (before, mut work) = (self.implied.len(), 0);
        let differences = &mut self.relaxation.simplex.differences;
        if differences.distances.is_crowded(self.atoms.literals()) {
            differences.distances.collect(self.atoms.routes());
        }
        for index in differences.distances.update(&differences.graph, differences.hub, &mut work) {
            let (node, direction) = self.relaxation.simplex.differences.distances.change(index);
            work += self.find_candidates(node, direction);
        }
        while let Some((column, side)) = self.propagation.candidates.pop() {
            self.imply_by_path(column, side, host);
        }
        work += 4 * (self.implied.len() - before);
        self.propagation.upkeep.balance.pay(work as u64);
        budget.spend(work)?;
        Ok(self.implied.len() > before)
    }

    /// Notes the columns on which the distance of a node may now decide an atom; returns the work done.
    #[inline]
    fn find_candidates(&mut self, node: Node, direction: Direction) -> usize {
        let Arithmetic { relaxation, atoms, propagation, .. } = self;
        let differences = &relaxation.simplex.differences;
        let Some(own) = differences.column(node) else { return 1 };
        let (users, unit) = (relaxation.simplex.users(own), differences.unit());
        let near = differences.distances.estimate(node, direction);
        for &column in users.iter().chain([&own]) {
            let Some(difference) = differences.of(column) else { continue };
            let is_plus = difference.plus == node;
            let other = if is_plus { difference.minus } else { difference.plus };
            let side = Side::Upper.flipped_if(is_plus != (direction == Direction::Forward));
            let length = near + differences.distances.estimate(other, direction.reversed());
            if atoms.may_be_decided(column, side, (length - 0.5) * unit) {
                propagation.candidates.push((column, side));
            }
        }
        2 + users.len() / 2
    }

    /// Implies the open atoms of a column that its bound on this side by way of the hub decides.
    fn imply_by_path(&mut self, column: Column, side: Side, host: &mut dyn Host) -> Option<()> {
        let differences = &self.relaxation.simplex.differences;
        let (tail, head) = differences.of(column)?.ends(side);
        let length = differences.distances.between(tail, head)?;
        let signed = |it: Weight| if side == Side::Upper { it } else { -it };
        let value = differences.value(signed(length));
        let previous = self.relaxation.simplex.limit(column, side).cloned();
        if previous.as_ref().is_some_and(|it| !side.excludes(&value, it)) {
            return None;
        }
        self.imply_atoms(column, side, &value, previous.as_ref(), host, |theory, lit| {
            let differences = &theory.relaxation.simplex.differences;
            let needed = theory.atoms.get(lit.var()).and_then(|it| it.limit(lit.value()));
            let needed = needed.and_then(|it| differences.weight(it));
            let spare = needed.map_or(Weight::ZERO, |it| signed(it) - length);
            Cause::Path(differences.distances.route(tail, head, spare), side)
        });
        Some(())
    }
}
