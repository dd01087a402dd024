//! Bounds on `x` and on `x − y` as edges of a [graph](crate::graph), which a check consults first.
//!
//! The graph finds their conflicts, and its potentials are a point that satisfies them. If there are no
//! other bounds, that is the whole check. Otherwise the simplex starts from that point, and what it
//! finds becomes the potentials in turn if it fits into words. So a bound on a longer sum, or one whose
//! number is too large, can come and go at any time.

use smallvec::SmallVec;

use super::{Bound, BoundId, Column, ColumnSet, PerColumn, Reason, Side, Simplex, Status};
use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::graph::{Distances, Edge, Graph, Insertion, Node, Route, Weight};
use crate::number::{DeltaRational, Rational};

/// The greatest common denominator of the weights. More leave less room for their numerators.
const FINEST_SCALE: i64 = 1 << 30;
/// The most sums beside which the graph is used: so many, and one for so many differences. With more, the
/// simplex finds most conflicts, and the graph only moves it off its course.
const FEW_SUMS: usize = 8;
const DIFFERENCES_PER_SUM: usize = 16;

/// A column that is `plus − minus`.
#[derive(Clone, Copy)]
pub(crate) struct Difference {
    pub plus: Node,
    pub minus: Node,
}

impl Difference {
    /// The tail and the head of the edge for a bound on this side.
    #[inline]
    pub fn ends(self, side: Side) -> (Node, Node) {
        if side == Side::Upper { (self.minus, self.plus) } else { (self.plus, self.minus) }
    }
}

#[derive(Clone)]
pub(crate) struct Differences {
    /// Its positions are those of the trail, and its labels twice a reason plus the side.
    pub graph: Graph,
    pub distances: Distances,
    /// The node that has been in the most differences. The origin is in one with each node that is bounded.
    pub hub: Node,
    of: PerColumn<Option<Difference>>,
    /// By node.
    columns: Vec<Option<Column>>,
    /// How many slacks are differences, and how many are not.
    slacks: usize,
    sums: usize,
    /// By node: in how many differences it is.
    degrees: Vec<u32>,
    is_bounded: Vec<bool>,
    /// The weights are the bounds times this.
    scale: i64,
    /// Structural columns that the simplex has moved away from their potentials.
    pub(super) strayed: ColumnSet,
    /// The last whose value did not fit. It is tried first, as it mostly still does not.
    misfit: Option<Column>,
}

impl Default for Differences {
    fn default() -> Differences {
        Differences {
            graph: Graph::default(),
            distances: Distances::default(),
            hub: Node::ORIGIN,
            of: PerColumn::default(),
            columns: vec![None],
            slacks: 0,
            sums: 0,
            degrees: vec![0],
            is_bounded: vec![false],
            scale: 1,
            strayed: ColumnSet::default(),
            misfit: None,
        }
    }
}

impl Differences {
    #[inline]
    pub fn of(&self, column: Column) -> Option<Difference> {
        self.of[column]
    }

    /// The structural column of a node, unless that is the origin.
    #[inline]
    pub fn column(&self, node: Node) -> Option<Column> {
        self.columns[node.index()]
    }

    #[inline]
    pub fn has_sums(&self) -> bool {
        self.sums > 0
    }

    pub(super) fn add_structural(&mut self, column: Column) {
        let node = self.graph.add_node();
        let nodes = self.columns.len().max(node.index() + 1);
        self.columns.resize(nodes, None);
        self.degrees.resize(nodes, 0);
        self.is_bounded.resize(nodes, false);
        self.columns[node.index()] = Some(column);
        self.of.cover(column);
        self.of[column] = Some(Difference { plus: node, minus: Node::ORIGIN });
    }

    pub(super) fn add_slack(&mut self, slack: Column, terms: &[(Column, Rational)]) {
        self.of.cover(slack);
        let node = |column: &Column| self.of[*column].expect("it is structural").plus;
        self.of[slack] = match terms {
            [(plus, one), (minus, other)] if *one == 1 && *other == -1 => {
                Some(Difference { plus: node(plus), minus: node(minus) })
            }
            _ => None,
        };
    }

    pub(super) fn attach(&mut self, slack: Column) {
        let Some(Difference { plus, minus }) = self.of[slack] else { return self.sums += 1 };
        self.slacks += 1;
        self.count(plus);
        self.count(minus);
    }

    pub(super) fn detach(&mut self, slack: Column) {
        let Some(Difference { plus, minus }) = self.of[slack] else { return self.sums -= 1 };
        self.slacks -= 1;
        self.degrees[plus.index()] -= 1;
        self.degrees[minus.index()] -= 1;
    }

