//! Adding an edge that the potentials violate.
//!
//! Its head can be lowered or its tail raised. That move is passed on along the edges, less the room
//! that each has, so Dijkstra's algorithm visits only the nodes that must move. If it comes round to the
//! other end, the cycle is negative. One node, the *anchor*, never moves, as all others would move with
//! it: a push that gets there goes only as far as it can, and the other end takes the rest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Direction, Edge, Graph, Node, Weight};

/// What has become of a new edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Insertion {
    /// It is on the stack, or a gap is if the potentials would have grown too large.
    Done,
    /// It closes a negative [cycle](Graph::cycle), and was not added.
    Refuted,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// How far the node must move; zero outside a search.
    excess: Weight,
    /// The position of the edge that demands it.
    through: u32,
}

#[derive(Clone, Default)]
pub(super) struct Search {
    /// By node.
    visits: Vec<Visit>,
    visited: Vec<Node>,
    /// By excess. Of equals that with the fewest edges goes first, which makes for short cycles. The anchor goes
    /// last, so that a cycle through it has no other node twice.
    queue: BinaryHeap<(Weight, Reverse<u32>, Node)>,
    cycle: Vec<u32>,
}

enum Push {
    /// With how much of the move the anchor has prevented.
    Moved(Weight),
    Cycle,
    Overflow,
}

impl Graph {
    /// Adds an edge, in the place of a `weaker` one with the same ends if there is one. The `hub` stays
    /// where it is, if the origin has no edge.
    #[inline]
    pub fn insert(
        &mut self,
        edge: Edge,
        weaker: Option<usize>,
        hub: Node,
        work: &mut usize,
    ) -> Insertion {
        let excess = self.potential(edge.head) - self.potential(edge.tail) - edge.weight;
        if excess > Weight::ZERO {
            match self.repair(&edge, excess, hub, work) {
                Push::Moved(_) => {}
                Push::Cycle => return Insertion::Refuted,
                Push::Overflow => {
                    self.skip();
                    return Insertion::Done;
                }
            }
        }
        self.push(edge, weaker);
        Insertion::Done
    }

    /// After an edge has been refuted: the positions of the other edges on its cycle.
    pub fn cycle(&self) -> impl Iterator<Item = usize> {
        self.search.cycle.iter().map(|&position| position as usize)
    }

    fn repair(&mut self, edge: &Edge, mut excess: Weight, hub: Node, work: &mut usize) -> Push {
        let has_origin = self.degree(Node::ORIGIN) > 0 || edge.head.min(edge.tail) == Node::ORIGIN;
        let anchor = if has_origin { Node::ORIGIN } else { hub };
        let onward = |it: Direction| self.arcs[edge.ends(it).1.index()][it as usize].len();
        let is_head_looser = onward(Direction::Forward) < onward(Direction::Backward);
        let first = if is_head_looser { Direction::Forward } else { Direction::Backward };
        self.search.cycle.clear();
        self.search.visits.resize(self.potentials.len(), Visit::default());
        for direction in [first, first.reversed()] {
            let push = self.push_end(edge, direction, excess, anchor, work);
            let Search { visits, visited, queue, .. } = &mut self.search;
            visited.drain(..).for_each(|node| visits[node.index()].excess = Weight::ZERO);
            queue.clear();
            match push {
                Push::Moved(rest) if rest > Weight::ZERO => excess = rest,
                _ => return push,
            }
        }
        Push::Cycle
    }

    /// Moves the end of `edge` in this direction by `excess`, and what must move with it. If that
    /// reaches the anchor or the other end, the path there joins the cycle.
    fn push_end(
        &mut self,
        edge: &Edge,
        direction: Direction,
        excess: Weight,
        anchor: Node,
        work: &mut usize,
    ) -> Push {
        let Graph { potentials, arcs, search, .. } = self;
        let ((goal, start), mut prevented) = (edge.ends(direction), Weight::ZERO);
        search.visits[start.index()].excess = excess;
        search.visited.push(start);
        search.queue.push((excess, Reverse(0), start));
        while let Some((excess, Reverse(hops), node)) = search.queue.pop() {
            if node == anchor {
                prevented = excess;
                self.trace(anchor, start, direction);
                break;
            } else if excess < search.visits[node.index()].excess {
                continue;
            }
            let arcs = &arcs[node.index()][direction as usize];
            let level = excess - direction.orient(potentials[node.index()]);
            *work += 4 + arcs.len();
            for arc in arcs {
                let excess = level + direction.orient(potentials[arc.to.index()]) - arc.weight;
                let visit = &mut search.visits[arc.to.index()];
                if excess <= visit.excess {
                    continue;
                } else if visit.excess == Weight::ZERO {
                    search.visited.push(arc.to);
                }
                *visit = Visit { excess, through: arc.position };
                if arc.to == goal {
                    search.cycle.clear();
                    self.trace(goal, start, direction);
                    return Push::Cycle;
                }
                let hops = if arc.to == anchor { u32::MAX } else { hops + 1 };
                search.queue.push((excess, Reverse(hops), arc.to));
            }
        }
        self.shift(direction, prevented)
    }

    /// Moves the visited nodes by as much of their excess as is not `prevented`.
    fn shift(&mut self, direction: Direction, prevented: Weight) -> Push {
        let Graph { potentials, search, moved, .. } = self;
        let steps = search.visited.iter().filter_map(|&node| {
            let step = search.visits[node.index()].excess - prevented;
            (step > Weight::ZERO).then(|| (node, direction.orient(step)))
        });
        if !steps.clone().all(|(node, step)| (potentials[node.index()] - step).fits()) {
            return Push::Overflow;
        }
        for (node, step) in steps {
            potentials[node.index()] = potentials[node.index()] - step;
            moved.insert(node);
        }
        Push::Moved(prevented)
    }

    /// Adds the path by which the search has come from `start` to `node` to the cycle.
    fn trace(&mut self, mut node: Node, start: Node, direction: Direction) {
        while node != start {
            let position = self.search.visits[node.index()].through;
            self.search.cycle.push(position);
            node = self.edge(position as usize).expect("an arc has its edge").ends(direction).0;
        }
    }
}
