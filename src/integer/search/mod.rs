//! Branch and bound with backjumping, without recursion.
//!
//! Every move is a *fork*: two complementary bounds on one column. The refutation of a node is carried
//! upwards, past every fork that it does not use, to the first one whose other side is still open.

use std::collections::VecDeque;

use super::guide::{Advice, Guide};
use super::proof::{Citation, fork_reason};
use super::{Branch, Prover, Refutation, Schedule};
use crate::budget::{Budget, Stop};
use crate::certificate::Split;
use crate::effort::{Backoff, Technique};
use crate::linear::Relation;
use crate::number::{DeltaRational, Rational};
use crate::relaxation::{Condition, Disequality, Lease, Mark, Relaxation};
use crate::simplex::{Reason, Side};

/// In which order branch and bound visits its open cases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SearchOrder {
    /// The newest first: little memory, and few pivots from one case to the next.
    #[default]
    DepthFirst,
    /// The oldest first: finds a solution that needs few splits, whichever side it is on.
    BreadthFirst,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    /// The simplex decides each node.
    Exact(SearchOrder),
    /// Depth first, with a [`Guide`]. The relaxation must have passed a check.
    Guided,
}

/// One side of a fork.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Node {
    fork: usize,
    side: Side,
}

struct Fork {
    parent: Option<Node>,
    depth: usize,
    lease: Lease,
    /// The lower bound of one side and the upper bound of the other.
    limits: [DeltaRational; 2],
    /// The disequality that leaves nothing between the sides.
    premise: Option<Reason>,
    refuted: Option<(Side, Refutation)>,
    closed: bool,
}

pub(crate) struct BranchAndBound<'a, 'p> {
    relaxation: &'a mut Relaxation,
    schedule: &'a mut Schedule,
    prover: &'a mut Prover<'p>,
    order: SearchOrder,
    guide: Option<Guide>,
    forks: Vec<Fork>,
    open: VecDeque<Node>,
    /// The nodes whose bounds are asserted, each with the mark before it.
    path: Vec<(Node, Mark)>,
    tightening: Backoff,
}

impl<'a, 'p> BranchAndBound<'a, 'p> {
    /// Refutes the relaxation's constraints, or leaves a solution in its values. Its bounds are as
    /// before in any case. Ends if every integer variable is bounded. It begins with the `opening`
    /// split, if the schedule has advised one already.
    pub fn run(
        relaxation: &'a mut Relaxation,
        schedule: &'a mut Schedule,
        prover: &'a mut Prover<'p>,
        method: Method,
        opening: Option<Branch>,
        budget: &mut Budget,
    ) -> Result<Option<Refutation>, Stop> {
        let (order, guide) = match method {
            Method::Exact(order) => (order, None),
            Method::Guided => (
                SearchOrder::DepthFirst,
                Some(Guide::new(relaxation, &mut schedule.experience, budget)?),
            ),
        };
        let (forks, open, path, tightening) = Default::default();
        let mut search =
            Self { relaxation, schedule, prover, order, guide, forks, open, path, tightening };
        let result = search.explore(opening, budget);
        search.retreat(0);
        search.drop_forks_from(0);
        result
    }

    fn explore(
        &mut self,
        opening: Option<Branch>,
        budget: &mut Budget,
    ) -> Result<Option<Refutation>, Stop> {
        let mut consistent = opening.is_none_or(|branch| {
            self.split(branch);
            self.enter_next()
        });
        loop {
            budget.spend(16)?;
            let advice = if consistent { self.consult_guide(budget)? } else { Advice::Refuted };
            if let Advice::Split(branch) = advice {
                self.split(branch);
            } else if matches!(advice, Advice::None) && self.relaxation.simplex.check(budget)? {
                if !self.fork(budget)? {
                    return Ok(None);
                }
            } else {
                let refutation = self.prover.conflict(self.relaxation, budget)?;
                budget.spend(refutation.reasons.len())?;
                if let Some(refutation) = self.backjump(refutation) {
                    return Ok(Some(refutation));
                }
            }
            consistent = self.enter_next();
        }
    }

    fn consult_guide(&mut self, budget: &mut Budget) -> Result<Advice, Stop> {
        let Some(guide) = &mut self.guide else { return Ok(Advice::None) };
        let node = (self.path.len(), self.path.last().map(|(node, _)| node.side));
        guide.advise(self.relaxation, &mut self.schedule.experience, node, budget)
    }

    /// Opens a fork that excludes the current values, unless they are a solution.
    fn fork(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        if let Some(branch) = self.schedule.advise(self.relaxation, budget)? {
            let (simplex, column) = (&self.relaxation.simplex, branch.lease.column());
            let work = 4 * simplex.users(column).len() + 8 * simplex.row_length(column);
            self.split(branch);
            return budget.spend(work).map(|()| true);
        }
        let Some(violated) = self.relaxation.violated_disequality() else { return Ok(false) };
        let mut backoff = std::mem::take(&mut self.tightening);
        Technique::BoundTightening.offer(&mut backoff, 0, budget, |it| self.tighten(it))?;
        self.tightening = backoff;
        self.open_disequality(violated);
        self.decide(Side::Lower);
        Ok(true)
    }

    fn open_disequality(&mut self, Disequality { column, value, reason }: Disequality) {
        let lease = self.relaxation.lease(column);
        self.prover.open_fork(self.forks.len(), |prover| prover.disequality(reason));
        self.push_fork(lease, [Relation::Gt, Relation::Lt], &value, Some(reason));
    }

