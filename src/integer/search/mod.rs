//! Branch and bound with backjumping, without recursion.
//!
//! Every move is a *fork*: two complementary bounds on one column. The refutation of a node is carried
//! upwards, past every fork that it does not use, to the first one whose other side is still open.

mod objective;
mod open;
mod root;

use super::guide::{Advice, Guide, Parent};
use super::lemma::Lemma;
use super::proof::{Citation, fork_reason};
use super::{Branch, Prover, Refutation, Schedule};
use crate::budget::{Budget, Stop};
use crate::certificate::Split;
use crate::effort::{Backoff, Technique};
use crate::linear::Relation;
use crate::number::{DeltaRational, Rational};
use crate::relaxation::{Condition, Disequality, Lease, Mark, Relaxation};
use crate::simplex::{Reason, Side};
pub(crate) use objective::Objective;
use open::Open;

/// About the memory for the forks of a best-first search. Beyond it, each subtree is searched depth first.
const RANKED_BYTES: usize = 1 << 26;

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
    /// With a [`Guide`], from a strengthened [`root`]. The relaxation must have passed a check.
    Guided,
}

/// One side of a fork.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    /// What its one open side says, if it has no other.
    lemma: Option<Box<Lemma>>,
    /// What the guide knows of the node that it splits, if that has chosen it.
    advised: Option<Box<Parent>>,
    closed: bool,
}