    /// Gives a structural column a potential, unless it has an edge.
    fn suggest(&mut self, column: Column, value: &DeltaRational) {
        if let (Some(Difference { plus, .. }), Some(potential)) =
            (self.of[column], self.weight(value))
            && self.graph.degree(plus) == 0
        {
            self.graph.place(plus, potential);
        }
    }

    fn count(&mut self, node: Node) {
        self.degrees[node.index()] += 1;
        if self.degrees[node.index()] > self.degrees[self.hub.index()] {
            self.hub = node;
        }
    }

    pub(super) fn remove(&mut self, column: Column) {
        if let Some(Difference { plus, minus: Node::ORIGIN }) = self.of[column].take() {
            self.graph.remove_node(plus);
            self.columns[plus.index()] = None;
            self.degrees[0] -= u32::from(std::mem::take(&mut self.is_bounded[plus.index()]));
            self.hub = if self.hub == plus { Node::ORIGIN } else { self.hub };
        }
    }

    #[inline]
    pub(super) fn forget_bounds_from(&mut self, length: usize) {
        if length < self.graph.len() {
            self.graph.truncate(length);
            self.distances.forget_edges_from(length);
        }
    }

    /// A number in the graph's scale, if it is whole there and fits.
    #[inline]
    pub fn weight(&self, value: &DeltaRational) -> Option<Weight> {
        let whole = match self.scale {
            1 => value.real.to_i64()?,
            scale => (&value.real * Rational::from(scale)).to_i64()?,
        };
        Weight::new(whole, value.delta.to_i64()?)
    }

    #[inline]
    pub fn value(&self, weight: Weight) -> DeltaRational {
        let whole = Rational::from(weight.whole());
        let real = if self.scale == 1 { whole } else { whole / Rational::from(self.scale) };
        DeltaRational::new(real, weight.delta())
    }

    /// Roughly the value of the weight 1.
    #[inline]
    pub fn unit(&self) -> f64 {
        1.0 / self.scale as f64
    }

    /// The bounds on a route, whose reasons must be below 2³¹.
    #[inline]
    pub fn bounds_on(&self, route: Route) -> impl Iterator<Item = (Reason, Side)> + use<> {
        self.distances.labels(route).map(|it| (Reason(it >> 1), Side::BOTH[it as usize & 1]))
    }

    /// Starts over in a scale in which `value` is whole, if it is not and there is one.
    #[cold]
    fn refine_scale(&mut self, value: &Rational) -> bool {
        let factor = (value * Rational::from(self.scale)).denominator().to_i64();
        let scale = factor.and_then(|it| it.checked_mul(self.scale));
        let Some(scale) = scale.filter(|&it| self.scale < it && it <= FINEST_SCALE) else {
            return false;
        };
        self.forget_bounds_from(0);
        self.graph.clear();
        self.scale = scale;
        true
    }

    /// Takes the next bound of the trail.
    #[inline]
    fn read(&mut self, bound: &Bound, work: &mut usize) -> Insertion {
        let Some(difference) = self.of[bound.column] else {
            self.graph.skip();
            return Insertion::Done;
        };
        let Some(weight) = self.weight(&bound.value) else {
            if !self.refine_scale(&bound.value.real) {
                self.graph.skip();
            }
            return Insertion::Done;
        };
        if difference.minus == Node::ORIGIN
            && !std::mem::replace(&mut self.is_bounded[difference.plus.index()], true)
        {
            self.count(Node::ORIGIN);
        }
        let (tail, head) = difference.ends(bound.side);
        let weight = if bound.side == Side::Upper { weight } else { -weight };
        let edge = Edge { tail, head, weight, label: bound.reason.0 << 1 | bound.side as u32 };
        self.graph.insert(edge, bound.previous.map(BoundId::index), self.hub, work)
    }
}

impl Simplex {
    /// Whether all but a few slacks are differences. A long [chain](super::chains) has a better method.
    #[inline]
    pub fn has_graph(&self, budget: &Budget) -> bool {
        let Differences { slacks, sums, .. } = self.differences;
        sums < slacks
            && sums <= FEW_SUMS + slacks / DIFFERENCES_PER_SUM
            && !self.tableau.is_nested
            && budget.ledger.switches.allow(Technique::Graph)
    }

