//! The shortest paths from and to one node, the *hub*, kept up to date as edges come and go.
//!
//! With the origin as the hub they are the tightest bounds that the edges put on each unknown: in a
//! schedule, the earliest and the latest starts. Two paths that meet at the hub bound a difference.
//!
//! A path is its last edge and a link to the path before that. Paths are never changed, and outlive
//! their edges until they are [collected](Distances::collect), so a [`Route`] can be read at any time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use smallvec::SmallVec;

use super::{Direction, Graph, Node, Weight};

/// The fewest paths at which a collection is due.
const FEWEST_COLLECTED: usize = 1 << 12;

/// A position among the paths.
type PathId = u32;
/// The path of a node that has none, and that of the hub.
const NO_PATH: PathId = 0;
const EMPTY_PATH: PathId = 1;

#[derive(Clone, Copy)]
struct Path {
    length: Weight,
    /// That of the last edge.
    label: u32,
    /// The path without that edge, and the longer one to the same node that this one has replaced. Both
    /// are older.
    prefix: PathId,
    replaced: PathId,
    end: Node,
}

/// A path to the hub and one from it, and how much longer they may be together.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    /// By direction.
    paths: [PathId; 2],
    /// The two words of a weight, the first one rounded down to fit.
    spare: [i32; 2],
}

/// A run of edges that were read together.
#[derive(Clone, Copy)]
struct Batch {
    end: usize,
    /// How many changes there were before it.
    changes: usize,
}

#[derive(Clone)]
pub(crate) struct Distances {
    hub: Node,
    /// By node and direction: the shortest path, and its length.
    shortest: Vec<[PathId; 2]>,
    lengths: Vec<[Weight; 2]>,
    paths: Vec<Path>,
    /// How many paths make a collection due.
    capacity: usize,
    /// One for each path in force, oldest first.
    changes: Vec<(Node, Direction)>,
    batches: Vec<Batch>,
    /// So many edges have outlasted the batch that they were in. They form one of their own, lest
    /// each backtrack have them read again.
    survivors: usize,
    /// By length less potential, a measure in which no edge is negative; then by the age of the prefix.
    queue: BinaryHeap<Reverse<(Weight, PathId, Node)>>,
    /// By node in the queue: the label and the prefix of its next path.
    pending: Vec<(u32, PathId)>,
}

impl Default for Distances {
    fn default() -> Distances {
        let end = Node::ORIGIN;
        let path = |length| Path { length, label: 0, prefix: NO_PATH, replaced: NO_PATH, end };
        Distances {
            hub: Node::ORIGIN,
            shortest: Vec::new(),
            lengths: Vec::new(),
            paths: vec![path(Weight::INFINITE), path(Weight::ZERO)],
            capacity: FEWEST_COLLECTED,
            changes: Vec::new(),
            batches: Vec::new(),
            survivors: 0,
            queue: BinaryHeap::new(),
            pending: Vec::new(),
        }
    }
}

impl Distances {
    /// Forgets what rests on the edges from this position on.
    #[inline]
    pub fn forget_edges_from(&mut self, position: usize) {
        let mut kept = self.changes.len();
        while let Some(batch) = self.batches.pop_if(|it| it.end > position) {
            (kept, self.survivors) = (batch.changes, position);
        }
        self.survivors = self.survivors.min(position);
        for (node, direction) in self.changes.drain(kept..).rev() {
            let shortest = &mut self.shortest[node.index()][direction as usize];
            *shortest = self.paths[*shortest as usize].replaced;
            self.lengths[node.index()][direction as usize] = self.paths[*shortest as usize].length;
        }
    }

    /// Reads the new edges. Returns the [changes](Self::change) that they make.
    pub fn update(&mut self, graph: &Graph, hub: Node, work: &mut usize) -> Range<usize> {
        if self.shortest.len() < graph.potentials.len() || hub != self.hub {
            self.move_hub(hub, graph.potentials.len());
        }
        let first = self.changes.len();
        for end in [self.survivors, graph.len()] {
            let start = self.batches.last().map_or(0, |batch| batch.end);
            if start < end {
                self.batches.push(Batch { end, changes: self.changes.len() });
                Direction::BOTH.into_iter().for_each(|it| self.extend(graph, start..end, it, work));
            }
        }
        first..self.changes.len()
    }

    #[cold]
    fn move_hub(&mut self, hub: Node, nodes: usize) {
        self.shortest.resize(nodes, [NO_PATH; 2]);
        self.lengths.resize(nodes, [Weight::INFINITE; 2]);
        self.pending.resize(nodes, (0, NO_PATH));
        if hub != self.hub {
            self.forget_edges_from(0);
        }
        for (node, path) in [(std::mem::replace(&mut self.hub, hub), NO_PATH), (hub, EMPTY_PATH)] {
            self.shortest[node.index()] = [path; 2];
            self.lengths[node.index()] = [self.paths[path as usize].length; 2];
        }
    }