pub(crate) struct BranchAndBound<'a, 'p> {
    relaxation: &'a mut Relaxation,
    schedule: &'a mut Schedule,
    prover: &'a mut Prover<'p>,
    guide: Option<Guide>,
    forks: Vec<Fork>,
    open: Open,
    /// The nodes whose bounds are asserted, each with the mark before it.
    path: Vec<(Node, Mark)>,
    tightening: Backoff,
    objective: Option<Objective<'a>>,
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
        let begin = |search: &mut Self, budget: &mut Budget| match method {
            Method::Guided => search.prepare_root(budget),
            Method::Exact(order) => {
                search.open.is_queue = order == SearchOrder::BreadthFirst;
                Ok(opening.is_none_or(|branch| {
                    search.split(branch, None);
                    search.enter_next()
                }))
            }
        };
        Self::new(relaxation, schedule, prover).complete(begin, budget)
    }

    fn new(
        relaxation: &'a mut Relaxation,
        schedule: &'a mut Schedule,
        prover: &'a mut Prover<'p>,
    ) -> Self {
        let (guide, forks, open, path, tightening, objective) = Default::default();
        Self { relaxation, schedule, prover, guide, forks, open, path, tightening, objective }
    }

    /// Searches on from where it is to `begin`, and takes back its bounds and forks.
    fn complete(
        mut self,
        begin: impl FnOnce(&mut Self, &mut Budget) -> Result<bool, Stop>,
        budget: &mut Budget,
    ) -> Result<Option<Refutation>, Stop> {
        let mark = self.relaxation.mark();
        let result =
            begin(&mut self, budget).and_then(|consistent| self.explore(consistent, budget));
        self.relaxation.backtrack(mark);
        self.open = Open::default();
        self.drop_forks_from(0);
        result
    }

    /// The bounds of the present node are `consistent`, or the simplex has their conflict.
    fn explore(
        &mut self,
        mut consistent: bool,
        budget: &mut Budget,
    ) -> Result<Option<Refutation>, Stop> {
        loop {
            budget.spend(16)?;
            let advice = if consistent { self.consult_guide(budget)? } else { Advice::Refuted };
            if let Advice::Split(branch, parent) = advice {
                self.split(branch, Some(parent));
            } else if !matches!(advice, Advice::Refuted) && self.relaxation.simplex.check(budget)? {
                if let (Advice::None, Some(Objective { column, side, .. })) =
                    (advice, &self.objective)
                {
                    // From just any point, each solution would be barely better than the last.
                    self.relaxation.simplex.optimize(*column, *side, budget)?;
                }
                if !self.fork(budget)? {
                    if self.objective.is_none() {
                        return Ok(None);
                    }
                    consistent = self.demand_more(budget)?;
                    continue;
                }
            } else {
                let refutation = self.prover.conflict(self.relaxation, budget)?;
                budget.spend(refutation.reasons.len())?;
                if let Some(refutation) = self.backjump(refutation, budget)? {
                    return Ok(Some(refutation));
                }
            }
            consistent = self.enter_next();
        }
    }

    fn consult_guide(&mut self, budget: &mut Budget) -> Result<Advice, Stop> {
        let Some(guide) = &mut self.guide else { return Ok(Advice::None) };
        let path =
            self.path.iter().map(|(node, _)| (self.forks[node.fork].advised.as_deref(), node.side));
        guide.advise(self.relaxation, &mut self.schedule.experience, path.rev(), budget)
    }

    /// Opens a fork that excludes the current values, unless they are a solution.
    fn fork(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        if let Some(branch) = self.schedule.advise(self.relaxation, budget)? {
            let (simplex, column) = (&self.relaxation.simplex, branch.lease.column());
            let work = 4 * simplex.users(column).len() + 8 * simplex.row_length(column);
            self.split(branch, None);
            return budget.spend(work).map(|()| true);
        }
        let Some(violated) = self.relaxation.violated_disequality() else { return Ok(false) };
        let mut backoff = std::mem::take(&mut self.tightening);
        Technique::BoundTightening.offer(&mut backoff, 0, budget, |it| self.tighten(it))?;
        self.tightening = backoff;
        self.open_disequality(violated);
        self.decide(Side::Lower, None);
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

    fn split(&mut self, Branch { lease, floor, first }: Branch, advised: Option<Parent>) {
        let form = || self.relaxation.form(lease.column()) - &floor;
        self.prover.open_fork(self.forks.len(), |_| (Split::Integer(form()), Side::Upper));
        self.push_fork(lease, [Relation::Gt, Relation::Le], &floor, None);
        self.decide(first, advised);
    }

    /// Both sides of the newest fork are open, and `first` is taken first.
    fn decide(&mut self, first: Side, advised: Option<Parent>) {
        let fork = self.forks.len() - 1;
        let promise =
            advised.as_ref().filter(|it| fork * it.size() < RANKED_BYTES).map(|it| it.level);
        self.open.push([first, first.opposite()].map(|side| Node { fork, side }), promise);
        self.forks[fork].advised = advised.map(Box::new);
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
            lemma: None,
            advised: None,
            closed: false,
        });
    }

    /// Closes the current node. Returns the refutation of the root once there is one.
    fn backjump(
        &mut self,
        mut refutation: Refutation,
        budget: &mut Budget,
    ) -> Result<Option<Refutation>, Stop> {
        while let Some(&(Node { fork: index, side }, _)) = self.path.last() {
            self.retreat(self.path.len() - 1);
            // Forks below this one are closed, so its reason is the greatest that can occur.
            if refutation.reasons.last() == Some(&fork_reason(index)) {
                let sibling = Node { fork: index, side: side.opposite() };
                let denied = self.refute_denial(sibling, budget)?.map(|it| (sibling.side, it));
                let fork = &mut self.forks[index];
                let Some(other) = denied.or(fork.refuted.take()) else {
                    fork.refuted = Some((side, refutation));
                    return Ok(None);
                };
                refutation = self.prover.join(index, fork.premise, other, refutation);
            }
            let fork = &mut self.forks[index];
            (fork.closed, fork.advised, fork.refuted) = (true, None, None);
            self.drop_forks_from(index);
        }
        Ok(Some(refutation))
    }

    /// Moves to the next open node; `false` if its bound crosses one above it.
    fn enter_next(&mut self) -> bool {
        let mut descent = Vec::new();
        'open: loop {
            let mut node = self.open.pop();
            descent.clear();
            let is_asserted = |node: &Node| {
                self.path.get(self.forks[node.fork].depth).is_some_and(|it| it.0 == *node)
            };
            while let Some(step) = node.filter(|node| !is_asserted(node)) {
                let Fork { closed, refuted, .. } = &self.forks[step.fork];
                if *closed || refuted.as_ref().is_some_and(|it| it.0 == step.side) {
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

    /// Drops those that are not pinned.
    fn drop_forks_from(&mut self, index: usize) {
        let index = index.max(self.open.pinned).min(self.forks.len());
        self.open.drop_from(index);
        for fork in self.forks.drain(index..).rev() {
            self.relaxation.give_back(fork.lease);
        }
    }
}