    /// Gives the graph the new bounds, if it [is in use](Self::has_graph). Returns whether it has found a
    /// [`conflict`](Self::conflict).
    pub fn is_refuted_by_graph(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        if !self.has_graph(budget) {
            return Ok(false);
        }
        self.lend_values();
        if self.differences.graph.len() == self.trail().len() {
            return Ok(false);
        }
        self.follow_chains(budget)?;
        if self.tableau.is_nested {
            return Ok(false);
        }
        self.assignment.suggested.iter().for_each(|it| self.differences.suggest(it.0, &it.1));
        Technique::Graph.run(budget, |budget| {
            while let Some(bound) = self.bounds.trail().get(self.differences.graph.len()) {
                let mut work = 2;
                if self.differences.read(bound, &mut work) == Insertion::Refuted {
                    let graph = &self.differences.graph;
                    let cycle = graph.cycle().chain([graph.len()]).map(BoundId::at);
                    self.conflict.set(cycle.map(|id| self.bounds.summand(id, Rational::ONE)));
                    return budget.spend(work).map(|()| true);
                }
                budget.spend(work)?;
            }
            Ok(false)
        })
    }

    /// Makes the committed values the potentials, if the simplex has moved any and they all fit.
    #[inline]
    fn lend_values(&mut self) {
        let Simplex { differences, assignment, .. } = self;
        if differences.strayed.as_slice().is_empty() || !assignment.is_committed() {
            return;
        }
        let misfit = differences.misfit.take();
        let moved = differences.graph.moved().iter().filter_map(|&it| differences.column(it));
        let mut potentials = SmallVec::<[(Node, Weight); 16]>::new();
        let strayed = differences.strayed.as_slice().iter().copied();
        for column in misfit.into_iter().chain(strayed).chain(moved) {
            if let Some(Difference { plus, minus: Node::ORIGIN }) = differences.of[column] {
                let Some(weight) = differences.weight(&assignment.values[column]) else {
                    differences.misfit = Some(column);
                    return;
                };
                potentials.push((plus, weight));
            }
        }
        differences.forget_bounds_from(assignment.committed);
        potentials.into_iter().for_each(|it| differences.graph.place(it.0, it.1));
        differences.graph.forget_moves();
        differences.strayed.clear();
    }

    /// Once the graph has every bound: moves the structural columns to their potentials, unless the
    /// simplex is on a course of its own. Returns whether that satisfies all bounds, and is committed.
    pub(super) fn follow_graph(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let Differences { graph, strayed, .. } = &self.differences;
        let is_whole = !graph.has_gaps();
        let is_at_rest = self.assignment.is_committed();
        // Values that satisfy the bounds may have been accepted for more than that, and must stay. A
        // repair that was stopped must go on where it was.
        let is_solved = is_at_rest && self.assignment.committed == self.trail().len();
        if is_solved
            || graph.len() < self.trail().len()
            || !self.has_graph(budget)
            || !(is_whole || is_at_rest && strayed.as_slice().is_empty())
        {
            return Ok(false);
        }
        if !is_at_rest {
            self.roll_back();
        }
        self.assignment.forget_suggestions();
        let Simplex { differences, assignment, tableau, definitions, status, .. } = self;
        let moved = differences.graph.moved().iter().filter_map(|&it| differences.column(it));
        let mut changed = SmallVec::<[Column; 16]>::new();
        let mut work = 0;
        for column in moved.chain(differences.strayed.as_slice().iter().copied()) {
            let Some(Difference { plus, minus: Node::ORIGIN }) = differences.of[column] else {
                continue;
            };
            let value = differences.value(differences.graph.potential(plus));
            work += 2;
            if is_whole {
                assignment.set(column, value);
            } else if assignment.move_to(column, value) {
                changed.push(column);
            }
            if !tableau.is_unused(column) {
                let users = &definitions[column].users;
                changed.extend(users.iter().copied().filter(|&it| status[it] != Status::Dormant));
                work += users.len();
            }
        }
        changed.sort_unstable();
        changed.dedup();
        for &column in &changed {
            if self.is_slack(column) {
                self.assignment.set(column, self.evaluate(column));
            }
        }
        if is_whole {
            self.commit();
            self.differences.graph.forget_moves();
            self.differences.strayed.clear();
            return budget.spend(work).map(|()| true);
        }
        // The rows still hold, as they follow from the definitions.
        let mut returns = SmallVec::<[_; 4]>::new();
        for column in changed {
            let value = &self.assignment.values[column];
            let Some(side) = self.bounds.violated(column, value) else { continue };
            match self.limit(column, side).filter(|_| self.status[column] == Status::Nonbasic) {
                Some(limit) => returns.push((column, limit - value)),
                None => self.assignment.suspects.insert(column),
            }
        }
        work += self.shift(&returns, budget)?;
        budget.spend(work).map(|()| false)
    }
}