    /// Moves each bound past a value that a disequality excludes, with no check in between. A repair
    /// takes columns to their bounds, and would find such disequalities one by one. Returns
    /// whether any has moved.
    fn tighten(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let before = self.forks.len();
        for disequality in Vec::from_iter(self.relaxation.disequalities().cloned()) {
            budget.spend(4)?;
            let (simplex, column) = (&self.relaxation.simplex, disequality.column);
            let mut bounds = Side::BOTH.into_iter().filter_map(|it| simplex.bound_id(column, it));
            let touching = bounds.find(|&it| simplex.bound(it).value.is(&disequality.value));
            let Some(id) = touching.filter(|_| !simplex.is_fixed(column)) else { continue };
            let (bound, fork) = (Citation::of(simplex.bound(id), Rational::ONE), self.forks.len());
            let side = bound.side;
            self.open_disequality(disequality);
            let value = self.forks[fork].limits[side.opposite() as usize].clone();
            let (reason, multiplier) = (fork_reason(fork), Rational::ONE);
            let cited =
                vec![bound, Citation { column, side: side.opposite(), value, reason, multiplier }];
            let refutation = self.prover.sum(self.relaxation, cited, budget)?;
            self.forks[fork].refuted = Some((side.opposite(), refutation));
            assert!(self.enter(Node { fork, side }), "the other bound lies beyond the value");
        }
        Ok(self.forks.len() > before)
    }

    fn split(&mut self, Branch { lease, floor, first }: Branch) {
        let form = || self.relaxation.form(lease.column()) - &floor;
        self.prover.open_fork(self.forks.len(), |_| (Split::Integer(form()), Side::Upper));
        self.push_fork(lease, [Relation::Gt, Relation::Le], &floor, None);
        self.decide(first);
    }

    /// Both sides of the newest fork are open, and `first` is taken first.
    fn decide(&mut self, first: Side) {
        let mut sides = [first, first.opposite()];
        if self.order == SearchOrder::DepthFirst {
            sides.reverse();
        }
        self.open.extend(sides.map(|side| Node { fork: self.forks.len() - 1, side }));
    }

    /// `relations` gives the lower bound, then the upper.
    fn push_fork(
        &mut self,
        lease: Lease,
        relations: [Relation; 2],
        threshold: &Rational,
        premise: Option<Reason>,
    ) {
        let column = lease.column();
        let limits = relations.map(|relation| {
            match Condition::new(relation, threshold.clone(), self.relaxation.is_integer(column)) {
                Condition::Bound(_, limit) => limit,
                _ => unreachable!("the sides of a fork are inequalities"),
            }
        });
        let (parent, depth) = (self.path.last().map(|(node, _)| *node), self.path.len());
        self.forks.push(Fork {
            parent,
            depth,
            lease,
            limits,
            premise,
            refuted: None,
            closed: false,
        });
    }

    /// Closes the current node. Returns the refutation of the root once there is one.
    fn backjump(&mut self, mut refutation: Refutation) -> Option<Refutation> {
        while let Some(&(Node { fork: index, side }, _)) = self.path.last() {
            self.retreat(self.path.len() - 1);
            let fork = &mut self.forks[index];
            // Forks below this one are closed, so its reason is the greatest that can occur.
            if refutation.reasons.last() == Some(&fork_reason(index)) {
                let Some(other) = fork.refuted.take() else {
                    fork.refuted = Some((side, refutation));
                    return None;
                };
                refutation = self.prover.join(index, fork.premise, other, refutation);
            }
            fork.closed = true;
            if self.order == SearchOrder::DepthFirst {
                self.drop_forks_from(index);
            }
        }
        Some(refutation)
    }

    /// Moves to the next open node; `false` if its bound crosses one above it.
    fn enter_next(&mut self) -> bool {
        let mut descent = Vec::new();
        'open: loop {
            let mut node = match self.order {
                SearchOrder::DepthFirst => self.open.pop_back(),
                SearchOrder::BreadthFirst => self.open.pop_front(),
            };
            descent.clear();
            let is_asserted = |node: &Node| {
                self.path.get(self.forks[node.fork].depth).is_some_and(|it| it.0 == *node)
            };
            while let Some(step) = node.filter(|node| !is_asserted(node)) {
                if self.forks[step.fork].closed {
                    continue 'open;
                }
                descent.push(step);
                node = self.forks[step.fork].parent;
            }
            break;
        }
        let top = descent.last().expect("a node is open until the root is refuted");
        self.retreat(self.forks[top.fork].depth);
        descent.into_iter().rev().all(|node| self.enter(node))
    }

    /// Moves to a child of the current node; `false` if its bound crosses one above it.
    fn enter(&mut self, node @ Node { fork, side }: Node) -> bool {
        self.path.push((node, self.relaxation.mark()));
        let Fork { lease, limits, .. } = &self.forks[fork];
        self.relaxation.simplex.assert(
            lease.column(),
            side,
            &limits[side as usize],
            fork_reason(fork),
        )
    }

    fn retreat(&mut self, depth: usize) {
        if let Some(&(_, mark)) = self.path.get(depth) {
            self.relaxation.backtrack(mark);
            self.path.truncate(depth);
        }
    }

    fn drop_forks_from(&mut self, index: usize) {
        while self.open.back().is_some_and(|node| node.fork >= index) {
            self.open.pop_back();
        }
        for fork in self.forks.drain(index..).rev() {
            self.relaxation.give_back(fork.lease);
        }
    }
}