    /// Dijkstra's algorithm from the ends of the `new` edges, over the edges up to their last.
    #[inline]
    fn extend(&mut self, graph: &Graph, new: Range<usize>, direction: Direction, work: &mut usize) {
        let way = direction as usize;
        *work += new.len();
        for edge in new.clone().filter_map(|position| graph.edge(position)) {
            let (from, to) = edge.ends(direction);
            let prefix = self.shortest[from.index()][way];
            if prefix != NO_PATH {
                let length = self.paths[prefix as usize].length + edge.weight;
                if length < self.lengths[to.index()][way] {
                    self.offer(graph, to, direction, length, (edge.label, prefix));
                }
            }
        }
        while let Some(Reverse((_, _, node))) = self.queue.pop() {
            let (length, replaced) =
                (self.lengths[node.index()][way], self.shortest[node.index()][way]);
            if length == self.paths[replaced as usize].length {
                continue;
            }
            let ((label, prefix), path) = (self.pending[node.index()], self.paths.len() as PathId);
            self.paths.push(Path { length, label, prefix, replaced, end: node });
            self.shortest[node.index()][way] = path;
            self.changes.push((node, direction));
            let arcs = &graph.arcs[node.index()][way];
            *work += 4 + arcs.len();
            for arc in arcs.iter().filter(|arc| (arc.position as usize) < new.end) {
                if length + arc.weight < self.lengths[arc.to.index()][way] {
                    let label = graph.edge(arc.position as usize).expect("it has an arc").label;
                    self.offer(graph, arc.to, direction, length + arc.weight, (label, path));
                }
            }
        }
    }

    #[inline]
    fn offer(
        &mut self,
        graph: &Graph,
        node: Node,
        direction: Direction,
        length: Weight,
        last: (u32, PathId),
    ) {
        if length.fits() {
            self.lengths[node.index()][direction as usize] = length;
            self.pending[node.index()] = last;
            self.queue.push(Reverse((
                length - direction.orient(graph.potential(node)),
                last.1,
                node,
            )));
        }
    }

    /// A node whose distance in a direction has fallen.
    #[inline]
    pub fn change(&self, index: usize) -> (Node, Direction) {
        self.changes[index]
    }

    /// A distance without its δ, roughly; above all weights if there is no path.
    #[inline]
    pub fn estimate(&self, node: Node, direction: Direction) -> f64 {
        self.lengths[node.index()][direction as usize].whole() as f64
    }

    /// The least upper bound on `head − tail` by way of the hub.
    #[inline]
    pub fn between(&self, tail: Node, head: Node) -> Option<Weight> {
        let from_hub = self.lengths[head.index()][Direction::Forward as usize];
        let to_hub = self.lengths[tail.index()][Direction::Backward as usize];
        (from_hub != Weight::INFINITE && to_hub != Weight::INFINITE).then(|| from_hub + to_hub)
    }

    /// The paths behind that bound, for a conclusion that holds as long as it is at most so much weaker.
    #[inline]
    pub fn route(&self, tail: Node, head: Node, spare: Weight) -> Route {
        let paths = [self.shortest[head.index()][0], self.shortest[tail.index()][1]];
        let words = [spare.whole().min(i32::MAX.into()), spare.delta()].map(i32::try_from);
        Route {
            paths,
            spare: if let [Ok(whole), Ok(delta)] = words { [whole, delta] } else { [0; 2] },
        }
    }

    /// The labels of the edges of a route, as a path without a loop. Where an older path is short enough
    /// it takes the place of a newer one, as what is learned from it then applies sooner.
    #[inline]
    pub fn labels(&self, Route { mut paths, spare }: Route) -> impl Iterator<Item = u32> + use<> {
        let mut spare = Weight::new(spare[0].into(), spare[1].into()).unwrap_or_default();
        let mut halves = <[SmallVec<[(Node, u32); 24]>; 2]>::default();
        while paths != [EMPTY_PATH; 2] {
            let newer = usize::from(paths[1] > paths[0]);
            let path = &self.paths[paths[newer] as usize];
            let older = self.paths[path.replaced as usize].length;
            if older <= path.length + spare {
                (spare, paths[newer]) = (path.length + spare - older, path.replaced);
            } else {
                halves[newer].push((path.end, path.label));
                paths[newer] = path.prefix;
            }
        }
        // If the halves meet before the hub, the rest is a cycle, and no cycle is negative.
        let [mut first, mut second] = halves;
        if !first.is_empty() {
            let mut nodes =
                SmallVec::<[_; 24]>::from_iter(second.iter().map(|it| it.0).zip(0u32..));
            nodes.sort_unstable();
            let find = |node| Some(nodes[nodes.binary_search_by_key(&node, |it| it.0).ok()?].1);
            let meeting = first.iter().enumerate().find_map(|(at, it)| Some((at, find(it.0)?)));
            if let Some((in_first, in_second)) = meeting {
                first.truncate(in_first);
                second.truncate(in_second as usize);
            }
        }
        first.into_iter().chain(second).map(|it| it.1)
    }

    /// Whether enough paths have been made to pay for a collection among so many `routes`.
    #[inline]
    pub fn is_crowded(&self, routes: usize) -> bool {
        self.paths.len() > self.capacity + routes + self.shortest.len()
    }

    /// Drops the paths that are neither in force nor part of these `routes`.
    #[cold]
    pub fn collect<'a>(&mut self, routes: impl Iterator<Item = &'a mut Route>) {
        let mut roots = Vec::from_iter(self.shortest.iter_mut().flatten());
        routes.for_each(|route| roots.extend(&mut route.paths));
        let mut is_live = vec![false; self.paths.len()];
        is_live[..=EMPTY_PATH as usize].fill(true);
        roots.iter().for_each(|root| is_live[**root as usize] = true);
        for (index, path) in self.paths.iter().enumerate().rev() {
            is_live[path.prefix as usize] |= is_live[index];
            is_live[path.replaced as usize] |= is_live[index];
        }
        let (mut places, mut kept) = (Vec::with_capacity(is_live.len()), 0);
        self.paths.retain_mut(|path| {
            places.push(kept);
            (path.prefix, path.replaced) =
                (places[path.prefix as usize], places[path.replaced as usize]);
            kept += PathId::from(is_live[places.len() - 1]);
            is_live[places.len() - 1]
        });
        roots.into_iter().for_each(|root| *root = places[*root as usize]);
        self.capacity = FEWEST_COLLECTED.max(3 * self.paths.len());
    }
}
