//! Difference constraints as a weighted graph, after Cotton and Maler, *Fast and Flexible Difference
//! Constraint Propagation for DPLL(T)*.
//!
//! An edge says `head − tail ≤ weight`. The edges have a solution exactly if no cycle is negative, and
//! a negative cycle is a Farkas sum with all multipliers 1. The graph keeps one solution, the
//! *potential*, and [repairs](repair) it for each new edge. It stays a solution when edges go, so
//! backtracking only pops them. The [distances](distances) to and from one node bound all others.

mod distances;
mod repair;
mod weight;

pub(crate) use distances::{Distances, Route};
pub(crate) use repair::Insertion;
pub(crate) use weight::Weight;

use repair::Search;

/// An unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node(u32);

impl Node {
    /// The number zero, so that a bound on one unknown is an edge too.
    pub const ORIGIN: Node = Node(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Which way edges are followed. Upper bounds travel forward, and lower ones backward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub const BOTH: [Direction; 2] = [Direction::Forward, Direction::Backward];

    #[inline]
    pub fn reversed(self) -> Direction {
        if self == Direction::Forward { Direction::Backward } else { Direction::Forward }
    }

    /// A difference of potentials as it counts this way.
    #[inline]
    fn orient(self, difference: Weight) -> Weight {
        if self == Direction::Forward { difference } else { -difference }
    }
}

/// `head − tail ≤ weight`.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub tail: Node,
    pub head: Node,
    pub weight: Weight,
    /// The caller's own name for it.
    pub label: u32,
}

impl Edge {
    /// Where it starts and where it ends when it is followed this way.
    #[inline]
    fn ends(&self, direction: Direction) -> (Node, Node) {
        match direction {
            Direction::Forward => (self.tail, self.head),
            Direction::Backward => (self.head, self.tail),
        }
    }
}

/// An edge as one of its ends sees it.
#[derive(Clone, Copy)]
struct Arc {
    weight: Weight,
    to: Node,
    /// That of the edge on the stack.
    position: u32,
}

#[derive(Clone)]
struct Entry {
    edge: Edge,
    /// By direction: where it is among the arcs of its start.
    slots: [u32; 2],
    /// The position of the weaker edge with the same ends whose arcs it has taken.
    replaced: Option<u32>,
}

#[derive(Clone)]
pub(crate) struct Graph {
    /// By node. They satisfy every edge, and that of the origin is zero.
    potentials: Vec<Weight>,
    /// By node and direction.
    arcs: Vec<[Vec<Arc>; 2]>,
    /// Oldest first. A gap keeps the positions in step with those of the caller's constraints.
    stack: Vec<Option<Entry>>,
    gaps: usize,
    recycled: Vec<Node>,
    /// The nodes whose potentials have changed, until the caller takes note.
    moved: NodeSet,
    search: Search,
}

impl Default for Graph {
    fn default() -> Graph {
        let (potentials, arcs, stack, recycled, moved, search) = Default::default();
        let mut graph = Graph { potentials, arcs, stack, gaps: 0, recycled, moved, search };
        graph.add_node();
        graph
    }
}

impl Graph {
    /// A node with the potential zero.
    pub fn add_node(&mut self) -> Node {
        self.recycled.pop().unwrap_or_else(|| {
            self.potentials.push(Weight::ZERO);
            self.arcs.push(Default::default());
            Node(self.arcs.len() as u32 - 1)
        })
    }

    /// Removes a node that has no edge.
    pub fn remove_node(&mut self, node: Node) {
        debug_assert_eq!(self.degree(node), 0);
        self.potentials[node.index()] = Weight::ZERO;
        self.recycled.push(node);
    }

    /// How many edges and gaps there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.stack.len()
    }

    #[inline]
    pub fn has_gaps(&self) -> bool {
        self.gaps > 0
    }

    /// Takes up a position with a constraint that is no edge.
    #[inline]
    pub fn skip(&mut self) {
        self.stack.push(None);
        self.gaps += 1;
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        while self.stack.len() > length {
            let Some(Entry { edge, slots, replaced }) = self.stack.pop().flatten() else {
                self.gaps -= 1;
                continue;
            };
            let older = replaced.and_then(|it| Some((it, self.edge(it as usize)?.weight)));
            for direction in Direction::BOTH {
                let (from, to) = edge.ends(direction);
                let arcs = &mut self.arcs[from.index()][direction as usize];
                match older {
                    Some((position, weight)) => {
                        arcs[slots[direction as usize] as usize] = Arc { weight, to, position }
                    }
                    None => _ = arcs.pop(),
                }
            }
        }
    }

    /// Removes all edges, and moves every node to zero.
    pub fn clear(&mut self) {
        self.truncate(0);
        (1..self.potentials.len() as u32).for_each(|index| self.place(Node(index), Weight::ZERO));
    }

    #[inline]
    pub fn potential(&self, node: Node) -> Weight {
        self.potentials[node.index()]
    }

    /// Moves a node. The caller must see to it that the potentials end up as a solution again.
    #[inline]
    pub fn place(&mut self, node: Node, potential: Weight) {
        self.potentials[node.index()] = potential;
        self.moved.insert(node);
    }

    /// The nodes whose potentials have changed since they were last forgotten. Some may have
    /// been removed.
    #[inline]
    pub fn moved(&self) -> &[Node] {
        &self.moved.members
    }

    #[inline]
    pub fn forget_moves(&mut self) {
        self.moved.clear();
    }

    #[inline]
    fn edge(&self, position: usize) -> Option<&Edge> {
        self.stack[position].as_ref().map(|entry| &entry.edge)
    }

    #[inline]
    pub fn degree(&self, node: Node) -> usize {
        self.arcs[node.index()].iter().map(Vec::len).sum()
    }

    /// Stores an edge that the potentials satisfy.
    #[inline]
    fn push(&mut self, edge: Edge, weaker: Option<usize>) {
        let older = weaker.and_then(|it| Some((it as u32, self.stack[it].as_ref()?.slots)));
        let position = self.stack.len() as u32;
        let slots = Direction::BOTH.map(|direction| {
            let (from, to) = edge.ends(direction);
            let arcs = &mut self.arcs[from.index()][direction as usize];
            let arc = Arc { weight: edge.weight, to, position };
            let slot = older.map_or(arcs.len() as u32, |it| it.1[direction as usize]);
            match arcs.get_mut(slot as usize) {
                Some(old) => *old = arc,
                None => arcs.push(arc),
            }
            slot
        });
        self.stack.push(Some(Entry { edge, slots, replaced: older.map(|it| it.0) }));
    }
}

/// Nodes without repeats, in the order of their insertion.
#[derive(Clone, Default)]
struct NodeSet {
    members: Vec<Node>,
    contains: Vec<bool>,
}

impl NodeSet {
    #[inline]
    fn insert(&mut self, node: Node) {
        if self.contains.len() <= node.index() {
            self.contains.resize(node.index() + 1, false);
        }
        if !std::mem::replace(&mut self.contains[node.index()], true) {
            self.members.push(node);
        }
    }

    #[inline]
    fn clear(&mut self) {
        self.members.drain(..).for_each(|node| self.contains[node.index()] = false);
    }
}
